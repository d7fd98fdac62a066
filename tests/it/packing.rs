//! `kinomat new`, `pack` and `unpack`.
