//! A small index with long and short lists, fields, two segments and a deletion.

use std::fmt::Write;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use turnaj::{Lang, Options, Writer};

const WORDS: &str = "a v se Praha Praze žena ženy ženám být byt most věž zlatá hrad pes pás \
    kočka e-mail 1855 slovo pracovat milovat řeka Vltava šít žít ß İ 東京 x²";

/// One of each kind of clause, on words of the collection.
pub const QUERIES: &[&str] = &[
    "a",
    "praha most w7",
    "+a +v -se",
    "+zenam +být",
    "\"a v\"",
    "\"w3 a\" OR \"se a v\"~3",
    "=ženy^2 OR (most AND NOT věž)",
    "pra* *ovat p?s",
    "/w[0-9]+/",
    "zit~1",
    "author:eva title:(most hrad)",
    "date:[1850 TO 1870] date:>=1855-03",
    "-hrad",
    "„zlatá Praha“ https://example.cz/a?b=1 C++",
];

/// One of each part of CQL.
pub const CORPUS_QUERIES: &[&str] = &[
    r#"[tag="A.*"]+ [lemma="(?i)praha" & word!="x"] ("a" | ",")?"#,
    r#""a"%c []{0,3} [stem="žena" | !lc=="most"] within <s n<"2"/>"#,
    r#"<s> [] </s> !within <doc author="E.*"/>"#,
    r#"(<s/> containing <name/>) []*"#,
    r#"1:[] ([]?)+ 2:[] & 1.tag!=2.tag"#,
];

const POEM: &str = "<doc author=\"Eva\">\n<s n=\"1\">\nZlatá\tzlatý\tAA\n<name>\nPraha\tPraha\tNN\n\
    </name>\n<g/>\n,\t,\tZ\n</s>\n<s>\na\ta\tJ\nženy\tžena\tNN\n</s>\n</doc>\n";

fn rows(numbers: std::ops::Range<usize>) -> Vec<u8> {
    let (words, mut out) = (Vec::from_iter(WORDS.split(' ')), String::new());
    for number in numbers {
        let mut random = Rng::with_seed(number as u64);
        let mut text = String::new();
        for _ in 0..random.usize(..8) {
            let _ = match random.usize(..=words.len()) {
                0 => write!(text, "w{} ", random.u8(..)),
                bound => write!(
                    text,
                    "{} ",
                    words[random.usize(..bound) * bound / words.len()]
                ),
            };
        }
        let _ = write!(out, r#"{{"id":"r{number}","text":"{text}""#);
        if number % 16 == 0 {
            let (title, date) = (words[random.usize(..words.len())], random.u32(1840..1880));
            let _ = write!(out, r#","author":"Eva","title":"{title}","date":{date}"#);
        }
        out.push_str("}\n");
    }
    out.into_bytes()
}

/// Builds an index of about `documents` below the build folder, in place of an earlier run's.
pub fn build(name: &str, documents: usize, choose: impl FnOnce(&mut Options)) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/indexes");
    let folder = folder.join(name);
    let _ = std::fs::remove_dir_all(&folder);
    let mut options = Options::default();
    (options.lang, options.threads) = (Some(Lang::Cs), Some(1));
    choose(&mut options);
    let mut writer = Writer::open(&folder, &options).unwrap();
    let page = "<html><title>Most</title><p>Zlatá <b>Praha</b> a  ŽENY</p>";
    writer.add("page.html", page.as_bytes()).unwrap();
    let (first, second) = (rows(0..documents), rows(documents..documents + 9));
    writer.add("first.jsonl", Cursor::new(first)).unwrap();
    writer.commit().unwrap();
    writer
        .add("more/second.jsonl", Cursor::new(second))
        .unwrap();
    writer.delete("r5").unwrap();
    writer.commit().unwrap();
    folder
}

/// Adds a segment with layers and structures to the index in `folder`.
pub fn add_poems(folder: &Path) {
    let mut writer = Writer::open(folder, &Options::default()).unwrap();
    let poems = Cursor::new(POEM.repeat(3));
    writer.add("poems.vert", poems).unwrap();
    writer.commit().unwrap();
}

/// Adds a segment with a document of many passages, a packed source and an added document.
pub fn add_book(folder: &Path) {
    let mut writer = Writer::open(folder, &Options::default()).unwrap();
    let words = Vec::from_iter(WORDS.split(' '));
    let mut random = Rng::with_seed(1);
    let book = Vec::from_iter((0..6000).map(|_| words[random.usize(..words.len())]));
    writer.add("book.txt", Cursor::new(book.join(" "))).unwrap();
    let letter = r"{\rtf1\ansi{\info{\title Most}} Praha a most\par}";
    writer.add("letter.rtf", letter.as_bytes()).unwrap();
    let fields = [("author", "Adam"), ("date", "1860")];
    writer.add_document("note", "ženy a most", &fields).unwrap();
    writer.commit().unwrap();
}
