//! A media file or a stream, and the times of its frames.

use std::{io, ops::Range, sync::Arc};

use kinomat_engine::backend::{
    Download, DownloadStatus, LiveEdge, MediaError, MediaErrorKind, MediaSource, NeededTracks,
    Playhead, QualityLevel, RequestError, SeekTarget, SoundDecoder, StreamRequest, SubtitleDecoder,
    VideoDecoder, WaitPolicy,
};
use kinomat_format::{
    document::{Content, Location},
    media::{MediaInfo, MediaKind, MediaTrack},
    time::{MediaTime, TimeRanges},
};
use serde::Deserialize;

use super::{Loader, sound::ElementSound, video::Decoder};
use crate::page::Media;

/// `MediaHeader` in `web/src/backend/probe.ts`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Header {
    container: String,
    width: u32,
    height: u32,
    frame_rate: f64,
    duration: f64,
    video_codec: Option<String>,
    audio_codec: Option<String>,
}

pub struct Source {
    pub media: Media,
    location: Location,
    info: MediaInfo,
    duration: MediaTime,
    /// In order, from 0. It is empty for a live stream, whose frames are evenly spaced.
    starts: Vec<MediaTime>,
}

/// How a live stream stands.
struct LiveWindow {
    seekable: Range<MediaTime>,
    /// `None` once the stream is over.
    segment_duration: Option<MediaTime>,
}

/// How many segments behind its end a live stream is played, as HLS advises.
const LIVE_DELAY: f64 = 3.0;
/// The share of a frame by which its start may have been rounded.
const ROUNDING: f64 = 1e-3;

fn unsupported(what: &str) -> io::Error {
    io::Error::other(MediaError {
        kind: MediaErrorKind::Unsupported,
        message: format!("the browser player cannot play {what}"),
    })
}

impl Source {
    pub fn open(loader: &Loader, location: &Location) -> io::Result<Self> {
        location.open()?;
        let is_hls = match Content::of(location) {
            Content::Dash => return Err(unsupported("DASH")),
            Content::Pdf => return Err(unsupported("PDF documents")),
            Content::Svg => return Err(unsupported("an image as a video")),
            Content::WebPage => return Err(unsupported("a web page")),
            content => content == Content::Hls,
        };
        let url = location.download_url().ok_or(io::ErrorKind::NotFound)?;
        // A pack's main video is its beginning, so a browser can play the pack itself.
        let packed = location.byte_range().filter(|it| it.start > 0);
        let (start, end) = packed.map_or((0.0, None), |it| (it.start as f64, Some(it.end as f64)));
        let media = loader.require(|host| host.load_media(url, start, end, is_hls))?;

        let header: Header = serde_json::from_str(&media.describe())?;
        let tracks =
            |codec: Option<String>| Vec::from_iter(codec.map(|codec| MediaTrack::new(codec, true)));
        let has_picture = header.video_codec.is_some();
        let info = MediaInfo {
            kind: match has_picture {
                true => MediaKind::Video,
                false => MediaKind::Audio,
            },
            container: header.container,
            width: header.width,
            height: header.height,
            frame_rate: header.frame_rate,
            has_picture,
            default_audio: header.audio_codec.is_some().then_some(0),
            video: tracks(header.video_codec),
            audio: tracks(header.audio_codec),
            ..Default::default()
        };
        let starts = media.frame_starts().into_iter();
        Ok(Self {
            starts: starts.map(MediaTime::from_secs_f64).collect(),
            duration: MediaTime::from_secs_f64(header.duration),
            location: location.clone(),
            media,
            info,
        })
    }

    pub fn last_frame(&self) -> u64 {
        match self.live_window() {
            None => self.starts.len() as u64 - 1,
            Some(window) if window.segment_duration.is_some() => u32::MAX.into(),
            Some(window) => (self.frames_in(window.seekable.end).round() as u64).saturating_sub(1),
        }
    }

    /// The frame that is on screen at a time.
    pub fn frame_at(&self, time: MediaTime) -> u64 {
        if self.starts.is_empty() {
            return (self.frames_in(time) + ROUNDING) as u64;
        }
        (self.starts.partition_point(|&it| it <= time)).saturating_sub(1) as u64
    }

