use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// An sRGB colour with straight alpha, written `"#rgb"`, `"#rgba"`, `"#rrggbb"` or `"#rrggbbaa"`.
///
/// ```
/// # use kinomat_format::document::Rgba;
/// assert_eq!("#fc0".parse(), Ok(Rgba([255, 204, 0, 255])));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[expect(clippy::exhaustive_structs, reason = "there is no fifth channel")]
pub struct Rgba(pub [u8; 4]);

/// Text that is not an [`Rgba`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a colour; write \"#ffcc00\" or \"#ffcc0080\"")]
pub struct ParseColorError(String);

impl Rgba {
    #[doc(hidden)]
    pub const CLEAR: Self = Self::hex(0);
    #[doc(hidden)]
    pub const BLACK: Self = Self::hex(0x000000ff);
    #[doc(hidden)]
    pub const WHITE: Self = Self::hex(0xffffffff);

    #[doc(hidden)]
    pub const fn hex(rrggbbaa: u32) -> Self {
        Self(rrggbbaa.to_be_bytes())
    }

    #[doc(hidden)]
    pub fn faded(self, opacity: f32) -> Self {
        let [r, g, b, a] = self.0;
        Self([r, g, b, (f32::from(a) * opacity).round() as u8])
    }

    /// This colour, `amount` of the way to `other`.
    #[doc(hidden)]
    pub fn mixed(self, other: Self, amount: f32) -> Self {
        Self(std::array::from_fn(|channel| {
            let (from, to) = (f32::from(self.0[channel]), f32::from(other.0[channel]));
            (from + (to - from) * amount).round() as u8
        }))
    }

    #[doc(hidden)]
    pub fn is_light(self) -> bool {
        let [r, g, b, _] = self.0.map(f32::from);
        0.299 * r + 0.587 * g + 0.114 * b > 150.0
    }

    fn parse(text: &str) -> Option<Self> {
        let digits = match text.trim().to_ascii_lowercase().as_str() {
            "white" => return Some(Self::WHITE),
            "black" => return Some(Self::BLACK),
            "transparent" => return Some(Self::CLEAR),
            other => (other.strip_prefix('#')?.chars())
                .map(|digit| Some(digit.to_digit(16)? as u8))
                .collect::<Option<Vec<_>>>()?,
        };
        let channels: Vec<u8> = match digits.len() {
            3 | 4 => digits.iter().map(|digit| digit * 17).collect(),
            6 | 8 => digits
                .chunks(2)
                .map(|pair| pair[0] * 16 + pair[1])
                .collect(),
            _ => return None,
        };
        Some(Self(std::array::from_fn(|at| {
            *channels.get(at).unwrap_or(&255)
        })))
    }
}

impl FromStr for Rgba {
    type Err = ParseColorError;

    fn from_str(text: &str) -> Result<Self, ParseColorError> {
        Self::parse(text).ok_or_else(|| ParseColorError(text.into()))
    }
}

impl TryFrom<String> for Rgba {
    type Error = ParseColorError;

    fn try_from(text: String) -> Result<Self, ParseColorError> {
        text.parse()
    }
}

impl From<Rgba> for String {
    fn from(color: Rgba) -> Self {
        format!("#{:08x}", u32::from_be_bytes(color.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_short_and_long_forms_in_any_case() {
        assert_eq!(Rgba::parse("#FC0"), Some(Rgba::hex(0xffcc00ff)));
        assert_eq!(Rgba::parse("#ffcc0040"), Some(Rgba::hex(0xffcc0040)));
        assert_eq!(Rgba::parse("White"), Some(Rgba::WHITE));
        for text in ["", "#", "#12345", "ffcc00", "#ggg", "#ééé"] {
            assert_eq!(Rgba::parse(text), None, "{text}");
        }
    }
}
