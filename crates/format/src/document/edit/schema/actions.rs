//! The forms of actions, which come from their table.

use std::sync::LazyLock;

use super::{
    Field, Kind, Presence,
    Type::{self, *},
    fields,
    project::VARIABLE,
    variants,
};
use crate::{
    document::{
        self, DialogOptions, Fit, PlaylistMode, SoundOptions, TrackKind, TrackingOptions, Trigger,
        Value, ViewMode,
        check::{Subject, subject_of},
    },
    time::TimeSpec,
};

pub struct ActionForm {
    /// As RON spells it.
    pub name: &'static str,
    pub help: String,
    pub arguments: Vec<Field>,
}

/// Every action, in the order of their table.
pub fn action_forms() -> &'static [ActionForm] {
    static FORMS: LazyLock<Vec<ActionForm>> = LazyLock::new(|| {
        let rows = document::Action::SIGNATURES
            .iter()
            .zip(document::Action::FORMS);
        Vec::from_iter(rows.map(|(signature, &(help, arguments))| {
            // An action whose arguments are only names tells the checker what it is about.
            let sample = arguments[..signature.required]
                .iter()
                .map(|(_, ty)| match ty {
                    Number => 0.into(),
                    _ => Value::from("id"),
                });
            let sample = signature.call(sample.collect()).ok();
            let subject = sample.as_ref().and_then(subject_of).map(|it| it.0);
            let arguments = arguments
                .iter()
                .enumerate()
                .map(|(index, &(name, ty))| Field {
                    name,
                    ty: match (name, &subject) {
                        ("id", Some(subject)) => id_of(subject),
                        ("file", _) => &File,
                        ("condition", _) => &Condition,
                        ("volume" | "fraction", _) => &Fraction,
                        _ => ty,
                    },
                    presence: if index < signature.required {
                        Presence::Required
                    } else {
                        Presence::Common
                    },
                    example: ["amount", "rate", "zoom", "seconds"]
                        .contains(&name)
                        .then_some("1"),
                    help: "",
                });
            ActionForm {
                name: signature.variant,
                help: plain_words(help),
                arguments: arguments.collect(),
            }
        }))
    });
    &FORMS
}

impl ActionForm {
    pub fn named(name: &str) -> Option<&'static Self> {
        action_forms().iter().find(|it| it.name == name)
    }
}

/// A doc comment without its links.
fn plain_words(comment: &str) -> String {
    let parts = comment
        .split("](")
        .enumerate()
        .map(|(index, part)| match index {
            0 => part,
            _ => part.split_once(')').map_or(part, |(_, rest)| rest),
        });
    String::from_iter(parts)
        .replace(['[', '`'], "")
        .trim()
        .into()
}

fn id_of(subject: &Subject) -> &'static Type {
    match subject {
        Subject::Variable => &VARIABLE,
        Subject::Timer => &Use(&[Kind::Timer]),
        Subject::Overlay => &Use(&[Kind::Overlay]),
        Subject::Layer => &Use(&[Kind::Layer]),
        Subject::ObjectOrGroup => &Use(&[Kind::Object, Kind::Group]),
        Subject::ObjectOrOverlay => &Use(&[Kind::Object, Kind::Overlay]),
        Subject::Dialog => &Use(&[Kind::Dialog]),
        Subject::Scene => &Use(&[Kind::Scene]),
        Subject::ChoiceOption => &Use(&[Kind::Option]),
    }
}

/// A type that an action can take.
pub(crate) trait Argument {
    const TYPE: &'static Type;
}

macro_rules! arguments {
    ($($rust:ty => $type:expr),* $(,)?) => {
        $(impl Argument for $rust {
            const TYPE: &'static Type = &$type;
        })*
    };
}

arguments! {
    String => Text,
    document::Code => Code,
    f64 => Number,
    usize => Count,
    Option<usize> => Count,
    bool => Bool,
    Value => Data,
    TimeSpec => Time,
    Vec<document::Action> => List(&Action),
    Fit => variants![Contain, Cover, Fill],
    TrackKind => variants![Video, Audio, Subtitle],
    PlaylistMode => variants![Sequential, Manual, Repeat, RepeatOne, Shuffle],
    ViewMode => variants![Fullscreen, Theater, Pip],
    Trigger => variants![Click, Hover],
    TrackingOptions => Struct(fields![
        Common mode: variants![Box, Polygon, Corners, Mesh, Outline, All],
        Rare color: Color,
        Rare width: Number => "2",
        Rare label: Bool,
        Rare duration: Number => "5",
    ]),
    DialogOptions => Struct(fields![
        Rare id: Id(Kind::Dialog),
        Rare title: Text,
        Rare ok: Text,
        Rare cancel: Text,
        Rare variable: Use(&[Kind::Variable]); "It takes the answer",
    ]),
    SoundOptions => Struct(fields![Rare volume: Fraction, Rare repeat: Bool]),
}
