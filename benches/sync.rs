//! Measures how long after a flash reaches the screen its beep reaches the sound server's sink.
//!
//! One thread watches a pixel of Xvfb's framebuffer and another listens to the sink's monitor.
//! Both note the time on the same clock, to within about 5 ms.

#[allow(dead_code, unused_imports, reason = "it serves the tests too")]
#[path = "../tests/it"]
mod tests {
    pub mod support;
}

use std::{
    io::Read,
    process::Stdio,
    thread,
    time::{Duration, Instant},
};

use tests::support::{Desktop, Folder, Speakers};

const LENGTH: Duration = Duration::from_secs(15);
/// A flash and a beep, 0.4 seconds into each second.
const CLIP: &str = "
    -f lavfi -i color=s=32x18:d=60,geq=lum='16+219*between(mod(N,25),10,14)':cb=128:cr=128
    -f lavfi -i aevalsrc='0.5*sin(6000*t)*between(mod(t,1),0.4,0.6)':s=48000:d=60 clip.mp4";

fn main() {
    let folder = Folder::new();
    folder.ffmpeg(CLIP);
    let seek = |count| format!("Wait(0.9), Do(Seek({})),", count * 17 % 50);
    folder.steps(&(1..30).map(seek).collect::<String>());
    let (desktop, _speakers) = (Desktop::new(&folder), Speakers::new(&folder));

    println!("Milliseconds from flash to beep; below zero, the sound is early.");
    println!(
        "{:<12}{:>7}{:>8}{:>8}{:>8}",
        "", "pairs", "median", "least", "most"
    );
    for (name, flags) in [
        ("rate 1", ""),
        ("rate 2", "--rate 2"),
        ("after seeks", "--input steps.ron"),
    ] {
        let window = desktop.open(&format!("clip.mp4 --size 320x180 --no-controls {flags}"));
        // What is under way when watching begins has no known start.
        thread::sleep(Duration::from_secs(1));
        let start = Instant::now();
        let (flashes, beeps) = thread::scope(|scope| {
            let beeps = scope.spawn(|| listen(&folder, start));
            (watch(&desktop, start), beeps.join().unwrap())
        });
        window.close().succeeded();

        let offset = |flash: &f64| {
            let mut offsets = beeps.iter().map(|beep| (beep - flash) * 1000.0);
            offsets.find(|offset| offset.abs() < 250.0)
        };
        let mut offsets: Vec<_> = flashes.iter().filter_map(offset).collect();
        offsets.sort_by(f64::total_cmp);
        assert!(!offsets.is_empty(), "{flashes:?} met none of {beeps:?}");
        let pairs = format!("{}/{}", offsets.len(), flashes.len());
        let [median, least, most] = [offsets.len() / 2, 0, offsets.len() - 1].map(|at| offsets[at]);
        println!("{name:<12}{pairs:>7}{median:>8.0}{least:>8.0}{most:>8.0}");
    }
}

/// The seconds after `start` at which the screen lights up.
fn watch(desktop: &Desktop, start: Instant) -> Vec<f64> {
    let (mut flashes, mut was_lit) = (Vec::new(), true);
    while start.elapsed() < LENGTH {
        let is_lit = desktop.screenshot(1, 1)[(0, 0)][1] > 127;
        if is_lit && !was_lit {
            flashes.push(start.elapsed().as_secs_f64());
        }
        was_lit = is_lit;
        thread::sleep(Duration::from_millis(1));
    }
    flashes
}

/// The seconds after `start` at which a sound follows a silence.
fn listen(folder: &Folder, start: Instant) -> Vec<f64> {
    let mut monitor = Speakers::monitor(folder)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut sound = monitor.stdout.take().unwrap();
    let (mut beeps, mut quiet_millis) = (Vec::new(), 0);
    let mut millisecond = [[0; 4]; 48];
    while start.elapsed() < LENGTH + Duration::from_millis(250) {
        sound.read_exact(millisecond.as_flattened_mut()).unwrap();
        let is_loud = millisecond
            .iter()
            .any(|&it| f32::from_le_bytes(it).abs() > 0.1);
        if is_loud && quiet_millis > 50 {
            beeps.push(start.elapsed().as_secs_f64());
        }
        quiet_millis = if is_loud { 0 } else { quiet_millis + 1 };
    }
    monitor.kill().and_then(|()| monitor.wait()).unwrap();
    beeps
}
