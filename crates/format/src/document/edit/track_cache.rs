//! Spares the reader the tracks that an edit has not touched, which can be most of a scene file.

use std::{collections::HashMap, sync::Arc};

use super::Document;
use crate::document::{Key, Project};

/// The keys of each track that has been read, by its text.
#[derive(Default)]
pub struct TrackCache(HashMap<String, Arc<[Key]>>);

/// The text of a scene file with its tracks left empty, and their keys.
pub struct SplitProject {
    pub text: String,
    /// With the index of the scene, and of the object in that or else in the project.
    tracks: Vec<(Option<usize>, usize, Arc<[Key]>)>,
}

impl TrackCache {
    /// Lines and columns in the result are not those of the file. A track that cannot be read stays
    /// in the text, for the reader to refuse.
    pub fn split(&mut self, document: &Document) -> SplitProject {
        let (mut old, whole) = (std::mem::take(&mut self.0), document.text());
        let scenes = document
            .root()
            .into_iter()
            .flat_map(|it| it.items_in("scenes"));
        let owners = document
            .root()
            .map(|it| (None, it))
            .into_iter()
            .chain(scenes.map(|(index, it)| (Some(index), it)));
        let (mut tracks, mut spans) = (Vec::new(), Vec::new());
        for (scene, owner) in owners {
            for (index, track) in owner
                .items_in("objects")
                .filter_map(|(index, it)| Some((index, it.field("track")?)))
            {
                let read = || Some((track.ron().into(), track.read::<Vec<Key>>()?.into()));
                if let Some((text, keys)) = old.remove_entry(track.ron()).or_else(read) {
                    tracks.push((scene, index, keys.clone()));
                    spans.push(track.span());
                    self.0.insert(text, keys);
                }
            }
        }
        spans.sort_by_key(|it| it.start);
        let (mut text, mut copied) = (String::new(), 0);
        for span in spans {
            text.extend([&whole[copied..span.start], "[]"]);
            copied = span.end;
        }
        SplitProject {
            text: text + &whole[copied..],
            tracks,
        }
    }
}

impl SplitProject {
    /// Gives the project that was read from the text its keys.
    pub fn restore_tracks(&self, project: &mut Project) {
        for (scene, index, keys) in &self.tracks {
            let objects = match scene {
                Some(scene) => project.scenes.get_mut(*scene).map(|it| &mut it.objects),
                None => Some(&mut project.objects),
            };
            if let Some(object) = objects.and_then(|it| it.get_mut(*index)) {
                object.track = keys.to_vec();
            }
        }
    }
}
