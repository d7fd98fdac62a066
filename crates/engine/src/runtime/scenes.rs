//! Decides what happens at the end of a scene, and jumps between scenes.

use kinomat_format::document::{Action, Ending, Sourced};

use super::context::RuleContext;
use crate::{
    parts::{Direction, Navigation},
    playback::{
        Arrival, Inbox, Item, Jump, Playback, Status, Transport,
        events::{SceneEnded, SceneLooped, SceneReason},
    },
    script::ScriptContext,
};

/// What follows a scene.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    PlayOn,
    Go(usize, SceneReason),
    Repeat(Option<u32>),
    Hold,
    End,
}

impl RuleContext<'_> {
    /// The scene that `GoTo`, `NextScene`, `PreviousScene` or `Back` leads to.
    pub(crate) fn scene_meant_by(&self, action: &Action) -> Result<usize, String> {
        let (navigation, count) = (self.own::<Navigation>(), self.loaded.spans.len());
        let here = navigation.active.or(navigation.path.last().copied());
        match action {
            Action::GoTo(id) => return self.loaded.scenes.index_of(id),
            Action::NextScene => {
                Some(here.map_or(0, |scene| scene + 1)).filter(|&next| next < count)
            }
            Action::PreviousScene => navigation.active.map_or(here, |scene| scene.checked_sub(1)),
            _ => navigation.step_back().map(|step| navigation.path[step]),
        }
        .ok_or_else(|| "there is no scene to go to from here".into())
    }

    pub(crate) fn go_to_meant(&mut self, action: &Action) -> Result<(), String> {
        let heading = match (action, self.own::<Navigation>().step_back()) {
            (Action::Back, Some(step)) => Direction::Back(step + 1),
            _ => Direction::Forward,
        };
        self.go_to(self.scene_meant_by(action)?, SceneReason::GoTo, heading);
        Ok(())
    }

    pub(crate) fn go_to(&mut self, scene: usize, reason: SceneReason, heading: Direction) {
        self.own_mut::<Navigation>().heading = heading;
        let had_ended = self.own::<Playback>().status == Status::Ended;
        let to = self.loaded.spans[scene].opening();
        self.player_mut()
            .jump(Jump::new(to, Arrival::Scene(scene, reason)));
        if had_ended {
            self.play();
        }
    }

    /// Decides what follows the frame on screen. Each step lets the rules react before the next.
    pub(crate) fn reach_boundary(&mut self) {
        let transport = self.own::<Transport>();
        let Some(shown) = transport.shown().filter(|_| transport.is_at_boundary()) else {
            return;
        };
        let ends_here = |&scene: &usize| {
            shown.frame.is_last || shown.frame.end >= self.loaded.spans[scene].time.end
        };
        let ending = self.own::<Navigation>().active.filter(ends_here);
        let is_decided =
            transport.pending().is_some() || self.own::<Playback>().status != Status::Playing;
        let Some(scene) = ending else {
            return if !is_decided {
                self.player_mut().play_on()
            };
        };
        let id = self.loaded.project.scenes[scene].id.to_string();
        if !is_decided && self.take_default_option() {
            return self.own_mut::<Inbox>().push(Item::Boundary);
        }
        if !std::mem::replace(&mut self.own_mut::<Navigation>().has_ended, true) {
            self.raise(SceneEnded::with(id));
            return self.own_mut::<Inbox>().push(Item::Boundary);
        }
        if is_decided {
            return;
        }
        match self.outcome_of(scene) {
            Outcome::PlayOn => {
                self.own_mut::<Navigation>().is_leaving = true;
                self.player_mut().play_on();
            }
            Outcome::Go(scene, reason) => self.go_to(scene, reason, Direction::Forward),
            Outcome::Repeat(max) => {
                let navigation = self.own_mut::<Navigation>();
                navigation.loops = navigation.loops.saturating_add(1);
                let count = navigation.loops;
                self.raise(SceneLooped::with(id, count, max));
                self.go_to(scene, SceneReason::Playback, Direction::Forward);
            }
            Outcome::Hold => self.player_mut().hold(),
            Outcome::End => self.player_mut().finish(),
        }
    }

    /// What would follow the active scene if it ended now.
    pub(crate) fn outcome_of(&mut self, scene: usize) -> Outcome {
        let loaded = self.loaded.clone();
        let outcome = (self.outcome_of_choice())
            .unwrap_or_else(|| self.outcome_of_ending(&loaded.project.scenes[scene].then));
        let has_own_video = loaded.project.scenes[scene].video.is_some();
        let leaves_file = (loaded.spans.get(scene + 1))
            .is_some_and(|next| loaded.spans[scene].gives_way_to(next, has_own_video));
        match outcome {
            Outcome::PlayOn if leaves_file => Outcome::Go(scene + 1, SceneReason::Playback),
            other => other,
        }
    }

    pub(crate) fn outcome_of_ending(&mut self, ending: &Ending) -> Outcome {
        let context = ScriptContext::default();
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
                let mut left = self.own::<Navigation>().roll * total;
                let picked = open.into_iter().find(|branch| {
                    left -= branch.weight.unwrap_or(1.0);
                    left < 0.0
                });
                picked.map(|branch| &branch.go_to)
            }
            Ending::Loop { times, until, then } => {
                let is_done = times.is_some_and(|times| self.own::<Navigation>().loops >= times)
                    || until.is_some() && self.holds(until.as_ref(), &context);
                return if is_done {
                    self.outcome_of_ending(then)
                } else {
                    Outcome::Repeat(*times)
                };
            }
        };
        let scene = target.and_then(|id| self.loaded.scenes.index_of(id).ok());
        scene.map_or(Outcome::PlayOn, |scene| {
            Outcome::Go(scene, SceneReason::GoTo)
        })
    }
}
