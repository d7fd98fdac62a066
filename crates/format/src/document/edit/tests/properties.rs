//! Random edits of files in random layouts, held against a model that knows nothing of text.

use encoding_rs::SHIFT_JIS;
use fastrand::Rng;

use crate::{
    document::{
        Value,
        edit::{
            Document, Edit, Node, Path, PluginForms, Splice, Step, TrackCache,
            operations::{Examples, Ids},
            quoted,
            schema::{Field, PROJECT, Presence, Type, action_forms},
        },
        parse_project,
    },
    time::MediaTime,
};

/// A value: its name or literal, its brackets, and what stands in those.
#[derive(Clone)]
struct Model {
    head: String,
    brackets: &'static str,
    entries: Vec<(Option<Step>, Model)>,
    /// With the fields of its variant.
    ty: Type,
}

impl Model {
    fn random(ty: Type, depth: usize, rng: &mut Rng) -> Self {
        let (mut head, mut ty) = (String::new(), ty);
        if let Type::Enum(variants) = ty {
            let variant = rng.choice(variants).unwrap();
            (head, ty) = (variant.name.into(), *variant.ty);
        } else if let Type::Action = ty {
            let form = rng.choice(action_forms()).unwrap();
            (head, ty) = (form.name.into(), Type::Tuple(&form.arguments));
        }
        let count = if depth < 5 { rng.usize(..3) } else { 0 };
        let has = |it: &Field, rng: &mut Rng| {
            it.presence == Presence::Required || depth < 5 && rng.u8(..4) == 0
        };
        let (brackets, wanted): (_, Vec<(Option<Step>, Type)>) = match ty {
            Type::Tuple([]) => ("", Vec::new()),
            Type::Tuple(fields) => ("()", fields.iter().map(|it| (None, *it.ty)).collect()),
            Type::Struct(fields) => {
                let fields = fields.iter().filter(|it| has(it, rng));
                (
                    "()",
                    fields
                        .map(|it| (Some(Step::Field(it.name.into())), *it.ty))
                        .collect(),
                )
            }
            Type::List(item) => ("[]", vec![(None, *item); count]),
            Type::Map(_, item) => (
                "{}",
                (0..count)
                    .map(|it| (Some(Step::Key(format!("k{it}"))), *item))
                    .collect(),
            ),
            _ => {
                head = literal(ty, rng);
                ("", Vec::new())
            }
        };
        let entries = wanted.into_iter().map(|(key, ty)| match &key {
            Some(Step::Field(name)) if name == "version" => (
                key,
                Self {
                    head: "1".into(),
                    ..Self::random(ty, 0, rng)
                },
            ),
            _ => (key, Self::random(ty, depth + 1, rng)),
        });
        Self {
            head,
            brackets,
            entries: entries.collect(),
            ty,
        }
    }

    /// `gap` gives what stands between two tokens.
    fn write(&self, gap: &mut impl FnMut() -> String) -> String {
        let (open, close) = self.brackets.split_at(self.brackets.len() / 2);
        let mut text = format!("{}{open}", self.head);
        for (index, (key, value)) in self.entries.iter().enumerate() {
            text += &gap();
            match key {
                Some(Step::Field(name)) => text += &format!("{name}: "),
                Some(Step::Key(key)) => text += &format!("{}:", quoted(key)),
                _ => {}
            }
            text += &value.write(gap);
            let after = gap();
            if index + 1 < self.entries.len() || after.len().is_multiple_of(2) {
                text += if after.len() > 20 {
                    " /* before */,"
                } else {
                    ","
                };
            }
            text += &after;
        }
        text + close
    }

    /// Changes one value somewhere in it, and returns the edit that does the same.
    fn change(&mut self, path: Path, rng: &mut Rng) -> Option<Edit> {
        let (depth, count) = (path.0.len(), self.entries.len());
        let index = rng.usize(..=count);
        let step = self.entries.get(index).and_then(|it| it.0.clone());
        let here = path.join(step.clone().unwrap_or(Step::Index(index)));
        if index < count && rng.u8(..4) > 0 {
            return self.entries[index].1.change(here, rng);
        }
        let (key, ty, may_go) = match (self.ty, &step) {
            (Type::Struct(fields), _) => {
                let field = rng.choice(fields).filter(|it| it.name != "version")?;
                (
                    Some(Step::Field(field.name.into())),
                    *field.ty,
                    field.presence != Presence::Required,
                )
            }
            (Type::Map(_, item), _) => (Some(Step::Key(format!("k{}", rng.u8(..4)))), *item, true),
            (Type::List(item), _) => (None, *item, true),
            (Type::Tuple(fields), _) => (None, *fields.get(index)?.ty, false),
            _ => return None,
        };
        let here = path.join(key.clone().unwrap_or(Step::Index(index)));
        let old = match key {
            Some(_) => self.entries.iter().position(|it| it.0 == key),
            None => Some(index).filter(|_| index < count),
        };
        let new = Self::random(ty, depth + 1, rng);
        let ron = new.write(&mut || ["", " ", "\n    "][rng.usize(..3)].into());
        Some(match (old, rng.u8(..3)) {
            (Some(old), 0) if may_go => {
                self.entries.remove(old);
                Edit::Remove(here)
            }
            (_, 1) if matches!(self.ty, Type::List(_)) => {
                self.entries.insert(index, (None, new));
                Edit::Insert(here, ron)
            }
            (Some(old), _) => {
                self.entries[old].1 = new;
                Edit::Set(here, ron)
            }
            (None, _) => {
                self.entries.push((key, new));
                Edit::Set(here, ron)
            }
        })
    }
}

