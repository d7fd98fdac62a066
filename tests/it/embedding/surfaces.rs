//! Players on sprites and meshes, in a host that draws but whose window is never opened.

use std::fs;

use bevy::{
    audio::AudioPlugin,
    core_pipeline::tonemapping::Tonemapping,
    input::touch::TouchPhase,
    log::LogPlugin,
    prelude::*,
    render::{
        gpu_readback::{Readback, ReadbackComplete},
        pipelined_rendering::PipelinedRenderingPlugin,
    },
    window::{PrimaryWindow, WindowEvent},
    winit::WinitPlugin,
};
use image::RgbaImage;
use kinomat::{ObjectAnchor, RestOffScreen, Status, VideoSurface, VideoTexture, json, prelude::*};

use super::Host;
use crate::support::frame_number;

/// The clip's red box as an object, a green overlay, and a count of clicks.
const SCENE: &str = r##"
    variables: {"clicks": 0, "cues": []},
    objects: [(id: "box", track: [(at: 0, rect: (0, 80, 40, 40)), (at: "69f", rect: (276, 80, 40, 40)), (at: "70f")])],
    layers: [(id: "ui", overlays: [
        (id: "green", place: Rect(240, 140, 80, 40), content: Panel((fill: "#00ff00", radius: 0), [])),
    ])],
    rules: [(on: "object:click", then: [Add("clicks", 1)])],
"##;

#[derive(Resource)]
struct Pixels(Vec<u8>);

impl Host {
    fn drawing(scene: &str) -> Self {
        Self::with(scene, |app, assets| {
            let plugins = (DefaultPlugins.set(assets).disable::<WinitPlugin>())
                .disable::<LogPlugin>()
                .disable::<AudioPlugin>()
                .disable::<PipelinedRenderingPlugin>();
            app.add_plugins((plugins, KinomatPlugins));
        })
        .finished()
    }

    fn finished(mut self) -> Self {
        self.app.finish();
        self.app.cleanup();
        self
    }

    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.app.world_mut().spawn(bundle).id()
    }

    fn get<C: Component>(&self, entity: Entity) -> &C {
        self.app.world().get(entity).unwrap()
    }

    fn settle(&mut self) {
        (0..4).for_each(|_| self.app.update());
    }

    fn tap(&mut self, position: Vec2) {
        let world = self.app.world_mut();
        let mut windows = world.query_filtered::<Entity, With<PrimaryWindow>>();
        let window = windows.single(world).unwrap();
        for phase in [TouchPhase::Started, TouchPhase::Ended] {
            let touch = TouchInput {
                phase,
                position,
                window,
                force: None,
                id: 1,
            };
            self.app.world_mut().write_message(WindowEvent::from(touch));
            self.settle();
        }
    }

    /// Where the last object was clicked, in the picture.
    fn last_click(&self) -> Vec2 {
        let data = &self.heard("object:click").last().unwrap().data;
        Vec2::from(["x", "y"].map(|it| data[it].as_f64().unwrap() as f32))
    }

    /// Waits until a player's texture of 320x180 shows a frame, with the overlay.
    fn see(&mut self, player: Entity, frame: u32) {
        self.see_with(player, frame, |_| true);
    }

    fn see_with(&mut self, player: Entity, frame: u32, has_rest: impl Fn(&RgbaImage) -> bool) {
        let image = self.get::<VideoTexture>(player).image();
        let keep = |done: On<ReadbackComplete>, mut commands: Commands| {
            commands.insert_resource(Pixels(done.data.clone()));
        };
        let world = self.app.world_mut();
        let reader = world.spawn(Readback::texture(image)).observe(keep).id();
        self.update_until(|host| {
            let pixels = host.app.world_mut().remove_resource::<Pixels>();
            (pixels.and_then(|it| RgbaImage::from_raw(320, 180, it.0))).is_some_and(|it| {
                frame_number(&it) == frame && it[(280, 160)].0 == [0, 255, 0, 255] && has_rest(&it)
            })
        });
        self.app.world_mut().despawn(reader);
    }
}

fn at_frame_20() -> VideoPlayer {
    super::stepped("scene.ron").starting_at(0.8).paused()
}

