//! `turnaj kwic`.

use std::io::{self, Write};

use anyhow::Result;
use turnaj::corpus::{ConcordanceOptions, Sort};
use turnaj::{Index, Line, Order};

use super::corpus::QueryFlags;
use super::corpus::table::{LINE_COLUMNS, Row, Table, WIDEST, of_occurrences};
use super::output::{ListFlags, one_line, print, print_json};
use super::terminal::Paint;

/// Show every occurrence of a query in its context
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj kwic idx žena --sort left
  turnaj kwic idx '\"zlatá praha\"' --width 60 --csv > praha.csv
  turnaj kwic idx --cql '[tag=\"A.*\"][lemma=\"srdce\"]' --show tag,author --sample 20")]
pub struct Args {
    #[command(flatten)]
    query: QueryFlags,
    /// Characters of context on each side
    #[arg(long, value_name = "N", default_value_t = 30)]
    width: u16,
    /// Sort by the words on this side, or by the match [default: the order of the text]
    #[arg(long, value_name = "SIDE")]
    sort: Option<Side>,
    /// Print only the number of occurrences
    #[arg(long, conflicts_with_all = ["sort", "show", "sample", "limit", "csv"])]
    count: bool,
    /// Also show these layers of the match, or fields, such as lemma,tag,author
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    show: Vec<String>,
    /// Take this many random occurrences
    #[arg(long, value_name = "N")]
    sample: Option<u64>,
    /// Another number gives another sample [default: 0]
    #[arg(long, value_name = "N", requires = "sample")]
    seed: Option<u64>,
    #[command(flatten)]
    list: ListFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Left,
    Match,
    Right,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.query.index)?;
    if args.count {
        let count = if args.query.cql {
            index.cql(&args.query.query)?.count()?
        } else {
            args.query.hint_at_cql();
            index.query(&args.query.query)?.count_occurrences()?
        };
        return print(|out| Ok(writeln!(out, "{count}")?));
    }
    let needs_tokens = args.query.cql || args.sample.is_some() || !args.show.is_empty();
    let shown = match args.sort {
        _ if needs_tokens => print_occurrences(&index, &args)?,
        None => print_lines(&index, &args, Order::Text)?,
        Some(Side::Left) => print_lines(&index, &args, Order::Left)?,
        Some(Side::Right) => print_lines(&index, &args, Order::Right)?,
        Some(Side::Match) => print_occurrences(&index, &args)?,
    };
    if shown == 0 && args.list.limit() > 0 && args.sample != Some(0) {
        args.query.explain_nothing(&index)?;
    }
    Ok(())
}

/// Prints the concordance of a keyword query, and returns its number of lines.
fn print_lines(index: &Index, args: &Args, order: Order) -> Result<usize> {
    args.query.hint_at_cql();
    let query = index.query(&args.query.query)?;
    let lines = query.concordance(args.width.into(), order, args.list.limit())?;
    if args.list.json {
        print_json(&lines)?;
    } else {
        print_concordance(&of_lines(&lines), args)?;
    }
    Ok(lines.len())
}

/// Prints a concordance of the corpus's tokens, and returns its number of lines.
fn print_occurrences(index: &Index, args: &Args) -> Result<usize> {
    let mut options = ConcordanceOptions::default();
    options.width = args.width.into();
    options.sort = match args.sort {
        None => Sort::Text,
        Some(Side::Left) => Sort::Left,
        Some(Side::Match) => Sort::Match,
        Some(Side::Right) => Sort::Right,
    };
    options.sample = args.sample;
    options.seed = args.seed.unwrap_or(0);
    options.limit = args.list.limit();
    options.show = args.show.clone();
    let lines = args.query.matches(index)?.concordance(&options)?.lines;
    if args.list.json {
        print_json(&lines)?;
    } else {
        print_concordance(&of_occurrences(&lines, &args.show), args)?;
    }
    Ok(lines.len())
}

fn of_lines<'r>(lines: &'r [Line]) -> Table<'r> {
    let row = |line: &'r Line| Row {
        texts: vec![&line.id, &line.left, &line.keyword, &line.right],
        numbers: Vec::new(),
    };
    Table {
        texts: LINE_COLUMNS.map(String::from).into(),
        numbers: Vec::new(),
        rows: lines.iter().map(row).collect(),
    }
}

fn print_concordance(table: &Table<'_>, args: &Args) -> Result<()> {
    if args.list.csv {
        print(|out| Ok(table.write_csv(out)?))
    } else {
        print(|out| Ok(write_aligned(out, table)?))
    }
}

/// Writes the matches under each other, and after each line its values and its id.
fn write_aligned(out: &mut dyn Write, table: &Table<'_>) -> io::Result<()> {
    let paint = Paint::stdout();
    let width = |text: &str| text.chars().count();
    let after = |keyword, right| width(keyword).min(WIDEST) + width(right);
    let rows = table.rows.iter();
    let lines = rows.filter_map(|row| row.texts.split_first_chunk());
    let (mut most_before, mut most_after) = (0, 0);
    let mut widths = vec![0; table.texts.len() - LINE_COLUMNS.len()];
    for (&[_, left, keyword, right], values) in lines.clone() {
        most_before = most_before.max(width(left));
        most_after = most_after.max(after(keyword, right));
        for (widest, value) in widths.iter_mut().zip(values) {
            *widest = width(value).min(WIDEST).max(*widest);
        }
    }
    for (&[id, left, keyword, right], values) in lines {
        write!(
            out,
            "{}{}{}{}{}",
            " ".repeat(most_before - width(left)),
            one_line(left),
            paint.matched(keyword),
            one_line(right),
            " ".repeat(most_after - after(keyword, right)),
        )?;
        for (value, width) in values.iter().zip(&widths) {
            write!(out, "  {:<width$}", one_line(value))?;
        }
        writeln!(out, "  {}", paint.faint(id))?;
    }
    Ok(())
}
