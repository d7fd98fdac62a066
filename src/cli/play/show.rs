//! Follows the player in the window, until it is time to leave.

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
    time::Instant,
};

use bevy::{
    prelude::*,
    window::{CursorIcon, SystemCursorIcon},
};
use kinomat_engine::{layout::Screen, load::ItemMetadata, runtime::RuleContext};
use serde_json::json;

use super::pace::Pace;
use crate::{
    Action, MediaKind, Playlist, Status,
    cli::{
        Outcome,
        output::{refuse_overwrite, write_file},
        session::Session,
    },
    render::ControlsArea,
};

#[derive(Resource)]
pub(super) struct Show {
    pub session: Session,
    pub exits_at_end: bool,
    pub starts_paused: bool,
    /// Whether somebody is there to read an error and to try again.
    pub is_attended: bool,
    pub stats: Option<PathBuf>,
    pub launched: Instant,
    pub first_frame: Option<Instant>,
    /// Shown and dropped: by the players that have been replaced, and by the one that is there.
    pub frames: [[u64; 2]; 2],
    pub outcome: Arc<OnceLock<Outcome>>,
}

pub(super) fn follow(world: &mut World) {
    world.resource_scope(|world, mut show: Mut<Show>| {
        let goes_on = show.follow(world);
        let is_closing = !world.resource::<Messages<AppExit>>().is_empty();
        if (is_closing || !matches!(goes_on, Ok(true))) && show.outcome.get().is_none() {
            let outcome = goes_on.and_then(|_| show.finish(world));
            drop(show.outcome.set(outcome));
            world.write_message(AppExit::Success);
        }
    });
}

impl Show {
    /// Returns whether the show goes on.
    fn follow(&mut self, world: &mut World) -> Outcome<bool> {
        crate::cli::feed::follow(world, &mut self.session);
        self.session.follow(world)?;
        self.dress_window(world);
        if self
            .session
            .events
            .iter()
            .any(|it| it.name == "player:ready")
        {
            self.suit_kind(world);
        }
        let playback = self.session.playback(world);
        let (status, frames) = (
            playback.status(),
            [playback.frames_shown(), playback.frames_dropped()],
        );
        if frames[0] < self.frames[1][0] {
            self.frames[0] = self.all_frames();
        }
        self.frames[1] = frames;
        if frames[0] > 0 {
            self.first_frame.get_or_insert_with(Instant::now);
        }
        // What was wrong on the command line is said there; what goes wrong later, in the window.
        self.session.outlasts_failure |= self.is_attended && status != Status::Loading;
        let has_steps = self.session.viewer.as_ref().is_some_and(|it| !it.is_done());
        world.resource_mut::<Pace>().is_driven = has_steps;
        let is_over =
            status == Status::Ended && !has_steps || status == Status::Empty && frames[0] > 0;
        Ok(!(self.exits_at_end && is_over))
    }

    fn all_frames(&self) -> [u64; 2] {
        [0, 1].map(|kind| self.frames[0][kind] + self.frames[1][kind])
    }

    fn suit_kind(&self, world: &mut World) {
        /// Both black and white lines show against it.
        const BEHIND_IMAGES: Color = Color::srgb(0.36, 0.36, 0.39);

        let (player, playback) = (self.session.player, self.session.playback(world));
        let format = playback.media.as_ref().map(|it| &*it.info().container);
        let is_alone = world
            .get::<Playlist>(player)
            .is_some_and(|it| it.len() == 1);
        let kind = playback.kind();
        let action = match (kind, format) {
            (Some(MediaKind::Document), _) if self.exits_at_end && !self.starts_paused => {
                Some(Action::Play)
            }
            (Some(MediaKind::Video), Some("gif" | "apng" | "webp" | "avif" | "heif"))
                if is_alone && !self.exits_at_end =>
            {
                Some(Action::SetLoop(true))
            }
            _ => None,
        };
        world.resource_mut::<ClearColor>().0 = match kind {
            Some(MediaKind::Image) => BEHIND_IMAGES,
            _ => Color::BLACK,
        };
        action
            .into_iter()
            .for_each(|it| it.apply(world.entity_mut(player)));
    }

    fn dress_window(&self, world: &mut World) {
        let player = self.session.player;
        let title = match world.get::<ItemMetadata>(player).map_or("", |it| &it.title) {
            "" => "Kinomat".into(),
            title => format!("{title} - Kinomat"),
        };
        let is_editing = RuleContext::of(world, player)
            .is_some_and(|mut runtime| runtime.is_editing())
            || world
                .get::<ControlsArea>(player)
                .is_some_and(|it| it.has_keys);
        let invites_click = world
            .get::<Screen>(player)
            .is_some_and(|it| it.invites_click);
        let cursor = CursorIcon::from(if invites_click {
            SystemCursorIcon::Pointer
        } else {
            SystemCursorIcon::Default
        });
        let mut windows = world.query::<(Entity, &mut Window, Option<&CursorIcon>)>();
        let Ok((entity, mut window, shown)) = windows.single_mut(world) else {
            return;
        };
        if window.title != title || window.ime_enabled != is_editing {
            (window.title, window.ime_enabled) = (title, is_editing);
        }
        if shown != Some(&cursor) {
            world.entity_mut(entity).insert(cursor);
        }
    }

    fn finish(&mut self, world: &mut World) -> Outcome {
        self.session.finish(world)?;
        let Some(path) = &self.stats else {
            return Ok(());
        };
        refuse_overwrite(path, &self.session.inputs)?;
        let [shown, dropped] = self.all_frames();
        let stats = json!({
            "frames_shown": shown,
            "frames_dropped": dropped,
            "redraws": world.resource::<Pace>().redraws,
            "first_frame_ms": self.first_frame.map(|at| (at - self.launched).as_secs_f64() * 1000.0),
            "seconds": self.first_frame.map_or(0.0, |at| at.elapsed().as_secs_f64()),
        });
        write_file(path, format!("{stats:#}\n").as_bytes())
    }
}
