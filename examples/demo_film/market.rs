//! The floating market: four stalls and the signboard.

use crate::frame::{Frame, Shape, WIDTH};
use crate::friends::Friend;
use crate::motion::{Place, Point, at, ease, wave};
use crate::palette::*;
use crate::svg::Svg;
use crate::{goods, lights, town, vessels};

type Pitch = fn(&mut Svg, Place, f32) -> Shape;

/// Each pitch, with its distance along the river and the object it shows.
const PITCHES: [(f32, &str, Pitch); 5] = [
    (1900.0, "lantern", lantern_stall),
    (2300.0, "kite", kite_boat),
    (2690.0, "sign", signboard),
    (3090.0, "teapot", tea_stall),
    (3500.0, "scarf", scarf_stall),
];

pub fn draw(frame: &mut Frame, waterline: f32, camera: f32) {
    let time = frame.time;
    for (start, end) in [(2040.0, 2500.0), (2500.0, 2950.0), (3230.0, 3360.0)] {
        let ends = [start, end].map(|x| (x - camera, waterline - 215.0));
        lights::garland(
            frame.front(),
            ends,
            ((end - start) / 50.0) as usize,
            0.75,
            time,
        );
    }
    for (distance, id, pitch) in PITCHES {
        let place = at(distance - camera, waterline);
        if (-320.0..WIDTH + 320.0).contains(&place.x) {
            let shape = pitch(frame.front(), place, time);
            frame.track(id, shape);
        }
    }
}

/// Stallholders wave while Pip is passing.
fn greeting(stall: Place) -> f32 {
    1.0 - ease((stall.x - 650.0).abs(), 330.0, 450.0)
}

/// The lit booth, its keeper and the counter, without a roof.
fn booth(svg: &mut Svg, place: Place, time: f32, keeper: Friend, cloth: &str) {
    svg.group(place, |svg| {
        svg.glow((0.0, -150.0), (300.0, 250.0), 0.55, WARM_GLOW);
        let wall = svg.gradient(-270.0, -80.0, &["#32194f", "#5e2760", "#963d62"]);
        svg.rect((-146.0, -275.0), (292.0, 250.0), 0.0, &wall);
        for slat in -3..=3 {
            let x = slat as f32 * 38.0;
            svg.line((x, -270.0), (x, -80.0), 2.0, &faded(INK, 0.16));
        }
        svg.glow((52.0, -165.0), (135.0, 125.0), 0.85, WARM_GLOW);
        keeper.draw(svg, at(-82.0, -62.0).scaled(0.9), time, greeting(place));
        svg.mirrored(|svg| {
            svg.rect((141.0, -280.0), (11.0, 256.0), 0.0, WOOD);
            svg.rect((141.0, -280.0), (3.0, 256.0), 0.0, CORAL);
        });
        svg.rect((-146.0, -80.0), (292.0, 56.0), 0.0, DARK_WOOD);
        for flap in -2..=2 {
            let x = flap as f32 * 56.0;
            svg.rect((x - 26.0, -82.0), (52.0, 42.0), 5.0, cloth);
            svg.ring((x, -59.0), (8.0, 8.0), 2.4, &faded(CREAM, 0.8));
        }
        svg.rect((-158.0, -88.0), (316.0, 10.0), 4.0, "#f0a864");
        svg.fill(
            "M-192-44Q-170-28-140-28H140Q170-28 192-44Q182 0 150 10H-150Q-182 0-192-44Z",
            INDIGO,
        );
        svg.stroke("M-192-44Q-170-28-140-28H140Q170-28 192-44", 5.0, WOOD);
    });
}

fn awning(svg: &mut Svg, stripes: [&str; 2]) {
    for stripe in 0..9 {
        let x = -180.0 + 40.0 * stripe as f32;
        let (colour, ridge) = (stripes[stripe % 2], x * 0.72);
        let slope = svg.gradient(-330.0, -276.0, &[&mix(colour, PLUM, 0.55), colour]);
        svg.fill(
            &format!("M{x} -276L{ridge} -330h29L{} -276Z", x + 40.2),
            &slope,
        );
        svg.fill(
            &format!("M{x} -277h40v6a20 15 0 0 1 -40 0Z"),
            &mix(colour, GOLD, 0.15),
        );
    }
    svg.line((-134.0, -331.0), (134.0, -331.0), 7.0, WOOD);
}

