//! Where a file is, and how the files that it names are found.

use std::{
    fmt,
    fs::File,
    hash::{Hash, Hasher},
    io::{self, ErrorKind, Read, Seek},
    path::{Component, Path, PathBuf},
    sync::Arc,
};

/// An open file.
pub(crate) trait ReadSeek: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> ReadSeek for T {}

/// A tree of files that is not the file system, such as the assets built into a program.
pub(crate) trait Store: Send + Sync {
    /// What stands before `://` in the locations of its files.
    fn name(&self) -> &str;

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>>;

    /// The names of what lies directly in a folder.
    fn list(&self, _folder: &Path) -> io::Result<Vec<String>> {
        Err(ErrorKind::Unsupported.into())
    }
}

/// A file on disk or in a [`Store`].
#[derive(Clone)]
pub(crate) struct Location {
    store: Option<Arc<dyn Store>>,
    path: PathBuf,
}

impl Location {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            store: None,
            path: path.into(),
        }
    }

    pub fn stored(store: Arc<dyn Store>, path: impl Into<PathBuf>) -> Self {
        Self {
            store: Some(store),
            path: path.into(),
        }
    }

    /// The file that this one means by `reference`. A stored file can only name files of its store.
    pub fn sibling(&self, reference: &str) -> Self {
        // Projects written on Windows must open everywhere.
        let reference = reference.replace('\\', "/");
        let joined = self.path.parent().unwrap_or(Path::new("")).join(reference);
        Self {
            path: match self.store {
                Some(_) => within_root(&joined),
                None => as_on_disk(joined),
            },
            store: self.store.clone(),
        }
    }

    /// The names of what lies in the folder that this is, in order and without hidden files.
    pub fn list(&self) -> io::Result<Vec<String>> {
        let mut names = match &self.store {
            Some(store) => store.list(&self.path)?,
            None => (self.path.read_dir()?.flatten())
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
        self.store.is_none().then_some(&self.path)
    }

    /// The extension in lower case, or nothing.
    pub fn extension(&self) -> String {
        let extension = self.path.extension().unwrap_or_default();
        extension.to_string_lossy().to_ascii_lowercase()
    }

    pub fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        if let Some(store) = &self.store {
            return store.open(&self.path);
        }
        // Opening a pipe or a device could block for ever.
        match self.path.metadata()?.file_type() {
            kind if kind.is_file() => Ok(Box::new(File::open(&self.path)?)),
            kind if kind.is_dir() => Err(ErrorKind::IsADirectory.into()),
            _ => Err(io::Error::other("it is not a regular file")),
        }
    }

    /// The whole file, if it has at most `limit` bytes.
    pub fn read(&self, limit: u64) -> io::Result<Vec<u8>> {
        let mut file = self.open()?;
        if file.seek(io::SeekFrom::End(0))? > limit {
            let message = format!("it is larger than the limit of {} MiB", limit >> 20);
            return Err(io::Error::new(ErrorKind::FileTooLarge, message));
        }
        file.rewind()?;
        let mut bytes = Vec::new();
        file.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn identity(&self) -> (Option<&str>, &Path) {
        (self.store.as_deref().map(Store::name), &self.path)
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
pub(crate) fn io_reason(error: &io::Error) -> String {
    match error.kind() {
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
        match self.identity() {
            (Some(store), path) if !store.is_empty() => write!(f, "{store}://{}", path.display()),
            (_, path) => path.display().fmt(f),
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
