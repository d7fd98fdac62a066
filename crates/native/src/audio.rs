//! Sound output through kira.
//!
//! Each player has a [`Channel`] of the [`Mixer`], and tells it which decoded buffer belongs at
//! which time of the player's clock. The audio thread reads the samples from there when they are
//! due, and reports back how far the sound card's clock has drifted from the player's.

mod channel;
mod demand;
mod device;
mod mixer;
mod stream;
mod voice;

pub use channel::{Channel, Effect};
pub use mixer::Mixer;
pub use voice::{Clip, ClipSchedule};
