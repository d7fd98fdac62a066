//! The parts of FFmpeg that its Rust wrapper does not expose, or not safely.

#![allow(
    unsafe_code,
    reason = "these fields and functions have no safe wrapper"
)]

use std::{ffi::CStr, ops::Deref, ptr, slice, sync::Once};

use ffmpeg_next::{
    Chapter, Packet, Rational, Stream, Subtitle, codec, decoder, ffi,
    format::{Pixel, context::Input},
    frame, log,
    packet::{Mut, Ref},
};

/// Readies FFmpeg and silences its log.
pub(super) fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        log::set_level(log::Level::Quiet);
        // This only fills in the wrapper's error messages, and cannot fail.
        let _ = ffmpeg_next::init();
    });
}

/// Spares the demuxer the work of reading any stream but one.
pub(super) fn keep_only_stream(input: &mut Input, index: usize) {
    for mut stream in input.streams_mut().filter(|stream| stream.index() != index) {
        // SAFETY: the stream belongs to `input`, which is borrowed exclusively.
        unsafe { (*stream.as_mut_ptr()).discard = ffi::AVDiscard::AVDISCARD_ALL };
    }
}

/// Asks for the keyframe of `stream` at or before `timestamp`.
pub(super) fn seek_to_timestamp(input: &mut Input, stream: usize, timestamp: i64) -> bool {
    stream < input.nb_streams() as usize
        && seek(input, stream as i32, timestamp, ffi::AVSEEK_FLAG_BACKWARD)
}

pub(super) fn seek_to_byte(input: &mut Input, position: i64) -> bool {
    seek(input, -1, position, ffi::AVSEEK_FLAG_BYTE)
}

fn seek(input: &mut Input, stream: i32, target: i64, flags: i32) -> bool {
    // SAFETY: `input` is open, and both callers pass -1 or the index of one of its streams.
    unsafe { ffi::av_seek_frame(input.as_mut_ptr(), stream, target, flags) >= 0 }
}

/// Has the demuxer work out missing presentation times from later packets.
pub(super) fn generate_timestamps(input: &mut Input) {
    // SAFETY: `input` is open and borrowed exclusively.
    unsafe { (*input.as_mut_ptr()).flags |= ffi::AVFMT_FLAG_GENPTS };
}

/// Whether the file is a bare stream, whose timestamps FFmpeg makes up.
pub(super) fn lacks_timestamps(input: &Input) -> bool {
    // SAFETY: an open input points to its format, which is static.
    unsafe { (*input.format().as_ptr()).flags & ffi::AVFMT_NOTIMESTAMPS != 0 }
}

/// Whether the file states its duration, rather than FFmpeg estimating it.
pub(super) fn states_duration(input: &Input) -> bool {
    // SAFETY: `input` is open.
    let method = unsafe { (*input.as_ptr()).duration_estimation_method };
    method == ffi::AVDurationEstimationMethod::AVFMT_DURATION_FROM_STREAM
}

/// The pixel aspect ratio that the container states.
pub(super) fn pixel_aspect(stream: &Stream) -> Rational {
    // SAFETY: the stream lives as long as the input that it borrows.
    unsafe { (*stream.as_ptr()).sample_aspect_ratio.into() }
}

pub(super) fn codec_tag(stream: &Stream) -> [u8; 4] {
    // SAFETY: the parameters live as long as the stream.
    unsafe { (*stream.parameters().as_ptr()).codec_tag.to_le_bytes() }
}

/// What a decoder must be told before the first packet.
pub(super) fn codec_header(stream: &Stream) -> Vec<u8> {
    // SAFETY: the parameters live as long as the stream, and own a header of that size or none.
    unsafe {
        let parameters = &*stream.parameters().as_ptr();
        match usize::try_from(parameters.extradata_size) {
            Ok(size) if !parameters.extradata.is_null() => {
                slice::from_raw_parts(parameters.extradata, size).to_vec()
            }
            _ => Vec::new(),
        }
    }
}

/// The samples in each packet of sound, or 0 if that varies.
pub(super) fn frame_size(stream: &Stream) -> u32 {
    // SAFETY: the parameters live as long as the stream.
    unsafe { (*stream.parameters().as_ptr()).frame_size.max(0) as u32 }
}

pub(super) fn sample_rate(stream: &Stream) -> u32 {
    // SAFETY: the parameters live as long as the stream.
    unsafe { (*stream.parameters().as_ptr()).sample_rate.max(0) as u32 }
}