fn lantern_stall(svg: &mut Svg, place: Place, time: f32) -> Shape {
    let place = vessels::afloat(place, time, 0.3);
    booth(svg, place, time, Friend::Panda, "#c23c4e");
    svg.group(place, |svg| {
        svg.line((56.0, -270.0), (56.0, -250.0), 2.5, AMBER);
        svg.rect((-84.0, -356.0), (168.0, 36.0), 0.0, DARK_WOOD);
        for window in -2..=2 {
            svg.rect(
                (window as f32 * 30.0 - 9.0, -347.0),
                (18.0, 16.0),
                3.0,
                AMBER,
            );
        }
        let tiles = svg.gradient(-390.0, -265.0, &["#1f5a74", DEEP_TEAL, "#239a9a"]);
        town::roof(svg, -262.0, 200.0, 62.0, WOOD);
        town::roof(svg, -269.0, 200.0, 58.0, &tiles);
        town::roof(svg, -350.0, 128.0, 38.0, &tiles);
        svg.line((-68.0, -389.0), (68.0, -389.0), 6.0, AMBER);
        svg.mirrored(|svg| {
            let swing = 6.0 * wave(time, 2.2, 0.0);
            lights::hanging(svg, at(184.0, -268.0).turned(swing), AMBER_PAPER);
        });
        for (x, paper) in [
            (-112.0, AMBER_PAPER),
            (-72.0, TEAL_PAPER),
            (-32.0, AMBER_PAPER),
        ] {
            lights::hanging(svg, at(x, -262.0).scaled(0.9), paper);
        }
    });
    let hook = place.moved(56.0, -252.0).turned(7.0 * wave(time, 2.4, 0.0));
    goods::lantern(svg, hook.scaled(1.06), time)
}

fn kite_boat(svg: &mut Svg, place: Place, time: f32) -> Shape {
    let kite = place.moved(
        10.0 + 26.0 * wave(time, 4.2, 0.0),
        -345.0 + 15.0 * wave(time, 2.9, 0.2),
    );
    let place = vessels::afloat(place, time, 0.6);
    svg.group(place, |svg| {
        svg.glow((0.0, -70.0), (220.0, 150.0), 0.5, WARM_GLOW);
        for (x, y, colour) in [
            (34.0, -104.0, ROSE),
            (78.0, -130.0, AMBER),
            (116.0, -96.0, MINT),
        ] {
            svg.line((x * 0.8, -30.0), (x, y), 3.0, "#e9b872");
            for blade in 0..4 {
                let spin = at(x, y).turned(time * 140.0 + x + blade as f32 * 90.0);
                let paint = if blade % 2 == 0 { colour } else { CREAM };
                svg.group(spin, |svg| svg.fill("M0 0V-24Q18-14 0 0Z", paint));
            }
        }
        Friend::Rabbit.draw(svg, at(-66.0, -26.0).scaled(0.95), time, 0.6);
        svg.group(at(0.0, 0.0).scaled(0.95), |svg| {
            vessels::hull(svg, DEEP_TEAL, MINT)
        });
    });
    let (x, y) = place.apply((-8.0, -77.0));
    let string = format!("M{x} {y}Q{} {} {} {}", x - 6.0, y - 130.0, kite.x, kite.y);
    svg.stroke(&string, 1.4, &faded(CREAM, 0.8));
    svg.glow((kite.x, kite.y + 10.0), (150.0, 150.0), 0.4, WARM_GLOW);
    goods::kite(
        svg,
        kite.scaled(1.08).turned(12.0 * wave(time, 4.2, 0.2)),
        time,
    )
}

