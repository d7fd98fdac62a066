//! Keys that control the player, where the project has no use for them.

use bevy_ecs::{prelude::*, query::QueryData};
use bevy_reflect::prelude::*;
use kinomat_format::document::{Action, ViewMode, canonical_key};

use crate::playback::{Cause, Inbox, Item, Playback};

/// What a key does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shortcut {
    /// Runs an action as the viewer.
    Action(Action),
    /// Seeks by so many seek steps, or turns one page.
    Skip(f64),
    /// Takes the next speed of the list.
    Faster,
    /// Takes the speed before.
    Slower,
    /// Enlarges the picture by a factor.
    Zoom(f64),
    /// Closes a menu, or else leaves fullscreen or picture-in-picture.
    Dismiss,
    /// Shows or hides the list of keys.
    Help,
    /// Shows or hides the inspector.
    Inspector,
    /// Ends the app, if the controls own its window.
    Quit,
}

impl From<Action> for Shortcut {
    fn from(action: Action) -> Self {
        Self::Action(action)
    }
}

/// A key that [`KeyBindings`] does not know.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseKeyError(String);

/// The keys that control a player. A text field, a choice and the project's own rules come first.
///
/// ```
/// # use {kinomat_engine::input::KeyBindings, kinomat_format::document::Action};
/// let mut keys = KeyBindings::default();
/// keys.bind("Ctrl+R", Action::Reload)?;
/// keys.unbind("Q")?;
/// # Ok::<(), kinomat_engine::input::ParseKeyError>(())
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[type_path = "kinomat::interact::shortcuts"]
pub struct KeyBindings {
    #[reflect(ignore)]
    keys: Vec<(String, Shortcut)>,
    /// The controls' own, if there are any.
    #[doc(hidden)]
    pub seek_step: f64,
    #[doc(hidden)]
    pub speeds: Vec<f64>,
}

impl Default for KeyBindings {
    fn default() -> Self {
        use {
            Shortcut::{Dismiss, Faster, Help, Inspector, Quit, Skip, Slower, Zoom},
            kinomat_format::document::Action::*,
        };

        let act = Shortcut::Action;
        let keys = [
            ("Space", act(TogglePlay)),
            ("K", act(TogglePlay)),
            ("Left", Skip(-0.5)),
            ("Right", Skip(0.5)),
            ("J", Skip(-1.0)),
            ("Shift+Left", Skip(-1.0)),
            ("L", Skip(1.0)),
            ("Shift+Right", Skip(1.0)),
            (",", act(StepBack)),
            (".", act(StepForward)),
            ("Home", act(SeekToFraction(0.0))),
            ("End", act(SeekToFraction(1.0))),
            ("<", Slower),
            (">", Faster),
            ("PageUp", Skip(-6.0)),
            ("PageDown", Skip(6.0)),
            ("Shift+P", act(PlaylistPrevious)),
            ("Shift+N", act(PlaylistNext)),
            ("Up", act(ChangeVolume(0.1))),
            ("Down", act(ChangeVolume(-0.1))),
            ("M", act(ToggleMute)),
            ("C", act(ToggleSubtitles)),
            ("F", act(ToggleViewMode(ViewMode::Fullscreen))),
            ("T", act(ToggleViewMode(ViewMode::Theater))),
            ("P", act(ToggleViewMode(ViewMode::Pip))),
            ("+", Zoom(1.25)),
            ("=", Zoom(1.25)),
            ("-", Zoom(0.8)),
            ("Escape", Dismiss),
            ("?", Help),
            ("F12", Inspector),
            ("Q", Quit),
        ];
        let named = keys.map(|(key, shortcut)| (key.to_owned(), shortcut));
        let tenths = (0..10).map(|it| (it.to_string(), act(SeekToFraction(f64::from(it) / 10.0))));
        Self {
            keys: named.into_iter().chain(tenths).collect(),
            ..Self::none()
        }
    }
}

impl KeyBindings {
    /// No key does anything.
    pub fn none() -> Self {
        Self {
            keys: Vec::new(),
            seek_step: 10.0,
            speeds: vec![0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0],
        }
    }

