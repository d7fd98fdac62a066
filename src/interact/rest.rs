//! What a project does while an ad is on screen: it rests, and catches up afterwards.

use bevy::prelude::*;

use super::{rules::Agenda, script::Context, script::Fault, stage::Stage};
use crate::{
    document::Action,
    playback::{Cause, Inbox, Item, Origin, Playback, Request, Transport},
    time::MediaTime,
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Rest {
    /// The time on the clock.
    #[reflect(ignore)]
    since: Option<MediaTime>,
    /// The events that the rules are to hear, and the host's actions.
    #[reflect(ignore)]
    kept: Vec<(Item, Cause)>,
}

impl Stage<'_> {
    pub(super) fn is_resting(&self) -> bool {
        self.own::<Transport>().interlude.is_some()
    }

    /// Notes when a rest begins, and makes up for it once it is over.
    pub(super) fn follow_rest(&mut self) {
        let (now, is_resting) = (self.now(), self.is_resting());
        if is_resting == self.own::<Rest>().since.is_some() {
            return;
        }
        let Rest { since, kept } = std::mem::take(self.own_mut());
        let Some(since) = since else {
            return self.own_mut::<Rest>().since = Some(now);
        };
        self.own_mut::<Agenda>().postpone(now - since);
        let items = &mut self.own_mut::<Inbox>().items;
        kept.into_iter().rev().for_each(|it| items.push_front(it));
    }

    /// Gives the item back, unless it must wait for the end of a rest or means nothing by then.
    pub(super) fn unless_resting(&mut self, item: Item) -> Option<Item> {
        if !self.is_resting() {
            return Some(item);
        }
        let cause = self.own::<Inbox>().cause;
        let kept = &mut self.own_mut::<Rest>().kept;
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
    pub(super) fn is_refused_by_ad(&self, action: &Action) -> bool {
        let is_allowed = match action {
            Action::SkipAd => self.own::<Playback>().may_skip_ad(),
            _ => action.goes_with_ads(),
        };
        self.is_resting() && self.own::<Inbox>().cause.origin == Origin::Viewer && !is_allowed
    }

    pub(super) fn click_ad(&mut self, context: &Context) -> Result<(), Fault> {
        let ad = self.own::<Playback>().ad().ok_or(NO_AD.to_owned())?;
        let url = (ad.click_through.clone()).ok_or("the ad leads nowhere".to_owned())?;
        if self.perform(&Action::OpenUrl(url), context)? {
            self.ask_of_ad(Request::Click)?;
        }
        Ok(())
    }

    pub(super) fn ask_of_ad(&mut self, request: Request) -> Result<(), String> {
        let interlude = self.own_mut::<Transport>().interlude.as_mut();
        interlude.ok_or(NO_AD)?.requests.push(request);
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
