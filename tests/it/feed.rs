//! The feed, in a host's app.

mod ads;
mod command;
mod touch;

use std::{fs, sync::LazyLock, thread, time::Duration};

use bevy::{ecs::system::SystemState, prelude::*};
use kinomat::{Feed, FeedItem, Playlist, PlaylistMode, Status, json, prelude::*};

use crate::support::{Clip, Folder, eventually};

/// A folder with `0.mp4` to `2.mp4`, whose ten frames are numbered from 0, 100 and 200.
fn clips() -> Folder {
    static CLIPS: LazyLock<[Vec<u8>; 3]> = LazyLock::new(|| {
        let folder = Folder::new();
        [0, 100, 200].map(|first| {
            let clip = Clip {
                frames: 10,
                first,
                ..Clip::PLAIN
            };
            clip.write(&folder, "clip.mp4");
            fs::read(folder.path("clip.mp4")).unwrap()
        })
    });

    let folder = Folder::new();
    for (number, clip) in CLIPS.iter().enumerate() {
        folder.write(&format!("{number}.mp4"), clip);
    }
    folder.write("clip.mp4", &CLIPS[0]);
    folder
}

fn feed_of<'a>(folder: &Folder, names: impl IntoIterator<Item = &'a str>) -> Feed {
    let item = |name| VideoPlayer::from_file(folder.path(name)).with_clock(Clock::Stepped);
    Feed::new(names.into_iter().map(item))
}

#[derive(Resource, Default)]
struct Heard(Vec<PlayerEvent>);

struct Host {
    app: App,
    feed: Entity,
}

impl Host {
    fn headless(feed: Feed) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, KinomatPlugins));
        Self::new(app, feed)
    }

    fn new(mut app: App, feed: impl Bundle) -> Self {
        let hear = |mut events: MessageReader<PlayerEvent>, mut heard: ResMut<Heard>| {
            heard.0.extend(events.read().cloned());
        };
        app.init_resource::<Heard>().add_systems(Last, hear);
        let feed = app.world_mut().spawn(feed).id();
        Self { app, feed }
    }

    fn advance(&mut self, updates: usize) {
        (0..updates).for_each(|_| self.app.update());
    }

    #[track_caller]
    fn update_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let mut try_once = |_| {
            self.app.update();
            is_done(self) || (thread::sleep(Duration::from_micros(200)), false).1
        };
        eventually(what, || (0..200).any(&mut try_once).then_some(()));
    }

    /// Waits until all the items that are open have loaded or failed.
    #[track_caller]
    fn settle(&mut self) {
        self.update_until("the items to load", |host| {
            let items = host.items().into_iter();
            (items.map(|(_, it)| host.playback(it))).all(|it| it.status() != Status::Loading)
        });
    }

    fn send(&mut self, to: Entity, action: Action) {
        action.apply(self.app.world_mut().entity_mut(to));
        self.app.update();
    }

    /// The open items, in order.
    fn items(&mut self) -> Vec<(usize, Entity)> {
        let world = self.app.world_mut();
        let mut items = world.query::<(&FeedItem, Entity)>();
        let mut items = Vec::from_iter(items.iter(world).map(|(it, entity)| (it.index(), entity)));
        items.sort_unstable();
        items
    }

    fn current(&mut self) -> (usize, Entity) {
        let world = self.app.world_mut();
        let mut items = world.query::<(&FeedItem, Entity)>();
        let current = Vec::from_iter(items.iter(world).filter(|(it, _)| it.is_current()));
        let [(item, player)] = current[..] else {
            panic!("{current:?} are current");
        };
        let playlist = world.get::<Playlist>(self.feed).unwrap();
        assert_eq!(playlist.current(), Some(item.index()));
        (item.index(), player)
    }

    fn playback(&self, player: Entity) -> &Playback {
        self.app.world().get(player).unwrap()
    }

    /// Takes the events so far whose names begin with one of these, each with any index.
    fn story(&mut self, prefixes: &[&str]) -> Vec<String> {
        let events = std::mem::take(&mut self.app.world_mut().resource_mut::<Heard>().0);
        let line = |event: PlayerEvent| match event.data["index"].as_u64() {
            Some(index) => format!("{} {index}", event.name),
            None => event.name.into(),
        };
        let is_meant = |event: &PlayerEvent| prefixes.iter().any(|it| event.name.starts_with(it));
        events.into_iter().filter(is_meant).map(line).collect()
    }
}

