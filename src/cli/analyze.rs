//! `turnaj analyze`.

use anyhow::{Context, Result};
use turnaj::detect;
use turnaj::{Analyzer, Unit};

use super::index::AnalysisFlags;
use super::output::{one_line, print};
use super::terminal::note;

/// Show the tokens of a text, one a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj analyze 'Ženám v Praze' --lang cs --stems
  turnaj analyze 'voda a moucha' --lang cs --unit syllable")]
pub struct Args {
    /// The text, or - for standard input
    #[arg(allow_hyphen_values = true)]
    text: String,
    /// Add a tab and the stem, which the forms of one word share
    #[arg(long)]
    stems: bool,
    #[command(flatten)]
    flags: AnalysisFlags,
}

pub fn run(args: Args) -> Result<()> {
    let text = match args.text.as_str() {
        "-" => std::io::read_to_string(std::io::stdin()).context("cannot read standard input")?,
        _ => args.text,
    };
    let options = args.flags.options()?;
    let lang = options.lang.unwrap_or_else(|| {
        let lang = detect(&text);
        note(format_args!("Language: {lang} (detected; --lang sets it)"));
        lang
    });
    let mut analyzer = Analyzer::new(lang, options.unit.unwrap_or(Unit::Word))
        .with_division(options.division.unwrap_or_default());
    if let Some(dictionary) = &options.hyphenation {
        analyzer = analyzer
            .with_hyphenation(dictionary)
            .context("--hyphenation")?;
    }
    let mut lines = String::new();
    analyzer.for_each(&text, |token| {
        lines += &one_line(token.text);
        if args.stems {
            lines.push('\t');
            lines += &one_line(&analyzer.stem(token.text));
        }
        lines.push('\n');
    });
    print(|out| Ok(out.write_all(lines.as_bytes())?))
}
