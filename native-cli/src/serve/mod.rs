//! `melon serve`: the HTTP service.
//!
//! The server never parses a model, or even a request's JSON. It hands each body to a
//! [`worker`] process, so that whatever goes wrong there costs one job.

mod guard;
mod jobs;
mod openapi;
mod playground;
mod reply;
mod routes;
pub mod worker;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use crate::exit::{Exit, Failure, Result};
use crate::input::LimitArgs;
use crate::{terminal, values};
use guard::{Guard, Origin};
use jobs::Jobs;
use playground::Playground;

/// Further connections wait in the listener's queue.
const MAX_CONNECTIONS: usize = 256;
/// How long a client may take over its request's head, and again over its body.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
pub struct Args {
    /// The address to listen on; any but loopback needs a token
    #[arg(long, alias = "host", value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,

    /// The port; 0 takes a free one
    #[arg(short, long, default_value_t = 8080)]
    port: u16,

    /// Require `Authorization: Bearer TOKEN` under /api
    #[arg(long, env = "MELON_TOKEN", hide_env_values = true)]
    token: Option<String>,

    /// A further name that clients may reach the server by
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,

    /// The address at which browsers reach the server through a proxy: scheme, host and any port
    #[arg(long, alias = "origin", value_name = "URL", value_parser = guard::origin)]
    public_origin: Vec<Origin>,

    /// A built playground to serve [default: the one in this binary, or ./dist]
    #[arg(long, value_name = "DIR")]
    playground: Option<PathBuf>,

    #[command(flatten)]
    budget: Budget,
}

/// What jobs may take.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct Budget {
    /// Bytes in a request's body; takes K, M or G
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = "32M")]
    max_body_size: usize,

    /// Time for one job; a solve then answers with its best world
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, default_value_t = 60.0)]
    max_time: f64,

    /// Jobs at one time; further ones get 429
    #[arg(long, value_name = "N", value_parser = values::small_count, default_value_t = 4)]
    max_jobs: usize,

    /// Memory for one job; takes K, M or G
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = "2G")]
    max_memory: usize,

    /// Worker threads for one job [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::small_count)]
    threads: Option<usize>,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Budget {
    /// When a job that has not stopped by itself is killed.
    fn deadline(&self) -> Duration {
        Duration::from_secs_f64(self.max_time.min(1e9) + 5.0)
    }
}

pub fn run(args: Args) -> Result<Exit> {
    let guard = Guard::new(args.bind, args.token, args.allow_host, args.public_origin)?;
    let playground = Playground::find(args.playground.as_deref())?;
    let offer = if playground.is_empty() { "the API" } else { "the playground and the API" };
    let lifetime = args.budget.deadline() + 4 * PATIENCE;
    let router = routes::router(guard, Jobs::new(args.budget)?, playground);

    let address = SocketAddr::new(args.bind, args.port);
    let serve = async {
        let listener = TcpListener::bind(address).await?;
        let _ =
            terminal::print(&format!("serving {offer} at http://{}/\n", listener.local_addr()?));
        Ok(accept(listener, router, lifetime).await)
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.and_then(|runtime| runtime.block_on(serve)).map_err(|error| {
        Failure::system(format!("cannot listen on {address}: {error}"))
            .with_hint("choose another --port or --bind")
    })
}

/// Serves one request per connection, so that `lifetime` also bounds a client that never reads.
async fn accept(listener: TcpListener, router: Router, lifetime: Duration) -> Exit {
    let room = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(place) = Arc::clone(&room).acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely, until some connection ends.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .keep_alive(false)
            .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
        tokio::spawn(async move {
            let _ = timeout(lifetime, connection).await;
            drop(place);
        });
    }
    Exit::Success
}
