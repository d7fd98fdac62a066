//! Pip the fox, drawn with the origin between the feet.

use crate::frame::Shape;
use crate::motion::{Place, Point, at, lerp_point, wave};
use crate::palette::*;
use crate::svg::Svg;

const SOCKS: &str = "#5c2538";
const HEAD_OUTLINE: [Point; 4] = [(-54.0, -92.0), (54.0, -92.0), (70.0, 10.0), (-70.0, 10.0)];
const TAIL_OUTLINE: [Point; 3] = [(-100.0, -92.0), (-102.0, -45.0), (-70.0, -5.0)];

#[derive(Default)]
pub struct Pose {
    pub time: f32,
    /// Where the face points, from -1 to 1 on each axis.
    pub look: Point,
    pub head_tilt: f32,
    pub lean: f32,
    /// Opens the mouth, and near 1 closes the eyes in a smile.
    pub joy: f32,
    pub paws: [Point; 2],
    /// The two ends of the pole.
    pub pole: Option<[Point; 2]>,
}

impl Pose {
    /// Both paws on the pole; `push` runs from -1 (planting it) to 1 (pushing off).
    pub fn poling(time: f32, push: f32) -> Self {
        let grip = at(40.0 - 7.0 * push, -58.0 + 5.0 * push).turned(30.0 + 11.0 * push);
        Self {
            time,
            lean: 2.0 + 4.0 * push,
            paws: [grip.apply((0.0, 17.0)), grip.apply((0.0, -17.0))],
            pole: Some([grip.apply((0.0, -150.0)), grip.apply((0.0, 190.0))]),
            ..Self::default()
        }
    }

    fn head(&self) -> Place {
        let breath = 1.5 * wave(self.time, 2.0, 0.1);
        at(3.0 + 4.0 * self.look.0, -124.0 + breath).turned(self.head_tilt)
    }

    fn tail(&self) -> Place {
        at(-18.0, -22.0).turned(7.0 * wave(self.time, 2.0, 0.7) - self.lean)
    }
}

/// Draws Pip and returns the box around ears, tail, paws and feet.
pub fn draw(svg: &mut Svg, place: Place, pose: &Pose) -> Shape {
    let place = place.turned(pose.lean);
    svg.group(place, |svg| {
        svg.group(pose.tail(), tail);
        body(svg, pose.time);
        if let Some([top, foot]) = pose.pole {
            svg.line(top, foot, 6.0, "#e9b872");
            for joint in [0.06, 0.22, 0.62] {
                svg.circle(lerp_point(top, foot, joint), 3.8, "#bf8450");
            }
        }
        svg.group(pose.head(), |svg| head(svg, pose));
        arm(svg, (-17.0, -68.0), pose.paws[0]);
        arm(svg, (22.0, -68.0), pose.paws[1]);
    });
    let mut outline = vec![(-24.0, 2.0), (28.0, 2.0)];
    outline.extend(HEAD_OUTLINE.map(|point| pose.head().apply(point)));
    outline.extend(TAIL_OUTLINE.map(|point| pose.tail().apply(point)));
    outline.extend(pose.paws);
    Shape::around(place, &outline)
}

fn tail(svg: &mut Svg) {
    svg.fill(
        "M4 6C-50 26-118-14-98-92C-84-72-58-76-42-56C-30-40-24-18 4-14Z",
        FUR,
    );
    svg.fill("M4 6C-30 18-70 8-90-22C-62 0-30 2 4-4Z", RUSSET);
    svg.fill(
        "M-98-92C-88-77-70-76-55-67L-70-62L-68-49L-83-52L-85-37L-99-45Q-105-66-98-92Z",
        CREAM,
    );
}

fn body(svg: &mut Svg, time: f32) {
    svg.mirrored(|svg| {
        svg.line((13.0, -24.0), (14.0, -6.0), 14.0, SOCKS);
        svg.ellipse((17.0, -4.0), (11.0, 6.0), SOCKS);
    });
    svg.fill(
        "M-20-92C-32-66-38-36-28-22Q0-8 28-22C38-36 32-66 20-92Z",
        FUR,
    );
    svg.ellipse((6.0, -46.0), (18.0, 27.0), CREAM);
    let flutter = 6.0 * wave(time, 0.9, 0.0);
    svg.group(at(-22.0, -82.0).turned(flutter), |svg| {
        svg.fill("M0 0Q-18-12-38-2Q-20 8 0 0Q-20 4-28 20Q-6 18 0 0Z", TEAL);
    });
    svg.fill("M-25-90H27Q28-74 8-60Q-20-68-25-90Z", TEAL);
    svg.fill("M-25-90H27L25-78Q0-70-22-80Z", DEEP_TEAL);
}

