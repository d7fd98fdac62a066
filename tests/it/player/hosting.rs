//! The controls, playlists and sources in a host's app, whose window is never opened.

use std::{
    io,
    sync::{Arc, Mutex},
};

use bevy::{
    a11y::AccessibilityNode,
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
        touch::TouchPhase,
    },
    log::LogPlugin,
    prelude::*,
    render::pipelined_rendering::PipelinedRenderingPlugin,
    window::{PrimaryWindow, WindowEvent, WindowLevel, WindowMode},
    winit::WinitPlugin,
};
use kinomat::{
    Control, HostControl, KeyBindings, Language, Placement, PlayerControls, Playlist, PlaylistMode,
    Preferences, Slot, Status, Storage, ViewMode, bevy_egui::EguiPlugin, json, prelude::*,
};

use super::{clips, minute};
use crate::support::{Folder, eventually};

#[derive(Resource, Default)]
struct Heard(Vec<String>);

struct Host {
    app: App,
    player: Entity,
    window: Entity,
}

impl Host {
    /// A player that fills 1280x720.
    fn new(player: VideoPlayer, more: impl Bundle) -> Self {
        let plugins = (DefaultPlugins.build().disable::<WinitPlugin>())
            .disable::<LogPlugin>()
            .disable::<bevy::audio::AudioPlugin>()
            .disable::<bevy::pbr::PbrPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        let mut app = App::new();
        let hear = |mut events: MessageReader<PlayerEvent>, mut heard: ResMut<Heard>| {
            heard.0.extend(events.read().map(|it| it.name.to_string()));
        };
        app.add_plugins((plugins, EguiPlugin::default(), KinomatPlugins))
            .init_resource::<Heard>()
            .add_systems(Last, hear);
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        world.spawn(Camera2d);
        let node = Node {
            width: percent(100),
            height: percent(100),
            ..default()
        };
        let player = world
            .spawn((player.with_clock(Clock::Stepped).paused(), node, more))
            .id();
        let window = world
            .query_filtered::<Entity, With<PrimaryWindow>>()
            .single(world)
            .unwrap();
        let mut host = Self {
            app,
            player,
            window,
        };
        host.settle();
        host
    }

    fn settle(&mut self) {
        (0..4).for_each(|_| self.app.update());
        eventually("the source", || {
            self.app.update();
            (self.playback().status() != Status::Loading).then_some(())
        });
        (0..4).for_each(|_| self.app.update());
    }

    fn get<C: Component>(&self) -> &C {
        self.app.world().get(self.player).unwrap()
    }

    fn playback(&self) -> &Playback {
        self.get()
    }

    fn window(&self) -> &Window {
        self.app.world().get(self.window).unwrap()
    }

    fn has_heard(&self, event: &str) -> bool {
        self.app
            .world()
            .resource::<Heard>()
            .0
            .iter()
            .any(|it| it == event)
    }

    fn input(&mut self, event: impl Message + Clone + Into<WindowEvent>) {
        self.app.world_mut().write_message(event.clone());
        self.app.world_mut().write_message(event.into());
        (0..2).for_each(|_| self.app.update());
    }

    fn send(&mut self, action: Action) {
        action.apply(self.app.world_mut().entity_mut(self.player));
        self.settle();
    }

    fn tap(&mut self, x: f32, y: f32) {
        for phase in [TouchPhase::Started, TouchPhase::Ended] {
            self.input(TouchInput {
                phase,
                position: vec2(x, y),
                window: self.window,
                force: None,
                id: 1,
            });
        }
        self.settle();
    }

    fn press(&mut self, letter: &str) {
        self.input(KeyboardInput {
            key_code: KeyCode::KeyA,
            logical_key: Key::Character(letter.into()),
            state: ButtonState::Pressed,
            text: None,
            repeat: false,
            window: self.window,
        });
    }
}

fn name(folder: &Folder, file: &str) -> String {
    folder.path(file).to_str().unwrap().into()
}

fn unstored(mut controls: PlayerControls) -> PlayerControls {
    controls.storage = None;
    controls
}

