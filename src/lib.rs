//! An interactive video engine for [Bevy](bevy).
//!
//! Add [`KinomatPlugins`] and spawn a [`VideoPlayer`]. It plays any media that FFmpeg reads, or a
//! scene file that adds tracked objects, overlays, rules and branches to it.
//!
//! ```no_run
#![doc = include_str!("../examples/minimal.rs")]
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Show a player | A `Node`, a `Sprite` or a [`VideoTexture`] on its entity; many in a [`Feed`] |
//! | Change it | An [`Action`], the same that keys, rules and scripts use |
//! | Read it | Its [`Playback`] component, and [`Players`] for its project |
//! | Hear it | Typed [`events`] on its entity, or all at once as [`PlayerEvent`]s |
//! | Limit it | [`HostRestrictions`], the viewer's [`Preferences`], and a [`UrlPolicy`] |
//! | Extend it | [`KinomatAppExt`] for actions and script functions, [`ObjectAnchor`] for entities |
//! | Add to it while it plays | [`parts`], and your own systems in [`VideoFrame`] |
//! | Go on later | A [`Save`] |
//! | Report to a learning record store | An [`Xapi`] on its entity |
//!
//! # From a source to the screen
//!
//! A source is opened, checked and decoded on threads of its own. Its objects, scenes, overlays
//! and rules become entities that go when the player does. Then each update runs the
//! [`KinomatSystems`] in order:
//!
//! 1. [`Input`](KinomatSystems::Input): the pointer and keys are tested against what was last
//!    drawn.
//! 2. [`Advance`](KinomatSystems::Advance): the [`Clock`] moves, and a decoded frame is chosen.
//! 3. [`Timeline`](KinomatSystems::Timeline): objects, scenes and timers follow the timestamp of
//!    that frame, never the clock, so a hotspot is never behind its object.
//! 4. [`React`](KinomatSystems::React): actions and rules run, and then the host hears the events.
//! 5. [`Present`](KinomatSystems::Present): the frame's planes go to the GPU as they are, and
//!    overlays are laid out as `bevy_ui` nodes.
//!
//! All but the drawing also runs under `MinimalPlugins`, where [`Clock::Stepped`] makes a run
//! repeatable to the byte. Bad input raises [`PlayerError`](events::PlayerError) and never panics.
//!
//! # Features
//!
//! All are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `ui` | `PlayerControls` and the `Inspector`, in egui |
//! | `net` | URLs, HLS and DASH |
//! | `ads` | VAST ad breaks |
//! | `pdf` | PDF documents as sources |
//! | `cli` | The `kinomat` command, and with it Bevy's windowing |
//! | `editor` | `kinomat edit` |
//!
//! # Stability
//!
//! Enums, events and settings may gain variants and fields, so start settings from their
//! `default()`. The only other crates in the API are Bevy, serde, `serde_json` for [`Value`] and,
//! with `ui`, `bevy_egui`. Hidden items and the fields that only reflection shows are not part of
//! it.

#![warn(
    missing_docs,
    clippy::exhaustive_enums,
    clippy::exhaustive_structs,
    unnameable_types
)]

#[cfg(feature = "ads")]
mod ads;
mod assets;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "editor")]
mod editor;
pub mod events;
mod feed;
#[cfg(all(test, feature = "cli"))]
mod fuzzing;
pub mod parts;
mod plugins;
mod render;
#[cfg(feature = "ui")]
mod ui;

use bevy::app::plugin_group;
/// The version of `bevy_egui` that [`PlayerControls`] need.
#[cfg(feature = "ui")]
pub use bevy_egui;
/// Writes a [`Value`].
pub use serde_json::json;

#[cfg(feature = "ads")]
pub use ads::AdsPlugin;
pub use feed::{Feed, FeedItem, FeedPlugin};
#[doc(inline)]
pub use kinomat_engine::{
    backend::{NetworkSettings, QualityLevel},
    host::{KinomatAppExt, Players},
    input::{KeyBindings, ParseKeyError, Shortcut},
    layout::OverlayPlacement,
    parts::{
        HostRestrictions, InteractionDisabled, Preferences, QuestionResult, Results, TrackedObject,
    },
    playback::{
        Clock, KinomatSystems, Origin, Playback, PlayingAd, Playlist, Status, UrlPolicy,
        VideoFrame, VideoPlayer, events::PlayerEvent,
    },
    save::{Save, SaveError},
    xapi::{Xapi, XapiError},
};
#[cfg(feature = "ads")]
#[doc(inline)]
pub use kinomat_format::vast;
#[doc(inline)]
pub use kinomat_format::{
    document::{
        Action, Code, DialogOptions, Fit, Marker, MarkerShape, ParseColorError, Part, PlaylistMode,
        Restrictions, Rgba, SoundOptions, TrackKind, TrackingMode, TrackingOptions, Trigger, Value,
        ViewMode, ViewerAction,
    },
    media::{Chapter, MediaKind, MediaTrack},
    time::{MediaTime, ParseTimeError, TimeSpec, format as time_format},
};
pub use plugins::{InteractPlugin, PlaybackPlugin};
pub use render::{
    ObjectAnchor, PictureArea, PresentPlugin, RestOffScreen, VideoSurface, VideoTexture,
};

#[cfg(feature = "ui")]
pub use ui::{
    Control, ControlsPlugin, FileStorage, HostControl, Inspector, Language, Placement,
    PlayerControls, Slot, SlotUi, Storage, Theme, TimeFormat,
};

/// What most apps need.
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{
        Action, Clock, KinomatAppExt, KinomatPlugins, KinomatSystems, Playback, PlayerEvent,
        Players, VideoPlayer,
        events::{CustomEvent, ObjectClicked, OverlayClicked, PlayerError, PlayerReady},
    };
}

plugin_group! {
    /// All of Kinomat. Add it after Bevy's `DefaultPlugins` or `MinimalPlugins`.
    #[expect(clippy::exhaustive_structs, reason = "it is added by its name")]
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
