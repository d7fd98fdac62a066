//! Easing, oscillation and placement: everything that moves is a function of time.

use std::f32::consts::TAU;
use std::fmt;

pub type Point = (f32, f32);

pub fn lerp(from: f32, to: f32, amount: f32) -> f32 {
    from + (to - from) * amount
}

pub fn lerp_point(from: Point, to: Point, amount: f32) -> Point {
    (lerp(from.0, to.0, amount), lerp(from.1, to.1, amount))
}

/// Runs evenly from 0 at `start` to 1 at `end`.
pub fn progress(time: f32, start: f32, end: f32) -> f32 {
    ((time - start) / (end - start)).clamp(0.0, 1.0)
}

/// Like [`progress`], but starts and stops gently.
pub fn ease(time: f32, start: f32, end: f32) -> f32 {
    let amount = progress(time, start, end);
    amount * amount * (3.0 - 2.0 * amount)
}

/// Like [`progress`], but starts fast and settles.
pub fn ease_out(time: f32, start: f32, end: f32) -> f32 {
    1.0 - (1.0 - progress(time, start, end)).powi(3)
}

/// Eases up to 1 after `start` and back to 0 by `end`.
pub fn during(time: f32, start: f32, end: f32) -> f32 {
    ease(time, start, start + 0.35) - ease(time, end - 0.35, end)
}

/// Swings between -1 and 1 every `period` seconds; `phase` is in turns.
pub fn wave(time: f32, period: f32, phase: f32) -> f32 {
    ((time / period + phase) * TAU).sin()
}

/// A repeatable source of scatter, so that every frame puts things in the same places.
pub struct Scatter(fastrand::Rng);

impl Scatter {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        lerp(low, high, self.0.f32())
    }
}

/// Where a drawing goes. Drawing and tracking share it, which keeps the tracks exact.
#[derive(Clone, Copy)]
pub struct Place {
    pub x: f32,
    pub y: f32,
    pub scale: f32,
    pub degrees: f32,
}

pub fn at(x: f32, y: f32) -> Place {
    Place {
        x,
        y,
        scale: 1.0,
        degrees: 0.0,
    }
}

impl Place {
    pub fn scaled(self, scale: f32) -> Self {
        Self {
            scale: self.scale * scale,
            ..self
        }
    }

    pub fn turned(self, degrees: f32) -> Self {
        Self {
            degrees: self.degrees + degrees,
            ..self
        }
    }

    /// Moves along the drawing's own axes.
    pub fn moved(self, x: f32, y: f32) -> Self {
        let (x, y) = self.apply((x, y));
        Self { x, y, ..self }
    }

    /// Where a point of the drawing ends up.
    pub fn apply(self, (x, y): Point) -> Point {
        let (sin, cos) = self.degrees.to_radians().sin_cos();
        (
            self.x + self.scale * (x * cos - y * sin),
            self.y + self.scale * (x * sin + y * cos),
        )
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            x,
            y,
            scale,
            degrees,
        } = self;
        write!(out, "translate({x} {y}) rotate({degrees}) scale({scale})")
    }
}
