//! Values on their way into and out of scripts.

use kinomat_format::document::Value;
use rhai::{Array, Dynamic, ImmutableString};

pub const MAX_STRING_BYTES: usize = 1 << 20;
pub const MAX_ITEMS: usize = 100_000;
pub const MAX_NESTING: usize = 64;

pub fn to_script(value: &Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(on) => (*on).into(),
        Value::Number(number) => number
            .as_i64()
            .map_or_else(|| number.as_f64().unwrap_or(0.0).into(), Into::into),
        Value::String(text) => text.into(),
        Value::Array(items) => Dynamic::from_array(items.iter().map(to_script).collect()),
        Value::Object(fields) => Dynamic::from_map(
            fields
                .iter()
                .map(|(name, it)| (name.into(), to_script(it)))
                .collect(),
        ),
    }
}

pub fn from_script(value: &Dynamic) -> Result<Value, String> {
    convert(value, MAX_NESTING)
}

fn convert(value: &Dynamic, levels_left: usize) -> Result<Value, String> {
    let deeper = || {
        levels_left
            .checked_sub(1)
            .ok_or(format!("a value is nested more than {MAX_NESTING} deep"))
    };
    if value.is_unit() {
        Ok(Value::Null)
    } else if let Ok(on) = value.as_bool() {
        Ok(on.into())
    } else if let Ok(number) = value.as_int() {
        Ok(number.into())
    } else if let Ok(number) = value.as_float() {
        number
            .is_finite()
            .then(|| number.into())
            .ok_or_else(|| format!("{number} is not a number that can be kept"))
    } else if let Ok(letter) = value.as_char() {
        Ok(letter.to_string().into())
    } else if let Some(text) = value.read_lock::<ImmutableString>() {
        Ok(text.as_str().into())
    } else if let Some(items) = value.read_lock::<Array>() {
        items.iter().map(|item| convert(item, deeper()?)).collect()
    } else if let Some(fields) = value.read_lock::<rhai::Map>() {
        fields
            .iter()
            .map(|(name, item)| Ok((name.to_string(), convert(item, deeper()?)?)))
            .collect()
    } else {
        Err("only numbers, text, true and false, lists and maps can be kept".into())
    }
}

/// Whether a value is within the limits that hold inside scripts.
pub fn check_size(value: &Value) -> Result<(), String> {
    let (mut pending, mut items, mut bytes) = (vec![(value, 0)], 0, 0);
    while let Some((value, depth)) = pending.pop() {
        let before = pending.len();
        match value {
            Value::String(text) => bytes += text.len(),
            Value::Array(list) => pending.extend(list.iter().map(|it| (it, depth + 1))),
            Value::Object(map) => pending.extend(map.values().map(|it| (it, depth + 1))),
            _ => {}
        }
        items += pending.len() - before;
        if bytes > MAX_STRING_BYTES {
            return Err("more than the limit of 1 MiB of text".into());
        } else if items > MAX_ITEMS {
            return Err(format!("more than the limit of {MAX_ITEMS} items"));
        } else if depth > MAX_NESTING {
            return Err(format!("values nested more than {MAX_NESTING} deep"));
        }
    }
    Ok(())
}

/// What it costs to hand a value on, in operations of a script.
pub fn weight(value: &Value) -> u64 {
    4 + match value {
        Value::String(text) => text.len() as u64 / 2,
        Value::Array(items) => items.iter().map(weight).sum(),
        Value::Object(fields) => (fields.iter())
            .map(|(name, it)| name.len() as u64 / 2 + weight(it))
            .sum(),
        _ => 0,
    }
}

/// A value as a viewer should read it.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        // Rounded, so that 0.1 + 0.2 reads as 0.3; adding zero drops the sign of -0.
        Value::Number(number) => match number
            .as_f64()
            .filter(|it| number.is_f64() && it.abs() < 1e9)
        {
            Some(float) => ((float * 1e6).round() / 1e6 + 0.0).to_string(),
            None => number.to_string(),
        },
        Value::Array(items) => items.iter().map(as_text).collect::<Vec<_>>().join(", "),
        Value::Bool(_) | Value::Object(_) => value.to_string(),
    }
}

/// Equality by which 1 and 1.0 are the same.
pub fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64() == b.as_f64()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}

/// A number that stays whole if `like` is, since rhai divides and indexes by kind.
pub fn number_like(like: &Value, number: f64) -> Value {
    let is_whole = !like.is_f64() && number.fract() == 0.0 && number.abs() < 9e15;
    if is_whole {
        (number as i64).into()
    } else {
        number.into()
    }
}
