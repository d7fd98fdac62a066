//! Goes on without pictures that come too late, or that nobody would see.
//!
//! The decoder then gives *stand-ins*: frames with their true number and time, and an earlier
//! frame's picture. Cues and sound keep to them, while the screen stays as it was.

use super::{Clock, DeckItem, Status};
use crate::{
    media::{Decoded, Demand},
    time::MediaTime,
};

/// The sound waits for the picture when no frame has come for this long,
const LONGEST_SILENCE: MediaTime = MediaTime::from_millis(500);
/// or when the frames that come are this late.
const LONGEST_LAG: MediaTime = MediaTime::from_millis(3000);

impl DeckItem<'_, '_> {
    /// A frame is due and not there.
    pub(super) fn fall_behind(&mut self) {
        let (transport, now) = (&mut *self.transport, self.ticker.now);
        let Some(leg) = &transport.leg else {
            return;
        };
        let lag = now - leg.clock_at(transport.frame_end());
        let since = *transport.starved_since.get_or_insert(now);
        if now - since > LONGEST_SILENCE || lag > LONGEST_LAG {
            transport.starved_since = None;
            self.stall();
        }
    }

    /// Tells the decoder which pictures are still of use.
    pub(super) fn state_demand(&mut self) {
        let is_running = self.playback.status == Status::Playing && !self.transport.at_boundary;
        let (transport, clock) = (&mut *self.transport, self.player.clock);
        let is_late = transport.starved_since.is_some() && transport.jump.is_none();
        let demand = match &transport.leg {
            _ if transport.is_unseen && is_running && clock != Clock::Stepped => Demand::Nothing,
            Some(leg) if is_late && clock == Clock::Audio => {
                Demand::From(leg.media_at(self.ticker.now))
            }
            _ => Demand::All,
        };
        transport.reel.video.set_demand(demand);
        if !is_running && transport.is_picture_behind() && transport.jump.is_none() {
            transport.reel.video.refetch();
        }
    }

    /// Gives the frame on screen its own picture, if that has come.
    pub(super) fn take_refetched(&mut self) {
        let transport = &mut *self.transport;
        if let Some(shown) = &mut transport.shown
            && let Some(Decoded::Frame(next)) = transport.reel.video.peek()
            && next.start <= shown.frame.start
        {
            transport.is_fresh |= std::mem::take(&mut shown.frame.is_stand_in);
            shown.frame.picture = next.picture.clone();
            transport.reel.video.pop();
            transport.starved_since = None;
        }
    }
}
