//! An event on its way from where it happened to the rules and the host.

use std::{borrow::Cow, sync::Arc};

use bevy_ecs::prelude::*;
use kinomat_format::document::{Known, Map, Unchecked, Value, pattern_matches};
use serde_json::json;

use super::{
    events::{CustomEvent, DESCRIPTIONS, FIELDS, NAMES, PlayerEvent, RequestFailed},
    inbox::Stamp,
};
use crate::backend::{Picture, RequestError};

/// The name of the event that [`PictureCaptured`] stands for.
pub const CAPTURE: &str = "playback:capture";

/// Something that is done in the host's world on behalf of a player.
pub type Delivery = Box<dyn FnOnce(&mut Commands, Entity) + Send + Sync>;

/// An event that does not yet know its player or its frame.
pub struct PendingEvent {
    name: Cow<'static, str>,
    data: Value,
    /// Triggers the typed event, if there is one.
    trigger: Option<Delivery>,
}

/// The frame on screen has been captured. The platform turns the picture into an image of its own.
#[derive(EntityEvent)]
pub struct PictureCaptured {
    pub entity: Entity,
    pub picture: Arc<dyn Picture>,
}

impl PendingEvent {
    pub(crate) fn new(
        name: impl Into<Cow<'static, str>>,
        data: Value,
        trigger: impl FnOnce(&mut Commands, Entity) + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            data,
            trigger: Some(Box::new(trigger)),
        }
    }

    pub fn action(name: &str, arguments: Map) -> Self {
        Self {
            name: format!("action:{name}").into(),
            data: arguments.into(),
            trigger: None,
        }
    }

    /// Data that is not a map goes under `value`, so that rules can always ask for `event.id`.
    pub fn custom(name: String, data: Value) -> Self {
        let map = match data.clone() {
            Value::Null => Map::new().into(),
            map @ Value::Object(_) => map,
            value => json!({ "value": value }),
        };
        Self::new(format!("custom:{name}"), map, |commands, entity| {
            commands.trigger(CustomEvent { entity, name, data });
        })
    }

    pub(crate) fn capture(picture: Arc<dyn Picture>) -> Self {
        let (width, height) = picture.display_size();
        let size = json!({"width": width, "height": height});
        Self::new(CAPTURE, size, |commands, entity| {
            commands.trigger(PictureCaptured { entity, picture });
        })
    }

    pub(crate) fn stamped(&self, entity: Entity, stamp: Stamp) -> PlayerEvent {
        PlayerEvent {
            entity,
            name: self.name.clone(),
            frame: stamp.frame,
            time: stamp.time,
            clock: stamp.clock,
            data: self.data.clone(),
        }
    }

    pub(crate) fn publish(self, commands: &mut Commands, player: Entity, stamp: Stamp) {
        commands.write_message(self.stamped(player, stamp));
        if let Some(trigger) = self.trigger {
            trigger(commands, player);
        }
    }
}

impl From<RequestError> for PendingEvent {
    fn from(error: RequestError) -> Self {
        RequestFailed::with(error.url, error.status, error.message)
    }
}

/// The names of all events but `action:*` and `custom:*`, for checking the patterns in a file.
pub fn known_events(unchecked: Unchecked) -> Known<'static> {
    Known {
        events: NAMES,
        unchecked,
    }
}

/// The name of each event of the table, and what has happened when it is raised.
pub fn described_events() -> impl Iterator<Item = (&'static str, &'static str)> {
    DESCRIPTIONS.iter().map(|(name, text)| (*name, text.trim()))
}

/// The fields of all the events that fit a pattern. `None` if some of them can have any.
pub fn event_fields(pattern: &str) -> Option<Vec<&'static str>> {
    let family = pattern.split(':').next()?;
    if family.contains('*') || ["action", "custom"].contains(&family) {
        return None;
    }
    let all = NAMES.iter().zip(FIELDS);
    let mut fitting = all
        .filter(|(name, _)| pattern_matches(pattern, name))
        .peekable();
    fitting.peek()?;
    Some(fitting.flat_map(|(_, fields)| *fields).copied().collect())
}
