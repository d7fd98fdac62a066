//! The riverside town: houses, pagodas and the moon bridge.

use crate::frame::WIDTH;
use crate::lights;
use crate::motion::{Place, Scatter, at};
use crate::palette::*;
use crate::svg::Svg;

/// A tiled roof with upturned eaves, resting on height `y`.
pub fn roof(svg: &mut Svg, y: f32, half: f32, rise: f32, paint: &str) {
    let (tip, ridge, eave) = (y - rise * 0.4, half * 0.5, half * 0.8);
    let (top, slope, corner) = (y - rise, half * 0.68, half * 0.95);
    let path = format!(
        "M-{eave} {y}Q-{corner} {y} -{half} {tip}Q-{slope} {tip} -{ridge} {top}H{ridge}\
         Q{slope} {tip} {half} {tip}Q{corner} {y} {eave} {y}Z"
    );
    svg.fill(&path, paint);
}

/// A building with lit windows; enough storeys make it a pagoda.
pub fn house(svg: &mut Svg, place: Place, storeys: u8, wall: &str) {
    let tiles = mix(wall, INK, 0.45);
    svg.group(place, |svg| {
        svg.glow((0.0, -14.0), (74.0, 54.0), 0.4, WARM_GLOW);
        for storey in (0..storeys).rev() {
            let (half, floor) = (30.0 - 3.6 * f32::from(storey), -32.0 * f32::from(storey));
            svg.rect((-half, floor - 26.0), (half * 2.0, 28.0), 0.0, wall);
            for window in 0..3 {
                let light =
                    [AMBER, GOLD, CORAL, AMBER][usize::from((window + storey + storeys) % 4)];
                let x = (f32::from(window) - 1.0) * half * 0.55;
                svg.rect((x - 3.2, floor - 19.0), (6.4, 10.0), 2.0, light);
            }
            roof(svg, floor - 23.0, half + 15.0, 15.0, &tiles);
        }
        if storeys > 2 {
            let top = -32.0 * f32::from(storeys);
            svg.line((0.0, top), (0.0, top - 22.0), 2.5, &tiles);
        }
    });
}

/// A row of `count` plots running right from `place`, with trees between the houses.
pub fn street(svg: &mut Svg, place: Place, count: u8, seed: u64, wall: &str) {
    let mut scatter = Scatter::new(seed);
    let leaves = mix(wall, INK, 0.2);
    for index in 0..count {
        let plot = place.moved(f32::from(index) * 74.0 + scatter.between(-12.0, 12.0), 0.0);
        let (size, crown) = (scatter.between(0.75, 1.1), scatter.between(16.0, 27.0));
        let storeys = if index % 9 == 4 {
            5
        } else {
            scatter.between(1.0, 2.7) as u8
        };
        if (-150.0..WIDTH + 150.0).contains(&plot.x) {
            svg.circle(plot.apply((36.0, -crown)), crown * place.scale, &leaves);
            svg.circle(plot.apply((54.0, -8.0)), 18.0 * place.scale, &leaves);
            house(svg, plot.scaled(size), storeys, wall);
        }
    }
}

/// A bridge whose arch and reflection make a circle.
pub fn moon_bridge(svg: &mut Svg, place: Place, time: f32) {
    let deck = |x: f32| -150.0 + 112.0 * (x / 230.0).powi(2);
    svg.group(place, |svg| {
        let stone = svg.gradient(-150.0, 0.0, &["#6a3580", "#35205f"]);
        svg.fill(
            "M-230 2V-38Q0-262 230-38V2H114A114 118 0 0 0-114 2Z",
            &stone,
        );
        svg.stroke("M-121 2A121 125 0 0 1 121 2", 14.0, "#a4528a");
        for joint in -5..=5 {
            let spoke = at(0.0, 0.0).turned(joint as f32 * 15.0);
            svg.line(
                spoke.apply((0.0, -116.0)),
                spoke.apply((0.0, -129.0)),
                1.6,
                PLUM,
            );
        }
        svg.stroke("M-114 2A114 118 0 0 1 114 2", 3.0, AMBER);
        svg.stroke("M-230-38Q0-262 230-38", 7.0, "#c23c4e");
        svg.stroke("M-225-65Q0-279 225-65", 4.0, ROSE);
        for post in -5..=5 {
            let x = post as f32 * 45.0;
            svg.line((x, deck(x)), (x, deck(x) - 30.0), 5.0, "#c23c4e");
            svg.glow((x, deck(x) - 36.0), (26.0, 26.0), 0.8, WARM_GLOW);
            svg.circle((x, deck(x) - 36.0), 6.0, AMBER_PAPER);
        }
        svg.mirrored(|svg| {
            lights::garland(svg, [(132.0, -92.0), (212.0, -48.0)], 2, 0.55, time);
            svg.fill("M176 2Q184-30 214-24Q236-52 262-24Q284-22 288 2Z", INDIGO);
        });
    });
}
