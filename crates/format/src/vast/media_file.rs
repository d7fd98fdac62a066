//! The renditions of an ad, and the choice among them.

use std::cmp::Reverse;

use super::{ErrorCode, Linear, VastError};

/// One rendition of an ad.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MediaFile {
    /// With its [`Macros`](super::Macros) still in it.
    pub url: String,
    /// In lower case and without parameters, such as `video/mp4`.
    pub mime_type: Option<String>,
    /// Its width and height in pixels.
    pub size: Option<(u32, u32)>,
    /// In kilobits a second. Of a stream with several, the lowest.
    pub bitrate: Option<u32>,
    /// The interface through which it is to be run, such as `VPAID`.
    pub api_framework: Option<String>,
    /// Whether it came as an `InteractiveCreativeFile`, which is a program whatever its type says.
    pub(super) is_interactive: bool,
}

impl MediaFile {
    /// Whether it is a program rather than a video: VPAID, SIMID, Flash, a script or a web page.
    pub fn is_executable(&self) -> bool {
        const TYPES: [&str; 5] = ["javascript", "ecmascript", "flash", "html", "silverlight"];
        const ENDINGS: [&str; 4] = [".js", ".swf", ".html", ".htm"];

        let path = self.url.split(['?', '#']).next().unwrap_or_default();
        match self.mime_type.as_deref() {
            _ if self.is_interactive => true,
            Some(mime_type) if TYPES.iter().any(|it| mime_type.contains(it)) => true,
            // Some servers put `VPAID` on every file of an ad, also on its plain videos.
            Some(_) => self.api_framework.is_some() && !self.has_media_type(),
            None => {
                let path = path.to_ascii_lowercase();
                self.api_framework.is_some() || ENDINGS.iter().any(|it| path.ends_with(it))
            }
        }
    }

    fn has_media_type(&self) -> bool {
        const STARTS: [&str; 7] = [
            "video/",
            "audio/",
            "application/mp4",
            "application/ogg",
            "application/dash+xml",
            "application/x-mpegurl",
            "application/vnd.apple.mpegurl",
        ];
        (self.mime_type.as_ref()).is_none_or(|own| STARTS.iter().any(|it| own.starts_with(it)))
    }

    fn is_sound_only(&self) -> bool {
        let mime_type = self.mime_type.as_deref().unwrap_or_default();
        mime_type.starts_with("audio/") && !mime_type.ends_with("mpegurl")
    }
}

/// Where an ad is to be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Viewport {
    size: (u32, u32),
    /// In kilobits a second, like the bitrates.
    bandwidth: Option<u32>,
}

impl Viewport {
    /// A player of this size in physical pixels, on a connection that can carry anything.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: (width, height),
            bandwidth: None,
        }
    }

    /// Sets what the connection carries, in bits a second, as `Playback::bandwidth` gives it.
    #[must_use]
    pub fn with_bandwidth(self, bits: u64) -> Self {
        Self {
            bandwidth: Some(u32::try_from(bits / 1000).unwrap_or(u32::MAX)),
            ..self
        }
    }

    /// Orders files from the best to the worst.
    fn rank(self, file: &MediaFile) -> impl Ord {
        let excess = (file.bitrate.zip(self.bandwidth))
            .map_or(0, |(bitrate, bandwidth)| bitrate.saturating_sub(bandwidth));
        let fit = file.size.map_or(Fit::Unknown, |(width, height)| {
            let pixels = u64::from(width) * u64::from(height);
            // A picture is scaled until one of its sides meets the player's.
            match width >= self.size.0 || height >= self.size.1 {
                true => Fit::Sharp(pixels),
                false => Fit::Enlarged(Reverse(pixels)),
            }
        });
        (file.is_sound_only(), excess, fit, Reverse(file.bitrate))
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Sharp(u64),
    Enlarged(Reverse<u64>),
    Unknown,
}

impl Linear {
    /// The rendition to play: of those within the bandwidth, the smallest that need not be
    /// enlarged, or else the largest. If all are beyond the bandwidth, the lightest.
    pub fn media_file_for(&self, viewport: Viewport) -> Result<&MediaFile, VastError> {
        let files = self.media_files.iter();
        let playable = (files.clone()).filter(|it| it.has_media_type() && !it.is_executable());
        playable.min_by_key(|it| viewport.rank(it)).ok_or_else(|| {
            let reason = match self.media_files.len() {
                0 => "the ad has no media file",
                _ if files.clone().all(MediaFile::is_executable) => {
                    "the ad is a program, such as VPAID, and those are not run"
                }
                _ => "none of the ad's media files is video or sound",
            };
            VastError::new(ErrorCode::MEDIA_UNSUPPORTED, reason)
        })
    }
}
