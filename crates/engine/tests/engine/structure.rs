//! What Cargo cannot hold the engine's modules to, since they are in one crate.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// Each may use only those before it.
const MODULES: [&str; 11] = [
    "backend", "playback", "script", "parts", "layout", "input", "save", "load", "runtime", "xapi",
    "host",
];

/// The code of a module and all its submodules, without comments.
fn sources(module: &str) -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src")
        .join(module);
    let (mut pending, mut sources) = (vec![folder.with_extension("rs"), folder], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|it| it.unwrap().path()));
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let code = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        sources.push((path, Vec::from_iter(code).join("\n")));
    }
    sources
}

/// The first names of the paths that follow `crate::`, which may be a list in braces.
fn modules_named(code: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let mut depth = 0;
        for piece in path.split_inclusive(['{', '}', ',', ';']) {
            if depth <= 1 {
                names.extend(piece.trim_start().split_once("::").map(|it| it.0));
            }
            depth += i32::from(piece.ends_with('{')) - i32::from(piece.ends_with('}'));
            if depth <= 0 || !path.starts_with('{') {
                break;
            }
        }
    }
    names
}

#[test]
fn modules_import_one_way() {
    assert_eq!(
        modules_named("use crate::{a::{b, c::d}, e::F}; crate::g::h(); i::j"),
        ["a", "e", "g"]
    );
    for (index, module) in MODULES.iter().enumerate() {
        for (path, code) in sources(module) {
            let later = modules_named(&code)
                .into_iter()
                .find(|it| MODULES[index + 1..].contains(it));
            assert_eq!(later, None, "{}", path.display());
        }
    }
}

#[test]
fn only_the_runtime_holds_the_world() {
    for module in MODULES {
        let holders = sources(module).into_iter().filter(|(_, code)| {
            ["world: &mut World", "EntityWorldMut"]
                .iter()
                .any(|it| code.contains(it))
        });
        let holders = Vec::from_iter(holders.map(|(path, _)| path));
        assert_eq!(holders.is_empty(), module != "runtime", "{holders:?}");
    }
}
