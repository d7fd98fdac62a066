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

mod allocator;
mod breaks;
mod decoder;
mod demux;
mod encode;

mod filter;
mod framing;
mod heif;
mod image;
mod index;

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
mod thumbnails;
mod tone;
mod track;
mod video;
mod watch;
mod webp;

use crate::sync;

pub use allocator::return_freed_frames;
pub use encode::Encoder;
pub use image::DecodedImage;
pub(crate) use kinomat_engine::backend::{
    Demand, MediaError, MediaErrorKind, SeekTarget, WaitPolicy,
};
pub(crate) use kinomat_format::media::{Chapter, ColorInfo, MediaInfo, MediaKind, MediaTrack};
pub use picture::{Layout, Picture, Plane};
pub use sheets::Region;
pub use sound::Waveform;
pub use sound::{SAMPLE_RATE, Sample, SoundBuffer, SoundStream, decode_sound, sample_at};
pub use source::Media;
pub use subtitles::Subtitles;
pub use svg::Svg;
pub use thumbnails::{Thumbnail, Thumbnails};
pub use tone::Transfer;
pub use video::{Decoded, Frame, VideoStream};
