//! The operators that draw a page, as far as they place glyphs (ISO 32000-2, 8.4 and 9.3 to 9.4).

use std::collections::HashMap;
use std::rc::Rc;

use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Dict, Name, Object, String as PdfString};
use hayro_syntax::page::{Page, Resources};

use super::font::Font;
use super::layout::{Glyph, Point};
use super::text_string;

/// How deep forms may draw forms.
const MAX_NESTING: usize = 16;

/// The fonts read so far, by the bytes of their dictionaries.
pub type Fonts = HashMap<Vec<u8>, Rc<Font>>;

/// What is on a page.
#[derive(Default)]
pub struct Drawn {
    pub glyphs: Vec<Glyph>,
    pub unknown_glyphs: usize,
    pub has_picture: bool,
}

pub fn read(page: &Page, fonts: &mut Fonts) -> Drawn {
    let mut interpreter = Interpreter {
        fonts,
        drawn: Drawn::default(),
        state: State::default(),
        saved: Vec::new(),
        text: Matrix::default(),
        line: Matrix::default(),
        marked: Vec::new(),
        forms: Vec::new(),
    };
    interpreter.run(page.operations(), page.resources());
    interpreter.drawn
}

/// `[a b c d e f]`, which maps (x, y) to (ax + cy + e, bx + dy + f).
#[derive(Clone, Copy)]
struct Matrix([f32; 6]);

impl Default for Matrix {
    fn default() -> Self {
        Self::translation(0.0, 0.0)
    }
}

impl Matrix {
    fn translation(x: f32, y: f32) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    /// This mapping, and then `outer`.
    fn then(self, outer: Self) -> Self {
        let [a, b, c, d, e, f] = self.0;
        let (first, second, origin) = (outer.vector(a, b), outer.vector(c, d), outer.point(e, f));
        Self([first.x, first.y, second.x, second.y, origin.x, origin.y])
    }

    fn vector(self, x: f32, y: f32) -> Point {
        let [a, b, c, d, ..] = self.0;
        Point {
            x: a * x + c * y,
            y: b * x + d * y,
        }
    }

    fn point(self, x: f32, y: f32) -> Point {
        let ([.., e, f], moved) = (self.0, self.vector(x, y));
        Point {
            x: moved.x + e,
            y: moved.y + f,
        }
    }
}

/// The part of the graphics state that bears on text.
#[derive(Clone)]
struct State {
    transform: Matrix,
    font: Option<Rc<Font>>,
    size: f32,
    character_spacing: f32,
    word_spacing: f32,
    horizontal_scale: f32,
    leading: f32,
    rise: f32,
}

impl Default for State {
    fn default() -> Self {
        Self {
            transform: Matrix::default(),
            font: None,
            size: 1.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            horizontal_scale: 1.0,
            leading: 0.0,
            rise: 0.0,
        }
    }
}

/// Marked content that says what its glyphs stand for.
struct Replacement {
    text: String,
    first_glyph: usize,
    unknown_before: usize,
}

struct Interpreter<'f> {
    fonts: &'f mut Fonts,
    drawn: Drawn,
    state: State,
    saved: Vec<State>,
    /// The text matrix, and what it was at the start of the line.
    text: Matrix,
    line: Matrix,
    marked: Vec<Option<Replacement>>,
    /// The object numbers of the forms being drawn.
    forms: Vec<u32>,
}

