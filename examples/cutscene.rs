//! Plays a cutscene and returns to the game when it ends or Escape skips it.
//! The game's own sound goes through `bevy_audio`, beside the player's.

use std::time::Duration;

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use kinomat::{events::Ended, prelude::*};

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Mode {
    #[default]
    Cutscene,
    Game,
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .init_state::<Mode>()
        .add_systems(Startup, |mut commands: Commands| {
            commands.spawn(Camera2d);
        })
        .add_systems(OnEnter(Mode::Cutscene), start_cutscene)
        .add_systems(OnEnter(Mode::Game), start_game)
        .add_systems(
            Update,
            (
                enter(Mode::Game).run_if(input_just_pressed(KeyCode::Escape)),
                enter(Mode::Cutscene).run_if(input_just_pressed(KeyCode::Space)),
            ),
        )
        .run();
}

fn enter(mode: Mode) -> impl Fn(ResMut<NextState<Mode>>) {
    move |mut next| next.set(mode.clone())
}

fn start_cutscene(mut commands: Commands) {
    commands
        .spawn((
            VideoPlayer::new("demo/film.mp4").with_range(28.0, 36.0),
            Node {
                width: percent(100),
                height: percent(100),
                ..default()
            },
            DespawnOnExit(Mode::Cutscene),
        ))
        .observe(|_: On<Ended>, mut next: ResMut<NextState<Mode>>| next.set(Mode::Game));
}

fn start_game(mut commands: Commands, mut pitches: ResMut<Assets<Pitch>>) {
    commands.spawn((
        Text2d::new("Back in the game. Space plays the cutscene again."),
        AudioPlayer(pitches.add(Pitch::new(660.0, Duration::from_millis(300)))),
        DespawnOnExit(Mode::Game),
    ));
}
