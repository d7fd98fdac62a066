//! Decodes ahead at the places where playback may go.

use kinomat_format::time::MediaTime;

use super::{
    decoders::{Decoders, Destination},
    transport::{AfterBoundary, PlayerQueryItem},
    unopened::Unopened,
};

/// Each has threads and a decoder of its own, however small its pictures.
const MOST_DECODERS: usize = 16;

/// The places where playback may go next, and the decoders that wait there.
#[derive(Default)]
pub struct Prefetch {
    /// The likeliest first.
    pub targets: Vec<Destination>,
    pub(crate) standby: Vec<Decoders>,
    /// Whether decoders are ready at every target that the memory budget allows.
    pub is_ready: bool,
}

impl PlayerQueryItem<'_, '_> {
    /// The next boundary's media time, and where playback is expected to go from there.
    pub(crate) fn next_boundary(&self) -> Option<(MediaTime, Option<Destination>)> {
        let media = &self.transport.output.shown.as_ref()?.media;
        let duration = if media.is_live() {
            MediaTime::MAX
        } else {
            media.duration()
        };
        if let Some(ad_break) = &self.transport.ads.ad_break {
            return Some((duration, self.after_clip(ad_break)));
        }
        let end = self
            .range_in(media)
            .map_or(MediaTime::MAX, |range| range.end)
            .min(duration);
        let stop = self
            .transport
            .boundary
            .stop
            .map(|stop| stop.min(duration))
            .filter(|&stop| stop <= end);
        Some(match (stop, &self.transport.boundary.onward) {
            (Some(stop), AfterBoundary::Jump(destination)) => (stop, Some(destination.clone())),
            (Some(stop), AfterBoundary::Stop) => (stop, None),
            _ => (end, self.after_end()),
        })
    }

    /// Like [`next_boundary`](Self::next_boundary), unless an ad break comes sooner.
    pub(crate) fn next_cut(&self) -> Option<(MediaTime, Option<Destination>)> {
        let boundary = self.next_boundary()?;
        let ad_break = self.transport.ads.upcoming.midway.clone();
        Some(ad_break.filter(|it| it.0 < boundary.0).unwrap_or(boundary))
    }

    /// The likeliest places that fit into the budget.
    fn places_to_prepare(&self, expected: Option<&Destination>) -> Vec<Destination> {
        let looping = self.playback.looping.then(|| self.beginning());
        let (mut places, mut bytes) = (Vec::new(), 0);
        for place in expected
            .into_iter()
            .chain(&looping)
            .chain(self.transport.ads.upcoming.openings())
            .chain(&self.transport.prefetch.targets)
            .chain(self.transport.item.next_item.as_ref().map(|it| &it.opening))
        {
            let fits = bytes + place.standby_bytes() <= self.settings.prefetch_bytes;
            let is_open = Unopened::of(&place.media).is_none();
            if fits && is_open && places.len() < MOST_DECODERS && !places.contains(place) {
                bytes += place.standby_bytes();
                places.push(place.clone());
            }
        }
        places
    }

    /// Tells the decoders that wait at the next cut when it will come.
    pub(crate) fn announce_cut(&mut self) {
        let (Some(now), Some((time, Some(place)))) =
            (self.transport.decoder_clock(), self.next_cut())
        else {
            return;
        };
        let transport = &mut *self.transport;
        let mut standby = transport.prefetch.standby.iter_mut();
        if let Some(decoders) = standby.find(|it| it.destination == place)
            && let Some(mapping) = &transport.mapping
        {
            let rate = decoders.rate(&self.playback);
            decoders
                .video
                .expect_cut(mapping.clock_at(time) - now, rate);
        }
    }

    /// Keeps decoders waiting at each place where playback is likely to go.
    pub(crate) fn prefetch(&mut self) {
        let expected = self.next_cut().and_then(|(_, place)| place);
        let mut places = self.places_to_prepare(expected.as_ref());
        let (audible, wait_policy) = (
            self.sound_output.is_open(),
            self.settings.clock.wait_policy(),
        );
        let (transport, playback) = (&mut *self.transport, &*self.playback);
        transport.prefetch.standby.retain(|decoders| {
            places.contains(&decoders.destination)
                && decoders.serves(&decoders.destination, playback)
        });

        let is_jumping = transport.jump.is_some();
        let (mut is_decoding, mut has_sound) = (false, true);
        for decoders in transport
            .prefetch
            .standby
            .iter_mut()
            .chain(is_jumping.then_some(&mut transport.decoders))
        {
            places.retain(|place| *place != decoders.destination);
            match decoders.entry() {
                Some(entry) => has_sound &= decoders.cue_sound(entry, playback, audible),
                None => is_decoding |= decoders.video.peek().is_none(),
            }
        }
        transport.prefetch.is_ready = places.is_empty() && !is_decoding && has_sound;

        // One at a time, so that playback keeps most of the processor. The expected one cannot
        // wait.
        if let Some(place) = places.into_iter().next()
            && !is_jumping
            && (!is_decoding || Some(&place) == expected.as_ref())
        {
            let mut decoders = Decoders::open(place, playback, wait_policy);
            decoders.video.set_standby(true);
            transport.prefetch.standby.push(decoders);
        }
    }
}
