//! An open file, and the questions about time that it answers.

use std::{
    collections::BTreeSet,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use kinomat_format::{
    document::Location,
    time::{MediaTime, TimeSpec},
};

use super::{
    MediaError, MediaErrorKind, MediaInfo, Picture, Region, WaitPolicy, index::Index, probe::Probe,
    scan, sync::Monitor, track::Track,
};

/// A probed file and its frame index, which a thread fills for as long as the file is held.
///
/// Frames are those of the default video track.
pub struct Media {
    probe: Arc<Probe>,
    index: Arc<Index>,
    /// Whether the header's duration is given, whatever the scan has found.
    is_pinned: AtomicBool,
    /// The tracks of sound in which a decoder has met packets that it cannot decode.
    damaged_sound: Monitor<BTreeSet<usize>>,
}

impl Media {
    /// Blocks for the probe, but not for the scan.
    pub fn open(location: &Location) -> Result<Arc<Self>, MediaError> {
        let probe = Arc::new(Probe::read(location)?);
        let video = probe.main_video().filter(|_| probe.segments.is_none());
        let index = Arc::new(Index::new(
            probe.period(),
            video.map(|track| track.clock),
            video.map(Track::start).unwrap_or_default(),
            probe.location.is_remote(),
        ));
        match (probe.pages(), &probe.animation) {
            (Some(pages), _) => index.set_totals(probe.duration, pages.count()),
            (_, Some(it)) => index.set_frames(it.starts.clone(), it.duration, it.is_cut_short()),
            // Its frames follow the nominal rate, and its manifest says how far.
            _ if probe.segments.is_some() => index.set_totals(MediaTime::MAX, u32::MAX.into()),
            _ => scan::start(probe.clone(), &index),
        }
        Ok(Arc::new(Self {
            probe,
            index,
            is_pinned: AtomicBool::new(false),
            damaged_sound: Monitor::default(),
        }))
    }

    pub fn location(&self) -> &Location {
        &self.probe.location
    }

    pub fn info(&self) -> &MediaInfo {
        &self.probe.info
    }

    /// The header's until the scan is done, and then the end of the last frame.
    pub fn duration(&self) -> MediaTime {
        match self.is_pinned.load(Relaxed) {
            true => self.probe.duration,
            false => self.scanned_duration(),
        }
    }

    /// Makes [`duration`](Self::duration) independent of how far the scan has got. It waits for
    /// the scan of a short file, and keeps to the header of a long one.
    pub fn pin_duration(&self) {
        const SHORT: MediaTime = MediaTime::from_millis(600_000);

        match self.probe.duration > SHORT || self.stream().is_some_and(|it| !it.is_live()) {
            true => self.is_pinned.store(true, Relaxed),
            // It may only be a file whose server does not say how long it is.
            false if self.is_live() => self.index.wait_for_end(Duration::from_secs(3)),
            false => self.wait_for_scan(),
        }
    }

    /// Replaces a pinned duration with the true one, waiting for the scan.
    pub fn unpin_duration(&self) {
        if self.is_pinned.load(Relaxed) {
            self.wait_for_scan();
            self.is_pinned.store(false, Relaxed);
        }
    }

    pub(super) fn scanned_duration(&self) -> MediaTime {
        if let Some(segments) = &self.probe.segments {
            return segments.duration();
        }
        let scanned = self.index.scanned.lock();
        let so_far = self.probe.duration.max(scanned.reached);
        scanned.totals.map_or(so_far, |totals| totals.duration)
    }

    /// Known once the scan is done.
    pub fn frame_count(&self) -> Option<u64> {
        match self.stream() {
            Some(stream) if stream.is_live() => None,
            Some(_) => Some(self.index.number_at(self.duration() - MediaTime::TICK) + 1),
            None => self.index.totals().map(|totals| totals.frames),
        }
    }

    pub fn wait_for_scan(&self) {
        self.index.wait_for_facts(MediaTime::MAX, WaitPolicy::Exact);
    }

    /// The nominal length of a frame, which is never zero.
    pub fn frame_duration(&self) -> MediaTime {
        self.probe.period()
    }

    /// A time as it is, or the exact start of a frame. Blocks as `patience` allows.
    pub fn resolve(&self, time: TimeSpec, wait_policy: WaitPolicy) -> MediaTime {
        time.to_time(self.info().frame_rate, |number| {
            self.start_of_frame(number, Some(wait_policy))
        })
    }

    /// Like [`resolve`](Self::resolve), but from what is known now, so it never blocks.
    pub fn estimate(&self, time: TimeSpec) -> MediaTime {
        time.to_time(self.info().frame_rate, |number| {
            self.start_of_frame(number, None)
        })
    }

    pub fn start_of_frame(&self, number: u64, wait_policy: Option<WaitPolicy>) -> MediaTime {
        if let Some(wait_policy) = wait_policy {
            self.index.wait_for_frame(number, wait_policy);
        }
        self.index.start_of(number)
    }

    /// The first start of a frame at or after `time`, or else the duration. Blocks as `patience`
    /// allows.
    pub fn snap(&self, time: MediaTime, wait_policy: WaitPolicy) -> MediaTime {
        if time <= MediaTime::ZERO {
            return MediaTime::ZERO;
        }
        self.index.wait_for_time(time, wait_policy);
        let number = self.index.number_at(time - MediaTime::TICK) + 1;
        self.index.wait_for_frame(number, wait_policy);
        let end = if self.is_live() {
            MediaTime::MAX
        } else {
            self.scanned_duration()
        };
        self.index.start_of(number).min(end)
    }

    /// Whether it is an image or a document.
    pub fn has_pages(&self) -> bool {
        self.probe.pages().is_some()
    }

    /// Whether it is sound with a picture of its own.
    pub fn has_cover(&self) -> bool {
        self.probe.has_cover
    }

    /// A part of a page, drawn for the size at which it is shown, and the part that it covers.
    /// Nothing if the page's frame is as good. Blocks.
    pub fn redraw(&self, page: u64, region: Region) -> Option<(Picture, Region)> {
        self.probe.pages()?.redraw(page, region)
    }

    /// Whether the scan has found less than the header promised.
    pub fn is_cut_short(&self) -> bool {
        self.index.totals().is_some_and(|totals| totals.cut_short)
    }

    /// Why a track of sound is silent, in whole or in part. Without a `track`, why none was chosen.
    ///
    /// [`WaitPolicy::Exact`] waits for the scan to try the start of the track, and leaves out what
    /// the decoders have met since, which depends on how far their threads have got.
    pub fn sound_error(&self, track: Option<usize>, wait_policy: WaitPolicy) -> Option<MediaError> {
        if let Some(sound) = &self.probe.separate_sound {
            return sound.sound_error(track, wait_policy);
        }
        let codec = &self.info().audio.get(track.unwrap_or(0))?.codec;
        let (kind, reason) = match track {
            None => (
                MediaErrorKind::Unsupported,
                format!("the codec {codec} of its sound is not supported"),
            ),
            Some(track) if self.index.is_undecodable(track, wait_policy) => (
                MediaErrorKind::Decode,
                format!("its sound ({codec}) cannot be decoded"),
            ),
            Some(track)
                if wait_policy == WaitPolicy::Brief
                    && self.damaged_sound.lock().contains(&track) =>
            {
                let reason = format!("its sound ({codec}) has packets that cannot be decoded");
                (MediaErrorKind::Decode, reason)
            }
            Some(_) => return None,
        };
        Some(kind.error(self.location(), reason))
    }

    pub(super) fn note_damaged_sound(&self, track: usize) {
        self.damaged_sound.lock().insert(track);
    }

    pub(super) fn probe(&self) -> &Probe {
        &self.probe
    }

    pub(super) fn index(&self) -> &Index {
        &self.index
    }

    /// What to tell of a file that has been played to its end, skipping `damaged` packets.
    pub(super) fn damage(&self, damaged: u64) -> Option<MediaError> {
        let reason = match (self.index.totals(), damaged) {
            (Some(totals), _) if totals.cut_short => {
                let (end, whole) = (totals.duration, self.probe.duration);
                match whole > end {
                    true => format!("the file ends early, at {end} of {whole}"),
                    false => format!("the file ends early, at {end}"),
                }
            }
            (_, 0) => return None,
            (_, 1) => "skipped 1 damaged packet".into(),
            (_, _) => format!("skipped {damaged} damaged packets"),
        };
        Some(MediaErrorKind::Decode.error(self.location(), reason))
    }

    /// One of `tracks`, which are all of one `kind`.
    pub(super) fn track(
        &self,
        kind: &str,
        tracks: &[Track],
        number: usize,
    ) -> Result<Track, MediaError> {
        tracks.get(number).copied().ok_or_else(|| {
            let reason = format!("it has no {kind} track {number}");
            MediaErrorKind::NotFound.error(self.location(), reason)
        })
    }
}
