//! A stream that can be read again from its start, after a look at it has found it to be no text.

use std::io::{self, Cursor, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub type Stream = Box<dyn Read + Send>;

struct State {
    stream: Stream,
    /// All that has been read, until it is forgotten.
    seen: Option<Vec<u8>>,
}

/// Clones read the one stream.
#[derive(Clone)]
pub struct Replay(Arc<Mutex<State>>);

impl Replay {
    pub fn new(stream: Stream) -> Replay {
        let seen = Some(Vec::new());
        Replay(Arc::new(Mutex::new(State { stream, seen })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops keeping what is read.
    pub fn forget(&self) {
        self.state().seen = None;
    }

    /// The whole stream.
    pub fn rewound(self) -> impl Read {
        let seen = self.state().seen.take().unwrap_or_default();
        Cursor::new(seen).chain(self)
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = self.state();
        let len = state.stream.read(buffer)?;
        if let Some(seen) = &mut state.seen {
            seen.extend_from_slice(&buffer[..len]);
        }
        Ok(len)
    }
}
