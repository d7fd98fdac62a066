//! One file that holds a film and its project: an MP4 file with one more top-level box.
//!
//! `docs/packs.md` describes the box.

mod boxes;
mod gather;
mod index;
mod section;
mod write;

use std::{
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
    sync::Arc,
};

use self::{
    boxes::{Boxes, Kind, TopBox},
    index::Index,
    section::Section,
};
pub use self::{
    gather::Bundle,
    write::{is_mp4, write},
};
use super::{Diagnostic, Location, ReadSeek, Store, io_reason};

const VERSION: u32 = 1;
/// Of all files but the main video.
const MAX_CONTENT_BYTES: u64 = 2 << 30;
const MAX_INDEX_BYTES: u32 = 16 << 20;

/// The scene file inside a pack, or nothing if the file has no box or cannot be read at all.
///
/// It blocks while the box is checked against its checksum.
pub fn open(location: &Location) -> Result<Option<Location>, Diagnostic> {
    Ok(Pack::read(location)?.map(|pack| pack.file(&pack.index.scene)))
}

/// A pack whose box is sound.
pub struct Pack {
    location: Location,
    name: String,
    index: Index,
    /// Where each of the index's files lies.
    extents: Vec<Range<u64>>,
    /// How much of the file is the video.
    video_length: u64,
    checksum: [u8; 32],
    checksum_at: u64,
}

impl Pack {
    pub fn read(location: &Location) -> Result<Option<Arc<Self>>, Diagnostic> {
        let Ok(mut file) = location.open() else {
            return Ok(None);
        };
        // To get past a film in fragments, all of it would have to be fetched.
        let is_in_reach = |it: &TopBox| it.name != *b"moof" || !location.is_remote();
        let mut boxes = Boxes::of(&mut *file).take_while(is_in_reach);
        let Some(own) = boxes.find(|it| it.kind != Kind::Other) else {
            return Ok(None);
        };
        match Self::verify(location, &mut *file, &own) {
            Ok(pack) => Ok(Some(Arc::new(pack))),
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                Err(Diagnostic::new(format!("{location}: {error}")))
            }
            Err(error) => Err(Diagnostic::new(format!(
                "{location}: the project in it is damaged: {}",
                io_reason(&error)
            ))),
        }
    }

    fn verify(location: &Location, file: &mut dyn ReadSeek, own: &TopBox) -> io::Result<Self> {
        let file_length = file.seek(SeekFrom::End(0))?;
        if own.kind == Kind::Garbled {
            return Err(io::Error::other("the name of its box is garbled"));
        }
        if own.end > file_length {
            return Err(io::Error::other("the file ends early"));
        }
        file.seek(SeekFrom::Start(own.body))?;
        let version = u32::from_be_bytes(next(file)?);
        if version > VERSION {
            let message = format!(
                "it is a version {version} pack, and this Kinomat reads version {VERSION}; a newer \
                 Kinomat is needed"
            );
            return Err(io::Error::new(ErrorKind::Unsupported, message));
        }
        let checksum_at = file.stream_position()?;
        let checksum = next(file)?;
        let covered = file.stream_position()?..own.end;
        let length = covered.end.saturating_sub(covered.start);
        if length > MAX_CONTENT_BYTES + u64::from(MAX_INDEX_BYTES) + 4 {
            return Err(io::Error::new(ErrorKind::Unsupported, too_large(length)));
        }
        let mut hasher = blake3::Hasher::new();
        hasher.update_reader((&mut *file).take(length))?;
        if version != VERSION || hasher.finalize() != checksum {
            return Err(io::Error::other("its checksum does not match"));
        }

        file.seek(SeekFrom::Start(covered.start))?;
        let index_length = u32::from_be_bytes(next(file)?).min(MAX_INDEX_BYTES);
        let mut json = Vec::new();
        (&mut *file)
            .take(index_length.into())
            .read_to_end(&mut json)?;
        let index = Index::parse(&json).map_err(io::Error::other)?;
        let mut end = file.stream_position()?;
        let extents = Vec::from_iter(index.files.iter().map(|entry| {
            let start = end;
            end = start.saturating_add(entry.size);
            start..end
        }));
        if end != own.end {
            return Err(io::Error::other("its files do not fill its box"));
        }
        Ok(Self {
            location: location.clone(),
            name: location.to_string(),
            index,
            extents,
            video_length: if own.end == file_length {
                own.start
            } else {
                file_length
            },
            checksum,
            checksum_at,
        })
    }

    fn file(self: &Arc<Self>, path: &str) -> Location {
        Location::stored(self.clone(), path)
    }

    /// As on disk, a name may differ in case if only one file is then meant.
    fn extent_of(&self, path: &Path) -> Option<Range<u64>> {
        let videos = self.index.video.paths.iter();
        let all = (videos.map(|name| (name, 0..self.video_length))).chain(
            (self.index.files.iter().map(|entry| &entry.path)).zip(self.extents.iter().cloned()),
        );
        let exact = all.clone().find(|(name, _)| Path::new(name) == path);
        let found = exact.or_else(|| {
            let wanted = folded(path);
            let mut alike = all.filter(|(name, _)| folded(name.as_ref()) == wanted);
            alike.next().filter(|_| alike.next().is_none())
        });
        found.map(|(_, extent)| extent)
    }
}

impl Store for Pack {
    fn name(&self) -> &str {
        &self.name
    }

    fn container(&self) -> Option<&Location> {
        Some(&self.location)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        let extent = self.extent_of(path).ok_or(ErrorKind::NotFound)?;
        let mut file = self.location.open()?;
        file.seek(SeekFrom::Start(self.checksum_at))?;
        if next(&mut *file).ok() != Some(self.checksum) {
            return Err(io::Error::other("the pack has changed since it was opened"));
        }
        Ok(Box::new(Section::new(file, extent)?))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        let (wanted, depth) = (folded(folder), folder.iter().count());
        let inside = (self.index.paths().map(Path::new))
            .filter(|path| folded(path).starts_with(&wanted))
            .filter_map(|path| Some(path.iter().nth(depth)?.to_str()?.to_owned()));
        let names = Vec::from_iter(inside);
        match names.is_empty() {
            true => Err(ErrorKind::NotFound.into()),
            false => Ok(names),
        }
    }
}

fn folded(path: &Path) -> std::path::PathBuf {
    path.to_string_lossy().to_lowercase().into()
}

fn next<const N: usize>(file: &mut dyn ReadSeek) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn too_large(bytes: u64) -> String {
    format!(
        "the project's files take {} MiB beside the main video, and the limit of a pack is {} GiB",
        bytes.div_ceil(1 << 20),
        MAX_CONTENT_BYTES >> 30
    )
}
