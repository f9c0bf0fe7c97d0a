//! A query bound to a snapshot, and the questions that it can answer.

use std::ops::Range;

use rayon::prelude::*;
use turnaj_index::analysis::Analyzer;
use turnaj_index::postings::{BLOCK, Matches};
use turnaj_index::{Address, DocId, DocSet, SegmentId, Snapshot};

use crate::Deadline;
use crate::corpus::has_layer;
use crate::error::Result;
use crate::locate::Locator;
use crate::matcher::{Boxed, Compiler, DocBatch, Score, Top, to_float};
use crate::occurrences;
use crate::plan::{Choices, Plan, Planner, Statistics};
use crate::rank::{Effort, Rank, WINDOW};
use crate::showing::Viewer;
use crate::syntax::{Query, parse};

/// A planned query.
pub struct Search<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) plan: Plan<'a>,
    /// For segments whose words were found by an earlier analyzer: its version, and the plan of
    /// the words that it finds in the query.
    earlier_plans: Vec<(u32, Plan<'a>)>,
    pub(crate) rank: Rank,
    /// How many of the first stage's best matches can get a bonus.
    pub(crate) window: usize,
    pub(crate) deadline: Deadline,
}

impl<'a> Search<'a> {
    /// Whether a query may have `name` before a colon: a field, a layer or `path`. A segment that
    /// cannot be read has none here, and fails the plan.
    pub fn is_name(snapshot: &Snapshot, name: &str) -> bool {
        let segments = snapshot.segments().iter();
        let mut lists = segments.filter_map(|live| live.segment.lists().ok());
        name == crate::plan::PATH
            || lists.any(|lists| lists.field(name).is_some())
            || has_layer(snapshot, name)
    }

    /// Parses and plans `text`.
    pub fn new(snapshot: &'a Snapshot, text: &str, deadline: Deadline) -> Result<Self> {
        let is_field = |name: &str| Search::is_name(snapshot, name);
        Search::of_tree(
            snapshot,
            &parse(text, &is_field)?,
            &Choices::default(),
            deadline,
        )
    }

    /// Plans a search for any word of `text`, in which no character is syntax.
    pub fn any_word(snapshot: &'a Snapshot, text: &str, deadline: Deadline) -> Result<Self> {
        let query = Search::tree_of_words(snapshot.analyzer(), text);
        Search::of_tree(snapshot, &query, &Choices::default(), deadline)
    }

    /// The query of [`any_word`](Self::any_word).
    pub fn tree_of_words(analyzer: &Analyzer, text: &str) -> Query {
        let mut words = Vec::<Range<usize>>::new();
        let (whole, mut next) = (analyzer.unit() == turnaj_index::analysis::Unit::Word, 0);
        analyzer.for_each(text, |token| {
            match words.last_mut() {
                Some(word) if !whole && token.position == next => word.end = token.end,
                _ => words.push(token.start..token.end),
            }
            next = token.position + 1;
        });
        let word = |text: &str| Query::Text {
            field: None,
            text: text.to_owned(),
            quoted: false,
            exact: false,
            slop: 0,
        };
        let should = words
            .into_iter()
            .filter_map(|range| text.get(range))
            .map(word)
            .collect();
        Query::Bool {
            must: Vec::new(),
            should,
            must_not: Vec::new(),
        }
    }

    /// Plans `query`.
    pub fn of_tree(
        snapshot: &'a Snapshot,
        query: &Query,
        choices: &Choices,
        deadline: Deadline,
    ) -> Result<Self> {
        let plan_with = |analyzer: &Analyzer| -> Result<Plan<'a>> {
            let plan = Planner::new(snapshot, analyzer, choices, deadline)?.plan(query, 1.0)?;
            Ok(plan.unwrap_or_else(|| Plan::any(Vec::new())))
        };
        let mut earlier_plans: Vec<(u32, Plan<'a>)> = Vec::new();
        for live in snapshot.segments() {
            if let Some(version) = live.segment.earlier_analyzer()
                && earlier_plans.iter().all(|earlier| earlier.0 != version)
            {
                earlier_plans.push((version, plan_with(live.segment.analyzer())?));
            }
        }
        Ok(Search {
            snapshot,
            plan: plan_with(snapshot.analyzer())?,
            earlier_plans,
            rank: choices.rank_for(snapshot.analyzer()),
            window: WINDOW,
            deadline,
        })
    }

    /// What `snapshot`, as one shard of a collection, adds to the statistics of `query`. Their
    /// sum over all shards, given in [`Choices`], makes each shard score as one index would.
    pub fn statistics(
        snapshot: &Snapshot,
        query: &Query,
        choices: &Choices,
        deadline: Deadline,
    ) -> Result<Statistics> {
        Planner::new(snapshot, snapshot.analyzer(), choices, deadline)?.statistics(query)
    }

