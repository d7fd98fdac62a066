//! Finds the file that a source names.

use std::{path::Path, sync::Arc};

use kinomat_format::document::{Location, is_url, path_of_file_url};

use super::error::LoadError;
use crate::{
    backend::{Backend, Connection, Located},
    playback::{Source, events::ErrorKind},
};

/// Finds a source. It and the files that it names are fetched through `connection`.
pub fn locate_source(
    backend: &dyn Backend,
    source: &Source,
    connection: Arc<dyn Connection>,
) -> Result<Located, LoadError> {
    // A remote playlist must not be able to have its credentials sent elsewhere.
    if let Source::Beside(list, _) = source
        && let Some(url) = list.as_url()
    {
        connection.set_home(url);
    }
    let found = find(backend, source)?;
    Ok(Located {
        location: found.location.with_web(connection),
        ..found
    })
}

/// Finds a further file that the host has given for the source at `main`.
pub fn locate_beside(
    backend: &dyn Backend,
    source: &Source,
    main: &Location,
) -> Result<Location, LoadError> {
    let location = find(backend, source)?.location;
    Ok(match main.web() {
        Some(web) => location.with_web(web.clone()),
        None => location,
    })
}

fn find(backend: &dyn Backend, source: &Source) -> Result<Located, LoadError> {
    let unsupported = |reason: &str| LoadError {
        kind: ErrorKind::Unsupported,
        message: format!("{source}: {reason}"),
    };
    let unknown_scheme = |name: &str| {
        let (scheme, _) = name.split_once("://").unwrap_or_default();
        unsupported(&format!("`{scheme}://` sources cannot be played"))
    };
    let location = match source {
        Source::File(path) => Location::file(path),
        Source::Edited(file) => Location::file(&file.path),
        Source::Opened(media) => media.location().clone(),
        Source::List(_) => return Err(unsupported("it cannot be an item of another")),
        Source::Beside(list, name)
            if name.contains("://") && !is_url(name) && list.as_url().is_none() =>
        {
            return Err(unknown_scheme(name));
        }
        Source::Beside(list, name) => list.sibling(name),
        // A host's own asset source for URLs would read a film whole before it starts.
        Source::Named(name) if is_url(name) => Location::url(name),
        Source::Named(name) => match name.strip_prefix("file://") {
            // Some programs leave a name as it is, rather than encode it.
            Some(path) if Path::new(path).exists() => Location::file(path),
            Some(path) => Location::file(path_of_file_url(path)),
            None => return backend.locate(name).ok_or_else(|| unknown_scheme(name)),
        },
    };
    Ok(location.into())
}
