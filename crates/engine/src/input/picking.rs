//! Converts from the types of `bevy_picking`. Rust allows this only in the crate of
//! [`ClickButton`].

use bevy_picking::pointer::PointerButton;

use crate::playback::events::ClickButton;

impl From<PointerButton> for ClickButton {
    fn from(button: PointerButton) -> Self {
        match button {
            PointerButton::Primary => Self::Left,
            PointerButton::Secondary => Self::Right,
            PointerButton::Middle => Self::Middle,
        }
    }
}