    /// Narrows the search to the documents whose `field` has exactly `value`; scores stay.
    pub fn within(mut self, field: &str, value: &str) -> Result<Self> {
        let choices = Choices::default();
        let planner = Planner::new(
            self.snapshot,
            self.snapshot.analyzer(),
            &choices,
            self.deadline,
        )?;
        let earlier = self.earlier_plans.iter_mut().map(|earlier| &mut earlier.1);
        for plan in earlier.chain([&mut self.plan]) {
            let wider = std::mem::replace(plan, Plan::any(Vec::new()));
            let must = vec![wider, planner.value(field, value)?];
            *plan = Plan::Bool {
                must,
                should: Vec::new(),
                must_not: Vec::new(),
            };
        }
        Ok(self)
    }

    /// Gives a bonus to the best `window` matches and not to [`WINDOW`], as a shard must that holds
    /// only so many of a collection's best. Under [`Rank::Bm25`] it changes nothing.
    #[must_use]
    #[inline]
    pub fn with_window(mut self, window: usize) -> Self {
        self.window = window;
        self
    }

    /// The plans that its segments answer.
    pub(crate) fn plans(&self) -> impl Iterator<Item = &Plan<'a>> {
        let earlier = self.earlier_plans.iter().map(|earlier| &earlier.1);
        earlier.chain([&self.plan])
    }

    /// Narrows the search to what `filter` matches too; scores and highlights stay.
    pub fn filtered(mut self, filter: &Query, choices: &Choices) -> Result<Self> {
        let Search {
            plan,
            earlier_plans,
            ..
        } = Search::of_tree(self.snapshot, filter, choices, self.deadline)?;
        let filters = earlier_plans
            .into_iter()
            .map(|earlier| earlier.1)
            .chain([plan]);
        let earlier = self.earlier_plans.iter_mut().map(|earlier| &mut earlier.1);
        // Only an exclusion is neither scored nor marked, so exclude what the filter misses.
        let without = |plan, excluded| Plan::Bool {
            must: vec![plan],
            should: Vec::new(),
            must_not: vec![excluded],
        };
        for (plan, filter) in earlier.chain([&mut self.plan]).zip(filters) {
            let wider = std::mem::replace(plan, Plan::any(Vec::new()));
            *plan = without(wider, without(Plan::All { weight: 0.0 }, filter));
        }
        Ok(self)
    }

    /// The plan that `segment` answers.
    pub(crate) fn plan_for(&self, segment: SegmentId) -> &Plan<'a> {
        let version = self.snapshot.live(segment).segment.earlier_analyzer();
        let earlier = self
            .earlier_plans
            .iter()
            .find(|earlier| Some(earlier.0) == version);
        earlier.map_or(&self.plan, |earlier| &earlier.1)
    }

    /// What it searches.
    pub fn snapshot(&self) -> &'a Snapshot {
        self.snapshot
    }

    /// When it gives up.
    pub fn deadline(&self) -> Deadline {
        self.deadline
    }

    pub(crate) fn compiler(&self, segment: SegmentId, scored: bool) -> Compiler<'_> {
        Compiler {
            snapshot: self.snapshot,
            segment,
            scored,
            deadline: self.deadline,
        }
    }

    /// Calls `visit` with each segment that may have matches, and its matcher.
    fn each(
        &self,
        scored: bool,
        mut visit: impl FnMut(SegmentId, &mut Boxed<'_>) -> Result<()>,
    ) -> Result<()> {
        for segment in self.snapshot.segment_ids() {
            if let Some(mut matcher) = self
                .compiler(segment, scored)
                .compile_live(self.plan_for(segment))?
            {
                visit(segment, &mut matcher)?;
            }
        }
        Ok(())
    }

    /// The number of matches if it is stored, as that of one list, one form or one family is.
    fn stored_count(&self) -> Result<Option<u32>> {
        let words = self.plan.words();
        let Some(first) = words.first().filter(|_| self.earlier_plans.is_empty()) else {
            return Ok(None);
        };
        let [part, others @ ..] = &first.meaning.parts[..] else {
            return Ok(None);
        };
        let live = self.snapshot.live(part.segment);
        if live.deleted().is_some() {
            return Ok(None);
        }
        let lists = live.segment.lists()?;
        let is_alone = others.is_empty() && words.len() == 1;
        Ok(
            match (is_alone, part.choice.forms.as_deref(), first.family) {
                (true, None, _) => Some(lists.document_count(part.choice.list)?),
                (true, Some(&[form]), _) => Some(lists.documents_with(form, &part.choice)?),
                (false, _, Some(family)) => lists.family_documents(family.first)?,
                _ => None,
            },
        )
    }

    /// The exact number of matches.
    pub fn count(&self) -> Result<u64> {
        if let Some(count) = self.stored_count()? {
            return Ok(count as u64);
        }
        let mut count = 0;
        self.each(false, |_, matcher| {
            matcher.count().map(|more| count += more)
        })?;
        Ok(count)
    }

    /// The `limit` best matches, best first; ties go to the earlier document.
    pub fn top(&self, limit: usize) -> Result<Vec<(Address, f32)>> {
        self.top_with(limit, Effort::Pruned)
    }

    /// The same as [`top`](Self::top) without any pruning: its specification.
    pub fn top_exhaustive(&self, limit: usize) -> Result<Vec<(Address, f32)>> {
        self.top_with(limit, Effort::Exhaustive)
    }

    fn top_with(&self, limit: usize, effort: Effort) -> Result<Vec<(Address, f32)>> {
        if limit == 0 {
            return Ok(Vec::new());
        }
        let hits = self.ranked(limit, effort)?.into_iter();
        Ok(hits
            .map(|(address, score)| (address, to_float(score)))
            .collect())
    }

    /// The `limit` best matches by the scores of the plan alone; `limit` must not be zero.
    pub(crate) fn first_stage(
        &self,
        limit: usize,
        effort: Effort,
    ) -> Result<Vec<(Address, Score)>> {
        let mut top = Top::new(limit);
        self.each(true, |segment, matcher| {
            top.segment = segment;
            effort.scan(matcher, &mut top)
        })?;
        Ok(top.finish().collect())
    }

    /// The scores of some matches; zero for a document that is none.
    pub fn scores(&self, addresses: &[Address]) -> Result<Vec<f32>> {
        let mut order = Vec::from_iter(0..addresses.len());
        order.sort_unstable_by_key(|&index| addresses[index]);
        let mut scores = vec![0.0; addresses.len()];
        for own in order.chunk_by(|&a, &b| addresses[a].segment == addresses[b].segment) {
            let segment = addresses[own[0]].segment;
            let Some(mut matcher) = self
                .compiler(segment, true)
                .compile(self.plan_for(segment))?
            else {
                continue;
            };
            for indexes in own.chunks(BLOCK) {
                let mut docs = Vec::from_iter(indexes.iter().map(|&index| addresses[index].doc));
                docs.dedup();
                let mut batch = DocBatch::of(&docs);
                matcher.probe(&mut batch, &mut Matches::default())?;
                for &index in indexes {
                    let at = docs.partition_point(|&doc| doc < addresses[index].doc);
                    scores[index] = to_float(batch.scores[at]);
                }
            }
        }
        for judged in self.judged(addresses)? {
            let own = addresses.iter().zip(&mut scores);
            for (_, score) in own.filter(|(address, _)| **address == judged.address) {
                *score = to_float(judged.score());
            }
        }
        Ok(scores)
    }

    /// What finds the positions of the matches in the bodies of `segment`.
    pub fn locator(&self, segment: SegmentId) -> Result<Locator<'_>> {
        Locator::new(self.compiler(segment, false), self.plan_for(segment))
    }

    /// What shows the matches in the documents of `segment`.
    pub fn viewer(&self, segment: SegmentId) -> Result<Viewer<'_>> {
        Viewer::new(self.compiler(segment, false), self.plan_for(segment))
    }

    /// What `work` makes of each of the increasing `docs` of `segment`, on all cores.
    pub fn view_each<T: Send>(
        &self,
        segment: SegmentId,
        docs: &[DocId],
        work: impl Fn(&mut Viewer<'_>, DocId) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        /// Each task opens the lists anew, and documents differ much in their matches.
        const TASKS_A_THREAD: usize = 8;
        let task = |docs: &[DocId]| -> Result<Vec<T>> {
            let mut viewer = self.viewer(segment)?;
            docs.iter().map(|&doc| work(&mut viewer, doc)).collect()
        };
        if docs.len() <= 1 {
            return task(docs);
        }
        let size = docs
            .len()
            .div_ceil(TASKS_A_THREAD * rayon::current_num_threads());
        let done: Vec<Vec<T>> = docs.par_chunks(size).map(task).collect::<Result<_>>()?;
        Ok(done.into_iter().flatten().collect())
    }

    /// All matches, as a set for each segment that may have some.
    pub fn matches(&self) -> Result<Vec<(SegmentId, DocSet)>> {
        let mut sets = Vec::new();
        self.each(false, |segment, matcher| {
            let mut set = DocSet::new(self.snapshot.live(segment).segment.documents());
            matcher.mark(&mut set)?;
            sets.push((segment, set));
            Ok(())
        })?;
        Ok(sets)
    }

    /// Whether any text of `field` could have [`occurrences`](Self::occurrences).
    pub fn concerns(&self, field: &str) -> bool {
        !self.plan.leaves(field).is_empty()
    }

    /// The bytes of `text`, a value of `field`, that the query matches; sorted and apart.
    pub fn occurrences(&self, field: &str, text: &str) -> Result<Vec<Range<usize>>> {
        Ok(occurrences::ranges(
            &self.plan,
            self.snapshot,
            self.snapshot.analyzer(),
            field,
            text,
        )?)
    }
}
