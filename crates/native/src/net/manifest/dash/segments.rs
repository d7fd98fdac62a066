//! The segments of one representation in one period, however the manifest addresses them.

use std::{ops::Range, sync::Arc};

use dash_mpd_core::{Initialization, Period, SegmentTimeline};
use kinomat_format::{document::Location, time::MediaTime};

use super::{Offer, extend, index};
use crate::net::{
    Cause, NetError, Session,
    manifest::{Kind, Link, MAX_SEGMENTS, Part, Segment, too_many},
};

pub(super) struct Source<'a> {
    pub manifest: &'a Arc<Location>,
    /// All the `BaseURL`s that apply, joined.
    pub base: String,
    pub period: &'a Period,
    pub offer: Offer<'a>,
    pub span: Range<MediaTime>,
    /// What the server has now, if the stream is live.
    pub window: Option<Range<MediaTime>>,
    /// How many more segments there may be.
    pub room: usize,
}

/// How a representation counts time.
#[derive(Clone, Copy)]
struct Scale {
    ticks_a_second: u64,
    /// The timestamp at the start of the period.
    start: u64,
}

/// A segment's place among those of its period, and its timestamps.
type Slot = (u64, Range<u64>);

/// The value of the innermost of some elements that has one.
fn inherited<'a, E, T>(
    elements: &[&'a Option<E>],
    field: impl Fn(&'a E) -> Option<T>,
) -> Option<T> {
    elements.iter().find_map(|element| field(element.as_ref()?))
}

impl Source<'_> {
    pub fn segments(&self, session: &Session) -> Result<Vec<Segment>, NetError> {
        match self.of_template().or_else(|| self.of_list()) {
            Some(listed) => listed.map_err(|cause| cause.at(self.manifest)),
            None => self.of_single_file(session),
        }
    }

    fn of_template(&self) -> Option<Result<Vec<Segment>, Cause>> {
        let Offer { set, own } = self.offer;
        let all = [
            &own.SegmentTemplate,
            &set.SegmentTemplate,
            &self.period.SegmentTemplate,
        ];
        let media = inherited(&all, |it| it.media.as_deref())?;
        let scale = Scale {
            ticks_a_second: inherited(&all, |it| it.timescale).unwrap_or(1),
            start: inherited(&all, |it| it.presentationTimeOffset).unwrap_or(0),
        };
        let first = inherited(&all, |it| it.startNumber).unwrap_or(1);
        let last = inherited(&all, |it| it.endNumber);
        let init = match inherited(&all, |it| it.initialization.as_deref()) {
            Some(init) => Some(Arc::new(self.part(&self.fill(init, 0, 0), None))),
            None => self.init(inherited(&all, |it| it.Initialization.as_ref())),
        };
        let timeline = inherited(&all, |it| it.SegmentTimeline.as_ref());
        let count = last.map(|last| last.saturating_add(1).saturating_sub(first));
        let slots = self.slots(scale, timeline, inherited(&all, |it| it.duration), count);
        let segment = |(place, ticks): Slot| {
            let name = self.fill(media, first.saturating_add(place), ticks.start);
            self.segment(scale, (place, ticks), self.part(&name, None), &init)
        };
        Some(slots.map(|slots| slots.into_iter().map(segment).collect()))
    }

    fn of_list(&self) -> Option<Result<Vec<Segment>, Cause>> {
        let Offer { set, own } = self.offer;
        let all = [&own.SegmentList, &set.SegmentList, &self.period.SegmentList];
        let urls = inherited(&all, |it| {
            Some(&it.segment_urls).filter(|it| !it.is_empty())
        })?;
        let timeline = inherited(&all, |it| it.SegmentTimeline.as_ref());
        let scale = Scale {
            ticks_a_second: inherited(&all, |it| it.timescale).unwrap_or(1),
            start: timeline.and_then(|it| it.segments.first()?.t).unwrap_or(0),
        };
        let whole = (self.span.end - self.span.start).as_secs_f64() * scale.ticks_a_second as f64;
        let duration = inherited(&all, |it| it.duration).map(|it| it as f64);
        let duration = duration.unwrap_or(whole / urls.len() as f64);
        let init = self.init(inherited(&all, |it| it.Initialization.as_ref()));
        let slots = self.slots(scale, timeline, Some(duration), Some(urls.len() as u64));
        let segment = |slot: Slot| {
            let url = urls.get(slot.0 as usize)?;
            let part = self.part(
                url.media.as_deref().unwrap_or_default(),
                url.mediaRange.as_deref(),
            );
            Some(self.segment(scale, slot, part, &init))
        };
        Some(slots.map(|slots| slots.into_iter().filter_map(segment).collect()))
    }

    /// Its own index cuts it into segments. Without one it is a single segment.
    fn of_single_file(&self, session: &Session) -> Result<Vec<Segment>, NetError> {
        if self.base.is_empty() || self.base.ends_with('/') {
            let cause = Cause::Damaged("a representation in it names no media".into());
            return Err(cause.at(self.manifest));
        }
        let Offer { set, own } = self.offer;
        let all = [&own.SegmentBase, &set.SegmentBase, &self.period.SegmentBase];
        let start = MediaTime::from_units(
            inherited(&all, |it| it.presentationTimeOffset).unwrap_or(0) as i64,
            1,
            inherited(&all, |it| it.timescale).unwrap_or(1) as i64,
        );
        let whole = self.part("", None);
        let range = inherited(&all, |it| byte_range(it.indexRange.as_deref()?));
        let found = match self.offer.kind() {
            Some(Kind::Subtitles) => None,
            _ => index::read(&whole.link.location(), range, session)?,
        };
        let Some(found) = found else {
            let scale = Scale {
                ticks_a_second: 1000,
                start: start.to_units(1, 1000) as u64,
            };
            let mut segment = self.segment(scale, (0, scale.start..scale.start), whole, &None);
            segment.time = self.span.clone();
            return Ok(vec![segment]);
        };
        if found.entries.len() > self.room {
            return Err(too_many("segments", MAX_SEGMENTS).at(self.manifest));
        }
        let scale = Scale {
            ticks_a_second: found.ticks_a_second,
            start: start.to_units(1, found.ticks_a_second as i64) as u64,
        };
        let bytes = |range| Part {
            range: Some(range),
            ..whole.clone()
        };
        let init = self.init(inherited(&all, |it| it.Initialization.as_ref()));
        let init = init.or_else(|| Some(Arc::new(bytes(0..found.entries.first()?.1.start))));
        let entries = found.entries.into_iter().zip(0..);
        let segments = entries.map(|((ticks, range), place)| {
            self.segment(scale, (place, ticks), bytes(range), &init)
        });
        Ok(segments.filter(|it| !it.time.is_empty()).collect())
    }

    /// Those that lie within the period, and within the window if there is one.
    fn slots(
        &self,
        scale: Scale,
        timeline: Option<&SegmentTimeline>,
        duration: Option<f64>,
        most: Option<u64>,
    ) -> Result<Vec<Slot>, Cause> {
        let ticks = |time: MediaTime| {
            let within = (time - self.span.start).to_units(1, scale.ticks_a_second as i64);
            scale.start.saturating_add(within.max(0) as u64)
        };
        let from = self
            .window
            .as_ref()
            .map_or(scale.start, |it| ticks(it.start));
        let now = self
            .window
            .as_ref()
            .map(|it| it.end)
            .filter(|&now| now < self.span.end);
        let until = now
            .or((self.span.end < MediaTime::MAX).then_some(self.span.end))
            .map(ticks);
        // A segment of a live stream is only there once all of it has been recorded.
        let count_until = |start: u64, length: f64, until: u64| {
            let count = until.saturating_sub(start) as f64 / length;
            (if now.is_some() {
                count.floor()
            } else {
                (count - 1e-3).ceil()
            }) as u64
        };
        let endless = || Cause::Damaged("it does not say how long it is".into());

        let mut runs = Vec::new();
        match (timeline, duration) {
            (Some(SegmentTimeline { segments: entries }), _) => {
                let mut next = 0;
                for (place, entry) in entries.iter().enumerate().filter(|(_, it)| it.d > 0) {
                    let start = entry.t.unwrap_or(next);
                    let count = match u64::try_from(entry.r.unwrap_or(0)) {
                        Ok(repeats) => repeats + 1,
                        Err(_) => {
                            let end = entries.get(place + 1).and_then(|it| it.t).or(until);
                            count_until(start, entry.d as f64, end.ok_or_else(endless)?)
                        }
                    };
                    runs.push((start, entry.d as f64, count));
                    next = start.saturating_add(entry.d.saturating_mul(count));
                }
            }
            (None, Some(length)) if length >= 1e-3 => {
                let count = until.map(|until| count_until(scale.start, length, until));
                runs.push((scale.start, length, count.or(most).ok_or_else(endless)?));
            }
            (None, _) => return Err(Cause::Damaged("its segments have no duration".into())),
        }

        // What a timeline lists is there, whatever the clock says.
        let from = if timeline.is_some() {
            scale.start
        } else {
            from
        };
        let end = if self.span.end < MediaTime::MAX {
            ticks(self.span.end)
        } else {
            u64::MAX
        };
        let (mut slots, mut before) = (Vec::new(), 0_u64);
        for (start, length, count) in runs {
            let at = |step: u64| match length.fract() == 0.0 {
                true => start.saturating_add(step.saturating_mul(length as u64)),
                false => start.saturating_add((step as f64 * length).round() as u64),
            };
            let skipped = (from.saturating_sub(start) as f64 / length) as u64;
            let count = count.min(most.unwrap_or(u64::MAX).saturating_sub(before));
            for step in (skipped..count).take_while(|&step| at(step) < end) {
                if slots.len() == self.room {
                    return Err(too_many("segments", MAX_SEGMENTS));
                }
                slots.push((before.saturating_add(step), at(step)..at(step + 1)));
            }
            before = before.saturating_add(count);
        }
        Ok(slots)
    }

    fn segment(
        &self,
        scale: Scale,
        (place, ticks): Slot,
        media: Part,
        init: &Option<Arc<Part>>,
    ) -> Segment {
        let length =
            |ticks: u64| MediaTime::from_units(ticks as i64, 1, scale.ticks_a_second as i64);
        let time = |ticks: u64| self.span.start + length(ticks.saturating_sub(scale.start));
        Segment {
            sequence: place,
            time: time(ticks.start)..time(ticks.end).min(self.span.end),
            media,
            init: init.clone(),
            epoch: self.span.start.to_units(1, 1000) as u64,
            offset: Some(self.span.start - length(scale.start)),
            bounds: self.span.clone(),
        }
    }

    fn part(&self, reference: &str, range: Option<&str>) -> Part {
        Part {
            link: Link::new(self.manifest, extend(&self.base, reference.trim())),
            range: range.and_then(byte_range),
            key: None,
        }
    }

    fn init(&self, element: Option<&Initialization>) -> Option<Arc<Part>> {
        let Initialization {
            sourceURL: url,
            range,
        } = element?;
        Some(Arc::new(
            self.part(url.as_deref().unwrap_or_default(), range.as_deref()),
        ))
    }

    /// Replaces such as `$Number%05d$`.
    fn fill(&self, template: &str, number: u64, time: u64) -> String {
        const WIDEST: usize = 32;

        let identifier = |written: &str| {
            let (name, format) = written.split_once('%').unwrap_or((written, ""));
            let width = format
                .trim_end_matches(char::is_alphabetic)
                .parse()
                .unwrap_or(0)
                .min(WIDEST);
            match name.to_ascii_lowercase().as_str() {
                "" => "$".into(),
                "representationid" => self.offer.own.id.clone().unwrap_or_default(),
                "bandwidth" => format!("{:0width$}", self.offer.own.bandwidth.unwrap_or(0)),
                "number" => format!("{number:0width$}"),
                "time" => format!("{time:0width$}"),
                _ => format!("${written}$"),
            }
        };
        let parts = template.split('$').enumerate();
        parts
            .map(|(place, part)| {
                if place % 2 == 1 {
                    identifier(part)
                } else {
                    part.into()
                }
            })
            .collect()
    }
}

/// Reads `100-199`, which includes its end.
fn byte_range(text: &str) -> Option<Range<u64>> {
    let (first, last) = text.trim().split_once('-')?;
    Some(
        first.parse().ok()?
            ..last
                .parse::<u64>()
                .map_or(u64::MAX, |it| it.saturating_add(1)),
    )
}
