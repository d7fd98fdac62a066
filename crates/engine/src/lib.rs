//! Kinomat's engine: plays interactive video in a Bevy world, on any platform.
//!
//! It has no renderer, decoder, sound or network code, and starts no thread. A platform gives it
//! frames, sound, files and the measure of text through the traits in [`backend`]. It gives back
//! events, and a list of figures to draw.
//!
//! Each module imports only from those above it:
//!
//! | Module | Job |
//! |---|---|
//! | [`backend`] | The traits of a platform, and a fake platform for tests |
//! | [`playback`] | The clock, the frame on screen, cuts and playlists |
//! | [`script`] | Compiles rhai and keeps it within limits |
//! | [`parts`] | Objects, overlays, layers, variables and rules as components |
//! | [`layout`] | Turns widgets into figures and targets |
//! | [`input`] | Turns the pointer and keys into events and actions |
//! | [`save`] | Saves, recording and replay |
//! | [`load`] | Checks a project and opens its files |
//! | [`runtime`] | Runs rules, actions and scripts; the only holder of `&mut World` |
//! | [`xapi`] | Reports to a learning record store |
//! | [`host`] | The plugins, and what a host reads and extends |
//!
//! This is an inner crate of `kinomat`. Only what `kinomat` exports is stable.

#![allow(
    rustdoc::private_intra_doc_links,
    reason = "these pages are for those who read the code"
)]

pub mod backend;
pub mod host;
pub mod input;
pub mod layout;
pub mod load;
pub mod parts;
pub mod playback;
pub mod runtime;
pub mod save;
pub mod script;
pub mod xapi;

// The documentation that `kinomat` shows links to these by the paths that they have there.
#[cfg(doc)]
use {
    host::Players,
    kinomat_format::document::{Action, Restrictions},
    save::Save,
};
