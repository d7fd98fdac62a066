//! The scene file on disk: opening and saving it, and noticing what others do to it.

mod recent;
mod recovery;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use kinomat_format::document::{
    Content, Draft, Location, MAX_SCENE_BYTES,
    edit::{self, Document, quoted},
    io_reason, pack, stamp,
};
use kinomat_native::media::Media;

pub(super) use self::recent::Recent;
use self::recovery::Recovery;

/// How often the disk is looked at, and unsaved work is copied to it.
const INTERVAL: Duration = Duration::from_millis(250);

pub(super) struct OpenFile {
    pub path: PathBuf,
    pub document: Document,
    /// What the document was read from or saved as. `None` if there is no such file.
    saved: Option<Vec<u8>>,
    seen: Option<(SystemTime, u64)>,
    /// What another program has saved while the document had changes too.
    conflicting: Option<Vec<u8>>,
    recovery: Recovery,
    last_look: Instant,
    is_discarded: bool,
}

impl OpenFile {
    /// Returns a remark too, if there is something that the author should know.
    pub fn open(path: &Path) -> Result<(Self, Option<String>), String> {
        let named = |error: io::Error| format!("{}: {}", path.display(), io_reason(&error));
        let (given, mut path) = (
            Location::file(path),
            std::path::absolute(path).map_err(named)?,
        );
        given.open().map_err(named)?;
        let mut first_text = None;
        if Content::of(&given) != Content::Scene {
            first_text = Some(project_for(&given)?);
            path.set_extension("ron");
        }
        let seen = stamp(&path);
        let saved = seen.map(|_| read(&path)).transpose()?;
        let bytes = saved
            .clone()
            .or(first_text.map(Into::into))
            .unwrap_or_default();
        let mut file = Self {
            document: Document::new(bytes),
            recovery: Recovery::of(&path),
            path,
            saved,
            seen,
            conflicting: None,
            last_look: Instant::now(),
            is_discarded: false,
        };
        let remark = file.recover();
        Ok((file, remark))
    }

    fn recover(&mut self) -> Option<String> {
        let work = self
            .recovery
            .read()
            .filter(|it| it.bytes != self.document.bytes())?;
        self.conflicting = self.saved.clone().filter(|it| !work.began_as(it));
        self.document.replace(work.bytes);
        Some(
            "Your unsaved changes from last time are back. Undo shows the file as it was saved."
                .into(),
        )
    }

    pub fn name(&self) -> String {
        self.location().file_name()
    }

    pub fn location(&self) -> Location {
        Location::file(&self.path)
    }

    pub fn is_changed(&self) -> bool {
        self.saved.as_deref() != Some(self.document.bytes())
    }

    /// A new file that has not been touched is no work to lose.
    pub fn has_unsaved_work(&self) -> bool {
        !self.is_discarded
            && self.is_changed()
            && (self.saved.is_some() || self.document.can_undo())
    }

    pub fn has_conflict(&self) -> bool {
        self.conflicting.is_some()
    }

    /// Returns whether the file now holds the document, which it does not after a conflict.
    pub fn save(&mut self) -> Result<bool, String> {
        self.look_at_disk()?;
        if self.has_conflict() {
            return Ok(false);
        }
        let bytes = self.document.bytes();
        match self.seen {
            Some(_) if !self.is_changed() => {}
            Some(_) => edit::save(&self.path, bytes).map_err(|it| it.to_string())?,
            None => write_new(&self.path, bytes)
                .map_err(|error| format!("{}: it cannot be saved: {error}", self.path.display()))?,
        }
        (self.saved, self.seen) = (Some(bytes.into()), stamp(&self.path));
        self.recovery.remove();
        Ok(true)
    }

    /// Work that is discarded does not come back when the file is next opened.
    pub fn set_discarded(&mut self, is_discarded: bool) {
        self.is_discarded = is_discarded;
        self.recovery.remove();
    }

    pub fn resolve_conflict(&mut self, takes_disk: bool) {
        if let Some(bytes) = self.conflicting.take() {
            if takes_disk {
                self.document.replace(bytes.clone());
            }
            self.saved = Some(bytes);
        }
    }

    /// Returns whether the document has been reloaded.
    pub fn follow_disk(&mut self) -> Result<bool, String> {
        if self.last_look.elapsed() < INTERVAL {
            return Ok(false);
        }
        self.last_look = Instant::now();
        self.keep_recoverable()?;
        self.look_at_disk()
    }

    fn keep_recoverable(&mut self) -> Result<(), String> {
        if self.has_unsaved_work() {
            return self.recovery.write(&self.document, self.saved.as_deref());
        }
        self.recovery.remove();
        Ok(())
    }

    fn look_at_disk(&mut self) -> Result<bool, String> {
        let now = stamp(&self.path);
        if std::mem::replace(&mut self.seen, now) == now {
            return Ok(false);
        }
        // Some editors save by deleting first, so a file that has gone is only waited for.
        let Some(bytes) = now.map(|_| read(&self.path)).transpose()? else {
            return Ok(false);
        };
        if self.saved.as_ref() == Some(&bytes) {
            self.conflicting = None;
            return Ok(false);
        }
        let has_both_changed = self.is_changed() && bytes != self.document.bytes();
        self.conflicting = Some(bytes);
        if !has_both_changed {
            self.resolve_conflict(true);
        }
        Ok(!has_both_changed)
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        drop(self.keep_recoverable());
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let bytes = Location::file(path).read(MAX_SCENE_BYTES);
    bytes.map_err(|error| format!("{}: {}", path.display(), io_reason(&error)))
}

/// Writes a file whole or not at all, with its folder.
fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = Draft::in_folder(path.parent().unwrap_or(path))?;
    draft.file.write_all(bytes)?;
    draft.file.sync_all()?;
    draft.keep(path)
}

/// Where the editor keeps what it remembers.
fn state_folder() -> Option<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "kinomat")?;
    Some(
        folders
            .state_dir()
            .unwrap_or(folders.data_local_dir())
            .join("editor"),
    )
}

/// The text of a new scene file beside a video.
fn project_for(video: &Location) -> Result<String, String> {
    if matches!(pack::open(video), Ok(Some(_))) {
        return Err(format!(
            "{video}: it is a pack; `kinomat unpack` gives its scene file"
        ));
    }
    let media = Media::open(video).map_err(|error| error.message)?;
    let (title, name) = (quoted(&video.stem()), quoted(&video.file_name()));
    let size = match (media.info().width, media.info().height) {
        (0, _) | (_, 0) => String::new(),
        size => format!("    size: {size:?},\n"),
    };
    Ok(format!(
        "Project(\n    version: 1,\n    title: {title},\n    video: {name},\n{size})\n"
    ))
}
