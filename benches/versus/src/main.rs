//! Runs tantivy and turnaj on one corpus, checks that their counts agree, and prints the ratios.

mod corpus;
mod engines;
mod indexing;
mod processes;
mod queries;
mod racing;
mod stemming;
mod table;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use turnaj::Lang;

use corpus::Corpus;
use engines::{Engine, Tantivy, Turnaj, turnaj_options};
use indexing::{Cost, Job, Recipe};
use processes::Processes;
use queries::Kind;
use racing::{Race, Task};
use table::{median, print_header, print_row};

/// How many words of the queries are given to `kwic` when no others are named.
const KWIC_WORDS: usize = 3;

/// Compare turnaj with tantivy. Every figure is the median of rounds in which the engines take turns.
#[derive(Parser)]
struct Args {
    /// JSON Lines, best with the strings `id` and `text`
    corpus: PathBuf,
    /// Lines of KIND<TAB>QUERY, perhaps followed by <TAB>COUNT [default: drawn from the corpus]
    queries: Option<PathBuf>,
    /// What turnaj is built with: `default`, or a language, profile and codec, as in `plain+small`
    #[arg(long, value_delimiter = ',', default_value = "default")]
    variants: Vec<String>,
    /// Rounds of queries, fetches and processes
    #[arg(long, default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Rounds of indexing; with 0, only the indexes that --keep lacks are built
    #[arg(long, default_value_t = 3)]
    builds: u32,
    /// Indexing threads
    #[arg(long, default_value_t = 2)]
    threads: usize,
    /// Keep the indexes in this folder, as `versus-VARIANT`
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Time whole processes on these files [default: the folder named like the corpus, if any]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    /// The program for those [default: this checkout's release build, or that on the PATH]
    #[arg(long, value_name = "FILE")]
    turnaj: Option<PathBuf>,
    /// The words for `kwic` and grep [default: three words of the queries]
    #[arg(long, value_delimiter = ',')]
    words: Vec<String>,
    /// Leave out a part of the run
    #[arg(long, value_delimiter = ',')]
    skip: Vec<Part>,
    #[arg(long = indexing::BUILD_FLAG, hide = true, num_args = 2)]
    build_one: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The comparison with tantivy
    Engines,
    /// The size of tantivy's index with a zstd store
    Zstd,
    /// The whole processes
    Processes,
}

/// An index, and what it has cost to build in each round.
struct Entrant {
    name: String,
    job: Job,
    costs: Vec<Cost>,
}

struct Run {
    args: Args,
    corpus: Corpus,
    kinds: Vec<Kind>,
    /// The folder of the indexes.
    root: PathBuf,
}

impl Run {
    fn entrant(&self, name: String, recipe: Recipe) -> Entrant {
        let job = Job {
            recipe,
            corpus: self.corpus.path.clone(),
            folder: self.root.join(format!("versus-{name}")),
            threads: self.args.threads,
        };
        Entrant {
            name,
            job,
            costs: Vec::new(),
        }
    }

    fn needs_building(&self, folder: &Path) -> bool {
        self.args.builds > 0 || !folder.exists()
    }

    /// Prints a table for each language among the variants, with tantivy set up for that language.
    fn compare_engines(&self) -> Result<()> {
        let mut tables: Vec<(Lang, Vec<Entrant>)> = Vec::new();
        for variant in self.args.variants.iter().cloned() {
            let entrant = self.entrant(variant.clone(), Recipe::Turnaj { variant });
            // An untimed build shows which language turnaj detects, and warms the page cache.
            if self.needs_building(&entrant.job.folder) {
                entrant.job.run(true)?;
            }
            let lang = turnaj::Index::open(&entrant.job.folder)?.analyzer().lang();
            if let Some((_, entrants)) = tables.iter_mut().find(|(known, _)| *known == lang) {
                entrants.push(entrant);
            } else {
                let recipe = Recipe::Tantivy { lang, zstd: false };
                let tantivy = self.entrant(format!("tantivy-{lang}"), recipe);
                tables.push((lang, vec![tantivy, entrant]));
            }
        }
        for (lang, mut entrants) in tables {
            for round in 1..=self.args.builds.max(1) {
                for entrant in &mut entrants {
                    if self.needs_building(&entrant.job.folder) {
                        entrant
                            .costs
                            .push(entrant.job.run(round >= self.args.builds)?);
                    }
                }
            }
            self.print_table(lang, &entrants)?;
        }
        Ok(())
    }

