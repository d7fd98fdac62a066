//! `--record`
