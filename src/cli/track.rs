//! `kinomat track`

use kinomat_format::{document::Point, time::TimeSpec};
use kinomat_vision::{Target, Trail, follow_corrected};

use super::{
    Outcome, bad_input,
    following::{self, Video, progress_bar},
    models,
};

type Rect = (f32, f32, f32, f32);

#[derive(clap::Args)]
#[command(mut_group("models", |group| group.requires("outline")))]
pub(super) struct Arguments {
    /// When the object is in its rect: once for all of them, or once for each
    #[arg(long, value_name = "TIME", required = true)]
    at: Vec<TimeSpec>,
    /// The object's left, top, width and height; once for each object or correction
    #[arg(long, value_name = "X,Y,W,H", required_unless_present = "point", allow_hyphen_values = true, value_parser = parse_rect)]
    rect: Vec<Rect>,
    /// The id of each rect's object. Rects with the same id, at different times, correct one track
    /// [default: object-1, object-2, ...]
    #[arg(long)]
    id: Vec<String>,
    /// Write the object's outline instead of its rect
    #[arg(long)]
    outline: bool,
    /// A point on the object to outline. All points are of one object, at one time
    #[arg(long, value_name = "X,Y", requires = "outline", allow_hyphen_values = true, value_parser = parse_point)]
    point: Vec<Point>,
    /// A point to leave out of the outline
    #[arg(long, value_name = "X,Y", requires = "outline", allow_hyphen_values = true, value_parser = parse_point)]
    exclude: Vec<Point>,
    #[command(flatten)]
    models: models::Arguments,
    #[command(flatten)]
    common: following::Arguments,
}

fn parse_numbers<const COUNT: usize>(text: &str) -> Option<[f32; COUNT]> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f32| it.is_finite());
    let parts = text.trim_matches(['(', ')', ' ']).split(',');
    parts
        .map(number)
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

fn parse_rect(text: &str) -> Result<Rect, &'static str> {
    match parse_numbers(text) {
        Some([x, y, width, height]) if width > 0.0 && height > 0.0 => Ok((x, y, width, height)),
        _ => Err("write left, top, width and height, such as 120,80,64,48"),
    }
}

fn parse_point(text: &str) -> Result<Point, &'static str> {
    (parse_numbers::<2>(text).map(Into::into)).ok_or("write x and y, such as 120,80")
}

/// A frame that an object is shown on, and its rect there unless points show it.
type Mark = (u64, Option<Rect>);

pub(super) fn track(arguments: &Arguments) -> Outcome {
    let ids = arguments.ids()?;
    let video = Video::open(&arguments.common)?;
    let (mut names, mut objects) = (Vec::new(), Vec::<Vec<Mark>>::new());
    for (index, (id, &at)) in ids.into_iter().zip(arguments.at.iter().cycle()).enumerate() {
        let mark = (video.frame_at(at)?, arguments.rect.get(index).copied());
        match names.iter().position(|it| *it == id) {
            Some(object) if objects[object].iter().any(|it| it.0 == mark.0) => {
                return Err(bad_input(format!(
                    "`{id}` has two rects at {at}; give each its own --id, or its own --at"
                )));
            }
            Some(object) => objects[object].push(mark),
            None => {
                names.push(id);
                objects.push(vec![mark]);
            }
        }
    }
    let trails = match arguments.outline {
        true => outlines(arguments, &video, &objects)?,
        false => rects(&video, &objects)?,
    };
    let objects = (names.into_iter().zip(trails)).map(|(id, trail)| video.object(id, trail));
    arguments.common.output.write(&Vec::from_iter(objects))
}

fn rects(video: &Video, objects: &[Vec<Mark>]) -> Outcome<Vec<Trail>> {
    let target = |&(frame, rect): &Mark| Some(Target { frame, rect: rect? });
    let objects = Vec::from_iter(
        objects
            .iter()
            .map(|marks| marks.iter().filter_map(target).collect()),
    );
    follow_corrected(
        &video.media,
        &objects,
        &video.options,
        progress_bar("tracking"),
    )
    .map_err(bad_input)
}

#[cfg(not(feature = "models"))]
fn outlines(_: &Arguments, _: &Video, _: &[Vec<Mark>]) -> Outcome<Vec<Trail>> {
    models::left_out("kinomat track --outline")
}

#[cfg(feature = "models")]
fn outlines(arguments: &Arguments, video: &Video, objects: &[Vec<Mark>]) -> Outcome<Vec<Trail>> {
    use kinomat_vision::{OutlineOptions, Prompt, Segmenter, follow_outlines};

    let prompt = |&(frame, rect): &Mark| Prompt {
        frame,
        rect,
        points: arguments.point.clone(),
        excluded: arguments.exclude.clone(),
    };
    let objects = Vec::from_iter(
        objects
            .iter()
            .map(|marks| marks.iter().map(prompt).collect()),
    );
    let segmenter =
        Segmenter::load(&arguments.models.fetch(Segmenter::DEFAULT_MODEL)?).map_err(bad_input)?;
    let mut options = OutlineOptions::default();
    options.follow = video.options.clone();
    options.every = arguments.models.every.unwrap_or(options.every);
    follow_outlines(
        &video.media,
        &segmenter,
        &objects,
        &options,
        progress_bar("outlining"),
    )
    .map_err(bad_input)
}

impl Arguments {
    /// One for each rect, or for the points, once the flags are known to pair up.
    fn ids(&self) -> Outcome<Vec<String>> {
        let count = self.rect.len().max(1);
        if count > 1 && !(self.point.is_empty() && self.exclude.is_empty()) {
            return Err(bad_input(
                "points are of one object at one time, so give at most one --rect with them",
            ));
        }
        if ![1, count].contains(&self.at.len()) {
            return Err(bad_input("give --at once, or once for each --rect"));
        }
        if self.id.is_empty() {
            return Ok((1..=count).map(|it| format!("object-{it}")).collect());
        }
        match [1, count].contains(&self.id.len()) && !self.id.iter().any(String::is_empty) {
            true => Ok(self.id.iter().cycle().take(count).cloned().collect()),
            false => Err(bad_input(
                "give --id once, once for each --rect, or not at all",
            )),
        }
    }
}
