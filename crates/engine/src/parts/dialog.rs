//! The dialog that is open, and those that wait their turn.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{Action, Value, Widget},
    time::MediaTime,
};

use super::plugin::PluginHost;
use crate::playback::events::DialogKind;

/// The id of the button that agrees.
pub const OK: &str = "ok";

pub struct Dialog {
    pub id: String,
    pub kind: DialogKind,
    pub content: Widget,
    pub object: Option<Entity>,
    pub variable: Option<String>,
    /// What has been typed into a prompt.
    pub text: String,
    pub opened: MediaTime,
    /// What opens it again after a save.
    pub opener: Action,
}

impl Dialog {
    pub fn plugin_host(&self) -> PluginHost {
        PluginHost {
            id: self.id.clone(),
            kind: "dialog",
            slot: String::new(),
            object: self.object,
        }
    }
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Dialogs {
    /// The first dialog is open, and the others wait their turn.
    #[reflect(ignore)]
    pub queue: VecDeque<Dialog>,
    /// The dialogs of a save, which open when its first frame is on screen.
    #[reflect(ignore)]
    pub saved: Vec<(Action, Option<String>)>,
    /// Whether playback goes on when the last dialog closes.
    pub resume: bool,
}

impl Dialogs {
    /// The result that the open dialog's OK button or its Cancel button gives.
    pub fn result(&self, agrees: bool) -> Option<Value> {
        let dialog = self.queue.front()?;
        Some(match dialog.kind {
            DialogKind::Prompt if agrees => dialog.text.clone().into(),
            DialogKind::Confirm => agrees.into(),
            DialogKind::Alert => true.into(),
            _ => Value::Null,
        })
    }

    /// Whether a dialog waits for the viewer, so that nothing should move on by itself.
    pub fn is_open(&self) -> bool {
        !self.queue.is_empty()
    }
}
