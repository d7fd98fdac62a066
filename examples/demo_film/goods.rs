//! The four things for sale. Each returns the shape it covers.

use crate::frame::Shape;
use crate::motion::{Place, Point, at, wave};
use crate::palette::*;
use crate::svg::{Svg, path_through};

/// A paper lantern hanging from `place`.
pub fn lantern(svg: &mut Svg, place: Place, time: f32) -> Shape {
    svg.group(place, |svg| {
        svg.ring((0.0, 6.0), (7.0, 7.0), 3.0, AMBER);
        svg.group(at(0.0, 112.0).turned(9.0 * wave(time, 2.4, -0.2)), |svg| {
            svg.line((0.0, 0.0), (0.0, 12.0), 2.5, AMBER);
            svg.fill("M-4 12H4L9 34Q0 38-9 34Z", RED);
            svg.circle((0.0, 12.0), 5.0, AMBER);
        });
        svg.ellipse((0.0, 62.0), (60.0, 48.0), RED_PAPER);
        for radius in [18.0, 36.0, 51.0] {
            svg.ring((0.0, 62.0), (radius, 47.0), 1.5, &faded("#b82445", 0.4));
        }
        for petal in 0..5 {
            svg.group(at(0.0, 64.0).turned(petal as f32 * 72.0), |svg| {
                svg.fill("M0-3C-17-14-8-28 0-23C8-28 17-14 0-3Z", CREAM);
            });
        }
        svg.circle((0.0, 64.0), 5.0, RED);
        for y in [10.0, 104.0] {
            svg.rect((-23.0, y), (46.0, 11.0), 4.0, AMBER);
            svg.rect((-23.0, y + 4.0), (46.0, 3.0), 0.0, RUSSET);
        }
    });
    Shape::around(
        place,
        &[(0.0, 0.0), (61.0, 62.0), (0.0, 149.0), (-61.0, 62.0)],
    )
}

/// A diamond kite whose spars cross at `place`.
pub fn kite(svg: &mut Svg, place: Place, time: f32) -> Shape {
    const CORNERS: [Point; 4] = [(0.0, -56.0), (58.0, 0.0), (0.0, 92.0), (-58.0, 0.0)];
    let tail = |step: usize| {
        let along = step as f32 / 24.0;
        let swish = 15.0 * along * wave(time, 1.2, -1.2 * along);
        (swish + 46.0 * along * along, 92.0 + 84.0 * along)
    };
    svg.group(place, |svg| {
        svg.stroke(
            &path_through(&(0..=24).map(tail).collect::<Vec<_>>()),
            2.2,
            GOLD,
        );
        for (step, colour) in [(7, ROSE), (15, TEAL), (23, AMBER)] {
            let (x, y) = tail(step);
            svg.group(at(x, y).turned(3.0 * (tail(step - 2).0 - x) * 2.0), |svg| {
                svg.fill("M0 0L-13-8V8L13-8V8Z", colour);
            });
        }
        for (side, colour) in [AMBER, ROSE, CORAL, TEAL].into_iter().enumerate() {
            svg.polygon(
                &[(0.0, 0.0), CORNERS[side], CORNERS[(side + 1) % 4]],
                colour,
            );
        }
        svg.fill("M0 0L58 0L0 92Z", &faded(RED, 0.4));
        svg.stroke("M0-56L58 0L0 92L-58 0ZV92M-58 0H58", 2.6, CREAM);
        svg.fill("M0-30Q4-4 30 0Q4 4 0 38Q-4 4-30 0Q-4-4 0-30Z", CREAM);
        svg.circle((0.0, 0.0), 6.0, RED);
    });
    Shape::polygon(place, &CORNERS)
}

