//! The schema, held against the types that serde reads.

use std::collections::{BTreeSet, HashSet};

use crate::{
    document::{
        Location, Project,
        edit::{
            PluginForms,
            operations::{Examples, Ids},
            schema::{ActionForm, Field, Kind, PROJECT, Type, action_forms},
        },
    },
    time::MediaTime,
};

/// Tries each type in a project that is made of examples, with `@` in the place of the value.
struct Prober<'a> {
    examples: Examples<'a>,
    seen: HashSet<*const Field>,
}

impl Prober<'_> {
    fn read(around: &str, value: &str) -> Result<Project, ron::Error> {
        let options = ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        options
            .from_str(&around.replace('@', value))
            .map_err(|it| it.code)
    }

    #[track_caller]
    fn assert_names(around: &str, unknown: &str, fields: &[Field]) {
        let (ron::Error::NoSuchStructField { expected, .. }
        | ron::Error::NoSuchEnumVariant { expected, .. }) =
            Self::read(around, unknown).unwrap_err()
        else {
            panic!("{unknown} is not refused by its name in {around}");
        };
        // serde also lists the spellings that scripts use.
        let is_alias = |name: &&str| unknown == "Unknown" && name.starts_with(char::is_lowercase);
        let names = BTreeSet::from_iter(expected.iter().copied().filter(|it| !is_alias(it)));
        assert_eq!(names, fields.iter().map(|it| it.name).collect(), "{around}");
    }

    fn probe(&mut self, ty: Type, around: &str) {
        let example = self.examples.of_type(ty);
        if let Err(error) = Self::read(around, &example) {
            panic!("{example} in {around}: {error}");
        }
        let within = |value: String| around.replace('@', &value);
        match ty {
            Type::Struct(fields) if self.seen.insert(fields.as_ptr()) => {
                Self::assert_names(around, "(unknown: 1)", fields);
                for field in fields {
                    let others = fields.iter().filter(|it| it.name != field.name);
                    let others =
                        others.map(|it| format!("{}: {}, ", it.name, self.examples.of_field(it)));
                    let around =
                        within(format!("({}{}: @)", String::from_iter(others), field.name));
                    self.probe(*field.ty, &around);
                }
            }
            Type::Tuple(fields) if self.seen.insert(fields.as_ptr()) => {
                for (index, field) in fields.iter().enumerate() {
                    let mut values =
                        Vec::from_iter(fields.iter().map(|it| self.examples.of_field(it)));
                    values[index] = "@".into();
                    self.probe(*field.ty, &within(format!("({})", values.join(", "))));
                }
            }
            Type::Enum(variants) if self.seen.insert(variants.as_ptr()) => {
                Self::assert_names(around, "Unknown", variants);
                variants
                    .iter()
                    .for_each(|it| self.probe_variant(it.name, *it.ty, around));
            }
            Type::Action if self.seen.insert(std::ptr::null()) => {
                for form in action_forms() {
                    self.probe_variant(form.name, Type::Tuple(&form.arguments), around);
                }
            }
            Type::List(item) => self.probe(*item, &within("[@]".into())),
            Type::Map(_, item) => self.probe(*item, &within("{\"a\": @}".into())),
            _ => {}
        }
    }

    fn probe_variant(&mut self, name: &str, contents: Type, around: &str) {
        match contents {
            Type::Tuple([]) => drop(Self::read(around, name).unwrap()),
            _ => self.probe(contents, &around.replace('@', &format!("{name}@"))),
        }
    }
}

#[test]
fn it_has_every_field_and_variant_and_each_example_can_be_read() {
    let examples = Examples {
        ids: &Ids::default(),
        plugins: &PluginForms::default(),
        time: MediaTime::ZERO..MediaTime::from_millis(1),
    };
    let seen = HashSet::new();
    Prober { examples, seen }.probe(PROJECT, "@");
}

#[test]
fn every_id_that_an_action_takes_has_a_kind() {
    for form in action_forms() {
        for argument in form.arguments.iter().filter(|it| it.name == "id") {
            assert!(matches!(argument.ty, Type::Use(_)), "{}", form.name);
        }
    }
    let help = &ActionForm::named("StopSounds").unwrap().help;
    assert_eq!(help, "Stops all sounds that PlaySound started.");
}

#[test]
fn an_authors_own_plugin_has_a_form() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("plugins/door")).unwrap();
    let manifest = "// A door.\r\nPlugin(id: \"door\", config: {\r\n  // Where it\r\n  // leads.\r\n  \
        \"to\": (kind: Text, refers: Scene),\r\n  \"open\": (kind: Bool, default: false)})";
    std::fs::write(folder.path().join("plugins/door/plugin.ron"), manifest).unwrap();
    let plugins = PluginForms::beside(&Location::file(folder.path().join("a.ron")));
    let (door, names) = (&plugins.0["door"], ["to", "open"]);
    assert!(door.settings.iter().map(|it| &it.name).eq(names));
    assert_eq!(
        [&door.about, &door.settings[0].help],
        ["A door.", "Where it leads."]
    );
    assert!(matches!(door.settings[0].ty, Type::Use([Kind::Scene])));
    assert!(plugins.0.contains_key("quiz"));
}
