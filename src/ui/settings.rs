//! All that a host can decide about the controls.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc, time::Duration};

use bevy::prelude::*;
use bevy_egui::egui;
use kinomat_engine::{
    input::{KeyBindings, Requests},
    playback::Playback,
};
use kinomat_format::document::{Action, Marker, Rgba};

use super::{
    FileStorage, Language, Storage, TimeFormat, chrome::Chrome, storage::Memory,
    window::WindowState,
};
use crate::render::ControlsArea;

/// Gives a [`VideoPlayer`](crate::VideoPlayer) controls and keys. It can be changed at any time.
///
/// ```
/// # use kinomat::{Action, Control, HostControl, Language, Placement, PlayerControls, json};
/// let mut controls = PlayerControls::default().without([Control::Capture, Control::Loop]);
/// controls.speeds = vec![0.5, 1.0, 2.0];
/// controls.language = Some(Language::Japanese);
/// controls.strings.insert("play".into(), "Go".into());
/// controls.extras.push(HostControl::new(
///     Placement::Bar,
///     "Like",
///     Action::Emit("like".into(), json!(null)),
/// ));
/// ```
#[derive(Component, Clone, Reflect)]
#[reflect(opaque, Component, Default)]
#[require(KeyBindings, Requests, ControlsArea, Chrome, Memory, WindowState)]
#[non_exhaustive]
pub struct PlayerControls {
    /// The controls that are left out.
    pub hidden: Vec<Control>,
    /// The keys. They take the place of the player's [`KeyBindings`] component.
    pub keys: KeyBindings,
    /// The speeds on offer.
    pub speeds: Vec<f64>,
    /// The seconds that the skip buttons, J and L go. The arrow keys go half as far.
    pub seek_step: f64,
    /// How long the pointer must rest before the bar hides.
    pub hide_delay: Duration,
    /// Colours and sizes.
    pub theme: Theme,
    /// The language; without one, the viewer's last choice or else the system's.
    pub language: Option<Language>,
    /// Texts by their keys, which take the place of the language's own.
    pub strings: BTreeMap<String, String>,
    /// What the time display shows. A click on it takes the next.
    pub time_format: TimeFormat,
    /// The tempo of [`TimeFormat::BarsAndBeats`].
    pub beats_per_minute: f64,
    /// Its metre.
    pub beats_per_bar: u32,
    /// Marks on the seek bar, besides the project's.
    pub markers: Vec<Marker>,
    /// The host's own buttons and menu items.
    pub extras: Vec<HostControl>,
    /// The host's own egui.
    pub slots: Vec<Slot>,
    /// Where volume, mute, speed and language are kept between runs, if anywhere.
    pub storage: Option<Arc<dyn Storage>>,
    /// Where frames are saved; without one, in the user's folder of pictures.
    pub capture_folder: Option<PathBuf>,
    /// Whether the controls may change and close the primary window, and open what is dropped on
    /// it. If not, the host can answer `player:fullscreen`, `player:theater` and `player:pip`.
    pub owns_window: bool,
}

/// For a player within an app: no control that needs a window.
impl Default for PlayerControls {
    fn default() -> Self {
        let keys = KeyBindings::default();
        Self {
            hidden: vec![
                Control::Fullscreen,
                Control::Theater,
                Control::Pip,
                Control::Inspector,
            ],
            speeds: keys.speeds.clone(),
            seek_step: keys.seek_step,
            keys,
            hide_delay: Duration::from_millis(2500),
            theme: Theme::default(),
            language: None,
            strings: BTreeMap::new(),
            time_format: TimeFormat::default(),
            beats_per_minute: 120.0,
            beats_per_bar: 4,
            markers: Vec::new(),
            extras: Vec::new(),
            slots: Vec::new(),
            storage: Some(Arc::new(FileStorage::default())),
            capture_folder: None,
            owns_window: false,
        }
    }
}

impl PlayerControls {
    /// For a player that is all of its app: every control, and [`owns_window`](Self::owns_window).
    pub fn for_window() -> Self {
        Self {
            hidden: Vec::new(),
            owns_window: true,
            ..default()
        }
    }

    /// Leaves out these controls too.
    #[must_use]
    pub fn without(mut self, controls: impl IntoIterator<Item = Control>) -> Self {
        self.hidden.extend(controls);
        self
    }

    /// Leaves out all but these controls.
    #[must_use]
    pub fn with_only(mut self, controls: impl IntoIterator<Item = Control>) -> Self {
        let kept = Vec::from_iter(controls);
        self.hidden = Control::ALL
            .iter()
            .copied()
            .filter(|it| !kept.contains(it))
            .collect();
        self
    }

    pub(super) fn shows(&self, control: Control) -> bool {
        !self.hidden.contains(&control)
    }
}

