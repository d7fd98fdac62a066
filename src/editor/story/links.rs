//! Turns a drag from one node of the story to another into an ending or an option.

use bevy_egui::egui::{Area, Context, Frame, Key, Order, Pos2};
use kinomat_engine::load::Stop;
use kinomat_format::{
    document::edit::{Edit, Path, operations, quoted},
    time::MediaTime,
};

use crate::editor::{command::Command, session::Session};

/// How long before its scene's end a new choice appears.
const TIME_TO_CHOOSE: MediaTime = MediaTime::from_millis(2000);

pub(super) struct NewLink {
    pub from: Stop,
    pub to: Stop,
    /// Where it was dropped.
    pub at: Pos2,
}

impl NewLink {
    /// Makes the link, once the author has said which kind it is. Returns whether that is settled.
    pub fn ask(&self, context: &Context, session: &Session) -> bool {
        let id_of = |scene| {
            Some(quoted(
                &session.get(&Path::of_scene(Some(scene)))?.string_in("id")?,
            ))
        };
        let ending = |scene, ron| {
            let scene = Path::of_scene(Some(scene));
            Command::Add(vec![Edit::Set(scene.field("then"), ron)], scene)
        };
        let (from, to, id) = match (self.from, self.to) {
            (Stop::Scene(from), Stop::Scene(to)) => (from, to, id_of(to).unwrap_or_default()),
            (Stop::Scene(from), Stop::End) => {
                session.order(ending(from, "End".into()));
                return true;
            }
            (Stop::Start, Stop::Scene(to)) => {
                session.edit(id_of(to).map(|it| Edit::Set(Path::ROOT.field("first_scene"), it)));
                return true;
            }
            _ => return true,
        };
        let area = Area::new("new link".into())
            .order(Order::Foreground)
            .fixed_pos(self.at)
            .fade_in(false);
        let shown = area.show(context, |ui| {
            let buttons = Frame::menu(ui.style()).show(ui, |ui| {
                ["Offer it as an option", "Go there at the end"]
                    .map(|it| ui.selectable_label(false, it).clicked())
            });
            buttons.inner
        });
        match shown.inner {
            [true, _] => {
                let time = session
                    .player
                    .as_ref()
                    .and_then(|it| it.shown.scenes.get(from));
                let appears = time.map(|it| (it.time.end - TIME_TO_CHOOSE).max(it.time.start));
                let option = operations::add_option(
                    session.document(),
                    from,
                    to,
                    appears.unwrap_or_default(),
                );
                option.into_iter().for_each(|it| session.order(it));
            }
            [_, true] if from == to => session.order(ending(from, "Loop()".into())),
            [_, true] => session.order(ending(from, format!("GoTo({id})"))),
            _ => {
                let is_dismissed = context.input(|it| it.key_pressed(Key::Escape));
                return is_dismissed || shown.response.clicked_elsewhere();
            }
        }
        true
    }
}
