//! What `kinomat track` and `kinomat detect` share: the video, the progress bar and the track file.

use std::{ops::ControlFlow, path::PathBuf, sync::Arc};

use bevy::math::UVec2;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kinomat_engine::backend::WaitPolicy;
use kinomat_format::{
    document::{Location, Object},
    time::{MediaTime, TimeSpec},
};
use kinomat_native::media::Media;
use kinomat_vision::{FollowOptions, Trail};

use super::{
    Outcome, bad_input,
    output::{TrackOutput, tell},
    parse_size,
};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Arguments {
    /// A video
    video: PathBuf,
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
    pub output: TrackOutput,
}

pub(super) struct Video {
    pub media: Arc<Media>,
    pub options: FollowOptions,
}

impl Video {
    pub fn open(arguments: &Arguments) -> Outcome<Self> {
        (arguments.output).check(std::slice::from_ref(&arguments.video))?;
        let media = Media::open(&Location::file(&arguments.video)).map_err(bad_input)?;
        media.wait_for_scan();
        let bound = |time| frames_before(&media, media.resolve(time, WaitPolicy::Exact));
        let options = FollowOptions {
            size: arguments.size.map(|size| size.as_vec2().into()),
            frames: Some(arguments.from.map_or(0, bound)..arguments.to.map_or(u64::MAX, bound)),
        };
        Ok(Self { media, options })
    }

    /// The frame that is on screen at a time.
    pub fn frame_at(&self, at: TimeSpec) -> Outcome<u64> {
        let (media, time) = (&self.media, self.resolve(at));
        if time >= media.duration() {
            let (file, end) = (media.location(), media.duration().as_secs_f64());
            return Err(bad_input(format!(
                "{file}: it ends at {end:.2} s, before {at}"
            )));
        }
        Ok(frames_before(media, time + MediaTime::TICK).saturating_sub(1))
    }

    /// Makes an object of a trail, and says where and why it begins and ends.
    pub fn object(&self, id: String, trail: Trail) -> Object {
        let seconds = |frame| self.resolve(TimeSpec::Frame(frame)).as_secs_f64();
        let (start, end) = (seconds(trail.frames.start), seconds(trail.frames.end));
        let ([first, last], keys) = (trail.stops, trail.keys.len());
        tell(format_args!(
            "{id}: from {start:.2} s ({first}) to {end:.2} s ({last}), {keys} keys"
        ));
        for gap in trail.gaps {
            let (start, end) = (seconds(gap.start), seconds(gap.end));
            tell(format_args!("{id}: absent from {start:.2} s to {end:.2} s"));
        }
        let info = self.media.info();
        let size = (self.options.size).unwrap_or((info.width as f32, info.height as f32));
        let mut object = Object::tracked(id.into(), trail.keys);
        object.fix_to(size, |time| self.resolve(time));
        object
    }

    fn resolve(&self, time: TimeSpec) -> MediaTime {
        self.media.resolve(time, WaitPolicy::Exact)
    }
}

/// A callback that shows how much is done, until it is dropped.
pub(super) fn progress_bar(work: &str) -> impl FnMut(f32) -> ControlFlow<()> + use<> {
    const STEPS: u64 = 1000;

    let bar = bar(
        STEPS,
        &format!("{work} {{wide_bar}} {{percent}}% {{elapsed}}"),
    );
    move |done| {
        bar.set_position((done * STEPS as f32) as u64);
        ControlFlow::Continue(())
    }
}

pub(super) fn bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    (ProgressBar::new(length).with_style(style)).with_finish(ProgressFinish::AndClear)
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
