//! Rich Text Format 1.9: the main text, then its notes, frames, headers and footers.

mod lexer;

use std::collections::HashMap;

use super::{Limits, PackedReader, Unreadable};
use crate::Document;
use crate::encoding::{self, Charset};
use crate::markup::body::{Body, Boundary, Raised};
use lexer::{Lexeme, Lexer};

pub(super) const READER: PackedReader = PackedReader {
    name: "rtf",
    recognises: |head, _| {
        let head = head.strip_prefix(crate::window::BOM).unwrap_or(head);
        head.trim_ascii_start().starts_with(b"{\\rtf")
    },
    parse,
    expands: false,
};

/// The control words of a document's properties, each with its field.
const PROPERTIES: [(&[u8], &str); 4] = [
    (b"title", "title"),
    (b"author", "author"),
    (b"doccomm", "description"),
    (b"keywords", "keywords"),
];

/// Where text goes.
#[derive(Clone, Copy, Default, PartialEq)]
enum Destination {
    #[default]
    Main,
    Aside,
    Property(usize),
    CreationTime,
    Fonts,
}

/// What a group inherits, and gives back when it ends.
#[derive(Clone, Copy, Default)]
struct Group {
    destination: Destination,
    is_hidden: bool,
    is_deleted: bool,
    is_raised: bool,
    font: Option<i32>,
    /// How many characters stand in for each `\u`, for readers that know no Unicode.
    substitutes: usize,
}

#[derive(Default)]
struct Interpreter {
    group: Group,
    outer: Vec<Group>,
    main: Body,
    asides: Body,
    properties: [Body; PROPERTIES.len()],
    /// The year, month and day of creation.
    created: [i32; 3],
    code_page: Option<Charset>,
    fonts: HashMap<i32, Charset>,
    default_font: Option<i32>,
    /// Text that is not decoded yet, as one character may be several bytes or units.
    bytes: Vec<u8>,
    units: Vec<u16>,
    substitutes_left: usize,
    /// The last lexeme was `\*`, which allows an unknown destination to be passed over.
    is_optional: bool,
    raised_start: Option<usize>,
}

fn parse(raw: &[u8], _: Limits) -> Result<Document<'static>, Unreadable> {
    let mut interpreter = Interpreter::default();
    interpreter.group.substitutes = 1;
    for lexeme in Lexer(raw).skip_while(|lexeme| !matches!(lexeme, Lexeme::Open)) {
        interpreter.read(lexeme);
    }
    interpreter.flush();
    let texts = [interpreter.main.finish(), interpreter.asides.finish()];
    let mut document = Document::with_body(texts.join("\n").trim().to_owned());
    for ((_, field), text) in PROPERTIES.into_iter().zip(interpreter.properties) {
        document.add(field, text.finish());
    }
    if let [year @ 1..=9999, month @ 1..=12, day @ 1..=31] = interpreter.created {
        document.add("date", format!("{year:04}-{month:02}-{day:02}"));
    }
    if !interpreter.outer.is_empty() {
        document.warn("the RTF file is damaged or cut short, so its end may be missing".into());
    }
    Ok(document)
}

impl Interpreter {
    fn read(&mut self, lexeme: Lexeme) {
        match lexeme {
            Lexeme::Byte(_) if self.substitutes_left > 0 => self.substitutes_left -= 1,
            Lexeme::Byte(_) if self.group.is_hidden => {}
            Lexeme::Byte(byte) => {
                if !self.units.is_empty() {
                    self.flush();
                }
                self.bytes.push(byte);
            }
            Lexeme::Control(b"u", Some(unit)) => {
                if !self.bytes.is_empty() {
                    self.flush();
                }
                self.units.push(unit as u16);
                self.substitutes_left = self.group.substitutes;
            }
            Lexeme::Control(word, parameter) => {
                self.flush();
                self.control(word, parameter);
            }
            Lexeme::Open => {
                self.flush();
                self.outer.push(self.group);
            }
            Lexeme::Close => {
                self.flush();
                let outer = self.outer.pop().unwrap_or(self.group);
                if !outer.is_raised || outer.destination != self.group.destination {
                    self.end_raised();
                }
                self.group = outer;
            }
        }
    }

    /// The text that is being written, unless there is none.
    fn body(&mut self) -> Option<&mut Body> {
        match self.group.destination {
            _ if self.group.is_hidden || self.group.is_deleted => None,
            Destination::Main => Some(&mut self.main),
            Destination::Aside => Some(&mut self.asides),
            Destination::Property(index) => Some(&mut self.properties[index]),
            Destination::CreationTime | Destination::Fonts => None,
        }
    }

    fn push(&mut self, text: &str) {
        if let Some(body) = self.body() {
            body.push(text);
        }
    }

    fn mark(&mut self, boundary: Boundary) {
        if let Some(body) = self.body() {
            body.mark(boundary);
        }
    }

    fn flush(&mut self) {
        self.substitutes_left = 0;
        if !self.units.is_empty() {
            let text = String::from_utf16_lossy(&std::mem::take(&mut self.units));
            self.push(&text);
        }
        if !self.bytes.is_empty() {
            let bytes = std::mem::take(&mut self.bytes);
            let of_font = self
                .group
                .font
                .or(self.default_font)
                .and_then(|font| self.fonts.get(&font));
            let charset = of_font.copied().or(self.code_page);
            self.push(
                &charset
                    .unwrap_or(Charset::Web(encoding_rs::WINDOWS_1252))
                    .decode(&bytes)
                    .0,
            );
        }
    }

