//! What a picture's colour tags mean, and what to assume without them.

use ffmpeg_next::{
    chroma,
    color::{self, Range, Space, TransferCharacteristic},
    decoder,
    format::Pixel,
    frame,
};

use super::{
    Geometry,
    storage::{Storage, is_yuv},
};
use crate::media::{ColorInfo, Transfer, raw};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::media) enum Matrix {
    Rgb,
    Bt601,
    Bt709,
    Smpte240,
    Bt2020,
}

impl Matrix {
    pub fn name(self) -> &'static str {
        match self {
            Self::Rgb => "RGB",
            Self::Bt601 => "BT.601",
            Self::Bt709 => "BT.709",
            Self::Smpte240 => "SMPTE 240M",
            Self::Bt2020 => "BT.2020",
        }
    }

    /// The shares of red and of blue in luma.
    fn weights(self) -> Option<(f32, f32)> {
        match self {
            Self::Rgb => None,
            Self::Bt601 => Some((0.299, 0.114)),
            Self::Bt709 => Some((0.2126, 0.0722)),
            Self::Smpte240 => Some((0.212, 0.087)),
            Self::Bt2020 => Some((0.2627, 0.0593)),
        }
    }
}

/// Those of standard-definition video are near enough to BT.709 to count as it.
#[derive(Clone, Copy)]
pub(in crate::media) enum Primaries {
    Bt709,
    P3,
    Bt2020,
}

impl Primaries {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bt709 => "BT.709",
            Self::P3 => "P3",
            Self::Bt2020 => "BT.2020",
        }
    }

    pub(super) fn to_bt709(self) -> Option<[[f32; 3]; 3]> {
        match self {
            Self::Bt709 => None,
            Self::P3 => Some([
                [1.224_94, -0.224_94, 0.0],
                [-0.042_06, 1.042_06, 0.0],
                [-0.019_64, -0.078_63, 1.098_27],
            ]),
            Self::Bt2020 => Some([
                [1.660_49, -0.587_64, -0.072_85],
                [-0.124_55, 1.132_9, -0.008_35],
                [-0.018_15, -0.100_58, 1.118_73],
            ]),
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::media) struct ColorTags {
    pub matrix: Matrix,
    pub full_range: bool,
    pub transfer: Transfer,
    pub primaries: Primaries,
}

impl ColorTags {
    pub fn of_stream(video: &decoder::Video) -> Self {
        Self::interpret(
            video.format(),
            (video.width(), video.height()),
            video.color_space(),
            video.color_range(),
            video.color_transfer_characteristic(),
            video.color_primaries(),
        )
    }

    pub fn of_frame(frame: &frame::Video) -> Self {
        Self::interpret(
            frame.format(),
            (frame.width(), frame.height()),
            frame.color_space(),
            frame.color_range(),
            frame.color_transfer_characteristic(),
            frame.color_primaries(),
        )
    }

    fn interpret(
        format: Pixel,
        (width, height): (u32, u32),
        space: Space,
        range: Range,
        transfer: TransferCharacteristic,
        primaries: color::Primaries,
    ) -> Self {
        let transfer = match transfer {
            TransferCharacteristic::SMPTE2084 => Transfer::Pq,
            TransferCharacteristic::ARIB_STD_B67 => Transfer::Hlg,
            _ => Transfer::Sdr,
        };
        let primaries = match primaries {
            color::Primaries::BT2020 => Primaries::Bt2020,
            color::Primaries::SMPTE431 | color::Primaries::SMPTE432 => Primaries::P3,
            color::Primaries::Unspecified if transfer != Transfer::Sdr => Primaries::Bt2020,
            _ => Primaries::Bt709,
        };
        let matrix = match space {
            _ if !is_yuv(format) => Matrix::Rgb,
            Space::BT709 => Matrix::Bt709,
            Space::BT470BG | Space::SMPTE170M | Space::FCC => Matrix::Bt601,
            Space::SMPTE240M => Matrix::Smpte240,
            Space::BT2020NCL | Space::BT2020CL => Matrix::Bt2020,
            _ if matches!(primaries, Primaries::Bt2020) => Matrix::Bt2020,
            _ if width >= 1280 || height > 576 => Matrix::Bt709,
            _ => Matrix::Bt601,
        };
        let is_jpeg = format
            .descriptor()
            .is_some_and(|d| d.name().starts_with("yuvj"));
        Self {
            matrix,
            full_range: range == Range::JPEG || is_jpeg || matrix == Matrix::Rgb,
            transfer,
            primaries,
        }
    }

    /// What `probe` shows of pictures with these tags.
    pub fn describe(
        self,
        format: Pixel,
        geometry: Geometry,
        interlaced: bool,
    ) -> Option<ColorInfo> {
        Some(ColorInfo {
            pixel_format: format.descriptor()?.name().into(),
            bit_depth: raw::describe(format)?.comp[0].depth as u32,
            matrix: self.matrix.name().into(),
            range: if self.full_range { "full" } else { "limited" }.into(),
            transfer: self.transfer.name().into(),
            primaries: self.primaries.name().into(),
            rotation: geometry.rotation(),
            interlaced,
        })
    }

    /// The rows that take texels to R'G'B'.
    pub(super) fn to_rgb(self, storage: &Storage) -> [[f32; 4]; 3] {
        let Some((red, blue)) = self.matrix.weights() else {
            return [
                [1.0, 0.0, 0.0, 0.0],
                [0.0, 1.0, 0.0, 0.0],
                [0.0, 0.0, 1.0, 0.0],
            ];
        };
        let step = 2_f32.powi(storage.depth - 8);
        let (black, luma_span, chroma_span) = match self.full_range {
            true => (0.0, storage.max_code(), storage.max_code()),
            false => (16.0 * step, 219.0 * step, 224.0 * step),
        };
        let green = 1.0 - red - blue;
        let (from_v, from_u) = (2.0 * (1.0 - red), 2.0 * (1.0 - blue));
        let chroma = [
            (0.0, from_v),
            (-from_u * blue / green, -from_v * red / green),
            (from_u, 0.0),
        ];
        let scale = storage.code_scale();
        chroma.map(|(u, v)| {
            let (y, u, v) = (1.0 / luma_span, u / chroma_span, v / chroma_span);
            [
                y * scale,
                u * scale,
                v * scale,
                -y * black - (u + v) * 128.0 * step,
            ]
        })
    }

    /// The shift, in chroma texels, of chroma that is not centred on its luma.
    pub(super) fn chroma_offset(self, location: chroma::Location, scale: [f32; 2]) -> [f32; 2] {
        use chroma::Location::*;
        let (left, up) = match location {
            Unspecified if self.full_range => (0.0, 0.0),
            Unspecified | Left => (1.0, 0.0),
            Center => (0.0, 0.0),
            TopLeft => (1.0, 1.0),
            Top => (0.0, 1.0),
            BottomLeft => (1.0, -1.0),
            Bottom => (0.0, -1.0),
        };
        [left * (1.0 - scale[0]) / 2.0, up * (1.0 - scale[1]) / 2.0]
    }
}
