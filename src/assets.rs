//! Finds the files that a host names, among its assets or on disk.

use std::{
    collections::HashMap,
    io::{self, Cursor},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, Weak},
};

use bevy::{
    asset::{
        AssetPath,
        io::{AssetReaderError, AssetSourceId, Reader, file::FileAssetReader},
    },
    prelude::*,
    tasks::block_on,
};
use kinomat_engine::backend::Located;
use kinomat_format::document::{Location, ReadSeek, Store};

pub(crate) struct AssetLocator {
    /// Where the default asset source lies on disk.
    folder: PathBuf,
    server: AssetServer,
}

impl AssetLocator {
    pub fn of(app: &App) -> Self {
        let plugins = app.get_added_plugins::<AssetPlugin>();
        let folder = plugins.first().map_or("assets", |plugin| &plugin.file_path);
        Self {
            folder: FileAssetReader::get_base_path().join(folder),
            server: app.world().resource::<AssetServer>().clone(),
        }
    }

    /// Returns `None` if the name has a scheme that is not one of the app's asset sources.
    pub fn locate(&self, name: &str) -> Option<Located> {
        let (path, in_folder) = (Path::new(name), self.folder.join(name));
        Some(match name.split_once("://") {
            Some((id, path)) => {
                let id = AssetSourceId::from(id.to_owned());
                self.server.get_source(id.clone()).ok()?;
                self.in_source(id, path).into()
            }
            None if path.is_absolute() => Location::file(path).into(),
            // On disk, media is read as it plays rather than whole.
            None if in_folder.exists() => {
                let is_approved = !AssetPath::from_path(path).is_unapproved();
                Located {
                    location: Location::file(in_folder),
                    asset: is_approved.then(|| self.in_source(AssetSourceId::Default, name)),
                }
            }
            None if path.exists() => Location::file(path).into(),
            None => self.in_source(AssetSourceId::Default, name).into(),
        })
    }

    fn in_source(&self, id: AssetSourceId<'static>, path: &str) -> Location {
        Location::stored(
            Arc::new(AssetStore {
                server: self.server.clone(),
                id,
                open: default(),
            }),
            path,
        )
    }
}

/// One of Bevy's asset sources. Its files are read whole, once for all who have them open.
struct AssetStore {
    server: AssetServer,
    id: AssetSourceId<'static>,
    open: Mutex<HashMap<PathBuf, Weak<[u8]>>>,
}

impl Store for AssetStore {
    fn name(&self) -> &str {
        self.id.as_str().unwrap_or_default()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        let mut open = self.open.lock().map_err(|_| io::ErrorKind::Other)?;
        if let Some(bytes) = open.get(path).and_then(Weak::upgrade) {
            return Ok(Box::new(Cursor::new(bytes)));
        }
        let source = self
            .server
            .get_source(self.id.clone())
            .map_err(io::Error::other)?;
        let mut bytes = Vec::new();
        block_on(async {
            match source.reader().read(path).await {
                Ok(mut reader) => Reader::read_to_end(&mut reader, &mut bytes).await,
                Err(AssetReaderError::NotFound(_)) => Err(io::ErrorKind::NotFound.into()),
                Err(error) => Err(io::Error::other(error)),
            }
        })?;
        let bytes = Arc::<[u8]>::from(bytes);
        open.insert(path.into(), Arc::downgrade(&bytes));
        Ok(Box::new(Cursor::new(bytes)))
    }
}
