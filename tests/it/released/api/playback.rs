//! The player, its settings and its state.

use std::{fmt::Debug, ops::Range, path::PathBuf, time::Duration};

use bevy::{
    prelude::{Struct, UVec2},
    reflect::enums::Enum,
};
use kinomat::{
    Chapter, Clock, Fit, MediaKind, MediaTime, MediaTrack, NetworkSettings, Origin, Part, Playback,
    PlayingAd, Playlist, PlaylistMode, QualityLevel, Save, Status, TimeSpec, TrackKind, UrlPolicy,
    Value, VideoPlayer, ViewMode,
};
use serde::Serialize;

use super::{CopyData, Data, ImmutableComponent, MutableComponent, Reflected};

implements! { VideoPlayer: ImmutableComponent + Debug + Default }
implements! { VideoPlayer: From<String> + for<'a> From<&'a str> }
functions! { VideoPlayer:
    fn with_playlist_mode(VideoPlayer, PlaylistMode) -> VideoPlayer;
    fn watching(VideoPlayer) -> VideoPlayer;
    fn with_clock(VideoPlayer, Clock) -> VideoPlayer;
    fn paused(VideoPlayer) -> VideoPlayer;
    fn looping(VideoPlayer) -> VideoPlayer;
    fn muted(VideoPlayer) -> VideoPlayer;
    fn with_volume(VideoPlayer, f64) -> VideoPlayer;
    fn with_rate(VideoPlayer, f64) -> VideoPlayer;
    fn with_fit(VideoPlayer, Fit) -> VideoPlayer;
    fn with_network(VideoPlayer, NetworkSettings) -> VideoPlayer;
    fn with_url_policy(VideoPlayer, UrlPolicy) -> VideoPlayer;
    fn with_prefetch_budget(VideoPlayer, usize) -> VideoPlayer;
    fn without_ads(VideoPlayer) -> VideoPlayer;
    fn resuming(VideoPlayer, Save) -> VideoPlayer;
}
generic_functions! { VideoPlayer:
    fn new(source: impl Into<String>) -> VideoPlayer;
    fn from_file(path: impl Into<PathBuf>) -> VideoPlayer;
    fn playlist(items: impl IntoIterator<Item: Into<VideoPlayer>>) -> VideoPlayer;
    fn from_sources(
        sources: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>
    ) -> VideoPlayer;
    fn with_title(player: VideoPlayer, title: impl Into<String>) -> VideoPlayer;
    fn with_poster(player: VideoPlayer, image: impl Into<String>) -> VideoPlayer;
    fn with_thumbnails(player: VideoPlayer, file: impl Into<String>) -> VideoPlayer;
    fn starting_at(player: VideoPlayer, start: impl Into<TimeSpec>) -> VideoPlayer;
    fn with_range(
        player: VideoPlayer, start: impl Into<TimeSpec>, end: impl Into<TimeSpec>
    ) -> VideoPlayer;
    fn with_subtitles(player: VideoPlayer, file: impl Into<PathBuf>) -> VideoPlayer;
    fn with_mime_type(player: VideoPlayer, mime_type: impl Into<String>) -> VideoPlayer;
    fn with_audio_source(player: VideoPlayer, source: impl Into<String>) -> VideoPlayer;
    fn with_override(
        player: VideoPlayer, part: Part, id: impl Into<String>, fields: Value
    ) -> VideoPlayer;
    fn with_preroll(player: VideoPlayer, tag: impl Into<String>) -> VideoPlayer;
    fn with_midroll(
        player: VideoPlayer, at: impl Into<TimeSpec>, tag: impl Into<String>
    ) -> VideoPlayer;
    fn with_postroll(player: VideoPlayer, tag: impl Into<String>) -> VideoPlayer;
}

