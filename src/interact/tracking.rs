//! Which objects have their shapes drawn.

use bevy::prelude::*;

use super::{objects::OnScreen, stage::Stage};
use crate::{document::TrackingOptions, playback::events::*, time::MediaTime};

#[derive(Clone)]
pub(super) struct ShownTracking {
    pub id: String,
    pub options: TrackingOptions,
    until: Option<MediaTime>,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Tracking(#[reflect(ignore)] pub Vec<ShownTracking>);

impl Stage<'_> {
    pub(super) fn show_tracking(
        &mut self,
        id: &str,
        options: &TrackingOptions,
    ) -> Result<(), String> {
        self.tracked_by(id)?;
        let until = options
            .duration
            .map(|seconds| self.now() + MediaTime::from_secs_f64(seconds));
        let shown = &mut self.own_mut::<Tracking>().0;
        shown.retain(|shown| shown.id != id);
        shown.push(ShownTracking {
            id: id.into(),
            options: options.clone(),
            until,
        });
        self.raise(TrackingShown::with(id.into(), options.mode));
        Ok(())
    }

    /// The visible objects that an id means.
    pub(super) fn tracked_by(&self, id: &str) -> Result<Vec<Entity>, String> {
        match id {
            "*" => Ok(self.own::<OnScreen>().iter().collect()),
            _ => self.visible_named(id),
        }
    }

    pub(super) fn hide_tracking(&mut self, is_over: impl Fn(&ShownTracking) -> bool) {
        let hidden: Vec<_> = self
            .own_mut::<Tracking>()
            .0
            .extract_if(.., |it| is_over(it))
            .collect();
        for shown in hidden {
            self.raise(TrackingHidden::with(shown.id, shown.options.mode));
        }
    }

    pub(super) fn refresh_tracking(&mut self) {
        let now = self.now();
        self.hide_tracking(|shown| shown.until.is_some_and(|until| until <= now));
    }
}
