//! What can be learnt about a file from its header and its first packets.

mod header;
mod images;
mod stills;

use std::sync::Arc;

use ffmpeg_next::{Packet, Stream, ffi, format::context::Input, frame, media::Type};
use kinomat_format::{
    document::{Content, Location},
    time::MediaTime,
};

use self::{
    header::{chapters, color_info, describe, display_size, title},
    stills::{is_cover, is_image_format, only_picture, still},
};
use super::{
    Media, MediaError, MediaErrorKind, MediaInfo, MediaKind, MediaTrack,
    decoder::{Decoder, unsupported_codec},
    demux::{open_input, open_watched, read_packet},
    framing::Framer,
    raw,
    segments::Segmented,
    sheets::{PAGE_TIME, Sheets},
    track::{DEFAULT_PERIOD, Track, has_unknown_duration},
    webp::Animation,
};
use crate::net::resolve_page;

/// Sound that outruns the video by less than this, at either end, is only the codec's padding.
const SLACK: MediaTime = MediaTime::from_millis(100);
/// The most packets, and bytes, to read in search of the first frames.
const MAX_PACKETS: usize = 5000;
const MAX_BYTES: usize = 64 << 20;
/// How many pictures show how a stream is timed and which of them comes first.
const OPENING_FRAMES: usize = 8;

pub(super) struct Probe {
    pub location: Location,
    pub info: MediaInfo,
    pub video: Vec<Track>,
    pub audio: Vec<Track>,
    pub subtitles: Vec<Track>,
    /// What to show if there is no video.
    pub still: Option<Sheets>,
    /// The frames of an animated WebP, which has no stream behind its video track.
    pub animation: Option<Animation>,
    pub alpha: Option<AlphaTrack>,
    pub has_cover: bool,
    /// The duration according to the header, which may be a guess.
    pub duration: MediaTime,
    /// A time that some track of the file must reach unless it was cut short.
    pub promised_end: Option<MediaTime>,
    /// Whether timestamps can jump at any packet, and forwards too, as in a broadcast.
    pub may_break: bool,
    /// Whether the container's seek table leaves out the sound.
    pub indexes_only_video: bool,
    pub segments: Option<Arc<Segmented>>,
    /// A web page may have its sound in a file of its own.
    pub separate_sound: Option<Arc<Media>>,
}

/// A track of grey pictures that are the alpha of the video, as in an animated AVIF.
#[derive(Clone, Copy)]
pub(super) struct AlphaTrack {
    pub track: Track,
    pub is_premultiplied: bool,
}

impl Probe {
    pub fn read(location: &Location) -> Result<Self, MediaError> {
        match Content::of(location) {
            Content::WebPage => Self::of_page(location),
            content => Self::of_content(location, content),
        }
    }

    fn of_page(page: &Location) -> Result<Self, MediaError> {
        let found = resolve_page(page)?;
        let mut probe = Self::of_content(&found.media, Content::of(&found.media))?;
        if let Some(sound) = found.sound.as_ref().map(Media::open).transpose()? {
            (probe.info.audio, probe.info.default_audio) =
                (sound.info().audio.clone(), sound.info().default_audio);
            probe.separate_sound = Some(sound);
        }
        probe.info.page_title = found.title;
        Ok(probe)
    }

    fn of_content(location: &Location, content: Content) -> Result<Self, MediaError> {
        if matches!(content, Content::Hls | Content::Dash) {
            return Self::of_stream(location, content);
        }
        if let Some((sheets, format)) = Sheets::read(location)? {
            return Ok(Self::of_sheets(location, sheets, format));
        }
        if let Some(probe) = Self::of_image(location)? {
            return Ok(probe);
        }
        let (mut input, watch) = open_watched(location)?;
        let mut probe = Self::from_header(location, &input)?;
        if is_image_format(&input) {
            if let Some(picture) = only_picture(location, &mut input)? {
                let (sheets, format) = (Sheets::Pixels(picture.into()), &probe.info.container);
                let mut image = Self::of_sheets(location, sheets, format.trim_end_matches("_pipe"));
                (image.info.color, image.info.video) = (probe.info.color, probe.info.video);
                return Ok(image);
            }
            input = open_input(location)?;
        }
        probe.study(&mut input);
        watch.failure(location).map_or(Ok(probe), Err)
    }

    /// Reads the first packets, to learn where time 0 lies and how fast frames come.
    fn study(&mut self, input: &mut Input) {
        let origin = match self.info.has_picture {
            true => self.study_video(input),
            false => self.study_sound(input),
        };
        for track in (self.video.iter_mut())
            .chain(&mut self.audio)
            .chain(&mut self.subtitles)
            .chain(self.alpha.as_mut().map(|alpha| &mut alpha.track))
        {
            track.clock.origin = origin;
        }
        self.state_frame_rates();
        self.read_duration(input, origin);
        self.info.chapters = chapters(input, origin);
    }

