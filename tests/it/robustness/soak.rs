//! Threads, file handles, entities and memory stay level, however often a thing is done.
//!
//! Other tests would be counted too, so each of these runs again in a process of its own.

use std::{
    env, fs, thread,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use kinomat::{Status, TimeSpec, prelude::*};

use super::{clips, host, playback, send, settle};
use crate::support::{Ran, Speakers};

const IS_ALONE: &str = "KINOMAT_SOAK_ALONE";
/// The allocator does not give back all that is freed. One player takes more than this.
const SLACK_KILOBYTES: usize = 8 << 10;
/// The count at rest varies by one. A player that was left behind would keep many.
const SLACK_THREADS: usize = 2;

const PROJECT: &str = r#"
    variables: {"n": 0},
    subtitles: [(file: "words.srt")],
    objects: [(id: "box", track: [(at: 0, rect: (0, 80, 40, 40)), (at: 2)])],
    layers: [(id: "ui", overlays: [
        (id: "tag", place: Object("box"), content: Plugin("tooltip", {"text": "{{vars.n}}"})),
        (id: "inset", place: Anchor(TopLeft), content: Video("other.mp4", (width: 80))),
    ])],
    scenes: [
        (id: "a", end: 2, choice: (options: [(id: "on", go_to: "b"), (id: "off", go_to: "c")])),
        (id: "b", start: 2, then: GoTo("a")),
        (id: "c", video: "other.mp4"),
    ],
    rules: [(on: "object:enter", then: [Add("n", 1)])],
"#;

#[derive(Debug)]
struct Usage {
    threads: usize,
    handles: usize,
    entities: usize,
    kilobytes: usize,
}

impl Usage {
    fn now(app: &App) -> Self {
        let count = |folder| fs::read_dir(folder).unwrap().count();
        let status = fs::read_to_string("/proc/self/status").unwrap();
        let memory = status.lines().find_map(|it| it.strip_prefix("RssAnon:"));
        Self {
            threads: count("/proc/self/task"),
            handles: count("/proc/self/fd"),
            entities: app.world().entities().count_spawned() as usize,
            kilobytes: memory
                .unwrap()
                .trim_end_matches("kB")
                .trim()
                .parse()
                .unwrap(),
        }
    }

    /// With the player in a known state, once threads have stopped coming and going.
    fn at_rest(app: &mut App, player: Entity) -> Self {
        send(app, player, Action::Pause);
        send(app, player, Action::Seek(0.0.into()));
        settle(app, player);
        let (mut last, mut since) = (Self::now(app), Instant::now());
        while since.elapsed() < Duration::from_millis(300) {
            thread::sleep(Duration::from_millis(10));
            app.update();
            let now = Self::now(app);
            let is_prepared = super::read(app, |players| players.are_cuts_ready(player));
            if !is_prepared || (now.threads, now.handles) != (last.threads, last.handles) {
                since = Instant::now();
            }
            last = now;
        }
        last
    }

    fn is_within(&self, before: &Self) -> bool {
        self.threads <= before.threads + SLACK_THREADS
            && self.handles <= before.handles
            && self.entities <= before.entities
            && self.kilobytes <= before.kilobytes + SLACK_KILOBYTES
    }
}

/// Does a `deed` to a player a 50th of `count` times, or all of them with `KINOMAT_SOAK=full`.
fn soak(count: usize, deed: impl Fn(&mut App, Entity, usize)) {
    let folder = clips();
    if env::var_os(IS_ALONE).is_none() {
        let _speakers = Speakers::new(&folder);
        let test = format!("--exact {} --nocapture", thread::current().name().unwrap());
        let mut command = folder.command(env::current_exe().unwrap().to_str().unwrap(), &test);
        // With an arena for each thread, what is freed stays scattered over many.
        command.env(IS_ALONE, "1").env("MALLOC_ARENA_MAX", "1");
        let ran = Ran::from(command.output().unwrap()).succeeded();
        let mut lines = ran.stdout.lines();
        return println!("{}", lines.find(|it| it.contains("Usage")).unwrap());
    }

    folder.scene(PROJECT);
    folder.write("words.srt", "1\n00:00:00,000 --> 00:00:02,000\nHello\n");
    let mut app = host(&folder);
    let player = app.world_mut().spawn(VideoPlayer::new("scene.ron")).id();
    settle(&mut app, player);
    let is_full = env::var("KINOMAT_SOAK").is_ok_and(|it| it == "full");
    let count = if is_full { count } else { count / 50 };
    let [before, mut after] = [count / 5, count].map(|rounds| {
        (0..rounds).for_each(|round| deed(&mut app, player, round));
        assert_eq!(playback(&app, player).error(), None);
        Usage::at_rest(&mut app, player)
    });
    // On a busy machine, a thread can be slow to end.
    for _ in 0..20 {
        if !after.is_within(&before) {
            after = Usage::at_rest(&mut app, player);
        }
    }
    let report = format!("{count} times: from {before:?} to {after:?}");
    assert!(after.is_within(&before), "{report}");
    println!("{report}");
}

#[test]
fn players_that_come_and_go_leave_nothing() {
    soak(1000, |app, _, round| {
        let player = app.world_mut().spawn(VideoPlayer::new("scene.ron")).id();
        // Some go while they are still loading.
        app.update();
        if round % 4 > 0 {
            settle(app, player);
            assert_eq!(playback(app, player).status(), Status::Playing);
        }
        app.world_mut().despawn(player);
    });
}

#[test]
fn seeks_leave_nothing() {
    soak(10_000, |app, player, round| {
        let frame = TimeSpec::Frame(round as u64 * 37 % 100);
        send(app, player, Action::Seek(frame));
        send(app, player, Action::TogglePlay);
        // Some are overtaken by the next.
        match round % 4 {
            0 => app.update(),
            _ => settle(app, player),
        }
    });
}

#[test]
fn changes_of_source_leave_nothing() {
    soak(1000, |app, player, round| {
        let source = ["clip.mp4", "gone.mp4", "other.mp4", "scene.ron"][round % 4];
        send(app, player, Action::Load(source.into()));
        app.update();
        settle(app, player);
    });
}
