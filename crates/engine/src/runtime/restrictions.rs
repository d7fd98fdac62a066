//! Decides whether the author, the host or the viewer forbids an action.

use kinomat_format::{document::Action, time::MediaTime};

use super::context::RuleContext;
use crate::{
    parts::{HostRestrictions, Navigation, Preferences},
    playback::{
        Cause, Destination, Inbox, Origin, Playback, Status, UrlPolicy, VideoPlayer, events::Party,
    },
};

impl RuleContext<'_> {
    /// Who has forbidden the action, if anyone has.
    pub(crate) fn restriction_on(&mut self, action: &Action) -> Option<Party> {
        if matches!(action, Action::OpenUrl(_))
            && self.own::<VideoPlayer>().urls == UrlPolicy::Refuse
        {
            return Some(Party::Host);
        }
        if self.is_blocked_by_ad(action) {
            return Some(Party::Ad);
        }
        let Cause {
            origin, is_answer, ..
        } = self.own::<Inbox>().cause;
        // Blocking `CloseDialog` keeps Escape from closing a dialog, but not its own buttons.
        if is_answer {
            return None;
        }
        if origin == Origin::Viewer && self.is_held_back(action) {
            return Some(Party::Author);
        }
        let skips_ahead = origin == Origin::Viewer && self.skips_ahead(action);
        let playback = self.own::<Playback>();
        let toggled = match action {
            Action::TogglePlay if playback.status == Status::Playing => Some(Action::Pause),
            Action::TogglePlay => Some(Action::Play),
            Action::ToggleMute if playback.muted => Some(Action::Unmute),
            Action::ToggleMute => Some(Action::Mute),
            _ => None,
        };
        let host = self
            .world
            .get::<HostRestrictions>(self.player)
            .map(|host| &host.0);
        let all = [
            (
                Party::Author,
                Some(&self.loaded.project.restrictions),
                origin == Origin::Viewer,
            ),
            (Party::Host, host, origin != Origin::Host),
            (
                Party::Viewer,
                Some(&self.own::<Preferences>().restrictions),
                origin == Origin::Rule,
            ),
        ];
        let (by, ..) = all.into_iter().find(|(_, restrictions, applies)| {
            restrictions.is_some_and(|it| {
                let blocked =
                    it.blocks(action) || toggled.as_ref().is_some_and(|action| it.blocks(action));
                *applies && blocked || it.no_skipping_ahead && skips_ahead
            })
        })?;
        Some(by)
    }

    /// Whether the action leads to something that has not been watched.
    fn skips_ahead(&mut self, action: &Action) -> bool {
        let to = match action {
            Action::SetRange(start, _) => Some(Destination::at(&self.loaded.main, *start)),
            Action::GoTo(_) | Action::NextScene | Action::PreviousScene => self
                .scene_meant_by(action)
                .ok()
                .map(|scene| self.loaded.spans[scene].opening()),
            _ => self.seek_destination(action),
        };
        let Some(to) = to else { return false };
        let (playback, time) = (self.own::<Playback>(), to.time());
        let is_here = playback
            .media
            .as_ref()
            .is_some_and(|media| std::sync::Arc::ptr_eq(media, &to.media));
        let spans = &self.loaded.spans;
        // The frame at which watching stopped has been seen too, unless it opens another scene.
        let opens_scene = spans
            .iter()
            .any(|span| span.opening() == Destination::starting_from(&to.media, time));
        let watched = playback.watched_of(&to.media).is_some_and(|ranges| {
            ranges.contains(time) || !opens_scene && ranges.contains(time - MediaTime::TICK)
        });
        // An earlier scene may be a branch that was not taken.
        let scene_start = match self.own::<Navigation>().active {
            Some(scene) => spans[scene].time.start,
            None if spans.is_empty() => MediaTime::ZERO,
            None => playback.time,
        };
        !(watched || is_here && (scene_start..=playback.time).contains(&time))
    }
}
