//! Media time, and the ways in which people write it.

pub mod format;
mod media_time;
mod ranges;
mod spec;

pub use media_time::MediaTime;
pub use ranges::TimeRanges;
pub use spec::timecode_frame;
pub use spec::{ParseTimeError, TimeSpec};
