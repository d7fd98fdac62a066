//! The edits that move, resize and bind an overlay.

use bevy_egui::egui::{Pos2, Rect, Vec2};
use kinomat_format::document::edit::{Edit, Node, Path, number_ron, quoted};

use super::{Thing, objects};
use crate::editor::session::Session;

pub(super) fn thing(session: &Session, id: &str, rect: Rect) -> Option<Thing> {
    let path = session.index.overlays.get(id)?;
    let overlay = session.get(path)?;
    Some(Thing {
        id: id.into(),
        is_overlay: true,
        path: Some(path.clone()),
        rect,
        points: Vec::new(),
        is_resizable: !is_bound(overlay) || style_index(overlay).is_some(),
    })
}

fn is_bound(overlay: Node) -> bool {
    overlay
        .field("place")
        .is_some_and(|it| !matches!(it.name(), "Rect" | "Anchor"))
}

/// Which argument of its widget is the style, if that can give it a size.
fn style_index(overlay: Node) -> Option<usize> {
    match (
        overlay.field("content")?.name(),
        overlay.field("place")?.name(),
    ) {
        ("Plugin", _) | (_, "Pin") => None,
        ("Panel", _) => Some(0),
        _ => Some(1),
    }
}

/// A rect is changed. Any other place stays, so that it still suits every player, and gets an offset.
pub(super) fn moved(session: &Session, overlay: &Path, shift: Vec2) -> Vec<Edit> {
    let (place, offset) = (overlay.field("place"), overlay.field("offset"));
    let is_rect = session.get(&place).is_some_and(|it| it.name() == "Rect");
    let pair = if is_rect { place } else { offset };
    let old = |axis| {
        session
            .get(&pair.index(axis))
            .and_then(Node::number)
            .unwrap_or_default()
    };
    let [x, y] = [0, 1].map(|axis| number_ron(old(axis) + f64::from(shift[axis].round())));
    match is_rect {
        true => vec![Edit::Set(pair.index(0), x), Edit::Set(pair.index(1), y)],
        false if x == "0" && y == "0" => vec![Edit::Remove(pair)],
        false => vec![Edit::Set(pair, format!("({x}, {y})"))],
    }
}

/// An anchored overlay takes the anchor that it is nearest to, so that it grows away from that edge.
pub(super) fn dropped(session: &Session, overlay: &Path, from: Rect, to: Rect) -> Vec<Edit> {
    const ANCHORS: [[&str; 3]; 3] = [
        ["TopLeft", "Top", "TopRight"],
        ["Left", "Center", "Right"],
        ["BottomLeft", "Bottom", "BottomRight"],
    ];

    let is_anchored = session
        .get(&overlay.field("place"))
        .is_none_or(|it| it.name() == "Anchor");
    let Some(shown) = session
        .player
        .as_ref()
        .map(|it| &it.shown)
        .filter(|_| is_anchored)
    else {
        return moved(session, overlay, to.min - from.min);
    };
    let [(column, x), (row, y)] = [0, 1].map(|axis| {
        let room = shown.size[axis] - 2.0 * shown.margin - to.size()[axis];
        let offsets =
            (0..3).map(|step| (step, to.min[axis] - shown.margin - room * step as f32 / 2.0));
        let (step, offset) = offsets
            .min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .unwrap_or_default();
        (step, number_ron(offset.round()))
    });
    let offset = match (&*x, &*y) {
        ("0", "0") => Edit::Remove(overlay.field("offset")),
        _ => Edit::Set(overlay.field("offset"), format!("({x}, {y})")),
    };
    vec![
        Edit::Set(
            overlay.field("place"),
            format!("Anchor({})", ANCHORS[row][column]),
        ),
        offset,
    ]
}

pub(super) fn resized(session: &Session, overlay: &Path, rect: Rect) -> Vec<Edit> {
    let [x, y, width, height] =
        [rect.left(), rect.top(), rect.width(), rect.height()].map(|it| number_ron(it.round()));
    match session
        .get(overlay)
        .filter(|it| is_bound(*it))
        .and_then(style_index)
    {
        Some(index) => {
            let style = overlay.field("content").index(index);
            vec![
                Edit::Set(style.field("width"), width),
                Edit::Set(style.field("height"), height),
            ]
        }
        None => vec![
            Edit::Set(
                overlay.field("place"),
                format!("Rect({x}, {y}, {width}, {height})"),
            ),
            Edit::Remove(overlay.field("offset")),
        ],
    }
}

/// Puts it on the side of an object that it was dropped nearest to, or pins it to four corners.
pub(super) fn bound(session: &Session, overlay: &Path, object: &str, at: Pos2) -> Vec<Edit> {
    let from_middle = at - Pos2::new(0.5, 0.5);
    let side = match from_middle {
        it if it.abs().max_elem() < 0.25 => "Center",
        it if it.y.abs() >= it.x.abs() => {
            if it.y < 0.0 {
                "Above"
            } else {
                "Below"
            }
        }
        it => {
            if it.x < 0.0 {
                "Left"
            } else {
                "Right"
            }
        }
    };
    let is_picture = session
        .get(&overlay.field("content"))
        .is_some_and(|it| matches!(it.name(), "Image" | "Video"));
    let shape = session
        .index
        .objects
        .get(object)
        .and_then(|it| objects::shape_field(session, it));
    let place = match shape {
        Some("quad" | "mesh") if is_picture => format!("Pin({})", quoted(object)),
        _ => format!("Object({}, {side})", quoted(object)),
    };
    // From now on it comes and goes with its object.
    let removals = ["offset", "during"].map(|it| Edit::Remove(overlay.field(it)));
    [Edit::Set(overlay.field("place"), place)]
        .into_iter()
        .chain(removals)
        .collect()
}
