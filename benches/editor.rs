//! Edits a large project in a real window, and times its updates and how soon an edit shows.

#[allow(dead_code, unused_imports, reason = "it serves the tests too")]
#[path = "../tests/it"]
mod tests {
    pub mod support;
}

use std::fs;

use serde_json::Value;
use tests::support::{Author, Desktop, Folder};

const OBJECTS: u32 = 1000;
const KEYS: u32 = 10;
const SCENES: u32 = 200;
const WIDTH: f64 = 640.0;
const MOVES: u32 = 40;

/// Each scene is a second long, and each object is there for twenty.
fn project() -> String {
    let objects = (0..OBJECTS).map(|object| {
        let (start, x, y) = (
            object / 100 * 20,
            object % 10 * 60,
            object % 100 / 10 * 25 + 100,
        );
        let keys = (0..KEYS).map(|key| {
            format!(
                "    (at: {}, rect: ({}, {y}, 30, 20)),\n",
                start + 2 * key,
                x + key
            )
        });
        format!(
            "(id: \"object-{object}\", track: [\n{}    (at: {}),\n]),\n",
            String::from_iter(keys),
            start + 20
        )
    });
    let scenes = (0..SCENES).map(|scene| {
        let options = [1, 2].map(|step| {
            format!(
                "(id: \"on-{step}\", go_to: \"scene-{}\")",
                (scene + step) % SCENES
            )
        });
        format!(
            "(id: \"scene-{scene}\", start: {scene}, choice: (from: {scene}.5, options: [{}])),\n",
            options.join(", ")
        )
    });
    format!(
        "objects: [\n{}],\nscenes: [\n{}],\nlayers: [(id: \"layer\", overlays: [(id: \"text\", \
         place: Rect(20, 20, 100, 40), content: Text(\"Text\"))])]",
        String::from_iter(objects),
        String::from_iter(scenes),
    )
}

fn main() {
    let folder = Folder::new();
    folder.ffmpeg(&format!(
        "-f lavfi -i testsrc2=s=640x360:r=25:d={SCENES} -preset ultrafast -g 25 clip.mp4"
    ));
    folder.scene(&project());
    let desktop = Desktop::sized(&folder, 1280, 720);
    let mut author = Author::start(&desktop, &folder, "scene.ron");

    let mut seen = 0;
    // The lines that the editor has written since the last call.
    let mut take_times = || -> Vec<Value> {
        let lines = fs::read_to_string(folder.path("probe/times.jsonl")).unwrap();
        let new = Vec::from_iter(
            lines
                .lines()
                .skip(seen)
                .map_while(|it| serde_json::from_str(it).ok()),
        );
        seen += new.len();
        new
    };
    let sweep = |author: &mut Author, [x, y]: [f64; 2]| {
        (1..=MOVES).for_each(|step| author.move_to([x + 3.0 * f64::from(step), y]));
    };

    println!("{OBJECTS} objects of {KEYS} keys, 100 of them on screen, and {SCENES} scenes.");
    println!("{:<34}{:>10}{:>10}", "Milliseconds", "median", "95%");
    for (name, point) in [("an overlay", [70.0, 40.0]), ("an object", [15.0, 110.0])] {
        let point = author.in_picture(point, WIDTH);
        author.click_at(point);
        take_times();
        sweep(&mut author, point);
        report(
            &format!("An update, {name} selected"),
            take_times(),
            "update",
        );

        author.move_to(point);
        author.xdotool("mousedown 1");
        take_times();
        sweep(&mut author, point);
        report(
            &format!("An update, {name} dragged"),
            take_times(),
            "update",
        );
        author.xdotool("mouseup 1");

        take_times();
        (0..MOVES).for_each(|_| author.key("Down"));
        report(&format!("Until {name}'s edit shows"), take_times(), "edit");
    }
}

fn report(name: &str, lines: Vec<Value>, field: &str) {
    let mut times = Vec::from_iter(lines.iter().filter_map(|it| it[field].as_f64()));
    times.sort_by(f64::total_cmp);
    let [median, high] = [50, 95].map(|percent| times[times.len() * percent / 100]);
    println!("{name:<34}{median:>10.1}{high:>10.1}");
}
