//! A play button and a seek bar in `bevy_ui`, without egui.

use bevy::prelude::*;
use kinomat::{Status, prelude::*};

#[derive(Component)]
struct Label;

#[derive(Component)]
struct Progress;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, spawn)
        .add_systems(Update, show_state.after(KinomatSystems::React))
        .run();
}

fn spawn(mut commands: Commands) {
    commands.spawn(Camera2d);
    let picture = Node {
        width: percent(100),
        height: percent(90),
        ..default()
    };
    let player = commands
        .spawn((VideoPlayer::new("demo/demo.ron"), picture))
        .id();
    let strip = |left, width| Node {
        position_type: PositionType::Absolute,
        left: percent(left),
        width: percent(width),
        bottom: percent(3),
        height: percent(4),
        ..default()
    };
    commands
        .spawn((Label, Text::default(), strip(2, 10)))
        .observe(move |_: On<Pointer<Click>>, mut commands: Commands| {
            commands
                .entity(player)
                .queue(Action::TogglePlay.by_viewer());
        });
    let fill = (
        Progress,
        Node::default(),
        BackgroundColor(Color::srgb(1.0, 0.7, 0.2)),
        Pickable::IGNORE,
    );
    commands
        .spawn((
            strip(12, 86),
            BackgroundColor(Color::BLACK),
            children![fill],
        ))
        .observe(move |click: On<Pointer<Click>>, mut commands: Commands| {
            // A node's hits run from -0.5 to 0.5.
            let along = click.hit.position.map_or(0.0, |it| it.x + 0.5);
            commands
                .entity(player)
                .queue(Action::SeekToFraction(along.into()).by_viewer());
        });
}

fn show_state(
    playback: Single<&Playback>,
    mut label: Single<&mut Text, With<Label>>,
    mut progress: Single<&mut Node, With<Progress>>,
) {
    let is_playing = playback.status() == Status::Playing;
    label.set_if_neq(Text::new(if is_playing { "Pause" } else { "Play" }));
    let duration = playback.duration().as_secs_f64().max(1e-3);
    progress.width = percent(100.0 * playback.time().as_secs_f64() / duration);
}
