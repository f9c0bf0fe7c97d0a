//! The two engines behind one interface.

use std::hint::black_box;
use std::path::Path;

use anyhow::{Result, bail};
use tantivy::collector::{Count, TopDocs};
use tantivy::query::QueryParser;
use tantivy::schema::{STORED, Schema, TEXT};
use tantivy::store::Compressor;
use tantivy::{DocAddress, IndexSettings, IndexWriter, Searcher, TantivyDocument};
use turnaj::{Lang, Rank};

use crate::corpus::for_each_row;
use crate::stemming;

/// Enough that tantivy flushes each thread once on the largest corpus that we measure.
const TANTIVY_MEMORY: usize = 1 << 30;

/// The tokenizer that a `TEXT` field names.
const TOKENIZER: &str = "default";

pub trait Engine {
    fn count(&self, query: &str) -> Result<u64>;
    /// The ten best by BM25.
    fn top_10(&self, query: &str) -> Result<()>;
    /// The ten best by the engine's best ranking.
    fn best_10(&self, query: &str) -> Result<()> {
        self.top_10(query)
    }
    /// Reads the stored id and text of a document, known by its number and by its id.
    fn fetch(&self, number: u32, id: &str) -> Result<()>;
}

pub struct Tantivy {
    searcher: Searcher,
    parser: QueryParser,
}

impl Tantivy {
    /// Indexes with positions and stored text, and otherwise the defaults, up to the commit.
    pub fn build(
        corpus: &Path,
        folder: &Path,
        threads: usize,
        lang: Lang,
        store: Compressor,
    ) -> Result<IndexWriter> {
        let mut schema = Schema::builder();
        let id = schema.add_text_field("id", STORED);
        let text = schema.add_text_field("text", TEXT | STORED);
        std::fs::create_dir_all(folder)?;
        let settings = IndexSettings {
            docstore_compression: store,
            ..IndexSettings::default()
        };
        let builder = tantivy::Index::builder().schema(schema.build());
        let index = builder.settings(settings).create_in_dir(folder)?;
        index
            .tokenizers()
            .register(TOKENIZER, stemming::analyzer(lang));
        let mut writer = index.writer_with_num_threads(threads, TANTIVY_MEMORY)?;
        for_each_row(corpus, |row| {
            let mut document = TantivyDocument::new();
            document.add_text(id, &row.id);
            document.add_text(text, &row.text);
            writer.add_document(document)?;
            Ok(())
        })?;
        writer.commit()?;
        Ok(writer)
    }

    /// Leaves one segment, in which tantivy is smallest and fastest.
    pub fn merge(mut writer: IndexWriter) -> Result<()> {
        let segments = writer.index().searchable_segment_ids()?;
        writer.merge(&segments).wait()?;
        writer.garbage_collect_files().wait()?;
        Ok(writer.wait_merging_threads()?)
    }

    pub fn open(folder: &Path, lang: Lang) -> Result<Tantivy> {
        let index = tantivy::Index::open_in_dir(folder)?;
        index
            .tokenizers()
            .register(TOKENIZER, stemming::analyzer(lang));
        let parser = QueryParser::for_index(&index, vec![index.schema().get_field("text")?]);
        let reader = index
            .reader_builder()
            .reload_policy(tantivy::ReloadPolicy::Manual)
            .try_into()?;
        Ok(Tantivy {
            searcher: reader.searcher(),
            parser,
        })
    }
}

impl Engine for Tantivy {
    fn count(&self, query: &str) -> Result<u64> {
        Ok(self
            .searcher
            .search(&self.parser.parse_query(query)?, &Count)? as u64)
    }

    fn top_10(&self, query: &str) -> Result<()> {
        black_box(self.searcher.search(
            &self.parser.parse_query(query)?,
            &TopDocs::with_limit(10).order_by_score(),
        )?);
        Ok(())
    }

    fn fetch(&self, number: u32, _: &str) -> Result<()> {
        black_box(
            self.searcher
                .doc::<TantivyDocument>(DocAddress::new(0, number))?,
        );
        Ok(())
    }
}

/// The options of a variant: `default`, or a language, a profile and a codec with `+` between them.
pub fn turnaj_options(variant: &str, threads: usize) -> Result<turnaj::Options> {
    let mut options = turnaj::Options::default();
    options.threads = Some(threads);
    for setting in variant.split('+').filter(|&setting| setting != "default") {
        if let Ok(lang) = setting.parse() {
            options.lang = Some(lang);
        } else if let Ok(profile) = setting.parse() {
            options.profile = Some(profile);
        } else if let Ok(codec) = setting.parse() {
            options.codec = Some(codec);
        } else {
            bail!("\"{setting}\" is no language, profile or codec");
        }
    }
    Ok(options)
}

/// One index under both rankings.
pub struct Turnaj {
    bm25: turnaj::Index,
    best: turnaj::Index,
}

impl Turnaj {
    pub fn open(folder: &Path) -> Result<Turnaj> {
        let index = turnaj::Index::open(folder)?;
        Ok(Turnaj {
            bm25: index.clone().with_rank(Rank::Bm25),
            best: index.with_rank(Rank::Best),
        })
    }

    /// The index as a user gets it with no flags.
    fn by_default(&self) -> &turnaj::Index {
        match self.best.analyzer().lang() {
            Lang::Plain => &self.bm25,
            _ => &self.best,
        }
    }
}

impl Engine for Turnaj {
    fn count(&self, query: &str) -> Result<u64> {
        Ok(self.by_default().query(query)?.count()?)
    }

    fn top_10(&self, query: &str) -> Result<()> {
        black_box(self.bm25.query(query)?.top(10)?);
        Ok(())
    }

    fn best_10(&self, query: &str) -> Result<()> {
        black_box(self.best.query(query)?.top(10)?);
        Ok(())
    }

    fn fetch(&self, _: u32, id: &str) -> Result<()> {
        black_box(self.by_default().document(id)?);
        Ok(())
    }
}
