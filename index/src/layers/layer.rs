//! A text value for each of many items: a layer of the types, or an attribute of a structure.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::numbers::{self, Numbers};
use crate::store::Checked;
use crate::store::column::{Parts, write_blob};
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::interner::Interner;

/// A dictionary has blocks of 32 values.
const BLOCK_SHIFT: u8 = 5;

/// Finding one value decodes about so many of its neighbours. Once the lookups have cost as much
/// as decoding all values would, that is done instead.
const VALUES_A_LOOKUP: u32 = 16;

/// Strings found by number.
#[derive(Default)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    /// Adds a string, which gets the next number.
    pub fn push(&mut self, value: &str) {
        self.text.push_str(value);
        self.ends.push(self.text.len());
    }

    /// How many there are.
    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    /// The string numbered `number`.
    #[inline]
    pub fn get(&self, number: u32) -> &str {
        let index = number as usize;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }

    /// All of them, in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|number| self.get(number))
    }

    /// The keys of `interner`, which must be UTF-8.
    pub(crate) fn of(interner: &Interner) -> Strings {
        let mut strings = Strings::default();
        for id in 0..interner.len() as u32 {
            strings.push(&String::from_utf8_lossy(interner.key(id)));
        }
        strings
    }
}

/// A layer as it is collected. Value 0 is the empty one, which items have until they get another.
pub struct LayerWriter {
    pub name: String,
    pub values: Interner,
    pub numbers: Vec<u32>,
}

impl LayerWriter {
    pub fn new(name: &str) -> LayerWriter {
        let mut values = Interner::default();
        values.intern(b"");
        LayerWriter {
            name: name.to_owned(),
            values,
            numbers: Vec::new(),
        }
    }

    /// Gives `item` its value. No later item may have one yet.
    pub fn set(&mut self, item: usize, value: &[u8]) {
        self.numbers.resize(item, 0);
        self.numbers.push(self.values.intern(value));
    }

    pub fn value(&self, item: usize) -> &[u8] {
        self.values
            .key(self.numbers.get(item).copied().unwrap_or(0))
    }

    pub fn memory(&self) -> usize {
        self.values.memory() + size_of_val(&self.numbers[..])
    }

    /// Appends the name and the sorted values to `out`, and returns the number that the value of
    /// each of `items` has among them. A stored layer is this and then those numbers.
    pub fn write_values(mut self, items: usize, out: &mut Vec<u8>) -> Vec<u32> {
        write_blob(self.name.as_bytes(), out);
        let mut dictionary = DictionaryWriter::default();
        let mut ranks = vec![0; self.values.len()];
        let sorted = self.values.sorted(0..self.values.len() as u32);
        for (id, rank) in sorted.into_iter().zip(0..) {
            dictionary.push(self.values.key(id));
            ranks[id as usize] = rank;
        }
        out.extend(dictionary.in_pieces(BLOCK_SHIFT));
        self.numbers.resize(items, 0);
        for number in &mut self.numbers {
            *number = ranks[*number as usize];
        }
        self.numbers
    }

    /// Appends the whole layer to `out`.
    pub fn finish(self, items: usize, out: &mut Vec<u8>) {
        let numbers = self.write_values(items, out);
        numbers::write(&numbers, out);
    }
}

/// The different values of some items, numbered, and which of them each item has.
pub struct Layer {
    name: String,
    source: Backing,
}

enum Backing {
    Memory { values: Strings, numbers: Vec<u32> },
    Stored(Box<Stored>),
}

struct Stored {
    items: usize,
    dictionary: Dictionary,
    numbers: Numbers,
    lookups: AtomicU32,
    decoded_values: OnceLock<Checked<Strings>>,
    decoded_numbers: OnceLock<Checked<Vec<u32>>>,
}

/// The content of `cell`, which `load` gives on first use.
pub(crate) fn cached<T>(
    cell: &OnceLock<Checked<T>>,
    load: impl FnOnce() -> Checked<T>,
) -> Checked<&T> {
    cell.get_or_init(load).as_ref().map_err(Clone::clone)
}

