//! The image formats that are not left to FFmpeg's demuxers: HEIF, AVIF and animated WebP.

use std::io::Read;

use ffmpeg_next::media::Type;
use kinomat_format::{document::Location, time::MediaTime};

use super::{AlphaTrack, Probe};
use crate::{
    media::{
        MediaError, MediaErrorKind, MediaInfo, MediaKind, MediaTrack,
        demux::open_watched,
        heif::{self, Heif, Sequence},
        sheets::{MAX_BYTES, Sheets},
        track::Track,
        webp::{self, Animation},
    },
    net::NetError,
};

impl Probe {
    /// `None` if the file is in none of these formats.
    pub(super) fn of_image(location: &Location) -> Result<Option<Self>, MediaError> {
        let mut head = Vec::new();
        // FFmpeg meets the same error next, and reports it.
        drop((location.open()).and_then(|file| file.take(32).read_to_end(&mut head)));
        let read = || (location.read(MAX_BYTES)).map_err(|error| NetError::of_io(location, &error));
        if webp::is_animated(&head) {
            let animation = Animation::parse(location, read()?)?;
            return Ok(Some(Self::of_webp(location, animation)));
        }
        let Some(format) = heif::format_of(&head) else {
            return Ok(None);
        };
        Ok(Some(match Heif::read(location, &read()?)? {
            Heif::Image(image) => {
                let sheets = Sheets::Pixels(image.picture.into());
                let mut probe = Self::of_sheets(location, sheets, format);
                (probe.info.color, probe.info.video) = (image.color, vec![image.track]);
                probe
            }
            Heif::Sequence(sequence) => {
                let mut probe = Self::of_sequence(location, &sequence)?;
                probe.info.container = format.into();
                probe
            }
        }))
    }

    fn of_sequence(location: &Location, sequence: &Sequence) -> Result<Self, MediaError> {
        let (mut input, watch) = open_watched(location)?;
        let missing = || MediaErrorKind::Decode.error(location, "its animation cannot be read");
        let color = sequence.color(&input).ok_or_else(missing)?.index();
        let mut probe = Self::from_streams(location, &input, |stream| {
            stream.index() == color || stream.parameters().medium() != Type::Video
        })?;
        probe.alpha = sequence.alpha(&input).map(|stream| AlphaTrack {
            track: Track::new(&stream, &probe.info.container),
            is_premultiplied: sequence.is_premultiplied,
        });
        probe.study(&mut input);
        watch.failure(location).map_or(Ok(probe), Err)
    }

    fn of_webp(location: &Location, animation: Animation) -> Self {
        let (width, height) = animation.size;
        let period = (animation.duration).scaled((animation.starts.len() as f64).recip());
        let mut track = MediaTrack::new("webp".into(), true);
        track.details = format!("{width}x{height}");
        let info = MediaInfo {
            kind: MediaKind::Video,
            container: "webp".into(),
            width,
            height,
            has_picture: true,
            video: vec![track],
            ..Default::default()
        };
        let mut probe = Self {
            video: vec![Track::of_segments(period.max(MediaTime::TICK))],
            duration: animation.duration,
            animation: Some(animation),
            ..Self::without_tracks(location, info)
        };
        probe.state_frame_rates();
        probe
    }
}
