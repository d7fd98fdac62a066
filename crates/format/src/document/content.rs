//! Tells from a file's first bytes what it holds, where FFmpeg is not the one to ask.

use std::io::Read;

use super::{Location, decode_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Scene,
    Playlist,
    Hls,
    Dash,
    WebPage,
    Pdf,
    Svg,
    /// Perhaps media; perhaps not even there.
    Other,
}

impl Content {
    pub fn of(location: &Location) -> Self {
        const HEAD: u64 = 8 << 10;

        let mut head = Vec::new();
        let file = location.open();
        drop(file.and_then(|file| file.take(HEAD).read_to_end(&mut head)));
        Self::of_text(&decode_text(&head), &location.extension())
    }

    /// The extension only decides for text that has no mark of its own.
    fn of_text(head: &str, extension: &str) -> Self {
        let is_binary = |letter: char| letter.is_control() && !letter.is_whitespace();
        let text = head.split(is_binary).next().unwrap_or_default();
        let is_comment = |line: &&str| line.is_empty() || line.starts_with("//");
        let mut lines = text.lines().map(str::trim).skip_while(is_comment);
        let first = lines.next().unwrap_or_default();
        let lower = text.to_ascii_lowercase();
        let has_element = |name| first.starts_with('<') && lower.contains(name);
        match extension {
            _ if has_element("<mpd") || has_element(":mpd ") => Self::Dash,
            _ if first.starts_with('#') && lower.contains("#ext-x-") => Self::Hls,
            _ if is_page(&lower) => Self::WebPage,
            _ if first.starts_with('<') && text.contains("<svg") => Self::Svg,
            _ if first.starts_with("%PDF-") => Self::Pdf,
            _ if first.to_ascii_uppercase().starts_with("#EXTM3U") => Self::Playlist,
            _ if first.starts_with("Project(") => Self::Scene,
            "ron" => Self::Scene,
            "mpd" if text.len() == head.len() => Self::Dash,
            "html" | "htm" if first.starts_with('<') => Self::WebPage,
            "m3u" | "m3u8" if text.len() == head.len() => Self::Playlist,
            // Readers allow a mail header or the like before the mark.
            _ if text.contains("\n%PDF-") => Self::Pdf,
            _ => Self::Other,
        }
    }
}

/// A drawing can hold HTML, and a page can hold drawings.
fn is_page(lower: &str) -> bool {
    let page = lower.find("<!doctype html").or_else(|| lower.find("<html"));
    lower.trim_start().starts_with('<') && page.is_some_and(|at| !lower[..at].contains("<svg"))
}
