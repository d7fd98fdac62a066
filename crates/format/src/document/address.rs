//! URLs as text.

const HIDDEN: &str = "…";

/// Whether it is an `http` or `https` URL.
pub fn is_url(text: &str) -> bool {
    let scheme = text.split_once("://").map(|(scheme, _)| scheme);
    scheme.is_some_and(|it| it.eq_ignore_ascii_case("http") || it.eq_ignore_ascii_case("https"))
}

/// All of a URL before its path.
pub fn origin_of(url: &str) -> &str {
    let host = url.find("://").map_or(0, |at| at + 3);
    let length = url[host..].find(['/', '\\', '?', '#']);
    length.map_or(url, |length| &url[..host + length])
}

pub(super) fn path_of(url: &str) -> String {
    let rest = &url[origin_of(url).len()..];
    percent_decoded(rest.split(['?', '#']).next().unwrap_or_default())
}

/// A file's name as a relative URL. Signs that can only be meant as part of a URL stay as they are:
/// a query with a `=` in it, and what is encoded already.
pub(super) fn encoded_name(name: &str) -> String {
    let query = name
        .match_indices(['?', '#'])
        .map(|it| it.0)
        .rfind(|&at| name[at..].contains('='));
    let (path, query) = name.split_at(query.unwrap_or(name.len()));
    // A drive, or a scheme before a slash, is left to be refused as what it is.
    let is_absolute = path.contains(":/") || path.contains(":\\");
    let is_escape = |at: usize| {
        path.get(at + 1..at + 3)
            .is_some_and(|it| it.bytes().all(|it| it.is_ascii_hexdigit()))
    };
    let encode = |(at, sign): (usize, char)| match sign {
        '%' if is_escape(at) => sign.to_string(),
        ':' if is_absolute => sign.to_string(),
        '#' | '?' | '%' | ':' | ' ' => format!("%{:02X}", sign as u8),
        _ => sign.to_string(),
    };
    path.char_indices().map(encode).collect::<String>() + query
}

pub fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).map(|digits| u8::from_str_radix(digits, 16)) {
            Some(Ok(byte)) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            _ => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

/// A URL without its password, its query and the parts of its path that look like tokens. Any
/// other text stays as it is.
pub fn redacted(text: &str) -> String {
    /// Names that people choose are shorter, or have no digits.
    const TOKEN_LENGTH: usize = 20;

    let Some((scheme, _)) = text.split_once("://") else {
        return text.into();
    };
    let origin = origin_of(text);
    let host = origin.rsplit(['@', '/']).next().unwrap_or_default();
    let rest = &text[origin.len()..];
    let (path, query) = rest.split_at(rest.find(['?', '#', ';']).unwrap_or(rest.len()));
    let is_token = |part: &str| {
        let words = part.split(['.', '-', '_']);
        let is_opaque = |word: &str| {
            word.len() >= TOKEN_LENGTH && word.contains(|it: char| it.is_ascii_digit())
        };
        part.contains('=') || words.clone().any(is_opaque)
    };
    let parts = path.split('/');
    let path = Vec::from_iter(parts.map(|part| if is_token(part) { HIDDEN } else { part }));
    let query = query.get(..1).map(|mark| format!("{mark}{HIDDEN}"));
    let (path, query) = (path.join("/"), query.unwrap_or_default());
    format!("{scheme}://{host}{path}{query}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_left_out_of_what_is_shown() {
        for (url, shown) in [
            (
                "https://ann:pw@a.test/v.mp4?sig=1",
                "https://a.test/v.mp4?…",
            ),
            (
                "http://a.test:81/exp=1~hmac=2/v.ts",
                "http://a.test:81/…/v.ts",
            ),
            (
                "http://a.test/0cc175b9c0f1b6a831c399e2/v",
                "http://a.test/…/v",
            ),
            ("http://a.test/v.ts;jsessionid=1", "http://a.test/v.ts;…"),
            (
                "http://a.test/talk-2024-part-10.mp4",
                "http://a.test/talk-2024-part-10.mp4",
            ),
            ("file:///films/a.mp4", "file:///films/a.mp4"),
            ("what?.mp4", "what?.mp4"),
        ] {
            assert_eq!(redacted(url), shown);
        }
    }
}
