//! Turns ordinary pictures into what an encoder takes, with FFmpeg's filters.

use ffmpeg_next::frame;

use super::{
    Picture,
    color::{ColorTags, Matrix},
};
use crate::media::Transfer;

impl Picture {
    /// The decoded frame, and the chain of filters that makes it upright 4:2:0 video of this size
    /// in limited-range BT.709. That is many times faster than [`to_rgba`](Self::to_rgba).
    ///
    /// Returns `None` for a picture that needs tone mapping or other primaries.
    pub(in crate::media) fn bt709_filters(
        &self,
        (width, height): (u32, u32),
    ) -> Option<(&frame::Video, String)> {
        let (conversion, tags) = (&self.conversion, ColorTags::of_frame(&self.frame));
        if conversion.transfer != Transfer::Sdr || conversion.gamut.is_some() {
            return None;
        }
        let matrix = match tags.matrix {
            Matrix::Bt601 => "bt601",
            Matrix::Rgb | Matrix::Bt709 => "bt709",
            Matrix::Smpte240 => "smpte240m",
            Matrix::Bt2020 => "bt2020",
        };
        let range = if tags.full_range { "pc" } else { "tv" };
        let [across, down] = conversion.orientation;
        let turns = [
            (across[2] != 0.0, ",hflip"),
            (down[2] != 0.0, ",vflip"),
            (across[0] == 0.0, ",transpose=cclock_flip"),
        ];
        let (width, height) = if turns[2].0 {
            (height, width)
        } else {
            (width, height)
        };
        let turns = String::from_iter(turns.iter().filter(|it| it.0).map(|it| it.1));
        let chain = format!(
            "scale={width}:{height}:in_color_matrix={matrix}:in_range={range}:\
             out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd,format=yuv420p{turns}"
        );
        Some((&self.frame, chain))
    }
}
