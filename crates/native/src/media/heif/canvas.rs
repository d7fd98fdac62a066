//! Copies rectangles between decoded frames, whose planes each hold one component.

use ffmpeg_next::frame;

use crate::media::raw;

/// A frame of another size with the same format and colour tags. Its pixels must all be written.
pub(super) fn blank_like(like: &frame::Video, [width, height]: [u32; 2]) -> frame::Video {
    let mut frame = frame::Video::new(like.format(), width, height);
    frame.set_color_space(like.color_space());
    frame.set_color_range(like.color_range());
    frame.set_color_primaries(like.color_primaries());
    frame.set_color_transfer_characteristic(like.color_transfer_characteristic());
    frame
}

/// Puts `tile` at `corner`, leaving out what does not fit.
pub(super) fn paste(tile: &frame::Video, whole: &mut frame::Video, corner: [u32; 2]) -> Option<()> {
    copy(tile, [0, 0], whole, corner)
}

pub(super) fn crop(whole: &frame::Video, corner: [u32; 2], size: [u32; 2]) -> Option<frame::Video> {
    let mut part = blank_like(whole, size);
    copy(whole, corner, &mut part, [0, 0])?;
    Some(part)
}

/// Copies as much as both frames have to the right of and below their corners.
fn copy(
    source: &frame::Video,
    from: [u32; 2],
    target: &mut frame::Video,
    to: [u32; 2],
) -> Option<()> {
    let format = raw::describe(source.format()).filter(|_| source.format() == target.format())?;
    let sample_bytes = format.comp[0].step as usize;
    for plane in 0..source.planes() {
        let halvings = match plane {
            1 | 2 => [format.log2_chroma_w, format.log2_chroma_h],
            _ => [0, 0],
        };
        // The corner within the plane, and the room beyond it, both in bytes across and rows down.
        let place = |frame: &frame::Video, corner: [u32; 2]| {
            raw::plane(frame, plane)?;
            let [x, y] = [0, 1].map(|axis| corner[axis] >> halvings[axis]);
            let columns = frame.plane_width(plane).checked_sub(x)? as usize;
            let rows = frame.plane_height(plane).checked_sub(y)? as usize;
            let start = y as usize * frame.stride(plane) + x as usize * sample_bytes;
            Some((start, columns * sample_bytes, rows))
        };
        let (source_start, source_bytes, source_rows) = place(source, from)?;
        let (target_start, target_bytes, target_rows) = place(target, to)?;
        let (data, stride) = raw::plane(source, plane)?;
        let (length, target_stride) = (source_bytes.min(target_bytes), target.stride(plane));
        let room = target.data_mut(plane);
        for row in 0..source_rows.min(target_rows) {
            let samples = data.get(source_start + row * stride..)?.get(..length)?;
            let room = room.get_mut(target_start + row * target_stride..)?;
            room.get_mut(..length)?.copy_from_slice(samples);
        }
    }
    Some(())
}
