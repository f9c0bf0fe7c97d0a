//! A window on a source, in which ASCII characters are single bytes whatever the encoding.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::UTF_16BE;

use super::encoding::{self, Charset, Detector};
use super::error::{LineColumn, Problem, ReadError, characters};

/// The least that is read at once, and the most that a gap must hold.
pub(super) const CHUNK: usize = 64 << 10;
/// The byte-order mark as the window shows it.
pub(super) const BOM: &[u8] = b"\xEF\xBB\xBF";

pub(super) struct SourceWindow {
    input: Box<dyn Read + Send>,
    ended: bool,
    window: Vec<u8>,
    start: usize,
    wide: Option<Wide>,
    place: LineColumn,
    /// How much of the rest the detector has seen.
    observed: usize,
    pub detector: Detector,
    /// A line feed, or a carriage return in a file that has only those.
    pub newline: u8,
    /// The largest document, in bytes.
    pub limit: usize,
    /// What the user should hear about the source as a whole.
    pub warnings: Vec<String>,
}

/// The true bytes of a UTF-16 source. The window shows each code unit as one UTF-8 sequence, so
/// counting characters there gives an offset here.
struct Wide {
    raw: Vec<u8>,
    start: usize,
    big_endian: bool,
}

impl Wide {
    fn show(&self, from: usize, window: &mut Vec<u8>) {
        let (units, odd) = self.raw[from..].as_chunks::<2>();
        for &unit in units {
            let unit = u16::from_le_bytes(unit);
            let unit = if self.big_endian {
                unit.swap_bytes()
            } else {
                unit
            };
            let tail = |shift: u16| 0x80 | (unit >> shift & 0x3F) as u8;
            match unit {
                ..0x80 => window.push(unit as u8),
                0x80..0x800 => window.extend([0xC0 | (unit >> 6) as u8, tail(0)]),
                _ => window.extend([0xE0 | (unit >> 12) as u8, tail(6), tail(0)]),
            }
        }
        window.extend(odd.iter().map(|_| 0xFF));
    }

    /// The inverse of [`show`](Self::show), which pairs the surrogates again.
    fn text(shown: &[u8]) -> String {
        let unit = |sequence: &[u8]| {
            let lead = sequence[0] & if sequence[0].is_ascii() { 0x7F } else { 0x1F };
            let join = |unit, &byte| unit << 6 | u16::from(byte & 0x3F);
            sequence[1..].iter().fold(u16::from(lead), join)
        };
        let units = shown.chunk_by(|_, next| next & 0xC0 == 0x80).map(unit);
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    }
}

impl SourceWindow {
    /// Reads the beginning. A byte-order mark outranks `given`.
    pub fn open(
        mut input: Box<dyn Read + Send>,
        given: Option<Charset>,
        limit: usize,
    ) -> io::Result<Self> {
        let mut window = Vec::new();
        let ended = read(&mut input, &mut window, CHUNK)?;
        let known = encoding::marked(&window).or(given);
        let wide = known.filter(|known| known.is_utf16()).map(|known| {
            let wide = Wide {
                raw: std::mem::take(&mut window),
                start: 0,
                big_endian: known == Charset::Web(UTF_16BE),
            };
            wide.show(0, &mut window);
            wide
        });
        let old_mac = !window.contains(&b'\n') && window.trim_ascii_end().contains(&b'\r');
        Ok(Self {
            input,
            ended,
            window,
            start: 0,
            wide,
            place: LineColumn::START,
            observed: 0,
            detector: Detector::new(known),
            newline: if old_mac { b'\r' } else { b'\n' },
            limit,
            warnings: Vec::new(),
        })
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// What was read and not yet taken.
    pub fn rest(&self) -> &[u8] {
        &self.window[self.start..]
    }

    /// Whether [`rest`](Self::rest) reaches the end of the source.
    pub fn ended(&self) -> bool {
        self.ended
    }

    /// Reads on, unless the source has ended. The rest grows by half or more, so scanning it
    /// afresh after each call takes linear time in all.
    pub fn more(&mut self) -> io::Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.window.drain(..std::mem::take(&mut self.start));
        let amount = (self.window.len() / 2).next_multiple_of(2).max(CHUNK);
        match &mut self.wide {
            None => self.ended = read(&mut self.input, &mut self.window, amount)?,
            Some(wide) => {
                wide.raw.drain(..std::mem::take(&mut wide.start));
                let from = wide.raw.len();
                self.ended = read(&mut self.input, &mut wide.raw, amount)?;
                wide.show(from, &mut self.window);
            }
        }
        Ok(true)
    }

