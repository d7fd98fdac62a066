//! Keeps files open for a project that is loaded again and again, as one in an editor is.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::SystemTime,
};

use kinomat_engine::backend::MediaError;
use kinomat_format::document::{Location, stamp};

use crate::media::Media;

/// Each open file, with the time and the length that it had on disk.
#[derive(Default)]
pub struct MediaCache(Mutex<HashMap<Location, ((SystemTime, u64), Arc<Media>)>>);

impl MediaCache {
    /// Opens a file unless it is open already and has not changed. What is not on disk is not kept.
    pub fn open(&self, location: &Location) -> Result<Arc<Media>, MediaError> {
        let Some(now) = location.as_file().and_then(stamp) else {
            return Media::open(location);
        };
        let files = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, media)) = files().get(location).filter(|(then, _)| *then == now) {
            return Ok(media.clone());
        }
        let media = Media::open(location)?;
        files().insert(location.clone(), (now, media.clone()));
        Ok(media)
    }
}
