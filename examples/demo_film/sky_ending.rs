//! Ending two: Pip rides the lantern balloon above the town to the moon.

use crate::frame::{Frame, HEIGHT, WIDTH};
use crate::motion::{Place, Scatter, at, during, ease, lerp, lerp_point, progress, wave};
use crate::palette::*;
use crate::pip::{self, Pose};
use crate::svg::Svg;
use crate::{landscape, lights, town, vessels};

/// `time` counts from the cut.
pub fn frame(time: f32) -> Frame {
    let mut frame = Frame::new(time);
    let climb = ease(time, -0.6, 6.6);
    let horizon = 470.0 + 620.0 * climb;
    let over_water = horizon < HEIGHT;
    if over_water {
        landscape::water(&mut frame, horizon, 0.95);
    }
    let svg = frame.layer(over_water.then_some(horizon));
    landscape::sky(svg, horizon.min(HEIGHT) + 90.0 * climb, 0.97, time);
    let nearing = ease(time, 0.8, 6.8);
    let moon = at(lerp(960.0, 900.0, nearing), lerp(170.0, 432.0, nearing));
    let moon = moon.scaled(lerp(0.55, 2.0, nearing));
    let moon_shape = landscape::moon(svg, moon);
    moon_face(svg, moon, time);
    shooting_star(svg, time);
    if horizon < HEIGHT + 200.0 {
        landscape::mountains(svg, horizon, 2000.0, 0.95);
        town::street(svg, at(0.0, horizon).scaled(0.62), 29, 9, "#3f2470");
    }
    frame.track("moon", moon_shape);

    let svg = frame.layer(None);
    rooftops(svg, climb, time);
    sky_lanterns(svg, time, climb, 1, 64, (0.14, 0.5));
    clouds(svg, time, 0, ["#d98cb0", "#7d4896"]);
    clouds(svg, time, 1, ["#a864a6", "#4d2f80"]);
    sky_lanterns(svg, time, climb, 6, 12, (0.6, 1.05));

    let drift = ease(time, 1.0, 7.0);
    let y = lerp(640.0, 590.0, ease(time, -0.5, 3.0)) + 5.0 * wave(time, 3.5, 0.0);
    let balloon = at(lerp(560.0, 300.0, drift), y).scaled(lerp(1.16, 0.96, drift));
    // It swings about the envelope, as the basket hangs from it.
    let swing = 2.4 * wave(time, 4.0, 0.1);
    let balloon = balloon.moved(0.0, -360.0).turned(swing).moved(0.0, 360.0);
    svg.group(balloon, |svg| vessels::envelope(svg, time));
    let pip = pip::draw(svg, balloon.moved(0.0, -20.0).scaled(0.88), &pose(time));
    svg.group(balloon, vessels::basket);
    clouds(svg, time, 2, ["#643a8e", "#2a1b57"]);
    frame.track("pip", pip);
    frame
}

/// The moon wakes as Pip comes near.
fn moon_face(svg: &mut Svg, moon: Place, time: f32) {
    let awake = ease(time, 4.0, 5.2);
    let line = faded("#b9707a", awake);
    svg.group(moon.moved(-16.0, 2.0).turned(-7.0), |svg| {
        svg.mirrored(|svg| {
            let lid = lerp(7.0, -13.0, ease(time, 5.5, 5.8));
            svg.stroke(&format!("M17-3Q28 {lid} 39-3"), 3.0, &line);
            svg.ellipse((44.0, 15.0), (12.0, 7.0), &faded("#ff9ba0", 0.55 * awake));
        });
        svg.stroke("M-13 19Q0 33 13 19", 3.0, &line);
    });
}

fn shooting_star(svg: &mut Svg, time: f32) {
    let flight = progress(time, 5.6, 6.6);
    let paint = faded(CREAM, 4.0 * flight * (1.0 - flight));
    let (x, y) = lerp_point((900.0, 40.0), (520.0, 190.0), flight);
    svg.group(at(x, y).turned(-21.5), |svg| {
        svg.fill("M0-2.5L130 0L0 2.5Q-5 0 0-2.5Z", &paint)
    });
}

