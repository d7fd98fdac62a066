//! The index inside a representation that is one file: MP4's `sidx` box, or WebM's cues.

use std::ops::Range;

use kinomat_format::document::Location;

use crate::net::{NetError, Session, manifest::MAX_BYTES, transfer::Transfer};

/// How much of a file is looked at for what the manifest does not point to.
const HEAD: u64 = 64 << 10;

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_A966;
const TIMESTAMP_SCALE: u64 = 0x2A_D7B1;
const DURATION: u64 = 0x4489;
const CUES: u64 = 0x1C53_BB6B;
const CUE_TIME: u64 = 0xB3;
const CUE_POSITIONS: u64 = 0xB7;
const CLUSTER_POSITION: u64 = 0xF1;

pub(super) struct FileIndex {
    pub ticks_a_second: u64,
    /// The timestamps and the bytes of each segment.
    pub entries: Vec<(Range<u64>, Range<u64>)>,
}

/// `range` is where the manifest says that it is.
pub(super) fn read(
    file: &Location,
    range: Option<Range<u64>>,
    session: &Session,
) -> Result<Option<FileIndex>, NetError> {
    let fetch = |range| Transfer::new(session, file, Some(range), 0).read_to_end(MAX_BYTES);
    let range = range.unwrap_or(0..HEAD);
    let bytes = fetch(range.clone())?;
    let index = match elements(&bytes).next() {
        Some((CUES, cues)) => of_cues(cues, range.start, &fetch(0..HEAD.min(range.start))?),
        _ => of_boxes(&bytes, range.start),
    };
    Ok(index.filter(|it| !it.entries.is_empty()))
}

/// Takes a big-endian number of some bytes off the front.
fn number(bytes: &mut &[u8], length: usize) -> Option<u64> {
    let digits = bytes.split_off(..length)?;
    Some(
        digits
            .iter()
            .fold(0, |sum, &digit| sum << 8 | u64::from(digit)),
    )
}

fn of_boxes(mut bytes: &[u8], mut position: u64) -> Option<FileIndex> {
    const NESTED: u64 = 1 << 31;

    let mut body = loop {
        let size = number(&mut bytes, 4)?;
        let (name, body) = bytes
            .split_off(..size.checked_sub(4)? as usize)?
            .split_at_checked(4)?;
        position += size;
        if name == b"sidx" {
            break body;
        }
    };
    let width = if number(&mut body, 8)? >> 56 == 0 {
        4
    } else {
        8
    };
    let ticks_a_second = number(&mut body, 4)?;
    let mut time = number(&mut body, width)?;
    position = position.checked_add(number(&mut body, width)?)?;
    let mut entries = Vec::new();
    for _ in 0..number(&mut body, 4)? & 0xFFFF {
        // A further index lies at the start of its own bytes, which then play as one segment.
        let size = number(&mut body, 4)? & !NESTED;
        let (end, next) = (
            time.checked_add(number(&mut body, 4)?)?,
            position.checked_add(size)?,
        );
        number(&mut body, 4)?;
        entries.push((time..end, position..next));
        (time, position) = (end, next);
    }
    Some(FileIndex {
        ticks_a_second,
        entries,
    })
}

/// The ids and the bodies of EBML elements. The last body may be cut short.
fn elements(mut bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let width = |bytes: &[u8]| Some(bytes.first()?.leading_zeros().min(7) as usize + 1);
    std::iter::from_fn(move || {
        let id_width = width(bytes)?;
        let id = number(&mut bytes, id_width)?;
        let size_width = width(bytes)?;
        let size = number(&mut bytes, size_width)? & !(1 << (7 * size_width));
        Some((
            id,
            bytes.split_off(..size.min(bytes.len() as u64) as usize)?,
        ))
    })
}

fn child(bytes: &[u8], wanted: u64) -> Option<&[u8]> {
    elements(bytes).find_map(|(id, body)| (id == wanted).then_some(body))
}

fn whole_number(mut bytes: &[u8]) -> Option<u64> {
    let length = bytes.len();
    number(&mut bytes, length)
}

fn of_cues(cues: &[u8], cues_at: u64, head: &[u8]) -> Option<FileIndex> {
    let segment = child(head, SEGMENT)?;
    let first_byte = (segment.as_ptr().addr() - head.as_ptr().addr()) as u64;
    let info = child(segment, INFO)?;
    let nanoseconds = child(info, TIMESTAMP_SCALE)
        .and_then(whole_number)
        .unwrap_or(1_000_000);
    let duration = match child(info, DURATION)? {
        single @ [_, _, _, _] => f32::from_bits(whole_number(single)? as u32).into(),
        double => f64::from_bits(whole_number(double)?),
    };
    let point = |(_, point): (u64, &[u8])| {
        let position = child(child(point, CUE_POSITIONS)?, CLUSTER_POSITION)?;
        Some((
            whole_number(child(point, CUE_TIME)?)?,
            first_byte.checked_add(whole_number(position)?)?,
        ))
    };
    let mut points = Vec::from_iter(elements(cues).filter_map(point));
    points.dedup_by_key(|(_, position)| *position);
    let last_byte = Some(cues_at).filter(|&at| points.last().is_some_and(|it| it.1 < at));
    points.push((duration as u64, last_byte.unwrap_or(u64::MAX)));
    Some(FileIndex {
        ticks_a_second: 1_000_000_000_u64.checked_div(nanoseconds)?,
        entries: points
            .windows(2)
            .map(|it| (it[0].0..it[1].0, it[0].1..it[1].1))
            .collect(),
    })
}
