//! The geometry of an object at one moment.

use std::sync::Arc;

use bevy_math::prelude::*;
use kinomat_format::document::{Key, Point};
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    kind: Kind,
    /// The corners, in order around the edge; of a mesh, all its points.
    pub points: Points,
    /// The whole object's outline, including any part that is covered. Empty if none was given.
    pub outline: Vec<Vec2>,
}

/// Most shapes are boxes, which then move without allocating.
type Points = SmallVec<[Vec2; 4]>;

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Rect,
    Polygon,
    Quad,
    Mesh(Arc<Mesh>),
}

#[derive(Debug, PartialEq)]
pub struct Mesh {
    pub uvs: Vec<Vec2>,
    pub triangles: Vec<[usize; 3]>,
}

fn vectors(points: &[Point]) -> Points {
    points.iter().map(|&point| point.into()).collect()
}

pub fn corners(rect: Rect) -> [Vec2; 4] {
    let Rect { min, max } = rect;
    [min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)]
}

pub fn bounds_of(points: &[Vec2]) -> Rect {
    points
        .iter()
        .fold(Rect::EMPTY, |bounds, &point| bounds.union_point(point))
}

impl Shape {
    /// Returns `None` if the key has no shape. A mesh that has the UVs of the one in
    /// `previous` shares its triangles.
    pub(crate) fn of(key: &Key, previous: Option<&Self>) -> Option<Self> {
        let (kind, points) = if let Some((x, y, width, height)) = key.rect {
            (
                Kind::Rect,
                corners(Rect::new(x, y, x + width, y + height)).into(),
            )
        } else if let Some(points) = &key.polygon {
            (Kind::Polygon, vectors(points))
        } else if let Some(points) = &key.quad {
            (Kind::Quad, vectors(points))
        } else {
            let (points, uvs): (Points, Vec<_>) = (key.mesh.as_ref()?.iter())
                .map(|&(x, y, u, v)| (Vec2::new(x, y), Vec2::new(u, v)))
                .unzip();
            match previous.map(|shape| &shape.kind) {
                Some(Kind::Mesh(mesh)) if mesh.uvs == uvs => (Kind::Mesh(mesh.clone()), points),
                _ => (Kind::Mesh(Arc::new(Mesh::new(uvs))), points),
            }
        };
        let outline = vectors(key.outline.as_deref().unwrap_or_default()).into_vec();
        Some(Self {
            kind,
            points,
            outline,
        })
    }

    pub fn rect(rect: Rect) -> Option<Self> {
        Self::finite(
            Kind::Rect,
            corners(Rect::from_corners(rect.min, rect.max)).into(),
        )
        .filter(|_| rect.min.is_finite() && rect.max.is_finite())
    }

    pub fn polygon(corners: impl IntoIterator<Item = Vec2>) -> Option<Self> {
        Self::finite(Kind::Polygon, corners.into_iter().collect()).filter(|it| it.points.len() >= 3)
    }

    fn finite(kind: Kind, points: Points) -> Option<Self> {
        points.iter().all(|point| point.is_finite()).then(|| Self {
            kind,
            points,
            outline: Vec::new(),
        })
    }

    pub fn bounds(&self) -> Rect {
        bounds_of(&self.points)
    }

    pub(crate) fn mesh(&self) -> Option<&Mesh> {
        match &self.kind {
            Kind::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }

    /// The four corners that an image is pinned to.
    pub(crate) fn quad(&self) -> [Vec2; 4] {
        match (&self.kind, &self.points[..]) {
            (Kind::Quad, &[a, b, c, d]) => [a, b, c, d],
            _ => corners(self.bounds()),
        }
    }

    /// The shape `amount` of the way to `next`.
    pub(crate) fn towards(&self, next: &Self, amount: f32) -> Self {
        let alike = std::mem::discriminant(&self.kind) == std::mem::discriminant(&next.kind);
        let targets = if alike { &next.points[..] } else { &[] };
        let mut shape = self.clone();
        for (points, targets) in [
            (&mut shape.points[..], targets),
            (&mut shape.outline, &next.outline),
        ] {
            if points.len() == targets.len() {
                (points.iter_mut().zip(targets)).for_each(|(it, &to)| *it = it.lerp(to, amount));
                continue;
            }
            // The shapes' points do not pair up, so each keeps its place within the moving bounds.
            let (from, to) = (self.bounds(), next.bounds());
            let (min, size) = (
                from.min.lerp(to.min, amount),
                from.size().lerp(to.size(), amount),
            );
            for point in points {
                *point = min + (*point - from.min) / from.size().max(Vec2::splat(1e-3)) * size;
            }
        }
        shape
    }

    pub fn contains(&self, point: Vec2) -> bool {
        match self.mesh() {
            Some(mesh) => {
                (mesh.triangles.iter()).any(|it| encloses(&it.map(|at| self.points[at]), point))
            }
            None => encloses(&self.points, point),
        }
    }

    /// The lines around the shape, and those within a mesh too if `inner` is set.
    pub(crate) fn edges(&self, inner: bool) -> Vec<[Vec2; 2]> {
        let Some(mesh) = self.mesh() else {
            return ring(&self.points).collect();
        };
        let mut edges: Vec<_> = (mesh.triangles.iter())
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|[from, to]| [from.min(to), from.max(to)])
            .collect();
        edges.sort_unstable();
        (edges.chunk_by(|a, b| a == b))
            .filter(|shared| inner || shared.len() == 1)
            .map(|shared| shared[0].map(|at| self.points[at]))
            .collect()
    }
}

pub fn ring(points: &[Vec2]) -> impl Iterator<Item = [Vec2; 2]> {
    points
        .iter()
        .zip(points.iter().cycle().skip(1))
        .map(|(&from, &to)| [from, to])
}

/// Tests a point by the even-odd rule. Top and left edges are inside, as a pixel's are.
fn encloses(polygon: &[Vec2], point: Vec2) -> bool {
    let crossings = ring(polygon).filter(|&[a, b]| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    });
    crossings.count() % 2 == 1
}

impl Mesh {
    /// Triangulating the UVs rather than the points keeps the triangles the same as it moves.
    fn new(uvs: Vec<Vec2>) -> Self {
        let points: Vec<_> = (uvs.iter())
            .map(|uv| delaunator::Point {
                x: uv.x.into(),
                y: uv.y.into(),
            })
            .collect();
        let triangles = delaunator::triangulate(&points)
            .triangles
            .as_chunks()
            .0
            .to_vec();
        Self { uvs, triangles }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(points: &[Point]) -> Shape {
        Shape::of(
            &Key {
                polygon: Some(points.into()),
                ..Key::default()
            },
            None,
        )
        .unwrap()
    }

    #[test]
    fn the_notch_of_a_concave_shape_is_outside() {
        let arrow = polygon(&[(0.0, 0.0), (10.0, 5.0), (0.0, 10.0), (4.0, 5.0)]);
        assert!(arrow.contains(Vec2::new(6.0, 5.0)));
        assert!(!arrow.contains(Vec2::new(2.0, 5.0)));
    }

    #[test]
    fn a_shape_follows_the_bounds_of_one_with_other_points() {
        let triangle = polygon(&[(0.0, 0.0), (10.0, 0.0), (0.0, 10.0)]);
        let square = polygon(&[(20.0, 0.0), (50.0, 0.0), (50.0, 10.0), (20.0, 10.0)]);
        let halfway = triangle.towards(&square, 0.5);
        assert_eq!(
            halfway.points,
            vectors(&[(10.0, 0.0), (30.0, 0.0), (10.0, 10.0)])
        );
    }
}
