use std::{
    fs,
    path::PathBuf,
    process::{Command, Output, Stdio},
};

use image::RgbaImage;
use serde_json::Value;
use tempfile::TempDir;

/// A temporary folder, in which all names and commands are relative.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// A program that reaches neither the user's display nor their sound card nor their files.
    /// The arguments are split at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.0)
            .stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
            .env("HOME", self.0.path())
            .env("LC_ALL", "C.UTF-8")
            .env_remove("XDG_CONFIG_HOME");
        // Compiled shaders are kept there.
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command.env("XDG_STATE_HOME", self.path("state"));
        command.env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        command
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        let output = self
            .command("ffmpeg", &format!("-v error -y {arguments}"))
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "ffmpeg {arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    pub fn kinomat_command(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_kinomat"), arguments)
    }

    pub fn kinomat(&self, arguments: &str) -> Ran {
        self.kinomat_command(arguments).output().unwrap().into()
    }

    /// Writes `scene.ron` with these fields, playing `clip.mp4`.
    pub fn scene(&self, fields: &str) {
        self.write(
            "scene.ron",
            format!("Project(version: 1, video: \"clip.mp4\",\n{fields})"),
        );
    }

    /// Writes `steps.ron`.
    pub fn steps(&self, steps: &str) {
        self.write("steps.ron", format!("[{steps}]"));
    }

    /// Runs `scene.ron` with these steps, which must pass.
    #[track_caller]
    pub fn run(&self, steps: &str) -> Ran {
        self.steps(steps);
        self.kinomat("run scene.ron --input steps.ron").succeeded()
    }

    /// The one frame that `kinomat render` makes with these arguments.
    #[track_caller]
    pub fn still(&self, arguments: &str) -> RgbaImage {
        self.kinomat(&format!("render {arguments} -o still.png"))
            .succeeded();
        self.image("still.png")
    }

    /// Every frame that `kinomat render` makes with these arguments.
    #[track_caller]
    pub fn series(&self, arguments: &str) -> Vec<RgbaImage> {
        drop(fs::remove_dir_all(self.path("series")));
        self.kinomat(&format!("render {arguments} -o series/%05d.png"))
            .succeeded();
        let count = fs::read_dir(self.path("series")).unwrap().count();
        (0..count)
            .map(|number| self.image(&format!("series/{number:05}.png")))
            .collect()
    }

    /// The left channel of the sound that `kinomat render` makes with these arguments.
    #[track_caller]
    pub fn sound(&self, arguments: &str) -> Vec<f32> {
        self.kinomat(&format!("render {arguments} -o sound.wav"))
            .succeeded();
        self.samples("sound.wav")
    }

    pub fn image(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// The first channel of a file's sound at 48 kHz, as FFmpeg decodes it.
    #[track_caller]
    pub fn samples(&self, name: &str) -> Vec<f32> {
        let bytes = self.ffmpeg(&format!(
            "-i {name} -af pan=mono|c0=c0 -ar 48000 -f f32le -"
        ));
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&sample| f32::from_le_bytes(sample))
            .collect()
    }
}

/// What the command left behind.
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// Asserts the exit status, and that the message holds each of the `words`.
    #[track_caller]
    pub fn failed_with(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(
                self.stderr.contains(word),
                "`{word}` is not in: {}",
                self.stderr
            );
        }
    }

    /// The printed events whose names begin with `prefix`.
    pub fn events(&self, prefix: &str) -> Vec<Value> {
        let events = self
            .stdout
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap());
        events
            .filter(|event| event["event"].as_str().unwrap().starts_with(prefix))
            .collect()
    }

    /// Those events as `name id @frame`.
    pub fn story(&self, prefix: &str) -> Vec<String> {
        let line = |event: Value| {
            let words = [&event["event"], &event["data"]["id"]].map(Value::as_str);
            format!(
                "{} @{}",
                words.into_iter().flatten().collect::<Vec<_>>().join(" "),
                event["frame"]
            )
        };
        self.events(prefix).into_iter().map(line).collect()
    }

    /// The numbers of the frames that were shown.
    pub fn frames(&self) -> Vec<u64> {
        self.events("playback:frame")
            .iter()
            .map(|event| event["frame"].as_u64().unwrap())
            .collect()
    }
}
