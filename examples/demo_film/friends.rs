//! The stallholders, who are also the friends Pip meets at the festival.

use crate::motion::{Place, at, lerp, wave};
use crate::palette::*;
use crate::svg::Svg;

#[derive(Clone, Copy)]
pub enum Friend {
    Panda,
    Rabbit,
    Frog,
    Cat,
}

const PANDA_BLACK: &str = "#33254f";
const BLUSH: &str = "#ff9ba0";

impl Friend {
    /// Draws the friend standing at `place`; `cheer` raises a waving arm.
    pub fn draw(self, svg: &mut Svg, place: Place, time: f32, cheer: f32) {
        let (fur, arms, coat, phase) = match self {
            Self::Panda => (CREAM, PANDA_BLACK, RED, 0.0),
            Self::Rabbit => ("#fbe6ea", "#fbe6ea", TEAL, 0.3),
            Self::Frog => ("#7fd18b", "#7fd18b", AMBER, 0.55),
            Self::Cat => ("#aaa2e3", "#aaa2e3", ROSE, 0.8),
        };
        svg.group(place, |svg| {
            let waving = lerp(-25.0, -125.0 + 20.0 * wave(time, 0.6, phase), cheer);
            svg.line((-24.0, -54.0), (-38.0, -28.0), 14.0, arms);
            svg.group(at(26.0, -54.0).turned(waving), |svg| {
                svg.line((0.0, 0.0), (0.0, 36.0), 14.0, arms);
            });
            svg.fill("M-22-70Q-40-34-33 0H33Q40-34 22-70Z", coat);
            svg.stroke("M-14-64L6-40M14-64L-4-38", 4.0, CREAM);
            svg.rect((-35.0, -30.0), (70.0, 10.0), 3.0, &faded(INK, 0.35));
            let head = at(0.0, -94.0).turned(5.0 * wave(time, 2.0, phase));
            svg.group(head, |svg| self.head(svg, fur, time + phase * 3.0, cheer));
        });
    }

    fn head(self, svg: &mut Svg, fur: &str, time: f32, cheer: f32) {
        svg.mirrored(|svg| match self {
            Self::Panda => svg.circle((30.0, -28.0), 14.0, PANDA_BLACK),
            Self::Frog => svg.circle((21.0, -27.0), 16.0, fur),
            Self::Cat => {
                svg.fill("M8-30L36-52Q44-30 38-10Z", fur);
                svg.fill("M20-29L33-41Q36-30 34-20Z", BLUSH);
            }
            Self::Rabbit => {
                let flop = 10.0 + 6.0 * wave(time, 2.0, 0.2);
                svg.group(at(15.0, -24.0).turned(flop), |svg| {
                    svg.ellipse((0.0, -28.0), (11.0, 33.0), fur);
                    svg.ellipse((0.0, -28.0), (5.0, 23.0), BLUSH);
                });
            }
        });
        svg.fill("M-42 6C-42-46 42-46 42 6C42 42-42 42-42 6Z", fur);
        svg.mirrored(|svg| {
            svg.ellipse((28.0, 13.0), (7.0, 4.5), BLUSH);
            self.eye(svg, time % 3.7 < 0.12);
        });
        if let Self::Frog = self {
            svg.fill(
                &format!("M-17 4Q0 8 17 4Q0 {}-17 4Z", 18.0 + 14.0 * cheer),
                DARK_WOOD,
            );
        } else {
            svg.ellipse((0.0, 7.0), (4.5, 3.2), DARK_WOOD);
            svg.fill(
                &format!("M-7 14H7Q0 {}-7 14Z", 21.0 + 11.0 * cheer),
                DARK_WOOD,
            );
        }
    }

    fn eye(self, svg: &mut Svg, blinking: bool) {
        let mut centre = (17.0, -2.0);
        match self {
            Self::Panda => {
                svg.group(at(18.0, -1.0).turned(-28.0), |svg| {
                    svg.ellipse((0.0, 0.0), (10.0, 13.0), PANDA_BLACK);
                });
                svg.circle(centre, 5.8, CREAM);
            }
            Self::Frog => {
                centre = (21.0, -27.0);
                svg.circle(centre, 10.5, CREAM);
            }
            Self::Cat => svg.stroke("M36 5L52 2M36 11L51 14", 1.6, CREAM),
            Self::Rabbit => {}
        }
        svg.ellipse(centre, (4.4, if blinking { 1.2 } else { 5.4 }), INK);
        if !blinking {
            svg.circle((centre.0, centre.1 - 2.2), 1.5, "#ffffff");
        }
    }
}
