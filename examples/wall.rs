//! A wall of videos on sprites. The camera pans, and those out of view stop decoding.
//! A click gives a video the sound.

use bevy::prelude::*;
use kinomat::{RestOffScreen, prelude::*};

const TILE: Vec2 = vec2(416.0, 234.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, build_wall)
        .add_systems(Update, pan)
        .run();
}

fn build_wall(mut commands: Commands) {
    commands.spawn((Camera2d, Msaa::Off));
    for number in 0..12 {
        let cell = vec2((number / 2) as f32 - 2.5, (number % 2) as f32 - 0.5);
        commands
            .spawn((
                VideoPlayer::new("demo/film.mp4")
                    .starting_at(f64::from(number) * 3.0)
                    .looping()
                    .muted(),
                Sprite::sized(TILE),
                Transform::from_translation((cell * (TILE + 12.0)).extend(0.0)),
                RestOffScreen,
            ))
            .observe(listen);
    }
}

fn listen(
    click: On<Pointer<Click>>,
    players: Query<Entity, With<VideoPlayer>>,
    mut commands: Commands,
) {
    for player in &players {
        let is_chosen = player == click.entity;
        commands.entity(player).queue(if is_chosen {
            Action::Unmute
        } else {
            Action::Mute
        });
    }
}

fn pan(time: Res<Time>, mut camera: Single<&mut Transform, With<Camera2d>>) {
    camera.translation.x = (time.elapsed_secs() * 0.2).sin() * 1.5 * TILE.x;
}
