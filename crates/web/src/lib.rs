//! Kinomat's engine as WebAssembly. The npm package in `web/` makes a custom element of it.
//!
//! The page calls an `Engine` with what the viewer does, has it update, and gets back JSON: the
//! player's state, its events and the figures to paint. The engine calls the page's `Host` for
//! files, video, sound and the measure of text.
//!
//! | Module | Job |
//! |---|---|
//! | `page` | Declares the objects that the page implements |
//! | `backend` | Implements the engine's traits with those objects |
//! | `viewport` | Fits the picture into the element |
//! | `figures` | Describes the engine's figures for the painter |
//! | `state` | Describes the player for the element and its controls |
//! | `engine` | One player in a world of its own, as the page calls it |
//! | `engine::reporting` | What the page needs of that player for SCORM and xAPI |

#![cfg(target_arch = "wasm32")]

mod backend;
mod engine;
mod figures;
mod page;
mod state;
mod viewport;
