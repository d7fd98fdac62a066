//! Runs `kinomat pack` or `kinomat publish` on the saved file, and shows how that goes.

use std::{
    fs::File,
    io::{self, Read, Seek},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use bevy_egui::egui::{Context, Modal};

use super::Editor;

/// Dropping it cancels the work. Neither command leaves half a file behind.
pub(super) struct Export {
    process: Child,
    /// What the command says to its user.
    messages: File,
    output: PathBuf,
}

impl Export {
    pub fn start(command: &str, scene: &Path, output: &Path) -> Result<Self, String> {
        let start = || -> io::Result<Self> {
            let messages = tempfile::tempfile()?;
            let mut process = Command::new(std::env::current_exe()?);
            process.arg(command).arg(scene).arg("-o").arg(output);
            process.stdout(Stdio::null()).stderr(messages.try_clone()?);
            Ok(Self {
                process: process.spawn()?,
                messages,
                output: output.into(),
            })
        };
        start().map_err(|error| format!("`kinomat {command}` cannot be started: {error}"))
    }

    /// Whether it succeeded and what it said, once it has ended.
    fn outcome(&mut self) -> io::Result<Option<(bool, String)>> {
        let Some(status) = self.process.try_wait()? else {
            return Ok(None);
        };
        let mut messages = String::new();
        self.messages.rewind()?;
        self.messages.read_to_string(&mut messages)?;
        Ok(Some((
            status.success(),
            messages.trim().replace("error: ", ""),
        )))
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        drop(self.process.kill());
        drop(self.process.wait());
    }
}

impl Editor {
    pub(super) fn follow_export(&mut self, context: &Context) {
        let Some(mut export) = self.export.take() else {
            return;
        };
        let output = export.output.display().to_string();
        match export.outcome() {
            Ok(Some((true, messages))) => self
                .notices
                .inform(format!("Wrote {output}\n{messages}").trim().into()),
            Ok(Some((false, messages))) => self.notices.warn(messages),
            Err(error) => self.notices.warn(format!("{output}: {error}")),
            Ok(None) => {
                let modal = Modal::new("export".into()).show(context, |ui| {
                    ui.horizontal(|ui| {
                        ui.spinner();
                        ui.label(format!("Writing {output}"));
                        ui.button("Cancel").clicked()
                    })
                });
                self.export = (!modal.inner.inner).then_some(export);
            }
        }
    }
}
