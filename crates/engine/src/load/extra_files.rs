//! Loads or looks for the files of a project other than its videos.

use std::{collections::BTreeSet, sync::Arc};

use kinomat_format::document::{
    Action, Contents, Diagnostic, Diagnostics, Location, MarkerShape, Project, Widget, io_reason,
    strings_in,
};

use crate::{
    backend::{Backend, SoundEffect, StillImage, map_side_by_side},
    parts::Files,
    playback::Media,
};

/// Looks for the files that are only read once the controls or the viewer want them.
pub fn look_for_extras(
    project: &Project,
    location: &Location,
    errors: &mut Diagnostics,
    warnings: &mut Diagnostics,
) {
    let error_of = |name: &str| {
        let file = location.sibling(name);
        file.open()
            .err()
            .map(|error| format!("{file}: {}", io_reason(&error)))
    };
    for name in project.poster.iter().chain(&project.thumbnails) {
        errors.note(error_of(name).map_or(Ok(()), |it| Err(Diagnostic::at(name, it))));
    }
    for marker in &project.markers {
        if let MarkerShape::Image(name) = &marker.shape
            && let Some(message) = error_of(name)
        {
            errors.push(
                project
                    .written
                    .diagnostic(None, &["markers", name], message),
            );
        }
    }
    // A missing alternative is only a warning, since another source can be played.
    let others = project
        .sources
        .iter()
        .skip(1)
        .map(|it| &it.file)
        .chain(&project.audio);
    for name in others.filter(|it| !location.sibling(it).is_remote()) {
        warnings.note(error_of(name).map_or(Ok(()), |it| Err(Diagnostic::at(name, it))));
    }
}

/// Loads the images, inset videos and sounds that a project names.
pub fn preload(
    backend: &dyn Backend,
    project: &Project,
    contents: &Contents,
    location: &Location,
    errors: &mut Diagnostics,
) -> Files {
    prefetch(backend, contents, location);
    let mut files = Files::default();
    for widget in &contents.widgets {
        let (name, loaded) = match widget {
            Widget::Image(name, _) => (
                name,
                files.preload::<Arc<dyn StillImage>>(backend, location, name),
            ),
            Widget::Video(name, _) => (name, files.preload::<Arc<Media>>(backend, location, name)),
            _ => continue,
        };
        errors.note(loaded.map_err(|message| Diagnostic::at(name, message)));
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Action::PlaySound(name, _) = written.action
            && let Err(message) = files.preload::<SoundEffect>(backend, location, name)
        {
            errors.push(project.written.diagnostic(written.near, &[name], message));
        }
    }
    // Settings and data often name images for plugins. Whether they do only shows when it runs.
    let settings = contents.plugins.iter().flat_map(|it| it.item.1.values());
    let data = contents.objects.iter().flat_map(|it| it.item.data.values());
    for name in strings_in(settings.chain(data)).into_iter().take(4096) {
        let is_image = ["png", "jpg", "jpeg", "svg"].contains(&&*Location::file(name).extension());
        if is_image && !name.contains("{{") && location.sibling(name).exists() {
            drop(files.preload::<Arc<dyn StillImage>>(backend, location, name));
        }
    }
    files
}

/// Fetches the images and sounds on a server side by side, so that loading finds them in the cache.
fn prefetch(backend: &dyn Backend, contents: &Contents, location: &Location) {
    const LARGEST: u64 = 16 << 20;

    let images = contents.widgets.iter().filter_map(|widget| match widget {
        Widget::Image(name, _) => Some(&**name),
        _ => None,
    });
    let sounds = contents
        .actions
        .iter()
        .filter_map(|it| match it.item.action {
            Action::PlaySound(name, _) => Some(&**name),
            _ => None,
        });
    let names = BTreeSet::<&str>::from_iter(images.chain(sounds).filter(|it| !it.contains("{{")));
    let remote = Vec::from_iter(
        names
            .iter()
            .map(|name| location.sibling(name))
            .filter(Location::is_remote),
    );
    if remote.len() > 1 {
        // Loading reports what goes wrong.
        map_side_by_side(backend, &remote, |file| drop(file.read(LARGEST)));
    }
}
