//! Copies the streams of any media file into an MP4 file, without decoding them.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::Path,
};

use ffmpeg_next::{
    Dictionary, Error, Stream, codec, encoder,
    format::{
        self,
        context::{Input, Output, StreamIo},
        stream::Disposition,
    },
    media::Type,
    packet::side_data,
};
use kinomat_format::{
    document::Location,
    time::{MediaTime, TimeSpec},
};

use super::unwritable;
use crate::media::{
    Media, MediaError, MediaErrorKind, WaitPolicy,
    demux::{open_input, read_packet},
    raw,
};

/// Returns the codecs of the tracks that MP4 has no place for, which are never video or sound.
pub(super) fn remux(source: &Media, path: &Path) -> Result<Vec<String>, MediaError> {
    let refuse = |reason: &str| {
        let file = source.location();
        let advice = format!("convert it first, as with `ffmpeg -i {file} converted.mp4`");
        let reason = format!("it cannot become MP4 without re-encoding, as {reason}; {advice}");
        MediaErrorKind::Unsupported.error(file, reason)
    };
    let mut input = open_input(source.location())?;
    raw::generate_timestamps(&mut input);
    let file = File::create(path).map_err(|error| unwritable(path, error))?;
    let mut output = StreamIo::from_write_seek(file)
        .and_then(|io| format::output_to_stream(io, None, Some("mp4")))
        .map_err(|error| unwritable(path, error))?;

    let (mut places, mut left_out) = (Vec::new(), Vec::new());
    for stream in input.streams() {
        let (medium, codec) = (stream.parameters().medium(), stream.parameters().id());
        let is_cover = stream.disposition().contains(Disposition::ATTACHED_PIC);
        places.push(match medium {
            _ if is_cover => None,
            Type::Video | Type::Audio | Type::Subtitle if native::can_hold(&output, codec) => {
                Some(add_stream(&mut output, &stream).map_err(|it| unwritable(path, it))?)
            }
            Type::Video | Type::Audio => {
                return Err(refuse(&format!("MP4 cannot hold {}", codec.name())));
            }
            Type::Subtitle => {
                left_out.push(codec.name().to_owned());
                None
            }
            _ => None,
        });
    }
    copy_packets(&mut input, &mut output, &places).map_err(|error| match error {
        Error::Other { errno } if errno != ffmpeg_next::error::EINVAL => unwritable(path, error),
        _ => refuse("its packets or their times do not suit MP4"),
    })?;
    drop(output);
    for (stream, place) in input.streams().zip(places) {
        let matrix = stream
            .side_data()
            .find(|it| it.kind() == side_data::Type::DisplayMatrix);
        if let Some((matrix, place)) = matrix.zip(place) {
            set_matrix(path, place, matrix.data()).map_err(|error| unwritable(path, error))?;
        }
    }
    match Media::open(&Location::file(path)) {
        Ok(copy) if keeps_time(source, &copy) => Ok(left_out),
        _ => Err(refuse("its frames would not keep their times")),
    }
}

fn add_stream(output: &mut Output, source: &Stream) -> Result<usize, Error> {
    let mut stream = output.add_stream(encoder::find(codec::Id::None))?;
    stream.set_parameters(source.parameters());
    stream.set_time_base(source.time_base());
    let mut tags = Dictionary::new();
    for (name, from) in [("language", c"language"), ("title", c"title")] {
        if let Some(value) = raw::tag(source, from) {
            tags.set(name, &value);
        }
    }
    stream.set_metadata(tags);
    native::copy_traits(source, &mut stream);
    Ok(stream.index())
}

/// `places` gives each input stream's index in the output.
fn copy_packets(
    input: &mut Input,
    output: &mut Output,
    places: &[Option<usize>],
) -> Result<(), Error> {
    // FLAC and TrueHD in MP4 are "experimental" in FFmpeg 5.
    output.write_header_with([("strict", "experimental")].into_iter().collect())?;
    let origin = native::start_time(input);
    while let Some(mut packet) = read_packet(input) {
        let place = places.get(packet.stream()).copied().flatten();
        let (Some(from), Some(to)) = (
            input.stream(packet.stream()),
            place.and_then(|place| output.stream(place)),
        ) else {
            continue;
        };
        let (base, index) = (from.time_base(), to.index());
        let shift = origin.to_units(base.0.into(), base.1.into());
        let shifted = |time: Option<i64>| time.map(|time| time.saturating_sub(shift));
        let (pts, dts) = (
            shifted(packet.pts().or(packet.dts())),
            shifted(packet.dts()),
        );
        packet.set_pts(pts);
        packet.set_dts(dts);
        packet.rescale_ts(base, to.time_base());
        packet.set_stream(index);
        packet.set_position(-1);
        packet.write_interleaved(output)?;
    }
    output.write_trailer()
}

