//! The time of every frame, as far as the scan has got.

use std::time::{Duration, Instant};

use kinomat_format::time::MediaTime;

use super::{WaitPolicy, sync::Monitor, track::Clock};

/// Enough to scan a short file, whose rate may yet change, and too short to notice.
const MOMENT: Duration = Duration::from_millis(30);
const BRIEF_WAIT: Duration = Duration::from_secs(1);

/// How far apart in a file, in bytes, the tracks can reach the same break.
const INTERLEAVE: i64 = 4 << 20;

#[derive(Clone, Copy)]
pub(super) struct Key {
    pub time: MediaTime,
    /// Where in the file it is, in bytes.
    pub position: i64,
    /// What is added to its time because of the breaks before it.
    pub offset: MediaTime,
}

#[derive(Clone, Copy)]
pub(super) struct Totals {
    pub duration: MediaTime,
    pub frames: u64,
    pub cut_short: bool,
}

#[derive(Default)]
pub(super) struct Scanned {
    /// Ascending. It stays empty without video, when frames follow the nominal rate.
    pub starts: Vec<MediaTime>,
    /// Ascending.
    pub keys: Vec<Key>,
    /// What to add to every track's times after each break in the timeline.
    pub offsets: Vec<MediaTime>,
    /// Every frame that starts before this is known, and so is the one after them.
    pub reached: MediaTime,
    pub position: i64,
    /// Whether each track of sound can be decoded, once that is known.
    pub decodable: Vec<Option<bool>>,
    /// Set when the scan is done.
    pub totals: Option<Totals>,
}

impl Scanned {
    fn covers(&self, time: MediaTime) -> bool {
        self.totals.is_some() || time < self.reached
    }
}

pub(super) struct Index {
    pub scanned: Monitor<Scanned>,
    period: MediaTime,
    /// The video's, if there is one.
    clock: Option<Clock>,
    first_start: MediaTime,
    /// When the scan began, if it goes at the pace of a download and so is not worth waiting for.
    remote_since: Option<Instant>,
}

impl Index {
    pub fn new(
        period: MediaTime,
        clock: Option<Clock>,
        first_start: MediaTime,
        is_remote: bool,
    ) -> Self {
        Self {
            scanned: Monitor::default(),
            period,
            clock,
            first_start,
            remote_since: is_remote.then(Instant::now),
        }
    }

    pub fn totals(&self) -> Option<Totals> {
        self.scanned.lock().totals
    }

    /// For a file that needs no scan.
    pub fn set_totals(&self, duration: MediaTime, frames: u64) {
        self.scanned.lock().totals = Some(Totals {
            duration,
            frames,
            cut_short: false,
        });
    }

    /// For a file whose header gives the start of every frame.
    pub fn set_frames(&self, starts: Vec<MediaTime>, duration: MediaTime, cut_short: bool) {
        let mut scanned = self.scanned.lock();
        scanned.totals = Some(Totals {
            duration,
            frames: starts.len() as u64,
            cut_short,
        });
        scanned.starts = starts;
    }

    /// Whether the scan has found that a track of sound cannot be decoded from its start.
    pub fn is_undecodable(&self, track: usize, wait_policy: WaitPolicy) -> bool {
        let verdict = |scanned: &Scanned| scanned.decodable.get(track).copied().flatten();
        let scanned = match wait_policy {
            WaitPolicy::Exact => {
                (self.scanned).wait(|it| it.totals.is_some() || verdict(it).is_some())
            }
            WaitPolicy::Brief => self.scanned.lock(),
        };
        verdict(&scanned) == Some(false)
    }

    pub fn has_breaks(&self) -> bool {
        !self.scanned.lock().offsets.is_empty()
    }

    pub fn covers(&self, time: MediaTime) -> bool {
        self.scanned.lock().covers(time)
    }

    pub fn wait_for_time(&self, time: MediaTime, wait_policy: WaitPolicy) {
        self.wait(wait_policy, |scanned| scanned.covers(time));
    }

    pub fn wait_for_frame(&self, number: u64, wait_policy: WaitPolicy) {
        self.wait(wait_policy, |scanned| match self.clock {
            Some(_) => scanned.totals.is_some() || number < scanned.starts.len() as u64,
            None => scanned.covers(self.periods(number)),
        });
    }

    /// Waits for what no steady frame rate can foretell: the end, or a position in the file.
    pub fn wait_for_facts(&self, time: MediaTime, wait_policy: WaitPolicy) {
        let ready = |scanned: &Scanned| scanned.covers(time);
        drop(match wait_policy {
            WaitPolicy::Exact => self.scanned.wait(ready),
            WaitPolicy::Brief => self.scanned.wait_at_most(BRIEF_WAIT, ready),
        });
    }

