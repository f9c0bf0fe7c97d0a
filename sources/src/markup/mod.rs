//! What the markup formats share.

pub mod body;
pub mod dtd;
pub mod edition;
pub mod entities;
pub mod html;
pub mod page;
pub mod path;
pub mod records;
pub mod region;
pub mod render;
mod role;
pub mod scan;
pub mod tei;
pub mod tree;

use super::error::{Problem, shown};

/// How deep XML elements may nest.
const MAX_DEPTH: usize = 1024;

const TOO_DEEP: Problem = Problem::Limit {
    what: "the nesting of XML elements",
    limit: MAX_DEPTH,
};

fn malformed(problem: impl Into<String>) -> Problem {
    Problem::malformed("XML", problem)
}

fn stray_bracket() -> Problem {
    malformed("this `<` begins no complete tag (in text, write `&lt;`)")
}

fn unclosed(name: &str) -> Problem {
    malformed(format!("<{}> is never closed", shown(name)))
}

fn mismatched(found: &str, open: Option<&str>) -> Problem {
    let found = shown(found);
    malformed(match open {
        Some(open) => format!("expected </{}> but found </{found}>", shown(open)),
        None => format!("</{found}> closes nothing"),
    })
}

/// A name without its namespace prefix.
fn local(name: &str) -> &str {
    &name[name.len() - scan::local(name.as_bytes()).len()..]
}
