//! Parsers for the values that several flags take.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// One of the names that an enum of the core has in JSON. They come from its schema, so a new
/// variant is a new value of the flag.
pub fn choice<T>() -> impl TypedValueParser<Value = T>
where
    T: JsonSchema + DeserializeOwned + Clone + Send + Sync + 'static,
{
    let schema = schemars::schema_for!(T).to_value();
    // Only a variant with a doc comment gets an entry to itself.
    let groups = schema["oneOf"].as_array().map_or(std::slice::from_ref(&schema), Vec::as_slice);
    let names = groups
        .iter()
        .flat_map(|group| group["enum"].as_array().into_iter().flatten().chain(group.get("const")));
    let names = names.filter_map(Value::as_str).map(|name| &*name.to_owned().leak());
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

/// The name that [`choice`] reads.
pub fn name(choice: impl Serialize) -> String {
    json!(choice).as_str().unwrap_or_default().to_owned()
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
    value.ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub fn fraction(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| (0.0..=1.0).contains(value));
    value.ok_or("expected a fraction from 0 to 1, such as 0.01 for 1%")
}

pub fn small_count(text: &str) -> Result<usize, &'static str> {
    let value = text.parse().ok().filter(|value| (1..=1024).contains(value));
    value.ok_or("expected a whole number from 1 to 1024")
}

pub fn deviation(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| (1e-6..=1e6).contains(value));
    value.ok_or("expected a number from 1e-6 to 1e6")
}

pub fn strength(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| (0.0..=1e6).contains(value));
    value.ok_or("expected a number from 0 to 1e6")
}

pub fn weight(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| (-1e6..=1e6).contains(value));
    value.ok_or("expected a number from -1e6 to 1e6")
}

pub fn worlds(text: &str) -> Result<usize, &'static str> {
    let value = text.parse().ok().filter(|value| (1..=10_000).contains(value));
    value.ok_or("expected a whole number from 1 to 10000")
}

/// A size in bytes, with an optional binary suffix: `512`, `64K`, `16M`, `2G`.
pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let shift = match unit.to_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let size = digits.parse::<usize>().ok().zip(shift);
    size.and_then(|(size, shift)| size.checked_mul(1 << shift))
        .ok_or("expected a size such as 4096, 64K, 16M or 2G")
}
