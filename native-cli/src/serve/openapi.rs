//! The OpenAPI description: the service's routes, around the schemas of the core's types.

use melon_core::Task;
use serde_json::{Map, Value, json};

const ERRORS: &str = "400 malformed, 401 token, 403 foreign Host or Origin, 404 no such job, \
    408 slow body, 413 large body, 422 bad model or over a limit, 429 full, 500 crashed.";

pub fn description() -> Value {
    let (mut schemas, mut paths) = (melon_core::openapi_schemas(), Map::new());
    for task in Task::all() {
        let (route, name) = (task.name(), task.schema_name());
        let id = name[..1].to_lowercase() + &name[1..];
        let (request, reply) = (format!("{name}Request"), schema(&format!("{name}Reply")));
        let summary = schemas[&request]["description"].as_str().unwrap_or_default().to_owned();
        let body = json!({
            "required": true,
            "content": { "application/json": { "schema": schema(&request) } },
        });
        let mut whole = operation(&id, &summary, "application/json", &reply);
        let mut streamed = operation(
            &format!("{id}Streamed"),
            "The same with an event per line: started, any progress, then result or error.",
            "application/x-ndjson",
            &events(&reply),
        );
        (whole["requestBody"], streamed["requestBody"]) = (body.clone(), body);
        paths.insert(format!("/{route}"), json!({ "post": whole }));
        paths.insert(format!("/{route}/stream"), json!({ "post": streamed }));
    }
    paths.extend(other_paths());
    let diagnostics = json!({ "type": "array", "items": schema("Diagnostic") });
    let error = object(json!({ "status": { "const": "error" }, "diagnostics": diagnostics }));
    schemas.insert("Error".to_owned(), error);
    let refusal = json!({ "application/json": { "schema": schema("Error") } });
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Melon",
            "version": "1",
            "description": "Inference and learning for Markov logic networks.",
        },
        "servers": [{ "url": "/api/v1" }],
        "security": [{}, { "token": [] }],
        "paths": paths,
        "components": {
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
            "responses": { "Error": { "description": ERRORS, "content": refusal } },
            "schemas": schemas,
        },
    })
}

/// The routes that are no task.
fn other_paths() -> [(String, Value); 3] {
    let (text, whole) = (json!({ "type": "string" }), json!({ "type": "integer", "minimum": 0 }));
    let info = object(json!({
        "version": text,
        "solvers": { "type": "array", "items": schema("SolverName") },
        "jobs": whole,
        "max_jobs": whole,
        "max_time": { "type": "number" },
        "max_body_size": whole,
        "max_memory": whole,
    }));
    let in_json = |id, summary, reply| operation(id, summary, "application/json", &reply);
    let job = object(json!({ "job": text }));
    let mut stop = in_json("stop", "End a streamed job with its answer so far.", job);
    stop["parameters"] = json!([{ "name": "job", "in": "path", "required": true, "schema": text }]);
    let info = in_json("info", "The server's version, solvers, load and limits.", info);
    let itself = in_json("openapi", "This description.", json!({ "type": "object" }));
    [
        ("/jobs/{job}/stop".to_owned(), json!({ "post": stop })),
        ("/info".to_owned(), json!({ "get": info })),
        ("/openapi.json".to_owned(), json!({ "get": itself })),
    ]
}

fn schema(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// An object that has all of these `properties`.
fn object(properties: Value) -> Value {
    let required = Vec::from_iter(properties.as_object().into_iter().flat_map(Map::keys));
    json!({ "type": "object", "required": required, "properties": properties })
}

/// A line of a stream that ends in `reply`.
fn events(reply: &Value) -> Value {
    json!({ "anyOf": [
        object(json!({ "event": { "const": "started" }, "job": { "type": "string" } })),
        schema("Progress"),
        object(json!({ "event": { "const": "result" }, "result": reply })),
        object(json!({ "event": { "const": "error" }, "error": schema("Error") })),
    ] })
}

fn operation(id: &str, summary: &str, media_type: &str, reply: &Value) -> Value {
    json!({
        "operationId": id,
        "summary": summary,
        "responses": {
            "200": { "description": "The answer.", "content": { media_type: { "schema": reply } } },
            "default": { "$ref": "#/components/responses/Error" },
        },
    })
}
