//! The file that `--results` writes a viewer's marks to.

use std::path::PathBuf;

use bevy::prelude::*;
use kinomat_format::document::Location;

use crate::{
    PlayerEvent, Players, Results,
    cli::{
        Outcome,
        output::{cannot_write, refuse_overwrite, write_file},
    },
};

pub(super) struct ResultsFile {
    path: PathBuf,
    /// Whether it is known not to be one of the project's files.
    is_claimed: bool,
    /// What was last written.
    written: Option<Results>,
}

impl ResultsFile {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            is_claimed: false,
            written: None,
        }
    }

    pub fn claim(&mut self, inputs: &[PathBuf]) -> Outcome {
        refuse_overwrite(&self.path, inputs)?;
        self.is_claimed = true;
        Ok(())
    }

    /// Writes at the start, so that a bad path is known before the lesson, and after every answer,
    /// so that a crash loses none.
    pub fn follow(&mut self, world: &mut World, player: Entity, events: &[PlayerEvent]) -> Outcome {
        let changes = [
            "player:ready",
            "question:answered",
            "lesson:complete",
            "action:restart",
        ];
        match events.iter().any(|it| changes.contains(&&*it.name)) {
            true => self.write(world, player),
            false => Ok(()),
        }
    }

    pub fn write(&mut self, world: &mut World, player: Entity) -> Outcome {
        let read = |In(player), players: Players| players.results(player);
        let results = world.run_system_cached_with(read, player).ok().flatten();
        // In a playlist, a plain video that follows a lesson does not take its place.
        let is_news = |it: &Results| {
            self.written
                .as_ref()
                .is_none_or(|written| written != it && !it.questions.is_empty())
        };
        let Some(results) = results.filter(|it| self.is_claimed && is_news(it)) else {
            return Ok(());
        };
        let text = match &*Location::file(&self.path).extension() {
            "csv" => csv(&results),
            _ => {
                serde_json::to_string_pretty(&results)
                    .map_err(|error| cannot_write(&self.path, error))?
                    + "\n"
            }
        };
        self.written = Some(results);
        write_file(&self.path, text.as_bytes())
    }
}

/// One row for each question. The byte order mark makes Excel read it as UTF-8.
fn csv(results: &Results) -> String {
    let mut text =
        String::from("\u{feff}id,question,given,correct,points,max_points,tries,required\r\n");
    for it in &results.questions {
        let cells = [
            text_cell(&it.id),
            text_cell(&it.question),
            text_cell(&it.given.join("; ")),
            it.correct.map(|it| it.to_string()).unwrap_or_default(),
            it.points.to_string(),
            it.max_points.to_string(),
            it.tries.to_string(),
            it.required.to_string(),
        ];
        text.extend([&cells.join(","), "\r\n"]);
    }
    text
}

/// Quotes text, and puts an apostrophe before any that a spreadsheet would run as a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}
