//! Small random documents, annotated or plain.

use std::fmt::Write;

use fastrand::Rng;

const WORDS: [&str; 5] = ["a", "A", "b", "ab", "č"];
const TAGS: [&str; 3] = ["N1", "N2", "V"];

pub struct Structure {
    pub name: &'static str,
    /// Its attribute `n`.
    pub n: usize,
    pub start: usize,
    pub end: usize,
}

pub struct Document {
    pub number: usize,
    pub name: String,
    words: Vec<&'static str>,
    /// Empty in plain text.
    tags: Vec<&'static str>,
    /// Outer ones before inner ones.
    pub structures: Vec<Structure>,
}

impl Document {
    pub fn random(random: &mut Rng, number: usize, is_plain: bool) -> Document {
        let length = random.usize(1..14);
        let mut choose = |values: &[&'static str]| {
            Vec::from_iter((0..length).map(|_| values[random.usize(..values.len())]))
        };
        let (words, tags) = (choose(&WORDS), choose(&TAGS));
        let mut document = Document {
            number,
            name: format!("{number}.{}", if is_plain { "html" } else { "vert" }),
            words,
            tags: if is_plain { Vec::new() } else { tags },
            structures: Vec::new(),
        };
        let mut add = |name, n, start, end| {
            let structure = Structure {
                name,
                n,
                start,
                end,
            };
            document.structures.push(structure);
        };
        add("doc", number % 3, 0, length);
        let mut start = 0;
        while !is_plain && start < length {
            // Sentences leave gaps, and names nest in them.
            let mut end = random.usize(start + 1..=length);
            let next = end + random.usize(..2);
            add("s", random.usize(..3), start, end);
            for _ in 0..2 {
                start = random.usize(start..end);
                end = random.usize(start + 1..=end);
                add("name", random.usize(..3), start, end);
            }
            start = next;
        }
        document
    }

    /// Plain text of one word, so many times.
    pub fn uniform(length: usize) -> Document {
        let mut document = Document::random(&mut Rng::with_seed(0), 0, true);
        document.words = vec!["a"; length];
        document
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn value(&self, layer: &str, position: usize) -> String {
        match layer {
            "word" => self.words[position].to_owned(),
            "lc" => self.words[position].to_lowercase(),
            _ => self.tags.get(position).map_or("", |tag| tag).to_owned(),
        }
    }

    /// The attribute of `doc` is `author`, which in plain text is a field.
    pub fn source(&self) -> String {
        if self.tags.is_empty() {
            let (author, text) = (self.structures[0].n, self.words.join(", "));
            return format!("<html><meta name=\"author\" content=\"{author}\"><p>{text}!</p>");
        }
        // Files differ in the order of their columns.
        let tag_first = self.number % 4 == 2;
        let columns = if tag_first { "tag word" } else { "word tag" };
        let mut out = format!("<!-- #vrt positional-attributes: {columns} -->\n");
        for (position, (word, tag)) in self.words.iter().zip(&self.tags).enumerate() {
            for Structure { name, n, .. } in self.structures.iter().filter(|s| s.start == position)
            {
                let attribute = if *name == "doc" { "author" } else { "n" };
                writeln!(out, "<{name} {attribute}=\"{n}\">").unwrap();
            }
            let (first, second) = if tag_first { (tag, word) } else { (word, tag) };
            writeln!(out, "{first}\t{second}").unwrap();
            let inner_first = self.structures.iter().rev();
            for ending in inner_first.filter(|s| s.end == position + 1) {
                writeln!(out, "</{}>", ending.name).unwrap();
            }
        }
        out
    }
}
