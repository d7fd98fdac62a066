//! Foreground growth that frames the picture.

use crate::motion::{Place, Scatter, at, wave};
use crate::palette::*;
use crate::svg::Svg;

/// Willow fronds hanging from `place`, longest in the middle.
pub fn willow(svg: &mut Svg, place: Place, time: f32) {
    let mut scatter = Scatter::new(12);
    svg.group(place, |svg| {
        for frond in -9..=9_i32 {
            let leaves = 19 - frond.abs() * 3 / 2 + scatter.between(-3.0, 3.0) as i32;
            let colour = if frond % 2 == 0 { INK } else { INDIGO };
            let mut joint = at(frond as f32 * 23.0, -20.0);
            for leaf in 0..leaves {
                let sway = wave(time, 4.0, frond as f32 * 0.06 - leaf as f32 * 0.03);
                joint = joint.moved(0.0, 17.0).turned(0.7 * sway);
                svg.line((joint.x, joint.y), joint.apply((0.0, -17.0)), 1.6, colour);
                let side = if leaf % 2 == 0 { 26.0 } else { -26.0 };
                svg.group(joint.turned(side), |svg| {
                    svg.fill("M0 0Q9 14 0 32Q-9 14 0 0Z", colour)
                });
            }
        }
    });
}

/// A clump of bulrushes growing from `place`.
pub fn reeds(svg: &mut Svg, place: Place, time: f32) {
    let mut scatter = Scatter::new(5);
    svg.group(place, |svg| {
        for stem in -7..=7 {
            let x = stem as f32 * 11.0;
            let top = -scatter.between(90.0, 200.0) + x.abs() * 0.6;
            let tip = x * 1.7 + 7.0 * wave(time, 3.0, stem as f32 * 0.08);
            let (bend, right) = (top * 0.6, x + 9.0);
            let blade = format!("M{x} 0Q{x} {bend} {tip} {top}Q{right} {bend} {right} 0Z");
            svg.fill(&blade, INK);
            if stem % 3 == 0 {
                svg.line((tip, top), (tip - x * 0.13, top + 24.0), 9.0, INK);
            }
        }
    });
}

/// Lily pads and a lotus flower.
pub fn lotus(svg: &mut Svg, place: Place) {
    svg.group(place, |svg| {
        for (x, y, size) in [(-62.0, 8.0, 0.7), (58.0, -6.0, 0.55), (0.0, 0.0, 1.0)] {
            svg.group(at(x, y).scaled(size), |svg| {
                svg.fill("M0 0L30 10A48 13 0 1 1 44 5Z", "#1f5a74");
            });
        }
        svg.glow((0.0, -14.0), (50.0, 40.0), 0.5, ROSE_GLOW);
        for (degrees, colour) in [(68.0, ROSE), (34.0, "#f77f9a"), (0.0, "#ffc0c4")] {
            svg.mirrored(|svg| {
                let petal = at(0.0, -2.0).turned(degrees);
                svg.group(petal, |svg| svg.fill("M0 0Q-16-14 0-32Q16-14 0 0Z", colour));
            });
        }
    });
}
