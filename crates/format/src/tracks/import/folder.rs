//! Folders and zip archives, as labelling tools export them.

use std::{
    collections::BTreeMap,
    io::{self, Cursor, ErrorKind, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{ImportError, reading::MAX_TRACK_BYTES};
use crate::document::{Location, ReadSeek, Store, lowercase_start};

/// Where tools put their tracks, best first.
const USUAL_NAMES: [&str; 7] = [
    "annotations.xml",
    "gt.txt",
    "gt",
    "det.txt",
    "det",
    "labels",
    "obj_train_data",
];

/// What to read of a folder that has these `names`, unless it has a file for each frame.
pub(super) fn track_file_in(names: &[String]) -> Option<String> {
    let usual = |usual: &&str| names.iter().find(|name| name.eq_ignore_ascii_case(usual));
    let only = || match names {
        [name] => Some(name),
        _ => None,
    };
    USUAL_NAMES.iter().find_map(usual).or_else(only).cloned()
}

/// The root of an archive's text files. Pictures that were exported with them are left alone.
pub(super) fn unzip(archive: &Location, bytes: Vec<u8>) -> Result<Location, ImportError> {
    let read = || -> io::Result<_> {
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes))?;
        let (mut files, mut room) = (BTreeMap::new(), MAX_TRACK_BYTES);
        for index in 0..zip.len() {
            let file = zip.by_index(index)?;
            let Some(path) = file.enclosed_name().filter(|path| is_text(path)) else {
                continue;
            };
            let (size, mut contents) = (file.size(), Vec::new());
            room = room.checked_sub(size).ok_or_else(|| {
                let limit = MAX_TRACK_BYTES >> 20;
                io::Error::other(format!("it holds more than the limit of {limit} MiB"))
            })?;
            if file.take(size + 1).read_to_end(&mut contents)? as u64 > size {
                return Err(io::Error::other("a file in it is larger than it says"));
            }
            files.insert(path, contents.into());
        }
        Ok(files)
    };
    let files = read().map_err(|error| {
        let reason = lowercase_start(&error.to_string());
        format!("the archive cannot be read: {reason}")
    })?;
    if files.contains_key(Path::new("xl/workbook.xml"))
        || files.contains_key(Path::new("content.xml"))
    {
        return Err("it is a workbook; save the table as CSV".into());
    }
    let name = archive.to_string();
    Ok(Location::stored(Arc::new(Archive { name, files }), ""))
}

fn is_text(path: &Path) -> bool {
    let extension = Location::file(path).extension();
    ["txt", "csv", "xml", "json", "yaml", "names", "ron"].contains(&&*extension)
        && !path.starts_with("__MACOSX")
}

struct Archive {
    name: String,
    files: BTreeMap<PathBuf, Arc<[u8]>>,
}

impl Store for Archive {
    fn name(&self) -> &str {
        &self.name
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        let bytes = self.files.get(path).ok_or(ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(bytes.clone())))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        if self.files.contains_key(folder) {
            return Err(ErrorKind::NotADirectory.into());
        }
        let inside =
            (self.files.keys()).filter_map(|it| it.strip_prefix(folder).ok()?.iter().next());
        Ok(inside.map(|name| name.to_string_lossy().into()).collect())
    }
}
