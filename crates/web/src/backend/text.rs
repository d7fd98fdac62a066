//! Has the browser break text into lines and measure it.

use std::{ops::Range, sync::Arc};

use kinomat_engine::backend::{ShapedLine, ShapedText, TextRequest, TextShaper, Typeface};
use serde::{Deserialize, Serialize};

use super::Loader;

/// `TextRequest` in `web/src/backend/text.ts`.
#[derive(Serialize)]
struct Request<'a> {
    /// The parts of the text, each with the name of its typeface.
    runs: Vec<(&'a str, &'a str)>,
    size: f32,
    width: f32,
}

/// `ShapedText` in `web/src/backend/text.ts`.
#[derive(Default, Deserialize)]
struct Shaped {
    width: f32,
    /// Each line's clusters from left to right, as their first byte, their end and their width.
    lines: Vec<Vec<(usize, usize, f32)>>,
}

pub struct Shaper {
    loader: Loader,
    regular: Arc<Typeface>,
    bold: Arc<Typeface>,
}

impl Shaper {
    pub fn new(loader: Loader) -> Self {
        // The page has loaded the built-in fonts under these names.
        let built_in = |name: &str| {
            Arc::new(Typeface {
                name: name.into(),
                data: Arc::new([]),
            })
        };
        Self {
            loader,
            regular: built_in("regular"),
            bold: built_in("bold"),
        }
    }
}

fn runs_of<'a>(request: &TextRequest<'a>) -> Vec<(&'a str, &'a str)> {
    let (text, (ranges, bold)) = (request.text, request.bold);
    let part = |range: Range<usize>| text.get(range).unwrap_or_default();
    let (mut runs, mut end) = (Vec::new(), 0);
    for range in ranges {
        runs.push((part(end..range.start), &*request.typeface.name));
        runs.push((part(range.clone()), &*bold.name));
        end = range.end;
    }
    runs.push((part(end..text.len()), &*request.typeface.name));
    runs
}

fn line_of(clusters: Vec<(usize, usize, f32)>) -> ShapedLine {
    let start = clusters.iter().map(|it| it.0).min().unwrap_or_default();
    let end = clusters.iter().map(|it| it.1).max().unwrap_or_default();
    ShapedLine {
        range: start..end,
        clusters: (clusters.into_iter())
            .map(|(start, end, width)| (start..end, width))
            .collect(),
    }
}

impl TextShaper for Shaper {
    fn built_in(&self, bold: bool) -> Arc<Typeface> {
        match bold {
            true => self.bold.clone(),
            false => self.regular.clone(),
        }
    }

    fn add(&mut self, typeface: &Typeface) -> bool {
        let data = (*typeface.data).as_ref();
        (self
            .loader
            .require(|host| host.load_font(&typeface.name, data)))
        .is_ok()
    }

    fn shape(&mut self, request: &TextRequest) -> ShapedText {
        let request = Request {
            runs: runs_of(request),
            size: request.size,
            width: request.width,
        };
        let shaped: Shaped = serde_json::to_string(&request)
            .and_then(|it| serde_json::from_str(&self.loader.host().shape_text(&it)))
            .unwrap_or_default();
        ShapedText {
            width: shaped.width,
            lines: shaped.lines.into_iter().map(line_of).collect(),
        }
    }
}
