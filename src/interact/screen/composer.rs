//! Puts everything that is shown in its place, from the bottom up.

use bevy::prelude::*;

use super::{
    Area, Crop, Drawn, Figure, Insets, Owner, Role, Screen, Spot, Surface, Target,
    block::{Author, Block, Content, Holder},
    layout::rect_at,
};
use crate::{
    document::{Blend, Layer, Object, Overlay, Place, Rgba, Side, Transition, Trigger},
    interact::{
        dialogs::Dialogs,
        displays::Displays,
        host::OverlayPlacement,
        keyboard::Focus,
        objects::{Inviting, TrackedObject},
        overlays::{Appearance, Appearances, OverlayFacts, OverlayState},
        plugins::Instances,
        pointer::Pointer,
        preferences::Preferences,
        production::Definition,
        scenes::Story,
        shape::Shape,
        stage::Stage,
    },
    playback::{Playback, events::DialogKind},
    time::MediaTime,
};

/// The distance of anchored overlays from the edges, in pixels of a 720-line picture.
const MARGIN: f32 = 28.0;
/// The distance of an overlay from its object.
const GAP: f32 = 8.0;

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

fn direction(side: Side) -> Vec2 {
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
    focus_ring: Option<(Rect, f32)>,
}

impl<'a, 'w> Composer<'a, 'w> {
    pub fn new(stage: &'a mut Stage<'w>) -> Self {
        let (size, Crop(crop)) = (stage.coordinate_size(), stage.own());
        let Preferences {
            high_contrast,
            reduced_motion,
            ..
        } = *stage.own();
        Self {
            screen: Screen { size, ..default() },
            brush: Brush::PLAIN,
            visible: Rect {
                min: crop.min * size,
                max: crop.max * size,
            },
            unit: size.min_element() / 720.0,
            high_contrast,
            reduced_motion,
            focus_ring: None,
            stage,
        }
    }

    pub fn compose(mut self) -> Screen {
        self.stage.own_mut::<Instances>().begin_screen();
        self.add_fade();
        self.add_objects();
        self.add_overlays();
        self.brush = Brush::PLAIN;
        self.add_outlines();
        self.add_displays();
        self.add_choice();
        self.add_dialog();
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
        self.stage.own_mut::<Insets>().close_unused();
        let hovered = self.stage.own::<Pointer>().hovered.as_ref();
        self.screen.invites_click = self
            .screen
            .targets
            .iter()
            .any(|it| Some(&it.spot) == hovered && it.takes_clicks && it.is_tab_stop);
        self.screen
    }

