//! Which scene is active, and what happens at its end.

use std::{ops::Range, sync::Arc};

use bevy::prelude::*;

use super::{
    choices::Decision,
    moment::Moment,
    production::Running,
    script::{Context, Dice},
    stage::Stage,
};
use crate::{
    document::{Action, Ending, SceneTransition, Sourced},
    media::{Media, Picture},
    playback::{
        Arrival, Destination, Inbox, Item, Jump, Playback, Shown, Status, Ticker, Transport,
        events::*,
    },
    time::MediaTime,
};

/// The longest path that `Back` can retrace.
const LONGEST_PATH: usize = 10_000;

/// A scene's place in its video. An end of [`MediaTime::MAX`] is the file's.
pub(super) struct Span {
    pub media: Arc<Media>,
    pub time: Range<MediaTime>,
    pub choice: Range<MediaTime>,
}

impl Span {
    pub fn opening(&self) -> Destination {
        Destination::from(&self.media, self.time.start)
    }

    fn holds(&self, shown: &Shown) -> bool {
        Arc::ptr_eq(&self.media, &shown.media) && self.time.contains(&shown.frame.start)
    }
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct SceneState {
    pub active: bool,
    pub visits: u32,
}

/// The viewer's way through the scenes, which are given by index.
#[derive(Component, Default)]
pub(super) struct Story {
    pub active: Option<usize>,
    pub path: Vec<usize>,
    /// How often the active scene has been repeated.
    pub loops: u32,
    /// Decides a random ending. It is drawn early so that the cut can be prepared.
    roll: f64,
    has_ended: bool,
    /// Playback has been let past the active scene's end.
    pub is_leaving: bool,
    is_going_back: bool,
    /// The next frame takes up a saved story rather than beginning one.
    pub is_restored: bool,
    pub fade: Option<Fade>,
    last_picture: Option<Arc<Picture>>,
}

/// The last picture before a cut, which fades away over the first ones after it.
#[derive(Clone)]
pub(super) struct Fade {
    pub picture: Arc<Picture>,
    pub time: Range<MediaTime>,
}

/// What follows a scene.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    PlayOn,
    Go(usize, SceneReason),
    Repeat(Option<u32>),
    Hold,
    End,
}

pub(super) fn follow(
    mut players: Query<(
        &Running,
        &Moment,
        &Transport,
        &Ticker,
        &mut Story,
        &mut Decision,
        &mut Dice,
        &mut Inbox,
    )>,
    mut scenes: Query<&mut SceneState>,
) {
    for (
        Running(production),
        moment,
        transport,
        ticker,
        mut story,
        mut decision,
        mut dice,
        mut inbox,
    ) in &mut players
    {
        story.fade.take_if(|fade| fade.time.end <= ticker.now);
        let (Some(arrival), Some(shown)) = (moment.arrival, transport.shown()) else {
            continue;
        };
        let last_picture = story.last_picture.replace(shown.frame.picture.clone());
        let (spans, before) = (&production.spans, story.active);
        let (meant, reason) = match arrival {
            Arrival::Scene(scene, reason) => (Some(scene), reason),
            Arrival::Start(scene) => (scene, SceneReason::Playback),
            Arrival::Seek { .. } => (None, SceneReason::Seek),
            Arrival::Playback | Arrival::Loop | Arrival::TrackSwitch => {
                (None, SceneReason::Playback)
            }
        };
        let active = meant
            .or(before.filter(|&scene| spans[scene].holds(shown)))
            .or_else(|| spans.iter().position(|span| span.holds(shown)));
        let id = |scene: usize| production.project.scenes[scene].id.to_string();

        let is_repeat = active == before
            && arrival == Arrival::Scene(active.unwrap_or(0), SceneReason::Playback);
        let is_restored = std::mem::take(&mut story.is_restored);
        if arrival != Arrival::Playback || active != before {
            (story.has_ended, story.is_leaving) = (false, false);
        }
        if is_repeat {
            decision.repeat();
        } else if (active != before || meant.is_some() || arrival == Arrival::Loop) && !is_restored
        {
            (story.loops, *decision) = (0, Decision::default());
        } else if reason == SceneReason::Seek
            && active.is_some_and(|it| moment.time < spans[it].choice.start)
        {
            *decision = Decision::default();
        }
        if active != before || meant.is_some() {
            story.roll = dice.fraction();
        }
        if active != before {
            story.active = active;
            if let Some(scene) = before {
                inbox.raise(SceneExited::with(id(scene), reason, active.map(id)));
            }
            if let Some(scene) = active {
                inbox.raise(SceneEntered::with(id(scene), reason, before.map(id)));
                story.extend_path(scene);
            }
            for scene in before.into_iter().chain(active) {
                if let Ok(mut state) = scenes.get_mut(production.scenes.all[scene]) {
                    state.active = Some(scene) == active;
                    state.visits += u32::from(state.active && !is_restored);
                }
            }
        }
        story.is_going_back = false;

        let Some(scene) = active else { continue };
        let is_played_into = !matches!(arrival, Arrival::Seek { .. } | Arrival::TrackSwitch);
        if is_played_into && moment.time <= spans[scene].time.start {
            inbox.raise(SceneStarted::with(id(scene)));
        }
        if let (Arrival::Scene(..), SceneTransition::Fade(seconds), Some(picture)) = (
            arrival,
            production.project.scenes[scene].transition,
            last_picture,
        ) {
            let time = ticker.now..ticker.now + MediaTime::from_secs_f64(seconds.into());
            story.fade = Some(Fade { picture, time });
        }
    }
}

