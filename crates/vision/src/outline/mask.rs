//! Finds the line around a mask.

use std::collections::BTreeMap;

use super::polygon::{Point, signed_area};
use crate::region::Region;

pub(crate) struct Mask {
    /// The part of the picture that it covers.
    pub region: Region,
    pub side: usize,
    /// Row by row. They are positive on the object.
    pub logits: Vec<f32>,
    /// The overlap with the truth that the network expects of it.
    pub quality: f32,
}

impl Mask {
    /// The clockwise line around its largest piece, in the picture's pixels, by marching squares.
    pub fn contour(&self) -> Option<Vec<Point>> {
        // Corners count from 1, with a ring of empty ones around them, so that every line closes.
        let logit = |[x, y]: [usize; 2]| match [x, y].iter().all(|it| (1..=self.side).contains(it))
        {
            true => Some(self.logits[(y - 1) * self.side + x - 1]),
            false => None,
        };
        let is_inside = |corner| logit(corner).is_some_and(|it| it > 0.0);

        // A line crosses the link from a corner inside to one outside. This maps each to the next.
        let mut next = BTreeMap::new();
        for (x, y) in (0..=self.side).flat_map(|y| (0..=self.side).map(move |x| (x, y))) {
            let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
            let inside = corners.map(is_inside);
            for exit in (0..4).filter(|it| inside[*it] && !inside[(it + 1) % 4]) {
                if let Some(entry) = (exit + 1..exit + 4).find(|it| inside[(it + 1) % 4]) {
                    let link =
                        |inner: usize, outer: usize| [corners[inner % 4], corners[outer % 4]];
                    next.insert(link(exit, exit + 1), link(entry + 1, entry));
                }
            }
        }
        let [left, top, ..] = self.region.edges();
        let crossing = |[inner, outer]: [[usize; 2]; 2]| {
            let share = logit(inner)
                .zip(logit(outer))
                .map_or(0.5, |(a, b)| a / (a - b));
            [0, 1].map(|axis| {
                let at =
                    inner[axis] as f32 + share * (outer[axis] as f32 - inner[axis] as f32) - 0.5;
                [left, top][axis] + at / self.side as f32 * self.region.size[axis]
            })
        };
        let lines = std::iter::from_fn(|| {
            let (first, mut link) = next.pop_first()?;
            let mut line = vec![crossing(first)];
            while let Some(following) = next.remove(&link) {
                line.push(crossing(link));
                link = following;
            }
            Some(line)
        });
        lines.max_by(|a, b| signed_area(a).total_cmp(&signed_area(b)))
    }
}

#[cfg(test)]
mod tests {
    use super::{super::polygon::bounds, *};

    #[test]
    fn the_largest_piece_is_outlined_without_its_hole() {
        let rows = ["###..", "#.#..", "###..", ".....", "....#"].concat();
        let mask = Mask {
            region: Region::from_edges([100.0, 0.0, 150.0, 100.0]),
            side: 5,
            logits: Vec::from_iter(rows.chars().map(|it| if it == '#' { 1.0 } else { -1.0 })),
            quality: 1.0,
        };
        let contour = mask.contour().unwrap();
        assert_eq!(
            bounds(&contour).edges().map(f32::round),
            [100.0, 0.0, 130.0, 60.0]
        );
        // Each corner is cut off by an eighth of a cell.
        assert_eq!(signed_area(&contour).round(), 8.5 * 200.0);
    }
}
