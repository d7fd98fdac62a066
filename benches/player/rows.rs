//! One function for each thing that is measured.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;

use crate::{Bench, RATE, SECONDS, compare, median, report, wall};

pub const ALL: [(&str, fn(&Bench)); 9] = [
    ("drawing", drawing),
    ("decoding", decoding),
    ("seeking", seeking),
    ("launch", launch),
    ("memory", memory),
    ("idle", idle),
    ("labels", labels),
    ("wall", wall),
    ("looping", looping),
];

/// The untimed runs begin here, and play 15 seconds.
const START: u32 = SECONDS - 15;

fn seconds_of(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.stdout(Stdio::null()).status().unwrap().success());
    start.elapsed().as_secs_f64()
}

fn stats_of(bench: &Bench, arguments: &str) -> impl Fn(&str) -> f64 + use<> {
    seconds_of(&mut bench.player(
        true,
        &format!("{arguments} --exit-at-end --stats stats.json"),
    ));
    let stats = fs::read(bench.folder.path("stats.json")).unwrap();
    let stats: Value = serde_json::from_slice(&stats).unwrap();
    move |field| stats[field].as_f64().unwrap()
}

fn untimed_rate(bench: &Bench, source: &str) -> f64 {
    let stats = stats_of(bench, &format!("{source} --untimed --start {START}"));
    assert!(stats("redraws") >= stats("frames_shown") && stats("frames_dropped") == 0.0);
    stats("frames_shown") / stats("seconds")
}

/// From when mpv says that playback has begun until it says that it has ended.
fn untimed_rate_of_mpv(bench: &Bench) -> f64 {
    let arguments = format!(
        "clip.mp4 --untimed --no-audio --framedrop=no --start={START} --really-quiet=no --quiet \
        --term-playing-msg=begun"
    );
    let mut mpv = bench
        .player(false, &arguments)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(mpv.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let marks = lines.filter(|line| line == "begun" || line.starts_with("Exiting"));
    let times: Vec<_> = marks.map(|_| Instant::now()).collect();
    assert!(mpv.wait().unwrap().success());
    f64::from((SECONDS - START) * RATE) / (times[1] - times[0]).as_secs_f64()
}

fn drawing(bench: &Bench) {
    compare(
        "untimed, frames a second (mpv)",
        "1.0 or more",
        3,
        |is_ours| match is_ours {
            true => untimed_rate(bench, "clip.mp4"),
            false => untimed_rate_of_mpv(bench),
        },
    );
}

fn decoding(bench: &Bench) {
    compare(
        "decoding, frames a second (ffmpeg)",
        "0.9 or more",
        3,
        |is_ours| {
            let mut command = match is_ours {
                true => bench.folder.kinomat_command("run clip.mp4"),
                false => bench
                    .folder
                    .command("ffmpeg", "-v error -i clip.mp4 -an -f null -"),
            };
            f64::from(SECONDS * RATE) / seconds_of(&mut command)
        },
    );
}

fn paused(is_kinomat: bool) -> &'static str {
    match is_kinomat {
        true => "clip.mp4 --paused --no-controls",
        false => "clip.mp4 --pause",
    }
}

fn seeking(bench: &Bench) {
    let [ours, peer] = [true, false].map(|is_ours| {
        let (player, _) = bench.launch(is_ours, paused(is_ours));
        player.focus();
        let digits = [4, 8, 3, 7, 2, 6, 9, 5, 1].iter().cycle().take(30);
        let seek = median(digits.map(|digit| player.answer_to(&digit.to_string())));
        player.answer_to("1");
        let first_step = player.answer_to("comma");
        [
            seek,
            first_step,
            median((0..15).map(|_| player.answer_to("comma"))),
        ]
    });
    report("exact seek, ms (mpv)", "1.0 or less", [ours[0], peer[0]]);
    report("first step back, ms (mpv)", "", [ours[1], peer[1]]);
    report(
        "further steps back, ms (mpv)",
        "one redraw",
        [ours[2], peer[2]],
    );
}

fn launch(bench: &Bench) {
    compare(
        "launch to first picture, ms (mpv)",
        "1.25 or less",
        9,
        |is_ours| bench.launch(is_ours, "clip.mp4").1,
    );
}

fn memory(bench: &Bench) {
    compare("peak memory, MiB (mpv)", "1.5 or less", 1, |is_ours| {
        let (player, _) = bench.launch(is_ours, "clip.mp4");
        thread::sleep(Duration::from_secs(20));
        player.megabytes("VmHWM")
    });
}

fn idle(bench: &Bench) {
    compare("paused, % of a core (mpv)", "under 2%", 1, |is_ours| {
        let arguments = if is_ours {
            "clip.mp4 --paused"
        } else {
            paused(false)
        };
        let (player, _) = bench.launch(is_ours, arguments);
        thread::sleep(Duration::from_secs(5));
        player.percent_busy()
    });
    let stats = stats_of(bench, &format!("clip.mp4 --start {START}"));
    report(
        "playing, redraws (frames shown)",
        "1.0",
        [stats("redraws"), stats("frames_shown")],
    );
}

fn labels(bench: &Bench) {
    let objects = (0..200).map(|number| {
        let (x, y) = (20 + number % 16 * 110, 60 + number / 16 * 72);
        let (to_x, to_y) = (x + 150, y + 40);
        format!(
            r#"(id: "n{number}", label: "No. {number}", groups: ["all"],
            track: [(at: {START}, rect: ({x}, {y}, 60, 30)), (at: {SECONDS}, rect: ({to_x}, {to_y}, 60, 30))]),"#
        )
    });
    bench.folder.scene(&format!(
        r#"objects: [{}], layers: [(id: "labels", overlays: [
            (id: "label", place: Group("all", Above), content: Text("{{{{object.label}}}}", (size: 18))),
        ])]"#,
        objects.collect::<String>()
    ));
    compare(
        "200 labels, frames a second (bare video)",
        "0.75 or more",
        3,
        |has_labels| untimed_rate(bench, if has_labels { "scene.ron" } else { "clip.mp4" }),
    );
}

fn wall(bench: &Bench) {
    let cost = |players: u32| {
        let mut command = bench
            .desktop
            .program(env::current_exe().unwrap().to_str().unwrap(), "");
        let output = command
            .env(wall::PLAYERS, players.to_string())
            .output()
            .unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        String::from_utf8_lossy(&output.stdout)
            .trim()
            .parse::<f64>()
            .expect(&complaint)
    };
    let turns: Vec<_> = (0..3).map(|_| [0, 1, 16].map(cost)).collect();
    let [none, one, all] = [0, 1, 2].map(|count| median(turns.iter().map(|it| it[count])));
    report(
        "players 2 to 16, busy ms a frame (the first)",
        "1.0 or less",
        [(all - one) / 15.0, one - none],
    );
}

fn looping(bench: &Bench) {
    let minutes = env::var("LOOP_MINUTES").map_or(3, |it| it.parse().unwrap());
    let (player, _) = bench.launch(true, "small.mp4 --loop");
    let mut readings = (0..minutes * 6).map(|_| {
        thread::sleep(Duration::from_secs(10));
        // The system takes back the pages of files as it likes, which would hide growth.
        player.megabytes("RssAnon")
    });
    let first = median(readings.by_ref().take(6));
    let last = median(readings.skip((minutes - 2) * 6));
    report(
        &format!("MiB in minute {minutes} of looping (minute 1)"),
        "1.0",
        [last, first],
    );
}
