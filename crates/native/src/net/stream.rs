//! An HLS or DASH stream: which segments are at hand, and which to fetch next.
//!
//! Each track is a *lane*, with a thread of its own while it is read. The main lane has a
//! rendition for each level. A segment that is being fetched, or has been, is a *piece*. Readers
//! ask for the piece at a time through a [`Cursor`] and get whichever level is there, so a switch
//! is no more than two pieces in a row that differ.

mod adapt;
mod align;
mod cipher;
mod cursor;
mod download;
mod failover;
mod fetch;
mod lane;
mod piece;
mod plan;
mod sample;
mod timeline;

use std::{
    collections::HashMap,
    ops::Range,
    sync::Arc,
    time::{Duration, Instant},
};

use kinomat_format::{
    document::{Content, Location},
    time::{MediaTime, TimeRanges},
};

use self::{cursor::Demand, lane::Lane};
use super::{
    NetError, Playhead, QualityLevel, Rendition, Segment, Session,
    manifest::{Catalogue, HasDecoder, Manifest},
};
use crate::sync::Monitor;

pub use self::{
    cursor::{Cursor, Found},
    piece::PieceReader,
};

/// The lane of the levels.
pub const MAIN_LANE: usize = 0;

/// Dropping it ends its threads.
pub struct Stream {
    pub format: &'static str,
    pub levels: Vec<QualityLevel>,
    /// Each with its lane.
    pub audio: Vec<(Rendition, usize)>,
    pub subtitles: Vec<(Rendition, usize)>,
    shared: Arc<Shared>,
}

struct Shared {
    location: Location,
    session: Arc<Session>,
    catalogue: Box<dyn Catalogue>,
    /// By lane. In the main lane the levels may be followed by their sound alone.
    renditions: Vec<Vec<Rendition>>,
    levels: Vec<QualityLevel>,
    state: Monitor<State>,
}

#[derive(Default)]
struct State {
    lanes: Vec<Lane>,
    demands: HashMap<u64, Demand>,
    last_demand: u64,
    /// With when it was told. A stream that is no longer on screen is not told so.
    playhead: Option<(Playhead, Instant)>,
    /// The level that was picked by hand.
    choice: Option<usize>,
    /// The pixels that the picture has to fill.
    viewport: Option<(u32, u32)>,
    is_audio_only: bool,
    is_closed: bool,
    /// What was wrong with the segments that have been skipped.
    skipped: Vec<NetError>,
    /// How many of those have been taken.
    reported: usize,
}

impl State {
    fn playhead(&self) -> Option<Playhead> {
        const FRESH: Duration = Duration::from_secs(2);

        let (playhead, told) = self.playhead?;
        (told.elapsed() < FRESH).then_some(playhead)
    }

    fn is_read(&self, lane: usize) -> bool {
        self.demands.values().any(|it| it.lane == lane)
    }

    /// The lane whose listings tell how far the stream reaches.
    fn leading_lane(&self) -> &Lane {
        let mut read = (0..self.lanes.len()).filter(|&lane| self.is_read(lane));
        let is_listed = |&lane: &usize| self.lanes[lane].extent.is_some();
        let lane = read
            .find(is_listed)
            .filter(|_| self.lanes[MAIN_LANE].is_live());
        &self.lanes[lane.unwrap_or(MAIN_LANE)]
    }
}

impl Stream {
    /// Blocks for the manifest.
    pub fn open(
        location: &Location,
        content: Content,
        has_decoder: HasDecoder,
    ) -> Result<Self, NetError> {
        let session =
            Session::of(location).unwrap_or_else(|| Session::new(Default::default(), true));
        let location = location.clone().with_web(session.clone());
        let manifest = Manifest::read(&location, content, has_decoder)?;
        let separate = manifest.audio.iter().filter(|it| it.address.is_some());
        let sound = separate.map(|it| it.bandwidth).max().unwrap_or(0);
        let levels = Vec::from_iter(manifest.levels.iter().map(|it| {
            let (width, height) = it.size.unwrap_or_default();
            QualityLevel::new(width, height, it.bandwidth.saturating_add(sound))
        }));
        let mut renditions = vec![manifest.levels];
        renditions[MAIN_LANE].extend(manifest.sound_only);
        let mut with_lanes = |tracks: Vec<Rendition>| {
            Vec::from_iter(tracks.into_iter().map(|track| {
                let is_in_main =
                    |it: &Rendition| it.address == track.address && manifest.format == "hls";
                if track.address.is_none() || renditions[MAIN_LANE].iter().any(is_in_main) {
                    return (track, MAIN_LANE);
                }
                renditions.push(vec![track.clone()]);
                (track, renditions.len() - 1)
            }))
        };
        let (audio, subtitles) = (with_lanes(manifest.audio), with_lanes(manifest.subtitles));
        let source_counts = |lane: &Vec<Rendition>| {
            lane.iter()
                .map(|it| manifest.catalogue.source_count(it))
                .collect()
        };
        let state = State {
            lanes: renditions
                .iter()
                .map(source_counts)
                .map(Lane::new)
                .collect(),
            ..Default::default()
        };
        Ok(Self {
            format: manifest.format,
            levels: levels.clone(),
            audio,
            subtitles,
            shared: Arc::new(Shared {
                location,
                session,
                catalogue: manifest.catalogue,
                renditions,
                levels,
                state: Monitor::new(state),
            }),
        })
    }