    /// The first frame that starts at or after a time. It may be one past the last.
    pub fn frame_from(&self, time: MediaTime) -> u64 {
        if self.starts.is_empty() {
            return (self.frames_in(time) - ROUNDING).ceil() as u64;
        }
        self.starts.partition_point(|&it| it < time) as u64
    }

    /// Past the last frame, it is the duration.
    pub fn start_of(&self, frame: u64) -> MediaTime {
        if self.starts.is_empty() {
            return MediaTime::from_secs_f64(frame as f64 / self.info.frame_rate);
        }
        let start = usize::try_from(frame)
            .ok()
            .and_then(|it| self.starts.get(it));
        start.copied().unwrap_or(self.duration)
    }

    fn frames_in(&self, time: MediaTime) -> f64 {
        time.as_secs_f64() * self.info.frame_rate
    }

    fn live_window(&self) -> Option<LiveWindow> {
        let numbers = self.starts.is_empty().then(|| self.media.live_window())?;
        let [start, end, segment] = <[f64; 3]>::try_from(numbers)
            .ok()?
            .map(MediaTime::from_secs_f64);
        Some(LiveWindow {
            seekable: start..end,
            segment_duration: (segment > MediaTime::ZERO).then_some(segment),
        })
    }
}

impl MediaSource for Source {
    fn location(&self) -> &Location {
        &self.location
    }

    fn info(&self) -> &MediaInfo {
        &self.info
    }

    fn duration(&self) -> MediaTime {
        self.live_window()
            .map_or(self.duration, |it| it.seekable.end)
    }

    fn frame_count(&self) -> Option<u64> {
        self.live_edge().is_none().then(|| self.last_frame() + 1)
    }

    fn frame_duration(&self) -> MediaTime {
        MediaTime::from_secs_f64(self.info.frame_rate.recip()).max(MediaTime::TICK)
    }

    fn start_of_frame(&self, number: u64, _: Option<WaitPolicy>) -> MediaTime {
        self.start_of(number)
    }

    fn snap(&self, time: MediaTime, _: WaitPolicy) -> MediaTime {
        self.start_of(self.frame_from(time))
    }

    fn open_video(
        self: Arc<Self>,
        _: Option<usize>,
        target: SeekTarget,
        _: WaitPolicy,
    ) -> Box<dyn VideoDecoder> {
        Box::new(Decoder::open(self, target))
    }

    fn open_sound(self: Arc<Self>, _: usize) -> Box<dyn SoundDecoder> {
        Box::new(ElementSound)
    }

    fn open_subtitles(self: Arc<Self>, _: usize) -> Box<dyn SubtitleDecoder> {
        Box::new(Vec::new())
    }

    fn download(&self) -> Option<&dyn Download> {
        Some(self)
    }
}

/// The browser, or hls.js, decides what to fetch and at which quality.
impl Download for Source {
    fn buffered(&self) -> TimeRanges {
        let time = |seconds| MediaTime::from_secs_f64(seconds).min(self.duration());
        let edges = self.media.buffered();
        let ranges = edges.as_chunks().0.iter();
        Vec::from_iter(ranges.map(|&[start, end]| (time(start), time(end)))).into()
    }

    fn seekable(&self) -> Range<MediaTime> {
        self.live_window()
            .map_or(MediaTime::ZERO..self.duration, |it| it.seekable)
    }

    fn opening(&self) -> MediaTime {
        self.live_edge().map_or(MediaTime::ZERO, |it| it.time)
    }

    fn live_edge(&self) -> Option<LiveEdge> {
        let LiveWindow {
            seekable,
            segment_duration,
        } = self.live_window()?;
        Some(LiveEdge {
            time: (seekable.end - segment_duration?.scaled(LIVE_DELAY)).max(seekable.start),
            segment_duration,
        })
    }

    fn levels(&self) -> &[QualityLevel] {
        &[]
    }

    fn request(&self, _: StreamRequest) {}

    fn follow(&self, _: Playhead, _: NeededTracks) {}

    fn status(&self) -> DownloadStatus {
        DownloadStatus::default()
    }

    fn level_for(&self, _: f64) -> Option<usize> {
        None
    }

    fn probe_bandwidth(&self) {}

    fn take_probed_bandwidth(&self) -> Option<f64> {
        None
    }

    fn take_errors(&self) -> (Vec<RequestError>, Vec<MediaError>) {
        Default::default()
    }
}
