//! A viewer's progress, as a value that outlives the program and edits of the project.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    choices::Decision,
    host::Players,
    objects::TrackedObject,
    overlays::{LayerState, OverlayState},
    plugins::Instances,
    production::Roll,
    rules::RuleState,
    scenes::{SceneState, Story},
    script::Dice,
    stage::Stage,
    timers::TimerState,
    variables::Variable,
};
use crate::{
    document::{Map, Value},
    playback::{
        Arrival, Destination, Jump, Playback, Status, VideoPlayer, events::ProjectRestored,
    },
    time::{MediaTime, TimeRanges},
};

const VERSION: u32 = 1;

/// Where a viewer is in a project and what they have done there.
///
/// Take one with [`Players::save`] and give it to [`VideoPlayer::resuming`]. It can be stored
/// with [`to_json`](Self::to_json), or with serde in any self-describing format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Save(Value);

/// Why some text or data is not a [`Save`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// A newer Kinomat made it.
    #[error("it is a version {0} save, and this Kinomat reads version {VERSION}")]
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
        let value = serde_json::from_str::<Value>(&crate::document::decode_text(json.as_ref()));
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

#[derive(Serialize, Deserialize)]
struct Position {
    video: String,
    time: MediaTime,
    scene: Option<String>,
    /// The time since the scene's start, which still holds if the scene is moved.
    into_scene: MediaTime,
    loops: u32,
    chosen: Option<String>,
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

impl Players<'_, '_> {
    /// The viewer's progress. Nothing until the player is ready.
    pub fn save(&self, player: Entity) -> Option<Save> {
        let (running, playback, preferences, story, decision, instances, dice) =
            self.running.get(player).ok()?;
        let (production, media) = (&running.0, playback.media.as_ref()?);
        let scene_id = |scene: usize| production.project.scenes[scene].id.to_string();
        let (video, _) = playback
            .videos
            .iter()
            .find(|(_, it)| std::sync::Arc::ptr_eq(&it.media, media))?;
        let chosen = story.active.zip(decision.made).and_then(|(scene, option)| {
            Some(
                production.project.scenes[scene].choice.as_ref()?.options[option]
                    .id
                    .to_string(),
            )
        });
        let position = (playback.status != Status::Ended).then(|| Position {
            video: video.clone(),
            time: playback.time,
            scene: story.active.map(scene_id),
            into_scene: playback.time
                - story
                    .active
                    .map_or(playback.time, |it| production.spans[it].time.start),
            loops: story.loops,
            chosen,
        });
        let saved = match preferences.limit_storage {
            true => Saved {
                version: VERSION,
                position,
                ..default()
            },
            false => Saved {
                version: VERSION,
                position,
                path: story.path.iter().copied().map(scene_id).collect(),
                visits: collect(&production.scenes, &self.scenes, |it| {
                    Some(it.visits).filter(|&n| n > 0)
                }),
                variables: (collect(&production.variables, &self.variables, |it| {
                    Some(it.value.clone())
                })
                .into_iter())
                .filter(|(id, _)| production.project.variables.contains_key(id))
                .collect(),
                timers: collect(&production.timers, &self.timers, |it| {
                    Some(SavedTimer {
                        running: it.running,
                        elapsed: it.elapsed,
                    })
                }),
                fired: collect(&production.rules, &self.rules, |it| {
                    it.is_spent.then_some(())
                })
                .into_keys()
                .collect(),
                layers: collect(&production.layers, &self.layers, |it| it.switched),
                overlays: collect(&production.overlays, &self.overlays, |it| {
                    let (position, size) = (it.position.map(Into::into), it.size.map(Into::into));
                    (*it != OverlayState::default()).then_some(SavedOverlay {
                        shown: it.forced,
                        position,
                        size,
                    })
                }),
                hidden_objects: collect(&production.objects, &self.objects, |it| {
                    it.hidden_by_action
                }),
                plugins: instances.states(),
                watched: playback
                    .videos
                    .iter()
                    .map(|(name, it)| (name.clone(), it.ranges.clone()))
                    .collect(),
                dice: Some(dice.state().to_string()),
            },
        };
        serde_json::to_value(saved).ok().map(Save)
    }
}

fn collect<C: Component, T>(
    roll: &Roll,
    parts: &Query<&C>,
    pick: impl Fn(&C) -> Option<T>,
) -> BTreeMap<String, T> {
    roll.by_id()
        .filter_map(|(id, part)| Some((id.clone(), pick(parts.get(part).ok()?)?)))
        .collect()
}

impl Stage<'_> {
    /// Restores what the project still has a place for. Returns where playback is to begin.
    pub(super) fn restore(&mut self, saved: Saved) -> Option<Jump> {
        let production = self.production.clone();
        let mut missing = Vec::new();
        let mut find = |roll: &Roll, id: &str| {
            let part = roll.get(id);
            missing.extend(part.is_none().then(|| format!("{} `{id}`", roll.kind)));
            part
        };

        self.own_mut::<Story>().path = (saved.path.iter())
            .filter_map(|id| find(&production.scenes, id).and(production.scenes.index_of(id).ok()))
            .collect();
        for (id, visits) in saved.visits {
            if let Some(scene) = find(&production.scenes, &id) {
                self.part_mut::<SceneState>(scene).visits = visits;
            }
        }
        let mut unfit = Vec::new();
        for (id, value) in saved.variables {
            match (find(&production.variables, &id), self.admit(&id, value)) {
                (Some(variable), Ok(value)) => self.part_mut::<Variable>(variable).value = value,
                (Some(_), Err(_)) => unfit.push(format!("the value of variable `{id}`")),
                (None, _) => {}
            }
        }
        for timer in production
            .project
            .timers
            .iter()
            .filter(|it| it.running && !saved.timers.contains_key(&*it.id))
        {
            drop(self.run_timer(&timer.id, true));
        }
        for (id, SavedTimer { running, elapsed }) in saved.timers {
            if let Some(timer) = find(&production.timers, &id) {
                *self.part_mut(timer) = TimerState { running, elapsed };
            }
        }
        for rule in saved
            .fired
            .iter()
            .filter_map(|id| find(&production.rules, id))
        {
            self.part_mut::<RuleState>(rule).is_spent = true;
        }
        for (id, active) in saved.layers {
            if let Some(layer) = find(&production.layers, &id) {
                self.part_mut::<LayerState>(layer).switched = Some(active);
            }
        }
        for (
            id,
            SavedOverlay {
                shown,
                position,
                size,
            },
        ) in saved.overlays
        {
            if let Some(overlay) = find(&production.overlays, &id) {
                let (position, size) = (position.map(Into::into), size.map(Into::into));
                *self.part_mut(overlay) = OverlayState {
                    forced: shown,
                    position,
                    size,
                };
            }
        }
        for (id, hidden) in saved.hidden_objects {
            if let Some(object) = find(&production.objects, &id) {
                self.part_mut::<TrackedObject>(object).hidden_by_action = Some(hidden);
            }
        }
        missing.append(&mut unfit);
        missing.extend(
            self.own_mut::<Instances>()
                .restore(saved.plugins, &production),
        );
        for (name, ranges) in saved.watched {
            match self.own_mut::<Playback>().videos.get_mut(&name) {
                Some(video) => video.ranges = ranges,
                None => missing.push(format!("video `{name}`")),
            }
        }
        if let Some(state) = saved.dice.and_then(|state| state.parse().ok()) {
            *self.own_mut() = Dice::new(state);
        }

        let jump = saved.position.and_then(|position| {
            let jump = self.return_to(position);
            missing.extend(jump.is_none().then(|| "the position".to_owned()));
            jump
        });
        missing.sort();
        missing.dedup();
        self.raise(ProjectRestored::with(missing));
        jump
    }

    fn return_to(&mut self, position: Position) -> Option<Jump> {
        let production = self.production.clone();
        let Some(id) = position.scene else {
            let media = &self.own::<Playback>().videos.get(&position.video)?.media;
            let to = Destination::at(media, position.time);
            return (position.time < media.duration()).then(|| Jump::new(to, Arrival::Start(None)));
        };
        let scene = production.scenes.index_of(&id).ok()?;
        let span = &production.spans[scene];
        let mut options = production.project.scenes[scene]
            .choice
            .iter()
            .flat_map(|it| &it.options);
        let made = options.position(|option| position.chosen.as_deref() == Some(&option.id));
        *self.own_mut() = Decision {
            offered: made.into_iter().collect(),
            made,
        };
        let story = self.own_mut::<Story>();
        (story.loops, story.is_restored) = (position.loops, true);
        let time = span.time.start + position.into_scene;
        let to = if span.time.contains(&time) {
            Destination::at(&span.media, time)
        } else {
            span.opening()
        };
        Some(Jump::new(to, Arrival::Start(Some(scene))))
    }
}
