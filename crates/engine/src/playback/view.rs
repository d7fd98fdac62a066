//! How a player is looked at. None of it changes what plays.

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_reflect::prelude::*;
use kinomat_format::document::ViewMode;

use super::{
    events::{FullscreenChanged, PipChanged, TheaterChanged},
    inbox::Inbox,
    raised::PendingEvent,
    state::Playback,
};

pub const MOST_ZOOM: f64 = 32.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zoom {
    pub zoom: f64,
    /// The point of the picture that is in the middle, from 0 to 1.
    pub centre: Vec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self {
            zoom: 1.0,
            centre: Vec2::splat(0.5),
        }
    }
}

impl Playback {
    /// How much the picture is enlarged; 1 is as its [`fit`](Self::fit) has it.
    pub fn zoom(&self) -> f64 {
        self.view.zoom
    }

    /// Whether the player has been asked to be shown in this way.
    pub fn is_in(&self, mode: ViewMode) -> bool {
        self.modes.contains(&mode)
    }

    pub(crate) fn set_zoom(&mut self, zoom: f64) -> Result<(), String> {
        if zoom.is_nan() {
            return Err("the zoom is not a number".into());
        }
        self.view.zoom = zoom.clamp(1.0, MOST_ZOOM);
        if self.view.zoom == 1.0 {
            self.view = Zoom::default();
        }
        Ok(())
    }

    pub(crate) fn pan_to(&mut self, centre: Vec2) {
        self.view.centre = centre.clamp(Vec2::ZERO, Vec2::ONE);
    }

    /// Fullscreen and picture-in-picture each end the other.
    pub(crate) fn set_mode(&mut self, inbox: &mut Inbox, mode: ViewMode, on: bool) {
        if self.is_in(mode) == on {
            return;
        }
        let (event, rival): (fn(bool) -> PendingEvent, _) = match mode {
            ViewMode::Fullscreen => (FullscreenChanged::with, Some(ViewMode::Pip)),
            ViewMode::Pip => (PipChanged::with, Some(ViewMode::Fullscreen)),
            ViewMode::Theater => (TheaterChanged::with, None),
            _ => return,
        };
        if let Some(rival) = rival.filter(|_| on) {
            self.set_mode(inbox, rival, false);
        }
        self.modes.retain(|&other| other != mode);
        self.modes.extend(on.then_some(mode));
        inbox.raise(event(on));
    }
}

/// The size in pixels at which the platform shows a player, if it does.
#[derive(Component, Clone, Copy, Default, PartialEq, Reflect)]
#[reflect(Component)]
pub struct Viewport(pub Option<Vec2>);
