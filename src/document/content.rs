//! Tells from a file's first bytes what it holds, where FFmpeg is not the one to ask.

use std::io::Read;

use super::{Location, decode_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Scene,
    Playlist,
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
        match extension {
            _ if first.starts_with('<') && text.contains("<svg") => Self::Svg,
            _ if first.starts_with("%PDF-") => Self::Pdf,
            _ if first.to_ascii_uppercase().starts_with("#EXTM3U") => Self::Playlist,
            _ if first.starts_with("Project(") => Self::Scene,
            "ron" => Self::Scene,
            "m3u" | "m3u8" if text.len() == head.len() => Self::Playlist,
            // Readers allow a mail header or the like before the mark.
            _ if text.contains("\n%PDF-") => Self::Pdf,
            _ => Self::Other,
        }
    }
}
