//! The scene file's text, which can be typed in as any other pane can be used.

use std::{ops::Range, sync::Arc};

use bevy_egui::egui::{
    Color32, FontId, Frame, Galley, Label, RichText, ScrollArea, Stroke, TextBuffer, TextEdit,
    TextFormat, Ui, text::LayoutJob,
};
use kinomat_format::document::edit::{Edit, Path, Splice, TokenKind, tokens};

use super::{command::Command, index::part_around, problems, session::Session, widgets};
use crate::ui::{fonts, look};

const SELECTED: Color32 = Color32::from_rgb(36, 33, 52);

#[derive(Default)]
pub(super) struct TextPane {
    /// The selection that has been scrolled to.
    followed: Path,
    /// The offset that is to be scrolled to.
    wanted: Option<usize>,
    laid_out: Option<(Marks, f32, Arc<Galley>)>,
}

/// What stands out in the text.
#[derive(Clone, Default, PartialEq)]
struct Marks {
    selection: Range<usize>,
    errors: Vec<usize>,
}

impl TextPane {
    pub fn go_to(&mut self, offset: usize) {
        self.wanted = Some(offset);
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let (document, errors) = (session.document(), &session.report.errors);
        let part = session
            .get(&session.selection)
            .filter(|_| session.selection != Path::ROOT);
        let marks = Marks {
            selection: part.map(|it| it.span()).unwrap_or_default(),
            errors: errors
                .iter()
                .take(50)
                .filter_map(|it| problems::offset_of(it, session))
                .collect(),
        };
        if std::mem::replace(&mut self.followed, session.selection.clone()) != session.selection {
            self.wanted = self.wanted.or(part.map(|it| it.span().start));
        } else if self.laid_out.is_none() {
            self.wanted = marks.errors.first().copied();
        }
        // The line is always there, so that the text does not jump as errors come and go.
        let (status, color) = match errors.iter().next() {
            Some(error) => (problems::describe(error, session), look::RED),
            None => (session.file.name(), look::DIM),
        };
        let status = RichText::new(look::legible(ui.ctx(), &status, 400)).color(color);
        ui.add(Label::new(status).truncate());

        let well = Frame::new()
            .fill(look::WELL)
            .corner_radius(5.0)
            .inner_margin(4.0);
        well.show(ui, |ui| {
            let mut area = ScrollArea::both().auto_shrink(false);
            if let Some(offset) = self.wanted.take() {
                let line = document
                    .text()
                    .bytes()
                    .take(offset)
                    .filter(|&it| it == b'\n')
                    .count();
                let top = line as f32 * ui.fonts_mut(|it| it.row_height(&font())).round();
                area = area.vertical_scroll_offset((top - ui.available_height() / 3.0).max(0.0));
            }
            area.show(ui, |ui| self.edit(ui, session, document.text(), &marks));
        });
    }

    fn edit(&mut self, ui: &mut Ui, session: &Session, old: &str, marks: &Marks) {
        let (mut text, laid_out) = (old.to_owned(), &mut self.laid_out);
        let mut lay_out = |ui: &Ui, text: &dyn TextBuffer, _: f32| {
            // A galley is of no use once the texture of the fonts has been made anew.
            let (text, fill) = (text.as_str(), ui.fonts(|it| it.font_atlas_fill_ratio()));
            laid_out.take_if(|(other, then, galley)| {
                other != marks || *then != fill || galley.text() != text
            });
            let (.., galley) = laid_out.get_or_insert_with(|| {
                fonts::cover(ui.ctx(), text);
                let galley = ui.fonts_mut(|it| it.layout_job(highlight(text, marks)));
                (marks.clone(), fill, galley)
            });
            galley.clone()
        };
        let field = TextEdit::multiline(&mut text)
            .code_editor()
            .frame(Frame::NONE)
            .layouter(&mut lay_out);
        let output = field
            .desired_width(f32::INFINITY)
            .min_size(ui.available_size())
            .show(ui);
        let response = widgets::named(output.response.response.clone(), "Scene file");

        if text != old {
            session.order(Command::Adjust(
                Path::ROOT,
                vec![Edit::Splice(vec![Splice::between(old, &text)])],
            ));
        } else if let Some((root, range)) = session.document().root().zip(output.cursor_range)
            && response.clicked()
        {
            let offset = text
                .char_indices()
                .nth(range.primary.index.into())
                .map_or(text.len(), |it| it.0);
            self.followed = part_around(&root.path_at(offset));
            session.order(Command::Reveal(self.followed.clone()));
        }
    }
}

fn font() -> FontId {
    FontId::monospace(look::CODE_SIZE + 0.5)
}

fn highlight(text: &str, marks: &Marks) -> LayoutJob {
    let (mut job, mut end) = (LayoutJob::default(), 0);
    let mut append = |span: Range<usize>, color: Color32| {
        let has_error = marks.errors.iter().any(|it| span.contains(it));
        let format = TextFormat {
            background: if marks.selection.contains(&span.start) {
                SELECTED
            } else {
                Color32::TRANSPARENT
            },
            underline: if has_error {
                Stroke::new(2.0, look::RED)
            } else {
                Stroke::NONE
            },
            ..TextFormat::simple(font(), color)
        };
        job.append(&text[span], 0.0, format);
    };
    for token in tokens(text) {
        let word = &text[token.span.clone()];
        let color = match token.kind {
            TokenKind::Text => look::GREEN,
            TokenKind::Word if word.starts_with(char::is_uppercase) => look::ACCENT,
            TokenKind::Word if text[token.span.end..].starts_with(':') => look::TEXT,
            TokenKind::Word => look::BLUE,
            // Punctuation is coloured like the blanks and comments around it.
            _ if !marks.errors.contains(&token.span.start)
                && marks.selection.start != token.span.start
                && marks.selection.end != token.span.end =>
            {
                continue;
            }
            _ => look::DIM,
        };
        append(end..token.span.start, look::DIM);
        end = token.span.end;
        append(token.span, color);
    }
    append(end..text.len(), look::DIM);
    job
}