implements! { Playback: MutableComponent + Struct + Default }
functions! { Playback:
    fn status(&Playback) -> Status;
    fn error(&Playback) -> Option<&str>;
    fn reload_error(&Playback) -> Option<&str>;
    fn kind(&Playback) -> Option<MediaKind>;
    fn frame_rate(&Playback) -> f64;
    fn frame_count(&Playback) -> Option<u64>;
    fn chapters(&Playback) -> &[Chapter];
    fn buffered_ranges(&Playback) -> Vec<Range<MediaTime>>;
    fn sources(&Playback) -> &[String];
    fn selected_source(&Playback) -> Option<usize>;
    fn frame(&Playback) -> u64;
    fn time(&Playback) -> MediaTime;
    fn position(&Playback) -> MediaTime;
    fn duration(&Playback) -> MediaTime;
    fn size(&Playback) -> UVec2;
    fn is_seeking(&Playback) -> bool;
    fn is_buffering(&Playback) -> bool;
    fn is_looping(&Playback) -> bool;
    fn range(&Playback) -> Option<Range<MediaTime>>;
    fn volume(&Playback) -> f64;
    fn is_muted(&Playback) -> bool;
    fn rate(&Playback) -> f64;
    fn audio_offset(&Playback) -> MediaTime;
    fn fit(&Playback) -> Fit;
    fn tracks(&Playback, TrackKind) -> &[MediaTrack];
    fn selected_track(&Playback, TrackKind) -> Option<usize>;
    fn subtitle(&Playback) -> &str;
    fn frames_shown(&Playback) -> u64;
    fn frames_dropped(&Playback) -> u64;
    fn watched_ranges(&Playback) -> Vec<Range<MediaTime>>;
    fn percent_watched(&Playback) -> f64;
    fn quality_levels(&Playback) -> &[QualityLevel];
    fn quality(&Playback) -> Option<usize>;
    fn selected_quality(&Playback) -> Option<usize>;
    fn bandwidth(&Playback) -> Option<u64>;
    fn is_live(&Playback) -> bool;
    fn is_at_live(&Playback) -> bool;
    fn seekable_range(&Playback) -> Range<MediaTime>;
    fn is_audio_mode(&Playback) -> bool;
    fn zoom(&Playback) -> f64;
    fn is_in(&Playback, ViewMode) -> bool;
    fn ad(&Playback) -> Option<&PlayingAd>;
}

implements! { Playlist: MutableComponent + Debug + Default }
functions! { Playlist:
    fn len(&Playlist) -> usize;
    fn is_empty(&Playlist) -> bool;
    fn current(&Playlist) -> Option<usize>;
    fn mode(&Playlist) -> PlaylistMode;
    fn title(&Playlist, usize) -> Option<String>;
    fn next(&Playlist) -> Option<usize>;
    fn previous(&Playlist) -> Option<usize>;
}

implements! { Clock, Status: CopyData + Default + Reflected + Enum }
implements! { MediaKind, Origin: CopyData + Default + Serialize }
implements! { UrlPolicy: CopyData + Default }
implements! { Part: CopyData }
variants! {
    Clock { Audio, Virtual, Stepped }
    Status { Loading, Playing, Paused, Ended, Failed, Empty }
    MediaKind { Video, Audio, Image, Document }
    Origin { Viewer, Rule, Host }
    UrlPolicy { Refuse, Report, Open }
    Part { Variable, Object, Group, Layer, Overlay, Scene, Timer, Rule }
}

implements! { Chapter, MediaTrack: Data + PartialEq + Serialize }
implements! { QualityLevel: Data + Eq + Serialize }
implements! { PlayingAd: Data + PartialEq }
fields! {
    Chapter => { start: MediaTime, title: String }
    MediaTrack => {
        codec: String, language: Option<String>, title: Option<String>, default: bool,
        supported: bool, details: String,
    }
    QualityLevel => { width: u32, height: u32, bandwidth: u64 }
    PlayingAd => {
        id: Option<String>, title: Option<String>, pod_index: usize, pod_total: usize,
        skip_from: Option<MediaTime>, click_through: Option<String>,
    }
}

implements! { NetworkSettings: Data + Default }
fields! {
    NetworkSettings => {
        timeout: Duration, retries: u32, cache_bytes: u64, cache_folder: Option<PathBuf>,
        buffer: Duration, low_buffer: Duration, resume_buffer: Duration, initial_bandwidth: u64,
        bandwidth_share: f64, live_delay: Option<Duration>, audio_below_bandwidth: Option<u64>,
        audio_at_level: Option<usize>, recovery_interval: Duration, viewer_hold: Duration,
        ad_timeout: Duration,
    }
}
generic_functions! { NetworkSettings:
    fn with_header(
        settings: NetworkSettings, name: impl Into<String>, value: impl Into<String>
    ) -> NetworkSettings;
}
