//! A request as one flat JSON object: `task`, the model's fields, and the task's.
//!
//! No field passes unnoticed. One that no task knows is an error. One that only other tasks read is
//! a warning, so that a client may send one body to several tasks. The known fields are those of
//! each type's default value, and so need no list.

use std::fmt::Display;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::request::{bad_request, unused_setting};
use super::texts::{ModelFields, decoded};
use crate::{Diagnostic, Diagnostics, Limits, Request, Task};

type Fields = Map<String, Value>;

impl Request {
    /// Reads a request. `task` names its task if the JSON does not, and `limits` become the input's.
    pub fn from_json(
        json: &[u8],
        task: Option<&str>,
        limits: &Limits,
    ) -> Result<Self, Diagnostics> {
        let Value::Object(mut fields) = serde_json::from_slice(json).map_err(malformed)? else {
            return Err(malformed("expected an object with a `model`").into());
        };
        if let Some(task) = task
            && *fields.entry("task").or_insert_with(|| task.into()) != task
        {
            return Err(malformed(format!("`task` must be `{task}` here")).into());
        }
        read(fields, limits)
    }
}

fn malformed(cause: impl Display) -> Diagnostic {
    bad_request(format!("the request is malformed: {cause}"))
}

fn read(fields: Fields, limits: &Limits) -> Result<Request, Diagnostics> {
    let tasks = Vec::from_iter(Task::all().iter().map(|task| json!(task)));
    let Some(known) = tasks.iter().find(|task| task.get("task") == fields.get("task")) else {
        let names = Vec::from_iter(Task::all().iter().map(Task::name));
        return Err(malformed(format!("`task` is one of {}", names.join(", "))).into());
    };
    let known_of_model = json!(ModelFields::default());
    let (mut of_model, mut of_task, mut warnings) = (Fields::new(), Fields::new(), Vec::new());
    for (key, value) in fields {
        if known_of_model.get(&key).is_some() {
            of_model.insert(key, value);
        } else if let Some(default) = known.get(&key) {
            check_nested(&value, default)?;
            of_task.insert(key, value);
        } else if tasks.iter().any(|other| other.get(&key).is_some()) {
            let name = known["task"].as_str().unwrap_or_default();
            warnings.push(unused_setting(format!("`{key}` has no effect on `{name}`")));
        } else {
            return Err(malformed(format!("unknown field `{key}`")).into());
        }
    }
    let mut model = ModelFields::deserialize(Value::Object(of_model)).map_err(malformed)?;
    let mut task = Task::deserialize(Value::Object(of_task)).map_err(malformed)?;
    if let Some((text, name)) = task.text_mut() {
        *text = decoded(text, name, limits)?;
    }
    let (weights, threads) = (std::mem::take(&mut model.weights), model.threads);
    let request = Request { task, input: model.into_input(limits)?, weights, threads, warnings };
    request.validate()?;
    Ok(request)
}

/// The type of `options` alone would pass over a misspelt key, and take a list for its fields.
fn check_nested(value: &Value, default: &Value) -> Result<(), Diagnostic> {
    let Value::Object(known) = default else { return Ok(()) };
    let given = value.as_object().ok_or_else(|| malformed("the options are an object"))?;
    match given.keys().find(|key| !known.contains_key(*key)) {
        Some(key) => Err(malformed(format!("unknown option `{key}`"))),
        None => Ok(()),
    }
}

impl Serialize for Request {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a> {
            #[serde(flatten)]
            task: &'a Task,
            #[serde(flatten)]
            model: ModelFields,
        }
        Flat { task: &self.task, model: ModelFields::of(self) }.serialize(serializer)
    }
}

/// With the default limits.
impl<'de> Deserialize<'de> for Request {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(Fields::deserialize(deserializer)?, &Limits::default()).map_err(D::Error::custom)
    }
}
