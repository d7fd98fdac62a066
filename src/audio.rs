//! Sound output through kira.
//!
//! A player does not push samples. It tells its [`Channel`] which decoded sound belongs at which
//! time of its clock, and the audio thread fetches it when due. A cut is thus exact to the sample
//! even though the sound card runs ahead of the picture.

mod channel;
mod demand;
mod device;
mod mixer;
mod voice;

pub(crate) use channel::{Channel, Effect};
pub(crate) use mixer::Mixer;
pub(crate) use voice::{Clip, Programme};
