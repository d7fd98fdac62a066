//! The file that `--resume` keeps a viewer's progress in.

use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bevy::prelude::*;
use kinomat_format::document::{Location, MAX_SCENE_BYTES, io_reason};

use super::{
    Outcome, bad_input,
    output::{cannot_write, refuse_overwrite, tell, write_file},
};
use crate::{Players, Save, SaveError};

/// How much progress a crash may lose.
const SAVE_EVERY: Duration = Duration::from_secs(5);

pub(super) struct SaveFile {
    path: PathBuf,
    /// What is wrong with the file that is there.
    damage: Option<SaveError>,
    written_at: Instant,
}

impl SaveFile {
    /// The file, and the save in it if there is a sound one.
    pub fn open(source: &Path, chosen: Option<&Path>) -> Outcome<(Self, Option<Save>)> {
        let path = chosen.map_or_else(|| default_path(source), |path| Ok(path.into()))?;
        let refuse = |reason: String| bad_input(format!("{}: {reason}", path.display()));
        let (save, damage) = match Location::file(&path)
            .read(MAX_SCENE_BYTES)
            .map(Save::from_json)
        {
            Ok(Ok(save)) => (Some(save), None),
            Ok(Err(error @ SaveError::Newer(_))) => return Err(refuse(error.to_string())),
            Ok(Err(damage)) => (None, Some(damage)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => (None, None),
            Err(error) => return Err(refuse(io_reason(&error))),
        };
        Ok((
            Self {
                path,
                damage,
                written_at: Instant::now(),
            },
            save,
        ))
    }

    /// Makes way for new saves, once it is known which files the project needs.
    pub fn claim(&mut self, inputs: &[PathBuf]) -> Outcome {
        refuse_overwrite(&self.path, inputs)?;
        let Some(damage) = self.damage.take() else {
            return Ok(());
        };
        let mut names =
            (1..).map(|number| self.path.with_added_extension(format!("corrupt-{number}")));
        let aside = names.find(|name| !name.exists()).unwrap_or_default();
        fs::rename(&self.path, &aside).map_err(|error| cannot_write(&aside, error))?;
        let (file, aside) = (self.path.display(), aside.display());
        tell(format_args!(
            "warning: {file}: {damage}; it is kept as {aside}, and playback starts afresh"
        ));
        Ok(())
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
