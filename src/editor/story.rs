//! The scenes as a graph. A drag from one to another makes an ending or an option.
//!
//! The ways are the checker's, so they are those that a viewer can take. The layout is worked out
//! from them each time, since the scene file has no place for one.

mod layout;
mod links;

use bevy_egui::egui::{
    Align2, Color32, CursorIcon, FontId, Id, Painter, Pos2, Rect, Response, Sense, Shape, Stroke,
    StrokeKind, Ui, Vec2, emath::TSTransform, epaint::CubicBezierShape, pos2, vec2,
};
use kinomat_engine::load::{Flow, Stop};
use kinomat_format::document::edit::Path;

use self::{layout::Layout, links::NewLink};
use super::{command::Command, session::Session, widgets};
use crate::ui::look;

#[derive(Default)]
pub(super) struct Story {
    /// From the graph to the pane. The graph is fitted to the pane until the author moves it.
    view: Option<TSTransform>,
    link: Option<NewLink>,
}

/// The graph in one pass.
struct Graph<'a> {
    session: &'a Session,
    flow: &'a Flow,
    layout: Layout,
    to_screen: TSTransform,
    painter: Painter,
}

impl Story {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let room = ui.max_rect();
        let painter = ui.painter_at(room);
        painter.rect_filled(room, 0.0, look::WELL);
        let Some(flow) = session
            .report
            .flow
            .as_ref()
            .filter(|it| !it.scenes.is_empty())
        else {
            let text = "The film has no scenes yet.\nSplit it at the playhead, or drop another video here.";
            return widgets::placeholder(ui, text);
        };
        let layout = Layout::of(flow);
        let graph = Graph {
            to_screen: self.follow_view(ui, layout.bounds()),
            session,
            flow,
            layout,
            painter,
        };
        graph.show_ways(ui);
        for (&stop, &rect) in &graph.layout.nodes {
            let rect = graph.to_screen * rect;
            let id = Id::new(("story", format!("{stop:?}")));
            if room.intersects(rect) || ui.ctx().is_being_dragged(id) {
                let response = graph.show_node(ui, id, stop, rect);
                self.link = graph.follow_drag(stop, &response).or(self.link.take());
            }
        }
        self.link.take_if(|it| it.ask(ui.ctx(), session));
        let help = "Drag from one scene to another to join them. Drag the background to move; Ctrl and the wheel zoom.";
        graph.painter.text(
            room.left_bottom() + vec2(10.0, -8.0),
            Align2::LEFT_BOTTOM,
            help,
            FontId::proportional(11.5),
            look::DIM,
        );
    }

    fn follow_view(&mut self, ui: &Ui, bounds: Rect) -> TSTransform {
        let room = ui.max_rect();
        let scaling = (room.size() / bounds.size()).min_elem().clamp(0.6, 1.0);
        let slack = (room.size() - bounds.size() * scaling).max(Vec2::ZERO) / 2.0;
        let fitted = TSTransform::new(
            room.min.to_vec2() + slack - bounds.min.to_vec2() * scaling,
            scaling,
        );
        let (old, response) = (
            self.view.unwrap_or(fitted),
            ui.interact(room, ui.id().with("story"), Sense::CLICK | Sense::DRAG),
        );
        let mut view = TSTransform::from_translation(response.drag_delta()) * old;
        if let Some(at) = ui
            .ctx()
            .pointer_hover_pos()
            .filter(|_| ui.rect_contains_pointer(room))
        {
            let (zoom, scroll) = ui.input(|it| (it.zoom_delta(), it.smooth_scroll_delta));
            let zoom = (view.scaling * zoom).clamp(0.1, 2.0) / view.scaling;
            view = TSTransform::new(at.to_vec2() * (1.0 - zoom) + scroll, zoom) * view;
        }
        if response.double_clicked() {
            self.view = None;
        } else if view != old {
            self.view = Some(view);
        }
        view
    }
}

