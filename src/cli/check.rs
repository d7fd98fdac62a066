//! `kinomat check`

mod diagnostic;
mod graph;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use serde_json::json;

use super::{
    Failure, Outcome, bad_input,
    output::{print, tell},
};
use crate::{document::pack, interact::Findings};
use diagnostic::{Diagnostic, Severity};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file or a packed film
    scene: PathBuf,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Print the scenes and the ways between them as a Mermaid flowchart
    #[arg(long, conflicts_with = "json")]
    graph: bool,
    #[command(flatten)]
    network: super::session::network::Options,
}

pub(super) fn check(arguments: &Arguments) -> Outcome {
    let file = arguments.network.locate(&arguments.scene);
    let location = match pack::open(&file) {
        Ok(packed) => packed.unwrap_or(file),
        Err(damage) => return Err(Failure::Unmet(damage.to_string())),
    };
    let findings = Findings::of(&location).map_err(bad_input)?;
    let mistakes = findings.mistakes.iter().map(|it| (it, Severity::Error));
    let warnings = findings.warnings.iter().map(|it| (it, Severity::Warning));
    let diagnostics = Diagnostic::all(mistakes.chain(warnings), &location);
    let counts = [&findings.mistakes, &findings.warnings].map(|it| it.iter().count());

    let rendered = |is_terminal: bool| -> String {
        let has_color = is_terminal && std::env::var_os("NO_COLOR").is_none();
        diagnostics.iter().map(|it| it.render(has_color)).collect()
    };
    if arguments.json {
        let [errors, warnings] = counts;
        let report = json!({"errors": errors, "warnings": warnings, "diagnostics": diagnostics});
        print(&format!("{report:#}\n"))?;
    } else if arguments.graph {
        rendered(io::stderr().is_terminal()).lines().for_each(tell);
        print(
            &findings
                .flow
                .as_ref()
                .map(graph::mermaid)
                .unwrap_or_default(),
        )?;
    } else {
        print(&rendered(io::stdout().is_terminal()))?;
    }

    let summary = format!("{location}: {}", summary(counts));
    if counts[0] > 0 {
        return Err(Failure::Unmet(summary));
    }
    tell(summary);
    Ok(())
}

fn summary([mistakes, warnings]: [usize; 2]) -> String {
    let counted = |count, noun| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    match warnings {
        0 => counted(mistakes, "mistake"),
        _ => [counted(mistakes, "mistake"), counted(warnings, "warning")].join(", "),
    }
}
