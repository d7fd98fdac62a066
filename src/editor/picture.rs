//! The picture, on which things are selected, moved, resized and drawn.
//!
//! The player draws it. This pane lies over that, and works in the picture's coordinates.

mod drag;
#[cfg_attr(not(feature = "models"), path = "picture/no_models.rs")]
mod models;
mod objects;
mod overlays;
mod snapping;
mod tracking;

use bevy_egui::egui::{
    Color32, CursorIcon, Key, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui,
    Vec2, emath::RectTransform, vec2,
};
use kinomat_format::document::edit::{Edit, Path};

pub(super) use self::objects::convert_keys;
use self::{
    drag::{Drag, Handle},
    models::ModelTask,
    tracking::Tracking,
};
use super::{
    command::Command,
    preview::{PlayerView, VisibleObject, to_egui},
    session::Session,
    widgets,
};
use crate::ui::look;

/// More would only hide the picture, and slow it.
const MOST_OUTLINES: usize = 500;
/// On the screen.
const HANDLE_SIDE: f32 = 8.0;

/// What the pointer does on the picture. The last two start a [`ModelTask`] as they are picked.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Tool {
    #[default]
    Select,
    Track,
    Hotspot,
    Outline,
    Detect,
}

#[derive(Default)]
pub(super) struct Picture {
    pub tool: Tool,
    drag: Option<Drag>,
    tracking: Option<Tracking>,
    model_task: Option<ModelTask>,
}

/// An overlay or an object as it is on screen.
#[derive(Clone)]
struct Thing {
    id: String,
    is_overlay: bool,
    /// `None` for an object that only a track file has.
    path: Option<Path>,
    rect: Rect,
    /// Those of a polygon or a quad that can be edited.
    points: Vec<Pos2>,
    is_resizable: bool,
}

/// The picture in one pass.
struct Canvas<'a> {
    session: &'a Session,
    player: &'a PlayerView,
    painter: Painter,
    to_screen: RectTransform,
}

/// The edits that move the selection, if it is something that moves.
pub(super) fn nudge(session: &Session, step: Vec2) -> Option<Vec<Edit>> {
    match session.selection.list_item()?.0 {
        "overlays" => Some(overlays::moved(session, &session.selection, step)),
        "objects" | "track" => objects::nudged(session, &session.selected("objects")?, step),
        _ => None,
    }
}

