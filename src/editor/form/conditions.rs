//! A condition: a variable compared with a value, from menus, or else any rhai.

use bevy_egui::egui::Ui;
use egui_phosphor::regular as icon;
use kinomat_format::document::{
    Value,
    edit::{Node, Path, quoted, schema::Kind},
};

use super::{Slot, controls, nested};
use crate::{
    editor::widgets::{self, Choice},
    ui::look,
};

/// Each operator and its words. The first two take no value.
const TESTS: [(&str, &str); 8] = [
    ("", "is true"),
    ("!", "is false"),
    ("==", "is"),
    ("!=", "is not"),
    (">=", "is at least"),
    ("<=", "is at most"),
    (">", "is more than"),
    ("<", "is less than"),
];

/// A condition that is simple enough for menus.
#[derive(Clone, Debug, PartialEq)]
struct Comparison {
    variable: String,
    operator: &'static str,
    value: Value,
}

impl Comparison {
    fn parse(code: &str) -> Option<Self> {
        let (is_negated, rest) = code
            .trim()
            .strip_prefix('!')
            .map_or((false, code.trim()), |it| (true, it));
        let rest = rest.strip_prefix("vars.")?;
        let (variable, rest) = rest.split_at(
            rest.find(|it: char| !it.is_alphanumeric() && it != '_')
                .unwrap_or(rest.len()),
        );
        let (operator, value) = match (is_negated, rest.trim()) {
            (_, "") => (TESTS[usize::from(is_negated)].0, Value::Null),
            (true, _) => return None,
            (false, rest) => TESTS[2..].iter().find_map(|&(operator, _)| {
                Some((
                    operator,
                    serde_json::from_str(rest.strip_prefix(operator)?).ok()?,
                ))
            })?,
        };
        (!variable.is_empty() && !value.is_array() && !value.is_object()).then(|| Self {
            variable: variable.into(),
            operator,
            value,
        })
    }

    fn code(&self) -> String {
        match self.operator {
            "" | "!" => format!("{}vars.{}", self.operator, self.variable),
            operator => format!("vars.{} {operator} {}", self.variable, self.value),
        }
    }

    /// One that suits the kind of value that a variable starts with.
    fn of(slot: &Slot, variable: &str) -> Self {
        let first = slot
            .session
            .get(&Path::ROOT.field("variables").key(variable));
        let (operator, value) = match first.and_then(Node::read) {
            Some(Value::Number(_)) => (">=", 1.into()),
            Some(text @ Value::String(_)) => ("==", text),
            _ => ("", Value::Null),
        };
        Self {
            variable: variable.into(),
            operator,
            value,
        }
    }
}

pub(super) fn show(ui: &mut Ui, slot: &Slot) {
    let (code, id) = (slot.text(), ui.id().with((&slot.path, "is typed")));
    let comparison = Comparison::parse(&code);
    let fits_menus = comparison.is_some() || ["", "true"].contains(&&*code);
    // Once the code is shown it stays, even while it passes through a form that the menus know.
    let is_typed = !fits_menus || ui.data(|it| it.get_temp(id)).unwrap_or(false);
    let mut stays_typed = is_typed;
    slot.row(ui, |ui, width| {
        if is_typed {
            controls::text(ui, slot, width - 28.0);
        } else {
            let variables = || {
                slot.session
                    .index
                    .ids
                    .of_kinds(&[Kind::Variable])
                    .map(|it| Choice::new(it, it))
                    .collect()
            };
            let shown = comparison.as_ref().map_or("Always", |it| &it.variable);
            if let Some(variable) = widgets::pick(ui, &slot.label, shown, width - 28.0, variables) {
                slot.set(quoted(&Comparison::of(slot, variable).code()));
            }
        }
        stays_typed ^= look::tool(ui, icon::CODE, "Write it in rhai", is_typed);
    });
    ui.data_mut(|it| it.insert_temp(id, stays_typed));
    if let Some(comparison) = comparison.filter(|_| !is_typed) {
        nested::indented(ui, slot, |ui| {
            drop(ui.horizontal(|ui| show_test(ui, slot, comparison)))
        });
    }
}

fn show_test(ui: &mut Ui, slot: &Slot, old: Comparison) {
    let mut new = old.clone();
    let words = TESTS
        .iter()
        .find(|it| it.0 == old.operator)
        .map_or("", |it| it.1);
    let tests = || {
        TESTS
            .map(|(operator, words)| Choice::new(operator, words))
            .into()
    };
    new.operator = widgets::pick(ui, "Test", words, 120.0, tests).unwrap_or(old.operator);
    if !["", "!"].contains(&new.operator) {
        let shown = old
            .value
            .as_str()
            .map_or_else(|| old.value.to_string(), Into::into);
        new.value = match widgets::committed_text(ui, "Compared with", &shown, "", 100.0) {
            // What a text variable is compared with stays text, even if it looks like a number.
            Some(text) if Comparison::of(slot, &old.variable).value.is_string() => text.into(),
            Some(text) => serde_json::from_str(&text.replace(',', ".")).unwrap_or(text.into()),
            None if old.value.is_null() => 0.into(),
            None => old.value.clone(),
        };
    }
    if new != old {
        slot.set(quoted(&new.code()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_menus_can_say_is_read_as_a_comparison() {
        for code in [
            "vars.a",
            "!vars.a_1",
            "vars.a >= 2.5",
            "vars.a > -1",
            r#"vars.a != "x && y""#,
        ] {
            assert_eq!(Comparison::parse(code).unwrap().code(), code);
        }
        for code in [
            "vars.",
            "!vars.a == 1",
            "vars.a > 1 && vars.b",
            "vars.a.len() > 0",
            "player.playing",
        ] {
            assert_eq!(Comparison::parse(code), None, "{code}");
        }
    }
}
