//! Lays out the panes of an open project.

use bevy_egui::egui::{CentralPanel, Frame, Panel, Rect, RichText, Ui, UiBuilder};
use kinomat_format::document::parse_project;

use super::{
    file::Recent,
    form, menu_bar,
    outline::Outline,
    palette,
    picture::{Picture, Tool},
    problems,
    session::Session,
    story::Story,
    text::TextPane,
    timeline::Timeline,
    widgets,
};
use crate::ui::look;

pub(super) struct Workspace {
    pub picture: Picture,
    /// Where the player belongs on the screen.
    pub picture_rect: Rect,
    pub shows_problems: bool,
    pub shows_story: bool,
    shows_text: bool,
    outline: Outline,
    story: Story,
    text: TextPane,
    timeline: Timeline,
}

impl Workspace {
    /// A file that cannot be read as a project opens in the text pane.
    pub fn new(session: &Session) -> Self {
        let project =
            parse_project("", session.document().bytes()).and_then(|it| it.without_errors());
        Self {
            picture: Picture::default(),
            picture_rect: Rect::ZERO,
            shows_problems: project.is_err(),
            shows_story: false,
            shows_text: project.is_err(),
            outline: Outline::default(),
            story: Story::default(),
            text: TextPane::default(),
            timeline: Timeline::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, recent: &Recent) {
        let frame = Frame::new().fill(look::PANEL).inner_margin(6.0);
        Panel::top("menus").frame(frame).show(ui, |ui| {
            menu_bar::show(ui, session, recent, |ui| {
                ui.selectable_value(&mut self.shows_story, false, "Picture");
                ui.selectable_value(&mut self.shows_story, true, "Story");
            });
        });
        if !session.is_previewing {
            // The text needs more room than a form, and each keeps the width that it was given.
            let (id, width) = if self.shows_text {
                ("text", 520.0)
            } else {
                ("form", 330.0)
            };
            let right = Panel::right(id)
                .default_size(width)
                .size_range(280.0..=900.0);
            right
                .frame(frame)
                .show(ui, |ui| self.show_details(ui, session));
            let bottom = Panel::bottom("time")
                .default_size(226.0)
                .size_range(150.0..=600.0);
            bottom
                .resizable(true)
                .frame(frame)
                .show(ui, |ui| self.show_bottom(ui, session));
            let left = Panel::left("parts")
                .default_size(196.0)
                .size_range(196.0..=400.0);
            left.frame(frame).show(ui, |ui| {
                palette::show(ui, session, &mut self.picture.tool);
                self.shows_story &= self.picture.tool == Tool::Select;
                ui.separator();
                self.outline.show(ui, session);
            });
        }
        self.picture_rect = ui.available_rect_before_wrap();
        if !session.is_previewing {
            self.picture_rect = self.picture_rect.shrink(10.0);
            self.picture.follow_tracking(session);
            CentralPanel::no_frame().show(ui, |ui| match self.shows_story {
                true => self.story.show(ui, session),
                false => self.picture.show(ui, session),
            });
        }
    }

    fn show_details(&mut self, ui: &mut Ui, session: &Session) {
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.shows_text, false, "Properties");
            let tab = ui.selectable_value(&mut self.shows_text, true, "Text");
            widgets::named(tab, "Text pane");
        });
        ui.separator();
        // A child cannot widen the panel, whatever it holds.
        let (_, room) = ui.allocate_space(ui.available_size());
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
        ui.shrink_clip_rect(room.expand(2.0));
        match self.shows_text {
            true => self.text.show(ui, session),
            false => form::show(ui, session),
        }
    }

    fn show_bottom(&mut self, ui: &mut Ui, session: &Session) {
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.shows_problems, false, "Timeline");
            let (count, color) = problems::summary(session);
            let title = RichText::new(format!("Problems {count}")).color(color);
            widgets::named(
                ui.selectable_value(&mut self.shows_problems, true, title),
                "Problems",
            );
            ui.separator();
            self.timeline.show_controls(ui, session);
        });
        if !self.shows_problems {
            return self.timeline.show(ui, session);
        }
        if let Some(offset) = problems::show(ui, session) {
            self.text.go_to(offset);
            self.shows_text |= session.document().root().is_none() || session.player.is_none();
        }
    }
}
