//! The edits that give an object a shape on the frame on screen.

use bevy_egui::egui::{Pos2, Rect, Vec2, pos2};
use kinomat_format::document::{
    Key,
    edit::{
        Edit, Node, Path, Splice, key_ron, number_ron,
        operations::{self, Addition},
        quoted,
        schema::Kind,
        time_ron,
    },
};

use super::Thing;
use crate::editor::{preview::VisibleObject, session::Session};

pub(super) fn thing(session: &Session, object: &VisibleObject) -> Thing {
    let path = session.index.objects.get(&object.id);
    let field = path.and_then(|it| shape_field(session, it));
    Thing {
        id: object.id.clone(),
        is_overlay: false,
        path: path.cloned(),
        rect: object.bounds,
        points: match field {
            Some("polygon" | "quad") => object.corners.clone(),
            _ => Vec::new(),
        },
        is_resizable: field.is_some_and(|it| it != "mesh"),
    }
}

/// The kind of shape that an object has at the playhead, if its keys are in the scene file.
pub(super) fn shape_field(session: &Session, object: &Path) -> Option<&'static str> {
    let index = session.key_times(object)?.before(session.playhead())?;
    let key = session.get(&object.field("track").index(index))?;
    ["rect", "polygon", "quad", "mesh"]
        .into_iter()
        .find(|it| key.field(it).is_some())
}

pub(super) fn is_polygon(session: &Session, thing: &Thing) -> bool {
    thing.points.len() != 4
        || thing.path.as_ref().and_then(|it| shape_field(session, it)) == Some("polygon")
}

/// How many of the units of an object's keys make one of the picture's.
pub(super) fn scale_of(session: &Session, object: &Path) -> Vec2 {
    let own = session
        .get(&object.field("size"))
        .and_then(Node::read::<(f32, f32)>);
    let sizes = own.zip(session.player.as_ref().map(|it| it.shown.size.to_array()));
    sizes.map_or(Vec2::ONE, |(own, picture)| {
        Vec2::from(own) / Vec2::from(picture)
    })
}

fn tuple<const N: usize>(numbers: [f32; N]) -> String {
    format!(
        "({})",
        numbers
            .map(|it| number_ron((f64::from(it) * 10.0).round() / 10.0))
            .join(", ")
    )
}

/// An object with one shape stays still, so that shape is changed. Any other gets a key.
pub(super) fn reshaped(session: &Session, object: &Path, rect: Rect, points: &[Pos2]) -> Vec<Edit> {
    let Some((keys, field)) = session.key_times(object).zip(shape_field(session, object)) else {
        return Vec::new();
    };
    let scale = scale_of(session, object);
    let (corner, size) = (rect.min.to_vec2() * scale, rect.size() * scale);
    let points = points
        .iter()
        .map(|it| tuple([it.x * scale.x, it.y * scale.y]));
    let shape = match field {
        "rect" => tuple([corner.x, corner.y, size.x, size.y]),
        _ => format!("[{}]", Vec::from_iter(points).join(", ")),
    };
    let track = session
        .get(object)
        .into_iter()
        .flat_map(|it| it.items_in("track"));
    let is_still = track.filter(|(_, key)| key.count() > 1).count() == 1;
    let own_time = keys
        .before(session.playhead())
        .filter(|_| is_still)
        .map(|it| keys.times[it]);
    operations::set_key(
        object,
        &keys,
        own_time.unwrap_or(session.playhead()),
        field,
        &shape,
    )
}

pub(super) fn nudged(session: &Session, object: &Path, step: Vec2) -> Option<Vec<Edit>> {
    let id = session.get(object)?.string_in("id")?;
    let thing = thing(
        session,
        session
            .player
            .as_ref()?
            .objects
            .iter()
            .find(|it| it.id == id)?,
    );
    let points = Vec::from_iter(thing.points.iter().map(|&it| it + step));
    thing
        .is_resizable
        .then(|| reshaped(session, object, thing.rect.translate(step), &points))
}

pub(super) fn split_edge(points: &mut Vec<Pos2>, index: usize) {
    points.insert(
        index + 1,
        points[index].lerp(points[(index + 1) % points.len()], 0.5),
    );
}

