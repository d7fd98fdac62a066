//! The flags for URLs.

use std::{path::Path, time::Duration};

use kinomat_format::document::{Location, is_url};
use kinomat_native::net::Session;

use crate::{NetworkSettings, VideoPlayer};

#[derive(clap::Args, Default)]
#[group(id = "network options")]
#[command(next_help_heading = "Network")]
pub(in crate::cli) struct Options {
    /// Send a header, such as "Authorization: Bearer 123"; repeat it for several
    #[arg(long, value_name = "HEADER", value_parser = HeaderParser)]
    header: Vec<(String, String)>,
    /// What a URL without an extension holds, such as application/dash+xml
    #[arg(long, value_name = "TYPE")]
    mime_type: Option<String>,
    /// How long a server may stay silent [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// How often a request is tried again [default: 5]
    #[arg(long, value_name = "N")]
    retries: Option<u32>,
    /// How far ahead a stream is fetched [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    buffer: Option<Duration>,
    /// The most that a source keeps on disk [default: 1024]
    #[arg(long, value_name = "MIB")]
    cache: Option<u32>,
    /// Play only the sound while the connection carries less
    #[arg(long, value_name = "KBIT/S")]
    audio_below: Option<u32>,
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|it| (0.1..=86_400.0).contains(it));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("write seconds from 0.1 to 86400")
}

/// Unlike a plain function, it keeps a wrong value, which may be a secret, out of the message.
#[derive(Clone)]
struct HeaderParser;

impl clap::builder::TypedValueParser for HeaderParser {
    type Value = (String, String);

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let (name, value) = value
            .to_str()
            .and_then(|it| it.split_once(':'))
            .ok_or_else(|| {
                let message = "write a header as \"Name: value\"\n";
                clap::Error::raw(clap::error::ErrorKind::InvalidValue, message)
            })?;
        Ok((name.trim().into(), value.trim().into()))
    }
}

impl Options {
    fn settings(&self) -> NetworkSettings {
        let headers = self.header.iter();
        let mut settings = headers.fold(NetworkSettings::default(), |it, (name, value)| {
            it.with_header(name, value)
        });
        settings.timeout = self.timeout.unwrap_or(settings.timeout);
        settings.retries = self.retries.unwrap_or(settings.retries);
        settings.buffer = self.buffer.unwrap_or(settings.buffer);
        settings.cache_bytes = self
            .cache
            .map_or(settings.cache_bytes, |it| u64::from(it) << 20);
        settings.audio_below_bandwidth = self.audio_below.map(|it| u64::from(it) * 1000);
        settings
    }

    pub fn applied_to(&self, mut player: VideoPlayer) -> VideoPlayer {
        player.media_type = self.mime_type.clone();
        player.with_network(self.settings())
    }

    /// A source, for a command that has no player.
    pub fn locate(&self, source: &Path) -> Location {
        let session = Session::new(self.settings(), true);
        let url = source.to_str().filter(|it| is_url(it));
        if let Some((url, mime_type)) = url.zip(self.mime_type.as_ref()) {
            session.hint_media_type(url, mime_type);
        }
        url.map_or_else(|| Location::file(source), Location::url)
            .with_web(session)
    }
}
