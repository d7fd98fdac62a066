//! Lets a host read the projects of its players.

use bevy_ecs::{prelude::*, system::SystemParam};
use kinomat_format::document::Value;

use crate::{
    layout::{OverlayPlacement, Screen},
    parts::{
        CurrentFrame, Marks, Navigation, OnScreen, PartIndex, Results, RunningProject, TimerState,
        TrackedObject, Variable,
    },
    playback::Transport,
    save::{Save, Snapshot},
};

/// Reads the projects of all players. To change one, send it an [`Action`](crate::Action).
///
/// ```
/// # use {bevy_app::prelude::*, bevy_ecs::prelude::*, tracing::info};
/// # use kinomat_engine::{host::*, playback::VideoPlayer, save::Save};
/// fn show_score(players: Players, player: Single<Entity, With<VideoPlayer>>) {
///     if let Some(score) = players.variable(*player, "score") {
///         info!("{score} points");
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct Players<'w, 's> {
    players: Query<
        'w,
        's,
        (
            &'static RunningProject,
            &'static PartIndex,
            &'static Navigation,
            &'static CurrentFrame,
            &'static OnScreen,
        ),
    >,
    transports: Query<'w, 's, &'static Transport>,
    marks: Query<'w, 's, &'static Marks>,
    screens: Query<'w, 's, &'static Screen>,
    objects: Query<'w, 's, &'static TrackedObject>,
    variables: Query<'w, 's, &'static Variable>,
    timers: Query<'w, 's, &'static TimerState>,
    snapshot: Snapshot<'w, 's>,
}

impl Players<'_, '_> {
    /// The value of a variable.
    pub fn variable(&self, player: Entity, id: &str) -> Option<&Value> {
        let (_, parts, ..) = self.players.get(player).ok()?;
        Some(self.variables.get(parts.variables.get(id)?).ok()?.value())
    }

    /// The seconds that a timer shows.
    pub fn timer(&self, player: Entity, id: &str) -> Option<f64> {
        let (running, ..) = self.players.get(player).ok()?;
        let (timer, entity) = running.0.timer(id).ok()?;
        Some(timer.value(self.timers.get(entity).ok()?.elapsed))
    }

    /// The id of the active scene.
    pub fn scene(&self, player: Entity) -> Option<&str> {
        let (running, _, navigation, ..) = self.players.get(player).ok()?;
        Some(&running.0.project.scenes[navigation.active?].id)
    }

    /// In the [`VideoFrame`](crate::playback::VideoFrame) schedule, whether it runs for a frame of
    /// this player.
    pub fn has_new_frame(&self, player: Entity) -> bool {
        self.players
            .get(player)
            .is_ok_and(|(.., frame, _)| frame.arrival.is_some())
    }

    /// Whether all the cuts that can be foreseen from here have been decoded ahead, as far as the
    /// [budget](crate::VideoPlayer::with_prefetch_budget) allows.
    #[doc(hidden)] // For tests.
    pub fn are_cuts_ready(&self, player: Entity) -> bool {
        self.transports
            .get(player)
            .is_ok_and(|transport| transport.prefetch.is_ready)
    }

    /// The objects in the frame on screen: the scene file's in its order, and then the host's.
    pub fn visible_objects(&self, player: Entity) -> impl Iterator<Item = &TrackedObject> {
        let on_screen = self
            .players
            .get(player)
            .into_iter()
            .flat_map(|(.., it)| it.iter());
        self.objects.iter_many(on_screen)
    }

    /// The object with this id, visible or not.
    pub fn object(&self, player: Entity, id: &str) -> Option<&TrackedObject> {
        let (_, parts, ..) = self.players.get(player).ok()?;
        self.objects.get(parts.objects.get(id)?).ok()
    }

    /// The overlays on screen, from the lowest to the topmost.
    pub fn overlays(&self, player: Entity) -> impl Iterator<Item = &OverlayPlacement> {
        self.screens
            .get(player)
            .into_iter()
            .flat_map(|screen| screen.placements.iter().map(|(_, it)| it))
    }

    /// The project's questions, and how the viewer has done in them.
    pub fn results(&self, player: Entity) -> Option<Results> {
        let (running, ..) = self.players.get(player).ok()?;
        Some(self.marks.get(player).ok()?.results(&running.0.project))
    }

    /// The viewer's progress. Nothing until the player is ready.
    pub fn save(&self, player: Entity) -> Option<Save> {
        self.snapshot.save(player)
    }
}
