//! Plays 100 cuts in real time, in a window and with sound, and counts those that were late.
//! Plain seeks to the same frames are measured beside them.

#[allow(dead_code, unused_imports, reason = "it serves the tests too")]
#[path = "../tests/it"]
mod tests {
    pub mod support;
}

use std::{
    fs,
    io::{BufRead, BufReader},
    process::Stdio,
    time::Instant,
};

use serde_json::Value;
use tests::support::{Desktop, Folder, Speakers};

const CUTS: usize = 100;
const SIZE: &str = "640x360";
/// Small, so that software rendering is not what is measured.
const WINDOW: &str = "320x180";
const RATE: u64 = 25;
const FILM_FRAMES: u64 = 60 * RATE;
const KEYFRAME_EVERY: u64 = 10 * RATE;
const SCENE_FRAMES: u64 = RATE;
/// The frame before a jump and the first ones after it.
const FRAMES_AROUND: usize = 5;
const FRAME_MILLIS: f64 = 1000.0 / RATE as f64;

fn main() {
    let folder = Folder::new();
    folder.ffmpeg(&format!(
        "-f lavfi -i testsrc2=s={SIZE}:r={RATE} -f lavfi -i sine=440:r=48000 -frames:v {FILM_FRAMES} -shortest
        -c:v libx264 -preset veryfast -b:v 1M -g {KEYFRAME_EVERY} -sc_threshold 0 -pix_fmt yuv420p clip.mp4"
    ));
    let mut dice = fastrand::Rng::with_seed(1);
    let targets: Vec<_> = (0..=CUTS)
        .map(|_| dice.u64(..FILM_FRAMES - 2 * SCENE_FRAMES))
        .collect();
    let (desktop, _speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let play = |arguments: &str| Screening::of(&folder, &desktop, arguments);

    println!("{SIZE} H.264 at {RATE} frames a second, a keyframe every {KEYFRAME_EVERY} frames.");
    println!("A stall is how much longer than its time the slowest frame around a jump stayed.");
    println!(
        "{:<26}{:>6}{:>6}{:>14}{:>14}{:>9}",
        "", "jumps", "late", "median stall", "worst stall", "dropped"
    );
    for (name, decided_on) in [
        ("chosen halfway", SCENE_FRAMES / 2),
        ("chosen on the last frame", SCENE_FRAMES - 1),
    ] {
        folder.scene(&chain_of_scenes(&targets, decided_on));
        report(name, "scene:exit", play("scene.ron"));
    }
    let seeks = targets[1..]
        .iter()
        .map(|target| format!(r#"Wait(0.4), Do(Seek("{target}f")),"#));
    folder.steps(
        &seeks
            .chain(["Wait(0.4), Do(SetRange(0, 0.04))".into()])
            .collect::<String>(),
    );
    report(
        "plain seeks",
        "playback:seeked",
        play("clip.mp4 --input steps.ron"),
    );
}

/// Each scene ends in a choice, whose default is overruled on one of its frames.
fn chain_of_scenes(targets: &[u64], decided_on: u64) -> String {
    let scene = |(index, start): (usize, &u64)| {
        let (next, decoy, decision) = (index + 1, (index + 37) % CUTS, start + decided_on);
        let ending = match index {
            CUTS => "then: End".into(),
            _ => format!(
                r#"choice: (default: "decoy", options: [(id: "on", go_to: "{next}"), (id: "decoy", go_to: "{decoy}")]),
                rules: [(at: "{decision}f", then: [Choose("on")])]"#
            ),
        };
        format!(
            r#"(id: "{index}", start: "{start}f", end: "{}f", {ending}),"#,
            start + SCENE_FRAMES
        )
    };
    format!(
        r#"first_scene: "0", scenes: [{}]"#,
        targets.iter().enumerate().map(scene).collect::<String>()
    )
}

struct Screening {
    /// Each with the milliseconds at which it arrived. The player's own clock would hide a wait
    /// for the sound.
    events: Vec<(Value, f64)>,
    stats: Value,
}

impl Screening {
    fn of(folder: &Folder, desktop: &Desktop, arguments: &str) -> Self {
        let flags = "--no-controls --exit-at-end --events /dev/stdout --stats stats.json";
        let mut command = desktop.command(&format!("{arguments} --size {WINDOW} {flags}"));
        let (mut player, start) = (
            command.stdout(Stdio::piped()).spawn().unwrap(),
            Instant::now(),
        );
        let lines = BufReader::new(player.stdout.take().unwrap()).lines();
        let timed = |line: String| {
            (
                serde_json::from_str(&line).unwrap(),
                start.elapsed().as_secs_f64() * 1000.0,
            )
        };
        let events = lines.map(Result::unwrap).map(timed).collect();
        assert!(player.wait().unwrap().success());
        let stats = serde_json::from_slice(&fs::read(folder.path("stats.json")).unwrap()).unwrap();
        Self { events, stats }
    }
}

/// A jump is late if it had to buffer, or if a frame around it stayed for twice its time.
fn report(name: &str, landing: &str, Screening { events, stats }: Screening) {
    let (mut shown, mut landings, mut has_buffered) = (Vec::new(), Vec::new(), false);
    // The events of one update share their clock, and a landing comes with its frame.
    for update in events.chunk_by(|a, b| a.0["clock"] == b.0["clock"]) {
        let find = |name: &str| update.iter().find(|(event, _)| event["event"] == name);
        shown.extend(find("playback:frame").map(|&(_, millis)| millis));
        has_buffered |= find("playback:buffering").is_some_and(|(it, _)| it["data"]["on"] == true);
        if find(landing).is_some() && landings.len() < CUTS {
            landings.push((shown.len() - 1, std::mem::take(&mut has_buffered)));
        }
    }
    let (mut stalls, mut late) = (Vec::new(), 0);
    for (frame, has_buffered) in landings {
        let around = shown[frame - 1..].windows(2).take(FRAMES_AROUND);
        let stall = around
            .map(|pair| pair[1] - pair[0] - FRAME_MILLIS)
            .fold(0.0, f64::max);
        late += u32::from(has_buffered || stall >= FRAME_MILLIS);
        stalls.push(stall);
    }
    stalls.sort_by(f64::total_cmp);
    let (jumps, dropped) = (stalls.len(), stats["frames_dropped"].to_string());
    let (median, worst) = (stalls[jumps / 2], stalls[jumps - 1]);
    println!("{name:<26}{jumps:>6}{late:>6}{median:>11.0} ms{worst:>11.0} ms{dropped:>9}");
}
