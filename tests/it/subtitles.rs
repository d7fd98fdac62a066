//! Subtitle files and tracks.
