//! A player, its clock, and the choice of the frame that is on screen.

mod advance;
mod breaks;
mod clock;
mod controls;
pub mod events;
mod inbox;
mod interlude;
mod jump;
mod player;
mod playlist;
mod prefetch;
mod reel;
mod setback;
mod sound;
mod state;
mod strain;
mod streaming;
mod subtitles;
mod transport;
mod view;

use bevy::{ecs::schedule::ScheduleLabel, prelude::*};

pub(crate) use advance::Halted;
pub use breaks::PlayingAd;
pub(crate) use breaks::{Break, BreakTime, Schedule};
pub use clock::Clock;
pub(crate) use clock::Ticker;
pub(crate) use controls::resolve_range;
pub(crate) use inbox::{Cause, Dormant, Inbox, Item};
pub use inbox::{Origin, ViewerAction};
pub(crate) use interlude::Request;
#[cfg(feature = "ads")]
pub(crate) use interlude::{Bookings, Sequel};
pub(crate) use jump::{Arrival, Jump};
pub(crate) use player::Source;
pub use player::{UrlPolicy, VideoPlayer};
pub(crate) use playlist::Move;
pub use playlist::Playlist;
pub(crate) use reel::Destination;
pub(crate) use setback::{Recourse, Setback};
pub(crate) use sound::Speaker;
pub use state::{Playback, Status};
pub(crate) use transport::{Deck, DeckItem, Onward, Shown, Successor, Transport};
#[cfg(feature = "ui")]
pub(crate) use view::MOST_ZOOM;

use crate::audio::Mixer;

/// The stages of one update, which run in this order in [`Update`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KinomatSystems {
    /// Pointer, keys and controls become actions and events, tested against what was last drawn.
    Input,
    /// The clock moves and the frame to show is chosen. Frames that are passed over get their
    /// `Timeline` and `React` here, so that no cue is missed or overshot.
    Advance,
    /// Objects, scenes and timers follow that frame, and its cues fire.
    Timeline,
    /// Rules run; then observers hear the events.
    React,
    /// Overlays are placed and planes are uploaded.
    Present,
}

/// The work of [`KinomatSystems::Timeline`], which may be needed many times in an update.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FollowFrame;

/// The work of [`KinomatSystems::React`], which may be needed many times in an update.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunRules;

/// In [`RunRules`]: makes decoders and sound follow what the rules decided.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Settle;

/// Where the sound that is due before this update's frame can be recorded.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AfterTick;

/// Decodes, keeps time and plays sound.
#[derive(Default)]
#[non_exhaustive]
pub struct PlaybackPlugin;

impl Plugin for PlaybackPlugin {
    fn build(&self, app: &mut App) {
        use KinomatSystems::*;

        for label in [FollowFrame.intern(), RunRules.intern()] {
            // They are small and run often, so threads would cost more than they save.
            app.edit_schedule(label, |schedule| {
                schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::new());
            });
        }
        app.init_resource::<Mixer>()
            .register_type::<Dormant>()
            .register_type::<Playlist>()
            .register_type::<Schedule>()
            .add_message::<events::PlayerEvent>()
            .add_observer(inbox::announce_destruction)
            .configure_sets(Update, (Input, Advance, Timeline, React, Present).chain())
            .configure_sets(Update, AfterTick.in_set(Advance))
            .add_systems(
                Update,
                (
                    (advance::run_rules, clock::tick)
                        .chain()
                        .before(AfterTick)
                        .in_set(Advance),
                    (advance::catch_up, streaming::follow)
                        .chain()
                        .after(AfterTick)
                        .in_set(Advance),
                    advance::follow_frame.in_set(Timeline),
                    (advance::run_rules, inbox::publish).chain().in_set(React),
                ),
            )
            .add_systems(
                RunRules,
                (
                    sound::open_channels,
                    advance::settle,
                    sound::send_programmes,
                    subtitles::follow,
                )
                    .chain()
                    .in_set(Settle),
            );
    }
}
