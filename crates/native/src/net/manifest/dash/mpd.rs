//! One version of a manifest: its periods, and what it says of time.

use std::{ops::Range, sync::Arc, time::SystemTime};

use kinomat_format::{document::Location, time::MediaTime};

use super::{
    base_url,
    offer::{Offer, offers},
    xml::Element,
};
use crate::net::{
    Cause,
    manifest::{Kind, drm_name, protected_by},
};

/// How far back a live stream is taken to reach at most.
const LONGEST_WINDOW: MediaTime = MediaTime::from_millis(6 * 3_600_000);

pub(super) struct Mpd {
    pub root: Element,
    /// Where it came from.
    pub location: Arc<Location>,
    pub read_at: SystemTime,
    pub is_dynamic: bool,
    /// When on its timeline a live one was written.
    pub published: Option<MediaTime>,
    /// How far behind the edge it wants a player to be.
    pub delay: Option<MediaTime>,
    /// When each period starts and ends. One that is still open ends at [`MediaTime::MAX`].
    spans: Vec<Range<MediaTime>>,
    /// The time of day at its time 0, in seconds since 1970.
    began: f64,
    window: MediaTime,
    length: Option<MediaTime>,
}

impl Mpd {
    pub fn parse(location: Arc<Location>, text: &str) -> Result<Self, Cause> {
        let root = Element::parse(text)?;
        let is_dynamic = root
            .attribute("type")
            .is_some_and(|it| it.eq_ignore_ascii_case("dynamic"));
        let (began, window) = match is_dynamic {
            true => (
                root.date("availabilityStartTime")?,
                root.duration("timeShiftBufferDepth")?,
            ),
            false => (None, None),
        };
        let length = root.duration("mediaPresentationDuration")?;
        let published = root
            .date("publishTime")
            .ok()
            .flatten()
            .filter(|_| is_dynamic);
        Ok(Self {
            location,
            read_at: SystemTime::now(),
            is_dynamic,
            published: published.map(|it| MediaTime::from_secs_f64(it - began.unwrap_or(0.0))),
            delay: root.duration("suggestedPresentationDelay").ok().flatten(),
            spans: spans(&root, length)?,
            began: began.unwrap_or(0.0),
            window: window.unwrap_or(LONGEST_WINDOW).min(LONGEST_WINDOW),
            length,
            root,
        })
    }

    pub fn periods(&self) -> impl Iterator<Item = (&Element, Range<MediaTime>)> {
        self.root.children("Period").zip(self.spans.iter().cloned())
    }

    /// When the presentation ends. A manifest that may change can gain periods after its last.
    pub fn end(&self) -> MediaTime {
        match self.spans.last() {
            _ if self.may_change() => self.length.unwrap_or(MediaTime::MAX),
            Some(last) => last.end,
            None => MediaTime::ZERO,
        }
    }

    pub fn may_change(&self) -> bool {
        self.is_dynamic && self.root.attribute("minimumUpdatePeriod").is_some()
    }

    /// Where its `Location` says that later versions are.
    pub fn moved_to(&self) -> Option<Location> {
        let reference = self.root.child("Location")?.text();
        (!reference.is_empty()).then(|| self.location.sibling(reference))
    }

    pub fn is_older_than(&self, other: &Self) -> bool {
        self.published.is_some() && self.published < other.published && self.began == other.began
    }

    /// The part of a live timeline that the server has at a time of day.
    pub fn window_at(&self, seconds_since_1970: f64) -> Range<MediaTime> {
        let now = MediaTime::from_secs_f64(seconds_since_1970 - self.began);
        now - self.window..now
    }

    /// The places that have a representation's segments. There is at least one.
    pub fn base_urls(&self, period: &Element, offer: Offer) -> Vec<String> {
        base_url::alternatives([&self.root, period, offer.set, offer.own])
    }

    pub fn refuse_protection(&self, period: &Element) -> Result<(), Cause> {
        let offers = offers(period, Kind::Video).chain(offers(period, Kind::Audio));
        let mut schemes = offers
            .flat_map(|it| it.children("ContentProtection"))
            .peekable();
        if schemes.peek().is_none() {
            return Ok(());
        }
        let mut all = schemes.chain(self.root.children("ContentProtection"));
        let name = all.find_map(|it| drm_name(it.attribute("schemeIdUri")?));
        Err(protected_by(name.unwrap_or("Common Encryption")))
    }
}

fn spans(root: &Element, length: Option<MediaTime>) -> Result<Vec<Range<MediaTime>>, Cause> {
    let mut spans = Vec::<Range<MediaTime>>::new();
    for period in root.children("Period") {
        let after = spans.last().map_or(MediaTime::ZERO, |it| it.end);
        let start = period.duration("start")?.unwrap_or(after);
        if let Some(before) = spans.last_mut() {
            before.end = before.end.min(start);
        }
        spans.push(
            start
                ..period
                    .duration("duration")?
                    .map_or(MediaTime::MAX, |it| start + it),
        );
    }
    if let Some((last, length)) = spans.last_mut().zip(length) {
        // Some packagers count the length from the first period's start, and not from 0.
        if last.end == MediaTime::MAX || length > last.start {
            last.end = last.end.min(length);
        }
    }
    Ok(spans)
}
