//! Moves a lane to a backup when its source fails: another HLS playlist, or another `BaseURL`.
//!
//! It stays with a source for as long as that works, so a server that is down is waited for once.

use std::time::{Duration, Instant};

use kinomat_format::time::MediaTime;

use super::lane::{ALL_TIME, LaneError};

/// How long a source's failure counts against it.
const REMEMBERED: Duration = Duration::from_secs(120);

#[derive(Default)]
pub(super) struct Failover {
    /// The index of the source in use. It wraps round at each rendition's number of sources.
    turn: usize,
    switched_at: Option<Instant>,
    /// The errors that a backup may yet make up for, each with its source.
    attempts: Vec<(usize, LaneError)>,
}

impl Failover {
    /// Which of so many sources is in use.
    pub fn source(&self, count: usize) -> usize {
        self.turn % count
    }

    /// Takes an error of the source in use. If another of the `count` sources is worth trying, it
    /// switches to that. Otherwise it returns the error that stands.
    pub fn note(&mut self, failed: LaneError, count: usize) -> Option<LaneError> {
        if count == 1 {
            return Some(failed);
        }
        let (source, level, time) = (self.source(count), failed.level, failed.time.clone());
        let is_related = |it: &LaneError| {
            it.level == level && it.time.start < time.end && time.start < it.time.end
        };
        self.attempts.retain(|(tried, it)| {
            it.at.elapsed() < REMEMBERED && !(*tried == source && is_related(it))
        });
        self.attempts.push((source, failed));
        let is_tried = |source| {
            self.attempts
                .iter()
                .any(|(tried, it)| *tried == source && is_related(it))
        };
        let mut others = (1..count).map(|step| (source + step) % count);
        if let Some(untried) = others.find(|&it| !is_tried(it)) {
            self.switch_to(untried);
            return None;
        }
        // A source that lacks one segment is better than one that lacks its whole playlist.
        let related = self.attempts.extract_if(.., |(_, it)| is_related(it));
        let (best, error) = Vec::from_iter(related)
            .into_iter()
            .min_by_key(|(_, it)| it.time == ALL_TIME)?;
        self.switch_to(best);
        Some(error)
    }

    /// Tries the next source if a live stream has not grown for the length of three segments.
    pub fn leave_if_stalled(&mut self, grown_at: Instant, pace: MediaTime) {
        let since = self.switched_at.map_or(grown_at, |it| it.max(grown_at));
        if MediaTime::from(since.elapsed()) > pace.scaled(3.0) {
            self.switch_to(self.turn + 1);
        }
    }

    fn switch_to(&mut self, turn: usize) {
        (self.turn, self.switched_at) = (turn, Some(Instant::now()));
    }
}
