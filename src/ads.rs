//! Advertising.

pub mod vast;
