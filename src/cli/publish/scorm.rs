//! Writes a site as a SCORM package: a zip file with a [`manifest`] at its root.
//!
//! All that happens between the lesson and the platform is the work of `web/src/reporting`.

mod manifest;

use std::{
    fmt,
    fs::File,
    io::{self, Seek, Write},
    path::Path,
};

use kinomat_format::document::Location;
use zip::{CompressionMethod, ZipArchive, ZipWriter, write::SimpleFileOptions};

use super::{Item, Site, film::Film, folder::write_item};
use crate::cli::{
    Outcome,
    output::{Draft, cannot_write},
};

/// The zip file's comment, by which a package is known to be ours to replace.
const SIGNATURE: &str = "Written by kinomat publish";
/// The extensions of files that would only take time to compress again.
const COMPRESSED: [&str; 9] = [
    "mp4", "webm", "mp3", "m4a", "ogg", "png", "jpg", "jpeg", "bin",
];

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Version {
    #[value(name = "1.2")]
    Scorm12,
    /// The 4th edition
    #[value(name = "2004")]
    Scorm2004,
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Scorm12 => "1.2",
            Self::Scorm2004 => "2004",
        })
    }
}

/// Refuses to replace anything but an earlier package.
pub(super) fn check_output(path: &Path) -> Outcome {
    let is_ours = || {
        let archive = File::open(path)
            .ok()
            .and_then(|it| ZipArchive::new(it).ok());
        archive.is_some_and(|it| it.comment() == SIGNATURE.as_bytes())
    };
    match path.symlink_metadata() {
        Ok(existing) if !(existing.is_file() && is_ours()) => Err(cannot_write(
            path,
            "it exists, and `publish` did not write it; remove it, or choose another name",
        )),
        _ => Ok(()),
    }
}

pub(super) fn write(mut site: Site, film: &Film, version: Version, path: &Path) -> Outcome {
    let manifest = manifest::text(film, &site, version);
    site.insert(manifest::PATH.into(), Item::Text(manifest));

    let mut draft = Draft::new(path)?;
    let mut archive = ZipWriter::new(draft.file());
    for (name, item) in &site {
        let added = match item {
            Item::Text(text) => add(&mut archive, name, &mut io::Cursor::new(text)),
            Item::Copy(file) => file
                .open()
                .and_then(|mut it| add(&mut archive, name, &mut it)),
            // FFmpeg writes only to a file that it can seek in. The system's temporary folder is
            // often too small for a video.
            Item::Remux(_) | Item::Convert(_) => {
                let folder = tempfile::tempdir_in(path.with_file_name("."));
                let folder = folder.map_err(|error| cannot_write(path, error))?;
                let converted = folder.path().join("media");
                write_item(item, &converted)?;
                File::open(converted).and_then(|mut it| add(&mut archive, name, &mut it))
            }
        };
        added.map_err(|error| cannot_write(path, format_args!("{name}: {error}")))?;
    }
    (archive
        .set_comment(SIGNATURE)
        .and_then(|()| archive.finish()))
    .map_err(|error| cannot_write(path, error))?;
    draft.keep()
}

fn add(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    contents: &mut (impl io::Read + Seek),
) -> io::Result<()> {
    let size = contents.seek(io::SeekFrom::End(0))?;
    contents.rewind()?;
    let method = match COMPRESSED.contains(&&*Location::file(name).extension()) {
        true => CompressionMethod::Stored,
        false => CompressionMethod::Deflated,
    };
    // Older platforms cannot read the headers of large files, so only those get them.
    let options = (SimpleFileOptions::default().compression_method(method))
        .large_file(size >= u32::MAX.into());
    archive.start_file(name, options)?;
    io::copy(contents, archive).map(drop)
}

pub(super) fn instructions(version: Version, path: &Path) -> String {
    format!(
        "{} is a SCORM {version} package. Upload it to the learning platform as it is, without \
         unpacking it.\n",
        path.display()
    )
}
