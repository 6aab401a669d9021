//! The OpenAPI description is true of what the service takes and gives.

use serde_json::{Value, json};

use crate::http::Server;
use crate::one_door::requests;
use crate::sandbox::Sandbox;

/// Whether `value` has the types and fields that `schema` gives it, and no others.
fn conforms(api: &Value, schema: &Value, value: &Value) -> bool {
    let list = |key: &str| schema[key].as_array().map_or(&[][..], Vec::as_slice).iter();
    if let Some(reference) = schema["$ref"].as_str() {
        return conforms(api, api.pointer(&reference[1..]).unwrap(), value);
    }
    let has_type = |name: &str| schema["type"] == name || list("type").any(|other| other == name);
    let is_listed = schema.get("const").into_iter().chain(list("enum")).any(|known| known == value);
    if schema.get("const").or(schema.get("enum")).is_some() {
        return is_listed;
    }
    list("oneOf").chain(list("anyOf")).any(|schema| conforms(api, schema, value))
        || match value {
            Value::Null => has_type("null"),
            Value::Bool(_) => has_type("boolean"),
            Value::Number(number) => has_type("number") || number.is_u64() && has_type("integer"),
            Value::String(_) => has_type("string"),
            Value::Array(items) => {
                has_type("array") && items.iter().all(|item| conforms(api, &schema["items"], item))
            }
            Value::Object(fields) => {
                let fits = |(name, field)| conforms(api, &schema["properties"][name], field);
                has_type("object")
                    && list("required").all(|name| fields.contains_key(name.as_str().unwrap()))
                    && (schema["properties"].is_null() || fields.iter().all(fits))
            }
        }
}

#[test]
fn the_description_fits_requests_replies_and_streams() {
    let server = Server::start(&Sandbox::new(), "");
    let api = server.get("/api/v1/openapi.json").json(200);
    let fits = |part: &Value, value: &Value| {
        let content = part["content"].as_object().unwrap().values().next().unwrap();
        assert!(conforms(&api, &content["schema"], value), "{content}: {value}");
    };
    for request in requests() {
        let task = request["task"].as_str().unwrap();
        let operation = &api["paths"][format!("/{task}")]["post"];
        fits(&operation["requestBody"], &request);
        let response = server.post(task, &request);
        let described = match response.status {
            200 => &operation["responses"]["200"],
            _ => &api["components"]["responses"]["Error"],
        };
        fits(described, &serde_json::from_str(&response.text()).unwrap());

        let stream = &api["paths"][format!("/{task}/stream")]["post"]["responses"]["200"];
        let events = server.post(&format!("{task}/stream"), &request).events();
        events.for_each(|event| fits(stream, &event));
    }
    fits(&api["paths"]["/info"]["get"]["responses"]["200"], &server.get("/api/v1/info").json(200));

    let solve = &api["components"]["schemas"]["SolveRequest"];
    assert!(!conforms(&api, solve, &json!({ "model": "", "solver": "gurobi" })));
    assert!(!conforms(&api, solve, &json!({ "model": "", "min_probability": 0.5 })));
    assert!(!api.to_string().contains("crate::"), "a link of rustdoc is left");
}
