//! A project as entities, and the systems that run it.
//!
//! Loading spawns one entity for each object, group, scene, layer, overlay, variable, timer and
//! rule. In `Timeline` they follow the frame on screen. In `React` the player's inbox is drained:
//! actions are carried out and events set off rules. In `Present` the [`Screen`] is composed,
//! which `render` draws and the next update's input is tested against.

mod actions;
mod billing;
mod borrowed_list;
mod choices;
mod dialogs;
mod displays;
#[cfg(feature = "cli")]
mod driving;
mod files;
mod foresight;
mod host;
#[cfg(feature = "ui")]
mod inspect;
mod job;
#[cfg(feature = "cli")]
mod journal;
mod key_names;
mod keyboard;
mod loading;
mod moment;
mod objects;
mod overlays;
mod plugins;
mod pointer;
mod preferences;
mod prepare;
mod production;
mod reflection;
#[cfg(feature = "cli")]
mod replay;
mod rest;
mod rules;
mod save;
mod scenes;
mod screen;
mod script;
mod shape;
mod shortcuts;
mod source;
mod stage;
mod steering;
mod timers;
mod tracking;
mod variables;

use bevy::prelude::*;

pub(crate) use billing::Billing;
pub(crate) use borrowed_list::{ListedIn, is_asking, steer_list};
pub(crate) use files::Art;
pub use host::{KinomatAppExt, OverlayPlacement, Players};
#[cfg(feature = "ui")]
pub(crate) use inspect::{Edition, Fact, Firing, Ground, Lane, LaneKind, Trace, Traced, Verdict};
pub(crate) use job::Job;
#[cfg(feature = "cli")]
pub(crate) use journal::{Deed, Entry, Journal, keep_journals};
pub(crate) use key_names::canonical_key;
pub use objects::TrackedObject;
pub(crate) use pointer::{Input, Inputs};
pub use preferences::{HostRestrictions, InteractionDisabled, Preferences};
#[cfg(feature = "cli")]
pub(crate) use prepare::{Findings, Flow, Stop};
#[cfg(feature = "cli")]
pub(crate) use replay::follow_recordings;
pub use save::{Save, SaveError};
#[cfg(feature = "cli")]
pub(crate) use screen::adopt_system_fonts;
#[cfg(feature = "ui")]
pub(crate) use screen::system_fonts;
pub(crate) use screen::{Crop, Drawn, Figure, Floor, Role, Screen, Surface, Typeface, Warp};
pub(crate) use shortcuts::Requests;
pub use shortcuts::{KeyBindings, ParseKeyError, Shortcut};
#[cfg(feature = "ui")]
pub(crate) use stage::Stage;

use crate::playback::{FollowFrame, KinomatSystems, RunRules, Settle, VideoPlayer};

/// Loads sources and runs projects. It needs no window and no GPU.
#[derive(Default)]
#[non_exhaustive]
pub struct InteractPlugin;

impl Plugin for InteractPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins(AssetPlugin::default());
        }
        let finder = source::Finder::of(app);
        app.insert_resource(finder)
            .init_resource::<host::Extensions>()
            .init_asset::<source::SceneFile>()
            .register_asset_loader(source::SceneFileLoader)
            .register_required_components::<VideoPlayer, Preferences>()
            .register_required_components::<VideoPlayer, Inputs>()
            .register_required_components::<VideoPlayer, Screen>()
            .register_required_components::<VideoPlayer, Crop>()
            .register_required_components::<VideoPlayer, Floor>()
            .register_required_components::<VideoPlayer, Billing>()
            .register_required_components::<VideoPlayer, loading::Loader>()
            .register_type::<VideoPlayer>()
            .register_type::<crate::playback::Playback>()
            .add_plugins(reflection::plugin)
            .add_observer(loading::unload)
            .add_systems(
                Update,
                (
                    (loading::begin, pointer::handle_input)
                        .chain()
                        .in_set(KinomatSystems::Input)
                        .in_set(HandleInput),
                    screen::compose
                        .in_set(KinomatSystems::Present)
                        .in_set(Compose),
                ),
            )
            .add_systems(
                Last,
                production::sweep.run_if(resource_exists::<production::Leftovers>),
            )
            .add_systems(
                FollowFrame,
                (
                    moment::follow,
                    scenes::follow,
                    objects::follow,
                    timers::follow,
                    rules::follow_cues,
                )
                    .chain(),
            )
            .add_systems(
                RunRules,
                (rules::react, loading::proceed)
                    .chain()
                    .in_set(Decide)
                    .before(Settle),
            );
    }
}

/// Takes what has been put into each player's [`Inputs`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HandleInput;

/// In [`RunRules`]: runs the rules, and puts in place what has been loaded.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decide;

/// Fills each player's [`Screen`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Compose;
