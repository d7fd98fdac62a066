//! Times, and the ways to write them.

use std::{
    fmt::Display,
    hash::Hash,
    ops::{Add, AddAssign, Sub},
    str::FromStr,
    time::Duration,
};

use kinomat::{MediaTime, ParseTimeError, TimeSpec, time_format};

use super::{CopyData, ErrorData, Serde};

implements! { MediaTime, TimeSpec: CopyData + Default + Display + Hash + Serde }
implements! { MediaTime: Ord + From<Duration> + AddAssign }
implements! { MediaTime: Add<Output = MediaTime> + Sub<Output = MediaTime> }
implements! { TimeSpec: From<MediaTime> + From<f64> + FromStr<Err = ParseTimeError> }
implements! { ParseTimeError: ErrorData }

const _: [MediaTime; 2] = [MediaTime::ZERO, MediaTime::from_millis(1)];

functions! { MediaTime:
    fn from_secs_f64(f64) -> MediaTime;
    fn from_millis(i64) -> MediaTime;
    fn as_secs_f64(MediaTime) -> f64;
}

variants! { TimeSpec { Time(MediaTime), Frame(u64) } }

// A user can read this variant but cannot make it.
const _: fn(TimeSpec) -> Option<(u32, u32, bool)> = |time| match time {
    TimeSpec::Timecode {
        seconds,
        frame,
        drop_frame,
        ..
    } => Some((seconds, frame, drop_frame)),
    _ => None,
};

functions! { time_format:
    fn elapsed(MediaTime, MediaTime) -> String;
    fn remaining(MediaTime, MediaTime) -> String;
    fn timecode(u64, f64) -> String;
    fn drop_frame_timecode(u64, f64) -> String;
    fn frames(u64) -> String;
    fn seconds_and_frames(u64, f64) -> String;
    fn feet_and_frames(u64, u32) -> String;
    fn bars_and_beats(MediaTime, f64, u32) -> String;
}
