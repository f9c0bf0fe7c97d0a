//! Follows the nesting of XML and HTML, however broken, to predict the next tag.

use super::contexts::hash;

/// How many open elements are remembered.
const DEPTH: usize = 32;

/// How far up a closing tag looks for its element; HTML leaves many open.
const REACH: usize = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Text,
    OpeningName,
    Attributes,
    ClosingName,
    /// A comment, a declaration or a processing instruction.
    Other,
}

/// Names are kept as their hashes.
#[derive(Default)]
pub struct Markup {
    within: Within,
    /// The open elements, at their depth modulo `DEPTH`.
    open: [u64; DEPTH],
    depth: usize,
    /// Of the tag that is being read, so far.
    name: u64,
    /// The element that ended last within the open one, or zero.
    sibling: u64,
    last: u8,
}

impl Markup {
    #[inline(always)]
    pub fn is_in_tag(&self) -> bool {
        self.within != Within::Text
    }

    /// What tells most about the markup to come: the parent and the sibling for an opening tag,
    /// the open element for a closing one, and both the element and its parent for attributes.
    #[inline(always)]
    pub fn context(&self) -> u64 {
        let parent = self.open[self.depth % DEPTH];
        let relatives = match self.within {
            Within::Text => return hash(parent, self.sibling),
            Within::OpeningName => hash(parent, self.sibling),
            Within::Attributes | Within::ClosingName | Within::Other => parent,
        };
        hash(relatives, self.name ^ self.within as u64)
    }

    /// Takes in `symbol`, whose character is `ascii` or, if that is zero, something else.
    #[inline(always)]
    pub fn update(&mut self, symbol: u8, ascii: u8) {
        use Within::*;
        let last = std::mem::replace(&mut self.last, ascii);
        match (self.within, ascii) {
            (_, b'<') => {
                self.within = OpeningName;
                self.name = 0;
            }
            (Text, _) => {}
            (within, b'>') => {
                match within {
                    OpeningName | Attributes if last == b'/' => self.sibling = self.name,
                    OpeningName | Attributes => self.open_element(),
                    ClosingName => self.close_element(),
                    Text | Other => {}
                }
                self.within = Text;
            }
            (OpeningName, b'/') if last == b'<' => self.within = ClosingName,
            (OpeningName, b'!' | b'?') => self.within = Other,
            (OpeningName, b' ') if last == b'<' => self.within = Text,
            (OpeningName, b' ' | b'\n' | b'\t' | b'/') => self.within = Attributes,
            (OpeningName | ClosingName, _) => self.name = hash(self.name, symbol.into()),
            (Attributes | Other, _) => {}
        }
    }

    fn open_element(&mut self) {
        self.depth += 1;
        self.open[self.depth % DEPTH] = self.name;
        self.sibling = 0;
    }

    fn close_element(&mut self) {
        let is_it = |up: &usize| self.open[(self.depth - up) % DEPTH] == self.name;
        if let Some(up) = (0..self.depth.min(REACH)).find(is_it) {
            self.depth -= up + 1;
        }
        self.sibling = self.name;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &str) -> u64 {
        let mut markup = Markup::default();
        text.bytes().for_each(|byte| markup.update(byte, byte));
        markup.context()
    }

    #[test]
    fn a_closing_tag_is_known_by_the_open_element() {
        assert_eq!(
            after("<p n=\"1\">a <hi>b<br></hi><lb/> 1 < 2 <!-- c --></"),
            after("<p></")
        );
        assert_ne!(after("<p><hi></"), after("<p></"));
    }
}
