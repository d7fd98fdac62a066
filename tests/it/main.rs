//! Tests of the whole product. They are one binary, because each link of Bevy is slow.

mod ads;
mod branching;
mod checking;
mod command;
mod compatibility;
#[cfg(feature = "editor")]
mod editing;
mod embedding;
mod feed;
mod inspecting;
mod interaction;
mod lessons;
mod packing;
mod player;
mod playing;
mod publishing;
mod released;
mod robustness;
mod streaming;
mod subtitles;
mod support;
mod tracking;
