//! From XML to a [`Vast`]. A flaw spoils no more than the ad or the tracker that has it.

use url::Url;

use super::{
    Ad, Creative, ErrorCode, Linear, MediaFile, Offset, Tracker, TrackingEvent, Vast, VastError,
    Wrapper,
    tracker::parse_time,
    xml::{self, Element},
};

pub(super) fn read(origin: &str, response: &[u8]) -> Result<Vast, VastError> {
    let text = xml::decode(response)?;
    if text.is_empty() {
        return Err(VastError::new(ErrorCode::NO_AD, "it is empty"));
    }
    let document = xml::parse(&text)?;
    let root = Element(document.root_element());
    let reader = Reader {
        base: Url::parse(origin).ok().filter(is_on_web),
    };
    Ok(Vast {
        version: version_of(root)?.into(),
        ads: root.all("Ad").map(|ad| reader.ad(ad)).collect(),
        error_urls: root.all("Error").filter_map(|it| reader.url(it)).collect(),
    })
}

fn version_of(root: Element<'_>) -> Result<&str, VastError> {
    let unsupported = |version| {
        let message = format!("it is VAST {version}; versions 2 to 4 can be read");
        Err(VastError::new(ErrorCode::VERSION, message))
    };
    if root.is("VideoAdServingTemplate") {
        return unsupported("1");
    }
    if !root.is("VAST") {
        let message = format!("it begins with <{}>, not with <VAST>", root.name());
        return Err(VastError::new(ErrorCode::SCHEMA, message));
    }
    // Servers leave the version out of empty responses.
    let version = root.attribute("version").unwrap_or("2.0");
    match version.split('.').next() {
        Some("2" | "3" | "4") => Ok(version),
        _ => unsupported(version),
    }
}

fn is_on_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

fn unusable(code: ErrorCode, reason: &str) -> Creative {
    Creative::Unusable(VastError::new(code, reason))
}

struct Reader {
    /// Where the response came from, if that is on the web.
    base: Option<Url>,
}

impl Reader {
    fn ad(&self, ad: Element) -> Ad {
        let body = ad.children().find(|it| it.is("InLine") || it.is("Wrapper"));
        let mut linears = Vec::from_iter(
            (body.into_iter()).flat_map(|body| body.all("Creatives/Creative/Linear")),
        );
        let creative = match body {
            None => unusable(ErrorCode::SCHEMA, "the ad has no <InLine> or <Wrapper>"),
            Some(body) if body.is("Wrapper") => self.wrapper(body),
            Some(body) => {
                // Only one plays, so the trackers of the others must not be called.
                let has_video = |it: &Element| self.media_files(*it).any(|it| !it.is_executable());
                let chosen = linears.iter().copied().find(has_video);
                linears = Vec::from_iter(chosen.or(linears.first().copied()));
                self.inline(body, linears.first().copied())
            }
        };
        let of_body = body.into_iter().flat_map(|body| self.ad_trackers(body));
        let of_linears = linears.into_iter().flat_map(|it| self.linear_trackers(it));
        Ad {
            id: ad.attribute("id").map(Into::into),
            sequence: ad.number("sequence"),
            system: body.and_then(|body| body.first("AdSystem")?.text()),
            title: body.and_then(|body| body.first("AdTitle")?.text()),
            creative,
            trackers: of_body.chain(of_linears).collect(),
        }
    }

    fn wrapper(&self, wrapper: Element) -> Creative {
        // The second is VAST 1's name, which some servers have kept.
        let tag = (wrapper.first("VASTAdTagURI")).or_else(|| wrapper.first("VASTAdTagURL"));
        let Some(url) = tag.and_then(|tag| self.url(tag)) else {
            return unusable(ErrorCode::WRAPPER, "the wrapper has no address to follow");
        };
        Creative::Wrapper(Wrapper {
            url,
            follows_wrappers: wrapper.flag("followAdditionalWrappers").unwrap_or(true),
            allows_multiple_ads: wrapper.flag("allowMultipleAds").unwrap_or(false),
            falls_back: wrapper.flag("fallbackOnNoAd"),
        })
    }

