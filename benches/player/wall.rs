//! A host with some players in an ordinary camera, run as a process of its own.

use std::{env, process};

use bevy::{audio::AudioPlugin, pbr::PbrPlugin, prelude::*, window::PresentMode};
use kinomat::{Status, prelude::*};

use crate::rival::busy_seconds;

/// The variable that tells the process how many.
pub const PLAYERS: &str = "KINOMAT_BENCH_PLAYERS";
const WARM_UP: u32 = 60;
const UPDATES: u32 = 300;

/// Prints the milliseconds of processor time that an update takes, in which each shows a frame.
pub fn run(players: u32) {
    let window = WindowPlugin {
        primary_window: Some(Window {
            present_mode: PresentMode::AutoNoVsync,
            ..default()
        }),
        ..default()
    };
    let plugins = DefaultPlugins
        .set(window)
        .disable::<PbrPlugin>()
        .disable::<AudioPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, KinomatPlugins))
        .insert_resource(bevy::winit::WinitSettings::continuous())
        .add_systems(Last, count);
    app.world_mut().spawn((Camera2d, Msaa::Off));
    for number in 0..players {
        let player = VideoPlayer::from_file(env::current_dir().unwrap().join("small.mp4"));
        let node = Node {
            position_type: PositionType::Absolute,
            left: px(number % 4 * 320),
            top: px(number / 4 * 180),
            width: px(320),
            height: px(180),
            ..default()
        };
        app.world_mut()
            .spawn((player.with_clock(Clock::Stepped).looping(), node));
    }
    app.run();
}

fn count(
    players: Query<&Playback>,
    mut updates: Local<u32>,
    mut before: Local<f64>,
    mut exit: MessageWriter<AppExit>,
) {
    *updates += u32::from(players.iter().all(|it| it.status() == Status::Playing));
    if *updates == WARM_UP {
        *before = busy_seconds(process::id());
    } else if *updates == WARM_UP + UPDATES {
        println!(
            "{}",
            (busy_seconds(process::id()) - *before) * 1000.0 / f64::from(UPDATES)
        );
        exit.write(AppExit::Success);
    }
}
