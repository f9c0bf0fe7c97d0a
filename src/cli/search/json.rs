//! The results as `search --json` prints them.

use std::collections::BTreeMap;

use serde::Serialize;
use turnaj::{Explanation, FacetRange, FacetValue, Group, Hit, Results};

#[derive(Serialize)]
pub struct Answer<'a> {
    total: u64,
    hits: &'a [Hit],
    #[serde(skip_serializing_if = "Option::is_none")]
    groups: Option<&'a [Group]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_groups: Option<u64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    facets: BTreeMap<&'a str, &'a [FacetValue]>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    ranges: BTreeMap<&'a str, &'a [FacetRange]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explain: Option<Explained<'a>>,
}

#[derive(Serialize)]
struct Explained<'a> {
    query: Part<'a>,
    hits: Vec<Part<'a>>,
}

#[derive(Serialize)]
struct Part<'a> {
    description: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f32>,
    parts: Vec<Part<'a>>,
}

impl Part<'_> {
    fn new(explanation: &Explanation) -> Part<'_> {
        Part {
            description: &explanation.description,
            score: explanation.score,
            parts: explanation.parts.iter().map(Part::new).collect(),
        }
    }
}

impl<'a> Answer<'a> {
    /// `understood` explains the query, if that was asked for.
    pub fn new(results: &'a Results, understood: Option<&'a Explanation>) -> Answer<'a> {
        let facets = results.facets.iter();
        let with_ranges = facets.clone().filter(|facet| !facet.ranges.is_empty());
        Answer {
            total: results.total,
            hits: &results.hits,
            groups: results.total_groups.map(|_| &*results.groups),
            total_groups: results.total_groups,
            facets: facets
                .map(|facet| (&*facet.field, &*facet.values))
                .collect(),
            ranges: with_ranges
                .map(|facet| (&*facet.field, &*facet.ranges))
                .collect(),
            explain: understood.map(|query| Explained {
                query: Part::new(query),
                hits: results.explanations.iter().map(Part::new).collect(),
            }),
        }
    }
}
