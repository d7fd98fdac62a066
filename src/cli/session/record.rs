//! `--record`: writes a player's recording as a steps file.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bevy::prelude::*;
use kinomat_engine::{
    runtime::RuleContext,
    save::{InputRecording, RecordedInput, RecordingEntry, recording_plugin},
};
use kinomat_format::document::{self, Sourced};

use crate::{
    Playback, PlayerEvent, Value, VideoPlayer,
    cli::{
        Outcome,
        output::{Draft, refuse_overwrite, tell, write_file},
    },
    events::ClickButton,
};

/// How much of a recording a crash may lose.
const WRITE_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Recorder {
    path: PathBuf,
    /// The comment at the top of the file.
    heading: String,
    /// The `Begin` step, once there is a picture.
    beginning: Option<String>,
    written: (usize, Instant),
}

impl Recorder {
    /// `replay` is the command that replays it, up to `--input`.
    pub fn start(app: &mut App, player: Entity, path: &Path, replay: &str) -> Outcome<Self> {
        // A viewer should hear that the file cannot be written before they play, not after.
        if !path.exists() {
            Draft::new(path)?;
        }
        recording_plugin(app);
        app.world_mut()
            .entity_mut(player)
            .insert(InputRecording::default());
        let command = format!("{replay} --input {}", path.display());
        Ok(Self {
            path: path.into(),
            heading: format!("// Replay: {}\n", command.replace(char::is_control, " ")),
            beginning: None,
            written: (usize::MAX, Instant::now()),
        })
    }

    /// Returns whether the recording goes on.
    pub fn follow(
        &mut self,
        world: &mut World,
        player: Entity,
        events: &[PlayerEvent],
        inputs: &[PathBuf],
    ) -> Outcome<bool> {
        let is_break = |it: &PlayerEvent| ["source:change", "project:reload"].contains(&&*it.name);
        if self.beginning.is_some() && events.iter().any(is_break) {
            let file = self.path.display();
            tell(format_args!(
                "warning: {file}: the recording ends here, since the source has changed"
            ));
            self.write(world, player, &[])?;
            stop_recording(world, player);
            return Ok(false);
        }
        if self.beginning.is_none() {
            if RuleContext::of(world, player).is_none() {
                return Ok(true);
            }
            refuse_overwrite(&self.path, inputs)?;
            self.beginning = Some(beginning(world.entity(player)));
        }
        let (written, written_at) = self.written;
        if written != entries(world, player).len() && written_at.elapsed() > WRITE_EVERY {
            self.write(world, player, &[])?;
        }
        Ok(true)
    }

    /// Writes the file, ending with how things stand.
    pub fn finish(mut self, world: &mut World, player: Entity) -> Outcome {
        let ending = RuleContext::of(world, player).map(|mut runtime| ending(&mut runtime));
        let outcome = self.write(world, player, &ending.unwrap_or_default());
        stop_recording(world, player);
        outcome
    }

    fn write(&mut self, world: &World, player: Entity, ending: &[String]) -> Outcome {
        let Some(beginning) = &self.beginning else {
            return Ok(());
        };
        let entries = entries(world, player);
        self.written = (entries.len(), Instant::now());
        let beginning = (!beginning.is_empty()).then(|| format!("Begin({beginning}),"));
        let lines = (beginning.into_iter().chain(lines(entries))).chain(ending.iter().cloned());
        let body: String = lines.map(|line| format!("    {line}\n")).collect();
        write_file(
            &self.path,
            format!("{}[\n{body}]\n", self.heading).as_bytes(),
        )
    }
}

fn entries(world: &World, player: Entity) -> &[RecordingEntry] {
    (world.get::<InputRecording>(player)).map_or(&[], |recording| &recording.entries)
}

fn stop_recording(world: &mut World, player: Entity) {
    world.entity_mut(player).remove::<InputRecording>();
    if let Some(mut runtime) = RuleContext::of(world, player) {
        runtime.hold_hover(false);
    }
}

/// The fields of a `Begin` step: whatever differs from how `kinomat run` begins.
fn beginning(player: EntityRef) -> String {
    let Ok((settings, playback)) = player.get_components::<(&VideoPlayer, &Playback)>() else {
        return String::new();
    };
    let fields = [
        (settings.start).map(|start| format!("start: \"{start}\"")),
        settings.paused.then(|| "paused: true".into()),
        settings.looping.then(|| "looping: true".into()),
        playback.is_muted().then(|| "muted: true".into()),
        (playback.volume() != 1.0).then(|| format!("volume: {}", playback.volume())),
        (playback.rate() != 1.0).then(|| format!("rate: {}", playback.rate())),
    ];
    Vec::from_iter(fields.into_iter().flatten()).join(", ")
}

