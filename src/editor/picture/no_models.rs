//! Stands in for the neural networks in a build without them.

use bevy_egui::egui::{Response, Ui};

use super::{Canvas, Tool};
use crate::editor::{command::Command, session::Session};

/// There is never one.
pub(super) enum ModelTask {}

impl ModelTask {
    pub fn start(session: &Session, _: Tool) -> Option<Self> {
        let message = "This needs the models, which this build leaves out. Build Kinomat with `--features models`.";
        session.order(Command::Warn(message.into()));
        None
    }

    pub fn is_working(&self) -> bool {
        match *self {}
    }

    pub fn takes_clicks(&self) -> bool {
        match *self {}
    }

    pub fn follow(&mut self, _: &Session) -> bool {
        match *self {}
    }

    pub fn show(&mut self, _: &Ui, _: &Canvas, _: &Response) {
        match *self {}
    }
}
