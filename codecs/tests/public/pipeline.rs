//! Whole pipelines and containers, through the public interface.

use fastrand::Rng;
use turnaj_codecs::pipeline::{Error, Options, Pipeline, catalogue, compress, decompress, presets};

/// The names in the catalogue's line for `kind`.
fn names(kind: &str) -> Vec<String> {
    let catalogue = catalogue();
    let line = catalogue
        .lines()
        .find_map(|line| line.trim().strip_prefix(kind))
        .unwrap();
    line.split_whitespace().map(str::to_owned).collect()
}

fn random_pipeline(rng: &mut Rng) -> Pipeline {
    loop {
        let mut stages = Vec::new();
        for kind in [
            "alphabet",
            "filter",
            "runs",
            "sort",
            "runs",
            "rank",
            "runs",
            "dictionary",
            "coder",
        ] {
            if rng.u8(..10)
                < if matches!(kind, "alphabet" | "sort" | "rank" | "coder") {
                    8
                } else {
                    3
                }
            {
                stages.extend(rng.choice(names(kind)));
            }
        }
        if let Ok(pipeline) = stages.join(",").parse() {
            return pipeline;
        }
    }
}

/// Czech-like text with markup, some of it boilerplate.
fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let syllables = [
        "vo", "da", "že", "na", "stří", "br", "ný", "Pra", "ha", " ", " ", ", ", "„", "7", "😀",
    ];
    let boilerplate = (0..30)
        .map(|item| format!("<li id=\"n{item}\">&amp;</li>"))
        .collect::<String>();
    let mut text = String::new();
    while text.len() < len {
        text += if rng.u16(..400) == 0 {
            &boilerplate
        } else {
            syllables[rng.usize(..syllables.len())]
        };
    }
    text.into_bytes()
}

fn inputs(rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut invalid = prose(rng, 1500);
    for _ in 0..40 {
        let at = rng.usize(..invalid.len());
        invalid[at] = rng.u8(0x80..);
    }
    vec![
        Vec::new(),
        (0..rng.usize(1..5)).map(|_| rng.u8(..)).collect(),
        vec![rng.u8(..); rng.usize(1..3000)],
        prose(rng, 20).repeat(rng.usize(2..100)),
        (0..2000).map(|_| rng.u8(..)).collect(),
        (0..2000).map(|_| rng.u8(..) >> rng.u8(..8)).collect(),
        prose(rng, 4000),
        invalid,
    ]
}

#[test]
fn random_pipelines_restore_any_input() {
    let mut rng = Rng::with_seed(1);
    let random: Vec<_> = (0..250).map(|_| random_pipeline(&mut rng)).collect();
    let mut shrunk = 0;
    for pipeline in presets().chain(random) {
        assert_eq!(pipeline.to_string().parse().as_ref(), Ok(&pipeline));
        for input in inputs(&mut rng) {
            let coded = pipeline.encode(&input);
            assert!(coded.len() <= input.len() + 1, "{pipeline}");
            assert!(
                pipeline.decode(&coded, input.len()).as_ref() == Ok(&input),
                "{pipeline}"
            );
            shrunk += usize::from(coded.len() < input.len());
        }
    }
    assert!(shrunk > 1000, "only {shrunk} blocks were not simply stored");
}

#[test]
fn damaged_blocks_fail_or_keep_their_length() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let (pipeline, input) = (random_pipeline(&mut rng), prose(&mut rng, 1200));
        let coded = pipeline.encode(&input);
        assert!(
            pipeline
                .decode(&coded[..rng.usize(..coded.len())], input.len())
                .is_err(),
            "{pipeline}"
        );
        for _ in 0..10 {
            let mut damaged = coded.clone();
            let reach = rng.usize(1..=coded.len());
            damaged[rng.usize(..reach)] = rng.u8(..);
            let length = if rng.u8(..5) == 0 {
                rng.usize(..2000)
            } else {
                input.len()
            };
            if let Ok(bytes) = pipeline.decode(&damaged, length) {
                assert_eq!(bytes.len(), length, "{pipeline}");
            }
        }
    }
}

#[test]
fn senseless_pipelines_are_refused_with_the_reason() {
    for (spec, reason) in [
        ("", "name is missing"),
        ("bwt,,arith", "name is missing"),
        ("bwt,move,arith", "no stage or preset `move`"),
        ("best,arith", "`best` is a preset"),
        ("bwt,words,arith", "comes first"),
        ("words,chars,arith", "comes first"),
        ("arith,mtf", "must come last"),
        ("huffman,arith", "must come last"),
        ("bwt,st4,arith", "one sort stage too many"),
        ("mtf,dc,arith", "one rank stage too many"),
        ("rle,rle0,rle1,arith", "one runs stage too many"),
        ("mtf,bwt,arith", "`bwt` must come before `mtf`"),
        ("lzss,bwt,arith", "`bwt` must come before `lzss`"),
        ("bwt,lzp,arith", "`lzp` must come before `bwt`"),
        ("bwt,rle-bit,if,arith", "one rank for each symbol"),
        ("bwt,mtf", "end the pipeline with one"),
    ] {
        let error = spec.parse::<Pipeline>().unwrap_err().to_string();
        assert!(error.contains(reason), "{spec}: {error}");
    }
    assert_eq!(
        " bwt, cm".parse::<Pipeline>().unwrap().to_string(),
        "bytes,bwt,cm"
    );
}

fn pack(input: &[u8], pipeline: &str, block_size: usize, threads: usize) -> Vec<u8> {
    let mut options = Options::default();
    (options.block_size, options.threads) = (Some(block_size), threads);
    let mut packed = Vec::new();
    let sizes = compress(input, &mut packed, &pipeline.parse().unwrap(), &options).unwrap();
    assert_eq!(
        (sizes.original, sizes.compressed),
        (input.len() as u64, packed.len() as u64)
    );
    packed
}

