//! Text subtitles that are a track of the media file.

use std::sync::Arc;

use ffmpeg_next::decoder;

use super::{
    Media, MediaError,
    decoder::open_codec,
    demux::Demuxer,
    raw::OwnedSubtitle,
    sync::{self, Monitor},
};
use crate::time::MediaTime;

/// A track's cues, which a thread reads. A track that is missing or made of pictures has none.
pub(crate) struct Subtitles(Arc<Monitor<Cues>>);

#[derive(Default)]
struct Cues {
    list: Vec<Cue>,
    /// Set by the thread when it ends, or by the handle to end it.
    done: bool,
}

struct Cue {
    start: MediaTime,
    /// [`MediaTime::MAX`] if it lasts until the next cue, and that has not been read.
    end: MediaTime,
    text: String,
}

impl Subtitles {
    pub fn start(media: Arc<Media>, track: usize) -> Self {
        let cues = Arc::<Monitor<Cues>>::default();
        let writer = Self(cues.clone());
        sync::spawn("subtitles", move || drop(writer.read(&media, track)));
        Self(cues)
    }

    /// Plain text, with each cue on a line of its own.
    pub fn text_at(&self, time: MediaTime) -> String {
        let cues = self.0.lock();
        let shown = (cues.list.iter())
            .filter(|cue| (cue.start..cue.end).contains(&time) && !cue.text.is_empty());
        shown
            .map(|cue| cue.text.as_str())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// Blocks until the whole track is read.
    pub fn wait(&self) {
        drop(self.0.wait(|cues| cues.done));
    }

    fn read(&self, media: &Arc<Media>, number: usize) -> Result<(), MediaError> {
        let track = media.track("subtitle", &media.probe().subtitles, number)?;
        let mut demuxer = Demuxer::open(media.clone(), track)?;
        let mut decoder = decoder::Subtitle(open_codec(media.location(), &demuxer.stream()?)?);
        while !self.0.lock().done
            && let Some(packet) = demuxer.read()
        {
            let subtitle = OwnedSubtitle::decode(&mut decoder, &packet);
            let Some((pts, subtitle)) = packet.pts().zip(subtitle) else {
                continue;
            };
            let start = track.clock.time(pts);
            let end = match (packet.duration(), subtitle.end()) {
                (ticks @ 1.., _) => start + track.clock.length(ticks),
                (_, 0 | u32::MAX) => MediaTime::MAX,
                (_, millis) => start + MediaTime::from_millis(millis.into()),
            };
            let lines: Vec<_> = subtitle.events().map(|event| plain_text(&event)).collect();
            let text = lines.join("\n");
            let list = &mut self.0.lock().list;
            if let Some(open) = list.last_mut().filter(|cue| cue.end == MediaTime::MAX) {
                open.end = start;
            }
            list.push(Cue { start, end, text });
        }
        Ok(())
    }
}

impl Drop for Subtitles {
    fn drop(&mut self) {
        self.0.update(|cues| cues.done = true);
    }
}

/// The words of an ASS event, which is how FFmpeg returns every kind of text subtitle.
fn plain_text(event: &str) -> String {
    const FIELDS: usize = 9;
    let mut rest = event.splitn(FIELDS, ',').last().unwrap_or_default();
    let mut text = String::new();
    // Between `\p1` and `\p0` the text is the outline of a drawing.
    let mut drawing = false;
    while let Some((words, after)) = rest.split_once('{')
        && let Some((tags, after)) = after.split_once('}')
    {
        if let Some(words) = words.strip_suffix('\\') {
            text += &format!("{words}{{{}}}", tags.trim_end_matches('\\'));
        } else if !drawing {
            text += words;
        }
        let mut scales = tags
            .split('\\')
            .filter_map(|tag| tag.strip_prefix('p')?.parse::<u8>().ok());
        drawing = scales.next_back().map_or(drawing, |scale| scale > 0);
        rest = after;
    }
    if !drawing {
        text += rest;
    }
    let text = text.replace("\\N", "\n").replace("\\n", "\n");
    text.replace("\\h", "\u{a0}").trim().into()
}