    fn state_frame_rates(&mut self) {
        self.info.frame_rate = frame_rate(self.period());
        for (listed, track) in self.info.video.iter_mut().zip(&self.video) {
            let rate = (frame_rate(track.period) * 1000.0).round() / 1000.0;
            listed.details += &format!(", {rate} fps");
        }
    }

    fn of_sheets(location: &Location, sheets: Sheets, format: &str) -> Self {
        let (width, height) = sheets.display_size(0);
        let info = MediaInfo {
            kind: match format {
                "pdf" => MediaKind::Document,
                _ => MediaKind::Image,
            },
            container: format.into(),
            width,
            height,
            frame_rate: frame_rate(PAGE_TIME),
            has_picture: true,
            ..Default::default()
        };
        Self {
            duration: PAGE_TIME.scaled(sheets.count() as f64),
            still: Some(sheets),
            ..Self::without_tracks(location, info)
        }
    }

    fn without_tracks(location: &Location, info: MediaInfo) -> Self {
        Self {
            location: location.clone(),
            info,
            video: Vec::new(),
            audio: Vec::new(),
            subtitles: Vec::new(),
            still: None,
            animation: None,
            alpha: None,
            has_cover: false,
            duration: MediaTime::ZERO,
            promised_end: None,
            may_break: false,
            indexes_only_video: false,
            segments: None,
            separate_sound: None,
        }
    }

    /// The pages, if it is an image or a document.
    pub fn pages(&self) -> Option<&Sheets> {
        self.still.as_ref().filter(|_| self.info.has_picture)
    }

    pub fn main_video(&self) -> Option<&Track> {
        self.video.get(self.info.default_video)
    }

    fn main_audio(&self) -> Option<&Track> {
        self.audio.get(self.info.default_audio?)
    }

    /// The track that sets the timeline.
    pub fn lead(&self) -> Option<&Track> {
        self.main_video().or(self.main_audio())
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.video.iter().chain(&self.audio).chain(&self.subtitles)
    }

    pub fn period(&self) -> MediaTime {
        match (self.main_video(), self.pages()) {
            (Some(track), _) => track.period,
            (None, Some(_)) => PAGE_TIME,
            (None, None) => DEFAULT_PERIOD,
        }
    }

    pub fn from_header(location: &Location, input: &Input) -> Result<Self, MediaError> {
        Self::from_streams(location, input, |_| true)
    }

    /// Leaves out the streams that are no tracks of their own.
    fn from_streams(
        location: &Location,
        input: &Input,
        is_track: impl Fn(&Stream) -> bool,
    ) -> Result<Self, MediaError> {
        let format = input.format();
        let container = format.name().split(',').next().unwrap_or_default();
        let [video, audio, subtitles] = [Type::Video, Type::Audio, Type::Subtitle].map(|medium| {
            (input.streams())
                .filter(|stream| stream.parameters().medium() == medium && !is_cover(stream))
                .filter(&is_track)
                .collect::<Vec<_>>()
        });
        let tracks =
            |streams: &[Stream]| streams.iter().map(|s| Track::new(s, container)).collect();
        let describe_all = |streams: &[Stream]| Vec::from_iter(streams.iter().map(describe));
        let (video_info, audio_info) = (describe_all(&video), describe_all(&audio));
        let (default_video, default_audio) = (choose(&video_info), choose(&audio_info));
        match (video.first(), audio.first()) {
            (None, None) => {
                return Err(MediaErrorKind::Decode.error(location, "it has no video or sound"));
            }
            (Some(stream), _) if default_video.is_none() => {
                return Err(unsupported_codec(location, stream));
            }
            (None, Some(stream)) if default_audio.is_none() => {
                return Err(unsupported_codec(location, stream));
            }
            _ => {}
        }

        let main = default_video.map(|track| &video[track]);
        let still = main.is_none().then(|| still(location, input)).flatten();
        let (width, height) = match (main, &still) {
            (Some(stream), _) => display_size(location, stream)?,
            (None, still) => still.as_ref().map_or((0, 0), |still| still.display_size()),
        };
        Ok(Self {
            location: location.clone(),
            info: MediaInfo {
                kind: main.map_or(MediaKind::Audio, |_| MediaKind::Video),
                container: container.into(),
                width,
                height,
                frame_rate: 0.0,
                has_picture: main.is_some(),
                color: main.and_then(color_info),
                video: video_info,
                audio: audio_info,
                subtitles: describe_all(&subtitles),
                default_video: default_video.unwrap_or(0),
                default_audio,
                chapters: Vec::new(),
                title: title(input),
                page_title: None,
            },
            video: tracks(&video),
            audio: tracks(&audio),
            subtitles: tracks(&subtitles),
            still: still.map(Sheets::Pixels),
            animation: None,
            alpha: None,
            has_cover: input.streams().any(|it| is_cover(&it)),
            duration: MediaTime::ZERO,
            promised_end: None,
            may_break: matches!(container, "mpegts" | "mpeg"),
            indexes_only_video: matches!(container, "matroska" | "flv"),
            segments: None,
            separate_sound: None,
        })
    }

