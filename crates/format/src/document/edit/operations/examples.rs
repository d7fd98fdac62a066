//! The values that new things begin with. They are valid wherever the project allows that.

use std::ops::Range;

use super::Ids;
use crate::{
    document::{
        Reference, Value,
        edit::{
            Edit, Node, Path, PluginForms, quoted,
            schema::{Field, Kind, Presence, Type},
            time_ron,
        },
    },
    time::MediaTime,
};

pub struct Examples<'a> {
    pub ids: &'a Ids,
    pub plugins: &'a PluginForms,
    /// From the playhead to a little later.
    pub time: Range<MediaTime>,
}

impl Examples<'_> {
    pub fn of_field(&self, field: &Field) -> String {
        match (field.example, field.ty, field.name) {
            (Some(example), ..) => example.into(),
            (None, Type::Time, "end" | "until") => time_ron(self.time.end),
            // A choice without an option is an error.
            (None, Type::List(item), "options" | "branches") => {
                format!("[{}]", self.of_type(**item))
            }
            (None, ty, _) => self.of_type(*ty),
        }
    }

    pub fn of_type(&self, ty: Type) -> String {
        match ty {
            Type::Text | Type::Code | Type::File | Type::Target | Type::Data => quoted(""),
            Type::Condition => quoted("true"),
            Type::Number | Type::Integer | Type::Count => "0".into(),
            Type::Fraction => "1".into(),
            Type::Bool => "true".into(),
            Type::Color => quoted("#ffffff"),
            Type::Time => time_ron(self.time.start),
            Type::Event => quoted("player:ready"),
            Type::Id(kind) => quoted(&self.ids.fresh(kind, &kind.name())),
            Type::Use(kinds) => match (self.ids.of_kinds(kinds).next(), kinds) {
                (None, [Kind::Group]) => quoted("group"),
                (id, _) => quoted(id.unwrap_or_default()),
            },
            Type::Plugin => quoted("hotspot"),
            Type::Action => "Pause".into(),
            Type::List(_) => "[]".into(),
            Type::Map(..) | Type::Settings => "{}".into(),
            Type::Struct(_) | Type::Tuple(_) => self.contents(ty, &|_| None),
            Type::Enum(variants) => self.variant(variants[0].name, *variants[0].ty, None),
        }
    }

    /// A variant that holds `contents`. It keeps those arguments of the `old` one that it has too.
    pub fn variant(&self, name: &str, contents: Type, old: Option<(Node, Type)>) -> String {
        let kept = |field: &Field| {
            let (node, Type::Tuple(fields)) = old? else {
                return None;
            };
            let index = fields.iter().position(|it| it.name == field.name)?;
            Some(node.item(index)?.ron().to_owned())
        };
        match contents {
            Type::Tuple([]) => name.into(),
            _ => format!("{name}{}", self.contents(contents, &kept)),
        }
    }

    fn contents(&self, ty: Type, kept: &dyn Fn(&Field) -> Option<String>) -> String {
        let (Type::Struct(fields) | Type::Tuple(fields)) = ty else {
            return String::new();
        };
        let entries = fields.iter().filter_map(|field| {
            let is_required = field.presence == Presence::Required;
            let value = kept(field).or_else(|| is_required.then(|| self.of_field(field)))?;
            Some(match ty {
                Type::Struct(_) => format!("{}: {value}", field.name),
                _ => value,
            })
        });
        format!("({})", Vec::from_iter(entries).join(", "))
    }

    /// A widget of a plugin, and the edits that add the variables which it needs.
    pub fn plugin(&self, plugin: &str) -> (String, Vec<Edit>) {
        let (mut entries, mut edits) = (Vec::new(), Vec::new());
        for setting in self
            .plugins
            .0
            .get(plugin)
            .iter()
            .flat_map(|it| &it.settings)
        {
            let value = match (&setting.example, &setting.default, setting.ty) {
                (Some(example), ..) => Some(example.clone()),
                (None, Some(_), _) => None,
                (None, None, Type::Text) => Some(quoted(&setting.name)),
                (None, None, Type::Number) => Some("1".into()),
                (None, None, ty) => Some(self.of_type(ty)),
            };
            entries.extend(value.map(|it| format!("{}: {it}", quoted(&setting.name))));
            let named = setting.default.as_ref().and_then(Value::as_str);
            let missing =
                named.filter(|it| !it.is_empty() && !self.ids.contains(Kind::Variable, it));
            let first = match setting.refers {
                Some(Reference::ListVariable) => "[]",
                Some(Reference::NumberVariable | Reference::Variable) => "0",
                _ => continue,
            };
            edits.extend(
                missing.map(|it| Edit::Set(Path::ROOT.field("variables").key(it), first.into())),
            );
        }
        let settings = match entries.len() {
            0 => String::new(),
            1 => format!(", {{{}}}", entries.concat()),
            _ => format!(
                ", {{\n{}}}",
                String::from_iter(entries.iter().map(|it| format!("    {it},\n")))
            ),
        };
        (format!("Plugin({}{settings})", quoted(plugin)), edits)
    }
}
