//! The one picture of an image file, or the cover of a file of sound.

use std::sync::Arc;

use ffmpeg_next::{
    Packet, Stream,
    format::{context::Input, stream::Disposition},
    frame,
};
use kinomat_format::{document::Location, time::MediaTime};

use crate::media::{
    MediaError, MediaErrorKind, Picture, decoder::Decoder, demux::read_packet, picture::Preparer,
    raw,
};

pub(super) fn is_cover(stream: &Stream) -> bool {
    stream.disposition().contains(Disposition::ATTACHED_PIC)
}

/// The cover art, or else a plain picture.
pub(super) fn still(location: &Location, input: &Input) -> Option<Arc<Picture>> {
    let cover = input.streams().filter(is_cover).find_map(|stream| {
        decode_one(
            location,
            &stream,
            Packet::copy(raw::attached_picture(&stream)?),
        )
    });
    cover.or_else(Picture::blank).map(Arc::new)
}

fn decode_one(location: &Location, stream: &Stream, packet: Packet) -> Option<Picture> {
    let (mut packet, mut frame) = (Some(packet), frame::Video::empty());
    let mut decoder = Decoder::open(location, stream).ok()?;
    decoder.decode(&mut frame, || packet.take()).then_some(())?;
    let mut preparer = Preparer::new(stream);
    preparer.push(MediaTime::ZERO, frame);
    preparer.finish();
    Some(preparer.pop()?.1)
}

pub(super) fn is_image_format(input: &Input) -> bool {
    let format = input.format();
    format.name().ends_with("_pipe") || ["image2", "gif", "apng"].contains(&format.name())
}

/// The picture of an image file, unless it is an animation.
pub(super) fn only_picture(
    location: &Location,
    input: &mut Input,
) -> Result<Option<Picture>, MediaError> {
    let damaged = || MediaErrorKind::Decode.error(location, "the image is damaged");
    let packet = read_packet(input).ok_or_else(damaged)?;
    let first = packet.stream();
    let stream = input.stream(first).ok_or_else(damaged)?;
    let picture = decode_one(location, &stream, packet).ok_or_else(damaged)?;
    // Cameras append a depth map or a clip to a JPEG, which does not make it a film.
    let most = if input.format().name() == "jpeg_pipe" {
        4
    } else {
        0
    };
    let others = std::iter::from_fn(|| read_packet(input)).filter(|it| it.stream() == first);
    Ok((others.take(most + 1).count() <= most).then_some(picture))
}
