//! The first twenty seconds, one tracking shot: title, market and the fork in the river.

use crate::frame::{Frame, WIDTH};
use crate::motion::{Place, Scatter, at, during, ease, ease_out, lerp, lerp_point, progress, wave};
use crate::palette::*;
use crate::pip::Pose;
use crate::svg::Svg;
use crate::{koi, landscape, lights, market, plants, town, vessels};

const SPEED: f32 = 225.0;
const BRAKING_STARTS: f32 = 15.4;
const BRAKING_ENDS: f32 = 18.2;

/// How far the camera has travelled, measured at the depth of the stalls.
fn travelled(time: f32) -> f32 {
    let braked = progress(time, BRAKING_STARTS, BRAKING_ENDS);
    let coasting = (BRAKING_ENDS - BRAKING_STARTS) * (braked - braked * braked / 2.0);
    SPEED * (time.min(BRAKING_STARTS) + coasting)
}

pub fn frame(time: f32) -> Frame {
    let mut frame = Frame::new(time);
    let camera = travelled(time);
    let night = 0.95 * ease(time, 0.5, 11.0);
    // Looking down at the fork leaves the lower third to calm water.
    let arrival = ease(time, 15.3, 17.8);
    let horizon = lerp(450.0, 360.0, arrival);
    let quay = lerp(515.0, 432.0, arrival);
    let to_go = travelled(BRAKING_ENDS) - camera;

    landscape::water(&mut frame, horizon, night);
    distance(&mut frame, horizon, camera, night);
    let svg = frame.layer(None);
    landscape::glints(svg, horizon, camera, time);
    river_of_lights(svg, horizon, to_go, time);

    frame.layer(Some(quay));
    market::draw(&mut frame, quay, camera);
    if to_go < 1400.0 {
        fork(frame.front(), at(to_go, quay), time);
    }

    let x = lerp(230.0, 400.0, ease_out(time, 0.0, 4.5)) + 240.0 * ease(time, 15.0, 18.0);
    let surge = 9.0 * wave(time, 2.0, -0.2) * (1.0 - arrival);
    let boat = at(x + surge, lerp(636.0, 482.0, arrival)).scaled(lerp(1.0, 0.88, arrival));
    let svg = frame.layer(Some(boat.y));
    let pip = vessels::pips_boat(svg, vessels::afloat(boat, time, 0.0), &pose(time), 0.0);
    frame.track("pip", pip);
    koi::draw(&mut frame, boat.y);

    let svg = frame.layer(None);
    vessels::wake(svg, boat, time, 1.0 - arrival);
    koi::ripples(svg, boat.y, time);
    foreground(svg, camera, time);
    title(svg, time);
    frame
}

fn distance(frame: &mut Frame, horizon: f32, camera: f32, night: f32) {
    let time = frame.time;
    let svg = frame.layer(Some(horizon));
    landscape::sky(svg, horizon, night, time);
    let sunset = (700.0 - camera * 0.02, horizon - 30.0);
    svg.glow(sunset, (620.0, 260.0), 0.9 * (1.0 - night), WARM_GLOW);
    let moon = at(1120.0 - camera * 0.105, 190.0 - camera * 0.024).scaled(0.44);
    let moon = landscape::moon(svg, moon);
    let cloud = faded(&mix("#ffb199", "#9a55a0", night), 0.3);
    for (x, y, size) in [
        (250.0, 290.0, 0.9),
        (1130.0, 262.0, 0.8),
        (1500.0, 170.0, 0.7),
    ] {
        let place = at(x - camera * 0.08, y + horizon - 450.0).scaled(size);
        landscape::wisp(svg, place, &cloud);
    }
    landscape::mountains(svg, horizon, camera, night);
    let wall = mix("#562c78", "#352066", night);
    town::street(
        svg,
        at(860.0 - camera * 0.3, horizon).scaled(0.62),
        8,
        2,
        &wall,
    );
    town::street(
        svg,
        at(1640.0 - camera * 0.3, horizon).scaled(0.7),
        16,
        9,
        &wall,
    );
    town::street(
        svg,
        at(-20.0 - camera * 0.3, horizon).scaled(0.5),
        6,
        4,
        &wall,
    );
    frame.track("moon", moon);
}

/// What Pip does: poling, admiring the stalls, laughing at the koi, then weighing up the ways.
fn pose(time: f32) -> Pose {
    let effort = 1.0 - ease(time, 15.4, 16.8);
    let mut pose = Pose::poling(time, wave(time, 2.0, 0.0) * effort - 0.5 * (1.0 - effort));
    pose.look = (0.7, 0.0);
    // Start, end, where to look and how far to tilt the head.
    let glances = [
        (1.2, 2.9, (0.1, 0.0), 5.0),
        (4.2, 6.6, (0.9, -0.8), -8.0),
        (7.2, 9.4, (0.4, -1.0), -12.0),
        (10.8, 15.3, (1.0, 0.1), 3.0),
        (16.2, 17.5, (-1.2, 0.2), -7.0),
        (17.2, 18.6, (1.1, -1.0), -13.0),
        (18.3, 19.3, (-1.2, 0.2), -7.0),
        (19.0, 21.0, (0.0, 0.0), 10.0),
    ];
    for (start, end, look, tilt) in glances {
        let attention = during(time, start, end);
        pose.look = lerp_point(pose.look, look, attention);
        pose.head_tilt += tilt * attention;
    }
    pose.joy = during(time, 1.5, 2.7)
        + 0.6 * during(time, 4.8, 6.4)
        + 0.6 * during(time, 11.1, 15.4)
        + 0.4 * during(time, 14.2, 15.3)
        + 0.5 * during(time, 17.5, 18.5);
    pose
}

