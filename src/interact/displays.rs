//! The pop-ups of objects and overlays.

use bevy::prelude::*;

use super::{
    objects::TrackedObject, overlays::Appearances, plugins::Seat, production::Definition,
    screen::Owner, stage::Stage,
};
use crate::{
    document::{DisplayOptions, Group, Object, Overlay, Trigger, Widget},
    playback::events::*,
    time::MediaTime,
};

#[derive(Clone)]
pub(super) struct Display {
    pub subject: Owner,
    pub id: String,
    pub trigger: Trigger,
    pub content: Widget,
    pub options: DisplayOptions,
    pub opened: MediaTime,
}

impl Display {
    pub fn seat(&self) -> Seat {
        let object = match self.subject {
            Owner::Object(object) => Some(object),
            Owner::Overlay(_, object) => object,
            _ => None,
        };
        let slot = format!("{:?}", self.trigger).to_lowercase();
        Seat {
            id: self.id.clone(),
            kind: "display",
            slot,
            object,
        }
    }
}

/// At most one for each trigger.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Displays(#[reflect(ignore)] pub Vec<Display>);

impl Stage<'_> {
    /// Opens the subject's pop-up, if it has one for this trigger.
    pub(super) fn open_display(&mut self, subject: Owner, trigger: Trigger) -> bool {
        let Some((id, content, options)) = self.display_for(subject, trigger) else {
            return false;
        };
        // What a click opened says more than a tooltip would, and stands in the same place.
        if self
            .own::<Displays>()
            .0
            .iter()
            .any(|it| it.subject == subject && it.trigger == Trigger::Click)
        {
            return true;
        }
        self.close_displays_where(|it| it.trigger == trigger || it.subject == subject);
        self.raise(DisplayShown::with(id.clone(), trigger));
        let opened = self.now();
        let display = Display {
            subject,
            id,
            trigger,
            content,
            options,
            opened,
        };
        self.own_mut::<Displays>().0.push(display.clone());
        self.present_plugins(&display.content, &display.seat());
        true
    }

    /// From the subject itself, else its groups, else the project.
    fn display_for(
        &self,
        subject: Owner,
        trigger: Trigger,
    ) -> Option<(String, Widget, DisplayOptions)> {
        let project = &self.production.project;
        let (id, mut sources) = match subject {
            Owner::Overlay(overlay, _) => {
                let overlay = &self.part::<Definition<Overlay>>(overlay).written;
                (
                    &overlay.id,
                    vec![(&overlay.hover, &overlay.click, overlay.display)],
                )
            }
            Owner::Object(object) => {
                let object = &self.part::<Definition<Object>>(object).written;
                let groups = (object
                    .groups
                    .iter()
                    .filter_map(|id| self.production.groups.get(id)))
                .map(|group| &self.part::<Definition<Group>>(group).written)
                .map(|group| (&group.hover, &group.click, group.display));
                let own = [(&object.hover, &object.click, object.display)];
                (
                    &object.id,
                    own.into_iter()
                        .chain(groups)
                        .chain([(&project.hover, &project.click, None)])
                        .collect(),
                )
            }
            Owner::Display(_) | Owner::Dialog | Owner::Choice | Owner::Ad => return None,
        };
        sources.push((&None, &None, project.display));
        let content = (sources.iter()).find_map(|(hover, click, _)| {
            if trigger == Trigger::Hover {
                hover
            } else {
                click
            }
            .as_ref()
        })?;
        let options = sources
            .iter()
            .find_map(|(.., options)| *options)
            .unwrap_or_default();
        Some((id.to_string(), content.clone(), options))
    }

    pub(super) fn show_display_of(&mut self, id: &str, trigger: Trigger) -> Result<(), String> {
        let subject = match self.production.overlays.get(id) {
            Some(overlay) => {
                let first = self.part::<Appearances>(overlay).shown().next();
                Owner::Overlay(overlay, first.and_then(|appearance| appearance.object))
            }
            None => Owner::Object(self.production.objects.find(id)?),
        };
        match self.open_display(subject, trigger) {
            true => Ok(()),
            false => Err(format!("`{id}` has no such pop-up")),
        }
    }

    pub(super) fn close_displays(&mut self) {
        self.close_displays_where(|_| true);
    }

    pub(super) fn close_displays_where(&mut self, is_over: impl Fn(&Display) -> bool) {
        let closed: Vec<_> = self
            .own_mut::<Displays>()
            .0
            .extract_if(.., |it| is_over(it))
            .collect();
        for display in closed {
            self.raise(DisplayHidden::with(display.id, display.trigger));
        }
    }

    pub(super) fn refresh_displays(&mut self) {
        let now = self.now();
        let is_over = |display: &&Display| {
            let is_visible = match display.subject {
                Owner::Object(object) => self.part::<TrackedObject>(object).shape().is_some(),
                Owner::Overlay(overlay, object) => self
                    .part::<Appearances>(overlay)
                    .shown()
                    .any(|it| it.object == object),
                _ => false,
            };
            let timeout = display.options.timeout.map(MediaTime::from_secs_f64);
            !is_visible || timeout.is_some_and(|timeout| now - display.opened >= timeout)
        };
        let over: Vec<_> = self
            .own::<Displays>()
            .0
            .iter()
            .filter(is_over)
            .map(|it| it.trigger)
            .collect();
        if !over.is_empty() {
            self.close_displays_where(|display| over.contains(&display.trigger));
        }
    }
}
