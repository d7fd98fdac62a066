//! Uses the editor in a real window, by the pointer and the keys, as an author would.

use std::fs::{self, File};

use serde_json::Value;

use super::{Desktop, Folder, Process, eventually};

pub type Point = [f64; 2];

pub struct Author<'a> {
    desktop: &'a Desktop<'a>,
    folder: &'a Folder,
    pub process: Process,
    /// What the editor has last said of its window.
    pub window: Value,
}

impl<'a> Author<'a> {
    /// Runs `kinomat edit` with these arguments, and waits until it has nothing left to do.
    pub fn start(desktop: &'a Desktop, folder: &'a Folder, arguments: &str) -> Self {
        folder.write("probe/window.json", "{}");
        let mut command = desktop.command(&format!("edit {arguments}"));
        command
            .env("KINOMAT_EDITOR_PROBE", folder.path("probe"))
            .env("WINIT_X11_SCALE_FACTOR", "1");
        command.stderr(File::create(folder.path("stderr")).unwrap());
        let mut author = Self {
            desktop,
            folder,
            process: Process::start(&mut command),
            window: Value::Null,
        };
        author.until("controls", |it| it.window["controls"][0].is_array());
        author.xdotool("search --sync --onlyvisible --class kinomat windowfocus --sync %1");
        author
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        eventually(what, || {
            self.look();
            let stderr = || fs::read_to_string(self.folder.path("stderr")).unwrap();
            assert!(
                self.process.status().is_none(),
                "it ended before {what}: {}",
                stderr()
            );
            is_done(self).then_some(())
        });
    }

    fn look(&mut self) {
        self.window =
            serde_json::from_slice(&fs::read(self.folder.path("probe/window.json")).unwrap())
                .unwrap();
    }

    /// Gives the window some input, and waits for all that follows from it.
    #[track_caller]
    pub fn xdotool(&mut self, arguments: &str) {
        self.desktop.xdotool(arguments);
        self.settle();
    }

    #[track_caller]
    fn settle(&mut self) {
        self.look();
        // The update that is under way may have begun before the input came.
        let updates = |it: &Self| it.window["updates"].as_u64().unwrap_or_default();
        let first = updates(self) + 2;
        let is_settled = |it: &Self| updates(it) >= first && it.window["is_settled"] == true;
        // Work that shows its progress is given time for each step of that.
        let progress = |it: &Self| {
            let names = it.window["controls"].as_array().into_iter().flatten();
            names
                .filter_map(|it| it[0].as_str())
                .find(|it| it.contains("… ") && it.ends_with('%'))
                .map(String::from)
        };
        loop {
            let before = progress(self);
            self.until("it to settle", |it| {
                is_settled(it) || progress(it) != before
            });
            if is_settled(self) {
                return;
            }
        }
    }

    /// The left, top, right and bottom of the topmost control with a name. `…` ends a name's start.
    pub fn rect(&self, name: &str) -> Option<[f64; 4]> {
        let fits =
            |own: &str| name.strip_suffix('…').is_some_and(|it| own.starts_with(it)) || own == name;
        let controls = self.window["controls"].as_array()?.iter();
        let named = controls.filter(|it| it[0].as_str().is_some_and(fits));
        let rects = named.map(|it| serde_json::from_value::<[f64; 4]>(it[1].clone()).unwrap());
        rects.max_by(|a, b| a[1].total_cmp(&b[1]))
    }

    pub fn shows(&self, name: &str) -> bool {
        self.rect(name).is_some()
    }

    /// The middle of a control, once there is one.
    #[track_caller]
    pub fn find(&mut self, name: &str) -> Point {
        self.until(name, |it| it.shows(name));
        let [left, top, right, bottom] = self.rect(name).unwrap();
        [left.midpoint(right), top.midpoint(bottom)]
    }

    /// A point of a picture whose coordinates are `width` across.
    pub fn in_picture(&self, [x, y]: Point, width: f64) -> Point {
        let [left, top, right, _]: [f64; 4] =
            serde_json::from_value(self.window["picture"].clone()).unwrap();
        let scale = (right - left) / width;
        [left + x * scale, top + y * scale]
    }

    /// The point of the timeline's ruler at a share of its length.
    pub fn on_ruler(&self, share: f64) -> Point {
        let [left, top, right, _] = self.rect("Ruler").unwrap();
        [left + (right - left) * share, top + 8.0]
    }

    #[track_caller]
    pub fn move_to(&mut self, [x, y]: Point) {
        self.xdotool(&format!("mousemove {} {}", x.round(), y.round()));
    }

    #[track_caller]
    pub fn click_at(&mut self, point: Point) {
        self.move_to(point);
        self.xdotool("click 1");
    }

    #[track_caller]
    pub fn click(&mut self, name: &str) {
        self.point_at(name);
        self.xdotool("click 1");
    }

    /// A dialog that has just opened may still be finding its place.
    #[track_caller]
    pub fn point_at(&mut self, name: &str) {
        loop {
            let point = self.find(name);
            self.move_to(point);
            if self.find(name) == point {
                return;
            }
        }
    }

    /// Picks from a drop-down list. A long one is searched first.
    #[track_caller]
    pub fn pick(&mut self, list: &str, choice: &str) {
        self.click(list);
        if self.shows("Search") {
            self.type_text(choice);
            return self.key("Return");
        }
        self.click(choice);
    }

    #[track_caller]
    pub fn drag(&mut self, from: Point, to: Point) {
        self.move_to(from);
        self.xdotool("mousedown 1");
        self.move_to(to);
        self.xdotool("mouseup 1");
    }

    #[track_caller]
    pub fn key(&mut self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    #[track_caller]
    pub fn type_text(&mut self, text: &str) {
        assert!(
            self.desktop
                .program("xdotool", "type")
                .arg(text)
                .status()
                .unwrap()
                .success()
        );
        self.settle();
    }

    /// Replaces the text of a field.
    #[track_caller]
    pub fn fill(&mut self, field: &str, text: &str) {
        self.click(field);
        self.type_text(text);
        self.key("Return");
    }

    /// The scene file as the editor has it.
    pub fn text(&self) -> &str {
        self.window["text"].as_str().unwrap()
    }

    #[track_caller]
    pub fn assert_has(&self, words: &str) {
        assert!(self.text().contains(words), "no {words} in {}", self.text());
    }

    /// Gives some input that is to end the editor, and returns its exit status.
    #[track_caller]
    pub fn end_by(mut self, arguments: &str) -> i32 {
        self.desktop.xdotool(arguments);
        eventually("the editor to end", || self.process.status())
    }
}
