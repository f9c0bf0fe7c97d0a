//! `turnaj get`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use turnaj::{Error, Index};

use super::output::{harmless, print};

/// Print a document or a source file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj get idx 'babicka.xml#12' --text
  turnaj get idx babicka.xml > babicka.xml")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// A document's id, as search shows it, or the name of a source file
    #[arg(allow_hyphen_values = true)]
    id: String,
    /// Print the document's text, without markup, in place of its source bytes
    #[arg(long)]
    text: bool,
}

fn write_source(index: &Index, id: &str, out: &mut dyn Write) -> Result<()> {
    match index.get(id) {
        Err(Error::NoSuchDocument { .. }) => index.write_file(id, out)?,
        bytes => out.write_all(&bytes?)?,
    }
    Ok(())
}

fn print_text(text: &str) -> Result<()> {
    let text = text.replace("\r\n", "\n");
    let end = if text.ends_with('\n') { "" } else { "\n" };
    print(|out| Ok(write!(out, "{}{end}", harmless(&text))?))
}

pub fn run(args: Args) -> Result<()> {
    let (index, id) = (Index::open_without_tokenizer(&args.index)?, &args.id);
    if args.text {
        match index.document(id) {
            Err(Error::NoSuchDocument { .. }) if index.write_file(id, io::sink()).is_ok() => {
                bail!("\"{id}\" is a file, not a document; give a record's id, or leave out --text")
            }
            document => print_text(&document?.text),
        }
    } else if io::stdout().is_terminal() {
        let mut bytes = Vec::new();
        write_source(&index, id, &mut bytes)?;
        print_text(&String::from_utf8_lossy(&bytes))
    } else {
        print(|out| write_source(&index, id, out))
    }
}
