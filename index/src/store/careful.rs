//! Reads a file into memory past the pages that the disk cannot give.
//!
//! Through a memory map such a page, or a file that shrinks, would end the process with `SIGBUS`.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use super::section::PAGE;
use crate::Damage;

/// Reads are this long while they succeed.
const STRIDE: usize = 256 * PAGE;

/// What could be read of a file.
#[derive(Default)]
pub struct Readable {
    /// With zeros for the unreadable pages.
    pub bytes: Vec<u8>,
    /// A finding for each of those.
    pub unreadable: Vec<Damage>,
}

/// Fails only if the file cannot be opened, or is none.
pub fn read(path: &Path) -> io::Result<Readable> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    read_from(file, metadata.len() as usize, path)
}

fn read_from(mut file: impl Read + Seek, len: usize, path: &Path) -> io::Result<Readable> {
    let mut content = Readable::default();
    let Readable { bytes, unreadable } = &mut content;
    bytes.try_reserve_exact(len)?;
    let mut stride = STRIDE;
    while bytes.len() < len {
        let start = bytes.len();
        let wanted = stride.min(len - start);
        file.seek(SeekFrom::Start(start as u64))?;
        match file.by_ref().take(wanted as u64).read_to_end(bytes) {
            // The file has shrunk.
            Ok(read) if read < wanted => break,
            Ok(_) => stride = STRIDE,
            Err(_) if stride > PAGE => {
                bytes.truncate(bytes.len() / PAGE * PAGE);
                stride = PAGE;
            }
            Err(cause) => {
                bytes.resize(start + wanted, 0);
                let what = format!("the disk cannot read a page ({cause})");
                unreadable.push(Damage::new(path, start as u64, what));
            }
        }
    }
    Ok(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A disk on which the third page is a bad sector.
    struct Failing(io::Cursor<Vec<u8>>);

    impl Read for Failing {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let start = self.0.position() as usize;
            if start / PAGE == 2 {
                return Err(io::Error::other("bad sector"));
            }
            let len = buffer.len().min(PAGE - start % PAGE);
            self.0.read(&mut buffer[..len])
        }
    }

    impl Seek for Failing {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }

    #[test]
    fn a_bad_sector_costs_its_page_and_a_shrunken_file_its_end() {
        let mut bytes = vec![7; 5 * PAGE + 100];
        let disk = Failing(io::Cursor::new(bytes.clone()));
        let content = read_from(disk, 9 * PAGE, Path::new("file")).unwrap();
        bytes[2 * PAGE..3 * PAGE].fill(0);
        assert!(content.bytes == bytes);
        let offsets = Vec::from_iter(content.unreadable.iter().map(Damage::offset));
        assert_eq!(offsets, [2 * PAGE as u64]);
    }
}
