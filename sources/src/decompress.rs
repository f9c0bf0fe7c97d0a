//! Sources inside gzip, bzip2, xz and Zstandard files.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use super::ReadError;
use super::window::CHUNK;

type Input = Box<dyn Read + Send>;

struct Compression {
    name: &'static str,
    suffix: &'static str,
    begins: fn(&[u8]) -> bool,
    open: fn(Input) -> io::Result<Input>,
}

const COMPRESSIONS: [Compression; 4] = [
    Compression {
        name: "gzip",
        suffix: "gz",
        begins: |head| head.starts_with(b"\x1F\x8B\x08"),
        open: |input| Ok(Members::open(input, GzDecoder::new, GzDecoder::into_inner)),
    },
    Compression {
        name: "bzip2",
        suffix: "bz2",
        begins: |head| {
            matches!(
                head,
                [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..]
            )
        },
        open: |input| Ok(Members::open(input, BzDecoder::new, BzDecoder::into_inner)),
    },
    Compression {
        name: "xz",
        suffix: "xz",
        begins: |head| head.starts_with(b"\xFD7zXZ\0"),
        open: |input| Ok(Box::new(liblzma::read::XzDecoder::new_multi_decoder(input))),
    },
    Compression {
        name: "Zstandard",
        suffix: "zst",
        // The second pattern is a skippable frame, with which parallel compressors begin.
        begins: |head| {
            matches!(
                head,
                [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]
            )
        },
        open: |input| {
            let mut decoder = zstd::Decoder::new(input)?;
            // Large dumps are often written with `--long=31`.
            decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
            Ok(Box::new(decoder))
        },
    },
];

/// Unpacks a `.gz`, `.bz2`, `.xz` or `.zst` source, and gives its name without that suffix.
///
/// Standard input, named `-`, `stdin` or nothing, is known by its magic number, and a file that a
/// browser unpacked without renaming it is read as it is. Any other source passes through
/// untouched, even a compressed one, as its name would no longer fit its content.
pub fn decompressed(
    name: &str,
    mut input: Box<dyn Read + Send>,
) -> Result<(String, Box<dyn Read + Send>), ReadError> {
    let extension = super::formats::extension(name);
    let named = COMPRESSIONS.iter().find(|c| c.suffix == extension);
    if named.is_none() && !matches!(name, "" | "-" | "stdin") {
        return Ok((name.into(), input));
    }
    let mut head = Vec::with_capacity(512);
    input.by_ref().take(512).read_to_end(&mut head)?;
    let found = COMPRESSIONS.iter().find(|c| (c.begins)(&head));
    // Damaged compressed data must fail in its decoder, not pass for a binary file.
    let method = found.or(named.filter(|_| head.iter().any(|&byte| byte < b'\t')));
    let input: Input = Box::new(Cursor::new(head).chain(input));
    let stem = &name[..name.len() - named.map_or(0, |c| c.suffix.len() + 1)];
    let input = match method {
        Some(method) => Box::new(Explained(method.name, (method.open)(input)?)),
        None => input,
    };
    Ok((stem.into(), input))
}

/// The members of a gzip or bzip2 file in turn. Zero bytes may follow each, as tapes and some
/// archivers pad files to whole blocks.
struct Members<D> {
    /// `None` after the last member.
    decoder: Option<D>,
    begin: fn(BufReader<Input>) -> D,
    end: fn(D) -> BufReader<Input>,
}

impl<D: Read + Send + 'static> Members<D> {
    fn open(
        input: Input,
        begin: fn(BufReader<Input>) -> D,
        end: fn(D) -> BufReader<Input>,
    ) -> Input {
        let decoder = Some(begin(BufReader::with_capacity(CHUNK, input)));
        Box::new(Self {
            decoder,
            begin,
            end,
        })
    }
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let length = decoder.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            if let Some(mut input) = self.decoder.take().map(self.end)
                && skip_zeros(&mut input)?
            {
                self.decoder = Some((self.begin)(input));
            }
        }
        Ok(0)
    }
}

/// Passes over zero bytes, and says whether anything follows them.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

/// Adds the likely cause to a decoder's terse errors.
struct Explained(&'static str, Input);

impl Read for Explained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            if error.raw_os_error().is_some() {
                return error;
            }
            let message = format!(
                "the {} data is damaged or cut short ({error}); get a whole copy of the file",
                self.0
            );
            io::Error::new(error.kind(), message)
        })
    }
}
