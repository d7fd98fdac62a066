//! Changes a scene file without disturbing its comments or layout.
