//! Runs a chain of stages over one block, and frames what they produce.
//!
//! `docs/pipelines.md` describes the layout.

use super::MAX_BLOCK_SIZE;
use super::coders::packed::PackedCoder;
use super::error::{DecodeError, Result, ensure};
use super::runs::bit::AroundRank;
use super::spec::Chain;
use super::stage::{Coder, Parts, StageRole, Transform};
use super::stream::{Shape, Stream};
use super::wire::{Unread, put_bytes, put_number};

const STORED: u8 = 0;
const CODED: u8 = 1;

pub fn encode(chain: &Chain, input: &[u8]) -> Vec<u8> {
    let mut out = vec![CODED];
    if (1..=MAX_BLOCK_SIZE).contains(&input.len()) {
        with_plan(chain, |plan| plan.encode(Stream::of_bytes(input), &mut out));
    }
    if out.len() == 1 || out.len() > input.len() {
        out = [&[STORED], input].concat();
    }
    out
}

pub fn decode(chain: &Chain, input: &[u8], len: usize) -> Result<Vec<u8>> {
    match input.split_first() {
        Some((&STORED, bytes)) if bytes.len() == len => Ok(bytes.to_vec()),
        Some((&CODED, body)) if (1..=MAX_BLOCK_SIZE).contains(&len) => {
            let shape = Shape { len, alphabet: 256 };
            let bytes = with_plan(chain, |plan| plan.decode(body, shape))?.into_narrow();
            bytes.ok_or(DecodeError("a block does not hold bytes"))
        }
        _ => Err(DecodeError("a block does not match its length")),
    }
}

fn with_plan<R>(chain: &Chain, work: impl FnOnce(Stages) -> R) -> R {
    let around_rank = chain.roles().find_map(|role| match role {
        StageRole::Rank(rank) => Some(AroundRank(rank)),
        _ => None,
    });
    let mut transforms: Vec<&dyn Transform> = Vec::new();
    let mut coder: &dyn Coder = &PackedCoder;
    let mut roles = chain.roles();
    while let Some(role) = roles.next() {
        match role {
            StageRole::RunsAroundRank => {
                roles.next();
                transforms.extend(around_rank.as_ref().map(|both| both as &dyn Transform));
            }
            StageRole::Coder(last) => coder = last,
            _ => transforms.extend(role.transform()),
        }
    }
    work(Stages {
        transforms: &transforms,
        coder,
    })
}

/// The largest stream allowed while coding `len` symbols; it bounds the decoder's memory.
pub fn limit(len: usize) -> Shape {
    Shape {
        len: len + len / 4 + 1024,
        alphabet: (len + (1 << 17)) as u32,
    }
}

/// Transforms and a coder, ready to run.
pub struct Stages<'a> {
    pub transforms: &'a [&'a dyn Transform],
    pub coder: &'a dyn Coder,
}

impl Stages<'_> {
    /// Appends `stream` to `out`.
    pub fn encode(&self, mut stream: Stream, out: &mut Vec<u8>) {
        let limit = limit(stream.len());
        let fits =
            |stream: &Stream| stream.len() <= limit.len && stream.alphabet() <= limit.alphabet;
        for transform in self.transforms {
            let parts = (stream.len() > 0)
                .then(|| transform.forward(&stream))
                .flatten()
                .filter(|parts| fits(&parts.main) && parts.side.iter().all(fits));
            let Some(parts) = parts else {
                out.push(0);
                continue;
            };
            let reshaped = parts.main.shape() != stream.shape();
            put_number(out, 1 + usize::from(reshaped) + 2 * parts.side.len());
            if reshaped {
                put_shape(out, parts.main.shape());
            }
            put_bytes(out, &parts.note);
            for side in &parts.side {
                put_shape(out, side.shape());
                self.put_stream(out, side);
            }
            stream = parts.main;
        }
        self.put_stream(out, &stream);
    }

    /// Restores the stream of `shape` from all of `input`.
    pub fn decode(&self, input: &[u8], mut shape: Shape) -> Result<Stream<'static>> {
        let limit = limit(shape.len);
        let mut reader = Unread(input);
        let mut pending = Vec::new();
        for transform in self.transforms {
            let Some(flags) = reader.number(2 + 2 * Parts::MAX_SIDE)?.checked_sub(1) else {
                continue;
            };
            ensure(shape.len > 0, "a stage has no input")?;
            let before = shape;
            if flags & 1 == 1 {
                shape = get_shape(&mut reader, limit)?;
            }
            let note = reader.bytes()?;
            let side = (0..flags / 2).map(|_| {
                let shape = get_shape(&mut reader, limit)?;
                Coded::get(&mut reader, shape)
            });
            pending.push((transform, before, note, side.collect::<Result<Vec<_>>>()?));
        }
        let last = Coded::get(&mut reader, shape)?;
        ensure(reader.0.is_empty(), "a block has bytes left over")?;

        let mut stream = last.decode(self.coder)?;
        for (transform, shape, note, side) in pending.into_iter().rev() {
            let side = side.iter().map(|coded| coded.decode(self.coder));
            let parts = Parts {
                main: stream,
                side: side.collect::<Result<_>>()?,
                note: note.to_vec(),
            };
            stream = transform.inverse(parts, shape)?;
            ensure(stream.shape() == shape, "a stream has the wrong shape")?;
        }
        Ok(stream)
    }

    fn put_stream(&self, out: &mut Vec<u8>, stream: &Stream) {
        if is_trivial(stream.shape()) {
            return;
        }
        let coded = self.coder.encode(stream);
        let packed = PackedCoder::size(stream) < coded.len();
        let bytes = if packed {
            PackedCoder.encode(stream)
        } else {
            coded
        };
        put_number(out, 2 * bytes.len() + usize::from(packed));
        out.extend_from_slice(&bytes);
    }
}

/// Whether the shape alone tells the symbols.
fn is_trivial(shape: Shape) -> bool {
    shape.len == 0 || shape.alphabet == 1
}

fn put_shape(out: &mut Vec<u8>, shape: Shape) {
    put_number(out, shape.len);
    put_number(out, shape.alphabet as usize - 1);
}

fn get_shape(reader: &mut Unread, limit: Shape) -> Result<Shape> {
    Ok(Shape {
        len: reader.number(limit.len)?,
        alphabet: reader.number(limit.alphabet as usize - 1)? as u32 + 1,
    })
}

/// A stream that is not decoded yet.
struct Coded<'a> {
    shape: Shape,
    packed: bool,
    bytes: &'a [u8],
}

impl<'a> Coded<'a> {
    fn get(reader: &mut Unread<'a>, shape: Shape) -> Result<Self> {
        let head = if is_trivial(shape) {
            0
        } else {
            reader.number(usize::MAX)?
        };
        Ok(Self {
            shape,
            packed: head & 1 == 1,
            bytes: reader.take(head / 2)?,
        })
    }

    fn decode(&self, coder: &dyn Coder) -> Result<Stream<'static>> {
        if is_trivial(self.shape) {
            Ok(Stream::new(vec![0u8; self.shape.len], self.shape.alphabet))
        } else if self.packed {
            PackedCoder.decode(self.bytes, self.shape)
        } else {
            coder.decode(self.bytes, self.shape)
        }
    }
}
