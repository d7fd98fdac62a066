//! The look of a choice.

use bevy_math::Vec2;
use bevy_utils::default;
use kinomat_format::document::{Align, Choice, Look, Rgba, Style, Widget};

use super::{
    brush::Brush,
    composer::{Composer, kept_inside},
    flex::rect_at,
    paint::{ACCENT, PANEL},
    view::ChoiceText,
};
use crate::parts::Owner;

impl Composer<'_> {
    pub(crate) fn add_choice(&mut self, text: &ChoiceText) {
        let loaded = &self.player.running.0;
        let Some((scene, choice)) = loaded.choice(self.player.navigation) else {
            return;
        };
        let span = &loaded.spans[scene];
        let end = span.choice.end.min(span.media.duration());
        let time_left = 1.0
            - self
                .player
                .current_frame
                .time
                .fraction_of(span.choice.start, end);

        let (safe, is_enlarged) = (self.safe_area(), self.magnification > 1.0);
        let build = |composer: &Self, is_vertical| {
            composer.build_own(
                &composer.choice_widget(choice, text, time_left, is_vertical),
                Owner::Choice,
            )
        };
        let mut block = build(self, choice.style.vertical);
        // Options that are too wide to stand side by side in a small player are stacked.
        if is_enlarged
            && block
                .as_ref()
                .is_some_and(|it| self.measure(it, 1e6).x > safe.width())
        {
            block = build(self, true);
        }
        let Some(block) = block else { return };
        let clearance = if is_enlarged { 84.0 } else { 48.0 } * self.unit;
        let size = self.measure(&block, safe.width());
        let rect = match choice.style.anchor {
            Some(anchor) => rect_at(
                safe.min + (safe.size() - size) * Vec2::from(anchor.fractions()),
                size,
            ),
            // Clear of a player's controls.
            None => rect_at(
                safe.min + (safe.size() - size) * Vec2::new(0.5, 1.0) - Vec2::Y * clearance,
                size,
            ),
        };
        self.brush = Brush {
            is_live: self.player.choice_state.is_open(),
            ..Brush::PLAIN
        };
        self.place_solid(&block, kept_inside(rect, self.visible), Owner::Choice);
    }

    fn choice_widget(
        &self,
        choice: &Choice,
        text: &ChoiceText,
        time_left: f32,
        is_vertical: bool,
    ) -> Widget {
        let choice_state = self.player.choice_state;
        let made = choice_state.made;
        let is_timed = choice_state.default_of(choice).is_some();
        let (style, scale) = (&choice.style, self.magnification / self.unit);
        let lit = Look {
            fill: Some(ACCENT),
            color: Some(Rgba::hex(0x1c1508ff)),
            border_color: Some(ACCENT),
            opacity: None,
        };

        let mut buttons = Vec::new();
        for (&index, label) in choice_state.offered.iter().zip(&text.labels) {
            let (option, is_taken) = (&choice.options[index], made == Some(index));
            let look = Style {
                id: Some(option.id.to_string()),
                size: Some(24.0),
                fill: Some(if is_taken {
                    ACCENT
                } else {
                    Rgba::hex(0x262238ff)
                }),
                border_color: Some(if is_taken {
                    ACCENT
                } else {
                    Rgba::hex(0x484263ff)
                }),
                opacity: (made.is_some() && !is_taken).then_some(0.3),
                hover: made.is_none().then_some(lit),
                grow: true,
                ..default()
            };

            buttons.push(Widget::Button(
                label.as_str().into(),
                style.option.over(look, scale),
            ));
        }
        let list = if is_vertical {
            Widget::Column
        } else {
            Widget::Row
        };
        let prompt = text.prompt.as_str();
        let heading = Style {
            size: Some(28.0),
            bold: Some(true),
            align: Some(Align::Center),
            ..default()
        };
        let bar = Style {
            height: Some(5.0),
            opacity: made.map(|_| 0.3),
            ..default()
        };
        let rows = [
            (!prompt.is_empty())
                .then(|| Widget::Text(prompt.into(), style.prompt.over(heading, scale))),
            Some(list(
                buttons,
                Style {
                    gap: Some(14.0),
                    ..default()
                },
            )),
            is_timed.then(|| {
                Widget::Progress(time_left.to_string().into(), style.bar.over(bar, scale))
            }),
        ];
        let card = Style {
            fill: Some(PANEL),
            padding: Some(22.0),
            gap: Some(16.0),
            shadow: Some(true),
            ..default()
        };
        Widget::Panel(
            style.panel.over(card, scale),
            rows.into_iter().flatten().collect(),
        )
    }
}
