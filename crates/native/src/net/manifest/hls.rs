//! HLS: a master playlist names the renditions, and a media playlist lists the segments of one.

mod tidy;

use std::sync::Arc;

use kinomat_format::{document::Location, time::MediaTime};
use m3u8_rs::{
    AlternativeMediaType, ByteRange, ExtTag, Key, KeyMethod, MasterPlaylist, MediaPlaylist,
    MediaPlaylistType, Playlist, VariantStream,
};

use super::{
    Catalogue, Kind, Link, Listing, MAX_SEGMENTS, Manifest, Part, Rendition, Segment, drm_name,
    protected_by, reload, size_of, too_many, video_codec,
};
use crate::{
    net::{Cause, NetError, Session},
    sync::Monitor,
};

struct Playlists {
    base: Arc<Location>,
    /// If there is no master playlist, what the one playlist held when it was opened.
    first: Monitor<Option<Listing>>,
}

pub(super) fn parse(location: &Location, text: &str) -> Result<Manifest, Cause> {
    let base = Arc::new(location.clone());
    let mut manifest = Manifest {
        format: "hls",
        levels: Vec::new(),
        sound_only: None,
        audio: Vec::new(),
        subtitles: Vec::new(),
        catalogue: Box::new(Playlists {
            base: base.clone(),
            first: Monitor::default(),
        }),
    };
    match playlist_in(text)? {
        Playlist::MasterPlaylist(master) => describe(&master, &mut manifest),
        Playlist::MediaPlaylist(media) => {
            let first = Monitor::new(Some(list(&base, &media)?));
            manifest.catalogue = Box::new(Playlists { base, first });
            manifest.levels.push(Rendition::default());
        }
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
            media.segments.iter().find_map(|it| it.unknown_tags.first())
        }
    };
    match unread {
        Some(ExtTag { tag, .. }) => Err(Cause::Damaged(format!("its #EXT-{tag} is not valid"))),
        None => Ok(playlist),
    }
}

fn describe(master: &MasterPlaylist, manifest: &mut Manifest) {
    let codec_of = |it: &VariantStream| video_codec(it.codecs.as_deref()?).map(str::to_lowercase);
    let is_sound = |it: &&VariantStream| {
        it.codecs.is_some() && codec_of(it).is_none() && it.resolution.is_none()
    };
    let variants = master.variants.iter().filter(|it| !it.uri.is_empty());
    let (mut sounds, mut videos): (Vec<_>, Vec<_>) = variants.partition(is_sound);
    if videos.is_empty() {
        videos = std::mem::take(&mut sounds);
    }
    // A ladder is often offered again in other codecs, and again with each kind of sound.
    let codec = videos.first().and_then(|it| codec_of(it));
    videos.retain(|it| codec_of(it).is_none() || codec.is_none() || codec_of(it) == codec);
    videos.sort_by_key(|it| it.bandwidth);
    let mut seen = std::collections::HashSet::new();
    videos.retain(|it| seen.insert(&it.uri));
    manifest.levels = videos.iter().map(|it| level(it)).collect();

    let of_group = |kind: Kind, media_type, group: Option<&String>| {
        let members = (master.alternatives.iter())
            .filter(|it| it.media_type == media_type && Some(&it.group_id) == group)
            .filter(|it| it.uri.is_some() || kind == Kind::Audio);
        Vec::from_iter(members.map(|it| Rendition {
            address: it.uri.clone(),
            kind,
            language: it.language.clone(),
            name: Some(it.name.trim().to_owned()).filter(|name| !name.is_empty()),
            is_default: it.default,
            ..Default::default()
        }))
    };
    let audio = videos.iter().rev().find_map(|it| it.audio.as_ref());
    manifest.audio = of_group(Kind::Audio, AlternativeMediaType::Audio, audio);
    let subtitles = videos.iter().rev().find_map(|it| it.subtitles.as_ref());
    manifest.subtitles = of_group(Kind::Subtitles, AlternativeMediaType::Subtitles, subtitles);
    manifest
        .subtitles
        .iter_mut()
        .for_each(|it| it.codecs = "webvtt".into());
    if manifest.audio.iter().all(|it| it.address.is_none()) {
        let best = sounds.into_iter().max_by_key(|it| it.bandwidth);
        manifest.sound_only = best.map(level);
    }
}

fn level(variant: &VariantStream) -> Rendition {
    Rendition {
        address: Some(variant.uri.clone()),
        bandwidth: variant.bandwidth,
        size: variant
            .resolution
            .and_then(|it| size_of(it.width, it.height)),
        frame_rate: variant.frame_rate,
        codecs: variant.codecs.clone().unwrap_or_default(),
        ..Default::default()
    }
}

impl Catalogue for Playlists {
    fn list(&self, rendition: &Rendition, session: &Session) -> Result<Listing, NetError> {
        if let Some(first) = self.first.lock().take() {
            return Ok(first);
        }
        let location = match &rendition.address {
            Some(address) => Arc::new(Link::new(&self.base, address).location()),
            None => self.base.clone(),
        };
        let listing = playlist_in(&reload(&location, session)?).and_then(|it| match it {
            Playlist::MediaPlaylist(media) => list(&location, &media),
            Playlist::MasterPlaylist(_) => Err(Cause::Damaged("it lists no segments".into())),
        });
        listing.map_err(|cause| cause.at(&location))
    }
}

fn list(base: &Arc<Location>, playlist: &MediaPlaylist) -> Result<Listing, Cause> {
    if playlist.segments.len() > MAX_SEGMENTS {
        return Err(too_many("segments", MAX_SEGMENTS));
    }
    let (mut key, mut init, mut epoch) = (None, None, playlist.discontinuity_sequence);
    let (mut segments, mut seconds, mut next_byte) = (Vec::new(), 0.0, 0);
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
        let start = MediaTime::from_secs_f64(seconds);
        // Going through the digits gives back 4.004, which the parser's type cannot hold.
        seconds += written
            .duration
            .to_string()
            .parse::<f64>()
            .unwrap_or_default();
        segments.push(Segment {
            sequence,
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
    Ok(Listing {
        segments,
        is_live: !is_whole && !is_abandoned(base, pace),
        is_placed: false,
        pace: MediaTime::from_secs_f64(pace),
        delay: None,
    })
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
