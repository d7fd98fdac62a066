//! What every pane reads: the file, the selection, and what the player and the checker report.

use std::sync::{Mutex, PoisonError};

use kinomat_engine::load::CheckReport;
use kinomat_format::{
    document::edit::{
        Document, Edit, Node, Path, PluginForms,
        operations::{Examples, KeyTimes},
        schema::Kind,
    },
    time::{MediaTime, TimeSpec},
};

use super::{
    command::Command,
    file::OpenFile,
    index::{Index, part_around},
    preview::PlayerView,
};

/// How long a new overlay is shown.
const NEW_LENGTH: MediaTime = MediaTime::from_millis(5000);

pub(super) struct Session {
    pub file: OpenFile,
    pub index: Index,
    pub plugins: PluginForms,
    /// `None` until the player has shown a picture.
    pub player: Option<PlayerView>,
    pub report: CheckReport,
    /// The places that a renaming could not be sure of, each with what to say of it.
    pub doubts: Vec<(Path, String)>,
    /// A part, or else the project.
    pub selection: Path,
    /// The selected object, if only a track file has it.
    pub imported: Option<String>,
    /// Whether the project runs as it does for a viewer.
    pub is_previewing: bool,
    commands: Mutex<Vec<Command>>,
    /// The value that was adjusted last, with the revision and egui's time after that.
    pub adjusted: Option<(Path, u64, f64)>,
}

impl Session {
    pub fn new(file: OpenFile) -> Self {
        let mut session = Self {
            plugins: PluginForms::beside(&file.location()),
            file,
            index: Index::default(),
            player: None,
            report: CheckReport::default(),
            doubts: Vec::new(),
            selection: Path::ROOT,
            imported: None,
            is_previewing: false,
            commands: Mutex::default(),
            adjusted: None,
        };
        session.reindex();
        session
    }

    /// Catches up with a change of the text.
    pub fn reindex(&mut self) {
        self.index = Index::of(self.document(), &self.plugins);
        self.add_imported_ids();
        if self.document().root().is_some() {
            let there = self.selection.ancestors().find(|it| self.get(it).is_some());
            self.selection = part_around(&there.unwrap_or_default());
        }
    }

    pub fn add_imported_ids(&mut self) {
        for id in self
            .player
            .iter()
            .flat_map(|it| &it.timeline.imported_objects)
        {
            self.index.ids.add(Kind::Object, id);
        }
    }

    pub fn order(&self, command: impl Into<Command>) {
        let mut commands = self.commands.lock().unwrap_or_else(PoisonError::into_inner);
        commands.push(command.into());
    }

    pub fn take_commands(&mut self) -> Vec<Command> {
        std::mem::take(
            self.commands
                .get_mut()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }

    pub fn edit(&self, edits: impl IntoIterator<Item = Edit>) {
        self.order(Command::Edit(edits.into_iter().collect()));
    }

    pub fn document(&self) -> &Document {
        &self.file.document
    }

    pub fn get(&self, path: &Path) -> Option<Node<'_>> {
        self.document().get(path)
    }

    /// The selected item of a list such as `objects`, or the one that the selection is in.
    pub fn selected(&self, list: &str) -> Option<Path> {
        (self.selection.ancestors()).find(|it| it.list_item().is_some_and(|it| it.0 == list))
    }

    pub fn selected_id(&self, list: &str) -> Option<String> {
        let imported = self.imported.clone().filter(|_| list == "objects");
        imported.or_else(|| Some(self.get(&self.selected(list)?)?.string_in("id")?.into()))
    }

    /// The start of the frame on screen.
    pub fn playhead(&self) -> MediaTime {
        self.player.as_ref().map_or(MediaTime::ZERO, |it| it.time)
    }

    /// A time of the video on screen.
    pub fn resolve(&self, time: TimeSpec) -> MediaTime {
        self.player
            .as_ref()
            .map_or(MediaTime::ZERO, |it| it.shown.media.estimate(time))
    }

    /// The scene that new things belong to: the active one, if it has its own video or coordinates.
    pub fn owning_scene(&self) -> Option<usize> {
        let shown = &self.player.as_ref()?.shown;
        let has_size = |it| self.get(&Path::of_scene(Some(it)).field("size")).is_some();
        shown
            .active_scene
            .filter(|&it| !shown.is_main_video || has_size(it))
    }

    /// Whether the times that are written at a path are those of the video on screen.
    pub fn is_in_shown_video(&self, path: &Path) -> bool {
        self.player
            .as_ref()
            .is_some_and(|player| match path.scene() {
                Some(scene) => player
                    .shown
                    .scenes
                    .get(scene)
                    .is_some_and(|it| it.is_in_shown_video),
                None => player.shown.is_main_video,
            })
    }

    pub fn key_times(&self, object: &Path) -> Option<KeyTimes> {
        let frame = self.player.as_ref()?.shown.media.frame_duration();
        Some(KeyTimes::of(self.get(object)?, frame, |it| {
            self.resolve(it)
        }))
    }

    pub fn examples(&self) -> Examples<'_> {
        let duration = self.player.as_ref().map(|it| it.shown.media.duration());
        let start = self.playhead();
        Examples {
            ids: &self.index.ids,
            plugins: &self.plugins,
            time: start..(start + NEW_LENGTH).min(duration.unwrap_or(MediaTime::MAX)),
        }
    }

    /// How the scene file names another file.
    pub fn name_of(&self, file: &std::path::Path) -> Result<String, String> {
        crate::cli::route(&self.file.path, file).ok_or_else(|| {
            format!(
                "{}: a scene file cannot spell its name; rename it",
                file.display()
            )
        })
    }
}
