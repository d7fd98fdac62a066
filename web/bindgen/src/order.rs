//! Puts a module's functions into an order that compresses well.
//!
//! Generic Rust code compiles to many functions that are nearly the same, but gzip finds a
//! repetition only within 32 KiB. So each function is followed by the one that has most in common
//! with those just before it.

use std::{collections::HashMap, convert::Infallible};

use wasm_encoder::{
    CodeSection, FunctionSection, Module,
    reencode::{Error, Reencode},
};
use wasmparser::{CodeSectionReader, FunctionSectionReader, Parser, Payload, TypeRef};

/// Functions are compared by the runs of this many bytes that they share.
const RUN: usize = 8;
/// A run that more functions have says nothing about which of them belong together.
const MOST_SHARERS: usize = 40;
/// A function's pull on the next choice is halved by every so many bytes that follow it.
const HALF_LIFE_BYTES: f32 = 8000.0;
const MOST_CANDIDATES: usize = 100;

pub fn reorder_functions(module: &[u8]) -> Result<Vec<u8>, Error> {
    let (mut imported, mut bodies) = (0, Vec::new());
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
            _ => {}
        }
    }
    let order = order_by_similarity(&bodies);
    let mut new_indexes = Vec::from_iter(0..imported + order.len() as u32);
    for (place, &function) in (imported..).zip(&order) {
        new_indexes[imported as usize + function] = place;
    }
    let mut output = Module::new();
    Reorder { order, new_indexes }.parse_core_module(&mut output, Parser::new(0), module)?;
    Ok(output.finish())
}

fn order_by_similarity(bodies: &[&[u8]]) -> Vec<usize> {
    let mut sharers = HashMap::<&[u8], Vec<usize>>::new();
    let runs = Vec::from_iter(bodies.iter().map(|body| {
        let mut runs = Vec::from_iter(body.windows(RUN));
        runs.sort_unstable();
        runs.dedup();
        runs
    }));
    for (function, runs) in runs.iter().enumerate() {
        (runs.iter()).for_each(|run| sharers.entry(run).or_default().push(function));
    }

    let mut is_placed = vec![false; bodies.len()];
    let (mut order, mut candidates) = (Vec::new(), Vec::<(usize, f32)>::new());
    let mut all = 0..bodies.len();
    while let Some(next) =
        (candidates.first().map(|it| it.0)).or_else(|| all.find(|&it| !is_placed[it]))
    {
        is_placed[next] = true;
        order.push(next);
        let decay = 0.5_f32.powf(bodies[next].len() as f32 / HALF_LIFE_BYTES);
        let mut scores: HashMap<_, _> = candidates.iter().map(|it| (it.0, it.1 * decay)).collect();
        let shared = runs[next].iter().map(|run| &sharers[run]);
        for &other in shared.filter(|it| it.len() <= MOST_SHARERS).flatten() {
            // The constant keeps the shortest functions from always winning.
            *scores.entry(other).or_default() += 1.0 / (runs[other].len() + 50) as f32;
        }
        candidates = scores.into_iter().filter(|it| !is_placed[it.0]).collect();
        candidates.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        candidates.truncate(MOST_CANDIDATES);
    }
    order
}

struct Reorder {
    /// The module's own functions, counted from the first that is not imported.
    order: Vec<usize>,
    /// By the old index of each function.
    new_indexes: Vec<u32>,
}

impl Reencode for Reorder {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(self.new_indexes[index as usize])
    }

    fn parse_function_section(
        &mut self,
        output: &mut FunctionSection,
        section: FunctionSectionReader,
    ) -> Result<(), Error> {
        let types = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for &function in &self.order {
            output.function(types[function]);
        }
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        output: &mut CodeSection,
        section: CodeSectionReader,
    ) -> Result<(), Error> {
        let bodies = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for function in self.order.clone() {
            self.parse_function_body(output, bodies[function].clone())?;
        }
        Ok(())
    }
}
