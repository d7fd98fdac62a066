//! Which media browsers play as it is, and what of it they cannot show.

use kinomat_format::{
    document::{Content, Location, pack::is_mp4},
    media::{MediaInfo, MediaKind, MediaTrack},
};
use kinomat_native::media::Media;

use super::Item;
use crate::cli::output::tell;

/// What to do with a file of a project, and the extension that it gets if it is rewritten.
pub(super) fn item_for(file: &Location) -> (Item, Option<&'static str>) {
    let copy = (Item::Copy(file.clone()), None);
    let may_be_media = match Content::of(file) {
        Content::Pdf => {
            warn(file, "the browser player cannot show PDF");
            false
        }
        // A stream on disk is converted, since its segments are not among the project's files.
        content => matches!(content, Content::Other | Content::Hls | Content::Dash),
    };
    let media = may_be_media.then(|| Media::open(file).ok()).flatten();
    let Some(media) =
        media.filter(|it| matches!(it.info().kind, MediaKind::Video | MediaKind::Audio))
    else {
        return copy;
    };
    let info = media.info();
    if !info.subtitles.is_empty() {
        warn(
            file,
            "a browser does not show the subtitles within it; list them as files",
        );
    }
    if info.audio.len() > 1 || info.video.len() > 1 {
        warn(
            file,
            "a browser plays only one of its video tracks and one of its audio tracks",
        );
    }
    let is_plain = is_plain(info);
    let suits_mp4 =
        is_plain && are_all(&info.video, &["h264"]) && are_all(&info.audio, &["aac", "mp3"]);
    let suits_webm = is_plain
        && are_all(&info.video, &["vp8", "vp9"])
        && are_all(&info.audio, &["opus", "vorbis"]);
    match (&*info.container, info.has_picture) {
        ("mov", _) if suits_mp4 && is_mp4(file) => copy,
        ("matroska", _) if suits_webm && file.extension() == "webm" => copy,
        ("mp3" | "aac" | "flac", false) => copy,
        ("ogg", false) if are_all(&info.audio, &["opus", "vorbis"]) => copy,
        ("wav", false)
            if are_all(
                &info.audio,
                &["pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_f32le"],
            ) =>
        {
            copy
        }
        (_, false) => (Item::Convert(media), Some("wav")),
        (_, true) if suits_mp4 && media.stream().is_none() => (Item::Remux(media), Some("mp4")),
        (_, true) => (Item::Convert(media), Some("mp4")),
    }
}

/// Whether its pictures are of the one kind that every browser decodes and shows correctly.
fn is_plain(info: &MediaInfo) -> bool {
    (info.color.as_ref())
        .is_none_or(|it| matches!(&*it.pixel_format, "yuv420p" | "yuvj420p") && !it.interlaced)
}

fn are_all(tracks: &[MediaTrack], codecs: &[&str]) -> bool {
    tracks.iter().all(|it| codecs.contains(&&*it.codec))
}

pub(super) fn warn(file: impl std::fmt::Display, reason: &str) {
    tell(format_args!("warning: {file}: {reason}"));
}