    /// Has a key, such as `"K"` or `"Shift+Left"`, do this instead of what it did.
    pub fn bind(&mut self, key: &str, shortcut: impl Into<Shortcut>) -> Result<(), ParseKeyError> {
        self.unbind(key)?;
        self.keys
            .push((canonical_key(key).map_err(ParseKeyError)?, shortcut.into()));
        Ok(())
    }

    /// Has a key do nothing.
    pub fn unbind(&mut self, key: &str) -> Result<(), ParseKeyError> {
        let key = canonical_key(key).map_err(ParseKeyError)?;
        self.keys.retain(|(bound, _)| *bound != key);
        Ok(())
    }

    /// With Up, Down, Page Up and Page Down moving the `Feed` that the player is an item of.
    #[must_use]
    pub fn for_feed(mut self) -> Self {
        for (key, action) in [
            ("Up", Action::PlaylistPrevious),
            ("PageUp", Action::PlaylistPrevious),
            ("Down", Action::PlaylistNext),
            ("PageDown", Action::PlaylistNext),
        ] {
            self.bind(key, action).expect("these are names of keys");
        }
        self
    }

    /// Each key with what it does.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Shortcut)> {
        self.keys.iter().map(|(key, shortcut)| (&**key, shortcut))
    }

    /// The action that a shortcut comes to as things stand, unless it is one for the controls.
    fn action_of(&self, shortcut: &Shortcut, playback: &Playback, inbox: &Inbox) -> Option<Action> {
        // A key can be pressed again before its first press has been carried out.
        let (mut rate, mut zoom) = (playback.rate, playback.zoom());
        for (item, _) in &inbox.items {
            match *item {
                Item::Action(Action::SetRate(waiting)) => rate = waiting,
                Item::Action(Action::SetZoom(waiting)) => zoom = waiting,
                _ => {}
            }
        }
        let speeds = self.speeds.iter().copied();
        let has_pages = playback.media.as_ref().is_some_and(|it| it.has_pages());
        let or_same = |other: Option<f64>| Action::SetRate(other.unwrap_or(rate));
        Some(match *shortcut {
            Shortcut::Action(ref action) => action.clone(),
            Shortcut::Skip(..0.0) if has_pages => Action::StepBack,
            Shortcut::Skip(_) if has_pages => Action::StepForward,
            Shortcut::Skip(steps) => Action::SeekBy(steps * self.seek_step),
            Shortcut::Faster => or_same(speeds.filter(|&it| it > rate).reduce(f64::min)),
            Shortcut::Slower => or_same(speeds.filter(|&it| it < rate).reduce(f64::max)),
            Shortcut::Zoom(factor) => Action::SetZoom(zoom * factor),
            _ => return None,
        })
    }
}

/// What the viewer has done that a player's controls answer. They empty it.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Requests {
    #[reflect(ignore)]
    pub shortcuts: Vec<Shortcut>,
    /// The viewer's own, which have been carried out.
    #[reflect(ignore)]
    pub actions: Vec<Action>,
}

/// The components that shortcuts need. A player has them also while it has nothing to play.
#[derive(QueryData)]
#[query_data(mutable)]
pub struct ShortcutQuery {
    bindings: Option<&'static KeyBindings>,
    requests: Option<&'static mut Requests>,
    pub playback: &'static Playback,
    pub inbox: &'static mut Inbox,
}

impl ShortcutQueryItem<'_, '_> {
    /// Does what the key is bound to, if anything.
    pub fn press(&mut self, key: &str) {
        let Some(bindings) = self.bindings else {
            return;
        };
        let Some((_, shortcut)) = bindings.iter().find(|(bound, _)| *bound == key) else {
            return;
        };
        match (
            bindings.action_of(shortcut, self.playback, &self.inbox),
            &mut self.requests,
        ) {
            (Some(action), _) => self.inbox.send(action, Cause::GESTURE),
            (None, Some(requests)) => requests.shortcuts.push(shortcut.clone()),
            (None, None) => {}
        }
    }
}
