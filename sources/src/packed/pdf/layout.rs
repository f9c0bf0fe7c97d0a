//! From glyphs with their places to words and lines. Glyphs are taken in the order in which they
//! are drawn, which is that of reading in nearly every file, columns included.
//!
//! Distances are in ems: as shares of the font's size.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use crate::markup::body::{Body, Boundary, Raised};

/// Kerning stays below this, and the tightest space of justified text is above it.
const WORD_GAP: f32 = 0.12;
/// Indices and exponents move less from the baseline than this, and lines are farther apart.
const LINE_GAP: f32 = 0.7;
/// A glyph this far back starts another word; logos and accents overlap by less.
const JUMP_BACK: f32 = 1.0;
/// A superscript is raised by at least this, and is at most this large.
const RAISED: f32 = 0.2;
const RAISED_SIZE: f32 = 0.9;
/// Glyphs this close are one, printed twice to look bold.
const OVERPRINT: f32 = 0.08;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    pub fn length(self) -> f32 {
        self.x.hypot(self.y)
    }

    pub fn unit(self) -> Self {
        match self.length() {
            0.0 => Self { x: 1.0, y: 0.0 },
            length => Self {
                x: self.x / length,
                y: self.y / length,
            },
        }
    }
}

pub struct Glyph {
    pub text: Rc<str>,
    pub start: Point,
    pub end: Point,
    /// Of its line, as a unit vector.
    pub direction: Point,
    pub size: f32,
}

impl Glyph {
    /// How far `point` lies from this glyph's start: along its line, and above it.
    fn offset(&self, point: Point) -> (f32, f32) {
        let (x, y) = (point.x - self.start.x, point.y - self.start.y);
        let Point { x: cos, y: sin } = self.direction;
        (x * cos + y * sin, y * cos - x * sin)
    }

    fn width(&self) -> f32 {
        self.offset(self.end).0
    }

    /// Whether `accent` stands over or under this letter.
    fn bears(&self, accent: &Self) -> bool {
        let (along, above) = self.offset(accent.start);
        let middle = along + accent.width() / 2.0;
        self.text.starts_with(char::is_alphabetic)
            && combining(&self.text).is_none()
            && (0.0..self.width()).contains(&middle)
            && above.abs() < LINE_GAP * self.size
    }
}

/// The text of a page.
pub fn text(mut glyphs: Vec<Glyph>) -> String {
    attach_accents(&mut glyphs);
    let mut body = Body::default();
    let mut previous: Option<&Glyph> = None;
    // Where the current superscript began.
    let mut raised = None;
    for glyph in &glyphs {
        if let Some(previous) = previous {
            let em = previous.size.max(glyph.size);
            let (along, above) = previous.offset(glyph.start);
            let is_repeated = glyph.text == previous.text && along.hypot(above) < OVERPRINT * em;
            if is_repeated && previous.width() > 2.0 * OVERPRINT * em {
                continue;
            }
            let gap = along - previous.width();
            let is_new_line = above.abs() > LINE_GAP * em;
            let (rises, falls) = (above > RAISED * em, above < -RAISED * em);
            if let Some(start) = raised.take_if(|_| falls || is_new_line) {
                body.end_raised(start, Raised::Superscript);
            }
            if is_new_line {
                body.mark(Boundary::Line);
            } else if gap > WORD_GAP * em || gap < -JUMP_BACK * em {
                body.mark(Boundary::Space);
            } else if rises && glyph.size < RAISED_SIZE * previous.size {
                raised = Some(body.len());
            } else if falls && previous.size < RAISED_SIZE * glyph.size {
                body.mark(Boundary::Apart);
            }
        }
        body.push(&glyph.text);
        previous = Some(glyph);
    }
    if let Some(start) = raised {
        body.end_raised(start, Raised::Superscript);
    }
    body.finish().nfc().collect()
}

/// TeX makes a letter that its font lacks by drawing an accent and a letter in one place.
fn attach_accents(glyphs: &mut Vec<Glyph>) {
    let mut is_attached = vec![false; glyphs.len()];
    for index in 0..glyphs.len() {
        let Some(mark) = combining(&glyphs[index].text) else {
            continue;
        };
        let neighbours = [index + 1, index.wrapping_sub(1)];
        let bears = |&other: &usize| {
            glyphs
                .get(other)
                .is_some_and(|letter| letter.bears(&glyphs[index]))
        };
        if let Some(letter) = neighbours.into_iter().find(bears) {
            glyphs[letter].text = format!("{}{mark}", glyphs[letter].text.replace('ı', "i")).into();
            is_attached[index] = true;
        }
    }
    let mut is_attached = is_attached.into_iter();
    glyphs.retain(|_| is_attached.next() == Some(false));
}

/// The combining form of an accent that stands alone.
fn combining(text: &str) -> Option<char> {
    Some(match text {
        "`" => '\u{300}',
        "´" => '\u{301}',
        "ˆ" | "^" => '\u{302}',
        "˜" | "~" => '\u{303}',
        "¯" => '\u{304}',
        "˘" => '\u{306}',
        "˙" => '\u{307}',
        "¨" => '\u{308}',
        "˚" | "°" => '\u{30A}',
        "˝" => '\u{30B}',
        "ˇ" => '\u{30C}',
        "¸" => '\u{327}',
        "˛" => '\u{328}',
        _ => return None,
    })
}
