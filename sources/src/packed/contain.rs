//! Running a parser so that its failure costs one file's text and nothing more.
//!
//! A panic can be caught, but a loop cannot be stopped and a failed allocation or an overflowing
//! stack ends the whole process. So a parser runs in a forked copy of the process, under the
//! system's limits on processor time and memory, and sends its document back through a pipe. That
//! needs no second program, so it works the same in a library's host. Where there is no `fork`,
//! and for small inputs that cannot need much memory, a thread stands in, and is abandoned if it
//! takes too long.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{Limits, Parse, Unreadable};
use crate::Document;

type Outcome = Result<Document<'static>, Unreadable>;

/// On a busy machine, a parser may get only this small a share of a processor.
const WALL_TIME_FACTOR: u32 = 6;

/// What a parser may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub processor_time: Duration,
    /// Bytes, beyond what the process has already.
    pub memory: usize,
}

impl Allowance {
    /// Sound files need a small part of this.
    pub fn for_file(size: usize, limits: Limits) -> Self {
        const SECONDS: u64 = 10;
        const SECONDS_PER_MIB: u64 = 4;
        /// A part that was unpacked, its tree, its text, and the copy that is sent back.
        const COPIES: usize = 4;
        const LEAST_MEMORY: usize = 256 << 20;
        Self {
            processor_time: Duration::from_secs(SECONDS + SECONDS_PER_MIB * (size as u64 >> 20)),
            memory: limits.bytes.saturating_mul(COPIES).max(LEAST_MEMORY),
        }
    }

    #[cfg(unix)]
    fn wall_time(self) -> Duration {
        self.processor_time * WALL_TIME_FACTOR
    }
}

fn catching(parse: Parse, raw: &[u8], limits: Limits) -> Outcome {
    panic::catch_unwind(AssertUnwindSafe(|| parse(raw, limits))).unwrap_or(Err(Unreadable::Crashed))
}

/// Contains a panic and a hang.
pub fn in_thread(parse: Parse, raw: &[u8], limits: Limits, allowance: Allowance) -> Outcome {
    /// Room for the deepest nesting that a small input can have.
    const STACK: usize = 16 << 20;
    let (sender, receiver) = mpsc::channel();
    let copy = raw.to_vec();
    let work = move || drop(sender.send(catching(parse, &copy, limits)));
    let Ok(parser) = thread::Builder::new().stack_size(STACK).spawn(work) else {
        return catching(parse, raw, limits);
    };
    // The wait comes in parts, so that a process that was suspended for long loses only one.
    for _ in 0..WALL_TIME_FACTOR {
        match receiver.recv_timeout(allowance.processor_time) {
            Ok(outcome) => return parser.join().map_or(Err(Unreadable::Crashed), |()| outcome),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Unreadable::Crashed),
        }
    }
    Err(Unreadable::TooSlow)
}

/// Contains a panic, a hang, an overflowing stack and runaway memory, where the system can.
pub fn in_process(parse: Parse, raw: &[u8], limits: Limits, allowance: Allowance) -> Outcome {
    // A fuzzer sees neither coverage nor panics in another process.
    if cfg!(fuzzing) {
        return parse(raw, limits);
    }
    #[cfg(unix)]
    if let Ok(outcome) = super::child::run(
        || catching(parse, raw, limits),
        allowance,
        allowance.wall_time(),
    ) {
        return outcome;
    }
    in_thread(parse, raw, limits, allowance)
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;

    const LIMITS: Limits = Limits {
        bytes: 1 << 20,
        nesting: 0,
    };
    const BRIEF: Allowance = Allowance {
        processor_time: Duration::from_millis(20),
        memory: 64 << 20,
    };
    const AMPLE: Allowance = Allowance {
        processor_time: Duration::from_secs(60),
        ..BRIEF
    };

    fn sound(raw: &[u8], _: Limits) -> Outcome {
        let mut document = Document::with_body("ž".repeat(raw.len()));
        document.add("title", "Řeka");
        document.warn("pozor".into());
        document.pages = vec![0, 2];
        document.id = Some("a".into());
        Ok(document)
    }

    fn sleeps(_: &[u8], _: Limits) -> Outcome {
        loop {
            thread::sleep(Duration::from_secs(60));
        }
    }

    #[test]
    fn a_document_a_refusal_a_panic_and_a_hang_all_come_back() {
        // More than a pipe holds at once.
        let raw = vec![0; 200_000];
        for run in [in_thread, in_process] {
            assert_eq!(run(sound, &raw, LIMITS, AMPLE), sound(&raw, LIMITS));
            let refusal = run(|_, _| Err(Unreadable::Encrypted), b"", LIMITS, AMPLE);
            assert_eq!(refusal, Err(Unreadable::Encrypted));
            let panics: Parse = |_, _| panic::resume_unwind(Box::new(()));
            assert_eq!(run(panics, b"", LIMITS, AMPLE), Err(Unreadable::Crashed));
            assert_eq!(run(sleeps, b"", LIMITS, BRIEF), Err(Unreadable::TooSlow));
        }
    }

    #[test]
    fn a_thread_that_has_answered_has_ended() {
        static HAS_ENDED: AtomicBool = AtomicBool::new(false);
        struct Slow;
        impl Drop for Slow {
            fn drop(&mut self) {
                thread::sleep(Duration::from_millis(50));
                HAS_ENDED.store(true, SeqCst);
            }
        }
        thread_local!(static STATE: Slow = const { Slow });
        let keeps_state: Parse = |raw, limits| STATE.with(|_| sound(raw, limits));
        in_thread(keeps_state, b"", LIMITS, AMPLE).unwrap();
        assert!(HAS_ENDED.load(SeqCst));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_busy_loop_runaway_memory_and_endless_recursion_end_only_the_child() {
        fn recurses(raw: &[u8], limits: Limits) -> Outcome {
            match black_box(true) {
                true => black_box(recurses(raw, limits)),
                false => sound(raw, limits),
            }
        }
        let spins: Parse = |_, _| loop {
            black_box(());
        };
        let hoards: Parse = |raw, limits| {
            black_box(vec![1_u8; 512 << 20]);
            sound(raw, limits)
        };
        let second = Allowance {
            processor_time: Duration::from_secs(1),
            ..BRIEF
        };
        assert_eq!(
            in_process(spins, b"", LIMITS, second),
            Err(Unreadable::TooSlow)
        );
        for parse in [hoards, recurses] {
            assert_eq!(
                in_process(parse, b"", LIMITS, AMPLE),
                Err(Unreadable::OutOfMemory)
            );
        }
    }
}
