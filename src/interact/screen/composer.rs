//! Puts everything that is shown in its place, from the bottom up.

use bevy::prelude::*;

use super::{
    Area, Crop, Drawn, Figure, Insets, Owner, Role, Screen, Spot, Surface, Target,
    block::Block,
    layout::{rect_around, rect_at},
};
use crate::{
    document::{Blend, Rgba, Side, Transition},
    interact::{
        keyboard::Focus,
        objects::{Hotspot, OnScreen, TrackedObject},
        plugins::Instances,
        pointer::Pointer,
        preferences::Preferences,
        scenes::Story,
        stage::Stage,
    },
    playback::Playback,
};

/// The distance of anchored overlays from the edges, in pixels of a 720-line picture.
const MARGIN: f32 = 28.0;
/// The distance of an overlay from its object.
pub(super) const GAP: f32 = 8.0;

/// What applies to all that is drawn next.
#[derive(Clone, Copy)]
pub(super) struct Brush {
    pub opacity: f32,
    pub shift: Vec2,
    /// A centre, and the scale about it.
    pub zoom: (Vec2, f32),
    pub blending: Option<(Entity, Blend)>,
    /// Whether it can be pointed at.
    pub is_live: bool,
}

impl Brush {
    pub const PLAIN: Self = Self {
        opacity: 1.0,
        shift: Vec2::ZERO,
        zoom: (Vec2::ZERO, 1.0),
        blending: None,
        is_live: true,
    };

    /// As a transition has it when a thing is `progress` of the way in.
    pub fn during(self, transition: Transition, progress: f32, centre: Vec2, unit: f32) -> Self {
        let eased = EaseFunction::CubicOut.sample_clamped(progress);
        let faded = Self {
            opacity: self.opacity * eased,
            ..self
        };
        match transition {
            Transition::Fade(_) => Self {
                opacity: self.opacity * progress.clamp(0.0, 1.0),
                ..self
            },
            Transition::Pop(_) => Self {
                zoom: (
                    centre,
                    0.6.lerp(1.0, EaseFunction::BackOut.sample_clamped(progress)),
                ),
                ..faded
            },
            Transition::Slide(side, _) => Self {
                shift: direction(side) * 64.0 * unit * (1.0 - eased),
                ..faded
            },
        }
    }
}

pub(super) fn kept_inside(rect: Rect, room: Rect) -> Rect {
    rect_at(
        rect.min.min(room.max - rect.size()).max(room.min),
        rect.size(),
    )
}

pub(super) fn direction(side: Side) -> Vec2 {
    match side {
        Side::Above => Vec2::NEG_Y,
        Side::Below => Vec2::Y,
        Side::Left => Vec2::NEG_X,
        Side::Right => Vec2::X,
        Side::Center | Side::Over => Vec2::ZERO,
    }
}

pub(super) struct Composer<'a, 'w> {
    pub stage: &'a mut Stage<'w>,
    pub screen: Screen,
    pub brush: Brush,
    /// The part of the picture that is on screen.
    pub visible: Rect,
    /// The length of one pixel of a 720-line picture.
    pub unit: f32,
    pub high_contrast: bool,
    pub reduced_motion: bool,
    pub focus_ring: Option<(Rect, f32)>,
}

impl<'a, 'w> Composer<'a, 'w> {
    pub fn new(stage: &'a mut Stage<'w>) -> Self {
        let (size, Crop(crop)) = (stage.coordinate_size(), stage.own());
        let Preferences {
            high_contrast,
            reduced_motion,
            ..
        } = *stage.own();
        let visible = Rect {
            min: crop.min * size,
            max: crop.max * size,
        };
        let mut screen = std::mem::take(stage.own_mut::<Screen>());
        screen.clear(size);
        Self {
            screen,
            brush: Brush::PLAIN,
            visible,
            unit: size.min_element() / 720.0,
            high_contrast,
            reduced_motion,
            focus_ring: None,
            stage,
        }
    }

    pub fn compose(mut self) -> Screen {
        match self.stage.own::<Playback>().ad().cloned() {
            Some(ad) => self.add_ad(&ad),
            None => self.add_project(),
        }
        self.brush = Brush::PLAIN;
        if let Some((rect, radius)) = self.focus_ring {
            for (inset, border, border_color) in
                [(7.0, 6.0, Rgba::hex(0x000000cc)), (5.5, 3.0, Rgba::WHITE)]
            {
                let [inset, border] = [inset, border].map(|length| length * self.unit);
                let ring = Figure::Box {
                    fill: Rgba::CLEAR,
                    border,
                    border_color,
                    radius: radius + inset,
                    shadow: Rgba::CLEAR,
                };
                self.draw(rect.inflate(inset), 1.0, ring);
            }
        }
        let hovered = self.stage.own::<Pointer>().hovered.as_ref();
        self.screen.invites_click = self
            .screen
            .targets
            .iter()
            .any(|it| Some(&it.spot) == hovered && it.takes_clicks && it.is_tab_stop);
        self.screen
    }

