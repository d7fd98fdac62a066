//! Keeps the marks: finds a project's questions, records answers, and notices the lesson's end.
//!
//! A question is any use of a plugin that has the `Question` hook.

use std::sync::Arc;

use bevy_utils::default;
use kinomat_format::document::{Hook, Map, Place, Sourced, Value, Widget};

use super::context::RuleContext;
use crate::{
    parts::{Answer, ChoiceState, Dialogs, Marks, Navigation, PluginHost, Question, Results},
    playback::{
        Playback, Status,
        events::{LessonCompleted, QuestionAnswered},
    },
    script::{InstanceKey, Mode, ScriptContext},
};

impl RuleContext<'_> {
    pub fn results(&self) -> Results {
        self.own::<Marks>().results(&self.loaded.project)
    }

    /// Whether a lesson is complete, or any other film has come to its end.
    pub fn is_complete(&self) -> bool {
        match self.own::<Marks>() {
            marks if marks.is_lesson(&self.loaded.project) => marks.is_complete,
            _ => self.has_ended(),
        }
    }

    fn has_ended(&self) -> bool {
        self.own::<Playback>().status == Status::Ended
            || self
                .own::<Navigation>()
                .is_held_at_end(&self.loaded.project)
    }

    /// Finds the questions before any is shown, so that one which is skipped counts too.
    pub(crate) fn find_questions(&mut self) {
        let mut uses = Vec::new();
        let mut add = |content: &Widget, id: &str, kind, slot: &str| {
            let host = PluginHost {
                id: id.into(),
                kind,
                slot: slot.into(),
                object: None,
            };
            uses.extend(
                host.plugins_in(content)
                    .map(|(key, id, config)| (key, id.clone(), config.clone())),
            );
        };
        for dialog in &self.loaded.project.dialogs {
            add(&dialog.content, &dialog.id, "dialog", "");
        }
        for (.., entry) in self.parts().overlays.entries() {
            let overlay = &entry.overlay.definition;
            // An overlay on a group asks once for each member, and those count as they appear.
            if !matches!(overlay.place, Place::Group(..)) {
                add(&overlay.content, &overlay.id, "overlay", "");
            }
            overlay
                .click
                .iter()
                .for_each(|it| add(it, &overlay.id, "display", "click"));
        }
        let project = &self.loaded.project;
        for object in project
            .scenes
            .iter()
            .flat_map(|it| &it.objects)
            .chain(&project.objects)
        {
            object
                .click
                .iter()
                .for_each(|it| add(it, &object.id, "display", "click"));
        }

        uses.sort_by_cached_key(|(_, id, _): &(_, Sourced, Map)| id.position.clone());
        for (key, _, config) in uses {
            let loaded = self.loaded.clone();
            let Some(plugin) = loaded
                .library
                .plugin(&key.plugin)
                .filter(|it| it.has(Hook::Question))
            else {
                continue;
            };
            // A `{{ }}` may need what exists only once the question is shown, such as its object.
            let config = match self.fill_value(config.clone().into(), &default()) {
                Ok(Value::Object(filled)) => filled,
                _ => config,
            };
            let context = ScriptContext {
                config: Some(Arc::new(plugin.source.manifest.complete(config).into())),
                plugin: Some(Arc::new(key.clone())),
                ..default()
            };
            let said = self.call_function(
                &plugin.script,
                "question",
                &mut Map::new().into(),
                &[],
                &context,
                Mode::Read,
            );
            if let Some(question) = said
                .ok()
                .and_then(|(it, _)| serde_json::from_value(it).ok())
            {
                self.own_mut::<Marks>().declare(&key, question);
            }
        }
    }

    /// Asks a plugin that has been set up what its question is, if it has one.
    pub(crate) fn update_question(&mut self, key: &InstanceKey) {
        if !self
            .loaded
            .library
            .plugin(&key.plugin)
            .is_some_and(|it| it.has(Hook::Question))
        {
            return;
        }
        let Some((said, _)) = self.call_plugin(key, "question", Vec::new(), Mode::Read) else {
            return;
        };
        match serde_json::from_value::<Question>(said) {
            Ok(question) => self.own_mut::<Marks>().declare(key, question),
            Err(error) => self.stop_plugin(
                key,
                format!("`question` did not give a question: {error}").into(),
            ),
        }
    }

    pub(crate) fn record_answer(
        &mut self,
        key: &InstanceKey,
        answer: Answer,
    ) -> Result<(), String> {
        let marks = self.own_mut::<Marks>();
        let before = marks
            .result_of(key)
            .ok_or("a plugin needs the `Question` hook to record an answer")?;
        let (correct, tries) = (answer.correct, before.tries.saturating_add(1));
        marks.answers.insert(key.name(), Answer { tries, ..answer });
        let result = marks.result_of(key).unwrap_or(before);
        self.raise(QuestionAnswered::with(
            result.id,
            result.question,
            result.given,
            correct,
            result.points,
            tries,
        ));
        Ok(())
    }

    pub(crate) fn refresh_completion(&mut self) {
        let place = Some((
            self.own::<Navigation>().active,
            self.own::<Playback>().status == Status::Ended,
        ));
        if !self.own::<Marks>().questions.is_empty()
            && std::mem::replace(&mut self.own_mut::<Marks>().surveyed_at, place) != place
        {
            self.own_mut::<Marks>().bypassed = self.questions_in_other_branches();
        }
        let (marks, project) = (self.own::<Marks>(), &self.loaded.project);
        if !marks.is_lesson(project) || marks.is_complete {
            return;
        }
        let is_asking = self.own::<ChoiceState>().is_open()
            || self.own::<Dialogs>().queue.iter().any(|dialog| {
                let mut asked = marks
                    .questions
                    .iter()
                    .map(|(key, _)| key)
                    .filter(|key| key.kind == "dialog" && key.holder == dialog.id);
                asked.any(|key| !marks.is_finished(key))
            });
        if self.has_ended() && !is_asking && marks.owed().all(|it| marks.bypassed.contains(it)) {
            self.own_mut::<Marks>().is_complete = true;
            let Results {
                points,
                max_points,
                score,
                passed,
                ..
            } = self.results();
            self.raise(LessonCompleted::with(points, max_points, score, passed));
        }
    }
}
