//! The routes, as `openapi.json` describes them.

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
use clap::ValueEnum;
use futures_util::{StreamExt, stream};
use serde_json::json;

use super::guard::Guard;
use super::jobs::{Event, Jobs};
use super::playground::{MARKER, Playground};
use super::reply::Reply;
use super::worker::Task;
use crate::engine::Solver;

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
    let openapi = ([(header::CONTENT_TYPE, "application/json")], include_str!("openapi.json"));
    let service = json!({ "api": "api/v1", "solver": Solver::DEFAULT });
    let playground = Arc::new(playground);
    Router::new()
        .route(&format!("/{MARKER}"), get(async move || Reply::new(StatusCode::OK, &service)))
        .route("/api/v1/info", get(info))
        .route("/api/v1/openapi.json", get(openapi))
        .route("/api/v1/solve", post(|jobs, body| answer(jobs, Task::Solve, body)))
        .route("/api/v1/score", post(|jobs, body| answer(jobs, Task::Score, body)))
        .route("/api/v1/check", post(|jobs, body| answer(jobs, Task::Check, body)))
        .route("/api/v1/solve/stream", post(|jobs, body| streamed(jobs, Task::Solve, body)))
        .route("/api/v1/marginals", post(|jobs, body| answer(jobs, Task::Marginals, body)))
        .route("/api/v1/marginals/stream", post(|jobs, body| streamed(jobs, Task::Marginals, body)))
        .route("/api/v1/learn", post(|jobs, body| answer(jobs, Task::Learn, body)))
        .route("/api/v1/learn/stream", post(|jobs, body| streamed(jobs, Task::Learn, body)))
        .route("/api/v1/jobs/{job}/stop", post(stop))
        .method_not_allowed_fallback(|body: Body| {
            Reply::error(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method")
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
    let missing = Reply::error(StatusCode::NOT_FOUND, "no such route: see /api/v1/openapi.json");
    missing.after(request.into_body()).await.into_response()
}

async fn info(State(jobs): Shared) -> Reply {
    let solvers: Vec<_> = Solver::value_variants().iter().filter(|s| s.is_built_in()).collect();
    let budget = jobs.budget();
    let info = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "solvers": solvers,
        "jobs": jobs.running(),
        "max_jobs": budget.max_jobs,
        "max_time": budget.max_time,
        "max_body_size": budget.max_body_size,
        "max_memory": budget.max_memory,
    });
    Reply::new(StatusCode::OK, &info)
}

async fn answer(State(jobs): Shared, task: Task, body: Body) -> Result<Reply, Reply> {
    let (_, mut events) = jobs.start(task, body).await?;
    while let Some(event) = events.recv().await {
        if let Event::Finished(reply) = event {
            return Ok(reply);
        }
    }
    Err(Reply::error(StatusCode::INTERNAL_SERVER_ERROR, "the job was lost"))
}

async fn streamed(State(jobs): Shared, task: Task, body: Body) -> Result<Response, Reply> {
    let (job, mut events) = jobs.start(task, body).await?;
    let started = json!({ "event": "started", "job": job }).to_string().into_bytes();
    let rest = stream::poll_fn(move |context| events.poll_recv(context)).map(|event| match event {
        Event::Progress(sample) => json!(sample).to_string().into_bytes(),
        Event::Finished(Reply { status, json }) => {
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

async fn stop(State(jobs): Shared, job: Result<Path<String>, PathRejection>, body: Body) -> Reply {
    let reply = match job {
        Ok(Path(job)) if jobs.stop(&job) => Reply::new(StatusCode::OK, &json!({ "job": job })),
        _ => Reply::error(StatusCode::NOT_FOUND, "no such job is running"),
    };
    reply.after(body).await
}
