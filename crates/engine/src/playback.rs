//! A player, its clock, and the choice of the frame that is on screen.
//!
//! A [`VideoPlayer`] holds the settings and [`Playback`] the state that hosts read. Once a source
//! is open, the player gets a [`Transport`], which owns the decoders.
//!
//! In each update the player's clock ticks, and the transport takes every frame that has come due.
//! At the end of a scene, of the range or of the file it stops and puts a question into the
//! player's [`Inbox`], which is also where all actions and events wait for the rules. After the
//! rules have run, the [`Settle`] systems start or stop the clock mapping, schedule the sound and
//! decode ahead at the places where playback may go next.
//!
//! Nothing here knows of objects, scenes or rules.

mod ad_break;
mod ad_schedule;
mod advance;
mod clock;
mod controls;
mod decoders;
pub mod events;
mod fallback;
mod frame_dropping;
mod inbox;
mod jump;
mod media;
mod player;
mod playlist;
mod prefetch;
mod raised;
mod schedule;
mod sound;
mod state;
mod step;
mod streaming;
mod subtitles;
mod transport;
mod unopened;
mod view;

use bevy_app::{App, Update};
use bevy_ecs::{prelude::*, schedule::ScheduleLabel};

pub use ad_break::{AdRequest, AfterAd, UpcomingAds};
pub use ad_schedule::{AdSchedule, Break, BreakTime, PlayingAd};
pub use advance::Frozen;
pub use clock::{Clock, PlayerClock};
pub(crate) use controls::resolve_range;
pub use decoders::{Destination, open_video};
pub(crate) use fallback::Fallback;
pub use fallback::PendingFailure;
pub(crate) use inbox::Cause;
pub use inbox::{Inbox, Item, Origin, Suspended};
pub use jump::Arrival;
pub(crate) use jump::Jump;
pub use media::Media;
pub use player::{EditedFile, Source, UrlPolicy, VideoPlayer};
pub(crate) use playlist::SavedItem;
pub use playlist::{ListedIn, Move, Playlist};
pub use raised::{PendingEvent, PictureCaptured, described_events, event_fields, known_events};
pub use schedule::{AfterTick, KinomatSystems, RunRules, Settle, VideoFrame};
pub(crate) use schedule::{BeforeTick, FollowFrame, Publish, TakeFrames};
pub use sound::SoundOutput;
pub use state::{Playback, Status};
pub(crate) use transport::{AfterBoundary, NextItem};
pub use transport::{PlayerQuery, PlayerQueryItem, ShownFrame, Transport};
pub(crate) use unopened::Unopened;
pub use view::{MOST_ZOOM, Viewport};

/// Adds the systems that keep time, settle the decoders and publish events.
pub fn plugin(app: &mut App) {
    use KinomatSystems::*;

    for label in [FollowFrame.intern(), RunRules.intern()] {
        // They are small and run often, so threads would cost more than they save.
        app.edit_schedule(label, |schedule| {
            schedule.set_executor(bevy_ecs::schedule::SingleThreadedExecutor::new());
        });
    }
    // A page has no inspector, and reflection would add much to its download.
    #[cfg(not(target_arch = "wasm32"))]
    app.register_type::<Suspended>()
        .register_type::<ListedIn>()
        .register_type::<Playback>()
        .register_type::<Playlist>()
        .register_type::<AdSchedule>()
        .register_type::<VideoPlayer>()
        .register_type::<Viewport>();
    app.add_message::<events::PlayerEvent>()
        .add_observer(inbox::receive)
        .add_observer(inbox::announce_destruction)
        .configure_sets(Update, (Input, Advance, Timeline, React, Present).chain())
        .configure_sets(
            Update,
            (BeforeTick, AfterTick, TakeFrames).chain().in_set(Advance),
        )
        .configure_sets(Update, Publish.in_set(React))
        .add_systems(
            Update,
            (
                clock::tick
                    .after(BeforeTick)
                    .before(AfterTick)
                    .in_set(Advance),
                streaming::follow.after(TakeFrames).in_set(Advance),
                inbox::publish.in_set(Publish),
            ),
        )
        .add_systems(
            RunRules,
            (
                sound::open_channels,
                advance::settle,
                sound::schedule_sound,
                subtitles::follow,
            )
                .chain()
                .in_set(Settle),
        );
}
