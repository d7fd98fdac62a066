//! `kinomat play` and `kinomat demo`

use std::{
    collections::VecDeque,
    env,
    path::PathBuf,
    sync::{Arc, OnceLock},
    thread,
    time::{Duration, Instant},
};

use bevy::{
    prelude::*,
    render::RenderPlugin,
    window::{CursorIcon, ExitSystems, PresentMode, SystemCursorIcon, WindowEvent},
    winit::WinitSettings,
};
use bevy_egui::{EguiGlobalSettings, EguiPlugin};
use serde_json::json;

use super::{
    Outcome, bad_input, demo,
    output::{refuse_overwrite, write_file},
    parse_size,
    session::{
        self, Log, Session, loaded_media, player_of, quiet_log, unwatched_assets, without_panic,
    },
};
use crate::{
    Clock, KinomatPlugins, PlayerControls, Status, TimeSpec, UrlPolicy, VideoPlayer,
    interact::{Screen, Stage},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Videos or scene files, which play one after another
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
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
    /// Start without sound
    #[arg(long)]
    muted: bool,
    /// Hide the control bar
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

#[derive(Resource)]
struct Show {
    session: Session,
    options: Options,
    upcoming: VecDeque<PathBuf>,
    launched: Instant,
    first_frame: Option<Instant>,
    last_stir: Instant,
    /// Shown and dropped, by the sources that are over.
    earlier_frames: [u64; 2],
    outcome: Arc<OnceLock<Outcome>>,
}

pub(super) fn play_demo(options: Options) -> Outcome {
    play(Arguments {
        sources: vec![demo::SOURCE.into()],
        options,
    })
}

pub(super) fn play(Arguments { sources, options }: Arguments) -> Outcome {
    let launched = Instant::now();
    let mut upcoming = VecDeque::from(sources);
    let source = upcoming.pop_front().unwrap_or_default();
    let mut app = windowed_app(&options).or_else(|failure| {
        // What is wrong with the source is the more useful thing to hear.
        if source != *demo::SOURCE {
            loaded_media(&source)?;
        }
        Err(failure)
    })?;
    demo::embed(&app);

    let mut player = options.player_of(&source);
    (player.start, player.paused, player.rate) = (options.start, options.paused, options.rate);
    player.muted = Some(options.muted);
    let log = options
        .events
        .clone()
        .map_or(Log::Nowhere, |path| Log::File(path, Vec::new()));
    let mut session = Session::start(&mut app, &source, player, &options.session, log)?;
    session.inputs.extend(upcoming.iter().cloned());

    app.world_mut().spawn((Camera2d, Msaa::Off));
    let mut player = app.world_mut().entity_mut(session.player);
    player.insert(Node {
        width: percent(100),
        height: percent(100),
        ..default()
    });
    if !options.no_controls {
        player.insert(PlayerControls::default());
        app.add_plugins(EguiPlugin::default())
            .insert_resource(EguiGlobalSettings {
                enable_ime: false,
                enable_cursor_icon_updates: false,
                ..default()
            });
    }
    let outcome = Arc::<OnceLock<_>>::default();
    app.insert_resource(Show {
        session,
        options,
        upcoming,
        launched,
        first_frame: None,
        last_stir: launched,
        earlier_frames: [0; 2],
        outcome: outcome.clone(),
    })
    .add_systems(Last, follow.after(ExitSystems))
    .run();
    outcome.get().cloned().unwrap_or(Ok(()))
}

fn windowed_app(options: &Options) -> Outcome<App> {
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
        resolution: options.size.into(),
        present_mode: if options.untimed {
            PresentMode::AutoNoVsync
        } else {
            PresentMode::AutoVsync
        },
        ..default()
    };
    let plugins = DefaultPlugins
        .set(quiet_log())
        .set(unwatched_assets())
        .set(WindowPlugin {
            primary_window: Some(window),
            ..default()
        })
        // Or playback would begin before anything can be drawn.
        .set(RenderPlugin {
            synchronous_pipeline_compilation: true,
            ..default()
        });
    without_panic(NO_WINDOW, || {
        let mut app = App::new();
        app.add_plugins((plugins, KinomatPlugins))
            .insert_resource(ClearColor(Color::BLACK))
            .insert_resource(WinitSettings::continuous());
        app
    })
}

impl Options {
    fn player_of(&self, source: &std::path::Path) -> VideoPlayer {
        let mut player = player_of(source).with_clock(if self.untimed {
            Clock::Stepped
        } else {
            Clock::Audio
        });
        // A steps file is not a person, and must not open their browser.
        player.urls = if self.session.input.is_some() {
            UrlPolicy::Report
        } else {
            UrlPolicy::Open
        };
        player.looping = self.looping;
        player
    }
}

