//! A private X server and a private sound server, which end with their handles.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Read, Seek, SeekFrom},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use image::{Rgba, RgbaImage};
use serde_json::Value;

use super::{Folder, Ran};

/// Asks until there is an answer. The limit only ends a test that would otherwise hang.
#[track_caller]
pub fn eventually<T>(what: &str, mut ask: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(start.elapsed().as_secs() < 90, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

pub struct Process(Child);

impl Process {
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let child = command.spawn();
        Self(child.unwrap_or_else(|error| panic!("{:?}: {error}", command.get_program())))
    }

    /// `None` while it runs.
    pub fn status(&mut self) -> Option<i32> {
        Some(self.0.try_wait().unwrap()?.code().unwrap_or(-1))
    }

    fn signal(&self, name: &str) {
        let script = format!("kill -s {name} {}", self.0.id());
        drop(Command::new("sh").args(["-c", &script]).status());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

/// An X server without a window manager, so a window lies at the top left corner.
pub struct Desktop<'a> {
    folder: &'a Folder,
    display: String,
    server: Process,
    size: (u32, u32),
}

impl<'a> Desktop<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        Self::sized(folder, 800, 800)
    }

    pub fn sized(folder: &'a Folder, width: u32, height: u32) -> Self {
        let screen = format!("-screen 0 {width}x{height}x24 -fbdir .");
        let arguments = format!("-displayfd 1 -nolisten tcp -nocursor -noreset {screen}");
        let mut command = folder.command("Xvfb", &arguments);
        let mut server = Process::start(command.stdout(Stdio::piped()).stderr(Stdio::null()));
        let mut number = String::new();
        let mut announcement = BufReader::new(server.0.stdout.take().unwrap());
        announcement.read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self {
            folder,
            display: format!(":{}", number.trim()),
            server,
            size: (width, height),
        }
    }

    /// Runs `kinomat` with these arguments, and waits for its first frame.
    pub fn open(&self, arguments: &str) -> Window<'_> {
        self.open_scaled(arguments, 1)
    }

    /// `kinomat` on this display, with these arguments and no others.
    pub fn command(&self, arguments: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_kinomat"), arguments)
    }

    pub fn program(&self, program: &str, arguments: &str) -> Command {
        let mut command = self.folder.command(program, arguments);
        command.env("DISPLAY", &self.display);
        command
    }

    /// Runs that to its end.
    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Opens a window with `scale` pixels of the screen for each logical one.
    pub fn open_scaled(&self, arguments: &str, scale: u32) -> Window<'_> {
        let mut window = self.start(arguments, scale);
        window.next("player:ready");
        window
    }

    /// Does not wait for anything to play.
    pub fn start(&self, arguments: &str, scale: u32) -> Window<'_> {
        let folder = self.folder;
        folder.write("events.jsonl", "");
        // A shell's background jobs ignore interrupts, and so would their children.
        let mut command = folder.command("env", "--default-signal=INT");
        command
            .arg(env!("CARGO_BIN_EXE_kinomat"))
            .args(arguments.split_whitespace())
            .args(["--events", "events.jsonl", "--stats", "stats.json"])
            .env("DISPLAY", &self.display)
            .env("WINIT_X11_SCALE_FACTOR", scale.to_string())
            .env("PULSE_COOKIE", folder.path("cookie"))
            .stderr(File::create(folder.path("stderr")).unwrap());
        Window {
            desktop: self,
            process: Process::start(&mut command),
            heard: 0,
        }
    }

    /// What has been copied, as a MIME type.
    pub fn clipboard(&self, kind: &str) -> Vec<u8> {
        let mut command =
            (self.folder).command("xclip", &format!("-o -selection clipboard -t {kind}"));
        command
            .env("DISPLAY", &self.display)
            .output()
            .unwrap()
            .stdout
    }

    #[track_caller]
    pub fn xdotool(&self, arguments: &str) {
        let mut command = self.folder.command("xdotool", arguments);
        let status = command.env("DISPLAY", &self.display).status().unwrap();
        assert!(status.success(), "xdotool {arguments}");
    }

    pub fn click(&self, x: u32, y: u32) {
        self.xdotool(&format!("mousemove {x} {y} click 1"));
    }

    /// The top left corner of the screen.
    pub fn screenshot(&self, width: u32, height: u32) -> RgbaImage {
        let pixels = self.rows(0, height);
        RgbaImage::from_fn(width, height, |x, y| {
            let at = (y * self.size.0 + x) as usize * 4;
            Rgba([pixels[at + 2], pixels[at + 1], pixels[at], 255])
        })
    }

    /// Whole rows of the screen, as BGRX.
    pub fn rows(&self, first: u32, count: u32) -> Vec<u8> {
        let (width, height) = self.size;
        // The server keeps its screen in this file, after a header.
        let mut file = File::open(self.folder.path("Xvfb_screen0")).unwrap();
        let mut pixels = vec![0; (width * count * 4) as usize];
        file.seek(SeekFrom::End(-i64::from(width * (height - first) * 4)))
            .unwrap();
        file.read_exact(&mut pixels).unwrap();
        pixels
    }
}

impl Drop for Desktop<'_> {
    fn drop(&mut self) {
        // Killed outright, it would leave its socket behind.
        self.server.signal("TERM");
        drop(self.server.0.wait());
    }
}

/// The command, playing on a [`Desktop`].
pub struct Window<'a> {
    desktop: &'a Desktop<'a>,
    process: Process,
    /// How many events [`next`](Self::next) has passed.
    heard: usize,
}

