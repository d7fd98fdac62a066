use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// An sRGB colour with straight alpha, written as in CSS: `"#ffcc00"`, `"#fc08"`, `"gold"` or
/// `"rgba(255, 204, 0, 0.5)"`.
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
#[error(
    "`{0}` is not a colour; write \"#ffcc00\", \"#ffcc0080\", \"gold\" or \"rgb(255, 204, 0)\""
)]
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
        let color = color::parse_color(text.trim())
            .ok()?
            .to_alpha_color::<color::Srgb>();
        Some(Self(color.to_rgba8().to_u8_array()))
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
        assert_eq!(Rgba::parse(" RebeccaPurple"), Some(Rgba::hex(0x663399ff)));
        assert_eq!(Rgba::parse("rgb(255, 204, 0)"), Some(Rgba::hex(0xffcc00ff)));
        assert_eq!(
            Rgba::parse("rgba(0 0 100% / 0.5)"),
            Some(Rgba::hex(0x0000ff80))
        );
        assert_eq!(Rgba::parse("transparent"), Some(Rgba::CLEAR));
        for text in [
            "rgb(1, 2)",
            "rgb(é",
            "blu",
            "",
            "#",
            "#12345",
            "ffcc00",
            "#ggg",
            "#ééé",
        ] {
            assert_eq!(Rgba::parse(text), None, "{text}");
        }
    }
}
