//! Makes [`Picture`]s of decoded frames, filtering only those that need it.

use std::collections::VecDeque;

use ffmpeg_next::{Stream, color, format::Pixel, frame, packet};
use kinomat_format::time::MediaTime;

use super::{
    Geometry, MAX_SIDE, Picture,
    storage::{Storage, has_alpha, readable_format},
};
use crate::media::{
    filter::Filter,
    tone::{NOMINAL_PEAK, REFERENCE_WHITE},
};

/// The deinterlacer cannot work on less.
const MIN_INTERLACED_SIDE: u32 = 8;

pub(in crate::media) struct Preparer {
    geometry: Geometry,
    peak: f32,
    chain: Option<Chain>,
    ready: VecDeque<(MediaTime, Picture)>,
}

/// The filters for a run of frames of one shape. Each frame that goes in comes out, in order.
struct Chain {
    filter: Filter,
    shape: Shape,
    deinterlaces: bool,
    times: VecDeque<MediaTime>,
    pushed: i64,
}

/// The format, width, height, matrix and range that a chain is built for.
type Shape = (Pixel, u32, u32, color::Space, color::Range);

fn shape_of(frame: &frame::Video) -> Shape {
    let (space, range) = (frame.color_space(), frame.color_range());
    (frame.format(), frame.width(), frame.height(), space, range)
}

impl Preparer {
    pub fn new(stream: &Stream) -> Self {
        use packet::side_data::Type;
        let find = |kind| stream.side_data().find(|data| data.kind() == kind);
        let peak = (find(Type::ContentLightLevel).and_then(|data| content_peak(data.data())))
            .or_else(|| mastering_peak(find(Type::MasteringDisplayMetadata)?.data()));
        Self {
            peak: peak.unwrap_or(NOMINAL_PEAK),
            ..Self::with_geometry(Geometry::of(stream))
        }
    }

    /// For pictures that come from no stream.
    pub fn with_geometry(geometry: Geometry) -> Self {
        Self {
            geometry,
            peak: NOMINAL_PEAK,
            chain: None,
            ready: VecDeque::new(),
        }
    }

    /// A frame that cannot be shown is dropped.
    pub fn push(&mut self, time: MediaTime, mut frame: frame::Video) {
        let shape @ (format, width, height, ..) = shape_of(&frame);
        if width.max(height) > MAX_SIDE {
            return;
        }
        self.read_side_data(&frame);
        let interlaced = frame.is_interlaced() && width.min(height) >= MIN_INTERLACED_SIDE;
        let suits = |chain: &Chain| chain.shape == shape && (chain.deinterlaces || !interlaced);
        if !self.chain.as_ref().is_some_and(suits) {
            self.finish();
            if interlaced || Storage::of(format).is_none() {
                self.chain = Chain::new(&frame, interlaced);
            }
        }
        let Some(chain) = &mut self.chain else {
            let picture = Picture::new(frame, self.geometry, self.peak);
            return self.ready.extend(picture.map(|picture| (time, picture)));
        };
        frame.set_pts(Some(chain.pushed));
        chain.pushed += 1;
        if chain.filter.push(&mut frame).is_ok() {
            chain.times.push_back(time);
        }
        self.collect();
    }

    pub fn pop(&mut self) -> Option<(MediaTime, Picture)> {
        self.ready.pop_front()
    }

    /// Readies the frames that the filters hold back.
    pub fn finish(&mut self) {
        if let Some(chain) = &mut self.chain {
            chain.filter.close();
        }
        self.collect();
        self.chain = None;
    }

    pub fn clear(&mut self) {
        self.chain = None;
        self.ready.clear();
    }

    fn collect(&mut self) {
        let Some(chain) = &mut self.chain else {
            return;
        };
        loop {
            let mut frame = frame::Video::empty();
            if !chain.filter.pull(&mut frame) {
                return;
            }
            let picture = Picture::new(frame, self.geometry, self.peak);
            if let Some((time, mut picture)) = chain.times.pop_front().zip(picture) {
                picture.conversion.has_alpha &= has_alpha(chain.shape.0);
                self.ready.push_back((time, picture));
            }
        }
    }

    /// What one frame says holds for those after it.
    fn read_side_data(&mut self, frame: &frame::Video) {
        use frame::side_data::Type;
        let content = frame.side_data(Type::ContentLightLevel);
        self.peak = (content.and_then(|data| content_peak(data.data())))
            .or_else(|| mastering_peak(frame.side_data(Type::MasteringDisplayMetadata)?.data()))
            .unwrap_or(self.peak);
        if let Some(matrix) = frame.side_data(Type::DisplayMatrix) {
            self.geometry = self.geometry.turned(matrix.data());
        }
    }
}

impl Chain {
    fn new(like: &frame::Video, deinterlaces: bool) -> Option<Self> {
        let deinterlace = match deinterlaces {
            true => "bwdif=mode=send_frame:deint=interlaced,",
            false => "",
        };
        let format = readable_format(like.format());
        let filters = format!("{deinterlace}scale=flags=bilinear+accurate_rnd,format={format}");
        Some(Self {
            filter: Filter::video(like, &filters).ok()?,
            shape: shape_of(like),
            deinterlaces,
            times: VecDeque::new(),
            pushed: 0,
        })
    }
}

/// `MaxCLL` of an `AVContentLightMetadata`.
fn content_peak(data: &[u8]) -> Option<f32> {
    plausible_peak(field(data, 0)?)
}

/// `max_luminance` of an `AVMasteringDisplayMetadata`, which follows nine other fractions.
fn mastering_peak(data: &[u8]) -> Option<f32> {
    plausible_peak(field(data, 18)? / field(data, 19)?)
}

fn field(data: &[u8], index: usize) -> Option<f32> {
    Some(i32::from_ne_bytes(*data.as_chunks().0.get(index)?) as f32)
}

fn plausible_peak(nits: f32) -> Option<f32> {
    let plausible = (100.0..=10_000.0).contains(&nits);
    plausible.then(|| (nits / REFERENCE_WHITE).max(1.0))
}
