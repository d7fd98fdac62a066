//! What `play`, `run` and `render` share: one player, its events, its steps and its save.

mod ads;
pub(super) mod network;
mod record;
mod results;
mod xapi;

use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    sync::Arc,
    thread,
    time::Duration,
};

use bevy::{ecs::message::MessageCursor, prelude::*};
use clap::ValueEnum;
use kinomat_engine::{
    input::KeyBindings,
    playback::Media,
    runtime::RuleContext,
    save::{InputRecording, replay_plugin},
};
use kinomat_format::document::{Content, Location, read_steps, redacted};
use record::Recorder;

use super::{
    Outcome,
    apps::headless_app,
    bad_input,
    idle::IdleWatch,
    output::{cannot_write, refuse_overwrite, tell},
    resume::SaveFile,
    steps::Viewer,
};
use crate::{Playback, PlayerEvent, Preferences, Status, VideoPlayer, plugins::native_platform};

#[derive(clap::Args, Default)]
pub(super) struct Options {
    /// Act as the viewer in this steps file does
    #[arg(long, value_name = "STEPS")]
    pub input: Option<PathBuf>,
    /// Write what the viewer does as a steps file, which `kinomat run --input` replays
    #[arg(long, value_name = "STEPS", conflicts_with = "resume")]
    record: Option<PathBuf>,
    /// Show subtitles from a WebVTT, SRT or ASS file; repeat it to offer several
    #[arg(long, value_name = "FILE")]
    subtitles: Vec<PathBuf>,
    /// Go on from the last time, and save the progress (in FILE, or with the user's state)
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true)]
    resume: Option<Option<PathBuf>>,
    /// Write the answers and the score to a file: CSV if its name ends in .csv, and otherwise JSON
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// The viewer's preferences
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    prefer: Vec<Preference>,
    #[command(flatten)]
    network: network::Options,
    #[command(flatten)]
    ads: ads::Options,
    #[command(flatten)]
    xapi: xapi::Options,
}

impl Options {
    /// The command that runs a source without a window, as these options have it.
    fn run_command(&self, source: &Path) -> String {
        let subtitles = (self.subtitles.iter()).map(|it| format!(" --subtitles {}", it.display()));
        let preferences = (self.prefer.iter().filter_map(ValueEnum::to_possible_value))
            .map(|it| format!(" --prefer {}", it.get_name()));
        let flags: String = subtitles
            .chain(preferences)
            .chain(self.ads.flags())
            .collect();
        format!("kinomat run {}{flags}", redacted(&source.to_string_lossy()))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Preference {
    DoNotTrack,
    DoNotShareIdentity,
    LimitStorage,
    ReducedMotion,
    HighContrast,
}

/// Where events are written.
pub(super) enum Log {
    Nowhere,
    /// It is not created until it is known not to be one of the project's files.
    File(PathBuf, Vec<u8>),
    Open(PathBuf, Box<dyn Write + Send + Sync>),
}

pub(super) struct Session {
    pub player: Entity,
    /// The files that must not be overwritten.
    pub inputs: Vec<PathBuf>,
    pub viewer: Option<Viewer>,
    pub idle: IdleWatch,
    /// Whether a source that fails is only warned of.
    pub outlasts_failure: bool,
    /// Those of the last update.
    pub events: Vec<PlayerEvent>,
    cursor: MessageCursor<PlayerEvent>,
    log: Log,
    save_file: Option<SaveFile>,
    results_file: Option<results::ResultsFile>,
    recorder: Option<Recorder>,
    reporter: Option<xapi::Reporter>,
    is_ready: bool,
    is_empty: bool,
}

impl Session {
    pub fn start(
        app: &mut App,
        source: &Path,
        mut player: VideoPlayer,
        options: &Options,
        log: Log,
    ) -> Outcome<Self> {
        let steps = options.input.as_ref().map(|path| {
            read_steps(&Location::file(path)).and_then(|steps| Viewer::new(path, steps))
        });
        let mut viewer = steps.transpose().map_err(bad_input)?;
        if let Some(viewer) = &mut viewer {
            viewer.set_up(&mut player);
            replay_plugin(app);
        }
        let inputs: Vec<_> = options
            .input
            .iter()
            .chain(&options.subtitles)
            .cloned()
            .chain([source.into()])
            .collect();
        player.subtitles.extend(options.subtitles.iter().cloned());
        player = options.ads.applied_to(options.network.applied_to(player));
        let opened = options
            .resume
            .as_ref()
            .map(|path| SaveFile::open(source, path.as_deref()));
        let (save_file, save) = opened.transpose()?.unzip();
        if let Some(save) = save.flatten() {
            player = player.resuming(save);
        }
        let prefers = |preference| options.prefer.contains(&preference);
        let mut preferences = Preferences::default();
        preferences.do_not_track = prefers(Preference::DoNotTrack);
        preferences.do_not_share_identity = prefers(Preference::DoNotShareIdentity);
        preferences.limit_storage = prefers(Preference::LimitStorage);
        preferences.reduced_motion = prefers(Preference::ReducedMotion);
        preferences.high_contrast = prefers(Preference::HighContrast);

        let player = (app
            .world_mut()
            .spawn((player, preferences, KeyBindings::default())))
        .id();
        let may_store = !prefers(Preference::LimitStorage);
        let reporter = xapi::Reporter::start(app.world_mut(), player, &options.xapi, may_store)?;
        let recorder = (options.record.as_ref())
            .map(|path| Recorder::start(app, player, path, &options.run_command(source)));
        Ok(Self {
            player,
            recorder: recorder.transpose()?,
            reporter,
            inputs,
            viewer,
            idle: default(),
            outlasts_failure: false,
            events: Vec::new(),
            cursor: default(),
            log,
            save_file,
            results_file: options.results.clone().map(results::ResultsFile::new),
            is_ready: false,
            is_empty: false,
        })
    }

    pub fn playback<'w>(&self, world: &'w World) -> &'w Playback {
        world
            .get(self.player)
            .expect("the command never removes its player")
    }

