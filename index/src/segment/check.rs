//! Decodes every list of a segment.

use super::{Field, Segment};
use crate::postings::{BLOCK, Postings};
use crate::store::Checked;

impl Segment {
    /// Fails if what searching needs does not decode to something that could have been written.
    pub(crate) fn check(&self) -> Checked<()> {
        self.forms()?.check()?;
        let mut previous: Option<Vec<u8>> = None;
        self.lists()?.for_each(|key, field, list| {
            let in_order = previous
                .replace(key.to_vec())
                .is_none_or(|previous| &previous[..] < key);
            if in_order && is_sound(list, field)? {
                Ok(())
            } else {
                Err(list.malformed())
            }
        })
    }
}

/// Whether documents and positions increase within their bounds, and no score beats its block's.
fn is_sound(list: &mut Postings<'_>, field: Option<&Field>) -> Checked<bool> {
    let (mut next, mut frequencies, mut positions) = (0, [0; BLOCK], Vec::new());
    for block in 0..list.blocks() {
        list.frequencies(block, &mut frequencies)?;
        for (index, doc) in list.docs(block)?.to_vec().into_iter().enumerate() {
            let (frequency, length) = (frequencies[index], list.lengths().of(doc));
            positions.clear();
            if list.has_positions() {
                list.positions((block * BLOCK + index) as u32, doc, &mut positions)?;
            }
            let bounded = field.map(Field::saturation).is_none_or(|saturation| {
                saturation.of(frequency as f32, length as f32)
                    <= saturation.bound(saturation, list.levels()[block])
            });
            let placed = positions.is_sorted_by(|a, b| a < b)
                && positions.last().is_none_or(|&last| last < length);
            if (doc as u64) < next || !bounded || !placed {
                return Ok(false);
            }
            next = doc as u64 + 1;
        }
    }
    Ok(true)
}
