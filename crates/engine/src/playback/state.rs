//! The state of a player that hosts, controls and scripts read.

use std::{
    collections::BTreeMap,
    ops::{Range, RangeInclusive},
    sync::Arc,
};

use bevy_ecs::prelude::*;
use bevy_math::UVec2;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{Fit, TrackKind, ViewMode},
    media::{Chapter, MediaKind, MediaTrack},
    subtitles::Cue,
    time::{MediaTime, TimeRanges},
};

use super::{
    ad_schedule::PlayingAd,
    fallback::{Fallback, PendingFailure},
    media::Media,
    streaming::Streaming,
    subtitles::SubtitleChoice,
    view::Zoom,
};

pub const RATES: RangeInclusive<f64> = 0.25..=4.0;

/// What a player is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "kinomat::playback::state"]
#[non_exhaustive]
pub enum Status {
    /// It waits for the first picture of a source.
    #[default]
    Loading,
    /// It plays, or will as soon as it can.
    Playing,
    /// It waits for [`Play`](crate::Action::Play).
    Paused,
    /// It has played to the end.
    Ended,
    /// Its source cannot be played; [`Playback::error`] says why.
    Failed,
    /// It has nothing to play.
    Empty,
}

impl Status {
    #[doc(hidden)]
    pub fn has_picture(self) -> bool {
        matches!(self, Self::Playing | Self::Paused | Self::Ended)
    }
}

/// How a [`VideoPlayer`](super::VideoPlayer) stands. Change it with an [`Action`](crate::Action).
///
/// ```
/// # use bevy_ecs::prelude::*;
/// # use kinomat_engine::playback::*;
/// # mod kinomat { pub use kinomat_format::time::format as time_format; }
/// # #[derive(Component)]
/// # struct Text(String);
/// fn show_time(playback: Single<&Playback>, mut text: Single<&mut Text>) {
///     text.0 = match playback.status() {
///         Status::Loading => "Loading".into(),
///         _ => kinomat::time_format::elapsed(playback.position(), playback.duration()),
///     };
/// }
/// ```
#[derive(Component, Clone, Reflect)]
#[reflect(Component, Default)]
#[type_path = "kinomat::playback::state"]
pub struct Playback {
    pub(crate) status: Status,
    pub(crate) error: Option<String>,
    pub(crate) reload_error: Option<String>,
    /// What the status was before the source failed or began to be replaced.
    pub(crate) interrupted: Option<Status>,
    #[reflect(ignore)]
    pub(crate) fallback: Fallback,
    #[reflect(ignore)]
    pub(crate) pending_failure: Option<PendingFailure>,
    #[reflect(ignore)]
    #[doc(hidden)]
    pub ad: Option<PlayingAd>,
    pub(crate) sources: Vec<String>,
    pub(crate) source: usize,
    #[reflect(ignore)]
    #[doc(hidden)]
    pub view: Zoom,
    #[reflect(ignore)]
    #[doc(hidden)]
    pub modes: Vec<ViewMode>,
    #[doc(hidden)]
    pub has_played: bool,
    /// The subtitle track that was last turned off.
    pub(crate) last_subtitle: Option<usize>,
    pub(crate) frame: u64,
    #[reflect(ignore)]
    pub(crate) time: MediaTime,
    #[reflect(ignore)]
    pub(crate) position: MediaTime,
    #[reflect(ignore)]
    #[doc(hidden)]
    pub media: Option<Arc<Media>>,
    pub(crate) size: UVec2,
    pub(crate) seeking: bool,
    pub(crate) buffering: bool,
    #[doc(hidden)]
    pub looping: bool,
    #[reflect(ignore)]
    pub(crate) range: Option<Range<MediaTime>>,
    #[doc(hidden)]
    pub volume: f64,
    #[doc(hidden)]
    pub muted: bool,
    #[doc(hidden)]
    pub rate: f64,
    #[reflect(ignore)]
    pub(crate) audio_offset: MediaTime,
    #[reflect(ignore)]
    pub(crate) fit: Fit,
    #[reflect(ignore)]
    pub(crate) selection: Selection,
    #[reflect(ignore)]
    pub(crate) streaming: Streaming,
    pub(crate) subtitle: String,
    #[reflect(ignore)]
    pub(crate) cues: Vec<Arc<Cue>>,
    #[doc(hidden)]
    pub frames_shown: u64,
    #[doc(hidden)]
    pub frames_dropped: u64,
    /// All the media time that has been played, through cuts and loops.
    #[reflect(ignore)]
    pub(crate) played: MediaTime,
    /// Every video of the project, by the name that the project gives it.
    #[reflect(ignore)]
    #[doc(hidden)]
    pub videos: BTreeMap<String, Watched>,
}