    /// Takes in what an update has done, and has the viewer take their next steps.
    pub fn follow(&mut self, world: &mut World) -> Outcome {
        self.hear(world)?;
        self.act(world)
    }

    pub fn hear(&mut self, world: &mut World) -> Outcome {
        self.events = self
            .cursor
            .read(world.resource::<Messages<PlayerEvent>>())
            .cloned()
            .collect();
        let playback = self.playback(world);
        let (status, error) = (playback.status(), playback.error().map(bad_input));
        if status != Status::Loading && !std::mem::replace(&mut self.is_ready, true) {
            self.protect_files(world);
            self.open_log(error.is_some())?;
            if let Some(results) = self.results_file.as_mut().filter(|_| error.is_none()) {
                results.claim(&self.inputs)?;
            }
            if let Some(save_file) = self.save_file.as_mut().filter(|_| error.is_none()) {
                save_file.claim(&self.inputs)?;
            }
        }
        if let Some(reporter) = &mut self.reporter {
            reporter.follow(world, self.player);
        }
        self.write_events()?;
        if let Some(viewer) = &mut self.viewer {
            viewer.hear(&self.events);
        }
        let error = error.filter(|_| !self.outlasts_failure);
        let is_that_error =
            |it: &PlayerEvent| it.name == "project:error" || it.data["fatal"] == true;
        (self
            .events
            .iter()
            .filter(|it| error.is_none() || !is_that_error(it)))
        .filter_map(warning_of)
        .for_each(|warning| tell(format_args!("warning: {warning}")));
        error.map_or(Ok(()), Err)?;
        self.is_empty = status == Status::Empty;
        // A save belongs to one source, or to one playlist.
        self.save_file
            .take_if(|_| self.events.iter().any(|it| it.name == "action:load"));
        if let Some(results) = &mut self.results_file {
            results.follow(world, self.player, &self.events)?;
        }
        if let Some(recorder) = &mut self.recorder
            && !recorder.follow(world, self.player, &self.events, &self.inputs)?
        {
            self.recorder = None;
        }
        self.save_file.as_mut().map_or(Ok(()), |save_file| {
            save_file.write_now_and_then(world, self.player)
        })
    }

    pub fn act(&mut self, world: &mut World) -> Outcome {
        // While it is being recorded, a step can take several updates.
        let is_busy =
            (world.get::<InputRecording>(self.player)).is_some_and(InputRecording::is_busy);
        let Some(mut runtime) = RuleContext::of(world, self.player).filter(|_| !is_busy) else {
            return Ok(());
        };
        self.idle.follow(&runtime, &self.events);
        self.viewer.as_mut().map_or(Ok(()), |viewer| {
            viewer.proceed(&mut runtime, &self.events, &mut self.idle)
        })
    }

    /// Whether a run without a window is over: after the last step, or when nothing more can
    /// happen.
    pub fn is_over(&self) -> bool {
        self.is_empty
            || self
                .viewer
                .as_ref()
                .map_or(self.idle.reason().is_some(), Viewer::is_done)
    }

