//! Dialogs, which pause the video until they are answered.

use std::collections::VecDeque;

use bevy::prelude::*;

use super::{keyboard::Focus, plugins::Seat, stage::Stage};
use crate::{
    document::{Action, Align, DialogOptions, Rgba, Style, Value, Widget, unknown},
    playback::{Inbox, Origin, Playback, Status, events::*},
    time::MediaTime,
};

/// The id of the button that agrees.
pub(super) const OK: &str = "ok";
const FIELD: &str = "answer";

pub(super) struct Dialog {
    pub id: String,
    pub kind: DialogKind,
    pub content: Widget,
    pub object: Option<Entity>,
    variable: Option<String>,
    /// What has been typed into a prompt.
    pub text: String,
    pub opened: MediaTime,
    /// What opens it again after a save.
    pub opener: Action,
}

impl Dialog {
    pub fn seat(&self) -> Seat {
        Seat {
            id: self.id.clone(),
            kind: "dialog",
            slot: String::new(),
            object: self.object,
        }
    }
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Dialogs {
    /// The first is open, and the rest wait their turn.
    #[reflect(ignore)]
    pub queue: VecDeque<Dialog>,
    /// Those of a save, until its first frame is on screen.
    #[reflect(ignore)]
    pub saved: Vec<(Action, Option<String>)>,
    /// Whether playback goes on after the last.
    pub resume: bool,
}

fn built_in(kind: DialogKind, text: &str, options: &DialogOptions) -> Widget {
    let button = |id: &str, label: &Option<String>, default: &str, style: Style| {
        Widget::Button(
            label.as_deref().unwrap_or(default).into(),
            Style {
                id: Some(id.into()),
                ..style
            },
        )
    };
    let quiet = Style {
        fill: Some(Rgba::hex(0x353049ff)),
        color: Some(Rgba::WHITE),
        ..default()
    };
    let cancel =
        (kind != DialogKind::Alert).then(|| button("cancel", &options.cancel, "Cancel", quiet));
    let buttons = cancel
        .into_iter()
        .chain([button(OK, &options.ok, "OK", default())])
        .collect();

    let heading = Style {
        size: Some(32.0),
        bold: Some(true),
        ..default()
    };
    let field = Style {
        label: Some(text.into()),
        ..default()
    };
    let rows = [
        options
            .title
            .as_ref()
            .map(|title| Widget::Text(title.into(), heading)),
        Some(Widget::Text(
            text.into(),
            Style {
                size: Some(24.0),
                ..default()
            },
        )),
        (kind == DialogKind::Prompt).then(|| Widget::Input(FIELD.into(), field)),
        Some(Widget::Row(
            buttons,
            Style {
                align: Some(Align::End),
                ..default()
            },
        )),
    ];
    let card = Style {
        width: Some(540.0),
        padding: Some(30.0),
        gap: Some(20.0),
        shadow: Some(true),
        ..default()
    };
    Widget::Panel(card, rows.into_iter().flatten().collect())
}

impl Stage<'_> {
    pub(super) fn open_built_in_dialog(
        &mut self,
        kind: DialogKind,
        text: &str,
        options: &DialogOptions,
    ) -> Result<(), String> {
        let held = options
            .variable
            .as_ref()
            .map(|id| self.variable(id))
            .transpose()?;
        self.open_dialog(Dialog {
            id: options
                .id
                .clone()
                .unwrap_or_else(|| format!("{kind:?}").to_lowercase()),
            kind,
            opener: match kind {
                DialogKind::Confirm => Action::Confirm,
                DialogKind::Prompt => Action::Prompt,
                _ => Action::Alert,
            }(text.into(), options.clone()),
            content: built_in(kind, text, options),
            object: None,
            variable: options.variable.clone(),
            text: held.and_then(Value::as_str).unwrap_or_default().into(),
            opened: self.now(),
        })
    }

