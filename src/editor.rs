//! The visual editor, whose only document is the scene file and whose preview is a real player.
//!
//! In each egui pass the panes draw a [`Session`], which they can only read, and leave
//! [`Command`]s in it. Those are then carried out, most of them as edits of the file's text. When
//! the text has changed, the [`Preview`] hands it to the player and to the checker, and the next
//! passes show what those made of it.

mod clipboard;
mod command;
mod export;
mod file;
mod form;
mod index;
mod keyboard;
mod menu_bar;
mod outline;
mod palette;
mod perform;
mod picture;
mod preview;
mod probe;
mod problems;
mod prompts;
mod session;
mod story;
mod text;
mod timeline;
mod welcome;
mod widgets;
mod workspace;

use std::path::Path;

use bevy::{prelude::*, window::WindowCloseRequested};
use bevy_egui::{
    EguiContext, EguiPrimaryContextPass, PrimaryEguiContext,
    egui::{self, LayerId, Ui, UiBuilder},
};

use self::{
    clipboard::Clipboard,
    command::{Command, FileCommand},
    export::Export,
    file::{OpenFile, Recent},
    preview::Preview,
    probe::Probe,
    prompts::{FilePicker, Question},
    session::Session,
    widgets::Notices,
    workspace::Workspace,
};
use crate::ui::{fonts, look};

/// Adds the [`Editor`]'s systems. The app needs egui and a camera.
pub(crate) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show)
        .add_systems(Update, hear_window)
        .add_plugins((keyboard::plugin, probe::plugin));
}

#[derive(Resource, Default)]
pub(crate) struct Editor {
    /// `None` until a file is opened.
    open: Option<OpenProject>,
    recent: Recent,
    picker: FilePicker,
    question: Option<Question>,
    export: Option<Export>,
    notices: Notices,
    clipboard: Clipboard,
    /// What the window has asked for since the last pass.
    from_window: Vec<Command>,
}

/// All that is forgotten when another file is opened.
struct OpenProject {
    session: Session,
    preview: Preview,
    workspace: Workspace,
}

impl Editor {
    /// Opens a scene file, or starts one for a video. The error names the file.
    pub fn open(&mut self, path: &Path) -> Result<(), String> {
        let (file, remark) = OpenFile::open(path)?;
        remark.into_iter().for_each(|it| self.notices.inform(it));
        // Work on a file that has never been saved is found again by way of its video.
        let video = file
            .path
            .with_file_name(path.file_name().unwrap_or_default());
        self.recent.add(if file.path.exists() {
            &file.path
        } else {
            &video
        });
        let session = Session::new(file);
        self.open = Some(OpenProject {
            workspace: Workspace::new(&session),
            preview: Preview::default(),
            session,
        });
        Ok(())
    }

    /// Whether something is under way that the window must not sleep through.
    pub fn is_busy(&self) -> bool {
        let is_busy = |it: &OpenProject| {
            !it.preview.is_settled(&it.session) || it.workspace.picture.is_tracking()
        };
        self.export.is_some() || self.open.as_ref().is_some_and(is_busy)
    }

    fn show(&mut self, world: &mut World, context: &egui::Context) {
        let builder = UiBuilder::new().layer_id(LayerId::background());
        let builder = builder.max_rect(context.viewport_rect());
        let mut ui = Ui::new(context.clone(), "editor".into(), builder);
        self.clipboard.read_keys(context);

        let is_previewing = self
            .open
            .as_ref()
            .is_some_and(|it| it.session.is_previewing);
        let from_keys = match self.question.is_some() || self.picker.is_open() {
            true => Vec::new(),
            false => command::from_keys(context, is_previewing),
        };
        // The panes' commands come first, since they refer to the text as it was drawn.
        let mut commands = Vec::new();
        match &mut self.open {
            Some(project) => {
                project.preview.read(world, &mut project.session);
                project
                    .workspace
                    .show(&mut ui, &project.session, &self.recent);
                commands.extend(project.session.take_commands());
            }
            None => commands.extend(welcome::show(&mut ui, &self.recent)),
        }
        commands.extend(from_keys);
        commands.append(&mut self.from_window);
        commands.extend(self.picker.show(context));
        commands.extend(prompts::ask(context, &mut self.question));
        self.follow_export(context);
        self.notices.show(context);

        for command in commands {
            self.perform(command, world, context);
        }
        self.follow_disk();
        if let Some(project) = &mut self.open {
            project.preview.write(world, &project.session);
            project
                .preview
                .place(world, context, project.workspace.picture_rect);
        }
        self.clipboard.write_copied(context);
        self.set_title(world);
    }

    fn set_title(&self, world: &mut World) {
        let title = match self.open.as_ref().map(|it| &it.session.file) {
            Some(file) if file.is_changed() => format!("*{} - Kinomat", file.name()),
            Some(file) => format!("{} - Kinomat", file.name()),
            None => "Kinomat".into(),
        };
        for mut window in world.query::<&mut Window>().iter_mut(world) {
            if window.title != title {
                window.title.clone_from(&title);
            }
        }
    }
}

fn show(world: &mut World, contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>) {
    let Ok(context) = contexts
        .single_mut(world)
        .map(|mut it| it.get_mut().clone())
    else {
        return;
    };
    if !fonts::install(&context) {
        fonts::make_default(&context);
        context.set_theme(egui::Theme::Dark);
        return context.set_global_style(look::style());
    }
    if world.contains_resource::<Probe>() {
        context.enable_accesskit();
    }
    world.resource_scope(|world, mut editor: Mut<Editor>| editor.show(world, &context));
}

fn hear_window(
    mut editor: ResMut<Editor>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut closings: MessageReader<WindowCloseRequested>,
) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            editor
                .from_window
                .push(FileCommand::Drop(path_buf.clone()).into());
        }
    }
    let quit = closings.read().last().map(|_| FileCommand::Quit.into());
    editor.from_window.extend(quit);
}
