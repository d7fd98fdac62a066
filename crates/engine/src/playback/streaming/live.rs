//! Keeps a player near the edge of a live stream, unless the viewer has chosen to be behind.

use kinomat_format::time::MediaTime;

use crate::{
    backend::LiveEdge,
    playback::{decoders::Destination, state::Status, transport::PlayerQueryItem},
};

const LEAST_TOLERANCE: MediaTime = MediaTime::from_millis(2000);
/// A server of an endless file begins with up to this much of its past.
const BURST: MediaTime = MediaTime::from_millis(30_000);

#[derive(Default)]
pub struct LiveFollowing {
    /// Whether playback has been paused, slowed or sent back.
    is_given_up: bool,
    /// The time on the clock before which it does not jump again, lest it do nothing else.
    rests_until: MediaTime,
}

impl PlayerQueryItem<'_, '_> {
    /// Where the action of that name leads.
    pub fn live_destination(&self) -> Option<Destination> {
        let (media, _) = self.heading();
        Some(Destination::at(&media, media.live_edge()?.time))
    }

    pub(crate) fn keep_up_with_live(&mut self) {
        let (media, time) = self.heading();
        let Some(LiveEdge {
            time: point,
            segment_duration,
            ..
        }) = media.live_edge()
        else {
            self.playback.streaming.is_at_live = false;
            return;
        };
        let tolerance = segment_duration.map_or(BURST, |it| it.max(LEAST_TOLERANCE));
        let (is_near, now) = (point - time <= tolerance, self.player_clock.now);
        let is_playing = self.playback.status == Status::Playing;
        let is_seeking = self.transport.pending().is_some();
        let is_stalled = self.playback.buffering;
        let live_following = &mut self.transport.tracking.live_following;
        let has_just_jumped = now < live_following.rests_until;
        if !is_playing || self.playback.rate < 1.0 {
            live_following.is_given_up = true;
        } else if is_near {
            live_following.is_given_up = false;
        }
        let is_pursuing = !live_following.is_given_up;
        self.playback.streaming.is_at_live = is_near && is_playing;
        if !is_playing || is_seeking || has_just_jumped || self.is_stepped() {
            return;
        }
        let oldest = media.seekable().start;
        let to = match is_pursuing {
            true if !is_near && (!is_stalled || time < oldest) => point,
            false if time < oldest && !media.buffered().contains(time + tolerance) => {
                (oldest + tolerance).min(point)
            }
            _ => return,
        };
        self.inbox.cause = Default::default();
        self.seek(Destination::at(&media, to), false);
        self.transport.tracking.live_following = LiveFollowing {
            is_given_up: !is_pursuing,
            rests_until: now + tolerance.scaled(3.0),
        };
    }

    /// A seek is a choice to be elsewhere, until it turns out to lead near the edge.
    pub(crate) fn stop_pursuing_live(&mut self) {
        self.transport.tracking.live_following.is_given_up = true;
    }
}
