//! A shortcut for the commonest JSON row: an object of strings without `\u` escapes. It finds the
//! ends of strings with vector searches, and declines all else, faults included.

use std::borrow::Cow;

/// Gives each key and value of `json` to `visit`, or `None` on meeting anything unusual.
pub fn members<'a>(json: &'a str, mut visit: impl FnMut(Cow<'a, str>, Cow<'a, str>)) -> Option<()> {
    let mut rest = json.strip_prefix('{')?;
    if !rest.ends_with("\"}") || json.bytes().fold(u8::MAX, u8::min) < b' ' {
        return None;
    }
    loop {
        let key = string(&mut rest)?;
        rest = rest.strip_prefix(':')?;
        visit(key, string(&mut rest)?);
        if rest == "}" {
            return Some(());
        }
        rest = rest.strip_prefix(',')?;
    }
}

#[inline(always)]
fn string<'a>(rest: &mut &'a str) -> Option<Cow<'a, str>> {
    let mut text = rest.strip_prefix(' ').unwrap_or(rest).strip_prefix('"')?;
    let mut unescaped = String::new();
    loop {
        let at = memchr::memchr2(b'"', b'\\', text.as_bytes())?;
        if text.as_bytes()[at] == b'"' {
            *rest = &text[at + 1..];
            return Some(match unescaped.is_empty() {
                true => text[..at].into(),
                false => (unescaped + &text[..at]).into(),
            });
        }
        if unescaped.is_empty() {
            unescaped.reserve(text.len().min(at + (16 << 10)));
        }
        unescaped.push_str(&text[..at]);
        unescaped.push(match text.as_bytes().get(at + 1)? {
            &byte @ (b'"' | b'\\' | b'/') => byte.into(),
            b'n' => '\n',
            b't' => '\t',
            b'r' => '\r',
            _ => return None,
        });
        text = &text[at + 2..];
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    #[test]
    fn whatever_it_accepts_a_full_parser_reads_alike() {
        let parts = [
            "žena",
            " ",
            "\\\"",
            "\\\\",
            "\\n",
            "\\t",
            "\\r",
            "\\/",
            "\", \"b\": \"",
            "\",\"c\":\"",
            "\\u0041",
            "\\",
            "\"",
            "\t",
            "}",
            ",",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let inside: String = (0..random.usize(..6))
                .map(|_| parts[random.usize(..parts.len())])
                .collect();
            let json = format!("{{\"a\": \"{inside}\"}}");
            let mut found = BTreeMap::<String, String>::new();
            if super::members(&json, |key, value| {
                drop(found.insert(key.into(), value.into()))
            })
            .is_some()
            {
                assert_eq!(serde_json::from_str(&json).ok(), Some(found), "{json}");
                accepted += 1;
            }
        }
        assert!(accepted > 5000);
    }
}
