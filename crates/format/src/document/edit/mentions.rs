//! Finds the strings in a project that are ids, or that may hold some.

use std::ops::Range;

use super::{
    Node, Path, PluginForms, Step,
    schema::{Kind, Type, target_kinds},
};

pub struct Mention {
    pub role: Role,
    /// What the string holds.
    pub text: String,
    /// Where it is written, with its quotes.
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Definition(Kind),
    Use(&'static [Kind]),
    /// rhai, in which any string may be an id.
    Code,
    /// Text that holds `{{ }}`.
    Template,
    /// A target or data, of which only its reader knows what it names.
    Unknown,
}

/// All that is mentioned in a value of a type, in the order of the file.
pub fn mentions(node: Node, ty: Type, plugins: &PluginForms) -> Vec<Mention> {
    let mut finder = Finder {
        plugins,
        found: Vec::new(),
    };
    finder.visit(node, ty, node);
    finder.found
}

impl Mention {
    pub fn path(&self, root: Node) -> Path {
        root.path_at(self.span.start)
    }

    /// Whether it is this id of this kind.
    pub fn is_use_of(&self, kind: Kind, id: &str) -> bool {
        matches!(self.role, Role::Use(kinds) if kinds.contains(&kind)) && self.text == id
    }
}

struct Finder<'a> {
    plugins: &'a PluginForms,
    found: Vec<Mention>,
}

impl Finder<'_> {
    fn visit(&mut self, node: Node, ty: Type, parent: Node) {
        if let Some(text) = node.string() {
            return self.note(&text, node.span(), ty, parent);
        }
        // A track holds only numbers, and can be most of the file.
        let children = node
            .children()
            .filter(|(step, _)| !matches!(step, Step::Field(it) if it == "track"));
        for (step, child) in children {
            let setting = match (ty, &step) {
                (Type::Map(key, _), Step::Key(text)) => {
                    node.key_span(text)
                        .into_iter()
                        .for_each(|it| self.note(text, it, *key, node));
                    None
                }
                (Type::Settings, Step::Key(name)) => {
                    self.plugins.of_use(parent).and_then(|it| it.setting(name))
                }
                _ => None,
            };
            if let Some(ty) = setting.map(|it| it.ty).or_else(|| ty.child(node, &step)) {
                self.visit(child, ty, node);
            }
        }
    }

    fn note(&mut self, text: &str, span: Range<usize>, ty: Type, parent: Node) {
        let role = match ty {
            Type::Code | Type::Condition => Role::Code,
            _ if text.contains("{{") => Role::Template,
            Type::Id(kind) => Role::Definition(kind),
            Type::Use(kinds) => Role::Use(kinds),
            Type::Target => match target_kinds(&parent.string_in("on").unwrap_or_default()) {
                [] => Role::Unknown,
                kinds => Role::Use(kinds),
            },
            Type::Data => Role::Unknown,
            _ => return,
        };
        self.found.push(Mention {
            role,
            text: text.into(),
            span,
        });
    }
}