impl Interpreter<'_> {
    fn run(&mut self, mut operations: UntypedIter, resources: &Resources) {
        while let Some(instruction) = operations.next() {
            let operands = Vec::from_iter(instruction.operands());
            let number = |index: usize| match operands.get(index) {
                Some(Object::Number(number)) => number.as_f32(),
                _ => 0.0,
            };
            match (&**instruction.operator, &operands[..]) {
                (b"q", _) => self.saved.push(self.state.clone()),
                (b"Q", _) if let Some(saved) = self.saved.pop() => self.state = saved,
                (b"cm", _) => {
                    self.state.transform =
                        Matrix(std::array::from_fn(number)).then(self.state.transform)
                }
                (b"BT", _) => self.set_line(Matrix::default()),
                (b"Tm", _) => self.set_line(Matrix(std::array::from_fn(number))),
                (b"Td", _) => self.move_line(number(0), number(1)),
                (b"TD", _) => {
                    self.state.leading = -number(1);
                    self.move_line(number(0), number(1));
                }
                (b"T*", _) => self.move_line(0.0, -self.state.leading),
                (b"Tc", _) => self.state.character_spacing = number(0),
                (b"Tw", _) => self.state.word_spacing = number(0),
                (b"Tz", _) => self.state.horizontal_scale = number(0) / 100.0,
                (b"TL", _) => self.state.leading = number(0),
                (b"Ts", _) => self.state.rise = number(0),
                (b"Tf", [Object::Name(name), ..]) => {
                    self.set_font(resources.get_font(name).unwrap_or_default());
                    self.state.size = number(1);
                }
                (b"Tj", [.., Object::String(string)]) => self.show(string),
                (b"'" | b"\"", [spacings @ .., Object::String(string)]) => {
                    if spacings.len() == 2 {
                        self.state.word_spacing = number(0);
                        self.state.character_spacing = number(1);
                    }
                    self.move_line(0.0, -self.state.leading);
                    self.show(string);
                }
                (b"TJ", [.., Object::Array(items)]) => {
                    items.iter().for_each(|item| self.show_item(&item))
                }
                (b"BMC" | b"BDC", _) => self.begin_marked(operands.get(1).copied(), resources),
                (b"EMC", _) => self.end_marked(),
                (b"Do", [.., Object::Name(name)]) => self.draw_object(name, resources),
                (b"BI", _) => self.drawn.has_picture = true,
                _ => {}
            }
        }
    }

    fn set_line(&mut self, matrix: Matrix) {
        self.line = matrix;
        self.text = matrix;
    }

    fn move_line(&mut self, x: f32, y: f32) {
        self.set_line(Matrix::translation(x, y).then(self.line));
    }

    /// Moves along the line, by a distance before horizontal scaling.
    fn advance(&mut self, distance: f32) {
        self.text =
            Matrix::translation(distance * self.state.horizontal_scale, 0.0).then(self.text);
    }

    fn set_font(&mut self, dictionary: Dict) {
        if !self.fonts.contains_key(dictionary.data()) {
            self.fonts
                .insert(dictionary.data().to_vec(), Rc::new(Font::new(&dictionary)));
        }
        self.state.font = self.fonts.get(dictionary.data()).cloned();
    }

    fn show_item(&mut self, item: &Object) {
        match item {
            Object::String(string) => self.show(string),
            Object::Number(thousandths) => {
                self.advance(-thousandths.as_f32() / 1000.0 * self.state.size)
            }
            _ => {}
        }
    }

    fn show(&mut self, mut codes: &[u8]) {
        /// Spacing of up to this share of the font's size spreads a word's letters. More than that
        /// is how some programs write the gap between two words.
        const LETTER_SPACING: f32 = 0.2;
        let Some(font) = self.state.font.clone() else {
            return;
        };
        let State {
            size,
            character_spacing,
            word_spacing,
            horizontal_scale,
            rise,
            ..
        } = self.state;
        let is_spread =
            character_spacing.abs() < LETTER_SPACING * size.abs() || font.count(codes) > 2;
        while let Some((symbol, length)) = font.symbol(codes) {
            let matrix = self.text.then(self.state.transform);
            let width = symbol.width * size;
            let covered = width + if is_spread { character_spacing } else { 0.0 };
            self.drawn.unknown_glyphs += usize::from(symbol.is_unknown);
            self.drawn.glyphs.push(Glyph {
                text: symbol.text,
                start: matrix.point(0.0, rise),
                end: matrix.point(covered * horizontal_scale, rise),
                direction: matrix.vector(size * horizontal_scale, 0.0).unit(),
                size: matrix.vector(0.0, size * font.em).length(),
            });
            let is_space = codes[..length] == *b" ";
            self.advance(width + character_spacing + if is_space { word_spacing } else { 0.0 });
            codes = &codes[length..];
        }
    }

    fn begin_marked(&mut self, properties: Option<&Object>, resources: &Resources) {
        let properties = match properties {
            Some(Object::Dict(properties)) => Some(properties.clone()),
            Some(Object::Name(name)) => resources.properties.get::<Dict>(name),
            _ => None,
        };
        let actual = properties.and_then(|properties| properties.get::<PdfString>("ActualText"));
        self.marked.push(actual.map(|text| Replacement {
            text: text_string(&text),
            first_glyph: self.drawn.glyphs.len(),
            unknown_before: self.drawn.unknown_glyphs,
        }));
    }

    fn end_marked(&mut self) {
        let glyphs = &mut self.drawn.glyphs;
        if let Some(Some(replacement)) = self.marked.pop()
            && let Some([first, .., last] | [first @ last]) = glyphs.get(replacement.first_glyph..)
        {
            let glyph = Glyph {
                text: replacement.text.into(),
                end: last.end,
                ..*first
            };
            glyphs.truncate(replacement.first_glyph);
            glyphs.push(glyph);
            self.drawn.unknown_glyphs = replacement.unknown_before;
        }
    }

    fn draw_object(&mut self, name: &Name, resources: &Resources) {
        let Some(object) = resources.get_x_object(name) else {
            return;
        };
        let (dictionary, number) = (object.dict(), object.obj_id().obj_number);
        if dictionary.get::<Name>("Subtype").as_deref() == Some(b"Image") {
            self.drawn.has_picture = true;
            return;
        }
        if self.forms.len() >= MAX_NESTING || self.forms.contains(&number) {
            return;
        }
        let Ok(operations) = object.decoded() else {
            return;
        };
        let own = dictionary.get::<Dict>("Resources").map(Resources::new);
        let (state, saved) = (self.state.clone(), std::mem::take(&mut self.saved));
        let matrix = dictionary
            .get::<[f32; 6]>("Matrix")
            .map(Matrix)
            .unwrap_or_default();
        self.state.transform = matrix.then(state.transform);
        self.forms.push(number);
        self.run(
            UntypedIter::new(&operations),
            own.as_ref().unwrap_or(resources),
        );
        self.forms.pop();
        self.state = state;
        self.saved = saved;
    }
}