#[test]
fn a_neighbour_waits_on_its_first_frame_and_begins_at_once() {
    let folder = clips();
    folder.scene(
        r#"variables: {"n": 0}, timers: [(id: "t", clock: Real, running: true)],
        rules: [(on: "player:ready", then: [Add("n", 1)])]"#,
    );
    let mut host = Host::headless(feed_of(&folder, ["1.mp4", "scene.ron", "2.mp4"]));
    host.settle();
    host.send(host.feed, Action::SetVolume(0.4));
    host.advance(25);
    let [(0, first), (1, second)] = host.items()[..] else {
        panic!("{:?} are open", host.items());
    };
    let project = |host: &mut Host| {
        let mut players = SystemState::<Players>::new(host.app.world_mut());
        let players = players.get(host.app.world()).unwrap();
        json!([players.variable(second, "n"), players.timer(second, "t")])
    };
    assert_eq!(project(&mut host), json!([0, 0.0]));
    assert_eq!(host.playback(second).size(), uvec2(320, 180));
    let story = host.story(&["player:ready", "playback:loop"]);
    assert_eq!(story[..2], ["player:ready", "playback:loop"]);
    assert!(!story[1..].contains(&"player:ready".into()));

    host.send(host.feed, Action::PlaylistNext);
    assert_eq!(
        host.story(&[
            "playlist:",
            "player:ready",
            "playback:pause",
            "playback:play"
        ]),
        [
            "playback:pause",
            "playlist:item 1",
            "player:ready",
            "playback:play"
        ]
    );
    let left_at = host.playback(first).frame();
    host.advance(5);
    assert_eq!(project(&mut host), json!([1, 0.2]));
    let playback = host.playback(second);
    assert_eq!((playback.frame(), playback.volume()), (5, 0.4));

    // An item's own actions move the feed too.
    host.send(second, Action::PlaylistPrevious);
    assert_eq!(host.current(), (0, first));
    let playback = host.playback(first);
    assert_eq!(
        (playback.frame(), playback.status()),
        (left_at, Status::Playing)
    );
}

#[test]
fn a_project_that_has_paused_itself_stays_paused_on_return() {
    let folder = clips();
    folder.scene(r#"rules: [(at: "3f", then: [Pause])]"#);
    let mut host = Host::headless(feed_of(&folder, ["scene.ron", "1.mp4"]));
    host.settle();
    host.advance(10);
    host.send(host.feed, Action::PlaylistNext);
    host.send(host.feed, Action::PlaylistPrevious);
    host.advance(3);
    let (_, player) = host.current();
    let playback = host.playback(player);
    assert_eq!((playback.frame(), playback.status()), (3, Status::Paused));
}

#[test]
fn a_sequential_feed_goes_past_bad_items_and_waits_for_dialogs() {
    let folder = clips();
    folder.scene(r#"rules: [(on: "playback:ended", then: [Alert("Done")])]"#);
    let feed = feed_of(&folder, ["gone.mp4", "scene.ron", "gone.ron", "1.mp4"]);
    let mut host = Host::headless(feed.with_playlist_mode(PlaylistMode::Sequential));
    let has_heard = |name: &'static str| {
        move |host: &mut Host| {
            (host.app.world().resource::<Heard>().0.iter()).any(|it| it.name == name)
        }
    };
    host.update_until("the dialog", has_heard("dialog:show"));
    host.advance(5);
    assert_eq!(host.current().0, 1);
    host.send(host.feed, Action::CloseDialog(default()));
    host.update_until("the end", has_heard("playlist:end"));
    host.advance(5);
    assert_eq!(
        host.story(&["playlist:", "player:error"]).join(", "),
        "playlist:change, playlist:item 0, player:error, playlist:item 1, playlist:item 2, \
         player:error, playlist:item 3, playlist:end 3"
    );
}

#[test]
fn a_ring_of_bad_items_comes_to_rest() {
    let feed = feed_of(&Folder::new(), ["a.mp4", "b.mp4", "c.mp4"]);
    let mut host = Host::headless(feed.with_playlist_mode(PlaylistMode::Repeat));
    host.update_until("the last item", |host| host.current().0 == 2);
    host.settle();
    host.advance(20);
    assert_eq!(host.story(&["playlist:item"]).len(), 3);
}

#[test]
fn a_feed_can_be_edited_while_it_plays() {
    let folder = clips();
    let mut host = Host::headless(feed_of(&folder, ["0.mp4", "1.mp4"]).starting_at(9));
    host.settle();
    let ((1, playing), feed) = (host.current(), host.feed) else {
        panic!("it did not start with the last item");
    };
    let add = |index| Action::PlaylistAdd(folder.path("2.mp4").display().to_string(), index);
    host.send(feed, Action::PlaylistNext);
    assert_eq!(host.story(&["action:"]), ["action:error"]);
    host.send(feed, add(Some(0)));
    assert_eq!(host.current(), (2, playing));
    host.send(playing, Action::PlaylistRemove(2));
    assert_eq!(host.current().0, 1);
    host.send(feed, Action::PlaylistClear);
    assert_eq!(host.items(), []);
    host.send(feed, add(None));
    host.settle();
    let (_, player) = host.current();
    assert_eq!(host.playback(player).status(), Status::Playing);

    host.app.world_mut().entity_mut(feed).remove::<Feed>();
    assert_eq!(host.items(), []);
}

#[test]
fn a_long_feed_keeps_only_a_few_items_with_the_hosts_overlays() {
    let folder = clips();
    let names = ["0.mp4", "1.mp4", "2.mp4"].into_iter().cycle();
    let mut host = Host::headless(feed_of(&folder, names.take(1000)));
    (host.app).add_observer(|added: On<Add, FeedItem>, mut commands: Commands| {
        commands.entity(added.entity).with_child(Text::default());
    });
    let mut entities = Vec::new();
    for index in 0..1000_usize {
        // Most are left before they have loaded.
        if index % 100 == 50 {
            host.settle();
            let open = host.items().into_iter().map(|(index, _)| index);
            assert_eq!(Vec::from_iter(open), [index - 1, index, index + 1]);
            let world = host.app.world_mut();
            assert_eq!(world.query::<&Text>().iter(world).count(), 3);
            entities.push(world.entities().count_spawned());
        }
        host.send(host.feed, Action::PlaylistNext);
    }
    assert_eq!(host.current().0, 999);
    assert_eq!(entities, [entities[0]; 10]);
}
