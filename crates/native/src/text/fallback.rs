//! Chooses the system fonts that stand in for letters which a typeface lacks.

use icu_properties::{PropertyNamesShort, PropertyParser, props};
use parley::fontique::{Collection, Script};

/// Puts Noto Sans first for each script that the system has it for. Asked only for a script's
/// letters, fontconfig may answer with an ornate face, such as Rashi for Hebrew.
pub fn prefer_plain_fallbacks(fonts: &mut Collection) {
    let script_of = |family: &str| {
        let script =
            PropertyParser::<props::Script>::new().get_loose(family.strip_prefix("Noto Sans ")?)?;
        Script::parse(PropertyNamesShort::<props::Script>::new().get(script)?).ok()
    };
    let plain = Vec::from_iter(
        fonts
            .family_names()
            .filter_map(|it| Some((script_of(it)?, it.to_owned()))),
    );
    for (script, family) in plain {
        if let Some(family) = fonts.family_id(&family) {
            fonts.set_fallbacks(script, [family].into_iter());
        }
    }
}
