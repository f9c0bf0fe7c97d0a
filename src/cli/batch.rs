//! `turnaj batch`.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use turnaj::{Index, SearchError};

use super::ranking::RankFlag;
use super::terminal::{note, warn};

/// Answer queries from standard input, in the protocol of the search benchmark game
///
/// Each line is COMMAND<TAB>QUERY and gets one line back: the number of matches for COUNT and
/// TOP_<k>_COUNT, the digit 1 for TOP_<k>, and UNSUPPORTED for anything else. CQL takes a corpus
/// query, and gets the number of its matches.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  printf 'COUNT\\t+praha +most\\nTOP_10\\tvltava\\n' | turnaj batch idx")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    #[command(flatten)]
    ranking: RankFlag,
}

/// How many hits `command` ranks, and whether it counts the matches.
fn parse(command: &str) -> Option<(usize, bool)> {
    if command == "COUNT" {
        return Some((0, true));
    }
    let rest = command.strip_prefix("TOP_")?;
    let (digits, counts) = rest
        .strip_suffix("_COUNT")
        .map_or((rest, false), |k| (k, true));
    let top = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
    Some((top, counts))
}

fn answer(index: &Index, line: &[u8]) -> Result<Option<u64>, SearchError> {
    let request = str::from_utf8(line).ok().and_then(|line| {
        let line = line
            .trim_start_matches('\u{feff}')
            .trim_end_matches(['\r', '\n']);
        line.split_once('\t')
    });
    let Some((command, query)) = request else {
        return Ok(None);
    };
    if command == "CQL" {
        return index.cql(query)?.count().map(Some);
    }
    let Some((top, counts)) = parse(command) else {
        return Ok(None);
    };
    let query = index.query(query)?;
    std::hint::black_box(query.top(top)?);
    Ok(Some(if counts { query.count()? } else { 1 }))
}

pub fn run(args: Args) -> Result<()> {
    let index = args.ranking.open(&args.index)?;
    let (mut input, mut out) = (io::stdin().lock(), io::stdout().lock());
    let mut line = Vec::new();
    for number in 1u64.. {
        line.clear();
        let read = input.read_until(b'\n', &mut line);
        if read.context("cannot read standard input")? == 0 {
            break;
        }
        let reply = match answer(&index, &line) {
            Err(SearchError::Query(problem)) => {
                // The lines after the first point at the place in a corpus query.
                let mut lines = problem.lines();
                let reason = lines.next().unwrap_or_default();
                warn("warning", format_args!("line {number}: {reason}"));
                lines.for_each(note);
                None
            }
            other => other?,
        };
        let reply = reply.map_or("UNSUPPORTED\n".to_owned(), |n| format!("{n}\n"));
        out.write_all(reply.as_bytes())?;
        out.flush()?;
    }
    Ok(())
}
