//! What a stream holds, from its manifest, its first segment and, if need be, a later one.

use std::sync::{Arc, OnceLock};

use ffmpeg_next::decoder;
use kinomat_format::{
    document::{Content, Location},
    time::MediaTime,
};

use super::{OpenSegment, Segmented, Stop, contents::Contents, losses::Losses};
use crate::{
    media::{
        MediaError, MediaErrorKind, MediaInfo, MediaTrack,
        probe::{Probe, frame_rate},
        raw,
        track::Track,
    },
    net::{Cursor, MAIN_LANE, Rendition, Stream},
};

impl Probe {
    pub(in crate::media) fn of_stream(
        location: &Location,
        content: Content,
    ) -> Result<Self, MediaError> {
        raw::init();
        let stream = Stream::open(location, content, |name| {
            decoder::find_by_name(name).is_some()
        })?;
        let default_sound = (stream.audio.iter().position(|(it, _)| it.is_default)).unwrap_or(0);
        let sound_lane = stream.audio.get(default_sound).map(|&(_, lane)| lane);
        let sound = (sound_lane.filter(|&it| it != MAIN_LANE)).map(|it| stream.cursor(it, false));
        let mut cursor = stream.cursor(MAIN_LANE, true).without_lookahead();
        cursor.wait_for_listing()?;
        let asked = stream.start_point();
        let start = asked
            .or(stream.live_point())
            .map_or(MediaTime::ZERO, |it| it + super::ROUNDING);
        // The sound is fetched while the first picture is.
        sound
            .iter()
            .for_each(|it| it.update_prefetch_targets(start));

        let (open, first) = first_segment(location, &stream, &mut cursor, start)?;
        let (opening, has_picture) = (open.segment().time.start, first.probe.info.has_picture);
        let Contents { mut probe, period } = first.completed(location, &stream, &open);
        let period = finest_period(period, stream.top());
        probe.info.container = stream.format.into();
        probe.info.frame_rate = frame_rate(period);
        (probe.info.title, probe.may_break) = (None, false);
        if probe.info.has_picture {
            describe_video(&mut probe.info, &stream, open.level());
        }
        let sounds = describe_sound(&mut probe.info, &stream, default_sound);
        probe.info.subtitles = (stream.subtitles.iter())
            .map(|(it, _)| track_of(it, it.codecs == "webvtt", "text"))
            .collect();
        let tracks = |count| vec![Track::of_segments(period); count];
        probe.video = tracks(probe.info.video.len());
        probe.audio = tracks(probe.info.audio.len());
        probe.subtitles = tracks(probe.info.subtitles.len());

        let mut source = Segmented {
            stream,
            sounds,
            period,
            lateness: MediaTime::ZERO,
            opening: MediaTime::ZERO,
            anchors: Default::default(),
            true_end: OnceLock::new(),
        };
        source.opening = source.nearest_frame(match asked {
            Some(asked) => asked.max(opening),
            // A gap at the start is skipped, unless there is separate sound to play during it.
            None if sound.is_some() => opening.min(start),
            None => opening,
        });
        if let Some(offset) = open.segment().offset.filter(|_| has_picture) {
            // Reordered pictures start a little late, unless an edit list makes up for it.
            let lateness = open.first + offset - source.nearest_frame(opening);
            let is_slight = lateness.abs() < MediaTime::from_millis(500);
            source.lateness = if is_slight {
                lateness
            } else {
                lateness.wrapped(period)
            };
        }
        // This anchors the first epoch while its segment is open.
        drop(source.offset_of(&open, MAIN_LANE));
        probe.duration = source.duration();
        probe.segments = Some(Arc::new(source));
        Ok(probe)
    }
}

/// The first segment from `time` on that can be had, and what it holds. Blocks.
fn first_segment(
    location: &Location,
    stream: &Stream,
    cursor: &mut Cursor,
    mut time: MediaTime,
) -> Result<(OpenSegment, Contents), MediaError> {
    let mut losses = Losses::default();
    loop {
        match OpenSegment::find(cursor, |it| it.jump_to(time)) {
            Ok(mut open) => {
                if let Some(contents) = Contents::of(location, &mut open)? {
                    return Ok((open, contents));
                }
            }
            Err(Stop::Lost(lost, error)) => {
                losses.note(stream, &lost, error)?;
                time = lost.end + super::ROUNDING;
            }
            Err(Stop::Failed(error)) => return Err(error.into()),
            Err(Stop::End | Stop::Broken) => {
                let empty = || MediaErrorKind::Decode.error(location, "it lists no segments");
                return Err(losses.first().map_or_else(empty, Into::into));
            }
        }
    }
}

/// Low levels often have every other frame, and frames are numbered as the top level has them.
fn finest_period(period: MediaTime, top: &Rendition) -> MediaTime {
    let times = top.frame_rate.unwrap_or(0.0) * period.as_secs_f64();
    match (times - times.round()).abs() < 0.02 && (2.0..=8.0).contains(&times.round()) {
        true => period.scaled(times.round().recip()),
        false => period,
    }
}

/// The picture has the size of the top level, whichever is playing.
fn describe_video(info: &mut MediaInfo, stream: &Stream, seen: usize) {
    if let Some((width, height)) = stream.top().size.filter(|_| seen + 1 < stream.levels.len()) {
        let factor = f64::from(height) / f64::from(stream.levels[seen].height.max(1));
        let scaled = |side: u32| ((f64::from(side) * factor).round() as u32).clamp(1, 16_384);
        let is_alike =
            crate::media::picture::has_same_shape((width, height), (info.width, info.height));
        (info.width, info.height) = match is_alike || stream.levels[seen].height == 0 {
            true => (width, height),
            false => (scaled(info.width), scaled(info.height)),
        };
    }
    let rate = (info.frame_rate * 1000.0).round() / 1000.0;
    let mut track = info.video.swap_remove(info.default_video);
    track.details = format!("{}x{}, {rate} fps", info.width, info.height);
    (info.video, info.default_video) = (vec![track], 0);
}

/// Returns the lane of each track, and its place among the audio streams there.
fn describe_sound(info: &mut MediaInfo, stream: &Stream, default: usize) -> Vec<(usize, usize)> {
    if stream.audio.is_empty() {
        return (0..info.audio.len()).map(|nth| (MAIN_LANE, nth)).collect();
    }
    let within = std::mem::take(&mut info.audio);
    let mut inner = within.iter().enumerate();
    let mut sounds = Vec::new();
    for (rendition, lane) in &stream.audio {
        let own = (*lane == MAIN_LANE).then(|| inner.next()).flatten();
        let mut track = track_of(rendition, *lane != MAIN_LANE || own.is_some(), "");
        if let Some((_, own)) = own {
            (track.codec, track.details) = (own.codec.clone(), own.details.clone());
        }
        info.audio.push(track);
        sounds.push((*lane, own.map_or(0, |(nth, _)| nth)));
    }
    let mut likeliest = [default].into_iter().chain(0..sounds.len());
    info.default_audio = likeliest.find(|&it| info.audio[it].supported);
    sounds
}

fn track_of(rendition: &Rendition, supported: bool, details: &str) -> MediaTrack {
    let mut track = MediaTrack::new(rendition.codecs.clone(), supported);
    (track.language, track.title) = (rendition.language.clone(), rendition.name.clone());
    (track.default, track.details) = (rendition.is_default, details.into());
    track
}
