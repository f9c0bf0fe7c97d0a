//! Document ids, stored as runs: `a-1`, `a-2`, … `a-900` take the room of one.
//!
//! An id is a prefix and perhaps a final number. A run's key is the prefix, `FF`, the length of
//! its first number and that number's bytes, highest first; so the run that holds an id is the
//! last whose key is not greater than the id's own.

use std::collections::BTreeMap;
use std::ops::Bound;

use crate::DocId;
use crate::store::Checked;
use crate::store::column::{self, Integers, Parts};
use crate::store::dictionary::{Dictionary, DictionaryWriter};

/// So many digits always fit 64 bits.
const MAX_DIGITS: usize = 18;

/// Starts the key of a document that was replaced within its own segment; its id and its number
/// follow. UTF-8 never has this byte.
const RETIRED: u8 = 0xfe;

/// The memory that a run takes in the writer, besides its key.
const RUN_MEMORY: usize = 96;

/// Writes the key of `id` over `key`.
fn encode(id: &str, key: &mut Vec<u8>) {
    let digits = id
        .bytes()
        .rev()
        .take(MAX_DIGITS)
        .take_while(u8::is_ascii_digit)
        .count();
    let zeros = id[id.len() - digits..]
        .bytes()
        .take_while(|&digit| digit == b'0')
        .count();
    let (prefix, number) = id.split_at(id.len() - digits + zeros.min(digits.saturating_sub(1)));
    key.clear();
    key.extend_from_slice(prefix.as_bytes());
    if let Ok(number) = number.parse::<u64>() {
        push_number(number, key);
    }
}

/// Appends the part of a key that follows the prefix.
fn push_number(number: u64, key: &mut Vec<u8>) {
    let skipped = number.leading_zeros() as usize / 8;
    key.extend([0xff, 8 - skipped as u8]);
    key.extend_from_slice(&number.to_be_bytes()[skipped..]);
}

fn decode(key: &[u8]) -> (&[u8], Option<u64>) {
    match memchr::memchr(0xff, key) {
        Some(end) => (
            &key[..end],
            Some(
                key.iter()
                    .skip(end + 2)
                    .fold(0, |number, &byte| number << 8 | byte as u64),
            ),
        ),
        None => (key, None),
    }
}

/// How far into the run of `run_key` the id of `key` would lie.
fn distance(run_key: &[u8], key: &[u8]) -> Option<u32> {
    match (decode(run_key), decode(key)) {
        ((a, Some(first)), (b, Some(number))) if a == b => {
            number.checked_sub(first)?.try_into().ok()
        }
        _ => (run_key == key).then_some(0),
    }
}

/// Numbers documents as their ids arrive.
#[derive(Default)]
pub struct IdsWriter {
    /// Each run's first document and its length.
    runs: BTreeMap<Box<[u8]>, (u32, u32)>,
    documents: u32,
    key: Vec<u8>,
    memory: usize,
}

impl IdsWriter {
    pub fn documents(&self) -> u32 {
        self.documents
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Gives `id` to the next document, or fails with the document that has it.
    pub fn push(&mut self, id: &str) -> Result<(), DocId> {
        encode(id, &mut self.key);
        let up_to = (Bound::Unbounded, Bound::Included(&self.key[..]));
        let nearest = self.runs.range_mut::<[u8], _>(up_to).next_back();
        match nearest.and_then(|(key, run)| Some((distance(key, &self.key)?, run))) {
            Some((distance, &mut (first, len))) if distance < len => {
                return Err(DocId(first + distance));
            }
            Some((distance, (first, len)))
                if distance == *len && *first + *len == self.documents =>
            {
                *len += 1
            }
            _ => {
                self.runs.insert(self.key[..].into(), (self.documents, 1));
                self.memory += 2 * self.key.len() + RUN_MEMORY;
            }
        }
        self.documents += 1;
        Ok(())
    }

    /// The document that has `id`.
    pub fn find(&mut self, id: &str) -> Option<DocId> {
        let (_, (first, _), distance) = self.run_of(id)?;
        Some(DocId(first + distance))
    }

    /// The key and the extent of the run that holds `id`, and how far into it that lies.
    fn run_of(&mut self, id: &str) -> Option<(&[u8], (u32, u32), u32)> {
        encode(id, &mut self.key);
        let up_to = (Bound::Unbounded, Bound::Included(&self.key[..]));
        let (key, &run) = self.runs.range::<[u8], _>(up_to).next_back()?;
        let distance = distance(key, &self.key).filter(|&distance| distance < run.1)?;
        Some((key, run, distance))
    }

    /// Frees `id` for a later document. The deleted one that had it gets a key that no id has.
    pub fn retire(&mut self, id: &str) {
        let Some((key, (first, len), distance)) = self.run_of(id) else {
            return;
        };
        let (key, doc): (Box<[u8]>, _) = (key.into(), first + distance);
        if let ((prefix, Some(number)), true) = (decode(&key), distance + 1 < len) {
            let mut rest = prefix.to_vec();
            push_number(number + u64::from(distance) + 1, &mut rest);
            self.runs.insert(rest.into(), (doc + 1, len - distance - 1));
        }
        if distance == 0 {
            self.runs.remove(&key);
        } else {
            self.runs.insert(key, (first, distance));
        }
        let mut retired = [&[RETIRED], id.as_bytes()].concat();
        push_number(doc.into(), &mut retired);
        self.runs.insert(retired.into(), (doc, 1));
        self.memory += 2 * (id.len() + RUN_MEMORY);
    }

    /// Appends the keys, each key's run, and each run's key and first document.
    pub fn finish(self, out: &mut Vec<u8>) {
        let (mut keys, mut runs) = (DictionaryWriter::default(), Vec::new());
        for ((key, (first, _)), ordinal) in self.runs.into_iter().zip(0u32..) {
            keys.push(&key);
            runs.push((first, ordinal));
        }
        runs.sort_unstable();
        let mut run_of_key = vec![0; runs.len()];
        runs.iter()
            .zip(0..)
            .for_each(|(&(_, ordinal), run)| run_of_key[ordinal as usize] = run);
        keys.finish(out);
        column::write(run_of_key, out);
        column::write(runs.iter().map(|run| run.1 as u64), out);
        column::write(
            runs.iter()
                .map(|run| run.0)
                .chain([self.documents])
                .map(u64::from),
            out,
        );
    }
}

/// Stored ids.
pub struct Ids {
    keys: Dictionary,
    run_of_key: Integers,
    key_of_run: Integers,
    first_docs: Integers,
}

impl Ids {
    pub fn open(parts: &mut Parts) -> Checked<Ids> {
        Ok(Ids {
            keys: Dictionary::open(parts)?,
            run_of_key: parts.column()?,
            key_of_run: parts.column()?,
            first_docs: parts.column()?,
        })
    }