/// A metadata entry. The wrapper's own getter takes it for UTF-8 unchecked.
pub(super) fn tag(stream: &Stream, name: &CStr) -> Option<String> {
    // SAFETY: the dictionary is null or lives as long as the stream.
    unsafe { entry((*stream.as_ptr()).metadata, name) }
}

pub(super) fn chapter_title(chapter: &Chapter) -> Option<String> {
    // SAFETY: the dictionary is null or lives as long as the chapter.
    unsafe { entry((*chapter.as_ptr()).metadata, c"title") }
}

pub(super) fn file_tag(input: &Input, name: &CStr) -> Option<String> {
    // SAFETY: the dictionary is null or lives as long as the input.
    unsafe { entry((*input.as_ptr()).metadata, name) }
}

/// # Safety
///
/// The dictionary must be null or alive.
unsafe fn entry(dictionary: *const ffi::AVDictionary, name: &CStr) -> Option<String> {
    // SAFETY: the caller vouches for the dictionary, whose values are C strings.
    let value = unsafe {
        let entry = ffi::av_dict_get(dictionary, name.as_ptr(), ptr::null(), 0);
        CStr::from_ptr(entry.as_ref()?.value)
    };
    Some(value.to_string_lossy().into_owned())
}

/// The encoded cover art that a stream stands for.
pub(super) fn attached_picture<'a>(stream: &'a Stream) -> Option<&'a [u8]> {
    // SAFETY: the packet lives as long as the stream, and holds `size` bytes if it holds any.
    unsafe {
        let packet = &(*stream.as_ptr()).attached_pic;
        let size = usize::try_from(packet.size).ok()?;
        (!packet.data.is_null()).then(|| slice::from_raw_parts(packet.data, size))
    }
}

pub(super) fn is_interlaced(stream: &Stream) -> bool {
    use ffi::AVFieldOrder::{AV_FIELD_PROGRESSIVE, AV_FIELD_UNKNOWN};
    // SAFETY: the parameters live as long as the stream.
    let order = unsafe { (*stream.parameters().as_ptr()).field_order };
    !matches!(order, AV_FIELD_UNKNOWN | AV_FIELD_PROGRESSIVE)
}

/// Whether an edit list leaves the packet out of the presentation.
pub(super) fn is_discarded(packet: &Packet) -> bool {
    // SAFETY: the pointer is to the wrapper's own field.
    unsafe { (*packet.as_ptr()).flags & ffi::AV_PKT_FLAG_DISCARD != 0 }
}

/// Has a packet shown although FFmpeg would leave it out.
pub(super) fn undiscard(packet: &mut Packet) {
    // SAFETY: the pointer is to the wrapper's own field, which is borrowed exclusively.
    unsafe { (*packet.as_mut_ptr()).flags &= !ffi::AV_PKT_FLAG_DISCARD };
}

/// The timestamp of each packet in the demuxer's index, by its place, and how many there are.
pub(super) fn indexed_timestamps(stream: &Stream) -> (impl Fn(usize) -> Option<i64>, usize) {
    let timestamp = |place: usize| {
        // SAFETY: the stream is alive, and the function only reads it. It returns null or an
        // entry, which is copied before the index can change.
        unsafe {
            let entry = ffi::avformat_index_get_entry(stream.as_ptr().cast_mut(), place as i32);
            entry.as_ref().map(|entry| entry.timestamp)
        }
    };
    // SAFETY: the stream lives as long as the input that it borrows.
    let count = unsafe { ffi::avformat_index_get_entries_count(stream.as_ptr()) };
    (timestamp, count.max(0) as usize)
}

/// The parameters of video that is in no stream, with what its decoder must be told first.
pub(super) fn video_parameters(codec: codec::Id, header: &[u8]) -> Option<codec::Parameters> {
    let mut parameters = codec::Parameters::new();
    let size = i32::try_from(header.len()).ok()?;
    // SAFETY: the parameters are new, and null only if there was no memory. They take over the
    // buffer, which comes from FFmpeg's allocator with the zeroed padding that decoders need.
    unsafe {
        let fields = parameters.as_mut_ptr().as_mut()?;
        (fields.codec_type, fields.codec_id) = (ffi::AVMediaType::AVMEDIA_TYPE_VIDEO, codec.into());
        let buffer = ffi::av_mallocz(header.len() + ffi::AV_INPUT_BUFFER_PADDING_SIZE as usize);
        let buffer = ptr::NonNull::new(buffer.cast::<u8>())?.as_ptr();
        buffer.copy_from_nonoverlapping(header.as_ptr(), header.len());
        (fields.extradata, fields.extradata_size) = (buffer, size);
    }
    Some(parameters)
}

