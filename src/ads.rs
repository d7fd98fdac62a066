//! Advertising: VAST responses, and the breaks in which they play.
//!
//! Some seconds before a break, an [`Order`](order::Order) follows its tag to ads whose media is
//! open. [`breaks`] books them with the player's transport, which decodes ahead, and begins an
//! ad break when one is due. A [`Pod`](pod::Pod) then plays them in turn, and tells the host and
//! the ads' servers how it goes.

mod beacons;
mod breaks;
mod card;
mod order;
mod pod;
mod report;

use bevy::prelude::*;
use kinomat_engine::{
    playback::{RunRules, Settle, VideoPlayer},
    runtime::RunProjects,
};

pub(crate) use card::{CardOrder, dismiss_card};

/// Plays the ad breaks of players and feeds. Without it there are none.
#[derive(Default)]
#[non_exhaustive]
pub struct AdsPlugin;

impl Plugin for AdsPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<beacons::Beacons>()
            .register_required_components::<VideoPlayer, breaks::Breaks>()
            .register_type::<breaks::Breaks>()
            .register_type::<card::Card>()
            .add_systems(
                RunRules,
                (breaks::forget, breaks::follow)
                    .chain()
                    .after(RunProjects)
                    .before(Settle),
            );
    }
}