fn signboard(svg: &mut Svg, place: Place, time: f32) -> Shape {
    svg.group(place, |svg| {
        svg.glow((0.0, -250.0), (290.0, 240.0), 0.5, WARM_GLOW);
        svg.mirrored(|svg| {
            svg.rect((178.0, -404.0), (14.0, 406.0), 0.0, "#a8324e");
            svg.rect((178.0, -404.0), (4.0, 380.0), 0.0, ROSE);
            svg.rect((60.0, -30.0), (12.0, 34.0), 0.0, INDIGO);
            svg.rect((172.0, -62.0), (26.0, 66.0), 3.0, INDIGO);
        });
        svg.rect((-204.0, -36.0), (408.0, 12.0), 4.0, WOOD);
        svg.rect((-206.0, -398.0), (412.0, 11.0), 3.0, "#c23c4e");
        svg.fill("M-228-428Q0-402 228-428L216-406Q0-390-216-406Z", DEEP_TEAL);
        for (x, size) in [(-122.0, 1.0), (-88.0, 0.7), (118.0, 0.9)] {
            svg.group(at(x, -36.0).scaled(size), |svg| {
                svg.fill(
                    "M0-30Q-30-50-22-70Q-4-58 0-30Q-8-66 4-84Q14-60 0-30Q12-56 28-62Q26-40 0-30Z",
                    TEAL,
                );
                svg.fill(
                    "M-12 0C-26-14-20-28-12-30V-36H12V-30C20-28 26-14 12 0Z",
                    CORAL,
                );
            });
        }
    });
    // The board twists on its cord as the camera passes, seen through a real projection.
    let yaw = (place.x - WIDTH / 2.0) / 1300.0 + 0.2 * wave(time, 3.6, 0.0);
    let hook = place.moved(0.0, -388.0).turned(2.0 * wave(time, 2.7, 0.0));
    let project = |(x, y): Point| {
        let nearness = 620.0 / (620.0 - x * yaw.sin());
        hook.apply((x * yaw.cos() * nearness, 170.0 + (y - 170.0) * nearness))
    };
    let board = |margin: f32| {
        let (half, top, bottom) = (135.0 + margin, 52.0 - margin, 232.0 + margin);
        [(-half, top), (half, top), (half, bottom), (-half, bottom)].map(project)
    };
    for x in [-100.0, 100.0] {
        svg.line((hook.x, hook.y), project((x, 44.0)), 2.5, GOLD);
    }
    svg.polygon(&board(11.0), WOOD);
    svg.polygon(&board(4.0), AMBER);
    svg.polygon(&board(0.0), "#fbe6c4");
    Shape::quad(board(0.0))
}

fn tea_stall(svg: &mut Svg, place: Place, time: f32) -> Shape {
    let place = vessels::afloat(place, time, 0.1);
    booth(svg, place, time, Friend::Frog, DEEP_TEAL);
    svg.group(place, |svg| {
        svg.rect((-140.0, -212.0), (104.0, 5.0), 2.0, "#f0a864");
        for (x, colour) in [(-120.0, CREAM), (-88.0, MINT), (-56.0, CORAL)] {
            svg.fill(
                &format!("M{} -230h24q0 18 -12 18t-12 -18Z", x - 12.0),
                colour,
            );
        }
        svg.fill("M26-88L32-108H108L114-88Z", INDIGO);
        svg.line((48.0, -97.0), (92.0, -97.0), 5.0, CORAL);
        for puff in 0..5 {
            let age = (time * 0.55 + puff as f32 / 5.0).fract();
            let centre = (-10.0 + 8.0 * wave(age, 0.8, 0.0), -190.0 - 62.0 * age);
            svg.circle(centre, 4.0 + 12.0 * age, &faded(CREAM, 0.5 * (1.0 - age)));
        }
        awning(svg, [TEAL, CREAM]);
    });
    let hob = place.moved(70.0, -108.0).turned(2.5 * wave(time, 1.0, 0.0));
    goods::teapot(svg, hob.scaled(1.08), time)
}

fn scarf_stall(svg: &mut Svg, place: Place, time: f32) -> Shape {
    let place = vessels::afloat(place, time, 0.8);
    booth(svg, place, time, Friend::Cat, VIOLET);
    svg.group(place, |svg| {
        svg.stroke("M34-238L58-262L82-238", 2.5, GOLD);
        svg.rect((-140.0, -212.0), (104.0, 5.0), 2.0, "#f0a864");
        for (x, colour) in [(-120.0, TEAL), (-88.0, AMBER), (-56.0, ROSE)] {
            svg.group(at(x, -225.0), |svg| {
                svg.circle((0.0, 0.0), 13.0, colour);
                svg.stroke(
                    "M-10-5Q2-6 9 7M-5-10Q7-9 11 0M-11 2Q-2 1 3 11",
                    1.4,
                    &faded(INK, 0.3),
                );
            });
        }
        awning(svg, [AMBER, ROSE]);
    });
    let hanger = place.moved(58.0, -244.0).turned(4.0 * wave(time, 2.6, 0.0));
    goods::scarf(svg, hanger.scaled(1.05), time)
}
