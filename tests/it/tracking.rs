//! Track files and the tracker.
