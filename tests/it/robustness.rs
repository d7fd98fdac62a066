//! Whatever is done to it, for however long, it neither crashes nor loses anything.

mod actions;
mod interruptions;
mod limits;
mod names;
mod pairs;
mod seeking;
mod sequences;
mod soak;

use std::{
    env, fs,
    sync::LazyLock,
    thread,
    time::{Duration, Instant},
};

use bevy::{ecs::system::SystemState, prelude::*};
use kinomat::{Status, prelude::*};

use crate::support::{Clip, Folder, eventually};

/// Tries a `few` seeds, or those that `KINOMAT_SEEDS` says, such as `0..1000`.
fn for_each_seed(few: u64, test: fn(u64)) {
    let seeds = env::var("KINOMAT_SEEDS").map_or(0..few, |text| {
        let (first, end) = text.split_once("..").expect("write KINOMAT_SEEDS=0..1000");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let fails = |&seed: &u64| {
        let (name, thread) = (format!("seed {seed}"), thread::Builder::new());
        let thread = thread.name(name.clone()).spawn(move || test(seed)).unwrap();
        eventually(&name, || thread.is_finished().then_some(()));
        thread.join().is_err()
    };
    let failed = Vec::from_iter(seeds.filter(fails));
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

/// A folder with `clip.mp4`, four seconds with sound, and `other.mp4`, one second at another rate.
fn clips() -> Folder {
    const NAMES: [&str; 2] = ["clip.mp4", "other.mp4"];
    static CLIPS: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
        let folder = Folder::new();
        let clip = Clip {
            sound: Some("sine=440:r=48000"),
            encoding: "-c:v libx264 -preset veryfast -g 12 -pix_fmt yuv420p",
            ..Clip::PLAIN
        };
        clip.write(&folder, NAMES[0]);
        let other = Clip {
            frames: 10,
            rate: "10",
            ..Clip::PLAIN
        };
        other.write(&folder, NAMES[1]);
        NAMES.map(|name| fs::read(folder.path(name)).unwrap())
    });

    let folder = Folder::new();
    for (name, clip) in NAMES.iter().zip(&*CLIPS) {
        folder.write(name, clip);
    }
    folder
}

/// An app without a window, whose assets are the folder's files.
fn host(folder: &Folder) -> App {
    let assets = AssetPlugin {
        file_path: folder.path("").display().to_string(),
        watch_for_changes_override: Some(false),
        ..default()
    };
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, assets, KinomatPlugins));
    app
}

fn playback(app: &App, player: Entity) -> &Playback {
    app.world().get(player).unwrap()
}

fn send(app: &mut App, player: Entity, action: Action) {
    action.apply(app.world_mut().entity_mut(player));
}

fn read<T>(app: &mut App, read: impl FnOnce(Players) -> T) -> T {
    let mut state = SystemState::<Players>::new(app.world_mut());
    read(state.get(app.world()).unwrap())
}

/// Updates at least once, and until the player is neither loading nor seeking.
#[track_caller]
fn settle(app: &mut App, player: Entity) {
    update_until(app, player, |playback| !playback.is_seeking());
}

/// Updates at least once, and until the player has failed, or has loaded and is as it should be.
#[track_caller]
fn update_until(app: &mut App, player: Entity, is_done: impl Fn(&Playback) -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        app.update();
        let playback = playback(app, player);
        if playback.status() != Status::Loading && (is_done(playback) || playback.error().is_some())
        {
            return;
        }
        assert!(Instant::now() < deadline, "it never settles");
        thread::sleep(Duration::from_millis(1));
    }
}
