//! Text with `{{ expressions }}` in it.

use std::sync::Arc;

use kinomat_format::document::{Diagnostic, Sourced};

use super::library::Script;

pub type Template = Arc<[Piece]>;

pub enum Piece {
    Text(String),
    Value(Arc<Script>),
}

pub fn parse_template(
    text: &Sourced,
    compile: impl Fn(&Sourced) -> Result<Arc<Script>, Diagnostic>,
) -> Result<Template, Diagnostic> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    while let Some(open) = text[done..].find("{{").map(|at| done + at) {
        let start = open + 2;
        // The expression may hold `}}` itself, so it ends at the first that lets it compile.
        let ends = (start..text.len()).filter(|&end| text.as_bytes()[end..].starts_with(b"}}"));
        let mut attempts = ends
            .take(16)
            .map(|end| compile(&text.slice(start..end)).map(|it| (it, end)));
        let first = attempts
            .next()
            .ok_or_else(|| Diagnostic::at(&text.slice(open..start), "this `{{` has no `}}`"))?;
        let (script, end) =
            first.or_else(|diagnostic| attempts.find_map(Result::ok).ok_or(diagnostic))?;
        pieces.extend((open > done).then(|| Piece::Text(text[done..open].into())));
        pieces.push(Piece::Value(script));
        done = end + 2;
    }
    pieces.extend((done < text.len()).then(|| Piece::Text(text[done..].into())));
    Ok(pieces.into())
}
