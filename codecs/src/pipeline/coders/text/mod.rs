//! `cm-text`: context mixing that knows words, their stems and endings, and XML nesting.
//!
//! A character is a few binary decisions ([`tree`]). Each of 10 [`contexts`] has a [`counter`] for
//! the decision in a hash [`table`], and so have the character before and the last place where the
//! text ran the same way ([`matches`]). A [`mixer`] learns whom to trust. After `v krásné Pra`,
//! the word so far votes for `h` and `z`, and the preposition and the ending `é` choose `z`.
//!
//! Nothing is known beforehand but which characters are letters and what a tag looks like.
//!
//! A stream is the length and bytes of a table of `chars8`, which is empty if bytes stand for
//! themselves; the number of symbols; the length and bytes of the trees' header; and the code.
//! Symbols of an alphabet above 256 are first spelled in bytes, the highest first.

mod contexts;
mod counter;
mod letters;
mod markup;
mod matches;
mod mixer;
mod model;
mod table;
mod tree;
#[cfg(target_arch = "x86_64")]
mod vector;

use super::range::{Decoder, Encoder};
use crate::pipeline::alphabets::chars8::{self, Chars8};
use crate::pipeline::error::{DecodeError, Result, ensure};
use crate::pipeline::stage::{Coder, Parts, Transform};
use crate::pipeline::stream::{Shape, Stream};
use crate::pipeline::wire::{Unread, put_bytes, put_number};
use letters::Meanings;
use tree::Forest;

pub struct TextMixing;

/// The bytes that spell a symbol of `alphabet`.
fn bytes_a_symbol(alphabet: u32) -> usize {
    super::width(alphabet).div_ceil(8).max(1) as usize
}

impl Coder for TextMixing {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        if let Some(bytes) = input.narrow() {
            return encode_bytes(bytes);
        }
        let skipped = 4 - bytes_a_symbol(input.alphabet());
        let mut bytes = Vec::new();
        for symbol in input.wide().iter() {
            bytes.extend_from_slice(&symbol.to_be_bytes()[skipped..]);
        }
        encode_bytes(&bytes)
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let width = bytes_a_symbol(shape.alphabet);
        let bytes = decode_bytes(input, shape.len * width)?;
        if shape.is_narrow() {
            return Stream::checked(bytes, shape);
        }
        let symbol = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0, |symbol, &byte| symbol << 8 | u32::from(byte))
        };
        Stream::checked(bytes.chunks(width).map(symbol).collect(), shape)
    }
}

/// What the symbols stand for under a table of `chars8`, or under none.
fn characters(table: &[u8]) -> Result<Vec<Option<char>>> {
    if table.is_empty() {
        return Ok((0..=u8::MAX)
            .map(|byte| byte.is_ascii().then_some(byte.into()))
            .collect());
    }
    let characters = chars8::characters(table)?;
    ensure(
        (1..=256).contains(&characters.len()),
        "a table of characters is unusable",
    )?;
    Ok(characters)
}

fn encode_bytes(bytes: &[u8]) -> Vec<u8> {
    let (symbols, table) = match Chars8.forward(&Stream::of_bytes(bytes)) {
        Some(parts) => (parts.main, parts.note),
        None => (Stream::of_bytes(bytes), Vec::new()),
    };
    let characters = characters(&table).expect("chars8 reads its own table");
    let text = symbols.narrow().expect("chars8 stays within bytes");
    let (forest, header) = Forest::fit(text, symbols.shape());
    let mut encoder = Encoder::new();
    model::code(
        &forest,
        &Meanings::of(&characters),
        &mut encoder,
        text,
        text.len(),
    );

    let mut out = Vec::new();
    put_bytes(&mut out, &table);
    put_number(&mut out, text.len());
    put_bytes(&mut out, &header);
    out.extend(encoder.finish());
    out
}

fn decode_bytes(input: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut reader = Unread(input);
    let table = reader.bytes()?;
    let characters = characters(table)?;
    let shape = Shape {
        len: reader.number(len)?,
        alphabet: characters.len() as u32,
    };
    ensure(shape.len > 0, "a stream has no symbols")?;
    let forest = Forest::read(reader.bytes()?, shape)?;
    let text = model::code(
        &forest,
        &Meanings::of(&characters),
        &mut Decoder::new(reader.0),
        &[],
        shape.len,
    );
    if table.is_empty() {
        ensure(text.len() == len, "a stream has the wrong length")?;
        return Ok(text);
    }
    let parts = Parts::new(Stream::checked(text, shape)?).with_note(table.to_vec());
    let bytes = Chars8
        .inverse(parts, Shape { len, alphabet: 256 })?
        .into_narrow();
    bytes.ok_or(DecodeError("a stream does not hold bytes"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nouns whose ending follows from the preposition, in paragraphs with nested elements.
    fn prose(len: usize) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = String::new();
        while text.len() < len {
            let (preposition, ending) =
                [("u", "y"), ("na", "u"), ("za", "ou"), ("o", "ě")][random.usize(..4)];
            let stem = ["vod", "žen", "Vltav", "stěn"][random.usize(..4)];
            let tag = ["p", "hi"][random.usize(..2)];
            text += &format!("<{tag}>{preposition} {stem}{ending}</{tag}>\n");
        }
        text.into_bytes()
    }

    #[test]
    fn endings_and_closing_tags_cost_next_to_nothing() {
        // Long enough for a tree after each symbol.
        let text = prose(100_000);
        let coded = encode_bytes(&text);
        assert!(decode_bytes(&coded, text.len()).unwrap() == text);
        // Each line has five bits of choice.
        let lines = text.iter().filter(|&&byte| byte == b'\n').count();
        let bits = 8.0 * coded.len() as f64 / lines as f64;
        assert!(bits < 5.4, "{bits}");
    }

    #[test]
    fn the_vector_mixer_equals_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(2);
        let noise = (0..5000).map(|_| random.u8(..) >> random.u8(..8));
        let text = Vec::from_iter(prose(10_000).into_iter().chain(noise).chain([7; 5000]));
        let (forest, _) = Forest::fit(&text, Stream::of_bytes(&text).shape());
        let meanings = Meanings::of(&characters(&[]).unwrap());
        let (mut chosen, mut portable) = (Encoder::new(), Encoder::new());
        model::code(&forest, &meanings, &mut chosen, &text, text.len());
        model::code_with(
            mixer::Portable,
            &forest,
            &meanings,
            &mut portable,
            &text,
            text.len(),
        );
        assert!(chosen.finish() == portable.finish());
    }
}
