//! The scene plugins that come with Kinomat, embedded as text.
//!
//! They are a crate of their own because a packaged crate can embed only the files in its folder.
//! It is an inner crate of `kinomat`, and its API may change in any release.

macro_rules! bundled {
    ($($id:literal),*) => {
        [$((
            $id,
            include_str!(concat!($id, "/plugin.ron")),
            include_str!(concat!($id, "/main.rhai")),
        )),*]
    };
}

/// The id, the manifest and the script of each plugin.
pub const BUNDLED: &[(&str, &str, &str)] = &bundled![
    "cart",
    "countdown",
    "hotspot",
    "lower-third",
    "poll",
    "product-card",
    "quiz",
    "summary",
    "tooltip"
];
