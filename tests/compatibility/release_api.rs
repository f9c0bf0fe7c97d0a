//! A program written against version 0.1.0, which names every public item of it.
//!
//! If it stops compiling, a user's program has too: mend the library, never this file.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Cursor};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use turnaj::codes::{self, Codec, Signed, UnknownCodec};
use turnaj::pipeline::{self, ParseError, Pipeline};
use turnaj::*;

type Outcome = Result<(), Box<dyn StdError>>;

/// Each type on the left has the traits on the right.
macro_rules! implement {
    ($($kind:ty),+ => $($bounds:tt)+) => {{
        fn has<T: $($bounds)+>() {}
        $(has::<$kind>();)+
    }};
}

#[test]
fn types_keep_their_traits() {
    implement!(Index, Analyzer, Options => Clone + Send + Sync + 'static);
    implement!(Writer => Send + 'static);
    implement!(Query<'_> => Send + Sync);
    implement!(Ranked<'_> => Copy + Send + Sync);
    implement!(Hit, Explanation, Settings => Clone + Debug + PartialEq + Send + Sync);
    implement!(Document, Fields, Line, FacetValue, TermCount, Place => Clone + Debug + Eq + Send);
    implement!(Document, Fields, Line, Stats, Component, Settings => Serialize);
    implement!(Settings, Lang, Unit, Profile, Format => Serialize + DeserializeOwned);
    implement!(Lang, Unit, Division, Profile, Order => Copy + Debug + Default + Eq);
    implement!(Lang, Unit, Division, Profile, Format, Codec => Copy + Display + FromStr);
    implement!(Format, Codec => Debug + Eq + Hash);
    implement!(Options, Summary, Fields, pipeline::Options => Default);
    implement!(Summary, Restored, Lost, Stats, Component, Token<'_> => Debug);
    implement!(Signed, pipeline::Summary => Copy + Debug + Eq);
    implement!(Pipeline => Clone + Debug + Display + Eq + FromStr<Err = ParseError>);
    implement!(Codec => FromStr<Err = UnknownCodec>);
    implement!(Lang, Unit, Division => FromStr<Err = UnknownName>);
    implement!(Profile => FromStr<Err = Error>);
    implement!(Place => Display);
    implement!(Error, SearchError => From<Damage>);
    implement!(
        Error, SearchError, Damage, HyphenationError, UnknownName, UnknownCodec, codes::DecodeError,
        pipeline::Error, pipeline::DecodeError, ParseError => StdError + Send + Sync + 'static
    );
}

struct Silent;

impl Progress for Silent {
    fn start(&self, _total: u64) {}
    fn advance(&self, _bytes: u64) {}
}

fn options() -> Result<Options, Box<dyn StdError>> {
    let mut options = Options::default();
    options.lang = Some(Lang::Cs);
    options.unit = Some(Unit::Word);
    options.division = None::<Division>;
    options.hyphenation = None::<Vec<u8>>;
    options.tokenizer = None::<Analyzer>;
    options.profile = Some(Profile::Balanced);
    options.codec = None::<Codec>;
    options.pipeline = None::<Pipeline>;
    options.record = None::<String>;
    options.id = Some("id".to_owned());
    options.fields = Vec::<(String, String)>::new();
    options.format = Format::all().find(|format| format.name() == "csv");
    options.encoding = Some("utf-8".parse()?);
    options.threads = Some(1usize);
    options.memory = Some(1u64 << 28);
    options.skip_errors = false;
    Ok(options)
}

fn write(scratch: &Path) -> Result<PathBuf, Box<dyn StdError>> {
    let (first, second, file) = (scratch.join("1"), scratch.join("2"), scratch.join("b.csv"));
    std::fs::write(&file, "id,text,author\nb,Most v Praze,Jan\nc,Brno,Jan\n")?;
    let mut writer: Writer = Writer::open(&first, &options()?)?;
    let () = writer.add("a.csv", Cursor::new("id,text,author\na,Zlatá Praha,Eva\n"))?;
    let () = writer.update(&[file], false, Some(Arc::new(Silent)))?;
    let summary: &Summary = writer.summary()?;
    assert_eq!(summary.documents, 3);
    assert!(writer.has_file("a.csv")?);
    let () = writer.delete("c")?;
    let () = writer.repair()?;
    let summary: Summary = writer.commit()?;
    let _: [u64; 4] = [
        summary.added,
        summary.replaced,
        summary.unchanged,
        summary.removed,
    ];
    let _: [u64; 4] = [
        summary.deleted,
        summary.bytes,
        summary.skipped,
        summary.failed,
    ];
    let _: (Vec<String>, Vec<Error>) = (summary.skipped_paths, summary.errors);
    let _: std::collections::BTreeMap<String, Place> = summary.warnings;
    drop(writer);

    let mut writer = Writer::open_like(&second, &first, &Options::default())?;
    let () = writer.absorb(&first)?;
    let () = writer.compact()?;
    writer.commit()?;
    Ok(second)
}

fn search(index: &Index) -> Outcome {
    let query: Query<'_> = index.query("praha")?.within("author", "Eva")?;
    assert_eq!(query.count()?, 1u64);
    let top: Vec<Ranked<'_>> = query.top(10usize)?;
    let hits: Vec<Hit> = query.hits(0..10)?;
    let hit: Hit = top[0].hit()?;
    assert_eq!(
        (top[0].id()?, top[0].score()),
        (hit.id.clone(), hits[0].score)
    );
    let _: (f32, String, Fields) = (hit.score, hit.source, hit.fields);
    let highlights: Vec<Range<usize>> = query.highlights(&hit.snippet)?;
    assert_eq!(highlights, hit.highlights);
    assert_eq!(top[0].document()?, index.document("a")?);
    let Explanation {
        description,
        score,
        parts,
        ..
    } = top[0].explain()?;
    let _: (String, Option<f32>, Vec<Explanation>) = (description, score, parts);
    assert_eq!(query.explain()?.score, None);

    let facet: Vec<FacetValue> = query.facet("author")?;
    assert_eq!((facet[0].value.as_str(), facet[0].count), ("Eva", 1u64));
    for order in [Order::Text, Order::Left, Order::Right] {
        let Line {
            id,
            left,
            keyword,
            right,
            ..
        } = query.concordance(20, order, 5)?.remove(0);
        assert_eq!([id, left, keyword, right], ["a", "Zlatá ", "Praha", ""]);
    }
    assert_eq!(index.query_words("praha -most")?.count()?, 2);
    assert_eq!(
        index.suggest("zlatý prahx")?.as_deref(),
        Some("zlatý praha")
    );
    let TermCount {
        term,
        documents,
        occurrences,
        ..
    } = index.terms("mo*")?.remove(0);
    assert_eq!(
        (term.as_str(), documents, occurrences),
        ("most", 1u64, 1u64)
    );

    let too_deep = index.query(&"(".repeat(99)).err();
    assert!(matches!(too_deep, Some(SearchError::Query(String { .. }))));
    let hurried = index.clone().with_time_limit(Duration::ZERO);
    assert!(matches!(
        hurried.query("a").err(),
        Some(SearchError::Timeout)
    ));
    Ok(())
}

fn read(index: &Index, scratch: &Path) -> Outcome {
    assert!(index.is_current()? && index.source_bytes()? > index.documents());
    let fields: Vec<&str> = index.fields()?;
    assert!(fields.contains(&"author"));
    let Document {
        id,
        source,
        fields,
        text,
        ..
    } = index.document("a")?;
    assert_eq!([id, source, text], ["a", "a.csv", "Zlatá Praha"]);
    assert_eq!(fields.get("author"), Some("Eva"));
    assert_eq!(fields.iter().next(), Some(("author", "Eva")));
    let (mut file, row): (Vec<u8>, Vec<u8>) = (Vec::new(), index.get("a")?);
    let () = index.write_file("a.csv", &mut file)?;
    assert!(file.ends_with(&row));
    let Restored {
        files, bytes, lost, ..
    } = index.restore(scratch.join("back"), false)?;
    assert!(files == 2u64 && bytes > 0u64);
    let lost = lost
        .into_iter()
        .map(|Lost { name, error, .. }| (name, error));
    assert!(Vec::<(String, Error)>::from_iter(lost).is_empty());
    let findings: Vec<Error> = index.check();
    assert!(findings.is_empty());

    let stats: Stats = index.stats()?;
    let _: (u32, &Settings, Vec<String>) = (stats.format_version, &stats.settings, stats.fields);
    let _: [u64; 5] = [
        stats.documents,
        stats.deleted,
        stats.files,
        stats.segments,
        stats.terms,
    ];
    let _: [u64; 4] = [
        stats.postings,
        stats.tokens,
        stats.source_bytes,
        stats.index_bytes,
    ];
    let Component {
        name, codec, bytes, ..
    } = &stats.components[0];
    let _: (&String, &Option<String>, &u64) = (name, codec, bytes);

    let settings: Settings = index.settings().clone();
    let _: (Option<Lang>, Unit, Option<Division>) =
        (settings.lang, settings.unit, settings.division);
    let _: (bool, Profile) = (settings.custom_tokenizer, settings.profile);
    let _: (Option<Codec>, Option<Pipeline>) = (settings.codec, settings.pipeline);
    let _: [Option<String>; 2] = [settings.record, settings.id];
    let _: Vec<(String, String)> = settings.fields;
    Ok(())
}

#[test]
fn an_index_is_written_searched_and_read() -> Outcome {
    let scratch = tempfile::tempdir()?;
    let folder = write(scratch.path())?;
    let index: Index = Index::open(&folder)?;
    search(&index)?;
    read(&index, scratch.path())?;
    let refused = Index::open_with_tokenizer(&folder, index.analyzer()).err();
    assert_eq!(refused.map(describe).as_deref(), Some("tokenizer"));
    assert_eq!(index.get("z").err().map(describe).as_deref(), Some("z"));
    let _: fn(SearchError) -> Option<Damage> = |error| match error {
        SearchError::Damaged(damage) => Some(damage),
        _ => None,
    };
    Ok(())
}

/// Takes every kind of error apart.
fn describe(error: Error) -> String {
    fn of<T: Debug>(parts: T) -> String {
        format!("{parts:?}")
    }
    match error {
        Error::Io {
            action,
            path,
            cause,
            ..
        } => of::<(&str, PathBuf, io::Error)>((action, path, cause)),
        Error::NotAnIndex { path, reason, .. } => of::<(PathBuf, &str)>((path, reason)),
        Error::NewerFormat {
            path,
            found,
            supported,
            ..
        } => of::<(PathBuf, u32, u32)>((path, found, supported)),
        Error::Damaged(damage) => {
            let place: (&Path, u64) = (damage.path(), damage.offset());
            of::<(_, &str, Option<&str>)>((place, damage.problem(), damage.affected()))
        }
        Error::Locked { path, .. } | Error::Abandoned { path, .. } => of::<PathBuf>(path),
        Error::Conflict {
            path,
            setting,
            stored,
            wanted,
            ..
        } => of::<(PathBuf, &str, [String; 2])>((path, setting, [stored, wanted])),
        Error::Setting {
            setting,
            problem: String { .. },
            ..
        } => setting.to_owned(),
        Error::Input {
            place: Place {
                file, line, column, ..
            },
            problem,
            ..
        } => of::<([String; 2], [Option<u64>; 2])>(([file, problem], [line, column])),
        Error::DuplicateId {
            id, first, second, ..
        } => of::<[String; 3]>([id, first, second]),
        Error::NoSuchDocument {
            path: PathBuf { .. },
            id,
            ..
        } => id,
        other => other.to_string(),
    }
}

#[test]
fn text_is_analysed() {
    let _ = [Lang::Plain, Lang::Unicode, Lang::Cs, Lang::Sk, Lang::En];
    let _ = [Unit::Word, Unit::Syllable, Unit::Char];
    let _ = [
        Division::Left,
        Division::Right,
        Division::MiddleLeft,
        Division::MiddleRight,
    ];
    let _ = [Profile::Fast, Profile::Balanced, Profile::Small];
    let czech: Analyzer = Analyzer::new(Lang::Cs, Unit::Word).with_division(Division::Left);
    assert_eq!(
        (czech.lang(), czech.unit(), czech.groups_forms()),
        (Lang::Cs, Unit::Word, true)
    );
    assert_eq!(czech.stem(&czech.normalize("ŽENÁM")), czech.stem("žena"));
    let mut tokens = Vec::<(String, u32, Range<usize>)>::new();
    let positions: u32 = czech.for_each(
        "a Bé",
        |Token {
             text,
             position,
             start,
             end,
             ..
         }| {
            tokens.push((text.to_owned(), position, start..end));
        },
    );
    assert_eq!((positions, &tokens[1]), (2, &("bé".to_owned(), 1, 2..5)));
    assert_eq!(Analyzer::from_tokenizer(czech.clone()).lang(), Lang::Plain);
    let refused: Result<Analyzer, HyphenationError> = czech.with_hyphenation(b"#!");
    assert!(matches!(
        refused,
        Err(HyphenationError::Unreadable
            | HyphenationError::BadPattern {
                line: 1usize,
                found: String { .. },
                ..
            })
    ));
}

#[test]
fn integers_are_coded() -> Outcome {
    use Codec as C;
    let by_id = [
        [
            C::TOURNAMENT,
            C::FIBONACCI,
            C::INTERPOLATIVE,
            C::VBYTE,
            C::GAMMA,
        ]
        .as_slice(),
        &[C::DELTA, C::GOLOMB, C::RICE, C::STREAM_VBYTE, C::SIMPLE8B],
        &[
            C::BITPACKING,
            C::PFORDELTA,
            C::ELIAS_FANO,
            C::BITMAP,
            C::FIXED,
        ],
        &[
            C::LOW_SHORT,
            C::HIGH_SHORT,
            C::MID_SHORT,
            C::MID_LONG,
            C::HUFFMAN,
        ],
        &[C::ARITHMETIC, C::TOURNAMENT_BASIC, C::TOURNAMENT_FINAL],
    ];
    for (codec, id) in by_id.concat().into_iter().zip(0u8..) {
        assert_eq!(
            (codec.id(), Codec::by_id(id)),
            (id, Codec::by_name(codec.name()))
        );
        assert!(Codec::all().any(|known| known == codec));
    }
    let (codec, mut bytes, mut values, mut signed) = (C::GAMMA, Vec::new(), [0u32; 2], [0i32; 2]);
    codec.encode(&[7, 3], &mut bytes);
    let mut used: usize = codec.decode(&bytes, &mut values)?;
    codec.encode_sorted(&[3, 7], 0, 9, &mut bytes);
    used += codec.decode_sorted(&bytes[used..], 0, 9, &mut values)?;
    for mapping in [Signed::Zigzag, Signed::Shift] {
        codec.encode_signed(&[-3, 7], mapping, &mut bytes);
        used += codec.decode_signed(&bytes[used..], mapping, &mut signed)?;
    }
    assert_eq!((used, values, signed), (bytes.len(), [3, 7], [-3, 7]));
    assert_eq!(codes::unzigzag(codes::zigzag(-3)), -3);
    let error = codec.decode(&[], &mut values).unwrap_err();
    assert!(matches!(
        error,
        codes::DecodeError::Truncated | codes::DecodeError::Invalid
    ));
    Ok(())
}

#[test]
fn bytes_are_compressed() -> Outcome {
    let (pipeline, text): (Pipeline, _) = ("fast".parse()?, b"Byl pozdni vecer");
    assert_eq!(pipeline.decode(&pipeline.encode(text), text.len())?, text);
    let mut options = pipeline::Options::default();
    options.threads = 1usize;
    options.block_size = Some(1usize << 16);
    options.max_block_size = 1usize << 20;
    let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
    let summary: pipeline::Summary =
        pipeline::compress(&text[..], &mut packed, &pipeline, &options)?;
    assert_eq!(
        pipeline::decompress(&packed[..], &mut unpacked, &options)?,
        summary
    );
    assert_eq!(
        (summary.original, summary.compressed),
        (16u64, packed.len() as u64)
    );

    use pipeline::Error::*;
    let is_foreign = match pipeline::decompress(&text[..], io::sink(), &options).unwrap_err() {
        NotAContainer => true,
        Read(cause) | Write(cause) => return Err(Box::<io::Error>::new(cause)),
        BlockSize
        | Unsupported {
            needs: String { .. },
            ..
        }
        | Truncated { offset: 0u64, .. } => false,
        Damaged {
            offset: 0u64,
            problem: "",
            ..
        } => false,
        BlockTooLarge {
            size: 0usize,
            limit: 0usize,
            ..
        } => false,
        _ => false,
    };
    assert!(is_foreign);
    Ok(())
}