pub(super) fn add_point(session: &Session, thing: &Thing, edge: usize) {
    let mut points = thing.points.clone();
    split_edge(&mut points, edge);
    session.edit(
        thing
            .path
            .iter()
            .flat_map(|it| reshaped(session, it, thing.rect, &points)),
    );
}

pub(super) fn remove_point(session: &Session, thing: &Thing, index: usize) {
    if thing.points.len() > 3 && is_polygon(session, thing) {
        let mut points = thing.points.clone();
        points.remove(index);
        session.edit(
            thing
                .path
                .iter()
                .flat_map(|it| reshaped(session, it, thing.rect, &points)),
        );
    }
}

/// Turns each rect of an object into a polygon, or into the four corners that a picture is pinned to.
pub(in crate::editor) fn convert_keys(object: Node, is_quad: bool) -> Edit {
    let square = [
        pos2(0.0, 0.0),
        pos2(1.0, 0.0),
        pos2(1.0, 1.0),
        pos2(0.0, 1.0),
    ];
    change_keys(object, |key| fill_rect(key, &square, is_quad))
}

/// Gives a key a shape in the place of its rect. Its points are from 0 to 1 of that.
pub(super) fn fill_rect(key: &mut Key, points: &[Pos2], is_quad: bool) -> Option<()> {
    let (x, y, width, height) = key.rect.take()?;
    let rect = Rect::from_min_size(pos2(x, y), Vec2::new(width, height));
    let points = points
        .iter()
        .map(|it| rounded(rect.lerp_inside(it.to_vec2())));
    *(if is_quad {
        &mut key.quad
    } else {
        &mut key.polygon
    }) = Some(points.collect());
    Some(())
}

fn rounded(point: Pos2) -> (f32, f32) {
    ((point * 10.0).round() / 10.0).into()
}

/// Points as shares of the rect around them.
pub(super) fn within(rect: Rect, points: &[Pos2]) -> Vec<Pos2> {
    points
        .iter()
        .map(|&it| ((it - rect.min) / rect.size().max(Vec2::ONE)).to_pos2())
        .collect()
}

/// Gives all keys the shape that was drawn within one key's `bounds`, each at its own place and size.
pub(super) fn reshaped_throughout(object: Node, bounds: Rect, points: &[Pos2]) -> Edit {
    let shape = within(bounds, points);
    change_keys(object, |key| {
        let old = key.quad.as_mut().or(key.polygon.as_mut())?;
        let bounds = Rect::from_points(&Vec::from_iter(old.iter().map(|&it| it.into())));
        *old = shape
            .iter()
            .map(|it| rounded(bounds.lerp_inside(it.to_vec2())))
            .collect();
        Some(())
    })
}

/// Writes anew each key that `change` returns something for.
fn change_keys(object: Node, change: impl Fn(&mut Key) -> Option<()>) -> Edit {
    let splices = object.items_in("track").filter_map(|(_, node)| {
        let mut key: Key = node.read()?;
        change(&mut key)?;
        Some(Splice::new(node.span(), key_ron(&key)))
    });
    Edit::Splice(splices.collect())
}

/// An object that stays in a rect for a few seconds, with a dot that shows where to click.
pub(super) fn hotspot(session: &Session, rect: Rect) -> Addition {
    let (document, scene, time) = (
        session.document(),
        session.owning_scene(),
        session.examples().time,
    );
    let mut ids = session.index.ids.clone();
    let id = ids.claim(Kind::Object, "hotspot");
    let object = format!(
        "(id: {}, track: [(at: {}, rect: {}), (at: {})])",
        quoted(&id),
        time_ron(time.start),
        tuple([rect.left(), rect.top(), rect.width(), rect.height()].map(f32::round)),
        time_ron(time.end),
    );
    let dot = format!(
        "(id: {}, place: Object({}, Center), content: Plugin(\"hotspot\"))",
        quoted(&ids.fresh(Kind::Overlay, "dot")),
        quoted(&id),
    );
    let mut addition = Addition::of(
        document.end_of(&Path::of_scene(scene).field("objects")),
        object,
    );
    addition
        .edits
        .extend(operations::add_overlay(document, &ids, scene, &dot).edits);
    addition
}
