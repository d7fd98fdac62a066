//! The site's page, and the lines that put the film into another.

use std::path::Path;

use html_escape::{encode_double_quoted_attribute as attribute, encode_text as text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{
    Site,
    film::Film,
    player::{PRELOADED, SCRIPT},
    scorm::Version,
};

const ENCODED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

/// The page's path in a site.
pub(super) const INDEX: &str = "index.html";

pub(super) const XAPI_INSTRUCTIONS: &str = "
It sends xAPI statements when it is opened by a link such as:
  SITE/?endpoint=https://lrs.example.com/xapi&actor=learner@example.com&auth=KEY:SECRET
";

/// A path in the site as a relative URL.
pub(super) fn url_of(path: &str) -> String {
    utf8_percent_encode(path, ENCODED_IN_PATH).collect()
}

pub(super) fn index(film: &Film, site: &Site, scorm: Option<Version>, xapi: bool) -> String {
    let (title, scene) = (text(&film.title), url_of(&film.scene));
    let preloads: String = (PRELOADED.iter().filter(|it| site.contains_key(**it)))
        .map(|path| {
            format!("\n    <link rel=\"preload\" href=\"{path}\" as=\"fetch\" crossorigin>")
        })
        .collect();
    let scorm = scorm
        .map(|it| format!(r#" scorm="{it}""#))
        .unwrap_or_default();
    // A launch link holds credentials, which a `Referer` header would repeat to every server log.
    let (xapi, referrer) = match xapi {
        true => (
            " xapi",
            "\n    <meta name=\"referrer\" content=\"strict-origin\">",
        ),
        false => ("", ""),
    };
    format!(
        r#"<!doctype html>
<html>
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">{referrer}
    <title>{title}</title>
    <link rel="icon" href="data:,">
    <style>
      html, body, main {{ height: 100%; margin: 0; background: #000; color: #fff; }}
      kinomat-player {{ display: block; width: 100%; height: 100%; }}
    </style>
    <script type="module" src="{SCRIPT}"></script>{preloads}
  </head>
  <body>
    <main>
      <kinomat-player src="{scene}" controls{scorm}{xapi}></kinomat-player>
      <noscript>This film needs JavaScript.</noscript>
    </main>
  </body>
</html>
"#
    )
}

pub(super) fn instructions(film: &Film, folder: &Path) -> String {
    let (title, scene) = (attribute(&film.title), url_of(&film.scene));
    format!(
        r#"The site is in {folder}. Upload that folder, and put its address in place of SITE.

To show the film in any other page:
  <iframe src="SITE/" title="{title}" allow="autoplay; fullscreen" style="width: 100%; aspect-ratio: 16 / 9; border: 0"></iframe>

Or, in a page on the same server:
  <script type="module" src="SITE/{SCRIPT}"></script>
  <kinomat-player src="SITE/{scene}" controls></kinomat-player>
"#,
        folder = folder.display()
    )
}
