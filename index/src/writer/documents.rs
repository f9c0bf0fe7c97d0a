//! Documents that are added one by one. They become the lines of a JSON Lines file.
//!
//! They wait here until they fill a batch, so that replacing or deleting a recent one is free.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use turnaj_sources::{Context, RawPiece, ReadOptions, Splitter, extract};

use super::feed::Feed;
use crate::build::{Id, MAX_ID_BYTES, Origin, Purpose};
use crate::segment::sources::SourceKind;
use crate::{Error, Place, Result};

/// The name of their file, unless an ordinary file has it.
const FILE_STEM: &str = "added-documents";

pub struct Documents {
    /// How the lines are read: with none of the index's `--id` and `--field`.
    context: Arc<Context>,
    lines: Vec<u8>,
    /// Where the latest line of each id lies.
    waiting: HashMap<String, Range<usize>>,
    /// The name of their file, once one has been added.
    file: Option<String>,
}

impl Documents {
    pub fn new() -> Documents {
        let sample = Box::new(&b"{\"text\":\"\"}\n"[..]);
        let splitter = Splitter::open("a.jsonl", sample, &ReadOptions::default(), 1 << 10);
        let piece = splitter
            .ok()
            .flatten()
            .map(|mut splitter| splitter.next(&mut Vec::new()));
        let Some(Ok(Some(RawPiece::Record { context, .. }))) = piece else {
            unreachable!("a line of JSON is a record");
        };
        Documents {
            context,
            lines: Vec::new(),
            waiting: HashMap::new(),
            file: None,
        }
    }

    /// Takes a document whose line may have `limit` bytes. If it is refused, nothing has changed.
    pub fn add(
        &mut self,
        id: &str,
        text: &str,
        fields: &[(&str, &str)],
        limit: usize,
    ) -> Result<()> {
        let start = self.lines.len();
        write_line(id, text, fields, &mut self.lines).expect("memory takes all that is written");
        let problem = if id.is_empty() || id.trim() != id {
            "an id must not be empty, nor start or end with a space".to_owned()
        } else if id.len() > MAX_ID_BYTES {
            format!("an id is longer than the limit of {MAX_ID_BYTES} bytes; choose a shorter one")
        } else if let Some((name, _)) = fields.iter().find(|field| self.is_reserved(field.0)) {
            format!("a field cannot be called \"{name}\"; choose another name")
        } else if self.lines.len() - start > limit {
            format!("it is over the limit of {limit} bytes; divide it, or allow more memory")
        } else {
            self.waiting.insert(id.to_owned(), start..self.lines.len());
            return Ok(());
        };
        self.lines.truncate(start);
        let place = Place::new(&format!("the document \"{id:.100}\""), None);
        Err(Error::Input { place, problem })
    }

    /// Whether a value under this key would be read as the id or the text.
    fn is_reserved(&self, name: &str) -> bool {
        if name.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return name == "id" || name == "text";
        }
        let line = serde_json::json!({ name: "value" }).to_string();
        !extract(line.as_bytes(), &self.context).is_ok_and(|row| !row.fields.is_empty())
    }

    /// Forgets the waiting document with `id`, and tells whether there was one.
    pub fn remove(&mut self, id: &str) -> bool {
        self.waiting.remove(id).is_some()
    }

    /// The memory that the waiting documents take.
    pub fn weight(&self) -> usize {
        self.lines.len()
    }

    /// Chooses the name of their file, if that is still to do.
    pub fn name_file(&mut self, feed: &Feed) -> Result<()> {
        let mut number = 1;
        while self.file.is_none() {
            let name = match number {
                1 => format!("{FILE_STEM}.jsonl"),
                _ => format!("{FILE_STEM}-{number}.jsonl"),
            };
            if feed
                .kind_of(&name)?
                .is_none_or(|kind| kind == SourceKind::Added)
            {
                self.file = Some(name);
            }
            number += 1;
        }
        Ok(())
    }

    /// Whether this writer has added documents to the file called `name`.
    pub fn are_in(&self, name: &str) -> bool {
        self.file.as_deref() == Some(name)
    }

    /// Whether a file called `name`, compressed or not, might be theirs.
    pub fn may_be_in(&self, name: &str) -> bool {
        self.file
            .as_ref()
            .is_some_and(|file| name.starts_with(file))
    }

    /// Passes the waiting documents on, in the order in which they came.
    pub fn pass_on(&mut self, feed: &mut Feed) -> Result<()> {
        let Some(name) = &self.file else {
            return Ok(());
        };
        let origin = Arc::new(Origin {
            name: name.clone(),
            shown: name.clone(),
            kind: SourceKind::Added,
            ..Origin::default()
        });
        let mut lines = Vec::from_iter(self.waiting.drain().map(|(_, line)| line));
        lines.sort_unstable_by_key(|line| line.start);
        for line in lines {
            let purpose = Purpose::Document {
                context: self.context.clone(),
                // Every line has an id of its own, so the number is never used.
                id: Id::Record(0),
                line: None,
            };
            let batch = feed.batch_with_room()?;
            batch.bytes.extend_from_slice(&self.lines[line]);
            batch.push(&origin, purpose, false);
        }
        self.lines.clear();
        Ok(())
    }

    /// Passes them on and waits for them, so that their file can be found by its name.
    pub fn settle(&mut self, feed: &mut Feed) -> Result<()> {
        if self.file.is_some() {
            self.pass_on(feed)?;
            feed.drain()?;
            self.file = None;
        }
        Ok(())
    }
}

/// Appends one object. The values of a name that repeats become an array at its first place.
fn write_line(
    id: &str,
    text: &str,
    fields: &[(&str, &str)],
    out: &mut Vec<u8>,
) -> std::io::Result<()> {
    let mut grouped: Vec<(&str, Vec<&str>)> = vec![("id", vec![id])];
    for &(name, value) in fields {
        match grouped.iter_mut().find(|group| group.0 == name) {
            Some((_, values)) => values.push(value),
            None => grouped.push((name, vec![value])),
        }
    }
    grouped.push(("text", vec![text]));
    for (index, (name, values)) in grouped.iter().enumerate() {
        out.push(if index == 0 { b'{' } else { b',' });
        serde_json::to_writer(&mut *out, name)?;
        out.push(b':');
        match values[..] {
            [only] => serde_json::to_writer(&mut *out, only)?,
            _ => serde_json::to_writer(&mut *out, values)?,
        }
    }
    out.write_all(b"}\n")
}
