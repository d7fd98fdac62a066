//! What stands in the middle of the player: poster, spinner, errors and the invitation.

use std::{f32::consts::TAU, sync::Arc};

use bevy_egui::egui::{
    Align, Align2, Color32, Layout, Order, Painter, Rect, Sense, Shape, Stroke, Vec2, epaint, vec2,
};
use egui_phosphor::regular as icons;
use kinomat_engine::playback::Status;
use kinomat_format::{
    document::{Action, Rgba},
    media::MediaKind,
};

use super::{
    Control, Placement,
    chrome::Chrome,
    fonts::Face,
    images::{Images, WHOLE},
    pane::{Command, Icon, Pane, color, write},
};

/// A shorter wait is over before a spinner could be understood.
const PATIENCE: f64 = 0.3;

fn awaits_first_play(pane: &Pane) -> bool {
    let playback = pane.playback;
    !playback.has_played && playback.status() == Status::Paused && playback.frames_shown() <= 1
}

pub(super) fn show_poster(pane: &Pane, images: &mut Images) {
    // A poster would cover the project's own buttons.
    let is_audio_mode = pane.playback.is_audio_mode() && !pane.screen.has_overlays();
    let is_wanted = pane.shows(Control::Poster) && (awaits_first_play(pane) || is_audio_mode);
    let poster = pane.metadata.poster.as_ref().filter(|_| is_wanted);
    if let Some((texture, size)) = poster.and_then(|it| images.get(pane.context, it, 2048.0)) {
        let painter = pane.painter(Order::Background);
        let place = Rect::from_center_size(
            pane.rect.center(),
            size * (pane.rect.size() / size).min_elem(),
        );
        painter.rect_filled(pane.rect, 0.0, Color32::BLACK);
        painter.image(texture, place, WHOLE, Color32::WHITE);
    } else if is_wanted && is_audio_mode && !pane.playback.is_buffering() {
        let (painter, icon) = (
            pane.painter(Order::Background),
            Icon::outline(icons::MUSIC_NOTES),
        );
        pane.icon(&painter, icon, pane.rect.center(), 64.0, pane.tint(0.4));
    }
}

pub(super) fn show(pane: &Pane, chrome: &mut Chrome) {
    let playback = pane.playback;
    let is_waiting = playback.status() == Status::Loading || playback.is_buffering();
    chrome.waiting_since = is_waiting.then(|| chrome.waiting_since.unwrap_or(pane.now));
    if chrome
        .waiting_since
        .is_some_and(|it| pane.now - it > PATIENCE)
        && pane.shows(Control::Spinner)
    {
        show_spinner(pane);
    }
    let is_bare = pane.metadata.poster.is_some() || !pane.screen.has_overlays();
    match playback.error() {
        _ if playback.status() == Status::Empty && pane.shows(Control::Welcome)
            || chrome.is_file_over =>
        {
            show_welcome(pane, chrome.is_file_over);
        }
        Some(message) if pane.shows(Control::Errors) => show_error(pane, message),
        None if awaits_first_play(pane)
            && pane.is(MediaKind::Video)
            && is_bare
            && pane.shows(Control::Poster) =>
        {
            show_play_button(pane);
        }
        _ => {}
    }
    if let Some(message) = playback
        .reload_error()
        .filter(|_| pane.shows(Control::Errors))
    {
        show_to_author(pane, "not_reloaded", message);
    } else if pane.shows(Control::Errors) {
        show_warnings(pane, chrome);
    }
}

fn show_warnings(pane: &Pane, chrome: &mut Chrome) {
    const SECONDS: f64 = 12.0;

    let Some(warnings) = &pane.metadata.warnings else {
        return;
    };
    chrome
        .warned
        .take_if(|(shown, _)| !Arc::ptr_eq(shown, warnings));
    let (_, since) = chrome
        .warned
        .get_or_insert_with(|| (warnings.clone(), pane.now));
    if pane.now - *since < SECONDS {
        show_to_author(pane, "warnings", warnings);
        pane.context.request_repaint_after_secs(1.0);
    }
}

