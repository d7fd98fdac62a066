//! Text subtitles: WebVTT, SRT and ASS.
//!
//! [`parse`] tells the format from the text, and turns all three into [`Cue`]s: plain text, the
//! emphasis of its parts, and a place. [`ActiveCues`] picks those that show at a time. Fonts,
//! sizes, outlines, karaoke, animation and drawings are left out.

mod active;
pub mod ass;
mod blocks;
mod cue;
mod file;
pub mod markup;
mod settings;
#[cfg(test)]
mod tests;

pub use active::ActiveCues;
pub use blocks::{Dialect, RawCue};
pub use cue::{Cue, Emphasis, Placement};
pub use file::{SideSubtitles, parse, read_webvtt, subtitles_beside};
