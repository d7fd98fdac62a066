//! DASH. A rendition runs through all periods, taking from each the representation most like it.

mod index;
mod segments;

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};

use dash_mpd_core::{AdaptationSet, BaseURL, MPD, Period, Representation};
use kinomat_format::{
    document::{Location, origin_of},
    time::MediaTime,
};

use self::segments::Source;
use super::{
    Catalogue, Kind, Listing, MAX_SEGMENTS, Manifest, Rendition, Segment, drm_name, protected_by,
    reload, size_of, too_many, video_codec,
};
use crate::{
    net::{Cause, NetError, Session},
    sync::Monitor,
};

/// Sound has one level, the best up to this many bits a second.
const AMPLE_SOUND: u64 = 200_000;
/// A live manifest is read once for all the renditions that ask within this time.
const FRESH: Duration = Duration::from_millis(300);
const MAX_DEPTH: usize = 64;

struct Presentation {
    base: Arc<Location>,
    mpd: Monitor<(Arc<MPD>, Instant)>,
    /// Where on the manifest's timeline the stream's time 0 lies.
    zero: OnceLock<MediaTime>,
}

/// A representation, with the set that it inherits from.
#[derive(Clone, Copy)]
struct Offer<'a> {
    set: &'a AdaptationSet,
    own: &'a Representation,
}

pub(super) fn parse(location: &Location, text: &str) -> Result<Manifest, Cause> {
    let mpd = mpd_in(text)?;
    let spans = spans(&mpd);
    let periods = mpd.periods.iter().zip(&spans).rev();
    let main = periods.max_by_key(|(period, span)| {
        (
            offers(period, Kind::Video).next().is_some(),
            span.end - span.start,
        )
    });
    let (period, _) = main.ok_or_else(|| Cause::Damaged("it has no period".into()))?;
    refuse_protection(&mpd, period)?;

    let mut audio = Vec::from_iter(period.adaptations.iter().filter_map(|set| {
        let all = offers(period, Kind::Audio).filter(|it| std::ptr::eq(it.set, set));
        let all = all.map(|it| it.describe(Kind::Audio));
        all.min_by_key(|it| {
            (
                it.bandwidth > AMPLE_SOUND,
                it.bandwidth.abs_diff(AMPLE_SOUND),
            )
        })
    }));
    // Some packagers put each level into a set of its own.
    let mut levels = Vec::from_iter(offers(period, Kind::Video).map(|it| it.describe(Kind::Video)));
    let family = |it: &Rendition| (video_codec(&it.codecs).map(str::to_owned), it.name.clone());
    let first = levels
        .iter()
        .find(|it| it.is_default)
        .or(levels.first())
        .map(family);
    levels.retain(|it| Some(family(it)) == first);
    levels.sort_by_key(|it| it.bandwidth);
    if let Some(sound) = audio.first_mut().filter(|_| levels.is_empty()) {
        levels.push(sound.clone());
        sound.address = None;
    }
    let subtitles = offers(period, Kind::Subtitles).map(|it| it.describe(Kind::Subtitles));
    Ok(Manifest {
        format: "dash",
        levels,
        sound_only: None,
        audio,
        subtitles: subtitles.collect(),
        catalogue: Box::new(Presentation {
            base: Arc::new(location.clone()),
            mpd: Monitor::new((Arc::new(mpd), Instant::now())),
            zero: OnceLock::new(),
        }),
    })
}

fn mpd_in(text: &str) -> Result<MPD, Cause> {
    use quick_xml::events::Event;

    let damaged = |reason| Cause::Damaged(format!("it is not a valid DASH manifest: {reason}"));
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0);
    loop {
        match reader
            .read_event()
            .map_err(|error| damaged(error.to_string()))?
        {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(too_many("levels of nesting", MAX_DEPTH));
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => break,
            _ => {}
        }
    }
    // The parser does arithmetic on numbers that it has not checked.
    let parsed = std::panic::catch_unwind(|| dash_mpd_core::parse(text.trim_start()));
    let parsed = parsed.map_err(|_| damaged("a number is out of range".into()))?;
    parsed.map_err(|error| damaged(error.to_string()))
}

fn refuse_protection(mpd: &MPD, period: &Period) -> Result<(), Cause> {
    let offers = offers(period, Kind::Video).chain(offers(period, Kind::Audio));
    let schemes = offers.flat_map(|it| {
        it.set
            .ContentProtection
            .iter()
            .chain(&it.own.ContentProtection)
    });
    let schemes = Vec::from_iter(schemes);
    if schemes.is_empty() {
        return Ok(());
    }
    let mut all = schemes.into_iter().chain(&mpd.ContentProtection);
    let name = all.find_map(|it| drm_name(&it.schemeIdUri));
    Err(protected_by(name.unwrap_or("Common Encryption")))
}

