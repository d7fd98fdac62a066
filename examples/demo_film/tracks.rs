//! Collects where each object is in every frame and writes it as RON keyframes.

use crate::frame::{Shape, ShapeKind};
use crate::motion::lerp_point;
use crate::{CUTS, FRAMES};

const IDS: [&str; 10] = [
    "pip", "lantern", "kite", "teapot", "scarf", "sign", "koi1", "koi2", "koi3", "moon",
];
/// In pixels. Rounding to one decimal can add another 0.1.
const TOLERANCE: f32 = 0.2;

/// `frames` lists the objects visible in each frame of the film.
pub fn to_ron(frames: &[Vec<(&str, Shape)>]) -> String {
    let mut ron = String::from("// Written by `cargo run --example demo_film`.\n[\n");
    for id in IDS {
        let shapes: Vec<_> = frames
            .iter()
            .map(|objects| {
                objects
                    .iter()
                    .find(|(name, _)| *name == id)
                    .map(|(_, shape)| shape)
            })
            .collect();
        ron += &format!("    (id: \"{id}\", track: [\n");
        for frame in key_frames(&shapes) {
            let shape = shapes[frame].map(field).unwrap_or_default();
            ron += &format!("        (at: \"{frame}f\"{shape}),\n");
        }
        ron += "    ]),\n";
    }
    ron + "]\n"
}

fn key_frames(shapes: &[Option<&Shape>]) -> Vec<usize> {
    let mut keys = Vec::new();
    let mut frame = 0;
    while frame < FRAMES {
        if shapes[frame].is_none() {
            if frame > 0 && shapes[frame - 1].is_some() {
                keys.push(frame);
            }
            frame += 1;
            continue;
        }
        keys.push(frame);
        let farthest = (frame + 1..FRAMES)
            .take_while(|end| !CUTS.contains(end) && interpolates(&shapes[frame..=*end]))
            .last();
        frame = farthest.unwrap_or(frame + 1);
    }
    keys
}

/// Whether a straight blend from the first shape to the last reproduces those between.
fn interpolates(span: &[Option<&Shape>]) -> bool {
    let [Some(first), .., Some(last)] = span else {
        return false;
    };
    span.iter().enumerate().all(|(step, shape)| {
        let amount = step as f32 / (span.len() - 1) as f32;
        shape.is_some_and(|shape| {
            shape.points.iter().enumerate().all(|(corner, actual)| {
                let (x, y) = lerp_point(first.points[corner], last.points[corner], amount);
                (x - actual.0).abs().max((y - actual.1).abs()) <= TOLERANCE
            })
        })
    })
}

fn field(shape: &Shape) -> String {
    let points: Vec<_> = shape
        .points
        .iter()
        .map(|(x, y)| format!("({x:.1}, {y:.1})"))
        .collect();
    match shape.kind {
        ShapeKind::Polygon => format!(", polygon: [{}]", points.join(", ")),
        ShapeKind::Quad => format!(", quad: [{}]", points.join(", ")),
        ShapeKind::Rect => {
            let ((x, y), (right, bottom)) = (shape.points[0], shape.points[1]);
            format!(
                ", rect: ({x:.1}, {y:.1}, {:.1}, {:.1})",
                right - x,
                bottom - y
            )
        }
    }
}
