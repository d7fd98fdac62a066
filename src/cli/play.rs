//! `kinomat play` and `kinomat demo`

pub(super) mod egui_layer;
pub(super) mod pace;
mod show;
mod welcome;

use std::{
    env,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
    time::Instant,
};

use bevy::{
    prelude::*,
    window::{ExitSystems, PresentMode},
};
use kinomat_format::document::{Content, Location, read_m3u, unknown};

use self::show::Show;
use super::{
    Outcome,
    apps::without_panic,
    bad_input, demo, parse_size,
    plugins::drawing_plugins,
    session::{self, Log, Session, loaded_media, player_of},
};
use crate::{
    Action, Clock, HostControl, Inspector, KinomatPlugins, Language, Placement, PlayerControls,
    PlaylistMode, TimeSpec, UrlPolicy, VideoPlayer,
    render::{DirectCamera, RestCameras},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Media, scene files or .m3u playlists, which play one after another
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Stack the sources as a feed, to move through by swipe, wheel or Up and Down
    #[arg(long, requires = "sources", conflicts_with_all = ["record", "resume"])]
    feed: bool,
    #[command(flatten)]
    feed_ads: super::feed::AdOptions,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
#[group(id = "play options")]
pub(super) struct Options {
    /// The size of the window
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "1280x720")]
    size: UVec2,
    /// Start at a time: 2.5, 1:23.5, 00:01:23:15 or 120f
    #[arg(long, value_name = "TIME")]
    start: Option<TimeSpec>,
    /// Wait on the first frame
    #[arg(long)]
    paused: bool,
    /// The speed, from 0.25 to 4
    #[arg(long, value_name = "R", value_parser = parse_rate)]
    rate: Option<f64>,
    /// Start again at the end
    #[arg(long = "loop")]
    looping: bool,
    /// What follows an item: manual, sequential, repeat, repeat-one or shuffle
    #[arg(long, value_name = "MODE", value_parser = parse_mode)]
    playlist: Option<PlaylistMode>,
    /// The language of the controls: en or ja
    #[arg(long, value_name = "CODE", value_parser = parse_language)]
    language: Option<Language>,
    /// Open the inspector
    #[arg(long)]
    debug: bool,
    /// Start without sound
    #[arg(long)]
    muted: bool,
    /// Hide the controls
    #[arg(long)]
    no_controls: bool,
    /// Close the window at the end
    #[arg(long)]
    exit_at_end: bool,
    /// Write the events to a file as JSON lines
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Write counts of frames and times to a file as JSON, on leaving
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Show every frame as fast as possible, without sound
    #[arg(long)]
    untimed: bool,
    #[command(flatten)]
    session: session::Options,
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.25..=4.0).contains(rate))
        .ok_or("the rate must be from 0.25 to 4")
}

fn parse_mode(text: &str) -> Result<PlaylistMode, String> {
    const MODES: [&str; 5] = ["manual", "sequential", "repeat", "repeat-one", "shuffle"];
    serde_json::from_value(text.to_lowercase().replace('-', "_").into())
        .map_err(|_| unknown("mode", text, MODES))
}

fn parse_language(text: &str) -> Result<Language, &'static str> {
    Language::of_locale(text).ok_or("the languages are en and ja")
}

pub(super) fn play_demo(options: Options) -> Outcome {
    play(Arguments {
        sources: vec![demo::SOURCE.into()],
        feed: false,
        feed_ads: default(),
        options,
    })
}

