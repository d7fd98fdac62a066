//! Where a file is, and how the files that it names are found.

use std::{
    any::Any,
    fmt,
    fs::File,
    hash::{Hash, Hasher},
    io::{self, ErrorKind, Read, Seek},
    ops::Range,
    path::{Component, Path, PathBuf},
    sync::Arc,
};

use super::{address, is_url, redacted};

/// An open file.
pub trait ReadSeek: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> ReadSeek for T {}

/// A tree of files that is not the file system, such as the assets built into a program.
pub trait Store: Send + Sync {
    /// What stands before `://` in the locations of its files.
    fn name(&self) -> &str;

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>>;

    /// The names of what lies directly in a folder.
    fn list(&self, _folder: &Path) -> io::Result<Vec<String>> {
        Err(ErrorKind::Unsupported.into())
    }

    /// The file that holds all of its files, if one does.
    fn container(&self) -> Option<&Location> {
        None
    }

    /// Which bytes of the [`container`](Self::container) are a file.
    fn byte_range(&self, _path: &Path) -> Option<Range<u64>> {
        None
    }
}

/// The way to what URLs name.
pub trait Web: Any + Send + Sync {
    /// The URL that the document at `base` means by `reference`.
    fn join(&self, base: &str, reference: &str) -> String;

    fn open(&self, url: &str) -> io::Result<Box<dyn ReadSeek>>;

    /// Whether a URL can be opened. If it cannot, that is not reported as a failed request.
    fn exists(&self, url: &str) -> bool {
        self.open(url).is_ok()
    }

    /// The extension of the media type that the host or, failing a `written` one, the server gave.
    fn extension(&self, url: &str, written: &str) -> Option<&'static str>;
}

/// A file on disk, in a [`Store`] or on the [`Web`].
#[derive(Clone)]
pub struct Location {
    home: Home,
    /// Of a URL, only for its name and its extension.
    path: PathBuf,
    /// It is handed on to the files that this one names.
    web: Option<Arc<dyn Web>>,
}

#[derive(Clone)]
enum Home {
    Disk,
    Store(Arc<dyn Store>),
    Url(Arc<str>),
}

impl Location {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            home: Home::Disk,
            path: path.into(),
            web: None,
        }
    }

    pub fn stored(store: Arc<dyn Store>, path: impl Into<PathBuf>) -> Self {
        Self {
            web: store.container().and_then(|it| it.web.clone()),
            home: Home::Store(store),
            path: path.into(),
        }
    }

    /// It can only be opened [`with_web`](Self::with_web).
    pub fn url(url: &str) -> Self {
        Self {
            home: Home::Url(url.into()),
            ..Self::file(address::path_of(url))
        }
    }

    /// A URL, or else a file on disk.
    pub fn named(name: &str) -> Self {
        match is_url(name) {
            true => Self::url(name),
            false => Self::file(name),
        }
    }

    pub fn with_web(self, web: Arc<dyn Web>) -> Self {
        Self {
            web: Some(web),
            ..self
        }
    }

    /// The file that this one means by `reference`. Any file can name a URL, but a stored file can
    /// name no file outside its store, and a URL only other URLs.
    pub fn sibling(&self, reference: &str) -> Self {
        // Projects written on Windows must open everywhere.
        let beside = || {
            let folder = self.path.parent().unwrap_or(Path::new(""));
            folder.join(reference.replace('\\', "/"))
        };
        let sibling = match (&self.home, &self.web) {
            // A scene file names files, where a manifest holds URLs.
            (Home::Url(base), Some(web)) if self.extension() == "ron" && !is_url(reference) => {
                Self::url(&web.join(base, &address::encoded_name(reference)))
            }
            (Home::Url(base), Some(web)) => Self::url(&web.join(base, reference)),
            (Home::Url(_), None) => Self::url(reference),
            _ if is_url(reference) => Self::url(reference),
            (Home::Store(store), _) => Self::stored(store.clone(), within_root(&beside())),
            (Home::Disk, _) => Self::file(as_on_disk(beside())),
        };
        Self {
            web: self.web.clone(),
            ..sibling
        }
    }

    /// The names of what lies in the folder that this is, in order and without hidden files.
    pub fn list(&self) -> io::Result<Vec<String>> {
        let mut names = match &self.home {
            Home::Store(store) => store.list(&self.path)?,
            Home::Url(_) => return Err(ErrorKind::Unsupported.into()),
            Home::Disk => (self.path.read_dir()?.flatten())
                .filter_map(|entry| entry.file_name().into_string().ok())
                .collect(),
        };
        names.retain(|name| !name.starts_with('.'));
        names.sort();
        names.dedup();
        Ok(names)
    }

    /// The names of what lies in its folder, if that can be listed.
    pub fn neighbours(&self) -> Option<Vec<String>> {
        self.sibling(".").list().ok()
    }

    pub fn file_name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        name.to_string_lossy().into()
    }

    /// Its name without the folder and the extension.
    pub fn stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into()
    }

    /// Its path, if it is on disk.
    pub fn as_file(&self) -> Option<&Path> {
        matches!(self.home, Home::Disk).then_some(&self.path)
    }

    /// Whether both lead to one file, if by different paths.
    pub fn is_same_file(&self, other: &Self) -> bool {
        let whole = |it: &Self| it.as_file()?.canonicalize().ok();
        self == other || whole(self).is_some_and(|path| Some(path) == whole(other))
    }

    /// In full, with any secrets in it: not for messages.
    pub fn as_url(&self) -> Option<&str> {
        match &self.home {
            Home::Url(url) => Some(url),
            Home::Disk | Home::Store(_) => None,
        }
    }

    /// Its URL, or that of the pack that it is in.
    pub fn download_url(&self) -> Option<&str> {
        match &self.home {
            Home::Store(store) => store.container()?.download_url(),
            Home::Disk | Home::Url(_) => self.as_url(),
        }
    }

    /// Which bytes of its pack it is, if it is in one.
    pub fn byte_range(&self) -> Option<Range<u64>> {
        match &self.home {
            Home::Store(store) => store.byte_range(&self.path),
            Home::Disk | Home::Url(_) => None,
        }
    }

    pub fn is_remote(&self) -> bool {
        self.download_url().is_some()
    }

    pub fn web(&self) -> Option<&Arc<dyn Web>> {
        self.web.as_ref()
    }

    /// The extension in lower case, or nothing.
    pub fn extension(&self) -> String {
        let written = self.path.extension().unwrap_or_default();
        let written = written.to_string_lossy().to_ascii_lowercase();
        let by_type =
            (self.as_url().zip(self.web())).and_then(|(url, web)| web.extension(url, &written));
        by_type.map_or(written, Into::into)
    }

    pub fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        match (&self.home, &self.web) {
            (Home::Store(store), _) => return store.open(&self.path),
            (Home::Url(url), Some(web)) => return web.open(url),
            (Home::Url(_), None) => return Err(io::Error::other("a URL cannot be used here")),
            (Home::Disk, _) => {}
        }
        // Opening a pipe or a device could block for ever.
        match self.path.metadata()?.file_type() {
            kind if kind.is_file() => Ok(Box::new(File::open(&self.path)?)),
            kind if kind.is_dir() => Err(ErrorKind::IsADirectory.into()),
            _ => Err(io::Error::other("it is not a regular file")),
        }
    }

    /// Looks for a file that need not be there.
    pub fn exists(&self) -> bool {
        match self.as_url().zip(self.web()) {
            Some((url, web)) => web.exists(url),
            None => self.open().is_ok(),
        }
    }

    /// The whole file, if it has at most `limit` bytes.
    pub fn read(&self, limit: u64) -> io::Result<Vec<u8>> {
        let too_large = || {
            let message = format!("it is larger than the limit of {} MiB", limit >> 20);
            io::Error::new(ErrorKind::FileTooLarge, message)
        };
        let mut file = self.open()?;
        // A server need not say how much it will send.
        if file.seek(io::SeekFrom::End(0)).is_ok_and(|it| it > limit) {
            return Err(too_large());
        }
        file.rewind()?;
        let mut bytes = Vec::new();
        match file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            true => Err(too_large()),
            false => Ok(bytes),
        }
    }

    fn identity(&self) -> (Option<&str>, &Path) {
        match &self.home {
            Home::Disk => (None, &self.path),
            Home::Store(store) => (Some(store.name()), &self.path),
            Home::Url(url) => (Some(url), &self.path),
        }
    }
}

