//! One client's connection: how long it may dawdle, and how we learn that it has left.
//!
//! A client that has gone and one that has only finished sending look alike: both close their
//! side. They differ in what happens to the next byte that we send, to which the first replies
//! with a reset. Every answer starts with `HTTP/1.`, so while one is being worked on, those bytes
//! can go ahead one by one, and be left out when it is written.

use std::future::{Future, poll_fn};
use std::io::{self, ErrorKind};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep};

/// A request is refused once this much has been read without the end of its headers.
const MAX_HEAD_BYTES: usize = 64 << 10;

const START_OF_EVERY_ANSWER: &[u8] = b"HTTP/1.";

/// How often the client of a running request is looked at. Most requests end before the first.
const TICK: Duration = Duration::from_millis(20);

/// Each byte goes ahead this many times later than the last, so seven cover over a minute.
const PROBE_SPACING: u32 = 4;

/// Answers the requests of one connection until it ends.
pub async fn serve(stream: TcpStream, app: Router, patience: Duration) {
    let _ = stream.set_nodelay(true);
    let client = Arc::new(Client {
        stream,
        sent_ahead: AtomicUsize::new(0),
        is_writing: AtomicBool::new(false),
    });
    let wire = Wire {
        client: client.clone(),
        patience,
        stall: None,
    };
    let app = TowerToHyperService::new(app);
    let service = service_fn(move |request| {
        let (client, answer) = (client.clone(), app.call(request));
        async move {
            let Ok(response) = client.unless_gone(answer).await?;
            io::Result::Ok(response)
        }
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(patience)
        .max_buf_size(MAX_HEAD_BYTES)
        .half_close(true)
        .serve_connection(TokioIo::new(wire), service);
    // A broken connection concerns only its client.
    let _ = connection.await;
}

/// The socket, which the writer of answers shares with the request that watches it. Both run in
/// one task, so neither interrupts the other.
struct Client {
    stream: TcpStream,
    /// The bytes of the next answer that have been sent already.
    sent_ahead: AtomicUsize,
    /// Whether an earlier answer is still on its way, so that nothing may go ahead.
    is_writing: AtomicBool,
}

impl Client {
    /// Waits for `answer`, but drops it if the client leaves first.
    async fn unless_gone<T>(&self, answer: impl Future<Output = T>) -> io::Result<T> {
        let (mut answer, mut departure) = (pin!(answer), pin!(self.departure()));
        poll_fn(|context| match answer.as_mut().poll(context) {
            Poll::Ready(answer) => Poll::Ready(Ok(answer)),
            Poll::Pending => departure.as_mut().poll(context).map(Err),
        })
        .await
    }

    /// Ends when the client has left.
    async fn departure(&self) -> io::Error {
        loop {
            sleep(TICK).await;
            match self.stream.ready(Interest::READABLE).await {
                Ok(state) if state.is_read_closed() => break,
                // The next request is waiting already.
                Ok(_) => {}
                Err(error) => return error,
            }
        }
        let (mut ticks, mut next_probe) = (0u32, 1u32);
        loop {
            ticks = ticks.saturating_add(1);
            if ticks >= next_probe && !self.is_writing.load(Relaxed) {
                next_probe = ticks.saturating_mul(PROBE_SPACING);
                if let Err(error) = self.send_a_byte_ahead() {
                    return error;
                }
            }
            if let Ok(Some(error)) | Err(error) = self.stream.take_error() {
                return error;
            }
            sleep(TICK).await;
        }
    }

    fn send_a_byte_ahead(&self) -> io::Result<()> {
        let sent = self.sent_ahead.load(Relaxed);
        let Some(byte) = START_OF_EVERY_ANSWER.get(sent..=sent) else {
            return Ok(());
        };
        match self.stream.try_write(byte) {
            Ok(written) => self.sent_ahead.store(sent + written, Relaxed),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

/// The socket as the HTTP library uses it.
struct Wire {
    client: Arc<Client>,
    patience: Duration,
    /// Runs while the client makes no room for more bytes.
    stall: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Wire {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let stream = &self.client.stream;
        loop {
            ready!(stream.poll_read_ready(context))?;
            match stream.try_read(buffer.initialize_unfilled()) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                read => return Poll::Ready(read.map(|len| buffer.advance(len))),
            }
        }
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Wire {
            client,
            patience,
            stall,
        } = self.get_mut();
        client.is_writing.store(true, Relaxed);
        let known = client.sent_ahead.load(Relaxed).min(bytes.len());
        if known > 0 {
            client.sent_ahead.fetch_sub(known, Relaxed);
            return Poll::Ready(Ok(known));
        }
        while client.stream.poll_write_ready(context)?.is_ready() {
            match client.stream.try_write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                written => {
                    *stall = None;
                    return Poll::Ready(written);
                }
            }
        }
        // The system reports room only once a good part of its buffer is free, so a client that
        // reads a byte now and then stalls as well.
        let stall = stall.get_or_insert_with(|| Box::pin(sleep(*patience)));
        ready!(stall.as_mut().poll(context));
        Poll::Ready(Err(ErrorKind::TimedOut.into()))
    }

    /// The library flushes once it has written all that it holds.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.client.is_writing.store(false, Relaxed);
        Poll::Ready(Ok(()))
    }

    /// The socket closes when it is dropped, which follows at once.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::net::Shutdown;
    use std::sync::mpsc;
    use std::thread;

    use axum::routing::get;
    use tokio::sync::Notify;

    use super::*;

    const REQUEST: &[u8] = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";

    /// Only a failing test waits this long.
    const LONG: Duration = Duration::from_secs(120);

    /// Sends `REQUEST` to `app`. The receiver hears when the server is done with the connection.
    fn ask(app: Router, patience: Duration) -> (std::net::TcpStream, mpsc::Receiver<()>) {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        client.set_read_timeout(Some(LONG)).unwrap();
        client.write_all(REQUEST).unwrap();
        let (done, ended) = mpsc::channel();
        thread::spawn(move || {
            let (stream, _) = listener.accept().unwrap();
            stream.set_nonblocking(true).unwrap();
            let mut builder = tokio::runtime::Builder::new_current_thread();
            let runtime = builder.enable_all().build().unwrap();
            runtime.block_on(async {
                serve(TcpStream::from_std(stream).unwrap(), app, patience).await;
            });
            let _ = done.send(());
        });
        (client, ended)
    }

    #[test]
    fn a_slow_answer_reaches_a_client_that_has_finished_sending() {
        let go = Arc::new(Notify::new());
        let waiting = go.clone();
        let answer = move || async move {
            waiting.notified().await;
            "done"
        };
        let (mut client, _) = ask(Router::new().route("/", get(answer)), LONG);
        client.shutdown(Shutdown::Write).unwrap();
        let mut ahead = [0; 2];
        client.read_exact(&mut ahead).unwrap();
        go.notify_one();
        let mut rest = String::new();
        client.read_to_string(&mut rest).unwrap();
        assert_eq!(&ahead, b"HT");
        assert!(rest.starts_with("TP/1.1 200 OK\r\n"), "{rest}");
        assert!(rest.ends_with("\r\n\r\ndone"), "{rest}");
    }

    #[test]
    fn a_request_ends_when_its_client_leaves() {
        for lingers in [false, true] {
            let app = Router::new().route("/", get(std::future::pending::<()>));
            let (mut client, ended) = ask(app, LONG);
            if lingers {
                client.shutdown(Shutdown::Write).unwrap();
                client.read_exact(&mut [0]).unwrap();
            }
            drop(client);
            ended.recv_timeout(LONG).unwrap();
        }
    }

    #[test]
    fn a_client_that_does_not_read_is_dropped() {
        // More than the buffers of both ends hold.
        const BYTES: usize = 64 << 20;
        let app = Router::new().route("/", get(async || vec![0u8; BYTES]));
        let (mut client, ended) = ask(app, Duration::from_millis(200));
        ended.recv_timeout(LONG).unwrap();
        let received = io::copy(&mut client, &mut io::sink()).unwrap();
        assert!((1..BYTES as u64).contains(&received), "{received}");
    }
}
