//! The boats and the lantern balloon.

use crate::frame::Shape;
use crate::lights;
use crate::motion::{Place, at, wave};
use crate::palette::*;
use crate::pip::{self, Pose};
use crate::svg::Svg;

/// Rocks a place on the water.
pub fn afloat(place: Place, time: f32, phase: f32) -> Place {
    let bob = 2.0 * wave(time, 2.0, phase);
    place
        .moved(0.0, bob)
        .turned(1.1 * wave(time, 4.0, phase + 0.2))
}

/// A hull with its waterline at the origin and its deck 30 above.
pub fn hull(svg: &mut Svg, paint: &str, trim: &str) {
    svg.fill(
        "M-168-58Q-130-30-70-30H70Q136-30 178-68Q160-8 112 10H-112Q-152-8-168-58Z",
        paint,
    );
    svg.fill(
        "M-146-17Q0 0 150-19Q134 2 112 10H-112Q-132 2-146-17Z",
        &faded(INK, 0.35),
    );
    svg.stroke("M-168-58Q-130-30-70-30H70Q136-30 178-68", 6.0, trim);
    for x in [-90.0, -54.0, -18.0, 18.0, 54.0, 90.0] {
        svg.group(at(x, -18.0), |svg| svg.fill("M-5 0L0-4L5 0L0 4Z", trim));
    }
}

/// Pip's boat with Pip aboard, `hop` above the deck. Returns the box around Pip.
pub fn pips_boat(svg: &mut Svg, place: Place, pose: &Pose, hop: f32) -> Shape {
    svg.group(place, |svg| {
        svg.glow((20.0, -110.0), (230.0, 170.0), 0.3, WARM_GLOW);
        svg.stroke("M140-40C132-100 140-146 180-136", 4.5, "#e9b872");
        let swing = 10.0 * wave(pose.time, 2.0, 0.6);
        lights::hanging(
            svg,
            at(179.0, -136.0).scaled(1.35).turned(swing),
            AMBER_PAPER,
        );
        svg.ellipse((84.0, -42.0), (22.0, 19.0), TEAL);
        svg.fill(
            "M84-58Q68-76 66-64Q72-58 84-58Q100-78 103-64Q96-58 84-58Z",
            MINT,
        );
        hull(svg, "#c23c4e", GOLD);
    });
    pip::draw(svg, place.moved(-30.0, -32.0 - hop), pose)
}

/// Rings spreading from a hull whose waterline is at `place`.
pub fn wake(svg: &mut Svg, place: Place, time: f32, speed: f32) {
    svg.group(place, |svg| {
        svg.line((-128.0, 0.0), (130.0, 0.0), 2.5, &faded(GOLD, 0.45));
        for index in 0..6 {
            let age = (time * 0.5 + index as f32 / 6.0).fract();
            let paint = faded("#ffd0c0", 1.3 * age * (1.0 - age) * (1.0 - age) * 2.0);
            let y = 3.0 + (index % 3) as f32 * 5.0 + 10.0 * age;
            let x = [-90.0, 110.0][index % 2] - 260.0 * speed * age;
            let half = 20.0 + 50.0 * age;
            svg.line((x - half, y), (x + half, y), 2.0, &paint);
        }
    });
}

/// The balloon above its basket, whose floor is at the origin.
pub fn envelope(svg: &mut Svg, time: f32) {
    let flicker = wave(time, 0.5, 0.0);
    svg.glow((0.0, -330.0), (340.0, 340.0), 0.75, WARM_GLOW);
    svg.mirrored(|svg| svg.stroke("M60-58L74-150L48-232", 2.5, GOLD));
    let gore = |half: f32| {
        let (neck, belly) = (half * 0.32, half * 1.36);
        format!("M-{neck}-236C-{belly}-300-{belly}-478 0-478C{belly}-478 {belly}-300 {neck}-236Z")
    };
    let red = svg.gradient(-478.0, -236.0, &["#d93355", "#f9603f", AMBER]);
    let cream = svg.gradient(-478.0, -236.0, &["#ffab5e", GOLD, "#fffbe8"]);
    for (half, paint) in [(150.0, &red), (122.0, &cream), (80.0, &red), (28.0, &cream)] {
        svg.fill(&gore(half), paint);
    }
    svg.glow(
        (0.0, -290.0),
        (130.0, 120.0),
        0.7 + 0.06 * flicker,
        MOON_GLOW,
    );
    svg.rect((-30.0, -485.0), (60.0, 13.0), 6.0, AMBER);
    svg.rect((-54.0, -242.0), (108.0, 15.0), 6.0, "#c23c4e");
    svg.line((-48.0, -234.5), (48.0, -234.5), 2.5, GOLD);
    svg.mirrored(|svg| {
        let swing = 8.0 * wave(time, 2.3, 0.0);
        svg.line((131.0, -316.0), (131.0, -270.0), 1.6, GOLD);
        lights::hanging(svg, at(131.0, -272.0).turned(swing), TEAL_PAPER);
    });
}

pub fn basket(svg: &mut Svg) {
    svg.fill("M-62-56H62L54-10Q52 2 38 2H-38Q-52 2-54-10Z", "#c9794a");
    svg.stroke("M-57-38H57M-54-24H54M-51-10H51", 2.0, WOOD);
    svg.stroke(
        "M-36-52L-32 0M-12-52L-11 0M12-52L11 0M36-52L32 0",
        2.0,
        WOOD,
    );
    svg.rect((-68.0, -62.0), (136.0, 13.0), 6.5, "#f0b56c");
    for (x, colour) in [(-44.0, ROSE), (-15.0, TEAL), (15.0, CREAM), (44.0, ROSE)] {
        svg.polygon(&[(x - 12.0, -49.0), (x + 12.0, -49.0), (x, -28.0)], colour);
    }
}
