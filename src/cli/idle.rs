//! Tells when a player that is left alone would wait or loop for ever.

use std::collections::HashMap;

use kinomat_engine::runtime::RuleContext;

use crate::{MediaTime, PlayerEvent, Status};

/// How often playback may come back to a place, with other values each time.
const MOST_RETURNS: u32 = 100;
/// How long timers and delays that keep renewing themselves are waited for.
const LONGEST_STANDSTILL: MediaTime = MediaTime::from_millis(600_000);

#[derive(Default)]
pub(super) struct IdleWatch {
    /// How often each place has been jumped to, and the states that it was in.
    places: HashMap<String, (u32, Vec<String>)>,
    still_since: Option<MediaTime>,
    reason: Option<&'static str>,
    pub is_looping: bool,
}

impl IdleWatch {
    pub fn reason(&self) -> Option<&'static str> {
        self.reason
    }

    pub fn follow(&mut self, runtime: &RuleContext, events: &[PlayerEvent]) {
        let progress = runtime.progress();
        let has_new_frame = events.iter().any(|event| event.name == "playback:frame");
        if let Some((place, state)) = progress.landing.filter(|_| has_new_frame) {
            let (returns, states) = self.places.entry(place).or_default();
            *returns += 1;
            self.is_looping |= *returns > MOST_RETURNS || states.contains(&state);
            states.push(state);
        }
        let since = if progress.is_still {
            *self.still_since.get_or_insert(progress.clock)
        } else {
            progress.clock
        };
        self.still_since.take_if(|_| !progress.is_still);
        let is_stuck = progress.is_still
            && (!progress.expects_more || progress.clock - since > LONGEST_STANDSTILL);
        self.reason = match progress.status {
            _ if self.is_looping => Some("playback would loop for ever"),
            Status::Ended if is_stuck => Some("the video has ended"),
            _ if is_stuck => Some("playback waits for the viewer"),
            _ => None,
        };
    }
}
