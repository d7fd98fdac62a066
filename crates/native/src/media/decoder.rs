//! Turns packets into frames, past any that are damaged.

use ffmpeg_next::{
    ChannelLayout, Codec, Dictionary, Discard, Error, Frame, Packet, Rational, Stream,
    codec::{self, threading},
    decoder::{self, Opened},
    error::EAGAIN,
    format::{Sample, sample},
    frame,
    media::Type,
};
use kinomat_format::{document::Location, time::MediaTime};

use super::{MediaError, MediaErrorKind, SAMPLE_RATE, demux::MAX_FAILURES, picture::MAX_SIDE, raw};

/// After this many damaged packets of sound in a row, silence stands in for them. Fewer are usual
/// after a seek.
const DAMAGED_RUN: u64 = 8;

pub(super) struct Decoder {
    codec: Opened,
    draining: bool,
    /// How many packets could not be decoded in full.
    pub damaged: u64,
    /// Frames before this timestamp are left out, unless others depend on them.
    pub skims_before: Option<i64>,
}

impl Decoder {
    pub fn open(location: &Location, stream: &Stream) -> Result<Self, MediaError> {
        Self::open_with_unit(location, stream, stream.time_base())
    }

    /// For packets whose timestamps count in another `unit` than their stream's.
    pub fn open_with_unit(
        location: &Location,
        stream: &Stream,
        unit: Rational,
    ) -> Result<Self, MediaError> {
        open_codec(location, stream, unit).map(Self::new)
    }

    /// For one picture that is in no stream. `header` is what the codec must be told first.
    pub fn for_image(
        location: &Location,
        id: codec::Id,
        header: &[u8],
    ) -> Result<Self, MediaError> {
        raw::init();
        let codec = decoder::find(id).ok_or_else(|| unsupported(location, id.name()))?;
        let context = raw::video_parameters(id, header).map(codec::Context::from_parameters);
        let opened = context.and_then(|it| it.ok()?.decoder().open_as_with(codec, limits()).ok());
        (opened.map(Self::new)).ok_or_else(|| damaged_header(location, id.name()))
    }

    fn new(codec: Opened) -> Self {
        Self {
            codec,
            draining: false,
            damaged: 0,
            skims_before: None,
        }
    }

    /// Decodes into `frame`, taking `packets` as needed. Returns false at the end.
    ///
    /// A run of sound that cannot be decoded gives moments of silence that are marked as corrupt.
    /// Without them playback would wait for the end of the run, which a live stream may never have.
    pub fn decode(
        &mut self,
        frame: &mut Frame,
        mut packets: impl FnMut() -> Option<Packet>,
    ) -> bool {
        let (is_sound, damaged_before) = (self.codec.medium() == Type::Audio, self.damaged);
        let (mut failures, mut last_timestamp) = (0, None);
        while failures < MAX_FAILURES {
            if is_sound && self.damaged - damaged_before >= DAMAGED_RUN {
                std::mem::swap(frame, &mut *silence_at(last_timestamp));
                raw::mark_corrupt(frame);
                return true;
            }
            match self.codec.receive_frame(frame) {
                Ok(()) => {
                    self.damaged += u64::from(frame.has_decode_errors());
                    return true;
                }
                Err(Error::Other { errno: EAGAIN }) if !self.draining => {
                    failures = 0;
                    let sent = match packets() {
                        Some(packet) => {
                            last_timestamp = packet.pts();
                            self.send(&packet)
                        }
                        None => {
                            self.draining = true;
                            self.codec.send_eof()
                        }
                    };
                    self.damaged += u64::from(sent.is_err());
                }
                Err(Error::Eof | Error::Other { errno: EAGAIN }) => break,
                Err(_) => {
                    self.damaged += 1;
                    failures += 1;
                }
            }
        }
        false
    }