    fn add_project(&mut self) {
        self.stage.own_mut::<Instances>().begin_screen();
        self.add_fade();
        self.add_objects();
        self.add_overlays();
        self.brush = Brush::PLAIN;
        self.add_outlines();
        self.add_displays();
        self.add_choice();
        self.add_subtitle();
        self.add_dialog();
        self.stage.own_mut::<Insets>().close_unused();
    }

    pub fn draw(&mut self, rect: Rect, opacity: f32, mut figure: Figure) {
        let Brush {
            shift,
            zoom: (centre, scale),
            blending,
            ..
        } = self.brush;
        let faded = (opacity * self.brush.opacity).clamp(0.0, 1.0);
        let fade = |color: &mut Rgba| *color = color.faded(faded);
        match &mut figure {
            Figure::Box {
                fill,
                border_color,
                shadow,
                ..
            } => [fill, border_color, shadow].into_iter().for_each(fade),
            Figure::Text { color, shadow, .. } => [color, shadow].into_iter().for_each(fade),
            Figure::Line { color, .. } => fade(color),
            Figure::Picture { opacity, .. } => *opacity *= faded,
            Figure::Name { .. } => {}
        }
        let rect = rect_around(
            centre + (rect.center() - centre) * scale + shift,
            rect.size().max(Vec2::ZERO),
        );
        if rect.min.is_finite() && rect.max.is_finite() {
            self.screen.drawn.push(Drawn {
                rect,
                scale,
                blending,
                figure,
            });
        }
    }

    /// Makes something that has been drawn reachable by pointer, keys and screen readers.
    pub fn offer(&mut self, mut target: Target, name: String, role: Role, radius: f32) {
        if !self.brush.is_live {
            return;
        }
        let (bounds, focus) = (target.area.bounds(), self.stage.own::<Focus>());
        let has_focus = focus.spot.as_ref() == Some(&target.spot);
        if has_focus && focus.is_shown && role != Role::TextField {
            self.focus_ring = Some((bounds, radius));
        }
        if target.is_tab_stop {
            self.draw(
                bounds,
                1.0,
                Figure::Name {
                    name,
                    role,
                    has_focus,
                },
            );
        }
        if let Area::Rect(rect) = &mut target.area {
            *rect = rect_at(rect.min + self.brush.shift, rect.size());
        }
        self.screen.targets.push(target);
    }

    /// Draws a thing that keeps the pointer from what lies under it.
    pub fn place_solid(&mut self, block: &Block, rect: Rect, owner: Owner) {
        let spot = Spot {
            owner,
            control: None,
        };
        let target = Target {
            spot,
            area: Area::Rect(rect),
            control: None,
            takes_clicks: true,
            is_tab_stop: false,
        };
        self.offer(target, String::new(), Role::Label, 0.0);
        self.draw(
            rect,
            1.0,
            Figure::Name {
                name: block.words(),
                role: Role::Label,
                has_focus: false,
            },
        );
        self.place(block, rect);
    }

    /// The part of the picture that anchored things keep to.
    pub fn safe_area(&self) -> Rect {
        self.visible.inflate(-MARGIN * self.unit)
    }

    pub fn beside(&self, subject: Rect, side: Side, size: Vec2) -> Rect {
        let distance = (subject.size() + size) / 2.0 + GAP * self.unit;
        rect_around(subject.center() + direction(side) * distance, size)
    }

    fn add_fade(&mut self) {
        let Some(fade) = self
            .stage
            .own::<Story>()
            .fade
            .clone()
            .filter(|_| !self.reduced_motion)
        else {
            return;
        };
        let opacity = 1.0 - self.stage.now().fraction_of(fade.time.start, fade.time.end);
        let figure = Figure::Picture {
            surface: Surface::Frame(fade.picture, 0),
            opacity,
            radius: 0.0,
            warp: None,
        };
        self.draw(rect_at(Vec2::ZERO, self.screen.size), 1.0, figure);
    }

    fn add_objects(&mut self) {
        let mut objects: Vec<_> = (self.stage.own::<OnScreen>().iter())
            .map(|entity| (entity, *self.stage.part::<Hotspot>(entity)))
            .collect();
        objects.sort_by_key(|(_, hotspot)| hotspot.z);
        for (entity, Hotspot { is_inviting, .. }) in objects {
            let object = self.stage.part::<TrackedObject>(entity);
            let Some(shape) = object.shape().cloned() else {
                continue;
            };
            let name = if is_inviting { object.label() } else { "" }.to_owned();
            let spot = Spot {
                owner: Owner::Object(entity),
                control: None,
            };
            let target = Target {
                spot,
                area: Area::Shape(shape),
                control: None,
                takes_clicks: true,
                is_tab_stop: is_inviting,
            };
            self.offer(target, name, Role::Button, 6.0 * self.unit);
        }
    }
}
