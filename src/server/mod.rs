//! `turnaj serve`: a search page and a read-only HTTP API.

mod api;
mod connection;
mod corpus;
mod engine;
mod failure;
mod guards;
mod params;
mod routes;

use std::io::{self, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use axum::Router;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use turnaj::{Index, Rank};

use engine::Engine;
use guards::Hosts;

/// Further clients wait in the system's queue. This leaves descriptors for opening a new commit
/// under the usual limit of 1,024.
const MAX_CONNECTIONS: usize = 512;

/// A longer limit counts as this one, which can still be added to any clock.
const FOR_EVER: Duration = Duration::from_secs(u32::MAX as u64);

/// With fewer, a slow query or two would hold up everybody on a small machine.
const LEAST_DEFAULT_THREADS: usize = 4;

/// Serve a search page and an HTTP API
///
/// The server only reads the index, and follows its new commits. Ctrl-C ends it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnaj serve books.idx
  turnaj serve books.idx --port 0            on any free port
  turnaj serve books.idx --host 0.0.0.0      for everybody who can reach this machine")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The port to listen on; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8080)]
    port: u16,
    /// The address to listen on
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// Stop a query after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    /// How to rank unless a request says: best or bm25 [default: best, but bm25 for --lang plain]
    #[arg(long, value_name = "NAME")]
    rank: Option<Rank>,
    /// Drop a client that takes this long to send a request, or to read on in an answer
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    patience: Duration,
    /// Requests worked on at once; the rest wait [default: one a core, at least 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .map(|duration| duration.min(FOR_EVER))
        .ok_or("write a number of seconds above zero, such as 2.5")
}

pub fn run(args: Args) -> Result<()> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = args
        .threads
        .map_or(cores.max(LEAST_DEFAULT_THREADS), usize::from);
    let mut index = Index::open(&args.index)?.with_time_limit(args.time_limit);
    if let Some(rank) = args.rank {
        index = index.with_rank(rank);
    }
    let engine = Engine::new(index, &args.index, threads)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(threads)
        .enable_all()
        .build()
        .context("cannot start the server")?;
    let listener = runtime.block_on(listen(&args.host, args.port))?;
    let address = listener.local_addr()?;
    let app = routes::router(engine, Hosts::new(address.ip(), &args.host));
    // A spawned task starts after the one that is blocked on, so Ctrl-C is heard by then.
    runtime.spawn(async move {
        announce(address);
        accept(listener, app, args.patience).await;
    });
    let stopped = runtime.block_on(tokio::signal::ctrl_c());
    // Nothing is being written, so running queries need not be waited for.
    runtime.shutdown_background();
    stopped.context("cannot wait for Ctrl-C")
}

async fn listen(host: &str, port: u16) -> Result<TcpListener> {
    let bare = host.trim_matches(['[', ']']);
    TcpListener::bind((bare, port)).await.map_err(|cause| {
        let remedy = match cause.kind() {
            io::ErrorKind::AddrInUse => "choose another with --port, or a free one with --port 0",
            io::ErrorKind::PermissionDenied => "choose a --port above 1023",
            _ => "give --host an address of this machine",
        };
        anyhow!("cannot listen on port {port} of {host}: {cause}; {remedy}")
    })
}

fn announce(bound: SocketAddr) {
    let mut shown = bound;
    if bound.ip().is_unspecified() {
        shown.set_ip(match bound {
            SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
        });
    }
    // The server is of use even if nobody reads its output.
    let _ = writeln!(io::stdout(), "http://{shown}/");
    let _ = writeln!(io::stderr(), "Open that in a browser. Ctrl-C stops.");
    if !guards::is_loopback(bound.ip()) {
        engine::warn(&format!(
            "whoever can reach {bound} can read every document; there is no login"
        ));
    }
}

/// Unlike `axum::serve`, this bounds the connections, their buffers and their idle time.
async fn accept(listener: TcpListener, app: Router, patience: Duration) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of descriptors, most likely; a closing connection will free one.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let app = app.clone();
        tokio::spawn(async move {
            connection::serve(stream, app, patience).await;
            drop(place);
        });
    }
}
