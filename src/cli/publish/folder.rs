//! Writes a site into a folder, and replaces nothing there but what it wrote itself.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Write},
    path::{Component, Path},
    sync::Arc,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kinomat_format::{
    document::{Location, io_reason},
    time::MediaTime,
};
use kinomat_native::media::{Encoder, Media};
use serde::{Deserialize, Serialize};

use super::{Item, Site, page::INDEX};
use crate::cli::{
    Outcome, bad_input,
    output::{Draft, cannot_write, tell, write_file},
};

/// The file in which a folder keeps its [`Record`].
const RECORD: &str = ".kinomat-site.json";

/// The files that were written, by their paths.
type Record = BTreeMap<String, Written>;

/// BLAKE3 hashes, in hexadecimal.
#[derive(Serialize, Deserialize)]
struct Written {
    /// Of the file. One that has been edited since is no longer ours to replace.
    hash: String,
    /// Of what it was made from, so that a video is converted only once.
    source: String,
}

pub(super) fn write(site: &Site, folder: &Path) -> Outcome {
    let mut record = read_record(folder)?;
    record
        .retain(|path, it| hash_at(folder, path).is_ok_and(|hash| hash.as_ref() == Some(&it.hash)));

    // Nothing is written unless everything can be.
    let mut missing = Vec::new();
    for (path, item) in site {
        let source = source_hash(item)?;
        let is_there = match record.get(path) {
            Some(written) => written.source == source,
            None => match hash_at(folder, path)? {
                Some(existing)
                    if existing != source || matches!(item, Item::Remux(_) | Item::Convert(_)) =>
                {
                    let reason = "it exists, and is not as `publish` left it; remove it, or choose another folder";
                    return Err(cannot_write(&folder.join(path), reason));
                }
                existing => existing.is_some(),
            },
        };
        missing.extend((!is_there).then_some((path, item, source)));
    }
    // The page comes last, so that a site which is cut short does not look finished.
    missing.sort_by_key(|(path, ..)| *path == INDEX);
    for (path, item, source) in missing {
        write_item(item, &folder.join(path))?;
        let hash = hash_at(folder, path)?.unwrap_or_default();
        record.insert(path.clone(), Written { hash, source });
        write_record(&record, folder)?;
    }
    for (path, _) in Vec::from_iter(record.extract_if(.., |path, _| !site.contains_key(path))) {
        let file = folder.join(path);
        fs::remove_file(&file).map_err(|error| cannot_write(&file, error))?;
    }
    write_record(&record, folder)
}

fn read_record(folder: &Path) -> Outcome<Record> {
    let file = folder.join(RECORD);
    let Ok(json) = fs::read(&file) else {
        return Ok(Record::new());
    };
    let mut record: Record = serde_json::from_slice(&json)
        .map_err(|_| cannot_write(&file, "it exists, and is not as `publish` left it"))?;
    record.retain(|path, _| {
        Path::new(path)
            .components()
            .all(|it| matches!(it, Component::Normal(_)))
    });
    Ok(record)
}

fn write_record(record: &Record, folder: &Path) -> Outcome {
    write_file(
        &folder.join(RECORD),
        &serde_json::to_vec_pretty(record).map_err(bad_input)?,
    )
}

/// The hash of the file at a path in the folder, if there is one.
fn hash_at(folder: &Path, path: &str) -> Outcome<Option<String>> {
    let parts = Path::new(path).ancestors().filter(|it| *it != "");
    for (depth, part) in parts.map(|it| folder.join(it)).enumerate() {
        // A link could lead out of the folder.
        if (part.symlink_metadata()).is_ok_and(|it| {
            if depth == 0 {
                !it.is_file()
            } else {
                !it.is_dir()
            }
        }) {
            return Err(cannot_write(&part, "something else is in the way"));
        }
    }
    let file = folder.join(path);
    file.exists()
        .then(|| hash_of(&Location::file(file)))
        .transpose()
}

fn hash_of(file: &Location) -> Outcome<String> {
    let hash = (file.open()).and_then(|it| Ok(blake3::Hasher::new().update_reader(it)?.finalize()));
    Ok(hash
        .map_err(|error| bad_input(format!("{file}: {}", io_reason(&error))))?
        .to_string())
}

fn source_hash(item: &Item) -> Outcome<String> {
    match item {
        Item::Text(text) => Ok(blake3::hash(text.as_bytes()).to_string()),
        Item::Copy(file) => hash_of(file),
        Item::Remux(media) | Item::Convert(media) => hash_of(media.location()),
    }
}

pub(super) fn write_item(item: &Item, path: &Path) -> Outcome {
    let mut draft = Draft::new(path)?;
    let written = match item {
        Item::Text(text) => draft.file().write_all(text.as_bytes()),
        Item::Copy(file) => file
            .open()
            .and_then(|mut it| io::copy(&mut it, draft.file()))
            .map(drop),
        Item::Remux(media) if Encoder::remux(media, draft.path()).is_ok() => Ok(()),
        Item::Remux(media) | Item::Convert(media) => Ok(convert(media, draft.path())?),
    };
    written.map_err(|error| cannot_write(path, error))?;
    draft.keep()
}

fn convert(media: &Arc<Media>, path: &Path) -> Outcome {
    const STEPS: f32 = 1000.0;

    tell(format_args!(
        "note: {}: browsers do not play it as it is, so it is converted",
        media.location()
    ));
    let style =
        ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left").map_err(bad_input)?;
    let bar = ProgressBar::new(STEPS as u64)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    let on_progress = |time: MediaTime| {
        bar.set_position((time.fraction_of(MediaTime::ZERO, media.duration()) * STEPS) as u64);
    };
    Encoder::convert(media, path, on_progress).map_err(bad_input)
}
