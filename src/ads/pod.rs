//! Plays the ads of one break in turn, and reports each as it goes.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use kinomat_engine::playback::{
    AdRequest, AfterAd, Clock, PendingEvent, PendingFailure, PlayerQueryItem, PlayingAd, Status,
};
use kinomat_format::{
    time::MediaTime,
    vast::{ErrorCode, Macros, TrackingEvent, VastError},
};

use super::{
    order::{Failure, Spot},
    report::Reporter,
};
use crate::events::*;

const SECOND: MediaTime = MediaTime::from_millis(1000);
const MOST_MARKS: usize = 1024;

pub(super) struct Pod {
    spots: Vec<Spot>,
    index: usize,
    /// What follows the last.
    next_after_ad: AfterAd,
    /// Where the content stands.
    content_time: MediaTime,
    /// Nothing until the ad has begun to play.
    showing: Option<Showing>,
    /// How long the viewer has waited for data, and when that was last counted.
    stalled: (Duration, Option<Instant>),
}

/// What has been reported of the ad on screen, and what is still to be.
struct Showing {
    marks: VecDeque<(MediaTime, Mark)>,
    is_paused: bool,
    is_muted: bool,
}

#[derive(PartialEq)]
enum Mark {
    Quartile(u8),
    Second,
    /// Only a tracker waits for it.
    Offset(TrackingEvent),
}

/// The constructor of an event that only says which ad it is about.
type Plain = fn(Option<String>, usize, usize) -> PendingEvent;

/// A pod, with all that it acts on.
struct PodUpdate<'a, 'b, 'w, 's> {
    pod: &'a mut Pod,
    player: &'a mut PlayerQueryItem<'w, 's>,
    reporter: &'a mut Reporter<'b>,
}

impl Pod {
    /// Nothing if there are no ads.
    pub fn begin(
        spots: Vec<Spot>,
        next_after_ad: AfterAd,
        player: &mut PlayerQueryItem,
    ) -> Option<Self> {
        let content_time = player.main_time().unwrap_or(player.heading().1);
        player.begin_ad_break(spots.first()?.clip.clone());
        let pod = Self {
            spots,
            index: 0,
            next_after_ad,
            content_time,
            showing: None,
            stalled: (Duration::ZERO, None),
        };
        pod.update_prefetch_targets(player);
        Some(pod)
    }

    /// Returns whether the break goes on.
    pub fn follow(&mut self, player: &mut PlayerQueryItem, reporter: &mut Reporter) -> bool {
        let mut turn = PodUpdate {
            pod: self,
            player,
            reporter,
        };
        let Some(is_last) = turn.follow() else {
            return true;
        };
        self.showing = None;
        let is_last = is_last || self.index + 1 == self.spots.len();
        if is_last {
            player.inbox.raise(self.break_end());
            self.spots.truncate(self.index + 1);
            self.update_prefetch_targets(player);
        }
        player.cut_to_next_after_ad();
        self.index += 1;
        self.update_prefetch_targets(player);
        !is_last
    }

    pub fn break_end(&self) -> PendingEvent {
        self.event(AdBreakEnded::with)
    }

    fn update_prefetch_targets(&self, player: &mut PlayerQueryItem) {
        let next = self.spots.get(self.index + 1);
        if let Some(ad_break) = &mut player.transport.ads.ad_break {
            ad_break.next_after_ad = next.map_or(self.next_after_ad.clone(), |it| {
                AfterAd::Clip(it.clip.clone())
            });
        }
    }

    fn spot(&self) -> &Spot {
        &self.spots[self.index]
    }

    fn event<T>(&self, event: impl Fn(Option<String>, usize, usize) -> T) -> T {
        event(self.spot().ad.id.clone(), self.index, self.spots.len())
    }
}

