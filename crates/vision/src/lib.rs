//! Finds things in video.
//!
//! [`follow`] decodes a video with `kinomat-native`, gives each frame to a tracker, and returns the
//! keys of an object for a track file. [`follow_corrected`] takes rects on several frames.
//!
//! The `models` feature adds neural networks to that. `fetch_model` gives the folder that one is
//! loaded from. With a `Segmenter`, `follow_outlines` makes polygons from clicks, and with a
//! `Detector`, `detect` finds objects by their class.
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

mod compact;
#[cfg(feature = "models")]
mod detect;
mod follow;
mod footage;
mod frames;
#[cfg(feature = "models")]
mod models;
#[cfg(feature = "models")]
mod outline;
mod path;
mod region;

pub use follow::{FollowError, FollowOptions, Target, follow, follow_corrected};
pub use path::{Stop, Trail};
#[cfg(feature = "models")]
pub use {
    detect::{DetectOptions, Detection, Detector, detect},
    models::{Download, ModelError, fetch_model},
    outline::{EncodedFrame, OutlineOptions, Prompt, Segmenter, follow_outlines},
};
