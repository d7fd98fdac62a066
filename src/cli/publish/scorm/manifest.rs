//! The file that tells a learning platform what a package holds: one lesson, on one page.

use html_escape::encode_text;

use super::Version;
use crate::cli::publish::{
    Site,
    film::Film,
    page::{INDEX, url_of},
};

pub(super) const PATH: &str = "imsmanifest.xml";
/// The schema of SCORM 1.2 allows no longer title.
const MAX_TITLE_CHARS: usize = 200;

/// It states no mastery score. The lesson judges by its own pass mark, and a platform that knew
/// one would fail a learner who had only left half way.
pub(super) fn text(film: &Film, site: &Site, version: Version) -> String {
    let (packaging, adl, edition, type_attribute) = match version {
        Version::Scorm12 => (
            "http://www.imsproject.org/xsd/imscp_rootv1p1p2",
            "http://www.adlnet.org/xsd/adlcp_rootv1p2",
            "1.2",
            "scormtype",
        ),
        Version::Scorm2004 => (
            "http://www.imsglobal.org/xsd/imscp_v1p1",
            "http://www.adlnet.org/xsd/adlcp_v1p3",
            "2004 4th Edition",
            "scormType",
        ),
    };
    // Without this, a platform takes a lesson that states no result for passed when it is left.
    let sequencing = match version {
        Version::Scorm12 => "",
        Version::Scorm2004 => {
            r#"
        <sequencing xmlns="http://www.imsglobal.org/xsd/imsss">
          <deliveryControls completionSetByContent="true" objectiveSetByContent="true"/>
        </sequencing>"#
        }
    };
    // A platform keeps its learners' marks for a new version only if the identifiers are the same.
    let id = &blake3::hash(film.scene.as_bytes()).to_hex()[..16];
    let title = title_of(film);
    let files: String = (site.keys())
        .map(|path| format!("\n      <file href=\"{}\"/>", url_of(path)))
        .collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<manifest identifier="kinomat-{id}" version="1" xmlns="{packaging}" xmlns:adlcp="{adl}">
  <metadata>
    <schema>ADL SCORM</schema>
    <schemaversion>{edition}</schemaversion>
  </metadata>
  <organizations default="course">
    <organization identifier="course">
      <title>{title}</title>
      <item identifier="lesson" identifierref="site">
        <title>{title}</title>{sequencing}
      </item>
    </organization>
  </organizations>
  <resources>
    <resource identifier="site" type="webcontent" adlcp:{type_attribute}="sco" href="{INDEX}">{files}
    </resource>
  </resources>
</manifest>
"#
    )
}

/// XML has no way to write control characters, not even escaped.
fn title_of(film: &Film) -> String {
    let is_forbidden = |it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}');
    let title = film.title.replace(is_forbidden, " ");
    encode_text(&String::from_iter(title.chars().take(MAX_TITLE_CHARS))).into()
}
