//! Tests a project without a window, a GPU or a sound card: `cargo test --example headless`.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use kinomat::{Status, prelude::*};

/// Plays the demo to its end, one frame an update, and returns the scene that it ends in.
fn ending_after(action: Action) -> Option<String> {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let world = app.world_mut();
    let player = VideoPlayer::new("demo/demo.ron").with_clock(Clock::Stepped);
    let player = world.commands().spawn(player).queue(action).id();
    world.flush();

    let status = |app: &App| app.world().get::<Playback>(player).map(Playback::status);
    while !matches!(status(&app), Some(Status::Ended | Status::Failed)) {
        app.update();
    }
    let scene = move |players: Players| players.scene(player).map(String::from);
    app.world_mut().run_system_once(scene).ok()?
}

fn main() {
    println!("{:?}", ending_after(Action::GoTo("fork".into())));
}

#[test]
fn a_viewer_who_does_not_choose_goes_down_the_river() {
    assert_eq!(
        ending_after(Action::GoTo("fork".into())).as_deref(),
        Some("river")
    );
}
