//! Subtitles: SubRip and WebVTT.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use turnaj_fuzz::mutate_or_seed;
use turnaj_fuzz::readers::Readers;

const READERS: Readers = Readers(&["srt", "vtt"]);

fuzz_target!(|input: &[u8]| READERS.read(input));

fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate_or_seed(data, size, max, seed, |random| READERS.sample(random))
});
