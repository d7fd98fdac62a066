//! Finds what a player was told to play, and reads scene files through Bevy's asset system.

use std::{
    collections::HashMap,
    io::{self, Cursor},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, Weak},
};

use bevy::{
    asset::{
        AssetLoader, AssetPath, AsyncReadExt, LoadContext,
        io::{AssetReaderError, AssetSourceId, Reader, file::FileAssetReader},
    },
    prelude::*,
    tasks::block_on,
};

use crate::{
    document::{
        Location, MAX_SCENE_BYTES, Mistake, Project, ReadSeek, Store, io_reason, is_url,
        parse_project, path_of_file_url,
    },
    media::MediaError,
    net::{NetError, Session},
    playback::{Source, events::ErrorKind},
};

/// Why a source cannot be played.
#[derive(Clone, Debug)]
pub(super) struct Refusal {
    pub kind: ErrorKind,
    pub message: String,
}

impl From<Mistake> for Refusal {
    fn from(mistake: Mistake) -> Self {
        Self {
            kind: ErrorKind::Scene,
            message: mistake.to_string(),
        }
    }
}

impl Refusal {
    pub fn unreadable(location: &Location, error: &io::Error) -> Self {
        let too_large = error.kind() == io::ErrorKind::FileTooLarge;
        Self {
            kind: if too_large {
                ErrorKind::Scene
            } else {
                (&MediaError::from(NetError::of_io(location, error))).into()
            },
            message: format!("{location}: {}", io_reason(error)),
        }
    }
}

/// A parsed scene file. A mistake in it is the player's to report, so it is part of the asset.
#[derive(Asset, TypePath)]
pub(super) struct SceneFile(pub Result<Arc<Project>, Refusal>);

impl SceneFile {
    fn parse(file: &str, bytes: &[u8]) -> Self {
        Self(
            parse_project(file, bytes)
                .map(Arc::new)
                .map_err(Refusal::from),
        )
    }
}

/// It claims no extension, so that a host's own `.ron` loaders are left alone.
#[derive(TypePath)]
pub(super) struct SceneFileLoader;

impl AssetLoader for SceneFileLoader {
    type Asset = SceneFile;
    type Settings = ();
    type Error = io::Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> io::Result<SceneFile> {
        let (file, mut bytes) = (context.path().to_string(), Vec::new());
        reader
            .take(MAX_SCENE_BYTES + 1)
            .read_to_end(&mut bytes)
            .await?;
        if bytes.len() as u64 > MAX_SCENE_BYTES {
            let message = format!(
                "{file}: it is larger than the limit of {} MiB",
                MAX_SCENE_BYTES >> 20
            );
            return Ok(SceneFile(Err(Mistake::new(message).into())));
        }
        Ok(SceneFile::parse(&file, &bytes))
    }
}

/// Finds a source among the assets or on disk.
#[derive(Resource, Clone)]
pub(super) struct Finder {
    /// Where the default asset source lies on disk.
    folder: PathBuf,
    server: AssetServer,
}

impl Finder {
    pub fn of(app: &App) -> Self {
        let plugins = app.get_added_plugins::<AssetPlugin>();
        let folder = plugins.first().map_or("assets", |plugin| &plugin.file_path);
        Self {
            folder: FileAssetReader::get_base_path().join(folder),
            server: app.world().resource::<AssetServer>().clone(),
        }
    }

    /// It and the files that it names are fetched through `session`.
    pub fn locate(&self, source: &Source, session: Arc<Session>) -> Result<Location, Refusal> {
        // A remote playlist must not be able to have its credentials sent elsewhere.
        if let Source::Beside(list, _) = source {
            list.as_url()
                .into_iter()
                .for_each(|url| session.set_home(url));
        }
        Ok(self.find(source)?.0.with_web(session))
    }

    /// A further file that the host has given for the source at `main`.
    pub fn locate_beside(&self, source: &Source, main: &Location) -> Result<Location, Refusal> {
        let (location, _) = self.find(source)?;
        Ok(main
            .web()
            .into_iter()
            .cloned()
            .fold(location, Location::with_web))
    }

    /// Has the asset system load it, if it is a scene file among the assets.
    pub fn load_scene(&self, source: &Source) -> Option<Handle<SceneFile>> {
        let (location, asset) = self.find(source).ok()?;
        let asset = asset.filter(|it| location.extension() == "ron" && !it.is_unapproved())?;
        Some(self.server.load(asset))
    }

    fn find(&self, source: &Source) -> Result<(Location, Option<AssetPath<'static>>), Refusal> {
        let in_store = |id: AssetSourceId<'static>, path: &str| {
            let asset = AssetPath::from_path_buf(path.into()).with_source(id.clone());
            let store = AssetStore {
                server: self.server.clone(),
                id,
                open: default(),
            };
            (Location::stored(Arc::new(store), path), Some(asset))
        };
        let unsupported = |reason: String| Refusal {
            kind: ErrorKind::Unsupported,
            message: format!("{source}: {reason}"),
        };
        let of_scheme = |id: &str| unsupported(format!("`{id}://` sources cannot be played"));
        Ok(match source {
            Source::File(path) => (Location::file(path), None),
            Source::Opened(media) => (media.location().clone(), None),
            Source::List(_) => Err(unsupported("it cannot be an item of another".into()))?,
            Source::Beside(list, name) => match name.split_once("://") {
                Some((id, _)) if !is_url(name) && list.as_url().is_none() => Err(of_scheme(id))?,
                _ => (list.sibling(name), None),
            },
            // A host's own asset source for these would read a film whole before it starts.
            Source::Named(name) if is_url(name) => (Location::url(name), None),
            Source::Named(name) => match name.split_once("://") {
                // Some programs leave a name as it is, rather than encode it.
                Some(("file", path)) if Path::new(path).exists() => (Location::file(path), None),
                Some(("file", path)) => (Location::file(path_of_file_url(path)), None),
                Some((id, path)) => {
                    match self.server.get_source(AssetSourceId::from(id.to_owned())) {
                        Ok(_) => in_store(id.to_owned().into(), path),
                        Err(_) => Err(of_scheme(id))?,
                    }
                }
                None if Path::new(name).is_absolute() => (Location::file(name), None),
                // On disk, media is read as it plays rather than whole.
                None if self.folder.join(name).exists() => (
                    Location::file(self.folder.join(name)),
                    Some(AssetPath::from_path_buf(name.into())),
                ),
                None if Path::new(name).exists() => (Location::file(name), None),
                None => (in_store(AssetSourceId::Default, name).0, None),
            },
        })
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
