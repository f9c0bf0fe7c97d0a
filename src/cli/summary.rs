//! What a command that writes to an index says at its end.

use std::fs;
use std::path::Path;

use turnaj::{Index, Options, Summary};

use super::output::one_line;
use super::report::thousands;
use super::terminal::{counted, note, size_and_share, warn};

/// So many skipped files and warnings are named; errors are all named.
const NAMED: usize = 20;

fn rest(all: u64, named: usize) {
    if all > named as u64 {
        note(format_args!("  and {} more", thousands(all - named as u64)));
    }
}

pub fn list_warnings(summary: &Summary) {
    for (warning, places) in summary.warned_places.iter().take(NAMED) {
        let Some((first, others)) = places.split_first() else {
            continue;
        };
        warn("warning", format_args!("{first}: {warning}"));
        for place in others.iter().take(NAMED) {
            note(format_args!("  also {}", one_line(&place.to_string())));
        }
        rest(others.len() as u64, NAMED);
    }
    rest(summary.warnings.len() as u64, NAMED);
}

pub fn list_errors(summary: &Summary) {
    for error in &summary.errors {
        note(format_args!("  {}", one_line(&error.to_string())));
    }
    rest(summary.failed, summary.errors.len());
}

/// Lists the warnings, the errors that were passed over and the files that were left out.
pub fn list_problems(summary: &Summary) {
    list_warnings(summary);
    if summary.failed > 0 {
        let errors = counted(summary.failed, "error");
        warn(
            "skipped",
            format_args!(
                "{errors}; a bad document is archived but not searchable, \
                 and a file that could not be read is NOT in the archive"
            ),
        );
        list_errors(summary);
    }
    if summary.skipped > 0 {
        let files = counted(summary.skipped, "file");
        warn(
            "skipped",
            format_args!(
                "{files}, NOT in the archive (binary, special, version control or an index); \
                 --keep-binary archives binary files"
            ),
        );
        for path in summary.skipped_paths.iter().take(NAMED) {
            note(format_args!("  {}", one_line(path)));
        }
        rest(summary.skipped, NAMED);
    }
}

/// Why a run added no document.
pub fn why_nothing(summary: &Summary, options: &Options) -> String {
    let read = summary.added + summary.replaced - summary.kept;
    let mut reasons = Vec::new();
    if summary.failed > 0 {
        reasons.push(format!("{} skipped", counted(summary.failed, "error")));
    } else if read > 0 {
        let read = counted(read, "file");
        reasons.push(match &options.record {
            Some(name) => format!("no <{name}> element in {read}; check --record"),
            None => format!("no row or record in {read}; --format text reads a file whole"),
        });
    }
    if summary.unchanged > 0 {
        reasons.push(format!("{} unchanged", counted(summary.unchanged, "file")));
    }
    if summary.skipped > 0 {
        reasons.push(format!(
            "{} skipped as not text",
            counted(summary.skipped, "file")
        ));
    }
    if summary.kept > 0 {
        reasons.push(format!("{} only archived", counted(summary.kept, "file")));
    }
    if summary.excluded > 0 {
        reasons.push(format!("{} excluded", counted(summary.excluded, "path")));
    }
    if reasons.is_empty() {
        reasons.push("the paths hold no files".to_owned());
    }
    reasons.join(", ")
}

/// `3 files (2 new, 1 replaced), 40 unchanged`, or less where there is less to say.
pub fn files(summary: &Summary) -> String {
    let mut text = counted(summary.added + summary.replaced, "file");
    if summary.replaced > 0 {
        let (new, replaced) = (thousands(summary.added), thousands(summary.replaced));
        text += &format!(" ({new} new, {replaced} replaced)");
    }
    if summary.unchanged > 0 {
        text += &format!(", {} unchanged", thousands(summary.unchanged));
    }
    text
}

/// The bytes of the files in an index's `folder`.
fn bytes_on_disk(folder: &Path) -> u64 {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let files = entries.filter_map(|entry| entry.metadata().ok());
    files
        .filter(|file| file.is_file())
        .map(|file| file.len())
        .sum()
}

/// Says what the index in `folder` holds now, and how large it is.
pub fn describe(folder: &Path, index: &Index) {
    // The commit has been made, so damage to an older segment costs only the share.
    let sources = index.source_bytes().unwrap_or(0);
    note(format_args!(
        "{} holds {} in {}",
        one_line(&folder.display().to_string()),
        counted(index.documents(), "document"),
        size_and_share(bytes_on_disk(folder), sources),
    ));
}
