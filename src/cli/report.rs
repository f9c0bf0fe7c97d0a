//! How the benchmarks print their reports.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use turnaj::lab::Report;
pub use turnaj::lab::text::thousands;

use super::output;

/// How to print a report.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
#[group(id = "report")]
pub struct Flags {
    /// Print JSON instead of tables
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV instead of tables
    #[arg(long)]
    csv: bool,
    /// Also write one self-contained page with tables and plots (- for the page alone)
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Replace the page if it exists
    #[arg(long)]
    force: bool,
}

impl Flags {
    /// Fails now if the page could not be written later, so that no measurement is lost.
    pub fn check(&self) -> Result<()> {
        let Some(page) = self.html.as_deref().filter(|page| *page != "-") else {
            return Ok(());
        };
        let shown = page.display();
        ensure!(
            !page.is_dir(),
            "{shown} is a folder; give --html a file name"
        );
        ensure!(
            self.force || !page.is_file(),
            "{shown} exists; pass --force to replace it"
        );
        let folder = page.parent().filter(|folder| *folder != "");
        ensure!(
            folder.is_none_or(Path::is_dir),
            "cannot write {shown}: create its folder first"
        );
        Ok(())
    }

    /// Writes the page, if one is wanted, and prints the report. Either is tried if the other fails.
    pub fn print(&self, report: &Report) -> Result<()> {
        let written = self.html.as_deref().map_or(Ok(()), |page| {
            output::write_file(page, self.force, |out| Ok(report.write_html(out)?))
        });
        if self.html.as_deref().is_some_and(|page| page == "-") {
            return written;
        }
        written.and(self.print_to(&mut BufWriter::new(io::stdout()), report))
    }

    fn print_to(&self, out: &mut dyn Write, report: &Report) -> Result<()> {
        if self.json {
            report.write_json(out)?;
        } else if self.csv {
            report.write_csv(out)?;
        } else {
            report.write_text(out)?;
        }
        Ok(out.flush()?)
    }
}