impl Graph<'_> {
    fn font(&self, size: f32) -> FontId {
        // Each size is drawn into the texture of the fonts, so there are only a few.
        FontId::proportional((size * self.to_screen.scaling).round().max(1.0))
    }

    fn show_node(&self, ui: &Ui, id: Id, stop: Stop, rect: Rect) -> Response {
        let (title, remark, color) = match stop {
            Stop::Start => ("Start", "", look::GREEN),
            Stop::Anywhere => ("Any time", "", look::BLUE),
            Stop::End => ("End", "", look::DIM),
            Stop::Scene(it) if self.flow.unreachable.contains(&it) => {
                (&*self.flow.scenes[it], "unreachable", look::RED)
            }
            Stop::Scene(it) if self.flow.dead_ends.contains(&it) => {
                (&*self.flow.scenes[it], "dead end", look::ACCENT)
            }
            Stop::Scene(it) => (&*self.flow.scenes[it], "", look::VIOLET),
        };
        let response = ui.interact(
            rect.intersect(self.painter.clip_rect()),
            id,
            Sense::CLICK | Sense::DRAG,
        );
        let response = widgets::named(response, format!("Node {title} {remark}").trim_end());
        let scene = if let Stop::Scene(index) = stop {
            Some(index)
        } else {
            None
        };
        if response.clicked() {
            self.session.order(Command::Reveal(Path::of_scene(scene)));
        }
        let is_selected = scene.is_some() && self.session.selection.scene() == scene;
        let radius = if scene.is_some() {
            6.0
        } else {
            rect.height() / 2.0
        };
        let fill = look::PANEL.lerp_to_gamma(
            color,
            if response.contains_pointer() {
                0.35
            } else {
                0.18
            },
        );
        let edge = if is_selected {
            Stroke::new(2.0, look::BRIGHT)
        } else {
            Stroke::new(1.5, color)
        };
        self.painter
            .rect(rect, radius, fill, edge, StrokeKind::Inside);
        if self.to_screen.scaling > 0.3 {
            let (painter, title) = (
                self.painter.with_clip_rect(rect.shrink(3.0)),
                look::legible(ui.ctx(), title, 18),
            );
            let align = if remark.is_empty() {
                Align2::CENTER_CENTER
            } else {
                Align2::CENTER_BOTTOM
            };
            painter.text(rect.center(), align, title, self.font(13.0), look::BRIGHT);
            painter.text(
                rect.center(),
                Align2::CENTER_TOP,
                remark,
                self.font(11.0),
                color,
            );
        }
        response
    }

    fn show_ways(&self, ui: &Ui) {
        for (index, way) in self.flow.ways.iter().enumerate() {
            let [from, to] = [way.from, way.to].map(|it| self.to_screen * self.layout.nodes[&it]);
            if !from
                .union(to)
                .expand(60.0)
                .intersects(self.painter.clip_rect())
            {
                continue;
            }
            let earlier = self.flow.ways[..index]
                .iter()
                .filter(|it| (it.from, it.to) == (way.from, way.to));
            let bend = (1.0 + earlier.count() as f32) * 26.0 * self.to_screen.scaling;
            let points = if from == to {
                let at = |share: f32| pos2(from.left() + from.width() * share, from.top());
                [
                    at(0.7),
                    at(0.8) - vec2(0.0, bend * 1.5),
                    at(0.2) - vec2(0.0, bend * 1.5),
                    at(0.3),
                ]
            } else if to.left() > from.right() {
                let (start, end, sag) = (
                    from.right_center(),
                    to.left_center(),
                    bend - 26.0 * self.to_screen.scaling,
                );
                let reach = (end.x - start.x) / 2.0;
                [
                    start,
                    start + vec2(reach, sag),
                    end + vec2(-reach, sag),
                    end,
                ]
            } else {
                let (start, end) = (from.center_bottom(), to.center_bottom() + vec2(10.0, 0.0));
                [
                    start,
                    start + vec2(0.0, bend * 1.6),
                    end + vec2(0.0, bend * 1.6),
                    end,
                ]
            };
            let middle = self.draw_arrow(points, if way.is_jump { look::BLUE } else { look::DIM });
            if !way.label.is_empty() && self.to_screen.scaling > 0.45 {
                self.show_label(ui, index, middle);
            }
        }
    }

    /// A click on it selects the option that it stands for, or else the scene that it leaves.
    fn show_label(&self, ui: &Ui, index: usize, at: Pos2) {
        let way = &self.flow.ways[index];
        let text = self.painter.layout_no_wrap(
            look::legible(ui.ctx(), &way.label, 16),
            self.font(11.0),
            look::TEXT,
        );
        let rect = Rect::from_center_size(at, text.size() + vec2(8.0, 3.0));
        self.painter.rect_filled(rect, 4.0, look::PANEL);
        self.painter
            .galley(rect.center() - text.size() / 2.0, text, look::TEXT);
        let response = ui.interact(
            rect.intersect(self.painter.clip_rect()),
            Id::new(("way", index)),
            Sense::CLICK,
        );
        if let (true, Stop::Scene(scene)) = (
            widgets::named(response, &way.label)
                .on_hover_text(&way.label)
                .clicked(),
            way.from,
        ) {
            let choice = Path::of_scene(Some(scene)).field("choice");
            let mut options = self
                .session
                .get(&choice)
                .into_iter()
                .flat_map(|it| it.items_in("options"));
            let option = options.find(|(_, it)| {
                it.string_in("label")
                    .or(it.string_in("id"))
                    .is_some_and(|it| it == way.label)
            });
            self.session.order(Command::Select(
                option.map_or(choice.clone(), |it| choice.field("options").index(it.0)),
            ));
        }
    }

    /// Returns its middle.
    fn draw_arrow(&self, points: [Pos2; 4], color: Color32) -> Pos2 {
        let curve =
            CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, (1.5, color));
        let (tip, middle) = (points[3], curve.sample(0.5));
        let back = (curve.sample(0.95) - tip).normalized() * 9.0 * self.to_screen.scaling;
        let head = vec![
            tip,
            tip + back + back.rot90() * 0.45,
            tip + back - back.rot90() * 0.45,
        ];
        self.painter.extend([
            curve.into(),
            Shape::convex_polygon(head, color, Stroke::NONE),
        ]);
        middle
    }

    /// Draws a link while it is dragged out of a node, and returns it once it is dropped on one.
    fn follow_drag(&self, from: Stop, response: &Response) -> Option<NewLink> {
        let at = response
            .interact_pointer_pos()
            .filter(|_| matches!(from, Stop::Start | Stop::Scene(_)))?;
        if response.dragged() {
            let start = response.rect.center();
            response.ctx.set_cursor_icon(CursorIcon::Crosshair);
            self.draw_arrow(
                [start, start.lerp(at, 0.3), start.lerp(at, 0.7), at],
                look::ACCENT,
            );
        }
        let (&to, _) = self
            .layout
            .nodes
            .iter()
            .find(|(_, rect)| (self.to_screen * **rect).contains(at))?;
        response.drag_stopped().then_some(NewLink { from, to, at })
    }
}
