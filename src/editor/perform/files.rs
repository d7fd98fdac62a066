//! Carries out the commands that open, save, pick and export files.

use std::path::Path;

use bevy::prelude::{AppExit, World};
use kinomat_format::document::{
    Content, Location,
    edit::{Edit, operations, quoted},
};
use kinomat_native::media::Media;

use super::Outcome;
use crate::editor::{
    Editor,
    command::{Command, FileCommand, Purpose},
    export::Export,
    palette,
    prompts::{IMAGE_EXTENSIONS, Question},
};

impl Editor {
    pub(super) fn perform_on_file(&mut self, command: FileCommand, world: &mut World) -> Outcome {
        let file = self.open.as_mut().map(|it| &mut it.session.file);
        match (command, file) {
            (command @ (FileCommand::Open(_) | FileCommand::Quit), Some(file))
                if file.has_unsaved_work() =>
            {
                self.question = Some(Question::Unsaved(file.name(), command));
            }
            (FileCommand::Quit, _) => drop(world.write_message(AppExit::Success)),
            (FileCommand::Open(path), _) => {
                let old = self.open.take();
                if let Err(message) = self.open(&path) {
                    self.open = old;
                    return Err(message);
                }
                old.into_iter().for_each(|it| it.preview.close(world));
            }
            (FileCommand::Pick(purpose), file) => {
                self.picker.open(purpose, file.map(|it| &*it.path))
            }
            (FileCommand::Picked(purpose, path), _) => return self.use_file(purpose, &path),
            (FileCommand::Drop(path), file) => {
                let dropped = Location::file(&path);
                let purpose = match &*dropped.extension() {
                    _ if file.is_none() || Content::of(&dropped) == Content::Scene => Purpose::Open,
                    extension if IMAGE_EXTENSIONS.contains(&extension) => Purpose::Image,
                    _ => Purpose::Scene,
                };
                return self.use_file(purpose, &path);
            }
            (FileCommand::Save, Some(file)) => {
                if file.save()? {
                    self.recent.add(&file.path);
                    self.notices.inform(format!("Saved {}", file.name()));
                }
            }
            (FileCommand::SaveAnd(next), Some(file)) => {
                return Ok(file.save()?.then(|| (*next).into()));
            }
            (FileCommand::Discard(next), Some(file)) => {
                file.set_discarded(true);
                let outcome = self.perform_on_file(*next, world);
                // The work is kept if what was to take its place cannot be opened.
                if let Some(project) = self.open.as_mut().filter(|_| outcome.is_err()) {
                    project.session.file.set_discarded(false);
                }
                return outcome;
            }
            (FileCommand::Resolve { takes_disk }, Some(file)) => {
                file.resolve_conflict(takes_disk);
                self.open.iter_mut().for_each(|it| it.session.reindex());
            }
            (_, None) => {}
        }
        Ok(None)
    }

    fn use_file(&mut self, purpose: Purpose, path: &Path) -> Outcome {
        let session = match (&purpose, &mut self.open) {
            (Purpose::Open, _) | (_, None) => {
                return Ok(Some(FileCommand::Open(path.into()).into()));
            }
            (_, Some(project)) => &mut project.session,
        };
        Ok(match purpose {
            Purpose::Value(at) => Some(Command::Edit(vec![Edit::Set(
                at,
                quoted(&session.name_of(path)?),
            )])),
            Purpose::Image => Some(palette::image(session, &session.name_of(path)?).into()),
            Purpose::Scene => {
                let (video, name) = (Location::file(path), session.name_of(path)?);
                Media::open(&video).map_err(|error| error.message)?;
                Some(
                    operations::add_video_scene(
                        session.document(),
                        &session.index.ids,
                        &video.stem(),
                        &name,
                    )
                    .into(),
                )
            }
            Purpose::Pack | Purpose::Publish | Purpose::Open => {
                if session.file.save()? {
                    let command = if matches!(purpose, Purpose::Pack) {
                        "pack"
                    } else {
                        "publish"
                    };
                    self.export = Some(Export::start(command, &session.file.path, path)?);
                }
                None
            }
        })
    }

    /// Takes up what another program has saved, or asks what to do about it.
    pub(in crate::editor) fn follow_disk(&mut self) {
        let Some(session) = self.open.as_mut().map(|it| &mut it.session) else {
            return;
        };
        match session.file.follow_disk() {
            Ok(true) => {
                session.reindex();
                self.notices.inform(format!(
                    "{} was changed outside, and has been reloaded.",
                    session.file.name()
                ));
            }
            Ok(false) => {}
            Err(message) => self.notices.warn(message),
        }
        if session.file.has_conflict() {
            self.question
                .get_or_insert_with(|| Question::Conflict(session.file.name()));
        }
    }
}
