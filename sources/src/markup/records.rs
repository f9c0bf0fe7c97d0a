//! Cutting XML into records while it streams by.
//!
//! The cutter keeps an outline of the file: the start tags of the open elements, and the headers
//! found among their children. The fields that records inherit are read from that outline.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::dtd::Dtd;
use super::scan::{self, Kind, ScannedTag};
use super::tree::{Element, Tree};
use super::{MAX_DEPTH, TOO_DEEP, local, malformed, mismatched, path, stray_bracket, unclosed};
use crate::error::Problem;
use crate::splitter::{Cut, Cutter, Skip};
use crate::window::{CHUNK, SourceWindow};
use crate::{Context, Document, encoding};

/// The most header text that the outline keeps for one element.
const MAX_HEADERS: usize = 16 << 20;
const TOO_LARGE: &str = "name a smaller element with --record";

/// What a kind of XML file says about its records' surroundings.
pub struct XmlKind {
    /// Whether an element of this local name, at this depth from 0, describes the file.
    pub is_header: fn(&[u8], usize) -> bool,
    /// Adds the fields to inherit, given the root of the outline.
    pub inherit: fn(Element, &mut Document),
}

struct Open {
    name: Vec<u8>,
    tag: Vec<u8>,
    headers: Vec<Header>,
    header_bytes: usize,
    /// Records below this element are passed over.
    muted: bool,
}

struct Header {
    name: Vec<u8>,
    xml: Vec<u8>,
    /// How many records came before it.
    records: u64,
}

/// How the element at the beginning of the window ends.
enum Ending {
    Length(usize),
    Unclosed,
    TooDeep(usize),
    TooLarge,
    HoldsRecord,
}

pub struct Records {
    vocabulary: &'static XmlKind,
    names: Vec<String>,
    /// The last steps of the `--field` paths.
    wanted: Vec<String>,
    open: Vec<Open>,
    /// Open elements beyond the depth limit, which are only counted.
    excess: usize,
    inner: Vec<Range<usize>>,
    records: u64,
    outline_changed: bool,
}

impl Records {
    /// Cuts at the elements with one of these local names.
    pub fn new(vocabulary: &'static XmlKind, names: &[&str], context: &mut Context) -> Self {
        let names: Vec<String> = names.iter().map(|name| local(name).into()).collect();
        context.record = names.first().cloned();
        let last_step = |(_, path): &(String, String)| {
            let step = path.trim_end_matches('/').rsplit(['/', '@', ':']).next();
            step.unwrap_or_default().replace('*', "<")
        };
        Self {
            vocabulary,
            names,
            wanted: context.fields.iter().map(last_step).collect(),
            open: Vec::new(),
            excess: 0,
            inner: Vec::new(),
            records: 0,
            outline_changed: false,
        }
    }

    fn is_record(&self, name: &[u8], source: &SourceWindow) -> bool {
        let name = scan::local(name);
        self.names.iter().any(|record| match record.is_ascii() {
            true => record.as_bytes() == name,
            false => *record == source.decode(name),
        })
    }

    fn is_wanted(&self, xml: &[u8]) -> bool {
        let occurs = |step: &String| {
            !step.is_ascii() || memchr::memmem::find(xml, step.as_bytes()).is_some()
        };
        self.wanted.iter().any(occurs)
    }

    fn is_muted(&self) -> bool {
        self.open.last().is_some_and(|open| open.muted)
    }

    fn enter(&mut self, tag: ScannedTag, source: &SourceWindow, muted: bool) {
        if tag.kind == Kind::Start {
            let xml = &source.rest()[tag.start..tag.end];
            self.outline_changed |= self.is_wanted(xml);
            self.open.push(Open {
                name: tag.name(source.rest()).to_vec(),
                tag: xml.to_vec(),
                headers: Vec::new(),
                header_bytes: 0,
                muted: muted || self.is_muted(),
            });
        }
    }

    fn leave(&mut self, depth: usize) {
        let mut left = self.open[depth..].iter();
        self.outline_changed |=
            left.any(|open| !open.headers.is_empty() || self.is_wanted(&open.tag));
        self.open.truncate(depth);
    }

    /// Follows the element that `first` begins. Faults that leave its end clear are for the
    /// second pass to report.
    fn extent(
        &mut self,
        first: ScannedTag,
        source: &mut SourceWindow,
        holds_none: bool,
    ) -> io::Result<Ending> {
        self.inner.clear();
        let mut found = Some(first);
        let mut at;
        loop {
            let rest = source.rest();
            match found {
                Some(tag) if tag.kind != Kind::Cut => {
                    at = tag.end;
                    if at > source.limit {
                        return Ok(Ending::TooLarge);
                    }
                    if let Some(extent) = self.step(tag, source, holds_none) {
                        return Ok(extent);
                    }
                }
                _ if rest.len() > source.limit => return Ok(Ending::TooLarge),
                _ if source.ended() => return Ok(Ending::Unclosed),
                _ => {
                    at = found.map_or(rest.len(), |tag| tag.start);
                    source.more()?;
                }
            }
            found = scan::next(source.rest(), at);
        }
    }

