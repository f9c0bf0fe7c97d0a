//! The results as people read them.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use turnaj::{Explanation, Facet, Group, Hit, Results};

use super::Args;
use crate::cli::output::one_line;
use crate::cli::report::thousands;
use crate::cli::terminal::{Paint, counted};

/// The characters in a line of a snippet on a terminal.
const LINE: usize = 72;

/// The fields that are shown under a hit's id.
const ABOUT: [&str; 3] = ["title", "author", "date"];

/// `understood` explains the query, if that was asked for.
pub fn write(
    out: &mut dyn Write,
    results: &Results,
    understood: Option<&Explanation>,
    args: &Args,
) -> io::Result<()> {
    let paint = Paint::stdout();
    let line = if io::stdout().is_terminal() {
        LINE
    } else {
        usize::MAX
    };
    if let Some(understood) = understood {
        writeln!(out, "{}", paint.strong("Query"))?;
        write_clause(out, understood, 1)?;
        writeln!(out)?;
    }
    for (index, hit) in results.hits.iter().enumerate() {
        let (rank, score) = (args.offset + index + 1, format!("{:.2}", hit.score));
        writeln!(
            out,
            "{rank:>2}. {}  {}",
            paint.strong(&hit.id),
            paint.faint(&score)
        )?;
        let about = about(
            hit,
            results.sort_values.get(index).and_then(Option::as_deref),
        );
        for range in lines(&about, line) {
            writeln!(out, "    {}", paint.faint(&about[range]))?;
        }
        for range in lines(&hit.snippet, line) {
            writeln!(out, "    {}", highlighted(hit, range, paint))?;
        }
        if let Some((field, group)) = args.group.as_ref().zip(results.groups.get(index)) {
            writeln!(out, "    {}", paint.faint(&members(field, group)))?;
        }
        if let Some(explanation) = results.explanations.get(index) {
            write_clause(out, explanation, 2)?;
        }
        writeln!(out)?;
    }
    for facet in &results.facets {
        writeln!(out, "{}", paint.strong(&facet.field))?;
        write_facet(out, facet, args.facet_limit.is_some())?;
        writeln!(out)?;
    }
    Ok(())
}

/// The usual fields of a hit, the value that it is `sorted_by` if that is another, and its page.
fn about(hit: &Hit, sorted_by: Option<&str>) -> String {
    let mut values = Vec::from_iter(ABOUT.iter().filter_map(|name| hit.fields.get(name)));
    if let Some(value) = sorted_by
        && values.iter().all(|shown| shown.trim() != value)
    {
        values.push(value);
    }
    let page = hit.page.map(|page| format!("page {page}"));
    Vec::from_iter(values.into_iter().map(shortened).chain(page)).join(" · ")
}

fn members(field: &str, group: &Group) -> String {
    let size = counted(group.count, "document");
    match &group.value {
        Some(value) => format!("{size} with {field} {}", shortened(value)),
        None => format!("{size} with no {field}"),
    }
}

/// Ranges stand in for values that are too many to show, unless a number of them was asked for.
fn write_facet(out: &mut dyn Write, facet: &Facet, wants_values: bool) -> io::Result<()> {
    let mut row = |count: &str, text: &str| writeln!(out, "{count:>9}  {}", one_line(text));
    let left_out = facet.distinct - facet.values.len() as u64;
    if left_out > 0 && !facet.ranges.is_empty() && !wants_values {
        let mut ranges = facet.ranges.iter();
        return ranges.try_for_each(|range| row(&thousands(range.count), &range.label));
    }
    for value in &facet.values {
        row(&thousands(value.count), &value.value)?;
    }
    if left_out > 0 {
        row("", &format!("and {} more", thousands(left_out)))?;
    }
    Ok(())
}

fn write_clause(out: &mut dyn Write, clause: &Explanation, depth: usize) -> io::Result<()> {
    let score = clause
        .score
        .map(|score| format!("{score:.3} = "))
        .unwrap_or_default();
    writeln!(
        out,
        "{}{score}{}",
        "  ".repeat(depth),
        one_line(&clause.description)
    )?;
    let mut parts = clause.parts.iter();
    parts.try_for_each(|part| write_clause(out, part, depth + 1))
}

fn shortened(value: &str) -> String {
    match value.char_indices().nth(LINE) {
        Some((end, _)) => format!("{}…", &value[..end]),
        None => value.to_owned(),
    }
}

/// Breaks `text` at spaces into lines of `width` characters; a longer word has its own.
fn lines(text: &str, width: usize) -> Vec<Range<usize>> {
    let mut lines = Vec::<Range<usize>>::new();
    let mut start = 0;
    for word in text.split_terminator(' ') {
        let end = start + word.len();
        match lines.last_mut() {
            Some(line) if text[line.start..end].chars().count() <= width => line.end = end,
            _ => lines.push(start..end),
        }
        start = end + 1;
    }
    lines
}

/// One `line` of a hit's snippet, with its matches marked.
fn highlighted(hit: &Hit, line: Range<usize>, paint: Paint) -> String {
    let (mut text, mut done) = (String::new(), line.start);
    for highlight in &hit.highlights {
        let (start, end) = (highlight.start.max(done), highlight.end.min(line.end));
        if start < end {
            text += &one_line(&hit.snippet[done..start]);
            text += &paint.matched(&hit.snippet[start..end]);
            done = end;
        }
    }
    text + &one_line(&hit.snippet[done..line.end])
}

#[cfg(test)]
mod tests {
    use super::lines;

    #[test]
    fn lines_break_at_spaces_and_count_characters() {
        let text = "žluťoučký kůň úpěl nejneobhospodařovávatelnější ó dy";
        let broken = Vec::from_iter(lines(text, 13).into_iter().map(|line| &text[line]));
        assert_eq!(
            broken,
            [
                "žluťoučký kůň",
                "úpěl",
                "nejneobhospodařovávatelnější",
                "ó dy"
            ]
        );
        assert!(lines("", 13).is_empty());
    }
}
