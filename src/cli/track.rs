//! `kinomat track`

use kinomat_format::time::TimeSpec;
use kinomat_vision::{Target, follow_corrected};

use super::{
    Outcome, bad_input,
    following::{self, Video, progress_bar},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// When the object is in its rect: once for all of them, or once for each
    #[arg(long, value_name = "TIME", required = true)]
    at: Vec<TimeSpec>,
    /// The object's left, top, width and height; once for each object or correction
    #[arg(long, value_name = "X,Y,W,H", required = true, allow_hyphen_values = true, value_parser = parse_rect)]
    rect: Vec<(f32, f32, f32, f32)>,
    /// The id of each rect's object. Rects with the same id, at different times, correct one track
    /// [default: object-1, object-2, ...]
    #[arg(long)]
    id: Vec<String>,
    #[command(flatten)]
    common: following::Arguments,
}

fn parse_rect(text: &str) -> Result<(f32, f32, f32, f32), String> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f32| it.is_finite());
    let parts = text.trim_matches(['(', ')', ' ']).split(',');
    match parts.map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, width, height]) if width > 0.0 && height > 0.0 => Ok((x, y, width, height)),
        _ => Err("write left, top, width and height, such as 120,80,64,48".into()),
    }
}

pub(super) fn track(arguments: &Arguments) -> Outcome {
    let ids = arguments.ids()?;
    let video = Video::open(&arguments.common)?;
    let (mut names, mut objects) = (Vec::new(), Vec::<Vec<Target>>::new());
    for ((id, &rect), &at) in
        (ids.into_iter().zip(&arguments.rect)).zip(arguments.at.iter().cycle())
    {
        let frame = video.frame_at(at)?;
        let target = Target { frame, rect };
        match names.iter().position(|it| *it == id) {
            Some(index) if objects[index].iter().any(|it| it.frame == frame) => {
                return Err(bad_input(format!(
                    "`{id}` has two rects at {at}; give each its own --id, or its own --at"
                )));
            }
            Some(index) => objects[index].push(target),
            None => {
                names.push(id);
                objects.push(vec![target]);
            }
        }
    }
    let trails = follow_corrected(
        &video.media,
        &objects,
        &video.options,
        progress_bar("tracking"),
    );
    let objects = (names.into_iter().zip(trails.map_err(bad_input)?))
        .map(|(id, trail)| video.object(id, trail));
    arguments.common.output.write(&Vec::from_iter(objects))
}

impl Arguments {
    /// One for each rect, once the flags are known to pair up.
    fn ids(&self) -> Outcome<Vec<String>> {
        let count = self.rect.len();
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
