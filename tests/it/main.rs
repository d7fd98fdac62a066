//! Tests of the whole product. They are one binary, because each link of Bevy is slow.

mod branching;
mod command;
mod embedding;
mod interaction;
mod playing;
mod support;