    fn end_raised(&mut self) {
        self.group.is_raised = false;
        if let Some(start) = self.raised_start.take()
            && let Some(body) = self.body()
        {
            body.end_raised(start, Raised::Superscript);
        }
    }

    fn control(&mut self, word: &[u8], parameter: Option<i32>) {
        let is_optional = std::mem::replace(&mut self.is_optional, word == b"*");
        let number = parameter.unwrap_or(1);
        match word {
            b"par" | b"line" | b"sect" | b"page" | b"row" | b"cell" | b"nestcell" | b"column"
            | b"\n" | b"\r" => self.mark(Boundary::Line),
            b"tab" | b"emspace" | b"enspace" | b"qmspace" => self.mark(Boundary::Space),
            b"chftn" => self.mark(Boundary::Apart),
            b"super" if !self.group.is_raised => {
                self.group.is_raised = true;
                self.raised_start = self.body().map(|body| body.len());
            }
            b"nosupersub" => self.end_raised(),
            b"plain" => {
                self.end_raised();
                self.group.is_deleted = false;
                self.group.font = None;
            }
            b"deleted" => self.group.is_deleted = number != 0,
            b"uc" => self.group.substitutes = usize::try_from(number).unwrap_or(0),
            b"f" => self.group.font = parameter,
            b"deff" => self.default_font = parameter,
            b"ansicpg" => self.code_page = code_page(number),
            b"mac" => self.code_page = code_page(10000),
            b"fcharset" | b"cpg" if self.group.destination == Destination::Fonts => {
                let page = if word == b"cpg" {
                    Some(number)
                } else {
                    page_of_character_set(number)
                };
                if let (Some(font), Some(charset)) = (self.group.font, page.and_then(code_page)) {
                    self.fonts.insert(font, charset);
                }
            }
            b"yr" if self.group.destination == Destination::CreationTime => {
                self.created[0] = number
            }
            b"mo" if self.group.destination == Destination::CreationTime => {
                self.created[1] = number
            }
            b"dy" if self.group.destination == Destination::CreationTime => {
                self.created[2] = number
            }
            _ if let Some(text) = character(word) => self.push(text),
            _ => self.begin_destination(word, is_optional),
        }
    }

    fn begin_destination(&mut self, word: &[u8], is_optional: bool) {
        let property = PROPERTIES.iter().position(|property| property.0 == word);
        let destination = match word {
            _ if let Some(index) = property => {
                // A property may be given twice, the second time in Unicode.
                self.properties[index] = Body::default();
                Destination::Property(index)
            }
            b"fonttbl" => Destination::Fonts,
            b"creatim" => Destination::CreationTime,
            b"footnote" | b"annotation" | b"shptxt" | b"header" | b"headerl" | b"headerr"
            | b"headerf" | b"footer" | b"footerl" | b"footerr" | b"footerf" => {
                self.end_raised();
                self.mark(Boundary::Apart);
                self.asides.mark(Boundary::Line);
                Destination::Aside
            }
            // `\upr` holds its text twice: in the code page, and then as `\ud` in Unicode.
            b"ud" => self.group.destination,
            b"upr" | b"info" | b"colortbl" | b"stylesheet" | b"pict" | b"fldinst" | b"objdata"
            | b"nonshppict" | b"shprslt" | b"sp" | b"xe" | b"tc" | b"listtable" | b"revtbl"
            | b"nonesttables" | b"pntxta" | b"pntxtb" => {
                self.group.is_hidden = true;
                return;
            }
            _ => {
                self.group.is_hidden |= is_optional;
                return;
            }
        };
        self.group.destination = destination;
        self.group.is_hidden = false;
    }
}

/// The character that a control word stands for.
fn character(word: &[u8]) -> Option<&'static str> {
    Some(match word {
        b"~" => "\u{A0}",
        b"_" => "-",
        b"emdash" => "—",
        b"endash" => "–",
        b"bullet" => "•",
        b"lquote" => "‘",
        b"rquote" => "’",
        b"ldblquote" => "“",
        b"rdblquote" => "”",
        _ => return None,
    })
}

/// The code page of a font's character set.
fn page_of_character_set(number: i32) -> Option<i32> {
    Some(match number {
        0 => 1252,
        77 => 10000,
        128 => 932,
        129 => 949,
        134 => 936,
        136 => 950,
        161 => 1253,
        162 => 1254,
        163 => 1258,
        177 => 1255,
        178 => 1256,
        186 => 1257,
        204 => 1251,
        222 => 874,
        238 => 1250,
        _ => return None,
    })
}

fn code_page(number: i32) -> Option<Charset> {
    let label = match number {
        874 => "windows-874",
        932 => "shift_jis",
        936 => "gbk",
        949 => "euc-kr",
        950 => "big5",
        10000 => "macintosh",
        65001 => "utf-8",
        _ => &format!("cp{number}"),
    };
    encoding::named(label).ok()
}
