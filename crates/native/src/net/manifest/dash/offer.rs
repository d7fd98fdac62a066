//! The representations of a period, and which of them continues a rendition.

use super::xml::Element;
use crate::net::manifest::{HasDecoder, Kind, Rendition, codecs, size_of};

/// A representation, with the adaptation set that it inherits from.
#[derive(Clone, Copy)]
pub(super) struct Offer<'a> {
    pub set: &'a Element,
    pub own: &'a Element,
}

/// Those of a period that are of one kind.
pub(super) fn offers(period: &Element, kind: Kind) -> impl Iterator<Item = Offer<'_>> {
    let all = (period.children("AdaptationSet")).flat_map(|set| {
        set.children("Representation")
            .map(move |own| Offer { set, own })
    });
    all.filter(move |it| it.kind() == Some(kind))
}

/// The representation of a period that is most like a rendition.
pub(super) fn continuation<'a>(
    period: &'a Element,
    wanted: &Rendition,
    has_decoder: HasDecoder,
) -> Option<Offer<'a>> {
    let is_same_language = |it: &Rendition| primary_language(it) == primary_language(wanted);
    let described = offers(period, wanted.kind).map(|it| (it, it.describe(wanted.kind)));
    // Sound in another language is better than silence, but subtitles in one are not.
    let usable = described.filter(|(_, it)| wanted.kind != Kind::Subtitles || is_same_language(it));
    let likest = usable.min_by_key(|(_, it)| {
        (
            codecs::support(&it.codecs, has_decoder),
            !is_same_language(it),
            it.role != wanted.role,
            !it.role.is_empty(),
            it.language != wanted.language,
            it.name != wanted.name,
            it.codecs.get(..4) != wanted.codecs.get(..4),
            it.bandwidth.abs_diff(wanted.bandwidth),
            it.address != wanted.address,
        )
    });
    likest.map(|(offer, _)| offer)
}

/// The language without its region, and in two letters where it has such a code. Periods from
/// different encoders spell one language in different ways.
fn primary_language(rendition: &Rendition) -> Option<String> {
    const CODES: &str = "ar:ara bg:bul ca:cat cs:ces:cze da:dan de:deu:ger el:ell:gre en:eng es:spa \
        et:est fa:fas:per fi:fin fr:fra:fre he:heb hi:hin hr:hrv hu:hun id:ind is:isl:ice it:ita \
        ja:jpn ko:kor lt:lit lv:lav nl:nld:dut no:nor:nb:nob pl:pol pt:por ro:ron:rum ru:rus \
        sk:slk:slo sl:slv sr:srp sv:swe th:tha tr:tur uk:ukr vi:vie zh:zho:chi";

    let code = rendition
        .language
        .as_ref()?
        .split(['-', '_'])
        .next()?
        .to_ascii_lowercase();
    let known = CODES
        .split(' ')
        .find(|all| all.split(':').any(|it| it == code));
    Some(known.map_or(code, |all| all[..2].into()))
}

impl<'a> Offer<'a> {
    fn attribute(self, name: &str) -> Option<&'a str> {
        self.own.attribute(name).or(self.set.attribute(name))
    }

    pub fn children(self, name: &'static str) -> impl Iterator<Item = &'a Element> {
        self.set.children(name).chain(self.own.children(name))
    }

    pub fn id(self) -> &'a str {
        self.own.attribute("id").unwrap_or_default()
    }

    pub fn bandwidth(self) -> u64 {
        self.own
            .number::<f64>("bandwidth")
            .ok()
            .flatten()
            .unwrap_or(0.0) as u64
    }

    /// Nothing for thumbnails, and for video that is only meant for fast winding.
    pub fn kind(self) -> Option<Kind> {
        let is_for_winding = (self.children("EssentialProperty")).any(|it| {
            it.attribute("schemeIdUri")
                .is_some_and(|it| it.contains("trickmode"))
        });
        let stated = self
            .attribute("contentType")
            .or(self.attribute("mimeType"))?;
        match stated.split('/').next()?.to_ascii_lowercase().as_str() {
            _ if is_for_winding => None,
            "video" => Some(Kind::Video),
            "audio" => Some(Kind::Audio),
            "text" | "application" => Some(Kind::Subtitles),
            _ => None,
        }
    }

    pub fn describe(self, kind: Kind) -> Rendition {
        let side = |name| self.attribute(name)?.parse().ok();
        let values = |name| {
            self.set
                .children(name)
                .filter_map(|it| it.attribute("value"))
        };
        let is_main = values("Role").any(|it| it == "main");
        // Audio description is often marked as `main` too, and set apart by `Accessibility`.
        let aids = values("Accessibility").filter(|_| kind != Kind::Video);
        let mut roles = Vec::from_iter(values("Role").filter(|_| !is_main).chain(aids));
        roles.sort_unstable();
        Rendition {
            address: Some(self.id().into()),
            backups: Vec::new(),
            kind,
            bandwidth: self.bandwidth(),
            size: side("width")
                .zip(side("height"))
                .and_then(|(width, height)| size_of(width, height)),
            frame_rate: self.attribute("frameRate").and_then(|rate| {
                let (frames, seconds) = rate.split_once('/').unwrap_or((rate, "1"));
                Some(frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?)
            }),
            codecs: match self.attribute("mimeType") {
                Some("text/vtt") => "webvtt".into(),
                Some("application/ttml+xml") => "ttml".into(),
                _ => self.attribute("codecs").unwrap_or_default().into(),
            },
            language: self
                .attribute("lang")
                .filter(|&it| it != "und")
                .map(Into::into),
            name: self.set.child("Label").map(|it| it.text().into()),
            role: roles.join(" "),
            is_default: is_main && kind != Kind::Subtitles,
        }
    }
}
