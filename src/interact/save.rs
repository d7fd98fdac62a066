//! A viewer's progress, as a value that outlives the program and edits of the project.

mod record;
mod restore;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    document::{Action, Map, Project, Value, decode_text},
    playback::VideoPlayer,
    time::{MediaTime, TimeRanges},
};

const VERSION: u32 = 1;

/// Where a viewer is in a project and what they have done there.
///
/// Store it with [`to_json`](Self::to_json), or with serde in any self-describing format.
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::{Save, prelude::*};
/// fn save(players: Players, player: Single<Entity, With<VideoPlayer>>) -> Result {
///     if let Some(save) = players.save(*player) {
///         std::fs::write("progress.json", save.to_json())?;
///     }
///     Ok(())
/// }
///
/// fn resume(mut commands: Commands) -> Result {
///     let save = Save::from_json(std::fs::read("progress.json")?)?;
///     commands.spawn(VideoPlayer::new("story.ron").resuming(save));
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Save(Value);

/// Why some text or data is not a [`Save`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// A newer Kinomat made it.
    #[error(
        "it is a version {0} save, and this Kinomat reads version {VERSION}; a newer Kinomat is needed"
    )]
    Newer(u64),
    /// It is damaged, or is something else.
    #[error("it is not a save: {0}")]
    Corrupt(String),
}

impl Save {
    /// The save as JSON.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.0)
    }

    /// Reads JSON in any common encoding.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, SaveError> {
        let value = serde_json::from_str::<Value>(&decode_text(json.as_ref()));
        value
            .map_err(|error| SaveError::Corrupt(error.to_string()))?
            .try_into()
    }
}

impl TryFrom<Value> for Save {
    type Error = SaveError;

    fn try_from(value: Value) -> Result<Self, SaveError> {
        match value["version"].as_u64() {
            Some(version) if version > VERSION.into() => Err(SaveError::Newer(version)),
            Some(1..) => match Saved::deserialize(&value) {
                Ok(_) => Ok(Self(value)),
                Err(error) => Err(SaveError::Corrupt(error.to_string())),
            },
            _ => Err(SaveError::Corrupt("it has no version".into())),
        }
    }
}

impl From<Save> for Value {
    fn from(save: Save) -> Self {
        save.0
    }
}

impl VideoPlayer {
    /// Takes up where a save left off. `project:restore` says what the project no longer has.
    #[must_use]
    pub fn resuming(self, save: Save) -> Self {
        Self {
            save: Some(save.0),
            ..self
        }
    }
}

/// Version 1. Everything goes by id, so that it survives edits.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Saved {
    version: u32,
    /// Nothing once the film has ended.
    position: Option<Position>,
    path: Vec<String>,
    visits: BTreeMap<String, u32>,
    variables: Map,
    /// The kind of each variable's first value, to notice when an author has changed it.
    kinds: BTreeMap<String, String>,
    timers: BTreeMap<String, SavedTimer>,
    fired: Vec<String>,
    layers: BTreeMap<String, bool>,
    overlays: BTreeMap<String, SavedOverlay>,
    hidden_objects: BTreeMap<String, bool>,
    plugins: Map,
    watched: BTreeMap<String, TimeRanges>,
    /// As text, since not every reader of JSON keeps 64 bits.
    dice: Option<String>,
}

impl Saved {
    pub fn time(&self) -> Option<MediaTime> {
        Some(self.position.as_ref()?.time)
    }

    /// Fits it to a version of its project that is to take over while it plays.
    pub fn hand_on(&mut self, old: &Project, new: &Project) {
        // The author's new first values show wherever the viewer has changed nothing.
        self.variables
            .retain(|id, value| old.variables.get(id) != Some(value));
        let [from, to] = [old, new].map(|it| it.video.as_deref().unwrap_or_default());
        if let Some(ranges) = self.watched.remove(from) {
            self.watched.insert(to.into(), ranges);
        }
        if let Some(position) = self.position.as_mut().filter(|it| it.video == from) {
            position.video = to.into();
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Position {
    video: String,
    time: MediaTime,
    scene: Option<String>,
    /// The time since the scene's start, which still holds if the scene is moved.
    into_scene: MediaTime,
    loops: u32,
    chosen: Option<String>,
    /// Whether the rules have seen this frame, and the rest of the save holds what they did.
    is_handled: bool,
    has_ended: bool,
    roll: f64,
    /// What opens the dialogs that wait for an answer, and the object of each.
    dialogs: Vec<(Action, Option<String>)>,
}

#[derive(Serialize, Deserialize)]
struct SavedTimer {
    running: bool,
    elapsed: MediaTime,
}

#[derive(Serialize, Deserialize)]
struct SavedOverlay {
    shown: Option<bool>,
    position: Option<[f32; 2]>,
    size: Option<[f32; 2]>,
}

fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "nothing",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "text",
        Value::Array(_) => "list",
        Value::Object(_) => "map",
    }
}
