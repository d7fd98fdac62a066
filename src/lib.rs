//! An interactive video engine for [Bevy](bevy).
//!
//! Add [`KinomatPlugins`] and spawn a [`VideoPlayer`]. It plays any media that FFmpeg reads, or a
//! scene file that adds tracked objects, overlays, rules and branches to it.
//!
//! ```no_run
#![doc = include_str!("../examples/minimal.rs")]
//! ```
//!
//! - **Change** a player by sending it an [`Action`].
//! - **Read** it from its [`Playback`] component, and its project through [`Players`].
//! - **Hear** it through typed [`events`] on its entity, or all at once as [`PlayerEvent`]s.
//!
//! # One update
//!
//! The [`KinomatSystems`] run in order. Input is tested against what was last drawn; the [`Clock`]
//! moves and a frame is chosen; objects, scenes and timers follow *that frame's* timestamp; rules
//! react; and the frame is drawn with its overlays. All but the drawing also runs under
//! `MinimalPlugins`, where [`Clock::Stepped`] makes a run repeatable to the byte.

#[cfg(feature = "ads")]
mod ads;
mod audio;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod document;
mod feed;
mod interact;
mod media;
mod net;
mod playback;
mod render;
mod sync;
mod time;
mod tracking;
#[cfg(feature = "ui")]
mod ui;

use bevy::app::plugin_group;
/// The version of `bevy_egui` that [`PlayerControls`] need.
#[cfg(feature = "ui")]
pub use bevy_egui;
/// Writes a [`Value`].
pub use serde_json::json;

#[cfg(feature = "ads")]
pub use ads::{AdsPlugin, vast};
pub use document::{
    Action, Code, DialogOptions, Fit, Marker, MarkerShape, Part, PlaylistMode, Restrictions, Rgba,
    SoundOptions, TrackKind, TrackingMode, TrackingOptions, Trigger, Value, ViewMode,
};
pub use feed::{Feed, FeedItem, FeedPlugin};
pub use interact::{
    HostRestrictions, InteractPlugin, InteractionDisabled, KeyBindings, KinomatAppExt,
    OverlayPlacement, Players, Preferences, Save, SaveError, Shortcut, TrackedObject, UnknownKey,
};
pub use media::{Chapter, MediaKind, MediaTrack};
pub use net::{NetworkSettings, QualityLevel};
pub use playback::{
    Clock, KinomatSystems, Origin, Playback, PlaybackPlugin, PlayingAd, Playlist, Status,
    UrlPolicy, VideoPlayer, ViewerAction, events, events::PlayerEvent,
};
pub use render::{
    ObjectAnchor, PictureArea, PresentPlugin, RestOffScreen, VideoSurface, VideoTexture,
};
pub use time::{MediaTime, ParseTimeError, TimeSpec, format as time_format};
#[cfg(feature = "ui")]
pub use ui::{
    Control, ControlsPlugin, FileStorage, HostControl, Inspector, Language, Placement,
    PlayerControls, Slot, SlotUi, Storage, Theme, TimeFormat,
};

/// What most apps need.
pub mod prelude {
    #[doc(hidden)]
    pub use crate::{
        Action, Clock, KinomatAppExt, KinomatPlugins, KinomatSystems, Playback, PlayerEvent,
        Players, VideoPlayer,
        events::{CustomEvent, ObjectClicked, OverlayClicked, PlayerError, PlayerReady},
    };
}

plugin_group! {
    /// All of Kinomat. Add it after Bevy's `DefaultPlugins` or `MinimalPlugins`.
    pub struct KinomatPlugins {
        :PlaybackPlugin,
        :InteractPlugin,
        #[cfg(feature = "ads")]
        :AdsPlugin,
        :PresentPlugin,
        :FeedPlugin,
        #[cfg(feature = "ui")]
        :ControlsPlugin,
    }
}
