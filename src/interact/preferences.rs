//! What the viewer and the host ask of a player, and what they and the author forbid.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{scenes::Story, stage::Stage};
use crate::{
    document::{Action, Restrictions},
    playback::{
        Destination, Inbox, Origin, Playback, Status, UrlPolicy, VideoPlayer, events::Party,
    },
    time::MediaTime,
};

/// The viewer's wishes. The engine obeys them, and scripts and plugins read them as `prefs`.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Preferences {
    /// No `analytics:track` event is raised.
    pub do_not_track: bool,
    /// [`identity`](Self::identity) is kept from scripts and analytics.
    pub do_not_share_identity: bool,
    /// A [`Save`](super::Save) holds only the position.
    pub limit_storage: bool,
    /// Overlays and scenes come and go without transitions.
    pub reduced_motion: bool,
    /// Text is white on solid black, and controls have borders.
    pub high_contrast: bool,
    /// Who the viewer is, if the host knows.
    pub identity: Option<String>,
    /// What the project's rules may not do to this viewer.
    #[reflect(ignore)]
    pub restrictions: Restrictions,
}

impl Preferences {
    pub(super) fn shared_identity(&self) -> Option<&str> {
        self.identity
            .as_deref()
            .filter(|_| !self.do_not_share_identity)
    }
}

/// What the host forbids the viewer and the project's rules. Its own actions are never refused.
///
/// ```
/// # use kinomat::{HostRestrictions, Restrictions};
/// HostRestrictions(Restrictions::default().blocking("SetRate").without_skipping_ahead());
/// ```
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component)]
#[expect(clippy::exhaustive_structs, reason = "`Restrictions` is what grows")]
pub struct HostRestrictions(#[reflect(ignore)] pub Restrictions);

/// Makes a player deaf to the pointer and the keys. It plays on, and its rules still run.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component)]
#[expect(clippy::exhaustive_structs, reason = "a marker")]
pub struct InteractionDisabled;

impl Stage<'_> {
    /// Whose restriction the action meets, if any.
    pub(super) fn restriction_on(&mut self, action: &Action) -> Option<Party> {
        if matches!(action, Action::OpenUrl(_))
            && self.own::<VideoPlayer>().urls == UrlPolicy::Refuse
        {
            return Some(Party::Host);
        }
        if self.is_refused_by_ad(action) {
            return Some(Party::Ad);
        }
        let origin = self.own::<Inbox>().cause.origin;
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
                Some(&self.production.project.restrictions),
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
            Action::SetRange(start, _) => Some(Destination::at(&self.production.main, *start)),
            Action::GoTo(_) | Action::NextScene | Action::PreviousScene => self
                .scene_meant_by(action)
                .ok()
                .map(|scene| self.production.spans[scene].opening()),
            _ => self.seek_destination(action),
        };
        let Some(to) = to else { return false };
        let (playback, time) = (self.own::<Playback>(), to.time());
        let is_here = playback
            .media
            .as_ref()
            .is_some_and(|media| std::sync::Arc::ptr_eq(media, &to.media));
        let spans = &self.production.spans;
        // The frame at which watching stopped has been seen too, unless it opens another scene.
        let opens_scene = spans
            .iter()
            .any(|span| span.opening() == Destination::from(&to.media, time));
        let watched = playback.watched_of(&to.media).is_some_and(|ranges| {
            ranges.contains(time) || !opens_scene && ranges.contains(time - MediaTime::TICK)
        });
        // An earlier scene may be a branch that was not taken.
        let scene_start = match self.own::<Story>().active {
            Some(scene) => spans[scene].time.start,
            None if spans.is_empty() => MediaTime::ZERO,
            None => playback.time,
        };
        !(watched || is_here && (scene_start..=playback.time).contains(&time))
    }
}
