//! COCO video: lists of videos, images, categories and annotations that refer to each other by id.
//!
//! An annotation is one box on one image or, as in YouTube-VIS, a list with a box for every frame.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use super::{
    ImportError,
    json::{Number, Whole},
    reading::Reading,
    sightings::{Sighting, Sightings},
};
use crate::document::{Object, Value};

pub(super) fn fits(text: &str) -> bool {
    text.starts_with('{') && text.contains("\"annotations\"")
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    videos: Vec<Video>,
    #[serde(default)]
    images: Vec<Image>,
    #[serde(default)]
    categories: Vec<Category>,
    annotations: Vec<Annotation>,
}

#[derive(Deserialize)]
struct Video {
    id: Whole,
    name: Option<String>,
    file_name: Option<String>,
    width: Option<Number>,
    height: Option<Number>,
}

#[derive(Deserialize)]
struct Image {
    id: Whole,
    video_id: Option<Whole>,
    frame_id: Option<Whole>,
    frame_index: Option<Whole>,
    width: Option<Number>,
    height: Option<Number>,
}

#[derive(Deserialize)]
struct Category {
    id: Whole,
    name: Option<String>,
}

#[derive(Deserialize)]
struct Annotation {
    id: Option<Whole>,
    image_id: Option<Whole>,
    video_id: Option<Whole>,
    category_id: Option<Whole>,
    instance_id: Option<Whole>,
    track_id: Option<Whole>,
    attributes: Option<Attributes>,
    bbox: Option<[Number; 4]>,
    #[serde(default)]
    bboxes: Vec<Option<[Number; 4]>>,
    score: Option<Number>,
    /// `true` or 1.
    #[serde(default)]
    ignore: Value,
}

/// Where CVAT puts the track.
#[derive(Deserialize)]
struct Attributes {
    track_id: Option<Whole>,
}

pub(super) fn read(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let file: File = serde_json::from_str(text)?;
    let video = file.chosen_video(reading)?;
    let is_chosen = |id: Option<Whole>| id.is_none() || id == video;
    let images: HashMap<_, _> = file.images.iter().map(|it| (it.id, it)).collect();
    let mut sightings = Sightings::new(reading);
    for (index, annotation) in file.annotations.iter().enumerate() {
        let refuse = |reason: &str| {
            let id = annotation.id.map_or(index as i64 + 1, |id| id.0);
            ImportError::from(format!("annotation {id} {reason}"))
        };
        let mut add = |track: Option<Whole>, frame: i64, rect: [Number; 4]| {
            let rect = rect.map(Number::get);
            if rect[2] < 0.0 || rect[3] < 0.0 {
                return Err(refuse("has a box of negative size"));
            }
            let sighting = Sighting {
                frame,
                class: annotation.category_id.map_or(-1, |id| id.0),
                rect,
                polygon: Vec::new(),
                score: annotation.score.map_or(1.0, Number::get),
            };
            sightings.add(track.map_or(-1, |id| id.0), sighting);
            Ok(())
        };
        if annotation.ignore == true || annotation.ignore == 1 || !is_chosen(annotation.video_id) {
            continue;
        }
        let track = (annotation.instance_id.or(annotation.track_id))
            .or_else(|| annotation.attributes.as_ref()?.track_id);
        if !annotation.bboxes.is_empty() {
            for (frame, rect) in (0..).zip(&annotation.bboxes) {
                rect.map_or(Ok(()), |rect| add(track.or(annotation.id), frame, rect))?;
            }
            continue;
        }
        let image = (annotation.image_id.and_then(|id| images.get(&id)))
            .ok_or_else(|| refuse("is on an image that the file does not list"))?;
        let frame = image.frame_id.or(image.frame_index).ok_or_else(|| {
            refuse("is on an image without a `frame_id`, so this is COCO for still pictures")
        })?;
        if is_chosen(image.video_id) {
            let rect = annotation.bbox.ok_or_else(|| refuse("has no `bbox`"))?;
            add(track, frame.0, rect)?;
        }
    }

    let of_images = (file.images.iter().filter(|it| is_chosen(it.video_id)))
        .map(|image| image.width.zip(image.height));
    let of_videos = (file.videos.iter().filter(|it| is_chosen(Some(it.id))))
        .map(|video| video.width.zip(video.height));
    let stated = of_images.chain(of_videos).flatten().next();
    let zoom = reading.pixels(stated.map(|(width, height)| (width.get(), height.get())))?;
    let names: HashMap<_, _> = (file.categories.into_iter())
        .filter_map(|category| Some((category.id.0, category.name?)))
        .collect();
    let class_name = |class| {
        let unnamed = || (class >= 0).then(|| format!("class {class}"));
        names.get(&class).cloned().or_else(unnamed)
    };
    Ok(sightings.into_objects(reading, 0, zoom, class_name))
}

impl File {
    fn chosen_video(&self, reading: &Reading) -> Result<Option<Whole>, ImportError> {
        let unnamed = self.images.iter().filter_map(|image| image.video_id);
        let mut videos = BTreeMap::from_iter(unnamed.map(|id| (id, vec![id.0.to_string()])));
        for video in &self.videos {
            let names = [&video.name, &video.file_name]
                .into_iter()
                .flatten()
                .cloned();
            videos.insert(video.id, names.chain([video.id.0.to_string()]).collect());
        }
        if videos.is_empty() {
            return Ok(None);
        }
        let (ids, names): (Vec<_>, Vec<_>) = videos.into_iter().unzip();
        Ok(Some(ids[reading.sequence("video", &names)?]))
    }
}