#[test]
fn the_hosts_buttons_menu_items_and_slots_take_a_finger() {
    let folder = minute();
    let emit = |name: &str| Action::Emit(name.into(), json!(null));
    let mut controls = unstored(PlayerControls::default().with_only([Control::SkipForward]));
    controls.seek_step = 4.0;
    controls.extras = vec![
        HostControl::new(Placement::Bar, "Like", emit("button")).with_icon('\u{e2a8}'),
        HostControl::new(Placement::Menu, "Share", emit("item")),
    ];
    controls.slots.push(Slot::new(Placement::Bar, move |slot| {
        if slot.ui.button("A slot of the host's").clicked() {
            slot.send(emit("slot"));
        }
    }));
    let mut host = Host::new(name(&folder, "clip.mp4").into(), controls);
    // With the others left out, the skip button comes first.
    host.tap(28.0, 696.0);
    assert_eq!(host.playback().time().as_secs_f64(), 4.0);
    host.tap(1212.0, 696.0);
    host.tap(1160.0, 696.0);
    host.tap(1252.0, 696.0);
    host.tap(1200.0, 633.0);
    for event in ["custom:button", "custom:slot", "custom:item"] {
        assert!(host.has_heard(event), "{event}");
    }
    host.tap(600.0, 300.0);
    assert_eq!(host.playback().status(), Status::Paused);
}

#[test]
fn keys_can_be_rebound_or_turned_off_and_follow_the_settings() {
    let folder = minute();
    let mut controls = unstored(PlayerControls::default());
    (controls.seek_step, controls.speeds) = (2.0, vec![1.0, 3.0]);
    controls.keys.bind("x", Action::Mute).unwrap();
    controls.keys.unbind("K").unwrap();
    assert!(controls.keys.bind("Spcae", Action::Play).is_err());
    let mut host = Host::new(name(&folder, "clip.mp4").into(), controls);
    ["x", "k", "l", ">", "q"]
        .into_iter()
        .for_each(|key| host.press(key));
    let playback = host.playback();
    assert!(playback.is_muted() && playback.status() == Status::Paused);
    assert_eq!((playback.time().as_secs_f64(), playback.rate()), (2.0, 3.0));
    assert_eq!(host.app.should_exit(), None);

    host.app
        .world_mut()
        .get_mut::<PlayerControls>(host.player)
        .unwrap()
        .keys = KeyBindings::none();
    host.press("m");
    assert!(host.playback().is_muted());
}

#[test]
fn the_window_is_only_changed_for_controls_that_own_it() {
    let folder = minute();
    let mut host = Host::new(
        name(&folder, "clip.mp4").into(),
        unstored(PlayerControls::default()),
    );
    host.press("f");
    assert!(host.playback().is_in(ViewMode::Fullscreen) && host.has_heard("player:fullscreen"));
    assert_eq!(host.window().mode, WindowMode::Windowed);

    host.app
        .world_mut()
        .entity_mut(host.player)
        .insert(unstored(PlayerControls::for_window()));
    host.settle();
    assert_ne!(host.window().mode, WindowMode::Windowed);
    host.press("p");
    eventually("a window without borders", || {
        host.app.update();
        (!host.window().decorations).then_some(())
    });
    let window = host.window();
    assert_eq!(
        (window.mode, window.window_level),
        (WindowMode::Windowed, WindowLevel::AlwaysOnTop)
    );
}

#[test]
fn dropped_files_become_the_playlist() {
    let folder = clips(&["a.mp4", "b#%.mp4"]);
    let mut host = Host::new(
        VideoPlayer::default(),
        unstored(PlayerControls::for_window()),
    );
    assert_eq!(host.playback().status(), Status::Empty);
    for files in [&["missing.mp4"][..], &["b#%.mp4", "a.mp4"]] {
        for file in files {
            let (window, path_buf) = (host.window, folder.path(file));
            host.app
                .world_mut()
                .write_message(FileDragAndDrop::DroppedFile { window, path_buf });
        }
        host.settle();
        assert_eq!(host.playback().error().is_some(), files.len() == 1);
    }
    let playlist = host.get::<Playlist>();
    assert_eq!(
        Vec::from_iter((0..).map_while(|it| playlist.title(it))),
        ["b#%.mp4", "a.mp4"]
    );
    assert!(host.has_heard("playback:play"));
}

#[derive(Default)]
struct Shelf(Mutex<Option<String>>);

impl Storage for Shelf {
    fn load(&self) -> io::Result<Option<String>> {
        Ok(self.0.lock().unwrap().clone())
    }

    fn store(&self, text: &str) -> io::Result<()> {
        *self.0.lock().unwrap() = Some(text.into());
        Ok(())
    }
}