impl Window<'_> {
    /// What it has written so far, with its events in place of stdout.
    pub fn so_far(&mut self) -> Ran {
        let status = self.process.0.try_wait().unwrap();
        let read = |name| fs::read_to_string(self.desktop.folder.path(name)).unwrap();
        let mut stdout = read("events.jsonl");
        stdout.truncate(stdout.rfind('\n').map_or(0, |end| end + 1));
        Ran {
            status: status.map(|status| status.code().unwrap_or(-1)),
            stdout,
            stderr: read("stderr"),
        }
    }

    /// Waits for the next such event after the last one that was waited for.
    #[track_caller]
    pub fn next(&mut self, name: &str) -> Value {
        eventually(name, || {
            let ran = self.so_far();
            let mut events = ran.events("").into_iter().enumerate().skip(self.heard);
            let Some((index, event)) = events.find(|(_, event)| event["event"] == name) else {
                assert_eq!(ran.status, None, "it ended before {name}: {}", ran.stderr);
                return None;
            };
            self.heard = index + 1;
            Some(event)
        })
    }

    pub fn resize(&self, width: u32, height: u32) {
        self.on_window(&format!("windowsize --sync %1 {width} {height}"));
    }

    pub fn focus(&self) {
        self.on_window("windowfocus --sync %1");
    }

    fn on_window(&self, command: &str) {
        let search = "search --sync --onlyvisible --class kinomat";
        self.desktop.xdotool(&format!("{search} {command}"));
    }

    /// Left, top, width and height.
    pub fn geometry(&self) -> Vec<u32> {
        let query = "search --sync --onlyvisible --class kinomat getwindowgeometry --shell %1";
        let mut command = self.desktop.folder.command("xdotool", query);
        let output = command
            .env("DISPLAY", &self.desktop.display)
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let values = text
            .lines()
            .filter_map(|line| line.split_once('=')?.1.parse().ok());
        values.skip(1).take(4).collect()
    }

    pub fn open_files(&self) -> Vec<std::path::PathBuf> {
        let handles = fs::read_dir(format!("/proc/{}/fd", self.process.0.id())).unwrap();
        handles
            .filter_map(|it| it.ok()?.path().read_link().ok())
            .collect()
    }

    pub fn resident_megabytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        line.unwrap()
            .trim_end_matches("kB")
            .trim()
            .parse::<u64>()
            .unwrap()
            / 1024
    }

    /// Denies it the processor for a while, as a busy machine would.
    pub fn starve(&self, time: Duration) {
        self.process.signal("STOP");
        thread::sleep(time);
        self.process.signal("CONT");
    }

    /// Ends it as Ctrl+C does.
    #[track_caller]
    pub fn close(mut self) -> Ran {
        self.process.signal("INT");
        eventually("the window to close", || self.process.0.try_wait().unwrap());
        self.so_far()
    }
}

/// A PulseAudio server with a null sink, which is the sound card of the folder's commands.
pub struct Speakers<'a> {
    folder: &'a Folder,
    _recorder: Process,
    server: Process,
}

impl<'a> Speakers<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        let socket = folder.path("pulse.socket");
        drop(fs::remove_file(&socket));
        let address = socket.display();
        let device = format!("pcm.!default {{ type pulse server \"unix:{address}\" }}");
        folder.write("alsa.conf", device);

        let mut server = Self::tool(folder, "pulseaudio", "-n --exit-idle-time=-1");
        server.args(["--daemonize=no", "--use-pid-file=no", "--disable-shm"]);
        // Without rewinds the monitor hears exactly what is played, and the sink starts at once.
        server.args(["-L", "module-null-sink rate=48000 norewinds=1", "-L"]);
        server.arg(format!(
            "module-native-protocol-unix auth-anonymous=1 socket={address}"
        ));
        let server = Process::start(&mut server);
        eventually("PulseAudio", || socket.exists().then_some(()));
        let recording = File::create(folder.path("heard.raw")).unwrap();
        let speakers = Self {
            folder,
            _recorder: Process::start(Self::monitor(folder).stdout(recording)),
            server,
        };
        eventually("the recording", || speakers.heard().pop());
        speakers
    }

    /// A command that prints what the sink plays, as mono `f32` at 48 kHz.
    pub fn monitor(folder: &Folder) -> Command {
        let format = "--format=float32le --channels=1 --rate=48000 --latency-msec=5";
        Self::tool(folder, "parec", &format!("-d null.monitor {format}"))
    }

    fn tool(folder: &Folder, program: &str, arguments: &str) -> Command {
        let mut command = folder.command(program, arguments);
        for name in ["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"] {
            command.env(name, folder.path(""));
        }
        command
            .env("PULSE_SERVER", folder.path("pulse.socket"))
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .stderr(Stdio::null());
        command
    }

    /// All that has been played.
    pub fn heard(&self) -> Vec<f32> {
        let bytes = fs::read(self.folder.path("heard.raw")).unwrap();
        let samples = bytes.as_chunks().0.iter();
        samples.map(|&sample| f32::from_le_bytes(sample)).collect()
    }

    /// Whether any program has a stream open, even a silent one.
    pub fn is_in_use(&self) -> bool {
        let streams = Self::tool(self.folder, "pactl", "list short sink-inputs").output();
        !streams.unwrap().stdout.is_empty()
    }

    pub fn stall(&self) {
        self.server.signal("STOP");
    }

    pub fn recover(&self) {
        self.server.signal("CONT");
    }
}