/// Writes a track's rotation into its header. How FFmpeg takes one differs between its versions.
fn set_matrix(path: &Path, track: usize, matrix: &[u8]) -> io::Result<()> {
    /// The matrix, and after it the width and the height, end the header.
    const FROM_END: u64 = 36 + 8;

    let mut file = File::options().read(true).write(true).open(path)?;
    let mut within = 0..file.metadata()?.len();
    for (name, index) in [(b"moov", 0), (b"trak", track), (b"tkhd", 0)] {
        within = find_box(&mut file, within, name, index)?;
    }
    file.seek(SeekFrom::Start(within.end - FROM_END))?;
    let numbers = matrix.as_chunks().0.iter().take(9);
    let bytes = numbers.flat_map(|&number| u32::from_ne_bytes(number).to_be_bytes());
    file.write_all(&Vec::from_iter(bytes))
}

/// The contents of one of the boxes with this name.
fn find_box(
    file: &mut File,
    within: Range<u64>,
    name: &[u8; 4],
    mut index: usize,
) -> io::Result<Range<u64>> {
    let (mut start, mut header) = (within.start, [[0; 4]; 4]);
    while start < within.end {
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(header.as_flattened_mut())?;
        let [size, _, high, low] = header.map(|word| u64::from(u32::from_be_bytes(word)));
        let end = start
            + if size == 1 {
                high << 32 | low
            } else {
                size.max(8)
            };
        if header[1] == *name {
            let Some(left) = index.checked_sub(1) else {
                return Ok(start + 8..end);
            };
            index = left;
        }
        start = end;
    }
    Err(io::Error::other("a track has no header"))
}

/// Whether a project's times and frame numbers mean the same pictures in both.
pub(super) fn keeps_time(source: &Media, copy: &Media) -> bool {
    source.wait_for_scan();
    copy.wait_for_scan();
    let tolerance = source.frame_duration().scaled(0.25);
    let is_on_time = |frame| {
        let [a, b] = [source, copy].map(|it| it.resolve(TimeSpec::Frame(frame), WaitPolicy::Exact));
        (a - b).abs() <= tolerance
    };
    !source.info().has_picture
        || source.frame_count() == copy.frame_count()
            && (0..source.frame_count().unwrap_or(0)).all(is_on_time)
}

#[allow(
    unsafe_code,
    reason = "these fields and functions have no safe wrapper"
)]
mod native {
    use ffmpeg_next::{StreamMut, ffi};

    use super::*;

    pub fn can_hold(output: &Output, codec: codec::Id) -> bool {
        // Newer versions of FFmpeg put these into MP4, where few players can read them.
        if matches!(codec, codec::Id::FFV1 | codec::Id::RAWVIDEO)
            || codec.name().starts_with("pcm_")
        {
            return false;
        }
        let compliance = ffi::FF_COMPLIANCE_EXPERIMENTAL;
        // SAFETY: an open output points to its format, which is static.
        unsafe { ffi::avformat_query_codec(output.format().as_ptr(), codec.into(), compliance) > 0 }
    }

    pub fn start_time(input: &Input) -> MediaTime {
        // SAFETY: `input` is open.
        match unsafe { (*input.as_ptr()).start_time } {
            ffi::AV_NOPTS_VALUE => MediaTime::ZERO,
            micros => MediaTime::from_units(micros, 1, 1_000_000),
        }
    }

    /// What a stream's parameters leave out, and the tag that only meant something in its old file.
    pub fn copy_traits(source: &Stream, copy: &mut StreamMut) {
        // SAFETY: both streams live as long as their wrappers, and so do their parameters.
        unsafe {
            let (source, copy) = (&*source.as_ptr(), &mut *copy.as_mut_ptr());
            copy.disposition = source.disposition;
            (*copy.codecpar).codec_tag = match (*copy.codecpar).codec_id {
                // Apple's players take HEVC only under this tag.
                ffi::AVCodecID::AV_CODEC_ID_HEVC => u32::from_le_bytes(*b"hvc1"),
                _ => 0,
            };
            if source.sample_aspect_ratio.num > 0 {
                copy.sample_aspect_ratio = source.sample_aspect_ratio;
                (*copy.codecpar).sample_aspect_ratio = source.sample_aspect_ratio;
            }
        }
    }
}
