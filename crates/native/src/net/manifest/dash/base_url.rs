//! `BaseURL`: where the segments of a representation are, and where else.

use kinomat_format::document::origin_of;

use super::xml::Element;

const MOST_SOURCES: usize = 8;

/// Each way to join one `BaseURL` of each of the nested `elements`, the preferred one first.
pub(super) fn alternatives(elements: [&Element; 4]) -> Vec<String> {
    let mut bases = vec![String::new()];
    for element in elements {
        let mut own = Vec::from_iter(element.children("BaseURL").take(MOST_SOURCES));
        own.sort_by_key(|it| it.number::<u32>("priority").ok().flatten().unwrap_or(1));
        if own.is_empty() {
            continue;
        }
        let joined = bases
            .iter()
            .flat_map(|base| own.iter().map(|it| extend(base, it.text())));
        let mut seen = std::collections::HashSet::new();
        bases = joined
            .filter(|it| seen.insert(it.clone()))
            .take(MOST_SOURCES)
            .collect();
    }
    bases
}

/// Joins two references, of which both may be relative.
pub(super) fn extend(base: &str, reference: &str) -> String {
    let scheme = reference.split_once(':').map(|(scheme, _)| scheme);
    let kept = match reference.as_bytes() {
        [] => base,
        _ if scheme.is_some_and(|it| it.bytes().all(|it| it.is_ascii_alphabetic())) => "",
        [b'/', b'/', ..] => base.find("://").map_or("", |at| &base[..=at]),
        [b'/', ..] if base.contains("://") => origin_of(base),
        [b'/', ..] => "",
        _ if base.contains("://") && origin_of(base) == base => {
            return format!("{base}/{reference}");
        }
        _ => {
            let path = base.split(['?', '#']).next().unwrap_or_default();
            path.rfind('/').map_or("", |at| &path[..=at])
        }
    };
    format!("{kept}{reference}")
}
