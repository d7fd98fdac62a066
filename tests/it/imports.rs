//! Modules depend on each other as the table in `docs/architecture.md` says.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each module and what the page says of it, from the top down.
fn table() -> Vec<(String, String)> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|it| !it.starts_with("| Module"));
    let rows = rows.take_while(|it| it.starts_with('|'));
    let cells = rows.filter_map(|row| row.strip_prefix("| `")?.split_once("` |"));
    cells.map(|(name, job)| (name.into(), job.into())).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let files = |path: PathBuf| {
        if path.is_dir() {
            files_in(&path)
        } else {
            vec![path]
        }
    };
    paths.flat_map(files).collect()
}

/// The names and marks of some code, without its comments.
fn words(code: &str) -> Vec<&str> {
    let is_in_name = |it: char| it.is_alphanumeric() || it == '_';
    let mut words = Vec::new();
    for line in code.lines().filter(|it| !it.trim_start().starts_with("//")) {
        for part in line.split_inclusive(|it| !is_in_name(it)) {
            let (name, mark) = part.split_at(part.trim_end_matches(|it| !is_in_name(it)).len());
            words.extend([name, mark.trim()].into_iter().filter(|it| !it.is_empty()));
        }
    }
    words
}

/// What a file that is `depth` modules deep takes from the crate's root.
fn taken_from_root<'a>(words: &[&'a str], depth: usize) -> BTreeSet<&'a str> {
    let upwards = ["super", ":", ":"].repeat(depth);
    // Within its `mod tests`, `super` is the file itself.
    let tests = words.windows(3).position(|it| it == ["mod", "tests", "{"]);
    let mut names = BTreeSet::new();
    for at in 0..words.len() {
        let upwards = tests.is_none_or(|tests| at < tests).then_some(&upwards[..]);
        let mut starts = upwards.into_iter().chain([&["crate", ":", ":"][..]]);
        let Some(path) = starts.find_map(|start| words[at..].strip_prefix(start)) else {
            continue;
        };
        names.insert(path[0]);
        let mut level = 0;
        for pair in path.windows(2) {
            level += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
            match (level, pair[0]) {
                (0, _) => break,
                (1, "{" | ",") => drop(names.insert(pair[1])),
                _ => {}
            }
        }
    }
    names.retain(|it| !["{", "}"].contains(it));
    names
}

/// The module that each name in the crate's root comes from.
fn homes(lib: &str) -> BTreeMap<&str, &str> {
    let (words, mut homes) = (words(lib), BTreeMap::new());
    for statement in words.split(|it| *it == ";") {
        let start = statement.windows(2).position(|it| it == ["pub", "use"]);
        if let Some([module, names @ ..]) = start.map(|at| &statement[at + 2..])
            && *module != "crate"
        {
            homes.extend(names.iter().map(|name| (*name, *module)));
        }
    }
    // The group holds a plugin of every module up to this one.
    homes.insert("KinomatPlugins", "ui");
    homes
}

#[test]
fn a_module_uses_only_those_above_it_and_no_library_that_it_forswears() {
    let (table, source) = (table(), root().join("src"));
    let row_of = |module: &str| table.iter().position(|(name, _)| name == module);
    let lib = fs::read_to_string(source.join("lib.rs")).unwrap();
    let (homes, mut faults, mut uses) = (homes(&lib), Vec::new(), BTreeSet::new());
    for path in files_in(&source) {
        let file = path.strip_prefix(&source).unwrap();
        let module = file.with_extension("");
        let module = module.iter().next().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) || file.extension().is_none_or(|it| it != "rs") {
            continue;
        }
        let row = row_of(module).unwrap_or_else(|| panic!("`{module}` is not in the table"));
        let code = fs::read_to_string(&path).unwrap();
        let words = words(&code);
        let mut refuse = |what: &str| faults.push(format!("{} uses {what}", file.display()));

        let mut modules = vec![row];
        for name in taken_from_root(&words, file.iter().count()) {
            match row_of(name).or_else(|| row_of(homes.get(name)?)) {
                Some(other) if other <= row => modules.push(other),
                // Another crate's, such as `json`.
                None if homes.contains_key(name) => {}
                _ => refuse(name),
            }
        }
        uses.extend(
            modules
                .iter()
                .map(|&other| (&*table[row].0, &*table[other].0)),
        );
        let names = |prefix: &str| {
            let mut paths = words.windows(3).filter(|it| it[1..] == [":", ":"]);
            paths.any(|it| it[0].starts_with(prefix))
        };
        let is_free_of = |row: usize, what| table[row].1.to_lowercase().contains(what);
        // Nor may it come in by way of another module.
        if is_free_of(row, "no bevy")
            && (names("bevy") || !modules.iter().all(|&it| is_free_of(it, "no bevy")))
        {
            refuse("Bevy");
        }
        if module != "media" && (names("ffmpeg") || words.contains(&"unsafe")) {
            refuse("FFmpeg or `unsafe`");
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    for known in [("media", "sync"), ("interact", "tracking"), ("cli", "ui")] {
        assert!(uses.contains(&known), "{known:?} was overlooked");
    }
}

#[test]
fn every_way_of_reaching_the_root_is_seen() {
    let code = "use crate::{a::{x, y}, b, C,};\nuse super::super::d::z;\nuse super::near;\n\
                // crate::comment\nfn f() { crate::e::g(); }";
    let names = Vec::from_iter(taken_from_root(&words(code), 2));
    assert_eq!(names, ["C", "a", "b", "d", "e"]);
}
