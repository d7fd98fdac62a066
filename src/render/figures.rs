//! Draws figures with UI nodes, which are reused from one update to the next.

use std::collections::HashMap;

use bevy::{
    a11y::AccessibilityNode,
    ecs::component::Mutable,
    prelude::*,
    text::{FontCx, LineHeight},
};
use kinomat_engine::{
    backend::Typeface,
    layout::{Drawn, Figure, Role},
};
use kinomat_format::document::{Align, Rgba};
use kinomat_native::text::prefer_plain_fallbacks;

use super::{material::PictureMaterial, textures::Textures};

/// By the names of their typefaces. They are kept, since removing one makes Bevy reload all.
#[derive(Resource, Default)]
pub(super) struct Fonts(HashMap<String, Handle<Font>>);

/// How the coordinates of figures map to those of nodes.
#[derive(Clone, Copy, Default)]
pub(super) struct Sheet {
    /// In physical pixels from the corner of the pool's root.
    pub origin: Vec2,
    /// Physical pixels for each unit of a figure.
    pub scale: Vec2,
    /// The length of a physical pixel as a [`Val::Px`].
    pub px: f32,
}

impl Sheet {
    fn pixels(&self, rect: Rect) -> Rect {
        Rect {
            min: self.origin + rect.min * self.scale,
            max: self.origin + rect.max * self.scale,
        }
    }

    fn length(&self, length: f32) -> f32 {
        length * self.scale.min_element() * self.px
    }

    fn node(&self, pixels: Rect) -> Node {
        // Rounding the edges rather than the size lets neighbours meet exactly.
        let (min, max) = (pixels.min.round() * self.px, pixels.max.round() * self.px);
        Node {
            position_type: PositionType::Absolute,
            left: px(min.x),
            top: px(min.y),
            width: px(max.x - min.x),
            height: px(max.y - min.y),
            ..default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Box,
    Text,
    /// The parent of a text, which shears it.
    Slant,
    Picture,
    Name,
}

/// The children of one node, and how many of each kind this update has used.
pub(super) struct Pool {
    pub root: Entity,
    nodes: HashMap<Kind, (Vec<Entity>, usize)>,
    sheet: Sheet,
    depth: i32,
}

fn put<C: Component<Mutability = Mutable> + PartialEq>(node: &mut EntityWorldMut, component: C) {
    match node.get_mut::<C>() {
        Some(mut present) => drop(present.set_if_neq(component)),
        None => drop(node.insert(component)),
    }
}

fn color(Rgba([r, g, b, a]): Rgba) -> Color {
    Color::srgba_u8(r, g, b, a)
}

impl Pool {
    pub fn new(root: Entity) -> Self {
        Self {
            root,
            nodes: HashMap::new(),
            sheet: Sheet::default(),
            depth: 0,
        }
    }

    /// `pixels` is where the root lies in its parent.
    pub fn begin(&mut self, world: &mut World, pixels: Rect, sheet: Sheet) {
        (self.sheet, self.depth) = (sheet, 0);
        if let Ok(mut root) = world.get_entity_mut(self.root) {
            put(
                &mut root,
                Node {
                    overflow: Overflow::clip(),
                    ..sheet.node(pixels)
                },
            );
        }
    }

    pub fn end(&mut self, world: &mut World) {
        for (kind, (nodes, used)) in &mut self.nodes {
            for &spare in &nodes[std::mem::take(used)..] {
                let Ok(mut spare) = world.get_entity_mut(spare) else {
                    continue;
                };
                put(
                    &mut spare,
                    Node {
                        display: Display::None,
                        ..default()
                    },
                );
                match kind {
                    // They would keep their textures alive, or be read out.
                    Kind::Picture => drop(spare.remove::<MaterialNode<PictureMaterial>>()),
                    Kind::Name => drop(spare.remove::<AccessibilityNode>()),
                    Kind::Box | Kind::Text | Kind::Slant => {}
                }
            }
        }
    }

    /// A node above all that have been taken so far.
    fn take<'w>(
        &mut self,
        world: &'w mut World,
        kind: Kind,
        mut node: Node,
        mut transform: UiTransform,
    ) -> EntityWorldMut<'w> {
        // A node that only moves is then not laid out again.
        transform.translation = Val2::new(node.left, node.top);
        (node.left, node.top) = (Val::ZERO, Val::ZERO);
        let (nodes, used) = self.nodes.entry(kind).or_default();
        // A host may clear away its player's children.
        if nodes
            .get(*used)
            .is_none_or(|&node| world.get_entity(node).is_err())
        {
            nodes.truncate(*used);
            nodes.push(world.spawn((ChildOf(self.root), Pickable::IGNORE)).id());
        }
        let mut entity = world.entity_mut(nodes[*used]);
        (*used, self.depth) = (*used + 1, self.depth + 1);
        put(&mut entity, node);
        put(&mut entity, transform);
        put(&mut entity, ZIndex(self.depth));
        entity
    }

