//! The vocabulary of xAPI and its Video Profile, and the JSON of a statement.

use kinomat_format::time::{MediaTime, TimeRanges};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

const VIDEO_PROFILE: &str = "https://w3id.org/xapi/video";
const ENCODED_IN_ID: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What the host has said about the learner and the lesson.
pub struct Launch {
    pub actor: Value,
    /// Of the account that stands in for a learner who does not share their identity.
    pub home_page: String,
    pub activity: Option<String>,
    pub registration: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    Initialized,
    Played,
    Paused,
    Seeked,
    Completed,
    Terminated,
    Answered,
    Passed,
    Failed,
    Responded,
    Interacted,
}

impl Verb {
    fn name(self) -> &'static str {
        match self {
            Self::Initialized => "initialized",
            Self::Played => "played",
            Self::Paused => "paused",
            Self::Seeked => "seeked",
            Self::Completed => "completed",
            Self::Terminated => "terminated",
            Self::Answered => "answered",
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Responded => "responded",
            Self::Interacted => "interacted",
        }
    }

    fn id(self) -> String {
        let vocabulary = match self {
            Self::Played | Self::Paused | Self::Seeked => VIDEO_PROFILE,
            _ => "http://adlnet.gov/expapi",
        };
        format!("{vocabulary}/verbs/{}", self.name())
    }
}

/// Whether a statement is one that a teacher's grades depend on.
pub fn is_mark(statement: &Value) -> bool {
    let verbs = [Verb::Answered, Verb::Completed, Verb::Passed, Verb::Failed];
    let name = &statement["verb"]["display"]["en-US"];
    verbs.iter().any(|it| name == it.name())
}

/// A statement without its id, its timestamp and its actor.
pub struct Statement {
    verb: Verb,
    object: Value,
    result: Map<String, Value>,
    context: Map<String, Value>,
}

impl Statement {
    pub fn new(verb: Verb, object: Value) -> Self {
        Self {
            verb,
            object,
            result: Map::new(),
            context: Map::new(),
        }
    }

    /// Adds a field to the result.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.result.insert(key.into(), value.into());
        self
    }

    /// Adds one of the Video Profile's extensions to the result.
    pub fn with_extension(mut self, name: &str, value: impl Into<Value>) -> Self {
        *entry(&mut self.result, "extensions", &extension(name)) = value.into();
        self
    }

    /// Adds one of the Video Profile's extensions to the context.
    pub fn with_context_extension(mut self, name: &str, value: impl Into<Value>) -> Self {
        *entry(&mut self.context, "extensions", &extension(name)) = value.into();
        self
    }

    /// Says that the statement follows the Video Profile.
    pub fn in_video_profile(mut self) -> Self {
        *entry(&mut self.context, "contextActivities", "category") = json!([{"id": VIDEO_PROFILE}]);
        self
    }

    /// Gives the JSON. An object other than the `lesson` gets that as its parent.
    pub fn finish(mut self, lesson: &str, registration: Option<&str>) -> Value {
        if self.object["id"] != lesson {
            *entry(&mut self.context, "contextActivities", "parent") = json!([{"id": lesson}]);
        }
        self.context.insert("platform".into(), "Kinomat".into());
        if let Some(registration) = registration {
            (self.context).insert("registration".into(), registration.into());
        }
        let mut statement = json!({
            "verb": {"id": self.verb.id(), "display": {"en-US": self.verb.name()}},
            "object": self.object,
            "context": self.context,
        });
        if !self.result.is_empty() {
            statement["result"] = self.result.into();
        }
        statement
    }
}

fn entry<'a>(map: &'a mut Map<String, Value>, outer: &str, inner: &str) -> &'a mut Value {
    &mut map.entry(outer).or_insert(Value::Null)[inner]
}

fn extension(name: &str) -> String {
    format!("{VIDEO_PROFILE}/extensions/{name}")
}

/// Any text as one segment of an IRI.
pub fn encoded(text: &str) -> String {
    utf8_percent_encode(text, ENCODED_IN_ID).collect()
}

/// The id of something within a lesson, such as one of its `questions`.
pub fn part_id(lesson: &str, kind: &str, id: &str) -> String {
    format!("{}/{kind}/{}", lesson.trim_end_matches('/'), encoded(id))
}

pub fn video(id: &str, name: &str) -> Value {
    activity(id, name, &format!("{VIDEO_PROFILE}/activity-type/video"))
}

/// A question or a choice. The `kind` is one of xAPI's interaction types.
pub fn interaction(id: &str, name: &str, kind: &str) -> Value {
    let mut object = activity(
        id,
        name,
        "http://adlnet.gov/expapi/activities/cmi.interaction",
    );
    object["definition"]["interactionType"] = kind.into();
    object
}

/// An object in the picture.
pub fn hotspot(id: &str, name: &str) -> Value {
    activity(id, name, "http://adlnet.gov/expapi/activities/interaction")
}

fn activity(id: &str, name: &str, kind: &str) -> Value {
    // A project does not state its language, and `und` is the tag for that.
    json!({"objectType": "Activity", "id": id, "definition": {"type": kind, "name": {"und": name}}})
}

/// The Video Profile allows three decimals.
pub fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}

pub fn seconds(time: MediaTime) -> f64 {
    rounded(time.as_secs_f64())
}

/// As ISO 8601 writes it, to the hundredth of a second that stores keep.
pub fn duration(time: MediaTime) -> String {
    format!("PT{:.2}S", time.as_secs_f64().max(0.0))
}

/// Such as `0[.]4.2[,]8[.]12`.
pub fn segments(ranges: &TimeRanges) -> String {
    let segments = (ranges.iter()).map(|it| format!("{}[.]{}", seconds(it.start), seconds(it.end)));
    Vec::from_iter(segments).join("[,]")
}

/// Whether text has a scheme, and none of the characters that an IRI forbids.
pub fn is_iri(text: &str) -> bool {
    let is_in_scheme = |it: char| it.is_ascii_alphanumeric() || "+-.".contains(it);
    let is_forbidden =
        |it: char| it.is_whitespace() || it.is_control() || "<>\"{}|\\^`".contains(it);
    text.split_once(':').is_some_and(|(scheme, rest)| {
        scheme.starts_with(|it: char| it.is_ascii_alphabetic())
            && scheme.chars().all(is_in_scheme)
            && !rest.is_empty()
            && !rest.contains(is_forbidden)
    })
}
