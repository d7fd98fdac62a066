//! The pop-ups of objects and overlays that are open.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{DisplayOptions, Trigger, Widget},
    time::MediaTime,
};

use super::plugin::PluginHost;
use crate::playback::{Inbox, events::DisplayHidden};

/// A thing on screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Object(Entity),
    /// An overlay, and the object that it is on.
    Overlay(Entity, Option<Entity>),
    Display(Trigger),
    Dialog,
    Choice,
    Ad,
}

impl Owner {
    /// The tracked object that it is, or that it is on.
    pub fn object(self) -> Option<Entity> {
        match self {
            Self::Object(object) => Some(object),
            Self::Overlay(_, object) => object,
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Popup {
    pub subject: Owner,
    pub id: String,
    pub trigger: Trigger,
    pub content: Widget,
    pub options: DisplayOptions,
    pub opened: MediaTime,
}

impl Popup {
    pub fn plugin_host(&self) -> PluginHost {
        let object = self.subject.object();
        let slot = format!("{:?}", self.trigger).to_lowercase();
        PluginHost {
            id: self.id.clone(),
            kind: "display",
            slot,
            object,
        }
    }
}

/// At most one for each trigger.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Popups(#[reflect(ignore)] pub Vec<Popup>);

impl Popups {
    pub fn close_where(&mut self, inbox: &mut Inbox, is_over: impl Fn(&Popup) -> bool) {
        for popup in self.0.extract_if(.., |it| is_over(it)) {
            inbox.raise(DisplayHidden::with(popup.id, popup.trigger));
        }
    }
}
