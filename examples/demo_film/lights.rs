//! Lanterns of every kind, and fireworks.

use crate::motion::{Place, Point, at, ease, ease_out, lerp_point, progress, wave};
use crate::palette::*;
use crate::svg::{Svg, path_through};

/// A small round lantern hanging from `place`.
pub fn hanging(svg: &mut Svg, place: Place, paper: &str) {
    svg.group(place, |svg| {
        svg.glow((0.0, 20.0), (52.0, 52.0), 0.7, WARM_GLOW);
        svg.line((0.0, 0.0), (0.0, 42.0), 1.6, CORAL);
        svg.rect((-6.0, 5.0), (12.0, 30.0), 2.0, DARK_WOOD);
        svg.ellipse((0.0, 20.0), (14.0, 12.5), paper);
        svg.ring((0.0, 20.0), (6.5, 12.0), 0.9, &faded(RUSSET, 0.4));
    });
}

/// A sagging string of lanterns.
pub fn garland(svg: &mut Svg, ends: [Point; 2], count: usize, scale: f32, time: f32) {
    let sag = (ends[1].0 - ends[0].0).abs() * 0.6;
    let point = |along: f32| {
        let (x, y) = lerp_point(ends[0], ends[1], along);
        (x, y + sag * along * (1.0 - along))
    };
    let cord: Vec<_> = (0..=20).map(|step| point(step as f32 / 20.0)).collect();
    svg.stroke(&path_through(&cord), 2.0 * scale, INK);
    for index in 0..count {
        let (x, y) = point((index as f32 + 0.5) / count as f32);
        let swing = 7.0 * wave(time, 2.2, index as f32 * 0.17);
        let paper = [AMBER_PAPER, RED_PAPER, AMBER_PAPER, TEAL_PAPER][index % 4];
        hanging(svg, at(x, y).scaled(scale).turned(swing), paper);
    }
}

/// A box lantern afloat at `place`, with its own streak of reflection.
pub fn floating(svg: &mut Svg, place: Place, variant: usize) {
    let rosy = variant.is_multiple_of(5);
    svg.group(place, |svg| {
        if place.scale < 0.22 {
            svg.rect((-10.0, 3.0), (20.0, 30.0), 0.0, &faded(AMBER, 0.25));
            svg.rect(
                (-11.0, -24.0),
                (22.0, 24.0),
                4.0,
                if rosy { CORAL } else { GOLD },
            );
            return;
        }
        svg.glow((0.0, -8.0), (54.0, 44.0), 0.6, WARM_GLOW);
        for (y, half, opacity) in [(8.0, 12.0, 0.5), (15.0, 9.0, 0.32), (22.0, 5.0, 0.2)] {
            svg.line((-half, y), (half, y), 3.6, &faded(AMBER, opacity));
        }
        svg.fill(
            "M-11 0L-13-25Q0-28 13-25L11 0Z",
            if rosy { RED_PAPER } else { FLAME_PAPER },
        );
        svg.fill("M5 0L6-26L13-25L11 0Z", &faded(RUSSET, 0.25));
        svg.rect((-15.0, -1.0), (30.0, 4.5), 2.0, DARK_WOOD);
    });
}

/// A sky lantern centred on `place`.
pub fn flying(svg: &mut Svg, place: Place) {
    svg.group(place, |svg| {
        svg.glow((0.0, 4.0), (58.0, 62.0), 0.6, WARM_GLOW);
        svg.fill(
            "M-10 19C-14 6-19-6-17-14Q0-30 17-14C19-6 14 6 10 19Z",
            FLAME_PAPER,
        );
        svg.ellipse((0.0, 19.0), (10.0, 3.2), "#ffffff");
    });
}

/// A firework that bursts at `place` when `age` is 0.
pub fn firework(svg: &mut Svg, place: Place, age: f32, colour: &str) {
    if !(0.0..2.0).contains(&age) {
        return;
    }
    let brightness = 1.0 - ease(age, 0.9, 2.0);
    let head = 100.0 * ease_out(age, 0.0, 1.4);
    let tail = head * (0.3 + 0.65 * progress(age, 0.1, 1.7));
    svg.group(place.moved(0.0, 7.0 * age * age), |svg| {
        svg.glow((0.0, 0.0), (170.0, 170.0), 0.5 * brightness, ROSE_GLOW);
        for ray in 0..32 {
            let (reach, colour) = if ray % 2 == 0 {
                (1.0, colour)
            } else {
                (0.66, CREAM)
            };
            let ray = at(0.0, 0.0).turned(ray as f32 * 11.25).scaled(reach);
            let paint = faded(colour, brightness);
            svg.line(ray.apply((0.0, tail)), ray.apply((0.0, head)), 2.2, &paint);
            svg.circle(ray.apply((0.0, head + 8.0)), 2.6, &paint);
        }
    });
}
