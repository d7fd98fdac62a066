//! Decodes ahead at the places where playback may go.

use super::{DeckItem, Destination, Onward, reel::Reel};
use crate::time::MediaTime;

/// Each has threads and a decoder of its own, however small its pictures.
const MOST_REELS: usize = 16;

impl DeckItem<'_, '_> {
    /// The next boundary's media time, and where playback is expected to go from there.
    pub(super) fn next_boundary(&self) -> Option<(MediaTime, Option<Destination>)> {
        let media = &self.transport.shown.as_ref()?.media;
        let duration = if media.is_live() {
            MediaTime::MAX
        } else {
            media.duration()
        };
        if let Some(interlude) = &self.transport.interlude {
            return Some((duration, self.after_clip(interlude)));
        }
        let end = self
            .range_in(media)
            .map_or(MediaTime::MAX, |range| range.end)
            .min(duration);
        let stop = self
            .transport
            .stop
            .map(|stop| stop.min(duration))
            .filter(|&stop| stop <= end);
        Some(match (stop, &self.transport.onward) {
            (Some(stop), Onward::Jump(destination)) => (stop, Some(destination.clone())),
            (Some(stop), Onward::Stop) => (stop, None),
            _ => (end, self.after_end()),
        })
    }

    /// The same, or an interlude that comes sooner.
    pub(super) fn next_cut(&self) -> Option<(MediaTime, Option<Destination>)> {
        let boundary = self.next_boundary()?;
        let interlude = self.transport.bookings.midway.clone();
        Some(interlude.filter(|it| it.0 < boundary.0).unwrap_or(boundary))
    }

    /// The likeliest places that fit into the budget.
    fn places_to_prepare(&self, expected: Option<&Destination>) -> Vec<Destination> {
        let looping = self.playback.looping.then(|| self.beginning());
        let (mut places, mut bytes) = (Vec::new(), 0);
        for place in expected
            .into_iter()
            .chain(&looping)
            .chain(self.transport.bookings.openings())
            .chain(&self.transport.foreseen)
            .chain(self.transport.successor.as_ref().map(|it| &it.opening))
        {
            let fits = bytes + place.standby_bytes() <= self.player.prefetch_bytes;
            if fits && places.len() < MOST_REELS && !places.contains(place) {
                bytes += place.standby_bytes();
                places.push(place.clone());
            }
        }
        places
    }

    /// Keeps a reel waiting at each of them.
    pub(super) fn prefetch(&mut self) {
        let expected = self.next_cut().and_then(|(_, place)| place);
        let mut places = self.places_to_prepare(expected.as_ref());
        let (audible, patience) = (self.speaker.is_open(), self.player.clock.patience());
        let (transport, playback) = (&mut *self.transport, &*self.playback);
        transport.standby.retain(|reel| {
            places.contains(&reel.destination) && reel.serves(&reel.destination, playback)
        });

        let is_jumping = transport.jump.is_some();
        let (mut is_decoding, mut has_sound) = (false, true);
        for reel in transport
            .standby
            .iter_mut()
            .chain(is_jumping.then_some(&mut transport.reel))
        {
            places.retain(|place| *place != reel.destination);
            match reel.entry() {
                Some(entry) => has_sound &= reel.cue_sound(entry, playback, audible),
                None => is_decoding |= reel.video.peek().is_none(),
            }
        }
        transport.is_prepared = places.is_empty() && !is_decoding && has_sound;

        // One at a time, so that playback keeps most of the processor. The expected one cannot wait.
        if let Some(place) = places.into_iter().next()
            && !is_jumping
            && (!is_decoding || Some(&place) == expected.as_ref())
        {
            let mut reel = Reel::open(place, playback, patience);
            reel.video.set_standby(true);
            transport.standby.push(reel);
        }
    }
}