/// The left-hand way: lights winding under the bridge toward the festival.
fn river_of_lights(svg: &mut Svg, horizon: f32, to_go: f32, time: f32) {
    if to_go > 1400.0 {
        return;
    }
    svg.glow(
        (270.0 + to_go, horizon + 10.0),
        (260.0, 170.0),
        1.0,
        WARM_GLOW,
    );
    let mut scatter = Scatter::new(8);
    for index in 0..110 {
        let near = (index as f32 / 110.0).powf(2.2);
        let across = scatter.between(-1.0, 1.0) * lerp(60.0, 170.0, near);
        let x = 270.0 + across - 40.0 * wave(near, 1.1, 0.0) + to_go;
        let bob = near * 1.5 * wave(time, 2.0, across);
        let place = at(x, horizon + 4.0 + 122.0 * near + bob).scaled(lerp(0.12, 0.7, near));
        lights::floating(svg, place, index);
    }
}

/// The bridge on the left and the moored balloon on the right.
fn fork(svg: &mut Svg, place: Place, time: f32) {
    town::moon_bridge(svg, place.moved(270.0, 0.0).scaled(0.98), time);
    svg.group(place.moved(1040.0, 0.0), |svg| {
        let mut scatter = Scatter::new(14);
        for _ in 0..12 {
            let rise = (time * 0.035 + scatter.between(0.0, 1.0)).fract();
            let x = scatter.between(-150.0, 230.0) - 90.0 * rise;
            let size = scatter.between(0.25, 0.5) * ease(rise, 0.0, 0.1);
            lights::flying(svg, at(x, -60.0 - 440.0 * rise).scaled(size.max(0.01)));
        }
        svg.fill(
            "M-150 2Q-130-30-84-26H110Q150-80 200-62Q250-110 320-60V2Z",
            INDIGO,
        );
        town::house(svg, at(196.0, -44.0).scaled(1.1), 2, PLUM);
        svg.rect((-128.0, -34.0), (240.0, 9.0), 3.0, WOOD);
        for x in [-116.0, -40.0, 36.0, 100.0] {
            svg.line((x, -42.0), (x, 4.0), 7.0, DARK_WOOD);
        }
        let balloon = at(-10.0, -46.0 + 5.0 * wave(time, 3.0, 0.0)).scaled(0.6);
        svg.stroke(
            &format!("M-116-40Q-70-36-44 {}", balloon.y - 30.0),
            1.8,
            GOLD,
        );
        svg.group(balloon.turned(1.5 * wave(time, 4.0, 0.0)), |svg| {
            vessels::envelope(svg, time);
            vessels::basket(svg);
        });
    });
}

fn foreground(svg: &mut Svg, camera: f32, time: f32) {
    let near = camera * 1.35;
    for (x, y) in [
        (900.0, 676.0),
        (1750.0, 696.0),
        (2600.0, 684.0),
        (3400.0, 700.0),
    ] {
        plants::lotus(svg, at(x - near, y + 2.0 * wave(time, 2.5, y)));
    }
    if near < 1800.0 {
        plants::willow(svg, at(70.0 - near * 0.8, 0.0), time);
        plants::reeds(svg, at(1230.0 - near, 790.0), time);
    }
}

fn title(svg: &mut Svg, time: f32) {
    let leaving = ease(time, 2.5, 3.2);
    if leaving >= 1.0 {
        return;
    }
    // Legible from the first frame, which doubles as the film's thumbnail.
    let settle = ease_out(time, 0.0, 1.6);
    let place = at(WIDTH / 2.0, 214.0 - 12.0 * settle - 24.0 * leaving);
    let opacity = 1.0 - leaving;
    svg.group(place, |svg| {
        let spacing = lerp(-3.0, -1.0, settle);
        svg.group(at(0.0, 5.0), |svg| {
            svg.text("Lantern Night", 104.0, spacing, &faded(PLUM, 0.4 * opacity));
        });
        svg.text("Lantern Night", 104.0, spacing, &faded(CREAM, opacity));
        let subtitle = faded(CREAM, opacity * ease(time, 0.2, 0.9));
        svg.group(at(0.0, 56.0), |svg| {
            svg.text("A RIVER TALE WITH PIP", 20.0, 7.0, &subtitle)
        });
    });
}
