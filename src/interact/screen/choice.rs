//! The look of a choice.

use bevy::prelude::*;

use super::{
    Composer, Owner,
    block::{Author, Holder},
    composer::Brush,
    layout::rect_at,
    paint::{ACCENT, PANEL},
};
use crate::{
    document::{Align, Choice, Look, Rgba, Style, Widget},
    interact::{choices::Decision, moment::Moment, script::Context},
};

impl Style {
    /// This style with its lengths in other units, and what it leaves open taken from `base`.
    fn over(&self, base: Self, scale: f32) -> Self {
        let length = |own: Option<f32>, base: Option<f32>| own.map(|own| own * scale).or(base);
        Self {
            color: self.color.or(base.color.filter(|_| self.fill.is_none())),
            fill: self.fill.or(base.fill),
            border: length(self.border, base.border),
            border_color: self.border_color.or(base.border_color),
            radius: length(self.radius, base.radius),
            shadow: self.shadow.or(base.shadow),
            opacity: base.opacity.or(self.opacity),
            size: length(self.size, base.size),
            bold: self.bold.or(base.bold),
            font: self.font.clone(),
            align: self.align.or(base.align),
            width: length(self.width, base.width),
            height: length(self.height, base.height),
            padding: length(self.padding, base.padding),
            gap: length(self.gap, base.gap),
            hover: self.hover.or(base.hover.filter(|_| self.fill.is_none())),
            pressed: self
                .pressed
                .or(base.pressed.filter(|_| self.fill.is_none())),
            ..base
        }
    }
}

impl Composer<'_, '_> {
    pub(super) fn add_choice(&mut self) {
        let production = self.stage.production.clone();
        let Some((scene, _)) = self
            .stage
            .choice()
            .filter(|_| !self.stage.own::<Decision>().offered.is_empty())
        else {
            return;
        };
        let Some(choice) = &production.project.scenes[scene].choice else {
            return;
        };
        let span = &production.spans[scene];
        let end = span.choice.end.min(span.media.duration());
        let time_left = 1.0
            - self
                .stage
                .own::<Moment>()
                .time
                .fraction_of(span.choice.start, end);

        let widget = self.choice_widget(choice, time_left);
        let mut holder = Holder::new(Owner::Choice, default(), default());
        let Some(block) = self.build(&widget, &mut holder, &Author::Engine, &default()) else {
            return;
        };
        let safe = self.safe_area();
        let size = self.measure(&block, safe.width());
        let rect = match choice.style.anchor {
            Some(anchor) => rect_at(
                safe.min + (safe.size() - size) * Vec2::from(anchor.fractions()),
                size,
            ),
            // Clear of a player's controls.
            None => rect_at(
                safe.min + (safe.size() - size) * Vec2::new(0.5, 1.0) - Vec2::Y * 48.0 * self.unit,
                size,
            ),
        };
        self.brush = Brush {
            is_live: self.stage.own::<Decision>().is_open(),
            ..Brush::PLAIN
        };
        self.place_solid(&block, rect, Owner::Choice);
    }

    fn choice_widget(&mut self, choice: &Choice, time_left: f32) -> Widget {
        let decision = self.stage.own::<Decision>();
        let (offered, made) = (decision.offered.clone(), decision.made);
        let is_timed = decision.default_of(choice).is_some();
        let (style, scale) = (&choice.style, self.unit.recip());
        let lit = Look {
            fill: Some(ACCENT),
            color: Some(Rgba::hex(0x1c1508ff)),
            border_color: Some(ACCENT),
            opacity: None,
        };

        let mut buttons = Vec::new();
        for index in offered {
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
            let label = self.stage.fill_text(
                option.label.as_ref().unwrap_or(&option.id),
                &Context::default(),
            );
            buttons.push(Widget::Button(label.into(), style.option.over(look, scale)));
        }
        let list = if style.vertical {
            Widget::Column
        } else {
            Widget::Row
        };
        let prompt = self.stage.fill_text(&choice.prompt, &Context::default());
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
