//! Which scene is active, and what happens at its end.

use std::{ops::Range, sync::Arc};

use bevy::{ecs::query::QueryData, prelude::*};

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

    /// Whether playing on cuts to the `next` scene of the file. The main video runs on between its
    /// scenes, and another is only played for its scenes.
    pub fn gives_way_to(&self, next: &Self, has_own_video: bool) -> bool {
        let is_same_file = Arc::ptr_eq(&next.media, &self.media);
        match has_own_video {
            true => !is_same_file || next.time.start < self.time.end,
            false => !is_same_file && self.time.end == MediaTime::MAX,
        }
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
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Story {
    pub active: Option<usize>,
    pub path: Vec<usize>,
    /// How often the active scene has been repeated.
    pub loops: u32,
    /// Decides a random ending. It is drawn early so that the cut can be prepared.
    pub roll: f64,
    /// Whether `scene:end` has been raised for the frame on screen.
    pub has_ended: bool,
    /// Playback has been let past the active scene's end.
    pub is_leaving: bool,
    #[reflect(ignore)]
    pub heading: Heading,
    #[reflect(ignore)]
    pub fade: Option<Fade>,
    #[reflect(ignore)]
    last_picture: Option<Arc<Picture>>,
}

/// What the jump that is under way means for the story.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Heading {
    #[default]
    Onward,
    Back,
    /// To the beginning, after the end.
    Restart,
    /// To where a save left off.
    Restore,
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

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Teller {
    running: &'static Running,
    moment: &'static Moment,
    transport: &'static Transport,
    ticker: &'static Ticker,
    story: &'static mut Story,
    decision: &'static mut Decision,
    dice: &'static mut Dice,
    inbox: &'static mut Inbox,
}

pub(super) fn follow(mut players: Query<Teller>, mut scenes: Query<&mut SceneState>) {
    for mut teller in &mut players {
        let now = teller.ticker.now;
        teller.story.fade.take_if(|fade| fade.time.end <= now);
        if let (Some(arrival), Some(shown)) = (teller.moment.arrival, teller.transport.shown()) {
            teller.follow(arrival, shown, &mut scenes);
        }
    }
}

impl TellerItem<'_, '_> {
    fn follow(&mut self, arrival: Arrival, shown: &Shown, scenes: &mut Query<&mut SceneState>) {
        let (production, before) = (&self.running.0, self.story.active);
        let (spans, heading) = (&production.spans, std::mem::take(&mut self.story.heading));
        let (meant, reason) = match arrival {
            Arrival::Scene(scene, reason) => (Some(scene), reason),
            Arrival::Start(scene) => (scene, SceneReason::Playback),
            Arrival::Seek { .. } => (None, SceneReason::Seek),
            Arrival::Playback | Arrival::Loop | Arrival::TrackSwitch => {
                (None, SceneReason::Playback)
            }
        };
        let is_restart = arrival == Arrival::Loop || heading == Heading::Restart;
        let likeliest = if is_restart {
            production.first_scene
        } else {
            before
        };
        let active = meant
            .or(likeliest.filter(|&scene| spans[scene].holds(shown)))
            .or_else(|| spans.iter().position(|span| span.holds(shown)));

        let is_repeat =
            active == before && matches!(arrival, Arrival::Scene(_, SceneReason::Playback));
        let is_before_choice =
            active.is_some_and(|scene| shown.frame.start <= spans[scene].choice.start);
        if heading == Heading::Restore {
            // The save holds what the rules made of this frame.
            self.inbox.are_rules_deaf = true;
        } else if arrival != Arrival::Playback || active != before {
            (self.story.has_ended, self.story.is_leaving) = (false, false);
            if is_repeat {
                self.decision.repeat();
            } else if active != before || meant.is_some() || is_restart {
                (self.story.loops, *self.decision) = (0, Decision::default());
                self.story.roll = self.dice.fraction();
            } else if reason == SceneReason::Seek && is_before_choice {
                *self.decision = Decision::default();
            }
        }
        if active != before {
            self.change_scene(active, reason, heading, scenes);
        }

        let last_picture = self.story.last_picture.replace(shown.frame.picture.clone());
        let Some(scene) = active else { return };
        let written = &production.project.scenes[scene];
        let is_played_into =
            !matches!(arrival, Arrival::Seek { .. } | Arrival::TrackSwitch) || is_restart;
        if is_played_into && shown.frame.start <= spans[scene].time.start {
            self.inbox.raise(SceneStarted::with(written.id.to_string()));
        }
        if let (Arrival::Scene(..), SceneTransition::Fade(seconds), Some(picture)) =
            (arrival, written.transition, last_picture)
        {
            let time = self.ticker.now..self.ticker.now + MediaTime::from_secs_f64(seconds.into());
            self.story.fade = Some(Fade { picture, time });
        }
    }

    fn change_scene(
        &mut self,
        active: Option<usize>,
        reason: SceneReason,
        heading: Heading,
        scenes: &mut Query<&mut SceneState>,
    ) {
        let production = &self.running.0;
        let id = |scene: usize| production.project.scenes[scene].id.to_string();
        let before = std::mem::replace(&mut self.story.active, active);
        if let Some(scene) = before {
            self.inbox
                .raise(SceneExited::with(id(scene), reason, active.map(id)));
        }
        if let Some(scene) = active {
            self.inbox
                .raise(SceneEntered::with(id(scene), reason, before.map(id)));
            self.story.extend_path(scene, heading);
        }
        for scene in before.into_iter().chain(active) {
            if let Ok(mut state) = scenes.get_mut(production.scenes.all[scene]) {
                state.active = Some(scene) == active;
                state.visits += u32::from(state.active && heading != Heading::Restore);
            }
        }
    }
}

impl Story {
    fn extend_path(&mut self, scene: usize, heading: Heading) {
        if heading == Heading::Back {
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

    pub(super) fn go_to(&mut self, scene: usize, reason: SceneReason, heading: Heading) {
        self.own_mut::<Story>().heading = heading;
        let had_ended = self.own::<Playback>().status == Status::Ended;
        let to = self.production.spans[scene].opening();
        self.deck()
            .jump(Jump::new(to, Arrival::Scene(scene, reason)));
        if had_ended {
            self.play();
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
            Outcome::Go(scene, reason) => self.go_to(scene, reason, Heading::Onward),
            Outcome::Repeat(max) => {
                let story = self.own_mut::<Story>();
                story.loops = story.loops.saturating_add(1);
                let count = story.loops;
                self.raise(SceneLooped::with(id, count, max));
                self.go_to(scene, SceneReason::Playback, Heading::Onward);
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
        let has_own_video = production.project.scenes[scene].video.is_some();
        let leaves_file = (production.spans.get(scene + 1))
            .is_some_and(|next| production.spans[scene].gives_way_to(next, has_own_video));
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
