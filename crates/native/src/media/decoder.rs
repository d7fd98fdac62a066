//! Turns packets into frames, past any that are damaged.

use ffmpeg_next::{
    Codec, Dictionary, Discard, Error, Frame, Packet, Rational, Stream,
    codec::{self, threading},
    decoder::{self, Opened},
    error::EAGAIN,
    media::Type,
};
use kinomat_format::document::Location;

use super::{MediaError, MediaErrorKind, demux::MAX_FAILURES, picture::MAX_SIDE, raw};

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
        Ok(Self {
            codec: open_codec(location, stream, unit)?,
            draining: false,
            damaged: 0,
            skims_before: None,
        })
    }

    /// Decodes into `frame`, taking `packets` as needed. Returns false at the end.
    pub fn decode(
        &mut self,
        frame: &mut Frame,
        mut packets: impl FnMut() -> Option<Packet>,
    ) -> bool {
        let mut failures = 0;
        while failures < MAX_FAILURES {
            match self.codec.receive_frame(frame) {
                Ok(()) => {
                    self.damaged += u64::from(frame.has_decode_errors());
                    return true;
                }
                Err(Error::Other { errno: EAGAIN }) if !self.draining => {
                    failures = 0;
                    let sent = match packets() {
                        Some(packet) => self.send(&packet),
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
    let reason = format!("the codec {} is not supported", codec_name(stream));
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
        let mut options = Dictionary::new();
        options.set("max_pixels", &(MAX_SIDE * MAX_SIDE).to_string());
        decoder.open_as_with(codec, options)
    };
    open().map_err(|_| {
        let reason = format!("the header of its {} track is damaged", codec_name(stream));
        MediaErrorKind::Decode.error(location, reason)
    })
}
