//! Finds where a track's timestamps jump, such as where two recordings were joined.

use ffmpeg_next::Packet;
use kinomat_format::time::MediaTime;

use super::{raw, track::Clock};

/// A keyframe that is this much earlier than the packet before it starts the timeline again.
const RESTART: MediaTime = MediaTime::from_millis(300);

/// Follows the packets of one track, with the timestamps that the file gives them.
pub(super) struct BreakFinder {
    /// A broadcast may break at any packet, and forwards too. In other files a jump forwards is a
    /// picture that is held.
    is_broadcast: bool,
    last: Option<Timestamps>,
}

#[derive(Clone, Copy)]
struct Timestamps {
    shown: i64,
    decoded: Option<i64>,
}

impl Timestamps {
    fn in_file_order(self) -> i64 {
        self.decoded.unwrap_or(self.shown)
    }
}

impl BreakFinder {
    pub fn new(is_broadcast: bool) -> Self {
        Self {
            is_broadcast,
            last: None,
        }
    }

    /// Forgets the packets from before a seek.
    pub fn clear(&mut self) {
        self.last = None;
    }

    /// How many ticks the timestamps jump by at `packet`, if it follows a break.
    pub fn jump_at(&mut self, packet: &Packet, clock: Clock) -> Option<i64> {
        // What an edit list leaves out overlaps what it keeps.
        if raw::is_discarded(packet) {
            return None;
        }
        let next = Timestamps {
            shown: packet.pts().or(packet.dts())?,
            decoded: packet.dts(),
        };
        let last = self.last.replace(next)?;
        let is_break = if self.is_broadcast {
            clock.is_break(last.in_file_order(), next.in_file_order())
        } else {
            let is_decoded_earlier =
                (last.decoded.zip(next.decoded)).is_none_or(|(last, next)| next < last);
            let step_back = clock.length(last.shown.saturating_sub(next.shown));
            packet.is_key() && is_decoded_earlier && step_back > RESTART
        };
        is_break.then(|| next.in_file_order().saturating_sub(last.in_file_order()))
    }
}
