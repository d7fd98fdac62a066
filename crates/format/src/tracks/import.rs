//! Reads track files. A format is one module, and one row of [`FORMATS`].

mod classes;
mod coco;
mod cvat;
mod error;
mod folder;
mod json;
mod label_studio;
mod mot;
mod reading;
mod sightings;
mod table;
mod ultralytics;

pub use self::reading::{Footage, ProbeVideo};
use self::{
    error::ImportError,
    reading::{Reading, advice},
};
use crate::document::{Diagnostic, Location, Object, TrackFile, decode_text, from_ron};

struct Format {
    name: &'static str,
    /// Whether a file's text, without its leading blanks, looks like it.
    fits: fn(&str) -> bool,
    read: fn(&Reading, &str) -> Result<Vec<Object>, ImportError>,
}

/// In the order in which they are tried.
const FORMATS: [Format; 6] = [
    Format {
        name: "ron",
        fits: is_ron,
        read: read_ron,
    },
    Format {
        name: "cvat",
        fits: cvat::fits,
        read: cvat::read,
    },
    Format {
        name: "label-studio",
        fits: label_studio::fits,
        read: label_studio::read,
    },
    Format {
        name: "coco",
        fits: coco::fits,
        read: coco::read,
    },
    Format {
        name: "ultralytics",
        fits: ultralytics::fits,
        read: ultralytics::read,
    },
    Format {
        name: "mot",
        fits: mot::fits,
        read: mot::read,
    },
];

pub struct Imported {
    pub objects: Vec<Object>,
    /// The files that were read, named as the track file was.
    pub sources: Vec<String>,
}

/// The objects of the file, folder or zip archive that `entry` names from `base`.
pub fn read_track_file(
    entry: &TrackFile,
    base: &Location,
    footage: &Footage,
) -> Result<Imported, Diagnostic> {
    let mut reading = Reading::new(entry, base, footage)?;
    let mut objects = read(&mut reading).map_err(|error| reading.diagnostic(error))?;
    for object in &mut objects {
        object.id.text.insert_str(0, &entry.prefix);
        footage.fit(object);
        object.size = object.size.or(reading.size.get());
    }
    Ok(Imported {
        objects,
        sources: reading.into_sources(),
    })
}

fn read(reading: &mut Reading) -> Result<Vec<Object>, ImportError> {
    let names = FORMATS.map(|format| format.name);
    let stated = reading::choice("format", &reading.options.format, &names)?;
    if let Ok(inside) = reading.location().list() {
        return match folder::track_file_in(&inside) {
            Some(name) => read(reading.descend(&name)?),
            None => ultralytics::read_folder(reading, &inside),
        };
    }
    let bytes = reading.bytes(&reading.name)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return read(reading.enter(folder::unzip(&reading.location(), bytes)?)?);
    }
    let text = into_text(bytes);
    let start = text.trim_start();
    if start.is_empty() {
        return Err("the file is empty".into());
    }
    let detected = || FORMATS.iter().position(|format| (format.fits)(start));
    let index = stated.or_else(detected).ok_or_else(|| {
        format!(
            "it is not a track file of a known format ({}); if it is, {} to learn what is wrong",
            names.join(", "),
            advice("format", "\"mot\"")
        )
    })?;
    (FORMATS[index].read)(reading, &text)
}

/// Like [`decode_text`], but a large file that is plain already is not copied, and keeps its
/// `\r\n`.
fn into_text(bytes: Vec<u8>) -> String {
    let head = &bytes[..bytes.len().min(4096)];
    let is_plain = head.first().is_some_and(u8::is_ascii)
        && head.contains(&b'\n')
        && !head.contains(&0)
        && !matches!(bytes.last(), Some(0 | 0x1a));
    match is_plain {
        true => String::from_utf8(bytes).unwrap_or_else(|error| decode_text(error.as_bytes())),
        false => decode_text(&bytes),
    }
}

fn is_ron(text: &str) -> bool {
    let is_list = (text.strip_prefix('[')).is_some_and(|it| !it.trim_start().starts_with('{'));
    is_list || ["//", "/*", "#!"].iter().any(|it| text.starts_with(it))
}

fn read_ron(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let text = decode_text(text.as_bytes());
    let mut objects: Vec<Object> = from_ron(&reading.location().to_string(), &text)?;
    if let Some(object) = objects.iter().find(|object| object.has_behaviour()) {
        let message = "a track file is data; write rules and pop-ups in the scene file";
        return Err(Diagnostic::at(&object.id, message).into());
    }
    objects.iter_mut().for_each(|it| it.track.shrink_to_fit());
    Ok(objects)
}
