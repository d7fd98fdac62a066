//! Carries out `ShowTracking` and `HideTracking`.

use kinomat_format::{document::TrackingOptions, time::MediaTime};

use super::context::RuleContext;
use crate::{
    parts::{Outline, Outlines},
    playback::events::{TrackingHidden, TrackingShown},
};

impl RuleContext<'_> {
    pub(crate) fn show_tracking(
        &mut self,
        id: &str,
        options: &TrackingOptions,
    ) -> Result<(), String> {
        Outline::objects(id, self.own(), self.own())?;
        let until = options
            .duration
            .map(|seconds| self.now() + MediaTime::from_secs_f64(seconds));
        let shown = &mut self.own_mut::<Outlines>().0;
        shown.retain(|shown| shown.id != id);
        shown.push(Outline {
            id: id.into(),
            options: options.clone(),
            until,
        });
        self.raise(TrackingShown::with(id.into(), options.mode));
        Ok(())
    }

    pub(crate) fn hide_tracking(&mut self, is_over: impl Fn(&Outline) -> bool) {
        let hidden: Vec<_> = self
            .own_mut::<Outlines>()
            .0
            .extract_if(.., |it| is_over(it))
            .collect();
        for shown in hidden {
            self.raise(TrackingHidden::with(shown.id, shown.options.mode));
        }
    }

    pub(crate) fn refresh_tracking(&mut self) {
        let now = self.now();
        self.hide_tracking(|shown| shown.until.is_some_and(|until| until <= now));
    }
}
