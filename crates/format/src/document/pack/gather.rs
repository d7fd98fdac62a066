//! Finds the files of a project, and gives each its path in a pack.
//!
//! Any text in a project that names a file counts, so a new field needs nothing here.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Component, Path, PathBuf},
};

use crate::document::{
    Contents, Diagnostic, Location, MAX_SCENE_BYTES, Project, io_reason, location::within_root,
    read_text,
};

const LONGEST_NAME: usize = 1024;
/// Links can make a folder hold itself.
const DEEPEST_FOLDER: usize = 16;

/// What goes into a pack.
pub struct Bundle {
    /// The path of the scene file.
    pub scene: String,
    pub video: Location,
    /// Empty if the main video is at a URL.
    pub video_paths: Vec<String>,
    /// All but the main video, by their paths in the pack.
    pub files: BTreeMap<String, Location>,
}

impl Bundle {
    /// The project's files, and the files and folders that `more` names from its scene file.
    pub fn gather(scene: &Path, project: &Project, more: &[String]) -> Result<Self, Diagnostic> {
        let refuse = |reason: &str| Diagnostic::new(format!("{}: {reason}", scene.display()));
        let folder = Path::new(".").join(scene.parent().unwrap_or(scene));
        let folder = (folder.canonicalize()).map_err(|error| refuse(&io_reason(&error)))?;
        let scene_name = (scene.file_name().and_then(|name| name.to_str()))
            .ok_or_else(|| refuse("its name is not Unicode"))?;
        let first_scene = project.scenes.first().and_then(|it| it.video.as_ref());
        let video = (project.video.as_ref().or(first_scene))
            .ok_or_else(|| refuse("it names no `video`"))?;

        let mut search = Search {
            scene: Location::file(folder.join(scene_name)),
            folder,
            tried: BTreeSet::new(),
            found: BTreeMap::new(),
        };
        search.add(scene_name, 0);
        for plugin in Contents::of(project).plugins {
            search.add(&format!("plugins/{}", plugin.item.0), DEEPEST_FOLDER);
        }
        for name in more {
            search.add(name, DEEPEST_FOLDER);
        }
        for text in project.texts() {
            search.consider(&text);
        }
        let video = search.scene.sibling(video);
        search.arrange(scene_name, video).map_err(|it| refuse(&it))
    }
}

struct Search {
    scene: Location,
    folder: PathBuf,
    tried: BTreeSet<String>,
    /// By the path that leads there from the scene's folder, spelt as on disk.
    found: BTreeMap<PathBuf, Location>,
}

impl Search {
    /// Text that may be a name, a name with blanks to fill, or code with names in it.
    fn consider(&mut self, text: &str) {
        if text.len() <= LONGEST_NAME && self.tried.insert(text.into()) {
            // Most text is ids and words, which are not worth a search for other spellings.
            let is_name = text.contains(['.', '/', '\\']) || self.folder.join(text).is_file();
            if is_name && !may_be_private(text) {
                self.add(text, 0);
            }
            for name in self.fillings(text) {
                self.add(&name, 0);
            }
        }
        // Splitting at every quote also tries what lies between strings, which does no harm.
        for quote in ['"', '`'].into_iter().filter(|&it| text.contains(it)) {
            let literals = text.split(quote).filter(|it| it.contains('.'));
            literals.for_each(|literal| self.consider(&literal.replace("\\\\", "/")));
        }
    }

    /// Adds a file, or a folder down to `depth` levels.
    fn add(&mut self, name: &str, depth: usize) {
        let location = self.scene.sibling(name);
        let Some(path) = location.as_file() else {
            return;
        };
        if !path.is_file() {
            let inside = (depth > 0).then(|| location.list().unwrap_or_default());
            for child in inside.unwrap_or_default() {
                self.add(&format!("{name}/{child}"), depth - 1);
            }
            return;
        }
        let route = match path.strip_prefix(&self.folder) {
            Ok(relative) if Path::new(&name.replace('\\', "/")).is_relative() => relative,
            _ => path,
        };
        if self.found.insert(route.into(), location.clone()).is_none() {
            self.look_into(name, &location);
        }
    }

