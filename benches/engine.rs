//! What a large project costs an update, through the public API and without a window.
//!
//! The film is a minute that loops. Each object crosses the picture in six seconds, so a tenth of
//! them is visible, and about seven of 10,000 enter and exit on every frame.

use std::{
    cell::LazyCell,
    fmt::Write,
    fs,
    hint::black_box,
    path::PathBuf,
    process::Command,
    time::{Duration, Instant},
};

use bevy::{ecs::system::SystemState, prelude::*};
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use kinomat::{Status, TrackedObject, prelude::*};
use tempfile::TempDir;

const LOOP_SECONDS: f64 = 60.0;
/// What comes after the loop is never played.
const FILM_SECONDS: f64 = 600.0;
const CROSSING_SECONDS: f64 = 6.0;

/// Each of these runs, or at least has its condition tested, many times a second.
const BUSY_RULES: [&str; 5] = [
    r#"(on: "object:enter", target: "products", then: [Add("seen", 1)])"#,
    r#"(on: "object:exit", target: "products", when: "object.data.price > 90", then: [Add("missed", 1)])"#,
    r#"(on: "playback:frame", when: "player.time > 70.0", then: [Pause])"#,
    r#"(on: "variable:changed", target: "missed", then: [Script("vars.score = vars.seen - vars.missed")])"#,
    r#"(on: "timer:complete", target: "beat", then: [Emit("beat")])"#,
];

#[derive(Clone, Copy)]
struct Project {
    /// Those that take turns in the loop.
    objects: usize,
    /// For each of those, how many more there are in the rest of the film.
    unseen: usize,
    idle_rules: usize,
    /// Every object whose number is a multiple of this has a label.
    label_every: Option<usize>,
}

impl Project {
    const BASE: Self = Self {
        objects: 10_000,
        unseen: 0,
        idle_rules: 1000 - BUSY_RULES.len(),
        label_every: None,
    };
    const CROWDED: Self = Self {
        unseen: 9,
        ..Self::BASE
    };

    fn write(self) -> (TempDir, PathBuf) {
        let folder = TempDir::new().unwrap();
        let film = format!("-v error -f lavfi -i color=s=32x18:r=25:d={FILM_SECONDS} film.mp4");
        let mut ffmpeg = Command::new("ffmpeg");
        let status = ffmpeg.args(film.split(' ')).current_dir(&folder).status();
        assert!(status.unwrap().success());

        let objects = self.objects();
        let idle_rules = (0..self.idle_rules).map(|number| self.idle_rule(number));
        let rules = Vec::from_iter(idle_rules.chain(BUSY_RULES.map(Into::into))).join(",\n");
        let labels = self.label_every.map_or("", |_| {
            r#"(id: "tag", place: Group("labelled", Above),
                content: Text("{{object.label}} €{{object.data.price}}", (size: 14)))"#
        });
        let scene = format!(
            r#"Project(
                version: 1, video: "film.mp4", size: (1280, 720),
                variables: {{"seen": 0, "missed": 0, "score": 0}},
                timers: [(id: "beat", to: 0.5, repeat: true, running: true)],
                layers: [(id: "top", overlays: [
                    (id: "score", place: Anchor(TopRight), content: Text("{{{{vars.score}}}}")),
                    {labels}
                ])],
                objects: [{objects} (id: "absent")],
                rules: [{rules}],
            )"#
        );
        let path = folder.path().join("scene.ron");
        fs::write(&path, scene).unwrap();
        (folder, path)
    }

    /// Neither those that are visible together nor those that are ever seen are neighbours.
    fn objects(self) -> String {
        let (mut text, mut dice) = (String::new(), fastrand::Rng::with_seed(1));
        for number in 0..self.objects {
            let turn = number * 7919 % self.objects;
            let start = LOOP_SECONDS * turn as f64 / self.objects as f64;
            let mut track = crossing(start, dice.u32(..680));
            // What the loop cuts off goes on at its start.
            let rest = start + CROSSING_SECONDS - LOOP_SECONDS;
            if rest > 0.0 {
                let y = dice.u32(..680);
                let last = format!("(at: {}, rect: (1240, {y}, 40, 40))", rest * 0.99);
                track += &format!(", (at: 0, rect: (600, {y}, 40, 40)), {last}, (at: {rest})");
            }
            let is_labelled = self
                .label_every
                .is_some_and(|every| turn.is_multiple_of(every));
            let groups = [
                ["\"people\"", "\"products\""][turn % 2],
                if is_labelled { "\"labelled\"" } else { "" },
            ];
            let (groups, price) = (groups.join(","), turn % 100);
            let fields = format!("groups: [{groups}], data: {{\"price\": {price}}}");
            writeln!(text, "(id: \"o{number}\", {fields}, track: [{track}]),").unwrap();
            for other in 0..self.unseen {
                let start = dice.u32(LOOP_SECONDS as u32 + 1..FILM_SECONDS as u32 - 10);
                let track = crossing(start.into(), other as u32);
                writeln!(
                    text,
                    "(id: \"u{number}-{other}\", {fields}, track: [{track}]),"
                )
                .unwrap();
            }
        }
        text
    }

    /// A rule that waits for the viewer, for the host, for a time or for an object that never comes.
    fn idle_rule(self, number: usize) -> String {
        let object = format!("target: \"o{}\"", number % self.objects);
        let late = LOOP_SECONDS + 1.0 + number as f64 / 25.0;
        let cause = match number % 8 {
            0..3 => format!("on: \"object:click\", {object}"),
            3 => format!("on: \"object:hover\", {object}, when: \"vars.score > {number}\""),
            4 => "on: \"object:enter\", target: \"absent\"".into(),
            5 => format!("on: \"custom:quest-{number}\""),
            6 => format!("key: \"F{}\"", number % 11 + 1),
            _ => format!("at: {late}"),
        };
        format!("({cause}, then: [Add(\"score\", 1)])")
    }
}

