//! Label Studio: tasks whose regions are sequences of keys, in percent of the picture.
//!
//! It reads the JSON and JSON-MIN exports, a single task, and a model's bare predictions.

use std::collections::HashSet;

use serde::Deserialize;

use super::{
    ImportError,
    json::{Number, Whole},
    reading::{Reading, Timeline, Zoom, classed, confidence},
};
use crate::document::{Key, Map, Object, Value};

pub(super) fn fits(text: &str) -> bool {
    let has = |word| text.contains(word);
    // COCO is an object, so a list can only be this.
    text.starts_with('[') || text.starts_with('{') && has("\"sequence\"") && has("\"enabled\"")
}

/// A task, or one annotation or prediction of it.
#[derive(Deserialize)]
struct Task {
    #[serde(default)]
    annotations: Vec<Task>,
    #[serde(default)]
    predictions: Vec<Prediction>,
    #[serde(default)]
    result: Vec<Region>,
    #[serde(default)]
    was_cancelled: bool,
    #[serde(default)]
    ground_truth: bool,
    #[serde(flatten)]
    rest: Map,
}

/// An export may give only a prediction's id.
#[derive(Deserialize)]
#[serde(untagged)]
enum Prediction {
    Whole(Task),
    Id(#[expect(dead_code, reason = "it only has to be read")] u64),
}

#[derive(Deserialize)]
struct Region {
    id: Option<Value>,
    score: Option<Number>,
    #[serde(default)]
    value: Course,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Course {
    labels: Vec<String>,
    sequence: Vec<Keyframe>,
    #[serde(rename = "framesCount")]
    frames: Option<Number>,
    duration: Option<Number>,
}

#[derive(Deserialize)]
struct Keyframe {
    frame: Whole,
    time: Option<Number>,
    /// False if the region is absent after this frame.
    enabled: Option<bool>,
    x: Number,
    y: Number,
    width: Number,
    height: Number,
    /// Clockwise, about the top left corner.
    rotation: Option<Number>,
    score: Option<Number>,
}

pub(super) fn read(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let mut tasks: Vec<Task> = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text)?,
        false => vec![serde_json::from_str(text)?],
    };
    let names = Vec::from_iter((1..).zip(&tasks).map(|(number, task)| task.names(number)));
    let mut regions = tasks
        .swap_remove(reading.sequence("task", &names)?)
        .regions()?;
    regions.retain(|region| !region.value.sequence.is_empty());
    if regions.is_empty() {
        return Err("it has no video rectangles of Label Studio's".into());
    }
    let (timeline, zoom) = (timeline(reading, &regions)?, reading.shares(100.0)?);
    let least_score = reading.options.min_confidence.unwrap_or(f32::MIN);
    let (mut objects, mut ids) = (Vec::new(), HashSet::new());
    for (number, mut region) in (1..).zip(regions) {
        let own_id = region.id.as_ref().and_then(word_of);
        let id = own_id.unwrap_or_else(|| number.to_string());
        // A region with several controls is listed once for each.
        if ids.insert(id.clone()) && region.score.is_none_or(|score| score.get() >= least_score) {
            region.value.sequence.sort_by_key(|key| key.frame);
            let keys = keys(&region.value.sequence, timeline, zoom);
            objects.push(classed(id, region.value.labels, keys));
        }
    }
    Ok(objects)
}

fn word_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

impl Task {
    /// Its id and its video, which an upload gives a name such as `1a2b3c4d-clip.mp4`.
    fn names(&self, number: usize) -> Vec<String> {
        let id = self.rest.get("id").and_then(word_of);
        let data = self.rest.get("data").and_then(Value::as_object);
        let files = (data
            .unwrap_or(&self.rest)
            .values()
            .filter_map(Value::as_str))
        .filter_map(|address| address.rsplit(['/', '=']).next())
        .flat_map(|file| [Some(file), file.split_once('-').map(|(_, name)| name)]);
        let id = id.unwrap_or_else(|| number.to_string());
        [id].into_iter()
            .chain(files.flatten().map(Into::into))
            .collect()
    }

    /// Those of the ground truth, else of the last annotation, else of the last prediction.
    fn regions(self) -> Result<Vec<Region>, serde_json::Error> {
        let predictions = self.predictions.into_iter().filter_map(|it| match it {
            Prediction::Whole(prediction) => Some(prediction),
            Prediction::Id(_) => None,
        });
        let best = (predictions.chain(self.annotations))
            .filter(|it| !it.was_cancelled && !it.result.is_empty())
            .max_by_key(|it| it.ground_truth);
        let result = best.map_or(self.result, |it| it.result);
        // JSON-MIN lists the regions' values under the name of their control.
        let lists = self.rest.into_iter().filter_map(|(_, value)| match value {
            Value::Array(items) => Some(items),
            _ => None,
        });
        let bare = (lists.flatten().filter(|it| it.get("sequence").is_some())).map(|value| {
            Ok(Region {
                id: None,
                score: None,
                value: serde_json::from_value(value)?,
            })
        });
        result.into_iter().map(Ok).chain(bare).collect()
    }
}

/// Frames are counted at the rate that the labelling was set to, whatever the video's.
fn timeline(reading: &Reading, regions: &[Region]) -> Result<Timeline, ImportError> {
    let mut timeline = reading.timeline(1);
    let courses = regions.iter().map(|region| &region.value);
    let keys = courses.clone().flat_map(|course| &course.sequence);
    let timed = keys.filter_map(|key| Some((key.frame.0 as f64, key.time?.0)));
    let whole = courses.filter_map(|course| Some((course.frames?.0, course.duration?.0)));
    let is_usable = |&(frames, seconds): &(f64, f64)| (0.001..1e4).contains(&(frames / seconds));
    let latest = (timed.filter(is_usable).max_by(|a, b| a.0.total_cmp(&b.0)))
        .or_else(|| whole.clone().find(is_usable));
    if let (None, Some((frames, seconds))) = (timeline.rate, latest) {
        let is_the_videos = |rate: f64| (seconds * rate - frames).abs() < 0.25;
        let differs = !reading.video_rate()?.is_some_and(is_the_videos);
        timeline.rate = differs.then_some(frames / seconds);
    }
    Ok(timeline)
}

fn keys(sequence: &[Keyframe], timeline: Timeline, zoom: Zoom) -> Vec<Key> {
    // Only shapes of one kind turn into each other.
    let is_turned = (sequence.iter()).any(|it| it.rotation.is_some_and(|angle| angle.0 != 0.0));
    let mut keys = Vec::with_capacity(sequence.len() + 1);
    for (index, it) in sequence.iter().enumerate() {
        let [left, top, width, height] = [it.x, it.y, it.width, it.height].map(Number::get);
        // A box that was dragged past its own edge has a negative size.
        let (x, y) = (left + width.min(0.0), top + height.min(0.0));
        let (width, height) = (width.abs(), height.abs());
        let mut key = match is_turned {
            true => {
                let rect = [x * zoom.0, y * zoom.1, width * zoom.0, height * zoom.1];
                let pivot = (left * zoom.0, top * zoom.1);
                Zoom(1.0, 1.0).turned(rect, it.rotation.map_or(0.0, Number::get), pivot)
            }
            false => zoom.rect([x, y, width, height]),
        };
        key.confidence = it.score.map(Number::get).and_then(confidence);
        let frame = it.frame.0;
        timeline.place(&mut keys, frame, key);
        let next = sequence.get(index + 1).map(|next| next.frame.0);
        if it.enabled == Some(false) && next.is_none_or(|next| next > frame + 1) {
            timeline.end(&mut keys, frame + 1);
        }
    }
    keys
}
