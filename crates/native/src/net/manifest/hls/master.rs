//! Chooses the levels and renditions to play from those that a master playlist offers.

use m3u8_rs::{AlternativeMediaType, MasterPlaylist, VariantStream};

use crate::net::manifest::{HasDecoder, Kind, Manifest, Rendition, codecs, size_of};

/// A variant stream, and those that differ from it only in where they are.
struct Level<'a> {
    first: &'a VariantStream,
    backups: Vec<&'a VariantStream>,
}

pub(super) fn describe(master: &MasterPlaylist, has_decoder: HasDecoder, manifest: &mut Manifest) {
    let is_sound = |it: &&VariantStream| rendition_of(it).holds(Kind::Video) == Some(false);
    let variants = master.variants.iter().filter(|it| !it.uri.is_empty());
    let (mut sounds, mut videos): (Vec<_>, Vec<_>) = variants.partition(is_sound);
    codecs::retain_best(&mut sounds, has_decoder, |it| codecs_of(it));
    codecs::retain_best(&mut videos, has_decoder, |it| codecs_of(it));
    if videos.is_empty() {
        videos = std::mem::take(&mut sounds);
    }
    // A ladder is often offered again in other codecs.
    let family = |it: &VariantStream| codecs::family(codecs_of(it), Kind::Video);
    let first = videos.iter().find_map(|it| family(it));
    videos.retain(|it| family(it).is_none() || family(it) == first);

    let levels = levels_of(videos);
    manifest.levels = levels.iter().map(Level::describe).collect();
    manifest.audio = group_of(master, &levels, Kind::Audio);
    manifest.subtitles = group_of(master, &levels, Kind::Subtitles);
    if manifest.audio.iter().all(|it| it.address.is_none()) {
        manifest.sound_only = levels_of(sounds).last().map(Level::describe);
    }
}

/// From the lowest bandwidth up.
fn levels_of(mut variants: Vec<&VariantStream>) -> Vec<Level<'_>> {
    variants.sort_by_key(|it| it.bandwidth);
    let mut levels = Vec::<Level>::new();
    let mut seen = std::collections::HashSet::new();
    // The same playlist is offered again with each kind of sound.
    for variant in variants.into_iter().filter(|it| seen.insert(&it.uri)) {
        let facts = |it: &VariantStream| (it.bandwidth, it.resolution, it.codecs.clone());
        let same_bandwidth =
            (levels.iter_mut().rev()).take_while(|it| it.first.bandwidth == variant.bandwidth);
        match same_bandwidth
            .into_iter()
            .find(|it| facts(it.first) == facts(variant))
        {
            Some(level) => level.backups.push(variant),
            None => levels.push(Level {
                first: variant,
                backups: Vec::new(),
            }),
        }
    }
    levels
}

impl Level<'_> {
    fn describe(&self) -> Rendition {
        Rendition {
            backups: self.backups.iter().map(|it| it.uri.clone()).collect(),
            ..rendition_of(self.first)
        }
    }
}

/// The audio or subtitle renditions of the best level that has any. Their backups are their
/// namesakes in the groups of that level's backups.
fn group_of(master: &MasterPlaylist, levels: &[Level], kind: Kind) -> Vec<Rendition> {
    let members = |variant: &VariantStream| {
        let (media_type, group) = match kind {
            Kind::Subtitles => (AlternativeMediaType::Subtitles, &variant.subtitles),
            _ => (AlternativeMediaType::Audio, &variant.audio),
        };
        let members = (master.alternatives.iter())
            .filter(|it| it.media_type == media_type && Some(&it.group_id) == group.as_ref())
            .filter(|it| it.uri.is_some() || kind == Kind::Audio);
        Vec::from_iter(members)
    };
    let Some(level) = levels.iter().rfind(|it| !members(it.first).is_empty()) else {
        return Vec::new();
    };
    let copies = Vec::from_iter(level.backups.iter().flat_map(|it| members(it)));
    let renditions = members(level.first).into_iter().map(|member| {
        let namesakes = (copies.iter())
            .filter(|it| it.name == member.name && it.language == member.language)
            .filter(|it| it.uri != member.uri);
        Rendition {
            address: member.uri.clone(),
            backups: namesakes.filter_map(|it| it.uri.clone()).collect(),
            kind,
            codecs: if kind == Kind::Subtitles {
                "webvtt"
            } else {
                ""
            }
            .into(),
            language: member.language.clone(),
            name: Some(member.name.trim().to_owned()).filter(|name| !name.is_empty()),
            is_default: member.default,
            ..Default::default()
        }
    });
    renditions.collect()
}

fn codecs_of(variant: &VariantStream) -> &str {
    variant.codecs.as_deref().unwrap_or_default()
}

fn rendition_of(variant: &VariantStream) -> Rendition {
    Rendition {
        address: Some(variant.uri.clone()),
        bandwidth: variant.bandwidth,
        size: (variant.resolution).and_then(|it| size_of(it.width, it.height)),
        frame_rate: variant.frame_rate,
        codecs: codecs_of(variant).into(),
        ..Default::default()
    }
}
