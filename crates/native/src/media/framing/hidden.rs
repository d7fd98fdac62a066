//! Finds the packets of VP8, VP9 and AV1 that hold only a reference for other pictures.
//!
//! VP9 and AV1 usually put such a picture in one packet with the next that is shown, but need not.

use ffmpeg_next::{Packet, codec};

use super::bits::Bits;

/// A packet that cannot be read is not hidden, so that a damaged picture keeps its number.
pub(in crate::media) fn is_hidden(codec: codec::Id, packet: &Packet) -> bool {
    const VP8_SHOW_FRAME: u8 = 0x10;

    let data = packet.data().unwrap_or_default();
    let shows = match codec {
        codec::Id::VP8 => data.first().map(|header| header & VP8_SHOW_FRAME != 0),
        codec::Id::VP9 => vp9_shows(data),
        // A still image is a keyframe whose header is too short to have the flag.
        codec::Id::AV1 if !packet.is_key() => av1_shows(data),
        _ => None,
    };
    shows == Some(false)
}

fn vp9_shows(mut data: &[u8]) -> Option<bool> {
    let Some(sizes) = superframe_sizes(data) else {
        return vp9_frame_shows(data);
    };
    for size in sizes {
        if vp9_frame_shows(data.split_off(..size)?)? {
            return Some(true);
        }
    }
    Some(false)
}

/// The size of each frame in a packet that ends with an index of several.
fn superframe_sizes(data: &[u8]) -> Option<impl Iterator<Item = usize> + use<'_>> {
    let (&marker, rest) = data.split_last().filter(|&(last, _)| last >> 5 == 0b110)?;
    let (frames, width) = (
        usize::from(marker & 7) + 1,
        usize::from(marker >> 3 & 3) + 1,
    );
    let (before, sizes) = rest.split_at(rest.len().checked_sub(frames * width)?);
    let size = |bytes: &[u8]| (bytes.iter()).rfold(0, |size, &byte| size << 8 | usize::from(byte));
    (before.last() == Some(&marker)).then(|| sizes.chunks(width).map(size))
}

fn vp9_frame_shows(frame: &[u8]) -> Option<bool> {
    let mut bits = Bits::new(frame);
    let (marker, profile) = (bits.number(2)?, bits.number(2)?);
    bits.skip(usize::from(profile == 3));
    shows_a_frame(bits, 1).filter(|_| marker == 2)
}

fn av1_shows(mut data: &[u8]) -> Option<bool> {
    const FRAME_HEADER: u8 = 3;
    const FRAME: u8 = 6;
    const HAS_EXTENSION: u8 = 4;
    const HAS_SIZE: u8 = 2;

    let mut shows = None;
    while let Some(&header) = data.split_off_first() {
        data.split_off(..usize::from(header & HAS_EXTENSION != 0))?;
        let size = match header & HAS_SIZE {
            0 => data.len(),
            _ => take_leb128(&mut data)?,
        };
        let unit = data.split_off(..size)?;
        if matches!(header >> 3, FRAME_HEADER | FRAME) {
            shows = shows.max(Some(shows_a_frame(Bits::new(unit), 2)?));
        }
    }
    shows
}

/// In both VP9 and AV1 a header shows an earlier frame, or gives its own type and then a flag.
fn shows_a_frame(mut bits: Bits, type_bits: usize) -> Option<bool> {
    let shows_existing = bits.flag()?;
    bits.skip(type_bits);
    Some(shows_existing || bits.flag()?)
}

fn take_leb128(data: &mut &[u8]) -> Option<usize> {
    let length = data.iter().take(8).position(|byte| byte & 0x80 == 0)? + 1;
    let bytes = data.split_off(..length)?.iter();
    (bytes.rfold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
        .try_into()
        .ok()
}