    /// A node whose contents lean to the right.
    ///
    /// A `UiTransform` cannot shear, but a shear is a turn, a stretch and another turn.
    fn take_slanted<'w>(&mut self, world: &'w mut World, node: Node) -> EntityWorldMut<'w> {
        const LEAN: f32 = 0.2;

        let stretch = LEAN / 2.0 + (LEAN / 2.0).hypot(1.0);
        let outer = UiTransform {
            rotation: Rot2::radians(-stretch.recip().atan()),
            scale: Vec2::new(stretch, stretch.recip()),
            ..UiTransform::IDENTITY
        };
        let parent = self.take(world, Kind::Slant, node, outer);
        let child = (parent.get::<Children>()).and_then(|it| it.first().copied());
        let (parent, turn) = (parent.id(), Rot2::radians(stretch.atan()));
        match child {
            Some(child) => world.entity_mut(child),
            None => world.spawn((
                ChildOf(parent),
                Node::default(),
                UiTransform::from_rotation(turn),
                Pickable::IGNORE,
            )),
        }
    }

    pub fn add_material(&mut self, world: &mut World, pixels: Rect, material: PictureMaterial) {
        let node = self.take(
            world,
            Kind::Picture,
            self.sheet.node(pixels),
            UiTransform::IDENTITY,
        );
        set_material(node, material, false);
    }

    pub fn add(&mut self, world: &mut World, drawn: &Drawn, textures: &mut Textures) {
        let sheet = self.sheet;
        let pixels = sheet.pixels(drawn.rect);
        let transform = UiTransform::from_scale(Vec2::splat(drawn.scale));
        let rounded = |radius: f32| Node {
            border_radius: BorderRadius::all(px(sheet.length(radius))),
            ..sheet.node(pixels)
        };
        match &drawn.figure {
            &Figure::Box {
                fill,
                border,
                border_color,
                radius,
                shadow,
            } => {
                let thinnest = if border > 0.0 { sheet.px } else { 0.0 };
                let node = Node {
                    border: UiRect::all(px(sheet.length(border).max(thinnest))),
                    ..rounded(radius)
                };
                let blur = sheet.length(drawn.rect.size().min_element().min(160.0) * 0.12);
                let shadow = match shadow {
                    Rgba::CLEAR => BoxShadow::default(),
                    _ => BoxShadow::new(color(shadow), px(0), px(blur * 0.4), px(0), px(blur)),
                };
                paint_box(
                    self.take(world, Kind::Box, node, transform),
                    fill,
                    border_color,
                    shadow,
                );
            }
            &Figure::Line { angle, color } => {
                let along = Vec2::from_angle(angle) * sheet.scale;
                let size = Vec2::new(
                    drawn.rect.width() * along.length(),
                    (drawn.rect.height() * sheet.scale.min_element()).max(1.0),
                );
                let node = Node {
                    border_radius: BorderRadius::MAX,
                    ..sheet.node(Rect::from_center_size(pixels.center(), size.round()))
                };
                let transform = UiTransform {
                    rotation: Rot2::radians(along.to_angle()),
                    ..transform
                };
                paint_box(
                    self.take(world, Kind::Box, node, transform),
                    color,
                    Rgba::CLEAR,
                    default(),
                );
            }
            Figure::Text {
                lines,
                typeface,
                size,
                color: ink,
                align,
                shadow,
                is_slanted,
            } => {
                let font = font_of(world, typeface);
                // Each size has its own glyph atlas, so a window that is resized must not make
                // many.
                let font_size =
                    (size * sheet.scale.min_element() * 4.0).round().max(4.0) / 4.0 * sheet.px;
                let own_size = drawn.rect.size() * sheet.scale.min_element();
                let node = Node {
                    width: Val::Auto,
                    height: Val::Auto,
                    ..sheet.node(Rect::from_center_size(pixels.center(), own_size))
                };
                let justify = match align {
                    Align::Start => Justify::Start,
                    Align::Center => Justify::Center,
                    Align::End => Justify::End,
                };
                let mut text = match is_slanted {
                    true => self.take_slanted(world, node),
                    false => self.take(world, Kind::Text, node, transform),
                };
                if text.get::<Text>().is_none_or(|it| it.0 != **lines) {
                    put(&mut text, Text::new(&**lines));
                }
                put(
                    &mut text,
                    TextFont {
                        font: font.into(),
                        font_size: FontSize::Px(font_size),
                        ..default()
                    },
                );
                put(&mut text, LineHeight::RelativeToFont(Typeface::LINE_HEIGHT));
                put(&mut text, TextColor(color(*ink)));
                let offset = Vec2::splat((font_size / 18.0).max(sheet.px));
                match *shadow {
                    // Bevy would draw every glyph twice all the same.
                    Rgba([.., 0]) if text.contains::<TextShadow>() => {
                        text.remove::<TextShadow>().insert(TextColor(color(*ink)));
                    }
                    Rgba([.., 0]) => {}
                    shadow => put(
                        &mut text,
                        TextShadow {
                            offset,
                            color: color(shadow),
                        },
                    ),
                }
                if text
                    .get::<TextLayout>()
                    .is_none_or(|it| it.justify != justify || it.linebreak != LineBreak::NoWrap)
                {
                    text.insert(TextLayout::new(justify, LineBreak::NoWrap));
                }
            }
            Figure::Picture {
                surface,
                opacity,
                radius,
                warp,
            } => {
                // Each triangle of a mesh shows only a part, so its own size says little.
                let size = if warp.is_some() {
                    Vec2::splat(512.0).max(pixels.size())
                } else {
                    pixels.size()
                };
                if let Some(material) = textures.material(world, surface, size) {
                    let node = self.take(world, Kind::Picture, rounded(*radius), transform);
                    let material = material.styled(*opacity, *radius > 0.0, *warp);
                    set_material(node, material, textures.is_fresh(surface));
                }
            }
            Figure::Name {
                name,
                role,
                has_focus,
            } => {
                name_node(
                    self.take(world, Kind::Name, sheet.node(pixels), transform),
                    name,
                    *role,
                    *has_focus,
                );
            }
        }
    }
}

