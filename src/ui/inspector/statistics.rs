//! What is playing, and how smoothly.

use std::{collections::VecDeque, time::Duration};

use bevy_egui::egui::{Align2, FontId, Grid, Label, Mesh, Rect, Sense, Stroke, Ui, pos2, vec2};
use kinomat_engine::runtime::RuleContext;
use kinomat_format::document::TrackKind;

use super::look;

const SAMPLES: usize = 120;

#[derive(Default)]
pub(super) struct Statistics {
    /// The milliseconds from each update to the next, oldest first.
    frame_times: VecDeque<f32>,
}

impl Statistics {
    pub fn note(&mut self, frame_time: Duration) {
        if self.frame_times.len() >= SAMPLES {
            self.frame_times.pop_front();
        }
        self.frame_times
            .push_back(frame_time.as_secs_f32() * 1000.0);
    }

    pub fn show(&self, ui: &mut Ui, runtime: &RuleContext) {
        let playback = runtime.playback();
        let Some(media) = &playback.media else { return };
        let worst = self.frame_times.iter().copied().fold(0.0, f32::max);
        let mean = self.frame_times.iter().sum::<f32>() / self.frame_times.len().max(1) as f32;
        let budget = (media.frame_duration().as_secs_f64() * 1000.0 / playback.rate()) as f32;
        let track = |kind| match playback.selected_track(kind) {
            Some(index) => {
                let track = &playback.tracks(kind)[index];
                format!("{}, {}", track.codec, track.details)
            }
            None => "none".into(),
        };
        let status = match (playback.is_buffering(), playback.is_seeking()) {
            (true, _) => "Buffering".into(),
            (_, true) => "Seeking".into(),
            _ => format!("{:?}", playback.status()),
        };
        let (shown, dropped) = (playback.frames_shown(), playback.frames_dropped());
        let ([objects, overlays, rules], visible) = (runtime.counts(), runtime.outlines().count());
        let rows = [
            ("Frame time", format!("{mean:.1} ms, worst {worst:.0} ms")),
            ("Frames", format!("{shown} shown, {dropped} dropped")),
            ("Status", format!("{status} at {}×", playback.rate())),
            ("Video", track(TrackKind::Video)),
            ("Sound", track(TrackKind::Audio)),
            ("Subtitles", track(TrackKind::Subtitle)),
            ("Watched", format!("{:.0}%", playback.percent_watched())),
            ("Objects", format!("{visible} of {objects} visible")),
            ("Project", format!("{overlays} overlays, {rules} rules")),
        ];
        let height = (ui.available_height() * 0.4).min(96.0);
        look::list().show(ui, |ui| {
            self.plot(ui, height, budget, worst);
            Grid::new("figures")
                .min_row_height(18.0)
                .num_columns(2)
                .show(ui, |ui| {
                    for (name, value) in rows {
                        ui.weak(name);
                        ui.add(Label::new(look::code(value, look::TEXT)).truncate());
                        ui.end_row();
                    }
                });
        });
    }

    /// A bar for each update. One that takes longer than the `budget` may drop a frame.
    fn plot(&self, ui: &mut Ui, height: f32, budget: f32, worst: f32) {
        let (response, painter) =
            ui.allocate_painter(vec2(ui.available_width(), height), Sense::hover());
        painter.rect_filled(response.rect, 5.0, look::WELL);
        let room = response.rect.shrink(4.0);
        let top = worst.clamp(budget * 1.5, budget * 4.0).max(1.0);
        let level = |millis: f32| room.bottom() - room.height() * (millis / top).min(1.0);
        let (mut bars, width) = (Mesh::default(), room.width() / SAMPLES as f32);
        for (age, &millis) in self.frame_times.iter().rev().enumerate() {
            let right = room.right() - age as f32 * width;
            let bar = Rect::from_x_y_ranges(right - width..=right, level(millis)..=room.bottom());
            let color = if millis > budget {
                look::RED
            } else {
                look::GREEN
            };
            bars.add_colored_rect(bar, color.gamma_multiply(0.75));
        }
        painter.add(bars);
        painter.hline(room.x_range(), level(budget), Stroke::new(1.0, look::TEXT));
        let (corner, text) = (
            pos2(room.left(), room.top()),
            format!("one frame: {budget:.0} ms"),
        );
        painter.text(
            corner,
            Align2::LEFT_TOP,
            text,
            FontId::proportional(11.0),
            look::BRIGHT,
        );
    }
}
