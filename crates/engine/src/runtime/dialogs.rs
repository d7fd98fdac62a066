//! Dialogs, which pause the video until they are answered.

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::document::{Action, Align, DialogOptions, Rgba, Style, Value, Widget, unknown};

use super::context::RuleContext;
use crate::{
    layout::Focus,
    parts::{Dialog, Dialogs, OK},
    playback::{
        Inbox, Origin, Playback, Status,
        events::{DialogHidden, DialogKind, DialogShown},
    },
};

const FIELD: &str = "answer";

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

impl RuleContext<'_> {
    /// Opens an alert, a confirmation or a prompt.
    pub(crate) fn ask(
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

    pub(crate) fn open_custom_dialog(
        &mut self,
        id: &str,
        object: Option<Entity>,
    ) -> Result<(), String> {
        let dialogs = &self.loaded.project.dialogs;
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
            self.player_mut().pause();
            self.close_popups();
            self.announce_dialog();
        }
        Ok(())
    }

    fn announce_dialog(&mut self) {
        *self.own_mut() = Focus::default();
        if let Some(dialog) = self.own::<Dialogs>().queue.front() {
            let (plugin_host, content) = (dialog.plugin_host(), dialog.content.clone());
            self.raise(DialogShown::with(
                dialog.id.clone(),
                dialog.kind,
                Value::Null,
            ));
            self.present_plugins(&content, &plugin_host);
        }
    }

    pub(crate) fn close_dialog(&mut self, result: Value) -> Result<(), String> {
        let dialog = self
            .own::<Dialogs>()
            .queue
            .front()
            .ok_or("no dialog is open")?;
        if let Some(variable) = dialog.variable.clone().filter(|_| !result.is_null()) {
            let for_numbers = self
                .variable_part(&variable)
                .ok()
                .filter(|it| it.initial.is_number());
            let value = match for_numbers.zip(result.as_str()) {
                Some((target, text)) => target
                    .parse_number(text)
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
            self.player_mut().play();
        }
        self.raise(DialogHidden::with(dialog.id, dialog.kind, result));
        self.announce_dialog();
        Ok(())
    }

    /// Closes a dialog whose plugin has failed, since nothing in it may be left to press.
    pub(crate) fn close_failed_dialog(&mut self) {
        while let Some(dialog) = self.own::<Dialogs>().queue.front()
            && dialog
                .plugin_host()
                .plugins_in(&dialog.content)
                .any(|(key, ..)| self.has_stopped(&key))
            && self.close_dialog(Value::Null).is_ok()
        {}
    }

    /// Closes the open dialog without an answer, and forgets those that wait.
    pub(crate) fn withdraw_dialogs(&mut self) {
        if let Some(dialog) = std::mem::take(&mut self.own_mut::<Dialogs>().queue).pop_front() {
            self.raise(DialogHidden::with(dialog.id, dialog.kind, Value::Null));
        }
    }

    /// Under a dialog, playing and pausing only decide what follows it. Returns whether one is
    /// open.
    pub(crate) fn set_resuming(&mut self, resume: bool) -> bool {
        let by_viewer = self.own::<Inbox>().cause.origin == Origin::Viewer;
        let dialogs = self.own_mut::<Dialogs>();
        if !by_viewer {
            dialogs.resume = resume;
        }
        !dialogs.queue.is_empty()
    }
}
