//! Joins egui to the system's clipboard.
//!
//! `bevy_egui` has a feature for this, but it turns on features of crates that all of Bevy uses.

use bevy_egui::egui::{Context, Event, OutputCommand};

use super::command::{COPY, CUT, PASTE};

#[derive(Default)]
pub(super) struct Clipboard {
    /// On Linux, what was copied is only there for as long as this is.
    system: Option<arboard::Clipboard>,
    /// For a system that has no clipboard.
    own: String,
}

impl Clipboard {
    /// Turns the usual keys into the events that egui's text fields expect.
    pub fn read_keys(&mut self, context: &Context) {
        let was_pressed = |shortcut| context.input_mut(|it| it.consume_shortcut(&shortcut));
        let events = [
            was_pressed(COPY).then_some(Event::Copy),
            was_pressed(CUT).then_some(Event::Cut),
            was_pressed(PASTE).then(|| Event::Paste(self.text())),
        ];
        context.input_mut(|it| it.events.extend(events.into_iter().flatten()));
    }

    pub fn write_copied(&mut self, context: &Context) {
        for command in context.output(|it| it.commands.clone()) {
            if let OutputCommand::CopyText(text) = command {
                self.system().map(|it| it.set_text(&text));
                self.own = text;
            }
        }
    }

    pub fn text(&mut self) -> String {
        let text = self.system().and_then(|it| it.get_text().ok());
        text.as_ref()
            .unwrap_or(&self.own)
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    }

    fn system(&mut self) -> Option<&mut arboard::Clipboard> {
        if self.system.is_none() {
            self.system = arboard::Clipboard::new().ok();
        }
        self.system.as_mut()
    }
}
