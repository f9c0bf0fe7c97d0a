//! `turnaj terms`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use turnaj::{Index, TermCount};

use super::output::{ListFlags, csv_cell, one_line, print, print_csv, print_json};
use super::terminal::{Paint, note};

/// List the words of an index, commonest first
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj terms idx --limit 100
  turnaj terms idx '*ovat' --csv > verbs.csv
  turnaj terms idx 'author:*'")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// Only words like this: pra*, /regex/, slovo~1 or field:pra* [default: all of the body]
    pattern: Option<String>,
    #[command(flatten)]
    list: ListFlags,
}

#[derive(Serialize)]
struct Row<'a> {
    term: &'a str,
    occurrences: u64,
    documents: u64,
}

/// The lines of the table for `terms`. The numbers, which are the same on most, are formatted once.
fn lines(terms: &[TermCount]) -> String {
    let mut lines = String::new();
    let mut numbers = BTreeMap::new();
    for term in terms {
        let (occurrences, documents) = (term.occurrences, term.documents);
        let numbers = numbers
            .entry((occurrences, documents))
            .or_insert_with(|| format!("{occurrences:>11}  {documents:>9}  "));
        lines.push_str(numbers);
        lines.push_str(&one_line(&term.term));
        lines.push('\n');
    }
    lines
}

/// A corpus has a million lines, so they are made on all cores while earlier ones are written.
fn write_table(terms: &[TermCount], out: &mut dyn Write) -> io::Result<()> {
    const LINES_A_TASK: usize = 1 << 11;
    const TASKS_A_ROUND: usize = 16;
    let header = Paint::stdout().strong("occurrences  documents  term");
    let mut made = vec![format!("{header}\n")];
    for round in terms.chunks(TASKS_A_ROUND * LINES_A_TASK).chain([&[][..]]) {
        let ready = std::mem::take(&mut made);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| made = round.par_chunks(LINES_A_TASK).map(lines).collect());
            ready
                .iter()
                .try_for_each(|lines| out.write_all(lines.as_bytes()))
        })?;
    }
    Ok(())
}

pub fn run(args: Args) -> Result<()> {
    let terms = Index::open(&args.index)?.terms(&args.pattern.unwrap_or_default())?;
    // The process ends next, and freeing every word would take a tenth of its time.
    let terms = ManuallyDrop::new(terms);
    let shown = &terms[..terms.len().min(args.list.limit())];
    let rows = shown.iter().map(|term| Row {
        term: &term.term,
        occurrences: term.occurrences,
        documents: term.documents,
    });
    if args.list.json {
        print_json(&Vec::from_iter(rows))
    } else if args.list.csv {
        let cells = |row: Row<'_>| {
            [
                csv_cell(row.term),
                row.occurrences.to_string(),
                row.documents.to_string(),
            ]
        };
        print_csv(["term", "occurrences", "documents"], rows.map(cells))
    } else if terms.is_empty() {
        note("No such word.");
        Ok(())
    } else {
        print(|out| Ok(write_table(shown, out)?))
    }
}
