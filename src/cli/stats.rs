//! `turnaj stats`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use turnaj::{Index, Stats};

use super::output::{one_line, print, print_json};
use super::report::thousands;
use super::terminal::{Paint, counted, note, share, size_and_share};

/// Show an index's counts and settings, and its bytes by component and codec
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj stats idx
  turnaj stats idx --json")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let stats = Index::open_without_tokenizer(&args.index)?.stats()?;
    if stats.outdated_segments > 0 {
        note(format_args!(
            "An earlier version built {} of this index; after `turnaj merge` it will be smaller, \
             faster or find more.",
            counted(stats.outdated_segments, "segment")
        ));
    }
    if args.json {
        return print_json(&stats);
    }
    print(|out| {
        write_facts(out, &stats)?;
        Ok(write_components(out, &stats)?)
    })
}

fn write_facts(out: &mut dyn Write, stats: &Stats) -> io::Result<()> {
    fn named(value: Option<impl ToString>) -> Option<String> {
        value.map(|value| value.to_string())
    }
    let (settings, count) = (&stats.settings, |count| Some(thousands(count)));
    let paths = settings
        .fields
        .iter()
        .map(|(name, path)| format!("{name}={path}"));
    let facts = [
        ("documents", count(stats.documents)),
        (
            "deleted",
            count(stats.deleted).filter(|_| stats.deleted > 0),
        ),
        ("files", count(stats.files)),
        ("segments", count(stats.segments)),
        ("terms", count(stats.terms)),
        ("postings", count(stats.postings)),
        ("tokens", count(stats.tokens)),
        ("fields", Some(stats.fields.join(", "))),
        ("language", named(settings.lang)),
        ("unit", Some(settings.unit.to_string())),
        ("division", named(settings.division)),
        ("profile", Some(settings.profile.to_string())),
        ("codec", named(settings.codec)),
        ("pipeline", named(settings.pipeline.as_ref())),
        ("record", settings.record.clone()),
        ("id", settings.id.clone()),
        ("field paths", Some(Vec::from_iter(paths).join(" "))),
        ("format", Some(format!("version {}", stats.format_version))),
        (
            "size",
            Some(size_and_share(stats.index_bytes, stats.source_bytes)),
        ),
    ];
    for (name, value) in facts {
        if let Some(value) = value.filter(|value| !value.is_empty()) {
            writeln!(out, "{name:<11}  {}", one_line(&value))?;
        }
    }
    Ok(())
}

fn write_components(out: &mut dyn Write, stats: &Stats) -> io::Result<()> {
    let codecs = stats.components.iter().flat_map(|part| &part.codec);
    let width = codecs.map(String::len).fold("codec".len(), usize::max);
    let row = |name: &str, codec: &str, bytes: &str, share: &str| {
        format!("{name:<21}  {codec:<width$}  {bytes:>13}  {share:>6}")
    };
    let amount = |name: &str, codec: &str, bytes| {
        row(
            name,
            codec,
            &thousands(bytes),
            &share(bytes, stats.index_bytes),
        )
    };
    let paint = Paint::stdout();
    writeln!(
        out,
        "\n{}",
        paint.strong(&row("component", "codec", "bytes", "share"))
    )?;
    for part in &stats.components {
        let codec = part.codec.as_deref().unwrap_or_default();
        writeln!(out, "{}", amount(&part.name, codec, part.bytes))?;
    }
    writeln!(
        out,
        "{}",
        paint.strong(&amount("total", "", stats.index_bytes))
    )
}