fn crossing(start: f64, y: u32) -> String {
    let at = |share: f64| start + CROSSING_SECONDS * share;
    let key = |share: f64| {
        let (at, x) = (at(share), (share * 1240.0).round());
        format!("(at: {at:.3}, rect: ({x}, {y}, 40, 40))")
    };
    format!(
        "{}, {}, {}, (at: {:.3})",
        key(0.0),
        key(0.5),
        key(0.99),
        at(1.0)
    )
}

/// When the last update passed from `Advance` to `Timeline`, to `Present`, and out of that.
#[derive(Resource)]
struct Laps([Instant; 3]);

fn lap<const N: usize>(world: &mut World) {
    world.resource_mut::<Laps>().0[N] = Instant::now();
}

struct Bench {
    app: App,
    player: Entity,
    scene: (TempDir, PathBuf),
}

impl Bench {
    fn new(project: Project) -> Self {
        use KinomatSystems::*;

        let assets = AssetPlugin {
            watch_for_changes_override: Some(false),
            ..default()
        };
        let laps = (
            lap::<0>.after(Advance).before(Timeline),
            lap::<1>.after(React).before(Present),
            lap::<2>.after(Present),
        );
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, assets, KinomatPlugins))
            .insert_resource(Laps([Instant::now(); 3]))
            .add_systems(Update, laps);
        let mut bench = Self {
            app,
            player: Entity::PLACEHOLDER,
            scene: project.write(),
        };
        bench.load();
        let visible = bench.read(|players, player| players.visible_objects(player).count());
        assert!(visible.abs_diff(project.objects / 10) <= 2, "{visible}");
        bench
    }

    fn load(&mut self) {
        let player = VideoPlayer::from_file(&self.scene.1).with_clock(Clock::Stepped);
        let player = player.with_range(0.0, LOOP_SECONDS).looping();
        self.player = self.app.world_mut().spawn(player).id();
        while self.playback().status() == Status::Loading {
            std::thread::sleep(Duration::from_millis(1));
            self.app.update();
        }
        assert_eq!(self.playback().error(), None);
    }

    fn playback(&self) -> &Playback {
        self.app.world().get(self.player).unwrap()
    }

    fn read<T>(&mut self, read: impl FnOnce(Players, Entity) -> T) -> T {
        let mut state = SystemState::<Players>::new(self.app.world_mut());
        read(state.get(self.app.world()).unwrap(), self.player)
    }

    /// The time from one of the [`Laps`] to the next, over so many frames.
    fn time_lap(&mut self, lap: usize, frames: u64) -> Duration {
        let goal = self.playback().frames_shown() + frames;
        let mut total = Duration::ZERO;
        while self.playback().frames_shown() < goal {
            assert_eq!(self.playback().status(), Status::Playing);
            self.app.update();
            let Laps(laps) = self.app.world().resource();
            total += laps[lap + 1] - laps[lap];
        }
        total
    }

    /// The longest that an update is held up, until all of the player is gone.
    fn despawn(&mut self) -> Duration {
        let mut objects = self.app.world_mut().query::<&TrackedObject>();
        let (mut start, mut longest) = (Instant::now(), Duration::ZERO);
        self.app.world_mut().despawn(self.player);
        loop {
            self.app.update();
            longest = longest.max(start.elapsed());
            if objects.iter(self.app.world()).next().is_none() {
                return longest;
            }
            start = Instant::now();
        }
    }
}

