//! HLS: a master playlist names the renditions, and a media playlist lists the segments of one.

mod master;
mod tidy;

use std::{collections::HashMap, sync::Arc};

use kinomat_format::{document::Location, time::MediaTime};
use m3u8_rs::{
    ByteRange, ExtTag, Key, KeyMethod, MediaPlaylist, MediaPlaylistType, Playlist, Start,
};

use super::{
    Catalogue, HasDecoder, Link, Listing, MAX_SEGMENTS, Manifest, Part, Rendition, Segment,
    address::Address, drm_name, protected_by, too_many,
};
use crate::{
    net::{Cause, NetError, Session},
    sync::Monitor,
};

/// The parser does not know this tag, and hands it on by this name.
const GAP: &str = "X-GAP";

struct Playlists {
    /// That of the playlist that was opened.
    address: Arc<Address>,
    /// Those of the media playlists, by the master playlist's references to them.
    media: Monitor<HashMap<String, Arc<Address>>>,
    /// The master playlist's `EXT-X-START`.
    start: Option<Start>,
    /// If there is no master playlist, what the one playlist held when it was opened.
    first: Monitor<Option<Listing>>,
}

pub(super) fn parse(
    location: &Location,
    text: &str,
    has_decoder: HasDecoder,
) -> Result<Manifest, Cause> {
    let (address, playlist) = (Address::new(location.clone()), playlist_in(text)?);
    let (start, first) = match &playlist {
        Playlist::MasterPlaylist(master) => (master.start.clone(), None),
        Playlist::MediaPlaylist(media) => (None, Some(list(&address.current(), media, None)?)),
    };
    let mut manifest = Manifest {
        format: "hls",
        levels: vec![Rendition::default()],
        sound_only: None,
        audio: Vec::new(),
        subtitles: Vec::new(),
        catalogue: Box::new(Playlists {
            address: Arc::new(address),
            media: Monitor::default(),
            start,
            first: Monitor::new(first),
        }),
    };
    if let Playlist::MasterPlaylist(master) = &playlist {
        master::describe(master, has_decoder, &mut manifest);
    }
    Ok(manifest)
}

fn playlist_in(text: &str) -> Result<Playlist, Cause> {
    let playlist = m3u8_rs::parse_playlist_res(tidy::tidy(text)?.as_bytes())
        .map_err(|_| Cause::Damaged("it is not an HLS playlist".into()))?;
    // Only known tags are left, so one that the parser does not know is written wrongly.
    let unread = match &playlist {
        Playlist::MasterPlaylist(master) => {
            (master.unknown_tags.iter()).find(|it| it.tag != "X-MEDIA")
        }
        Playlist::MediaPlaylist(media) => {
            (media.segments.iter().flat_map(|it| &it.unknown_tags)).find(|it| it.tag != GAP)
        }
    };
    match unread {
        Some(ExtTag { tag, .. }) => Err(Cause::Damaged(format!("its #EXT-{tag} is not valid"))),
        None => Ok(playlist),
    }
}

impl Playlists {
    fn address_of(&self, rendition: &Rendition, source: usize) -> Arc<Address> {
        let Some(reference) = rendition
            .address
            .iter()
            .chain(&rendition.backups)
            .nth(source)
        else {
            return self.address.clone();
        };
        let new = || {
            Arc::new(Address::new(
                Link::new(&self.address.current(), reference).location(),
            ))
        };
        self.media
            .lock()
            .entry(reference.clone())
            .or_insert_with(new)
            .clone()
    }
}

impl Catalogue for Playlists {
    fn source_count(&self, rendition: &Rendition) -> usize {
        1 + rendition.backups.len()
    }

    fn list(
        &self,
        rendition: &Rendition,
        source: usize,
        session: &Session,
    ) -> Result<Listing, NetError> {
        if let Some(first) = self.first.lock().take() {
            return Ok(first);
        }
        let (location, text) = self.address_of(rendition, source).load(None, session)?;
        let listing = playlist_in(&text).and_then(|it| match it {
            Playlist::MediaPlaylist(media) => list(&location, &media, self.start.as_ref()),
            Playlist::MasterPlaylist(_) => Err(Cause::Damaged("it lists no segments".into())),
        });
        listing.map_err(|cause| cause.at(&location))
    }
}