#[test]
fn a_sprite_shows_its_player_and_takes_clicks_however_it_is_placed() {
    let mut host = Host::drawing(SCENE);
    host.spawn(Camera2d);
    let sprite = Sprite {
        flip_x: true,
        ..Sprite::sized(vec2(640.0, 360.0))
    };
    let player = host.start((at_frame_20(), sprite, Transform::from_xyz(100.0, 50.0, 0.0)));
    let anchor = host.spawn((
        ObjectAnchor::new("box"),
        Transform::default(),
        ChildOf(player),
    ));
    host.settle();
    host.see(player, 20);
    let mut cameras = host.app.world_mut().query::<&Camera2d>();
    assert_eq!(cameras.iter(host.app.world()).count(), 1);

    // The box's centre is (100, 100) in the picture.
    assert_eq!(
        host.get::<Transform>(anchor).translation,
        vec3(120.0, -20.0, 0.0)
    );
    host.tap(vec2(640.0 + 220.0, 360.0 - 30.0));
    assert!(host.last_click().abs_diff_eq(vec2(100.0, 100.0), 0.1));
    host.tap(vec2(640.0 - 20.0, 360.0 - 30.0));
    assert_eq!(host.variable(player, "clicks"), 1);

    let cover = Node {
        width: percent(100),
        height: percent(100),
        ..default()
    };
    host.spawn(cover);
    host.settle();
    host.tap(vec2(640.0 + 220.0, 360.0 - 30.0));
    assert_eq!(
        host.variable(player, "clicks"),
        1,
        "the host's UI lies over it"
    );

    host.send(player, Action::Seek(3.0.into()));
    host.see(player, 75);
    assert_eq!(host.get::<Visibility>(anchor), Visibility::Hidden);
}

#[test]
fn subtitles_are_drawn_in_the_texture_while_their_cue_lasts() {
    let mut host = Host::drawing(SCENE);
    let cue = "1\n00:00:00,500 --> 00:00:01,000\n<font color=\"#ffff00\">Mind the box</font>\n";
    host.folder.write("words.srt", cue);
    let texture = VideoTexture::new(&mut host.app.world_mut().resource_mut(), uvec2(320, 180));
    let player = host.start((at_frame_20().with_subtitles("words.srt"), texture));
    let letters = |picture: &RgbaImage| {
        let is_yellow = |[r, g, b, _]: [u8; 4]| r > 150 && g > 150 && b < 80;
        let pixels = picture.enumerate_pixels().filter(|it| is_yellow(it.2.0));
        Vec::from_iter(pixels.map(|(x, y, _)| uvec2(x, y)))
    };
    let bottom_middle = URect::new(100, 130, 220, 180);
    host.see_with(player, 20, |picture| {
        let letters = letters(picture);
        letters.len() > 20 && letters.iter().all(|&it| bottom_middle.contains(it))
    });

    host.send(player, Action::Seek(1.0.into()));
    host.see_with(player, 25, |picture| letters(picture).is_empty());
}

#[test]
fn clicks_on_a_mesh_go_through_its_uvs_unless_something_is_in_the_way() {
    let mut host = Host::drawing(SCENE);
    let view = Transform::from_xyz(2.0, 1.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y);
    let camera = host.spawn((Camera3d::default(), Tonemapping::None, view));
    let world = host.app.world_mut();
    let texture = VideoTexture::new(&mut world.resource_mut(), uvec2(320, 180));
    let material = MeshMaterial3d::<StandardMaterial>(world.add_asset(texture.image()));
    let [glass, ball] = [
        Mesh::from(Rectangle::new(3.2, 1.8)),
        Sphere::new(0.3).into(),
    ]
    .map(|it| Mesh3d(world.add_asset(it)));
    let player = host.start((at_frame_20(), texture));
    let surface = host.spawn((VideoSurface::of(player), glass, material));
    let anchor = host.spawn((
        ObjectAnchor::new("box"),
        Transform::default(),
        ChildOf(surface),
    ));
    host.see(player, 20);

    let centre = vec3(-0.6, -0.1, 0.0);
    assert!(
        host.get::<Transform>(anchor)
            .translation
            .abs_diff_eq(centre, 1e-4)
    );
    let on_screen = host
        .get::<Camera>(camera)
        .world_to_viewport(&view.into(), centre)
        .unwrap();
    host.tap(on_screen);
    assert!(host.last_click().abs_diff_eq(vec2(100.0, 100.0), 0.1));

    host.spawn((
        ball,
        Transform::from_translation(centre.midpoint(view.translation)),
    ));
    host.settle();
    host.tap(on_screen);
    assert_eq!(host.variable(player, "clicks"), 1);
}