    /// One that `needs_video` is never given the sound alone.
    pub fn cursor(&self, lane: usize, needs_video: bool) -> Cursor {
        Cursor::new(self.shared.clone(), lane, needs_video)
    }

    pub fn session(&self) -> &Arc<Session> {
        &self.shared.session
    }

    /// The best level, as the manifest describes it.
    pub fn top(&self) -> &Rendition {
        &self.shared.renditions[MAIN_LANE][self.levels.len() - 1]
    }

    pub fn is_live(&self) -> bool {
        self.shared.state.lock().leading_lane().is_live()
    }

    /// The times that there are segments for.
    pub fn window(&self) -> Range<MediaTime> {
        let state = self.shared.state.lock();
        let extent = state.leading_lane().extent.as_ref();
        extent.map(|it| it.span.clone()).unwrap_or_default()
    }

    /// The usual length of a segment.
    pub fn pace(&self) -> MediaTime {
        let state = self.shared.state.lock();
        (state.leading_lane().extent.as_ref()).map_or(MediaTime::ZERO, |it| it.pace)
    }

    /// Where a player that keeps up with a live stream is now. Nothing unless it is live.
    pub fn live_point(&self) -> Option<MediaTime> {
        let state = self.shared.state.lock();
        (state.leading_lane().extent.as_ref())?.live_point(&self.shared.session.settings)
    }

    /// Where the manifest wants playback to begin, if it says.
    pub fn start_point(&self) -> Option<MediaTime> {
        let start = self
            .shared
            .state
            .lock()
            .leading_lane()
            .extent
            .as_ref()?
            .start?;
        Some(self.live_point().map_or(start, |it| it.min(start)))
    }

    /// Whether the times of a rendition's segments have yet to be checked against timestamps.
    pub fn is_estimate(&self, lane: usize, level: usize) -> bool {
        let state = self.shared.state.lock();
        state.lanes[lane].listings[level]
            .as_ref()
            .is_some_and(|it| it.is_estimate)
    }

    /// Ends that check, with how far the segments must be moved, if at all. Pieces that were found
    /// before a move have the wrong time.
    pub fn confirm_times(&self, lane: usize, level: usize, error: Option<MediaTime>) {
        self.shared.state.update(|state| {
            // Of two readers, only the first moves them.
            let listed = state.lanes[lane].listings[level].as_mut();
            let was_estimate = listed.is_some_and(|it| std::mem::take(&mut it.is_estimate));
            if let Some(by) = error.filter(|_| was_estimate) {
                state.move_listing(lane, level, by);
            }
        });
    }

    /// The first segment of the main lane that holds some of an epoch, if it is listed.
    pub fn start_of_epoch(&self, epoch: u64) -> Option<Segment> {
        let state = self.shared.state.lock();
        let listing = &state.lanes[MAIN_LANE].newest_listing()?.listing;
        listing
            .segments
            .iter()
            .find(|it| it.epoch == epoch && !it.is_gap)
            .cloned()
    }

    /// The times for which every lane that is being read, subtitles aside, is at hand.
    pub fn buffered(&self) -> TimeRanges {
        let state = self.shared.state.lock();
        let is_read = |lane: &usize| state.is_read(*lane);
        let lanes = (self.audio.iter().map(|(_, lane)| *lane)).chain([MAIN_LANE]);
        let held = lanes.filter(is_read).map(|lane| state.lanes[lane].held());
        held.reduce(|all, one| all.intersection(&one))
            .unwrap_or_else(|| state.lanes[MAIN_LANE].held())
    }

    pub fn is_audio_only(&self) -> bool {
        self.shared.state.lock().is_audio_only
    }

    /// To be told in every update while the stream is on screen.
    pub fn follow(&self, playhead: Playhead) {
        self.shared.state.lock().playhead = Some((playhead, Instant::now()));
    }

    /// `level` is one that was picked by hand.
    pub fn set_wishes(
        &self,
        level: Option<usize>,
        viewport: Option<(u32, u32)>,
        is_audio_only: bool,
    ) {
        let mut state = self.shared.state.lock();
        state.choice = level.map(|it| it.min(self.levels.len() - 1));
        (state.viewport, state.is_audio_only) = (viewport, is_audio_only);
    }

    /// The best level that so many bits a second carry, or else the lowest.
    pub fn level_for(&self, bandwidth: f64) -> usize {
        adapt::best_within(
            &self.levels,
            bandwidth * self.shared.session.settings.bandwidth_share,
        )
    }

    /// Measures the bandwidth afresh, with a segment of video.
    pub fn probe_bandwidth(&self) {
        self.shared
            .state
            .update(|state| state.lanes[MAIN_LANE].wants_probe = true);
        fetch::ensure_running(&self.shared, MAIN_LANE);
    }

    /// Each is only reported once, however many readers pass it.
    pub fn note_skipped(&self, error: NetError) {
        const MOST: usize = 256;

        let skipped = &mut self.shared.state.lock().skipped;
        if skipped.len() < MOST && !skipped.contains(&error) {
            skipped.push(error);
        }
    }

    /// What was wrong with the segments that have been skipped since this was last asked.
    pub fn take_skipped(&self) -> Vec<NetError> {
        let mut state = self.shared.state.lock();
        let news = state.skipped[state.reported..].to_vec();
        state.reported = state.skipped.len();
        news
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.shared.state.update(|state| state.is_closed = true);
    }
}
