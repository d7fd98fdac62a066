//! The segments of one representation in one period, however the manifest addresses them.

use std::{ops::Range, str::FromStr, sync::Arc};

use kinomat_format::{document::Location, time::MediaTime};

use super::{
    Offer,
    base_url::extend,
    index,
    slots::{Scale, Slot, Timing},
    xml::Element,
};
use crate::net::{
    Cause, NetError, Session,
    manifest::{Kind, Link, MAX_SEGMENTS, Part, Segment, too_many},
};

pub(super) struct Source<'a> {
    pub manifest: &'a Arc<Location>,
    /// All the `BaseURL`s that apply, joined.
    pub base: String,
    pub period: &'a Element,
    pub offer: Offer<'a>,
    pub span: Range<MediaTime>,
    /// What the server has now, if the stream is live.
    pub window: Option<Range<MediaTime>>,
    /// When a live manifest was written.
    pub published: Option<MediaTime>,
    pub is_only_period: bool,
    /// Whether it was live when it was opened.
    pub was_live: bool,
    /// How many more segments there may be.
    pub room: usize,
}

/// The elements of one name in a representation, its set and its period. The innermost that has
/// an attribute or a child decides.
struct Inherited<'a>(Vec<&'a Element>);

impl<'a> Inherited<'a> {
    fn attribute(&self, name: &str) -> Option<&'a str> {
        self.0.iter().find_map(|it| it.attribute(name))
    }

    fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>, Cause> {
        let mut values = self.0.iter().filter_map(|it| it.number(name).transpose());
        values.next().transpose()
    }

    fn child(&self, name: &'static str) -> Option<&'a Element> {
        self.0.iter().find_map(|it| it.child(name))
    }

    fn scale(&self) -> Result<Scale, Cause> {
        Ok(Scale {
            ticks_a_second: self.number("timescale")?.unwrap_or(1),
            start: self.number("presentationTimeOffset")?.unwrap_or(0),
        })
    }
}

impl<'a> Source<'a> {
    pub fn segments(mut self, session: &Session) -> Result<Vec<Segment>, NetError> {
        let (template, list) = (
            self.inherited("SegmentTemplate"),
            self.inherited("SegmentList"),
        );
        let listed = match template.attribute("media") {
            Some(media) => self.of_template(&template, media),
            None if list.child("SegmentURL").is_some() => self.of_list(&list),
            None => return self.of_single_file(session),
        };
        listed.map_err(|cause| cause.at(self.manifest))
    }

