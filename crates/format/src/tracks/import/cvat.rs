//! CVAT for video: XML with a `<track>` for each thing, and in it a shape for each frame.

use std::{collections::BTreeSet, f32::consts::TAU, str::FromStr};

use quick_xml::{
    Reader, XmlVersion,
    escape::unescape,
    events::{BytesStart, Event},
};

use super::{
    ImportError,
    reading::{Reading, Timeline, Zoom, bounds_of, classed},
};
use crate::document::{Key, Map, Object, Point, Value, lowercase_start};

const MAX_NESTING: usize = 64;
const ELLIPSE_CORNERS: u8 = 24;
/// The least side of the rect around points or a line, so that it can be clicked.
const LEAST_SIDE: f32 = 8.0;

pub(super) fn fits(text: &str) -> bool {
    text.starts_with('<')
}

#[derive(Default)]
struct File {
    tracks: Vec<Track>,
    width: Option<f32>,
    height: Option<f32>,
    stop_frame: Option<i64>,
    tasks: BTreeSet<String>,
    has_images: bool,
}

struct Track {
    id: String,
    label: Option<String>,
    z: i32,
    data: Map,
    /// Without a shape, it is outside from that frame.
    shapes: Vec<(i64, Option<Shape>)>,
}

enum Shape {
    /// With its angle, clockwise about its middle.
    Box([f32; 4], f32),
    Polygon(Vec<Point>),
    /// Points that enclose nothing: a line, a skeleton, the corners of a cuboid.
    Cloud(Vec<Point>),
}

pub(super) fn read(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut file, mut path) = (File::default(), Vec::<String>::new());
    loop {
        let offset = reader.buffer_position() as usize;
        let step = match reader.read_event() {
            Ok(Event::Start(_)) if path.len() == MAX_NESTING => {
                Err(format!("it is nested deeper than {MAX_NESTING} levels"))
            }
            Ok(Event::Start(tag)) => Element::of(&tag).and_then(|element| {
                let rest = &text[reader.buffer_position() as usize..];
                file.take(&path, &element, &rest[..rest.find('<').unwrap_or(0)])?;
                path.push(element.name);
                Ok(())
            }),
            Ok(Event::End(_)) => {
                path.pop();
                Ok(())
            }
            Ok(Event::Eof) if path.is_empty() => return file.into_objects(reading),
            Ok(Event::Eof) => Err("the file ends too early".into()),
            Ok(_) => Ok(()),
            Err(error) => Err(lowercase_start(&error.to_string())),
        };
        step.map_err(|message| ImportError::at_offset(text, offset, message))?;
    }
}

impl File {
    /// Takes in an element that lies within those of `path`, and begins with `content`.
    fn take(&mut self, path: &[String], element: &Element, content: &str) -> Result<(), String> {
        let within = |depth: usize| path.get(depth).map_or("", String::as_str);
        let parent = within(path.len().saturating_sub(1));
        match (within(1), parent, &*element.name, self.tracks.last_mut()) {
            (_, "", "annotations", _) => {}
            (_, "", name, _) => return Err(format!("CVAT's XML is <annotations>, not <{name}>")),
            ("meta", "original_size", "width", _) => self.width = content.trim().parse().ok(),
            ("meta", "original_size", "height", _) => self.height = content.trim().parse().ok(),
            ("meta", "task" | "job", "stop_frame", _) => {
                self.stop_frame = content.trim().parse().ok();
            }
            ("", _, "image", _) => self.has_images = true,
            ("", _, "track", _) => {
                self.tasks.extend(element.text("task_id").map(Into::into));
                self.tracks.push(Track {
                    id: element.required("id")?,
                    label: element.text("label").map(Into::into),
                    z: 0,
                    data: Map::new(),
                    shapes: Vec::new(),
                });
            }
            ("track", _, "attribute", Some(track)) if path.len() <= 3 => {
                let text = unescape(content).map_err(|error| error.to_string())?;
                let name: String = element.required("name")?;
                track.data.entry(name).or_insert_with(|| typed(text.trim()));
            }
            ("track", "track", _, Some(track)) if path.len() == 2 => {
                let frame: u32 = element.required("frame")?;
                track.z = element.optional("z_order")?.unwrap_or(track.z);
                let shape = (!element.is_outside()).then(|| element.shape());
                track.shapes.push((frame.into(), shape.transpose()?));
            }
            ("track", "skeleton", "points", Some(track)) if !element.is_outside() => {
                if let Some((_, Some(Shape::Cloud(joints)))) = track.shapes.last_mut() {
                    joints.extend(element.points()?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn into_objects(self, reading: &Reading) -> Result<Vec<Object>, ImportError> {
        if self.tracks.is_empty() && self.has_images {
            return Err("it is CVAT for images, which has no tracks; export CVAT for video".into());
        }
        if self.tasks.len() > 1 {
            return Err("it is a project of several tasks; export the one task".into());
        }
        let zoom = reading.pixels(self.width.zip(self.height))?;
        let object = |mut track: Track| {
            track.shapes.sort_by_key(|&(frame, _)| frame);
            let keys = keys(&track.shapes, self.stop_frame, reading.timeline(0), zoom);
            Object {
                z: track.z,
                data: track.data,
                ..classed(track.id, Vec::from_iter(track.label), keys)
            }
        };
        Ok(self.tracks.into_iter().map(object).collect())
    }
}

/// An attribute is text in the file, whatever its kind in the tool.
fn typed(text: &str) -> Value {
    let parsed = serde_json::from_str::<Value>(text).ok();
    let is_plain = |it: &Value| (it.is_number() || it.is_boolean()) && *it.to_string() == *text;
    parsed.filter(is_plain).unwrap_or_else(|| text.into())
}

fn keys(
    shapes: &[(i64, Option<Shape>)],
    stop_frame: Option<i64>,
    timeline: Timeline,
    zoom: Zoom,
) -> Vec<Key> {
    // Only shapes of one kind turn into each other.
    let is_turned = (shapes.iter()).any(|it| matches!(it.1, Some(Shape::Box(_, a)) if a != 0.0));
    let mut keys = Vec::with_capacity(shapes.len() + 1);
    for (frame, shape) in shapes {
        let key = match shape {
            &Some(Shape::Box(rect @ [x, y, width, height], angle)) if is_turned => {
                zoom.turned(rect, angle, (x + width / 2.0, y + height / 2.0))
            }
            Some(Shape::Box(rect, _)) => zoom.rect(*rect),
            Some(Shape::Polygon(points)) if points.len() >= 3 => zoom.polygon(points),
            Some(Shape::Polygon(points) | Shape::Cloud(points)) if !points.is_empty() => {
                let [x, y, width, height] = bounds_of(points);
                let [across, down] = [width, height].map(|side| (LEAST_SIDE - side).max(0.0));
                zoom.rect([
                    x - across / 2.0,
                    y - down / 2.0,
                    width + across,
                    height + down,
                ])
            }
            _ => Key::default(),
        };
        timeline.place(&mut keys, *frame, key);
    }
    // A track that never goes outside lasts as long as the task.
    if let (Some(&(last, _)), Some(stop)) = (shapes.last(), stop_frame)
        && keys.last().is_some_and(Key::has_shape)
        && (last..i64::MAX).contains(&stop)
    {
        timeline.end(&mut keys, stop + 1);
    }
    keys
}

struct Element {
    name: String,
    attributes: Vec<(String, String)>,
}

impl Element {
    fn of(tag: &BytesStart) -> Result<Self, String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| error.to_string())?;
            attributes.push((text(attribute.key.as_ref()), value.into_owned()));
        }
        Ok(Self {
            name: text(tag.name().as_ref()),
            attributes,
        })
    }

    fn text(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|it| it.0 == name);
        found.map(|it| it.1.trim()).filter(|it| !it.is_empty())
    }

    fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>, String> {
        let parse = |text: &str| {
            (text.parse()).map_err(|_| format!("`{name}` of <{}> cannot be `{text}`", self.name))
        };
        self.text(name).map(parse).transpose()
    }

    fn required<T: FromStr>(&self, name: &str) -> Result<T, String> {
        (self.optional(name)?).ok_or_else(|| format!("<{}> lacks `{name}`", self.name))
    }

    fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f32; N], String> {
        let mut numbers = [0.0_f32; N];
        for (number, name) in numbers.iter_mut().zip(names) {
            *number = self.required::<Finite>(name)?.0;
        }
        Ok(numbers)
    }

