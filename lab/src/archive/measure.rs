//! Timed, verified round trips through a pipeline or another program.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use turnaj_codecs::pipeline::{Options, Pipeline, compress, decompress};

use super::corpus::Corpus;
use crate::report::{Measured, time};

/// A failure here is only ever shown, beside the name of what failed.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The compressed size of a corpus, and the seconds each way.
pub struct Outcome {
    pub size: usize,
    pub compress: Measured,
    pub decompress: Measured,
}

fn round_trip(
    corpus: &Corpus,
    runs: usize,
    pack: impl Fn(&[u8]) -> Result<Vec<u8>>,
    unpack: impl Fn(&[u8]) -> Result<Vec<u8>>,
) -> Result<Outcome> {
    let timed = |files: &[Vec<u8>], convert: &dyn Fn(&[u8]) -> Result<Vec<u8>>| {
        let mut converted = Ok(Vec::new());
        let seconds = time(runs, || {
            converted = files.iter().map(|file| convert(file)).collect()
        });
        converted.map(|converted| (converted, seconds))
    };
    let (packed, compress) = timed(&corpus.files, &pack)?;
    let (restored, decompress) = timed(&packed, &unpack)?;
    if restored != corpus.files {
        return Err("it did not restore the input".into());
    }
    Ok(Outcome {
        size: packed.iter().map(Vec::len).sum(),
        compress,
        decompress,
    })
}

pub fn pipeline(
    pipeline: &Pipeline,
    options: &Options,
    corpus: &Corpus,
    runs: usize,
) -> Result<Outcome> {
    let pack = |input: &[u8]| {
        let mut output = Vec::new();
        compress(input, &mut output, pipeline, options)?;
        Ok(output)
    };
    let unpack = |input: &[u8]| {
        let mut output = Vec::new();
        decompress(input, &mut output, options)?;
        Ok(output)
    };
    round_trip(corpus, runs, pack, unpack)
}

/// Another compressor, and its options for a small result on one thread.
pub struct Peer(&'static str, &'static [&'static str]);

pub static PEERS: [Peer; 5] = [
    Peer("gzip", &["-9"]),
    Peer("bzip2", &["-9"]),
    Peer("xz", &["-9", "-T1"]),
    Peer("zstd", &["-19"]),
    Peer("bzip3", &["-b", "64"]),
];

impl Peer {
    pub fn name(&self) -> String {
        format!("{} {}", self.0, self.1.join(" "))
    }

    /// Gives nothing if the program is not installed.
    pub fn measure(&self, corpus: &Corpus, runs: usize) -> Result<Option<Outcome>> {
        let outcome = round_trip(
            corpus,
            runs,
            |input| self.pipe(self.1, input),
            |input| self.pipe(&["-d"], input),
        );
        let is_missing = |error: &(dyn std::error::Error + 'static)| {
            error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == ErrorKind::NotFound)
        };
        match outcome {
            Err(error) if is_missing(&*error) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn pipe(&self, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>> {
        let mut command = Command::new(self.0);
        command.arg("-c").args(arguments);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let mut stdin = child.stdin.take().ok_or("it has no standard input")?;
        let output = std::thread::scope(|scope| {
            // If the program stops reading, its status or the round trip tells.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output()
        })?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            return Err(format!("it ended with {}: {}", output.status, complaint.trim()).into());
        }
        Ok(output.stdout)
    }
}
