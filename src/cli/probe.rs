//! `kinomat probe`

use std::path::PathBuf;

use kinomat_engine::playback::Media;
use kinomat_format::media::MediaTrack;
use serde_json::json;

use super::{
    Outcome, bad_input,
    output::print,
    session::{load_media, network},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A media file, or a scene file for its first video
    source: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    network: network::Options,
}

pub(super) fn probe(
    Arguments {
        source,
        json,
        network,
    }: Arguments,
) -> Outcome {
    let media = load_media(&source, network)?;
    // Counting the frames of a remote file would fetch all of it.
    let is_counted = has_segments(&media) || !media.location().is_remote();
    if is_counted {
        media.wait_for_scan();
    }
    let frames = (media.frame_count()).filter(|_| is_counted && media.info().has_picture);
    if !json {
        return print(&describe(&media, frames));
    }
    let mut description = serde_json::to_value(media.info()).map_err(bad_input)?;
    description["duration"] = json!(media.duration());
    description["frames"] = json!(frames);
    if has_segments(&media) {
        description["live"] = json!(media.is_live());
        description["levels"] = json!(media.levels());
    }
    print(&format!("{description:#}\n"))
}

fn describe(media: &Media, frames: Option<u64>) -> String {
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
    if media.is_live() && !has_segments(media) {
        rows[1].1 = "live".into();
    } else if media.is_live() {
        let window = media.duration() - media.seekable().start;
        rows[1].1 = format!("live, with a window of {window}");
    }
    if info.has_picture {
        rows.push(("size".into(), format!("{}x{}", info.width, info.height)));
        rows.extend(frames.map(|frames| ("frames".into(), frames.to_string())));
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
    let levels = media
        .levels()
        .iter()
        .enumerate()
        .filter(|(_, it)| it.bandwidth > 0);
    rows.extend(levels.map(|(index, it)| {
        let size = (it.height > 0).then(|| format!("{}x{}, ", it.width, it.height));
        let rate = it.bandwidth / 1000;
        (
            format!("level {index}"),
            format!("{}{rate} kbit/s", size.unwrap_or_default()),
        )
    }));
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

/// Whether it is an HLS or DASH stream.
fn has_segments(media: &Media) -> bool {
    kinomat_native::media::Media::downcast(media)
        .stream()
        .is_some()
}
