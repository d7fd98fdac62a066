//! The Rust API, in a host's app without a window.

mod clocks;
mod host;
mod lifecycle;
mod scale;
mod sound;
mod surfaces;

use std::{
    thread,
    time::{Duration, Instant},
};

use bevy::{ecs::system::SystemState, prelude::*, time::TimeUpdateStrategy};
use kinomat::{Status, Value, prelude::*};

use crate::support::{Clip, Folder};

#[derive(Resource, Default)]
struct Heard(Vec<PlayerEvent>);

/// An app whose asset folder holds the plain clip, and whose time only moves when it is told to.
struct Host {
    app: App,
    folder: Folder,
}

impl Host {
    fn new(scene: &str) -> Self {
        Self::with(scene, |app, assets| {
            app.add_plugins((MinimalPlugins, assets, KinomatPlugins));
        })
    }

    fn with(scene: &str, add_plugins: impl FnOnce(&mut App, AssetPlugin)) -> Self {
        let folder = Folder::new();
        Clip::PLAIN.write(&folder, "clip.mp4");
        folder.scene(scene);
        let assets = AssetPlugin {
            file_path: folder.path("").display().to_string(),
            watch_for_changes_override: Some(false),
            ..default()
        };
        let mut app = App::new();
        add_plugins(&mut app, assets);
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO))
            .init_resource::<Heard>()
            .add_systems(
                Last,
                |mut events: MessageReader<PlayerEvent>, mut heard: ResMut<Heard>| {
                    heard.0.extend(events.read().cloned());
                },
            );
        app.world_mut()
            .resource_mut::<Time<Virtual>>()
            .set_max_delta(Duration::MAX);
        Self { app, folder }
    }

    /// Spawns a player and waits for its first frame, or its failure.
    fn start(&mut self, player: impl Bundle) -> Entity {
        let player = self.app.world_mut().spawn(player).id();
        self.load(player);
        player
    }

    fn load(&mut self, player: Entity) {
        self.update_until(|host| host.playback(player).status() != Status::Loading);
    }

    #[track_caller]
    fn update_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        self.app.update();
        while !is_done(self) {
            assert!(Instant::now() < deadline, "it never happened");
            thread::sleep(Duration::from_millis(1));
            self.app.update();
        }
    }

    /// One update that comes this much later than the last.
    fn pass(&mut self, millis: u64) {
        self.app
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(
                millis,
            )));
        self.app.update();
        self.app
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    }

    /// Sends an action and updates once.
    fn send(&mut self, player: Entity, action: impl EntityCommand<Out = ()>) {
        self.app.world_mut().commands().entity(player).queue(action);
        self.app.world_mut().flush();
        self.app.update();
    }

    fn playback(&self, player: Entity) -> &Playback {
        self.app.world().get(player).unwrap()
    }

    fn read<T>(&mut self, read: impl FnOnce(Players) -> T) -> T {
        let mut state = SystemState::<Players>::new(self.app.world_mut());
        read(state.get(self.app.world()).unwrap())
    }

    fn variable(&mut self, player: Entity, id: &str) -> Value {
        self.read(|players| players.variable(player, id).unwrap().clone())
    }

    fn heard(&self, prefix: &str) -> Vec<&PlayerEvent> {
        self.app
            .world()
            .resource::<Heard>()
            .0
            .iter()
            .filter(|event| event.name.starts_with(prefix))
            .collect()
    }
}

fn stepped(source: &str) -> VideoPlayer {
    VideoPlayer::new(source).with_clock(Clock::Stepped)
}
