use std::{collections::VecDeque, fs::File, io, path::Path};

use ffmpeg_next::{
    ChannelLayout, Codec, Dictionary, Error, Packet, Rational,
    codec::{self, threading},
    color, encoder,
    error::EAGAIN,
    format::{
        self, Pixel,
        context::{Output, StreamIo},
        sample,
    },
    frame, picture,
};
use kinomat_format::time::MediaTime;

use crate::media::{Picture, SAMPLE_RATE, Sample, filter::Filter, picture::MAX_SIDE, raw};

const VIDEO_STREAM: usize = 0;
const SOUND_STREAM: usize = 1;
const PLANAR_FLOAT: format::Sample = format::Sample::F32(sample::Type::Planar);
const TO_YUV: &str =
    "scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd,format=yuv420p";

/// A chain of filters, and the format and size of the pictures that it takes.
type FilterKey = (String, Pixel, [u32; 2]);

pub(super) struct Mp4 {
    output: Output,
    video: encoder::video::Encoder,
    sound: encoder::audio::Encoder,
    /// The filters that the last picture needed. A video may change its format as it goes.
    to_yuv: Option<(FilterKey, Filter)>,
    /// Of the pictures that are pushed.
    size: (usize, usize),
    last_timestamp: Option<i64>,
    /// Of the pictures that are in the encoder.
    durations: VecDeque<i64>,
    /// Less than a frame of sound.
    unsent: Vec<Sample>,
    samples_sent: i64,
}

impl Mp4 {
    pub fn create(path: &Path, width: u32, height: u32, frame_rate: f64) -> io::Result<Self> {
        if width.min(height) == 0 || width.max(height) > MAX_SIDE {
            return Err(io::Error::other(format!(
                "a video cannot be {width}x{height}"
            )));
        }
        raw::init();
        let video = open_video(
            width.next_multiple_of(2),
            height.next_multiple_of(2),
            frame_rate,
        )?;
        let sound = open_sound()?;

        let file = File::create(path)?;
        let mut options = Dictionary::new();
        options.set("movie_timescale", &SAMPLE_RATE.to_string());
        // To move the index to the front, FFmpeg has to open the file again by name.
        let mut output = match path.to_str() {
            Some(path) => {
                options.set("movflags", "faststart");
                format::output_as(&format!("file:{path}"), "mp4")?
            }
            None => format::output_to_stream(StreamIo::from_write_seek(file)?, None, Some("mp4"))?,
        };
        output
            .add_stream_with(&video)?
            .set_time_base(video.time_base());
        output
            .add_stream_with(&sound)?
            .set_time_base(sound.time_base());
        output.write_header_with(options)?;

        Ok(Self {
            to_yuv: None,
            output,
            video,
            sound,
            size: (width as usize, height as usize),
            last_timestamp: None,
            durations: VecDeque::new(),
            unsent: Vec::new(),
            samples_sent: 0,
        })
    }

    pub fn push_picture(
        &mut self,
        rgba: &[u8],
        start: MediaTime,
        end: MediaTime,
    ) -> io::Result<()> {
        self.push_frame(self.padded(rgba)?, TO_YUV.into(), start, end)
    }

    pub fn push_decoded(
        &mut self,
        picture: &Picture,
        start: MediaTime,
        end: MediaTime,
    ) -> io::Result<()> {
        let size = (self.size.0 as u32, self.size.1 as u32);
        let needs_padding = size != (self.video.width(), self.video.height());
        match picture.bt709_filters(size).filter(|_| !needs_padding) {
            Some((frame, chain)) => self.push_frame(frame.clone(), chain, start, end),
            None => self.push_picture(&picture.to_rgba_of_size(size), start, end),
        }
    }

    fn push_frame(
        &mut self,
        mut frame: frame::Video,
        chain: String,
        start: MediaTime,
        end: MediaTime,
    ) -> io::Result<()> {
        let ticks = |time: MediaTime| time.to_units(1, self.video.time_base().1.into());
        let timestamp =
            ticks(start).max(self.last_timestamp.map_or(0, |last| last.saturating_add(1)));
        self.durations
            .push_back(ticks(end).saturating_sub(timestamp).max(1));
        self.last_timestamp = Some(timestamp);

        frame.set_pts(Some(timestamp));
        // The encoder would otherwise repeat the source's key frames, which may be all of them.
        frame.set_kind(picture::Type::None);
        let key = (chain, frame.format(), [frame.width(), frame.height()]);
        let filter = match self.to_yuv.take().filter(|it| it.0 == key) {
            Some((_, filter)) => filter,
            None => Filter::video(&frame, &key.0)?,
        };
        let (_, filter) = self.to_yuv.insert((key, filter));
        filter.push(&mut frame)?;
        while filter.pull(&mut frame) {
            self.video.send_frame(&frame)?;
        }
        Ok(self.write_packets(VIDEO_STREAM)?)
    }

