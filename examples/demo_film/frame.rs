//! One frame of the film: its layers of drawing and where the tracked objects are.

use crate::motion::{Place, Point};
use crate::svg::Svg;

pub const WIDTH: f32 = 1280.0;
pub const HEIGHT: f32 = 720.0;

pub struct Layer {
    pub svg: Svg,
    /// The layer is cut off at this height and reflected below it.
    pub waterline: Option<f32>,
}

#[derive(Clone, Copy)]
pub enum ShapeKind {
    Rect,
    Polygon,
    Quad,
}

#[derive(Clone)]
pub struct Shape {
    pub kind: ShapeKind,
    /// For a rectangle, the top left and bottom right corners.
    pub points: Vec<Point>,
}

impl Shape {
    /// The upright rectangle around a placed outline.
    pub fn around(place: Place, outline: &[Point]) -> Self {
        let points = Self::polygon(place, outline).bounds().to_vec();
        Self {
            kind: ShapeKind::Rect,
            points,
        }
    }

    pub fn polygon(place: Place, outline: &[Point]) -> Self {
        let points = outline.iter().map(|&point| place.apply(point)).collect();
        Self {
            kind: ShapeKind::Polygon,
            points,
        }
    }

    pub fn quad(corners: [Point; 4]) -> Self {
        Self {
            kind: ShapeKind::Quad,
            points: corners.to_vec(),
        }
    }

    fn bounds(&self) -> [Point; 2] {
        let empty = [(f32::MAX, f32::MAX), (f32::MIN, f32::MIN)];
        self.points.iter().fold(empty, |[low, high], &(x, y)| {
            [(low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y))]
        })
    }
}

#[derive(Default)]
pub struct Frame {
    pub time: f32,
    pub layers: Vec<Layer>,
    pub objects: Vec<(&'static str, Shape)>,
}

impl Frame {
    pub fn new(time: f32) -> Self {
        Self {
            time,
            ..Self::default()
        }
    }

    /// Starts a layer in front of the others.
    pub fn layer(&mut self, waterline: Option<f32>) -> &mut Svg {
        self.layers.push(Layer {
            svg: Svg::default(),
            waterline,
        });
        self.front()
    }

    /// The layer started last.
    pub fn front(&mut self) -> &mut Svg {
        &mut self.layers.last_mut().expect("a layer was started").svg
    }

    /// Records an object, unless it is wholly outside the picture.
    pub fn track(&mut self, id: &'static str, shape: Shape) {
        let [(left, top), (right, bottom)] = shape.bounds();
        if right > 0.0 && left < WIDTH && bottom > 0.0 && top < HEIGHT {
            self.objects.push((id, shape));
        }
    }
}
