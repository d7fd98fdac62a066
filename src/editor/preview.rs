//! Keeps a player and the checker up to date with the text, and reads what they make of it.

use std::{sync::Arc, time::Instant};

use bevy::prelude::*;
use bevy_egui::egui::{self, Pos2};
use kinomat_engine::{
    backend::{Job, Platform, WaitPolicy},
    load::CheckReport,
    playback::{EditedFile, Source},
    runtime::{Lane, LaneKind, LanesVersion, RuleContext, ShownProject, check_text},
};
use kinomat_format::document::edit::{Path, PluginForms, TrackCache};
use kinomat_native::start_job;

use super::session::Session;
use crate::{
    Action, HostRestrictions, InteractionDisabled, MediaTime, PictureArea, Playback,
    PlayerControls, Restrictions, Status, TrackedObject, Trigger, UrlPolicy, VideoPlayer,
};

/// The player as it last had a picture.
pub(super) struct PlayerView {
    pub shown: ShownProject,
    /// The picture on the screen, in logical pixels.
    pub picture: Rect,
    pub time: MediaTime,
    pub frame: u64,
    pub is_playing: bool,
    /// Whether it shows an older version, since the newest has errors.
    pub is_outdated: bool,
    /// Those that are visible, from the bottom up.
    pub objects: Vec<VisibleObject>,
    pub timeline: Lanes,
}

/// In the picture's coordinates.
pub(super) struct VisibleObject {
    pub id: String,
    pub bounds: egui::Rect,
    /// None for a mesh.
    pub corners: Vec<Pos2>,
}

/// What changes only when the project or the video on screen does.
#[derive(Default)]
pub(super) struct Lanes {
    version: LanesVersion,
    /// Those of overlays, and then of objects.
    pub lanes: Vec<Lane>,
    /// The ids that only track files have.
    pub imported_objects: Vec<String>,
}

#[derive(Default)]
pub(super) struct Preview {
    player: Option<Entity>,
    /// The revision that the player was last given, and whether it was to run as for a viewer.
    given: Option<(u64, bool)>,
    tracks: TrackCache,
    is_loading: bool,
    is_seeking: bool,
    checked: Option<u64>,
    checking: Option<Job<(CheckReport, PluginForms)>>,
    /// The selection for which something was shown that otherwise is not, and what hides it again.
    forced: Option<(Path, Option<Action>)>,
    /// What is to be done once the player has the newest version.
    pub then: Vec<Action>,
    /// When the oldest edit was made that the player has yet to show.
    pub edited_at: Option<Instant>,
}

pub(super) fn to_egui(rect: Rect) -> egui::Rect {
    egui::Rect::from_min_max(rect.min.to_array().into(), rect.max.to_array().into())
}

impl PlayerView {
    /// The start of the first frame at or after a time.
    pub fn frame_from(&self, time: MediaTime) -> MediaTime {
        self.shown
            .media
            .snap(time.max(MediaTime::ZERO), WaitPolicy::Brief)
    }
}