fn time_laps(criterion: &mut Criterion, name: &str, lap: usize, cases: &[(&str, Project)]) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for &(case, project) in cases {
        // A case that is filtered out is never set up.
        let mut bench = LazyCell::new(|| Bench::new(project));
        group.bench_function(case, |bencher| {
            let bench = &mut *bench;
            bencher.iter_custom(|frames| bench.time_lap(lap, frames));
        });
    }
}

fn timeline_and_react(criterion: &mut Criterion) {
    let talkative = Project {
        idle_rules: Project::BASE.idle_rules * 10,
        ..Project::BASE
    };
    let cases = [
        ("10,000 objects and 1,000 rules", Project::BASE),
        ("10x off-screen objects", Project::CROWDED),
        ("10x idle rules", talkative),
    ];
    time_laps(criterion, "timeline and react", 0, &cases);
}

fn present(criterion: &mut Criterion) {
    let labelled = |objects, every| Project {
        objects,
        label_every: Some(every),
        ..Project::BASE
    };
    let cases = [
        ("200 labels", labelled(2000, 1)),
        ("10,000 objects", Project::BASE),
        ("10,000 objects and 200 labels", labelled(10_000, 5)),
    ];
    time_laps(criterion, "present", 1, &cases);
}

fn hit_test(criterion: &mut Criterion) {
    let mut bench = LazyCell::new(|| Bench::new(Project::BASE));
    criterion.bench_function("hit test/1,000 visible objects", |bencher| {
        bench.read(|players, player| {
            bencher.iter(|| {
                let point = black_box(Vec2::new(640.0, 360.0));
                let objects = players.visible_objects(player);
                objects.filter(|object| object.contains(point)).count()
            });
        });
    });
}

fn lifecycle(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lifecycle");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    let mut bench = LazyCell::new(|| Bench::new(Project::BASE));
    group.bench_function("scene file of 10,000 objects to first frame", |bencher| {
        let mut load = |_| {
            bench.despawn();
            let start = Instant::now();
            bench.load();
            start.elapsed()
        };
        bencher.iter_custom(|count| (0..count).map(&mut load).sum());
    });
    let mut bench = LazyCell::new(|| Bench::new(Project::CROWDED));
    group.bench_function("longest update in despawning 100,000 objects", |bencher| {
        let mut despawn = |_| {
            let longest = bench.despawn();
            bench.load();
            longest
        };
        bencher.iter_custom(|count| (0..count).map(&mut despawn).sum());
    });
}

criterion_group!(benches, timeline_and_react, present, hit_test, lifecycle);
criterion_main!(benches);