    fn step(&mut self, tag: ScannedTag, source: &SourceWindow, holds_none: bool) -> Option<Ending> {
        let rest = source.rest();
        match tag.kind {
            Kind::Start | Kind::Empty if holds_none && self.is_record(tag.name(rest), source) => {
                return Some(Ending::HoldsRecord);
            }
            Kind::Start if self.inner.len() >= MAX_DEPTH => {
                return Some(Ending::TooDeep(tag.start));
            }
            Kind::Start => self
                .inner
                .push(tag.start + 1..tag.start + 1 + tag.name(rest).len()),
            Kind::End => {
                let name = tag.name(rest);
                match self
                    .inner
                    .iter()
                    .rposition(|open| rest[open.clone()] == *name)
                {
                    Some(depth) => self.inner.truncate(depth),
                    None if self.open.iter().any(|open| open.name == name) => {
                        return Some(Ending::Unclosed);
                    }
                    None => {}
                }
            }
            _ => {}
        }
        self.inner.is_empty().then_some(Ending::Length(tag.end))
    }

    fn record(
        &mut self,
        tag: ScannedTag,
        source: &mut SourceWindow,
        context: &mut Arc<Context>,
    ) -> io::Result<Cut> {
        self.records += 1;
        let error = match self.extent(tag, source, false)? {
            Ending::Length(length) => {
                if std::mem::take(&mut self.outline_changed) {
                    self.inherit(source, context);
                }
                return Ok(Cut::Record(length));
            }
            // What follows a missing end tag is read as the record's siblings.
            Ending::Unclosed => {
                unclosed(&source.decode(tag.name(source.rest()))).at(source.place(0))
            }
            Ending::TooDeep(at) => {
                self.enter(tag, source, true);
                TOO_DEEP.at(source.place(at))
            }
            Ending::TooLarge | Ending::HoldsRecord => {
                self.enter(tag, source, true);
                source.too_large(TOO_LARGE)
            }
        };
        Ok(Cut::BadRecord(error, Skip::Bytes(tag.end)))
    }

    /// Handles an element that may describe the records after it.
    fn header(
        &mut self,
        tag: ScannedTag,
        source: &mut SourceWindow,
        context: &Context,
    ) -> io::Result<Cut> {
        let name = tag.name(source.rest()).to_vec();
        let closed = matches!(scan::local(&name), b"teiHeader" | b"standOff");
        let Ending::Length(length) = self.extent(tag, source, !closed)? else {
            self.enter(tag, source, closed);
            return Ok(Cut::Gap(tag.end));
        };
        source.detect(length)?;
        let checked = encoding::decode(source.raw(length), source.detector.encoding, true)
            .and_then(|(text, _)| Tree::parse(&text, &context.entities).map(drop));
        if let Err(error) = checked {
            return Ok(Cut::BadGap(
                error.shifted(source.place(0)),
                Skip::Bytes(length),
            ));
        }
        let xml = &source.rest()[..length];
        let keep =
            (self.vocabulary.is_header)(scan::local(&name), self.open.len()) || self.is_wanted(xml);
        if let Some(parent) = self.open.last_mut().filter(|_| keep) {
            let records = self.records;
            // After a record, an element supersedes the earlier ones of its name.
            if parent
                .headers
                .last()
                .is_some_and(|last| last.records < records || last.name != name)
            {
                parent
                    .headers
                    .retain(|old| old.records == records || old.name != name);
                parent.header_bytes = parent.headers.iter().map(|old| old.xml.len()).sum();
            }
            if parent.header_bytes + length <= MAX_HEADERS && parent.headers.len() < 1000 {
                parent.header_bytes += length;
                let xml = xml.to_vec();
                parent.headers.push(Header { name, xml, records });
                self.outline_changed = true;
            }
        }
        Ok(Cut::Gap(length))
    }

    fn inherit(&self, source: &SourceWindow, context: &mut Arc<Context>) {
        let mut outline = Vec::new();
        for open in &self.open {
            outline.extend(&open.tag);
            outline.extend(open.headers.iter().flat_map(|header| &header.xml));
        }
        for open in self.open.iter().rev() {
            outline.extend([&b"</"[..], &open.name, b">"].concat());
        }
        let mut file = Document::default();
        if let Ok(tree) = Tree::parse(&source.decode(&outline), &context.entities) {
            let tree = tree.with_defaults(&context.defaults);
            (self.vocabulary.inherit)(tree.root(), &mut file);
            path::choose_fields(&mut file, tree.root(), context);
        }
        Context::inherit(context, file);
    }