macro_rules! controls {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A part of the controls that can be left out. One that has no use is left out anyway.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control {
            $($(#[$doc])* $name,)*
        }

        impl Control {
            const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

controls! {
    /// The button that plays and pauses.
    Play,
    /// The button for the item or the page before.
    Previous,
    /// The button for the next item or page.
    Next,
    /// The button that skips back.
    SkipBack,
    /// The button that skips forward.
    SkipForward,
    /// The mute button and the slider.
    Volume,
    /// The time display.
    Time,
    /// The badge of a live stream, which leads back to its edge.
    Live,
    /// The seek bar.
    SeekBar,
    /// The pictures over the seek bar.
    Previews,
    /// The item's name, along the top.
    Title,
    /// The menu of subtitles.
    Subtitles,
    /// The menu of speeds.
    Speed,
    /// The loop switch.
    Loop,
    /// The menu of sound and picture tracks.
    Tracks,
    /// The menu of an item's sources.
    Sources,
    /// The menu of a stream's levels.
    Quality,
    /// The switch for playing only the sound of a streamed video.
    AudioMode,
    /// The list of items.
    Playlist,
    /// The zoom buttons, and zooming and panning with the pointer.
    Zoom,
    /// Saving and copying the frame.
    Capture,
    /// The picture-in-picture button.
    Pip,
    /// The theater button.
    Theater,
    /// The fullscreen button, and the double click.
    Fullscreen,
    /// The menu of languages.
    Language,
    /// The list of keys.
    Help,
    /// The key and the menu item that open the inspector.
    Inspector,
    /// The brief note of what an action did.
    Status,
    /// The poster and the large play button.
    Poster,
    /// The sign of waiting.
    Spinner,
    /// The panel that says what failed, and the note of a failed reload.
    Errors,
    /// The invitation in a player that has nothing to play.
    Welcome,
    /// The waveform of a recording.
    Waveform,
    /// The menu of the right button.
    ContextMenu,
    /// Playing and pausing by a click on a picture that has nothing else to click.
    ClickToPlay,
}

/// The look of the controls.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Theme {
    /// What has been played, and what is switched on.
    pub accent: Rgba,
    /// Text and icons.
    pub text: Rgba,
    /// Menus and panels.
    pub panel: Rgba,
    /// The shade behind the bar, at its darkest.
    pub shade: Rgba,
    /// The radius of the corners of panels.
    pub radius: f32,
    /// Scales everything.
    pub size: f32,
}

impl Default for Theme {
    fn default() -> Self {
        Self {
            accent: Rgba::hex(0xffc24bff),
            text: Rgba::WHITE,
            panel: Rgba::hex(0x1b1926ff),
            shade: Rgba::hex(0x000000f4),
            radius: 12.0,
            size: 1.0,
        }
    }
}

/// Where something of the host's is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// In the bar, before the controls on its right.
    Bar,
    /// In the overflow menu and the context menu.
    Menu,
    /// Under the invitation, while there is nothing to play.
    Welcome,
}

/// A button or a menu item of the host's, which runs an action as the viewer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HostControl {
    /// Where it is.
    pub placement: Placement,
    /// Its text, or a key of [`PlayerControls::strings`].
    pub label: String,
    /// A character of the [Phosphor](https://phosphoricons.com) font. Without one, a button shows
    /// its label.
    pub icon: Option<char>,
    /// What it does. [`Emit`](Action::Emit) and [`Custom`](Action::Custom) lead to the host's code.
    pub action: Action,
}

impl HostControl {
    /// One without an icon.
    pub fn new(placement: Placement, label: impl Into<String>, action: Action) -> Self {
        Self {
            placement,
            label: label.into(),
            icon: None,
            action,
        }
    }

    /// Sets the [`icon`](Self::icon).
    #[must_use]
    pub fn with_icon(self, icon: char) -> Self {
        Self {
            icon: Some(icon),
            ..self
        }
    }
}

/// A place among the controls that the host fills with egui of its own.
///
/// ```
/// # use kinomat::{Action, Placement, Slot};
/// Slot::new(Placement::Bar, |slot| {
///     if slot.playback.frame() > 0 && slot.ui.button("From the top").clicked() {
///         slot.send(Action::Seek(0.0.into()));
///     }
/// });
/// ```
#[derive(Clone)]
pub struct Slot {
    pub(super) placement: Placement,
    pub(super) show: Arc<dyn Fn(&mut SlotUi) + Send + Sync>,
}

impl Slot {
    /// `show` is called whenever that part of the controls is drawn.
    pub fn new(placement: Placement, show: impl Fn(&mut SlotUi) + Send + Sync + 'static) -> Self {
        Self {
            placement,
            show: Arc::new(show),
        }
    }
}

/// What a [`Slot`] draws with.
pub struct SlotUi<'a> {
    /// Where to draw.
    pub ui: &'a mut egui::Ui,
    /// How the player stands.
    pub playback: &'a Playback,
    pub(super) actions: Vec<Action>,
}

impl SlotUi<'_> {
    /// Runs an action as the viewer.
    pub fn send(&mut self, action: Action) {
        self.actions.push(action);
    }
}