fn arm(svg: &mut Svg, shoulder: Point, paw: Point) {
    let (x, y) = lerp_point(shoulder, paw, 0.5);
    let (start, end) = (shoulder, paw);
    let path = format!(
        "M{} {}Q{x} {} {} {}",
        start.0,
        start.1,
        y + 9.0,
        end.0,
        end.1
    );
    svg.stroke(&path, 13.0, "#e8662a");
    svg.circle(paw, 8.5, SOCKS);
}

fn head(svg: &mut Svg, pose: &Pose) {
    let (x, y) = (12.0 * pose.look.0, 7.0 * pose.look.1);
    // The ears trail the face, which makes the flat head seem to turn.
    let twitch = 9.0 * wave(pose.time, 3.1, 0.4).max(0.0).powi(24);
    svg.group(at(-0.25 * x, -0.3 * y), |svg| {
        svg.group(at(28.0, -30.0).turned(twitch), ear);
        svg.transformed("scale(-1 1)", |svg| svg.group(at(28.0, -30.0), ear));
    });
    let jaw = "L60 13L65 20C48 38 24 44 0 44S-48 38-65 20L-60 13L-70 8";
    svg.fill(
        &format!("M-70 8Q-54 0-50-18C-42-56 42-56 50-18Q54 0 70 8{jaw}Z"),
        FUR,
    );
    svg.fill(
        "M-12-42Q-8-54 4-58Q1-51 4-48Q9-53 15-52Q11-47 12-42Z",
        "#ff9d42",
    );
    let (brow, snout) = (y - 3.0, y + 17.0);
    let (left, right, nose) = (x - 16.0, x + 16.0, x * 1.35);
    let cheeks = format!("M-70 8C-46 {brow} {left} {brow} {nose} {snout}");
    svg.fill(
        &format!("{cheeks}C{right} {brow} 46 {brow} 70 8{jaw}Z"),
        CREAM,
    );
    svg.group(at(x, y), |svg| svg.mirrored(|svg| eye(svg, pose)));
    svg.group(at(nose, snout), |svg| mouth(svg, pose.joy));
}

fn ear(svg: &mut Svg) {
    svg.fill("M-20-8Q-8-44 23-62Q36-26 21 14Z", FOX);
    svg.fill("M4-47Q13-56 23-62Q28-48 29-34Q16-36 4-47Z", SOCKS);
    svg.fill("M-6-8Q2-28 16-38Q22-18 16 4Z", "#ffd9bd");
}

fn eye(svg: &mut Svg, pose: &Pose) {
    let blinking = (pose.time + 1.3) % 3.3 < 0.12;
    svg.ellipse((36.0, 15.0), (8.5, 5.0), &faded("#ff7f86", 0.6));
    svg.ellipse((22.0, -22.0 - 3.0 * pose.joy), (5.5, 3.2), "#ffd9a8");
    if pose.joy > 0.8 {
        svg.stroke("M16-1Q23-12 30-1", 3.8, INK);
    } else if blinking {
        svg.stroke("M16-3Q23 2 30-3", 3.5, INK);
    } else {
        svg.ellipse((23.0, -4.0), (6.6, 8.8), INK);
        svg.circle((22.5, -7.6), 2.6, "#ffffff");
    }
}

fn mouth(svg: &mut Svg, joy: f32) {
    if joy > 0.05 {
        svg.transformed(&format!("translate(0 9) scale(1 {})", joy.sqrt()), |svg| {
            svg.fill("M-8 1L0-1L8 1C8 17-8 17-8 1Z", SOCKS);
            svg.ellipse((0.0, 9.5), (4.6, 3.2), "#ff7f86");
        });
    }
    svg.stroke("M-10 8Q-4 13 0 6Q4 13 10 8", 2.2, SOCKS);
    svg.fill("M-7-3Q0-7 7-3Q7 3 0 6Q-7 3-7-3Z", INK);
}