fn follow(world: &mut World) {
    world.resource_scope(|world, mut show: Mut<Show>| {
        let goes_on = show.follow(world);
        let is_closing = !world.resource::<Messages<AppExit>>().is_empty();
        if (is_closing || !matches!(goes_on, Ok(true))) && show.outcome.get().is_none() {
            let outcome = goes_on.and_then(|_| show.finish(world));
            drop(show.outcome.set(outcome));
            world.write_message(AppExit::Success);
        }
    });
}

impl Show {
    /// Returns whether the show goes on.
    fn follow(&mut self, world: &mut World) -> Outcome<bool> {
        self.session.follow(world)?;
        self.dress_window(world);
        self.pace(world);
        let playback = self.session.playback(world);
        if playback.frames_shown() > 0 {
            self.first_frame.get_or_insert_with(Instant::now);
        }
        if playback.status() != Status::Ended
            || self.session.viewer.as_ref().is_some_and(|it| !it.is_done())
                && self.upcoming.is_empty()
        {
            return Ok(true);
        }
        let Some(next) = self.upcoming.pop_front() else {
            return Ok(!self.options.exit_at_end);
        };
        self.earlier_frames = self.frames(world);
        self.session.finish(world)?;
        self.session.stop_saving();
        world
            .entity_mut(self.session.player)
            .insert(self.options.player_of(&next));
        Ok(true)
    }

    fn dress_window(&self, world: &mut World) {
        let title = self
            .session
            .events
            .iter()
            .rev()
            .find_map(|event| match &*event.name {
                "project:load" => event.data["title"]
                    .as_str()
                    .filter(|title| !title.is_empty()),
                "source:change" => event.data["source"].as_str()?.rsplit(['/', '\\']).next(),
                _ => None,
            });
        let is_editing =
            Stage::of(world, self.session.player).is_some_and(|mut stage| stage.is_editing());
        let invites_click = world
            .get::<Screen>(self.session.player)
            .is_some_and(|screen| screen.invites_click);
        let cursor = CursorIcon::from(if invites_click {
            SystemCursorIcon::Pointer
        } else {
            SystemCursorIcon::Default
        });
        let mut windows = world.query::<(Entity, &mut Window, Option<&CursorIcon>)>();
        let Ok((entity, mut window, shown)) = windows.single_mut(world) else {
            return;
        };
        if let Some(title) = title {
            window.title = format!("{title} - Kinomat");
        }
        if window.ime_enabled != is_editing {
            window.ime_enabled = is_editing;
        }
        if shown != Some(&cursor) {
            world.entity_mut(entity).insert(cursor);
        }
    }

    /// Spares the processor while a bare picture stands still.
    fn pace(&mut self, world: &mut World) {
        const REST_AFTER: Duration = Duration::from_secs(1);
        const NAP: Duration = Duration::from_millis(100);

        let player = self.session.player;
        let is_calm = self.session.events.is_empty()
            && self.session.viewer.as_ref().is_none_or(|it| it.is_done())
            && world.resource::<Messages<WindowEvent>>().is_empty()
            && (world.get::<Screen>(player)).is_some_and(|screen| screen.drawn.is_empty())
            && Stage::of(world, player)
                .map(|stage| stage.progress())
                .is_some_and(|it| it.is_still && !it.expects_more && !it.is_seeking);
        if !is_calm {
            self.last_stir = Instant::now();
        }
        // Bevy's reactive mode never comes to rest while egui is drawing.
        if self.last_stir.elapsed() > REST_AFTER {
            thread::sleep(NAP);
        }
    }

    fn frames(&self, world: &World) -> [u64; 2] {
        let playback = self.session.playback(world);
        [
            self.earlier_frames[0] + playback.frames_shown(),
            self.earlier_frames[1] + playback.frames_dropped(),
        ]
    }

    fn finish(&mut self, world: &mut World) -> Outcome {
        self.session.finish(world)?;
        let Some(path) = &self.options.stats else {
            return Ok(());
        };
        refuse_overwrite(path, &self.session.inputs)?;
        let [shown, dropped] = self.frames(world);
        let stats = json!({
            "frames_shown": shown,
            "frames_dropped": dropped,
            "first_frame_ms": self.first_frame.map(|at| (at - self.launched).as_secs_f64() * 1000.0),
            "seconds": self.first_frame.map_or(0.0, |at| at.elapsed().as_secs_f64()),
        });
        write_file(path, format!("{stats:#}\n").as_bytes())
    }
}
