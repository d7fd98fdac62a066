//! The state of the active scene's choice.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::{Choice, ChoiceOption};

/// How the active scene's choice stands. Options are given by index.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct ChoiceState {
    /// The options on screen. There are none before the choice is shown.
    pub offered: Vec<usize>,
    pub made: Option<usize>,
}

impl ChoiceState {
    /// A scene that loops while it waits keeps its choice open; one that was made is asked anew.
    pub fn repeat(&mut self) {
        if self.made.is_some() {
            *self = Self::default();
        }
    }

    pub fn is_open(&self) -> bool {
        !self.offered.is_empty() && self.made.is_none()
    }

    /// The option that is taken when time runs out.
    pub fn default_of<'a>(&self, choice: &'a Choice) -> Option<&'a ChoiceOption> {
        let mut offered = self.offered.iter().map(|&index| &choice.options[index]);
        offered.find(|option| choice.default.as_deref() == Some(&option.id))
    }
}
