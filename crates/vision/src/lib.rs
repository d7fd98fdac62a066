//! Finds things in video: today, a tracker that follows a box from frame to frame.
//!
//! [`follow`] decodes a video with `kinomat-native`, gives each frame to the tracker, and returns
//! the keys of an object for a track file.
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

mod follow;

pub use follow::{FollowError, FollowOptions, Target, follow};
