//! Reads the entries of a source for a merge, past the unreadable ones if it is asked to.

use crate::segment::{Catalogue, DocumentReader, Source};
use crate::{Damage, DocId, Error, Result};

/// What a walk does about an entry that it cannot decode.
#[derive(Clone, Copy, PartialEq)]
pub enum Unreadable {
    Fails,
    IsPassedOver,
}

/// Calls `visit` with the entries of `source`, and returns those passed over: each one's
/// document, if it is one, and what was wrong.
pub fn walk<'a>(
    catalogue: &Catalogue,
    reader: &mut DocumentReader<'a>,
    source: &Source,
    unreadable: Unreadable,
    mut visit: impl FnMut(&mut DocumentReader<'a>, &[u8], Option<DocId>) -> Result<()>,
) -> Result<Vec<(Option<DocId>, Damage)>> {
    let (mut passed, mut rest) = (Vec::new(), source.clone());
    loop {
        let mut visiting = false;
        let outcome = reader.entries(&rest.clone(), |reader, bytes, doc| {
            visiting = true;
            visit(reader, bytes, doc)?;
            visiting = false;
            rest.entries.start += 1;
            rest.docs.start += doc.is_some() as u32;
            Ok(())
        });
        let damage = match outcome {
            Err(Error::Damaged(damage)) if unreadable == Unreadable::IsPassedOver && !visiting => {
                damage
            }
            outcome => {
                return outcome
                    .map(|()| passed)
                    .map_err(|error| error.affecting(&source.name));
            }
        };
        if rest.entries.is_empty() {
            // Only the file's hash has failed, as it must if something was passed over.
            if passed.is_empty() {
                return Err(Error::from(damage).affecting(&source.name));
            }
            return Ok(passed);
        }
        let is_document =
            !rest.docs.is_empty() && catalogue.entry(rest.docs.start)? == rest.entries.start;
        passed.push((is_document.then_some(rest.docs.start), damage));
        rest.entries.start += 1;
        rest.docs.start += is_document as u32;
    }
}
