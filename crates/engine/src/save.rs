//! Saves a viewer's progress, and records what they do so that it can be replayed.
//!
//! A [`Snapshot`] reads a player and its parts, and gives a [`Save`] in which everything goes by
//! id. `runtime` restores it when a project is installed, also into an edited project.
//!
//! While a player has an [`InputRecording`], its inputs and actions pass through that on their way
//! in, and are noted with their exact time. A replay brings the stepped clock to each of those
//! times.

mod compact;
mod format;
mod recording;
mod replay;
mod snapshot;

pub use format::{Save, SaveError};
pub(crate) use format::{Saved, SavedOverlay, SavedPosition, SavedTimer, kind_of};
pub(crate) use recording::ClockUses;
pub use recording::{InputRecording, RecordedInput, RecordingEntry, recording_plugin};
pub use replay::replay_plugin;
pub(crate) use replay::{ReplayTarget, current_instant, describe_place};
pub(crate) use snapshot::Snapshot;