    /// The first of `entrants` is tantivy.
    fn print_table(&self, lang: Lang, entrants: &[Entrant]) -> Result<()> {
        let tantivy = Tantivy::open(&entrants[0].job.folder, lang)?;
        let mut engines: Vec<Box<dyn Engine>> = vec![Box::new(tantivy)];
        for entrant in &entrants[1..] {
            engines.push(Box::new(Turnaj::open(&entrant.job.folder)?));
        }
        let mut names = Vec::from_iter(entrants.iter().map(|entrant| entrant.name.as_str()));
        names[0] = "tantivy";
        let corpus = self.args.corpus.file_name().unwrap_or_default();
        let matches = count_matches(&names, &engines, &self.kinds, lang)?;
        print_header(&format!("{}, {lang}", corpus.display()), &names);
        self.print_sizes(lang, entrants)?;
        if self.args.builds > 0 {
            let medians = |part: fn(&Cost) -> f64| {
                let costs = entrants.iter().map(|entrant| &entrant.costs);
                Vec::from_iter(costs.map(|costs| median(costs.iter().map(part))))
            };
            print_row("indexing, s", &medians(|cost| cost.seconds));
            print_row("peak memory, MB", &medians(|cost| cost.peak_megabytes));
        }
        print_row("matches a query", &matches);
        let race = Race {
            engines: &engines,
            rounds: self.args.rounds,
        };
        race.print_fetches(&self.corpus.ids)?;
        let tasks: [(&str, Task); 2] = [
            ("COUNT", |engine, query| engine.count(query).map(drop)),
            ("TOP_10", |engine, query| engine.top_10(query)),
        ];
        race.print_queries(&tasks, &self.kinds)?;
        if lang != Lang::Plain {
            let best: Task = |engine, query| engine.best_10(query);
            race.print_queries(&[("BEST_10", best)], &self.kinds)?;
        }
        Ok(())
    }

    fn print_sizes(&self, lang: Lang, entrants: &[Entrant]) -> Result<()> {
        let sizes = entrants
            .iter()
            .map(|entrant| indexing::size(&entrant.job.folder));
        let mut sizes = sizes.collect::<Result<Vec<_>>>()?;
        print_row("size, MB", &sizes);
        if !self.args.skip.contains(&Part::Zstd) {
            let recipe = Recipe::Tantivy { lang, zstd: true };
            let job = self.entrant(format!("tantivy-{lang}-zstd"), recipe).job;
            if self.needs_building(&job.folder) {
                job.run(true)?;
            }
            sizes[0] = indexing::size(&job.folder)?;
            print_row("with tantivy's zstd store", &sizes);
        }
        Ok(())
    }

    fn time_processes(&self) -> Result<()> {
        let beside = Some(self.args.corpus.with_extension("")).filter(|folder| folder.is_dir());
        let Some(sources) = self.args.folder.clone().or(beside) else {
            eprintln!("Whole processes are not timed; --folder names the files for that.");
            return Ok(());
        };
        let program = self.args.turnaj.clone().or_else(processes::find_program);
        let program = program.context(
            "no turnaj program to time: run `cargo build --release`, name one with --turnaj, \
             or add --skip processes",
        )?;
        let processes = Processes {
            program: &program,
            sources: &sources,
            index: &self.root.join("versus-folder"),
            rounds: self.args.rounds,
        };
        if self.needs_building(processes.index) {
            processes.build()?;
        }
        let mut words = self.args.words.clone();
        if words.is_empty() {
            let queries = self.kinds.iter().flat_map(|kind| &kind.queries);
            let single = queries.filter(|(query, _)| query.chars().all(char::is_alphabetic));
            words.extend(single.take(KWIC_WORDS).map(|(word, _)| word.clone()));
        }
        processes.print(&self.kinds, &words)
    }
}

/// Each engine's mean count. Under `plain` every count must be tantivy's, and the file's; the
/// engines' stemmers differ, and the means show that they still do the same amount of work.
fn count_matches(
    names: &[&str],
    engines: &[Box<dyn Engine>],
    kinds: &[Kind],
    lang: Lang,
) -> Result<Vec<f64>> {
    let queries = Vec::from_iter(kinds.iter().flat_map(|kind| &kind.queries));
    let mut means = vec![0.0; engines.len()];
    for (query, expected) in &queries {
        let expected = expected.map_or_else(|| engines[0].count(query), Ok)?;
        for ((name, engine), mean) in names.iter().zip(engines).zip(&mut means) {
            let count = engine.count(query)?;
            ensure!(
                lang != Lang::Plain || count == expected,
                "{name} counts {count} matches of {query}, not {expected}"
            );
            *mean += count as f64 / queries.len() as f64;
        }
    }
    Ok(means)
}

fn main() -> Result<()> {
    let args = Args::parse();
    if let [job, last] = &args.build_one[..] {
        return serde_json::from_str::<Job>(job)?.run_here(last.parse()?);
    }
    for variant in &args.variants {
        turnaj_options(variant, args.threads)?;
    }
    let scratch = tempfile::tempdir()?;
    let corpus = Corpus::open(&args.corpus, scratch.path())?;
    let run = Run {
        kinds: match &args.queries {
            Some(file) => queries::read(file)?,
            None => queries::draw(&corpus)?,
        },
        root: args.keep.as_deref().unwrap_or(scratch.path()).to_owned(),
        corpus,
        args,
    };
    std::fs::create_dir_all(&run.root)?;
    if !run.args.skip.contains(&Part::Engines) {
        run.compare_engines()?;
    }
    if !run.args.skip.contains(&Part::Processes) {
        run.time_processes()?;
    }
    Ok(())
}
