//! Finds things in video.
//!
//! [`follow`] decodes a video with `kinomat-native`, gives each frame to a tracker, and returns the
//! keys of an object for a track file. [`follow_corrected`] takes rects on several frames.
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

mod compact;
mod follow;
mod footage;
mod frames;
mod path;
mod region;

pub use follow::{FollowError, FollowOptions, Target, follow, follow_corrected};
pub use path::{Stop, Trail};