/// When each period starts and ends. One that is still open ends at [`MediaTime::MAX`].
fn spans(mpd: &MPD) -> Vec<Range<MediaTime>> {
    let mut spans = Vec::<Range<MediaTime>>::new();
    for period in &mpd.periods {
        let after = spans.last().map_or(MediaTime::ZERO, |it| it.end);
        let start = period.start.map_or(after, Into::into);
        if let Some(before) = spans.last_mut() {
            before.end = before.end.min(start);
        }
        spans.push(
            start
                ..period
                    .duration
                    .map_or(MediaTime::MAX, |it| start + it.into()),
        );
    }
    if let Some((last, whole)) = spans.last_mut().zip(mpd.mediaPresentationDuration)
        && last.end == MediaTime::MAX
    {
        last.end = whole.into();
    }
    spans
}

fn offers(period: &Period, kind: Kind) -> impl Iterator<Item = Offer<'_>> {
    let all = (period.adaptations.iter()).flat_map(|set| {
        set.representations
            .iter()
            .map(move |own| Offer { set, own })
    });
    all.filter(move |it| it.kind() == Some(kind))
}

impl<'a> Offer<'a> {
    fn media_type(self) -> &'a str {
        (self.own.mimeType.as_ref().or(self.set.mimeType.as_ref())).map_or("", |it| it)
    }

    fn codecs(self) -> &'a str {
        (self.own.codecs.as_ref().or(self.set.codecs.as_ref())).map_or("", |it| it)
    }

    /// Nothing for thumbnails, and for video that is only meant for fast winding.
    fn kind(self) -> Option<Kind> {
        let mut properties =
            (self.set.essential_property.iter()).chain(&self.own.essential_property);
        let stated = self.set.contentType.as_deref().unwrap_or(self.media_type());
        match stated.split('/').next()?.to_ascii_lowercase().as_str() {
            _ if properties.any(|it| it.schemeIdUri.contains("trickmode")) => None,
            "video" => Some(Kind::Video),
            "audio" => Some(Kind::Audio),
            "text" | "application" => Some(Kind::Subtitles),
            _ => None,
        }
    }

    fn describe(self, kind: Kind) -> Rendition {
        let Self { set, own } = self;
        let rate = own.frameRate.as_ref().or(set.frameRate.as_ref());
        let size = (own.width.or(set.width)).zip(own.height.or(set.height));
        let is_main = set
            .Role
            .iter()
            .any(|it| it.value.as_deref() == Some("main"));
        Rendition {
            address: Some(own.id.clone().unwrap_or_default()),
            kind,
            bandwidth: own.bandwidth.unwrap_or_default(),
            size: size.and_then(|(width, height)| size_of(width, height)),
            frame_rate: rate.and_then(|rate| {
                let (frames, seconds) = rate.split_once('/').unwrap_or((rate, "1"));
                Some(frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?)
            }),
            codecs: match self.media_type() {
                "text/vtt" => "webvtt".into(),
                "application/ttml+xml" => "ttml".into(),
                _ => self.codecs().into(),
            },
            language: (set.lang.clone().or(own.lang.clone())).filter(|it| it != "und"),
            name: set.Label.first().map(|it| it.content.clone()),
            is_default: is_main && kind != Kind::Subtitles,
        }
    }
}

impl Presentation {
    fn current(&self, session: &Session) -> Result<Arc<MPD>, NetError> {
        let (mpd, read_at) = self.mpd.lock().clone();
        if !is_dynamic(&mpd) || mpd.minimumUpdatePeriod.is_none() || read_at.elapsed() < FRESH {
            return Ok(mpd);
        }
        let location = self.location_of(&mpd);
        let mpd = mpd_in(&reload(&location, session)?).map_err(|cause| cause.at(&location))?;
        let mpd = Arc::new(mpd);
        *self.mpd.lock() = (mpd.clone(), Instant::now());
        Ok(mpd)
    }

    fn location_of(&self, mpd: &MPD) -> Location {
        let moved = mpd
            .locations
            .first()
            .map(|it| self.base.sibling(it.url.trim()));
        moved.unwrap_or_else(|| (*self.base).clone())
    }