pub(super) fn play(
    Arguments {
        sources,
        feed,
        feed_ads,
        options,
    }: Arguments,
) -> Outcome {
    let launched = Instant::now();
    kinomat_native::media::return_freed_frames();
    let source = sources.first().cloned().unwrap_or_default();
    let is_list =
        feed || sources.len() > 1 || Content::of(&Location::file(&source)) == Content::Playlist;
    let mut app = windowed_app(options.window(), true).or_else(|failure| {
        // What is wrong with the source is the more useful thing to hear.
        if source != *demo::SOURCE && !sources.is_empty() && !is_list {
            loaded_media(&source)?;
        }
        Err(failure)
    })?;
    demo::embed(&app);

    let player = match sources.len() {
        1 if !feed => player_of(&source),
        _ => VideoPlayer::playlist(sources.iter().flat_map(|source| items_of(source))),
    };
    let player = options.applied_to(player, is_list);
    let log = options
        .events
        .clone()
        .map_or(Log::Nowhere, |path| Log::File(path, Vec::new()));
    let mut session = Session::start(&mut app, &source, player, &options.session, log)?;
    session.inputs.extend(sources);

    app.world_mut()
        .spawn(DirectCamera::default().bundle(0, default()));
    let mut player = app.world_mut().entity_mut(session.player);
    player.insert(Node {
        width: percent(100),
        height: percent(100),
        ..default()
    });
    player.insert(options.controls());
    if options.debug {
        player.insert(Inspector::default());
    }
    if options.debug || !options.no_controls {
        app.add_plugins(egui_layer::plugin);
    }
    if feed {
        let mode = (options.playlist).or(options.looping.then_some(PlaylistMode::Repeat));
        super::feed::take_over(&mut app, &session, mode, feed_ads, options.exit_at_end)?;
    }
    let outcome = Arc::<OnceLock<_>>::default();
    app.insert_resource(Show {
        session,
        exits_at_end: options.exit_at_end && !feed,
        starts_paused: options.paused,
        is_attended: !(options.is_scripted() || options.no_controls || options.exit_at_end),
        stats: options.stats,
        launched,
        first_frame: None,
        frames: default(),
        outcome: outcome.clone(),
    })
    .add_systems(Last, show::follow.after(ExitSystems).before(RestCameras))
    .run();
    outcome.get().cloned().unwrap_or(Ok(()))
}

pub(super) fn windowed_app(window: Window, close_when_requested: bool) -> Outcome<App> {
    const NO_WINDOW: &str =
        "no window can be opened (`kinomat run` and `kinomat render` need none)";

    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux")
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .into_iter()
            .any(is_set)
    {
        return Err(bad_input(format!("{NO_WINDOW}: there is no display")));
    }
    let window = Window {
        title: "Kinomat".into(),
        name: Some("kinomat".into()),
        ..window
    };
    let plugins = drawing_plugins().set(WindowPlugin {
        primary_window: Some(window),
        close_when_requested,
        ..default()
    });
    without_panic(NO_WINDOW, || {
        let mut app = App::new();
        app.add_plugins((plugins, KinomatPlugins, pace::plugin))
            .insert_resource(ClearColor(Color::BLACK));
        app
    })
}

/// What a playlist file lists, or else the source itself. One that is bad says so in its turn.
fn items_of(source: &Path) -> Vec<VideoPlayer> {
    let file = Location::file(source);
    let entries = file
        .extension()
        .starts_with("m3u")
        .then(|| read_m3u(&file).ok());
    match entries.flatten() {
        Some(entries) => VideoPlayer::of_entries(&file, entries),
        None => vec![player_of(source)],
    }
}

impl Options {
    fn window(&self) -> Window {
        Window {
            resolution: self.size.into(),
            present_mode: match self.untimed {
                true => PresentMode::AutoNoVsync,
                false => PresentMode::AutoVsync,
            },
            ..default()
        }
    }

    fn is_scripted(&self) -> bool {
        self.untimed || self.session.input.is_some()
    }

    fn applied_to(&self, mut player: VideoPlayer, is_list: bool) -> VideoPlayer {
        player.clock = if self.untimed {
            Clock::Stepped
        } else {
            Clock::Audio
        };
        // A steps file is not a person, and must not open their browser.
        player.urls = match self.session.input {
            Some(_) => UrlPolicy::Report,
            None => UrlPolicy::Open,
        };
        (player.start, player.paused, player.rate) = (self.start, self.paused, self.rate);
        player.muted = self.muted.then_some(true);
        player.looping = self.looping && !is_list;
        let repeat = (self.looping && is_list).then_some(PlaylistMode::Repeat);
        player.mode = self.playlist.or(repeat).unwrap_or_default();
        player.watching()
    }

    fn controls(&self) -> PlayerControls {
        let mut controls = PlayerControls::for_window();
        if self.no_controls {
            controls = controls.with_only(self.debug.then_some(crate::Control::Inspector));
        }
        let demo = HostControl::new(
            Placement::Welcome,
            "demo",
            Action::Load(demo::SOURCE.into()),
        );
        controls.extras.push(demo);
        controls.language = self.language;
        controls.slots.push(welcome::buttons(&controls));
        controls.storage = controls.storage.filter(|_| !self.is_scripted());
        controls
    }
}
