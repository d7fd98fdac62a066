//! Keeps what asks the viewer something readable in a small player.

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::document::Fit;

use super::{composer::Composer, flex::rect_around};

/// The fewest logical pixels for one pixel of a 720-line picture. A button's text is then 15 high.
const LEAST_SCALE: f32 = 0.7;

/// The size of a player on a screen, in logical pixels. One that draws to a texture has none.
#[derive(Component, Default, PartialEq)]
pub struct PlayerSize(pub Option<Vec2>);

impl Composer<'_> {
    /// Has `add` draw at a readable size. Where that is larger than usual, it may use the whole
    /// player, with any bars beside the picture.
    pub(crate) fn enlarged(&mut self, add: impl FnOnce(&mut Self)) {
        let Some(size) = self.player.size.0.filter(|it| it.min_element() >= 1.0) else {
            return add(self);
        };
        let playback = self.player.playback;
        let shown = playback.size().as_vec2() * self.player.crop.0.size();
        let ratios = size / shown.max(Vec2::splat(1e-3));
        let reach = match playback.fit() {
            Fit::Fill => Vec2::ONE,
            _ => ratios / ratios.min_element(),
        };
        let whole = rect_around(self.visible.center(), self.visible.size() * reach);
        let factor = LEAST_SCALE / (self.unit * (size / whole.size()).min_element());
        if !(factor > 1.0 && factor.is_finite()) {
            return add(self);
        }

        let usual = (self.visible, self.unit, self.magnification);
        (self.visible, self.unit, self.magnification) = (whole, self.unit * factor, factor);
        self.screen.whole_player = Some(whole);
        add(self);
        (self.visible, self.unit, self.magnification) = usual;
    }
}
