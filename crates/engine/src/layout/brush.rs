//! The opacity, shift and zoom of what is drawn next, and how transitions set them.

use bevy_ecs::prelude::*;
use bevy_math::prelude::*;
use kinomat_format::document::{Blend, Side, Transition};

/// What applies to all that is drawn next.
#[derive(Clone, Copy)]
pub struct Brush {
    pub opacity: f32,
    pub shift: Vec2,
    /// A centre, and the scale about it.
    pub zoom: (Vec2, f32),
    pub blending: Option<(Entity, Blend)>,
    /// Whether it can be pointed at.
    pub is_live: bool,
}

impl Brush {
    pub const PLAIN: Self = Self {
        opacity: 1.0,
        shift: Vec2::ZERO,
        zoom: (Vec2::ZERO, 1.0),
        blending: None,
        is_live: true,
    };

    /// As a transition has it when a thing is `progress` of the way in.
    pub fn during(self, transition: Transition, progress: f32, centre: Vec2, unit: f32) -> Self {
        let eased = EaseFunction::CubicOut.sample_clamped(progress);
        let faded = Self {
            opacity: self.opacity * eased,
            ..self
        };
        match transition {
            Transition::Fade(_) => Self {
                opacity: self.opacity * progress.clamp(0.0, 1.0),
                ..self
            },
            Transition::Pop(_) => Self {
                zoom: (
                    centre,
                    0.6.lerp(1.0, EaseFunction::BackOut.sample_clamped(progress)),
                ),
                ..faded
            },
            Transition::Slide(side, _) => Self {
                shift: direction(side) * 64.0 * unit * (1.0 - eased),
                ..faded
            },
        }
    }
}

pub fn direction(side: Side) -> Vec2 {
    match side {
        Side::Above => Vec2::NEG_Y,
        Side::Below => Vec2::Y,
        Side::Left => Vec2::NEG_X,
        Side::Right => Vec2::X,
        Side::Center | Side::Over => Vec2::ZERO,
    }
}
