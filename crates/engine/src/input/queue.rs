//! What goes into input handling, and what it leaves for the runtime.

use std::{collections::VecDeque, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_reflect::prelude::*;
use kinomat_format::document::{Trigger, Value};

use crate::{
    parts::Owner,
    playback::{Cause, events::ClickButton},
    script::InstanceKey,
};

/// What the viewer did. Points are in the picture's coordinates.
#[derive(Clone, Debug)]
pub enum Input {
    Move(Vec2),
    Leave,
    Press(ClickButton),
    Release(ClickButton),
    /// A key by its canonical name, and the text that it types.
    Key(String, Option<String>),
    Text(String),
    /// The wheel, as the distance to scroll down.
    Scroll(f32),
}

impl Input {
    pub(crate) fn moves(&self, from: Option<Vec2>) -> Option<Vec2> {
        match *self {
            Self::Move(point) => Some(point),
            Self::Leave => None,
            _ => from,
        }
    }
}

/// What the viewer has done to a player since the last update.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Inputs {
    #[reflect(ignore)]
    pub queue: Vec<Input>,
    /// Keeps what moves under a still pointer from being hovered, for recordings.
    pub is_hover_held: bool,
    /// Where the pointer was left. It is followed also while the player loads or takes no input.
    pub(crate) resting: Option<Vec2>,
    /// The inputs of this update that have yet to be handled.
    #[reflect(ignore)]
    pub(crate) unhandled: VecDeque<Input>,
    /// Whether this update is to end by finding what is under the pointer.
    pub(crate) must_refresh_hover: bool,
    /// What the last input has left to do, each with its cause.
    #[reflect(ignore)]
    pub(crate) follow_ups: Vec<(FollowUp, Cause)>,
}

/// An answer to an input that runs scripts, or that must come after one which does.
pub enum FollowUp {
    /// Calls a plugin's `on_click` with the id of a widget.
    ClickPlugin(Arc<InstanceKey>, String),
    OpenPopup(Owner, Trigger),
    /// Stores what was typed into a text field.
    SetVariable(String, Value),
    /// Closes the open dialog with the answer of one of its controls.
    Answer(Value),
}
