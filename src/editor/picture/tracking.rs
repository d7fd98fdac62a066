//! Runs the tracker on a box, and writes what it found into the project.

use bevy::math::Rect as PictureRect;
use bevy_egui::egui::{Align2, Frame, Pos2, ProgressBar, Rect, Stroke, Ui, UiBuilder, Vec2, vec2};
use kinomat_format::{
    document::edit::{
        Path, object_ron,
        operations::{self, Addition},
        schema::Kind,
        time_ron,
    },
    time::TimeSpec,
};

use super::{Canvas, objects};
use crate::{
    editor::{command::Command, session::Session},
    ui::{Tracked, TrackingJob, TrackingRequest, look},
};

pub(super) struct Tracking {
    job: TrackingJob<Tracked>,
    rect: Rect,
    frame: u64,
    goal: Goal,
    shape: Option<CarriedShape>,
}

/// Things are known by their ids, since the author may go on editing meanwhile.
enum Goal {
    /// With the scene that it belongs to.
    NewObject(Option<String>),
    KeysOf(String),
}

/// A polygon or a quad that is carried along with the box that is followed.
struct CarriedShape {
    /// From 0 to 1 of the box.
    points: Vec<Pos2>,
    is_quad: bool,
}

impl Tracking {
    pub fn of_new_object(session: &Session, rect: Rect) -> Option<Self> {
        let scene = session
            .owning_scene()
            .and_then(|it| session.get(&Path::of_scene(Some(it))));
        let goal = Goal::NewObject(scene.and_then(|it| Some(it.string_in("id")?.into())));
        Self::start(session, rect, Vec2::ONE, goal)
    }

    /// Follows the selected object from where it is on this frame.
    pub fn onwards(session: &Session) -> Option<Self> {
        let (id, path) = session
            .selected_id("objects")
            .zip(session.selected("objects"))?;
        let object = session
            .player
            .as_ref()?
            .objects
            .iter()
            .find(|it| it.id == id);
        let Some(object) = object else {
            session.order(Command::Warn(format!(
                "Go to a frame on which `{id}` is present, and correct its box there."
            )));
            return None;
        };
        let field =
            objects::shape_field(session, &path).filter(|it| matches!(*it, "polygon" | "quad"));
        Some(Self {
            shape: field.map(|it| CarriedShape {
                points: objects::within(object.bounds, &object.corners),
                is_quad: it == "quad",
            }),
            ..Self::start(
                session,
                object.bounds,
                objects::scale_of(session, &path),
                Goal::KeysOf(id),
            )?
        })
    }

    fn start(session: &Session, rect: Rect, scale: Vec2, goal: Goal) -> Option<Self> {
        let (player, scale) = (
            session.player.as_ref()?,
            bevy::math::Vec2::new(scale.x, scale.y),
        );
        let given = PictureRect::new(rect.left(), rect.top(), rect.right(), rect.bottom());
        let request = TrackingRequest {
            media: player.shown.media.clone(),
            frame: player.frame,
            rect: PictureRect::from_corners(given.min * scale, given.max * scale),
            size: player.shown.size * scale,
            is_only_forwards: matches!(goal, Goal::KeysOf(_)),
        };
        Some(Self {
            job: TrackingJob::start(request, Ok),
            rect,
            frame: player.frame,
            goal,
            shape: None,
        })
    }

    /// Returns whether it has ended.
    pub fn deliver(&mut self, session: &Session) -> bool {
        let Some(outcome) = self.job.take() else {
            return false;
        };
        if let Err(message) = outcome.and_then(|it| self.write(it, session)) {
            session.order(Command::Warn(message));
        }
        true
    }

    fn write(
        &self,
        Tracked {
            mut object,
            summary,
        }: Tracked,
        session: &Session,
    ) -> Result<(), String> {
        let (document, gone) = (session.document(), |id: &str| {
            format!("`{id}` is no longer in the project.")
        });
        for key in &mut object.track {
            if let TimeSpec::Time(time) = key.at {
                key.at = time_ron(time).parse().unwrap_or(key.at);
            }
            if let Some(shape) = &self.shape {
                objects::fill_rect(key, &shape.points, shape.is_quad);
            }
        }
        match &self.goal {
            Goal::NewObject(scene) => {
                let mut scenes = session
                    .index
                    .rows
                    .iter()
                    .filter(|it| it.depth == 0 && it.path.scene().is_some());
                let mut find = |id: &String| {
                    scenes
                        .find(|it| it.title == *id)
                        .map(|it| it.path.clone())
                        .ok_or_else(|| gone(id))
                };
                let owner = scene.as_ref().map_or(Ok(Path::ROOT), &mut find)?;
                let stated = [owner.field("size"), Path::ROOT.field("size")]
                    .iter()
                    .find_map(|it| session.get(it)?.read());
                object.size.take_if(|it| Some(*it) == stated);
                object.id = session.index.ids.fresh(Kind::Object, "object-1").into();
                session.order(Addition::of(
                    document.end_of(&owner.field("objects")),
                    object_ron(&object),
                ));
            }
            Goal::KeysOf(id) => {
                let path = session.index.objects.get(id).ok_or_else(|| gone(id))?;
                let (old, first) = session
                    .key_times(path)
                    .zip(object.track.first())
                    .ok_or_else(|| gone(id))?;
                session.edit(operations::replace_keys_from(
                    document,
                    path,
                    &old,
                    session.resolve(first.at),
                    &object.track,
                ));
            }
        }
        session.order(Command::Inform(format!("Followed {summary}.")));
        Ok(())
    }

    /// Returns whether it is to be cancelled.
    pub fn show(&self, ui: &mut Ui, canvas: &Canvas) -> bool {
        if self.frame == canvas.player.frame {
            canvas.draw_shape(self.rect, &[], Stroke::new(2.0, look::ACCENT));
        }
        let place = Align2::CENTER_BOTTOM.align_size_within_rect(vec2(320.0, 52.0), ui.max_rect());
        let mut ui = ui.new_child(UiBuilder::new().max_rect(place));
        let row = |ui: &mut Ui| {
            ui.label(format!("Following… {:2.0}%", self.job.progress() * 100.0));
            ui.add(
                ProgressBar::new(self.job.progress())
                    .desired_width(110.0)
                    .desired_height(6.0)
                    .fill(look::ACCENT),
            );
            ui.button("Cancel").clicked()
        };
        Frame::popup(ui.style())
            .show(&mut ui, |ui| ui.horizontal(row).inner)
            .inner
    }
}
