//! Decides which statements one viewing of one project makes.

use std::sync::{Arc, Weak};

use bevy_ecs::query::QueryData;
use kinomat_format::{
    document::{Value, redacted},
    time::{MediaTime, TimeRanges},
};
use serde_json::json;
use uuid::Uuid;

use super::{
    actor,
    statement::{self, Launch, Statement, Verb, is_iri, part_id, rounded, seconds},
};
use crate::{
    backend::Telemetry,
    load::ItemMetadata,
    parts::{LoadedProject, Marks, Navigation, Preferences, RunningProject},
    playback::{Playback, PlayerClock, Playlist, events::PlayerEvent},
};

/// What statements are made from, besides the events.
#[derive(QueryData)]
pub struct Observed {
    pub playback: &'static Playback,
    project: &'static RunningProject,
    metadata: &'static ItemMetadata,
    playlist: &'static Playlist,
    navigation: &'static Navigation,
    marks: &'static Marks,
    clock: &'static PlayerClock,
    preferences: &'static Preferences,
}

/// It keeps its own copy of how the player stands, since its last statement is made when the
/// project has gone.
#[derive(Default)]
pub struct Session {
    id: String,
    project: Weak<LoadedProject>,
    /// The IRI of the project, which also stands for its main video.
    activity: String,
    title: String,
    started_at: MediaTime,
    elapsed: MediaTime,
    main: Progress,
    /// The name of the video on screen and its progress, unless that is the main video.
    branch: Option<(String, Progress)>,
    is_lesson: bool,
    is_in_ad: bool,
    has_ended: bool,
    is_tracked: bool,
    is_anonymous: bool,
    statements: Vec<Statement>,
}

/// How much of one video has been watched.
#[derive(Default)]
struct Progress {
    time: MediaTime,
    length: MediaTime,
    watched: TimeRanges,
}

impl Session {
    pub fn begin(player: &ObservedItem, launch: &Launch, id: Uuid) -> Self {
        let mut session = Self {
            id: id.to_string(),
            project: Arc::downgrade(&player.project.0),
            activity: activity_id(player, launch),
            title: player.metadata.title.clone(),
            started_at: player.clock.now,
            ..Self::default()
        };
        session.follow(player);
        session.track(session.about_main(Verb::Initialized));
        session
    }

    /// Whether the player's project is the session's own, or a reloaded version of that.
    pub fn continues_with(&mut self, player: &ObservedItem, launch: &Launch) -> bool {
        if !self.is_about(player) && self.activity == activity_id(player, launch) {
            self.project = Arc::downgrade(&player.project.0);
        }
        self.is_about(player)
    }

    fn is_about(&self, player: &ObservedItem) -> bool {
        self.project.as_ptr() == Arc::as_ptr(&player.project.0)
    }

    /// Brings the copy of the player's state up to date.
    pub fn follow(&mut self, player: &ObservedItem) {
        let (playback, loaded) = (player.playback, &player.project.0);
        self.is_tracked = !player.preferences.do_not_track;
        self.is_anonymous = player.preferences.do_not_share_identity;
        self.is_in_ad = playback.ad.is_some();
        if !self.is_about(player) {
            return;
        }
        self.elapsed = player.clock.now - self.started_at;
        self.is_lesson = player.marks.is_lesson(&loaded.project);
        for (name, video) in &playback.videos {
            let is_shown =
                (playback.media.as_ref()).is_some_and(|it| Arc::ptr_eq(it, &video.media));
            let progress = |time| Progress {
                time,
                length: video.media.duration(),
                watched: video.ranges.clone(),
            };
            match (Arc::ptr_eq(&video.media, &loaded.main), is_shown) {
                (true, true) => (self.main, self.branch) = (progress(playback.time), None),
                (true, false) => self.main = progress(self.main.time),
                (false, true) => self.branch = Some((name.clone(), progress(playback.time))),
                (false, false) => {}
            }
        }
        if player.navigation.is_held_at_end(&loaded.project) {
            self.reach_end();
        }
    }

    pub fn hear(&mut self, event: &PlayerEvent) {
        let text = |field: &str| event.data[field].as_str().unwrap_or_default();
        let number = |field: &str| rounded(event.data[field].as_f64().unwrap_or_default());
        let part = |kind, field| part_id(&self.activity, kind, text(field));
        let time = seconds(event.time);
        let statement = match &*event.name {
            "question:answered" => return self.answer(event),
            "lesson:complete" => return self.complete_lesson(&event.data),
            "playback:ended" => return self.reach_end(),
            _ if self.is_in_ad => return,
            "playback:play" => (self.about_shown(Verb::Played)).with_extension("time", time),
            "playback:pause" => {
                (self.shown().added_to(self.about_shown(Verb::Paused))).with_extension("time", time)
            }
            "playback:seeked" => (self.about_shown(Verb::Seeked))
                .with_extension("time-from", number("from"))
                .with_extension("time-to", number("to")),
            "choice:made" if event.data["by_default"] == false => {
                let choice =
                    statement::interaction(&part("choices", "scene"), text("scene"), "choice");
                Statement::new(Verb::Responded, choice).with("response", text("id"))
            }
            "object:click" => {
                let name = Some(text("label")).filter(|it| !it.is_empty());
                let object = statement::hotspot(&part("objects", "id"), name.unwrap_or(text("id")));
                Statement::new(Verb::Interacted, object).with_extension("time", time)
            }
            _ => return,
        };
        self.track(statement);
    }