/// A glazed teapot standing on `place`.
pub fn teapot(svg: &mut Svg, place: Place, time: f32) -> Shape {
    svg.group(place, |svg| {
        svg.stroke("M-34-70C-46-130 46-130 34-70", 7.0, AMBER);
        svg.stroke("M-14-113Q0-117 14-113", 10.0, RUSSET);
        svg.fill(
            "M-44-18C-72-22-66-52-82-68L-68-72C-58-62-58-50-44-50Z",
            GLAZE,
        );
        svg.rect((-28.0, -9.0), (56.0, 9.0), 3.0, DEEP_TEAL);
        svg.fill("M-28-76C-66-64-64-12-28-6H28C64-12 66-64 28-76Z", GLAZE);
        svg.fill(
            "M40-69C66-52 60-11 28-6H-10C36-12 52-40 40-69Z",
            &faded(DEEP_TEAL, 0.45),
        );
        svg.stroke("M-45-48Q-42-60-32-66", 4.5, &faded(CREAM, 0.75));
        svg.stroke("M-30-22Q-8-24 2-38T30-54", 2.2, CREAM);
        for (x, y, radius) in [(-14.0, -33.0, 5.0), (10.0, -47.0, 6.4), (26.0, -30.0, 4.2)] {
            for petal in 0..5 {
                let centre = at(x, y).turned(petal as f32 * 72.0).apply((0.0, -radius));
                svg.circle(centre, radius * 0.68, CREAM);
            }
            svg.circle((x, y), radius * 0.5, ROSE);
        }
        // The lid rattles as the tea boils.
        let rattle = wave(time, 2.0, 0.0).max(0.0) * wave(time, 0.25, 0.0);
        svg.group(
            at(0.0, -76.0 - rattle.abs() * 2.0).turned(4.0 * rattle),
            |svg| {
                svg.circle((0.0, -16.0), 6.0, AMBER);
                svg.fill("M-27 0Q0-24 27 0Z", MINT);
                svg.line((-29.0, 0.0), (29.0, 0.0), 4.5, AMBER);
            },
        );
    });
    Shape::around(
        place,
        &[(-82.0, -70.0), (0.0, -120.0), (57.0, -40.0), (0.0, 0.0)],
    )
}

/// A striped scarf looped round `place`, its ends lifting in the breeze.
pub fn scarf(svg: &mut Svg, place: Place, time: f32) -> Shape {
    let mut outline = vec![(-46.0, 16.0), (0.0, -6.0), (46.0, 16.0)];
    svg.group(place, |svg| {
        svg.ellipse((0.0, 10.0), (40.0, 15.0), "#a82c4e");
        svg.ellipse((0.0, 11.0), (27.0, 8.0), DARK_WOOD);
        outline.extend(scarf_end(svg, time + 0.5, (16.0, 34.0), 5, "#c93550"));
        svg.fill("M-41 8Q0 32 41 8Q52 24 42 36Q0 60-42 36Q-52 24-41 8Z", RED);
        svg.stroke("M-31 17L-34 37M31 17L34 37M12 23L13 43", 6.0, GOLD);
        outline.extend(scarf_end(svg, time, (-12.0, -26.0), 7, RED));
        svg.fill(
            "M-30 18Q-12 16 5 23Q10 38 5 48Q-14 52-31 44Q-35 30-30 18Z",
            "#f75e4c",
        );
    });
    Shape::around(place, &outline)
}

/// Draws one hanging end, drifting by `spread`, and returns the corners of its fringe.
fn scarf_end(svg: &mut Svg, time: f32, (x, spread): Point, bands: u8, wool: &str) -> [Point; 2] {
    let edge = |band: f32, across: f32| {
        let along = band / 7.0;
        let flutter = 9.0 * along * wave(time, 1.7, -0.7 * along);
        let sag = -across * spread * along / 90.0;
        (
            x + spread * along * along + flutter + across,
            38.0 + 13.0 * band + sag,
        )
    };
    let end = f32::from(bands);
    for thread in [-15.0, -7.5, 0.0, 7.5, 15.0] {
        svg.line(edge(end - 0.2, thread), edge(end + 0.9, thread), 3.6, GOLD);
    }
    let mut strip = |top: f32, bottom: f32, colour: &str| {
        let corners = [(top, -18.0), (top, 18.0), (bottom, 18.0), (bottom, -18.0)];
        svg.polygon(&corners.map(|(band, across)| edge(band, across)), colour);
    };
    for band in 0..bands {
        strip(f32::from(band) - 0.1, f32::from(band + 1), wool);
    }
    for (from_end, colour) in [(1.0, CREAM), (2.0, TEAL), (3.0, CREAM), (4.8, GOLD)] {
        strip(end - from_end, end - from_end + 0.5, colour);
    }
    [edge(end + 1.0, -19.0), edge(end + 1.0, 19.0)]
}
