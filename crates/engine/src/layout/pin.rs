//! Lays a picture on a quad, in perspective, or on a mesh.

use bevy_math::prelude::*;

use super::{
    composer::Composer,
    screen::{Figure, Surface, Warp},
};
use crate::parts::{Shape, bounds_of};

/// Room around a warped picture for its edge to be smoothed in.
const FRINGE: f32 = 1.0;

impl Composer<'_> {
    pub(crate) fn pin(&mut self, surface: &Surface, shape: &Shape, opacity: f32) {
        let pieces: Vec<_> = match shape.mesh() {
            Some(mesh) => (mesh.triangles.iter())
                .filter_map(|corners| {
                    triangle(
                        corners.map(|at| shape.points[at]),
                        corners.map(|at| mesh.uvs[at]),
                    )
                })
                .collect(),
            None => quad(shape.quad()).into_iter().collect(),
        };
        for (rect, warp) in pieces {
            self.draw(
                rect,
                opacity,
                Figure::Picture {
                    surface: surface.clone(),
                    opacity: 1.0,
                    radius: 0.0,
                    warp: Some(warp),
                },
            );
        }
    }
}

/// The rect around some points, and the points within it as `(u, v, 1)`.
fn framed<const N: usize>(points: [Vec2; N]) -> (Rect, [Vec3; N]) {
    let rect = bounds_of(&points).inflate(FRINGE);
    (
        rect,
        points.map(|point| ((point - rect.min) / rect.size()).extend(1.0)),
    )
}

fn inverse(matrix: Mat3) -> Option<Mat3> {
    (matrix.determinant().abs() > 1e-7).then(|| matrix.inverse())
}

fn triangle(points: [Vec2; 3], uvs: [Vec2; 3]) -> Option<(Rect, Warp)> {
    let (rect, [a, b, c]) = framed(points);
    let weights = inverse(Mat3::from_cols(a, b, c))?;
    let [a, b, c] = uvs.map(|uv| uv.extend(1.0));
    Some((
        rect,
        Warp {
            mapping: Mat3::from_cols(a, b, c) * weights,
            edges: weights,
        },
    ))
}

fn quad(corners: [Vec2; 4]) -> Option<(Rect, Warp)> {
    /// The projection that takes the three axes and their sum to four points.
    fn from_basis([a, b, c, d]: [Vec3; 4]) -> Option<Mat3> {
        let weights = inverse(Mat3::from_cols(a, b, c))? * d;
        Some(Mat3::from_cols(a * weights.x, b * weights.y, c * weights.z))
    }

    let (rect, corners) = framed(corners);
    let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| corner.extend(1.0));
    let mapping = from_basis(square)? * inverse(from_basis(corners)?)?;
    // Beyond the quad's horizon the picture would appear a second time.
    let in_front = mapping.row(2);
    Some((
        rect,
        Warp {
            mapping,
            edges: Mat3::from_cols(in_front, in_front, in_front).transpose(),
        },
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_of_the_picture_lies_where_the_diagonals_cross() {
        let corners = [(40.0, 0.0), (60.0, 0.0), (100.0, 60.0), (0.0, 60.0)].map(Vec2::from);
        let (rect, warp) = quad(corners).unwrap();
        let crossing = ((Vec2::new(50.0, 10.0) - rect.min) / rect.size()).extend(1.0);
        let mapped = warp.mapping * crossing;
        assert!((mapped.xy() / mapped.z).abs_diff_eq(Vec2::splat(0.5), 1e-4));
        assert!((warp.edges * crossing).min_element() > 0.0);
    }
}
