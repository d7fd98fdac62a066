//! A viewer's progress, as a value that outlives the program and edits of the project.

use std::collections::BTreeMap;

use kinomat_format::{
    document::{Action, Map, Project, Value, decode_text},
    time::{MediaTime, TimeRanges},
};
use serde::{Deserialize, Serialize};

use crate::{
    parts::Answer,
    playback::{SavedItem, VideoPlayer},
};

pub const SAVE_VERSION: u32 = 1;

/// Where a viewer is in a project and what they have done there.
///
/// Store it with [`to_json`](Self::to_json), or with serde in any self-describing format.
///
/// ```
/// # use {bevy_app::prelude::*, bevy_ecs::prelude::*, tracing::info};
/// # use kinomat_engine::{host::*, playback::VideoPlayer, save::Save};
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
pub struct Save(pub(crate) Value);

/// Why some text or data is not a [`Save`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// A newer Kinomat made it.
    #[error(
        "it is a version {0} save, and this Kinomat reads version {SAVE_VERSION}; a newer Kinomat is needed"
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
            Some(version) if version > SAVE_VERSION.into() => Err(SaveError::Newer(version)),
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
pub struct Saved {
    pub version: u32,
    /// `None` once the film has ended.
    pub position: Option<SavedPosition>,
    pub path: Vec<String>,
    pub visits: BTreeMap<String, u32>,
    pub variables: Map,
    /// The kind of each variable's first value, to notice when an author has changed it.
    pub kinds: BTreeMap<String, String>,
    pub timers: BTreeMap<String, SavedTimer>,
    pub fired: Vec<String>,
    pub layers: BTreeMap<String, bool>,
    pub overlays: BTreeMap<String, SavedOverlay>,
    pub hidden_objects: BTreeMap<String, bool>,
    pub plugins: Map,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub answers: BTreeMap<String, Answer>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_complete: bool,
    /// The item of a playlist that all the rest is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<SavedItem>,
    pub watched: BTreeMap<String, TimeRanges>,
    /// As text, since not every reader of JSON keeps 64 bits.
    #[serde(rename = "dice")]
    pub rng: Option<String>,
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
pub struct SavedPosition {
    pub video: String,
    pub time: MediaTime,
    pub scene: Option<String>,
    /// The time since the scene's start, which still holds if the scene is moved.
    pub into_scene: MediaTime,
    pub loops: u32,
    pub chosen: Option<String>,
    /// Whether the rules have seen this frame, and the rest of the save holds what they did.
    pub is_handled: bool,
    pub has_ended: bool,
    pub roll: f64,
    /// What opens the dialogs that wait for an answer, and the object of each.
    pub dialogs: Vec<(Action, Option<String>)>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedTimer {
    pub running: bool,
    pub elapsed: MediaTime,
}

#[derive(Serialize, Deserialize)]
pub struct SavedOverlay {
    pub shown: Option<bool>,
    pub position: Option<[f32; 2]>,
    pub size: Option<[f32; 2]>,
}

pub fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "nothing",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "text",
        Value::Array(_) => "list",
        Value::Object(_) => "map",
    }
}