#[derive(Clone)]
pub struct Watched {
    pub media: Arc<Media>,
    pub ranges: TimeRanges,
}

/// The tracks that were asked for. A file that lacks one plays its default.
#[derive(Clone, Default, PartialEq)]
pub struct Selection {
    pub video: Option<usize>,
    pub audio: Option<usize>,
    pub audio_off: bool,
    pub subtitle: SubtitleChoice,
}

impl Selection {
    pub fn of(&self, kind: TrackKind, media: &Media) -> Option<usize> {
        let info = media.info();
        let present = |index: &usize| {
            tracks_of(media, kind)
                .get(*index)
                .is_some_and(|it| it.supported)
        };
        match kind {
            TrackKind::Video => self
                .video
                .filter(present)
                .or(info.has_picture.then_some(info.default_video)),
            TrackKind::Audio if self.audio_off => None,
            TrackKind::Audio => self.audio.filter(present).or(info.default_audio),
            _ => self.subtitle.among(&info.subtitles),
        }
    }
}

fn tracks_of(media: &Media, kind: TrackKind) -> &[MediaTrack] {
    match kind {
        TrackKind::Video => &media.info().video,
        TrackKind::Audio => &media.info().audio,
        _ => &media.info().subtitles,
    }
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            status: Status::Loading,
            error: None,
            reload_error: None,
            interrupted: None,
            fallback: Fallback::Nothing,
            pending_failure: None,
            ad: None,
            sources: Vec::new(),
            source: 0,
            view: Zoom::default(),
            modes: Vec::new(),
            has_played: false,
            last_subtitle: None,
            frame: 0,
            time: MediaTime::ZERO,
            position: MediaTime::ZERO,
            media: None,
            size: UVec2::ZERO,
            seeking: false,
            buffering: false,
            looping: false,
            range: None,
            volume: 1.0,
            muted: false,
            rate: 1.0,
            audio_offset: MediaTime::ZERO,
            fit: Fit::default(),
            selection: Selection::default(),
            streaming: Streaming::default(),
            subtitle: String::new(),
            cues: Vec::new(),
            frames_shown: 0,
            frames_dropped: 0,
            played: MediaTime::ZERO,
            videos: BTreeMap::new(),
        }
    }
}

impl Playback {
    /// What the player is doing.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why it [failed](Status::Failed).
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// Why the last [reload](crate::Action::Reload) left the version before it running.
    pub fn reload_error(&self) -> Option<&str> {
        self.reload_error.as_deref()
    }

    /// What sort of thing is on screen.
    pub fn kind(&self) -> Option<MediaKind> {
        Some(self.media.as_ref()?.info().kind)
    }

    /// The nominal number of frames a second of the video on screen.
    pub fn frame_rate(&self) -> f64 {
        self.media.as_ref().map_or(0.0, |it| it.info().frame_rate)
    }

    /// How many frames or pages it has. For a video, this is known once the file has been scanned.
    pub fn frame_count(&self) -> Option<u64> {
        self.media.as_ref()?.frame_count()
    }

    /// The chapters of its file.
    pub fn chapters(&self) -> &[Chapter] {
        self.media.as_ref().map_or(&[], |it| &it.info().chapters)
    }

    /// The parts of it that are at hand. A local file is there whole.
    pub fn buffered_ranges(&self) -> Vec<Range<MediaTime>> {
        self.media
            .as_ref()
            .map_or(Vec::new(), |it| it.buffered().iter().collect())
    }

    /// The labels of the item's sources, if it has several.
    pub fn sources(&self) -> &[String] {
        &self.sources
    }

    /// Which of [those](Self::sources) is playing.
    pub fn selected_source(&self) -> Option<usize> {
        (self.source < self.sources.len()).then_some(self.source)
    }

    /// The number of the frame on screen, from 0.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// When the frame on screen starts. Objects, overlays and rules go by this.
    pub fn time(&self) -> MediaTime {
        self.time
    }

    /// The time within the frame on screen, for a seek bar.
    pub fn position(&self) -> MediaTime {
        self.position
    }

    /// The length of the video on screen. That of a live stream grows.
    pub fn duration(&self) -> MediaTime {
        self.media
            .as_ref()
            .map_or(MediaTime::ZERO, |media| media.duration())
    }

    /// The size of the picture as it is displayed.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Whether a jump has been asked for whose frame is not yet on screen.
    pub fn is_seeking(&self) -> bool {
        self.seeking
    }

    /// Whether playback waits for data or for the decoder.
    pub fn is_buffering(&self) -> bool {
        self.buffering
    }

    /// Whether it starts again at the end.
    pub fn is_looping(&self) -> bool {
        self.looping
    }

    /// The part of the main video that playback is kept within.
    pub fn range(&self) -> Option<Range<MediaTime>> {
        self.range.clone()
    }

