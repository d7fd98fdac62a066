//! What a file says of itself and of its tracks.

use ffmpeg_next::{
    Stream, codec, decoder,
    format::{context::Input, stream::Disposition},
    media::Type,
};
use kinomat_format::{document::Location, time::MediaTime};

use crate::media::{
    Chapter, ColorInfo, MediaError, MediaErrorKind, MediaTrack,
    decoder::{codec_name, find_codec},
    picture::{ColorTags, Geometry, check_size},
    raw,
};

pub(super) fn title(input: &Input) -> Option<String> {
    // Ogg keeps its tags with the stream.
    let of_stream =
        |name| raw::tag(&input.stream(0)?, name).filter(|_| input.format().name() == "ogg");
    let tag = |name| {
        raw::file_tag(input, name)
            .or_else(|| of_stream(name))
            .filter(|it| !it.trim().is_empty())
    };
    let title = tag(c"title")?;
    Some(tag(c"artist").map_or(title.clone(), |artist| format!("{artist} – {title}")))
}

pub(super) fn chapters(input: &Input, origin: MediaTime) -> Vec<Chapter> {
    let chapter = |chapter: ffmpeg_next::Chapter| {
        let base = chapter.time_base();
        let start = MediaTime::from_units(chapter.start(), base.0.into(), base.1.into());
        Chapter::new(
            (start - origin).max(MediaTime::ZERO),
            raw::chapter_title(&chapter).unwrap_or_default(),
        )
    };
    let mut chapters: Vec<_> = input.chapters().map(chapter).collect();
    chapters.sort_by_key(|chapter| chapter.start);
    chapters
}

/// A decoder that is never opened: the wrapper's way to read a stream's parameters.
fn parameters(stream: &Stream) -> Option<decoder::Opened> {
    let context = codec::Context::from_parameters(stream.parameters()).ok()?;
    Some(decoder::Opened(context.decoder()))
}

pub(super) fn display_size(location: &Location, stream: &Stream) -> Result<(u32, u32), MediaError> {
    let video = parameters(stream).map(decoder::Video);
    let Some(video) = video.filter(|video| video.width() > 0 && video.height() > 0) else {
        return Err(MediaErrorKind::Decode.error(location, "its video cannot be decoded"));
    };
    let (width, height) = (video.width(), video.height());
    check_size(location, (width, height))?;
    Ok(Geometry::of(stream).display_size(width, height, video.aspect_ratio()))
}

pub(super) fn color_info(stream: &Stream) -> Option<ColorInfo> {
    let video = decoder::Video(parameters(stream)?);
    let tags = ColorTags::of_stream(&video);
    tags.describe(
        video.format(),
        Geometry::of(stream),
        raw::is_interlaced(stream),
    )
}

pub(super) fn describe(stream: &Stream) -> MediaTrack {
    let (medium, codec) = (stream.parameters().medium(), stream.parameters().id());
    let details = match (medium, parameters(stream)) {
        (Type::Video, Some(parameters)) => {
            let video = decoder::Video(parameters);
            format!("{}x{}", video.width(), video.height())
        }
        (Type::Audio, Some(parameters)) => {
            let audio = decoder::Audio(parameters);
            format!("{} Hz, {}", audio.rate(), speakers(audio.channels()))
        }
        _ if raw::is_text_subtitle(codec) => "text".into(),
        _ => "pictures".into(),
    };
    let tag = |name| raw::tag(stream, name).filter(|value| !value.is_empty());
    let supported =
        find_codec(stream).is_some() && (medium != Type::Subtitle || raw::is_text_subtitle(codec));
    let mut track = MediaTrack::new(codec_name(stream), supported);
    track.language = tag(c"language").filter(|language| language != "und");
    (track.title, track.details) = (tag(c"title"), details);
    track.default = stream.disposition().contains(Disposition::DEFAULT);
    track
}

fn speakers(channels: u16) -> String {
    match channels {
        1 => "mono".into(),
        2 => "stereo".into(),
        6 => "5.1".into(),
        8 => "7.1".into(),
        _ => format!("{channels} channels"),
    }
}
