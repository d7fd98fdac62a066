//! Tells what has arrived, and what has not.

use crate::{
    media::{Media, MediaError},
    playback::{DeckItem, events::*},
    time::{MediaTime, TimeRanges},
};

const INTERVAL: MediaTime = MediaTime::from_millis(250);

#[derive(Default)]
pub(super) struct Reported {
    /// The time on the clock.
    next_look: MediaTime,
    buffered: TimeRanges,
    cache: Option<(CacheState, f64)>,
}

impl DeckItem<'_, '_> {
    pub(super) fn report_failures(&mut self, media: &Media) {
        for error in media.session().iter().flat_map(|it| it.take_failures()) {
            self.inbox.raise(RequestFailed::of(&error));
        }
        for error in media.stream().iter().flat_map(|it| it.take_skipped()) {
            let error = MediaError::from(error);
            let message = format!("{error}; that part is skipped");
            self.inbox
                .raise(PlayerError::with((&error).into(), message, false));
        }
    }

    pub(super) fn report_progress(&mut self, media: &Media) {
        let (reported, now) = (&mut self.transport.tracking.reported, self.ticker.now);
        let is_due = now >= reported.next_look && media.location().is_remote();
        let Some(session) = media.session().filter(|_| is_due) else {
            return;
        };
        reported.next_look = now + INTERVAL;
        let buffered = media.buffered();
        let whole = media.seekable().start..media.duration();
        let held = buffered
            .intersection(&vec![(whole.start, whole.end)].into())
            .total();
        let progress =
            (f64::from(held.fraction_of(MediaTime::ZERO, whole.end - whole.start)) * 100.0).floor()
                / 100.0;
        let state = match progress {
            1.0 if !media.is_live() => CacheState::Complete,
            _ if session.is_cache_full() => CacheState::Full,
            _ => CacheState::Filling,
        };
        if reported.buffered != buffered {
            reported.buffered = buffered.clone();
            self.inbox.raise(SourceProgress::with(buffered.into()));
        }
        if reported.cache.replace((state, progress)) != Some((state, progress)) {
            self.inbox.raise(CacheChanged::with(state, progress));
        }
    }
}
