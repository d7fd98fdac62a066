//! A television in a 3D room. Its hotspots can be clicked, and a light follows the lantern.

use bevy::{core_pipeline::tonemapping::Tonemapping, prelude::*};
use kinomat::{ObjectAnchor, RestOffScreen, VideoTexture, prelude::*};

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, (furnish, install_television))
        .run();
}

fn install_television(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let texture = VideoTexture::new(&mut images, UVec2::new(1280, 720));
    let glass = StandardMaterial {
        unlit: true,
        ..texture.image().into()
    };
    let glow = PointLight {
        color: Color::srgb(1.0, 0.6, 0.2),
        intensity: 20_000.0,
        ..default()
    };
    commands
        .spawn((
            VideoPlayer::new("demo/demo.ron").looping(),
            texture,
            RestOffScreen,
            Mesh3d(meshes.add(Rectangle::new(1.6, 0.9))),
            MeshMaterial3d(materials.add(glass)),
            Transform::from_xyz(0.0, 1.0, 0.051),
            children![(
                ObjectAnchor::new("lantern"),
                Transform::default(),
                children![(glow, Transform::from_xyz(0.0, 0.0, 0.3))],
            )],
        ))
        .observe(|click: On<ObjectClicked>| info!("clicked {}", click.id));
}

fn furnish(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (size, place, color) in [
        (vec3(1.7, 1.0, 0.1), vec3(0.0, 1.0, 0.0), Color::BLACK),
        (
            vec3(2.0, 0.5, 0.6),
            vec3(0.0, 0.25, 0.1),
            Color::srgb(0.5, 0.3, 0.2),
        ),
        (
            vec3(12.0, 6.0, 0.1),
            vec3(0.0, 3.0, -0.4),
            Color::srgb(0.5, 0.55, 0.6),
        ),
        (
            vec3(12.0, 0.1, 8.0),
            vec3(0.0, -0.05, 0.0),
            Color::srgb(0.6, 0.5, 0.4),
        ),
    ] {
        commands.spawn((
            Mesh3d(meshes.add(Cuboid::from_size(size))),
            MeshMaterial3d(materials.add(color)),
            Transform::from_translation(place),
        ));
    }
    let lamp = PointLight {
        intensity: 150_000.0,
        ..default()
    };
    commands.spawn((lamp, Transform::from_xyz(-2.0, 2.5, 2.0)));
    commands.spawn((
        Camera3d::default(),
        Tonemapping::None,
        Transform::from_xyz(1.1, 1.2, 2.0).looking_at(vec3(0.0, 0.9, 0.0), Vec3::Y),
    ));
}
