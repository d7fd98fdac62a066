//! The parts of a project as components, and the state that a player keeps about them.
//!
//! Each object, layer, overlay, variable and rule is an entity that is [`PartOf`] its player. The
//! loader and the host spawn the same components. Observers note every spawn, change and despawn in
//! the player's [`PartIndex`], and `runtime` applies them just before the rules run.
//!
//! When a new frame is on screen, the systems here run in this order: [`CurrentFrame`] notes the
//! frame, the active scene follows it, then objects, timers and cues. Each reads the frame's own
//! timestamp, and puts its events into the player's inbox.

mod choice;
mod current_frame;
mod dialog;
mod files;
mod id_index;
mod index;
mod layer;
mod object;
mod outline;
mod overlay;
mod parse;
mod plugin;
mod popup;
mod preferences;
mod project;
mod relationship;
mod results;
mod rule;
mod scene;
mod teardown;
mod timer;
mod variable;

use bevy_app::{App, Last};
use bevy_ecs::{entity_disabling::Disabled, prelude::*};

use crate::playback::{FollowFrame, VideoPlayer};

pub(crate) use choice::ChoiceState;
pub(crate) use current_frame::CurrentFrame;
pub use dialog::Dialogs;
pub(crate) use dialog::{Dialog, OK};
pub(crate) use files::{FileState, Files, Loadable};
pub(crate) use id_index::IdIndex;
pub(crate) use index::PartIndex;
pub use layer::Layer;
pub(crate) use layer::LayerState;
pub(crate) use object::{IntervalIndex, OnScreen, Shape, bounds_of, corners, ring, tidy};
pub use object::{Track, TrackedObject};
pub(crate) use outline::{Outline, Outlines};
pub use overlay::Overlay;
pub(crate) use overlay::{Appearance, OverlayEntry, OverlayEvent, OverlayState};
pub use parse::ParsePartError;
pub(crate) use parse::check_keys;
pub(crate) use plugin::{CachedView, Instance, Instances, PluginHost};
pub(crate) use popup::{Owner, Popup, Popups};
pub use preferences::{HostRestrictions, InteractionDisabled, Preferences};
pub(crate) use project::{LoadedProject, RunningProject, Span, Spans};
pub(crate) use relationship::{FromFile, SpawnOrder};
pub use relationship::{PartOf, Parts};
pub(crate) use results::{Answer, Marks, Question};
pub use results::{QuestionResult, Results};
pub use rule::Rule;
pub(crate) use rule::{RuleIndex, RuleState};
pub(crate) use scene::{Direction, Navigation, SceneState};
pub(crate) use timer::TimerState;
pub use variable::Variable;

/// In [`FollowFrame`]: the systems that bring the parts up to the frame on screen.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct FollowParts;

pub fn plugin(app: &mut App) {
    app.register_required_components::<VideoPlayer, Preferences>()
        .init_resource::<teardown::PendingDespawns>()
        .add_systems(Last, teardown::despawn_leftovers)
        .add_observer(index::note_insertion)
        .add_observer(index::note_discard)
        .add_observer(index::keep_old_object::<Discard, (PartOf, TrackedObject)>)
        .add_observer(index::keep_old_object::<Add, Disabled>)
        .add_observer(index::keep_old_value)
        .add_systems(
            FollowFrame,
            (
                current_frame::follow,
                scene::follow,
                object::follow,
                timer::follow,
                rule::follow_cues,
            )
                .chain()
                .in_set(FollowParts),
        );
}
