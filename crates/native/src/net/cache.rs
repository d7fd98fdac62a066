//! What has been fetched, in pages of one nameless file. The page that was used longest ago makes
//! room for a new one, and the system removes the file however the program ends.

use std::{
    collections::{BTreeMap, HashMap},
    fs,
    io::{self, Cursor, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
};

use crate::sync::Monitor;

const PAGE: u64 = 64 << 10;
const LEAST_BYTES: u64 = 4 << 20;
/// For when no folder can be written to.
const MOST_IN_MEMORY: u64 = 128 << 20;

trait Medium: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Medium for T {}

pub(super) struct Cache {
    folder: Option<PathBuf>,
    limit: AtomicU64,
    used: AtomicU64,
    last_blob: AtomicU64,
    pages: Monitor<Pages>,
}

/// A blob's id, and the number of a page of it.
type PageKey = (u64, u64);

#[derive(Default)]
struct Pages {
    /// Made at the first write.
    medium: Option<Box<dyn Medium>>,
    /// Where each lies in the medium, and when it was last used.
    places: HashMap<PageKey, (u64, u64)>,
    by_use: BTreeMap<u64, (PageKey, Arc<Contents>)>,
    uses: u64,
    /// The end of the medium.
    end: u64,
}

/// What is known of a blob without waiting for the disk.
#[derive(Default)]
struct Contents {
    /// Ascending, and not touching.
    held: Monitor<Vec<Range<u64>>>,
    pins: AtomicUsize,
}

impl Contents {
    fn insert(&self, mut new: Range<u64>) {
        let mut held = self.held.lock();
        let first = held.partition_point(|it| it.end < new.start);
        let after = held.partition_point(|it| it.start <= new.end);
        if first < after {
            new = new.start.min(held[first].start)..new.end.max(held[after - 1].end);
        }
        held.splice(first..after, [new]);
    }

    fn remove(&self, gone: Range<u64>) {
        let mut held = self.held.lock();
        let around = |it: &Range<u64>| {
            [
                it.start..it.end.min(gone.start),
                it.start.max(gone.end)..it.end,
            ]
        };
        *held = (held.iter().flat_map(around))
            .filter(|it| !it.is_empty())
            .collect();
    }
}

impl Cache {
    pub fn new(folder: Option<PathBuf>, limit: u64) -> Arc<Self> {
        Arc::new(Self {
            folder,
            limit: limit.max(LEAST_BYTES).into(),
            used: 0.into(),
            last_blob: 0.into(),
            pages: Monitor::default(),
        })
    }

    pub fn blob(self: &Arc<Self>) -> Blob {
        Blob {
            id: self.last_blob.fetch_add(1, Relaxed),
            cache: self.clone(),
            contents: Arc::default(),
        }
    }

    /// How many bytes may be fetched ahead without pushing out those that are needed sooner.
    pub fn reach(&self) -> u64 {
        self.limit.load(Relaxed) / 3
    }

    pub fn is_full(&self) -> bool {
        self.used.load(Relaxed) + PAGE > self.limit.load(Relaxed)
    }

    fn create_medium(&self) -> Box<dyn Medium> {
        #[cfg(feature = "net")]
        let own = || Some(directories::BaseDirs::new()?.cache_dir().join("kinomat"));
        #[cfg(not(feature = "net"))]
        let own = || None;
        let in_folder = self.folder.clone().or_else(own).and_then(|folder| {
            fs::create_dir_all(&folder).ok()?;
            tempfile::tempfile_in(folder).ok()
        });
        match in_folder.or_else(|| tempfile::tempfile().ok()) {
            Some(file) => Box::new(file),
            None => {
                self.limit.fetch_min(MOST_IN_MEMORY, Relaxed);
                Box::new(Cursor::new(Vec::new()))
            }
        }
    }
}

impl Pages {
    /// Where a page lies, if it is there. It becomes the last to go.
    fn touch(&mut self, key: PageKey) -> Option<u64> {
        let (place, used) = self.places.get_mut(&key)?;
        let entry = self.by_use.remove(used)?;
        self.uses += 1;
        *used = self.uses;
        self.by_use.insert(self.uses, entry);
        Some(*place)
    }

    fn allot(&mut self, key: PageKey, contents: &Arc<Contents>, is_full: bool) -> u64 {
        let place = is_full.then(|| self.evict()).flatten().unwrap_or(self.end);
        self.end = self.end.max(place + PAGE);
        self.uses += 1;
        self.places.insert(key, (place, self.uses));
        self.by_use.insert(self.uses, (key, contents.clone()));
        place
    }

    fn evict(&mut self) -> Option<u64> {
        let mut oldest = self.by_use.iter();
        let (&used, _) = oldest.find(|(_, (_, contents))| contents.pins.load(Relaxed) == 0)?;
        let (key, contents) = self.by_use.remove(&used)?;
        contents.remove(key.1 * PAGE..(key.1 + 1) * PAGE);
        self.places.remove(&key).map(|(place, _)| place)
    }

    fn medium_at(&mut self, place: u64) -> io::Result<&mut dyn Medium> {
        let medium = self.medium.as_deref_mut().ok_or(io::ErrorKind::NotFound)?;
        medium.seek(SeekFrom::Start(place))?;
        Ok(medium)
    }
}

/// A file of which any parts may be in the cache.
pub(super) struct Blob {
    id: u64,
    cache: Arc<Cache>,
    contents: Arc<Contents>,
}

impl Blob {
    pub fn held(&self) -> Vec<Range<u64>> {
        self.contents.held.lock().clone()
    }

    /// The first byte from `offset` on that is not there.
    pub fn first_missing(&self, offset: u64) -> u64 {
        let held = self.contents.held.lock();
        let around = held.iter().find(|it| it.contains(&offset));
        around.map_or(offset, |it| it.end)
    }

    pub fn next_held(&self, offset: u64) -> Option<u64> {
        let held = self.contents.held.lock();
        held.iter().map(|it| it.start).find(|&start| start > offset)
    }

    /// Keeps all of it in the cache, even past the limit, until the result is dropped.
    pub fn pin(&self) -> Pin {
        self.contents.pins.fetch_add(1, Relaxed);
        Pin(self.contents.clone())
    }

    /// Returns 0 if the byte at `offset` is not there.
    pub fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut pages = self.cache.pages.lock();
        let held = (self.first_missing(offset) - offset).min(PAGE - offset % PAGE);
        let count = buffer.len().min(held as usize);
        let Some(place) = pages.touch((self.id, offset / PAGE)).filter(|_| count > 0) else {
            return Ok(0);
        };
        (pages.medium_at(place + offset % PAGE)?).read_exact(&mut buffer[..count])?;
        Ok(count)
    }

    pub fn write(&self, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
        let (cache, mut pages) = (&self.cache, self.cache.pages.lock());
        pages.medium.get_or_insert_with(|| cache.create_medium());
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min((PAGE - offset % PAGE) as usize));
            let key = (self.id, offset / PAGE);
            let place = (pages.touch(key))
                .unwrap_or_else(|| pages.allot(key, &self.contents, cache.is_full()));
            cache.used.store(pages.end, Relaxed);
            pages.medium_at(place + offset % PAGE)?.write_all(part)?;
            self.contents.insert(offset..offset + part.len() as u64);
            (offset, bytes) = (offset + part.len() as u64, rest);
        }
        Ok(())
    }
}

pub(super) struct Pin(Arc<Contents>);

impl Drop for Pin {
    fn drop(&mut self) {
        self.0.pins.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_page_makes_room_unless_it_is_pinned() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(folder.path().into()), LEAST_BYTES);
        let (pinned, film) = (cache.blob(), cache.blob());
        let _pin = pinned.pin();
        pinned.write(5, b"kept").unwrap();
        let bytes = Vec::from_iter((0..LEAST_BYTES * 2).map(|at| (at % 251) as u8));
        film.write(0, &bytes).unwrap();

        assert_eq!(cache.pages.lock().end, LEAST_BYTES);
        let held = LEAST_BYTES + PAGE..LEAST_BYTES * 2;
        assert_eq!(film.held(), std::slice::from_ref(&held));
        let mut buffer = [0; 4];
        assert_eq!(film.read(0, &mut buffer).unwrap(), 0);
        assert_eq!(film.read(held.start + 9, &mut buffer).unwrap(), 4);
        assert_eq!(buffer, bytes[held.start as usize + 9..][..4]);
        assert_eq!(pinned.read(5, &mut buffer).unwrap(), 4);
        assert_eq!(&buffer, b"kept");
    }
}