    /// Handles markup at the very beginning of the window.
    fn first(
        &mut self,
        tag: ScannedTag,
        source: &mut SourceWindow,
        context: &mut Arc<Context>,
    ) -> io::Result<Cut> {
        let refuse = |problem: Problem, source: &SourceWindow| {
            Ok(Cut::BadGap(
                problem.at(source.place(0)),
                Skip::Bytes(tag.end),
            ))
        };
        match tag.kind {
            Kind::Doctype => {
                source.detect(tag.end)?;
                let dtd = Dtd::parse(&source.decode(&source.rest()[..tag.end]));
                if dtd.entities != context.entities || dtd.defaults != context.defaults {
                    let context = Arc::make_mut(context);
                    context.entities = dtd.entities;
                    context.defaults = dtd.defaults;
                }
                Ok(Cut::Gap(tag.end))
            }
            Kind::Start if self.open.len() >= MAX_DEPTH => {
                self.excess += 1;
                match self.is_muted() {
                    true => Ok(Cut::Gap(tag.end)),
                    false => refuse(TOO_DEEP, source),
                }
            }
            Kind::Start | Kind::Empty if self.is_record(tag.name(source.rest()), source) => {
                self.record(tag, source, context)
            }
            Kind::Start | Kind::Empty => self.header(tag, source, context),
            Kind::End => {
                let name = tag.name(source.rest());
                let expected = self.open.last().map(|open| source.decode(&open.name));
                let problem = mismatched(&source.decode(name), expected.as_deref());
                if let Some(depth) = self.open.iter().rposition(|open| open.name == name) {
                    self.leave(depth);
                }
                refuse(problem, source)
            }
            Kind::Cut if source.ended() => {
                refuse(malformed("the file ends inside this markup"), source)
            }
            Kind::Cut => Ok(Cut::BadGap(source.too_large(TOO_LARGE), Skip::Bytes(1))),
            Kind::Stray | Kind::Other => refuse(stray_bracket(), source),
        }
    }

    /// Takes in a tag that is merely part of a gap, or says that it is more than that.
    fn pass(&mut self, tag: ScannedTag, source: &SourceWindow) -> bool {
        let name = || tag.name(source.rest());
        match tag.kind {
            Kind::Other => {}
            Kind::Start | Kind::Empty if self.excess > 0 => {
                self.excess += usize::from(tag.kind == Kind::Start)
            }
            Kind::End if self.excess > 0 => self.excess -= 1,
            Kind::Start if self.open.len() >= MAX_DEPTH => return false,
            Kind::Start | Kind::Empty => {
                let notable = self.is_record(name(), source)
                    || !self.wanted.is_empty() && !self.open.is_empty()
                    || (self.vocabulary.is_header)(scan::local(name()), self.open.len());
                if notable && !self.is_muted() {
                    return false;
                }
                self.enter(tag, source, false);
            }
            Kind::End if self.open.last().is_some_and(|open| open.name == name()) => {
                self.leave(self.open.len() - 1);
            }
            _ => return false,
        }
        true
    }
}

impl Cutter for Records {
    fn cut(&mut self, source: &mut SourceWindow, context: &mut Arc<Context>) -> io::Result<Cut> {
        source.fill(1)?;
        if source.rest().is_empty() {
            let Some(open) = self.open.pop() else {
                return Ok(Cut::End);
            };
            self.open.clear();
            let problem = unclosed(&source.decode(&open.name));
            return Ok(Cut::BadGap(problem.at(source.place(0)), Skip::ToEnd));
        }
        // Names are compared as text, so the encoding must be known a little ahead.
        source.detect(source.rest().len().min(CHUNK / 2))?;
        let mut at = 0;
        while at < CHUNK {
            let near = &source.rest()[..source.rest().len().min(at + CHUNK)];
            let start = memchr::memchr(b'<', &near[at..]);
            let Some(tag) = start.and_then(|start| scan::next(source.rest(), at + start)) else {
                at = near.len();
                break;
            };
            let growing = tag.kind == Kind::Cut && tag.end <= source.limit;
            if self.pass(tag, source) {
                at = tag.end;
            } else if tag.start > 0 {
                at = tag.start;
                break;
            } else if !(growing && source.more()?) {
                return self.first(tag, source, context);
            }
        }
        source.detect(at)?;
        Ok(Cut::Gap(at))
    }
}
