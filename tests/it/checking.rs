//! `kinomat check` and `--record`.
