//! What the properties of a HEIF item say about its colours and its shape.

use ffmpeg_next::{
    Rational,
    color::{Primaries, Range, Space, TransferCharacteristic},
    frame,
};

use super::boxes::{Fields, Name};
use crate::media::picture::Geometry;

/// The container's tags overrule the codec's. They are the code points of ITU-T H.273.
pub(super) fn tag_colors<'a>(
    frame: &mut frame::Video,
    properties: impl Iterator<Item = (&'a Name, &'a [u8])>,
) {
    // Unlike video, an untagged image is BT.601 at any size.
    if frame.color_space() == Space::Unspecified {
        frame.set_color_space(Space::SMPTE170M);
    }
    let mut colors = properties.filter(|&(name, _)| name == b"colr");
    let tags = colors.find_map(|(_, contents)| contents.strip_prefix(b"nclx"));
    let Some(&[0, primaries, 0, transfer, 0, matrix, range, ..]) = tags else {
        return;
    };
    frame.set_color_primaries(match primaries {
        1 => Primaries::BT709,
        9 => Primaries::BT2020,
        11 | 12 => Primaries::SMPTE432,
        _ => frame.color_primaries(),
    });
    frame.set_color_transfer_characteristic(match transfer {
        1 | 6 | 13 => TransferCharacteristic::BT709,
        16 => TransferCharacteristic::SMPTE2084,
        18 => TransferCharacteristic::ARIB_STD_B67,
        _ => frame.color_transfer_characteristic(),
    });
    frame.set_color_space(match matrix {
        1 => Space::BT709,
        5 | 6 => Space::SMPTE170M,
        9 => Space::BT2020NCL,
        _ => frame.color_space(),
    });
    frame.set_color_range(match range & 0x80 {
        0 => Range::MPEG,
        _ => Range::JPEG,
    });
}

pub(super) fn geometry<'a>(properties: impl Iterator<Item = (&'a Name, &'a [u8])>) -> Geometry {
    let mut geometry = Geometry::upright(Rational(0, 1));
    for (name, contents) in properties {
        geometry = match (name, contents) {
            (b"irot", [turns, ..]) => (0..turns & 3).fold(geometry, |it, _| it.turned_left()),
            (b"imir", [mode, ..]) if mode & 1 == 0 => geometry.flipped_top_to_bottom(),
            (b"imir", [_, ..]) => geometry.flipped_left_to_right(),
            _ => geometry,
        };
    }
    geometry
}

/// The corner and size of the part that a clean aperture keeps, unless it makes no sense.
pub(super) fn crop(aperture: &[u8], whole: [u32; 2]) -> Option<([u32; 2], [u32; 2])> {
    let mut fields = Fields(aperture);
    let mut fraction = || Some(f64::from(fields.number(4)? as i32) / f64::from(fields.number(4)?));
    let size = [fraction()?.round(), fraction()?.round()];
    let off_centre = [fraction()?, fraction()?];
    let whole = whole.map(f64::from);
    let corner = [0, 1].map(|axis| ((whole[axis] - size[axis]) / 2.0 + off_centre[axis]).floor());
    let fits = |axis: usize| {
        size[axis] >= 1.0 && corner[axis] >= 0.0 && corner[axis] + size[axis] <= whole[axis]
    };
    (fits(0) && fits(1)).then(|| (corner.map(|it| it as u32), size.map(|it| it as u32)))
}
