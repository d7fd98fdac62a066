//! DASH. A rendition runs through all periods, taking from each the representation most like it.

mod base_url;
mod clock;
mod index;
mod mpd;
mod offer;
mod segments;
mod slots;
mod xml;

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
    time::Duration,
};

use kinomat_format::{document::Location, time::MediaTime};

use self::{
    mpd::Mpd,
    offer::{Offer, continuation, offers},
    segments::Source,
    xml::Element,
};
use super::{
    Catalogue, HasDecoder, Kind, Listing, MAX_SEGMENTS, Manifest, Rendition, Segment,
    address::Address, codecs,
};
use crate::{
    net::{Cause, NetError, Session, cancellation},
    sync::Monitor,
};

/// Sound has one level, the best up to this many bits a second.
const AMPLE_SOUND: u64 = 200_000;
/// A live manifest is read once for all the renditions that ask within this time.
const FRESH: Duration = Duration::from_millis(300);
/// FFmpeg, for one, rounds the length of a presentation down to a tenth of a second.
const LENGTH_ROUNDING: MediaTime = MediaTime::from_millis(100);

struct Presentation {
    address: Address,
    mpd: Monitor<Arc<Mpd>>,
    has_decoder: HasDecoder,
    /// Whether it was live when it was opened.
    was_live: bool,
    /// The seconds by which its `UTCTiming` is ahead of this machine's clock.
    skew: OnceLock<Option<f64>>,
    /// Where on the manifest's timeline the stream's time 0 lies.
    zero: OnceLock<MediaTime>,
}

pub(super) fn parse(
    location: &Location,
    text: &str,
    has_decoder: HasDecoder,
) -> Result<Manifest, Cause> {
    let address = Address::new(location.clone());
    let mpd = Mpd::parse(address.current(), text)?;
    // The longest period is the film, and the others are ads and bumpers.
    let main_period = |kind| {
        let periods = Vec::from_iter(mpd.periods()).into_iter().rev();
        let main = periods
            .max_by_key(|(it, span)| (offers(it, kind).next().is_some(), span.end - span.start));
        main.map(|(period, _)| period)
            .ok_or_else(|| Cause::Damaged("it has no period".into()))
    };
    let period = main_period(Kind::Video)?;
    mpd.refuse_protection(period)?;

    let mut levels = levels_of(period, has_decoder);
    let mut audio = audio_of(main_period(Kind::Audio)?, has_decoder);
    if let Some(sound) = audio.first_mut().filter(|_| levels.is_empty()) {
        levels.push(sound.clone());
        sound.address = None;
    }
    let subtitles = offers(main_period(Kind::Subtitles)?, Kind::Subtitles);
    let subtitles = subtitles.map(|it| it.describe(Kind::Subtitles)).collect();
    Ok(Manifest {
        format: "dash",
        levels,
        sound_only: None,
        audio,
        subtitles,
        catalogue: Box::new(Presentation {
            address,
            has_decoder,
            was_live: mpd.is_dynamic,
            mpd: Monitor::new(Arc::new(mpd)),
            skew: OnceLock::new(),
            zero: OnceLock::new(),
        }),
    })
}

fn levels_of(period: &Element, has_decoder: HasDecoder) -> Vec<Rendition> {
    let mut levels = Vec::from_iter(offers(period, Kind::Video).map(|it| it.describe(Kind::Video)));
    codecs::retain_best(&mut levels, has_decoder, |it| &it.codecs);
    // Some packagers put each level into a set of its own.
    let family = |it: &Rendition| {
        (
            codecs::family(&it.codecs, Kind::Video),
            it.name.clone(),
            it.role.clone(),
        )
    };
    let main = (levels.iter())
        .min_by_key(|it| (!it.is_default, !it.role.is_empty()))
        .map(family);
    levels.retain(|it| Some(family(it)) == main);
    levels.sort_by_key(|it| it.bandwidth);
    levels
}

/// One rendition for each adaptation set.
fn audio_of(period: &Element, has_decoder: HasDecoder) -> Vec<Rendition> {
    let mut audio = Vec::from_iter(period.children("AdaptationSet").filter_map(|set| {
        let all = offers(period, Kind::Audio).filter(|it| std::ptr::eq(it.set, set));
        all.map(|it| it.describe(Kind::Audio)).min_by_key(|it| {
            let support = codecs::support(&it.codecs, has_decoder);
            (
                support,
                it.bandwidth > AMPLE_SOUND,
                it.bandwidth.abs_diff(AMPLE_SOUND),
            )
        })
    }));
    codecs::retain_best(&mut audio, has_decoder, |it| &it.codecs);
    // A commentary or an audio description that is listed first is not what plays by default.
    if audio.first().is_some_and(|it| !it.role.is_empty())
        && let Some(main) = (0..audio.len())
            .filter(|&it| audio[it].role.is_empty())
            .min_by_key(|&it| !audio[it].is_default)
    {
        for (place, rendition) in audio.iter_mut().enumerate() {
            rendition.is_default = place == main;
        }
    }
    audio
}

