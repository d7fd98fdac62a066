//! The checker's errors and warnings. A click goes to the thing.

use bevy_egui::egui::{Button, Color32, RichText, Ui};
use egui_phosphor::regular as icon;
use kinomat_format::document::{Diagnostic, Position, edit::Path};

use super::{command::Command, session::Session, widgets};
use crate::ui::look;

const MOST_LISTED: usize = 200;

/// How many there are, and the colour of the worst.
pub(super) fn summary(session: &Session) -> (usize, Color32) {
    let errors = session.report.errors.iter().count();
    match (
        errors,
        session.report.warnings.iter().count() + session.doubts.len(),
    ) {
        (0, 0) => (0, look::DIM),
        (0, others) => (others, look::ACCENT),
        (_, others) => (errors + others, look::RED),
    }
}

/// Where in the text a diagnostic points, unless that is in another file.
pub(super) fn offset_of(diagnostic: &Diagnostic, session: &Session) -> Option<usize> {
    let Position { file, line, column } = diagnostic.position.as_ref()?;
    let text = Some(session.document().text())
        .filter(|_| **file == session.file.location().to_string())?;
    let start: usize = text
        .split_inclusive('\n')
        .take(line.saturating_sub(1))
        .map(str::len)
        .sum();
    let within = text[start..].char_indices().nth(column.saturating_sub(1));
    Some(within.map_or(text.len(), |(at, _)| start + at))
}

/// A message without the folder of the project, which the author knows.
pub(super) fn describe(diagnostic: &Diagnostic, session: &Session) -> String {
    let file = session.file.location().to_string();
    let folder = file.strip_suffix(&session.file.name()).unwrap_or_default();
    diagnostic.to_string().replace(folder, "")
}

/// Returns the place in the text of the one that was clicked.
pub(super) fn show(ui: &mut Ui, session: &Session) -> Option<usize> {
    let mut clicked = None;
    look::list().show(ui, |ui| {
        if summary(session).0 == 0 {
            widgets::hint(ui, "The checker has found nothing wrong.");
        }
        for (path, remark) in &session.doubts {
            let node = session.get(path);
            let text = format!("{remark}: {}", node.map_or("", |it| it.ron()));
            if row(ui, (icon::QUESTION, look::BLUE), &text) {
                clicked = node.map(|it| it.span().start);
            }
        }
        let errors = session
            .report
            .errors
            .iter()
            .map(|it| (it, (icon::X_CIRCLE, look::RED)));
        let warnings = session
            .report
            .warnings
            .iter()
            .map(|it| (it, (icon::WARNING, look::ACCENT)));
        for (diagnostic, sign) in errors.chain(warnings).take(MOST_LISTED) {
            if row(ui, sign, &describe(diagnostic, session)) {
                clicked = offset_of(diagnostic, session);
            }
        }
    });
    let path = session
        .document()
        .root()
        .zip(clicked)
        .map(|(root, at)| root.path_at(at));
    path.into_iter()
        .for_each(|it: Path| session.order(Command::Reveal(it)));
    clicked
}

fn row(ui: &mut Ui, (icon, color): (&str, Color32), text: &str) -> bool {
    let text = look::legible(ui.ctx(), text, 400);
    let button = Button::selectable(false, (RichText::new(icon).color(color), &*text)).wrap();
    widgets::named(ui.add(button), &text).clicked()
}
