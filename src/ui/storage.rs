//! Keeps the viewer's volume, mute, speed and language between runs.

use std::{
    io::{self, Write},
    path::PathBuf,
    sync::Arc,
    thread::{self, JoinHandle},
};

use bevy::prelude::*;
use crossbeam_channel::Sender;
use kinomat_engine::{
    input::Requests,
    parts::Preferences,
    playback::{Playback, VideoPlayer},
};
use kinomat_format::document::{Action, Draft, Map, Value, decode_text, io_reason};

use super::{Language, PlayerControls};

const VERSION: u32 = 1;

/// A place for one short text.
pub trait Storage: Send + Sync + 'static {
    /// What was last stored, if anything. It is called once, on the main thread.
    fn load(&self) -> io::Result<Option<String>>;

    /// Replaces it. It is called on a thread of its own.
    fn store(&self, text: &str) -> io::Result<()>;
}

/// A file. The default one is `kinomat/<program>.json` in the user's folder of state.
#[derive(Clone, Debug)]
pub struct FileStorage(Option<PathBuf>);

impl FileStorage {
    /// Its folder is made when it is first written.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(Some(path.into()))
    }

    fn named(&self, error: io::Error) -> io::Error {
        let path = self.0.clone().unwrap_or_default();
        io::Error::new(
            error.kind(),
            format!("{}: {}", path.display(), io_reason(&error)),
        )
    }
}

impl Default for FileStorage {
    fn default() -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        let name = program.file_stem().unwrap_or("player".as_ref());
        Self(
            directories::ProjectDirs::from("", "", "kinomat").map(|folders| {
                let folder = folders.state_dir().unwrap_or(folders.data_local_dir());
                folder.join(name).with_added_extension("json")
            }),
        )
    }
}

impl Storage for FileStorage {
    fn load(&self) -> io::Result<Option<String>> {
        let Some(path) = &self.0 else {
            return Ok(None);
        };
        match kinomat_format::document::Location::file(path).read(1 << 20) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            other => other
                .map(|it| Some(decode_text(&it)))
                .map_err(|it| self.named(it)),
        }
    }

    fn store(&self, text: &str) -> io::Result<()> {
        let write = |path: &PathBuf| {
            let mut draft = Draft::in_folder(path.parent().unwrap_or(path))?;
            draft.file.write_all(text.as_bytes())?;
            draft.keep(path)
        };
        self.0
            .as_ref()
            .map_or(Ok(()), write)
            .map_err(|it| self.named(it))
    }
}

/// What is stored, with any fields that this version does not know.
#[derive(Component, Default)]
pub(super) struct Memory {
    fields: Option<Map>,
    writer: Option<Writer>,
    /// The viewer's choice from the menu, until it is stored.
    pub chosen_language: Option<Language>,
}

/// Dropping it waits for the last text to be stored, so that quitting loses nothing.
struct Writer(Option<(Sender<String>, JoinHandle<()>)>);

impl Writer {
    fn start(storage: Arc<dyn Storage>) -> Self {
        let (sender, texts) = crossbeam_channel::unbounded::<String>();
        let write = move || {
            for text in &texts {
                let newest = texts.try_iter().last().unwrap_or(text);
                if let Err(error) = storage.store(&newest) {
                    warn_once!("the preferences are not stored: {error}");
                }
            }
        };
        let thread = thread::Builder::new()
            .name("kinomat storage".into())
            .spawn(write);
        Self(thread.ok().map(|thread| (sender, thread)))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}

/// Nothing if what is there must be left as it is.
fn read(storage: &dyn Storage) -> Option<Map> {
    let text = storage
        .load()
        .inspect_err(|it| warn!("the preferences are not read: {it}"));
    let Some(text) = text.ok()?.filter(|it| !it.trim().is_empty()) else {
        return Some(Map::new());
    };
    match serde_json::from_str::<Map>(&text) {
        Ok(fields) => match fields.get("version").and_then(Value::as_f64) {
            Some(version) if version > VERSION.into() => {
                warn!(
                    "the preferences are of version {version}, and this Kinomat reads version \
                     {VERSION}; they are neither used nor changed"
                );
                None
            }
            _ => {
                for (name, value) in fields.iter().filter(|(name, it)| is_unfit(name, it)) {
                    warn!("in the preferences, `{name}` cannot be {value}; it is not used");
                }
                Some(fields)
            }
        },
        Err(error) => {
            warn!("the preferences are damaged, and are kept under `damaged`: {error}");
            Some(Map::from_iter([("damaged".into(), text.into())]))
        }
    }
}

/// As it may be in a file that was edited by hand.
fn is_unfit(name: &str, value: &Value) -> bool {
    match name {
        "volume" | "rate" => !value.is_number(),
        "muted" => !value.is_boolean(),
        "language" => value.as_str().and_then(Language::of_locale).is_none(),
        _ => false,
    }
}

/// What the host has set for this player goes before what was stored.
pub(super) fn restore(
    mut players: Query<(Entity, &VideoPlayer, &mut PlayerControls, &mut Memory), Added<Memory>>,
    mut commands: Commands,
) {
    for (entity, player, mut controls, mut memory) in &mut players {
        memory.fields = controls.storage.as_deref().and_then(read);
        let stored = Value::from(memory.fields.clone().unwrap_or_default());
        let actions = [
            (stored["volume"]
                .as_f64()
                .filter(|_| player.volume.is_none()))
            .map(Action::SetVolume),
            (stored["muted"] == true && player.muted.is_none()).then_some(Action::Mute),
            (stored["rate"].as_f64().filter(|_| player.rate.is_none())).map(Action::SetRate),
        ];
        for action in actions.into_iter().flatten() {
            commands.entity(entity).queue(action);
        }
        let language = |locale: Option<&str>| Language::of_locale(locale?);
        controls.language = (controls.language)
            .or(language(stored["language"].as_str()))
            .or_else(|| language(sys_locale::get_locale().as_deref()));
    }
}

/// Only what the viewer changes is stored: not what a rule, a flag or the host does.
pub(super) fn remember(
    mut players: Query<(
        &PlayerControls,
        &Playback,
        &Preferences,
        &Requests,
        &mut Memory,
    )>,
) {
    for (controls, playback, preferences, requests, memory) in &mut players {
        let memory = memory.into_inner();
        let language = memory.chosen_language.take();
        let changes = requests.actions.iter().filter_map(|action| match action {
            Action::SetVolume(_) | Action::ChangeVolume(_) => {
                Some(("volume", playback.volume().into()))
            }
            Action::Mute | Action::Unmute | Action::ToggleMute => {
                Some(("muted", playback.is_muted().into()))
            }
            Action::SetRate(_) => Some(("rate", playback.rate().into())),
            _ => None,
        });
        let language = language.and_then(|it| Some(("language", serde_json::to_value(it).ok()?)));
        let changes: Vec<(_, Value)> = changes.chain(language).collect();
        let (Some(storage), Some(fields)) = (&controls.storage, &mut memory.fields) else {
            continue;
        };
        if changes.is_empty() || preferences.limit_storage {
            continue;
        }
        fields.insert("version".into(), VERSION.into());
        fields.extend(
            changes
                .into_iter()
                .map(|(name, value)| (name.into(), value)),
        );
        let writer = memory
            .writer
            .get_or_insert_with(|| Writer::start(storage.clone()));
        if let Some((sender, _)) = &writer.0 {
            drop(sender.send(format!("{:#}\n", Value::from(fields.clone()))));
        }
    }
}
