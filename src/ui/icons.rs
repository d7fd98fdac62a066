//! Icons as shapes, which are sharp at any scale.

use bevy_egui::egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

#[derive(Clone, Copy)]
pub(super) enum Icon {
    Play,
    Pause,
    Replay,
    Sound,
    Muted,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, color: Color32) {
        let at = |x: f32, y: f32| centre + vec2(x, y);
        let stroke = Stroke::new(2.0, color);
        let fill = |points: &[Pos2]| {
            painter.add(Shape::convex_polygon(points.into(), color, Stroke::NONE))
        };
        let arc = |centre: Pos2, radius: f32, from: f32, to: f32| {
            let angles = (0..=20_u8).map(|step| from + (to - from) * f32::from(step) / 20.0);
            painter.line(
                angles
                    .map(|angle| centre + Vec2::angled(angle) * radius)
                    .collect(),
                stroke,
            );
        };
        match self {
            Self::Play => drop(fill(&[at(-6.0, -9.0), at(9.0, 0.0), at(-6.0, 9.0)])),
            Self::Pause => {
                for x in [-4.5, 4.5] {
                    painter.rect_filled(
                        Rect::from_center_size(at(x, 0.0), vec2(5.0, 17.0)),
                        1.5,
                        color,
                    );
                }
            }
            Self::Replay => {
                arc(at(0.0, 1.0), 7.5, -1.6, 3.3);
                fill(&[at(0.5, -11.0), at(0.5, -2.0), at(-5.5, -6.5)]);
            }
            Self::Sound | Self::Muted => {
                painter.rect_filled(
                    Rect::from_min_max(at(-10.0, -3.5), at(-4.0, 3.5)),
                    1.0,
                    color,
                );
                fill(&[at(-6.0, -3.0), at(0.0, -8.5), at(0.0, 8.5), at(-6.0, 3.0)]);
                if let Self::Muted = self {
                    painter.line_segment([at(3.5, -3.5), at(10.5, 3.5)], stroke);
                    painter.line_segment([at(3.5, 3.5), at(10.5, -3.5)], stroke);
                } else {
                    arc(centre, 5.0, -0.8, 0.8);
                    arc(centre, 9.5, -0.85, 0.85);
                }
            }
        }
    }
}
