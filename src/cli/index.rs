//! `turnaj index`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use turnaj::codes::Codec;
use turnaj::pipeline::Pipeline;
use turnaj::{Division, Format, Index, Lang, Options, Profile, Summary, Unit, Writer};

use super::progress::Activity;
use super::size::parse_size;
use super::terminal::{counted, note};
use super::{Usage, summary};

/// Create an index, or bring one up to date
///
/// New files are added, changed ones replaced and the rest left alone. An index remembers its
/// settings, so an update needs only the paths. If the run fails or is interrupted, the index
/// stays as it was.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj index idx documents
  turnaj index idx novels --record p --profile small
  turnaj index idx documents --sync
  turnaj index idx project --exclude '*.log' --exclude build/ --keep-binary
  export-articles | turnaj index idx - --name articles.jsonl")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// Files and folders, or - for standard input
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Drop the files that came from these folders and are gone from them
    #[arg(long)]
    sync: bool,
    /// The file name for standard input, in place of any file of that name [default: stdin]
    #[arg(long)]
    name: Option<String>,
    /// Archive the files that are no text too, though they cannot be searched
    #[arg(long)]
    keep_binary: bool,
    /// Parity against damage, in percent of the archive; 0 for none [default: 1]
    #[arg(long, value_name = "PERCENT")]
    parity: Option<f32>,
    /// Trade size against speed: fast, balanced or small [default: balanced]
    #[arg(long)]
    profile: Option<Profile>,
    /// Code every posting list this way, in place of the profile's choice
    #[arg(long, value_name = "NAME")]
    codec: Option<Codec>,
    /// Code the archive with this pipeline, in place of the shared word model
    #[arg(long, value_name = "SPEC")]
    pipeline: Option<Pipeline>,
    #[command(flatten)]
    flags: IndexingFlags,
}

/// How text becomes tokens.
#[derive(clap::Args)]
pub struct AnalysisFlags {
    /// The analyzer: cs, sk, en, the code of another language, unicode or plain [default: detected]
    #[arg(long)]
    lang: Option<Lang>,
    /// What is indexed: word, syllable or char [default: word]
    #[arg(long)]
    unit: Option<Unit>,
    /// How syllables divide consonants: left, right, middle-left or middle-right
    #[arg(long)]
    division: Option<Division>,
    /// Split syllables with this hyphenation dictionary
    #[arg(long, value_name = "FILE")]
    hyphenation: Option<PathBuf>,
}

/// What a writer may use.
#[derive(clap::Args)]
pub struct Resources {
    /// Worker threads [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The memory to stay within, such as 256M or 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
}

/// How documents are read and analysed.
#[derive(clap::Args)]
pub struct IndexingFlags {
    #[command(flatten)]
    analysis: AnalysisFlags,
    /// Make each XML element of this name a document
    #[arg(long, value_name = "NAME")]
    record: Option<String>,
    /// The attribute, child, key or column that holds a record's id
    #[arg(long, value_name = "NAME")]
    id: Option<String>,
    /// Take a field from this path; may be repeated
    #[arg(long = "field", value_name = "NAME=PATH", value_parser = field)]
    fields: Vec<(String, String)>,
    /// The format of the sources [default: detected]
    #[arg(long)]
    format: Option<Format>,
    /// The encoding of the sources [default: detected]
    #[arg(long)]
    encoding: Option<String>,
    /// Whether a table begins with column names [default: guessed]
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no)]
    header: Option<bool>,
    /// Whether quotation marks enclose the cells of a table [default: guessed]
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no)]
    quotes: Option<bool>,
    /// The columns of vertical files, such as word,lemma,tag; - leaves one out [default: guessed]
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    columns: Vec<String>,
    /// Leave out what matches this pattern, as in .gitignore; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    #[command(flatten)]
    resources: Resources,
    /// Go on past bad documents, and list them
    #[arg(long)]
    skip_errors: bool,
}

fn field(text: &str) -> Result<(String, String), &'static str> {
    let (name, path) = text.split_once('=').ok_or("write it as NAME=PATH")?;
    Ok((name.to_owned(), path.to_owned()))
}

fn yes_or_no(text: &str) -> Result<bool, &'static str> {
    match text {
        "yes" => Ok(true),
        "no" => Ok(false),
        _ => Err("write yes or no"),
    }
}

impl AnalysisFlags {
    pub fn options(&self) -> Result<Options> {
        let read = |path: &PathBuf| {
            std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))
        };
        let mut options = Options::default();
        options.lang = self.lang;
        options.unit = self.unit;
        options.division = self.division;
        options.hyphenation = self.hyphenation.as_ref().map(read).transpose()?;
        Ok(options)
    }
}

