//! The integer codes and the compression pipelines. Integers cross as 32-bit little-endian bytes.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use turnaj::Progress;
use turnaj::codes::Codec;
use turnaj::pipeline::{self, Options, Pipeline};

use crate::calls::{Job, direct, stoppable};
use crate::errors::{Failure, named};

#[pyfunction]
pub fn codecs() -> Vec<&'static str> {
    Codec::all().map(Codec::name).collect()
}

/// With `bounds`, the values must increase strictly and lie within them.
#[pyfunction]
pub fn encode(
    py: Python<'_>,
    codec: &str,
    values: &[u8],
    bounds: Option<(u32, u32)>,
) -> PyResult<Vec<u8>> {
    direct(py, || {
        let (codec, mut code) = (named::<Codec>(codec)?, Vec::new());
        let values = Vec::from_iter(values.as_chunks().0.iter().copied().map(u32::from_le_bytes));
        let Some((low, high)) = bounds else {
            codec.encode(&values, &mut code);
            return Ok(code);
        };
        let is_within = values.iter().all(|value| (low..=high).contains(value));
        if !is_within || !values.is_sorted_by(|a, b| a < b) {
            let problem = format!("the values must increase strictly, from {low} to {high}");
            return Err(Failure::new("InputError", problem));
        }
        codec.encode_sorted(&values, low, high, &mut code);
        Ok(code)
    })
}

#[pyfunction]
pub fn decode(
    py: Python<'_>,
    codec: &str,
    code: &[u8],
    count: usize,
    bounds: Option<(u32, u32)>,
) -> PyResult<Vec<u8>> {
    direct(py, || {
        let codec = named::<Codec>(codec)?;
        let (mut values, mut bytes) = (Vec::new(), Vec::new());
        // A failed allocation would end the interpreter.
        let room = values.try_reserve_exact(count);
        room.and_then(|()| bytes.try_reserve_exact(count * size_of::<u32>()))
            .map_err(|_| {
                Failure::new("InputError", format!("{count} values do not fit in memory"))
            })?;
        values.resize(count, 0);
        let decoded = match bounds {
            Some((low, high)) => codec.decode_sorted(code, low, high, &mut values),
            None => codec.decode(code, &mut values),
        };
        decoded.map_err(|error| Failure::new("DamagedError", error))?;
        bytes.extend(values.into_iter().flat_map(u32::to_le_bytes));
        Ok(bytes)
    })
}

/// Input that tells how far it has been read, and fails once its job is stopped.
struct Watched(Cursor<PyBackedBytes>, Arc<Job>);

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.stop.load(Relaxed) {
            return Err(io::Error::other("stopped"));
        }
        let len = self.0.read(buffer)?;
        self.1.advance(len as u64);
        Ok(len)
    }
}

fn watched(data: PyBackedBytes) -> (Watched, Arc<Job>) {
    let job = Arc::new(Job::default());
    job.start(data.len() as u64);
    (Watched(Cursor::new(data), job.clone()), job)
}

#[pyfunction]
pub fn compress(
    py: Python<'_>,
    data: PyBackedBytes,
    pipeline: &str,
    threads: usize,
    block_size: Option<usize>,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Vec<u8>> {
    let (pipeline, mut options) = (named::<Pipeline>(pipeline)?, Options::default());
    (options.threads, options.block_size) = (threads, block_size);
    let (input, job) = watched(data);
    stoppable(py, &job, progress.as_ref(), move || {
        let mut packed = Vec::new();
        pipeline::compress(input, &mut packed, &pipeline, &options)
            .map_err(|error| Failure::new("SettingError", error))?;
        Ok(packed)
    })
}

#[pyfunction]
pub fn decompress(
    py: Python<'_>,
    data: PyBackedBytes,
    threads: usize,
    max_block_size: Option<usize>,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Vec<u8>> {
    let mut options = Options::default();
    options.threads = threads;
    options.max_block_size = max_block_size.unwrap_or(options.max_block_size);
    let (input, job) = watched(data);
    stoppable(py, &job, progress.as_ref(), move || {
        let mut original = Vec::new();
        pipeline::decompress(input, &mut original, &options)
            .map_err(|error| Failure::new("DamagedError", error))?;
        Ok(original)
    })
}
