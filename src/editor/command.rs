//! What the panes, the menus and the keys can ask for.

use std::path::PathBuf;

use bevy_egui::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Vec2, vec2};
use kinomat_format::{
    document::{
        Action,
        edit::{Edit, Path, operations::Addition, schema::Kind},
    },
    time::TimeSpec,
};

#[derive(Clone)]
pub(super) enum Command {
    File(FileCommand),
    Edit(Vec<Edit>),
    /// Edits that are undone together with the last ones, if those were of the same value.
    Adjust(Path, Vec<Edit>),
    /// Edits, and then the selection of what they have added.
    Add(Vec<Edit>, Path),
    /// The path of an id's definition, its kind, and the old and the new id.
    Rename(Path, Kind, String, String),
    Undo,
    Redo,
    Copy,
    Cut,
    Paste(String),
    PasteFromClipboard,
    Duplicate,
    Delete,
    Split,
    /// Moves the selection by some pixels or, if that cannot move, the playhead by a frame.
    Nudge(Vec2),

    Select(Path),
    /// Selects the part that a value is in, and goes to where it is on screen.
    Reveal(Path),
    /// Selects an object that only a track file has.
    SelectImported(String),
    Act(Action),
    /// Goes to a time in the video of a scene, or else in the main video.
    Seek(Option<usize>, TimeSpec),
    TogglePlay,
    /// Plays as a viewer would see it, or returns to editing.
    TogglePreview {
        from_start: bool,
    },
    /// Follows the selected object from the playhead on.
    TrackOn,
    Inform(String),
    Warn(String),
}

#[derive(Clone)]
pub(super) enum FileCommand {
    Pick(Purpose),
    Picked(Purpose, PathBuf),
    Drop(PathBuf),
    Open(PathBuf),
    Save,
    Quit,
    /// Gives up the unsaved changes, and then does something else.
    Discard(Box<FileCommand>),
    SaveAnd(Box<FileCommand>),
    /// Settles a conflict with the file on disk in its favour, or in the editor's.
    Resolve {
        takes_disk: bool,
    },
}

/// What a file is being picked for.
#[derive(Clone)]
pub(super) enum Purpose {
    Open,
    /// To name it in a value of the project.
    Value(Path),
    Image,
    Scene,
    Pack,
    Publish,
}

impl From<FileCommand> for Command {
    fn from(command: FileCommand) -> Self {
        Self::File(command)
    }
}

impl From<Addition> for Command {
    fn from(Addition { edits, path }: Addition) -> Self {
        Self::Add(edits, path)
    }
}

const fn ctrl(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

pub(super) const OPEN: KeyboardShortcut = ctrl(Key::O);
pub(super) const SAVE: KeyboardShortcut = ctrl(Key::S);
pub(super) const QUIT: KeyboardShortcut = ctrl(Key::Q);
pub(super) const UNDO: KeyboardShortcut = ctrl(Key::Z);
pub(super) const REDO: KeyboardShortcut =
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z);
pub(super) const CUT: KeyboardShortcut = ctrl(Key::X);
pub(super) const COPY: KeyboardShortcut = ctrl(Key::C);
pub(super) const PASTE: KeyboardShortcut = ctrl(Key::V);
pub(super) const DUPLICATE: KeyboardShortcut = ctrl(Key::D);
pub(super) const DELETE: KeyboardShortcut = plain(Key::Delete);
pub(super) const SPLIT: KeyboardShortcut = plain(Key::S);

/// Takes the keys that are the editor's own. While a viewer's part is played, most are the player's.
pub(super) fn from_keys(context: &Context, is_previewing: bool) -> Vec<Command> {
    let preview = |from_start| Command::TogglePreview { from_start };
    // egui ignores a further Shift, so of two shortcuts the one with Shift comes first.
    let mut bindings = vec![
        (
            KeyboardShortcut::new(Modifiers::SHIFT, Key::F5),
            preview(true),
        ),
        (plain(Key::F5), preview(false)),
        (SAVE, FileCommand::Save.into()),
        (OPEN, FileCommand::Pick(Purpose::Open).into()),
        (QUIT, FileCommand::Quit.into()),
    ];
    if !is_previewing {
        bindings.extend([
            (REDO, Command::Redo),
            (ctrl(Key::Y), Command::Redo),
            (UNDO, Command::Undo),
        ]);
    }
    let mut commands = Vec::new();
    let has_keys = context.memory(|it| it.focused().is_none()) && !context.any_popup_open();
    if has_keys && !is_previewing {
        bindings.extend([
            (DUPLICATE, Command::Duplicate),
            (DELETE, Command::Delete),
            (plain(Key::Backspace), Command::Delete),
            (SPLIT, Command::Split),
            (plain(Key::Space), Command::TogglePlay),
            (plain(Key::Comma), Command::Act(Action::StepBack)),
            (plain(Key::Period), Command::Act(Action::StepForward)),
            (
                plain(Key::Home),
                Command::Act(Action::Seek(TimeSpec::Frame(0))),
            ),
        ]);
        for (key, step) in [
            (Key::ArrowLeft, vec2(-1.0, 0.0)),
            (Key::ArrowRight, vec2(1.0, 0.0)),
            (Key::ArrowUp, vec2(0.0, -1.0)),
            (Key::ArrowDown, vec2(0.0, 1.0)),
        ] {
            bindings.push((
                KeyboardShortcut::new(Modifiers::SHIFT, key),
                Command::Nudge(step * 10.0),
            ));
            bindings.push((plain(key), Command::Nudge(step)));
        }
        context.input(|input| {
            commands.extend(input.events.iter().filter_map(|event| match event {
                Event::Copy => Some(Command::Copy),
                Event::Cut => Some(Command::Cut),
                Event::Paste(text) => Some(Command::Paste(text.clone())),
                _ => None,
            }));
        });
    }
    context.input_mut(|input| {
        for (shortcut, command) in bindings {
            let count = input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key);
            commands.extend(std::iter::repeat_n(command, count));
        }
    });
    // A field that only counts once it is left is to count before the file is saved or played.
    if commands
        .iter()
        .any(|it| matches!(it, Command::File(_) | Command::TogglePreview { .. }))
    {
        context.memory_mut(|it| it.stop_text_input());
    }
    commands
}
