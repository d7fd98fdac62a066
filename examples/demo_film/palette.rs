//! The film's colours and the gradients mixed from them.

pub const INK: &str = "#1a1238";
pub const INDIGO: &str = "#2a1b57";
pub const PLUM: &str = "#47256e";
pub const VIOLET: &str = "#74398a";
pub const ROSE: &str = "#e0527a";
pub const RED: &str = "#e8433f";
pub const CORAL: &str = "#ff8a66";
pub const AMBER: &str = "#ffb648";
pub const GOLD: &str = "#ffd985";
pub const CREAM: &str = "#fff3dc";
pub const TEAL: &str = "#27b3a6";
pub const DEEP_TEAL: &str = "#17727f";
pub const MINT: &str = "#9be8d0";
pub const FOX: &str = "#f97f2f";
pub const RUSSET: &str = "#d9562a";
pub const WOOD: &str = "#a8503f";
pub const DARK_WOOD: &str = "#57264a";

pub const WARM_GLOW: &str = "url(#warm-glow)";
pub const ROSE_GLOW: &str = "url(#rose-glow)";
pub const MOON_GLOW: &str = "url(#moon-glow)";
pub const AMBER_PAPER: &str = "url(#amber-paper)";
pub const RED_PAPER: &str = "url(#red-paper)";
pub const TEAL_PAPER: &str = "url(#teal-paper)";
pub const FLAME_PAPER: &str = "url(#flame-paper)";
pub const FUR: &str = "url(#fur)";
pub const GLAZE: &str = "url(#glaze)";
pub const MOONLIGHT: &str = "url(#moonlight)";

/// Defines those of the `url(#…)` paints above that `markup` uses.
pub fn definitions(markup: &str) -> String {
    let mut all = Vec::new();
    // Many stops round off the falloff, so a glow has no visible rim.
    for (id, colour) in [
        ("warm-glow", "#ffab45"),
        ("rose-glow", "#ff6a70"),
        ("moon-glow", "#ffe2cf"),
    ] {
        let falloff = [1.0, 0.67, 0.41, 0.22, 0.09, 0.02, 0.0].map(|level| faded(colour, level));
        all.push((id, "radialGradient", "", stops(&falloff)));
    }
    for (id, colours) in [
        ("amber-paper", [CREAM, GOLD, "#ff9238"]),
        ("red-paper", [GOLD, "#ff7f4d", "#dd2f4e"]),
        ("teal-paper", [CREAM, MINT, TEAL]),
    ] {
        all.push((id, "radialGradient", " cy='.58' r='.58'", stops(&colours)));
    }
    for (id, colours) in [
        ("flame-paper", ["#f9743f", AMBER, CREAM]),
        ("fur", ["#ff9d42", FOX, "#ea6429"]),
        ("glaze", ["#6fdcc4", TEAL, "#178a92"]),
        ("moonlight", ["#fffaea", "#ffeecb", "#ffcdb0"]),
    ] {
        all.push((id, "linearGradient", " x2='0' y2='1'", stops(&colours)));
    }
    all.into_iter()
        .filter(|(id, ..)| markup.contains(&format!("url(#{id})")))
        .map(|(id, tag, geometry, stops)| format!("<{tag} id='{id}'{geometry}>{stops}</{tag}>"))
        .collect()
}

/// Evenly spaced gradient stops.
pub fn stops(colours: &[impl AsRef<str>]) -> String {
    let stop = |index: usize| {
        let offset = index as f32 / (colours.len() - 1) as f32;
        let colour = colours[index].as_ref();
        format!("<stop offset='{offset}' stop-color='{colour}'/>")
    };
    (0..colours.len()).map(stop).collect()
}

/// Adds an opacity to a `#rrggbb` colour.
pub fn faded(colour: &str, opacity: f32) -> String {
    format!("{colour}{:02x}", (opacity * 255.0).round() as u8)
}

/// Blends two `#rrggbb` colours.
pub fn mix(from: &str, to: &str, amount: f32) -> String {
    let channel = |at: usize| {
        let read = |hex: &str| u8::from_str_radix(&hex[at..at + 2], 16).map_or(0.0, f32::from);
        (read(from) + (read(to) - read(from)) * amount).round() as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(1), channel(3), channel(5))
}
