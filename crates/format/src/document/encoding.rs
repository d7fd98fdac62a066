//! Text as editors save it, made into UTF-8 with plain line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// How text is stored as bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TextEncoding {
    Utf32 { is_big_endian: bool },
    Other(&'static Encoding),
}

impl TextEncoding {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Self::Utf32 {
                is_big_endian: bytes[0] == 0,
            },
            _ => Self::Other(Encoding::for_bom(bytes).map_or_else(|| guess(bytes), |it| it.0)),
        }
    }

    /// Keeps byte order marks and line ends.
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf32 {
                is_big_endian: true,
            } => utf_32(bytes, u32::from_be_bytes),
            Self::Utf32 {
                is_big_endian: false,
            } => utf_32(bytes, u32::from_le_bytes),
            Self::Other(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        }
    }

    /// Returns `None` if the encoding lacks one of the letters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let (letters, units) = (text.chars().map(u32::from), text.encode_utf16());
        Some(match self {
            Self::Utf32 {
                is_big_endian: true,
            } => letters.flat_map(u32::to_be_bytes).collect(),
            Self::Utf32 {
                is_big_endian: false,
            } => letters.flat_map(u32::to_le_bytes).collect(),
            Self::Other(it) if it == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            Self::Other(it) if it == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            Self::Other(encoding) => match encoding.encode(text) {
                (bytes, _, false) => bytes.into(),
                (.., true) => return None,
            },
        })
    }
}

pub fn decode_text(bytes: &[u8]) -> String {
    let text = TextEncoding::of(bytes).decode(bytes);
    // Some editors leave a second mark, and DOS tools an end-of-file character.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
    units
        .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// The encoding of text that has no byte order mark.
fn guess(bytes: &[u8]) -> &'static Encoding {
    // The syntax is ASCII, so UTF-16 shows as zeros in every other byte.
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even && odd > head.len() / 8 => UTF_16LE,
        (even, odd) if even > odd && even > head.len() / 8 => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() || is_mostly_utf_8(bytes) => UTF_8,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, Utf8Detection::Allow)
        }
    }
}

/// One stray byte must not turn all the other letters into those of a code page.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        stray += usize::from(!chunk.invalid().is_empty());
    }
    sound >= stray * 4
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let clean = "(title: \"Café à 5 €\",\nlabel: \"Größe\")\n";
        let windows = clean.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let utf_16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            marked.clone().into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf_16(&marked, u16::to_le_bytes),
            utf_16(&marked, u16::to_be_bytes),
            utf_16(&windows, u16::to_le_bytes),
            utf_16(&windows, u16::to_be_bytes),
            marked
                .chars()
                .flat_map(|it| u32::from(it).to_le_bytes())
                .collect(),
            WINDOWS_1252.encode(&windows).0.into_owned(),
        ] {
            assert_eq!(decode_text(&bytes), clean);
        }
    }

    #[test]
    fn a_stray_byte_spoils_only_itself() {
        let bytes = ["Größe à côté".as_bytes(), b"\x92"].concat();
        assert_eq!(decode_text(&bytes), "Größe à côté\u{fffd}");
    }

    #[test]
    fn code_pages_are_told_apart() {
        for (encoding, text) in [
            (WINDOWS_1251, "(title: \"Ночной рынок на реке\")"),
            (SHIFT_JIS, "(title: \"夜の市場へようこそ\")"),
        ] {
            assert_eq!(decode_text(&encoding.encode(text).0), text);
        }
    }
}