impl Presentation {
    fn current(&self, session: &Session) -> Result<Arc<Mpd>, NetError> {
        let known = self.mpd.lock().clone();
        if !known.may_change() || known.read_at.elapsed().is_ok_and(|it| it < FRESH) {
            return Ok(known);
        }
        let (location, text) = self.address.load(known.moved_to(), session)?;
        let mpd = Mpd::parse(location.clone(), &text).map_err(|cause| cause.at(&location))?;
        // Another of a network's caches may still hold an earlier version.
        if mpd.is_older_than(&known) {
            return Ok(known);
        }
        let mpd = Arc::new(mpd);
        *self.mpd.lock() = mpd.clone();
        Ok(mpd)
    }

    /// The time of day by the stream's clock, in seconds since 1970. The first call may block.
    fn now(&self, mpd: &Mpd, session: &Session) -> Result<f64, NetError> {
        if self.skew.get().is_none() {
            let skew = clock::skew(&mpd.root, &mpd.location, mpd.read_at, session);
            if cancellation::is_given_up() {
                return Err(Cause::Cancelled.at(&mpd.location));
            }
            self.skew.get_or_init(|| skew);
        }
        Ok(session.seconds_since_1970(self.skew.get().copied().flatten()))
    }

    /// Moves segments from the manifest's timeline to the stream's, and closes any gaps.
    fn place(&self, segments: &mut Vec<Segment>) {
        segments.dedup_by(|next, before| next.time.start <= before.time.start);
        let (Some(first), Some(last)) = (segments.first(), segments.last()) else {
            return;
        };
        let zero = *self.zero.get_or_init(|| first.time.start);
        // An end that is only the rounded end of the last segment should cost no frame.
        let is_rounded = last.time.end - last.bounds.end < LENGTH_ROUNDING;
        let (open_epoch, mut next_start) = (is_rounded.then_some(last.epoch), None);
        for segment in segments.iter_mut().rev() {
            let (start, end) = (segment.time.start, segment.time.end.min(segment.bounds.end));
            segment.time = start - zero..next_start.replace(start).unwrap_or(end) - zero;
            segment.offset = segment.offset.map(|it| it - zero);
            segment.bounds = segment.bounds.start - zero..segment.bounds.end - zero;
            if Some(segment.epoch) == open_epoch {
                segment.bounds.end = MediaTime::MAX;
            }
        }
    }

    /// Each period that has a rendition, with the representation that it is there.
    fn offers_of<'a>(
        &self,
        mpd: &'a Mpd,
        rendition: &Rendition,
    ) -> Vec<(&'a Element, Range<MediaTime>, Offer<'a>)> {
        let with_offer = |(period, span)| {
            Some((
                period,
                span,
                continuation(period, rendition, self.has_decoder)?,
            ))
        };
        mpd.periods().filter_map(with_offer).collect()
    }
}

impl Catalogue for Presentation {
    fn source_count(&self, rendition: &Rendition) -> usize {
        let mpd = self.mpd.lock().clone();
        let counts = (self.offers_of(&mpd, rendition).into_iter())
            .map(|(period, _, offer)| mpd.base_urls(period, offer).len());
        counts.max().unwrap_or(1)
    }

    fn list(
        &self,
        rendition: &Rendition,
        source: usize,
        session: &Session,
    ) -> Result<Listing, NetError> {
        let (mpd, mut segments) = (self.current(session)?, Vec::<Segment>::new());
        let window = match mpd.is_dynamic {
            true => Some(mpd.window_at(self.now(&mpd, session)?)),
            false => None,
        };
        for (period, span, offer) in self.offers_of(&mpd, rendition) {
            mpd.refuse_protection(period)
                .map_err(|cause| cause.at(&mpd.location))?;
            let mut bases = mpd.base_urls(period, offer);
            let source = Source {
                manifest: &mpd.location,
                base: bases.swap_remove(source % bases.len()),
                period,
                offer,
                span,
                window: window.clone(),
                published: mpd.published,
                is_only_period: mpd.periods().nth(1).is_none(),
                was_live: self.was_live,
                room: MAX_SEGMENTS - segments.len(),
            };
            segments.extend(source.segments(session)?);
        }
        self.place(&mut segments);
        let recent = &segments[segments.len().saturating_sub(8)..];
        let pace = recent.iter().map(|it| it.time.end - it.time.start).max();
        Ok(Listing {
            pace: pace.unwrap_or(MediaTime::from_millis(2000)),
            segments,
            is_live: window.is_some_and(|it| it.end < mpd.end()),
            is_placed: true,
            delay: mpd.delay,
            start: None,
        })
    }
}
