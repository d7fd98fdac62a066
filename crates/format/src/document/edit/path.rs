//! Where a value stands in a scene file.

use std::fmt;

/// The way from a value to one of those in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    /// A field of a struct.
    Field(String),
    /// An entry of a map.
    Key(String),
    /// An item of a list, or an argument of a tuple or a variant.
    Index(usize),
}

/// The way from the `Project` to a value, such as `scenes[2].choice.prompt`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub Vec<Step>);

impl Path {
    pub const ROOT: Self = Self(Vec::new());

    pub fn field(&self, name: &str) -> Self {
        self.join(Step::Field(name.into()))
    }

    pub fn key(&self, key: &str) -> Self {
        self.join(Step::Key(key.into()))
    }

    pub fn index(&self, index: usize) -> Self {
        self.join(Step::Index(index))
    }

    pub fn join(&self, step: Step) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    pub fn parent(&self) -> Option<Self> {
        Some(Self(self.0.split_last()?.1.into()))
    }

    /// Itself, and then each value that it is in, up to the project.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), Self::parent)
    }

    pub fn starts_with(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0)
    }

    /// The name of the list that it is an item of, and its index there.
    pub fn list_item(&self) -> Option<(&str, usize)> {
        match &self.0[..] {
            [.., Step::Field(list), Step::Index(index)] => Some((list, *index)),
            _ => None,
        }
    }

    /// The index of the scene that it is, or is in.
    pub fn scene(&self) -> Option<usize> {
        match &self.0[..] {
            [Step::Field(list), Step::Index(index), ..] if list == "scenes" => Some(*index),
            _ => None,
        }
    }

    /// A scene, or else the project. Both hold objects, layers and rules.
    pub fn of_scene(scene: Option<usize>) -> Self {
        scene.map_or(Self::ROOT, |index| Self::ROOT.field("scenes").index(index))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Project")?;
        self.0.iter().try_for_each(|step| match step {
            Step::Field(name) => write!(f, ".{name}"),
            Step::Key(key) => write!(f, "[{key:?}]"),
            Step::Index(index) => write!(f, "[{index}]"),
        })
    }
}
