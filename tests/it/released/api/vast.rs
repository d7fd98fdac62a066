//! The VAST reader.

use std::{fmt::Display, hash::Hash};

use kinomat::{
    MediaTime,
    vast::{
        Ad, Creative, ErrorCode, Linear, Macros, MediaFile, Offset, Tracker, TrackingEvent, Vast,
        VastError, Viewport, Wrapper,
    },
};

use super::{CopyData, Data, ErrorData};

implements! { Ad, Creative, Linear, Tracker, TrackingEvent, Vast: Data + PartialEq }
implements! { MediaFile, Wrapper: Data + Eq }
implements! { Offset: Data + Copy + PartialEq }
implements! { Viewport: CopyData }
implements! { Macros: Data + Default }
implements! { ErrorCode: CopyData + Display + Hash }
implements! { VastError: ErrorData }

fields! {
    Vast => { version: String, ads: Vec<Ad>, error_urls: Vec<String> }
    Ad => {
        id: Option<String>, sequence: Option<u32>, system: Option<String>, title: Option<String>,
        creative: Creative, trackers: Vec<Tracker>,
    }
    Linear => {
        duration: Option<MediaTime>, skip_offset: Option<Offset>, click_through: Option<String>,
        media_files: Vec<MediaFile>,
    }
    Wrapper => {
        url: String, follows_wrappers: bool, allows_multiple_ads: bool, falls_back: Option<bool>,
    }
    MediaFile => {
        url: String, mime_type: Option<String>, size: Option<(u32, u32)>, bitrate: Option<u32>,
        api_framework: Option<String>,
    }
    Tracker => { event: TrackingEvent, url: String }
    ErrorCode => { 0: u16 }
    VastError => { code: ErrorCode, message: String }
}

variants! {
    Creative { Linear(Linear), Wrapper(Wrapper), Unusable(VastError) }
    Offset { Time(MediaTime), Percent(f64) }
    TrackingEvent {
        Impression, Error, CreativeView, Start, FirstQuartile, Midpoint, ThirdQuartile, Complete,
        Progress(Offset), Pause, Resume, Mute, Unmute, Skip, Click, Other(String),
    }
}

functions! { Vast: fn pod(&Vast) -> Vec<&Ad>; }
generic_functions! { Vast:
    fn parse(origin: &str, response: impl AsRef<[u8]>) -> Result<Vast, VastError>;
    fn stand_alone(vast: &Vast) -> impl Iterator<Item = &Ad>;
}

functions! { Ad: fn wrapped_in(Ad, &Ad) -> Ad; }
generic_functions! { Ad:
    fn urls<'a>(ad: &'a Ad, event: &'a TrackingEvent) -> impl Iterator<Item = &'a str>;
}

functions! { Linear: fn media_file_for(&Linear, Viewport) -> Result<&MediaFile, VastError>; }
functions! { MediaFile: fn is_executable(&MediaFile) -> bool; }
functions! { Offset: fn time_in(Offset, MediaTime) -> MediaTime; }

functions! { Viewport:
    fn new(u32, u32) -> Viewport;
    fn with_bandwidth(Viewport, u64) -> Viewport;
}

functions! { Macros:
    fn new() -> Macros;
    fn with_error(Macros, ErrorCode) -> Macros;
    fn with_playheads(Macros, MediaTime, MediaTime) -> Macros;
    fn expand(&Macros, &str) -> String;
}
generic_functions! { Macros: fn with(macros: Macros, name: &str, value: impl ToString) -> Macros; }

macro_rules! error_codes {
    ($($name:ident = $number:literal),+ $(,)?) => {
        $(const _: () = assert!(matches!(ErrorCode($number), ErrorCode::$name));)+
    };
}

error_codes! {
    XML = 100, SCHEMA = 101, VERSION = 102, LINEARITY = 201, DURATION = 202, WRAPPER = 300,
    WRAPPER_TIMEOUT = 301, WRAPPER_LIMIT = 302, NO_AD = 303, MEDIA_NOT_FOUND = 401,
    MEDIA_TIMEOUT = 402, MEDIA_UNSUPPORTED = 403, MEDIA_BROKEN = 405, UNDEFINED = 900,
}
