//! Reads a subtitle track of a media file.

use std::{ops::Range, sync::Arc};

use ffmpeg_next::{Packet, codec, decoder, packet::side_data::Type};
use kinomat_format::{
    document::decode_text,
    subtitles::{Dialect, RawCue},
    time::MediaTime,
};

use super::{Cue, Subtitles, ass, markup};
use crate::{
    media::{
        Media, MediaError,
        decoder::open_codec,
        demux::Demuxer,
        raw::{self, OwnedSubtitle},
    },
    net::cancellation,
};

pub(super) fn read(media: &Arc<Media>, number: usize, out: &Subtitles) -> Result<(), MediaError> {
    let track = media.track("subtitle", &media.probe().subtitles, number)?;
    let cues = out.0.clone();
    cancellation::run_in_background();
    cancellation::give_up_when(move || cues.lock().done);
    let mut demuxer = Demuxer::open(media.clone(), track)?;
    let mut decoder = decoder::Subtitle(open_codec(
        media.location(),
        &demuxer.stream()?,
        track.clock.time_base,
    )?);
    let (header, ..) = ass::parse(&decode_text(raw::subtitle_header(&decoder)));
    // FFmpeg's own decoders of these two lose colours and places.
    let dialect = match track.codec {
        codec::Id::SUBRIP => Some(Dialect::Srt),
        codec::Id::WEBVTT => Some(Dialect::WebVtt),
        _ => None,
    };
    while !out.0.lock().done
        && let Some(packet) = demuxer.read()
    {
        let Some(start) = packet.pts().map(|pts| track.clock.time(pts)) else {
            continue;
        };
        let stated = (packet.duration() > 0).then(|| track.clock.length(packet.duration()));
        // Without a length, a cue lasts until the next.
        let time =
            |length: Option<MediaTime>| start..length.map_or(MediaTime::MAX, |it| start + it);
        let cues = if let Some(dialect) = dialect {
            vec![markup::cue(&written(&packet, time(stated)), dialect)]
        } else if let Some(subtitle) = OwnedSubtitle::decode(&mut decoder, &packet) {
            let millis = Some(subtitle.end()).filter(|it| ![0, u32::MAX].contains(it));
            let length = stated.or(millis.map(|it| MediaTime::from_millis(it.into())));
            let events = subtitle.events();
            events.map(|it| header.decoded(&it, time(length))).collect()
        } else {
            continue;
        };
        append(&mut out.0.lock().list, start, cues);
    }
    Ok(())
}

fn written(packet: &Packet, time: Range<MediaTime>) -> RawCue {
    let settings = (packet.side_data()).find(|it| it.kind() == Type::WebVTTSettings);
    RawCue {
        start: time.start,
        end: time.end,
        payload: decode_text(packet.data().unwrap_or_default()),
        settings: settings.map_or(String::new(), |it| decode_text(it.data())),
    }
}

fn append(list: &mut Vec<Arc<Cue>>, start: MediaTime, cues: Vec<Cue>) {
    let newest = list.iter_mut().rev();
    for open in newest.take_while(|cue| cue.time.end == MediaTime::MAX) {
        Arc::make_mut(open).time.end = start;
    }
    list.extend(cues.into_iter().map(Arc::new));
}