fn literal(ty: Type, rng: &mut Rng) -> String {
    const TEXTS: [&str; 6] = [
        "a",
        "ゾウの表",
        "// no comment",
        "\"),]",
        "two\nlines",
        "Bär 🦊",
    ];

    match ty {
        Type::Number | Type::Fraction => rng.f32().to_string(),
        Type::Integer | Type::Count | Type::Time => rng.u8(..).to_string(),
        Type::Bool | Type::Color | Type::Settings => Examples {
            ids: &Ids::default(),
            plugins: &PluginForms::default(),
            time: MediaTime::ZERO..MediaTime::ZERO,
        }
        .of_type(ty),
        _ => quoted(rng.choice(TEXTS).unwrap()),
    }
}

fn project_in(bytes: &[u8]) -> Value {
    let project = parse_project("a.ron", bytes).and_then(|it| it.without_errors());
    let text = String::from_utf8_lossy(bytes);
    serde_json::to_value(project.unwrap_or_else(|errors| panic!("{errors}\n{text}"))).unwrap()
}

fn saved(text: &str, way: u64) -> Vec<u8> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    match way % 5 {
        0 => text.into(),
        1 => windows.into(),
        2 => windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => text.replace('\n', "\r").into(),
        _ => SHIFT_JIS
            .encode(&text.replace("Bär 🦊", r"B\u{e4}r \u{1f98a}"))
            .0
            .into(),
    }
}

#[test]
fn any_edits_give_the_intended_project_and_undoing_them_restores_the_bytes() {
    for seed in 0..200 {
        let (mut rng, mut comments) = (Rng::with_seed(seed), 0);
        let mut model = Model::random(PROJECT, 0, &mut rng);
        let text = model.write(&mut || {
            comments += 1;
            match rng.u8(..8) {
                0 => format!(" // note {comments}: ([\"\n"),
                1 => format!("/* note {comments} /* , */ is a long one */"),
                2 | 3 => "\n\t".into(),
                4 => String::new(),
                _ => " ".into(),
            }
        });
        let original = saved(
            &format!("// 夜の市場へようこそ、これは日本語の文章です。\n{text}\n"),
            seed,
        );
        let mut document = Document::new(original.clone());
        let (mut versions, mut tracks) = (vec![original], TrackCache::default());
        for _ in 0..40 {
            let Some(edit) = model.change(Path::ROOT, &mut rng) else {
                continue;
            };
            let (Edit::Set(path, _) | Edit::Remove(path) | Edit::Insert(path, _)) = &edit else {
                unreachable!()
            };
            let notes = |text: &str| text.matches(" note ").count();
            let replaced = document
                .get(path)
                .filter(|_| !matches!(edit, Edit::Insert(..)));
            let kept_notes = notes(document.text()) - replaced.map_or(0, |it| notes(Node::ron(it)));

            let context = format!("seed {seed}, {edit:?} in\n{}", document.text());
            document.apply(std::slice::from_ref(&edit)).expect(&context);
            let afresh = Document::new(document.bytes().into());
            let [tree, true_tree] =
                [&document, &afresh].map(|it| format!("{:?}", it.root().unwrap().syntax));
            assert_eq!(tree, true_tree, "{context}");
            let intended = model.write(&mut String::new);
            assert_eq!(
                project_in(document.bytes()),
                project_in(intended.as_bytes()),
                "{context}"
            );
            let split = tracks.split(&document);
            let mut joined = parse_project("a.ron", split.text.as_bytes()).unwrap();
            split.restore_tracks(&mut joined);
            assert_eq!(
                serde_json::to_value(joined).unwrap(),
                project_in(document.bytes()),
                "{context}"
            );
            assert_eq!(notes(document.text()), kept_notes, "{context}");
            let has_its_encoding = document.bytes() == saved(document.text(), seed);
            assert!(has_its_encoding, "{context}");
            if versions.last().is_some_and(|it| it != document.bytes()) {
                versions.push(document.bytes().into());
            }
        }
        for version in versions.iter().rev().skip(1) {
            document.undo();
            assert_eq!(document.bytes(), version, "seed {seed}");
        }
        for version in &versions[1..] {
            document.redo();
            assert_eq!(document.bytes(), version, "seed {seed}");
        }
    }
}

#[test]
fn whatever_is_typed_the_tree_is_that_of_the_text() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let mut document = Document::new(
            Model::random(PROJECT, 2, &mut rng)
                .write(&mut || " ".into())
                .into(),
        );
        for _ in 0..60 {
            let start = document
                .text()
                .floor_char_boundary(rng.usize(..document.text().len()));
            let end = document.text().ceil_char_boundary(start + rng.usize(..3));
            let typed = rng
                .choice([
                    "", "1", "\"", "(", ")", "]", ",", ":", "//", "/*", "\n", "é",
                ])
                .unwrap();
            document
                .apply(&[Edit::Splice(vec![Splice::new(start..end, typed)])])
                .unwrap();
            let afresh = Document::new(document.bytes().into());
            let [tree, true_tree] =
                [&document, &afresh].map(|it| format!("{:?}", it.root().map(|it| it.syntax)));
            assert_eq!(tree, true_tree, "seed {seed}: {}", document.text());
            if document.root().is_none() {
                document.undo();
            }
        }
    }
}
