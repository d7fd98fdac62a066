//! The scene files that come with Kinomat.

use std::{fs, path::Path};

use super::flawless;
use crate::support::{Folder, Ran};

fn run(steps: &Path) -> Ran {
    let scene = steps.to_str().unwrap().replace(".steps.ron", ".ron");
    let folder = Folder::new();
    let mut command = folder.kinomat_command("run");
    command.arg(scene).arg("--input").arg(steps);
    flawless(Ran::from(command.output().unwrap()).succeeded())
}

#[test]
fn every_example_passes_its_steps() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = fs::read_dir(root.join("scenes")).unwrap();
    let steps: Vec<_> = (files.map(|file| file.unwrap().path()))
        .filter(|path| path.to_str().unwrap().ends_with(".steps.ron"))
        .chain([root.join("assets/demo/demo.steps.ron")])
        .collect();
    assert!(steps.len() >= 4);
    for steps in steps {
        run(&steps);
    }
}

#[test]
fn two_runs_print_the_same_bytes() {
    let steps = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes/game.steps.ron");
    assert!(run(&steps).stdout == run(&steps).stdout);
}
