//! The marks of a lesson: its questions, and what the viewer has answered.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use kinomat_format::document::Project;
use serde::{Deserialize, Serialize};

use crate::script::InstanceKey;

/// How a viewer has done in a project's questions.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Results {
    /// The questions on the viewer's way through the film, in the order of the file, answered or
    /// not.
    pub questions: Vec<QuestionResult>,
    /// The points that have been earned.
    pub points: f64,
    /// The points of all the questions.
    pub max_points: f64,
    /// The share of the points that has been earned, from 0 to 1. Without any to earn, it is 1.
    pub score: f64,
    /// Whether the score reaches the project's `pass`, if it states one.
    pub passed: Option<bool>,
    /// Whether the film has ended with every required question answered.
    pub complete: bool,
}

/// One question of a project, and the viewer's last answer to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QuestionResult {
    /// The id of the dialog, overlay or object that holds it. A further question there has `#1`
    /// added, and one on a group has `/` and the member's id.
    pub id: String,
    /// Its text.
    pub question: String,
    /// The options that were picked, or the text that was typed.
    pub given: Vec<String>,
    /// Whether the answer was right. `None` until one has been given.
    pub correct: Option<bool>,
    /// The points that it has earned.
    pub points: f64,
    /// The points of a right answer.
    pub max_points: f64,
    /// How many answers have been given.
    pub tries: u32,
    /// Whether the viewer must answer it to go on.
    pub required: bool,
}

/// What a plugin's `question` function says about it.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub text: String,
    pub points: f64,
    #[serde(default)]
    pub required: bool,
}

/// A viewer's last answer to a question. Saves hold it as it is.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub given: Vec<String>,
    pub correct: bool,
    /// Whether the question asks for no further answer.
    pub finished: bool,
    pub tries: u32,
}

/// The questions of a player's project, and the answers so far.
#[derive(Component, Default)]
pub struct Marks {
    pub questions: Vec<(InstanceKey, Question)>,
    /// By the [name](InstanceKey::name) of the plugin that asked.
    pub answers: BTreeMap<String, Answer>,
    pub is_complete: bool,
    /// The questions in branches that the viewer is not taking. They do not count.
    pub bypassed: Vec<InstanceKey>,
    /// The active scene and whether the film had ended when those were found.
    pub surveyed_at: Option<(Option<usize>, bool)>,
}

impl Marks {
    /// Adds a question, or brings its text and points up to date.
    pub fn declare(&mut self, key: &InstanceKey, question: Question) {
        self.bypassed.retain(|it| it != key);
        match self.questions.iter_mut().find(|(known, _)| known == key) {
            Some((_, known)) => *known = question,
            None => self.questions.push((key.clone(), question)),
        }
    }

    /// The questions on the viewer's way through the film.
    pub fn counted(&self) -> impl Iterator<Item = &(InstanceKey, Question)> {
        let counts = |key: &InstanceKey| {
            !self.bypassed.contains(key) || self.answers.contains_key(&key.name())
        };
        self.questions.iter().filter(move |(key, _)| counts(key))
    }

    /// Whether there are marks to give. Other projects never raise `lesson:complete`.
    pub fn is_lesson(&self, project: &Project) -> bool {
        !self.questions.is_empty() || project.results.pass.is_some()
    }

    /// Whether a question asks for no further answer.
    pub fn is_finished(&self, key: &InstanceKey) -> bool {
        self.answers.get(&key.name()).is_some_and(|it| it.finished)
    }

    /// The required questions that still wait for an answer.
    pub fn owed(&self) -> impl Iterator<Item = &InstanceKey> {
        let required = self
            .questions
            .iter()
            .filter(|(_, it)| it.required)
            .map(|(key, _)| key);
        required.filter(|key| !self.is_finished(key))
    }

    pub fn result_of(&self, key: &InstanceKey) -> Option<QuestionResult> {
        let (_, question) = self.questions.iter().find(|(known, _)| known == key)?;
        Some(self.result(key, question))
    }

    fn result(&self, key: &InstanceKey, question: &Question) -> QuestionResult {
        let answer = self.answers.get(&key.name());
        // A pop-up's slot names its trigger, which does not tell questions apart.
        let slot = if key.kind == "display" {
            key.slot.trim_start_matches(char::is_alphabetic)
        } else {
            &key.slot
        };
        let separator = if slot.is_empty() || slot.starts_with('#') {
            ""
        } else {
            "/"
        };
        QuestionResult {
            id: [&key.holder, separator, slot].concat(),
            question: question.text.clone(),
            given: answer.map(|it| it.given.clone()).unwrap_or_default(),
            correct: answer.map(|it| it.correct),
            points: if answer.is_some_and(|it| it.correct) {
                question.points
            } else {
                0.0
            },
            max_points: question.points,
            tries: answer.map_or(0, |it| it.tries),
            required: question.required,
        }
    }

    pub fn results(&self, project: &Project) -> Results {
        /// Lets sums of fractions such as 0.1 reach the pass mark that they equal on paper.
        const ROUNDING: f64 = 1e-9;

        let questions = Vec::from_iter(self.counted().map(|(key, it)| self.result(key, it)));
        let (points, max_points) = questions.iter().fold((0.0, 0.0), |(points, max), it| {
            (points + it.points, max + it.max_points)
        });
        let score = if max_points > 0.0 {
            (points / max_points).clamp(0.0, 1.0)
        } else {
            1.0
        };
        Results {
            questions,
            points,
            max_points,
            score,
            passed: project.results.pass.map(|pass| score + ROUNDING >= pass),
            complete: self.is_complete,
        }
    }
}