    pub fn terminate(&mut self) {
        self.track(self.main.added_to(self.about_main(Verb::Terminated)));
    }

    /// The statements that have been made since the last call, ready to be sent.
    pub fn take_statements(&mut self, launch: &Launch, telemetry: &dyn Telemetry) -> Vec<Value> {
        let finish = |statement: Statement| {
            let mut json = statement
                .with_context_extension("session-id", &*self.id)
                .finish(&self.activity, launch.registration.as_deref());
            json["id"] = telemetry.new_id().to_string().into();
            json["timestamp"] = telemetry.timestamp().into();
            json["actor"] = match self.is_anonymous {
                true => actor::anonymous(&launch.home_page, &self.id),
                false => launch.actor.clone(),
            };
            json
        };
        self.statements.drain(..).map(finish).collect()
    }

    /// Makes a statement that is not a mark, unless the viewer does not want to be tracked.
    fn track(&mut self, statement: Statement) {
        if self.is_tracked {
            self.statements.push(statement);
        }
    }

    fn answer(&mut self, PlayerEvent { data, .. }: &PlayerEvent) {
        let text = |field: &str| data[field].as_str().unwrap_or_default();
        let id = part_id(&self.activity, "questions", text("id"));
        // Results hold the text of the answers, whatever the kind of question.
        let question = statement::interaction(&id, text("question"), "fill-in");
        let given = data["given"].as_array().into_iter().flatten();
        let response = Vec::from_iter(given.filter_map(Value::as_str)).join("[,]");
        let statement = Statement::new(Verb::Answered, question)
            .with("response", response)
            .with("success", data["correct"].clone())
            .with("score", json!({"raw": data["points"]}));
        self.statements.push(statement);
    }

    fn complete_lesson(&mut self, data: &Value) {
        let number = |field: &str| data[field].as_f64().unwrap_or_default();
        let (points, max_points) = (number("points"), number("max_points"));
        let mut score = json!({"scaled": number("score")});
        // A store refuses a range that is empty, or that does not hold the points.
        if max_points > 0.0 && (0.0..=max_points).contains(&points) {
            score = json!({"scaled": number("score"), "raw": points, "min": 0, "max": max_points});
        }
        self.statements
            .push(self.completed().with("score", score.clone()));
        if let Some(has_passed) = data["passed"].as_bool() {
            let verb = if has_passed {
                Verb::Passed
            } else {
                Verb::Failed
            };
            let statement = Statement::new(verb, self.main_video())
                .with("success", has_passed)
                .with("score", score)
                .with("duration", statement::duration(self.elapsed));
            self.statements.push(statement);
        }
    }

    /// A film without questions is completed at its end, once.
    fn reach_end(&mut self) {
        if !self.is_lesson && !std::mem::replace(&mut self.has_ended, true) {
            self.statements.push(self.completed());
        }
    }

    /// It counts as a mark, but what was watched does not.
    fn completed(&self) -> Statement {
        let statement = match self.is_tracked {
            true => self.main.added_to(self.about_main(Verb::Completed)),
            false => Statement::new(Verb::Completed, self.main_video()),
        };
        (statement.with("completion", true)).with("duration", statement::duration(self.elapsed))
    }

    fn main_video(&self) -> Value {
        statement::video(&self.activity, &self.title)
    }

    fn shown(&self) -> &Progress {
        self.branch.as_ref().map_or(&self.main, |it| &it.1)
    }

    fn about_main(&self, verb: Verb) -> Statement {
        self.main.statement(verb, self.main_video())
    }

    fn about_shown(&self, verb: Verb) -> Statement {
        let Some((name, progress)) = &self.branch else {
            return self.about_main(verb);
        };
        let id = part_id(&self.activity, "videos", name);
        progress.statement(verb, statement::video(&id, name))
    }
}

impl Progress {
    fn statement(&self, verb: Verb, video: Value) -> Statement {
        Statement::new(verb, video)
            .in_video_profile()
            .with_context_extension("length", seconds(self.length))
            // It is reaching the end that completes a film, however much was skipped.
            .with_context_extension("completion-threshold", 0.0)
    }

    fn added_to(&self, statement: Statement) -> Statement {
        let share = (self.watched.total()).fraction_of(MediaTime::ZERO, self.length);
        statement
            .with_extension("time", seconds(self.time))
            .with_extension("progress", rounded(share.into()))
            .with_extension("played-segments", statement::segments(&self.watched))
    }
}

/// A local path and a URL's secrets are left out, since neither is the store's business.
fn activity_id(player: &ObservedItem, launch: &Launch) -> String {
    let title = &player.metadata.title;
    match &launch.activity {
        Some(id) if player.playlist.len() > 1 => part_id(id, "items", title),
        Some(id) => id.clone(),
        None => (player.project.0.location.download_url())
            .and_then(|url| Some(redacted(url.split(['?', '#']).next()?)))
            .filter(|it| is_iri(it))
            .unwrap_or_else(|| format!("urn:kinomat:{}", statement::encoded(title))),
    }
}
