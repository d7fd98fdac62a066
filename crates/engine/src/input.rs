//! Turns the pointer and the keys into events and actions.
//!
//! A platform puts what the viewer does into a player's [`Inputs`], in the picture's coordinates.
//! The systems here test each input against the [`Screen`](crate::layout::Screen) that was last
//! drawn, move the hover and the focus, and put events and actions into the player's inbox.
//!
//! Some answers need a script to run, such as a click on a plugin's button. Those are left as
//! [`FollowUp`]s, which `runtime` carries out before the next input is taken.

mod handler;
mod keyboard;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;

use crate::playback::{KinomatSystems, VideoPlayer};

pub(crate) use handler::{collect_inputs, handle_inputs, refresh_hover};
pub(crate) use pointer::hover_event;
pub(crate) use queue::FollowUp;
pub use queue::{Input, Inputs};
pub use shortcuts::{KeyBindings, ParseKeyError, Requests, Shortcut};

#[cfg(feature = "picking")]
mod picking;
mod pointer;
mod queue;
mod scrolling;
mod shortcuts;
mod text_field;

/// In [`KinomatSystems::Input`]: takes what the platform has put into each player's [`Inputs`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct HandleInput;

/// In [`HandleInput`]: answers the inputs. A recording runs before it and after it.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct TakeInputs;

pub fn plugin(app: &mut App) {
    app.register_required_components::<VideoPlayer, Inputs>()
        .configure_sets(Update, HandleInput.in_set(KinomatSystems::Input))
        .configure_sets(Update, TakeInputs.in_set(HandleInput));
}
