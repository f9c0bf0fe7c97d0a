//! What the well-known names of TEI, XHTML, DocBook, JATS and FictionBook mean for the text.

use super::body::Raised;
use super::tree::Element;

#[derive(Clone, Copy, PartialEq)]
pub enum ElementRole {
    /// Not text.
    Hidden,
    /// A script or a style sheet in a web page, but plain data elsewhere.
    Code,
    /// The root of a web page or a drawing.
    Web,
    Block,
    /// A block whose children are running text even if they are all elements.
    Paragraph,
    /// A word or more in running text.
    Phrase,
    /// Text that stands beside the sentence it is anchored in.
    Note,
    /// A running head, a page number or a catchword.
    Furniture,
    Token,
    Glue,
    /// The end of a line, column or page in the original.
    Break,
    /// Styling, which may begin inside a word.
    Style,
    /// Styling in running text, but a plain data element elsewhere.
    ShortStyle,
    /// A reference, which may be a footnote's mark.
    Link,
    /// Several readings of one place.
    Readings,
    /// A deletion and an addition, made together.
    Substitution,
    Deletion,
    Addition,
    /// An abbreviation written out.
    Expansion,
    /// The sign that marks an abbreviation, which its expansion leaves out.
    AbbreviationMark,
    Unknown,
}

/// The role of the element with this local name.
pub fn role(name: &str) -> ElementRole {
    match name {
        "teiHeader" | "standOff" | "facsimile" | "binaryObject" | "binary-data" | "binData" => {
            ElementRole::Hidden
        }
        "script" | "style" | "SCRIPT" | "STYLE" => ElementRole::Code,
        "html" | "HTML" | "svg" => ElementRole::Web,
        "p" | "P" | "l" | "ab" | "head" | "para" | "title" | "li" | "td" | "th" | "h" | "h1"
        | "h2" | "h3" | "h4" | "h5" | "h6" => ElementRole::Paragraph,
        "div" | "lg" | "sp" | "speaker" | "list" | "item" | "table" | "row" | "cell" | "tr"
        | "ul" | "ol" | "dl" | "dt" | "dd" | "br" | "BR" | "hr" | "blockquote" | "pre"
        | "section" | "chapter" | "caption" | "entry" | "listitem" | "trailer" | "opener"
        | "closer" | "salute" | "signed" | "dateline" | "addrLine" => ElementRole::Block,
        "s" | "stage" | "forename" | "surname" | "rdg" | "lem" | "desc" => ElementRole::Phrase,
        "note" | "noteGrp" | "footnote" | "endnote" | "fn" | "witDetail" | "figure" => {
            ElementRole::Note
        }
        "fw" | "metamark" => ElementRole::Furniture,
        "w" | "pc" | "tok" => ElementRole::Token,
        "g" => ElementRole::Glue,
        "lb" | "pb" | "cb" | "gb" | "milestone" => ElementRole::Break,
        "hi" | "emph" | "em" | "strong" | "span" | "emphasis" | "italic" | "bold" | "sup"
        | "superscript" | "font" | "supplied" | "unclear" | "ex" | "anchor" | "wbr"
        | "handShift" | "addSpan" | "delSpan" | "damageSpan" => ElementRole::Style,
        "b" | "i" | "u" | "c" | "m" | "B" | "I" | "U" | "sub" | "small" | "abbr" | "sic"
        | "corr" | "orig" | "reg" | "damage" => ElementRole::ShortStyle,
        "a" | "ref" | "xref" | "noteRef" => ElementRole::Link,
        "choice" | "app" => ElementRole::Readings,
        "subst" | "mod" | "restore" => ElementRole::Substitution,
        "del" | "surplus" => ElementRole::Deletion,
        "add" | "ins" => ElementRole::Addition,
        "expan" => ElementRole::Expansion,
        "am" => ElementRole::AbbreviationMark,
        _ => ElementRole::Unknown,
    }
}

/// How an element is set apart, if in a way that footnote marks are.
pub fn raised(element: Element, role: ElementRole) -> Option<Raised> {
    let says_so = |name| {
        element
            .attribute(name)
            .is_some_and(|value| value.contains("sup"))
    };
    match role {
        ElementRole::Link | ElementRole::Style
            if ["rend", "rendition", "style"].into_iter().any(says_so) =>
        {
            Some(Raised::Superscript)
        }
        ElementRole::Style if element.name().starts_with("sup") && !element.is("supplied") => {
            Some(Raised::Superscript)
        }
        ElementRole::Link => Some(Raised::Link),
        _ => None,
    }
}

/// Whether an element says that it holds an encoded file, as FictionBook's `binary` does.
pub fn is_binary(element: Element) -> bool {
    element.name() == "binary" && element.attribute("content-type").is_some()
        || element.has("encoding", &["base64", "Base64", "BASE64"])
}

/// Whether a run of text is a block of Base64: long lines of its alphabet, and nothing else.
pub fn is_base64(text: &str) -> bool {
    /// No encoder wraps its lines sooner, and no word is as long.
    const LINE: usize = 60;
    let in_alphabet = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    let bytes = text.trim_ascii_start().as_bytes();
    // A sequence of genes or a hash has letters of one case.
    bytes.len() > 4 * LINE
        && bytes[..LINE].iter().all(in_alphabet)
        && bytes
            .iter()
            .all(|byte| in_alphabet(byte) || byte.is_ascii_whitespace())
        && bytes.iter().any(u8::is_ascii_lowercase)
        && bytes.iter().any(u8::is_ascii_uppercase)
        && bytes.iter().any(u8::is_ascii_digit)
}
