//! Lists of stages: how they are written, and which make sense.

use std::fmt;
use std::str::FromStr;

use super::error::ParseError;
use super::registry::{self, PRESETS, STAGES, Stage};
use super::stage::StageRole;

/// Stages in a sensible order, beginning with an alphabet.
#[derive(Clone)]
pub struct Chain(Vec<&'static Stage>);

impl Chain {
    pub fn roles(&self) -> impl Iterator<Item = StageRole> {
        self.0.iter().map(|stage| stage.1)
    }
}

impl FromStr for Chain {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut stages = Vec::new();
        for name in text.split(',').map(str::trim) {
            stages.push(registry::stage(name).ok_or_else(|| ParseError(unknown(name)))?);
        }
        if !matches!(stages[0].1, StageRole::Alphabet(_)) {
            stages.insert(0, &STAGES[0]);
        }
        match (0..stages.len()).find_map(|at| objection(&stages, at)) {
            Some(reason) => Err(ParseError(reason)),
            None => Ok(Self(stages)),
        }
    }
}

fn unknown(name: &str) -> String {
    if registry::preset(name).is_some() {
        return format!("`{name}` is a preset, which stands alone and cannot be part of a list");
    }
    let problem = match name {
        "" => "a stage name is missing".to_owned(),
        _ => format!("there is no stage or preset `{}`", name.escape_debug()),
    };
    format!("{problem}; choose from\n{}", catalogue())
}

/// All names, a line for each kind.
pub fn catalogue() -> String {
    let presets: Vec<_> = PRESETS.iter().map(|preset| preset.name).collect();
    let mut text = format!("  {:<11} {}", "presets", presets.join(" "));
    for stages in STAGES.chunk_by(|a, b| a.1.kind() == b.1.kind()) {
        let names: Vec<_> = stages.iter().map(|stage| stage.0).collect();
        text += &format!("\n  {:<11} {}", stages[0].1.kind(), names.join(" "));
    }
    text
}

/// Why the stage at `at` makes no sense where it stands.
fn objection(stages: &[&Stage], at: usize) -> Option<String> {
    let (name, role) = *stages[at];
    let kind = role.kind();
    let earlier = |kind: &'static str| stages[..at].iter().filter(move |s| s.1.kind() == kind);
    let next = stages.get(at + 1);

    if kind == "alphabet" && at > 0 {
        return Some(format!(
            "`{name}` is an alphabet; a pipeline has one, and it comes first"
        ));
    }
    if let (StageRole::Coder(_), Some((next, _))) = (role, next) {
        return Some(format!(
            "`{name}` is a coder and must come last, but `{next}` follows it"
        ));
    }
    let (allowed, in_words) = if kind == "runs" {
        (2, "two runs stages")
    } else {
        (1, "one")
    };
    if earlier(kind).count() >= allowed {
        return Some(format!(
            "`{name}` is one {kind} stage too many; a pipeline has at most {in_words}"
        ));
    }
    let spoilers: &[&str] = match kind {
        "filter" => &["sort", "rank", "dictionary"],
        "sort" => &["rank", "dictionary"],
        "rank" => &["dictionary"],
        _ => &[],
    };
    if let Some((spoiler, _)) = spoilers.iter().find_map(|kind| earlier(kind).next()) {
        return Some(format!(
            "`{name}` must come before `{spoiler}`, which destroys the contexts it relies on"
        ));
    }
    if matches!(role, StageRole::RunsAroundRank) && !matches!(next, Some((_, StageRole::Rank(_)))) {
        return Some(format!(
            "`{name}` wraps the next stage, which must give one rank for each symbol, as in `{name},mtf`"
        ));
    }
    if next.is_none() && matches!(kind, "alphabet" | "filter" | "sort" | "rank") {
        return Some(format!(
            "`{name}` only prepares symbols for a coder; end the pipeline with one, such as `arith`"
        ));
    }
    None
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.iter().map(|stage| stage.0).collect();
        f.write_str(&names.join(","))
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Chain {
    fn eq(&self, other: &Self) -> bool {
        let names = self.0.iter().map(|stage| stage.0);
        names.eq(other.0.iter().map(|stage| stage.0))
    }
}

impl Eq for Chain {}
