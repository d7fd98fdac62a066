//! Turns what a project shows into a list of figures to draw and targets to point at.
//!
//! `runtime` fills a player's [`Views`]: its widgets, with every template and plugin evaluated.
//! The system here gives each view its look, measures it, places it, and writes the result to the
//! player's [`Screen`] in the picture's coordinates. A platform paints that list, and the next
//! update's input is tested against it.
//!
//! Layout is done here rather than by `bevy_ui`, so that a run without a window clicks on exactly
//! what a viewer would.

mod ad;
mod block;
mod brush;
mod choice;
mod composer;
mod direction;
mod enlarge;
mod flex;
mod focus;
mod outlines;
mod overlays;
mod paint;
mod pin;
mod popups;
mod screen;
mod scroll;
mod subtitle;
mod targets;
mod typeset;
mod view;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;

use crate::playback::{KinomatSystems, VideoPlayer};

pub(crate) use ad::action_on_ad;
pub(crate) use composer::MARGIN;
pub use enlarge::PlayerSize;
pub(crate) use focus::{Focus, Pointer, Press};
pub use screen::{ControlsTop, Crop, Drawn, Figure, OverlayPlacement, Role, Screen, Surface, Warp};
pub(crate) use scroll::Scrolls;
pub(crate) use targets::{Binding, Target, TargetId};
pub(crate) use typeset::Typesetter;
pub(crate) use view::{
    Author, ChoiceText, OverlayView, ProjectViews, View, ViewBuilder, ViewSource, Views,
};

/// In [`KinomatSystems::Present`]: fills each player's [`Screen`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compose;

/// In [`Compose`]: lays out the [`Views`], once they have been filled.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct LayOut;

pub fn plugin(app: &mut App) {
    app.register_required_components::<VideoPlayer, Screen>()
        .register_required_components::<VideoPlayer, Crop>()
        .register_required_components::<VideoPlayer, PlayerSize>()
        .register_required_components::<VideoPlayer, ControlsTop>()
        .configure_sets(Update, Compose.in_set(KinomatSystems::Present))
        .configure_sets(Update, LayOut.in_set(Compose))
        .add_systems(Update, composer::compose.in_set(LayOut));
}