    /// Reads until the rest holds `length` bytes or the source ends.
    pub fn fill(&mut self, length: usize) -> io::Result<()> {
        while self.rest().len() < length && self.more()? {}
        Ok(())
    }

    /// Where the line at `from` ends, after its line ending. A line that runs past the limit is
    /// cut somewhere beyond it.
    pub fn line_end(&mut self, from: usize) -> io::Result<usize> {
        let mut searched = from;
        loop {
            if let Some(at) = memchr::memchr(self.newline, &self.rest()[searched..]) {
                return Ok(searched + at + 1);
            }
            searched = self.rest().len();
            if searched > self.limit || !self.more()? {
                return Ok(searched);
            }
        }
    }

    /// The source's own bytes for the first `length` of the rest.
    pub fn raw(&self, length: usize) -> &[u8] {
        let shown = &self.rest()[..length];
        self.wide.as_ref().map_or(shown, |wide| {
            let raw = &wide.raw[wide.start..];
            &raw[..raw.len().min(2 * characters(shown))]
        })
    }

    /// Moves the first `length` of the rest to `out`, as the source's own bytes.
    pub fn take(&mut self, length: usize, out: &mut Vec<u8>) {
        let raw = self.raw(length);
        out.extend_from_slice(raw);
        let taken = raw.len();
        if let Some(wide) = &mut self.wide {
            wide.start += taken;
        }
        self.place = self.place(length);
        self.start += length;
        self.observed = self.observed.saturating_sub(length);
    }

    /// Lets the detector see the first `length` of the rest, and some way beyond.
    pub fn detect(&mut self, length: usize) -> io::Result<()> {
        if !self.detector.settled && length > self.observed {
            self.fill(length + CHUNK)?;
            let mut unseen = &self.window[self.start + self.observed..];
            if !self.ended
                && let Some(last) = unseen.iter().rposition(u8::is_ascii)
            {
                unseen = &unseen[..=last];
            }
            self.detector.observe(unseen);
            self.observed += unseen.len();
        }
        Ok(())
    }

    /// Bytes from the window as text, by what was [detected](Self::detect) so far.
    pub fn decode<'a>(&self, shown: &'a [u8]) -> Cow<'a, str> {
        match self.wide {
            Some(_) => Wide::text(shown).into(),
            None => self.detector.encoding.decode(shown).0,
        }
    }

    /// Where in the file `offset` of the rest lies.
    pub fn place(&self, offset: usize) -> LineColumn {
        self.place.after(&self.rest()[..offset], self.newline)
    }

    pub fn line(&self) -> u64 {
        self.place.line
    }

    /// The error for a document that begins the rest and is over the limit.
    pub fn too_large(&self, remedy: &'static str) -> ReadError {
        let limit = self.limit;
        Problem::TooLarge { limit, remedy }.at(self.place)
    }
}

/// Appends exactly `amount` bytes, so that nothing depends on how the input delivers them, or
/// fewer at its end, which it reports.
fn read(input: &mut dyn Read, buffer: &mut Vec<u8>, amount: usize) -> io::Result<bool> {
    buffer.reserve(amount);
    Ok(input.take(amount as u64).read_to_end(buffer)? < amount)
}
