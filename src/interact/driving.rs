//! What the command line needs to act as a viewer and to know when to stop.

use bevy::prelude::*;

use super::{
    Input, Inputs,
    choices::Decision,
    production::Running,
    rules::{Agenda, RuleState},
    scenes::Story,
    script::{Context, Dice},
    stage::Stage,
};
use crate::{
    document::{Action, Ending, Location, Mistake, Sourced, Value},
    playback::{Arrival, Cause, Inbox, Item, Playback, Playlist, Status, Transport},
    time::MediaTime,
};

pub(crate) struct Progress {
    pub status: Status,
    pub frame: u64,
    pub clock: MediaTime,
    pub is_seeking: bool,
    /// Whether the picture stands still.
    pub is_still: bool,
    /// Whether something will happen all the same.
    pub expects_more: bool,
    /// If a jump led to the frame on screen: which place that is, and all that decides what follows.
    pub landing: Option<(String, String)>,
}

impl Stage<'_> {
    /// Every file that a player's project names, or may mean by a string in its data.
    pub fn files_of(world: &World, player: Entity) -> Vec<Location> {
        let Some(Running(production)) = world.get(player) else {
            return Vec::new();
        };
        let videos = (production.spans.iter().map(|span| &span.media)).chain([&production.main]);
        let mut files = production.project.named_files(&production.location);
        files.extend(videos.flat_map(|video| video.subtitle_files()));
        files
    }

    pub fn progress(&self) -> Progress {
        let (playback, transport) = (self.own::<Playback>(), self.own::<Transport>());
        let jumped = transport
            .shown()
            .filter(|shown| shown.arrival != Arrival::Playback);
        Progress {
            status: playback.status,
            frame: playback.frame,
            clock: self.now(),
            is_seeking: playback.seeking,
            is_still: self.is_still(),
            expects_more: self.expects_more(),
            landing: jumped.map(|shown| {
                (
                    format!(
                        "{:?} {} {} {:?}",
                        self.own::<Playlist>().current(),
                        shown.media.location(),
                        shown.frame.number,
                        self.counted_loops()
                    ),
                    self.state(),
                )
            }),
        }
    }

    pub fn is_still(&self) -> bool {
        let (playback, transport) = (self.own::<Playback>(), self.own::<Transport>());
        (playback.status != Status::Playing || transport.is_at_boundary()) && !playback.seeking
    }

    pub fn expects_more(&self) -> bool {
        self.has_something_to_wait_for() || !self.own::<Inbox>().items.is_empty()
    }

    /// A loop with a limit gets somewhere each time round.
    fn counted_loops(&self) -> Option<u32> {
        let story = self.own::<Story>();
        let ending = &self.production.project.scenes[story.active?].then;
        let is_counted = matches!(ending, Ending::Loop { times: Some(_), .. })
            && !self.own::<Decision>().is_open();
        is_counted.then_some(story.loops)
    }

    fn state(&self) -> String {
        let production = &self.production;
        let spent = production
            .rules
            .all
            .iter()
            .filter(|&&rule| self.part::<RuleState>(rule).is_spent)
            .count();
        let timers: Vec<_> = production
            .timers
            .by_id()
            .map(|(id, _)| self.timer_value(id).ok())
            .collect();
        let story = self.own::<Story>();
        // A condition can read the clock, the loops or the dice, so then no two states are alike.
        let mut endings = production.project.scenes.iter().map(|scene| &scene.then);
        let is_open_ended =
            endings.any(|it| matches!(it, Ending::Random(_)) || !it.conditions().is_empty());
        let course = (is_open_ended || self.has_something_to_wait_for())
            .then(|| (self.now(), self.own::<Dice>().state()));
        format!(
            "{} {spent} {timers:?} {:?} {course:?}",
            self.variables(),
            story.active
        )
    }

    /// The variables, as one map.
    pub fn variables(&self) -> Value {
        let ids = self.production.variables.by_id().map(|(id, _)| id);
        ids.map(|id| (id.clone(), self.variable(id).cloned().unwrap_or_default()))
            .collect()
    }

    pub fn check_syntax(&self, code: &Sourced) -> Result<(), Mistake> {
        self.production.library.script(code).map(drop)
    }

    pub fn expect(&mut self, condition: &Sourced) -> Result<bool, Mistake> {
        self.test(condition, &Context::default())
            .map_err(|fault| fault.mistake)
    }

    pub fn value(&mut self, expression: &Sourced) -> Option<Value> {
        self.evaluate(expression, &Context::default()).ok()
    }

    /// Has the stepped clock stop at a time that lies within a long still.
    pub fn wake_at(&mut self, clock: MediaTime) {
        self.own_mut::<Agenda>().appointment = Some(clock);
    }

    pub fn act_as_viewer(&mut self, action: Action) {
        self.own_mut::<Inbox>()
            .items
            .push_back((Item::Action(action), Cause::GESTURE));
    }

    pub fn give_input(&mut self, inputs: Vec<Input>) {
        self.own_mut::<Inputs>().queue.extend(inputs);
    }
}
