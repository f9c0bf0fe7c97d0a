//! Mailboxes (RFC 4155): a document for each message.

use std::io;
use std::sync::Arc;

use memchr::memmem;

use super::{PackedReader, mail};
use crate::Context;
use crate::splitter::{Cut, Cutter};
use crate::window::{BOM, CHUNK, SourceWindow};

pub(super) const READER: PackedReader = PackedReader {
    name: "mbox",
    recognises: |head, extension| {
        let head = head.strip_prefix(BOM).unwrap_or(head);
        let is_named = matches!(extension, "mbox" | "mbx") && mail::begins_with_header(head);
        is_named || extension != "eml" && begins_message(head)
    },
    parse: mail::parse,
    expands: false,
};

/// A separator and the name of a header fit in this many bytes.
const LOOKAHEAD: usize = 1024;

/// Whether `bytes` begin with a separator such as `From eva Tue Nov  3 09:15:00 2020` and a
/// header. Not every program escapes a line of text that begins with `From`.
fn begins_message(bytes: &[u8]) -> bool {
    let near = &bytes[..bytes.len().min(LOOKAHEAD)];
    let Some(end) = memchr::memchr2(b'\n', b'\r', near).filter(|_| near.starts_with(b"From "))
    else {
        return false;
    };
    let has_time = near[..end]
        .windows(3)
        .any(|part| matches!(part, [b'0'..=b'9', b':', b'0'..=b'9']));
    (has_time || near[..end].trim_ascii() == b"From -")
        && mail::begins_with_header(near[end..].trim_ascii_start())
}

#[derive(Default)]
pub struct Messages {
    /// What comes next is the rest of a message over the limit.
    is_too_large: bool,
}

impl Cutter for Messages {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        let longest = if self.is_too_large {
            CHUNK
        } else {
            source.limit
        };
        let separator = [&[source.newline], &b"From "[..]].concat();
        let mut from = 0;
        let end = loop {
            let rest = source.rest();
            // A separator near the end of the window cannot be judged yet.
            let judged = if source.ended() {
                rest.len()
            } else {
                rest.len().saturating_sub(LOOKAHEAD)
            };
            let starts = memmem::find_iter(&rest[from..], &separator).map(|at| from + at + 1);
            match starts
                .take_while(|&start| start <= judged)
                .find(|&start| begins_message(&rest[start..]))
            {
                Some(start) => break Ok(start),
                None if source.ended() => break Ok(rest.len()),
                None if judged > longest => break Err(judged),
                None => from = judged,
            }
            source.more()?;
        };
        let continues = std::mem::replace(&mut self.is_too_large, end.is_err());
        Ok(match end {
            Ok(0) => Cut::End,
            Ok(length) if !continues && length <= source.limit => Cut::Record(length),
            Ok(length) | Err(length) => {
                source.warn(format!(
                    "a message is larger than the limit of {} bytes, so it is archived but not searched; raise --memory",
                    source.limit
                ));
                Cut::Gap(length)
            }
        })
    }
}
