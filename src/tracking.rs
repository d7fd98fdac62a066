//! Track files from other tools, and a tracker of our own.

use crate::document::{Location, Mistake, Object, Project, TrackFile, from_ron, read_text};

const MAX_TRACK_BYTES: u64 = 1 << 30;

/// Brings in the objects of a project's track files.
pub(crate) fn import_tracks(project: &mut Project, location: &Location) -> Result<(), Mistake> {
    import(&project.tracks, &mut project.objects, location)?;
    (project.scenes.iter_mut())
        .try_for_each(|scene| import(&scene.tracks, &mut scene.objects, location))
}

/// An object that the scene file already has takes only the track of its namesake.
fn import(files: &[TrackFile], objects: &mut Vec<Object>, base: &Location) -> Result<(), Mistake> {
    let declared = objects.len();
    for TrackFile { file } in files {
        let location = base.sibling(file);
        let text = read_text(&location, MAX_TRACK_BYTES);
        let text = text.map_err(|mistake| Mistake::at(file, mistake.message))?;
        for mut imported in from_ron::<Vec<Object>>(&location.to_string(), &text)? {
            let namesake = |it: &&mut Object| *it.id == *imported.id && it.track.is_empty();
            match objects[..declared].iter_mut().find(namesake) {
                Some(object) => object.track = imported.track,
                None if imported.has_behaviour() => {
                    let message = "a track file is data; write rules and pop-ups in the scene file";
                    return Err(Mistake::at(&imported.id, message));
                }
                None => {
                    imported.track.shrink_to_fit();
                    objects.push(imported);
                }
            }
        }
    }
    Ok(())
}
