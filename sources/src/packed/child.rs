//! The forked process in which a parser runs on Unix.

use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use super::Unreadable;
use super::contain::Allowance;
use crate::Document;

type Outcome = Result<Document<'static>, Unreadable>;

/// Runs `work` in a child process. An error means that there could be none.
pub fn run(
    work: impl FnOnce() -> Outcome,
    allowance: Allowance,
    wall_time: Duration,
) -> io::Result<Outcome> {
    let (mut ours, theirs) = UnixStream::pair()?;
    ours.set_read_timeout(Some(wall_time))?;
    // SAFETY: the child has only this thread, and never returns into the caller. It computes on
    // its own copy of memory and allocates, which the C libraries and the common allocators keep
    // possible across `fork`. Should it wait for a lock that another thread held, it is killed
    // when its time is up, like any parser that hangs.
    let child = unsafe { libc::fork() };
    if child < 0 {
        return Err(io::Error::last_os_error());
    } else if child == 0 {
        let sent = panic::catch_unwind(AssertUnwindSafe(|| {
            confine(theirs.as_raw_fd(), allowance);
            send(&work(), &theirs)
        }));
        // SAFETY: this ends the child without running the parent's destructors and exit handlers.
        unsafe { libc::_exit(i32::from(!matches!(sent, Ok(Ok(()))))) }
    }
    drop(theirs);
    let received = receive(&mut ours);
    let timed_out = matches!(&received, Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut));
    let signal = reap(child, timed_out);
    Ok(received.unwrap_or(Err(match signal {
        _ if timed_out => Unreadable::TooSlow,
        Some(libc::SIGXCPU) => Unreadable::TooSlow,
        // Rust aborts when an allocation fails or the stack overflows; the system kills a hoarder.
        Some(libc::SIGABRT | libc::SIGKILL) => Unreadable::OutOfMemory,
        _ => Unreadable::Crashed,
    })))
}

/// Sets the child's limits, and closes every file but `kept`, so that it holds none of the
/// parent's locks and sockets and writes nothing to its terminal.
fn confine(kept: i32, allowance: Allowance) {
    /// Where the system does not list its descriptors, this many are tried.
    const USUAL_DESCRIPTORS: i32 = 1024;
    let listed = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    let highest = listed
        .filter_map(|entry| entry.file_name().to_str()?.parse::<i32>().ok())
        .max();
    for descriptor in (0..=highest.unwrap_or(USUAL_DESCRIPTORS)).filter(|&other| other != kept) {
        // SAFETY: the objects that own these descriptors are never used or dropped in the child.
        unsafe { libc::close(descriptor) };
    }
    let memory = address_space().map(|used| used.saturating_add(allowance.memory as u64));
    let seconds = allowance.processor_time.as_secs().max(1);
    for (resource, value) in [
        (libc::RLIMIT_CORE, Some(0)),
        (libc::RLIMIT_CPU, Some(seconds)),
        (libc::RLIMIT_AS, memory),
    ] {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: both calls only use the structure that they are given.
        unsafe {
            if let Some(value) = value.and_then(|value| libc::rlim_t::try_from(value).ok())
                && libc::getrlimit(resource, &mut limit) == 0
            {
                limit.rlim_cur = limit.rlim_cur.min(value);
                libc::setrlimit(resource, &limit);
            }
        }
    }
}

/// The bytes of address space in use, where the system tells.
fn address_space() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status
        .lines()
        .find_map(|line| line.strip_prefix("VmSize:"))?;
    Some(size.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}

/// Waits for the child to end, and gives the signal that ended it, if any.
fn reap(child: libc::pid_t, kill: bool) -> Option<i32> {
    let mut status = 0;
    // SAFETY: `child` is our own, and its id is not reused before it has been waited for.
    unsafe {
        if kill {
            libc::kill(child, libc::SIGKILL);
        }
        while libc::waitpid(child, &mut status, 0) < 0 {
            if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
                return None;
            }
        }
    }
    libc::WIFSIGNALED(status).then(|| libc::WTERMSIG(status))
}

/// A document's id, fields, warnings and pages.
type Description = (
    Option<String>,
    Vec<(String, String)>,
    Vec<String>,
    Vec<usize>,
);

/// Sends the description as JSON, and the body as it is, each after its length.
fn send(outcome: &Outcome, mut channel: &UnixStream) -> io::Result<()> {
    let description = outcome.as_ref().map(|document| {
        (
            &document.id,
            &document.fields,
            &document.warnings,
            &document.pages,
        )
    });
    let body = outcome.as_ref().map_or("", |document| &document.body);
    for part in [&serde_json::to_vec(&description)?[..], body.as_bytes()] {
        channel.write_all(&(part.len() as u64).to_le_bytes())?;
        channel.write_all(part)?;
    }
    Ok(())
}

fn receive(channel: &mut UnixStream) -> io::Result<Outcome> {
    let mut part = || -> io::Result<Vec<u8>> {
        let mut length = [0; 8];
        channel.read_exact(&mut length)?;
        let mut bytes = vec![0; u64::from_le_bytes(length) as usize];
        channel.read_exact(&mut bytes)?;
        Ok(bytes)
    };
    let description: Result<Description, Unreadable> = serde_json::from_slice(&part()?)?;
    let body = String::from_utf8(part()?).map_err(io::Error::other)?;
    Ok(description.map(|(id, fields, warnings, pages)| {
        let mut document = Document::with_body(body);
        document.id = id.map(Into::into);
        document.fields = fields
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        document.warnings = warnings;
        document.pages = pages;
        document
    }))
}
