//! What the pointer and the keyboard are on. `input` sets it, and it decides how widgets look.

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_reflect::prelude::*;
use kinomat_format::time::MediaTime;

use super::{
    screen::Screen,
    targets::{Target, TargetId},
};
use crate::{
    parts::{OK, Owner},
    playback::events::ClickButton,
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Pointer {
    pub position: Option<Vec2>,
    #[reflect(ignore)]
    pub hovered: Option<TargetId>,
    #[reflect(ignore)]
    pub press: Option<Press>,
    /// The last click's place, time and count.
    #[reflect(ignore)]
    pub last_click: Option<(Option<TargetId>, ClickButton, MediaTime, u32)>,
}

pub struct Press {
    pub target: Option<Target>,
    pub button: ClickButton,
    pub position: Vec2,
}

impl Pointer {
    pub fn pressed(&self) -> Option<&TargetId> {
        Some(&self.press.as_ref()?.target.as_ref()?.spot)
    }
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Focus {
    #[reflect(ignore)]
    pub spot: Option<TargetId>,
    /// Whether keys moved it there, so that it needs a ring.
    pub is_shown: bool,
    /// In a text field, how many letters stand after the caret.
    pub letters_after: usize,
    /// What has been typed into a field for a number, whose variable holds only the value.
    pub draft: Option<String>,
    /// Whether the next text that is typed replaces all that is in the field.
    pub is_all_selected: bool,
}

impl Focus {
    pub fn on(spot: Option<TargetId>, is_shown: bool) -> Self {
        Self {
            spot,
            is_shown,
            letters_after: 0,
            draft: None,
            is_all_selected: false,
        }
    }

    pub fn target<'a>(&self, screen: &'a Screen) -> Option<&'a Target> {
        let spot = self.spot.as_ref()?;
        screen.targets.iter().find(|target| target.spot == *spot)
    }

    /// Moves into an open dialog, so that it can be typed into or agreed to at once.
    pub fn enter_dialog(&mut self, screen: &Screen) {
        if !screen.is_modal || self.target(screen).is_some() {
            return;
        }
        let controls = || {
            screen
                .targets
                .iter()
                .filter_map(|it| Some((&it.spot, it.control.as_ref()?)))
        };
        let field = controls().find(|(_, control)| control.field.is_some());
        let agreement = || controls().find(|(_, control)| control.id.as_deref() == Some(OK));
        // When the control that had the focus has gone, as an answered option does, the next takes
        // it. Otherwise nothing is picked for the viewer, so that a stray Space answers no
        // question.
        let was_in_dialog = self
            .spot
            .as_ref()
            .is_some_and(|it| it.owner == Owner::Dialog);
        let first = || {
            controls()
                .next()
                .filter(|_| was_in_dialog || controls().count() == 1)
        };
        let spot = field
            .or_else(agreement)
            .or_else(first)
            .map(|(spot, _)| spot.clone());
        *self = Self::on(spot, was_in_dialog && self.is_shown);
    }

    /// Whether the next key would go to a text field.
    pub fn is_editing(&mut self, screen: &Screen) -> bool {
        self.enter_dialog(screen);
        self.target(screen).is_some_and(Target::is_field)
    }

    /// The caret's byte offset in a field's text, if the field has the focus.
    pub fn caret_in(&self, field: &TargetId, text: &str) -> Option<usize> {
        let after = text
            .chars()
            .rev()
            .take(self.letters_after)
            .map(char::len_utf8)
            .sum::<usize>();
        (self.spot.as_ref() == Some(field)).then_some(text.len() - after)
    }
}
