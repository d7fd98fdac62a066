//! Tells what has arrived, and what has not.

use kinomat_format::time::{MediaTime, TimeRanges};

use crate::{
    backend::Download,
    playback::{
        events::{CacheChanged, CacheState, PlayerError, SourceProgress},
        media::Media,
        transport::PlayerQueryItem,
    },
};

const INTERVAL: MediaTime = MediaTime::from_millis(250);

#[derive(Default)]
pub struct Reported {
    /// The time on the clock.
    next_look: MediaTime,
    buffered: TimeRanges,
    cache: Option<(CacheState, f64)>,
}

impl PlayerQueryItem<'_, '_> {
    pub(crate) fn report_failures(&mut self, media: &Media) {
        let (requests, skipped) = media
            .download()
            .map(Download::take_errors)
            .unwrap_or_default();
        for error in requests {
            self.inbox.raise(error.into());
        }
        for error in skipped {
            let message = format!("{error}; that part is skipped");
            self.inbox
                .raise(PlayerError::with((&error).into(), message, false));
        }
    }

    pub(crate) fn report_progress(&mut self, media: &Media) {
        let (reported, now) = (&mut self.transport.tracking.reported, self.player_clock.now);
        let is_due = now >= reported.next_look && media.location().is_remote();
        let Some(download) = media.download().filter(|_| is_due) else {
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
            _ if download.status().is_cache_full => CacheState::Full,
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
