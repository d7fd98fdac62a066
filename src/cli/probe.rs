//! `kinomat probe`

use std::path::PathBuf;

use serde_json::json;

use super::{Outcome, bad_input, output::print, session::loaded_media};
use crate::media::{Media, MediaTrack};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A media file, or a scene file for its first video
    source: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn probe(Arguments { source, json }: &Arguments) -> Outcome {
    let media = loaded_media(source)?;
    media.wait_for_scan();
    if !json {
        return print(&describe(&media));
    }
    let mut description = serde_json::to_value(media.info()).map_err(bad_input)?;
    description["duration"] = json!(media.duration());
    description["frames"] = json!(media.frame_count().filter(|_| media.info().has_picture));
    print(&format!("{description:#}\n"))
}

fn describe(media: &Media) -> String {
    let info = media.info();
    let mut rows = vec![
        (
            "file".to_owned(),
            format!("{} ({})", media.location(), info.container),
        ),
        (
            "duration".into(),
            format!(
                "{} ({:.3} s)",
                media.duration(),
                media.duration().as_secs_f64()
            ),
        ),
    ];
    if info.has_picture {
        rows.push(("size".into(), format!("{}x{}", info.width, info.height)));
        rows.extend(
            media
                .frame_count()
                .map(|frames| ("frames".into(), frames.to_string())),
        );
        rows.extend(
            info.color
                .as_ref()
                .map(|color| ("colour".into(), color.to_string())),
        );
    }
    for (kind, tracks) in [
        ("video", &info.video),
        ("audio", &info.audio),
        ("subtitle", &info.subtitles),
    ] {
        rows.extend(
            tracks
                .iter()
                .enumerate()
                .map(|(index, track)| (format!("{kind} {index}"), describe_track(track))),
        );
    }
    let chapters = info.chapters.iter().enumerate();
    rows.extend(chapters.map(|(index, it)| {
        (
            format!("chapter {index}"),
            format!("{} {}", it.start, it.title),
        )
    }));
    rows.into_iter()
        .map(|(name, value)| format!("{name:<12}{value}\n"))
        .collect()
}

fn describe_track(track: &MediaTrack) -> String {
    let facts = [
        Some(&*track.codec),
        Some(&track.details),
        track.language.as_deref(),
        track.title.as_deref(),
        track.default.then_some("default"),
        (!track.supported).then_some("not supported"),
    ];
    facts
        .into_iter()
        .flatten()
        .filter(|fact| !fact.is_empty())
        .collect::<Vec<_>>()
        .join(", ")
}