impl Picture {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let room = ui.max_rect();
        let Some(player) = &session.player else {
            let text = match session.report.errors.is_empty() {
                true => "Opening…",
                false => "The picture appears once the errors under Problems are corrected.",
            };
            return widgets::placeholder(ui, text);
        };
        let whole = Rect::from_min_size(Pos2::ZERO, player.shown.size.to_array().into());
        let canvas = Canvas {
            session,
            player,
            painter: ui.painter_at(room),
            to_screen: RectTransform::from_to(
                whole,
                to_egui(player.picture) / ui.ctx().zoom_factor(),
            ),
        };
        let response = ui.interact(room, ui.id().with("picture"), Sense::CLICK | Sense::DRAG);
        let selected = canvas.selected();
        canvas.draw_outlines();
        if ui.input(|it| it.key_pressed(Key::Escape)) {
            self.tool = Tool::Select;
            self.drag
                .take()
                .into_iter()
                .for_each(|it| it.cancel(session));
        }
        if matches!(self.tool, Tool::Outline | Tool::Detect) {
            self.model_task = ModelTask::start(session, std::mem::take(&mut self.tool));
        }
        if let Some(task) = &mut self.model_task {
            task.show(ui, &canvas, &response);
            if task.takes_clicks() {
                return;
            }
        }
        if self.drag.is_none() {
            self.point(&canvas, &response, selected.as_ref());
        }
        match &mut self.drag {
            Some(drag) => drag.follow(&canvas, &response),
            None => selected
                .iter()
                .for_each(|it| canvas.draw_selection(it, it.rect, &it.points)),
        }
        if let Some(drag) = self.drag.take_if(|_| !response.dragged()) {
            self.finish(drag, &canvas);
        }
        self.show_status(ui, &canvas, selected.is_some());
    }

    /// Answers a pointer that is not dragging yet.
    fn point(&mut self, canvas: &Canvas, response: &Response, selected: Option<&Thing>) {
        let (session, context) = (canvas.session, &response.ctx);
        let pressed_at = context
            .input(|it| it.pointer.press_origin())
            .filter(|_| response.drag_started());
        let Some(at) = pressed_at
            .or(response.interact_pointer_pos())
            .or(response.hover_pos())
        else {
            return;
        };
        let point = canvas.to_screen.inverse() * at;
        if self.tool != Tool::Select {
            context.set_cursor_icon(CursorIcon::Crosshair);
            self.drag = response
                .drag_started()
                .then(|| Drag::new_box(session, point));
            return;
        }
        let handle = selected.and_then(|it| Some((it.clone(), canvas.handle_at(it, at)?)));
        // What is selected is dragged even from under something else, but a click picks the top one.
        let held =
            selected.filter(|it| !response.clicked() && it.rect.contains(point) && !it.is_overlay);
        let top = canvas
            .thing_at(point)
            .filter(|it| it.is_overlay || held.is_none());
        let pointed = handle.or_else(|| Some((top.or(held.cloned())?, Handle::Whole)));
        let Some((thing, handle)) = pointed else {
            if response.clicked() {
                session.order(Command::Select(Path::ROOT));
            }
            return;
        };
        context.set_cursor_icon(handle.cursor());
        if selected.is_none_or(|it| it.id != thing.id) {
            let rect = canvas.to_screen.transform_rect(thing.rect);
            canvas
                .painter
                .rect_stroke(rect, 0.0, (1.0, look::BRIGHT), StrokeKind::Outside);
            look::tag(&canvas.painter, rect.min, &thing.id, look::TEXT);
        }
        if response.clicked() || response.drag_started() {
            session.order(
                thing
                    .path
                    .clone()
                    .map_or(Command::SelectImported(thing.id.clone()), Command::Select),
            );
        }
        match handle {
            _ if response.drag_started() => self.drag = Drag::of(canvas, thing, handle, point),
            Handle::Point(index) if response.secondary_clicked() => {
                objects::remove_point(session, &thing, index)
            }
            Handle::Edge(index) if response.clicked() => objects::add_point(session, &thing, index),
            _ => {}
        }
    }

    fn finish(&mut self, drag: Drag, canvas: &Canvas) {
        let session = canvas.session;
        let Some(rect) = drag.finish(canvas) else {
            return;
        };
        match std::mem::take(&mut self.tool) {
            Tool::Track => self.tracking = Tracking::of_new_object(session, rect),
            Tool::Hotspot => session.order(objects::hotspot(session, rect)),
            Tool::Select | Tool::Outline | Tool::Detect => {}
        }
    }

    pub fn is_tracking(&self) -> bool {
        self.tracking.is_some() || self.model_task.as_ref().is_some_and(ModelTask::is_working)
    }

    pub fn track_on(&mut self, session: &Session) {
        self.tracking = Tracking::onwards(session);
    }

    pub fn follow_tracking(&mut self, session: &Session) {
        self.tracking.take_if(|it| it.deliver(session));
        self.model_task.take_if(|it| it.follow(session));
    }

    /// One line over the bottom of the picture, on what is going on or can be done.
    fn show_status(&mut self, ui: &mut Ui, canvas: &Canvas, has_selection: bool) {
        if self.tracking.is_some() {
            self.tracking.take_if(|it| it.show(ui, canvas));
            return;
        }
        let session = canvas.session;
        let (text, color) = match self.tool {
            Tool::Track => (
                "Draw a box around the thing to follow, on a frame that shows all of it.",
                look::ACCENT,
            ),
            Tool::Hotspot => ("Draw a box where the viewer is to click.", look::ACCENT),
            _ if canvas.player.is_outdated => (
                "This is the last version without errors. See Problems.",
                look::RED,
            ),
            _ if let Some(hint) = self.drag.as_ref().and_then(Drag::hint) => (hint, look::TEXT),
            _ if session.index.rows.is_empty() && !has_selection && self.model_task.is_none() => (
                "Find a moment on the timeline, then add something from the left.",
                look::TEXT,
            ),
            _ => return,
        };
        look::tag(
            &canvas.painter,
            canvas.painter.clip_rect().left_bottom() + vec2(11.0, -10.0),
            text,
            color,
        );
        widgets::named(
            ui.interact(Rect::ZERO, ui.id().with("status"), Sense::hover()),
            text,
        );
    }
}

