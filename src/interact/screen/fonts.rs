//! The system's fonts. Listing them takes as long as opening a video, so it is done once.

use std::sync::OnceLock;

use bevy::prelude::*;
use parley::{FontContext, fontique::Collection};

static LIST: OnceLock<Collection> = OnceLock::new();

pub(crate) fn system_fonts() -> FontContext {
    FontContext {
        collection: LIST.get_or_init(|| Collection::new(default())).clone(),
        source_cache: default(),
    }
}

/// Takes a list that has been made anyway, before any other font is added to it.
#[cfg(feature = "cli")]
pub(crate) fn adopt_system_fonts(fonts: &FontContext) {
    LIST.get_or_init(|| fonts.collection.clone());
}
