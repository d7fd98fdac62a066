//! The engine's own tests. They run on the fake backend, so they need no FFmpeg and take no time.

mod flow;
mod input;
mod layout;
mod marks;
mod parts;
mod playback;
mod rules;
mod saves;
mod scenes;
mod structure;
mod support;
mod xapi;