    /// Moves segments from the manifest's timeline to the stream's, and closes any gaps.
    fn place(&self, segments: &mut Vec<Segment>) {
        segments.dedup_by(|next, before| next.time.start <= before.time.start);
        let (Some(first), Some(last)) = (segments.first(), segments.last()) else {
            return;
        };
        let (zero, last_epoch) = (*self.zero.get_or_init(|| first.time.start), last.epoch);
        let mut next_start = None;
        for segment in segments.iter_mut().rev() {
            let Range { start, end } = segment.time;
            segment.time = start - zero..next_start.replace(start).unwrap_or(end) - zero;
            segment.offset = segment.offset.map(|it| it - zero);
            segment.bounds = segment.bounds.start - zero..segment.bounds.end - zero;
            // The length of the whole is often rounded, which should cost no frame.
            if segment.epoch == last_epoch {
                segment.bounds.end = MediaTime::MAX;
            }
        }
    }
}

fn is_dynamic(mpd: &MPD) -> bool {
    (mpd.mpdtype.as_deref()).is_some_and(|it| it.eq_ignore_ascii_case("dynamic"))
}

impl Catalogue for Presentation {
    fn list(&self, rendition: &Rendition, session: &Session) -> Result<Listing, NetError> {
        let (mpd, mut segments) = (self.current(session)?, Vec::<Segment>::new());
        let (spans, window) = (spans(&mpd), window(&mpd, session));
        for (period, span) in mpd.periods.iter().zip(&spans) {
            let likeness = |offer: &Offer| {
                let it = offer.describe(rendition.kind);
                let distance = it.bandwidth.abs_diff(rendition.bandwidth);
                let is_other_codec = it.codecs.get(..4) != rendition.codecs.get(..4);
                (
                    it.language != rendition.language,
                    is_other_codec,
                    distance,
                    it.address != rendition.address,
                )
            };
            let Some(offer) = offers(period, rendition.kind).min_by_key(likeness) else {
                continue;
            };
            refuse_protection(&mpd, period).map_err(|cause| cause.at(&self.base))?;
            let levels = [
                &mpd.base_url,
                &period.BaseURL,
                &offer.set.BaseURL,
                &offer.own.BaseURL,
            ];
            let bases = levels.into_iter().filter_map(|it| it.first());
            let source = Source {
                manifest: &self.base,
                base: bases.fold(String::new(), |base, it: &BaseURL| {
                    extend(&base, it.base.trim())
                }),
                period,
                offer,
                span: span.clone(),
                window: window.clone(),
                room: MAX_SEGMENTS - segments.len(),
            };
            segments.extend(source.segments(session)?);
        }
        let is_live = window.is_some_and(|it| spans.last().is_some_and(|last| it.end < last.end));
        self.place(&mut segments);
        let recent = &segments[segments.len().saturating_sub(8)..];
        let pace = recent.iter().map(|it| it.time.end - it.time.start).max();
        Ok(Listing {
            pace: pace.unwrap_or(MediaTime::from_millis(2000)),
            segments,
            is_live,
            is_placed: true,
            delay: mpd.suggestedPresentationDelay.map(Into::into),
        })
    }
}

/// The part of a live manifest's timeline that its server has now.
fn window(mpd: &MPD, session: &Session) -> Option<Range<MediaTime>> {
    /// How far back a stream is taken to reach if it does not say.
    const LONGEST: Duration = Duration::from_secs(6 * 3600);

    let began = mpd
        .availabilityStartTime
        .map_or(0, |it| it.timestamp_millis());
    let now = MediaTime::from_secs_f64(session.seconds_since_1970() - began as f64 / 1000.0);
    let depth = mpd.timeShiftBufferDepth.unwrap_or(LONGEST).min(LONGEST);
    is_dynamic(mpd).then(|| now - depth.into()..now)
}

/// Joins two references, of which both may be relative.
fn extend(base: &str, reference: &str) -> String {
    let scheme = reference.split_once(':').map(|(scheme, _)| scheme);
    let kept = match reference.as_bytes() {
        [] => base,
        _ if scheme.is_some_and(|it| it.bytes().all(|it| it.is_ascii_alphabetic())) => "",
        [b'/', b'/', ..] => base.find("://").map_or("", |at| &base[..=at]),
        [b'/', ..] if base.contains("://") => origin_of(base),
        [b'/', ..] => "",
        _ if base.contains("://") && origin_of(base) == base => {
            return format!("{base}/{reference}");
        }
        _ => {
            let path = base.split(['?', '#']).next().unwrap_or_default();
            path.rfind('/').map_or("", |at| &path[..=at])
        }
    };
    format!("{kept}{reference}")
}
