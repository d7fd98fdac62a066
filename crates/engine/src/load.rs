//! Does all the work of loading that blocks, away from the update.
//!
//! A [`SourceOpener`] is given a player's settings. In a job of the backend's, it finds the
//! source, tells a playlist from a pack, a scene file and plain media, and falls back on other
//! sources. The project is then checked and compiled, its videos and other files are opened, and
//! its times are resolved. The result is a [`PreparedProject`], which `runtime` spawns as
//! parts, or a [`LoadError`]. Branches on a server are left for a second job, which runs while the
//! film plays.
//!
//! `kinomat check` runs the same steps and reads their [`CheckReport`].

mod ad_breaks;
mod branches;
mod check_report;
mod error;
mod extra_files;
mod flow;
mod inert;
mod jumps;
mod locate;
mod metadata;
mod opening;
mod overruns;
mod prepare;
mod stray_times;
mod times;
mod videos;

pub(crate) use branches::OpenedBranches;
pub use check_report::CheckReport;
pub(crate) use error::LoadError;
pub use flow::{Flow, Stop};
pub use metadata::ItemMetadata;
pub(crate) use opening::{Attempt, Opened, Opening, SourceChoice, SourceOpener};
pub(crate) use prepare::{LoadServices, PreparedParts, PreparedProject};
pub use videos::Videos;
