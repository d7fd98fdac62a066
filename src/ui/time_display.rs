//! The time in the bar.

use bevy_egui::egui::{Align2, Rect, Sense, Ui, pos2, vec2};
use kinomat_engine::playback::Playback;
use kinomat_format::{
    media::MediaKind,
    time::{MediaTime, format},
};

use super::{
    Control, bar,
    pane::{Command, Pane, write},
};

/// How the time display writes the position. [`time_format`](crate::time_format) has the functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeFormat {
    /// `1:23 / 4:00`
    #[default]
    Elapsed,
    /// `-2:37`
    Remaining,
    /// `00:01:23:12`
    Timecode,
    /// `00:01:23;14`, for video at 29.97 or 59.94 frames a second.
    DropFrameTimecode,
    /// `2087f`
    Frames,
    /// `83+12`
    SecondsAndFrames,
    /// `130+07`, of 35 mm film.
    FeetAndFrames,
    /// `42:4`
    BarsAndBeats,
}

const CYCLE: [(TimeFormat, &str); 8] = [
    (TimeFormat::Elapsed, "time_elapsed"),
    (TimeFormat::Remaining, "time_remaining"),
    (TimeFormat::Timecode, "time_timecode"),
    (TimeFormat::DropFrameTimecode, "time_drop_frame"),
    (TimeFormat::Frames, "time_frames"),
    (TimeFormat::SecondsAndFrames, "time_seconds"),
    (TimeFormat::FeetAndFrames, "time_feet"),
    (TimeFormat::BarsAndBeats, "time_bars"),
];

impl TimeFormat {
    pub(super) fn next(self, playback: &Playback) -> Self {
        let (next, _) = CYCLE[(self as usize + 1) % CYCLE.len()];
        match next == Self::DropFrameTimecode && !format::drops_frames(playback.frame_rate()) {
            true => next.next(playback),
            false => next,
        }
    }
}

fn text_at(pane: &Pane, time: MediaTime, frame: u64) -> String {
    let (controls, rate, duration) = (
        pane.controls,
        pane.playback.frame_rate(),
        pane.playback.duration(),
    );
    match controls.time_format {
        _ if pane.is(MediaKind::Document) => {
            format!(
                "{} / {}",
                frame + 1,
                pane.playback.frame_count().unwrap_or(1)
            )
        }
        _ if pane.playback.is_at_live() => String::new(),
        _ if pane.playback.is_live() => super::live::behind(pane, time),
        TimeFormat::Elapsed => format::elapsed(time, duration),
        TimeFormat::Remaining => format::remaining(time, duration),
        TimeFormat::Timecode => format::timecode(frame, rate),
        TimeFormat::DropFrameTimecode => format::drop_frame_timecode(frame, rate),
        TimeFormat::Frames => format::frames(frame),
        TimeFormat::SecondsAndFrames => format::seconds_and_frames(frame, rate),
        TimeFormat::FeetAndFrames => format::feet_and_frames(frame, 16),
        TimeFormat::BarsAndBeats => {
            format::bars_and_beats(time, controls.beats_per_minute, controls.beats_per_bar)
        }
    }
}

/// The font's digits differ in width, so each gets the room of a nought lest the text twitch.
fn advance(pane: &Pane, letter: char) -> f32 {
    let letter = if letter.is_ascii_digit() { '0' } else { letter };
    let font = super::fonts::Face::Text.at(14.0 * pane.unit);
    pane.context
        .fonts_mut(|fonts| fonts.glyph_width(&font, letter))
}

/// That of the longest text that it will show.
pub(super) fn width(pane: &Pane) -> f32 {
    if !pane.shows(Control::Time) || pane.is(MediaKind::Image) || pane.playback.is_at_live() {
        return 0.0;
    }
    let duration = pane.playback.duration();
    let frames = (duration.as_secs_f64() * pane.playback.frame_rate()) as u64;
    let ends = [
        text_at(pane, MediaTime::ZERO, 0),
        text_at(pane, duration, frames),
    ];
    let widths = ends.map(|text| text.chars().map(|it| advance(pane, it)).sum::<f32>());
    (widths[0].max(widths[1]) + 20.0 * pane.unit).ceil()
}

pub(super) fn show(pane: &Pane, ui: &Ui, place: Rect) {
    let text = text_at(pane, pane.playback.position(), pane.playback.frame());
    if pane.is_timed() && !pane.playback.is_live() {
        let name = pane.text(CYCLE[pane.controls.time_format as usize].1);
        let response = pane.touch(ui, "time", place, Sense::CLICK, &name);
        if response.hovered() {
            let radius = pane.controls.theme.radius * pane.unit * 0.8;
            ui.painter()
                .rect_filled(place.shrink(2.0 * pane.unit), radius, pane.tint(0.2));
            pane.tooltip(pos2(place.center().x, bar::rect(pane).top()), &name, None);
        }
        if response.clicked() {
            pane.order(Command::NextTimeFormat);
        }
    }
    let (mut at, mut ink) = (
        place.left_center() + vec2(10.0 * pane.unit, 0.0),
        pane.ink(),
    );
    for letter in text.chars() {
        let half = vec2(advance(pane, letter) / 2.0, 0.0);
        ink = if letter == '/' { pane.tint(0.72) } else { ink };
        write(
            ui.painter(),
            at + half,
            Align2::CENTER_CENTER,
            pane.line(&letter.to_string(), 14.0),
            ink,
        );
        at += half * 2.0;
    }
}
