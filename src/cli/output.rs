//! Output that cannot do harm: files that appear whole, and text that stays text.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::Serialize;

use turnaj::lab::text::steers;
pub use turnaj::lab::text::{csv_cell, harmless, one_line};

/// What a pipe takes at once on Linux.
const BUFFER_BYTES: usize = 1 << 16;

/// How much of a list is printed, and in what form.
#[derive(clap::Args)]
pub struct ListFlags {
    /// Show at most this many rows [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl ListFlags {
    pub fn limit(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }
}

/// Lets `fill` write `path`, or standard output for `-`.
///
/// The file appears only once `fill` has succeeded, and replaces another only with `force`.
pub fn write_file<T>(
    path: &Path,
    force: bool,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    fn buffered<T>(
        sink: impl Write + Send,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
        let value = fill(&mut out)?;
        out.flush()?;
        Ok(value)
    }

    if path == Path::new("-") {
        return buffered(io::stdout(), fill);
    }
    let cannot_write = || format!("cannot write {}", path.display());
    // Renaming over a device or a pipe would replace it rather than write to it.
    if path.metadata().is_ok_and(|m| !m.is_file() && !m.is_dir()) {
        let device = std::fs::OpenOptions::new().write(true).open(path);
        return buffered(device.with_context(cannot_write)?, fill);
    }
    if !force && path.symlink_metadata().is_ok() {
        bail!("{} exists; pass --force to replace it", path.display());
    }
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty());
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let partial = builder
        .prefix(".turnaj-")
        .tempfile_in(folder.unwrap_or(Path::new(".")))
        .with_context(cannot_write)?;
    let value = buffered(partial.as_file(), fill)?;
    partial.as_file().sync_all().with_context(cannot_write)?;
    if force {
        partial.persist(path)
    } else {
        partial.persist_noclobber(path)
    }
    .with_context(cannot_write)?;
    Ok(value)
}

/// Lets `fill` write to standard output, through a buffer.
pub fn print(fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
    write_file(Path::new("-"), false, fill)
}

/// Prints `value` as one line of JSON, with escapes for whatever could steer a terminal.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(value)?;
    print(|out| {
        let mut done = 0;
        for (at, c) in json.char_indices().filter(|(_, c)| steers(*c)) {
            write!(out, "{}\\u{:04x}", &json[done..at], c as u32)?;
            done = at + c.len_utf8();
        }
        Ok(writeln!(out, "{}", &json[done..])?)
    })
}

/// Prints a table as CSV. Its text cells should come from [`csv_cell`].
pub fn print_csv<const N: usize>(
    header: [&str; N],
    mut rows: impl Iterator<Item = [String; N]>,
) -> Result<()> {
    print(|out| {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(header)?;
        rows.try_for_each(|row| table.write_record(row))?;
        Ok(table.flush()?)
    })
}