impl Resources {
    pub fn apply(&self, options: &mut Options) {
        options.threads = self.threads;
        options.memory = self.memory.map(|bytes| bytes as u64);
    }
}

impl IndexingFlags {
    pub fn options(&self) -> Result<Options> {
        let mut options = self.analysis.options()?;
        self.resources.apply(&mut options);
        options.record = self.record.clone();
        options.id = self.id.clone();
        options.fields = self.fields.clone();
        options.format = self.format;
        options.encoding = self.encoding.clone();
        options.header = self.header;
        options.quotes = self.quotes;
        options.columns = self.columns.clone();
        options.exclude = self.exclude.clone();
        options.skip_errors = self.skip_errors;
        Ok(options)
    }
}

fn is_stdin(path: &&PathBuf) -> bool {
    path.as_os_str() == "-"
}

/// Indexes `paths` into `folder` and commits, unless that would make a new and empty index.
pub fn build(folder: &Path, paths: &[PathBuf], options: &Options, sync: bool) -> Result<Summary> {
    update(folder, paths, options, sync, None)
}

fn update(
    folder: &Path,
    paths: &[PathBuf],
    options: &Options,
    sync: bool,
    name: Option<&str>,
) -> Result<Summary> {
    let (piped, paths): (Vec<_>, Vec<_>) = paths.iter().partition(is_stdin);
    let mut writer = Writer::open(folder, options)?;
    let is_new = Index::open(folder).is_err();
    let activity = Activity::start("Looking for changes");
    let is_taken = |writer: &Writer| name.map_or(Ok(false), |name| writer.has_file(name));
    let was_taken = is_taken(&writer)?;
    writer.update(&paths, sync, activity.progress())?;
    if let (Some(name), true) = (name, is_taken(&writer)? && !was_taken) {
        bail!(
            "standard input and one of the files are both called \"{name}\"; give another --name"
        );
    }
    let piped = (!piped.is_empty())
        .then(|| writer.add_piped(name, activity.stdin()))
        .transpose()?;
    activity.next("Writing the index");
    let so_far = writer.summary()?;
    if is_new && so_far.documents == 0 && so_far.kept == 0 {
        drop(activity);
        summary::list_problems(so_far);
        bail!(
            "nothing to index: {}",
            summary::why_nothing(so_far, options)
        );
    }
    let summary = writer.commit()?;
    drop(activity);
    if let (Some(given), None) = (piped, name) {
        note(format_args!(
            "Standard input is called \"{given}\"; --name chooses the name"
        ));
    }
    Ok(summary)
}

pub fn run(args: Args) -> Result<()> {
    if args.name.is_some() && !args.paths.iter().any(|path| is_stdin(&path)) {
        bail!(Usage(
            "--name names standard input; give - as a path".to_owned()
        ));
    }
    let mut options = args.flags.options()?;
    options.profile = args.profile;
    options.parity = args.parity;
    options.keep_binary = args.keep_binary;
    options.codec = args.codec;
    options.pipeline = args.pipeline;
    let had_lang = Index::open(&args.index).is_ok_and(|index| index.settings().lang.is_some());
    let started = Instant::now();
    let done = update(
        &args.index,
        &args.paths,
        &options,
        args.sync,
        args.name.as_deref(),
    )?;
    let index = Index::open(&args.index)?;

    summary::list_problems(&done);
    if done.documents == 0 {
        options.record = index.settings().record.clone();
        note(format_args!(
            "Nothing indexed: {}",
            summary::why_nothing(&done, &options)
        ));
    } else {
        note(format_args!(
            "Indexed {} from {} in {:.1} s",
            counted(done.documents, "document"),
            summary::files(&done),
            started.elapsed().as_secs_f64()
        ));
    }
    if done.kept > 0 {
        let files = counted(done.kept, "file");
        note(format_args!("Archived {files} that cannot be searched"));
    }
    if done.excluded > 0 {
        note(format_args!("Excluded {}", counted(done.excluded, "path")));
    }
    if done.removed > 0 {
        note(format_args!(
            "Dropped {} no longer there",
            counted(done.removed, "file")
        ));
    }
    match index.settings().lang {
        Some(lang) if had_lang || options.lang.is_some() => note(format_args!("Language: {lang}")),
        Some(lang) => note(format_args!("Language: {lang} (detected; --lang sets it)")),
        None => {}
    }
    summary::describe(&args.index, &index);
    Ok(())
}
