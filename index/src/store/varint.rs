//! Integers in seven-bit groups, lowest first, and byte strings prefixed with their length.

/// Appends `value`.
#[inline]
pub fn put(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Like [`put`], faster where nobody could foretell whether it takes one byte or two.
#[inline(always)]
pub fn put_gap(out: &mut Vec<u8>, value: u32) {
    if value >= 1 << 14 {
        return put(out, value.into());
    }
    let is_long = value >= 0x80;
    let end = out.len() + 1 + usize::from(is_long);
    out.extend_from_slice(&[value as u8 | u8::from(is_long) << 7, (value >> 7) as u8]);
    out.truncate(end);
}

/// Like [`take_u32`], as [`put_gap`] is like [`put`].
#[inline(always)]
pub fn take_gap(input: &mut &[u8]) -> Option<u32> {
    match **input {
        [first, second, ..] if first & second < 0x80 => {
            let more = first >> 7;
            *input = &input[1 + more as usize..];
            Some((first & 0x7f) as u32 | ((second * more) as u32) << 7)
        }
        _ => take_u32(input),
    }
}

/// Appends the length of `bytes`, then `bytes`.
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Takes an integer off the front of `input`.
#[inline(always)]
pub fn take(input: &mut &[u8]) -> Option<u64> {
    let (&first, rest) = input.split_first()?;
    *input = rest;
    if first < 0x80 {
        return Some(first as u64);
    }
    let mut value = (first & 0x7f) as u64;
    let mut shift = 7;
    while shift < 64 {
        let (&byte, rest) = input.split_first()?;
        *input = rest;
        value |= ((byte & 0x7f) as u64) << shift;
        if byte < 0x80 {
            return Some(value);
        }
        shift += 7;
    }
    None
}

/// Takes an integer that must fit 32 bits.
#[inline(always)]
pub fn take_u32(input: &mut &[u8]) -> Option<u32> {
    take(input)?.try_into().ok()
}

/// Takes a byte string.
#[inline]
pub fn take_bytes<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take(input)?.try_into().ok()?;
    input.split_off(..length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_magnitude_reads_back_and_no_truncation_does() {
        for value in (0..64).flat_map(|bit| [1u64 << bit, u64::MAX >> bit]) {
            let mut bytes = Vec::new();
            put(&mut bytes, value);
            assert_eq!(take(&mut &bytes[..]), Some(value));
            assert_eq!(take(&mut &bytes[..bytes.len() - 1]), None);
            if let Ok(gap) = u32::try_from(value) {
                let mut same = Vec::new();
                put_gap(&mut same, gap);
                assert_eq!(same, bytes);
                same.push(0xff);
                let mut rest = &same[..];
                assert_eq!((take_gap(&mut rest), rest), (Some(gap), &[0xff][..]));
            }
        }
    }
}
