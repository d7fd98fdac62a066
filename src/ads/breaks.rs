//! Decides which of a player's breaks is due, and has the next ones ready in time.

use std::sync::Arc;

use bevy::prelude::*;
use kinomat_engine::{
    parts::Preferences,
    playback::{
        AdSchedule, AfterAd, Arrival, Break, BreakTime, Destination, Inbox, Origin, PlayerQuery,
        PlayerQueryItem, Playlist, Transport, UpcomingAds,
    },
};
use kinomat_format::{time::MediaTime, vast::Macros};

use super::{
    beacons::Beacons,
    card::Card,
    order::{AdContext, Order, Spot},
    pod::Pod,
    report::Reporter,
};

/// A break is ordered this much sooner than its timeout asks, so that its first frames are decoded.
const HEAD_START: MediaTime = MediaTime::from_millis(5000);

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Breaks {
    #[reflect(ignore)]
    all: Arc<[Break]>,
    /// One for each of those.
    #[reflect(ignore)]
    states: Vec<State>,
    /// The time of the main video up to which no midroll is owed.
    #[reflect(ignore)]
    settled_until: MediaTime,
    #[reflect(ignore)]
    pod: Option<Pod>,
    /// The breaks of the playlist's next item, and how its preroll stands.
    #[reflect(ignore)]
    next_item: Option<(Arc<[Break]>, State)>,
}

#[derive(Default)]
enum State {
    #[default]
    Waiting,
    Ordered(Order),
    Ready(Vec<Spot>),
    /// It has been watched, or had no ad.
    Spent,
}

impl State {
    fn opening(&self) -> Option<Destination> {
        match self {
            Self::Ready(spots) => Some(spots.first()?.clip.clone()),
            _ => None,
        }
    }
}

/// Lets go of the ads of a player that has nothing to play.
pub(super) fn forget(mut players: Query<(&mut Breaks, &mut Inbox), Without<Transport>>) {
    for (mut breaks, mut inbox) in players.iter_mut().filter(|(it, _)| !it.is_idle()) {
        if let Some(pod) = std::mem::take(&mut *breaks).pod {
            inbox.tell_host(pod.break_end());
        }
    }
}

pub(super) fn follow(
    mut beacons: ResMut<Beacons>,
    mut players: Query<(
        PlayerQuery,
        &mut Breaks,
        (&AdSchedule, &Playlist, &Preferences),
        Option<&ComputedNode>,
        Option<&mut Card>,
    )>,
) {
    for (mut player, mut breaks, (schedule, playlist, preferences), node, card) in &mut players {
        let next_item = player.transport.item.next_item.as_ref();
        let has_none =
            schedule.breaks.is_empty() && next_item.is_none_or(|it| it.breaks.is_empty());
        let is_leaving = playlist.heading.is_some() || player.transport.item.has_failed;
        if is_leaving || has_none && breaks.is_idle() && card.is_none() {
            continue;
        }
        let mut planner = Planner {
            breaks: &mut breaks,
            player: &mut player,
            reporter: Reporter::new(&mut beacons, preferences),
            preferences,
            node,
        };
        planner.take_up(schedule);
        if let Some(spots) = card.and_then(|mut card| card.0.take()) {
            planner.breaks.pod = Pod::begin(spots, AfterAd::Nothing, planner.player);
        }
        planner.follow();
    }
}

impl Breaks {
    fn is_idle(&self) -> bool {
        self.all.is_empty() && self.pod.is_none() && self.next_item.is_none()
    }

    fn find_unspent(&self, is_it: impl Fn(BreakTime) -> bool) -> Option<usize> {
        let mut breaks = self.all.iter().zip(&self.states);
        breaks.position(|(it, state)| is_it(it.time) && !matches!(state, State::Spent))
    }

