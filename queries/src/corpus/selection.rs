//! The types that pass a test of a token, and the structures that pass a test of attributes.

use std::borrow::Cow;
use std::ops::Range;

use turnaj_index::BitSet;
use turnaj_index::layers::{Layer, TypeSet};

use super::cql::{Selector, Test};
use super::metadata::{FieldValues, stored_attribute};
use super::texts::{Corpus, SegmentText};
use super::value::ValueTest;
use super::vocabulary::Derivation;
use crate::error::Result;

/// Ranges of positions, sorted by their starts.
pub type Spans<'a> = Cow<'a, [Range<u32>]>;

/// All of `count` items if `full`, and else none.
fn all_or_none(count: u32, full: bool) -> BitSet<u32> {
    let mut set = BitSet::new(count);
    if full {
        set.insert_between(0, count);
    }
    set
}

/// Applies `operation` to each word of `set` and that of `other`.
pub fn combine(set: &mut BitSet<u32>, other: &BitSet<u32>, operation: fn(u64, u64) -> u64) {
    for (word, &other) in set.words_mut().iter_mut().zip(other.words()) {
        *word = operation(*word, other);
    }
}

type Leaf<'l> = dyn Fn(&str, &ValueTest) -> Result<BitSet<u32>> + 'l;

/// Those of `count` items that pass `test`, given those that pass each of its `leaf` tests.
fn evaluate(test: &Test, count: u32, leaf: &Leaf<'_>) -> Result<BitSet<u32>> {
    let mut set = all_or_none(count, !matches!(test, Test::Any(_)));
    match test {
        Test::Value(name, value) => return leaf(name, value),
        Test::Not(test) => combine(&mut set, &evaluate(test, count, leaf)?, |a, b| a & !b),
        Test::All(tests) => {
            for test in tests {
                combine(&mut set, &evaluate(test, count, leaf)?, |a, b| a & b);
            }
        }
        Test::Any(tests) => {
            for test in tests {
                combine(&mut set, &evaluate(test, count, leaf)?, |a, b| a | b);
            }
        }
    }
    Ok(set)
}

/// The items of `layer` that have one of `values`.
pub fn items_with(layer: &Layer, values: &BitSet<u32>) -> Result<BitSet<u32>> {
    let numbers = layer.numbers()?;
    let mut items = BitSet::new(numbers.len() as u32);
    for (word, numbers) in items.words_mut().iter_mut().zip(numbers.chunks(64)) {
        for (bit, &number) in numbers.iter().enumerate() {
            *word |= u64::from(values.contains(number)) << bit;
        }
    }
    Ok(items)
}

/// The items of `layer` whose values pass; each such value starts with one of `beginnings`.
fn items_passing(
    layer: &Layer,
    beginnings: &[Vec<u8>],
    passes: impl Fn(&str) -> bool,
) -> Result<BitSet<u32>> {
    let mut values = BitSet::new(layer.count());
    layer.visit_prefixed(beginnings, &mut |number, value| {
        if passes(value) {
            values.insert(number);
        }
    })?;
    items_with(layer, &values)
}

/// The types of `source` that pass `test`. A layer that it lacks is empty.
pub fn types(corpus: &Corpus<'_>, source: &SegmentText<'_>, test: &Test) -> Result<TypeSet> {
    let (analyzer, count) = (corpus.snapshot.analyzer(), source.text.types());
    evaluate(test, count, &|name, test| {
        corpus.deadline.check()?;
        let Some((layer, derivation)) = Derivation::of(source.text, name)? else {
            return Ok(all_or_none(count, test.passes("")));
        };
        let derived = |value: &str| derivation.apply(value, analyzer).into_owned();
        match (derivation, test) {
            (Derivation::AsStored, _) => {
                items_passing(layer, &test.beginnings(), |value| test.passes(value))
            }
            // Nobody knows a word's stem by heart, so any of its forms stands for it.
            (Derivation::Stem, ValueTest::Among(words)) => {
                let stems = ValueTest::among(words.iter().map(|word| derived(word)).collect());
                items_passing(layer, &[Vec::new()], |value| stems.passes(&derived(value)))
            }
            _ => items_passing(layer, &[Vec::new()], |value| test.passes(&derived(value))),
        }
    })
}

/// The structures of `source` that `selector` names.
pub fn spans<'a>(
    corpus: &Corpus<'_>,
    source: &SegmentText<'a>,
    selector: &Selector,
) -> Result<Spans<'a>> {
    let Selector { structure, test } = selector;
    let all = source.spans(structure)?;
    let Some(test) = test else {
        return Ok(all);
    };
    let count = all.len() as u32;
    let passing = evaluate(test, count, &|name, test| {
        corpus.deadline.check()?;
        let (mut passing, lacking) = match stored_attribute(source, structure, name) {
            Some(attribute) => {
                let passes = |value: &str| !value.is_empty() && test.passes(value);
                let passing = items_passing(attribute, &test.beginnings(), passes)?;
                (
                    passing,
                    items_passing(attribute, &[Vec::new()], str::is_empty)?,
                )
            }
            None => (BitSet::new(count), all_or_none(count, true)),
        };
        if lacking.count() > 0 {
            let field = FieldValues::behind(source, structure, name, corpus.deadline)?;
            let passes = Vec::from_iter(field.values.iter().map(|value| test.passes(value)));
            let empty_passes = test.passes("");
            for index in lacking.iter() {
                let values = field.at(source, &all[index as usize]);
                let verdicts = values.map(|value| passes[value as usize]);
                if verdicts.reduce(|a, b| a || b).unwrap_or(empty_passes) {
                    passing.insert(index);
                }
            }
        }
        Ok(passing)
    })?;
    Ok(passing
        .iter()
        .map(|index| all[index as usize].clone())
        .collect())
}
