//! What the last bytes of a file say about whether it is whole.

use std::io::{self, Read, Seek, SeekFrom};

use kinomat_format::document::Location;

use crate::media::probe::Probe;

/// A transport stream states no duration, but all its packets are of one size.
pub(super) fn ends_within_a_packet(probe: &Probe) -> bool {
    const PACKET_SIZES: [u64; 3] = [188, 192, 204];

    let file = (probe.location.as_file()).filter(|_| probe.info.container == "mpegts");
    let length = file.and_then(|file| Some(file.metadata().ok()?.len()));
    length.is_some_and(|length| !PACKET_SIZES.iter().any(|&size| length.is_multiple_of(size)))
}

/// Whether the video lasts as long as the file states, even if its packets end sooner.
///
/// Ogg and AVI repeat a picture with empty packets, which FFmpeg does not pass on.
pub(super) fn holds_last_picture(probe: &Probe) -> bool {
    match probe.info.container.as_str() {
        // Its duration is read from its last page, so it is never more than the file holds.
        "ogg" => true,
        "avi" => is_whole_avi(&probe.location).unwrap_or(false),
        _ => false,
    }
}

/// Whether the file has the length that it states, and ends with an entry of its index.
fn is_whole_avi(location: &Location) -> io::Result<bool> {
    let mut file = location.open()?;
    let (mut header, mut entry) = ([0; 8], [0; 16]);
    file.read_exact(&mut header)?;
    let length = file.seek(SeekFrom::End(-16))? + 16;
    file.read_exact(&mut entry)?;
    let [_, _, _, _, size @ ..] = header;
    let names_a_stream = entry[..2].iter().all(u8::is_ascii_digit);
    Ok(u64::from(u32::from_le_bytes(size)) + 8 == length && names_a_stream)
}
