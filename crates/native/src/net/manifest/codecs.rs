//! Lists of codecs as manifests write them, such as `avc1.64001f,mp4a.40.2`.

use super::Kind::{self, Audio, Subtitles, Video};

/// Tells whether FFmpeg has a decoder of some name.
pub type HasDecoder = fn(&str) -> bool;

struct Codec {
    /// What manifests call it, up to the first dot.
    names: &'static [&'static str],
    kind: Kind,
    /// FFmpeg's decoders, of which any will do.
    decoders: &'static [&'static str],
}

const fn codec(
    names: &'static [&'static str],
    kind: Kind,
    decoders: &'static [&'static str],
) -> Codec {
    Codec {
        names,
        kind,
        decoders,
    }
}

const CODECS: [Codec; 19] = [
    codec(&["avc1", "avc3", "h264"], Video, &["h264"]),
    codec(&["hvc1", "hev1"], Video, &["hevc"]),
    // FFmpeg's own AV1 decoder works only with hardware.
    codec(&["av01"], Video, &["libdav1d", "libaom-av1"]),
    codec(&["vp09", "vp9"], Video, &["vp9"]),
    codec(&["vp08", "vp8"], Video, &["vp8"]),
    codec(&["mp4v"], Video, &["mpeg4"]),
    codec(&["vvc1", "vvi1"], Video, &["vvc"]),
    // Dolby Vision decodes as HEVC, H.264 or AV1, but in the wrong colours.
    codec(&["dvh1", "dvhe", "dva1", "dvav", "dav1"], Video, &[]),
    codec(&["mp4a", "aac"], Audio, &["aac"]),
    codec(&["mp3"], Audio, &["mp3"]),
    codec(&["ac-3"], Audio, &["ac3"]),
    codec(&["ec-3"], Audio, &["eac3"]),
    codec(&["opus"], Audio, &["opus"]),
    codec(&["vorbis"], Audio, &["vorbis"]),
    codec(&["flac"], Audio, &["flac"]),
    codec(&["alac"], Audio, &["alac"]),
    codec(&["dtsc", "dtsh", "dtsl"], Audio, &["dca"]),
    codec(
        &["ac-4", "dtse", "dtsx", "mha1", "mhm1", "apac", "iamf"],
        Audio,
        &[],
    ),
    codec(&["wvtt", "stpp"], Subtitles, &[]),
];

/// The codec of each entry, or nothing for one that is not known here.
fn entries(list: &str) -> impl Iterator<Item = Option<&'static Codec>> {
    let names = list.split(',').filter_map(|it| it.trim().split('.').next());
    names.filter(|it| !it.is_empty()).map(|name| {
        let is_meant = |it: &&Codec| it.names.iter().any(|it| it.eq_ignore_ascii_case(name));
        CODECS.iter().find(is_meant)
    })
}

/// Whether a list has a codec of some kind. Nothing if it is empty, or an unknown entry may be one.
pub(super) fn holds(list: &str, kind: Kind) -> Option<bool> {
    match family(list, kind) {
        Some(_) => Some(true),
        None => (entries(list).next().is_some() && entries(list).all(|it| it.is_some()))
            .then_some(false),
    }
}

/// One name for all the spellings of a list's codec of some kind.
pub(super) fn family(list: &str, kind: Kind) -> Option<&'static str> {
    let mut known = entries(list).flatten();
    known.find(|it| it.kind == kind).map(|it| it.names[0])
}

/// How much of a list can be decoded, from the best case to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Support {
    /// All of it. An empty list is given the benefit of the doubt.
    Full,
    Unknown,
    LacksSound,
    LacksPicture,
}

pub(super) fn support(list: &str, has_decoder: HasDecoder) -> Support {
    let of_entry = |entry: Option<&Codec>| match entry {
        None => Support::Unknown,
        Some(codec) if codec.decoders.iter().any(|it| has_decoder(it)) => Support::Full,
        Some(codec) => match codec.kind {
            Video => Support::LacksPicture,
            Audio => Support::LacksSound,
            Subtitles => Support::Full,
        },
    };
    entries(list).map(of_entry).max().unwrap_or(Support::Full)
}

/// Keeps the items whose codecs are best supported. If none can be decoded, some still remain, so
/// that the decoder's error names the codec.
pub(super) fn retain_best<T>(
    items: &mut Vec<T>,
    has_decoder: HasDecoder,
    list: impl Fn(&T) -> &str,
) {
    let support = |item: &T| support(list(item), has_decoder);
    let best = items.iter().map(support).min();
    items.retain(|it| Some(support(it)) == best);
}
