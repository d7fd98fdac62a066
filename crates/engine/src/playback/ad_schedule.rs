//! Where a player's ad breaks are, and what a host sees of the ad on screen.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::Location, time::MediaTime};
#[cfg(feature = "ads")]
use kinomat_format::{document::Midroll, time::TimeSpec};

use super::{player::VideoPlayer, state::Playback};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BreakTime {
    Start,
    /// Before what the main video shows at this time.
    At(MediaTime),
    End,
}

pub struct Break {
    pub time: BreakTime,
    pub tag: Location,
}

/// The breaks of the project that is running, in order.
#[derive(Component, Clone, Default, Reflect)]
#[reflect(opaque, Component)]
pub struct AdSchedule {
    pub breaks: Arc<[Break]>,
    /// Whether it takes over from another version of itself, whose breaks stay watched.
    pub carries_on: bool,
}

/// The ad that is on screen. [`Playback`]'s time, position and duration are meanwhile the ad's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlayingAd {
    /// The server's name for it.
    pub id: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// Its place in the break, from 0.
    pub pod_index: usize,
    /// How many ads the break has.
    pub pod_total: usize,
    /// From which of its times on the viewer may [skip](crate::Action::SkipAd) it, if at all.
    pub skip_from: Option<MediaTime>,
    /// Where a [click](crate::Action::ClickAd) on it leads.
    pub click_through: Option<String>,
}

impl PlayingAd {
    #[doc(hidden)]
    pub fn new(pod_index: usize, pod_total: usize) -> Self {
        Self {
            id: None,
            title: None,
            pod_index,
            pod_total,
            skip_from: None,
            click_through: None,
        }
    }
}

impl Playback {
    /// The ad that is on screen in place of the content.
    pub fn ad(&self) -> Option<&PlayingAd> {
        self.ad.as_ref()
    }

    pub(crate) fn may_skip_ad(&self) -> bool {
        let from = self.ad().and_then(|ad| ad.skip_from);
        from.is_some_and(|from| self.position >= from)
    }
}

/// A *tag* is the URL or the file path of a VAST response. What is set here takes the place of the
/// project's breaks of the same kind. On a playlist, it goes for each item that has none of that
/// kind itself.
#[cfg(feature = "ads")]
impl VideoPlayer {
    /// Plays ads before the content.
    ///
    /// ```
    /// # use kinomat_engine::playback::VideoPlayer;
    /// VideoPlayer::new("film.mp4")
    ///     .with_preroll("https://ads.example/tag?slot=pre")
    ///     .with_midroll(600.0, "https://ads.example/tag?slot=mid");
    /// ```
    #[must_use]
    pub fn with_preroll(mut self, tag: impl Into<String>) -> Self {
        self.ads.preroll = Some(tag.into().into());
        self
    }

    /// Adds a break at a time of the main video.
    #[must_use]
    pub fn with_midroll(mut self, at: impl Into<TimeSpec>, tag: impl Into<String>) -> Self {
        let (at, tag) = (at.into(), tag.into().into());
        self.ads.midrolls.push(Midroll { at, tag });
        self
    }

    /// Plays ads after the content, before `playback:ended`.
    #[must_use]
    pub fn with_postroll(mut self, tag: impl Into<String>) -> Self {
        self.ads.postroll = Some(tag.into().into());
        self
    }
}

impl VideoPlayer {
    /// Plays no ads and asks no ad server, whatever the project says.
    #[must_use]
    pub fn without_ads(self) -> Self {
        Self {
            plays_ads: false,
            ..self
        }
    }
}