impl Story {
    fn extend_path(&mut self, scene: usize) {
        if self.is_going_back {
            let step = self.path.iter().rposition(|&visited| visited == scene);
            self.path.truncate(step.unwrap_or(0));
        }
        if self.path.last() != Some(&scene) {
            self.path.push(scene);
        }
        if self.path.len() > LONGEST_PATH {
            self.path.remove(0);
        }
    }
}

impl Stage<'_> {
    /// The scene that `GoTo`, `NextScene`, `PreviousScene` or `Back` leads to.
    pub(super) fn scene_meant_by(&self, action: &Action) -> Result<usize, String> {
        let (story, count) = (self.own::<Story>(), self.production.spans.len());
        let here = story.active.or(story.path.last().copied());
        match action {
            Action::GoTo(id) => return self.production.scenes.index_of(id),
            Action::NextScene => {
                Some(here.map_or(0, |scene| scene + 1)).filter(|&next| next < count)
            }
            Action::PreviousScene => story.active.map_or(here, |scene| scene.checked_sub(1)),
            _ => story
                .path
                .iter()
                .rev()
                .nth(story.active.iter().len())
                .copied(),
        }
        .ok_or_else(|| "there is no scene to go to from here".into())
    }

    pub(super) fn go_to(&mut self, scene: usize, reason: SceneReason, is_going_back: bool) {
        self.own_mut::<Story>().is_going_back = is_going_back;
        let jump = Jump::new(
            self.production.spans[scene].opening(),
            Arrival::Scene(scene, reason),
        );
        let mut deck = self.deck();
        let had_ended = deck.playback.status == Status::Ended;
        deck.jump(jump);
        if had_ended {
            deck.play();
        }
    }

    /// Decides what follows the frame on screen. Each step lets the rules react before the next.
    pub(super) fn reach_boundary(&mut self) {
        let transport = self.own::<Transport>();
        let Some(shown) = transport.shown().filter(|_| transport.is_at_boundary()) else {
            return;
        };
        let ends_here = |&scene: &usize| {
            shown.frame.is_last || shown.frame.end >= self.production.spans[scene].time.end
        };
        let ending = self.own::<Story>().active.filter(ends_here);
        let is_decided =
            transport.pending().is_some() || self.own::<Playback>().status != Status::Playing;
        let Some(scene) = ending else {
            return if !is_decided {
                self.deck().play_on()
            };
        };
        let id = self.production.project.scenes[scene].id.to_string();
        if !is_decided && self.take_default_option() {
            return self.own_mut::<Inbox>().push(Item::Boundary);
        }
        if !std::mem::replace(&mut self.own_mut::<Story>().has_ended, true) {
            self.raise(SceneEnded::with(id));
            return self.own_mut::<Inbox>().push(Item::Boundary);
        }
        if is_decided {
            return;
        }
        match self.outcome_of(scene) {
            Outcome::PlayOn => {
                self.own_mut::<Story>().is_leaving = true;
                self.deck().play_on();
            }
            Outcome::Go(scene, reason) => self.go_to(scene, reason, false),
            Outcome::Repeat(max) => {
                let story = self.own_mut::<Story>();
                story.loops = story.loops.saturating_add(1);
                let count = story.loops;
                self.raise(SceneLooped::with(id, count, max));
                self.go_to(scene, SceneReason::Playback, false);
            }
            Outcome::Hold => self.deck().hold(),
            Outcome::End => self.deck().finish(),
        }
    }

    /// What would follow the active scene if it ended now.
    pub(super) fn outcome_of(&mut self, scene: usize) -> Outcome {
        let production = self.production.clone();
        let outcome = (self.outcome_of_choice())
            .unwrap_or_else(|| self.outcome_of_ending(&production.project.scenes[scene].then));
        // At the end of a file, playing on can only mean the next scene, if that is in another.
        let (span, next) = (&production.spans[scene], production.spans.get(scene + 1));
        let leaves_file = span.time.end == MediaTime::MAX
            && next.is_some_and(|next| !Arc::ptr_eq(&next.media, &span.media));
        match outcome {
            Outcome::PlayOn if leaves_file => Outcome::Go(scene + 1, SceneReason::Playback),
            other => other,
        }
    }

    fn outcome_of_ending(&mut self, ending: &Ending) -> Outcome {
        let context = Context::default();
        let target: Option<&Sourced> = match ending {
            Ending::PlayOn => None,
            Ending::Hold => return Outcome::Hold,
            Ending::End => return Outcome::End,
            Ending::GoTo(scene) => Some(scene),
            Ending::First(branches) => branches
                .iter()
                .find(|it| self.holds(it.when.as_ref(), &context))
                .map(|it| &it.go_to),
            Ending::Random(branches) => {
                let open: Vec<_> = branches
                    .iter()
                    .filter(|it| self.holds(it.when.as_ref(), &context))
                    .collect();
                let total: f64 = open.iter().map(|it| it.weight.unwrap_or(1.0)).sum();
                let mut left = self.own::<Story>().roll * total;
                let picked = open.into_iter().find(|branch| {
                    left -= branch.weight.unwrap_or(1.0);
                    left < 0.0
                });
                picked.map(|branch| &branch.go_to)
            }
            Ending::Loop { times, until, then } => {
                let is_done = times.is_some_and(|times| self.own::<Story>().loops >= times)
                    || until.is_some() && self.holds(until.as_ref(), &context);
                return if is_done {
                    self.outcome_of_ending(then)
                } else {
                    Outcome::Repeat(*times)
                };
            }
        };
        let scene = target.and_then(|id| self.production.scenes.index_of(id).ok());
        scene.map_or(Outcome::PlayOn, |scene| {
            Outcome::Go(scene, SceneReason::GoTo)
        })
    }
}
