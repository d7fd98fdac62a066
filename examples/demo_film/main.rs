//! Draws, scores and encodes the demo film "Lantern Night", with its object tracks and artwork.
//!
//! `cargo run --example demo_film [FOLDER]` writes everything to `assets/demo` or to `FOLDER`.
//! `cargo run --example demo_film -- --still SECONDS OUT.png` draws a single frame.

mod artwork;
mod encode;
mod frame;
mod friends;
mod goods;
mod journey;
mod koi;
mod landscape;
mod lights;
mod market;
mod motion;
mod palette;
mod pip;
mod plants;
mod raster;
mod river_ending;
mod score;
mod sky_ending;
mod svg;
mod synth;
mod town;
mod tracks;
mod vessels;

use std::path::Path;
use std::{env, fs};

use frame::Frame;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const FRAME_RATE: usize = 25;
const FRAMES: usize = 36 * FRAME_RATE;
/// The first frame of each ending.
const CUTS: [usize; 2] = [20 * FRAME_RATE, 28 * FRAME_RATE];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.as_slice() {
        [] => write_all(Path::new("assets/demo")),
        [folder] if !folder.starts_with('-') => write_all(Path::new(folder)),
        [flag, seconds, out] if flag == "--still" => {
            let index = (seconds.parse::<f32>()? * FRAME_RATE as f32).round() as usize;
            let picture = raster::render(&compose(index.min(FRAMES - 1)))?;
            Ok(picture.save_png(out)?)
        }
        _ => Err("usage: demo_film [FOLDER] | demo_film --still SECONDS OUT.png".into()),
    }
}

fn compose(index: usize) -> Frame {
    let seconds_since = |cut: usize| (index - cut) as f32 / FRAME_RATE as f32;
    let [river, sky] = CUTS;
    if index < river {
        journey::frame(seconds_since(0))
    } else if index < sky {
        river_ending::frame(seconds_since(river))
    } else {
        sky_ending::frame(seconds_since(sky))
    }
}

fn write_all(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    artwork::write(folder)?;
    let mut objects = Vec::new();
    let pictures = (0..FRAMES).map(|index| {
        if index % 100 == 0 {
            eprintln!("Drawing frame {index} of {FRAMES}");
        }
        let frame = compose(index);
        let picture = raster::render(&frame);
        objects.push(frame.objects);
        picture
    });
    encode::film(pictures, &score::soundtrack(), &folder.join("film.mp4"))?;
    Ok(fs::write(
        folder.join("tracks.ron"),
        tracks::to_ron(&objects),
    )?)
}
