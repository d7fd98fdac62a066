//! `kinomat check`

use std::path::PathBuf;

use super::{Outcome, session::loaded_media};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file
    scene: PathBuf,
}

pub(super) fn check(arguments: &Arguments) -> Outcome {
    loaded_media(&arguments.scene).map(drop)
}
