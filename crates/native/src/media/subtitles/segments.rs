//! Reads the WebVTT segments of a stream, around the place that is being shown.

use std::{io::Read, sync::Arc};

use kinomat_format::{
    document::decode_text,
    time::{MediaTime, TimeRanges, TimeSpec},
};

use super::{Cue, Subtitles, file};
use crate::{
    media::segments::Segmented,
    net::{Cause, Found, PieceReader, cancellation},
};

const MAX_SEGMENT_BYTES: u64 = 16 << 20;
const AHEAD: MediaTime = MediaTime::from_millis(10_000);
/// A live stream's oldest cues are let go.
const MOST_CUES: usize = 20_000;

pub(super) fn read(source: &Segmented, lane: usize, out: &Subtitles) {
    const REST: std::time::Duration = std::time::Duration::from_millis(50);

    let cues = out.0.clone();
    cancellation::give_up_when(move || cues.lock().done);
    // A run that must always be the same waits for all of them.
    let reads_all = source.stream.session().is_exact && !source.stream.is_live();
    let (mut cursor, mut known) = (source.stream.cursor(lane, false), TimeRanges::default());
    while !cancellation::is_given_up() {
        let shown = if reads_all {
            MediaTime::ZERO
        } else {
            out.0.lock().shown
        };
        let time = known
            .iter()
            .find(|it| it.contains(&shown))
            .map_or(shown, |it| it.end);
        if time > shown + AHEAD && !reads_all {
            drop(cancellation::sleep(REST));
            continue;
        }
        match cursor.go_on_from(time) {
            Ok(Found::Piece(mut piece)) => {
                if let Some(cues) = cues_of(&mut piece, source, lane) {
                    add(&mut out.0.lock().list, cues);
                    known.insert(
                        time.min(piece.segment().time.start),
                        piece.segment().time.end,
                    );
                }
            }
            Ok(Found::Lost { time: lost, error }) => {
                if error.cause != Cause::Gap {
                    source.stream.note_skipped(error);
                }
                known.insert(time, lost.end);
            }
            Ok(Found::End) => known.insert(time, MediaTime::MAX),
            Err(_) if reads_all => return,
            Err(_) => drop(cancellation::sleep(REST)),
        }
        if reads_all && known.contains(MediaTime::MAX - MediaTime::TICK) {
            return;
        }
    }
}

/// Nothing if it broke off.
fn cues_of(piece: &mut PieceReader, source: &Segmented, lane: usize) -> Option<Vec<Cue>> {
    let mut bytes = Vec::new();
    piece.take(MAX_SEGMENT_BYTES).read_to_end(&mut bytes).ok()?;
    let (text, segment) = (decode_text(&bytes), piece.segment());
    let mut cues = file::parse(&text)
        .map(|(_, cues, _)| cues)
        .unwrap_or_default();
    let mapped = || {
        let (map, first) = (timestamp_map(&text), cues.first()?.time.clone());
        let (local, timestamp) = map.unwrap_or_default();
        let shift =
            source.time_of_timestamp(segment, lane, first.start - local + timestamp)? - first.start;
        // Without a map a cue's time is a timestamp, but many encoders mean the time in the film.
        let is_in_segment = first.start < segment.time.end && first.end > segment.time.start;
        (map.is_some() || !is_in_segment).then_some(shift)
    };
    let shift = segment.offset.or_else(mapped).unwrap_or_default();
    for cue in &mut cues {
        cue.time = source.on_grid(cue.time.start + shift)..source.on_grid(cue.time.end + shift);
    }
    Some(cues)
}

/// Reads `X-TIMESTAMP-MAP=LOCAL:00:00:00.000,MPEGTS:900000`: a cue's time, and the video's then.
fn timestamp_map(text: &str) -> Option<(MediaTime, MediaTime)> {
    let map = text
        .lines()
        .find_map(|it| it.trim().strip_prefix("X-TIMESTAMP-MAP="))?;
    let field = |name| map.split(',').find_map(|it| it.trim().strip_prefix(name));
    let TimeSpec::Time(local) = field("LOCAL:")?.parse().ok()? else {
        return None;
    };
    Some((
        local,
        MediaTime::from_units(field("MPEGTS:")?.parse().ok()?, 1, 90_000),
    ))
}

/// A cue that spans segments is in each of them.
fn add(list: &mut Vec<Arc<Cue>>, cues: Vec<Cue>) {
    for cue in cues {
        let place = list.partition_point(|it| it.time.start <= cue.time.start);
        let mut same_start = list[..place]
            .iter()
            .rev()
            .take_while(|it| it.time.start == cue.time.start);
        if !same_start.any(|it| it.text == cue.text) {
            list.insert(place, Arc::new(cue));
        }
    }
    list.drain(..list.len().saturating_sub(MOST_CUES));
}
