//! The tracks and the frame rate that a stream's segments show.

use ffmpeg_next::media::Type;
use kinomat_format::{document::Location, time::MediaTime};

use super::{OpenSegment, Stop};
use crate::{
    media::{MediaError, MediaTrack, probe::Probe, track::DEFAULT_PERIOD, watch::Watch},
    net::{Kind, MAIN_LANE, Stream},
};

/// How many pictures show the frame rate, whatever their order.
const OPENING_FRAMES: usize = 6;

/// Frames in so many seconds.
const USUAL_RATES: [(i64, i64); 8] = [
    (24, 1),
    (25, 1),
    (30, 1),
    (50, 1),
    (60, 1),
    (24_000, 1001),
    (30_000, 1001),
    (60_000, 1001),
];

/// How much of a segment shows which tracks it has, and how much also their size and rate.
const HEADER_BYTES: u64 = 32 << 10;
const PICTURES_BYTES: u64 = 512 << 10;

pub(super) struct Contents {
    pub probe: Probe,
    /// The length of a frame.
    pub period: MediaTime,
}

impl Contents {
    /// Nothing if the segment breaks off.
    pub fn of(location: &Location, open: &mut OpenSegment) -> Result<Option<Self>, MediaError> {
        let probe = Probe::from_header(location, &open.input)?;
        let period = measure_period(open, probe.period()).ok();
        Ok(period.map(|period| Self { probe, period }))
    }

    /// Adds what the rest of a stream holds to these contents of its `first` segment, which may
    /// be a mute bumper, a jingle without a picture, or an ad of another size and rate. Blocks.
    pub fn completed(mut self, location: &Location, stream: &Stream, first: &OpenSegment) -> Self {
        let (top, info, is_live) = (stream.top(), &self.probe.info, stream.is_live());
        let has_separate_sound = stream.audio.iter().any(|&(_, lane)| lane != MAIN_LANE);
        let may_hide_sound = !has_separate_sound && top.holds(Kind::Audio) != Some(false);
        let lacks_sound = info.audio.is_empty() && may_hide_sound;
        let lacks_picture = !info.has_picture && top.holds(Kind::Video) != Some(false);

        let typical = stream
            .typical_segment(first.level())
            .filter(|it| it.time != first.segment().time);
        let sample = typical.and_then(|segment| {
            let is_other_part = segment.epoch != first.segment().epoch;
            let needs_picture = lacks_picture || is_other_part && info.has_picture && !is_live;
            // Segments that share a header have the same tracks.
            let may_differ = is_other_part || !segment.has_header();
            let bytes = if needs_picture {
                PICTURES_BYTES
            } else {
                HEADER_BYTES
            };
            (may_differ && (needs_picture || lacks_sound)).then_some(())?;
            let mut open = OpenSegment::open(
                stream.sample(first.level(), segment, bytes)?,
                Watch::default(),
            )?;
            Some((Self::of(location, &mut open).ok()??, needs_picture))
        });
        if let Some((mut other, needs_picture)) = sample {
            if needs_picture && other.probe.info.has_picture {
                std::mem::swap(&mut self, &mut other);
            }
            let (own, other) = (&mut self.probe.info, other.probe.info);
            if other.audio.len() > own.audio.len() {
                (own.audio, own.default_audio) = (other.audio, other.default_audio);
            }
        }
        // What a live stream shows now may be a slate, and its sound yet to come.
        let info = &mut self.probe.info;
        let is_promised = top.holds(Kind::Audio) == Some(true) || is_live;
        if info.audio.is_empty() && may_hide_sound && is_promised {
            (info.audio, info.default_audio) =
                (vec![MediaTrack::new("unknown".into(), true)], Some(0));
        }
        self
    }
}

/// The length of a frame. `stated` is FFmpeg's idea of it, which it has had few frames to form.
fn measure_period(open: &mut OpenSegment, stated: MediaTime) -> Result<MediaTime, Stop> {
    let Some(video) = open.stream_of(Type::Video, 0) else {
        return Ok(DEFAULT_PERIOD);
    };
    let mut stamps = Vec::new();
    while stamps.len() < OPENING_FRAMES
        && let Some(packet) = open.read()?
    {
        stamps.extend(packet.pts().filter(|_| packet.stream() == video));
    }
    stamps.sort_unstable();
    let gaps = stamps
        .windows(2)
        .map(|pair| pair[1].saturating_sub(pair[0]));
    let Some(gap) = gaps
        .filter(|&it| it > 0)
        .min()
        .map(|it| open.length(video, it))
    else {
        return Ok(stated);
    };
    let usual = USUAL_RATES.map(|(frames, seconds)| MediaTime::from_units(1, seconds, frames));
    let tick = open.length(video, 1).min(super::ROUNDING);
    let fitting = [stated]
        .into_iter()
        .chain(usual)
        .find(|&it| (it - gap).abs() < tick);
    Ok(fitting.unwrap_or(gap).max(MediaTime::from_millis(1)))
}