    pub fn finish(&mut self, world: &mut World) -> Outcome {
        self.finish_reporting(world);
        if let Some(recorder) = self.recorder.take() {
            recorder.finish(world, self.player)?;
        }
        if let Some(results) = &mut self.results_file {
            results.write(world, self.player)?;
        }
        self.save_file
            .as_mut()
            .map_or(Ok(()), |save_file| save_file.write(world, self.player))
    }

    /// Sends the last xAPI statements. It is also due when a run fails.
    pub fn finish_reporting(&mut self, world: &mut World) {
        if let Some(reporter) = self.reporter.take() {
            reporter.finish(world, self.player);
        }
    }

    /// Counts the project's files among the inputs.
    pub fn protect_files(&mut self, world: &World) {
        let files = RuleContext::files_of(world, self.player);
        self.inputs
            .extend(files.iter().filter_map(Location::as_file).map(Into::into));
    }

    /// Updates the app once, without spinning while the source loads.
    pub fn update(&self, app: &mut App) {
        if self.playback(app.world()).status() == Status::Loading {
            thread::sleep(Duration::from_millis(1));
        }
        app.update();
    }

    fn open_log(&mut self, has_failed: bool) -> Outcome {
        if let Log::File(path, backlog) = &self.log {
            refuse_overwrite(path, &self.inputs)?;
            // The files of a project that did not load are unknown, so only a log is replaced.
            let is_other_file = || {
                let (mut start, file) = (Vec::new(), Location::file(path).open());
                file.and_then(|file| file.take(9).read_to_end(&mut start))
                    .is_ok()
                    && !br#"{"event":"#.starts_with(&start)
            };
            if has_failed && is_other_file() {
                return Ok(());
            }
            let file =
                File::create(path).and_then(|mut file| file.write_all(backlog).map(|()| file));
            self.log = Log::Open(
                path.clone(),
                Box::new(file.map_err(|error| cannot_write(path, error))?),
            );
        }
        Ok(())
    }

    fn write_events(&mut self) -> Outcome {
        let lines = || {
            let lines = self
                .events
                .iter()
                .filter_map(|event| serde_json::to_string(event).ok());
            lines
                .map(|line| line + "\n")
                .collect::<String>()
                .into_bytes()
        };
        match &mut self.log {
            Log::Nowhere => {}
            Log::File(_, backlog) => backlog.extend(lines()),
            Log::Open(path, writer) => match writer.write_all(&lines()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.log = Log::Nowhere,
                other => other.map_err(|error| cannot_write(path, error))?,
            },
        }
        Ok(())
    }
}

fn warning_of(event: &PlayerEvent) -> Option<String> {
    match &*event.name {
        // `project:error` has said it.
        "player:error" if event.data["kind"] == "scene" && event.data["fatal"] == true => None,
        "player:error" | "project:error" | "plugin:error" | "source:fallback" | "ad:error" => {
            event.data["message"].as_str().map(Into::into)
        }
        "project:restore" | "project:reload" => {
            let missing: Vec<_> = event.data["missing"]
                .as_array()?
                .iter()
                .filter_map(|it| it.as_str())
                .collect();
            (!missing.is_empty()).then(|| {
                format!(
                    "the project has changed; not restored: {}",
                    missing.join(", ")
                )
            })
        }
        _ => None,
    }
}

/// A source as the command line names it.
pub(super) fn player_of(source: &Path) -> VideoPlayer {
    match source.to_str() {
        Some(address) if address.contains("://") => VideoPlayer::new(address),
        _ => VideoPlayer::from_file(source),
    }
}

/// The video that a source begins with, or what is wrong with the source.
pub(super) fn loaded_media(source: &Path) -> Outcome<Arc<Media>> {
    load_media(source, default())
}

pub(super) fn load_media(source: &Path, network: network::Options) -> Outcome<Arc<Media>> {
    let location = network.locate(source);
    if !matches!(Content::of(&location), Content::Scene | Content::Playlist) {
        return Media::open(&*native_platform(None), &location).map_err(bad_input);
    }
    let options = Options {
        network,
        ..default()
    };
    let mut app = headless_app();
    let player = player_of(source)
        .with_clock(crate::Clock::Stepped)
        .paused()
        .without_ads();
    let mut session = Session::start(&mut app, source, player, &options, Log::Nowhere)?;
    loop {
        session.update(&mut app);
        session.follow(app.world_mut())?;
        if let Some(media) = &session.playback(app.world()).media {
            return Ok(media.clone());
        }
    }
}
