//! Ending one: Pip joins friends on the river of a thousand lanterns.

use crate::frame::{Frame, HEIGHT, WIDTH};
use crate::friends::Friend;
use crate::motion::{Place, Scatter, at, during, ease, ease_out, lerp, lerp_point, wave};
use crate::palette::*;
use crate::pip::Pose;
use crate::svg::Svg;
use crate::{landscape, lights, plants, town, vessels};

const HORIZON: f32 = 410.0;
const BRIDGE_WATERLINE: f32 = 452.0;
const FRIENDS_WATERLINE: f32 = 590.0;

/// `time` counts from the cut.
pub fn frame(time: f32) -> Frame {
    let mut frame = Frame::new(time);
    landscape::water(&mut frame, HORIZON, 0.9);
    festival(&mut frame);

    let approach = ease_out(time, -0.6, 5.0);
    let waterline = lerp(470.0, 628.0, approach);
    let boat = at(lerp(590.0, 655.0, approach), waterline).scaled(lerp(0.45, 1.08, approach));

    let svg = frame.layer(None);
    svg.glow((640.0, HORIZON + 30.0), (760.0, 170.0), 0.85, WARM_GLOW);
    lanterns(svg, time, HORIZON, BRIDGE_WATERLINE);
    let svg = frame.layer(Some(BRIDGE_WATERLINE));
    town::moon_bridge(svg, at(640.0, BRIDGE_WATERLINE).scaled(1.16), time);
    town::street(svg, at(-40.0, BRIDGE_WATERLINE).scaled(1.15), 5, 3, PLUM);
    town::street(svg, at(990.0, BRIDGE_WATERLINE).scaled(1.15), 5, 6, PLUM);
    lanterns(frame.layer(None), time, BRIDGE_WATERLINE, FRIENDS_WATERLINE);

    let svg = frame.layer(Some(FRIENDS_WATERLINE));
    let apart = lerp(800.0, 375.0, ease_out(time, 0.7, 4.2));
    let (left, right) = (640.0 - apart, 655.0 + apart);
    let crews = [[Friend::Panda, Friend::Rabbit], [Friend::Frog, Friend::Cat]];
    friends_boat(svg, at(left, FRIENDS_WATERLINE), time, crews[0], DEEP_TEAL);
    friends_boat(
        svg,
        at(right, FRIENDS_WATERLINE),
        time + 0.5,
        crews[1],
        VIOLET,
    );

    let hop = 20.0 * during(time, 3.7, 6.3) * wave(time, 1.0, 0.0).abs();
    let svg = frame.layer(Some(waterline));
    let pip = vessels::pips_boat(svg, vessels::afloat(boat, time, 0.0), &pose(time), hop);
    frame.track("pip", pip);

    let svg = frame.layer(None);
    vessels::wake(svg, boat, time, 0.0);
    lanterns(svg, time, FRIENDS_WATERLINE, HEIGHT + 40.0);
    plants::willow(svg, at(-50.0, -70.0), time);
    frame
}

fn festival(frame: &mut Frame) {
    let time = frame.time;
    let svg = frame.layer(Some(HORIZON));
    landscape::sky(svg, HORIZON, 0.92, time);
    let moon = landscape::moon(svg, at(1170.0, 170.0).scaled(0.4));
    // The bursts keep to the sides, clear of the end title.
    for (start, x, y, size, colour) in [
        (2.0, 300.0, 170.0, 0.9, AMBER),
        (3.0, 990.0, 180.0, 0.8, MINT),
        (4.0, 230.0, 200.0, 0.8, ROSE),
        (4.5, 640.0, 120.0, 0.9, AMBER),
        (5.0, 1040.0, 200.0, 0.7, CORAL),
        (7.0, 250.0, 190.0, 0.95, AMBER),
        (7.2, 1020.0, 200.0, 0.8, MINT),
    ] {
        lights::firework(svg, at(x, y).scaled(size), time - start, colour);
    }
    landscape::mountains(svg, HORIZON, 900.0, 0.9);
    svg.glow((640.0, HORIZON), (420.0, 220.0), 1.0, WARM_GLOW);
    town::street(svg, at(0.0, HORIZON).scaled(0.55), 32, 5, "#5c2f7c");
    frame.track("moon", moon);
}

/// The floating lanterns that lie between two heights, drawn far to near.
fn lanterns(svg: &mut Svg, time: f32, from: f32, to: f32) {
    let mut scatter = Scatter::new(31);
    for index in 0..1000 {
        let near = 0.024 / (1.024 - index as f32 / 1000.0) - 0.02;
        let y = HORIZON + 2.0 + 330.0 * near.powf(0.72);
        let side = if index % 2 == 0 { -1.0 } else { 1.0 };
        // A lane down the middle stays open for Pip's boat.
        let lane = 250.0 * ease(y, 450.0, 560.0) * (1.0 - ease(y, 650.0, 680.0));
        let offset = lerp(
            lane,
            WIDTH / 2.0,
            (index as f32 * 0.309 + scatter.between(0.0, 0.1)).fract(),
        );
        let size = 0.1 + (y - HORIZON) / 215.0;
        if (from..to).contains(&y) {
            let x = 640.0 + side * (offset + 5.0 * size * time);
            let bob = 1.5 * size * wave(time, 2.4, offset);
            lights::floating(svg, at(x, y + bob).scaled(size), index);
        }
    }
}

fn friends_boat(svg: &mut Svg, place: Place, time: f32, crew: [Friend; 2], paint: &str) {
    svg.group(vessels::afloat(place.scaled(0.92), time, 0.4), |svg| {
        svg.glow((0.0, -90.0), (220.0, 160.0), 0.45, WARM_GLOW);
        svg.mirrored(|svg| svg.line((128.0, -36.0), (140.0, -232.0), 4.0, "#e9b872"));
        lights::garland(svg, [(-140.0, -228.0), (140.0, -228.0)], 6, 0.7, time);
        for (friend, x) in crew.into_iter().zip([-56.0, 52.0]) {
            let hop = 9.0 * during(time, 3.7, 6.6) * wave(time, 1.0, x).abs();
            friend.draw(svg, at(x, -18.0 - hop), time, ease(time, 1.6, 2.3));
        }
        vessels::hull(svg, paint, GOLD);
    });
}

fn pose(time: f32) -> Pose {
    let cheer = ease(time, 3.3, 3.9);
    let sway = 7.0 * wave(time, 1.0, 0.0);
    let greeting = during(time, 2.0, 4.2);
    let left = lerp_point((-36.0, -42.0), (-64.0 + sway, -92.0), cheer);
    let right = lerp_point((38.0, -42.0), (70.0 + sway, -92.0), greeting.max(cheer));
    let glance = during(time, 2.0, 3.4) - during(time, 0.8, 2.3);
    Pose {
        time,
        look: (glance, -0.3),
        head_tilt: 6.0 * cheer * wave(time, 2.0, 0.2),
        joy: 0.55 + 0.45 * cheer,
        paws: [left, right],
        ..Pose::default()
    }
}
