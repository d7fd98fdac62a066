//! Prepares a WebAssembly module for a page: `kinomat-bindgen MODULE FOLDER` writes its JavaScript
//! bindings, and the module itself, gzipped, as `engine.bin`.
//!
//! The `wasm-bindgen` command writes the same bindings, but comes with a test runner and a web
//! server, which make it several times slower to build.

mod order;

use std::{env, error::Error, fs, num::NonZero, path::Path};

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: kinomat-bindgen MODULE FOLDER".into());
    };
    Bindgen::new()
        .input_path(module)
        .out_name("engine")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)?;

    let folder = Path::new(folder);
    let module = order::reorder_functions(&fs::read(folder.join("engine_bg.wasm"))?)?;
    // Further rounds take as long again, and gain next to nothing.
    let options = zopfli::Options {
        iteration_count: NonZero::<u64>::MIN,
        ..Default::default()
    };
    let mut gzipped = Vec::new();
    zopfli::compress(options, zopfli::Format::Gzip, &*module, &mut gzipped)?;
    Ok(fs::write(folder.join("engine.bin"), gzipped)?)
}