impl PodUpdate<'_, '_, '_, '_> {
    /// Nothing while the ad goes on; else whether the break is to end with it.
    fn follow(&mut self) -> Option<bool> {
        let ad_break = self.player.transport.ads.ad_break.as_mut()?;
        let (requests, pending_failure) = (
            std::mem::take(&mut ad_break.requests),
            ad_break.pending_failure.take(),
        );
        let is_on_screen = self.player.transport.pending().is_none();
        if is_on_screen {
            self.describe();
            self.start();
            self.follow_progress(self.player.playback.position());
            self.follow_controls();
        }
        for request in requests {
            match request {
                AdRequest::Click if is_on_screen => self.click(),
                AdRequest::Skip if is_on_screen => {
                    self.tell_if_started(&TrackingEvent::Skip, AdSkipped::with);
                    self.player.play();
                    return Some(false);
                }
                AdRequest::Leave => {
                    self.tell_if_started(&TrackingEvent::Skip, AdSkipped::with);
                    return Some(true);
                }
                AdRequest::Click | AdRequest::Skip => {}
            }
        }
        if let Some(PendingFailure { kind, message }) = pending_failure {
            let code = match kind {
                ErrorKind::NotFound => ErrorCode::MEDIA_NOT_FOUND,
                ErrorKind::Network => ErrorCode::MEDIA_TIMEOUT,
                _ => ErrorCode::MEDIA_BROKEN,
            };
            self.fail(VastError::new(code, message));
            return Some(false);
        }
        if self.has_stalled_too_long() {
            let file = self.pod.spot().clip.media.location();
            let message = format!("{file}: it comes too slowly");
            self.fail(VastError::new(ErrorCode::MEDIA_TIMEOUT, message));
            return Some(true);
        }
        (is_on_screen && self.player.transport.is_at_boundary()).then(|| {
            // The length that a header states can be beyond the last frame.
            self.follow_progress(MediaTime::MAX);
            self.tell_if_started(&TrackingEvent::Complete, AdCompleted::with);
            false
        })
    }

    fn describe(&mut self) {
        let (pod, playback) = (&*self.pod, &mut *self.player.playback);
        if playback.ad().is_some_and(|ad| ad.pod_index == pod.index) {
            return;
        }
        let (spot, duration) = (pod.spot(), playback.duration());
        let skip_from = spot.skip_offset.map(|offset| offset.time_in(duration));
        let mut ad = PlayingAd::new(pod.index, pod.spots.len());
        (ad.id, ad.title) = (spot.ad.id.clone(), spot.ad.title.clone());
        ad.skip_from = skip_from.filter(|&from| from < duration);
        ad.click_through = spot
            .click_through
            .as_ref()
            .map(|url| Macros::new().expand(url));
        playback.ad = Some(ad);
    }

    fn start(&mut self) {
        if self.pod.showing.is_some() || self.player.playback.status() != Status::Playing {
            return;
        }
        self.pod.showing = Some(Showing {
            marks: marks_of(self.pod.spot(), self.player.playback.duration()),
            is_paused: false,
            is_muted: self.is_muted(),
        });
        self.tell_if_started(&TrackingEvent::Impression, AdImpression::with);
        self.call(&TrackingEvent::CreativeView);
        self.tell_if_started(&TrackingEvent::Start, AdStarted::with);
    }

    fn follow_progress(&mut self, reached: MediaTime) {
        while let Some(showing) = &mut self.pod.showing
            && let Some((time, mark)) = showing.marks.pop_front_if(|(time, _)| *time <= reached)
        {
            let duration = self.player.playback.duration();
            let event = match mark {
                Mark::Offset(event) => {
                    self.call(&event);
                    continue;
                }
                Mark::Second => (self.pod)
                    .event(|id, index, total| AdProgress::with(id, index, total, time, duration)),
                Mark::Quartile(quartile) => {
                    self.call(match quartile {
                        1 => &TrackingEvent::FirstQuartile,
                        2 => &TrackingEvent::Midpoint,
                        _ => &TrackingEvent::ThirdQuartile,
                    });
                    (self.pod)
                        .event(|id, index, total| AdQuartile::with(id, index, total, quartile))
                }
            };
            self.player.inbox.raise(event);
        }
    }

    fn is_muted(&self) -> bool {
        self.player.playback.is_muted() || self.player.playback.volume() == 0.0
    }