    pub fn draw(&mut self, rect: Rect, opacity: f32, mut figure: Figure) {
        let Brush {
            shift,
            zoom: (centre, scale),
            blending,
            ..
        } = self.brush;
        let faded = (opacity * self.brush.opacity).clamp(0.0, 1.0);
        let colors = match &mut figure {
            Figure::Box {
                fill,
                border_color,
                shadow,
                ..
            } => vec![fill, border_color, shadow],
            Figure::Text { color, shadow, .. } => vec![color, shadow],
            Figure::Line { color, .. } => vec![color],
            Figure::Picture { opacity, .. } => {
                *opacity *= faded;
                Vec::new()
            }
            Figure::Name { .. } => Vec::new(),
        };
        colors
            .into_iter()
            .for_each(|color| *color = color.faded(faded));
        let rect = Rect::from_center_size(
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

    fn kept_inside(&self, rect: Rect) -> Rect {
        rect_at(
            rect.min
                .min(self.visible.max - rect.size())
                .max(self.visible.min),
            rect.size(),
        )
    }

    fn beside(&self, subject: Rect, side: Side, size: Vec2) -> Rect {
        let distance = (subject.size() + size) / 2.0 + GAP * self.unit;
        Rect::from_center_size(subject.center() + direction(side) * distance, size)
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
        let mut objects: Vec<_> = (self.stage.production.objects.all.iter())
            .filter_map(|&entity| {
                let object = self.stage.part::<TrackedObject>(entity);
                let z = self.stage.part::<Definition<Object>>(entity).written.z;
                Some((
                    z,
                    entity,
                    object.shape()?.clone(),
                    object.label().to_owned(),
                ))
            })
            .collect();
        objects.sort_by_key(|(z, ..)| *z);
        for (_, entity, shape, label) in objects {
            let spot = Spot {
                owner: Owner::Object(entity),
                control: None,
            };
            let is_tab_stop = self.stage.part::<Inviting>(entity).0;
            let target = Target {
                spot,
                area: Area::Shape(shape),
                control: None,
                takes_clicks: true,
                is_tab_stop,
            };
            self.offer(target, label, Role::Button, 6.0 * self.unit);
        }
    }

    fn add_overlays(&mut self) {
        let stage = &*self.stage;
        let mut shown: Vec<_> = (stage.production.overlays.all.iter())
            .flat_map(|&entity| {
                stage
                    .part::<Appearances>(entity)
                    .0
                    .iter()
                    .map(move |it| (entity, *it))
            })
            .collect();
        shown.sort_by_cached_key(|&(entity, _)| {
            let layer = &stage
                .part::<Definition<Layer>>(stage.part::<OverlayFacts>(entity).layer)
                .written;
            let z = stage.part::<Definition<Overlay>>(entity).written.z;
            (
                layer.order,
                stage.production.layers.index_of(&layer.id).ok(),
                z,
            )
        });
        for (entity, appearance) in shown {
            self.add_overlay(entity, appearance);
        }
    }

    fn add_overlay(&mut self, entity: Entity, appearance: Appearance) {
        let overlay = self
            .stage
            .part::<Definition<Overlay>>(entity)
            .written
            .clone();
        let OverlayFacts {
            layer,
            wants_clicks,
            wants_hover,
            ..
        } = *self.stage.part(entity);
        let (owner, object) = (
            Owner::Overlay(entity, appearance.object),
            self.stage.id_of(appearance.object),
        );
        let age = self.stage.own::<Playback>().played - appearance.played;
        let mut holder = Holder::new(owner, self.stage.seat_of(&overlay, appearance.object), age);
        let Some(block) = self.build(&overlay.content, &mut holder, &Author::Project, &default())
        else {
            return;
        };
        let shape = appearance
            .object
            .and_then(|it| self.stage.part::<TrackedObject>(it).last_shape().cloned());
        let rect = self.rect_of(
            &overlay,
            self.stage.part::<OverlayState>(entity).clone(),
            &block,
            shape.as_ref(),
        );

        let written = &self.stage.part::<Definition<Layer>>(layer).written;
        self.brush = Brush {
            opacity: written.opacity.unwrap_or(1.0) * overlay.opacity.unwrap_or(1.0),
            blending: (written.blend != Blend::Normal).then_some((layer, written.blend)),
            is_live: appearance.left.is_none(),
            ..Brush::PLAIN
        };
        let progress = |since: MediaTime, it: Transition| {
            (self.stage.now() - since).as_secs_f64() as f32 / it.seconds().max(1e-6)
        };
        let transition = match appearance.left {
            Some(left) => overlay.exit.map(|exit| (exit, 1.0 - progress(left, exit))),
            None => overlay
                .enter
                .zip(appearance.entered)
                .map(|(enter, since)| (enter, progress(since, enter))),
        };
        if let Some((transition, progress)) =
            transition.filter(|(it, progress)| *progress < 1.0 && it.seconds() > 0.0)
        {
            self.brush = self
                .brush
                .during(transition, progress, rect.center(), self.unit);
        }

        let pin = shape.filter(|_| matches!(overlay.place, Place::Pin(_)));
        let (name, has_controls) = (
            overlay.label.clone().unwrap_or_else(|| block.words()),
            block.has_controls(),
        );
        let is_tab_stop = (wants_clicks || wants_hover) && !has_controls;
        if wants_clicks || wants_hover || has_controls {
            let (spot, area) = (
                Spot {
                    owner,
                    control: None,
                },
                pin.clone().map_or(Area::Rect(rect), Area::Shape),
            );
            let target = Target {
                spot,
                area,
                control: None,
                takes_clicks: wants_clicks || has_controls,
                is_tab_stop,
            };
            self.offer(target, name.clone(), Role::Button, block.paint.radius);
        }
        if self.brush.is_live {
            if !is_tab_stop && block.control.is_none() && !name.is_empty() {
                self.draw(
                    rect,
                    1.0,
                    Figure::Name {
                        name,
                        role: Role::Label,
                        has_focus: false,
                    },
                );
            }
            self.screen.placements.push((
                owner,
                OverlayPlacement {
                    id: overlay.id.to_string(),
                    object,
                    rect,
                },
            ));
        }
        match (pin, &block.content) {
            (Some(shape), Content::Picture(Some(surface), _)) => {
                self.pin(surface, &shape, block.paint.opacity)
            }
            _ => self.place(
                &Block {
                    label: overlay.label.clone().or(block.label),
                    ..block
                },
                rect,
            ),
        }
    }

    fn rect_of(
        &mut self,
        overlay: &Overlay,
        state: OverlayState,
        block: &Block,
        shape: Option<&Shape>,
    ) -> Rect {
        let (subject, safe) = (
            shape.map(Shape::bounds).unwrap_or_default(),
            self.safe_area(),
        );
        let mut own_size = || {
            state
                .size
                .unwrap_or_else(|| self.measure(block, safe.width()))
        };
        let (rect, sticks) = match overlay.place {
            Place::Rect(x, y, width, height) => (
                rect_at(
                    Vec2::new(x, y),
                    state.size.unwrap_or(Vec2::new(width, height)),
                ),
                false,
            ),
            Place::Anchor(anchor) => {
                let size = own_size();
                (
                    rect_at(
                        safe.min + (safe.size() - size) * Vec2::from(anchor.fractions()),
                        size,
                    ),
                    false,
                )
            }
            Place::Object(_, Side::Over) | Place::Group(_, Side::Over) | Place::Pin(_) => (
                Rect::from_center_size(subject.center(), state.size.unwrap_or(subject.size())),
                true,
            ),
            Place::Object(_, side) | Place::Group(_, side) => {
                let size = own_size();
                (self.beside(subject, side, size), false)
            }
        };
        let rect = rect_at(
            state
                .position
                .unwrap_or(rect.min + Vec2::from(overlay.offset)),
            rect.size(),
        );
        // What covers an object goes out of the picture with it.
        if sticks { rect } else { self.kept_inside(rect) }
    }

    fn add_displays(&mut self) {
        for display in self.stage.own::<Displays>().0.clone() {
            let subject = match display.subject {
                Owner::Object(object) => self.stage.part::<TrackedObject>(object).rect(),
                other => self
                    .screen
                    .placements
                    .iter()
                    .find(|it| it.0 == other)
                    .map(|it| it.1.rect),
            };
            let owner = Owner::Display(display.trigger);
            let mut holder = Holder::new(owner, display.seat(), self.stage.now() - display.opened);
            let block = self.build(&display.content, &mut holder, &Author::Project, &default());
            let Some((block, subject)) = block.zip(subject) else {
                continue;
            };

            let (size, side) = (
                self.measure(&block, self.safe_area().width()),
                display.options.side,
            );
            let sides = match side {
                Side::Above => [Side::Above, Side::Below, Side::Right, Side::Left],
                Side::Below => [Side::Below, Side::Above, Side::Right, Side::Left],
                Side::Left => [Side::Left, Side::Right, Side::Above, Side::Below],
                Side::Right => [Side::Right, Side::Left, Side::Above, Side::Below],
                Side::Center | Side::Over => [side; 4],
            };
            // It may slide along a side to stay in the picture, but not back over its subject.
            let has_room = |&side: &Side| {
                let wanted = self.beside(subject, side, size);
                (self.kept_inside(wanted).min - wanted.min).dot(direction(side)) > -0.5
            };
            let rect = self.kept_inside(self.beside(
                subject,
                sides.into_iter().find(has_room).unwrap_or(side),
                size,
            ));
            self.brush = Brush {
                is_live: display.trigger == Trigger::Click,
                ..Brush::PLAIN
            };
            self.place_solid(&block, rect, owner);
        }
    }

    fn add_dialog(&mut self) {
        let Some(dialog) = self.stage.own::<Dialogs>().queue.front() else {
            return;
        };
        let author = if dialog.kind == DialogKind::Custom {
            Author::Project
        } else {
            Author::Engine
        };
        let mut holder = Holder::new(
            Owner::Dialog,
            dialog.seat(),
            self.stage.now() - dialog.opened,
        );
        let content = dialog.content.clone();
        self.brush = Brush::PLAIN;
        self.screen.targets.clear();
        self.screen
            .drawn
            .retain(|drawn| !matches!(drawn.figure, Figure::Name { .. }));
        (self.screen.is_modal, self.focus_ring) = (true, None);
        self.draw(self.visible, 1.0, Figure::plain(Rgba::hex(0x05040ad9), 0.0));
        if let Some(block) = self.build(&content, &mut holder, &author, &default()) {
            let size = self.measure(&block, self.safe_area().width());
            let rect = self.kept_inside(Rect::from_center_size(self.visible.center(), size));
            self.place_solid(&block, rect, Owner::Dialog);
        }
    }
}
