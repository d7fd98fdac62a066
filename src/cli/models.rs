//! What the commands that run a neural network share.

use kinomat_format::time::MediaTime;

use super::{Outcome, bad_input};
#[cfg(feature = "models")]
use super::{following::bar, output::tell};

#[derive(clap::Args)]
#[group(id = "models")]
pub(super) struct Arguments {
    /// Another model: its name on Hugging Face, or its folder
    #[arg(long)]
    pub model: Option<String>,
    /// The seconds between two frames that the model looks at [default: 0.5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_interval)]
    pub every: Option<MediaTime>,
}

fn parse_interval(text: &str) -> Result<MediaTime, &'static str> {
    let seconds = text.parse().ok().filter(|it| (0.0..=86_400.0).contains(it));
    (seconds.map(MediaTime::from_secs_f64)).ok_or("write a number of seconds, such as 0.5")
}

#[cfg(feature = "models")]
impl Arguments {
    /// The model's folder, once it has been downloaded.
    pub fn fetch(&self, default: &str) -> Outcome<std::path::PathBuf> {
        let model = self.model.as_deref().unwrap_or(default);
        let mut shown = None;
        let folder = kinomat_vision::fetch_model(model, |download| {
            let bar = shown.get_or_insert_with(|| {
                let license = download.license.as_deref().unwrap_or("not stated");
                let (megabytes, folder) = (download.bytes as f64 / 1e6, download.folder.display());
                tell(format_args!(
                    "Downloading {model} ({megabytes:.0} MB, licence: {license}) to {folder}"
                ));
                bar(download.bytes, "{wide_bar} {decimal_bytes} {eta}")
            });
            bar.set_position(download.bytes_done);
            std::ops::ControlFlow::Continue(())
        });
        folder.map_err(bad_input)
    }
}

#[cfg(not(feature = "models"))]
pub(super) fn left_out<T>(command: &str) -> Outcome<T> {
    Err(bad_input(format!(
        "`{command}` needs the models, which this build leaves out; build Kinomat with `--features models`"
    )))
}
