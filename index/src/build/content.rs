//! What a worker makes of the documents of one batch: their lists and their part of the archive.

use turnaj_codecs::pipeline::Pipeline;
use turnaj_sources::{Context, Document};

use super::invert::Inverter;
use super::run::Run;
use super::{KnownTerms, Recipe};
use crate::Profile;
use crate::analysis::Analyzer;
use crate::archive::symbols::Symbols;
use crate::archive::{Draft, Span, block_bytes};
use crate::segment::details::{Details, PageStart};
use crate::store::varint;

/// Extracting the fields of a source this long takes about as long as a snippet does. Those of
/// longer ones are stored.
const LONGEST_EXTRACTED: usize = 8 << 10;

/// Most packed sources are compressed already, so little time is spent on trying.
pub fn packed_pipeline() -> Pipeline {
    "fast".parse().expect("a preset is a pipeline")
}

/// The finished work.
pub struct Content {
    pub run: Run,
    pub draft: Draft,
    pub entries: u64,
    /// The entries whose sources are archived whole, and their draft.
    pub packed_entries: Vec<u64>,
    pub packed_draft: Draft,
    /// For each long document, its number and its row as a varint and a byte string.
    pub details: Vec<u8>,
    pub has_fields: bool,
}

/// Takes the entries of a batch in order.
pub struct ContentWriter<'a> {
    recipe: &'a Recipe,
    /// Finds the words of the archive.
    word_finder: Analyzer,
    inverter: Inverter<'a>,
    /// `None` under a pipeline, which takes `sources` as they are.
    symbols: Option<Symbols>,
    sources: Vec<&'a [u8]>,
    entries: u64,
    packed_entries: Vec<u64>,
    words: Vec<Span>,
    details: Vec<u8>,
    has_fields: bool,
}

impl<'a> ContentWriter<'a> {
    /// For entries of `bytes` in all.
    pub fn new(recipe: &'a Recipe, known: &'a mut KnownTerms, bytes: usize) -> Self {
        ContentWriter {
            recipe,
            word_finder: recipe.word_finder(),
            inverter: Inverter::new(&recipe.analyzer, known),
            symbols: recipe
                .settings
                .pipeline
                .is_none()
                .then(|| Symbols::new(bytes)),
            sources: Vec::new(),
            entries: 0,
            packed_entries: Vec::new(),
            words: Vec::new(),
            details: Vec::new(),
            has_fields: false,
        }
    }

    /// Counts an entry, and returns what of its `source` the word model is to spell.
    fn begin_entry(&mut self, source: &'a [u8], is_packed: bool) -> &'a [u8] {
        self.entries += 1;
        if self.symbols.is_some() && !is_packed {
            return source;
        }
        if self.symbols.is_some() {
            self.packed_entries.push(self.entries - 1);
        }
        self.sources.push(source);
        &[]
    }

    /// Adds bytes that are only archived. There is no point in looking for words in `binary` ones.
    pub fn push_gap(&mut self, source: &'a [u8], is_binary: bool) {
        let source = self.begin_entry(source, is_binary);
        if let Some(symbols) = &mut self.symbols {
            symbols.push_source(source);
        }
    }

    /// Adds the `document` that `source` gave with `context`. `unlisted` are further fields whose
    /// words are to find it, and which it does not show. `id` is one that the catalogue is sure
    /// to have for it.
    pub fn push_document(
        &mut self,
        source: &'a [u8],
        context: &Context,
        document: &Document<'_>,
        id: Option<&str>,
        unlisted: &[(&str, &str)],
    ) {
        let spelled = self.begin_entry(source, context.is_packed());
        let body = &*document.body;
        match &mut self.symbols {
            Some(symbols) => {
                self.words.clear();
                self.word_finder
                    .for_each_word(body, |word| self.words.push(Span::of(word)));
                symbols.push_document(spelled, body, &self.words, context, id);
                if self.recipe.analyzer.has_whole_words() {
                    self.inverter.add_symbols(symbols, self.words.len() as u32);
                } else {
                    self.inverter.add_text(body);
                }
            }
            None => self.inverter.add_text(body),
        }
        for (name, value) in &document.fields {
            self.inverter.add_field(name, value);
        }
        for (name, value) in unlisted {
            self.inverter.add_words(name, value);
        }
        self.has_fields |= !document.fields.is_empty();
        if source.len() > LONGEST_EXTRACTED || context.is_packed() || !document.pages.is_empty() {
            self.push_details(document);
        }
        self.inverter.end_document();
    }

    fn push_details(&mut self, document: &Document<'_>) {
        let mut pages = Vec::from_iter(
            document
                .pages
                .iter()
                .map(|&byte| PageStart { byte, position: 0 }),
        );
        pages.sort_by_key(|page| page.byte);
        if !pages.is_empty() {
            let mut placed = 0;
            let length = self.recipe.analyzer.for_each(&document.body, |token| {
                while let Some(page) = pages
                    .get_mut(placed)
                    .filter(|page| page.byte <= token.start)
                {
                    page.position = token.position;
                    placed += 1;
                }
            });
            pages[placed..]
                .iter_mut()
                .for_each(|page| page.position = length);
        }
        let mut row = Vec::new();
        Details::of(document, pages).write_spelled_out(&mut row);
        varint::put(&mut self.details, self.inverter.doc() as u64);
        varint::put_bytes(&mut self.details, &row);
    }

    pub fn finish(self) -> Content {
        let settings = &self.recipe.settings;
        drop(self.words);
        let run = self.inverter.finish(self.symbols.as_ref());
        let sources = self.sources.into_iter();
        let (draft, packed_draft) = match (&settings.pipeline, self.symbols) {
            (Some(pipeline), _) => (
                Draft::through(pipeline, sources, block_bytes(settings.profile)),
                Draft::default(),
            ),
            (None, symbols) => (
                Draft::of_symbols(symbols.unwrap_or_else(|| Symbols::new(0)), settings.profile),
                // Such sources are only ever read whole, so their blocks are the largest.
                Draft::through(&packed_pipeline(), sources, block_bytes(Profile::Small)),
            ),
        };
        Content {
            run,
            draft,
            entries: self.entries,
            packed_entries: self.packed_entries,
            packed_draft,
            details: self.details,
            has_fields: self.has_fields,
        }
    }
}
