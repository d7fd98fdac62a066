//! Finds the packets of MPEG-4 Part 2 that only keep the last picture on screen.
//!
//! Such a packet holds a picture (a VOP) that is marked as not coded. Xvid and DivX also use one
//! as a placeholder after a packet with two pictures, and then it shows the second of those.

use super::bits::{Bits, after_start_codes};

const PICTURE: u8 = 0xb6;

pub(super) struct RepeatFinder {
    /// The length of a picture's time field, which comes before the mark.
    time_bits: Option<u32>,
    /// Whether the decoder holds the second picture of the last packet.
    is_packed: bool,
}

impl RepeatFinder {
    pub fn new(codec_header: &[u8]) -> Self {
        let mut finder = Self {
            time_bits: None,
            is_packed: false,
        };
        finder.is_repeat(codec_header);
        finder
    }

    pub fn clear(&mut self) {
        self.is_packed = false;
    }

    pub fn is_repeat(&mut self, packet: &[u8]) -> bool {
        let (mut coded, mut uncoded) = (0, 0);
        for unit in after_start_codes(packet) {
            match unit {
                [0x20..=0x2f, layer @ ..] => self.time_bits = read_time_bits(&mut Bits::new(layer)),
                [PICTURE, picture @ ..] if self.is_coded(picture) == Some(false) => uncoded += 1,
                [PICTURE, ..] => coded += 1,
                _ => {}
            }
        }
        // DivX writes a single byte for a dropped frame.
        let is_blank = coded == 0 && (uncoded > 0 || packet.len() == 1);
        // With several B-frames in a row, each packet waits in the decoder for the next.
        let was_packed = self.is_packed;
        self.is_packed = coded > 1 || (was_packed && coded == 1);
        is_blank && !was_packed
    }

    fn is_coded(&self, picture: &[u8]) -> Option<bool> {
        let mut bits = Bits::new(picture);
        let _kind = bits.number(2)?;
        // A one for each second that has passed.
        while bits.flag()? {}
        let (opens, _time, closes) = (bits.flag()?, bits.number(self.time_bits?)?, bits.flag()?);
        (opens && closes).then_some(bits.flag()?)
    }
}

/// Reads the header of a video object layer as far as the resolution of its clock.
fn read_time_bits(bits: &mut Bits) -> Option<u32> {
    const CUSTOM_ASPECT: u32 = 15;
    const GREY_SHAPE: u32 = 3;

    let (_is_random_access, _object_type) = (bits.flag()?, bits.number(8)?);
    let version_and_priority = if bits.flag()? {
        bits.number(7)?
    } else {
        1 << 3
    };
    if bits.number(4)? == CUSTOM_ASPECT {
        bits.skip(16);
    }
    if bits.flag()? {
        let (_chroma_format, _is_low_delay) = (bits.number(2)?, bits.flag()?);
        if bits.flag()? {
            // The size and rate of the decoder's buffer.
            bits.skip(79);
        }
    }
    if bits.number(2)? == GREY_SHAPE && version_and_priority >> 3 != 1 {
        bits.skip(4);
    }
    let (_marker, ticks_a_second) = (bits.flag()?, bits.number(16)?);
    Some(ticks_a_second.checked_sub(1)?.max(1).ilog2() + 1)
}
