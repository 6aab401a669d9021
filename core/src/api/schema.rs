//! JSON Schemas of requests, replies and events, derived from their types.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Map, Value, json};

use super::texts::{ModelFields, Text};
use super::{reply, task};
use crate::{Diagnostic, Event, Learned, Learning, Progress, Sampling, Source, Task};

/// The `components.schemas` of an OpenAPI 3.1 description: `Diagnostic`, `Progress`, what they
/// refer to, and for each task two that are named by [`Task::schema_name`] and end in `Request` and
/// `Reply`.
pub fn openapi_schemas() -> Map<String, Value> {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .with_transform(RecursiveTransform(unlink));
    let mut read = settings.clone().for_deserialize().into_generator();
    let mut written = settings.for_serialize().into_generator();
    for task in Task::all() {
        let describe = match task {
            Task::Solve(_) => describe::<task::Solve, reply::Solved>,
            Task::Marginals(_) => describe::<task::Marginals, reply::Estimated>,
            Task::Learn(_) => describe::<task::Learn, Learned>,
            Task::Score(_) => describe::<task::Score, reply::Scored>,
            Task::Explain(_) => describe::<task::Explain, reply::Explained>,
            Task::WhatIf(_) => describe::<task::WhatIf, reply::Alternative>,
            Task::Check(_) => describe::<task::Check, reply::Checked>,
            Task::Export(_) => describe::<task::Export, reply::Exported>,
        };
        describe(&task, &mut read, &mut written);
    }
    written.subschema_for::<Diagnostic>();
    written.subschema_for::<Event<'_>>();
    let mut schemas = written.take_definitions(true);
    schemas.extend(read.take_definitions(true));
    schemas
}

impl Task {
    /// Its name in upper camel case, such as `WhatIf`.
    pub fn schema_name(&self) -> String {
        self.name().split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
    }
}

fn describe<Settings: JsonSchema, Answer: JsonSchema>(
    task: &Task,
    read: &mut SchemaGenerator,
    written: &mut SchemaGenerator,
) {
    let mut request = Settings::json_schema(read).to_value();
    let mut fields = ModelFields::json_schema(read).to_value()["properties"].take();
    for (name, field) in request["properties"].as_object().into_iter().flatten() {
        fields[name] = field.clone();
    }
    fields["task"] = json!({ "const": task.name() });
    request["properties"] = fields;
    request["required"] = match task {
        Task::Score(_) => json!(["model", "world"]),
        Task::Explain(_) | Task::WhatIf(_) => json!(["model", "atom"]),
        _ => json!(["model"]),
    };
    let (name, reply) = (task.schema_name(), Answer::json_schema(written).to_value());
    read.definitions_mut().insert(format!("{name}Request"), request);
    written.definitions_mut().insert(format!("{name}Reply"), reply);
}

/// A description comes from a doc comment, whose links lead nowhere outside the crate.
fn unlink(schema: &mut Schema) {
    let Some(Value::String(text)) = schema.get_mut("description") else { return };
    while let Some(start) = text.find("[`")
        && let Some(length) = text[start..].find("`]")
    {
        let bracket = start + length + 1;
        let target = text[bracket..].find(')').filter(|_| text[bracket..].starts_with("]("));
        text.replace_range(bracket..=bracket + target.unwrap_or(0), "");
        text.remove(start);
    }
}

impl JsonSchema for Source {
    fn schema_name() -> Cow<'static, str> {
        "Text".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Text::json_schema(generator)
    }
}

impl JsonSchema for Event<'_> {
    fn schema_name() -> Cow<'static, str> {
        "Progress".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let states = [Progress::json_schema, Sampling::json_schema, Learning::json_schema];
        let events = states.map(|state| {
            let mut event = state(generator).to_value();
            event["properties"]["event"] = json!({ "const": "progress" });
            event
        });
        json_schema!({ "anyOf": events })
    }
}
