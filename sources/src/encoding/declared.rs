//! The encoding that a file names: in an XML declaration, or in a `meta` element as the WHATWG
//! HTML standard finds it.

use memchr::{memchr, memmem};

use super::named;
use crate::markup::html::{self, PageSink, Tag};

/// Browsers prescan 1 KiB, but also heed a later `meta` element once they have parsed that far.
const LOOKAHEAD: usize = 16 << 10;

/// The label in an XML declaration or, for `html`, in a `meta` element.
pub fn declared(head: &[u8], html: bool) -> Option<String> {
    let head = head[..head.len().min(LOOKAHEAD)].trim_ascii_start();
    if head.starts_with(b"<?xml")
        && let Some(label) = value(&head[..memchr(b'>', head)?], b"encoding")
    {
        return Some(label);
    }
    let head = html.then(|| head.to_ascii_lowercase())?;
    // The first mention is nearly always the one, which saves parsing the rest.
    let first = memmem::find(&head, b"charset")?;
    let first_end = memchr(b'>', &head[first..]).map_or(head.len(), |end| first + end + 1);
    [first_end, head.len()].into_iter().find_map(|end| {
        let mut metas = Metas(None);
        html::tokenize(&String::from_utf8_lossy(&head[..end]), &mut metas);
        metas.0
    })
}

/// The label after the first `key` in `text` that an equals sign follows.
fn value(text: &[u8], key: &[u8]) -> Option<String> {
    let rest = memmem::find_iter(text, key)
        .find_map(|at| text[at + key.len()..].trim_ascii_start().strip_prefix(b"="))?;
    let rest = rest.iter().skip_while(|byte| b" \t\r\n\"'".contains(byte));
    let label = rest.take_while(|byte| byte.is_ascii_alphanumeric() || b"-_:.".contains(byte));
    Some(label.map(|&byte| char::from(byte)).collect())
}

/// The first known label that a `meta` element gives.
struct Metas(Option<String>);

impl PageSink for Metas {
    fn start(&mut self, tag: &Tag) {
        if self.0.is_some() || tag.name() != "meta" {
            return;
        }
        let in_content = || {
            let content = tag
                .attribute("content")
                .filter(|_| tag.lists("http-equiv", "content-type"))?;
            value(content.as_bytes(), b"charset")
        };
        let label = tag
            .attribute("charset")
            .map(String::from)
            .or_else(in_content);
        self.0 = match label.as_deref().map(str::trim) {
            Some("x-user-defined") => Some("windows-1252".into()),
            label => label.filter(|label| named(label).is_ok()).map(String::from),
        };
    }

    fn end(&mut self, _: &str) {}

    fn text(&mut self, _: &str) {}
}
