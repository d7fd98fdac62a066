//! A drag on the picture. The file is only changed at its end, so that a large project keeps pace.

use bevy_egui::egui::{CursorIcon, Pos2, Rect, Response, Stroke, Vec2};
use kinomat_format::document::Action;

use super::{Canvas, Thing, objects, overlays, snapping::Guides};
use crate::{
    editor::{command::Command, session::Session},
    ui::look,
};

/// On the screen. A box that is any less is a click that slipped.
const SMALLEST_SIDE: f32 = 8.0;

/// The part of a thing by which it is held.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handle {
    Whole,
    /// A side or a corner, as -1, 0 or 1 across and down.
    Side(Vec2),
    Point(usize),
    /// The middle of the edge after a point, which becomes another point.
    Edge(usize),
}

impl Handle {
    pub fn cursor(self) -> CursorIcon {
        match self {
            Self::Whole => CursorIcon::Move,
            Self::Side(side) if side.y == 0.0 => CursorIcon::ResizeHorizontal,
            Self::Side(side) if side.x == 0.0 => CursorIcon::ResizeVertical,
            Self::Side(side) if side.x == side.y => CursorIcon::ResizeNwSe,
            Self::Side(_) => CursorIcon::ResizeNeSw,
            Self::Point(_) | Self::Edge(_) => CursorIcon::Crosshair,
        }
    }
}

pub(super) struct Drag {
    /// As it was at the press. `None` while a new box is drawn.
    thing: Option<Thing>,
    handle: Handle,
    from: Pos2,
    rect: Rect,
    points: Vec<Pos2>,
    guides: Guides,
    /// The object that an overlay would be bound to, and where in that it is, from 0 to 1.
    binding: Option<(String, Pos2)>,
}

impl Drag {
    pub fn new_box(session: &Session, from: Pos2) -> Self {
        session.order(Command::Act(Action::Pause));
        Self {
            thing: None,
            handle: Handle::Whole,
            from,
            rect: Rect::from_pos(from),
            points: Vec::new(),
            guides: Guides::default(),
            binding: None,
        }
    }

    pub fn of(canvas: &Canvas, mut thing: Thing, mut handle: Handle, from: Pos2) -> Option<Self> {
        if !thing.is_overlay && !thing.is_resizable {
            let message = format!(
                "The shape of `{}` is a mesh or comes from a track file, and is not edited here.",
                thing.id
            );
            canvas.session.order(Command::Warn(message));
            return None;
        }
        if let Handle::Edge(index) = handle {
            objects::split_edge(&mut thing.points, index);
            handle = Handle::Point(index + 1);
        }
        // An object is placed by what is in the picture, not by its neighbours.
        let others = canvas
            .overlays()
            .filter(|it| it.0 != thing.id)
            .map(|it| it.1);
        let whole = *canvas.to_screen.from();
        let rects = [whole, whole.shrink(canvas.player.shown.margin)]
            .into_iter()
            .chain(others);
        let guides = thing.is_overlay.then(|| Guides::of(rects));
        Some(Self {
            handle,
            rect: thing.rect,
            points: thing.points.clone(),
            guides: guides.unwrap_or_default(),
            thing: Some(thing),
            ..Self::new_box(canvas.session, from)
        })
    }

    pub fn follow(&mut self, canvas: &Canvas, response: &Response) {
        let Some(at) = response.interact_pointer_pos() else {
            return;
        };
        let (to, whole) = (canvas.to_screen.inverse() * at, *canvas.to_screen.from());
        let Some(thing) = self.thing.clone() else {
            self.rect = Rect::from_two_pos(self.from, to).intersect(whole);
            return canvas.draw_shape(self.rect, &[], Stroke::new(2.0, look::ACCENT));
        };
        let (is_free, before) = (response.ctx.input(|it| it.modifiers.command), self.rect);
        response.ctx.set_cursor_icon(self.handle.cursor());
        self.reshape(&thing, to - self.from, canvas, is_free);
        canvas.draw_selection(&thing, self.rect, &self.points);
        if !thing.is_overlay {
            return;
        }
        if self.rect != before {
            self.show_live(&thing.id, canvas.session);
        }
        // An overlay that lay on an object to begin with is only being moved about on it.
        let target = canvas
            .object_at(to)
            .filter(|it| !it.bounds.contains(self.from));
        let target = target.filter(|_| self.handle == Handle::Whole && !is_free);
        self.binding = target.map(|it| {
            (
                it.id.clone(),
                ((to - it.bounds.min) / it.bounds.size()).to_pos2(),
            )
        });
        if let Some(object) = target {
            canvas.draw_shape(object.bounds, &object.corners, Stroke::new(3.0, look::BLUE));
            look::tag(
                &canvas.painter,
                canvas.to_screen * object.bounds.min,
                &format!("Bind to {}", object.id),
                look::BLUE,
            );
        }
    }

