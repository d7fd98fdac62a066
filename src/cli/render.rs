//! `kinomat render`

use std::{
    any::Any,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use image::{
    ExtendedColorType, ImageEncoder,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kinomat_engine::{
    backend::{Speakers, WaitPolicy},
    playback::{AfterTick, Frozen, PlayerClock, Transport},
};
use kinomat_format::document::Location;
use kinomat_native::{
    audio::Mixer,
    media::{Encoder, Sample},
};

use super::{
    Failure, Outcome,
    apps::headless_app,
    bad_input,
    capture::{Camera, offscreen_app, unmultiply},
    output::{Draft, cannot_write, refuse_overwrite, write_file},
    parse_size,
    session::{self, Log, Session, player_of},
};
use crate::{Clock, MediaTime, Status, TimeSpec, UrlPolicy};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A video or a scene file
    source: PathBuf,
    /// x.png for one frame, dir/%05d.png for every frame, x.wav or x.mp4
    #[arg(short, long = "output", value_name = "OUT")]
    out: PathBuf,
    /// The time of the one frame, or else the time to start at
    #[arg(long, value_name = "TIME")]
    at: Option<TimeSpec>,
    /// The size, if not the picture's
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<UVec2>,
    #[command(flatten)]
    session: session::Options,
}

#[derive(PartialEq)]
enum Format {
    Still,
    /// What stands before and after the number in each name, and its digits.
    Series(String, usize, String),
    Wav,
    Mp4,
}

impl Format {
    fn of(out: &Path) -> Outcome<Self> {
        let series = out.to_str().and_then(|name| {
            let mut marks = name.rmatch_indices('%');
            marks.find_map(|(at, _)| Self::series(&name[..at], &name[at + 1..]))
        });
        match &*Location::file(out).extension() {
            "png" => Ok(series.unwrap_or(Self::Still)),
            "wav" => Ok(Self::Wav),
            "mp4" => Ok(Self::Mp4),
            _ => Err(cannot_write(out, "its name must end in .png, .wav or .mp4")),
        }
    }

    /// Of a name that has a `%` between these two parts.
    fn series(before: &str, rest: &str) -> Option<Self> {
        let (digits, after) = rest.split_once('d')?;
        // In `50%done.png` and `my%20dog.png`, the `d` begins a word.
        if after.starts_with(char::is_alphabetic) && !digits.starts_with('0') {
            return None;
        }
        let digits = match digits {
            "" => 0,
            _ => digits.parse::<u8>().ok()?,
        };
        Some(Self::Series(before.into(), digits.into(), after.into()))
    }
}

/// The sound that has been played and not yet written.
#[derive(Resource, Default)]
struct Recording(Vec<Sample>);

pub(super) fn render(
    Arguments {
        source,
        out,
        at,
        size,
        session: options,
    }: Arguments,
) -> Outcome {
    let format = Format::of(&out)?;
    let mut app = if format == Format::Wav {
        headless_app()
    } else {
        offscreen_app()?
    };
    if matches!(format, Format::Wav | Format::Mp4) {
        app.insert_resource(Speakers(Box::new(Mixer::recording())))
            .init_resource::<Recording>()
            .add_systems(Update, record.in_set(AfterTick));
    }
    // With steps, one frame is played up to; otherwise playback simply starts there.
    let plays_up_to = at.filter(|_| format == Format::Still && options.input.is_some());
    let mut player = player_of(&source)
        .with_clock(Clock::Stepped)
        .with_url_policy(UrlPolicy::Report);
    player.start = at.filter(|_| plays_up_to.is_none());
    // Whoever names the time of one frame means the content's.
    player.plays_ads = format != Format::Still || player.start.is_none();
    let mut session = Session::start(&mut app, &source, player, &options, Log::Nowhere)?;

    app.world_mut().entity_mut(session.player).insert(Frozen);
    let media = loop {
        session.update(&mut app);
        session.follow(app.world_mut())?;
        if let Some(transport) = app.world().get::<Transport>(session.player) {
            break transport.first_media();
        }
    };
    app.world_mut()
        .entity_mut(session.player)
        .remove::<Frozen>();
    session.protect_files(app.world());
    let (info, at) = (
        media.info(),
        at.map(|at| media.resolve(at, WaitPolicy::Exact)),
    );
    if at.is_some_and(|at| at > media.duration()) {
        return Err(bad_input(format!(
            "{}: --at is past its end at {:?}",
            source.display(),
            media.duration()
        )));
    }
    let size = size.unwrap_or(UVec2::new(info.width, info.height));
    let camera = (format != Format::Wav)
        .then(|| Camera::new(&mut app, session.player, size))
        .transpose()?;
    let mut render = Render {
        app,
        session,
        camera,
    };

    match format {
        Format::Still => render.still(&out, at.filter(|_| plays_up_to.is_some())),
        Format::Series(before, digits, after) => {
            render.series(|number| format!("{before}{number:0digits$}{after}").into())
        }
        Format::Wav => render.encode(&out, Encoder::wav),
        Format::Mp4 => render.encode(&out, |path| {
            Encoder::mp4(path, size.x, size.y, info.frame_rate)
        }),
    }?;
    render.session.finish(render.app.world_mut())
}

fn record(
    mut speakers: ResMut<Speakers>,
    mut recording: ResMut<Recording>,
    player_clock: Single<&PlayerClock>,
) {
    if let Some(mixer) = (&mut *speakers.0 as &mut dyn Any).downcast_mut::<Mixer>() {
        recording.0.extend(mixer.record_until(player_clock.now));
    }
}

struct Render {
    app: App,
    session: Session,
    camera: Option<Camera>,
}

impl Render {
    /// Draws the next frame. Returns whether it belongs in the output.
    fn advance(&mut self) -> Outcome<bool> {
        let shown = self.session.playback(self.app.world()).frames_shown();
        self.app.update();
        self.session.hear(self.app.world_mut())?;
        if let Some(camera) = &self.camera {
            camera.wait_for_shaders(&mut self.app)?;
        }
        self.session.act(self.app.world_mut())?;
        // The update that finds the end, or that playback goes in circles, shows nothing new.
        let playback = self.session.playback(self.app.world());
        let is_new = playback.frames_shown() > shown && !self.session.idle.is_looping;
        let is_posed = self.session.viewer.is_some() && playback.status() != Status::Ended;
        Ok(is_new || is_posed || !self.session.is_over())
    }

    fn clock(&self) -> MediaTime {
        self.app
            .world()
            .get::<PlayerClock>(self.session.player)
            .map_or(MediaTime::ZERO, |player_clock| player_clock.now)
    }

    fn write_png(&self, path: &Path) -> Outcome {
        let Some(camera) = &self.camera else {
            return Ok(());
        };
        refuse_overwrite(path, &self.session.inputs)?;
        let (mut pixels, mut png) = (camera.read(&self.app)?, Vec::new());
        unmultiply(&mut pixels);
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Sub)
            .write_image(
                &pixels,
                camera.size.x,
                camera.size.y,
                ExtendedColorType::Rgba8,
            )
            .map_err(|error| cannot_write(path, error))?;
        write_file(path, &png)
    }

    fn still(&mut self, out: &Path, at: Option<MediaTime>) -> Outcome {
        loop {
            self.advance()?;
            let transport = self.app.world().get::<Transport>(self.session.player);
            let frame = transport
                .filter(|it| !it.is_in_ad_break())
                .and_then(Transport::shown)
                .map(|shown| &shown.frame);
            let steps_are_done = self.session.viewer.is_none() || self.session.is_over();
            match (at, self.session.idle.reason()) {
                (None, _) if steps_are_done => break,
                (Some(at), _)
                    if frame.is_some_and(|frame| (frame.start..frame.end).contains(&at)) =>
                {
                    break;
                }
                (Some(at), Some(reason)) if steps_are_done => {
                    return Err(Failure::Unmet(format!(
                        "the steps never lead to {at:?}; {reason}"
                    )));
                }
                _ => {}
            }
        }
        self.write_png(out)
    }

    fn series(&mut self, name: impl Fn(u64) -> PathBuf) -> Outcome {
        let (progress, mut number) = (progress_bar(), 0);
        while !self.session.is_over() {
            if self.advance()? {
                self.write_png(&name(number))?;
                number += 1;
            }
            self.report(&progress);
        }
        Ok(())
    }

    fn encode(
        &mut self,
        out: &Path,
        open: impl FnOnce(&Path) -> Result<Encoder, kinomat_engine::backend::MediaError>,
    ) -> Outcome {
        refuse_overwrite(out, &self.session.inputs)?;
        let draft = Draft::new(out)?;
        let failed = |error| cannot_write(out, error);
        let (mut encoder, progress) = (open(draft.path()).map_err(failed)?, progress_bar());
        // A picture is written once the next update has shown how long it lasts.
        let mut last: Option<(Vec<u8>, MediaTime)> = None;
        while !self.session.is_over() || last.is_some() {
            let goes_on = if self.session.is_over() {
                self.tick()
            } else {
                self.advance()?
            };
            let now = self.clock();
            if let Some((pixels, start)) = last.take().filter(|(_, start)| *start < now) {
                encoder.push_picture(&pixels, start, now).map_err(failed)?;
            }
            let sound = std::mem::take(&mut self.app.world_mut().resource_mut::<Recording>().0);
            encoder.push_sound(&sound).map_err(failed)?;
            if goes_on {
                last = Some((
                    self.camera
                        .as_ref()
                        .map_or(Ok(Vec::new()), |it| it.read(&self.app))?,
                    now,
                ));
            }
            self.report(&progress);
        }
        encoder.finish().map_err(failed)?;
        draft.keep()
    }

    /// Lets the last frame's time pass, and keeps nothing of what follows.
    fn tick(&mut self) -> bool {
        self.app.update();
        false
    }

    fn report(&self, progress: &ProgressBar) {
        let playback = self.session.playback(self.app.world());
        progress.set_position(
            (playback
                .time()
                .fraction_of(MediaTime::ZERO, playback.duration())
                * 1000.0) as u64,
        );
        progress.set_message(format!("{} / {}", playback.time(), playback.duration()));
    }
}

/// It shows only on a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {msg}, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1000)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}
