//! Plays the demo and logs each object that is clicked.

use bevy::prelude::*;
use kinomat::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, |mut commands: Commands| {
            commands.spawn(Camera2d);
            commands
                .spawn((
                    VideoPlayer::new("demo/demo.ron"),
                    Node {
                        width: percent(100),
                        height: percent(100),
                        ..default()
                    },
                ))
                .observe(|click: On<ObjectClicked>| info!("clicked {}", click.id));
        })
        .run();
}