#[test]
fn a_hosts_storage_is_read_and_nothing_in_it_is_lost() {
    let folder = minute();
    let stored_after = |before: &str, limit_storage: bool, check: fn(&Host)| {
        let shelf = Arc::new(Shelf(Mutex::new(Some(before.into()))));
        let (mut controls, mut preferences) = (PlayerControls::default(), Preferences::default());
        controls.storage = Some(shelf.clone());
        preferences.limit_storage = limit_storage;
        let player = VideoPlayer::new(name(&folder, "clip.mp4")).with_rate(2.0);
        let mut host = Host::new(player, (controls, preferences));
        check(&host);
        host.press("m");
        host.app.world_mut().despawn(host.player);
        shelf.load().unwrap().unwrap()
    };
    let usual = r#"{"volume": 0.5, "rate": 0.5, "language": "ja"}"#;
    let is_restored = |host: &Host| {
        assert_eq!(
            (host.playback().volume(), host.playback().rate()),
            (0.5, 2.0)
        );
        assert_eq!(
            host.get::<PlayerControls>().language,
            Some(Language::Japanese)
        );
    };
    assert!(stored_after(usual, false, is_restored).contains(r#""muted": true"#));
    assert_eq!(stored_after(usual, true, is_restored), usual);
    let is_default = |host: &Host| assert_eq!(host.playback().volume(), 1.0);
    let newer = r#"{"version": 2, "volume": 0.5}"#;
    assert_eq!(stored_after(newer, false, is_default), newer);
    assert!(stored_after("{half a fi", false, is_default).contains("{half a fi"));
}

#[test]
fn items_keep_their_own_settings_and_actions_wait_for_the_item_that_they_follow() {
    let folder = clips(&["a.mp4", "b.mp4"]);
    let items = [
        VideoPlayer::new(name(&folder, "a.mp4"))
            .starting_at(0.2)
            .with_title("First"),
        VideoPlayer::from_sources([
            ("Gone", name(&folder, "gone.mp4")),
            ("Here", name(&folder, "b.mp4")),
        ]),
    ];
    let list = VideoPlayer::playlist(items)
        .with_playlist_mode(PlaylistMode::Manual)
        .muted();
    let mut host = Host::new(list, ());
    assert_eq!(host.playback().frame(), 5);
    assert_eq!(host.get::<Playlist>().title(0).unwrap(), "First");

    Action::PlaylistNext.apply(host.app.world_mut().entity_mut(host.player));
    host.send(Action::Seek(0.32.into()));
    let playback = host.playback();
    assert_eq!(
        (host.get::<Playlist>().current(), playback.frame()),
        (Some(1), 8)
    );
    assert_eq!(
        (playback.sources().len(), playback.selected_source()),
        (2, Some(1))
    );
    assert!(playback.is_muted() && host.has_heard("source:fallback"));

    host.send(Action::PlaylistClear);
    assert_eq!(host.playback().status(), Status::Empty);
    host.send(Action::PlaylistAdd(name(&folder, "a.mp4"), None));
    assert_eq!(host.playback().duration().as_secs_f64(), 0.4);
}

#[test]
fn the_controls_have_accessible_names_for_as_long_as_their_player_lives() {
    let folder = minute();
    let mut host = Host::new(name(&folder, "clip.mp4").into(), unstored(default()));
    let names = |host: &mut Host| {
        let world = host.app.world_mut();
        let mut nodes = world.query::<&AccessibilityNode>();
        Vec::from_iter(
            nodes
                .iter(world)
                .filter_map(|it| Some(it.label()?.to_owned())),
        )
    };
    eventually("the names", || {
        host.app.update();
        let names = names(&mut host);
        ["Play", "Mute"]
            .iter()
            .all(|it| names.iter().any(|name| name == it))
            .then_some(())
    });
    host.app.world_mut().despawn(host.player);
    assert_eq!(names(&mut host), [""; 0]);
}

#[test]
fn a_finger_drags_a_tall_dialog_to_its_last_button() {
    let folder = minute();
    let rows = r#"Button("Row", (id: "row")),"#.repeat(20);
    folder.scene(&format!(
        r#"dialogs: [(id: "d", content: Panel((), [{rows} Button("Last", (answer: true))]))],
        rules: [(at: 0, then: [ShowDialog("d")])]"#
    ));
    let mut host = Host::new(name(&folder, "scene.ron").into(), ());
    for (phase, y) in [
        (TouchPhase::Started, 710.0),
        (TouchPhase::Moved, 400.0),
        (TouchPhase::Moved, 5.0),
        (TouchPhase::Ended, 5.0),
    ] {
        host.input(TouchInput {
            phase,
            position: vec2(640.0, y),
            window: host.window,
            force: None,
            id: 1,
        });
    }
    assert!(host.has_heard("dialog:show") && !host.has_heard("overlay:click"));
    host.tap(640.0, 580.0);
    assert!(host.has_heard("dialog:hide"));
}
