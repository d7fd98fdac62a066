//! The files that Kinomat reads and writes, as plain data.
//!
//! Bytes come in from a [`Location`](document::Location), which is on disk, in a pack or on the
//! web. They leave as checked values, or as diagnostics that name a file and a line. Nothing here
//! plays, decodes or draws.
//!
//! | Module | Holds |
//! |---|---|
//! | [`time`] | Media time as an integer, and the ways of writing it |
//! | [`document`] | Scene files, steps files, packs and actions |
//! | [`media`] | The description of a media file's tracks and chapters |
//! | [`subtitles`] | WebVTT, SRT and ASS |
//! | [`tracks`] | The track files of labelling tools |
//! | `vast` | The responses of ad servers |
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

pub mod document;
pub mod media;
pub mod subtitles;
pub mod time;
pub mod tracks;
#[cfg(feature = "vast")]
pub mod vast;
