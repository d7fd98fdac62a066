//! The site's page, and the lines that put the film into another.

use std::path::Path;

use html_escape::{encode_double_quoted_attribute as attribute, encode_text as text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{film::Film, player::SCRIPT};

const ENCODED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

pub(super) fn index(film: &Film) -> String {
    let (title, scene) = (
        text(&film.title),
        utf8_percent_encode(&film.scene, ENCODED_IN_PATH),
    );
    format!(
        r#"<!doctype html>
<html>
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>{title}</title>
    <link rel="icon" href="data:,">
    <style>
      html, body, main {{ height: 100%; margin: 0; background: #000; color: #fff; }}
      kinomat-player {{ display: block; width: 100%; height: 100%; }}
    </style>
    <script type="module" src="{SCRIPT}"></script>
  </head>
  <body>
    <main>
      <kinomat-player src="{scene}" controls></kinomat-player>
      <noscript>This film needs JavaScript.</noscript>
    </main>
  </body>
</html>
"#
    )
}

pub(super) fn instructions(film: &Film, folder: &Path) -> String {
    let (title, scene) = (
        attribute(&film.title),
        utf8_percent_encode(&film.scene, ENCODED_IN_PATH),
    );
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