fn unpack(packed: &[u8]) -> (Vec<u8>, Result<(), Error>) {
    let mut restored = Vec::new();
    let outcome = decompress(packed, &mut restored, &Options::default());
    (restored, outcome.map(drop))
}

#[test]
fn containers_do_not_depend_on_threads_and_may_be_joined() {
    let text = prose(&mut Rng::with_seed(3), 30_000);
    let packed = pack(&text, "best", 3000, 1);
    assert_eq!(packed, pack(&text, "best", 3000, 5));
    let (restored, outcome) =
        unpack(&[packed, pack(b"", "xbw", 9, 1), pack(b"end", "fast", 3, 1)].concat());
    outcome.unwrap();
    assert!(restored == [&text[..], b"end"].concat());
}

/// Long enough for several segments of `cm` and several teams of cursors in the inverse sort.
#[test]
fn a_long_block_comes_back() {
    let mut rng = Rng::with_seed(4);
    let mut input = Vec::new();
    while input.len() <= 1 << 24 {
        input.resize(input.len() + rng.usize(..3000), rng.u8(..));
    }
    for (pipeline, len) in [("bwt,rle0,tournament", input.len()), ("cm", 4_200_000)] {
        let pipeline: Pipeline = pipeline.parse().unwrap();
        let coded = pipeline.encode(&input[..len]);
        assert!(coded.len() < len && pipeline.decode(&coded, len).unwrap() == input[..len]);
    }
}

#[test]
fn every_cut_and_every_altered_byte_is_an_error() {
    let text = prose(&mut Rng::with_seed(5), 900);
    let packed = pack(&text, "fast", 400, 1);
    for at in 0..packed.len() {
        let (restored, outcome) = unpack(&packed[..at]);
        assert!(matches!(outcome, Err(Error::Truncated { .. })) || (at == 0 && outcome.is_err()));
        assert!(text.starts_with(&restored));

        let mut altered = packed.clone();
        altered[at] ^= 1 << (at % 8);
        let (restored, outcome) = unpack(&altered);
        assert!(outcome.is_err() && text.starts_with(&restored), "byte {at}");
    }
    assert!(matches!(
        unpack(&[&packed[..], b"x"].concat()).1,
        Err(Error::Damaged { .. })
    ));
}

#[test]
fn lost_and_swapped_blocks_are_errors() {
    let packed = pack(b"abc", "fast", 1, 1);
    // A header of 14 bytes, three frames of 18 and the end.
    let (header, rest) = packed.split_at(14);
    let frames: Vec<_> = rest.chunks(18).collect();
    for (order, sound) in [
        (&[0, 1, 2, 3][..], true),
        (&[0, 2, 1, 3], false),
        (&[0, 1, 3], false),
    ] {
        let body: Vec<_> = order.iter().map(|&frame| frames[frame]).collect();
        assert_eq!(unpack(&[header, &body.concat()].concat()).1.is_ok(), sound);
    }
}

#[test]
fn newer_containers_are_named_as_such() {
    for (header, needs) in [
        (&b"\x89TNJ\x02\x04best"[..], "format 2"),
        (b"\x89TNJ\x01\x04n\x1bxt", "`n\\x1bxt`"),
    ] {
        let error = unpack(&[header, &crc32fast::hash(header).to_le_bytes()].concat())
            .1
            .unwrap_err();
        assert!(
            matches!(error, Error::Unsupported { .. }) && error.to_string().contains(needs),
            "{error}"
        );
    }
}

#[test]
fn a_full_output_is_an_error() {
    let text = prose(&mut Rng::with_seed(6), 5000);
    let outcome = compress(
        &text[..],
        &mut [0; 100][..],
        &"fast".parse().unwrap(),
        &Options::default(),
    );
    assert!(matches!(outcome, Err(Error::Write(_))));
    let outcome = decompress(
        &pack(&text, "fast", 100, 2)[..],
        &mut [0; 1000][..],
        &Options::default(),
    );
    assert!(matches!(outcome, Err(Error::Write(_))));
}

/// Files written with these names must stay readable. A change here is a change of format,
/// unless it only makes an encoder choose differently.
#[test]
fn every_name_keeps_its_bytes() {
    // A fixed generator, so that the input cannot change with a dependency.
    let mut state = 1u32;
    let words = "<p> </p> voda vody Praha a se, že stříbrný řeka teče. pod mostem 1850 \n"
        .split_inclusive(' ');
    let words: Vec<_> = words.collect();
    let mut text = String::new();
    for _ in 0..4000 {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        text += words[(state >> 24) as usize % words.len()];
    }
    let text = [text.as_bytes(), &text.as_bytes()[..3000], &[b'-'; 700]].concat();

    let mut found = String::new();
    for (kind, before, after) in [
        ("presets", "", ""),
        ("alphabet", "", ",arith"),
        ("filter", "", ",arith"),
        ("sort", "", ",arith"),
        ("rank", "bwt,", ",arith"),
        ("runs", "bwt,", ",mtf,arith"),
        ("dictionary", "", ",arith"),
        ("coder", "words,bwt,mtf,", ""),
    ] {
        for name in names(kind) {
            let packed = pack(&text, &format!("{before}{name}{after}"), 1 << 20, 1);
            // The last four bytes are a checksum of all the others.
            let check = u32::from_le_bytes(*packed.last_chunk().unwrap());
            found += &format!("{name} {} {check:08x}\n", packed.len());
        }
    }
    let frozen = include_str!("../pipeline_frozen.txt");
    assert!(
        found.lines().eq(frozen.lines()),
        "the names now give:\n{found}"
    );
}
