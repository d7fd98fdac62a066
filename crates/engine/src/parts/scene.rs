//! Which scene the frame on screen is in, and how the viewer came there.

use std::{ops::Range, sync::Arc};

use bevy_ecs::{prelude::*, query::QueryData};
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{Ending, Project, SceneTransition},
    time::MediaTime,
};

use super::{choice::ChoiceState, current_frame::CurrentFrame, project::RunningProject};
use crate::{
    backend::Picture,
    playback::{
        Arrival, Inbox, PlayerClock, ShownFrame, Transport,
        events::{SceneEntered, SceneExited, SceneReason, SceneStarted},
    },
    script::ProjectRng,
};

/// The longest path that `Back` can retrace.
const LONGEST_PATH: usize = 10_000;

#[derive(Component, Clone, Copy, Default, Reflect)]
#[reflect(Component)]
pub struct SceneState {
    pub active: bool,
    pub visits: u32,
}

/// The viewer's way through the scenes, which are given by index.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Navigation {
    pub active: Option<usize>,
    pub path: Vec<usize>,
    /// How often the active scene has been repeated.
    pub loops: u32,
    /// The random number for a `Random` ending. It is drawn early so that the cut can be prepared.
    pub roll: f64,
    /// Whether `scene:end` has been raised for the frame on screen.
    pub has_ended: bool,
    /// Playback has been let past the active scene's end.
    pub is_leaving: bool,
    /// Whether `Restart` has been carried out, and no frame has come since.
    pub is_restarting: bool,
    #[reflect(ignore)]
    pub heading: Direction,
    #[reflect(ignore)]
    pub fade: Option<Fade>,
    #[reflect(ignore)]
    last_picture: Option<Arc<dyn Picture>>,
}

/// What the jump that is under way means for the way through the scenes.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Direction {
    #[default]
    Forward,
    /// Back along the path, of which so many scenes are kept.
    Back(usize),
    /// To the beginning, after the end.
    Restart,
    /// To where a save left off.
    Restore,
}

/// The last picture before a cut, which fades away over the first ones after it.
#[derive(Clone)]
pub struct Fade {
    pub picture: Arc<dyn Picture>,
    pub time: Range<MediaTime>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct SceneQuery {
    running: &'static RunningProject,
    current_frame: &'static CurrentFrame,
    transport: &'static Transport,
    player_clock: &'static PlayerClock,
    navigation: &'static mut Navigation,
    choice_state: &'static mut ChoiceState,
    rng: &'static mut ProjectRng,
    inbox: &'static mut Inbox,
}

pub fn follow(mut players: Query<SceneQuery>, mut scenes: Query<&mut SceneState>) {
    for mut player in &mut players {
        let now = player.player_clock.now;
        player.navigation.fade.take_if(|fade| fade.time.end <= now);
        if let (Some(arrival), Some(shown)) =
            (player.current_frame.arrival, player.transport.shown())
        {
            player.follow(arrival, shown, &mut scenes);
        }
    }
}

impl SceneQueryItem<'_, '_> {
    fn follow(
        &mut self,
        arrival: Arrival,
        shown: &ShownFrame,
        scenes: &mut Query<&mut SceneState>,
    ) {
        let (loaded, before) = (&self.running.0, self.navigation.active);
        let (spans, heading) = (&loaded.spans, std::mem::take(&mut self.navigation.heading));
        let (meant, reason) = match arrival {
            Arrival::Scene(scene, reason) => (Some(scene), reason),
            Arrival::Start(scene) => (scene, SceneReason::Playback),
            Arrival::Seek { .. } => (None, SceneReason::Seek),
            Arrival::Playback | Arrival::Loop | Arrival::TrackSwitch => {
                (None, SceneReason::Playback)
            }
        };
        self.navigation.is_restarting = false;
        if let (Direction::Back(kept), Arrival::Scene(..)) = (heading, arrival) {
            self.navigation.path.truncate(kept);
        }
        let is_restart = arrival == Arrival::Loop || heading == Direction::Restart;
        let likeliest = if is_restart {
            loaded.first_scene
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
        if heading == Direction::Restore {
            // The save holds what the rules made of this frame.
            self.inbox.are_rules_skipped = true;
        } else if arrival != Arrival::Playback || active != before {
            (self.navigation.has_ended, self.navigation.is_leaving) = (false, false);
            if is_repeat {
                self.choice_state.repeat();
            } else if active != before || meant.is_some() || is_restart {
                (self.navigation.loops, *self.choice_state) = (0, ChoiceState::default());
                self.navigation.roll = self.rng.fraction();
            } else if reason == SceneReason::Seek && is_before_choice {
                *self.choice_state = ChoiceState::default();
            }
        }
        if active != before {
            self.change_scene(active, reason, heading, scenes);
        }

        let last_picture = self
            .navigation
            .last_picture
            .replace(shown.frame.picture.clone());
        let Some(scene) = active else { return };
        let written = &loaded.project.scenes[scene];
        let is_played_into =
            !matches!(arrival, Arrival::Seek { .. } | Arrival::TrackSwitch) || is_restart;
        if is_played_into && shown.frame.start <= spans[scene].time.start {
            self.inbox.raise(SceneStarted::with(written.id.to_string()));
        }
        if let (Arrival::Scene(..), SceneTransition::Fade(seconds), Some(picture)) =
            (arrival, written.transition, last_picture)
        {
            let time = self.player_clock.now
                ..self.player_clock.now + MediaTime::from_secs_f64(seconds.into());
            self.navigation.fade = Some(Fade { picture, time });
        }
    }

    fn change_scene(
        &mut self,
        active: Option<usize>,
        reason: SceneReason,
        heading: Direction,
        scenes: &mut Query<&mut SceneState>,
    ) {
        let loaded = &self.running.0;
        let id = |scene: usize| loaded.project.scenes[scene].id.to_string();
        let before = std::mem::replace(&mut self.navigation.active, active);
        if let Some(scene) = before {
            self.inbox
                .raise(SceneExited::with(id(scene), reason, active.map(id)));
        }
        if let Some(scene) = active {
            self.inbox
                .raise(SceneEntered::with(id(scene), reason, before.map(id)));
            self.navigation.extend_path(scene);
        }
        for scene in before.into_iter().chain(active) {
            if let Some(entity) = loaded.scenes.entity_at(scene)
                && let Ok(mut state) = scenes.get_mut(entity)
            {
                state.active = Some(scene) == active;
                state.visits += u32::from(state.active && heading != Direction::Restore);
            }
        }
    }
}

impl Navigation {
    /// A film that holds the last frame of its last scene, as on a summary, never raises its end.
    pub fn is_held_at_end(&self, project: &Project) -> bool {
        self.has_ended
            && self.active == project.scenes.len().checked_sub(1)
            && (project.scenes.last()).is_some_and(|it| matches!(it.then, Ending::Hold))
    }

    pub fn restarting() -> Self {
        Self {
            heading: Direction::Restart,
            is_restarting: true,
            ..Self::default()
        }
    }

    /// Where in the path the scene stands that `Back` leads to. A `Back` that is still on its way
    /// counts as made.
    pub fn step_back(&self) -> Option<usize> {
        let here = match self.heading {
            Direction::Back(kept) => kept - 1,
            _ => self.path.len().checked_sub(self.active.iter().len())?,
        };
        here.checked_sub(1).filter(|&step| step < self.path.len())
    }

    fn extend_path(&mut self, scene: usize) {
        if self.path.last() != Some(&scene) {
            self.path.push(scene);
        }
        if self.path.len() > LONGEST_PATH {
            self.path.remove(0);
        }
    }
}
