//! `kinomat unpack`

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use kinomat_format::document::{Location, io_reason, pack::Pack};

use super::{
    Outcome, bad_input,
    output::{Draft, cannot_write, print, tell},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A film that `kinomat pack` made
    film: PathBuf,
    /// The folder to write to [default: the film's name without its extension]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub(super) fn unpack(Arguments { film, output }: &Arguments) -> Outcome {
    let location = Location::file(film);
    let refuse = |reason: &str| bad_input(format!("{location}: {reason}"));
    location.open().map_err(|it| refuse(&io_reason(&it)))?;
    let pack = (Pack::read(&location).map_err(bad_input)?)
        .ok_or_else(|| refuse("no project is packed in it"))?;
    let folder = output.clone().unwrap_or_else(|| location.stem().into());
    let bundle = pack.bundle();
    let paths = Vec::from_iter(bundle.video_paths.iter().chain(bundle.files.keys()));

    // Nothing is written unless everything can be.
    let mut missing = Vec::new();
    for &path in &paths {
        if !is_unpacked(&pack, path, &folder)? {
            missing.push(path);
        }
    }
    for path in missing {
        let target = folder.join(path);
        let mut draft = Draft::new(&target)?;
        let is_intact =
            (pack.extract(path, draft.file())).map_err(|error| cannot_write(&target, error))?;
        draft.keep_if_new()?;
        if !is_intact {
            tell(format_args!(
                "warning: {location}: the video has changed since it was packed"
            ));
        }
    }
    let line = |path: &&String| format!("{}\n", folder.join(path).display());
    print(&String::from_iter(paths.iter().map(line)))
}

/// Whether the very same file is there already, as after an unpacking that was cut short. Anything
/// else in its way is an error.
fn is_unpacked(pack: &Arc<Pack>, path: &str, folder: &Path) -> Outcome<bool> {
    let folders = Path::new(path).ancestors().skip(1);
    for inner in folders.filter(|it| *it != "").map(|it| folder.join(it)) {
        // A link could lead out of the folder.
        if inner.symlink_metadata().is_ok_and(|it| !it.is_dir()) {
            return Err(cannot_write(&inner, "a file or a link is in the way"));
        }
    }
    let target = folder.join(path);
    let Ok(existing) = target.symlink_metadata() else {
        return Ok(false);
    };
    let is_same = || -> io::Result<bool> {
        let (mut packed, mut there) = (blake3::Hasher::new(), blake3::Hasher::new());
        pack.extract(path, &mut packed)?;
        there.update_reader(File::open(&target)?)?;
        Ok(packed.finalize() == there.finalize())
    };
    match existing.is_file() && is_same().unwrap_or(false) {
        true => Ok(true),
        false => Err(cannot_write(
            &target,
            "it exists, and differs; choose another folder with -o",
        )),
    }
}
