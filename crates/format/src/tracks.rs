//! Track files: the objects that other tools, and Kinomat's own tracker, have marked in a video.
//!
//! [`import_tracks`] reads each file that a project lists, in whichever format it is, and adds its
//! objects to the project. Each format is one module of `import`.

mod import;

use std::collections::{HashMap, HashSet};

pub use self::import::{Footage, ProbeVideo, read_track_file};
use crate::document::{Diagnostic, Location, Object, Project, Sourced, TrackFile};

/// Adds the objects of a project's track files to it. Returns every file that it read, named
/// relative to the scene file.
pub fn import_tracks(
    project: &mut Project,
    location: &Location,
    probe: ProbeVideo,
) -> Result<Vec<String>, Diagnostic> {
    let first_scene = project.scenes.first().and_then(|it| it.video.clone());
    let (main, size) = (project.video.clone().or(first_scene), project.size);
    let footage = |video: Option<&Sourced>, own_size: Option<_>| {
        let video = video.or(main.as_ref()).map(|name| location.sibling(name));
        Footage::new(video, own_size.or(size), probe)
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
    ) -> Result<(), Diagnostic> {
        objects.iter_mut().for_each(|object| footage.fit(object));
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
    fn claim(&mut self, id: &mut Sourced, file: &Sourced) -> Result<(), Diagnostic> {
        id.position = file.position.clone();
        if self.ids.insert(id.to_string()) {
            return Ok(());
        }
        let message = format!(
            "{file} and an earlier track file both have an object `{id}`; tell them apart with \
             `prefix: \"b-\"`"
        );
        Err(Diagnostic::at(file, message))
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
