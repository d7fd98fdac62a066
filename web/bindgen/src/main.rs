//! Writes the JavaScript bindings of a WebAssembly module: `kinomat-bindgen MODULE FOLDER`.
//!
//! The `wasm-bindgen` command does the same, but comes with a test runner and a web server, which
//! make it several times slower to build.

use std::{env, error::Error};

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: kinomat-bindgen MODULE FOLDER".into());
    };
    Ok(Bindgen::new()
        .input_path(module)
        .out_name("engine")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)?)
}