    fn inherited(&self, name: &'static str) -> Inherited<'a> {
        let elements = [self.offer.own, self.offer.set, self.period];
        Inherited(
            elements
                .into_iter()
                .filter_map(|it| it.child(name))
                .collect(),
        )
    }

    fn of_template(&self, template: &Inherited, media: &str) -> Result<Vec<Segment>, Cause> {
        let scale = template.scale()?;
        let first = template.number::<u64>("startNumber")?.unwrap_or(1);
        let last = template.number::<u64>("endNumber")?;
        let init = match template.attribute("initialization") {
            Some(init) => Some(Arc::new(self.part(&self.fill(init, 0, 0), None))),
            None => self.init(template),
        };
        let timing = match template.child("SegmentTimeline") {
            Some(timeline) => Timing::Timeline(timeline),
            None => Timing::Even(template.number("duration")?.unwrap_or(0.0)),
        };
        let count = last.map(|last| last.saturating_add(1).saturating_sub(first));
        let segment = |(place, ticks): Slot| {
            let name = self.fill(media, first.saturating_add(place), ticks.start);
            self.segment(scale, (place, ticks), self.part(&name, None), &init)
        };
        Ok(self
            .slots(scale, timing, count)?
            .into_iter()
            .map(segment)
            .collect())
    }

    fn of_list(&mut self, list: &Inherited) -> Result<Vec<Segment>, Cause> {
        let holder = list.0.iter().find(|it| it.child("SegmentURL").is_some());
        let urls = Vec::from_iter(holder.into_iter().flat_map(|it| it.children("SegmentURL")));
        let (mut scale, count) = (list.scale()?, urls.len() as u64);
        let whole = (self.span.end - self.span.start).as_secs_f64() * scale.ticks_a_second as f64;
        let timing = match list.child("SegmentTimeline") {
            Some(timeline) => {
                // A recording that states no offset is taken to begin with its first segment.
                if !self.was_live && list.attribute("presentationTimeOffset").is_none() {
                    let first = timeline.child("S").map(|it| it.number("t")).transpose()?;
                    scale.start = first.flatten().unwrap_or(0);
                }
                Timing::Timeline(timeline)
            }
            None => {
                let duration = list.number("duration")?.unwrap_or(whole / count as f64);
                let dropped = list
                    .number::<u64>("startNumber")?
                    .unwrap_or(1)
                    .saturating_sub(1);
                let first = self.start_of_list(scale, duration, dropped as f64, count as f64);
                Timing::Listed { duration, first }
            }
        };
        let init = self.init(list);
        let segment = |slot: Slot| {
            let url = urls.get(slot.0 as usize)?;
            let part = self.part(
                url.attribute("media").unwrap_or_default(),
                url.attribute("mediaRange"),
            );
            Some(self.segment(scale, slot, part, &init))
        };
        Ok(self
            .slots(scale, timing, Some(count))?
            .into_iter()
            .filter_map(segment)
            .collect())
    }

    /// How many ticks into the period a list of `count` segments starts, if its `startNumber` says
    /// that so many were `dropped` before it. Packagers mean three things by that.
    fn start_of_list(&mut self, scale: Scale, duration: f64, dropped: f64, count: f64) -> f64 {
        let ticks = |time: MediaTime| time.as_secs_f64() * scale.ticks_a_second as f64;
        let end = self.window.as_ref().map_or(self.span.end, |it| it.end);
        let [elapsed, listed_by] =
            [end, self.published.unwrap_or(end)].map(|it| ticks(it - self.span.start) / duration);
        // FFmpeg moves the start of its one period along with the list, and keeps the timestamps.
        if self.is_only_period
            && scale.start == 0
            && self.span.start > MediaTime::ZERO
            && dropped > 0.0
            && (0.0..count + dropped / 2.0).contains(&listed_by)
        {
            return ticks(std::mem::take(&mut self.span.start));
        }
        // Others slide the list within the period, or only number a list that begins with it.
        let has_slid = dropped + count / 2.0 <= elapsed && (self.was_live || count + 1.0 < elapsed);
        if has_slid { dropped * duration } else { 0.0 }
    }

    /// Its own index cuts it into segments. Without one it is a single segment.
    fn of_single_file(&self, session: &Session) -> Result<Vec<Segment>, NetError> {
        if self.base.is_empty() || self.base.ends_with('/') {
            let cause = Cause::Damaged("a representation in it names no media".into());
            return Err(cause.at(self.manifest));
        }
        let base = self.inherited("SegmentBase");
        let stated = base.scale().map_err(|cause| cause.at(self.manifest))?;
        let start = stated.length(stated.start);
        let whole = self.part("", None);
        let range = base.attribute("indexRange").and_then(byte_range);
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
        let init =
            (self.init(&base)).or_else(|| Some(Arc::new(bytes(0..found.entries.first()?.1.start))));
        let entries = found.entries.into_iter().zip(0..);
        let segments = entries.map(|((ticks, range), place)| {
            self.segment(scale, (place, ticks), bytes(range), &init)
        });
        Ok(segments
            .filter(|it| !it.time.is_empty() && it.time.start < self.span.end)
            .collect())
    }

    /// Its time may reach past the end of the period.
    fn segment(
        &self,
        scale: Scale,
        (place, ticks): Slot,
        media: Part,
        init: &Option<Arc<Part>>,
    ) -> Segment {
        let time = |ticks: u64| self.span.start + scale.length(ticks.saturating_sub(scale.start));
        Segment {
            sequence: place,
            date: None,
            is_gap: false,
            time: time(ticks.start)..time(ticks.end),
            media,
            init: init.clone(),
            epoch: self.span.start.to_units(1, 1000) as u64,
            offset: Some(self.span.start - scale.length(scale.start)),
            bounds: self.span.clone(),
        }
    }

    fn part(&self, reference: &str, range: Option<&str>) -> Part {
        Part {
            link: Link::new(self.manifest, extend(&self.base, reference)),
            range: range.and_then(byte_range),
            key: None,
        }
    }

    fn init(&self, elements: &Inherited) -> Option<Arc<Part>> {
        let element = elements.child("Initialization")?;
        let url = element.attribute("sourceURL").unwrap_or_default();
        Some(Arc::new(self.part(url, element.attribute("range"))))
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
                "representationid" => self.offer.id().into(),
                "bandwidth" => format!("{:0width$}", self.offer.bandwidth()),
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
