//! How a host reads its players and extends what projects can do.

use std::{collections::BTreeMap, sync::Arc};

use bevy::{
    ecs::system::{SystemId, SystemParam},
    prelude::*,
};

use super::{
    choices::Decision,
    dialogs::Dialogs,
    objects::{OnScreen, TrackedObject},
    overlays::{LayerState, OverlayState},
    plugins::Instances,
    preferences::Preferences,
    production::Running,
    rules::RuleState,
    scenes::{SceneState, Story},
    screen::Screen,
    script::Dice,
    timers::TimerState,
    variables::Variable,
};
use crate::{
    document::{Timer, Value},
    playback::{Playback, Transport},
};

pub(super) type Function = Arc<dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync>;
pub(super) type Functions = BTreeMap<String, Function>;

#[derive(Resource, Default)]
pub(super) struct Extensions {
    pub actions: BTreeMap<String, SystemId<In<(Entity, Value)>>>,
    pub functions: Functions,
}

/// Gives the projects that an app plays more to work with.
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::{Value, prelude::*};
/// App::new()
///     .add_player_action("unlock", |In((_player, door)): In<(Entity, Value)>| info!("{door} opens"))
///     .add_script_function("shout", |arguments| match arguments {
///         [Value::String(text)] => Ok(text.to_uppercase().into()),
///         _ => Err("shout takes one text".into()),
///     });
/// ```
pub trait KinomatAppExt: sealed::Sealed {
    /// Runs `system` for each [`Custom(name, data)`](crate::Action::Custom) action, with the
    /// player and the data. It runs after the rules, in order with the events.
    fn add_player_action<M>(
        &mut self,
        name: impl Into<String>,
        system: impl IntoSystem<In<(Entity, Value)>, (), M> + 'static,
    ) -> &mut Self;

    /// Lets the scripts of projects that load from now on call `function`, with up to eight
    /// arguments. An `Err` stops the script with that message.
    fn add_script_function(
        &mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> &mut Self;
}

mod sealed {
    #[expect(unnameable_types, reason = "so that methods can be added")]
    pub trait Sealed {}

    impl Sealed for bevy::app::App {}
}

impl KinomatAppExt for App {
    fn add_player_action<M>(
        &mut self,
        name: impl Into<String>,
        system: impl IntoSystem<In<(Entity, Value)>, (), M> + 'static,
    ) -> &mut Self {
        let system = self.register_system(system);
        self.world_mut()
            .get_resource_or_init::<Extensions>()
            .actions
            .insert(name.into(), system);
        self
    }

    fn add_script_function(
        &mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> &mut Self {
        let mut extensions = self.world_mut().get_resource_or_init::<Extensions>();
        extensions.functions.insert(name.into(), Arc::new(function));
        self
    }
}

/// Where an overlay was last drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverlayPlacement {
    /// The overlay's id.
    pub id: String,
    /// The id of the object that it is on.
    pub object: Option<String>,
    /// In the picture's coordinates.
    pub rect: Rect,
}

/// Reads the projects of all players. To change one, send it an [`Action`](crate::Action).
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::prelude::*;
/// fn show_score(players: Players, player: Single<Entity, With<VideoPlayer>>) {
///     if let Some(score) = players.variable(*player, "score") {
///         info!("{score} points");
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct Players<'w, 's> {
    pub(super) running: Query<
        'w,
        's,
        (
            &'static Running,
            &'static Playback,
            &'static Preferences,
            &'static Story,
            &'static Decision,
            &'static Instances,
            &'static Dice,
        ),
    >,
    pub(super) dialogs: Query<'w, 's, &'static Dialogs>,
    pub(super) transports: Query<'w, 's, &'static Transport>,
    on_screen: Query<'w, 's, &'static OnScreen>,
    screens: Query<'w, 's, &'static Screen>,
    pub(super) objects: Query<'w, 's, &'static TrackedObject>,
    pub(super) variables: Query<'w, 's, &'static Variable>,
    pub(super) timers: Query<'w, 's, &'static TimerState>,
    pub(super) scenes: Query<'w, 's, &'static SceneState>,
    pub(super) rules: Query<'w, 's, &'static RuleState>,
    pub(super) layers: Query<'w, 's, &'static LayerState>,
    pub(super) overlays: Query<'w, 's, &'static OverlayState>,
}

impl Players<'_, '_> {
    /// The value of a variable.
    pub fn variable(&self, player: Entity, id: &str) -> Option<&Value> {
        let variable = self.running.get(player).ok()?.0.0.variables.get(id)?;
        Some(&self.variables.get(variable).ok()?.value)
    }

    /// The seconds that a timer shows.
    pub fn timer(&self, player: Entity, id: &str) -> Option<f64> {
        let production = &self.running.get(player).ok()?.0.0;
        let index = production.timers.index_of(id).ok()?;
        let timer: &Timer = &production.project.timers[index];
        Some(timer.value(self.timers.get(production.timers.all[index]).ok()?.elapsed))
    }

    /// The id of the active scene.
    pub fn scene(&self, player: Entity) -> Option<&str> {
        let (running, _, _, story, ..) = self.running.get(player).ok()?;
        Some(&running.0.project.scenes[story.active?].id)
    }

    /// Whether all the cuts that can be foreseen from here have been decoded ahead, as far as the
    /// [budget](crate::VideoPlayer::with_prefetch_budget) allows.
    #[doc(hidden)] // For tests.
    pub fn are_cuts_ready(&self, player: Entity) -> bool {
        self.transports
            .get(player)
            .is_ok_and(|transport| transport.is_prepared)
    }

    /// The objects in the frame on screen, in the order of the file.
    pub fn visible_objects(&self, player: Entity) -> impl Iterator<Item = &TrackedObject> {
        let on_screen = self
            .on_screen
            .get(player)
            .into_iter()
            .flat_map(OnScreen::iter);
        self.objects.iter_many(on_screen)
    }

    /// The object with this id, visible or not.
    pub fn object(&self, player: Entity, id: &str) -> Option<&TrackedObject> {
        let object = self.running.get(player).ok()?.0.0.objects.get(id)?;
        self.objects.get(object).ok()
    }

    /// The overlays on screen, from the lowest to the topmost.
    pub fn overlays(&self, player: Entity) -> impl Iterator<Item = &OverlayPlacement> {
        self.screens
            .get(player)
            .into_iter()
            .flat_map(|screen| screen.placements.iter().map(|(_, it)| it))
    }
}
