//! Saves or copies the frame that the viewer has captured.

use std::{
    io::{BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use bevy::prelude::*;
use egui_phosphor::regular as icons;
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use kinomat_engine::{backend::Job, load::ItemMetadata, playback::Playback};
use kinomat_native::start_job;

use super::{PlayerControls, chrome::Chrome, pane::Icon, status::StatusPill};
use crate::events::FrameCaptured;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    File,
    Clipboard,
}

#[derive(Default)]
pub(super) struct Captures {
    /// Where the capture that has been asked for is to go.
    pub wanted: Option<Destination>,
    /// Each gives the file that it wrote, if any.
    jobs: Vec<Job<Result<Option<PathBuf>, String>>>,
    /// On X11, what was copied is there only while this is.
    clipboard: Arc<Mutex<Option<arboard::Clipboard>>>,
}

impl Captures {
    pub fn report(&mut self, status: &mut StatusPill, controls: &PlayerControls) {
        self.jobs.retain_mut(|job| {
            let (icon, text) = match job.take(false).transpose().map(Result::flatten) {
                None => return true,
                Some(Ok(Some(file))) => (
                    icons::DOWNLOAD_SIMPLE,
                    controls.text_with("saved", file.display()),
                ),
                Some(Ok(None)) => (icons::COPY, controls.text("copied")),
                Some(Err(cause)) => {
                    warn!("the frame was not captured: {cause}");
                    (icons::WARNING, controls.text_with("not_captured", cause))
                }
            };
            status.say(Icon::outline(icon), text);
            false
        });
    }
}

pub(super) fn deliver(
    captured: On<FrameCaptured>,
    mut players: Query<(&PlayerControls, &Playback, &ItemMetadata, &mut Chrome)>,
) {
    let Ok((controls, playback, metadata, mut chrome)) = players.get_mut(captured.entity) else {
        return;
    };
    let Some((destination, pixels)) = chrome
        .captures
        .wanted
        .take()
        .zip(captured.image.data.clone())
    else {
        return;
    };
    let (size, folder) = (
        UVec2::new(captured.width, captured.height),
        controls.capture_folder.clone(),
    );
    let title = Path::new(&metadata.title)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let title: String = title
        .replace(
            |it: char| it.is_control() || r#"<>:"/\|?*"#.contains(it),
            "-",
        )
        .chars()
        .take(60)
        .collect();
    let (name, clipboard) = (
        format!("{title} {}f", playback.frame()),
        chrome.captures.clipboard.clone(),
    );
    chrome
        .captures
        .jobs
        .push(start_job(move || match destination {
            Destination::File => save(folder, &name, size, &pixels).map(Some),
            Destination::Clipboard => copy(&clipboard, size, pixels)
                .map(|()| None)
                .map_err(|it| it.to_string()),
        }));
}

/// Never replaces a file.
fn save(
    folder: Option<PathBuf>,
    name: &str,
    size: UVec2,
    pixels: &[u8],
) -> Result<PathBuf, String> {
    let user = directories::UserDirs::new();
    let pictures = user
        .as_ref()
        .map(|it| it.picture_dir().unwrap_or(it.home_dir()).into());
    let folder = folder.or(pictures).unwrap_or(".".into());
    let write = || -> Result<_, Box<dyn std::error::Error>> {
        let mut draft = kinomat_format::document::Draft::in_folder(&folder)?;
        let mut writer = BufWriter::new(&mut draft.file);
        PngEncoder::new(&mut writer).write_image(
            pixels,
            size.x,
            size.y,
            ExtendedColorType::Rgba8,
        )?;
        writer.flush()?;
        drop(writer);
        let numbered = (2..).map(|number| format!("{name} ({number}).png"));
        let mut paths = [format!("{name}.png")]
            .into_iter()
            .chain(numbered)
            .map(|it| folder.join(it));
        let path = paths.find(|path| !path.exists()).unwrap_or_default();
        draft.keep_if_new(&path)?;
        Ok(path)
    };
    write().map_err(|error| format!("{}: {error}", folder.display()))
}

fn copy(
    kept: &Mutex<Option<arboard::Clipboard>>,
    size: UVec2,
    pixels: Vec<u8>,
) -> Result<(), arboard::Error> {
    let mut clipboard = arboard::Clipboard::new()?;
    clipboard.set_image(arboard::ImageData {
        width: size.x as usize,
        height: size.y as usize,
        bytes: pixels.into(),
    })?;
    drop(kept.lock().map(|mut kept| kept.replace(clipboard)));
    Ok(())
}
