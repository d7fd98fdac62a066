//! The images, sounds and inset videos that a project names, loaded away from the update.

use std::{collections::HashMap, sync::Arc};

use bevy_ecs::prelude::*;
use kinomat_format::document::Location;

use crate::{
    backend::{Backend, Job, SoundEffect, StillImage},
    playback::Media,
};

/// A kind of file that a project can name.
pub trait Loadable: Clone + Send + Sync + 'static {
    fn load(backend: &dyn Backend, location: &Location) -> Result<Self, String>;
    /// The files of this kind, by the project's names for them.
    fn cache(files: &mut Files) -> &mut HashMap<String, FileState<Self>>;
}

pub enum FileState<T> {
    Loading(Job<Result<T, String>>),
    Ready(T),
    Failed,
}

#[derive(Component, Default)]
pub struct Files {
    images: HashMap<String, FileState<Arc<dyn StillImage>>>,
    sounds: HashMap<String, FileState<SoundEffect>>,
    videos: HashMap<String, FileState<Arc<Media>>>,
}

impl Files {
    /// Loads a file now, so that it is there when it is wanted. Blocks.
    pub fn preload<T: Loadable>(
        &mut self,
        backend: &dyn Backend,
        scene: &Location,
        name: &str,
    ) -> Result<(), String> {
        if !name.contains("{{") && !T::cache(self).contains_key(name) {
            let file = T::load(backend, &scene.sibling(name))?;
            T::cache(self).insert(name.into(), FileState::Ready(file));
        }
        Ok(())
    }
}

impl Loadable for SoundEffect {
    fn load(backend: &dyn Backend, location: &Location) -> Result<Self, String> {
        backend.load_sound(location)
    }

    fn cache(files: &mut Files) -> &mut HashMap<String, FileState<Self>> {
        &mut files.sounds
    }
}

impl Loadable for Arc<Media> {
    fn load(backend: &dyn Backend, location: &Location) -> Result<Self, String> {
        Media::open(backend, location).map_err(|it| it.message)
    }

    fn cache(files: &mut Files) -> &mut HashMap<String, FileState<Self>> {
        &mut files.videos
    }
}

impl Loadable for Arc<dyn StillImage> {
    fn load(backend: &dyn Backend, location: &Location) -> Result<Self, String> {
        backend.load_image(location)
    }

    fn cache(files: &mut Files) -> &mut HashMap<String, FileState<Self>> {
        &mut files.images
    }
}
