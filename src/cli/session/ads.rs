//! The flags for ads.

use std::time::Duration;

use kinomat_format::document::redacted;

use super::network::parse_seconds;
use crate::{TimeSpec, VideoPlayer};

#[derive(clap::Args, Default)]
#[group(id = "ad options")]
#[command(next_help_heading = "Ads")]
pub(super) struct Options {
    /// Play the ads of this VAST URL or file before each source
    #[arg(long, value_name = "URL")]
    preroll: Option<String>,
    /// Play ads at a time; repeat it for several breaks
    #[arg(long, value_name = "TIME=URL", value_parser = parse_midroll)]
    midroll: Vec<(TimeSpec, String)>,
    /// Play ads after each source
    #[arg(long, value_name = "URL")]
    postroll: Option<String>,
    /// How long a break may take to get ready [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    ad_timeout: Option<Duration>,
    /// Play none of a project's ads
    #[arg(long, conflicts_with_all = ["preroll", "midroll", "postroll"])]
    no_ads: bool,
}

fn parse_midroll(text: &str) -> Result<(TimeSpec, String), String> {
    let parts = text.split_once('=').filter(|(_, tag)| !tag.is_empty());
    let (time, tag) =
        parts.ok_or("write a time and a URL, such as 1:30=https://ads.example/tag")?;
    let time = time.parse::<TimeSpec>().map_err(|it| it.to_string())?;
    Ok((time, tag.into()))
}

impl Options {
    /// As they would be typed, but without the secrets of their URLs.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let flag = |name: &str, tag: &String| format!(" --{name}{}", redacted(tag));
        let midrolls =
            (self.midroll.iter()).map(move |(at, tag)| flag(&format!("midroll {at}="), tag));
        (self.preroll.iter().map(move |tag| flag("preroll ", tag)))
            .chain(midrolls)
            .chain(self.postroll.iter().map(move |tag| flag("postroll ", tag)))
            .chain(self.no_ads.then(|| " --no-ads".into()))
    }

    pub fn applied_to(&self, mut player: VideoPlayer) -> VideoPlayer {
        player = self.preroll.iter().fold(player, VideoPlayer::with_preroll);
        player = self
            .postroll
            .iter()
            .fold(player, VideoPlayer::with_postroll);
        player =
            (self.midroll.iter()).fold(player, |player, (at, tag)| player.with_midroll(*at, tag));
        player.network.ad_timeout = self.ad_timeout.unwrap_or(player.network.ad_timeout);
        player.plays_ads &= !self.no_ads;
        player
    }
}
