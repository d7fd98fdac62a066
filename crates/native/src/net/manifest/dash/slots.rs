//! Which segments of a representation exist, and their timestamps.

use std::ops::Range;

use kinomat_format::time::MediaTime;

use super::{segments::Source, xml::Element};
use crate::net::{
    Cause,
    manifest::{MAX_SEGMENTS, too_many},
};

/// How a representation counts time.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub ticks_a_second: u64,
    /// The timestamp at the start of the period.
    pub start: u64,
}

/// A segment's place among those that the manifest numbers or lists, and its timestamps.
pub(super) type Slot = (u64, Range<u64>);

/// How a manifest times its segments. Durations are in ticks.
#[derive(Clone, Copy)]
pub(super) enum Timing<'a> {
    /// A `SegmentTimeline`.
    Timeline(&'a Element),
    /// A template's one duration, so that the clock tells which segments of a live stream exist.
    Even(f64),
    /// A list's one duration, and how far into the period its first segment starts.
    Listed { duration: f64, first: f64 },
}

/// Segments of one length in a row.
struct Run {
    start: u64,
    length: f64,
    count: u64,
}

impl Scale {
    pub fn length(self, ticks: u64) -> MediaTime {
        MediaTime::from_units(ticks as i64, 1, self.ticks_a_second as i64)
    }
}

impl Run {
    fn start_of(&self, step: u64) -> u64 {
        self.start.saturating_add(match self.length.fract() == 0.0 {
            true => step.saturating_mul(self.length as u64),
            false => (step as f64 * self.length).round() as u64,
        })
    }
}

impl Source<'_> {
    /// At `most` so many, which lie within the period, and within the window if there is one.
    pub fn slots(
        &self,
        scale: Scale,
        timing: Timing,
        most: Option<u64>,
    ) -> Result<Vec<Slot>, Cause> {
        // What a timeline or a list names is there, whatever the clock says.
        let from = match (&self.window, timing) {
            (Some(window), Timing::Even(_)) => self.ticks(scale, window.start),
            _ => scale.start,
        };
        let end = self.end(scale).unwrap_or(u64::MAX);
        let (mut slots, mut before) = (Vec::new(), 0_u64);
        for run in self.runs(scale, timing, most)? {
            let skipped = (from.saturating_sub(run.start) as f64 / run.length) as u64;
            let count = run
                .count
                .min(most.unwrap_or(u64::MAX).saturating_sub(before));
            for step in (skipped..count).take_while(|&step| run.start_of(step) < end) {
                if slots.len() == self.room {
                    return Err(too_many("segments", MAX_SEGMENTS));
                }
                slots.push((
                    before.saturating_add(step),
                    run.start_of(step)..run.start_of(step + 1),
                ));
            }
            before = before.saturating_add(count);
        }
        Ok(slots)
    }

    fn runs(&self, scale: Scale, timing: Timing, most: Option<u64>) -> Result<Vec<Run>, Cause> {
        let endless = || Cause::Damaged("it does not say how long it is".into());
        let (start, length, count) = match timing {
            Timing::Timeline(timeline) => {
                let entries = Vec::from_iter(timeline.children("S"));
                let (mut runs, mut next) = (Vec::new(), 0);
                for (place, entry) in entries.iter().enumerate() {
                    let Some(length) = entry.number::<u64>("d")?.filter(|&it| it > 0) else {
                        continue;
                    };
                    let start = entry.number("t")?.unwrap_or(next);
                    let count = match u64::try_from(entry.number::<i64>("r")?.unwrap_or(0)) {
                        Ok(repeats) => repeats + 1,
                        // It repeats up to the next entry, or else for as long as it can.
                        Err(_) => match entries
                            .get(place + 1)
                            .map(|it| it.number::<u64>("t"))
                            .transpose()?
                            .flatten()
                        {
                            Some(end) => end.saturating_sub(start).div_ceil(length),
                            None => self
                                .count_from(scale, start, length as f64)
                                .ok_or_else(endless)?,
                        },
                    };
                    next = start.saturating_add(length.saturating_mul(count));
                    runs.push(Run {
                        start,
                        length: length as f64,
                        count,
                    });
                }
                return Ok(runs);
            }
            Timing::Even(length) => (
                scale.start,
                length,
                self.count_from(scale, scale.start, length).or(most),
            ),
            Timing::Listed { duration, first } => (
                scale.start.saturating_add(first.round() as u64),
                duration,
                most,
            ),
        };
        match length >= 1e-3 {
            true => Ok(vec![Run {
                start,
                length,
                count: count.ok_or_else(endless)?,
            }]),
            false => Err(Cause::Damaged("its segments have no duration".into())),
        }
    }

    /// How many segments of one length exist from `start` on, if anything limits them.
    fn count_from(&self, scale: Scale, start: u64, length: f64) -> Option<u64> {
        let until = |end: u64| end.saturating_sub(start) as f64 / length;
        match self.window.as_ref().filter(|it| it.end < self.span.end) {
            // A segment of a live stream is only there once all of it has been recorded.
            Some(window) => Some(until(self.ticks(scale, window.end)).floor() as u64),
            None => Some((until(self.end(scale)?) - 1e-3).ceil() as u64),
        }
    }

    /// The timestamp at which the period ends, if it does.
    fn end(&self, scale: Scale) -> Option<u64> {
        (self.span.end < MediaTime::MAX).then(|| self.ticks(scale, self.span.end))
    }

    fn ticks(&self, scale: Scale, time: MediaTime) -> u64 {
        let within = (time - self.span.start).to_units(1, scale.ticks_a_second as i64);
        scale.start.saturating_add(within.max(0) as u64)
    }
}