    /// Decodes one packet of sound, and returns how long what comes out lasts.
    pub fn measure(&mut self, packet: &Packet) -> Option<MediaTime> {
        self.damaged += u64::from(self.send(packet).is_err());
        let (mut frame, mut length) = (frame::Audio::empty(), MediaTime::ZERO);
        for _ in 0..MAX_FAILURES {
            match self.codec.receive_frame(&mut frame) {
                Ok(()) => {
                    length += MediaTime::from_units(frame.samples() as i64, 1, frame.rate().into());
                }
                Err(Error::Eof | Error::Other { errno: EAGAIN }) => break,
                Err(_) => self.damaged += 1,
            }
        }
        (length > MediaTime::ZERO).then_some(length)
    }

    fn send(&mut self, packet: &Packet) -> Result<(), Error> {
        let is_early = (packet.pts().zip(self.skims_before)).is_some_and(|(pts, end)| pts < end);
        self.codec.skip_frame(match is_early {
            true => Discard::NonReference,
            false => Discard::Default,
        });
        self.codec.send_packet(packet)
    }

    /// Whether it can leave frames out without harm to the others.
    pub fn can_skim(&self) -> bool {
        use codec::Id::*;

        matches!(self.codec.id(), H264 | HEVC | MPEG2VIDEO)
    }

    /// Forgets what came before a seek.
    pub fn flush(&mut self) {
        self.codec.flush();
        (self.draining, self.skims_before) = (false, None);
    }

    pub fn reorder_depth(&self) -> usize {
        raw::reorder_depth(&self.codec)
    }
}

/// A moment of silence, which lets playback get as far as `timestamp`.
pub(super) fn silence_at(timestamp: Option<i64>) -> frame::Audio {
    let mut frame = frame::Audio::new(Sample::F32(sample::Type::Packed), 64, ChannelLayout::STEREO);
    frame.data_mut(0).fill(0);
    frame.set_rate(SAMPLE_RATE);
    frame.set_pts(timestamp);
    frame
}

pub(super) fn find_codec(stream: &Stream) -> Option<Codec> {
    let id = stream.parameters().id();
    let has_alpha = raw::tag(stream, c"alpha_mode").is_some_and(|mode| mode == "1");
    // FFmpeg's own VP8 and VP9 decoders ignore the alpha channel.
    let preferred = match id {
        codec::Id::VP8 if has_alpha => decoder::find_by_name("libvpx"),
        codec::Id::VP9 if has_alpha => decoder::find_by_name("libvpx-vp9"),
        _ => None,
    };
    preferred.or_else(|| decoder::find(id))
}

pub(super) fn unsupported_codec(location: &Location, stream: &Stream) -> MediaError {
    unsupported(location, &codec_name(stream))
}

fn unsupported(location: &Location, codec: &str) -> MediaError {
    let reason = format!("the codec {codec} is not supported");
    MediaErrorKind::Unsupported.error(location, reason)
}

/// FFmpeg's name for the codec, or else the container's four letters for it.
pub(super) fn codec_name(stream: &Stream) -> String {
    let tag = raw::codec_tag(stream);
    match stream.parameters().id() {
        codec::Id::None if tag.iter().all(|b| b.is_ascii_graphic() || *b == b' ') => {
            tag.escape_ascii().to_string()
        }
        codec::Id::None => "unknown".into(),
        id => id.name().into(),
    }
}

pub(super) fn open_codec(
    location: &Location,
    stream: &Stream,
    unit: Rational,
) -> Result<Opened, MediaError> {
    let codec = find_codec(stream).ok_or_else(|| unsupported_codec(location, stream))?;
    let open = || {
        let mut decoder = codec::Context::from_parameters(stream.parameters())?.decoder();
        decoder.set_packet_time_base(unit);
        if decoder.medium() == Type::Video {
            decoder.set_threading(threading::Config::kind(threading::Type::Frame));
        }
        decoder.open_as_with(codec, limits())
    };
    open().map_err(|_| damaged_header(location, &codec_name(stream)))
}

fn limits() -> Dictionary<'static> {
    let mut options = Dictionary::new();
    options.set("max_pixels", &(MAX_SIDE * MAX_SIDE).to_string());
    options
}

fn damaged_header(location: &Location, codec: &str) -> MediaError {
    let reason = format!("the header of its {codec} track is damaged");
    MediaErrorKind::Decode.error(location, reason)
}
