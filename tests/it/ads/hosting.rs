//! Ads in real time, in a host's app.

use std::{thread, time::Duration};

use bevy::{ecs::system::SystemState, prelude::*};
use kinomat::{NetworkSettings, Playlist, Status, prelude::*};

use super::*;
use crate::support::{Answer, eventually};

#[derive(Resource, Default)]
struct Heard(Vec<PlayerEvent>);

struct Host {
    app: App,
    player: Entity,
}

impl Host {
    fn new(player: VideoPlayer) -> Self {
        let hear = |mut events: MessageReader<PlayerEvent>, mut heard: ResMut<Heard>| {
            heard.0.extend(events.read().cloned());
        };
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, KinomatPlugins));
        app.init_resource::<Heard>().add_systems(Last, hear);
        let player = app.world_mut().spawn(player.muted()).id();
        Self { app, player }
    }

    /// Updates until an event, and returns the names of all up to it.
    #[track_caller]
    fn until(&mut self, name: &str) -> Vec<String> {
        let mut try_once = |_| {
            let heard = &mut self.app.world_mut().resource_mut::<Heard>().into_inner().0;
            if let Some(last) = heard.iter().position(|it| it.name == name) {
                return Some(heard.drain(..=last).map(|it| it.name.into()).collect());
            }
            self.app.update();
            thread::sleep(Duration::from_millis(1));
            None
        };
        eventually(name, || (0..200).find_map(&mut try_once))
    }

    fn send(&mut self, action: impl EntityCommand<Out = ()>) {
        action.apply(self.app.world_mut().entity_mut(self.player));
    }

    fn playback(&self) -> &Playback {
        self.app.world().get(self.player).unwrap()
    }
}

#[test]
fn what_the_host_sends_during_an_ad_waits_for_the_content() {
    let studio = Studio::new();
    studio.folder.scene(r#"variables: {"n": 0}"#);
    let tag = studio.tag("a.xml", &[inline("a", "ad.mp4")]);
    let player = VideoPlayer::from_file(studio.folder.path("scene.ron")).with_preroll(tag);
    let mut host = Host::new(player.with_clock(Clock::Stepped));
    host.until("ad:start");
    host.send(Action::Set("n".into(), 7.into()));
    host.send(Action::Seek(1.0.into()));
    // The default policy opens nothing, so it is no click either.
    host.send(Action::ClickAd.by_viewer());
    assert!(
        !host
            .until("ad:quartile")
            .contains(&"variable:changed".into())
    );
    let ad = host.playback().ad().unwrap();
    assert_eq!((ad.id.as_deref(), ad.skip_from), (Some("a"), None));

    host.send(Action::SkipAd);
    host.until("playback:seeked");
    assert_eq!((host.playback().frame(), host.playback().ad()), (25, None));
    let mut players = SystemState::<Players>::new(host.app.world_mut());
    assert_eq!(
        players
            .get(host.app.world())
            .unwrap()
            .variable(host.player, "n")
            .unwrap(),
        7
    );
    drop(host);
    assert_eq!(
        studio.beacons(),
        calls(&["a"], &format!("{BEGINNING} firstQuartile skip"))
    );
}

#[test]
fn each_item_has_its_own_breaks_or_else_the_lists() {
    let studio = Studio::new();
    let clip = || VideoPlayer::from_file(studio.folder.path("short.mp4"));
    let long = studio.tag("long.xml", &[inline("long", "ad.mp4")]);
    let items = [
        clip().with_preroll(long),
        clip(),
        clip().without_ads(),
        clip().with_postroll(studio.short("post")),
    ];
    let mut network = NetworkSettings::default();
    network.ad_timeout = Duration::from_secs(60);
    let list = VideoPlayer::playlist(items).with_preroll(studio.short("all"));
    let mut host = Host::new(list.with_network(network));
    host.until("ad:start");
    host.send(Action::PlaylistNext.by_viewer());
    let heard = host.until("playlist:end");
    assert_eq!(heard.iter().filter(|it| *it == "ad:break_end").count(), 4);
    assert_eq!(
        host.app
            .world()
            .get::<Playlist>(host.player)
            .unwrap()
            .current(),
        Some(3)
    );
    drop(host);
    let mut beacons = studio.beacons();
    // How far the first got before it was left depends on the machine.
    beacons.retain(|it| !it.starts_with("long/"));
    assert_eq!(
        beacons,
        ["all", "all", "post"]
            .map(|id| calls(&[id], WHOLE))
            .concat()
    );
}

#[test]
fn the_content_waits_for_a_late_break_and_outlasts_an_ad_that_stalls() {
    let studio = Studio::new();
    studio
        .folder
        .ffmpeg("-i ad.mp4 -vf noise=alls=60:allf=t -c:a copy -movflags +faststart heavy.mp4");
    let length = fs::metadata(studio.folder.path("heavy.mp4")).unwrap().len() as usize;
    studio.server.answer(move |request| match &*request.path {
        "silent.xml" => Answer::StallAfter(0),
        "heavy.mp4" if request.head.contains("bytes=0-") => Answer::StallAfter(length / 2),
        "heavy.mp4" => Answer::StallAfter(0),
        _ => Answer::File,
    });
    let mut network = NetworkSettings::default();
    network.ad_timeout = Duration::from_secs(2);
    let player = VideoPlayer::from_file(studio.folder.path("short.mp4"))
        .with_network(network)
        .with_midroll(0.1, studio.short("silent"))
        .with_postroll(studio.tag("a.xml", &[inline("a", "heavy.mp4")]));
    let mut host = Host::new(player);
    let heard = host.until("playback:ended");
    assert_eq!(
        heard.iter().filter(|it| *it == "ad:error").count(),
        2,
        "{heard:?}"
    );
    let playback = host.playback();
    assert_eq!(
        (playback.status(), playback.frame(), playback.is_buffering()),
        (Status::Ended, 4, false)
    );
    drop(host);
    assert_eq!(studio.beacons().last().unwrap(), "a/error?402");
}
