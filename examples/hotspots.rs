//! A game makes hotspots from its own data while a plain video plays, and removes those that are
//! hit.

use bevy::prelude::*;
use kinomat::{VideoFrame, parts::*, prelude::*};

const FILM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo/film.mp4");

/// The game's own idea of a thing to catch. Its entity is also the tracked object.
#[derive(Component)]
struct Firefly {
    /// Where across the picture it rises, from 0 to 1.
    across: f32,
    frames_flown: u16,
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, start)
        .add_systems(VideoFrame, (release_fireflies, fly).chain())
        .run();
}

fn start(mut commands: Commands) -> Result {
    commands.spawn(Camera2d);
    let whole_window = Node {
        width: percent(100),
        height: percent(100),
        ..default()
    };
    let player = commands
        .spawn((VideoPlayer::from_file(FILM).looping(), whole_window))
        .observe(catch)
        .id();

    // One overlay and one rule serve every member of the group, whenever it is spawned.
    let glow = r##"(id: "glow", place: Group("fireflies", Over), enter: Pop(0.3),
        content: Text("{{object.data.worth}}",
            (fill: "#ffd84b", color: "#000000", radius: 40, align: Center)))"##;
    let score = r#"(id: "score", place: Anchor(TopLeft),
        content: Text("Caught: {{vars.score}}", (size: 44)))"#;
    let count = r#"(on: "object:click", target: "fireflies",
        then: [Script("vars.score += object.data.worth")])"#;
    commands.spawn((PartOf(player), Variable::new("score", 0)));
    commands.spawn((PartOf(player), Overlay::from_ron(glow)?));
    commands.spawn((PartOf(player), Overlay::from_ron(score)?));
    commands.spawn((PartOf(player), Rule::from_ron(count)?));
    Ok(())
}

fn release_fireflies(
    player: Single<(Entity, &Playback)>,
    mut released: Local<u16>,
    mut commands: Commands,
) {
    let (player, playback) = *player;
    if playback.frame().is_multiple_of(20) {
        *released = released.wrapping_add(1);
        let object = TrackedObject::new(format!("firefly-{}", *released))
            .with_group("fireflies")
            .with_data("worth", 1 + *released % 3);
        // The golden ratio spreads them evenly, in an order that looks random.
        let across = (f32::from(*released) * 0.618).fract();
        commands.spawn((
            PartOf(player),
            object,
            Firefly {
                across,
                frames_flown: 0,
            },
        ));
    }
}

/// Runs for each frame of the video, so the fireflies stop when it pauses.
fn fly(
    playback: Single<&Playback>,
    mut fireflies: Query<(Entity, &mut Firefly)>,
    mut commands: Commands,
) {
    for (entity, mut firefly) in &mut fireflies {
        firefly.frames_flown += 1;
        let height = f32::from(firefly.frames_flown) / 120.0;
        if height > 1.0 {
            commands.entity(entity).despawn();
            continue;
        }
        let place = Vec2::new(
            0.1 + 0.8 * firefly.across + 0.03 * (height * 12.0).sin(),
            1.0 - height,
        );
        let rect = Rect::from_center_size(place * playback.size().as_vec2(), Vec2::splat(64.0));
        commands.entity(entity).insert(Track::fixed(rect));
    }
}

fn catch(
    click: On<ObjectClicked>,
    fireflies: Query<(Entity, &TrackedObject), With<Firefly>>,
    mut commands: Commands,
) {
    if let Some((entity, _)) = fireflies.iter().find(|(_, it)| it.id() == click.id) {
        commands.entity(entity).despawn();
    }
}
