//! Carries out the commands about the project. Those about files are in [`files`].

mod files;

use std::time::Instant;

use bevy::prelude::World;
use bevy_egui::egui::Context;
use kinomat_engine::runtime::LaneKind;
use kinomat_format::{
    document::{
        Action, MAX_SCENE_BYTES,
        edit::{Document, Edit, Node, Path, operations, schema::Kind},
        read_text,
    },
    time::{MediaTime, TimeSpec},
};

use super::{Editor, OpenProject, command::Command, index::part_around, picture};

/// After a pause of this many seconds, typing or dragging on is undone by itself.
const SAME_STEP_SECONDS: f64 = 1.5;

/// What is still to be done, or why a command failed.
type Outcome = Result<Option<Command>, String>;

impl Editor {
    pub(super) fn perform(&mut self, command: Command, world: &mut World, context: &Context) {
        let outcome = match (command, &mut self.open) {
            (Command::File(command), _) => self.perform_on_file(command, world),
            (Command::Inform(text), _) => return self.notices.inform(text),
            (Command::Warn(text), _) => Err(text),
            (Command::PasteFromClipboard, _) => Ok(Some(Command::Paste(self.clipboard.text()))),
            (command, Some(project)) => project.perform(command, world, context),
            (_, None) => Ok(None),
        };
        match outcome {
            Ok(next) => next
                .into_iter()
                .for_each(|it| self.perform(it, world, context)),
            Err(message) => self.notices.warn(message),
        }
    }
}

impl OpenProject {
    fn perform(&mut self, command: Command, world: &mut World, context: &Context) -> Outcome {
        let session = &mut self.session;
        let (document, parts) = (session.document(), (&session.index.ids, &session.plugins));
        match command {
            Command::Edit(edits) => self.apply(&edits, false)?,
            Command::Adjust(path, edits) => {
                self.adjust(path, &edits, context.input(|it| it.time))?
            }
            Command::Add(edits, path) => {
                self.apply(&edits, false)?;
                self.workspace.shows_story &= !matches!(path.list_item(), Some(("overlays", _)));
                return Ok(Some(Command::Select(path)));
            }
            Command::Rename(at, kind, old, new) => return self.rename(&at, kind, &old, &new),
            Command::Undo => self.restore(|it| it.undo()),
            Command::Redo => self.restore(|it| it.redo()),
            Command::Copy | Command::Cut => {
                let copy = operations::copy(document, &session.selection);
                context.copy_text(
                    copy.ok_or("Select a scene, an object, an overlay or a rule to copy.")?,
                );
                return Ok(matches!(command, Command::Cut).then_some(Command::Delete));
            }
            Command::Paste(text) => {
                let pasted = operations::paste(document, parts, session.owning_scene(), &text);
                return Ok(Some(pasted.map_err(|it| it.to_string())?.into()));
            }
            Command::Duplicate => {
                return Ok(
                    operations::duplicate(document, parts, &session.selection).map(Into::into)
                );
            }
            Command::Delete => {
                if let Some((root, owner)) = document.root().zip(session.selection.parent()) {
                    let edits =
                        operations::delete(root, &session.index.mentions, &session.selection);
                    return Ok(Some(Command::Add(edits, owner)));
                }
            }
            Command::Split => return self.split(),
            Command::Nudge(step) => {
                return Ok(match (picture::nudge(session, step), step.x) {
                    (Some(edits), _) => Some(Command::Adjust(session.selection.clone(), edits)),
                    (None, ..0.0) => Some(Command::Act(Action::StepBack)),
                    (None, x) => (x > 0.0).then_some(Command::Act(Action::StepForward)),
                });
            }
            Command::Select(path) => {
                (session.selection, session.imported) = (part_around(&path), None)
            }
            Command::SelectImported(id) => {
                (session.selection, session.imported) = (Path::ROOT, Some(id))
            }
            Command::Reveal(path) => {
                (session.selection, session.imported) = (part_around(&path), None);
                return Ok(self.seek_to_selection());
            }
            Command::Act(action) => self
                .preview
                .context(world)
                .into_iter()
                .for_each(|mut it| it.send(action.clone())),
            Command::Seek(scene, time) => self
                .preview
                .context(world)
                .into_iter()
                .for_each(|mut it| it.seek_in(scene, time)),
            Command::TogglePlay => self.toggle_play(world),
            Command::TogglePreview { from_start } => {
                return self.toggle_preview(from_start);
            }
            Command::TrackOn => self.workspace.picture.track_on(session),
            Command::File(_)
            | Command::Inform(_)
            | Command::Warn(_)
            | Command::PasteFromClipboard => {}
        }
        Ok(None)
    }

    fn apply(&mut self, edits: &[Edit], continues: bool) -> Result<(), String> {
        self.preview.edited_at.get_or_insert_with(Instant::now);
        let document = &mut self.session.file.document;
        let outcome = if continues {
            document.amend(edits)
        } else {
            document.apply(edits)
        };
        self.session.reindex();
        outcome.map_err(|error| format!("Nothing was changed: {error}."))
    }

    fn adjust(&mut self, path: Path, edits: &[Edit], now: f64) -> Result<(), String> {
        let before = self.session.document().revision();
        let continues = self
            .session
            .adjusted
            .as_ref()
            .is_some_and(|(other, revision, then)| {
                *other == path && *revision == before && now - then < SAME_STEP_SECONDS
            });
        self.apply(edits, continues)?;
        let after = self.session.document().revision();
        if after != before {
            self.session.adjusted = Some((path, after, now));
        }
        Ok(())
    }

