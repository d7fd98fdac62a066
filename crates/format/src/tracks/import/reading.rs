//! What all formats share: their options, and the video that they are laid on.

use std::cell::{Cell, OnceCell, RefCell};

use super::ImportError;
use crate::{
    document::{Diagnostic, Key, Location, Object, Point, TrackFile, did_you_mean, io_reason},
    media::MediaInfo,
    time::TimeSpec,
};

pub(super) const MAX_TRACK_BYTES: u64 = 1 << 30;

type Size = (f32, f32);

/// Opens a video to learn its size and its frame rate, or says why it cannot be opened.
pub type ProbeVideo<'a> = &'a dyn Fn(&Location) -> Result<MediaInfo, String>;

/// The video that tracks belong to. It is opened only if a format needs its size or its rate.
pub struct Footage<'a> {
    video: Option<Location>,
    /// The size that the project's coordinates refer to.
    size: Option<Size>,
    probe: ProbeVideo<'a>,
    info: OnceCell<Result<MediaInfo, String>>,
}

impl<'a> Footage<'a> {
    pub fn new(video: Option<Location>, size: Option<Size>, probe: ProbeVideo<'a>) -> Self {
        Self {
            video,
            size,
            probe,
            info: OnceCell::new(),
        }
    }

    fn info(&self) -> Result<Option<&MediaInfo>, ImportError> {
        let Some(video) = &self.video else {
            return Ok(None);
        };
        match self.info.get_or_init(|| (self.probe)(video)) {
            Ok(info) => Ok(Some(info)),
            Err(message) => Err(format!("its video cannot be opened: {message}").into()),
        }
    }

    /// Scales the keys of an object that states its own `size` to the project's coordinates.
    pub fn fit(&self, object: &mut Object) {
        // What is wrong with the size or with the video is reported by those who check them.
        let Some(from) = object
            .size
            .filter(|&(width, height)| width >= 1.0 && height >= 1.0)
        else {
            return;
        };
        let Ok(Some(to)) = self.size() else { return };
        object.size = Some(to);
        let zoom = Zoom(to.0 / from.0, to.1 / from.1);
        for key in object.track.iter_mut().filter(|_| from != to) {
            if let Some((x, y, width, height)) = key.rect {
                key.rect = zoom.rect([x, y, width, height]).rect;
            }
            for point in [&mut key.polygon, &mut key.quad, &mut key.outline]
                .into_iter()
                .flatten()
                .flatten()
            {
                *point = zoom.point(*point);
            }
            for (x, y, ..) in key.mesh.iter_mut().flatten() {
                (*x, *y) = zoom.point((*x, *y));
            }
        }
    }

    fn size(&self) -> Result<Option<Size>, ImportError> {
        let size_of = |info: &MediaInfo| (info.width as f32, info.height as f32);
        match self.size {
            Some(size) => Ok(Some(size)),
            None => Ok(self.info()?.map(size_of)),
        }
    }
}

/// Tells how an option is given, in a scene file and as a flag. `value` is RON.
pub(super) fn advice(option: &str, value: &str) -> String {
    let word = value.trim_matches(['"', '(', ')']).replace(", ", "x");
    format!(
        "set `{option}: {value}` (--{} {word})",
        option.replace('_', "-")
    )
}

/// Which of the `words` an option is, if it was given.
pub(super) fn choice(
    option: &str,
    given: &Option<String>,
    words: &[&str],
) -> Result<Option<usize>, ImportError> {
    let plain = |word: &str| word.to_lowercase().replace(['-', '_', ' '], "");
    let find = |given: &String| {
        (words.iter().position(|word| plain(word) == plain(given))).ok_or_else(|| {
            let (all, nearest) = (words.join(", "), did_you_mean(given, words));
            format!("`{option}` is one of {all}, not `{given}`{nearest}").into()
        })
    };
    given.as_ref().map(find).transpose()
}

/// One entry of `tracks`, while it is read.
pub(super) struct Reading<'a> {
    pub options: &'a TrackFile,
    footage: &'a Footage<'a>,
    base: Location,
    /// The file or folder that is being read, from `base`.
    pub name: String,
    is_in_archive: bool,
    sources: RefCell<Vec<String>>,
    /// The size of the picture that the coordinates have been brought to, once that is known.
    pub size: Cell<Option<Size>>,
}

