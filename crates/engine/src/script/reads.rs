//! What a script can read, and a record of what one run of it did read.

use bevy_ecs::prelude::*;
use bevy_math::Rect;
use kinomat_format::document::Value;

/// The variables that every script has.
pub const NAMES: [&str; 8] = [
    "vars", "timers", "player", "prefs", "event", "object", "config", "holder",
];

/// A map such as `vars`, whose fields are looked up in the world when a script asks for them.
#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Variables,
    Timers,
    Player,
    Preferences,
}

/// What one run of a script read, besides its event, its settings and its state.
#[derive(Default)]
pub struct Reads {
    pub fields: Vec<(Namespace, String, Value)>,
    /// The object and how it stood, unless the script cannot have asked about that.
    pub pose: Option<(Entity, Pose)>,
    /// Whether it read something that is not noted here.
    pub is_incomplete: bool,
}

/// An object's rect and confidence.
pub type Pose = (Option<Rect>, f32);

/// Whether code may ask for something of `object` that changes. It errs towards yes.
pub fn may_read_pose(code: &str) -> bool {
    const FIXED: [&str; 4] = [".id", ".label", ".groups", ".data"];

    let mut uses = code.split("object").skip(1);
    uses.any(|rest| !FIXED.iter().any(|field| rest.starts_with(field)))
}