impl Canvas<'_> {
    fn overlays(&self) -> impl DoubleEndedIterator<Item = (&str, Rect)> {
        self.player
            .shown
            .overlays
            .iter()
            .map(|it| (&*it.id, to_egui(it.rect)))
    }

    fn selected(&self) -> Option<Thing> {
        if let Some(id) = self.session.selected_id("overlays") {
            let (_, rect) = self.overlays().find(|it| it.0 == id)?;
            return overlays::thing(self.session, &id, rect);
        }
        let id = self.session.selected_id("objects")?;
        Some(objects::thing(
            self.session,
            self.player.objects.iter().find(|it| it.id == id)?,
        ))
    }

    fn thing_at(&self, point: Pos2) -> Option<Thing> {
        let overlay = self.overlays().rev().filter(|it| it.1.contains(point));
        let overlay = overlay
            .filter_map(|(id, rect)| overlays::thing(self.session, id, rect))
            .next();
        overlay.or_else(|| Some(objects::thing(self.session, self.object_at(point)?)))
    }

    /// The smallest, since a small one could not be reached within a large one otherwise.
    fn object_at(&self, point: Pos2) -> Option<&VisibleObject> {
        let around = self
            .player
            .objects
            .iter()
            .filter(|it| it.bounds.contains(point));
        around.min_by(|a, b| a.bounds.area().total_cmp(&b.bounds.area()))
    }

    /// Each handle of a thing, and where it is on the screen.
    fn handles(&self, thing: &Thing, rect: Rect, points: &[Pos2]) -> Vec<(Handle, Pos2)> {
        let rect = self.to_screen.transform_rect(rect);
        let mut handles = Vec::new();
        for (index, &point) in points.iter().enumerate() {
            let (here, next) = (
                self.to_screen * point,
                self.to_screen * points[(index + 1) % points.len()],
            );
            handles.push((Handle::Point(index), here));
            if objects::is_polygon(self.session, thing) && here.distance(next) > 4.0 * HANDLE_SIDE {
                handles.push((Handle::Edge(index), here.lerp(next, 0.5)));
            }
        }
        if points.is_empty() && thing.is_resizable {
            let sides =
                (-1..=1_i8).flat_map(|y| (-1..=1_i8).map(move |x| vec2(x.into(), y.into())));
            // On a small thing, the handles between the corners would leave nowhere to hold it.
            let has_room = |it: &Vec2| {
                it.x * it.y != 0.0
                    || *it != Vec2::ZERO && rect.size().min_elem() > 5.0 * HANDLE_SIDE
            };
            let place = |it: Vec2| rect.center() + it * (rect.size() / 2.0 + Vec2::splat(2.0));
            handles.extend(
                sides
                    .filter(has_room)
                    .map(|it| (Handle::Side(it), place(it))),
            );
        }
        handles
    }

    fn handle_at(&self, thing: &Thing, at: Pos2) -> Option<Handle> {
        let mut handles = self.handles(thing, thing.rect, &thing.points).into_iter();
        Some(handles.find(|it| it.1.distance(at) <= HANDLE_SIDE)?.0)
    }

    fn draw_outlines(&self) {
        for object in self.player.objects.iter().take(MOST_OUTLINES) {
            self.draw_shape(
                object.bounds,
                &object.corners,
                Stroke::new(1.5, look::GREEN),
            );
        }
    }

    fn draw_shape(&self, rect: Rect, points: &[Pos2], stroke: Stroke) {
        self.painter.add(match points {
            [] => Shape::rect_stroke(
                self.to_screen.transform_rect(rect),
                0.0,
                stroke,
                StrokeKind::Middle,
            ),
            _ => Shape::closed_line(
                points.iter().map(|&it| self.to_screen * it).collect(),
                stroke,
            ),
        });
    }

    fn draw_selection(&self, thing: &Thing, rect: Rect, points: &[Pos2]) {
        self.draw_shape(rect, points, Stroke::new(2.0, look::ACCENT));
        for (handle, at) in self.handles(thing, rect, points) {
            let edge = Stroke::new(1.0, Color32::BLACK);
            self.painter.add(match handle {
                Handle::Edge(_) => Shape::circle_filled(at, HANDLE_SIDE * 0.4, look::ACCENT),
                _ => {
                    let square = Rect::from_center_size(at, Vec2::splat(HANDLE_SIDE));
                    self.painter.rect_filled(square, 1.0, look::BRIGHT);
                    Shape::rect_stroke(square, 1.0, edge, StrokeKind::Inside)
                }
            });
        }
    }
}
