//! Kinomat's desktop backend: FFmpeg, kira, HTTP and the system's fonts.
//!
//! The engine calls [`NativeBackend`] and [`audio::Mixer`] through its backend traits. Bytes come
//! from disk or from [`net`]. [`media`] decodes them on threads, into pictures that the renderer
//! uploads and sound that [`audio`] plays. All of Kinomat's `unsafe` code is in [`media`].
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

#![allow(
    rustdoc::private_intra_doc_links,
    reason = "these pages are for those who read the code"
)]

pub mod audio;
mod backend;
pub mod media;
pub mod net;
pub mod sync;
pub mod text;
mod watch;

pub use backend::{MediaCache, NativeBackend, start_job};
