//! `kinomat import`

use std::path::PathBuf;

use bevy::math::UVec2;
use kinomat_engine::backend::WaitPolicy;
use kinomat_format::{
    document::{Location, TrackFile},
    media::MediaInfo,
    tracks::{Footage, read_track_file},
};
use kinomat_native::media::Media;

use super::{Outcome, bad_input, output::TrackOutput, parse_size};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A MOTChallenge, CVAT, Label Studio or COCO file, a folder of Ultralytics labels, or a zip
    /// archive of one of them
    file: String,
    #[command(flatten)]
    output: TrackOutput,
    /// The video that was labelled, for its size and its frame rate
    #[arg(long)]
    video: Option<PathBuf>,
    /// mot, cvat, label-studio, ultralytics, coco or ron; detected by default
    #[arg(long)]
    format: Option<String>,
    /// Which video or task is meant, of a file that covers several
    #[arg(long, value_name = "NAME")]
    sequence: Option<String>,
    /// Put this before each id
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    prefix: String,
    /// The names of classes that the file only numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    classes: Vec<String>,
    /// The number that the file gives the video's first frame
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    first_frame: Option<i32>,
    /// The frames a second that the file counts, if not the video's
    #[arg(long)]
    rate: Option<f64>,
    /// The size of the pictures that were labelled
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<UVec2>,
    /// Keep an object present over gaps of up to this many frames
    #[arg(long, value_name = "FRAMES", default_value_t = 0)]
    bridge: u32,
    /// Leave out what scored less
    #[arg(long, value_name = "SCORE", allow_negative_numbers = true)]
    min_confidence: Option<f32>,
    /// point or comma: the decimal mark of a table
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// id or confidence: what follows the box in Ultralytics labels
    #[arg(long, value_name = "KIND")]
    sixth_column: Option<String>,
}

pub(super) fn import(arguments: Arguments) -> Outcome {
    let entry = TrackFile {
        file: arguments.file.into(),
        format: arguments.format,
        sequence: arguments.sequence,
        prefix: arguments.prefix,
        classes: arguments.classes,
        first_frame: arguments.first_frame,
        rate: arguments.rate,
        size: arguments.size.map(|size| size.as_vec2().into()),
        bridge: arguments.bridge,
        min_confidence: arguments.min_confidence,
        decimal: arguments.decimal,
        sixth_column: arguments.sixth_column,
    };
    let footage = Footage::new(
        arguments.video.clone().map(Location::file),
        None,
        &probe_video,
    );
    let mut imported = read_track_file(&entry, &Location::file(""), &footage).map_err(bad_input)?;
    if let Some(video) = &arguments.video {
        let media = Media::open(&Location::file(video)).map_err(bad_input)?;
        let size = (media.info().width as f32, media.info().height as f32);
        for object in &mut imported.objects {
            object.fix_to(size, |time| media.resolve(time, WaitPolicy::Exact));
        }
    }
    let sources = imported.sources.iter().map(PathBuf::from);
    (arguments.output).check(&Vec::from_iter(sources.chain(arguments.video)))?;
    arguments.output.write(&imported.objects)
}

pub(super) fn probe_video(video: &Location) -> Result<MediaInfo, String> {
    Media::open(video)
        .map(|it| it.info().clone())
        .map_err(|it| it.message)
}