fn show_spinner(pane: &Pane) {
    let (painter, centre, unit) = (pane.painter(Order::Middle), pane.rect.center(), pane.unit);
    let turn = if pane.is_still {
        0.0
    } else {
        (pane.now.fract() as f32) * TAU
    };
    let arc = (0..=24_u8)
        .map(|it| centre + Vec2::angled(turn + f32::from(it) * TAU / 72.0) * 18.0 * unit);
    painter.circle_filled(centre, 32.0 * unit, pane.tint(0.0));
    painter.circle_stroke(centre, 16.0 * unit, (4.0 * unit, pane.tint(0.18)));
    painter.line(arc.collect(), Stroke::new(4.0 * unit, pane.accent()));
}

fn show_play_button(pane: &Pane) {
    let place = Rect::from_center_size(pane.rect.center(), Vec2::splat(76.0 * pane.unit));
    pane.yielding_region("start", place, |ui| {
        let response = pane.touch(ui, "start", place, Sense::CLICK, &pane.text("play"));
        let (fill, ink) = if response.hovered() {
            (pane.accent(), pane.tint(0.0))
        } else {
            (pane.tint(0.0), pane.ink())
        };
        pane.plate(ui.painter(), place, place.height() / 2.0);
        ui.painter()
            .circle_filled(place.center(), place.height() / 2.0 - 1.0, fill);
        pane.icon(
            ui.painter(),
            Icon::solid(icons::PLAY),
            place.center(),
            32.0,
            ink,
        );
        if response.clicked() {
            pane.order(Command::ActQuietly(Action::Play));
        }
    });
}

fn show_error(pane: &Pane, message: &str) {
    let unit = pane.unit;
    pane.painter(Order::Background)
        .rect_filled(pane.rect, 0.0, Color32::from_black_alpha(236));
    let width = (pane.rect.width() - 32.0 * unit).min(520.0 * unit);
    let rows = ((pane.rect.height() / unit - 170.0) / 19.0).clamp(1.0, 12.0) as usize;
    let text = pane.galley(message, Face::Text, 14.0, width - 48.0 * unit, rows);
    let rect = Rect::from_center_size(
        pane.rect.center(),
        vec2(width, text.size().y + 144.0 * unit),
    );
    pane.region("error", Order::Middle, rect, |ui| {
        let (painter, inner) = (ui.painter(), rect.shrink(24.0 * unit));
        pane.panel(painter, rect);
        heading(pane, painter, inner, "failed", 18.0);
        write(
            painter,
            inner.left_top() + vec2(0.0, 38.0 * unit),
            Align2::LEFT_TOP,
            text,
            pane.tint(0.75),
        );
        let icon = Some(Icon::outline(icons::ARROW_CLOCKWISE));
        if pane.call_to_action(
            ui,
            inner.center_bottom() - vec2(0.0, 19.0 * unit),
            &pane.text("retry"),
            icon,
        ) {
            pane.order(Command::Act(Action::Reload));
        }
    });
}

/// It takes no pointer, since the project under it goes on.
fn show_to_author(pane: &Pane, title: &str, message: &str) {
    let (painter, unit) = (pane.painter(Order::Foreground), pane.unit);
    let width = (pane.rect.width() - 24.0 * unit).min(760.0 * unit);
    let rows = (pane.rect.height() / unit / 80.0).clamp(1.0, 8.0) as usize;
    let text = pane.galley(message, Face::Text, 13.0, width - 32.0 * unit, rows);
    let size = vec2(width, text.size().y + 58.0 * unit);
    let rect =
        Align2::CENTER_TOP.anchor_size(pane.rect.center_top() + vec2(0.0, 12.0 * unit), size);
    let inner = rect.shrink2(vec2(16.0, 12.0) * unit);
    pane.panel(&painter, rect);
    heading(pane, &painter, inner, title, 14.0);
    write(
        &painter,
        inner.left_bottom(),
        Align2::LEFT_BOTTOM,
        text,
        pane.tint(0.8),
    );
}

