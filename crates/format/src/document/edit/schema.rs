//! What each value of a scene file means, for forms and for finding the uses of an id.
//!
//! It describes the types that serde reads, and a test holds the two together.

mod actions;
mod project;

pub(crate) use self::actions::Argument;
pub use self::{
    actions::{ActionForm, action_forms},
    project::{DATA_LIST, DATA_MAP, OVERLAY, PROJECT, WIDGET},
};
use super::{
    path::{Path, Step},
    syntax::Node,
};

/// A kind of thing that has an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Variable,
    Timer,
    Object,
    Group,
    Layer,
    Overlay,
    Widget,
    Dialog,
    Service,
    Scene,
    Option,
    Rule,
    Font,
}

impl Kind {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Copy)]
pub enum Type {
    /// It may hold `{{ }}`.
    Text,
    /// An expression in rhai.
    Code,
    /// An expression that is true or false.
    Condition,
    Number,
    /// A number from 0 to 1.
    Fraction,
    Integer,
    /// A whole number from 0 up.
    Count,
    Bool,
    Color,
    Time,
    File,
    /// A pattern of the names of events.
    Event,
    /// A number, text, a bool, or a list or a map of data.
    Data,
    /// The id of the thing that it stands in.
    Id(Kind),
    /// The id of a thing of one of these kinds.
    Use(&'static [Kind]),
    /// A rule's target, whose kinds depend on its event.
    Target,
    /// The id of a plugin.
    Plugin,
    /// The settings of the plugin that is named beside it.
    Settings,
    Action,
    Struct(&'static [Field]),
    Tuple(&'static [Field]),
    List(&'static Type),
    /// Its keys and its values.
    Map(&'static Type, &'static Type),
    /// Each variant holds a struct or a tuple, which may have no fields.
    Enum(&'static [Field]),
}

/// A field, an argument or a variant.
#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub ty: &'static Type,
    pub presence: Presence,
    /// A value for a form to begin with, if the type's own is of no use.
    pub example: Option<&'static str>,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Presence {
    Required,
    /// It may be left out, but a form shows it all the same.
    Common,
    Rare,
}

impl Type {
    /// The struct or the tuple in a variant of an enum or an action. Any other type is its own.
    pub fn contents(self, node: Node) -> Option<Self> {
        match self {
            Self::Enum(variants) => Some(*variants.iter().find(|it| it.name == node.name())?.ty),
            Self::Action => Some(Self::Tuple(&ActionForm::named(node.name())?.arguments)),
            _ => Some(self),
        }
    }

    /// The type of a value within `node`, which is of this type.
    pub fn child(self, node: Node, step: &Step) -> Option<Self> {
        Some(match (self.contents(node)?, step) {
            (Self::Struct(fields), Step::Field(name)) => {
                *fields.iter().find(|it| it.name == name)?.ty
            }
            (Self::Tuple(fields), &Step::Index(index)) => *fields.get(index)?.ty,
            (Self::List(item), Step::Index(_)) | (Self::Map(_, item), Step::Key(_)) => *item,
            (Self::Data | Self::Settings, _) => Self::Data,
            _ => return None,
        })
    }

    /// The type of the value at a path of a project.
    pub fn at(root: Node, path: &Path) -> Option<Self> {
        let (mut ty, mut node) = (PROJECT, root);
        for step in &path.0 {
            (ty, node) = (ty.child(node, step)?, node.get(step)?);
        }
        Some(ty)
    }
}

/// What the `target` of a rule on an event may name. With none, it can name anything.
pub fn target_kinds(event: &str) -> &'static [Kind] {
    use Kind::*;

    match event.split_once(':').unwrap_or_default() {
        ("object" | "tracking", _) => &[Object, Group],
        ("overlay", _) => &[Overlay, Widget, Object, Group, Dialog],
        ("display", _) => &[Object, Group, Overlay],
        ("choice", "made") => &[Option],
        ("scene" | "choice", _) => &[Scene],
        ("layer", _) => &[Layer],
        ("timer", _) => &[Timer],
        ("variable", _) => &[Variable],
        ("dialog", _) => &[Dialog],
        _ => &[],
    }
}

/// Lists fields as `presence name: type [= example] [; help]`.
macro_rules! fields {
    ($($presence:ident $name:ident: $type:expr $(=> $example:literal)? $(; $help:literal)?),* $(,)?) => {
        &[$(Field {
            name: stringify!($name),
            ty: &$type,
            presence: Presence::$presence,
            example: [$(Some($example),)? None][0],
            help: concat!("", $($help)?),
        }),*]
    };
}

/// Lists variants, each with the tuple or the struct that it holds.
macro_rules! variants {
    ($($name:ident $(= $contents:expr)?),* $(,)?) => {
        Type::Enum(&[$(Field {
            name: stringify!($name),
            ty: &[$($contents,)? Type::Tuple(&[])][0],
            presence: Presence::Required,
            example: None,
            help: "",
        }),*])
    };
}

use {fields, variants};