impl<'a> Reading<'a> {
    pub fn new(
        options: &'a TrackFile,
        base: &Location,
        footage: &'a Footage<'a>,
    ) -> Result<Self, Diagnostic> {
        let refuse = |message| Err(Diagnostic::at(&options.file, message));
        let is_side = |side: f32| (1.0..=16_384.0).contains(&side);
        if options.rate.is_some_and(|it| !(0.001..=1e4).contains(&it)) {
            return refuse("`rate` must be from 0.001 to 10000 frames a second");
        }
        if (options.size).is_some_and(|(width, height)| !is_side(width) || !is_side(height)) {
            return refuse("`size` must be from 1 to 16384 pixels a side");
        }
        Ok(Self {
            options,
            footage,
            base: base.clone(),
            name: options.file.replace('\\', "/"),
            is_in_archive: false,
            sources: RefCell::default(),
            size: Cell::new(None),
        })
    }

    pub fn location(&self) -> Location {
        self.locate(&self.name)
    }

    pub fn locate(&self, name: &str) -> Location {
        self.base.sibling(name)
    }

    /// The name of something in the folder that is being read.
    pub fn inside(&self, name: &str) -> String {
        format!("{}/{name}", self.name.trim_end_matches('/'))
    }

    /// The name of something in the same folder as the file that is being read.
    pub fn beside(&self, name: &str) -> String {
        let folder = self.name.rfind('/').map_or(0, |slash| slash + 1);
        format!("{}{name}", &self.name[..folder])
    }

    /// Goes on to something in the folder that is being read.
    pub fn descend(&mut self, name: &str) -> Result<&mut Self, ImportError> {
        const DEEPEST: usize = 64;

        self.name = self.inside(name);
        match self.name.matches('/').count() > DEEPEST {
            true => Err("its folders are nested too deeply".into()),
            false => Ok(self),
        }
    }

    /// Goes on to the files of an archive.
    pub fn enter(&mut self, root: Location) -> Result<&mut Self, ImportError> {
        if std::mem::replace(&mut self.is_in_archive, true) {
            return Err("it is an archive within an archive; unzip it".into());
        }
        (self.base, self.name) = (root, ".".into());
        Ok(self)
    }

    pub fn bytes(&self, name: &str) -> Result<Vec<u8>, ImportError> {
        let location = self.locate(name);
        let bytes = (location.read(MAX_TRACK_BYTES))
            .map_err(|error| ImportError::from(io_reason(&error)).in_file(&location))?;
        if !self.is_in_archive {
            self.sources.borrow_mut().push(name.into());
        }
        Ok(bytes)
    }

    pub fn into_sources(self) -> Vec<String> {
        self.sources.into_inner()
    }

    /// What has no line of its own points at the entry in the scene file.
    pub fn diagnostic(&self, error: ImportError) -> Diagnostic {
        let diagnostic = error.in_file(&self.location());
        match diagnostic.position {
            Some(_) => diagnostic,
            None => Diagnostic::at(&self.options.file, diagnostic.message),
        }
    }

    /// Which of a file's sequences is meant. Each has names, the first of them for people.
    pub fn sequence(&self, kind: &str, all: &[Vec<String>]) -> Result<usize, ImportError> {
        let only = |wanted: &str| {
            let is_named = |name: &String| {
                let file = Location::file(name);
                let spellings = [name.clone(), file.file_name(), file.stem()];
                (spellings.iter()).any(|it| it.to_lowercase() == wanted.to_lowercase())
            };
            let mut found = (0..all.len()).filter(|&index| all[index].iter().any(is_named));
            found.next().filter(|_| found.next().is_none())
        };
        let found = match (&self.options.sequence, &self.footage.video) {
            (Some(wanted), _) => only(wanted),
            (None, _) if all.len() == 1 => Some(0),
            (None, video) => video.as_ref().and_then(|video| only(&video.stem())),
        };
        found.ok_or_else(|| {
            let names = Vec::from_iter(all.iter().filter_map(|it| it.first().map(String::as_str)));
            let Some(first) = names.first() else {
                return format!("it holds no {kind}").into();
            };
            let listed = names[..names.len().min(8)].join(", ");
            let more = if names.len() > 8 { ", ..." } else { "" };
            let advice = advice("sequence", &format!("\"{first}\""));
            let problem = match &self.options.sequence {
                Some(wanted) => format!("not exactly one {kind} in it is named `{wanted}`"),
                None => format!("it covers more than one {kind}"),
            };
            format!("{problem} ({listed}{more}); {advice} to choose one").into()
        })
    }

    pub fn video_rate(&self) -> Result<Option<f64>, ImportError> {
        Ok(self.footage.info()?.map(|info| info.frame_rate))
    }

    /// For a format whose first frame is usually `first`.
    pub fn timeline(&self, first: i64) -> Timeline {
        Timeline {
            first: self.options.first_frame.map_or(first, i64::from),
            rate: self.options.rate,
        }
    }