fn heading(pane: &Pane, painter: &Painter, within: Rect, key: &str, size: f32) {
    const ALARM: Rgba = Rgba::hex(0xff7a6bff);

    let at = within.left_top() + Vec2::splat(12.0 * pane.unit);
    pane.icon(
        painter,
        Icon::solid(icons::WARNING_CIRCLE),
        at,
        size + 8.0,
        color(ALARM),
    );
    let text = pane.galley(
        &pane.text(key),
        Face::Bold,
        size,
        within.width() - 34.0 * pane.unit,
        1,
    );
    write(
        painter,
        at + vec2(22.0 * pane.unit, 0.0),
        Align2::LEFT_CENTER,
        text,
        pane.ink(),
    );
}

fn show_welcome(pane: &Pane, is_file_over: bool) {
    let (theme, unit) = (&pane.controls.theme, pane.unit);
    let (takes_files, buttons) = (
        pane.controls.owns_window,
        pane.host_entries(Placement::Welcome),
    );
    let is_roomy = pane.rect.height() > 380.0 * unit;
    pane.region("welcome", Order::Middle, pane.rect, |ui| {
        let painter = ui.painter().clone();
        painter.rect_filled(pane.rect, 0.0, color(theme.panel.mixed(Rgba::BLACK, 0.35)));
        let most = vec2(620.0, 400.0) * unit;
        let zone = Rect::from_center_size(
            pane.rect.center(),
            (pane.rect.size() - Vec2::splat(28.0 * unit)).min(most),
        );
        let radius = 2.0 * theme.radius * unit;
        painter.rect_filled(
            zone,
            radius,
            pane.tint(if is_file_over { 0.05 } else { 0.0 }),
        );
        if takes_files {
            let (mut outline, ink) = (
                Vec::new(),
                if is_file_over {
                    pane.accent()
                } else {
                    pane.tint(0.24)
                },
            );
            epaint::tessellator::path::rounded_rectangle(&mut outline, zone, radius.into());
            outline.extend(outline.first().copied());
            painter.extend(Shape::dashed_line(
                &outline,
                (1.5 * unit, ink),
                7.0 * unit,
                6.0 * unit,
            ));
        }

        let (badge, gap) = if is_roomy {
            (88.0 * unit, 30.0 * unit)
        } else {
            (56.0 * unit, 18.0 * unit)
        };
        let height = badge + gap + 48.0 * unit + buttons.len() as f32 * (gap + 38.0 * unit);
        let mut at = zone.center() + vec2(0.0, (badge - height) / 2.0);
        painter.circle_filled(
            at,
            badge / 2.0,
            color(theme.panel.mixed(theme.accent, 0.16)),
        );
        pane.icon(
            &painter,
            Icon::solid(icons::FILM_SLATE),
            at,
            badge / unit * 0.5,
            pane.accent(),
        );
        at.y += badge / 2.0 + gap + 6.0 * unit;
        let line = |key, face, size| {
            pane.galley(&pane.text(key), face, size, zone.width() - 32.0 * unit, 1)
        };
        let title = line(
            if takes_files { "drop" } else { "nothing" },
            Face::Bold,
            if is_roomy { 26.0 } else { 21.0 },
        );
        write(&painter, at, Align2::CENTER_CENTER, title, pane.ink());
        at.y += 32.0 * unit;
        if takes_files {
            write(
                &painter,
                at,
                Align2::CENTER_CENTER,
                line("drop_kinds", Face::Text, 14.0),
                pane.tint(0.66),
            );
        }
        at.y -= 9.0 * unit;
        for button in buttons.into_iter().filter(|_| !is_file_over) {
            at.y += gap + 38.0 * unit;
            if pane.call_to_action(ui, at, &button.label, button.icon) {
                button.command.into_iter().for_each(|it| pane.order(it));
            }
        }
        pane.slots(
            ui,
            Placement::Welcome,
            zone.with_min_y(at.y + 30.0 * unit),
            Layout::top_down(Align::Center),
        );
    });
}