    pub fn push_sound(&mut self, samples: &[Sample]) -> io::Result<()> {
        let mut unsent = std::mem::take(&mut self.unsent);
        unsent.extend_from_slice(samples);
        let frames = unsent.chunks_exact(self.sound.frame_size().max(1) as usize);
        self.unsent = frames.remainder().to_vec();
        for samples in frames {
            self.send_sound(samples)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        let rest = std::mem::take(&mut self.unsent);
        if !rest.is_empty() {
            self.send_sound(&rest)?;
        }
        self.video.send_eof()?;
        self.write_packets(VIDEO_STREAM)?;
        self.sound.send_eof()?;
        self.write_packets(SOUND_STREAM)?;
        Ok(self.output.write_trailer()?)
    }

    /// A frame of the encoder's size, with the picture's edge repeated to fill it.
    fn padded(&self, rgba: &[u8]) -> io::Result<frame::Video> {
        let (width, height) = self.size;
        if rgba.len() != width * height * 4 {
            return Err(io::Error::other(format!(
                "a picture is not {width}x{height}"
            )));
        }
        let mut frame = frame::Video::new(Pixel::RGBA, self.video.width(), self.video.height());
        let (_, stride) = raw::plane(&frame, 0).ok_or(io::ErrorKind::OutOfMemory)?;
        let row_bytes = width * 4;
        for (y, row) in frame.data_mut(0).chunks_exact_mut(stride).enumerate() {
            row[..row_bytes].copy_from_slice(&rgba[y.min(height - 1) * row_bytes..][..row_bytes]);
            if width % 2 == 1 {
                row.copy_within(row_bytes - 4..row_bytes, row_bytes);
            }
        }
        Ok(frame)
    }

    fn send_sound(&mut self, samples: &[Sample]) -> Result<(), Error> {
        let mut frame = frame::Audio::new(PLANAR_FLOAT, samples.len(), ChannelLayout::STEREO);
        frame.set_rate(SAMPLE_RATE);
        frame.set_pts(Some(self.samples_sent));
        self.samples_sent += samples.len() as i64;
        for channel in 0..2 {
            for (value, sample) in frame.plane_mut::<f32>(channel).iter_mut().zip(samples) {
                *value = sample[channel].clamp(-1.0, 1.0);
            }
        }
        self.sound.send_frame(&frame)?;
        self.write_packets(SOUND_STREAM)
    }

    fn write_packets(&mut self, stream: usize) -> Result<(), Error> {
        let encoder: &mut encoder::Encoder = match stream {
            VIDEO_STREAM => &mut self.video,
            _ => &mut self.sound,
        };
        let time_base = self
            .output
            .stream(stream)
            .ok_or(Error::StreamNotFound)?
            .time_base();
        loop {
            let mut packet = Packet::empty();
            match encoder.receive_packet(&mut packet) {
                Err(Error::Eof | Error::Other { errno: EAGAIN }) => return Ok(()),
                received => received?,
            }
            if stream == VIDEO_STREAM {
                packet.set_duration(self.durations.pop_front().unwrap_or(0));
            }
            packet.set_stream(stream);
            packet.rescale_ts(encoder.time_base(), time_base);
            packet.write_interleaved(&mut self.output)?;
        }
    }
}

/// The best H.264 encoder for pictures of a size. FFmpeg under the LGPL has only OpenH264.
pub(super) fn h264_encoder(width: u32, height: u32) -> Option<Codec> {
    const OPENH264_MIN_SIDE: u32 = 16;

    raw::init();
    encoder::find_by_name("libx264").or_else(|| {
        encoder::find_by_name("libopenh264").filter(|_| width.min(height) >= OPENH264_MIN_SIDE)
    })
}

fn open_video(width: u32, height: u32, frame_rate: f64) -> Result<encoder::video::Encoder, Error> {
    let codec = h264_encoder(width, height)
        .or_else(|| encoder::find(codec::Id::MPEG4))
        .ok_or(Error::EncoderNotFound)?;
    let frame_rate = if (0.001..=1000.0).contains(&frame_rate) {
        frame_rate
    } else {
        25.0
    };
    // OpenH264 has no constant quality. It gets a generous rate, and its quantiser a narrow range.
    let bit_rate = (f64::from(width) * f64::from(height) * frame_rate * 0.3).clamp(1e6, 1e8);
    let bit_rate = format!("{bit_rate:.0}");
    // Every common frame rate is a whole number of 120,000ths, but MPEG-4 cannot count so finely.
    let (ticks, options): (_, &[_]) = match codec.name() {
        "libx264" => (120_000, &[("preset", "veryfast"), ("crf", "18")]),
        "libopenh264" => (
            120_000,
            &[
                ("b", &bit_rate),
                ("qmin", "16"),
                ("qmax", "20"),
                ("g", "250"),
            ],
        ),
        _ => (60_000, &[("qmin", "2"), ("qmax", "3")]),
    };
    let mut video = codec::Context::new_with_codec(codec).encoder().video()?;
    video.set_width(width);
    video.set_height(height);
    video.set_format(Pixel::YUV420P);
    video.set_time_base((1, ticks));
    video.set_frame_rate(Some(Rational::from(frame_rate)));
    // With reordered frames, MP4 loses the length of the last ones when the rate varies.
    video.set_max_b_frames(0);
    video.set_colorspace(color::Space::BT709);
    video.set_color_range(color::Range::MPEG);
    video.set_color_primaries(color::Primaries::BT709);
    video.set_color_transfer_characteristic(color::TransferCharacteristic::BT709);
    video.set_flags(codec::Flags::GLOBAL_HEADER);
    video.set_threading(threading::Config::kind(threading::Type::Frame));
    video.open_with(options.iter().copied().collect())
}

fn open_sound() -> Result<encoder::audio::Encoder, Error> {
    let codec = encoder::find(codec::Id::AAC).ok_or(Error::EncoderNotFound)?;
    let mut sound = codec::Context::new_with_codec(codec).encoder().audio()?;
    sound.set_rate(SAMPLE_RATE as i32);
    sound.set_format(PLANAR_FLOAT);
    sound.set_channel_layout(ChannelLayout::STEREO);
    sound.set_bit_rate(192_000);
    sound.set_time_base((1, SAMPLE_RATE as i32));
    sound.set_flags(codec::Flags::GLOBAL_HEADER);
    sound.open()
}
