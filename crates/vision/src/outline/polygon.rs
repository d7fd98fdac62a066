//! Turns contours into polygons that have few corners and pair up with each other.
//!
//! A player moves each corner of a polygon straight to the corner of the same number in the next
//! key. So all of an object's polygons get as many corners, each near its counterpart.

use crate::{compact::compact, region::Region};

pub(crate) type Point = [f32; 2];

/// How many places on a contour are considered as corners.
const PLACES: usize = 192;
const FEWEST_CORNERS: usize = 8;
const MOST_CORNERS: usize = 48;
/// How far a polygon should be from its contour at most, as a share of the object's mean side.
const TOLERANCE: f32 = 0.02;
/// What it costs that a corner moves, beside the polygon being as far from the contour.
const INERTIA: f32 = 0.03;

fn sides(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> + Clone {
    let following = polygon.iter().cycle().skip(1);
    polygon.iter().copied().zip(following.copied())
}

/// It is positive for a polygon that runs clockwise on the screen.
pub(super) fn signed_area(polygon: &[Point]) -> f32 {
    sides(polygon)
        .map(|(a, b)| turn(polygon[0], a, b))
        .sum::<f32>()
        / 2.0
}

pub(super) fn bounds(polygon: &[Point]) -> Region {
    let extreme = |axis: usize, pick: fn(f32, f32) -> f32| {
        polygon.iter().map(|it| it[axis]).fold(f32::NAN, pick)
    };
    Region::from_edges([
        extreme(0, f32::min),
        extreme(1, f32::min),
        extreme(0, f32::max),
        extreme(1, f32::max),
    ])
}

/// The polygon stretched so that what was in one region is in the other.
pub(super) fn carried(polygon: &[Point], from: Region, to: Region) -> Vec<Point> {
    let carry = |point: &Point| {
        [0, 1].map(|it| to.center[it] + (point[it] - from.center[it]) / from.size[it] * to.size[it])
    };
    polygon.iter().map(carry).collect()
}

pub(super) fn blend(from: &[Point], to: &[Point], amount: f32) -> Vec<Point> {
    Vec::from_iter(from.iter().zip(to).map(|(&a, &b)| lerp(a, b, amount)))
}

/// Whether any two of its sides cross.
pub(super) fn is_twisted(polygon: &[Point]) -> bool {
    let straddles = |(a, b), (c, d)| turn(a, b, c) * turn(a, b, d) < 0.0;
    sides(polygon).enumerate().any(|(index, first)| {
        (sides(polygon).skip(index + 2))
            .any(|second| straddles(first, second) && straddles(second, first))
    })
}

/// Intersection over union, as far as a coarse grid shows it.
pub(super) fn overlap(a: &[Point], b: &[Point]) -> f32 {
    const SIDE: usize = 24;

    let area = bounds(&[a, b].concat());
    let (mut both, mut either) = (0.0, 1e-6);
    for cell in 0..SIDE * SIDE {
        let place = [cell % SIDE, cell / SIDE];
        let point = [0, 1]
            .map(|it| area.edges()[it] + (place[it] as f32 + 0.5) / SIDE as f32 * area.size[it]);
        let (in_a, in_b) = (contains(a, point), contains(b, point));
        both += f32::from(in_a && in_b);
        either += f32::from(in_a || in_b);
    }
    both / either
}

pub(super) fn contains(polygon: &[Point], point: Point) -> bool {
    let crosses = |&(a, b): &(Point, Point)| {
        (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
    };
    sides(polygon).filter(crosses).count() % 2 == 1
}

/// A polygon for each of an object's contours, which are in the order of time.
pub(super) fn matched(contours: &[&[Point]]) -> Vec<Vec<Point>> {
    let contours = Vec::from_iter(contours.iter().map(|it| evenly_spaced(it)));
    let needed = contours.iter().map(|it| corners_needed(it));
    let count = needed.fold(FEWEST_CORNERS, usize::max).min(MOST_CORNERS);
    let mut polygons = Vec::<Vec<Point>>::new();
    for contour in &contours {
        let guide = (polygons.last()).map(|it| carried(it, bounds(it), bounds(contour)));
        polygons.push(fit(contour, count, guide.as_deref()));
    }
    polygons
}

fn evenly_spaced(contour: &[Point]) -> Vec<Point> {
    let step = sides(contour).map(|(a, b)| distance(a, b)).sum::<f32>() / PLACES as f32;
    let (mut places, mut walked) = (Vec::new(), 0.0);
    for (a, b) in sides(contour) {
        let length = distance(a, b);
        while places.len() < PLACES && places.len() as f32 * step < walked + length {
            places.push(lerp(a, b, (places.len() as f32 * step - walked) / length));
        }
        walked += length;
    }
    places.resize(PLACES, contour[0]);
    places
}

fn corners_needed(places: &[Point]) -> usize {
    let tolerance = (TOLERANCE * bounds(places).mean_side()).max(1.0);
    let detour = |from: usize, at: usize, to: usize| {
        distance_to_side(places[at], places[from], places[to % PLACES]) / tolerance
    };
    compact(PLACES + 1, |_| false, detour).len() - 1
}

/// Chooses `count` of the places, by dynamic programming, so that the polygon stays close to the
/// others and each corner close to the `guide`'s.
fn fit(places: &[Point], count: usize, guide: Option<&[Point]>) -> Vec<Point> {
    const LONGEST_SIDE: usize = PLACES / 3;

    let place = |index: usize| places[index % PLACES];
    // What a side costs, by the place that it starts on and the number of places that it spans.
    let side_costs = Vec::from_iter((0..PLACES).map(|from| {
        std::array::from_fn::<f32, LONGEST_SIDE, _>(|span| {
            let miss = |at| distance_to_side(place(at), place(from), place(from + span)).powi(2);
            (from + 1..from + span).map(miss).sum()
        })
    }));
    let move_cost = |corner: usize, at: usize| {
        guide.map_or(0.0, |it| {
            INERTIA * distance(it[corner % count], place(at)).powi(2)
        })
    };

    let starting_at = |start: usize| {
        // For each corner and each place that it may be on: the least cost, and the place before.
        let mut table = vec![[(f32::INFINITY, 0); PLACES + 1]; count + 1];
        table[0][0].0 = 0.0;
        for corner in 1..=count {
            for at in corner..=PLACES {
                let arrivals = ((at + 1).saturating_sub(LONGEST_SIDE)..at).map(|from| {
                    (
                        table[corner - 1][from].0 + side_costs[(start + from) % PLACES][at - from],
                        from,
                    )
                });
                let (cost, from) =
                    arrivals.fold((f32::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a });
                table[corner][at] = (cost + move_cost(corner, start + at), from);
            }
        }
        let (mut polygon, mut at) = (vec![[0.0; 2]; count], PLACES);
        for corner in (0..count).rev() {
            at = table[corner + 1][at].1;
            polygon[corner] = place(start + at);
        }
        (table[count][PLACES].0, polygon)
    };
    let mut starts = Vec::from_iter(0..PLACES);
    starts.sort_by(|&a, &b| move_cost(0, a).total_cmp(&move_cost(0, b)));
    let fits = starts[..PLACES / 8].iter().map(|&start| starting_at(start));
    let best =
        fits.min_by(|a, b| (is_twisted(&a.1).cmp(&is_twisted(&b.1))).then(a.0.total_cmp(&b.0)));
    best.map(|it| it.1).unwrap_or_default()
}

/// Twice the area of a triangle. It is positive if the way through its corners turns clockwise.
fn turn(a: Point, b: Point, c: Point) -> f32 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn lerp(a: Point, b: Point, amount: f32) -> Point {
    [a[0] + (b[0] - a[0]) * amount, a[1] + (b[1] - a[1]) * amount]
}

pub(super) fn distance(a: Point, b: Point) -> f32 {
    ((b[0] - a[0]).powi(2) + (b[1] - a[1]).powi(2)).sqrt()
}

fn distance_to_side(point: Point, a: Point, b: Point) -> f32 {
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    let amount = along / distance(a, b).powi(2).max(1e-9);
    distance(point, lerp(a, b, amount.clamp(0.0, 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ELL: [Point; 6] = [
        [0.0, 0.0],
        [30.0, 0.0],
        [30.0, 70.0],
        [90.0, 70.0],
        [90.0, 100.0],
        [0.0, 100.0],
    ];

    #[test]
    fn corners_pair_up_wherever_the_contours_start() {
        let mut later = ELL.map(|[x, y]| [x + 200.0 + 0.2 * y, y]);
        later.rotate_left(3);
        let polygons = matched(&[&ELL, &later]);
        assert!(overlap(&polygons[0], &ELL) > 0.95 && overlap(&polygons[1], &later) > 0.95);
        let halfway = blend(&polygons[0], &polygons[1], 0.5);
        assert!(!is_twisted(&halfway));
        assert!(overlap(&halfway, &ELL.map(|[x, y]| [x + 100.0 + 0.1 * y, y])) > 0.9);
    }

    #[test]
    fn sides_that_cross_are_noticed() {
        assert!(!is_twisted(&ELL));
        assert!(is_twisted(&[
            [0.0, 0.0],
            [9.0, 9.0],
            [9.0, 0.0],
            [0.0, 9.0]
        ]));
    }
}
