//! Makes queries: from typed text, from clauses and from requests.

use std::borrow::Cow;

use turnaj_index::lists::keys::BODY;
use turnaj_queries::pattern::Pattern;
use turnaj_queries::syntax::{self, Query as Tree};
use turnaj_queries::{Search, column_name};

use crate::request::Subject;
use crate::{Clause, Documents, Index, Query, Request, SearchError, clause};

impl Index {
    /// Parses a query in Lucene's syntax and finds its terms.
    ///
    /// What is not well-formed syntax is searched as text; [`parse`](Self::parse) refuses it.
    pub fn query(&self, text: &str) -> Result<Query<'_>, SearchError> {
        self.plan(&self.parse_leniently(text)?)
    }

    /// Finds the terms of a query that was built in code.
    pub fn query_clause(&self, clause: &Clause) -> Result<Query<'_>, SearchError> {
        self.plan(&clause.0)
    }

    /// The query of `request` with its filters, for what [`search`](Self::search) does not give.
    pub fn prepare(&self, request: &Request) -> Result<Query<'_>, SearchError> {
        let mut query = self.plan(self.tree_of(request)?.as_ref())?;
        for (field, value) in &request.values {
            query = query.within(&self.known_field(field)?, value)?;
        }
        for filter in &request.filters {
            self.check_tree(&filter.0)?;
            query = Query(query.0.filtered(&filter.0, &self.choices)?);
        }
        Ok(query)
    }

    /// Every match of `request`, whatever its limit and its order.
    pub fn matches(&self, request: &Request) -> Result<Documents, SearchError> {
        Ok(Documents::new(self, self.prepare(request)?.0.matches()?))
    }

    /// Reads `text` strictly: an open quote or bracket, an operator without an operand, an
    /// unknown field or a bad pattern is a [`SearchError::Syntax`], which has its place.
    pub fn parse(&self, text: &str) -> Result<Clause, SearchError> {
        self.snapshot.fields()?;
        let check = |leaf: &Tree| match leaf {
            Tree::Pattern { pattern, .. } => {
                let compiled = Pattern::new(pattern, self.analyzer());
                compiled.err().map(|error| error.to_string())
            }
            _ => self.check_tree(leaf).err().map(|error| error.to_string()),
        };
        let tree = syntax::parse_strictly(text, &|name| self.is_name(name), &check);
        tree.map(Clause).map_err(SearchError::Syntax)
    }

    pub(crate) fn tree_of<'r>(&self, request: &'r Request) -> Result<Cow<'r, Tree>, SearchError> {
        match &request.subject {
            Subject::Typed(text) => self.parse_leniently(text).map(Cow::Owned),
            Subject::Built(clause) => Ok(Cow::Borrowed(&clause.0)),
        }
    }

    fn parse_leniently(&self, text: &str) -> Result<Tree, SearchError> {
        Ok(syntax::parse(text, &|name| self.is_name(name))?)
    }

    pub(crate) fn check_tree(&self, tree: &Tree) -> Result<(), SearchError> {
        clause::check(tree, &|field| self.known_field(field).map(drop))
    }

    pub(crate) fn plan(&self, tree: &Tree) -> Result<Query<'_>, SearchError> {
        self.check_tree(tree)?;
        self.plan_unchecked(tree)
    }

    pub(crate) fn plan_unchecked(&self, tree: &Tree) -> Result<Query<'_>, SearchError> {
        let search = Search::of_tree(self.searchable()?, tree, &self.choices, self.deadline())?;
        Ok(Query(search.with_window(self.window)))
    }

    fn is_name(&self, name: &str) -> bool {
        self.has_field(name) || Search::is_name(&self.snapshot, name)
    }

    /// A damaged segment has no fields here; planning then reports it.
    fn has_field(&self, name: &str) -> bool {
        let segments = self.snapshot.segments().iter();
        let mut lists = segments.filter_map(|live| live.segment.lists().ok());
        name == BODY
            || lists.any(|lists| lists.field(name).is_some())
            || self.shared_fields().any(|field| field == name)
    }

    fn shared_fields(&self) -> impl Iterator<Item = &str> {
        self.shared_fields
            .iter()
            .flat_map(|fields| fields.iter())
            .map(String::as_str)
    }

    /// Its own fields and those of its fellow shards, sorted.
    fn all_fields(&self) -> Result<Vec<&str>, SearchError> {
        let mut fields = self.snapshot.fields()?;
        fields.extend(self.shared_fields().chain([BODY]));
        fields.sort_unstable();
        fields.dedup();
        Ok(fields)
    }

    /// The name of the field that `name` means in any letter case, or an error that lists them.
    pub fn known_field(&self, name: &str) -> Result<String, SearchError> {
        let name = name.to_lowercase();
        if self.has_field(&name) {
            return Ok(name);
        }
        Err(SearchError::Query(format!(
            "the index has no field \"{name}\"; choose from {}",
            self.all_fields()?.join(", ")
        )))
    }

    /// Like [`known_field`](Self::known_field) for a field with whole values, which the body is
    /// not. `verb` says what it is wanted for.
    pub(crate) fn column_name(&self, name: &str, verb: &str) -> Result<String, SearchError> {
        column_name(self.all_fields()?, name, verb)
    }
}
