//! Draws what is dragged to the picture's middle and edges, and to those of its neighbours.

use bevy_egui::egui::{Rect, Stroke};

use super::Canvas;
use crate::ui::look;

/// On the screen.
const REACH: f32 = 6.0;

/// The places across, and those down.
#[derive(Default)]
pub(super) struct Guides([Vec<f32>; 2]);

impl Guides {
    pub fn of(rects: impl Iterator<Item = Rect>) -> Self {
        let rects = Vec::from_iter(rects);
        let places = |axis| {
            rects
                .iter()
                .flat_map(|it| [it.min[axis], it.center()[axis], it.max[axis]])
                .collect()
        };
        Self([0, 1].map(places))
    }

    /// A shift near the given one that puts one of some `edges` on a guide, which is then drawn.
    pub fn snap(&self, canvas: &Canvas, axis: usize, edges: &[f32], shift: f32) -> f32 {
        let reach = REACH / canvas.to_screen.scale()[axis];
        let pairs = self.0[axis]
            .iter()
            .flat_map(|&guide| edges.iter().map(move |edge| (guide, guide - edge)));
        let distance = |it: &(f32, f32)| (it.1 - shift).abs();
        let nearest = pairs
            .filter(|it| distance(it) <= reach)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some((guide, snapped)) = nearest else {
            return shift;
        };
        let mut line = *canvas.to_screen.from();
        (line.min[axis], line.max[axis]) = (guide, guide);
        let line = canvas.to_screen.transform_rect(line);
        canvas
            .painter
            .line_segment([line.min, line.max], Stroke::new(1.0, look::BLUE));
        snapped
    }
}
