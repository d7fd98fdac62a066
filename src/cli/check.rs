//! `kinomat check`

mod diagnostic;
mod graph;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use diagnostic::{Finding, Severity};
use kinomat_engine::runtime::check_source;
use kinomat_format::document::pack;
use serde_json::json;

use super::{
    Failure, Outcome, bad_input,
    output::{print, tell},
};
use crate::plugins::native_platform;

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
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    network: super::session::network::Options,
}

pub(super) fn check(arguments: &Arguments) -> Outcome {
    let file = arguments.network.locate(&arguments.scene);
    let location = match pack::open(&file) {
        Ok(packed) => packed.unwrap_or(file),
        Err(error @ pack::PackError::Unreadable(..)) => return Err(bad_input(error)),
        Err(damage) => return Err(Failure::Unmet(damage.to_string())),
    };
    let check_report = check_source(native_platform(None), &location).map_err(bad_input)?;
    let errors = check_report.errors.iter().map(|it| (it, Severity::Error));
    let warnings = check_report
        .warnings
        .iter()
        .map(|it| (it, Severity::Warning));
    let diagnostics = Finding::all(errors.chain(warnings), &location);
    let counts = [&check_report.errors, &check_report.warnings].map(|it| it.iter().count());

    let rendered = |is_terminal: bool| -> String {
        let has_color = is_terminal && std::env::var_os("NO_COLOR").is_none();
        diagnostics.iter().map(|it| it.render(has_color)).collect()
    };
    if arguments.json {
        let [error_count, warnings] = counts;
        let report =
            json!({"errors": error_count, "warnings": warnings, "diagnostics": diagnostics});
        print(&format!("{report:#}\n"))?;
    } else if arguments.graph {
        rendered(io::stderr().is_terminal()).lines().for_each(tell);
        print(
            &check_report
                .flow
                .as_ref()
                .map(graph::mermaid)
                .unwrap_or_default(),
        )?;
    } else {
        print(&rendered(io::stdout().is_terminal()))?;
    }

    let summary = format!("{location}: {}", summary(counts));
    if counts[0] > 0 || arguments.strict && counts[1] > 0 {
        return Err(Failure::Unmet(summary));
    }
    tell(summary);
    Ok(())
}

fn summary([errors, warnings]: [usize; 2]) -> String {
    let counted = |count, noun| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    match warnings {
        0 => counted(errors, "mistake"),
        _ => [counted(errors, "mistake"), counted(warnings, "warning")].join(", "),
    }
}
