//! Opens and closes the pop-ups of objects and overlays.

use kinomat_format::{
    document::{DisplayOptions, Trigger, Widget},
    time::MediaTime,
};

use super::context::RuleContext;
use crate::{
    parts::{Owner, Popup, Popups},
    playback::{Inbox, events::DisplayShown},
};

impl RuleContext<'_> {
    /// Opens the subject's pop-up, if it has one for this trigger.
    pub(crate) fn open_popup(&mut self, subject: Owner, trigger: Trigger) -> bool {
        let Some((id, content, options)) = self.popup_for(subject, trigger) else {
            return false;
        };
        // What a click opened says more than a tooltip would, and stands in the same place.
        if self
            .own::<Popups>()
            .0
            .iter()
            .any(|it| it.subject == subject && it.trigger == Trigger::Click)
        {
            return true;
        }
        self.close_popups_where(|it| it.trigger == trigger || it.subject == subject);
        self.raise(DisplayShown::with(id.clone(), trigger));
        let opened = self.now();
        let popup = Popup {
            subject,
            id,
            trigger,
            content,
            options,
            opened,
        };
        self.own_mut::<Popups>().0.push(popup.clone());
        self.present_plugins(&popup.content, &popup.plugin_host());
        true
    }

    /// From the subject itself, else its groups, else the project.
    fn popup_for(
        &self,
        subject: Owner,
        trigger: Trigger,
    ) -> Option<(String, Widget, DisplayOptions)> {
        let project = &self.loaded.project;
        let (id, mut sources) = match subject {
            Owner::Overlay(overlay, _) => {
                let overlay = &self.parts().overlays.data(overlay)?.overlay.definition;
                (
                    &*overlay.id,
                    vec![(&overlay.hover, &overlay.click, overlay.display)],
                )
            }
            Owner::Object(object) => {
                let object = self.object(object)?;
                let own = object
                    .popups
                    .iter()
                    .map(|it| (&it.hover, &it.click, it.display));
                let groups = self
                    .loaded
                    .groups_of(object)
                    .map(|it| (&it.hover, &it.click, it.display));
                (
                    object.id(),
                    own.chain(groups)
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

    pub(crate) fn show_popup_of(&mut self, id: &str, trigger: Trigger) -> Result<(), String> {
        let subject = match self.parts().overlays.get(id) {
            Some(overlay) => {
                let first = self
                    .parts()
                    .overlays
                    .data(overlay)
                    .and_then(|it| it.shown().next());
                Owner::Overlay(overlay, first.and_then(|appearance| appearance.object))
            }
            None => Owner::Object(self.parts().objects.find(id)?),
        };
        match self.open_popup(subject, trigger) {
            true => Ok(()),
            false => Err(format!("`{id}` has no such pop-up")),
        }
    }

    pub(crate) fn close_popups(&mut self) {
        self.close_popups_where(|_| true);
    }

    pub(crate) fn close_popups_where(&mut self, is_over: impl Fn(&Popup) -> bool) {
        let components = self
            .world
            .entity_mut(self.player)
            .into_components_mut::<(&mut Popups, &mut Inbox)>();
        if let Ok((mut popups, mut inbox)) = components {
            popups.close_where(&mut inbox, is_over);
        }
    }

    pub(crate) fn refresh_popups(&mut self) {
        let now = self.now();
        let is_over = |popup: &&Popup| {
            let is_visible = match popup.subject {
                Owner::Object(object) => self.parts().is_visible(object, self.own()),
                Owner::Overlay(overlay, object) => self
                    .parts()
                    .overlays
                    .data(overlay)
                    .is_some_and(|it| it.shown().any(|it| it.object == object)),
                _ => false,
            };
            let timeout = popup.options.timeout.map(MediaTime::from_secs_f64);
            !is_visible || timeout.is_some_and(|timeout| now - popup.opened >= timeout)
        };
        let over: Vec<_> = self
            .own::<Popups>()
            .0
            .iter()
            .filter(is_over)
            .map(|it| it.trigger)
            .collect();
        if !over.is_empty() {
            self.close_popups_where(|popup| over.contains(&popup.trigger));
        }
    }
}
