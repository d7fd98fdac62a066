//! `kinomat detect`

use super::{Outcome, following, models};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    common: following::Arguments,
    /// The classes to find, such as person,bottle [default: all]
    #[arg(long, value_delimiter = ',')]
    classes: Vec<String>,
    /// The probability that a find needs, from 0 to 1 [default: 0.8]
    #[arg(long, value_name = "NUMBER", value_parser = parse_probability)]
    min_confidence: Option<f32>,
    #[command(flatten)]
    models: models::Arguments,
}

fn parse_probability(text: &str) -> Result<f32, &'static str> {
    (text.parse().ok().filter(|it| (0.0..=1.0).contains(it))).ok_or("write a number from 0 to 1")
}

#[cfg(not(feature = "models"))]
pub(super) fn detect(_: &Arguments) -> Outcome {
    models::left_out("kinomat detect")
}

#[cfg(feature = "models")]
pub(super) fn detect(arguments: &Arguments) -> Outcome {
    use std::collections::HashMap;

    use kinomat_vision::{DetectOptions, Detector};

    use super::{bad_input, output::tell};

    let video = following::Video::open(&arguments.common)?;
    let detector =
        Detector::load(&arguments.models.fetch(Detector::DEFAULT_MODEL)?).map_err(bad_input)?;
    let mut options = DetectOptions::default();
    options.follow = video.options.clone();
    options.classes = Vec::from_iter(arguments.classes.iter().map(|it| it.trim().into()));
    options.every = arguments.models.every.unwrap_or(options.every);
    options.min_confidence = arguments.min_confidence.unwrap_or(options.min_confidence);
    let progress = following::progress_bar("detecting");
    let detections =
        kinomat_vision::detect(&video.media, &detector, &options, progress).map_err(bad_input)?;
    if detections.is_empty() {
        tell("Nothing was found. A lower --min-confidence finds more.");
    }

    let mut counts = HashMap::<String, u32>::new();
    let objects = Vec::from_iter(detections.into_iter().map(|detection| {
        let stem = detection.class.replace(' ', "-");
        let count = counts.entry(stem.clone()).or_default();
        *count += 1;
        let mut object = video.object(format!("{stem}-{count}"), detection.trail);
        object.groups.push(detection.class.clone());
        object.label = Some(detection.class);
        object
    }));
    arguments.common.output.write(&objects)
}