    pub fn wait_for_end(&self, limit: Duration) {
        drop(self.scanned.wait_at_most(limit, |it| it.totals.is_some()));
    }

    fn wait(&self, wait_policy: WaitPolicy, ready: impl Fn(&Scanned) -> bool) {
        if wait_policy == WaitPolicy::Exact {
            return drop(self.scanned.wait(ready));
        }
        let waited = self.remote_since.map(|it| it.elapsed()).unwrap_or_default();
        drop(
            self.scanned
                .wait_at_most(MOMENT.saturating_sub(waited), &ready),
        );
        let ready = |scanned: &Scanned| ready(scanned) || self.is_steady(scanned);
        drop(
            self.scanned
                .wait_at_most(BRIEF_WAIT.saturating_sub(waited), ready),
        );
    }

    /// Whether the scan is under way and has met frames that no rate foretells.
    pub fn is_unpredictable(&self) -> bool {
        let scanned = self.scanned.lock();
        scanned.totals.is_none() && !self.is_steady(&scanned) && self.remote_since.is_none()
    }

    /// When a frame starts. Beyond the scan, and beyond the end, it is an estimate.
    pub fn start_of(&self, number: u64) -> MediaTime {
        self.start_in(&self.scanned.lock(), number)
    }

    /// The frame on screen at `time`. Beyond the scan it is an estimate.
    pub fn number_at(&self, time: MediaTime) -> u64 {
        let scanned = self.scanned.lock();
        // A search over `start_in` agrees with it exactly, estimates included.
        let frames = scanned
            .totals
            .map_or(u32::MAX.into(), |totals| totals.frames);
        let (mut low, mut high) = (0, frames);
        while low + 1 < high {
            let middle = low.midpoint(high);
            if self.start_in(&scanned, middle) <= time {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }

    /// The last keyframe at or before `time`, or else the first, if the scan has got that far.
    pub fn key_before(&self, time: MediaTime) -> Option<Key> {
        let scanned = self.scanned.lock();
        let after = scanned.keys.partition_point(|key| key.time <= time);
        let key = scanned.keys.get(after.saturating_sub(1));
        key.filter(|_| scanned.covers(time)).copied()
    }

    /// The first keyframe after `time` that the scan has found.
    pub fn key_after(&self, time: MediaTime) -> Option<Key> {
        let scanned = self.scanned.lock();
        let after = scanned.keys.partition_point(|key| key.time <= time);
        scanned.keys.get(after).copied()
    }

    pub fn latest_offset(&self) -> MediaTime {
        self.scanned
            .lock()
            .offsets
            .last()
            .copied()
            .unwrap_or_default()
    }

    /// The offset that is nearest to `wanted`, once the scan has passed a break at `position`.
    pub fn offset_nearest(&self, wanted: MediaTime, position: i64) -> MediaTime {
        let passed = position.saturating_add(INTERLEAVE);
        let has_passed = |s: &Scanned| s.totals.is_some() || s.position > passed;
        let scanned = match self.remote_since {
            Some(_) => self.scanned.wait_at_most(BRIEF_WAIT, has_passed),
            None => self.scanned.wait(has_passed),
        };
        if !has_passed(&scanned) && scanned.position < position {
            return wanted;
        }
        let offsets = scanned.offsets.iter().copied().chain([MediaTime::ZERO]);
        offsets
            .min_by_key(|&offset| (offset - wanted).abs())
            .unwrap_or_default()
    }

    fn start_in(&self, scanned: &Scanned, number: u64) -> MediaTime {
        if number == 0 {
            return MediaTime::ZERO;
        }
        if let Some(totals) = scanned.totals
            && number >= totals.frames
        {
            return totals.duration + self.periods(number - totals.frames);
        }
        let known = scanned.starts.len() as u64;
        if number < known {
            return scanned.starts[number as usize];
        }
        let estimate = match scanned.starts.last() {
            Some(&last) if !self.is_steady(scanned) => last + self.periods(number - known + 1),
            _ => self.first_start + self.periods(number),
        };
        self.clock
            .map_or(estimate, |clock| clock.time(clock.timestamp(estimate)))
    }

    fn periods(&self, count: u64) -> MediaTime {
        self.period.scaled(count as f64)
    }

    /// Whether frames from all over the scanned part keep to the nominal rate.
    fn is_steady(&self, scanned: &Scanned) -> bool {
        const CHECKS: usize = 16;
        let Some(clock) = self.clock else {
            return true;
        };
        let known = scanned.starts.len();
        let tolerance = clock.tolerance().min(self.period.scaled(0.25));
        known >= CHECKS
            && (1..=CHECKS)
                .map(|check| (known - 1) * check / CHECKS)
                .all(|number| {
                    let due = self.first_start + self.periods(number as u64);
                    (scanned.starts[number] - due).abs() <= tolerance
                })
    }
}