    /// Scripts and plugins name files from the scene's folder, sprite sheets and ads from their
    /// own.
    fn look_into(&mut self, name: &str, file: &Location) {
        let text = || read_text(file, MAX_SCENE_BYTES).unwrap_or_default();
        let folder = &name[..name.rfind(['/', '\\']).map_or(0, |at| at + 1)];
        match &*file.extension() {
            "rhai" => text().lines().for_each(|line| self.consider(line)),
            "ron" if file.stem() == "plugin" => text().lines().for_each(|it| self.consider(it)),
            "xml" => {
                let text = Some(text()).filter(|it| it.to_ascii_lowercase().contains("<vast"));
                let words = text.iter().flat_map(|it| it.split(['<', '>', '[', ']']));
                let names = words.map(str::trim).filter(|it| it.contains('.'));
                for name in BTreeSet::from_iter(names.filter(|it| !may_be_private(it))) {
                    self.add(&format!("{folder}{name}"), 0);
                }
            }
            "vtt" => {
                let text = text();
                let images = (text.lines().filter_map(|line| line.split('#').next()))
                    .map(str::trim)
                    .filter(|image| image.contains('.') && !image.contains("-->"));
                for image in BTreeSet::from_iter(images) {
                    self.add(&format!("{folder}{image}"), 0);
                }
            }
            _ => {}
        }
    }

    /// The names that a template such as `cards/{{vars.suit}}.png` can give.
    fn fillings(&self, template: &str) -> Vec<String> {
        let Some(pattern) = pattern_of(template) else {
            return Vec::new();
        };
        let mut names = vec![String::new()];
        for (depth, part) in pattern.split('/').enumerate() {
            let separator = if depth == 0 { "" } else { "/" };
            let longer = names.iter().flat_map(|folder| {
                let mut parts = vec![part.to_owned()];
                if part.contains(BLANK) {
                    let listed = self.scene.sibling(&format!("{folder}{separator}.")).list();
                    parts = listed.unwrap_or_default();
                    parts.retain(|name| fits(&name.to_lowercase(), &part.to_lowercase()));
                }
                (parts.into_iter()).map(move |part| format!("{folder}{separator}{part}"))
            });
            names = longer.collect();
        }
        names
    }

    /// The pack's root is as far above the scene's folder as any name reaches.
    fn arrange(self, scene_name: &str, video: Location) -> Result<Bundle, String> {
        let height = self.found.keys().map(|it| climb(it)).max().unwrap_or(0);
        let above = self.folder.ancestors().filter_map(Path::file_name);
        let padded = above.chain(std::iter::repeat("_".as_ref())).take(height);
        let home = PathBuf::from_iter(Vec::from_iter(padded).into_iter().rev());
        let path_of = |route: &Path| {
            let path = within_root(&home.join(route));
            Vec::from_iter(path.iter().map(|name| name.to_string_lossy())).join("/")
        };
        let identity = |file: &Location| file.as_file().and_then(|it| it.canonicalize().ok());

        let mut files = BTreeMap::new();
        for (route, file) in &self.found {
            if let Some(other) = files.insert(path_of(route), file.clone())
                && identity(&other) != identity(file)
            {
                return Err(format!("{other} and {file} would have one name in a pack"));
            }
        }
        let main = identity(&video);
        let videos = files.extract_if(.., |_, file| identity(file) == main);
        let video_paths = Vec::from_iter(videos.map(|(path, _)| path));
        if video_paths.is_empty() && !video.is_remote() {
            return Err(format!("its video, {video}, is not a file"));
        }
        Ok(Bundle {
            scene: path_of(scene_name.as_ref()),
            video,
            video_paths,
            files,
        })
    }
}

/// Keys and settings lie outside a project and have no extension. Mere text must not ship them.
fn may_be_private(name: &str) -> bool {
    let path = PathBuf::from(name.replace('\\', "/"));
    path.extension().is_none() && (path.has_root() || climb(&path) > 0)
}

/// How many folders a path rises above its start.
fn climb(path: &Path) -> usize {
    let levels = path.components().scan(0_isize, |level, part| {
        *level += match part {
            Component::ParentDir => 1,
            Component::Normal(_) => -1,
            _ => 0,
        };
        Some(*level)
    });
    levels.max().unwrap_or(0).max(0).unsigned_abs()
}

/// Stands for any text in a pattern.
const BLANK: char = '\0';

/// A template with blanks for its expressions. One that leaves its extension open could mean any
/// file at all, and so means none.
fn pattern_of(template: &str) -> Option<String> {
    let mut pattern = template.replace('\\', "/");
    for (open, close) in [("{{", "}}"), ("${", "}")] {
        while let Some(start) = pattern.find(open) {
            let end = start + pattern[start..].find(close)? + close.len();
            pattern.replace_range(start..end, BLANK.encode_utf8(&mut [0; 4]));
        }
    }
    let (_, extension) = pattern.rsplit_once('.')?;
    let is_fixed = !extension.is_empty() && extension.chars().all(char::is_alphanumeric);
    (is_fixed && pattern.contains(BLANK)).then_some(pattern)
}

fn fits(name: &str, pattern: &str) -> bool {
    let mut pieces = pattern.split(BLANK);
    let (first, last) = (pieces.next(), pieces.next_back());
    (name.strip_prefix(first.unwrap_or_default()))
        .and_then(|rest| rest.strip_suffix(last.unwrap_or_default()))
        .and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
