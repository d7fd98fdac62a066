//! HEIF and AVIF images: their tiles, alpha, cropping and turns.
//!
//! What FFmpeg makes of these files depends on its version, and none gives the whole image. So the
//! container is read here, and FFmpeg decodes only the coded pictures in it. An animation is a
//! track as in any MP4 file, and is left to FFmpeg once it is known which track that is.

mod boxes;
mod canvas;
mod items;
mod properties;
mod sequence;

use ffmpeg_next::{Packet, codec, frame};
use kinomat_format::{document::Location, time::MediaTime};

pub(super) use self::sequence::Sequence;
use self::{
    boxes::{Fields, child},
    items::{ItemId, Items},
};
use super::{
    ColorInfo, MediaError, MediaErrorKind, MediaTrack, Picture,
    decoder::Decoder,
    picture::{ColorTags, Preparer, check_size},
};

pub(super) enum Heif {
    Image(Box<Image>),
    Sequence(Sequence),
}

pub(super) struct Image {
    pub picture: Picture,
    pub track: MediaTrack,
    pub color: Option<ColorInfo>,
}

/// The name of the format of a file that begins with `head`, if it is one of these.
pub(super) fn format_of(head: &[u8]) -> Option<&'static str> {
    match head.get(4..12)?.strip_prefix(b"ftyp")? {
        b"avif" | b"avis" => Some("avif"),
        b"heic" | b"heix" | b"heim" | b"heis" | b"hevc" | b"hevx" | b"miaf" | b"mif1" | b"mif2"
        | b"msf1" => Some("heif"),
        _ => None,
    }
}

impl Heif {
    pub fn read(location: &Location, file: &[u8]) -> Result<Self, MediaError> {
        if let Some(sequence) = child(file, b"moov").and_then(Sequence::parse) {
            return Ok(Self::Sequence(sequence));
        }
        let items = Items::parse(file).ok_or_else(|| damaged(location, "its header"))?;
        let image = ImageReader { location, items }.read()?;
        Ok(Self::Image(Box::new(image)))
    }
}

fn damaged(location: &Location, part: &str) -> MediaError {
    let reason = format!("the image is damaged: {part} cannot be read");
    MediaErrorKind::Decode.error(location, reason)
}

struct ImageReader<'a> {
    location: &'a Location,
    items: Items<'a>,
}