/// `start` is the master playlist's.
fn list(
    base: &Arc<Location>,
    playlist: &MediaPlaylist,
    start: Option<&Start>,
) -> Result<Listing, Cause> {
    if playlist.segments.len() > MAX_SEGMENTS {
        return Err(too_many("segments", MAX_SEGMENTS));
    }
    let (mut key, mut init, mut epoch) = (None, None, playlist.discontinuity_sequence);
    let (mut segments, mut seconds, mut next_byte) = (Vec::new(), 0.0, 0);
    // The time of day at which the playlist's time 0 lies, by the latest date in it.
    let mut zero_date = None;
    for (written, sequence) in playlist.segments.iter().zip(playlist.media_sequence..) {
        key = written.key.as_ref().or(key);
        let part = |uri: &str, range: Option<&ByteRange>, from: u64| {
            Ok(Part {
                link: Link::new(base, uri),
                range: range.map(|it| {
                    let start = it.offset.unwrap_or(from);
                    start..start.saturating_add(it.length)
                }),
                key: key.map_or(Ok(None), |key| key_of(base, key, sequence))?,
            })
        };
        if let Some(map) = &written.map {
            init = Some(Arc::new(part(&map.uri, map.byte_range.as_ref(), 0)?));
        }
        let media = part(&written.uri, written.byte_range.as_ref(), next_byte)?;
        next_byte = media.range.as_ref().map_or(0, |it| it.end);
        epoch += u64::from(written.discontinuity);
        let stated = written
            .program_date_time
            .map(|it| it.timestamp_micros() as f64 / 1e6);
        zero_date = stated.map(|it| it - seconds).or(zero_date);
        let (start, date) = (
            MediaTime::from_secs_f64(seconds),
            zero_date.map(|it| it + seconds),
        );
        // Going through the digits gives back 4.004, which the parser's type cannot hold.
        seconds += written
            .duration
            .to_string()
            .parse::<f64>()
            .unwrap_or_default();
        segments.push(Segment {
            sequence,
            date,
            is_gap: written.unknown_tags.iter().any(|it| it.tag == GAP),
            time: start..MediaTime::from_secs_f64(seconds),
            media,
            init: init.clone(),
            epoch,
            offset: None,
            bounds: MediaTime::ZERO - MediaTime::MAX..MediaTime::MAX,
        });
    }
    let pace = match segments.len() {
        0 => playlist.target_duration as f64,
        count => seconds / count as f64,
    };
    let is_whole = playlist.end_list || playlist.playlist_type == Some(MediaPlaylistType::Vod);
    let mut listing = Listing {
        segments,
        is_live: !is_whole && !is_abandoned(base, pace),
        pace: MediaTime::from_secs_f64(pace),
        ..Default::default()
    };
    if let Some(start) = start.or(playlist.start.as_ref()) {
        apply_start(&mut listing, start);
    }
    Ok(listing)
}

/// An offset that is negative counts from the end, which for a live stream keeps moving.
fn apply_start(listing: &mut Listing, start: &Start) {
    let (offset, end) = (
        MediaTime::from_secs_f64(start.time_offset),
        listing.span().unwrap_or_default().end,
    );
    let time = match offset < MediaTime::ZERO {
        true if listing.is_live => return listing.delay = Some(offset.abs()),
        true => end + offset,
        false => offset,
    };
    let time = time
        .min(end - MediaTime::from_millis(10))
        .max(MediaTime::ZERO);
    listing.start = match start.precise {
        Some(true) => Some(time),
        _ => listing.segment_at(time).map(|it| it.time.start),
    };
}

/// A recording on disk that was broken off lacks the tag that ends it.
fn is_abandoned(playlist: &Location, pace: f64) -> bool {
    let age = || {
        playlist
            .as_file()?
            .metadata()
            .ok()?
            .modified()
            .ok()?
            .elapsed()
            .ok()
    };
    age().is_some_and(|age| age.as_secs_f64() > 3.0 * pace + 2.0)
}

fn key_of(
    base: &Arc<Location>,
    key: &Key,
    sequence: u64,
) -> Result<Option<(Link, [u8; 16])>, Cause> {
    let format = key.keyformat.as_deref().unwrap_or("identity");
    let uri = match (&key.method, &key.uri) {
        (KeyMethod::None, _) => return Ok(None),
        (KeyMethod::AES128, Some(uri)) if format.eq_ignore_ascii_case("identity") => uri,
        (KeyMethod::AES128, None) => return Err(Cause::Damaged("its key has no URI".into())),
        (method, _) => {
            return Err(protected_by(
                drm_name(format).unwrap_or(&method.to_string()),
            ));
        }
    };
    let vector = match &key.iv {
        Some(digits) => u128::from_str_radix(digits.trim_start_matches("0X"), 16)
            .map_err(|_| Cause::Damaged("the IV of its key is not a number".into()))?,
        None => sequence.into(),
    };
    Ok(Some((Link::new(base, uri), vector.to_be_bytes())))
}