    fn inline(&self, body: Element, linear: Option<Element>) -> Creative {
        let Some(linear) = linear else {
            return match body.first("Creatives/Creative") {
                Some(_) => unusable(ErrorCode::LINEARITY, "the ad has no linear creative"),
                None => unusable(ErrorCode::NO_AD, "the ad has no creative"),
            };
        };
        let duration = linear.first("Duration").and_then(Element::text);
        let click_through = linear.first("VideoClicks/ClickThrough");
        Creative::Linear(Linear {
            duration: duration.and_then(|text| parse_time(&text)),
            skip_offset: linear.attribute("skipoffset").and_then(Offset::parse),
            // It is for the viewer's browser or mail program, so it may have any scheme.
            click_through: click_through.and_then(|it| self.url(it).or_else(|| it.text())),
            media_files: self.media_files(linear).collect(),
        })
    }

    fn media_files(&self, linear: Element) -> impl Iterator<Item = MediaFile> {
        let files = linear.all("MediaFiles/MediaFile");
        let programs = linear.all("MediaFiles/InteractiveCreativeFile");
        files.chain(programs).filter_map(|file| {
            let positive = |name| file.number(name).filter(|&number| number > 0);
            let mime_type = file.attribute("type").and_then(|it| it.split(';').next());
            Some(MediaFile {
                url: self.url(file)?,
                mime_type: mime_type.map(|it| it.trim_end().to_ascii_lowercase()),
                size: positive("width").zip(positive("height")),
                bitrate: positive("bitrate").or_else(|| positive("minBitrate")),
                api_framework: file.attribute("apiFramework").map(Into::into),
                is_interactive: file.is("InteractiveCreativeFile"),
            })
        })
    }

    fn ad_trackers(&self, body: Element) -> impl Iterator<Item = Tracker> {
        let impressions = body
            .all("Impression")
            .map(|it| (it, TrackingEvent::Impression));
        let errors = body.all("Error").map(|it| (it, TrackingEvent::Error));
        let views = (body.all("ViewableImpression").flat_map(Element::children))
            .filter_map(|it| Some((it, TrackingEvent::named(it.name(), None)?)));
        self.trackers(impressions.chain(errors).chain(views))
    }

    fn linear_trackers(&self, linear: Element) -> impl Iterator<Item = Tracker> {
        let events = linear.all("TrackingEvents/Tracking").filter_map(|it| {
            let offset = it.attribute("offset").and_then(Offset::parse);
            Some((it, TrackingEvent::named(it.attribute("event")?, offset)?))
        });
        let clicks = (linear.all("VideoClicks/ClickTracking")).map(|it| (it, TrackingEvent::Click));
        let custom_clicks = (linear.all("VideoClicks/CustomClick"))
            .filter_map(|it| Some((it, TrackingEvent::named(it.name(), None)?)));
        self.trackers(events.chain(clicks).chain(custom_clicks))
    }

    fn trackers<'a>(
        &self,
        elements: impl Iterator<Item = (Element<'a>, TrackingEvent)>,
    ) -> impl Iterator<Item = Tracker> {
        elements.filter_map(|(element, event)| self.url(element).map(|url| Tracker { event, url }))
    }

    /// What came from the web cannot lead to a local file.
    fn url(&self, element: Element) -> Option<String> {
        let written = element.text()?;
        let Some(base) = &self.base else {
            return Some(written);
        };
        match Url::parse(&written) {
            // Servers compare addresses as text, so one that is whole stays as it was written.
            Ok(url) if crate::document::is_url(&written) => is_on_web(&url).then_some(written),
            // As it is written, `http:/a.mp4` would be taken for the name of a file.
            Ok(url) => is_on_web(&url).then(|| url.into()),
            Err(_) => base.join(&written).ok().filter(is_on_web).map(Into::into),
        }
    }
}
