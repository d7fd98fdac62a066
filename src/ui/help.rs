//! The list of keys, made from the bindings as they are.

use bevy_egui::egui::{Align2, Color32, Order, Rect, ScrollArea, Sense, Ui, UiBuilder, Vec2, vec2};
use egui_phosphor::regular as icons;
use kinomat_engine::input::Shortcut;
use kinomat_format::document::Action;

use super::{
    Control,
    entries::view_name,
    fonts::Face,
    pane::{Command, Icon, Pane, write},
};

const ROW: f32 = 30.0;
const COLUMN: f32 = 300.0;

pub(super) fn key_name(key: &str) -> String {
    let (held, last) = key
        .rsplit_once('+')
        .filter(|it| !it.1.is_empty())
        .unwrap_or(("", key));
    let last = match last {
        "Left" => "←",
        "Right" => "→",
        "Up" => "↑",
        "Down" => "↓",
        "Escape" => "Esc",
        "PageUp" => "PgUp",
        "PageDown" => "PgDn",
        other => other,
    };
    format!("{held} {last}").trim_start().into()
}

/// Nothing if it does nothing here.
fn describe(pane: &Pane, shortcut: &Shortcut) -> Option<String> {
    let step = pane.controls.seek_step;
    let key = match *shortcut {
        Shortcut::Skip(steps @ ..0.0) => {
            return Some(pane.controls.text_with("skip_back", -steps * step));
        }
        Shortcut::Skip(steps) => {
            return Some(pane.controls.text_with("skip_forward", steps * step));
        }
        Shortcut::Faster => "faster",
        Shortcut::Slower => "slower",
        Shortcut::Zoom(..1.0) => "zoom_out",
        Shortcut::Zoom(_) => "zoom_in",
        Shortcut::Dismiss => "close",
        Shortcut::Help => "help",
        Shortcut::Inspector => pane.shows(Control::Inspector).then_some("inspector")?,
        Shortcut::Quit => pane.controls.owns_window.then_some("quit")?,
        Shortcut::Action(ref action) => match *action {
            Action::TogglePlay => "play_or_pause",
            Action::SeekToFraction(1.0) => "to_end",
            Action::SeekToFraction(0.0) => "to_start",
            Action::SeekToFraction(_) => "to_fraction",
            Action::ChangeVolume(..0.0) => "volume_down",
            Action::ChangeVolume(_) => "volume_up",
            Action::ToggleMute => "mute",
            Action::ToggleSubtitles => "subtitles",
            Action::ToggleViewMode(mode) => view_name(mode, false).0,
            Action::PlaylistNext => "next",
            Action::PlaylistPrevious => "previous",
            // A host gives these their words in `strings`.
            Action::Emit(ref name, _) | Action::Custom(ref name, _) => name,
            _ => action.name(),
        },
        _ => return None,
    };
    Some(pane.text(key))
}

/// Each thing that can be done, with its keys.
fn rows(pane: &Pane) -> Vec<(String, Vec<String>)> {
    let mut rows: Vec<(String, Vec<String>)> = Vec::new();
    for (key, shortcut) in pane.keys.iter() {
        let Some(text) = describe(pane, shortcut) else {
            continue;
        };
        match rows.iter_mut().find(|(known, _)| *known == text) {
            Some((_, keys)) => keys.push(key_name(key)),
            None => rows.push((text, vec![key_name(key)])),
        }
    }
    for (_, keys) in rows.iter_mut().filter(|(_, keys)| keys.len() > 3) {
        *keys = vec![format!("{} – {}", keys[0], keys[keys.len() - 1])];
    }
    rows
}

pub(super) fn show(pane: &Pane) {
    let (rows, unit) = (rows(pane), pane.unit);
    let (padding, header) = (20.0 * unit, 52.0 * unit);
    let room = pane.rect.size() - Vec2::splat(20.0 * unit);
    let columns = ((room.x - padding) / (COLUMN * unit + padding)).clamp(1.0, 3.0) as usize;
    let lines = rows.len().div_ceil(columns);
    let wanted = vec2(
        columns as f32 * (COLUMN * unit + 1.5 * padding) + padding,
        header + lines as f32 * ROW * unit + padding,
    );
    let rect = Rect::from_center_size(pane.rect.center(), wanted.min(room));

    pane.region("help", Order::Foreground, pane.rect, |ui| {
        ui.painter()
            .rect_filled(pane.rect, 0.0, Color32::from_black_alpha(200));
        let outside = pane.touch(
            ui,
            "outside help",
            pane.rect,
            Sense::CLICK,
            &pane.text("close"),
        );
        pane.panel(ui.painter(), rect);
        let (top, body) = rect.split_top_bottom_at_y(rect.top() + header);
        let title = pane.galley(
            &pane.text("help"),
            Face::Bold,
            17.0,
            top.width() - 80.0 * unit,
            1,
        );
        write(
            ui.painter(),
            top.left_center() + vec2(padding, 0.0),
            Align2::LEFT_CENTER,
            title,
            pane.ink(),
        );
        let corner = top.with_min_x(top.right() - header);
        let close = pane.touch(ui, "close help", corner, Sense::CLICK, &pane.text("close"));
        pane.icon(
            ui.painter(),
            Icon::outline(icons::X),
            corner.center(),
            18.0,
            pane.tint(if close.hovered() { 1.0 } else { 0.65 }),
        );
        if close.clicked() || outside.clicked() && pane.pointer.is_some_and(|it| !rect.contains(it))
        {
            pane.order(Command::Help);
        }

        let body = body
            .with_max_y(body.bottom() - padding / 2.0)
            .shrink2(vec2(4.0 * unit, 0.0));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(body));
        ui.set_clip_rect(body);
        pane.style_scroll_bar(&mut ui);
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(&mut ui, |ui| {
                let (_, all) =
                    ui.allocate_space(vec2(ui.available_width(), lines as f32 * ROW * unit));
                let cell = vec2(all.width() / columns as f32, ROW * unit);
                for (index, (text, keys)) in rows.iter().enumerate() {
                    let corner =
                        all.min + cell * vec2((index / lines) as f32, (index % lines) as f32);
                    show_row(
                        pane,
                        ui,
                        Rect::from_min_size(corner, cell).shrink2(vec2(16.0 * unit, 0.0)),
                        text,
                        keys,
                    );
                }
            });
    });
}

fn show_row(pane: &Pane, ui: &Ui, mut room: Rect, text: &str, keys: &[String]) {
    let unit = pane.unit;
    for key in keys.iter().rev() {
        let is_sign = key.len() == 1 && !key.starts_with(char::is_alphanumeric);
        let key = pane.galley(
            key,
            Face::Bold,
            if is_sign { 16.0 } else { 12.0 },
            f32::INFINITY,
            1,
        );
        let size = vec2((key.size().x + 14.0 * unit).max(24.0 * unit), 22.0 * unit);
        let cap = Align2::RIGHT_CENTER.anchor_size(room.right_center(), size);
        ui.painter().rect_filled(cap, 5.0 * unit, pane.tint(0.14));
        write(
            ui.painter(),
            cap.center(),
            Align2::CENTER_CENTER,
            key,
            pane.ink(),
        );
        room.set_right(cap.left() - 4.0 * unit);
    }
    let text = pane.galley(text, Face::Text, 14.0, room.width(), 1);
    write(
        ui.painter(),
        room.left_center(),
        Align2::LEFT_CENTER,
        text,
        pane.tint(0.82),
    );
}