    /// Of the midrolls that playback has passed on its way to a time, only the last is owed.
    fn owed_at(&self, now: MediaTime) -> Option<usize> {
        let is_passed = |it: &Break| matches!(it.time, BreakTime::At(time) if self.settled_until < time && time <= now);
        let last = self.all.iter().rposition(is_passed);
        last.filter(|&index| !matches!(self.states[index], State::Spent))
    }
}

struct Planner<'a, 'w, 's> {
    breaks: &'a mut Breaks,
    player: &'a mut PlayerQueryItem<'w, 's>,
    reporter: Reporter<'a>,
    preferences: &'a Preferences,
    node: Option<&'a ComputedNode>,
}

impl Planner<'_, '_, '_> {
    /// Starts afresh if another project has begun.
    fn take_up(&mut self, schedule: &AdSchedule) {
        let is_in_ad_break = self.player.transport.ads.ad_break.is_some();
        if let Some(pod) = self.breaks.pod.take_if(|_| !is_in_ad_break) {
            self.player.inbox.tell_host(pod.break_end());
        }
        if Arc::ptr_eq(&self.breaks.all, &schedule.breaks) {
            return;
        }
        let mut old = std::mem::take(self.breaks);
        let ahead = (old.next_item).take_if(|(of, _)| Arc::ptr_eq(of, &schedule.breaks));
        let mut preroll = ahead.map(|(_, state)| state);
        let was_spent = |time| {
            let was_there = old.all.iter().any(|it| it.time == time);
            was_there && old.find_unspent(|other| other == time).is_none()
        };
        let state_of = |it: &Break| match it.time {
            time if schedule.carries_on && was_spent(time) => State::Spent,
            BreakTime::Start => preroll.take().unwrap_or_default(),
            BreakTime::At(_) | BreakTime::End => State::Waiting,
        };
        *self.breaks = Breaks {
            states: schedule.breaks.iter().map(state_of).collect(),
            all: schedule.breaks.clone(),
            settled_until: self.player.main_time().unwrap_or_default() - MediaTime::TICK,
            ..default()
        };
    }

    fn follow(&mut self) {
        if let Some(pod) = &mut self.breaks.pod
            && !pod.follow(self.player, &mut self.reporter)
        {
            self.breaks.pod = None;
        }
        let is_overdue = self.player.transport.ads.ad_break.is_none() && !self.play_what_is_due();
        self.player.transport.ads.upcoming = self.book();
        if is_overdue {
            self.player.await_ad_break();
        }
    }

    /// Returns whether playback can go on, with the content or with a break.
    fn play_what_is_due(&mut self) -> bool {
        let now = self.player.main_time();
        // A cut goes round what lies between its ends, and only a viewer's or a host's seek past
        // it.
        let is_cut = self
            .player
            .transport
            .pending()
            .is_some_and(|jump| match jump.arrival {
                Arrival::Seek { origin, .. } => origin == Origin::Rule,
                arrival => arrival != Arrival::TrackSwitch,
            });
        if let Some(now) = now.filter(|_| is_cut) {
            self.breaks.settled_until = now - MediaTime::TICK;
        }
        if !self.player.means_to_play() {
            return true;
        }
        while let Some(index) = self.owed() {
            self.prepare(index);
            match std::mem::replace(&mut self.breaks.states[index], State::Spent) {
                State::Ready(spots) => {
                    self.breaks.pod = Pod::begin(spots, AfterAd::Content, self.player);
                    return true;
                }
                State::Spent => {}
                unready => {
                    self.breaks.states[index] = unready;
                    return false;
                }
            }
        }
        self.breaks.settled_until = now.unwrap_or(self.breaks.settled_until);
        true
    }

    /// The break that is to play before any more of the content does.
    fn owed(&self) -> Option<usize> {
        let (breaks, player) = (&self.breaks, &self.player);
        (breaks.find_unspent(|time| time == BreakTime::Start))
            .or_else(|| breaks.owed_at(player.main_time()?))
            .or_else(|| breaks.find_unspent(|time| time == BreakTime::End && player.is_closing()))
    }

    /// Orders the breaks that are near, and says where playback will go to them.
    fn book(&mut self) -> UpcomingAds {
        let timeout = MediaTime::from(self.player.settings.network.ad_timeout);
        let lead = (timeout + HEAD_START).scaled(self.player.playback.rate());
        let is_end_near = self.player.time_to_end().is_some_and(|left| left <= lead);
        let is_in_content = self.player.transport.ads.ad_break.is_none();
        let mut upcoming = UpcomingAds::default();

        // A midroll that is owed is not ordered before play, as the viewer may still be seeking.
        if let Some(index) = self.breaks.find_unspent(|time| time == BreakTime::Start) {
            self.prepare(index);
        }
        let owed = self.owed().filter(|_| is_in_content);
        upcoming.owed = owed.and_then(|index| self.breaks.states[index].opening());
        if let Some(now) = self.player.main_time() {
            let ahead = |time| matches!(time, BreakTime::At(time) if time > now);
            if let Some(index) = self.breaks.find_unspent(ahead)
                && let BreakTime::At(time) = self.breaks.all[index].time
            {
                if time - now <= lead {
                    self.prepare(index);
                }
                let state = &self.breaks.states[index];
                let is_booked = is_in_content && !matches!(state, State::Spent);
                upcoming.midway = is_booked.then(|| (time, state.opening()));
            }
        }
        if let Some(index) = self.breaks.find_unspent(|time| time == BreakTime::End) {
            if is_end_near {
                self.prepare(index);
            }
            let state = &self.breaks.states[index];
            upcoming.closing = (!matches!(state, State::Spent)).then(|| state.opening());
        }
        upcoming.before_next_item = self.prepare_next_item(is_end_near);
        upcoming
    }

    fn prepare_next_item(&mut self, is_end_near: bool) -> Option<Destination> {
        let next_item = self.player.transport.item.next_item.as_ref();
        let all = next_item
            .filter(|it| it.follows_end)
            .map(|it| it.breaks.clone());
        let known = self.breaks.next_item.take();
        let all = all?;
        let preroll = all.first().filter(|it| it.time == BreakTime::Start)?;
        let known = known.filter(|(of, _)| Arc::ptr_eq(of, &all));
        let state = (known.map(|(_, state)| state)).or(is_end_near.then(State::default))?;
        let state = self.advanced(state, preroll);
        let opening = state.opening();
        self.breaks.next_item = Some((all, state));
        opening
    }

    fn prepare(&mut self, index: usize) {
        let (all, state) = (
            self.breaks.all.clone(),
            std::mem::take(&mut self.breaks.states[index]),
        );
        self.breaks.states[index] = self.advanced(state, &all[index]);
    }

    /// Orders a break, or sees whether it has come.
    fn advanced(&mut self, state: State, Break { time, tag }: &Break) -> State {
        let mut order = match state {
            State::Waiting => {
                let (position, content_time) = match *time {
                    BreakTime::Start => (1, MediaTime::ZERO),
                    BreakTime::At(time) => (2, time),
                    BreakTime::End => (3, self.player.transport.item.main.duration()),
                };
                let macros = Macros::new()
                    .with("BREAKPOSITION", position)
                    .with_playheads(MediaTime::ZERO, content_time);
                let ad_context = AdContext {
                    player: self.player.settings,
                    playback: &self.player.playback,
                    preferences: self.preferences,
                    node: self.node,
                    content: Some(&self.player.transport.item.main),
                };
                Order::place(tag, &ad_context, macros)
            }
            State::Ordered(order) => order,
            settled => return settled,
        };
        let Some(delivery) = order.take() else {
            return State::Ordered(order);
        };
        match self.reporter.receive(delivery, &mut self.player.inbox) {
            spots if spots.is_empty() => State::Spent,
            spots => State::Ready(spots),
        }
    }
}