    /// For pixels, of pictures whose size the file may state.
    pub fn pixels(&self, stated: Option<Size>) -> Result<Zoom, ImportError> {
        let stated = stated.filter(|&(width, height)| width >= 1.0 && height >= 1.0);
        let Some(from) = self.options.size.or(stated) else {
            return Ok(Zoom(1.0, 1.0));
        };
        let to = self.footage.size()?.unwrap_or(from);
        self.size.set(Some(to));
        Ok(Zoom(to.0 / from.0, to.1 / from.1))
    }

    /// For coordinates that run from 0 to `whole` across the picture.
    pub fn shares(&self, whole: f32) -> Result<Zoom, ImportError> {
        let (width, height) = (self.footage.size()?.or(self.options.size)).ok_or_else(|| {
            let advice = advice("size", "(1280, 720)");
            format!(
                "its coordinates are shares of the picture; name the video (--video) or {advice}"
            )
        })?;
        self.size.set(Some((width, height)));
        Ok(Zoom(width / whole, height / whole))
    }
}

/// Turns a file's frame numbers into times.
#[derive(Clone, Copy)]
pub(super) struct Timeline {
    first: i64,
    /// Without it, the frames are the video's own.
    pub rate: Option<f64>,
}

impl Timeline {
    /// Adds a key at a frame, in order. Frames before the first count as the first.
    pub fn place(self, keys: &mut Vec<Key>, frame: i64, mut key: Key) {
        let number = frame.saturating_sub(self.first).max(0);
        key.at = match self.rate {
            Some(rate) => (number as f64 / rate).into(),
            None => TimeSpec::Frame(number as u64),
        };
        if number == 0 {
            keys.clear();
        }
        keys.push(key);
    }

    pub fn end(self, keys: &mut Vec<Key>, frame: i64) {
        self.place(keys, frame, Key::default());
    }
}

/// Turns a file's coordinates into the project's, to a hundredth of a pixel.
#[derive(Clone, Copy)]
pub(super) struct Zoom(pub f32, pub f32);

impl Zoom {
    pub fn point(self, (x, y): Point) -> Point {
        let (x, y) = (x * self.0 * 100.0, y * self.1 * 100.0);
        // Adding 0 makes 0 of -0.
        (x.round() / 100.0 + 0.0, y.round() / 100.0 + 0.0)
    }

    pub fn rect(self, [x, y, width, height]: [f32; 4]) -> Key {
        let ((x, y), (width, height)) = (self.point((x, y)), self.point((width, height)));
        Key::rect(TimeSpec::Frame(0), (x, y, width, height))
    }

    pub fn polygon(self, points: &[Point]) -> Key {
        Key {
            polygon: Some(points.iter().map(|&point| self.point(point)).collect()),
            ..Key::default()
        }
    }

    /// A rect that is turned clockwise about a point.
    pub fn turned(self, rect: [f32; 4], degrees: f32, pivot: Point) -> Key {
        let ([x, y, width, height], (sin, cos)) = (rect, degrees.to_radians().sin_cos());
        let turn = |(x, y): Point| {
            let (x, y) = (x - pivot.0, y - pivot.1);
            self.point((pivot.0 + x * cos - y * sin, pivot.1 + x * sin + y * cos))
        };
        let (right, bottom) = (x + width, y + height);
        let corners = [(x, y), (right, y), (right, bottom), (x, bottom)];
        Key {
            quad: Some(corners.map(turn).into()),
            ..Key::default()
        }
    }
}

/// An object whose classes are its groups, and the first of them its label.
pub(super) fn classed(id: String, classes: Vec<String>, keys: Vec<Key>) -> Object {
    let is_padding = |letter: char| letter.is_whitespace() || letter.is_control();
    let names = classes.iter().map(|class| class.trim_matches(is_padding));
    let classes = Vec::from_iter(names.filter(|name| !name.is_empty()).map(String::from));
    Object {
        label: classes.first().cloned(),
        groups: classes,
        ..Object::tracked(id.into(), keys)
    }
}

/// A detector's score as a confidence. -1 stands for none.
pub(super) fn confidence(score: f32) -> Option<f32> {
    (score != -1.0 && score < 1.0).then(|| (score.max(0.0) * 1000.0).round() / 1000.0)
}

pub(super) fn bounds_of(points: &[Point]) -> [f32; 4] {
    let span = |along: fn(&Point) -> f32| {
        let least = points.iter().map(along).fold(f32::MAX, f32::min);
        (
            least,
            points.iter().map(along).fold(least, f32::max) - least,
        )
    };
    let ((x, width), (y, height)) = (span(|point| point.0), span(|point| point.1));
    [x, y, width, height]
}