#[test]
fn a_node_of_the_hosts_follows_an_object_through_a_reload() {
    let mut host = Host::drawing(SCENE);
    host.spawn(Camera2d);
    let node = Node {
        width: px(640),
        height: px(460),
        ..default()
    };
    let player = host.start((at_frame_20(), node));
    let anchor = host.spawn((ObjectAnchor::new("box"), Node::default(), ChildOf(player)));
    let place = |host: &Host| {
        let node = host.get::<Node>(anchor);
        [node.left, node.top, node.width, node.height]
    };
    host.settle();
    assert_eq!(place(&host), [160, 210, 80, 80].map(px));

    host.folder
        .scene(&SCENE.replace("80, 40, 40", "30, 40, 40"));
    host.send(player, Action::Reload);
    host.update_until(|host| place(host) == [160, 110, 80, 80].map(px));
    assert_eq!(host.get::<Visibility>(anchor), Visibility::Inherited);
}

#[test]
fn off_screen_cues_go_on_without_pictures_and_the_right_one_comes_back() {
    let cue = r#"rules: [(at: "55f", then: [Emit("cue")]), "#;
    let mut host = Host::drawing(&SCENE.replace("rules: [", cue));
    host.spawn(Camera2d);
    let player = VideoPlayer::new("scene.ron").with_clock(Clock::Virtual);
    let far_away = Transform::from_xyz(5000.0, 0.0, 0.0);
    let player = host.start((player, Sprite::default(), far_away, RestOffScreen));
    host.pass(20);
    for frame in 1..=80 {
        host.pass(40);
        host.update_until(|host| host.playback(player).frame() == frame);
    }
    assert_eq!(host.heard("custom:cue")[0].frame, 55);
    let last_picture = host.heard("playback:frame").last().unwrap().frame;
    assert!(last_picture < 55, "frame {last_picture} was decoded");
    assert_eq!(host.playback(player).frames_dropped(), 0);

    host.app
        .world_mut()
        .entity_mut(player)
        .insert(Transform::IDENTITY);
    host.see(player, 80);
    host.pass(40);
    host.see(player, 81);
}

#[test]
fn players_keep_apart_and_leave_nothing_behind() {
    let mut host = Host::drawing(SCENE);
    host.spawn(Camera2d);
    let clip = host.folder.path("clip.mp4");
    let census = |host: &mut Host| {
        let world = host.app.world_mut();
        let handles = fs::read_dir("/proc/self/fd").unwrap();
        let files = handles.filter_map(|it| it.ok()?.path().read_link().ok());
        [
            world.query::<()>().iter(world).count(),
            world.resource::<Assets<Image>>().len(),
            files.filter(|it| *it == clip).count(),
        ]
    };
    let round = |host: &mut Host| {
        let players = [10, 20, 30].map(|frame| {
            let player = at_frame_20().starting_at(f64::from(frame) / 25.0);
            (host.start((player, Sprite::default())), frame)
        });
        host.send(players[1].0, Action::Set("clicks".into(), json!(7)));
        for (player, frame) in players {
            host.see(player, frame);
            assert_eq!(
                host.variable(player, "clicks"),
                if frame == 20 { 7 } else { 0 }
            );
            assert_eq!(host.playback(player).status(), Status::Paused);
        }
        assert!(census(host)[2] >= 3, "each decoder has the file open");
        for (player, _) in players {
            host.app.world_mut().despawn(player);
        }
        host.update_until(|host| census(host)[2] == 0);
        host.settle();
    };
    // Bevy makes some entities of its own on first use.
    round(&mut host);
    let before = census(&mut host);
    round(&mut host);
    assert_eq!(census(&mut host), before);
    assert!(before[1] < 9, "{} images are left", before[1]);
}

#[test]
fn a_pause_on_a_frame_that_was_not_decoded_fetches_it() {
    let cue = r#"rules: [(at: "60f", then: [Pause]), "#;
    let mut host = Host::drawing(&SCENE.replace("rules: [", cue));
    host.spawn(Camera2d);
    let player = VideoPlayer::new("scene.ron").with_clock(Clock::Virtual);
    let player = host.start((player, Sprite::default(), Visibility::Hidden, RestOffScreen));
    host.update_until(|host| {
        host.pass(40);
        host.playback(player).status() == Status::Paused
    });
    host.see(player, 60);
}