    fn restore(&mut self, step: fn(&mut Document)) {
        step(&mut self.session.file.document);
        self.session.doubts.clear();
        self.session.reindex();
    }

    fn rename(&mut self, at: &Path, kind: Kind, old: &str, new: &str) -> Outcome {
        let session = &self.session;
        let Some(root) = session.document().root() else {
            return Ok(None);
        };
        let object = at
            .parent()
            .and_then(|it| root.at(&it))
            .filter(|_| kind == Kind::Object);
        if object.is_some_and(|it| it.field("track").is_none()) {
            return Err(format!(
                "`{old}` takes its track from a track file by that id. Give it a label instead."
            ));
        }
        let renaming = operations::rename(
            root,
            &session.index.mentions,
            &session.index.ids,
            at,
            (kind, old),
            new,
        );
        let renaming = renaming.map_err(|error| format!("`{old}` was not renamed: {error}."))?;

        let remark = format!(
            "This may mean the {} `{old}`, which is now `{new}`",
            kind.name()
        );
        let mut doubts = Vec::from_iter(renaming.unsure.into_iter().map(|it| (it, remark.clone())));
        for (index, name) in root
            .items_in("scripts")
            .filter_map(|(at, it)| Some((at, it.string()?)))
        {
            let file = session.file.location().sibling(&name);
            let script = read_text(&file, MAX_SCENE_BYTES);
            if script.is_ok_and(|it| it.contains(old)) {
                let remark = format!("{name} holds `{old}`, and was not changed to `{new}`");
                doubts.push((Path::ROOT.field("scripts").index(index), remark));
            }
        }
        self.apply(&[renaming.edit], false)?;
        self.workspace.shows_problems |= !doubts.is_empty();
        self.session.doubts = doubts;
        Ok(None)
    }

    fn split(&self) -> Outcome {
        let session = &self.session;
        let Some(player) = session
            .player
            .as_ref()
            .filter(|_| self.preview.is_current(session))
        else {
            return Ok(None);
        };
        let scene = player.shown.active_scene;
        if scene.is_some_and(|it| player.shown.scenes[it].time.start >= player.time) {
            return Err(
                "A scene begins here already. Move the playhead to where the next is to begin."
                    .into(),
            );
        }
        let resolve = |time| session.resolve(time);
        let split = operations::split_scene(
            session.document(),
            &session.index.ids,
            scene,
            player.time,
            resolve,
        );
        Ok(Some(split.into()))
    }

    /// A seek to where the selection is on screen, unless it is there already.
    fn seek_to_selection(&self) -> Option<Command> {
        let (session, path) = (&self.session, &self.session.selection);
        let (player, part) = (session.player.as_ref()?, session.get(path)?);
        let (list, scene) = (path.list_item()?.0, path.scene());
        let id = part.string_in("id").unwrap_or_default();
        let placed = scene.and_then(|it| player.shown.scenes.get(it));
        let kind = if list == "objects" {
            LaneKind::Object
        } else {
            LaneKind::Overlay
        };
        let lane = player
            .timeline
            .lanes
            .iter()
            .find(|it| it.kind == kind && it.id == id);
        let spans = match list {
            "scenes" => std::slice::from_ref(&placed?.time),
            "options" => std::slice::from_ref(&placed?.choice),
            "objects" | "overlays" => lane.map_or(&[][..], |it| &it.spans),
            _ => &[],
        };
        let is_here = lane.is_some() || session.is_in_shown_video(path);
        if is_here && spans.iter().any(|it| it.contains(&player.time)) {
            return None;
        }
        let written = [
            part.field("during").and_then(|it| it.item(0)),
            part.field("at"),
        ];
        let first_key = part.field("track").and_then(|it| it.item(0)?.field("at"));
        let written = written
            .into_iter()
            .chain([first_key])
            .flatten()
            .find_map(Node::time);
        let start = spans
            .first()
            .map(|it| it.start.into())
            .or(written)
            .or(placed.map(|it| it.time.start.into()))?;
        // A written time may lie a little before the first frame that it holds for.
        Some(Command::Seek(
            scene,
            match start {
                TimeSpec::Time(time) if is_here && time > MediaTime::ZERO => {
                    player.frame_from(time).into()
                }
                TimeSpec::Time(time) => (time + MediaTime::from_millis(1)).into(),
                frame => frame,
            },
        ))
    }

    fn toggle_play(&self, world: &mut World) {
        let Some((player, mut context)) = self
            .session
            .player
            .as_ref()
            .zip(self.preview.context(world))
        else {
            return;
        };
        // A scene waits on its last frame for a choice, which is not made here.
        let end = player
            .shown
            .active_scene
            .map(|it| player.shown.scenes[it].time.end);
        let next = player.time + player.shown.media.frame_duration().scaled(1.5);
        match end.filter(|&it| it < next && it < player.shown.media.duration()) {
            Some(end) => [Action::Seek(end.into()), Action::Play]
                .into_iter()
                .for_each(|it| context.send(it)),
            None => context.send(Action::TogglePlay),
        }
    }

    fn toggle_preview(&mut self, from_start: bool) -> Outcome {
        let session = &mut self.session;
        if !session.is_previewing && !session.report.errors.is_empty() {
            self.workspace.shows_problems = true;
            return Err("The film cannot play until its errors are corrected.".into());
        }
        session.is_previewing ^= true;

        self.preview.then = match (session.is_previewing, from_start) {
            (true, true) => vec![Action::Restart],
            (true, false) => vec![Action::Play],
            (false, _) => Vec::new(),
        };
        Ok(Some(Command::Act(Action::Pause)))
    }
}
