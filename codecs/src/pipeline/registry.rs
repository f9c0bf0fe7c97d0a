//! Every stage and preset by name. Files store these names, so their meaning never changes.

use super::alphabets::tokens::Tokens;
use super::alphabets::tokens::Unit::{Char, Syllable, Word};
use super::coders::integer::IntegerCode;
use super::rank::mtf::MoveToFront;
use super::sort::schindler::Schindler;
use super::stage::StageRole::{
    self, Alphabet, Coder, Dictionary, Filter, Gaps, Rank, Runs, RunsAroundRank, Sort,
};
use super::{alphabets, coders, dictionary, rank, runs, sort};
use crate::codes::Codec;

pub type Stage = (&'static str, StageRole);

/// Grouped by kind. The first is the alphabet of a list that names none.
#[rustfmt::skip]
pub static STAGES: &[Stage] = &[
    ("bytes", Alphabet(&alphabets::Bytes)),
    ("chars8", Alphabet(&alphabets::chars8::Chars8)),
    ("chars", Alphabet(&Tokens::text(Char))),
    ("syllables", Alphabet(&Tokens::text(Syllable))),
    ("words", Alphabet(&Tokens::text(Word))),
    ("xml-chars", Alphabet(&Tokens::xml(Char))),
    ("xml-syllables", Alphabet(&Tokens::xml(Syllable))),
    ("xml-words", Alphabet(&Tokens::xml(Word))),

    ("lzp", Filter(&dictionary::lzp::Lzp)),

    ("bwt", Sort(&sort::bwt::Bwt)),
    ("st1", Sort(&Schindler(1))),
    ("st2", Sort(&Schindler(2))),
    ("st3", Sort(&Schindler(3))),
    ("st4", Sort(&Schindler(4))),
    ("st5", Sort(&Schindler(5))),
    ("st6", Sort(&Schindler(6))),
    ("st7", Sort(&Schindler(7))),
    ("st8", Sort(&Schindler(8))),

    ("mtf", Rank(&MoveToFront::Always)),
    ("mtf1", Rank(&MoveToFront::FromSecond)),
    ("mtf2", Rank(&MoveToFront::FromSecondAfterMiss)),
    ("timestamp", Rank(&rank::timestamp::Timestamp)),
    ("wfc", Rank(&rank::wfc::WeightedFrequencyCount)),
    ("if", Gaps(&rank::inversion::InversionFrequencies)),
    ("dc", Gaps(&rank::distance::DistanceCoding)),

    ("rle", Runs(&runs::counted::Counted)),
    ("rle-pcx", Runs(&runs::pcx::Pcx)),
    ("rle1", Runs(&runs::escaped::Escaped::OneEscape)),
    ("rle2", Runs(&runs::escaped::Escaped::EscapePerSymbol)),
    ("rle3", Runs(&runs::product::Product)),
    ("rle-exp", Runs(&runs::exp::Exponential)),
    ("rle-bit", RunsAroundRank),
    ("rle0", Runs(&runs::zero::ZeroRuns)),

    ("lz77", Dictionary(&dictionary::lz77::Lz77)),
    ("lzss", Dictionary(&dictionary::lzss::Lzss)),
    ("lz78", Dictionary(&dictionary::lz78::Lz78)),
    ("lzw", Dictionary(&dictionary::lzw::Lzw::Freezing)),
    ("lzc", Dictionary(&dictionary::lzw::Lzw::Clearing)),
    ("charpress", Dictionary(&dictionary::charpress::CharPress)),

    ("huffman", Coder(&coders::huffman::Huffman { max_tables: 1 })),
    ("huffman-adaptive", Coder(&coders::huffman_adaptive::AdaptiveHuffman)),
    ("huffman-multi", Coder(&coders::huffman::Huffman { max_tables: 8 })),
    ("arith", Coder(&coders::arith::Arith)),
    ("arith-static", Coder(&coders::arith_static::StaticArith)),
    ("qm", Coder(&coders::qm::Qm)),
    ("ppmc", Coder(&coders::ppmc::Ppmc)),
    ("cm", Coder(&coders::cm::ContextMixing)),
    ("cm-text", Coder(&coders::text::TextMixing)),
    ("tournament", Coder(&IntegerCode(Codec::TOURNAMENT))),
    ("fibonacci", Coder(&IntegerCode(Codec::FIBONACCI))),
];

#[derive(Debug, PartialEq, Eq)]
pub struct Preset {
    pub name: &'static str,
    pub stages: &'static str,
    /// Other stages for blocks below a length.
    pub short: Option<(usize, &'static str)>,
    /// What `compress` cuts a file into, unless told otherwise. Not part of the name's meaning.
    pub block_size: usize,
}

/// The block size of a list of stages, and the largest that is decompressed without being asked.
pub const LARGE_BLOCK: usize = 64 << 20;

const fn plain(name: &'static str, stages: &'static str, block_size: usize) -> Preset {
    Preset {
        name,
        stages,
        short: None,
        block_size,
    }
}

pub static PRESETS: &[Preset] = &[
    plain("best", "chars8,lzp,bwt,cm", LARGE_BLOCK),
    plain("max", "bytes,cm-text", LARGE_BLOCK),
    plain("fast", "chars8,bwt,mtf2,rle0,huffman-multi", 2 << 20),
    plain("xbw", "xml-words,bwt,mtf,rle2,arith", LARGE_BLOCK),
    plain(
        "bzip2-like",
        "bytes,rle1,bwt,mtf,rle0,huffman-multi",
        900_000,
    ),
    Preset {
        short: Some((256 << 10, "bytes,bwt,rle-bit,wfc,arith")),
        ..plain("abc", "bytes,bwt,rle-exp,if,arith", 5 << 20)
    },
    plain("szip", "bytes,st6,cm", 1_700_000),
    plain("zip-like", "bytes,lzss,huffman", 1 << 20),
    plain("compress-like", "bytes,lzc", 4 << 20),
];

pub fn stage(name: &str) -> Option<&'static Stage> {
    STAGES.iter().find(|stage| stage.0 == name)
}

pub fn preset(name: &str) -> Option<&'static Preset> {
    PRESETS.iter().find(|preset| preset.name == name)
}