fn paint_box(mut node: EntityWorldMut, fill: Rgba, border: Rgba, shadow: BoxShadow) {
    put(&mut node, BackgroundColor(color(fill)));
    put(&mut node, BorderColor::all(color(border)));
    put(&mut node, shadow);
}

fn font_of(world: &mut World, typeface: &Typeface) -> Handle<Font> {
    if let Some(font) = world.resource::<Fonts>().0.get(&typeface.name) {
        return font.clone();
    }
    // Text is drawn in the same fonts that it was measured in.
    if let Some(mut fonts) = world.get_resource_mut::<FontCx>() {
        prefer_plain_fallbacks(&mut fonts.context.collection);
    }
    let font = world
        .resource_mut::<Assets<Font>>()
        .add(Font::from_bytes((*typeface.data).as_ref().into()));
    world
        .resource_mut::<Fonts>()
        .0
        .insert(typeface.name.clone(), font.clone());
    font
}

fn set_material(mut node: EntityWorldMut, material: PictureMaterial, has_new_planes: bool) {
    let handle = node
        .get::<MaterialNode<PictureMaterial>>()
        .map(|node| node.0.id());
    let mut materials = node.resource_mut::<Assets<PictureMaterial>>();
    let has_changed = match handle {
        Some(id) if materials.get(id) == Some(&material) => has_new_planes,
        Some(id) => materials.insert(id, material).is_ok(),
        None => {
            let handle = materials.add(material);
            node.insert(MaterialNode(handle));
            false
        }
    };
    // That is what a camera goes by that only draws changes.
    if has_changed && let Some(mut node) = node.get_mut::<MaterialNode<PictureMaterial>>() {
        node.set_changed();
    }
}

fn name_node(mut entity: EntityWorldMut, name: &str, role: Role, has_focus: bool) {
    let role = match role {
        Role::Button => accesskit::Role::Button,
        Role::TextField => accesskit::Role::TextInput,
        Role::Label => accesskit::Role::Label,
    };
    let is_current = |node: &AccessibilityNode| {
        node.role() == role && node.label() == Some(name) && node.live().is_some() == has_focus
    };
    if !entity.get::<AccessibilityNode>().is_some_and(is_current) {
        let mut node = accesskit::Node::new(role);
        node.set_label(name);
        // The app's own input focus is the host's, so the player's is announced instead.
        if has_focus {
            node.set_live(accesskit::Live::Polite);
        }
        entity.insert(AccessibilityNode(node));
    }
}
