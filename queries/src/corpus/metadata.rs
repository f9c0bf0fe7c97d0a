//! The value that an attribute of a structure, or a field of a document, has at each position.

use std::ops::Range;

use turnaj_index::DocId;
use turnaj_index::layers::{DOC, Layer, Strings};

use super::names::ID;
use super::texts::{Corpus, SegmentText};
use super::vocabulary::{EMPTY, NumberedStrings};
use crate::Deadline;
use crate::error::Result;

/// What stands between the several values of one field.
const SEPARATOR: &str = "|";

/// The values of a field in one segment.
pub struct FieldValues {
    pub values: Strings,
    /// Each document with the number of each of its values, sorted.
    pub pairs: Vec<(DocId, u32)>,
}

impl FieldValues {
    /// The field that stands in for the attribute `name` of `structure`, where that has none.
    pub fn behind(
        source: &SegmentText<'_>,
        structure: &str,
        name: &str,
        deadline: Deadline,
    ) -> Result<FieldValues> {
        let mut field = FieldValues {
            values: Strings::default(),
            pairs: Vec::new(),
        };
        if structure != DOC {
            return Ok(field);
        }
        let (lists, name) = (source.segment.lists()?, name.to_lowercase());
        if lists.field(&name).is_some() {
            lists.for_each_value(&name, |value, term| -> Result<()> {
                deadline.check()?;
                let number = field.values.count();
                field.values.push(value);
                let mut list = lists.postings(lists.value_list(term), Default::default())?;
                for block in 0..list.blocks() {
                    let docs = list.docs(block)?.iter();
                    field.pairs.extend(docs.map(|&doc| (doc, number)));
                }
                Ok(())
            })?;
            field.pairs.sort_unstable();
        }
        if name == ID {
            let catalogue = source.segment.catalogue()?;
            let docs = source.segment.docs();
            for doc in Vec::from_iter(docs.filter(|&doc| field.of(doc).next().is_none())) {
                field.pairs.push((doc, field.values.count()));
                field.values.push(&catalogue.id(doc)?);
            }
            field.pairs.sort_unstable();
        }
        Ok(field)
    }

    /// The numbers of the values at `span`, if that is a whole document. One with several `doc`s
    /// has the first one's attributes for fields, and they say nothing about the others.
    pub fn at(&self, source: &SegmentText<'_>, span: &Range<u32>) -> impl Iterator<Item = u32> {
        let doc = source.document_at(span.start);
        let is_whole = source.document(doc) == *span;
        self.of(doc).filter(move |_| is_whole)
    }

    /// The numbers of the values of `doc`.
    fn of(&self, doc: DocId) -> impl Iterator<Item = u32> {
        let first = self.pairs.partition_point(|pair| pair.0 < doc);
        let pairs = self.pairs[first..].iter();
        pairs
            .take_while(move |pair| pair.0 == doc)
            .map(|pair| pair.1)
    }
}

/// The attribute `name` of `structure`, if the files of `source` have it.
pub fn stored_attribute<'a>(
    source: &SegmentText<'a>,
    structure: &str,
    name: &str,
) -> Option<&'a Layer> {
    let attributes = source.structure(structure)?.attributes();
    attributes.iter().find(|attribute| attribute.name() == name)
}

/// One attribute across a corpus. Of nested structures, the innermost that has it counts.
pub struct Metadata {
    pub values: NumberedStrings,
    /// For each source, the positions at which the value changes, and its number from there on.
    changes: Vec<Vec<(u32, u32)>>,
}

impl Metadata {
    pub fn new(corpus: &Corpus<'_>, structure: &str, name: &str) -> Result<Metadata> {
        let mut values = NumberedStrings::default();
        let mut changes = Vec::new();
        for source in &corpus.sources {
            let spans = source.spans(structure)?;
            let mut numbers = vec![EMPTY; spans.len()];
            if let Some(attribute) = stored_attribute(source, structure, name) {
                let known = Vec::from_iter(attribute.values()?.iter().map(|v| values.number(v)));
                for (number, &value) in numbers.iter_mut().zip(attribute.numbers()?) {
                    *number = known[value as usize];
                }
            }
            if numbers.contains(&EMPTY) {
                let field = FieldValues::behind(source, structure, name, corpus.deadline)?;
                for (number, span) in numbers.iter_mut().zip(spans.iter()) {
                    if *number == EMPTY && !field.pairs.is_empty() {
                        let all = field.at(source, span);
                        let all = Vec::from_iter(all.map(|value| field.values.get(value)));
                        *number = values.number(&all.join(SEPARATOR));
                    }
                }
            }
            changes.push(flatten(&spans, &numbers));
        }
        Ok(Metadata { values, changes })
    }

    /// The number of the value at `position` of `source`, and the position up to which it holds.
    pub fn at(&self, source: usize, position: u32) -> (u32, u32) {
        let changes = &self.changes[source];
        let next = changes.partition_point(|change| change.0 <= position);
        let until = changes.get(next).map_or(u32::MAX, |change| change.0);
        (changes[next - 1].1, until)
    }
}

/// The positions at which the value of the innermost of `spans` changes, from position 0 on.
/// Of several changes at one position, the last holds.
fn flatten(spans: &[Range<u32>], numbers: &[u32]) -> Vec<(u32, u32)> {
    let mut changes = vec![(0, EMPTY)];
    let mut open: Vec<(u32, u32)> = Vec::new();
    let valued = spans.iter().zip(numbers).filter(|span| *span.1 != EMPTY);
    let after_all = u32::MAX..u32::MAX;
    for (span, &number) in valued.chain([(&after_all, &EMPTY)]) {
        while let Some((end, _)) = open.pop_if(|(end, _)| *end <= span.start) {
            changes.push((end, open.last().map_or(EMPTY, |outer| outer.1)));
        }
        let end = open.last().map_or(span.end, |outer| span.end.min(outer.0));
        open.push((end, number));
        changes.push((span.start, number));
    }
    changes
}
