//! Sky, moon, clouds, mountains and water, shared by every scene.

use crate::frame::{Frame, HEIGHT, Shape, WIDTH};
use crate::motion::{Place, Scatter, at, wave};
use crate::palette::*;
use crate::svg::Svg;

const DUSK_SKY: [&str; 5] = ["#34236e", "#6b3688", "#c5508a", "#ff8a6b", "#ffd08a"];
const NIGHT_SKY: [&str; 5] = ["#130f38", "#211857", "#3d2373", "#77388a", "#d9627f"];

/// The sky down to `horizon`; `night` runs from 0 at sunset to 1.
pub fn sky(svg: &mut Svg, horizon: f32, night: f32, time: f32) {
    let colours: Vec<_> = (0..5)
        .map(|band| mix(DUSK_SKY[band], NIGHT_SKY[band], night))
        .collect();
    let paint = svg.gradient(0.0, horizon, &colours);
    svg.rect((0.0, 0.0), (WIDTH, horizon + 1.0), 0.0, &paint);
    let mut scatter = Scatter::new(7);
    for star in 0..130 {
        let (x, height) = (scatter.between(0.0, WIDTH), scatter.between(0.0, 1.0));
        let twinkle = 0.75 + 0.25 * wave(time, 2.5, scatter.between(0.0, 1.0));
        let paint = faded(CREAM, (0.35 + 0.65 * night) * (1.0 - height) * twinkle);
        let place = at(x, height * horizon * 0.75).scaled(scatter.between(0.7, 1.6));
        if star % 12 == 0 {
            svg.group(place, |svg| {
                svg.fill("M0-6Q1-1 6 0Q1 1 0 6Q-1 1-6 0Q-1-1 0-6Z", &paint)
            });
        } else {
            svg.circle((place.x, place.y), place.scale, &paint);
        }
    }
}

/// A moon whose radius is 100 before scaling. Returns the box around it.
pub fn moon(svg: &mut Svg, place: Place) -> Shape {
    svg.group(place, |svg| {
        svg.glow((0.0, 0.0), (300.0, 300.0), 0.65, MOON_GLOW);
        for radius in [124.0, 156.0] {
            svg.circle((0.0, 0.0), radius, &faded(CREAM, 0.045));
        }
        svg.circle((0.0, 0.0), 100.0, MOONLIGHT);
        let craters = [(-48.0, -52.0, 14.0), (44.0, -50.0, 19.0), (74.0, -8.0, 8.0)];
        let freckles = [(10.0, -76.0, 6.0), (-76.0, -14.0, 7.0), (52.0, 56.0, 11.0)];
        for (x, y, radius) in craters.into_iter().chain(freckles) {
            svg.circle((x, y), radius, &faded("#eeb29c", 0.3));
        }
    });
    Shape::around(place, &[(-100.0, -100.0), (100.0, 100.0)])
}

/// A long, thin evening cloud.
pub fn wisp(svg: &mut Svg, place: Place, paint: &str) {
    let outline = "M-150 0H150A9 9 0 0 0 150-18H70A7 7 0 0 1 70-32H84A9 9 0 0 0 84-50H-50\
                   A9 9 0 0 0-50-32H-20A7 7 0 0 1-20-18H-150A9 9 0 0 0-150 0Z";
    svg.group(place, |svg| svg.fill(outline, paint));
}

/// Three ranges of peaks, paler with distance and misty at the foot.
pub fn mountains(svg: &mut Svg, horizon: f32, camera: f32, night: f32) {
    let mist = mix("#ff9f7d", "#b04f86", night);
    let ranges = [
        (0.03, 190.0, mix("#b9568f", "#4f2b80", night), 0.9),
        (0.07, 135.0, mix("#853f8a", "#38216c", night), 0.62),
        (0.13, 78.0, mix("#5c2f7c", "#2a1a5c", night), 0.35),
    ];
    for (range, (parallax, height, colour, haze)) in ranges.into_iter().enumerate() {
        let foot = mix(&colour, &mist, haze);
        let paint = svg.gradient(horizon - height, horizon, &[colour, foot]);
        let mut scatter = Scatter::new(21 + range as u64);
        let mut path = String::new();
        for peak in 0..14 {
            let x = peak as f32 * 150.0 + scatter.between(-90.0, 10.0) - camera * parallax;
            let top = horizon - height * scatter.between(0.4, 1.0);
            let half = scatter.between(130.0, 190.0);
            let (flank, cap, rise) = (half * 0.45, half * 0.36, horizon + 1.0 - top);
            let shoulder = half - cap;
            path += &format!(
                "M{} {}c{flank} 0 {shoulder} -{rise} {half} -{rise}s{} {rise} {half} {rise}Z",
                x - half,
                horizon + 1.0,
                half - flank,
            );
        }
        svg.fill(&path, &paint);
    }
}

/// Starts a frame with the river's own colour, which the reflections then tint.
pub fn water(frame: &mut Frame, horizon: f32, night: f32) {
    let svg = frame.layer(None);
    let colours = [
        mix("#e0708a", "#5d3080", night),
        mix("#5d3388", "#261b5c", night),
        mix("#271d5e", "#120f38", night),
    ];
    let paint = svg.gradient(horizon, HEIGHT, &colours);
    svg.rect((0.0, horizon - 2.0), (WIDTH, HEIGHT), 0.0, &paint);
}

/// Glints on the water; the near ones pass faster.
pub fn glints(svg: &mut Svg, horizon: f32, camera: f32, time: f32) {
    let mut scatter = Scatter::new(3);
    for _ in 0..46 {
        let near = scatter.between(0.02, 1.0);
        let x = scatter.between(0.0, 1500.0) - camera * (0.3 + 1.1 * near);
        let (x, y) = (
            x.rem_euclid(1500.0) - 110.0,
            horizon + near * (HEIGHT - horizon),
        );
        let shimmer = 0.6 + 0.4 * wave(time, 3.0, scatter.between(0.0, 1.0));
        let half = (10.0 + 42.0 * near) * shimmer;
        let paint = faded("#ffc0b0", (0.3 - 0.2 * near) * shimmer);
        svg.line((x - half, y), (x + half, y), 1.2 + 1.6 * near, &paint);
    }
}
