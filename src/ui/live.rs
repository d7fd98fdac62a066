//! The LIVE badge, which also leads back to the edge.

use bevy_egui::egui::{Align2, Color32, Rect, Sense, Ui, pos2, vec2};
use kinomat_format::{document::Action, time::MediaTime};

use super::{
    Control, bar,
    fonts::Face,
    pane::{Command, Pane, write},
};

/// Whatever the theme, this is the colour that says "on air".
const ON_AIR: Color32 = Color32::from_rgb(255, 59, 48);

/// How far a time lies behind where the stream is played live.
pub(super) fn behind(pane: &Pane, time: MediaTime) -> String {
    format!("−{}", pane.playback.seekable_range().end - time)
}

/// Whether the server keeps enough of the past to be worth seeking in. Any video is.
pub(super) fn has_past(pane: &Pane) -> bool {
    const LEAST: MediaTime = MediaTime::from_millis(10_000);

    // Unlike the seekable range, this does not waver within each segment.
    let kept = pane.playback.duration() - pane.playback.seekable_range().start;
    let delay = pane
        .playback
        .media
        .as_ref()
        .and_then(|it| Some(it.live_edge()?.segment_duration?.scaled(3.0)));
    !pane.playback.is_live() || kept - delay.unwrap_or_default() >= LEAST
}

pub(super) fn width(pane: &Pane) -> f32 {
    match pane.playback.is_live() && pane.shows(Control::Live) {
        true => pane.line(&pane.text("live"), 13.0).size().x + 38.0 * pane.unit,
        false => 0.0,
    }
}

pub(super) fn show(pane: &Pane, ui: &Ui, place: Rect) {
    let (painter, unit, is_at_live) = (ui.painter(), pane.unit, pane.playback.is_at_live());
    let name = pane.text(if is_at_live { "live" } else { "go_live" });
    let response = pane.touch(ui, "live", place, Sense::CLICK, &name);
    if !is_at_live && pane.allows(&Action::GoLive) {
        if response.hovered() {
            let radius = pane.controls.theme.radius * unit * 0.8;
            painter.rect_filled(place.shrink(2.0 * unit), radius, pane.tint(0.2));
            pane.tooltip(pos2(place.center().x, bar::rect(pane).top()), &name, None);
        }
        if response.clicked() {
            pane.order(Command::ActQuietly(Action::GoLive));
        }
    }
    let (dot, ink) = match is_at_live {
        true => (ON_AIR, pane.ink()),
        false => (pane.tint(0.55), pane.tint(0.72)),
    };
    painter.circle_filled(
        place.left_center() + vec2(14.0 * unit, 0.0),
        4.0 * unit,
        dot,
    );
    let text = pane.galley(&pane.text("live"), Face::Bold, 13.0, f32::INFINITY, 1);
    write(
        painter,
        place.left_center() + vec2(25.0 * unit, 0.0),
        Align2::LEFT_CENTER,
        text,
        ink,
    );
}
