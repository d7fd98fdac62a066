//! Takes out of a project all that acts by itself, for an editor to show it.

use bevy_utils::default;
use kinomat_format::document::{Ending, Layer, Object, Project};

/// What is left looks the same, but never jumps, asks or changes a variable.
pub fn make_inert(project: &mut Project) {
    project.rules.clear();
    project.groups.iter_mut().for_each(|it| it.rules.clear());
    (project.ads, project.restrictions, project.services) = default();
    strip_parts(&mut project.objects, &mut project.layers);
    for scene in &mut project.scenes {
        scene.rules.clear();
        scene.transition = default();
        scene.then = match scene.video {
            Some(_) => Ending::Hold,
            None => Ending::PlayOn,
        };
        if let Some(choice) = &mut scene.choice {
            choice.waiting = default();
            for option in &mut choice.options {
                (option.go_to, option.when, option.then) = default();
            }
        }
        strip_parts(&mut scene.objects, &mut scene.layers);
    }
}

fn strip_parts(objects: &mut [Object], layers: &mut [Layer]) {
    for object in objects {
        (object.rules, object.hidden) = default();
    }
    for overlay in layers.iter_mut().flat_map(|it| &mut it.overlays) {
        (overlay.rules, overlay.enter, overlay.exit) = default();
    }
}