/// Windows and macOS ignore case, so a project from there may spell a name otherwise than the disk.
fn as_on_disk(path: PathBuf) -> PathBuf {
    let step = |folder: PathBuf, part: Component| {
        let exact = folder.join(part);
        if exact.exists() {
            return Some(exact);
        }
        let name = part.as_os_str().to_str()?.to_lowercase();
        let entries = Path::new(".").join(&folder).read_dir().ok()?.flatten();
        let mut alike = (entries.map(|entry| entry.file_name()))
            .filter(|it| it.to_str().is_some_and(|it| it.to_lowercase() == name));
        let only = alike.next().filter(|_| alike.next().is_none())?;
        Some(folder.join(only))
    };
    if path.exists() {
        return path;
    }
    (path.components().try_fold(PathBuf::new(), step)).unwrap_or(path)
}

pub(super) fn within_root(path: &Path) -> PathBuf {
    let mut inside = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => inside.push(name),
            Component::ParentDir => drop(inside.pop()),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
    }
    inside
}

/// Why a file could not be read, in plain words.
pub fn io_reason(error: &io::Error) -> String {
    match error.kind() {
        _ if error.get_ref().is_some() => error.to_string(),
        ErrorKind::NotFound => "there is no such file".into(),
        ErrorKind::PermissionDenied => "permission to read it was denied".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Location {}

impl Hash for Location {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.home {
            Home::Url(url) => f.write_str(&redacted(url)),
            Home::Store(store) if !store.name().is_empty() => {
                write!(f, "{}://{}", store.name(), self.path.display())
            }
            Home::Store(_) | Home::Disk => self.path.display().fmt(f),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Empty;

    impl Store for Empty {
        fn name(&self) -> &str {
            "pack"
        }

        fn open(&self, _: &Path) -> io::Result<Box<dyn ReadSeek>> {
            Err(ErrorKind::NotFound.into())
        }
    }

    #[test]
    fn a_stored_file_cannot_name_a_file_outside_its_store() {
        let scene = Location::stored(Arc::new(Empty), "film/scene.ron");
        assert_eq!(
            scene.sibling("clips\\a.mp4").to_string(),
            "pack://film/clips/a.mp4"
        );
        for reference in ["../../../notes.txt", "/notes.txt"] {
            assert_eq!(scene.sibling(reference).to_string(), "pack://notes.txt");
        }
    }
}