    /// The volume from 0 to 1, also while muted.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Whether it is muted.
    pub fn is_muted(&self) -> bool {
        self.muted
    }

    /// The speed; 1 is normal.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// How much later than the picture the sound is played.
    pub fn audio_offset(&self) -> MediaTime {
        self.audio_offset
    }

    /// How the picture fills the player.
    pub fn fit(&self) -> Fit {
        self.fit
    }

    /// The tracks of one kind in the video on screen.
    pub fn tracks(&self, kind: TrackKind) -> &[MediaTrack] {
        self.media
            .as_ref()
            .map_or(&[], |media| tracks_of(media, kind))
    }

    /// Which of [those tracks](Self::tracks) is playing.
    pub fn selected_track(&self, kind: TrackKind) -> Option<usize> {
        self.selection.of(kind, self.media.as_ref()?)
    }

    /// The text of the selected subtitle track at this time, which may be empty.
    pub fn subtitle(&self) -> &str {
        &self.subtitle
    }

    /// How many frames have been shown.
    pub fn frames_shown(&self) -> u64 {
        self.frames_shown
    }

    /// How many frames were passed over because an update came late.
    pub fn frames_dropped(&self) -> u64 {
        self.frames_dropped
    }

    /// The parts of the video on screen that have been played.
    pub fn watched_ranges(&self) -> Vec<Range<MediaTime>> {
        let ranges = self
            .watched()
            .map(|ranges| Vec::from(ranges.clone()))
            .unwrap_or_default();
        ranges.into_iter().map(|(start, end)| start..end).collect()
    }

    /// How much of all the project's video has been played, from 0 to 100.
    /// What was skipped does not count, and what was repeated counts once.
    pub fn percent_watched(&self) -> f64 {
        let (watched, whole) = self
            .videos
            .values()
            .fold((0.0, 0.0), |(watched, whole), video| {
                (
                    watched + video.ranges.total().as_secs_f64(),
                    whole + video.media.duration().as_secs_f64(),
                )
            });
        if whole > 0.0 {
            (100.0 * watched / whole).min(100.0)
        } else {
            0.0
        }
    }

    pub(crate) fn watched(&self) -> Option<&TimeRanges> {
        self.watched_of(self.media.as_ref()?)
    }

    pub(crate) fn watched_of(&self, media: &Arc<Media>) -> Option<&TimeRanges> {
        let video = self
            .videos
            .values()
            .find(|video| Arc::ptr_eq(&video.media, media));
        video.map(|video| &video.ranges)
    }

    pub(crate) fn add_video(&mut self, name: String, media: Arc<Media>) {
        let ranges = TimeRanges::default();
        self.videos.insert(name, Watched { media, ranges });
    }

    /// Starts afresh for a new source.
    pub(crate) fn reset(&mut self, player: &super::VideoPlayer) {
        let within = |value: Option<f64>, range: RangeInclusive<f64>| {
            value
                .filter(|value| !value.is_nan())
                .map(|value| value.clamp(*range.start(), *range.end()))
        };
        *self = Self {
            volume: within(player.volume, 0.0..=1.0).unwrap_or(self.volume),
            muted: player.muted.unwrap_or(self.muted),
            rate: within(player.rate, RATES).unwrap_or(self.rate),
            looping: player.looping,
            fit: player.fit,
            modes: self.modes.clone(),
            ..default()
        };
    }

    /// Keeps only what belongs to the player rather than to what it plays.
    pub(crate) fn empty(&mut self) {
        *self = Self {
            status: Status::Empty,
            volume: self.volume,
            muted: self.muted,
            rate: self.rate,
            looping: self.looping,
            fit: self.fit,
            audio_offset: self.audio_offset,
            streaming: self.streaming.kept(),
            modes: self.modes.clone(),
            frames_shown: self.frames_shown,
            frames_dropped: self.frames_dropped,
            ..default()
        };
    }

    /// Makes way for another project behind the frame on screen. Returns how things stood.
    pub(crate) fn begin_item(&mut self) -> Self {
        let before = self.clone();
        self.empty();
        self.status = Status::Loading;
        (self.media, self.size) = (before.media.clone(), before.size);
        (self.frame, self.time, self.position) = (before.frame, before.time, before.position);
        // The next item has been decoded ahead with these tracks.
        self.selection = before.selection.clone();
        (self.subtitle, self.cues) = (before.subtitle.clone(), before.cues.clone());
        before
    }

    /// Takes back what a reload or another source of the same item should not change.
    pub(crate) fn carry_over(&mut self, before: &Self) {
        (self.range, self.selection) = (before.range.clone(), before.selection.clone());
        self.streaming.picked = before.streaming.picked;
        (self.view, self.played) = (before.view, before.played);
        (self.has_played, self.interrupted) = (before.has_played, before.interrupted);
    }
}
