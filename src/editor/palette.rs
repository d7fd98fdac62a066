//! The things that can be added to the picture.

use bevy_egui::egui::{Button, Response, RichText, Ui, vec2};
use egui_phosphor::regular as icon;
use kinomat_format::document::edit::{
    Path,
    operations::{self, Addition},
    quoted,
    schema::Kind,
    time_ron,
};

use super::{
    command::{FileCommand, Purpose},
    picture::Tool,
    session::Session,
    widgets::{self, Choice},
};
use crate::ui::look;

pub(super) fn show(ui: &mut Ui, session: &Session, tool: &mut Tool) {
    ui.add_enabled_ui(
        session.player.is_some() && session.document().root().is_some(),
        |ui| {
            widgets::heading(ui, "Add");
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
                show_buttons(ui, session, tool);
            });
            let plugins = || {
                let forms = session.plugins.0.iter();
                forms
                    .map(|(id, form)| Choice::new(id, widgets::in_words(id)).with_help(&form.about))
                    .collect()
            };
            let title = format!("{} Plugin", icon::PUZZLE_PIECE);
            if let Some(id) = widgets::pick(ui, "Add plugin", title, 180.0, plugins) {
                session.order(plugin(session, id, id));
            }
        },
    );
}

fn show_buttons(ui: &mut Ui, session: &Session, tool: &mut Tool) {
    for (own, glyph, label, help) in [
        (
            Tool::Track,
            icon::CROSSHAIR,
            "Track",
            "Draw a box around a thing, to follow it through the video",
        ),
        (
            Tool::Hotspot,
            icon::CURSOR_CLICK,
            "Hotspot",
            "Draw a box that stays in place and takes clicks",
        ),
        (
            Tool::Outline,
            icon::MAGIC_WAND,
            "Outline",
            "Click a thing, to follow its exact shape",
        ),
        (
            Tool::Detect,
            icon::SCAN,
            "Detect",
            "Find people, cars, bottles and the like in this scene, or in the whole video",
        ),
    ] {
        if button(ui, glyph, label, *tool == own)
            .on_hover_text(help)
            .clicked()
        {
            *tool = if *tool == own { Tool::Select } else { own };
        }
    }
    if button(ui, icon::TEXT_T, "Text", false).clicked() {
        session.order(overlay(session, "text", "Anchor(Top)", r#"Text("Text")"#));
    }
    if button(ui, icon::HAND_POINTING, "Button", false).clicked() {
        session.order(overlay(
            session,
            "button",
            "Anchor(Bottom)",
            r#"Button("Button")"#,
        ));
    }
    if button(ui, icon::IMAGE, "Image", false).clicked() {
        session.order(FileCommand::Pick(Purpose::Image));
    }
    if button(ui, icon::QUESTION, "Question", false).clicked() {
        session.order(plugin(session, "question", "quiz"));
    }
    let help = "Have something happen when playback comes to the playhead";
    if button(ui, icon::LIGHTNING, "Cue", false)
        .on_hover_text(help)
        .clicked()
    {
        let rules = Path::of_scene(session.owning_scene()).field("rules");
        let rule = format!("(at: {}, then: [Pause])", time_ron(session.playhead()));
        session.order(Addition::of(session.document().end_of(&rules), rule));
    }
    let help = "Add another video as a scene. You can also drop one on the window";
    if button(ui, icon::FILM_SLATE, "Video", false)
        .on_hover_text(help)
        .clicked()
    {
        session.order(FileCommand::Pick(Purpose::Scene));
    }
}

fn button(ui: &mut Ui, glyph: &str, label: &str, is_on: bool) -> Response {
    let button = Button::new((RichText::new(glyph).color(look::ACCENT), label)).selected(is_on);
    widgets::named(
        ui.add(button.min_size(vec2(88.0, 24.0))),
        &format!("Add {}", label.to_lowercase()),
    )
}

/// An overlay that is shown from the playhead on, for a few seconds.
fn overlay(session: &Session, name: &str, place: &str, content: &str) -> Addition {
    let (ids, time) = (&session.index.ids, session.examples().time);
    let ron = format!(
        "(id: {}, place: {place}, during: ({}, {}), content: {content})",
        quoted(&ids.fresh(Kind::Overlay, name)),
        time_ron(time.start),
        time_ron(time.end),
    );
    operations::add_overlay(session.document(), ids, session.owning_scene(), &ron)
}

pub(super) fn image(session: &Session, file: &str) -> Addition {
    let width = session
        .player
        .as_ref()
        .map_or(200.0, |it| (it.shown.size.x / 4.0).round());
    overlay(
        session,
        "image",
        "Anchor(Center)",
        &format!("Image({}, (width: {width}))", quoted(file)),
    )
}

fn plugin(session: &Session, name: &str, id: &str) -> Addition {
    let (widget, variables) = session.examples().plugin(id);
    let mut addition = overlay(session, name, "Anchor(Center)", &widget);
    addition.edits.extend(variables);
    addition
}
