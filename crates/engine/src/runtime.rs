//! Runs rules, actions and scripts. It is the only module that holds `&mut World`.
//!
//! Rules are ordered, and an action that a script calls has taken effect on its next line. That
//! needs the whole world, which a [`RuleContext`] holds on behalf of one player.
//!
//! | When | What happens here |
//! |---|---|
//! | After each input | Its follow-ups are carried out |
//! | Before the clock moves, and after each frame | The host's changes to parts are applied. Then the inbox is drained: actions are carried out, and events set off rules |
//! | After the rules | A source that has finished loading is spawned as parts |
//! | Before layout | Templates and plugins are evaluated into [`Views`](crate::layout::Views) |

mod actions;
mod ad_suspension;
mod choices;
mod context;
mod dialogs;
mod driver;
mod files;
mod follow_ups;
mod inspect;
mod objects;
mod outlines;
mod overlays;
mod part_changes;
mod playlists;
mod plugins;
mod popups;
mod prefetch_targets;
mod restart;
mod restore;
mod restrictions;
mod results;
mod rules;
mod scenes;
mod scripting;
mod seek_limits;
mod sources;
mod stepping;
mod tab_stops;
mod timers;
mod variables;
mod views;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;

use crate::{
    input::{HandleInput, TakeInputs},
    layout::{Compose, LayOut},
    load::ItemMetadata,
    parts::FollowParts,
    playback::{
        BeforeTick, FollowFrame, KinomatSystems, Publish, RunRules, Settle, TakeFrames, VideoPlayer,
    },
    script::Extensions,
};

pub use actions::carry_out_on_list;
pub use context::RuleContext;
pub use driver::{check_source, check_text};
pub use inspect::{
    Firing, Lane, LaneKind, LanesVersion, PlacedScene, RuleOutcome, ShownProject, StateEntry,
    Trace, Traced, TrackingSource,
};
pub use stepping::publish_now;
pub use tab_stops::TabStop;

/// In [`RunRules`]: runs the rules, and installs what has been loaded.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct RunProjects;

/// Adds the systems that run the inner schedules. Playback needs them even without projects.
pub fn stepping_plugin(app: &mut App) {
    app.add_systems(
        Update,
        (
            stepping::run_rules.in_set(BeforeTick),
            stepping::catch_up.in_set(TakeFrames),
            stepping::follow_frame.in_set(KinomatSystems::Timeline),
            stepping::run_rules
                .in_set(KinomatSystems::React)
                .before(Publish),
        ),
    );
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Extensions>()
        .register_required_components::<VideoPlayer, ItemMetadata>()
        .register_required_components::<VideoPlayer, sources::Loader>()
        .add_observer(sources::unload)
        .add_systems(
            Update,
            (
                sources::begin.in_set(HandleInput).before(TakeInputs),
                follow_ups::answer_inputs.in_set(TakeInputs),
                views::fill_views.in_set(Compose).before(LayOut),
            ),
        )
        .add_systems(FollowFrame, stepping::run_video_frame.after(FollowParts))
        .add_systems(
            RunRules,
            (rules::react, sources::proceed)
                .chain()
                .in_set(RunProjects)
                .before(Settle),
        );
}
