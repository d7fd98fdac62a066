//! A chain of FFmpeg's filters with one input and one output.

use ffmpeg_next::{Error, Frame, color::Space, ffi, filter, format, frame};

pub(super) struct Filter(filter::Graph);

impl Filter {
    /// For pictures of the same size, format, matrix and range as `like`.
    pub fn video(like: &frame::Video, chain: &str) -> Result<Self, Error> {
        let input = format!(
            "video_size={}x{}:pix_fmt={}:time_base=1/25:pixel_aspect=1/1{}",
            like.width(),
            like.height(),
            ffi::AVPixelFormat::from(like.format()) as i32,
            color_options(like),
        );
        Self::new("buffer", &input, chain, "buffersink")
    }

    pub fn audio(input: SoundFormat, chain: &str) -> Result<Self, Error> {
        let channels = match input.layout {
            0 => format!("channels={}", input.channels),
            mask => format!("channel_layout={mask:#x}"),
        };
        let (rate, sample) = (input.rate, input.sample.name());
        let input = format!("time_base=1/{rate}:sample_rate={rate}:sample_fmt={sample}:{channels}");
        Self::new("abuffer", &input, chain, "abuffersink")
    }

    fn new(source: &str, input: &str, chain: &str, sink: &str) -> Result<Self, Error> {
        let find = |name| filter::find(name).ok_or(Error::FilterNotFound);
        let mut graph = filter::Graph::new();
        graph.add(&find(source)?, "in", input)?;
        graph.add(&find(sink)?, "out", "")?;
        graph.output("in", 0)?.input("out", 0)?.parse(chain)?;
        graph.validate()?;
        Ok(Self(graph))
    }

    /// Takes the contents of `frame`.
    pub fn push(&mut self, frame: &mut Frame) -> Result<(), Error> {
        self.0.get("in").ok_or(Error::Bug)?.source().add(frame)
    }

    /// Ends the input, so that what the filters hold back can be pulled.
    pub fn close(&mut self) {
        // A chain that has failed has nothing more to give either way.
        let _ = self.0.get("in").map(|mut input| input.source().flush());
    }

    /// Returns false if there is no output yet, or no more.
    pub fn pull(&mut self, frame: &mut Frame) -> bool {
        (self.0.get("out")).is_some_and(|mut output| output.sink().frame(frame).is_ok())
    }
}

/// From FFmpeg 7, filters convert a picture to the matrix and range that their input was said to
/// have. Earlier versions have no such options, and refuse them.
fn color_options(like: &frame::Video) -> String {
    const FILTERS_OF_FFMPEG_7: u32 = 10 << 16;

    if filter::version() < FILTERS_OF_FFMPEG_7 {
        return String::new();
    }
    let space = match like.color_space() {
        space @ (Space::BT709
        | Space::FCC
        | Space::BT470BG
        | Space::SMPTE170M
        | Space::SMPTE240M
        | Space::BT2020NCL) => space,
        // The scaler refuses the others.
        _ => Space::Unspecified,
    };
    let space = ffi::AVColorSpace::from(space) as i32;
    let range = ffi::AVColorRange::from(like.color_range()) as i32;
    format!(":colorspace={space}:range={range}")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SoundFormat {
    pub sample: format::Sample,
    pub rate: u32,
    pub channels: u16,
    /// A bit for each speaker, or 0 if they are unknown.
    pub layout: u64,
}

impl SoundFormat {
    pub fn of(frame: &frame::Audio) -> Self {
        Self {
            sample: frame.format(),
            rate: frame.rate(),
            channels: frame.channels(),
            layout: frame.channel_layout().bits(),
        }
    }
}