    fn reshape(&mut self, thing: &Thing, shift: Vec2, canvas: &Canvas, is_free: bool) {
        let (whole, least) = (
            *canvas.to_screen.from(),
            SMALLEST_SIDE / canvas.to_screen.scale().x,
        );
        let mut rect = thing.rect;
        for axis in 0..2 {
            let snapped = |edges: &[f32]| match is_free {
                true => shift[axis],
                false => self.guides.snap(canvas, axis, edges, shift[axis]),
            };
            let (min, max) = (rect.min[axis], rect.max[axis]);
            match self.handle {
                Handle::Whole => {
                    let mut shift = snapped(&[min, min.midpoint(max), max]);
                    if thing.is_overlay {
                        shift = shift.min(whole.max[axis] - max).max(whole.min[axis] - min);
                    }
                    (rect.min[axis], rect.max[axis]) = (min + shift, max + shift);
                }
                Handle::Side(side) if side[axis] < 0.0 => {
                    rect.min[axis] = (min + snapped(&[min])).min(max - least)
                }
                Handle::Side(side) if side[axis] > 0.0 => {
                    rect.max[axis] = (max + snapped(&[max])).max(min + least)
                }
                _ => {}
            }
        }
        self.rect = rect;
        for (index, (point, &old)) in self.points.iter_mut().zip(&thing.points).enumerate() {
            if [Handle::Whole, Handle::Point(index)].contains(&self.handle) {
                *point = old + shift;
            }
        }
    }

    /// What the modifier keys would do to it.
    pub fn hint(&self) -> Option<&'static str> {
        match self.thing.as_ref()? {
            thing if thing.is_overlay => Some("Hold Ctrl to keep it from snapping and binding."),
            thing if !thing.points.is_empty() => {
                Some("Hold Shift to change the shape on every frame.")
            }
            _ => None,
        }
    }

    /// Has the player draw an overlay where it is being held.
    fn show_live(&self, id: &str, session: &Session) {
        let (corner, size) = (self.rect.min, self.rect.size());
        session.order(Command::Act(Action::MoveOverlay(
            id.into(),
            corner.x.into(),
            corner.y.into(),
        )));
        if self.handle != Handle::Whole {
            session.order(Command::Act(Action::ResizeOverlay(
                id.into(),
                size.x.into(),
                size.y.into(),
            )));
        }
    }

    pub fn cancel(self, session: &Session) {
        if let Some(overlay) = self.thing.filter(|it| it.is_overlay) {
            session.order(Command::Act(Action::ResetOverlay(overlay.id)));
        }
    }

    /// Changes the file. Returns a new box, if it was one that was drawn.
    pub fn finish(self, canvas: &Canvas) -> Option<Rect> {
        let session = canvas.session;
        let Some(thing) = &self.thing else {
            let size = canvas.to_screen.transform_rect(self.rect).size();
            return (size.min_elem() >= SMALLEST_SIDE).then_some(self.rect);
        };
        let path = thing.path.as_ref()?;
        let is_throughout =
            canvas.painter.ctx().input(|it| it.modifiers.shift) && !self.points.is_empty();
        session.edit(match (&self.binding, self.handle) {
            _ if is_throughout => vec![objects::reshaped_throughout(
                session.get(path)?,
                thing.rect,
                &self.points,
            )],
            _ if !thing.is_overlay => objects::reshaped(session, path, self.rect, &self.points),
            (Some((object, at)), _) => overlays::bound(session, path, object, *at),
            (None, Handle::Whole) => overlays::dropped(session, path, thing.rect, self.rect),
            (None, _) => overlays::resized(session, path, self.rect),
        });
        None
    }
}
