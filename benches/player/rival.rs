//! Starts Kinomat or mpv in the same way, and watches either from outside.

use std::{
    fs,
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use crate::Bench;

const MPV: &str = "--no-config --really-quiet --vo=gpu --gpu-sw=yes --gpu-api=opengl \
    --geometry=1280x720+0+0 --hr-seek=yes --osc=no --osd-level=0 --input-conf=input.conf";

pub struct Rival<'a> {
    bench: &'a Bench<'a>,
    process: Child,
}

impl<'a> Bench<'a> {
    pub fn player(&self, is_kinomat: bool, arguments: &str) -> Command {
        let mut command = if is_kinomat {
            self.desktop.command(&format!("play {arguments}"))
        } else {
            // Kinomat's digit keys.
            let keys =
                (0..10).map(|digit| format!("{digit} seek {digit}0 absolute-percent+exact\n"));
            self.folder.write("input.conf", keys.collect::<String>());
            self.desktop.program("mpv", &format!("{MPV} {arguments}"))
        };
        // As in any desktop session.
        command.env("XDG_RUNTIME_DIR", self.folder.path(""));
        command.stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    /// Also returns the milliseconds until the picture was on the screen.
    pub fn launch(&'a self, is_kinomat: bool, arguments: &str) -> (Rival<'a>, f64) {
        let is_flat = |row: &[u8]| row.chunks(4).all(|it| it[..3] == row[..3]);
        self.watch(is_flat);
        let start = Instant::now();
        let process = self.player(is_kinomat, arguments).spawn().unwrap();
        let rival = Rival {
            bench: self,
            process,
        };
        self.watch(|row| !is_flat(row));
        (rival, start.elapsed().as_secs_f64() * 1000.0)
    }

    /// A row of the screen that no controls cover.
    fn row(&self) -> Vec<u8> {
        self.desktop.rows(500, 1)
    }

    fn watch(&self, is_done: impl Fn(&[u8]) -> bool) {
        let start = Instant::now();
        while !is_done(&self.row()) {
            assert!(start.elapsed().as_secs() < 60, "the screen did not change");
            thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Rival<'_> {
    pub fn focus(&self) {
        let search = "search --sync --onlyvisible --class kinomat|mpv";
        (self.bench.desktop).xdotool(&format!("{search} windowfocus --sync %1"));
    }

    /// The milliseconds from a key to another picture on the screen.
    pub fn answer_to(&self, key: &str) -> f64 {
        thread::sleep(Duration::from_millis(700));
        let (before, start) = (self.bench.row(), Instant::now());
        self.bench.desktop.xdotool(&format!("key --delay 0 {key}"));
        self.bench.watch(|row| row != before);
        start.elapsed().as_secs_f64() * 1000.0
    }

    /// `RssAnon` or `VmHWM`.
    pub fn megabytes(&self, field: &str) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace()
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            / 1024.0
    }

    /// How much of a core it takes over ten seconds.
    pub fn percent_busy(&self) -> f64 {
        let (before, start) = (busy_seconds(self.process.id()), Instant::now());
        thread::sleep(Duration::from_secs(10));
        100.0 * (busy_seconds(self.process.id()) - before) / start.elapsed().as_secs_f64()
    }
}

impl Drop for Rival<'_> {
    fn drop(&mut self) {
        drop(self.process.kill());
        drop(self.process.wait());
    }
}

/// The processor time that a process has had, in all its threads.
pub fn busy_seconds(process: u32) -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;

    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
    let user_and_system = fields.skip(11).take(2).map(|it| it.parse::<f64>().unwrap());
    user_and_system.sum::<f64>() / TICKS_A_SECOND
}