/// Marks a frame as one that the decoder could not make properly.
pub(super) fn mark_corrupt(frame: &mut frame::Frame) {
    // SAFETY: the frame is allocated for as long as its wrapper lives, and borrowed exclusively.
    unsafe { (*frame.as_mut_ptr()).flags |= ffi::AV_FRAME_FLAG_CORRUPT };
}

pub(super) fn is_text_subtitle(codec: codec::Id) -> bool {
    // SAFETY: the function returns null or a pointer to a static descriptor.
    let descriptor = unsafe { ffi::avcodec_descriptor_get(codec.into()).as_ref() };
    descriptor.is_some_and(|descriptor| descriptor.props & ffi::AV_CODEC_PROP_TEXT_SUB != 0)
}

/// The ASS header, with the styles, of the events that a subtitle decoder gives.
pub(super) fn subtitle_header(decoder: &codec::Context) -> &[u8] {
    // SAFETY: the context is allocated for as long as its wrapper lives.
    let context = unsafe { &*decoder.as_ptr() };
    match usize::try_from(context.subtitle_header_size) {
        Ok(size) if !context.subtitle_header.is_null() => {
            // SAFETY: the context owns a header of that size, which is set only as it opens.
            unsafe { slice::from_raw_parts(context.subtitle_header, size) }
        }
        _ => &[],
    }
}

/// How many frames the decoder holds back to put them in order.
pub(super) fn reorder_depth(decoder: &codec::Context) -> usize {
    // SAFETY: the context is allocated for as long as its wrapper lives.
    unsafe { (*decoder.as_ptr()).has_b_frames.max(0) as usize }
}

pub(super) fn describe(format: Pixel) -> Option<&'static ffi::AVPixFmtDescriptor> {
    // SAFETY: the function returns null or a pointer to a static descriptor.
    unsafe { ffi::av_pix_fmt_desc_get(format.into()).as_ref() }
}

/// The bytes of a plane up to the end of its last row, and its stride. There are none if the
/// frame lacks the plane or stores it bottom up.
pub(super) fn plane(frame: &frame::Video, index: usize) -> Option<(&[u8], usize)> {
    if index >= frame.planes().min(4) {
        return None;
    }
    let last_row = (frame.plane_height(index) as usize).checked_sub(1)?;
    // SAFETY: the frame is allocated for as long as its wrapper lives.
    let raw = unsafe { &*frame.as_ptr() };
    // SAFETY: the function takes no pointers, and `index` is one of a format's four planes.
    let row = unsafe { ffi::av_image_get_linesize(frame.format().into(), raw.width, index as i32) };
    let (data, stride) = (raw.data[index], raw.linesize[index]);
    if data.is_null() || row <= 0 || stride < row {
        return None;
    }
    let length = stride as usize * last_row + row as usize;
    // SAFETY: a frame holds every row of its planes, and nothing writes to a frame that is shared.
    Some((
        unsafe { slice::from_raw_parts(data, length) },
        stride as usize,
    ))
}

/// A decoded subtitle, which the wrapper would leak.
pub(super) struct OwnedSubtitle(Subtitle);

impl OwnedSubtitle {
    pub fn decode(decoder: &mut decoder::Subtitle, packet: &Packet) -> Option<Self> {
        let mut subtitle = Self(Subtitle::new());
        let decoded = decoder.decode(packet, &mut subtitle.0).ok()?;
        decoded.then_some(subtitle)
    }

    /// Its ASS dialogue events. The wrapper's own getter takes them for UTF-8 unchecked.
    pub fn events(&self) -> impl Iterator<Item = String> {
        self.0.rects().filter_map(|rect| {
            // SAFETY: the rect lives as long as the subtitle, and `ass` is null or a C string.
            let event =
                unsafe { CStr::from_ptr(ptr::NonNull::new((*rect.as_ptr()).ass)?.as_ptr()) };
            Some(event.to_string_lossy().into_owned())
        })
    }
}

impl Deref for OwnedSubtitle {
    type Target = Subtitle;

    fn deref(&self) -> &Subtitle {
        &self.0
    }
}

impl Drop for OwnedSubtitle {
    fn drop(&mut self) {
        // SAFETY: the subtitle is zeroed or was filled by a decoder, and is freed only here.
        unsafe { ffi::avsubtitle_free(self.0.as_mut_ptr()) };
    }
}
