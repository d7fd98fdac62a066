//! Runs the tracker on a box, and writes what it found into the project.

use bevy::math::Rect as PictureRect;
use bevy_egui::egui::{Align2, Area, Frame, Pos2, ProgressBar, Rect, Stroke, Ui, Vec2, vec2};
use kinomat_format::{
    document::{
        Object,
        edit::{Edit, Node, Path, object_ron, operations, schema::Kind, time_ron},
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
        Self::start(
            session,
            rect,
            Vec2::ONE,
            Goal::NewObject(owning_scene(session)),
        )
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
        if let Some(shape) = &self.shape {
            for key in &mut object.track {
                objects::fill_rect(key, &shape.points, shape.is_quad);
            }
        }
        match &self.goal {
            Goal::NewObject(scene) => add_objects(session, scene.as_deref(), [object])?,
            Goal::KeysOf(id) => {
                shorten_times(&mut object);
                let path = session.index.objects.get(id).ok_or_else(|| gone(id))?;
                let (old, first) = session
                    .key_times(path)
                    .zip(object.track.first())
                    .ok_or_else(|| gone(id))?;
                session.edit(operations::replace_keys_from(
                    session.document(),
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
    pub fn show(&self, ui: &Ui, canvas: &Canvas) -> bool {
        if self.frame == canvas.player.frame {
            canvas.draw_shape(self.rect, &[], Stroke::new(2.0, look::ACCENT));
        }
        bar(ui, |ui| show_progress(ui, "Following", self.job.progress()))
    }
}

/// A row of controls over the bottom of the picture.
pub(super) fn bar<T>(ui: &Ui, row: impl FnOnce(&mut Ui) -> T) -> T {
    let area = Area::new("picture bar".into())
        .fade_in(false)
        .pivot(Align2::CENTER_BOTTOM);
    let area = area.fixed_pos(ui.max_rect().center_bottom() - vec2(0.0, 16.0));
    area.show(ui.ctx(), |ui| {
        Frame::popup(ui.style())
            .show(ui, |ui| ui.horizontal(row).inner)
            .inner
    })
    .inner
}

/// Returns whether the work is to be cancelled.
pub(super) fn show_progress(ui: &mut Ui, doing: &str, done: f32) -> bool {
    ui.label(format!("{doing}… {:2.0}%", done * 100.0));
    ui.add(
        ProgressBar::new(done)
            .desired_width(110.0)
            .desired_height(6.0)
            .fill(look::ACCENT),
    );
    ui.button("Cancel").clicked()
}

/// The id of the scene that a new object belongs to.
pub(super) fn owning_scene(session: &Session) -> Option<String> {
    let scene = session.get(&Path::of_scene(Some(session.owning_scene()?)))?;
    Some(scene.string_in("id")?.into())
}

/// Each gets an id that is made of its label, and the last is selected.
pub(super) fn add_objects(
    session: &Session,
    scene: Option<&str>,
    objects: impl IntoIterator<Item = Object>,
) -> Result<(), String> {
    let mut scenes = session
        .index
        .rows
        .iter()
        .filter(|it| it.depth == 0 && it.path.scene().is_some());
    let find = |id| {
        scenes
            .find(|it| it.title == id)
            .map(|it| it.path.clone())
            .ok_or_else(|| gone(id))
    };
    let owner = scene.map_or(Ok(Path::ROOT), find)?;
    let stated = [owner.field("size"), Path::ROOT.field("size")]
        .iter()
        .find_map(|it| session.get(it)?.read());
    let (list, mut ids) = (owner.field("objects"), session.index.ids.clone());
    let (mut edits, mut last) = (Vec::new(), owner);
    for (index, mut object) in (session.get(&list).map_or(0, Node::count)..).zip(objects) {
        let stem = object
            .label
            .as_deref()
            .unwrap_or("object")
            .replace(' ', "-");
        object.id = ids.claim(Kind::Object, &format!("{stem}-1")).into();
        object.size.take_if(|it| Some(*it) == stated);
        shorten_times(&mut object);
        last = list.index(index);
        edits.push(Edit::Insert(last.clone(), object_ron(&object)));
    }
    session.order(Command::Add(edits, last));
    Ok(())
}

fn shorten_times(object: &mut Object) {
    for key in &mut object.track {
        if let TimeSpec::Time(time) = key.at {
            key.at = time_ron(time).parse().unwrap_or(key.at);
        }
    }
}

fn gone(id: &str) -> String {
    format!("`{id}` is no longer in the project.")
}
