//! Goes on without pictures that come too late, or that nobody would see.
//!
//! The decoder then gives *placeholders*: frames with their true number and time, and an earlier
//! frame's picture. Cues and sound keep to them, while the screen stays as it was.

use kinomat_format::time::MediaTime;

use super::{clock::Clock, state::Status, transport::PlayerQueryItem};
use crate::backend::{Decoded, Demand};

/// The sound waits for the picture when no frame has come for this long,
const LONGEST_SILENCE: MediaTime = MediaTime::from_millis(500);
/// or when the frames that come are this late.
const LONGEST_LAG: MediaTime = MediaTime::from_millis(3000);

impl PlayerQueryItem<'_, '_> {
    /// A frame is due and not there.
    pub(crate) fn fall_behind(&mut self) {
        let (transport, now) = (&mut *self.transport, self.player_clock.now);
        let Some(mapping) = &transport.mapping else {
            return;
        };
        let lag = now - mapping.clock_at(transport.frame_end());
        let since = *transport.output.starved_since.get_or_insert(now);
        if now - since > LONGEST_SILENCE || lag > LONGEST_LAG {
            transport.output.starved_since = None;
            self.stall();
        }
    }

    /// Tells the decoder which pictures are still of use.
    pub(crate) fn state_demand(&mut self) {
        let is_running =
            self.playback.status == Status::Playing && !self.transport.boundary.is_reached;
        let (transport, clock) = (&mut *self.transport, self.settings.clock);
        let is_late = transport.output.starved_since.is_some() && transport.jump.is_none();
        let demand = match &transport.mapping {
            _ if transport.output.is_unseen && is_running && clock != Clock::Stepped => {
                Demand::Nothing
            }
            Some(mapping) if is_late && clock == Clock::Audio => {
                Demand::From(mapping.media_at(self.player_clock.now))
            }
            _ => Demand::All,
        };
        transport.decoders.video.set_demand(demand);
        if !is_running && transport.is_picture_behind() && transport.jump.is_none() {
            transport.decoders.video.refetch();
        }
    }

    /// Gives the frame on screen its own picture, if that has come.
    pub(crate) fn take_refetched(&mut self) {
        let transport = &mut *self.transport;
        if let Some(shown) = &mut transport.output.shown
            && let Some(Decoded::Frame(next)) = transport.decoders.video.peek()
            && next.start <= shown.frame.start
        {
            transport.output.is_fresh |= std::mem::take(&mut shown.frame.is_placeholder);
            shown.frame.picture = next.picture.clone();
            transport.decoders.video.advance();
            transport.output.starved_since = None;
        }
    }
}
