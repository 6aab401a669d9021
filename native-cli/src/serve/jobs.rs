//! Jobs: admission, a child process for each, and its end.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};

use axum::body::Body;
use axum::http::StatusCode;
use futures_util::StreamExt;
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, Command};
use tokio::sync::{Notify, mpsc};
use tokio::time::timeout;

use super::reply::HttpReply;
use super::worker;
use super::{Budget, PATIENCE};
use crate::exit::{Exit, Failure, Result};
use crate::memory;

pub enum JobEvent {
    /// One line of JSON.
    Progress(Vec<u8>),
    Finished(HttpReply),
}

pub struct Jobs {
    program: PathBuf,
    budget: Budget,
    /// By id, what tells each running job to stop.
    running: Mutex<HashMap<String, Arc<Notify>>>,
}

/// A place among the running jobs, given up when dropped.
struct Slot {
    jobs: Arc<Jobs>,
    id: String,
    stop: Arc<Notify>,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.jobs.table().remove(&self.id);
    }
}

impl Jobs {
    pub fn new(budget: Budget) -> Result<Self> {
        Ok(Self { program: crate::engine::own_program()?, budget, running: Mutex::default() })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    fn table(&self) -> MutexGuard<'_, HashMap<String, Arc<Notify>>> {
        self.running.lock().expect("no holder panics")
    }

    pub fn running(&self) -> usize {
        self.table().len()
    }

    /// Asks a job for its answer so far. False if there is no such job.
    pub fn stop(&self, id: &str) -> bool {
        self.table().get(id).inspect(|stop| stop.notify_one()).is_some()
    }

    /// Returns the job's id and its events. Dropping those kills the job.
    pub async fn start(
        self: Arc<Self>,
        task: &str,
        body: Body,
    ) -> Result<(String, mpsc::Receiver<JobEvent>), HttpReply> {
        // The slot comes first, so that it also bounds the bodies in memory.
        let slot = match self.reserve() {
            Ok(slot) => slot,
            Err(refusal) => return Err(refusal.after(body).await),
        };
        let mut chunks = body.into_data_stream();
        let mut request = Vec::new();
        let receive = async {
            while let Some(chunk) = chunks.next().await {
                let chunk = chunk.map_err(|_| (StatusCode::BAD_REQUEST, "the body is cut off"))?;
                if request.len() + chunk.len() > self.budget.max_body_size {
                    return Err((
                        StatusCode::PAYLOAD_TOO_LARGE,
                        "the body is over --max-body-size",
                    ));
                }
                request.extend_from_slice(&chunk);
            }
            Ok(())
        };
        let late = (StatusCode::REQUEST_TIMEOUT, "the body took too long to arrive");
        if let Err((status, message)) = timeout(PATIENCE, receive).await.unwrap_or(Err(late)) {
            drop((slot, request));
            return Err(HttpReply::error(status, message).after(Body::from_stream(chunks)).await);
        }

        let mut command = Command::new(&self.program);
        command
            .args(worker::arguments(task, request.len(), &self.budget))
            .env_remove("MELON_TOKEN");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = command.kill_on_drop(true).spawn().map_err(broken)?;
        let (sender, events) = mpsc::channel(64);
        let id = slot.id.clone();
        tokio::spawn(supervise(child, request, slot, sender));
        Ok((id, events))
    }

    fn reserve(self: &Arc<Self>) -> Result<Slot, HttpReply> {
        let mut running = self.table();
        if running.len() >= self.budget.max_jobs {
            let message = "the server is running as many jobs as --max-jobs allows";
            return Err(HttpReply::error(StatusCode::TOO_MANY_REQUESTS, message));
        }
        // Unguessable, so that only a job's own client can stop it.
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(broken)?;
        let id = format!("{:032x}", u128::from_le_bytes(random));
        let stop = Arc::new(Notify::new());
        running.insert(id.clone(), Arc::clone(&stop));
        Ok(Slot { jobs: Arc::clone(self), id, stop })
    }
}

async fn supervise(mut child: Child, request: Vec<u8>, slot: Slot, events: mpsc::Sender<JobEvent>) {
    let conversation = converse(&mut child, request, &slot.stop, &events);
    let outcome = tokio::select! {
        outcome = timeout(slot.jobs.budget.deadline(), conversation) => Some(outcome),
        () = events.closed() => None,
    };
    let _ = child.kill().await;
    // Before the reply, so that a client that sends one job after another is never refused.
    drop(slot);
    let reply = match outcome {
        Some(Ok(reply)) => reply.unwrap_or_else(broken),
        Some(Err(_)) => over_budget("took longer than --max-time allows"),
        None => return,
    };
    let _ = events.send(JobEvent::Finished(reply)).await;
}

async fn converse(
    child: &mut Child,
    request: Vec<u8>,
    stop: &Notify,
    events: &mpsc::Sender<JobEvent>,
) -> io::Result<HttpReply> {
    let (Some(mut stdin), Some(mut stdout), Some(stderr)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let feed = async move {
        // If the worker dies first, its exit status tells why.
        let _ = stdin.write_all(&request).await;
        drop(request);
        stop.notified().await;
        drop(stdin);
        std::future::pending().await
    };
    let mut json = Vec::new();
    let listen = async { tokio::try_join!(stdout.read_to_end(&mut json), relay(stderr, events)) };
    let (_, out_of_memory) = tokio::select! {
        never = feed => never,
        heard = listen => heard?,
    };
    Ok(verdict(child.wait().await?, json, out_of_memory))
}

/// Passes progress on. Returns whether the system refused memory for a thread's stack, which Rust's
/// runtime reports in no other way than in words before it aborts.
async fn relay(stderr: ChildStderr, events: &mpsc::Sender<JobEvent>) -> io::Result<bool> {
    let mut lines = BufReader::new(stderr).split(b'\n');
    let mut out_of_memory = false;
    while let Some(line) = lines.next_segment().await? {
        if serde_json::from_slice::<Value>(&line).is_ok_and(|json| json["event"] == "progress") {
            // A slow client misses events, and does not hold the job up.
            let _ = events.try_send(JobEvent::Progress(line));
            continue;
        }
        let line = String::from_utf8_lossy(&line);
        out_of_memory |= line.contains("Cannot allocate memory");
    }
    Ok(out_of_memory)
}

fn verdict(exit: ExitStatus, json: Vec<u8>, out_of_memory: bool) -> HttpReply {
    let status = match exit.code().and_then(Exit::from_code).filter(|_| json.ends_with(b"}\n")) {
        Some(Exit::Success) => StatusCode::OK,
        Some(Exit::BadUsage) => StatusCode::BAD_REQUEST,
        Some(_) => StatusCode::UNPROCESSABLE_ENTITY,
        None if out_of_memory || exit.code() == Some(memory::JOB_EXHAUSTED) => {
            return over_budget("needed more memory than --max-memory allows");
        }
        None => return broken(exit),
    };
    HttpReply { status, json }
}

fn over_budget(how: &str) -> HttpReply {
    let failure = Failure::error("over-budget", format!("the job {how}"))
        .with_hint("restart `melon serve` with a higher limit, or use `melon solve`");
    HttpReply::new(StatusCode::UNPROCESSABLE_ENTITY, &failure)
}

fn broken(cause: impl std::fmt::Display) -> HttpReply {
    HttpReply::error(StatusCode::INTERNAL_SERVER_ERROR, format!("the job failed: {cause}"))
}