impl ImageReader<'_> {
    fn read(&self) -> Result<Image, MediaError> {
        let (items, id) = (&self.items, self.items.primary);
        let mut color = self.decode(id)?;
        let mut alpha = self.decode_alpha(id)?;
        let first_tile = self.tiles(id).first().copied().unwrap_or(id);
        properties::tag_colors(
            &mut color,
            items.properties(id).chain(items.properties(first_tile)),
        );

        let size = [color.width(), color.height()];
        let aperture = items.property(id, b"clap");
        if let Some((corner, kept)) = aperture.and_then(|it| properties::crop(it, size)) {
            let same_size = alpha
                .iter_mut()
                .filter(|it| [it.width(), it.height()] == size);
            for frame in same_size.chain([&mut color]) {
                *frame =
                    canvas::crop(frame, corner, kept).ok_or_else(|| self.damaged("its crop"))?;
            }
        }

        let geometry = properties::geometry(items.properties(id));
        let mut track = MediaTrack::new(self.codec(first_tile)?.0.name().into(), true);
        track.details = format!("{}x{}", color.width(), color.height());
        let color_info = ColorTags::of_frame(&color).describe(color.format(), geometry, false);
        let mut preparer = Preparer::with_geometry(geometry);
        preparer.push(MediaTime::ZERO, color);
        preparer.finish();
        let picture = preparer.pop().and_then(|(_, picture)| match &alpha {
            Some(alpha) => picture.with_alpha(alpha, !items.targets(id, b"prem").is_empty()),
            None => Some(picture),
        });
        Ok(Image {
            picture: picture.ok_or_else(|| self.damaged("its picture"))?,
            track,
            color: color_info,
        })
    }

    fn decode(&self, id: ItemId) -> Result<frame::Video, MediaError> {
        match self.items.kind(id) {
            Some(b"grid") => self.decode_grid(id, self.tiles(id)),
            _ => self.decode_coded(id),
        }
    }

    /// The alpha of a tiled image is a grid of its own, or comes with each tile.
    fn decode_alpha(&self, id: ItemId) -> Result<Option<frame::Video>, MediaError> {
        if let Some(alpha) = self.items.alpha_of(id) {
            return self.decode(alpha).map(Some);
        }
        let tiles = self.tiles(id).iter();
        let alphas: Vec<_> = tiles.filter_map(|&it| self.items.alpha_of(it)).collect();
        ((!alphas.is_empty()).then(|| self.decode_grid(id, &alphas))).transpose()
    }

    /// In rows from the top left. There are none unless the item is a grid.
    fn tiles(&self, id: ItemId) -> &[ItemId] {
        match self.items.kind(id) {
            Some(b"grid") => self.items.targets(id, b"dimg"),
            _ => &[],
        }
    }

    fn decode_grid(&self, id: ItemId, tiles: &[ItemId]) -> Result<frame::Video, MediaError> {
        let damaged = || self.damaged("its grid of tiles");
        let grid = self.items.data(id).and_then(|data| Grid::parse(&data));
        let grid = grid.filter(|it| tiles.len() == (it.columns * it.rows) as usize);
        let grid = grid.ok_or_else(damaged)?;
        check_size(self.location, grid.size.into())?;

        let mut whole = None;
        for (place, &tile) in (0..).zip(tiles) {
            let tile = self.decode_coded(tile)?;
            let size = [tile.width(), tile.height()];
            let (whole, first_size) =
                whole.get_or_insert_with(|| (canvas::blank_like(&tile, grid.size), size));
            let corner = [
                place % grid.columns * size[0],
                place / grid.columns * size[1],
            ];
            (size == *first_size && grid.is_covered_by(size))
                .then(|| canvas::paste(&tile, whole, corner))
                .flatten()
                .ok_or_else(damaged)?;
        }
        whole.map(|(whole, _)| whole).ok_or_else(damaged)
    }

    fn decode_coded(&self, id: ItemId) -> Result<frame::Video, MediaError> {
        let (codec, header) = self.codec(id)?;
        let mut decoder = Decoder::for_image(self.location, codec, header)?;
        let data = self.items.data(id).filter(|data| !data.is_empty());
        let (mut packet, mut frame) = (data.map(|it| Packet::copy(&it)), frame::Video::empty());
        if !decoder.decode(&mut frame, || packet.take()) {
            return Err(self.damaged(&format!("its {} picture", codec.name())));
        }
        check_size(self.location, (frame.width(), frame.height()))?;
        Ok(frame)
    }

    /// The codec of an item, and what its decoder must be told first.
    fn codec(&self, id: ItemId) -> Result<(codec::Id, &[u8]), MediaError> {
        let header = |name| self.items.property(id, name).unwrap_or_default();
        match self.items.kind(id) {
            Some(b"av01") => Ok((codec::Id::AV1, header(b"av1C"))),
            Some(b"hvc1") => Ok((codec::Id::HEVC, header(b"hvcC"))),
            Some(b"avc1") => Ok((codec::Id::H264, header(b"avcC"))),
            Some(b"jpeg") => Ok((codec::Id::MJPEG, &[])),
            Some(kind) => {
                let kind = kind.escape_ascii();
                let reason = format!("HEIF images of the type `{kind}` are not supported");
                Err(MediaErrorKind::Unsupported.error(self.location, reason))
            }
            None => Err(self.damaged("its list of pictures")),
        }
    }

    fn damaged(&self, part: &str) -> MediaError {
        damaged(self.location, part)
    }
}

struct Grid {
    rows: u32,
    columns: u32,
    size: [u32; 2],
}

impl Grid {
    fn parse(data: &[u8]) -> Option<Self> {
        let mut fields = Fields(data);
        let (_version, flags) = (fields.number(1)?, fields.number(1)?);
        let side_bytes = if flags & 1 == 0 { 2 } else { 4 };
        Some(Self {
            rows: fields.number(1)? + 1,
            columns: fields.number(1)? + 1,
            size: [fields.number(side_bytes)?, fields.number(side_bytes)?],
        })
    }

    /// Whether tiles of one size fill the image with none to spare, which also bounds the work.
    fn is_covered_by(&self, [width, height]: [u32; 2]) -> bool {
        width.min(height) > 0
            && self.size[0].div_ceil(width) == self.columns
            && self.size[1].div_ceil(height) == self.rows
    }
}
