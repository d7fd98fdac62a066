//! `kinomat track`

use std::{collections::HashSet, ops::ControlFlow, path::PathBuf};

use bevy::math::UVec2;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kinomat_engine::backend::WaitPolicy;
use kinomat_format::{
    document::{Location, Object},
    time::{MediaTime, TimeSpec},
};
use kinomat_native::media::Media;
use kinomat_vision::{FollowOptions, Target, follow};

use super::{
    Outcome, bad_input,
    output::{TrackOutput, tell},
    parse_size,
};

const PROGRESS_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A video
    video: PathBuf,
    /// When the object is in its rect: once for all of them, or once for each
    #[arg(long, value_name = "TIME", required = true)]
    at: Vec<TimeSpec>,
    /// The object's left, top, width and height; once for each object
    #[arg(long, value_name = "X,Y,W,H", required = true, allow_hyphen_values = true, value_parser = parse_rect)]
    rect: Vec<(f32, f32, f32, f32)>,
    /// The object's id; once for each object [default: object-1, object-2, ...]
    #[arg(long)]
    id: Vec<String>,
    /// Follow no further back than this
    #[arg(long, value_name = "TIME")]
    from: Option<TimeSpec>,
    /// Follow up to this, and no further
    #[arg(long, value_name = "TIME")]
    to: Option<TimeSpec>,
    /// The size that coordinates refer to, if the project states one
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<UVec2>,
    #[command(flatten)]
    output: TrackOutput,
}

fn parse_rect(text: &str) -> Result<(f32, f32, f32, f32), String> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f32| it.is_finite());
    let parts = text.trim_matches(['(', ')', ' ']).split(',');
    match parts.map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, width, height]) if width > 0.0 && height > 0.0 => Ok((x, y, width, height)),
        _ => Err("write left, top, width and height, such as 120,80,64,48".into()),
    }
}

pub(super) fn track(arguments: &Arguments) -> Outcome {
    let ids = arguments.ids()?;
    arguments
        .output
        .check(std::slice::from_ref(&arguments.video))?;
    let media = Media::open(&Location::file(&arguments.video)).map_err(bad_input)?;
    media.wait_for_scan();
    let mut targets = Vec::new();
    for (&rect, &at) in arguments.rect.iter().zip(arguments.at.iter().cycle()) {
        let time = media.resolve(at, WaitPolicy::Exact);
        if time >= media.duration() {
            let (file, end) = (media.location(), media.duration().as_secs_f64());
            return Err(bad_input(format!(
                "{file}: it ends at {end:.2} s, before {at}"
            )));
        }
        let frame = frames_before(&media, time + MediaTime::TICK).saturating_sub(1);
        targets.push(Target { frame, rect });
    }
    let bound = |time| frames_before(&media, media.resolve(time, WaitPolicy::Exact));
    let options = FollowOptions {
        size: arguments.size.map(|size| size.as_vec2().into()),
        frames: Some(arguments.from.map_or(0, bound)..arguments.to.map_or(u64::MAX, bound)),
    };

    let style = ProgressStyle::with_template("tracking {wide_bar} {percent}% {elapsed}");
    let bar = ProgressBar::new(PROGRESS_STEPS)
        .with_style(style.map_err(bad_input)?)
        .with_finish(ProgressFinish::AndClear);
    let trails = follow(&media, &targets, &options, move |done| {
        bar.set_position((done * PROGRESS_STEPS as f32) as u64);
        ControlFlow::Continue(())
    });
    let size = options
        .size
        .unwrap_or((media.info().width as f32, media.info().height as f32));
    let mut objects = Vec::new();
    for (id, trail) in ids.into_iter().zip(trails.map_err(bad_input)?) {
        let [start, end] = [trail.frames.start, trail.frames.end].map(|frame| {
            media
                .resolve(TimeSpec::Frame(frame), WaitPolicy::Exact)
                .as_secs_f64()
        });
        let ([first, last], keys) = (trail.stops, trail.keys.len());
        tell(format_args!(
            "{id}: from {start:.2} s ({first}) to {end:.2} s ({last}), {keys} keys"
        ));
        let mut object = Object::tracked(id.into(), trail.keys);
        object.fix_to(size, |time| media.resolve(time, WaitPolicy::Exact));
        objects.push(object);
    }
    arguments.output.write(&objects)
}

impl Arguments {
    /// One for each rect, once the flags are known to pair up.
    fn ids(&self) -> Outcome<Vec<String>> {
        let count = self.rect.len();
        if ![1, count].contains(&self.at.len()) {
            return Err(bad_input("give --at once, or once for each --rect"));
        }
        if self.id.is_empty() {
            return Ok((1..=count).map(|it| format!("object-{it}")).collect());
        }
        let distinct: HashSet<_> = self.id.iter().filter(|id| !id.is_empty()).collect();
        match distinct.len() == count && self.id.len() == count {
            true => Ok(self.id.clone()),
            false => Err(bad_input("give a different --id for each --rect, or none")),
        }
    }
}

/// How many frames start before a time.
fn frames_before(media: &Media, time: MediaTime) -> u64 {
    let (mut low, mut high) = (0, media.frame_count().unwrap_or(0));
    while low < high {
        let middle = low.midpoint(high);
        match media.resolve(TimeSpec::Frame(middle), WaitPolicy::Exact) < time {
            true => low = middle + 1,
            false => high = middle,
        }
    }
    low
}
