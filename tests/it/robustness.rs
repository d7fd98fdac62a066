//! Whatever is done to it, for however long, it neither crashes nor loses anything.

mod actions;
mod interruptions;
mod limits;
mod names;
mod pairs;
mod seeking;
mod sequences;
mod soak;

use std::{env, fs, ops::Range, sync::LazyLock};

use bevy::{ecs::system::SystemState, prelude::*};
use kinomat::prelude::*;

use crate::support::{Clip, Folder};

/// The seeds of a property test: a few, or as many as `KINOMAT_SEEDS` says, such as `0..1000`.
fn seeds(few: u64) -> Range<u64> {
    env::var("KINOMAT_SEEDS").map_or(0..few, |text| {
        let (first, end) = text.split_once("..").expect("write KINOMAT_SEEDS=0..1000");
        first.parse().unwrap()..end.parse().unwrap()
    })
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
    use std::time::{Duration, Instant};

    let deadline = Instant::now() + Duration::from_secs(90);
    loop {
        app.update();
        let playback = playback(app, player);
        let is_seeking = playback.is_seeking() && playback.error().is_none();
        if playback.status() != kinomat::Status::Loading && !is_seeking {
            return;
        }
        assert!(Instant::now() < deadline, "it never settles");
        std::thread::sleep(Duration::from_millis(1));
    }
}