    fn follow_controls(&mut self) {
        let (is_paused, is_muted) = (
            self.player.playback.status() == Status::Paused,
            self.is_muted(),
        );
        let Some(showing) = &mut self.pod.showing else {
            return;
        };
        let was_paused = std::mem::replace(&mut showing.is_paused, is_paused);
        let was_muted = std::mem::replace(&mut showing.is_muted, is_muted);
        match (was_paused, is_paused) {
            (false, true) => self.tell_if_started(&TrackingEvent::Pause, AdPaused::with),
            (true, false) => self.tell_if_started(&TrackingEvent::Resume, AdResumed::with),
            _ => {}
        }
        match (was_muted, is_muted) {
            (false, true) => self.tell_if_started(&TrackingEvent::Mute, AdMuted::with),
            (true, false) => self.tell_if_started(&TrackingEvent::Unmute, AdUnmuted::with),
            _ => {}
        }
    }

    fn click(&mut self) {
        let ad = self.player.playback.ad();
        let url = ad
            .and_then(|ad| ad.click_through.clone())
            .unwrap_or_default();
        self.call(&TrackingEvent::Click);
        let event =
            (self.pod).event(|id, index, total| AdClicked::with(id, index, total, url.clone()));
        self.player.inbox.raise(event);
    }

    /// It goes by the wall clock, since a player's own only starts with its first frame.
    fn has_stalled_too_long(&mut self) -> bool {
        let (player, playback) = (self.player.settings, &self.player.playback);
        let is_stalled = playback.is_buffering() || playback.status() == Status::Loading;
        let now = (is_stalled && player.clock != Clock::Stepped).then(Instant::now);
        let (total, counted) = &mut self.pod.stalled;
        if let Some((before, now)) = std::mem::replace(counted, now).zip(now) {
            *total += now - before;
        }
        *total > player.network.ad_timeout
    }

    fn fail(&mut self, error: VastError) {
        let (failure, macros) = (Failure::of(Some(&self.pod.spot().ad), error), self.macros());
        let place = (Some(self.pod.index), self.pod.spots.len());
        (self.reporter).fail(failure, place, macros, &mut self.player.inbox);
    }

    fn tell_if_started(&mut self, tracked: &TrackingEvent, event: Plain) {
        if self.pod.showing.is_some() {
            self.call(tracked);
            self.player.inbox.raise(self.pod.event(event));
        }
    }

    fn call(&mut self, event: &TrackingEvent) {
        let macros = self.macros();
        self.reporter.call(self.pod.spot().ad.urls(event), &macros);
    }

    fn macros(&self) -> Macros {
        let position = (self.pod.showing.as_ref()).map(|_| self.player.playback.position());
        let file = self.pod.spot().clip.media.location().as_url();
        let macros = Macros::new()
            .with_playheads(position.unwrap_or_default(), self.pod.content_time)
            .with("PODSEQUENCE", self.pod.index + 1);
        (file.into_iter()).fold(macros, |macros, url| macros.with("ASSETURI", url))
    }
}

/// In the order in which they come.
fn marks_of(spot: &Spot, duration: MediaTime) -> VecDeque<(MediaTime, Mark)> {
    let quartile = |number: u8| {
        (
            duration.scaled(f64::from(number) / 4.0),
            Mark::Quartile(number),
        )
    };
    let seconds = (1_u32..).map(|second| (SECOND.scaled(second.into()), Mark::Second));
    let mut marks = Vec::from_iter((1..=3).map(quartile));
    marks.extend(seconds.take_while(|&(time, _)| time < duration));
    for event in spot.ad.trackers.iter().map(|tracker| &tracker.event) {
        if let TrackingEvent::Progress(offset) = event {
            let mark = (offset.time_in(duration), Mark::Offset(event.clone()));
            if mark.0 <= duration && marks.len() < MOST_MARKS && !marks.contains(&mark) {
                marks.push(mark);
            }
        }
    }
    marks.sort_by_key(|&(time, _)| time);
    marks.into()
}