fn lines(mut entries: &[RecordingEntry]) -> Vec<String> {
    let mut lines = Vec::new();
    while let [first, rest @ ..] = entries {
        let (entry, step, taken) = match (&first.recorded, rest.first()) {
            (RecordedInput::Clock, Some(next))
                if next.instant == first.instant
                    && !matches!(next.recorded, RecordedInput::Press(..)) =>
            {
                entries = rest;
                continue;
            }
            // Nothing came between the two, so the same thing lay under the pointer for both.
            (&RecordedInput::Press(button, down), Some(next))
                if button != ClickButton::Middle
                    && matches!(next.recorded, RecordedInput::Release(it, up) if it == button && up == down) =>
            {
                let prefix = if button == ClickButton::Right {
                    "Right"
                } else {
                    ""
                };
                (next, format!(" {prefix}Click({}, {}),", down.x, down.y), 2)
            }
            (recorded, _) => (
                first,
                step(recorded).map_or(String::new(), |it| format!(" {it},")),
                1,
            ),
        };
        lines.push(line(entry.instant, &step, &entry.place));
        entries = &entries[taken..];
    }
    lines
}

fn line(instant: document::Instant, step: &str, place: &str) -> String {
    let name = if instant.is_at_end { "AtEndOf" } else { "At" };
    let steps = format!(
        "{name}({}, {}),{step}",
        instant.frames,
        instant.clock.as_secs_f64()
    );
    format!("{steps:47} // {place}")
}

fn step(recorded: &RecordedInput) -> Option<String> {
    let with_button = |name, button: &ClickButton, at: &Vec2| match button {
        ClickButton::Left => format!("{name}({}, {})", at.x, at.y),
        other => format!("{name}({}, {}, {other:?})", at.x, at.y),
    };
    Some(match recorded {
        RecordedInput::Point(Some(at)) => format!("Hover({}, {})", at.x, at.y),
        RecordedInput::Point(None) => "Leave".into(),
        RecordedInput::Press(button, at) => with_button("Press", button, at),
        RecordedInput::Release(button, at) => with_button("Release", button, at),
        RecordedInput::Key(key) => format!("Key({key:?})"),
        RecordedInput::Type(text) => format!("Type({text:?})"),
        RecordedInput::Do(action) => format!("Do({})", ron::to_string(action).ok()?),
        RecordedInput::Scroll(distance) => format!("Scroll({distance})"),
        RecordedInput::Resize(size) => format!("Resize({}, {})", size.x, size.y),
        RecordedInput::Clock => return None,
    })
}

fn ending(runtime: &mut RuleContext) -> Vec<String> {
    let mut facts = Vec::new();
    for name in ["player.frame", "player.scene", "player.path"] {
        let value = runtime.value(&Sourced::from(name)).unwrap_or_default();
        if !value.is_null() && value != Value::Array(Vec::new()) {
            facts.push((name.to_owned(), value));
        }
    }
    for (id, value) in runtime.variables().as_object().into_iter().flatten() {
        let dotted = format!("vars.{id}");
        let is_word = id.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        // A word of rhai's own, such as `new`, cannot follow a dot.
        let name = match is_word && runtime.value(&dotted.as_str().into()).is_some() {
            true => dotted,
            false => format!("vars[{}]", literal(&id.as_str().into())),
        };
        facts.push((name, value.clone()));
    }
    let expectations =
        facts.iter().map(
            |(name, value)| match format!("{name} == {}", literal(value)) {
                it if it.contains('"') && !it.contains("\"#") => format!("Expect(r#\"{it}\"#),"),
                it => format!("Expect({it:?}),"),
            },
        );
    let arrival = line(runtime.instant(), "", &runtime.place_in_words());
    [arrival].into_iter().chain(expectations).collect()
}

/// A value as rhai writes it.
fn literal(value: &Value) -> String {
    match value {
        Value::Null => "()".into(),
        Value::String(text) => {
            let escaped = text.chars().map(|letter| match letter {
                '"' | '\\' => format!("\\{letter}"),
                _ if letter.is_control() => format!("\\u{:04x}", u32::from(letter)),
                _ => letter.into(),
            });
            format!("\"{}\"", escaped.collect::<String>())
        }
        Value::Array(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(literal)).join(", "))
        }
        Value::Object(fields) => {
            let field = |(name, value): (&String, _)| {
                format!("{}: {}", literal(&name.as_str().into()), literal(value))
            };
            format!(
                "#{{{}}}",
                Vec::from_iter(fields.iter().map(field)).join(", ")
            )
        }
        Value::Bool(_) | Value::Number(_) => value.to_string(),
    }
}
