//! The names in an index folder.

use std::fs;
use std::path::Path;

use super::file::file_names;
use crate::{Error, Result};

/// The names of all entries of `folder`.
pub fn list(folder: &Path) -> Result<Vec<String>> {
    let entries = fs::read_dir(folder).map_err(Error::io("list", folder))?;
    let names: std::io::Result<_> = entries
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect();
    names.map_err(Error::io("list", folder))
}

/// The segment that has a file called `name`.
pub fn segment_number(name: &str) -> Option<u64> {
    let number = name.strip_prefix("segment-")?.split('.').next()?;
    let number = number.parse().ok()?;
    let is_own = file_names(number).iter().any(|own| own == name);
    is_own.then_some(number)
}

/// What to say of a folder without a manifest, if it has segments.
pub fn lost_manifest(folder: &Path) -> Option<&'static str> {
    let names = list(folder).ok()?;
    names.iter().find_map(|name| segment_number(name))?;
    Some("its manifest.turnaj is missing; `turnaj restore --salvage` recovers the sources")
}

/// Whether the name of a source stays below the folder that it is joined to.
pub fn is_safe(name: &str) -> bool {
    let is_plain = |part: &str| {
        let whole = std::path::Component::Normal(part.as_ref());
        !part.contains('\0') && Path::new(part).components().eq([whole])
    };
    name.split('/').all(is_plain)
}
