//! Which of the user's flags had an effect on some source.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Each has the bit of its position. The bits after them are the `--field` options, in order.
const FLAGS: [&str; 7] = [
    ANY_SOURCE,
    "--record",
    "--id",
    "--encoding",
    "--header",
    "--quotes",
    "--columns",
];
/// No flag, but the note that there was something for flags to act on.
pub(super) const ANY_SOURCE: &str = "";

/// A tally that the options share with every splitter and context made from them. It is no part
/// of their value: all tallies are equal.
#[derive(Clone, Debug, Default)]
pub struct FlagUse(Arc<AtomicU64>);

impl FlagUse {
    /// Notes that a flag such as `--record` had an effect; `--field` stands for all of them.
    pub fn note(&self, flag: &str) {
        match flag {
            "--field" => self.set(u64::MAX << FLAGS.len()),
            _ => self.set(flag_bit(flag)),
        }
    }

    pub(super) fn note_field(&self, index: usize) {
        self.set(field_bit(index));
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.is_set(flag_bit(flag))
    }

    pub(super) fn has_field(&self, index: usize) -> bool {
        self.is_set(field_bit(index))
    }

    fn set(&self, bits: u64) {
        // Workers note a flag for every record, and only a write would make them contend.
        if !self.is_set(bits) {
            self.0.fetch_or(bits, Ordering::Relaxed);
        }
    }

    fn is_set(&self, bits: u64) -> bool {
        self.0.load(Ordering::Relaxed) & bits == bits
    }
}

fn flag_bit(flag: &str) -> u64 {
    FLAGS
        .iter()
        .position(|known| *known == flag)
        .map_or(0, |position| 1 << position)
}

/// Fields beyond the last bit share it.
fn field_bit(index: usize) -> u64 {
    1 << (FLAGS.len() + index).min(63)
}

impl PartialEq for FlagUse {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for FlagUse {}

impl Hash for FlagUse {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
