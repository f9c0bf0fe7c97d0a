//! Answers a request: the count, a page of hits, groups and facets together.

use turnaj_index::Address;
use turnaj_queries::{Matched, Search};

use crate::{Explanation, Facet, Group, Hit, Index, Ranked, Request, SearchError};

/// The answer to a [`Request`]. It owns its data.
///
/// ```
/// use turnaj::{Index, Request, Sort, Writer};
///
/// # let folder = tempfile::tempdir()?;
/// let mut writer = Writer::open(&folder, &Default::default())?;
/// let rows = "id,text,date\na,most,1357\nb,most,1905\nc,hrad,880\n";
/// writer.add("rows.csv", rows.as_bytes())?;
/// writer.commit()?;
///
/// let request = Request::new("most").sort(Sort::descending("date")).facet("date");
/// let results = Index::open(&folder)?.search(&request)?;
/// assert_eq!((results.total, &*results.hits[0].id), (2, "b"));
/// assert_eq!(results.facets[0].values[0].value, "1357");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// The exact number of matching documents.
    pub total: u64,
    /// The page of hits. With [`Request::group`], each is the first of its group.
    pub hits: Vec<Hit>,
    /// With [`Request::sort`], the value that each hit is sorted by.
    pub sort_values: Vec<Option<String>>,
    /// With [`Request::group`], the group of each hit.
    pub groups: Vec<Group>,
    /// With [`Request::group`], the number of groups on all pages.
    pub total_groups: Option<u64>,
    /// One for each [`Request::facet`], in their order.
    pub facets: Vec<Facet>,
    /// With [`Request::explain`], how the score of each hit came about.
    pub explanations: Vec<Explanation>,
}

/// What put a match in its place.
#[derive(Clone)]
enum Reason {
    Score(f32),
    Value(Option<String>),
}

fn best(search: &Search<'_>, limit: usize) -> Result<Vec<(Address, Reason)>, SearchError> {
    let top = search.top(limit)?.into_iter();
    Ok(top
        .map(|(address, score)| (address, Reason::Score(score)))
        .collect())
}

impl Index {
    /// Answers all of `request` at once. The matches are found once, for the count, the sort, the
    /// groups and all facets; ranking is a second pass, which skips what cannot come first.
    pub fn search(&self, request: &Request) -> Result<Results, SearchError> {
        let query = self.prepare(request)?;
        let (search, mut results) = (&query.0, Results::default());
        let end = match request.limit {
            0 => 0,
            limit => request.offset.saturating_add(limit),
        };
        let is_plain = request.sort.is_none() && request.group.is_none();
        let first = if is_plain && request.facets.is_empty() {
            let first = best(search, end)?;
            results.total = if first.len() < end {
                first.len() as u64
            } else {
                search.count()?
            };
            first
        } else {
            self.search_columns(search, request, end, &mut results)?
        };
        results
            .groups
            .drain(..request.offset.min(results.groups.len()));
        let page = first.get(request.offset..).unwrap_or_default();
        read_page(search, request, page, &mut results)?;
        Ok(results)
    }

    /// Fills in what needs columns, and returns the first `end` matches or groups.
    fn search_columns(
        &self,
        search: &Search<'_>,
        request: &Request,
        end: usize,
        results: &mut Results,
    ) -> Result<Vec<(Address, Reason)>, SearchError> {
        let sort = match &request.sort {
            Some(sort) => Some((self.column_name(&sort.field, "sort")?, sort.direction)),
            None => None,
        };
        let matched = Matched::new(search)?;
        results.total = matched.count();
        for field in &request.facets {
            let name = self.column_name(field, "count")?;
            let mut facet = matched.facet(&name, request.facet_limit)?;
            facet.field.clone_from(field);
            results.facets.push(facet);
        }
        let first = |limit: usize| {
            let Some((field, direction)) = &sort else {
                return best(search, limit);
            };
            let sorted = matched.sorted(field, *direction, limit)?.into_iter();
            Ok(sorted
                .map(|(address, value)| (address, Reason::Value(value)))
                .collect())
        };
        let Some(field) = &request.group else {
            return first(end);
        };
        let (groups, total) = matched.grouped(&self.column_name(field, "group")?, end, first)?;
        let firsts;
        (results.groups, firsts) = groups.into_iter().unzip();
        results.total_groups = Some(total);
        Ok(firsts)
    }
}

fn read_page(
    search: &Search<'_>,
    request: &Request,
    page: &[(Address, Reason)],
    results: &mut Results,
) -> Result<(), SearchError> {
    let mut scores = Vec::new();
    for (_, reason) in page {
        match reason {
            Reason::Score(score) => scores.push(*score),
            Reason::Value(value) => results.sort_values.push(value.clone()),
        }
    }
    if request.sort.is_some() {
        scores = search.scores(&Vec::from_iter(page.iter().map(|found| found.0)))?;
    }
    for (&(address, _), score) in page.iter().zip(scores) {
        let ranked = Ranked {
            search,
            address,
            score,
        };
        results.hits.push(ranked.hit()?);
        if request.explain {
            results.explanations.push(ranked.explain()?);
        }
    }
    Ok(())
}