    /// The id that `doc` has, or had until it was retired.
    pub fn of(&self, doc: DocId) -> Checked<String> {
        let run = self.first_docs.floor(u64::from(doc.0))?;
        let mut cursor = self.keys.cursor();
        let (prefix, first) = decode(cursor.key(self.key_of_run.get(run)? as u32)?);
        if let [RETIRED, id @ ..] = prefix {
            return Ok(String::from_utf8_lossy(id).into_owned());
        }
        let mut id = String::from_utf8_lossy(prefix).into_owned();
        if let Some(first) = first {
            id += &first
                .wrapping_add(u64::from(doc.0))
                .wrapping_sub(self.first_docs.get(run)?)
                .to_string();
        }
        Ok(id)
    }

    pub fn find(&self, id: &str) -> Checked<Option<DocId>> {
        let mut key = Vec::new();
        encode(id, &mut key);
        let nearest = self
            .keys
            .search(&key)?
            .map_or_else(|after| after.checked_sub(1), Some);
        let Some(ordinal) = nearest else {
            return Ok(None);
        };
        let Some(distance) = distance(self.keys.cursor().key(ordinal)?, &key) else {
            return Ok(None);
        };
        let docs = self
            .first_docs
            .span(self.run_of_key.get(ordinal as usize)? as usize)?;
        Ok(docs
            .into_iter()
            .nth(distance as usize)
            .map(|doc| DocId(doc as u32)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::section::Section;

    #[test]
    fn ids_agree_with_a_vector() {
        let mut random = fastrand::Rng::with_seed(9);
        let id = |random: &mut fastrand::Rng, step: u64| {
            let prefix =
                ["", "a", "a0", "a-", "ž", "0", "99999999999999999", "a1"][random.usize(..8)];
            let first = [0, 7, 250, 999_999_999_999_999_995][random.usize(..4)] + random.u64(..9);
            Vec::from_iter(
                (0..step)
                    .map(|next| format!("{prefix}{}", first + next))
                    .chain([prefix.to_owned()]),
            )
        };
        let (mut writer, mut plain) = (IdsWriter::default(), Vec::new());
        for round in 0..150 {
            for id in id(&mut random, round % 7) {
                let taken = plain
                    .iter()
                    .position(|other| *other == id)
                    .map(|doc| DocId(doc as u32));
                assert_eq!(writer.push(&id).err(), taken);
                plain.extend(taken.is_none().then_some(id));
            }
        }
        let retired = Vec::from_iter(plain.iter().step_by(7).cloned());
        retired.iter().for_each(|id| writer.retire(id));
        let mut bytes = Vec::new();
        writer.finish(&mut bytes);
        let ids = Ids::open(&mut Parts::new(Section::from_vec(bytes))).unwrap();
        plain
            .iter()
            .zip(0..)
            .for_each(|(id, doc)| assert_eq!(&ids.of(DocId(doc)).unwrap(), id));
        for id in (0..200).flat_map(|_| id(&mut random, 12)) {
            assert_eq!(
                ids.find(&id).unwrap(),
                plain
                    .iter()
                    .position(|other| *other == id && !retired.contains(other))
                    .map(|doc| DocId(doc as u32))
            );
        }
    }
}
