//! The routes, as `openapi.rs` describes them.

use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use futures_util::{StreamExt, stream};
use melon_core::Task;
use serde_json::json;

use super::guard::Guard;
use super::jobs::{JobEvent, Jobs};
use super::openapi::description;
use super::playground::{MARKER, Playground};
use super::reply::HttpReply;
use crate::engine::SOLVERS;

const HEADERS: [(&str, &str); 5] = [
    // The first two isolate the page, which gives it threads.
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-embedder-policy", "require-corp"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-cache"),
];

type Shared = State<Arc<Jobs>>;

pub fn router(guard: Guard, jobs: Jobs, playground: Playground) -> Router {
    let service = json!({ "api": "api/v1", "solver": SOLVERS[0] });
    let playground = Arc::new(playground);
    let mut router = Router::new();
    for task in Task::all().iter().map(Task::name) {
        router = router
            .route(&format!("/api/v1/{task}"), post(move |jobs, body| answer(jobs, task, body)))
            .route(
                &format!("/api/v1/{task}/stream"),
                post(move |jobs, body| streamed(jobs, task, body)),
            );
    }
    router
        .route(&format!("/{MARKER}"), get(async move || HttpReply::new(StatusCode::OK, &service)))
        .route("/api/v1/info", get(info))
        .route("/api/v1/openapi.json", get(async || HttpReply::new(StatusCode::OK, &description())))
        .route("/api/v1/jobs/{job}/stop", post(stop))
        .method_not_allowed_fallback(|body: Body| {
            HttpReply::error(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method")
                .after(body)
        })
        .fallback(move |request| file(playground, request))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guarded))
        .with_state(Arc::new(jobs))
}

async fn guarded(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let needs_token = request.uri().path().starts_with("/api/");
    let mut response = match guard.admit(request.headers(), needs_token) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.after(request.into_body()).await.into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn file(playground: Arc<Playground>, request: Request) -> Response {
    let reads = [Method::GET, Method::HEAD].contains(request.method());
    if let Some((media_type, content)) = playground.get(request.uri().path()).filter(|_| reads) {
        return ([(header::CONTENT_TYPE, media_type)], content).into_response();
    }
    let missing =
        HttpReply::error(StatusCode::NOT_FOUND, "no such route: see /api/v1/openapi.json");
    missing.after(request.into_body()).await.into_response()
}

async fn info(State(jobs): Shared) -> HttpReply {
    let budget = jobs.budget();
    let info = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "solvers": SOLVERS,
        "jobs": jobs.running(),
        "max_jobs": budget.max_jobs,
        "max_time": budget.max_time,
        "max_body_size": budget.max_body_size,
        "max_memory": budget.max_memory,
    });
    HttpReply::new(StatusCode::OK, &info)
}

async fn answer(
    State(jobs): Shared,
    task: &'static str,
    body: Body,
) -> Result<HttpReply, HttpReply> {
    let (_, mut events) = jobs.start(task, body).await?;
    while let Some(event) = events.recv().await {
        if let JobEvent::Finished(reply) = event {
            return Ok(reply);
        }
    }
    Err(HttpReply::error(StatusCode::INTERNAL_SERVER_ERROR, "the job was lost"))
}

async fn streamed(
    State(jobs): Shared,
    task: &'static str,
    body: Body,
) -> Result<Response, HttpReply> {
    let (job, mut events) = jobs.start(task, body).await?;
    let started = json!({ "event": "started", "job": job }).to_string().into_bytes();
    let rest = stream::poll_fn(move |context| events.poll_recv(context)).map(|event| match event {
        JobEvent::Progress(line) => line,
        JobEvent::Finished(HttpReply { status, json }) => {
            let kind = if status.is_success() { "result" } else { "error" };
            [format!(r#"{{"event":"{kind}","{kind}":"#).as_bytes(), json.trim_ascii(), b"}"]
                .concat()
        }
    });
    let lines = stream::iter([started]).chain(rest).map(|mut line| {
        line.push(b'\n');
        Ok::<_, Infallible>(line)
    });
    Ok(([(header::CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(lines)).into_response())
}

async fn stop(
    State(jobs): Shared,
    job: Result<Path<String>, PathRejection>,
    body: Body,
) -> HttpReply {
    let reply = match job {
        Ok(Path(job)) if jobs.stop(&job) => HttpReply::new(StatusCode::OK, &json!({ "job": job })),
        _ => HttpReply::error(StatusCode::NOT_FOUND, "no such job is running"),
    };
    reply.after(body).await
}