/// Takes a name that [`write_blob`] wrote.
pub fn take_name(parts: &mut Parts) -> Checked<String> {
    let bytes = parts.blob()?;
    Ok(String::from_utf8_lossy(parts.section.get(bytes)?).into_owned())
}

impl Layer {
    /// A layer in which item `i` has the value numbered `numbers[i]`.
    pub fn new(name: &str, values: Strings, numbers: Vec<u32>) -> Layer {
        Layer {
            name: name.to_owned(),
            source: Backing::Memory { values, numbers },
        }
    }

    pub(super) fn open(parts: &mut Parts, items: usize) -> Checked<Layer> {
        let name = take_name(parts)?;
        let stored = Stored {
            items,
            dictionary: Dictionary::open_in_pieces(parts)?,
            numbers: Numbers::open(parts)?,
            lookups: AtomicU32::new(0),
            decoded_values: OnceLock::new(),
            decoded_numbers: OnceLock::new(),
        };
        Ok(Layer {
            name,
            source: Backing::Stored(Box::new(stored)),
        })
    }

    /// What queries call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of different values.
    pub fn count(&self) -> u32 {
        match &self.source {
            Backing::Memory { values, .. } => values.count(),
            Backing::Stored(stored) => stored.dictionary.count(),
        }
    }

    /// The number of each item's value.
    pub fn numbers(&self) -> Checked<&[u32]> {
        let stored = match &self.source {
            Backing::Memory { numbers, .. } => return Ok(numbers),
            Backing::Stored(stored) => stored,
        };
        let numbers = cached(&stored.decoded_numbers, || {
            let numbers = stored.numbers.read()?;
            let largest = numbers.iter().copied().max().unwrap_or(0);
            if numbers.len() != stored.items || largest >= self.count() {
                return Err(stored.numbers.damage());
            }
            Ok(numbers)
        });
        Ok(numbers?)
    }

    /// All the values.
    pub fn values(&self) -> Checked<&Strings> {
        match &self.source {
            Backing::Memory { values, .. } => Ok(values),
            Backing::Stored(stored) => cached(&stored.decoded_values, || {
                let (mut bytes, mut ends) = (Vec::new(), Vec::new());
                let mut cursor = stored.dictionary.cursor();
                for number in 0..self.count() {
                    bytes.extend_from_slice(cursor.key(number)?);
                    ends.push(bytes.len());
                }
                // One long string is validated many times faster than its parts.
                let text = String::from_utf8(bytes).ok();
                let text = text.filter(|text| ends.iter().all(|&end| text.is_char_boundary(end)));
                let text = text.ok_or_else(|| stored.dictionary.malformed())?;
                Ok(Strings { text, ends })
            }),
        }
    }

    /// Appends the value numbered `number` to `out`.
    pub fn push_value(&self, number: u32, out: &mut String) -> Checked<()> {
        if let Backing::Stored(stored) = &self.source
            && stored.decoded_values.get().is_none()
            && stored.lookups.fetch_add(1, Relaxed) < self.count() / VALUES_A_LOOKUP
        {
            out.push_str(stored.dictionary.cursor().text(number, 0)?);
        } else {
            out.push_str(self.values()?.get(number));
        }
        Ok(())
    }

    /// Calls `visit` with the number and the text of each value that starts with one of
    /// `prefixes`, and perhaps of others.
    pub fn visit_prefixed(
        &self,
        prefixes: &[Vec<u8>],
        visit: &mut dyn FnMut(u32, &str),
    ) -> Checked<()> {
        if let Backing::Stored(stored) = &self.source
            && !prefixes.iter().any(Vec::is_empty)
        {
            let mut cursor = stored.dictionary.cursor();
            for prefix in prefixes {
                for number in stored.dictionary.prefixed(prefix)? {
                    visit(number, cursor.text(number, 0)?);
                }
            }
        } else {
            for (value, number) in self.values()?.iter().zip(0..) {
                visit(number, value);
            }
        }
        Ok(())
    }
}