    fn is_outside(&self) -> bool {
        matches!(self.text("outside"), Some("1" | "true" | "True"))
    }

    fn points(&self) -> Result<Vec<Point>, String> {
        let point = |text: &str| {
            let number = |text: &str| text.trim().parse::<Finite>().ok().map(|it| it.0);
            (text
                .split_once(',')
                .and_then(|(x, y)| number(x).zip(number(y))))
            .ok_or_else(|| format!("`{text}` is not a point"))
        };
        let points: String = self.required("points")?;
        points.split_terminator(';').map(point).collect()
    }

    fn shape(&self) -> Result<Shape, String> {
        let angle = self.optional::<Finite>("rotation")?.map_or(0.0, |it| it.0);
        Ok(match &*self.name {
            "box" => {
                let [left, top, right, bottom] = self.numbers(["xtl", "ytl", "xbr", "ybr"])?;
                Shape::Box(bounds_of(&[(left, top), (right, bottom)]), angle)
            }
            "mask" => {
                let [x, y, width, height] = self.numbers(["left", "top", "width", "height"])?;
                Shape::Box([x, y, width.abs(), height.abs()], 0.0)
            }
            "ellipse" => {
                let [x, y, across, down] = self.numbers(["cx", "cy", "rx", "ry"])?;
                let (sin, cos) = angle.to_radians().sin_cos();
                let corner = |index| {
                    let around = TAU * f32::from(index) / f32::from(ELLIPSE_CORNERS);
                    let (u, v) = (across * around.cos(), down * around.sin());
                    (x + u * cos - v * sin, y + u * sin + v * cos)
                };
                Shape::Polygon((0..ELLIPSE_CORNERS).map(corner).collect())
            }
            "cuboid" => {
                let corner = |name: &str| {
                    let [x, y] = self.numbers([&format!("x{name}"), &format!("y{name}")])?;
                    Ok((x, y))
                };
                let corners = ["tl1", "bl1", "tr1", "br1", "tl2", "bl2", "tr2", "br2"];
                Shape::Cloud((corners.into_iter().map(corner)).collect::<Result<_, String>>()?)
            }
            "polygon" => Shape::Polygon(self.points()?),
            "polyline" | "points" => Shape::Cloud(self.points()?),
            "skeleton" => Shape::Cloud(Vec::new()),
            other => return Err(format!("<{other}> is not one of CVAT's shapes")),
        })
    }
}

/// A coordinate, which `f32` alone would also take `nan` for.
struct Finite(f32);

impl FromStr for Finite {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let number = text.parse().ok().filter(|it: &f32| it.abs() < 1e9);
        number.map(Self).ok_or(())
    }
}