    pub(super) fn open_custom_dialog(
        &mut self,
        id: &str,
        object: Option<Entity>,
    ) -> Result<(), String> {
        let dialogs = &self.production.project.dialogs;
        let dialog = dialogs.iter().find(|dialog| *dialog.id == *id);
        let dialog =
            dialog.ok_or_else(|| unknown("dialog", id, dialogs.iter().map(|it| &it.id)))?;
        self.open_dialog(Dialog {
            id: id.into(),
            kind: DialogKind::Custom,
            opener: Action::ShowDialog(id.into()),
            content: dialog.content.clone(),
            object,
            variable: dialog.variable.as_ref().map(ToString::to_string),
            text: String::new(),
            opened: self.now(),
        })
    }

    fn open_dialog(&mut self, dialog: Dialog) -> Result<(), String> {
        const MOST_WAITING: usize = 64;

        let is_playing = self.own::<Playback>().status == Status::Playing;
        let dialogs = self.own_mut::<Dialogs>();
        if dialogs.queue.len() >= MOST_WAITING {
            return Err(format!("{MOST_WAITING} dialogs are waiting already"));
        }
        dialogs.queue.push_back(dialog);
        if dialogs.queue.len() == 1 {
            dialogs.resume = is_playing;
            self.deck().pause();
            self.close_displays();
            self.announce_dialog();
        }
        Ok(())
    }

    fn announce_dialog(&mut self) {
        *self.own_mut() = Focus::default();
        if let Some(dialog) = self.own::<Dialogs>().queue.front() {
            let (seat, content) = (dialog.seat(), dialog.content.clone());
            self.raise(DialogShown::with(
                dialog.id.clone(),
                dialog.kind,
                Value::Null,
            ));
            self.present_plugins(&content, &seat);
        }
    }

    /// The result that the open dialog's OK button or its Cancel button gives.
    pub(super) fn dialog_result(&self, agrees: bool) -> Option<Value> {
        let dialog = self.own::<Dialogs>().queue.front()?;
        Some(match dialog.kind {
            DialogKind::Prompt if agrees => dialog.text.clone().into(),
            DialogKind::Confirm => agrees.into(),
            DialogKind::Alert => true.into(),
            _ => Value::Null,
        })
    }

    pub(super) fn close_dialog(&mut self, result: Value) -> Result<(), String> {
        let dialog = self
            .own::<Dialogs>()
            .queue
            .front()
            .ok_or("no dialog is open")?;
        if let Some(variable) = dialog.variable.clone().filter(|_| !result.is_null()) {
            let value = match result.as_str().filter(|_| self.is_for_numbers(&variable)) {
                Some(text) => (self.typed_number(&variable, text))
                    .ok_or_else(|| format!("`{variable}` must be a number, not {result}"))?,
                None => result.clone(),
            };
            self.set_variable(&variable, value)?;
        }
        let dialogs = self.own_mut::<Dialogs>();
        let Some(dialog) = dialogs.queue.pop_front() else {
            return Ok(());
        };
        if dialogs.queue.is_empty() && dialogs.resume {
            self.deck().play();
        }
        self.raise(DialogHidden::with(dialog.id, dialog.kind, result));
        self.announce_dialog();
        Ok(())
    }

    /// Closes the open dialog without an answer, and forgets those that wait.
    pub(super) fn withdraw_dialogs(&mut self) {
        if let Some(dialog) = std::mem::take(&mut self.own_mut::<Dialogs>().queue).pop_front() {
            self.raise(DialogHidden::with(dialog.id, dialog.kind, Value::Null));
        }
    }

    /// Under a dialog, playing and pausing only decide what follows it. Returns whether one is open.
    pub(super) fn set_resuming(&mut self, resume: bool) -> bool {
        let by_viewer = self.own::<Inbox>().cause.origin == Origin::Viewer;
        let dialogs = self.own_mut::<Dialogs>();
        if !by_viewer {
            dialogs.resume = resume;
        }
        !dialogs.queue.is_empty()
    }
}