/// The near quarter of the town, which drops away first.
fn rooftops(svg: &mut Svg, climb: f32, time: f32) {
    for (y, size, seed, wall) in [(640.0, 1.25, 3, PLUM), (745.0, 1.9, 8, INDIGO)] {
        let ground = y + 640.0 * size * climb;
        if ground < HEIGHT + 200.0 * size {
            svg.rect((0.0, ground), (WIDTH, 200.0), 0.0, INDIGO);
            town::street(
                svg,
                at(-300.0 * size + 70.0, ground).scaled(size),
                20,
                seed,
                wall,
            );
            for span in 0..4 {
                let ends = [span, span + 1].map(|end| (end as f32 * 320.0, ground - 34.0 * size));
                lights::garland(svg, ends, 7, 0.36 * size, time);
            }
        }
    }
}

/// Lanterns that rise more slowly than the balloon, so they sink past it at first.
fn sky_lanterns(svg: &mut Svg, time: f32, climb: f32, seed: u64, count: u8, sizes: (f32, f32)) {
    let mut scatter = Scatter::new(seed);
    for index in 0..count {
        let size = scatter.between(sizes.0, sizes.1);
        let x = (f32::from(index) + scatter.between(0.0, 1.0)) * WIDTH / f32::from(count);
        // Those in the middle come to rest below the end title.
        let highest = if (330.0..950.0).contains(&x) {
            270.0
        } else {
            110.0
        };
        let rest = scatter.between(highest, 640.0);
        let y = rest + size * (26.0 * (8.0 - time) - 620.0 * (1.0 - climb));
        let sway = wave(time, 4.0, scatter.between(0.0, 1.0));
        // The moon's face and Pip's basket stay clear in the closing picture.
        if (x - 900.0).hypot(rest - 432.0) > 215.0 && (x - 300.0).hypot(rest - 540.0) > 120.0 {
            lights::flying(
                svg,
                at(x + 9.0 * size * sway, y).scaled(size).turned(5.0 * sway),
            );
        }
    }
}

/// One bank of the sea of cloud that gathers under the balloon; `bank` 0 is the farthest.
fn clouds(svg: &mut Svg, time: f32, bank: u8, colours: [&str; 2]) {
    let near = f32::from(bank);
    let top = 612.0 + 44.0 * near + 230.0 * (1.0 - ease(time, 2.2 + 0.3 * near, 5.8));
    let paint = svg.gradient(top - 60.0, top + 90.0, &colours);
    let mut scatter = Scatter::new(40 + u64::from(bank));
    let mut x = -60.0 - time * (5.0 + 6.0 * near);
    let mut path = format!("M{x} 1000V{top}");
    while x < WIDTH {
        let width = scatter.between(60.0, 170.0 + 25.0 * near);
        let (radius, y) = (width * 0.56, top + scatter.between(-14.0, 20.0));
        x += width;
        path += &format!("A{radius} {radius} 0 0 1 {x} {y}");
    }
    svg.fill(&(path + "V1000Z"), &paint);
}

fn pose(time: f32) -> Pose {
    let looking_down = during(time, -1.0, 2.2);
    let waving = ease(time, 4.6, 5.2).max(during(time, 0.3, 2.2));
    let raised = (
        78.0 + 7.0 * wave(time, 0.6, 0.0),
        -96.0 + 7.0 * wave(time, 0.6, 0.0),
    );
    Pose {
        time,
        look: lerp_point((0.9, -0.6), (0.3, 0.8), looking_down),
        head_tilt: lerp(-7.0, 7.0, looking_down),
        joy: 0.6 + 0.4 * ease(time, 5.6, 6.0),
        paws: [(-34.0, -54.0), lerp_point((38.0, -54.0), raised, waving)],
        ..Pose::default()
    }
}
