//! Track files from other tools, and a tracker of our own.

#[cfg(feature = "ui")]
mod follow;
mod import;

use std::collections::{HashMap, HashSet};

#[cfg(feature = "ui")]
pub(crate) use self::follow::{FollowError, FollowOptions, Target, follow};
pub(crate) use self::import::{Footage, read_track_file};
use crate::document::{Location, Mistake, Object, Project, Sourced, TrackFile};

/// Brings in the objects of a project's track files.
pub(crate) fn import_tracks(project: &mut Project, location: &Location) -> Result<(), Mistake> {
    import_tracks_with_sources(project, location).map(drop)
}

/// Like [`import_tracks`], and gives every file that it read, named from the scene file.
pub(crate) fn import_tracks_with_sources(
    project: &mut Project,
    location: &Location,
) -> Result<Vec<String>, Mistake> {
    let first_scene = project.scenes.first().and_then(|it| it.video.clone());
    let (main, size) = (project.video.clone().or(first_scene), project.size);
    let footage = |video: Option<&Sourced>, own_size: Option<_>| {
        let video = video.or(main.as_ref()).map(|name| location.sibling(name));
        Footage::new(video, own_size.or(size))
    };
    let mut importer = Importer {
        location,
        ids: HashSet::new(),
        sources: Vec::new(),
    };
    importer.import(&project.tracks, &footage(None, None), &mut project.objects)?;
    for scene in &mut project.scenes {
        let footage = footage(scene.video.as_ref(), scene.size);
        importer.import(&scene.tracks, &footage, &mut scene.objects)?;
    }
    Ok(importer.sources)
}

struct Importer<'a> {
    location: &'a Location,
    /// Those that other tools have given so far.
    ids: HashSet<String>,
    sources: Vec<String>,
}

impl Importer<'_> {
    fn import(
        &mut self,
        files: &[TrackFile],
        footage: &Footage,
        objects: &mut Vec<Object>,
    ) -> Result<(), Mistake> {
        let mut trackless: HashMap<_, _> = (objects.iter().enumerate())
            .filter(|(_, object)| object.track.is_empty())
            .map(|(index, object)| (object.id.to_string(), index))
            .collect();
        for entry in files {
            let imported = read_track_file(entry, self.location, footage)?;
            self.sources.extend(imported.sources);
            for mut object in imported.objects {
                if object.id.position.is_none() {
                    self.claim(&mut object.id, &entry.file)?;
                }
                match trackless.remove(&*object.id) {
                    Some(index) => complete(&mut objects[index], object),
                    None => objects.push(object),
                }
            }
        }
        Ok(())
    }

    /// Every tool counts from 1, so two files are likely to clash.
    fn claim(&mut self, id: &mut Sourced, file: &Sourced) -> Result<(), Mistake> {
        id.position = file.position.clone();
        if self.ids.insert(id.to_string()) {
            return Ok(());
        }
        let message = format!(
            "{file} and an earlier track file both have an object `{id}`; tell them apart with \
             `prefix: \"b-\"`"
        );
        Err(Mistake::at(file, message))
    }
}

/// Gives an object of the scene file the track of its namesake, and whatever else it left unsaid.
fn complete(declared: &mut Object, imported: Object) {
    declared.track = imported.track;
    declared.label = declared.label.take().or(imported.label);
    declared.hold |= imported.hold;
    if declared.z == 0 {
        declared.z = imported.z;
    }
    for group in imported.groups {
        if !declared.groups.contains(&group) {
            declared.groups.push(group);
        }
    }
    for (name, value) in imported.data {
        declared.data.entry(name).or_insert(value);
    }
}
