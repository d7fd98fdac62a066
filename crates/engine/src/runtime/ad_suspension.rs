//! Suspends a project while an ad is on screen, and lets it catch up afterwards.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::Action, time::MediaTime};

use super::{context::RuleContext, rules::Scheduler};
use crate::{
    playback::{AdRequest, Cause, Inbox, Item, Origin, Playback, Transport},
    script::{RunError, ScriptContext},
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct AdSuspension {
    /// The time on the clock.
    #[reflect(ignore)]
    since: Option<MediaTime>,
    /// The events that the rules are to hear, and the host's actions.
    #[reflect(ignore)]
    kept: Vec<(Item, Cause)>,
}

impl RuleContext<'_> {
    pub(crate) fn is_in_ad_break(&self) -> bool {
        self.own::<Transport>().is_in_ad_break()
    }

    /// Notes when an ad break begins. When it ends, puts the delays off and hands back what waited.
    pub(crate) fn follow_ad_suspension(&mut self) {
        let (now, is_in_ad_break) = (self.now(), self.is_in_ad_break());
        if is_in_ad_break == self.own::<AdSuspension>().since.is_some() {
            return;
        }
        let AdSuspension { since, kept } = std::mem::take(self.own_mut());
        let Some(since) = since else {
            return self.own_mut::<AdSuspension>().since = Some(now);
        };
        self.own_mut::<Scheduler>().postpone(now - since);
        let items = &mut self.own_mut::<Inbox>().items;
        kept.into_iter().rev().for_each(|it| items.push_front(it));
    }

    /// Returns the item, unless it must wait for the end of the ad break or is only about the ad.
    pub(crate) fn unless_suspended(&mut self, item: Item) -> Option<Item> {
        if !self.is_in_ad_break() {
            return Some(item);
        }
        let cause = self.own::<Inbox>().cause;
        let kept = &mut self.own_mut::<AdSuspension>().kept;
        let is_kept = match &item {
            Item::Action(action) if action.goes_with_ads() || cause.origin == Origin::Viewer => {
                return Some(item);
            }
            Item::Action(_) | Item::Cue(_) => true,
            // A preroll has started the content as well.
            Item::Event(event) if event.name == "playback:play" => {
                matches!(kept.last(), Some((Item::Event(it), _)) if it.name == "playback:first_play")
            }
            Item::Event(event) => !is_about_the_ad(&event.name),
            Item::Boundary => false,
        };
        kept.extend(is_kept.then_some((item, cause)));
        None
    }

    /// Whether the ad on screen keeps the viewer from doing this.
    pub(crate) fn is_blocked_by_ad(&self, action: &Action) -> bool {
        let is_allowed = match action {
            Action::SkipAd => self.own::<Playback>().may_skip_ad(),
            _ => action.goes_with_ads(),
        };
        self.is_in_ad_break() && self.own::<Inbox>().cause.origin == Origin::Viewer && !is_allowed
    }

    pub(crate) fn click_ad(&mut self, context: &ScriptContext) -> Result<(), RunError> {
        let ad = self.own::<Playback>().ad().ok_or(NO_AD.to_owned())?;
        let url = (ad.click_through.clone()).ok_or("the ad leads nowhere".to_owned())?;
        if self.perform(&Action::OpenUrl(url), context)? {
            self.ask_of_ad(AdRequest::Click)?;
        }
        Ok(())
    }

    pub(crate) fn ask_of_ad(&mut self, request: AdRequest) -> Result<(), String> {
        let ad_break = self.own_mut::<Transport>().ads.ad_break.as_mut();
        ad_break.ok_or(NO_AD)?.requests.push(request);
        Ok(())
    }
}

const NO_AD: &str = "no ad is playing";

/// Whether rules would take the event for one of the content's.
fn is_about_the_ad(event: &str) -> bool {
    const STARTS: [&str; 8] = [
        "action:",
        "key:",
        "playback:buffering",
        "playback:frame",
        "playback:pause",
        "playback:restricted",
        "source:stalled",
        "subtitle:",
    ];
    STARTS.iter().any(|start| event.starts_with(start))
}
