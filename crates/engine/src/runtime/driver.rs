//! What the command line needs to act as a viewer and to know when to stop.

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_utils::default;
use kinomat_format::{
    document::{self, Action, Diagnostic, Ending, Location, Sourced, Value},
    time::MediaTime,
};

use super::{context::RuleContext, rules::Scheduler, scripting::script_api};
use crate::{
    backend::Platform,
    input::{Input, Inputs},
    layout::{Focus, PlayerSize, Screen, Scrolls, TargetId},
    load::{CheckReport, LoadServices},
    parts::{ChoiceState, Navigation, Owner, RuleState, RunningProject},
    playback::{
        Arrival, Cause, Frozen, Inbox, Item, Playback, PlayerClock, Playlist, Status, Transport,
    },
    save::{ReplayTarget, current_instant, describe_place},
    script::{ProjectRng, ScriptContext},
};

pub struct Progress {
    pub status: Status,
    pub frame: u64,
    pub clock: MediaTime,
    pub is_seeking: bool,
    /// Whether the picture stands still.
    pub is_still: bool,
    /// Whether something will happen all the same.
    pub expects_more: bool,
    /// If a jump led to the frame on screen: which place that is, and all that decides what
    /// follows.
    pub landing: Option<(String, String)>,
}

impl RuleContext<'_> {
    /// Every file that a player's project names, or may mean by a string in its data.
    pub fn files_of(world: &World, player: Entity) -> Vec<Location> {
        let Some(RunningProject(loaded)) = world.get(player) else {
            return Vec::new();
        };
        let videos = (loaded.spans.iter().map(|span| &span.media)).chain([&loaded.main]);
        let mut files = loaded.project.named_files(&loaded.location);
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
                    self.fingerprint(),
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

    /// The count of a loop that has a limit. Such a loop is making progress each time round.
    fn counted_loops(&self) -> Option<u32> {
        let navigation = self.own::<Navigation>();
        let ending = &self.loaded.project.scenes[navigation.active?].then;
        let is_counted = matches!(ending, Ending::Loop { times: Some(_), .. })
            && !self.own::<ChoiceState>().is_open();
        is_counted.then_some(navigation.loops)
    }

    fn fingerprint(&self) -> String {
        let loaded = &self.loaded;
        let spent = self
            .parts()
            .rules
            .entities()
            .filter(|&rule| self.state_of::<RuleState>(rule).is_spent)
            .count();
        let timers: Vec<_> = loaded
            .timers
            .by_id()
            .map(|(id, _)| self.timer_value(id).ok())
            .collect();
        let navigation = self.own::<Navigation>();
        // A condition can read the clock, the loops or the random numbers, so then no two states
        // are alike.
        let mut endings = loaded.project.scenes.iter().map(|scene| &scene.then);
        let is_open_ended =
            endings.any(|it| matches!(it, Ending::Random(_)) || !it.conditions().is_empty());
        let course = (is_open_ended || self.has_something_to_wait_for())
            .then(|| (self.now(), self.own::<ProjectRng>().state()));
        format!(
            "{} {spent} {timers:?} {:?} {course:?}",
            self.variables(),
            navigation.active
        )
    }

    /// The variables, as one map.
    pub fn variables(&self) -> Value {
        let ids = self.parts().variables.by_id().map(|(id, _)| id);
        ids.map(|id| {
            (
                id.to_owned(),
                self.variable(id).cloned().unwrap_or_default(),
            )
        })
        .collect()
    }

    pub fn check_syntax(&self, code: &Sourced) -> Result<(), Diagnostic> {
        self.loaded.library.script(code).map(drop)
    }

    pub fn expect(&mut self, condition: &Sourced) -> Result<bool, Diagnostic> {
        self.test(condition, &ScriptContext::default())
            .map_err(|error| error.diagnostic)
    }

    pub fn value(&mut self, expression: &Sourced) -> Option<Value> {
        self.evaluate(expression, &ScriptContext::default()).ok()
    }

    /// Has the stepped clock stop at a time that lies within a long still.
    pub fn wake_at(&mut self, clock: MediaTime) {
        self.own_mut::<Scheduler>().appointment = Some(clock);
    }

    pub fn resize(&mut self, size: Vec2) {
        self.own_mut::<PlayerSize>().0 = Some(size);
    }

    /// A point at which a click reaches the object, overlay, option or widget with this id. It is
    /// scrolled into view first.
    pub fn point_on(&mut self, id: &str) -> Result<Vec2, String> {
        const GRID: u16 = 24;

        let player = self.world.entity_mut(self.player);
        if let Ok((mut scrolls, mut screen)) =
            player.into_components_mut::<(&mut Scrolls, &mut Screen)>()
        {
            scrolls.reveal(&mut screen, |spot| spot.control.as_deref() == Some(id));
        }

        let screen = self.own::<Screen>();
        let (object, overlay) = (self.parts().objects.get(id), self.parts().overlays.get(id));
        let is_meant = |spot: &TargetId| match spot.owner {
            _ if spot.control.as_deref() == Some(id) => true,
            Owner::Object(entity) => Some(entity) == object,
            Owner::Overlay(entity, _) => Some(entity) == overlay,
            _ => false,
        };
        let mut meant = screen
            .targets
            .iter()
            .rev()
            .filter(|it| is_meant(&it.spot) && it.takes_clicks)
            .peekable();
        if meant.peek().is_none() {
            // An overlay that has no use for clicks passes them on, as it would a viewer's.
            let placed = screen
                .placements
                .iter()
                .rfind(|(_, it)| it.id == id && !screen.is_modal);
            return placed
                .map(|(_, it)| it.rect.center())
                .ok_or_else(|| format!("`{id}` is not on screen"));
        }
        let cells = (0..GRID * GRID).map(|cell| {
            (Vec2::new((cell % GRID).into(), (cell / GRID).into()) + 0.5) / f32::from(GRID)
        });
        let point = meant.find_map(|target| {
            let bounds = target.area.bounds();
            let mut points = [Vec2::splat(0.5)]
                .into_iter()
                .chain(cells.clone())
                .map(|it| bounds.min + it * bounds.size());
            points.find(|&point| {
                screen
                    .target_at(point, true)
                    .is_some_and(|hit| is_meant(&hit.spot))
            })
        });
        point.ok_or_else(|| format!("`{id}` is covered by something else"))
    }

    pub fn is_editing(&mut self) -> bool {
        let components = self
            .world
            .entity_mut(self.player)
            .into_components_mut::<(&mut Focus, &Screen)>();
        components.is_ok_and(|(mut focus, screen)| focus.is_editing(screen))
    }

    /// Lets the following updates run up to an instant.
    pub fn head_for(&mut self, goal: document::Instant) {
        (self.world.entity_mut(self.player).remove::<Frozen>()).insert(ReplayTarget(goal));
        self.hold_hover(true);
    }

    /// Stops playback, and lets the following updates happen at a time of the clock.
    pub fn hold_at(&mut self, clock: MediaTime) {
        (self.world.entity_mut(self.player).remove::<ReplayTarget>()).insert(Frozen);
        let now = self.now().max(clock);
        (
            self.own_mut::<PlayerClock>().now,
            self.own_mut::<Inbox>().stamp.clock,
        ) = (now, now);
        self.hold_hover(true);
    }

    pub fn play_freely(&mut self) {
        self.world
            .entity_mut(self.player)
            .remove::<(ReplayTarget, Frozen)>();
        self.hold_hover(false);
    }

    /// Whether the hover changes only when the pointer moves, and not when things move under it.
    pub fn hold_hover(&mut self, is_held: bool) {
        self.own_mut::<Inputs>().is_hover_held = is_held;
    }

    pub fn instant(&self) -> document::Instant {
        current_instant(self.own(), self.own())
    }

    pub fn place_in_words(&self) -> String {
        describe_place(self.own(), self.own(), &self.loaded)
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

/// Loads a source as a player would, for its errors and warnings. Fails if it cannot be read.
pub fn check_source(backend: Platform, location: &Location) -> Result<CheckReport, String> {
    CheckReport::of(
        location,
        &LoadServices {
            backend,
            scripts: script_api(default()),
        },
    )
}

/// Like [`check_source`], for the text that an editor has of a scene file.
pub fn check_text(backend: Platform, location: &Location, text: &str) -> CheckReport {
    let scripts = script_api(default());
    CheckReport::of_scene(
        location,
        text.as_bytes(),
        &LoadServices { backend, scripts },
    )
}
