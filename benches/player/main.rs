//! Measures the player beside mpv and FFmpeg. `docs/performance.md` explains each row.
//!
//! Arguments name the rows to run; without any, all are. `FOOTAGE` is a video to use.

mod rival;
mod rows;
mod wall;

#[allow(dead_code, unused_imports, reason = "it serves the tests too")]
#[path = "../../tests/it"]
mod tests {
    pub mod support;
}

use std::{env, fs};

use tests::support::{Desktop, Folder, Speakers};

/// Each tenth of it lies at another distance from a keyframe.
const SECONDS: u32 = 37;
const RATE: u32 = 30;
/// A speck of noise on the row that is watched, so that any frame can be told from the last.
const MARK: &str =
    "split[all][part];[part]crop=32:16:0:742,noise=alls=100:allf=t[mark];[all][mark]overlay=0:742";

struct Bench<'a> {
    folder: &'a Folder,
    desktop: Desktop<'a>,
}

fn main() {
    if let Ok(players) = env::var(wall::PLAYERS) {
        return wall::run(players.parse().unwrap());
    }
    let wanted: Vec<_> = env::args()
        .skip(1)
        .filter(|it| !it.starts_with('-'))
        .collect();
    let folder = Folder::new();
    make_footage(&folder);
    let _speakers = Speakers::new(&folder);
    let bench = Bench {
        folder: &folder,
        desktop: Desktop::sized(&folder, 1280, 720),
    };
    println!(
        "{:<44}{:>10}{:>10}{:>8}  target",
        "", "Kinomat", "peer", "ratio"
    );
    for (name, row) in rows::ALL {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            row(&bench);
        }
    }
}

/// `clip.mp4`: 1080p30 H.264 at 6 Mbit/s with a keyframe every 2 s, and sound.
/// `small.mp4`: its first two seconds at 360p.
fn make_footage(folder: &Folder) {
    let footage = env::var("FOOTAGE").unwrap_or_default();
    let input = match footage.split_whitespace().next() {
        Some(file) => {
            fs::copy(file, folder.path("footage"))
                .unwrap_or_else(|error| panic!("{file}: {error}"));
            "-stream_loop -1 -i footage"
        }
        None => "-f lavfi -i testsrc2=s=1920x1080,noise=alls=9:allf=t",
    };
    let encoding = format!(
        "-c:v libx264 -preset veryfast -pix_fmt yuv420p -g {} -sc_threshold 0",
        2 * RATE
    );
    folder.ffmpeg(&format!(
        "{input} -f lavfi -i sine=440:r=48000 -map 0:v:0 -map 1:a -t {SECONDS} -ac 2
        -vf scale=1920:1080,setsar=1,setpts=N/{RATE}/TB,{MARK} -r {RATE} {encoding} -b:v 6M clip.mp4"
    ));
    folder.ffmpeg(&format!(
        "-i clip.mp4 -t 2 -s 640x360 {encoding} -b:v 1M small.mp4"
    ));
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Measures two things in turns, so that the machine's moods fall on both, and prints the medians.
fn compare(what: &str, target: &str, turns: usize, mut measure: impl FnMut(bool) -> f64) {
    let pairs: Vec<_> = (0..turns)
        .map(|_| [true, false].map(&mut measure))
        .collect();
    report(
        what,
        target,
        [0, 1].map(|side| median(pairs.iter().map(|it| it[side]))),
    );
}

fn report(what: &str, target: &str, [ours, peer]: [f64; 2]) {
    println!(
        "{what:<44}{ours:>10.1}{peer:>10.1}{:>8.2}  {target}",
        ours / peer
    );
}
