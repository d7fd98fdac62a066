//! Plays one HLS stream over a link whose bandwidth falls and rises, beside mpv. Neither draws, so
//! that software rendering is not what is measured.

#[allow(dead_code, unused_imports, reason = "it serves the tests too")]
#[path = "../tests/it"]
mod tests {
    pub mod support;
}

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
    sync::{Arc, OnceLock},
    thread,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use kinomat::{Status, prelude::*};
use tests::support::{Answer, Folder, Server};

const SECONDS: u32 = 120;
/// The size and the kbit/s of the video. The sound and MPEG-TS add to that.
const LEVELS: [(&str, u32); 3] = [("426x240", 300), ("640x360", 900), ("854x480", 2000)];
/// From which second after the first request the link carries how many kbit/s.
const LINK: [(u64, u32); 4] = [(0, 4000), (8, 1400), (16, 520), (56, 4000)];
const LATENCY: Duration = Duration::from_millis(40);
const STARTS: usize = 7;

#[derive(Clone, Copy)]
enum Player {
    Kinomat,
    /// With the level that it is told to keep to, as it does not switch.
    Mpv(&'static str),
}

struct Viewing {
    first_picture: Instant,
    end: Instant,
    /// The level at each moment, if the player switches.
    levels: Vec<usize>,
}

fn main() {
    let folder = Folder::new();
    let bitrates = write_stream(&folder);
    let players = [
        ("Kinomat", Player::Kinomat, 0),
        (
            "mpv, top level (its default)",
            Player::Mpv("max"),
            LEVELS.len() - 1,
        ),
        ("mpv, lowest level", Player::Mpv("min"), 0),
    ];
    println!("{SECONDS} s of HLS at {bitrates:?} kbit/s; the link, as (second, kbit/s): {LINK:?}.");
    println!("From the first request to the first picture, the median of {STARTS}:");
    for name in ["master.m3u8", "v2.m3u8", "top.mp4"] {
        // They take turns, so that a busy moment is not one player's alone.
        let rounds =
            [0; STARTS].map(|_| [0, 1].map(|it| watch(&folder, players[it].1, name, false).0));
        let [own, other] = [0, 1].map(|player| {
            let mut times = rounds.map(|round| round[player].as_millis());
            times.sort();
            times[STARTS / 2]
        });
        println!("{name:<14}Kinomat {own:>5} ms    mpv {other:>5} ms");
    }

    println!("{:<30}{:>9}{:>13}", "", "stalled", "mean kbit/s");
    // Each has a link of its own, and little to compute.
    let viewings = thread::scope(|scope| {
        let folder = &folder;
        let threads = players.map(|(_, player, _)| {
            scope.spawn(move || watch(folder, player, "master.m3u8", true).1)
        });
        threads.map(|thread| thread.join().unwrap())
    });
    for ((name, _, fixed), mut viewing) in players.into_iter().zip(viewings) {
        let stalled = (viewing.end - viewing.first_picture).as_secs_f64() - f64::from(SECONDS);
        viewing
            .levels
            .extend(viewing.levels.is_empty().then_some(fixed));
        let mean = viewing.levels.iter().map(|&it| bitrates[it]).sum::<u64>()
            / viewing.levels.len() as u64;
        println!("{name:<30}{:>7.1} s{mean:>13}", stalled.max(0.0));
    }
}

/// Returns the kbit/s that each level really takes.
fn write_stream(folder: &Folder) -> Vec<u64> {
    let (mut master, mut bitrates) = (String::from("#EXTM3U\n"), Vec::new());
    for (level, (size, rate)) in LEVELS.into_iter().enumerate() {
        folder.ffmpeg(&format!(
            "-f lavfi -i testsrc2=s={size}:r=25 -f lavfi -i sine=440:r=48000 -t {SECONDS} -c:v libx264 -preset veryfast
            -b:v {rate}k -maxrate {rate}k -bufsize {rate}k -nal-hrd cbr -g 50 -sc_threshold 0 -b:a 64k -movflags faststart top.mp4"
        ));
        folder.ffmpeg(&format!(
            "-i top.mp4 -c copy -f hls -hls_time 2 -hls_playlist_type vod -hls_segment_filename v{level}-%d.ts v{level}.m3u8"
        ));
        let sizes = (0..).map_while(|it| folder.path(&format!("v{level}-{it}.ts")).metadata().ok());
        let bits = sizes.map(|it| it.len() * 8).sum::<u64>() / u64::from(SECONDS);
        master += &format!("#EXT-X-STREAM-INF:BANDWIDTH={bits},RESOLUTION={size}\nv{level}.m3u8\n");
        bitrates.push(bits / 1000);
    }
    folder.write("master.m3u8", master);
    bitrates
}

/// Also returns the time from the first request to the first picture.
fn watch(folder: &Folder, player: Player, name: &str, to_the_end: bool) -> (Duration, Viewing) {
    let (server, began) = (Server::new(folder.path("")), Arc::new(OnceLock::new()));
    let first_request = began.clone();
    server.answer(move |_| {
        first_request.get_or_init(Instant::now);
        thread::sleep(LATENCY);
        Answer::File
    });
    server.throttle(Some(LINK[0].1));
    let url = server.url(name);
    let viewing = thread::scope(|scope| {
        let viewer = scope.spawn(|| match player {
            Player::Kinomat => watch_in_kinomat(&url, to_the_end),
            Player::Mpv(level) => watch_in_mpv(folder, &url, level, to_the_end),
        });
        while !viewer.is_finished() {
            let second = began.get().map_or(0, |it| it.elapsed().as_secs());
            server.throttle(LINK.iter().rfind(|it| it.0 <= second).map(|it| it.1));
            thread::sleep(Duration::from_millis(20));
        }
        viewer.join().unwrap()
    });
    (viewing.first_picture - *began.get().unwrap(), viewing)
}

fn watch_in_kinomat(url: &str, to_the_end: bool) -> Viewing {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), KinomatPlugins));
    app.update();
    let player = app.world_mut().spawn(VideoPlayer::new(url).muted()).id();
    let (mut first_picture, mut levels) = (None, Vec::new());
    loop {
        app.update();
        let playback = app.world().get::<Playback>(player).unwrap();
        assert_eq!(playback.error(), None);
        if playback.frames_shown() > 0 {
            let first_picture = *first_picture.get_or_insert_with(Instant::now);
            levels.resize(
                playback.frame() as usize + 1,
                playback.quality().unwrap_or(0),
            );
            if playback.status() == Status::Ended || !to_the_end {
                return Viewing {
                    first_picture,
                    end: Instant::now(),
                    levels,
                };
            }
        }
        thread::sleep(Duration::from_millis(4));
    }
}

fn watch_in_mpv(folder: &Folder, url: &str, level: &str, to_the_end: bool) -> Viewing {
    let options = "--no-config --vo=null --ao=null --ytdl=no --quiet --term-playing-msg=PLAYING";
    let mut command = folder.command("mpv", &format!("{options} --hls-bitrate={level} {url}"));
    command
        .env_remove("http_proxy")
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut mpv = command.spawn().expect("mpv must be installed");
    let mut lines = BufReader::new(mpv.stdout.take().unwrap()).lines();
    assert!(lines.any(|it| it.unwrap().contains("PLAYING")));
    let first_picture = Instant::now();
    match to_the_end {
        true => lines.for_each(drop),
        false => mpv.kill().unwrap(),
    }
    mpv.wait().unwrap();
    Viewing {
        first_picture,
        end: Instant::now(),
        levels: Vec::new(),
    }
}
