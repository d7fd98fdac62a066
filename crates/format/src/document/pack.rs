//! One file that holds a film and its project: an MP4 file with one more top-level box.
//!
//! `docs/packs.md` describes the box.

mod blocks;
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
    blocks::CheckedFile,
    boxes::{Boxes, Kind, TopBox},
    index::{Entry, Index},
    section::Section,
};
pub use self::{
    gather::Bundle,
    write::{is_mp4, write},
};
use super::{Location, ReadSeek, Store, io_reason};

const VERSION: u32 = 1;
/// Of all files but the main video.
const MAX_CONTENT_BYTES: u64 = 2 << 30;
const MAX_INDEX_BYTES: u32 = 16 << 20;
/// A box of up to this size is fetched and checked whole, which takes no further request.
const SMALL_BOX: u64 = 512 << 10;

/// Why the project in a file cannot be had. The messages name the file.
#[derive(Debug, thiserror::Error)]
pub enum PackError {
    /// The box is damaged, or is of a kind that this version cannot read. The video may still play.
    #[error("{0}")]
    Unusable(String),
    /// The disk or the server failed, which says nothing about the file.
    #[error("{0}: {reason}", reason = io_reason(.1))]
    Unreadable(String, io::Error),
}

/// The scene file inside a pack, or nothing if the file has no box or cannot be opened at all.
///
/// It blocks while the box is checked against its checksum. Of a pack on a server only the index
/// and the scene file are, and each other file as it is read.
pub fn open(location: &Location) -> Result<Option<Location>, PackError> {
    let pack = Pack::read_checking(location, !location.is_remote())?;
    Ok(pack.map(|pack| pack.file(&pack.index.scene)))
}

/// A pack whose index has been read.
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
    /// Whether all of the box has been checked.
    is_checked: bool,
}

impl Pack {
    /// Checks all of the box. Blocks.
    pub fn read(location: &Location) -> Result<Option<Arc<Self>>, PackError> {
        Self::read_checking(location, true)
    }

    fn read_checking(
        location: &Location,
        checks_all: bool,
    ) -> Result<Option<Arc<Self>>, PackError> {
        let Ok(mut file) = location.open() else {
            return Ok(None);
        };
        // To get past a film in fragments, all of it would have to be fetched.
        let is_in_reach = |it: &TopBox| it.name != *b"moof" || !location.is_remote();
        let mut boxes = Boxes::of(&mut *file);
        let own = (boxes.by_ref().take_while(is_in_reach)).find(|it| it.kind != Kind::Other);
        let pack = match (own, boxes.error) {
            (Some(own), _) => Self::verify(location, &mut *file, &own, checks_all),
            (None, Some(error)) if location.is_remote() => Err(error),
            // Where a disk cannot be read, the decoder plays past the damage.
            (None, _) => return Ok(None),
        };
        pack.map(|it| Some(Arc::new(it)))
            .map_err(|error| match error.kind() {
                ErrorKind::Unsupported => PackError::Unusable(format!("{location}: {error}")),
                ErrorKind::InvalidData | ErrorKind::UnexpectedEof => PackError::Unusable(format!(
                    "{location}: the project in it is damaged: {error}"
                )),
                _ => PackError::Unreadable(location.to_string(), error),
            })
    }

    fn verify(
        location: &Location,
        file: &mut dyn ReadSeek,
        own: &TopBox,
        checks_all: bool,
    ) -> io::Result<Self> {
        if own.kind == Kind::Garbled {
            return Err(damage("the name of its box is garbled"));
        }
        let file_length = match file.seek(SeekFrom::End(0)) {
            // The server has not given the length, so the rest is read to learn it.
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                file.seek(SeekFrom::Start(own.start))?;
                own.start
                    + io::copy(
                        &mut (&mut *file).take(2 * MAX_CONTENT_BYTES),
                        &mut io::sink(),
                    )?
            }
            length => length?,
        };
        if own.end > file_length {
            return Err(damage("the file ends early"));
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
        let mismatch = || damage("its checksum does not match");
        let is_checked = checks_all || length <= SMALL_BOX;
        if version != VERSION
            || is_checked
                && blake3::Hasher::new()
                    .update_reader((&mut *file).take(length))?
                    .finalize()
                    != checksum
        {
            return Err(mismatch());
        }

        file.seek(SeekFrom::Start(covered.start))?;
        let index_length = u32::from_be_bytes(next(file)?).min(MAX_INDEX_BYTES);
        let mut json = Vec::new();
        (&mut *file)
            .take(index_length.into())
            .read_to_end(&mut json)?;
        let index = Index::parse(&json).map_err(damage)?;
        let mut end = file.stream_position()?;
        let extents = Vec::from_iter(index.files.iter().map(|entry| {
            let start = end;
            end = start.saturating_add(entry.size);
            start..end
        }));
        if end != own.end {
            return Err(damage("its files do not fill its box"));
        }
        let pack = Self {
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
            is_checked,
        };
        if !is_checked {
            let scene = Store::open(&pack, pack.index.scene.as_ref())?;
            io::copy(&mut scene.take(super::MAX_SCENE_BYTES), &mut io::sink()).map_err(
                |error| {
                    if error.kind() == ErrorKind::InvalidData {
                        mismatch()
                    } else {
                        error
                    }
                },
            )?;
        }
        Ok(pack)
    }

    fn file(self: &Arc<Self>, path: &str) -> Location {
        Location::stored(self.clone(), path)
    }

    /// Where a file lies, and its entry unless it is the main video. As on disk, a name may differ
    /// in case if only one file is then meant.
    fn find(&self, path: &Path) -> Option<(Range<u64>, Option<&Entry>)> {
        let videos =
            (self.index.video.paths.iter()).map(|name| (name, (0..self.video_length, None)));
        let files = (self.index.files.iter().zip(&self.extents))
            .map(|(entry, extent)| (&entry.path, (extent.clone(), Some(entry))));
        let all = videos.chain(files);
        let exact = all.clone().find(|(name, _)| Path::new(name) == path);
        let found = exact.or_else(|| {
            let wanted = folded(path);
            let mut alike = all.filter(|(name, _)| folded(name.as_ref()) == wanted);
            alike.next().filter(|_| alike.next().is_none())
        });
        found.map(|(_, place)| place)
    }
}

impl Store for Pack {
    fn name(&self) -> &str {
        &self.name
    }

    fn container(&self) -> Option<&Location> {
        Some(&self.location)
    }

    fn byte_range(&self, path: &Path) -> Option<Range<u64>> {
        Some(self.find(path)?.0)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        let (extent, entry) = self.find(path).ok_or(ErrorKind::NotFound)?;
        let mut file = self.location.open()?;
        file.seek(SeekFrom::Start(self.checksum_at))?;
        match next(&mut *file) {
            Ok(checksum) if checksum == self.checksum => {}
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => return Err(error),
            _ => return Err(io::Error::other("the pack has changed since it was opened")),
        }
        let section = Section::new(file, extent)?;
        Ok(
            match entry
                .and_then(|it| it.blocks.clone())
                .filter(|_| !self.is_checked)
            {
                Some(checksums) => Box::new(CheckedFile::new(section, checksums)),
                None => Box::new(section),
            },
        )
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

fn damage(reason: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason.into())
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
