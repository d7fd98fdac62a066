//! Probing, decoding and encoding: the only user of FFmpeg and of `unsafe`.
//!
//! [`Media::open`] probes a file and starts a scan of its packets, which learns the time of every
//! frame. A [`VideoStream`], a [`SoundStream`] and [`Subtitles`] each read one track with a thread
//! and a demuxer of their own, so none of them can hold up another. Their methods do not block
//! unless they say so, and dropping one stops its thread.
//!
//! An HLS or DASH stream is [`Media`] too. It needs no scan, and its readers take [`segments`].
//!
//! Time 0 is the start of the video, unless the sound starts well before it; then the first frame
//! is shown from time 0. In the same way the last frame is held while the sound goes on.

#[cfg(feature = "cli")]
mod allocator;
mod decoder;
mod demux;
#[cfg(feature = "cli")]
mod encode;
mod error;
mod filter;
mod index;
mod info;
mod picture;
mod probe;
mod raw;
mod remote;
mod scan;
mod segments;
mod sheets;
mod sound;
mod source;
mod subtitles;
mod svg;
#[cfg(test)]
mod tests;
#[cfg(feature = "ui")]
mod thumbnails;
mod tone;
mod track;
mod video;
mod watch;

use crate::sync;

#[cfg(feature = "cli")]
pub(crate) use allocator::return_freed_frames;
#[cfg(feature = "cli")]
pub(crate) use encode::Encoder;
pub(crate) use error::{MediaError, MediaErrorKind};
pub(crate) use index::Patience;
pub use info::{Chapter, MediaKind, MediaTrack};
pub(crate) use info::{ColorInfo, MediaInfo};
pub(crate) use picture::{Layout, Picture, Plane};
pub(crate) use sheets::Region;
#[cfg(feature = "ui")]
pub(crate) use sound::Waveform;
pub(crate) use sound::{SAMPLE_RATE, Sample, SoundBuffer, SoundStream, decode_sound, sample_at};
pub(crate) use source::Media;
#[cfg(feature = "ui")]
pub(crate) use subtitles::read_webvtt;
pub(crate) use subtitles::{
    Cue, Emphasis, Placement, Showing, SideSubtitles, Subtitles, subtitles_beside,
};
pub(crate) use svg::Svg;
#[cfg(feature = "ui")]
pub(crate) use thumbnails::{Thumbnail, Thumbnails};
pub(crate) use tone::Transfer;
pub(crate) use video::{Decoded, Demand, Frame, SeekTarget, VideoStream};
