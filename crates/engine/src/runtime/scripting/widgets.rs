//! The functions that plugins build their views with.

use kinomat_format::document::Value;
use rhai::Engine;
use serde_json::json;

use super::api::register_variadic;
use crate::script::as_text;

/// Each builds the data that a [`Widget`](kinomat_format::document::Widget) is read from.
pub fn register_widgets(engine: &mut Engine) {
    fn style_in(arguments: &[Value], index: usize) -> Value {
        arguments.get(index).cloned().unwrap_or_else(|| json!({}))
    }

    /// Leaves out the `()` that an `if` without `else` gives.
    fn children(list: &Value) -> Vec<&Value> {
        list.as_array()
            .into_iter()
            .flatten()
            .filter(|child| !child.is_null())
            .collect()
    }

    for (name, widget) in [
        ("text", "Text"),
        ("image", "Image"),
        ("video", "Video"),
        ("input", "Input"),
        ("progress", "Progress"),
    ] {
        register_variadic(engine, name, 1..=2, move |it| {
            Ok(json!({ widget: [as_text(&it[0]), style_in(&it, 1)] }))
        });
    }
    for (name, widget) in [("row", "Row"), ("column", "Column")] {
        register_variadic(engine, name, 1..=2, move |it| {
            Ok(json!({ widget: [children(&it[0]), style_in(&it, 1)] }))
        });
    }
    register_variadic(engine, "panel", 1..=2, |it| {
        Ok(json!({"Panel": [it[0], it.get(1).map(children).unwrap_or_default()]}))
    });
    register_variadic(engine, "button", 2..=3, |it| {
        let mut style = style_in(&it, 2);
        style
            .as_object_mut()
            .ok_or("a style is a map")?
            .insert("id".into(), as_text(&it[0]).into());
        Ok(json!({"Button": [as_text(&it[1]), style]}))
    });
}
