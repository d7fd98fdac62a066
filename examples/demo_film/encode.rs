//! Drives the `ffmpeg` command.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

use resvg::tiny_skia::Pixmap;

use crate::frame::{HEIGHT, WIDTH};
use crate::synth::SAMPLE_RATE;
use crate::{FRAME_RATE, Result};

const BT709: &str = "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
/// A keyframe every two seconds also puts one on each cut. `aq-mode=3` protects dark gradients.
const H264: &str = "-c:v libx264 -preset slower -b:v 730k -pix_fmt yuv420p \
                    -force_key_frames expr:gte(t,n_forced*2) \
                    -x264-params keyint=50:scenecut=0:aq-mode=3:bframes=6:deblock=1,1:psy-rd=0.6";

/// Encodes in two passes from a lossless master, which holds the file to a known size.
pub fn film(
    pictures: impl Iterator<Item = Result<Pixmap>>,
    sound: &[u8],
    out: &Path,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::write(folder.join("sound.raw"), sound)?;
    write_master(pictures, folder)?;

    let first = format!("-i master.mkv {H264} {BT709} -pass 1 -f null -");
    check(ffmpeg(folder, &first).status()?)?;
    let second = format!(
        "-i master.mkv -f f32le -ar {SAMPLE_RATE} -channel_layout stereo -i sound.raw \
         {H264} {BT709} -pass 2 -c:a aac -b:a 88k -movflags +faststart"
    );
    check(
        ffmpeg(folder, &second)
            .arg(std::path::absolute(out)?)
            .status()?,
    )
}

fn write_master(pictures: impl Iterator<Item = Result<Pixmap>>, folder: &Path) -> Result<()> {
    let arguments = format!(
        "-f rawvideo -pix_fmt rgba -s {WIDTH}x{HEIGHT} -r {FRAME_RATE} -i - \
         -vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+bicubic,format=yuv420p \
         {BT709} -c:v libx264 -preset ultrafast -qp 0 master.mkv"
    );
    let mut encoder = ffmpeg(folder, &arguments)
        .stdin(Stdio::piped())
        .spawn()
        .map_err(|error| format!("cannot start ffmpeg: {error}"))?;
    let pipe = encoder.stdin.as_mut().ok_or("ffmpeg has no input")?;
    for picture in pictures {
        pipe.write_all(picture?.data())?;
    }
    check(encoder.wait()?)
}

fn ffmpeg(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    command
        .current_dir(folder)
        .args(["-y", "-nostdin", "-loglevel", "error"]);
    command.args(arguments.split_whitespace());
    command
}

fn check(status: ExitStatus) -> Result<()> {
    if status.success() {
        Ok(())
    } else {
        Err(format!("ffmpeg failed: {status}").into())
    }
}
