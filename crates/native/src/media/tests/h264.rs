//! Writes H.264 with a picture for each field, which no encoder in FFmpeg can do.
//!
//! Every macroblock is stored uncompressed, so only the headers take any coding.

/// Bare H.264 at 25 frames a second that looks like [`COUNTER`](super::COUNTER).
pub fn interlaced(frames: u32, has_fields: impl Fn(u32) -> bool) -> Vec<u8> {
    const KEY_INTERVAL: u32 = 10;

    let mut file = Vec::new();
    for number in 0..frames {
        let since_key = number % KEY_INTERVAL;
        let pictures: &[_] = match has_fields(number) {
            true => &[Some(false), Some(true)],
            false => &[None],
        };
        for &is_bottom in pictures {
            let is_key = since_key == 0 && is_bottom != Some(true);
            file.extend(Unit::default().bits(0, 3).finish(9));
            if is_key {
                file.extend([sequence_parameters(), picture_parameters()].concat());
            }
            file.extend(slice(number, since_key, is_bottom, is_key));
        }
    }
    file
}

fn sequence_parameters() -> Vec<u8> {
    let mut unit = Unit::default();
    // High profile, level 3, id 0, 4:2:0 of 8 bits.
    unit.bits(100, 8)
        .bits(30, 16)
        .golombs(&[0, 1, 0, 0])
        .bits(0, 1);
    // Of eight scaling lists the first is given, and ends after two entries.
    unit.bits(0b11, 2).golombs(&[1, 18]).bits(0, 7);
    // Frame numbers of 5 bits, pictures in the order of decoding, and two references.
    unit.golombs(&[1, 2, 2]).bits(0, 1);
    // Four macroblocks across and one down in each field, uncropped, with timing only.
    unit.golombs(&[3, 0]).bits(0b0_0101, 5).bits(1, 5);
    unit.bits(1, 32).bits(50, 32).bits(0b1_0001, 5);
    // No picture is reordered.
    unit.bits(1, 1).golombs(&[0, 0, 8, 8, 0, 2]).finish(0x67)
}

/// Every field has its default.
fn picture_parameters() -> Vec<u8> {
    let mut unit = Unit::default();
    unit.golombs(&[0, 0])
        .bits(0, 2)
        .golombs(&[0, 0, 0])
        .bits(0, 3);
    unit.golombs(&[0, 0, 0]).bits(0, 3).finish(0x68)
}

/// A whole frame, unless `is_bottom` says which field it is.
fn slice(painted: u32, frame_number: u32, is_bottom: Option<bool>, is_key: bool) -> Vec<u8> {
    const INTRA_SLICE: u32 = 7;
    const UNCOMPRESSED: u32 = 25;

    let mut unit = Unit::default();
    unit.golombs(&[0, INTRA_SLICE, 0]).bits(frame_number, 5);
    match is_bottom {
        Some(is_bottom) => unit.bits(1, 1).bits(is_bottom.into(), 1),
        None => unit.bits(0, 1),
    };
    if is_key {
        unit.golombs(&[painted]).bits(0, 1);
    }
    unit.bits(0, 1).golombs(&[0]);
    for block in 0..if is_bottom.is_some() { 4 } else { 8 } {
        unit.golombs(&[UNCOMPRESSED]).align();
        for sample in 0..256 {
            let stripe = block % 4 * 2 + sample % 16 / 8;
            unit.bits(16 + 219 * (painted >> stripe & 1), 8);
        }
        for _chroma in 0..128 {
            unit.bits(128, 8);
        }
    }
    unit.finish(if is_key { 0x65 } else { 0x61 })
}

/// The bits of a NAL unit.
#[derive(Default)]
struct Unit(Vec<bool>);

impl Unit {
    fn bits(&mut self, value: u32, length: u32) -> &mut Self {
        self.0
            .extend((0..length).rev().map(|bit| value >> bit & 1 == 1));
        self
    }

    fn golombs(&mut self, values: &[u32]) -> &mut Self {
        for value in values {
            self.bits(value + 1, 2 * (value + 1).ilog2() + 1);
        }
        self
    }

    fn align(&mut self) {
        self.0.resize(self.0.len().next_multiple_of(8), false);
    }

    fn finish(&mut self, header: u8) -> Vec<u8> {
        self.bits(1, 1).align();
        let mut bytes = vec![0, 0, 0, 1, header];
        for bits in self.0.chunks(8) {
            let byte = bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
            if byte <= 3 && bytes.ends_with(&[0, 0]) {
                bytes.push(3);
            }
            bytes.push(byte);
        }
        bytes
    }
}
