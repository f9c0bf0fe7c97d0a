//! One dictionary holds the terms of all fields, told apart by bytes that UTF-8 never has.
//!
//! A word of the body is its own key. A word of another field follows `FE name FF`, and a whole
//! value, for ranges and facets, follows `FF name FF`.

/// The name of the field that holds a document's body.
pub const BODY: &str = "text";

/// The name of the field that holds the words of a file's name, for a document that is a file.
/// No reader puts a space into the name of a field.
pub const FILE_NAME: &str = "file name";

/// The longest value that ranges and facets see, in bytes.
pub const MAX_VALUE_BYTES: usize = 1024;

pub(crate) const WORDS: u8 = 0xfe;
pub(crate) const VALUES: u8 = 0xff;

/// What the keys of the words of `field` start with.
#[inline]
pub fn words(field: &str) -> Vec<u8> {
    if field == BODY {
        Vec::new()
    } else {
        [&[WORDS], field.as_bytes(), &[0xff]].concat()
    }
}

/// What the keys of the whole values of `field` start with.
pub fn values(field: &str) -> Vec<u8> {
    [&[VALUES], field.as_bytes(), &[0xff]].concat()
}

/// The field of which `key` is a word, and the length of its prefix; `None` for a whole value.
pub fn field_of(key: &[u8]) -> Option<(&str, usize)> {
    match key {
        [VALUES, ..] => None,
        [WORDS, rest @ ..] => {
            let len = rest.iter().position(|&byte| byte == 0xff)?;
            Some((str::from_utf8(&rest[..len]).ok()?, len + 2))
        }
        _ => Some((BODY, 0)),
    }
}

/// The field's name and the value in the key of a whole value.
pub(crate) fn split_value(key: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = key.strip_prefix(&[VALUES])?;
    let end = rest.iter().position(|&byte| byte == 0xff)?;
    Some((&rest[..end], &rest[end + 1..]))
}

/// The field and the whole value that `key` stands for; `None` for a word.
pub(crate) fn value_of(key: &[u8]) -> Option<(&str, &str)> {
    let rest = key.strip_prefix(&[VALUES])?;
    let (name, value) = rest.split_at(rest.iter().position(|&byte| byte == 0xff)?);
    Some((
        str::from_utf8(name).ok()?,
        str::from_utf8(&value[1..]).ok()?,
    ))
}

/// The first position of a field's next value, after values of `length` positions. One is left
/// empty, so that no phrase runs from a value into the next.
pub fn first_position(length: u32) -> u32 {
    length + (length > 0) as u32
}
