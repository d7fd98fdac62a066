//! Draws a project's branches in Mermaid's language.

use kinomat_engine::load::{Flow, Stop};

pub(super) fn mermaid(flow: &Flow) -> String {
    let is_used = |stop| (flow.ways.iter()).any(|way| way.from == stop || way.to == stop);
    let mut lines = vec!["flowchart TD".to_owned(), "start((start))".into()];
    for (index, title) in flow.scenes.iter().enumerate() {
        lines.push(format!("{}[{}]", name(Stop::Scene(index)), quoted(title)));
    }
    lines.extend(is_used(Stop::Anywhere).then(|| "anywhere([anywhere])".into()));
    lines.extend(is_used(Stop::End).then(|| "finish(((\"end\")))".into()));
    for way in &flow.ways {
        let arrow = if way.is_jump { "-.->" } else { "-->" };
        let label = match way.label.trim() {
            "" => String::new(),
            label => format!("|{}|", quoted(label)),
        };
        lines.push(format!(
            "{} {arrow}{label} {}",
            name(way.from),
            name(way.to)
        ));
    }
    lines.join("\n    ") + "\n"
}

/// Scenes go by number, since an id such as `end` may be a word of Mermaid's own.
fn name(stop: Stop) -> String {
    match stop {
        Stop::Start => "start".into(),
        Stop::Anywhere => "anywhere".into(),
        Stop::Scene(index) => format!("scene{}", index + 1),
        Stop::End => "finish".into(),
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '#' | '<' | '>' | '&' | '|' | '`' | '%' => format!("#{};", u32::from(letter)),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
