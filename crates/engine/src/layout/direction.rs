//! Tells text that is read from right to left.

use icu_properties::{CodePointMapData, props::BidiClass};

use super::block::{Block, BlockContent};

/// Goes by the first letter that has a direction, as Unicode does. `None` if there is none.
pub fn is_right_to_left(text: &str) -> Option<bool> {
    text.chars().find_map(
        |letter| match CodePointMapData::<BidiClass>::new().get(letter) {
            BidiClass::LeftToRight => Some(false),
            BidiClass::RightToLeft | BidiClass::ArabicLetter => Some(true),
            _ => None,
        },
    )
}

impl Block {
    /// What the viewer types does not count, since that would turn a form round under their hands.
    pub fn is_right_to_left(&self) -> Option<bool> {
        match &self.content {
            BlockContent::Text(text)
            | BlockContent::Field {
                placeholder: text, ..
            } => is_right_to_left(text),
            BlockContent::Row(all) | BlockContent::Column(all) => {
                all.iter().find_map(Self::is_right_to_left)
            }
            BlockContent::Picture(..) | BlockContent::Bar(_) => None,
        }
    }
}