    /// Learns how each video track begins, and returns where time 0 lies.
    fn study_video(&mut self, input: &mut Input) -> MediaTime {
        let mut openings: Vec<Vec<Packet>> = self.video.iter().map(|_| Vec::new()).collect();
        // MP4 states its timing in its header, and each frame of a download delays the first.
        let is_hurried = self.location.is_remote() && self.info.container == "mov";
        let mut missing = vec![OPENING_FRAMES; self.video.len()];
        let mut keyed = vec![false; self.video.len()];
        let mut bytes = 0;
        let mut framer = Framer::new(input);
        for packet in std::iter::from_fn(|| framer.read(input)).take(MAX_PACKETS) {
            bytes += packet.size();
            if let Some(track) = self.video.iter().position(|t| t.stream == packet.stream()) {
                keyed[track] |= packet.is_key();
                if missing[track] > 0 {
                    missing[track] -= usize::from(keyed[track] && self.video[track].shows(&packet));
                    // Unless an edit list cuts into the first pictures, they begin with this one.
                    if is_hurried && openings[track].is_empty() && missing[track] < OPENING_FRAMES {
                        missing[track] = 0;
                    }
                    openings[track].push(packet);
                }
            }
            if bytes > MAX_BYTES || missing.iter().all(|&count| count == 0) {
                break;
            }
        }
        for (track, packets) in self.video.iter_mut().zip(&mut openings) {
            track.study(packets, raw::lacks_timestamps(input));
            if let Some(duration) = framer.field_pair_duration(track.stream) {
                track.count_frames_not_fields(duration);
            }
        }

        let video = self.main_video().map(Track::start).unwrap_or_default();
        let sound = self.main_audio().filter(|track| {
            let stream = input.stream(track.stream);
            stream.is_some_and(|stream| stream.start_time() != ffi::AV_NOPTS_VALUE)
        });
        let early_sound = sound
            .map(Track::start)
            .filter(|&start| start + SLACK <= video);
        early_sound.unwrap_or(video)
    }

    /// Returns the time of the first sample, which only the decoder knows exactly.
    fn study_sound(&self, input: &mut Input) -> MediaTime {
        let Some(track) = self.main_audio() else {
            return MediaTime::ZERO;
        };
        let mut frame = frame::Audio::empty();
        if let Some(stream) = input.stream(track.stream)
            && let Ok(mut decoder) = Decoder::open(&self.location, &stream)
        {
            let mut packets = std::iter::from_fn(|| read_packet(input))
                .take(MAX_PACKETS)
                .filter(|packet| packet.stream() == track.stream);
            decoder.decode(&mut frame, || packets.next());
        }
        track.clock.time(frame.pts().unwrap_or(track.first_shown))
    }

    fn read_duration(&mut self, input: &Input, origin: MediaTime) {
        let is_known = !(input.streams()).any(|it| has_unknown_duration(&it, &self.info.container));
        let whole = (is_known && input.duration() > 0)
            .then(|| MediaTime::from_units(input.duration(), 1, 1_000_000));
        // Some containers count their duration from their first timestamp and others from zero.
        let from_zero = whole.map(|whole| whole - origin.max(MediaTime::ZERO));
        let video_end = self.main_video().and_then(Track::end);
        let sound_end = self.audio.iter().filter_map(Track::end).max();
        let by_tracks = presentation_end(video_end, sound_end)
            .filter(|_| self.lead().is_some_and(|lead| lead.stated_end.is_some()));
        let by_container = from_zero.filter(|&end| end > MediaTime::ZERO).or(whole);
        self.duration = by_tracks.or(by_container).unwrap_or_default();
        self.promised_end = from_zero
            .filter(|_| raw::states_duration(input) && !self.may_break)
            .map(|end| end.min(self.duration));
    }
}

/// When a presentation ends, given when its video and its sound do.
pub(super) fn presentation_end(
    video: Option<MediaTime>,
    sound: Option<MediaTime>,
) -> Option<MediaTime> {
    match (video, sound) {
        (Some(video), Some(sound)) if sound < video + SLACK => Some(video),
        _ => video.max(sound),
    }
}

pub(super) fn frame_rate(period: MediaTime) -> f64 {
    // Undoes the error of dividing twice, so that 30 is not 30.000000000000004.
    (1e9 / period.as_secs_f64()).round() / 1e9
}

/// The track to play: the first that can be decoded, by preference one marked as the default.
fn choose(tracks: &[MediaTrack]) -> Option<usize> {
    let marked = tracks
        .iter()
        .position(|track| track.supported && track.default);
    marked.or_else(|| tracks.iter().position(|track| track.supported))
}
