//! The file that `--resume` keeps a viewer's progress in.

use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bevy::prelude::*;

use super::{
    Outcome, bad_input,
    output::{cannot_write, refuse_overwrite, write_file},
};
use crate::{
    Players, Save, SaveError,
    document::{Location, MAX_SCENE_BYTES, io_reason},
};

/// How much progress a crash may lose.
const SAVE_EVERY: Duration = Duration::from_secs(5);

pub(super) struct SaveFile {
    path: PathBuf,
    written_at: Instant,
}

impl SaveFile {
    pub fn of(source: &Path, chosen: Option<&Path>, inputs: &[PathBuf]) -> Outcome<Self> {
        let path = chosen.map_or_else(|| default_path(source), |path| Ok(path.into()))?;
        refuse_overwrite(&path, inputs)?;
        Ok(Self {
            path,
            written_at: Instant::now(),
        })
    }

    /// Nothing if there is none. One that is damaged is set aside.
    pub fn read(&self) -> Outcome<Option<Save>> {
        let file = self.path.display();
        let bytes = match Location::file(&self.path).read(MAX_SCENE_BYTES) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(bad_input(format!("{file}: {}", io_reason(&error)))),
        };
        match Save::from_json(bytes) {
            Ok(save) => Ok(Some(save)),
            Err(error @ SaveError::Newer(_)) => Err(bad_input(format!("{file}: {error}"))),
            Err(error) => {
                let mut names =
                    (1..).map(|number| self.path.with_added_extension(format!("corrupt-{number}")));
                let aside = names.find(|name| !name.exists()).unwrap_or_default();
                fs::rename(&self.path, &aside).map_err(|error| cannot_write(&aside, error))?;
                eprintln!(
                    "warning: {file}: {error}; it is kept as {}, and playback starts afresh",
                    aside.display()
                );
                Ok(None)
            }
        }
    }

    pub fn write_now_and_then(&mut self, world: &mut World, player: Entity) -> Outcome {
        if self.written_at.elapsed() < SAVE_EVERY {
            Ok(())
        } else {
            self.write(world, player)
        }
    }

    pub fn write(&mut self, world: &mut World, player: Entity) -> Outcome {
        self.written_at = Instant::now();
        let save = world
            .run_system_cached_with(|In(player), players: Players| players.save(player), player);
        save.ok().flatten().map_or(Ok(()), |save| {
            write_file(&self.path, save.to_json().as_bytes())
        })
    }
}

/// A name of its own for each source, wherever the command is run from.
fn default_path(source: &Path) -> Outcome<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "kinomat");
    let folders = folders
        .ok_or_else(|| bad_input("there is no home folder to save in; use --resume=FILE"))?;
    let whole = source.canonicalize().unwrap_or_else(|_| source.into());
    // FNV-1a, as the standard library's hash may change between releases.
    let hash = (whole.as_os_str().as_encoded_bytes().iter())
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
    let stem: String = whole
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(40)
        .collect();
    Ok(folders
        .state_dir()
        .unwrap_or(folders.data_local_dir())
        .join(format!("saves/{stem}-{hash:016x}.json")))
}