impl Preview {
    pub fn context<'w>(&self, world: &'w mut World) -> Option<RuleContext<'w>> {
        RuleContext::of(world, self.player?)
    }

    pub fn close(&self, world: &mut World) {
        self.player.map(|it| world.despawn(it));
    }

    /// Whether the player shows the newest text.
    pub fn is_current(&self, session: &Session) -> bool {
        !self.is_loading
            && self.given == Some((session.document().revision(), session.is_previewing))
    }

    pub fn is_settled(&self, session: &Session) -> bool {
        self.is_current(session) && !self.is_seeking && self.checking.is_none()
    }

    pub fn read(&mut self, world: &mut World, session: &mut Session) {
        if let Some(outcome) = self
            .checking
            .as_mut()
            .and_then(|it| it.take(false).transpose())
        {
            let (mut report, plugins) = outcome.unwrap_or_default();
            // The story stays on screen while an error keeps it from being worked out.
            report.flow = report.flow.or(session.report.flow.take());
            (session.report, session.plugins, self.checking) = (report, plugins, None);
        }
        let Some((player, playback)) = self
            .player
            .and_then(|it| Some((it, world.get::<Playback>(it)?)))
        else {
            return;
        };
        self.is_seeking = playback.is_seeking();
        self.is_loading =
            playback.status() == Status::Loading || RuleContext::is_reopening(world, player);
        let picture = world
            .get::<PictureArea>(player)
            .map(PictureArea::picture_rect);
        let Some((context, picture)) = self.context(world).zip(picture) else {
            return;
        };
        // A project that has just been spawned has yet to be laid out.
        let Some(shown) = context
            .shown_project()
            .filter(|it| it.size.min_element() > 0.0)
        else {
            return;
        };
        let old = session.player.take().map(|it| it.timeline);
        let kept = old.filter(|it| it.version == context.edition());
        let is_new = kept.is_none();
        let timeline = kept.unwrap_or_else(|| Lanes::of(&context, session));
        let objects = context.outlines().filter_map(|(object, corners)| {
            Some(VisibleObject {
                id: object.id().into(),
                bounds: to_egui(object.rect()?),
                corners: corners.iter().map(|it| it.to_array().into()).collect(),
            })
        });
        let playback = context.playback();
        session.player = Some(PlayerView {
            shown,
            picture,
            time: playback.time(),
            frame: playback.frame(),
            is_playing: playback.status() == Status::Playing,
            is_outdated: playback.reload_error().is_some(),
            objects: objects.collect(),
            timeline,
        });
        if is_new {
            session.add_imported_ids();
            self.forced = None;
        }
    }

    /// One version is loaded and one checked at a time, so typing never piles work up.
    pub fn write(&mut self, world: &mut World, session: &Session) {
        let (document, location) = (session.document(), session.file.location());
        // The checker waits for the player, which it would otherwise slow.
        if self.is_current(session)
            && self.checking.is_none()
            && self.checked.replace(document.revision()) != Some(document.revision())
        {
            let (backend, text) = (
                world.resource::<Platform>().clone(),
                document.text().to_owned(),
            );
            let check = move || {
                (
                    check_text(backend, &location, &text),
                    PluginForms::beside(&location),
                )
            };
            self.checking = Some(start_job(check));
        }
        if !self.is_current(session) {
            if !self.is_loading {
                self.load(world, session);
            }
        } else if let Some(mut context) =
            RuleContext::of(world, self.player.unwrap_or(Entity::PLACEHOLDER))
        {
            self.then.drain(..).for_each(|it| context.send(it));
            if !session.is_previewing && !self.is_seeking {
                self.show_selection(&mut context, session);
            }
        }
    }

    fn load(&mut self, world: &mut World, session: &Session) {
        let file = Arc::new(EditedFile {
            path: session.file.path.clone(),
            contents: self.tracks.split(session.document()),
            is_inert: !session.is_previewing,
        });
        let player = *self
            .player
            .get_or_insert_with(|| world.spawn(Node::default()).id());
        if RuleContext::of(world, player).is_some() {
            RuleContext::show_edited(world, player, file);
        } else {
            let mut settings = VideoPlayer::of(Source::Edited(file)).paused();
            (settings.urls, settings.plays_ads) = (UrlPolicy::Open, false);
            world.entity_mut(player).insert(settings);
        }
        let mode = self
            .given
            .replace((session.document().revision(), session.is_previewing));
        self.is_loading = true;
        if mode.map(|it| it.1) == Some(session.is_previewing) {
            return;
        }
        let mut player = world.entity_mut(player);
        if session.is_previewing {
            player.remove::<InteractionDisabled>();
            player.insert((PlayerControls::default(), HostRestrictions::default()));
        } else {
            // A question would pause the video.
            let restrictions = HostRestrictions(Restrictions::default().blocking("Pause"));
            player
                .remove::<PlayerControls>()
                .insert((InteractionDisabled, restrictions));
        }
    }

    /// Shows what is selected even if a viewer would first have to do something to see it.
    fn show_selection(&mut self, context: &mut RuleContext, session: &Session) {
        if self
            .forced
            .as_ref()
            .is_some_and(|it| it.0 == session.selection)
        {
            return;
        }
        let part = session.get(&session.selection);
        let has = |field| part.is_some_and(|it| it.field(field).is_some());
        let list = session.selection.list_item().map_or("", |it| it.0);
        let id = session.selected_id(list).unwrap_or_default();
        let is_meant = |it: &&TrackedObject| {
            if list == "groups" {
                it.groups().contains(&id)
            } else {
                it.id() == id
            }
        };
        let visible = context
            .outlines()
            .map(|it| it.0)
            .find(is_meant)
            .map(|it| it.id().to_owned());
        let (show, hide) = match list {
            "overlays" if has("when") || has("hidden") => {
                Some((Action::ShowOverlay(id.clone()), Action::ResetOverlay(id)))
            }
            "objects" | "groups" if has("click") || has("hover") => {
                let trigger = if has("click") {
                    Trigger::Click
                } else {
                    Trigger::Hover
                };
                visible.map(|it| (Action::ShowDisplay(it, trigger), Action::HideDisplay))
            }
            "dialogs" => Some((Action::ShowDialog(id), Action::CloseDialog(default()))),
            _ => None,
        }
        .unzip();
        let old = self.forced.replace((session.selection.clone(), hide));
        old.and_then(|it| it.1)
            .into_iter()
            .chain(show)
            .for_each(|it| context.send(it));
    }

    /// Lays the player's node under a rect of egui's screen.
    pub fn place(&self, world: &mut World, context: &egui::Context, rect: egui::Rect) {
        let rect = rect * context.zoom_factor();
        if let Some(mut node) = self.player.and_then(|it| world.get_mut::<Node>(it)) {
            node.set_if_neq(Node {
                position_type: PositionType::Absolute,
                left: px(rect.left()),
                top: px(rect.top()),
                width: px(rect.width().max(1.0)),
                height: px(rect.height().max(1.0)),
                ..default()
            });
        }
    }
}

impl Lanes {
    fn of(context: &RuleContext, session: &Session) -> Self {
        let mut lanes = context.lanes();
        lanes.retain(|it| it.kind != LaneKind::Scene);
        let has_files = |owner: &Path| session.get(&owner.field("tracks")).is_some();
        let scenes = session
            .index
            .rows
            .iter()
            .filter(|it| it.depth == 0)
            .map(|it| &it.path);
        let may_import = has_files(&Path::ROOT) || scenes.into_iter().any(has_files);
        let imported = context
            .object_ids()
            .filter(|it| may_import && !session.index.objects.contains_key(*it));
        Self {
            version: context.edition(),
            lanes,
            imported_objects: imported.map(Into::into).collect(),
        }
    }
}
