//! The three koi that leap ahead of the boat.

use crate::frame::{Frame, Shape};
use crate::motion::{Place, Point, at, lerp, wave};
use crate::palette::*;
use crate::svg::Svg;

/// When each koi breaks the surface.
pub const LEAP_TIMES: [f32; 3] = [11.0, 12.5, 14.0];
const AIRTIME: f32 = 1.1;
const SPAN: f32 = 250.0;
const OUTLINE: [Point; 8] = [
    (58.0, 4.0),
    (50.0, -10.0),
    (34.0, -19.0),
    (5.0, -32.0),
    (-82.0, -12.0),
    (-76.0, 36.0),
    (8.0, 34.0),
    (44.0, 16.0),
];

/// Each koi's name, where it leaves the water, and its two colours.
const KOI: [(&str, f32, &str, &str); 3] = [
    ("koi1", 690.0, CREAM, RED),
    ("koi2", 720.0, AMBER, CREAM),
    ("koi3", 930.0, "#ff6a3d", CREAM),
];

/// Draws into a layer that is cut off at `waterline`.
pub fn draw(frame: &mut Frame, waterline: f32) {
    let time = frame.time;
    for ((id, x, skin, patches), start) in KOI.into_iter().zip(LEAP_TIMES) {
        splash(frame.front(), at(x, waterline), time - start);
        splash(
            frame.front(),
            at(x + SPAN, waterline),
            time - start - AIRTIME,
        );
        let along = (time - start) / AIRTIME;
        if !(-0.2..1.25).contains(&along) {
            continue;
        }
        let (height, climb) = (600.0 * along * (1.0 - along), 600.0 * (1.0 - 2.0 * along));
        let heading = (-climb).atan2(SPAN * 1.3).to_degrees();
        let place = at(x + SPAN * along, waterline - height)
            .scaled(1.12)
            .turned(heading);
        frame
            .front()
            .group(place, |svg| fish(svg, time, skin, patches));
        let mut shape = Shape::around(place, &OUTLINE);
        if shape.points[0].1 < waterline - 4.0 {
            shape.points[1].1 = shape.points[1].1.min(waterline);
            frame.track(id, shape);
        }
    }
}

fn fish(svg: &mut Svg, time: f32, skin: &str, patches: &str) {
    let fins = mix(skin, "#ffc0c4", 0.55);
    svg.glow((0.0, 0.0), (120.0, 85.0), 0.45, MOON_GLOW);
    svg.group(
        at(-44.0, 7.0).turned(-10.0 + 14.0 * wave(time, 0.36, 0.0)),
        |svg| {
            svg.fill(
                "M4 0Q-12-24-38-24Q-32-8-24 0Q-32 8-38 24Q-12 24 4 0Z",
                &fins,
            );
            svg.stroke("M-4-2L-26-16M-4 2L-26 16", 1.5, &faded(RUSSET, 0.5));
        },
    );
    svg.fill("M22-18Q6-40-22-28Q-16-20-22-10Z", &fins);
    svg.fill("M58 4C52-26-12-34-48 4L-46 12C-16 8 40 36 58 4Z", skin);
    svg.fill(
        "M34-17Q20-22 4-20C0-2 26 6 34-17ZM-10-18Q-24-14-34-8C-28 6-6 2-10-18Z",
        patches,
    );
    svg.ellipse((0.0, 8.0), (7.0, 4.0), patches);
    svg.fill("M26 12Q22 32 4 35Q6 20 16 12Z", &fins);
    svg.circle((43.0, -1.0), 3.8, INK);
    svg.circle((44.0, -2.3), 1.3, "#ffffff");
    svg.stroke("M56 7Q52 10 48 8", 1.5, DARK_WOOD);
}

fn splash(svg: &mut Svg, place: Place, age: f32) {
    let age = (age + 0.06) / 0.7;
    if !(0.0..1.0).contains(&age) {
        return;
    }
    for drop in -4..=4_i32 {
        let height = (330.0 - 42.0 * drop.abs() as f32) * age * (1.0 - age);
        let centre = place.apply((drop as f32 * lerp(3.0, 18.0, age), -height));
        svg.circle(centre, lerp(5.5, 1.5, age), &faded("#e3f4ff", 0.85));
    }
}

/// The rings left on the water.
pub fn ripples(svg: &mut Svg, waterline: f32, time: f32) {
    for ((_, x, ..), start) in KOI.into_iter().zip(LEAP_TIMES) {
        for (x, age) in [(x, time - start), (x + SPAN, time - start - AIRTIME)] {
            for age in [age + 0.1, age - 0.15]
                .into_iter()
                .filter(|age| (0.0..1.0).contains(age))
            {
                let radius = lerp(16.0, 90.0, age);
                let paint = faded("#e3f4ff", 0.7 * (1.0 - age));
                svg.ring(
                    (x - 60.0 * age, waterline),
                    (radius, radius * 0.14),
                    2.2,
                    &paint,
                );
            }
        }
    }
}
