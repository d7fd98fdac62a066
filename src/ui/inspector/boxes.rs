//! The shapes and labels of the visible objects, on the picture.

use bevy_egui::egui::{Color32, LayerId, Order, Painter, Rect, Shape, Stroke, StrokeKind, vec2};
use kinomat_engine::{parts::TrackedObject, runtime::RuleContext};

use super::{Canvas, look};

/// More would only hide the picture, and slow it.
const MOST_BOXES: usize = 500;
const MOST_LABELS: usize = 60;

const PALETTE: [Color32; 5] = [
    look::GREEN,
    look::BLUE,
    look::VIOLET,
    Color32::from_rgb(255, 150, 200),
    Color32::from_rgb(100, 230, 230),
];

pub(super) fn show(canvas: &Canvas, runtime: &RuleContext) {
    // A layer without an area takes no clicks from the picture.
    let layer = LayerId::new(Order::Background, canvas.id.with("boxes"));
    let painter = Painter::new(canvas.context.clone(), layer, canvas.rect);
    let pointer = canvas.context.pointer_hover_pos();
    let pointer = pointer.filter(|_| !canvas.context.is_pointer_over_egui());
    let pointer = pointer.and_then(|it| canvas.to_picture(it));

    let all: Vec<_> = runtime.outlines().collect();
    let pointed = pointer.and_then(|point| all.iter().rfind(|(it, _)| it.contains(point)));
    for (object, corners) in all.iter().take(MOST_BOXES) {
        let color = color_of(object);
        if let Some(rect) = outline(&painter, canvas, object, corners, color)
            && all.len() <= MOST_LABELS
        {
            look::tag(&painter, rect.min, object.label(), color);
        }
    }
    if let Some((object, corners)) = pointed
        && let Some(rect) = outline(&painter, canvas, object, corners, look::ACCENT)
    {
        look::tag(&painter, rect.min, &details(object), look::ACCENT);
    }
    if all.len() > MOST_BOXES {
        let note = format!("{MOST_BOXES} of {} boxes; point at any other", all.len());
        // Below the title that the controls show.
        look::tag(
            &painter,
            canvas.rect.min + vec2(18.0, 76.0),
            &note,
            look::ACCENT,
        );
    }
}

/// The members of a group share a colour.
fn color_of(object: &TrackedObject) -> Color32 {
    let name = object.groups().first().map_or(object.id(), String::as_str);
    PALETTE[name.bytes().map(usize::from).sum::<usize>() % PALETTE.len()]
}

/// Returns its bounds on the screen.
fn outline(
    painter: &Painter,
    canvas: &Canvas,
    object: &TrackedObject,
    corners: &[bevy::math::Vec2],
    color: Color32,
) -> Option<Rect> {
    let (bounds, stroke) = (object.rect()?, Stroke::new(2.0, color));
    let rect = Rect::from_two_pos(canvas.to_screen(bounds.min), canvas.to_screen(bounds.max));
    if corners.is_empty() {
        painter.rect_stroke(rect, 0.0, stroke, StrokeKind::Middle);
    } else {
        let points = corners.iter().map(|&corner| canvas.to_screen(corner));
        painter.add(Shape::closed_line(points.collect(), stroke));
    }
    Some(rect)
}

fn details(object: &TrackedObject) -> String {
    let mut parts = vec![object.label().to_owned()];
    parts.extend((object.id() != object.label()).then(|| object.id().into()));
    parts.extend(object.rect().map(|it| {
        format!(
            "({:.0}, {:.0}, {:.0}, {:.0})",
            it.min.x,
            it.min.y,
            it.width(),
            it.height()
        )
    }));
    let confidence = object.confidence();
    parts.extend((confidence < 1.0).then(|| format!("{:.0}%", confidence * 100.0)));
    parts.join(" · ")
}
