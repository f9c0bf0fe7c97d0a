//! Patterns of files to leave out, with the rules of `.gitignore`.

use glob::{MatchOptions, Pattern, PatternError};

/// The file whose lines are patterns for its folder and all below.
pub const IGNORE_FILE: &str = ".turnajignore";

/// One pattern.
pub struct Rule {
    pattern: Pattern,
    /// Whether it starts with `!`, and takes back what an earlier one left out.
    pub includes: bool,
    /// Whether it ends with `/`.
    folders_only: bool,
    /// Whether it has another `/`, and so describes a whole path and not only its last name.
    anchored: bool,
}

impl Rule {
    pub fn new(text: &str) -> Result<Rule, PatternError> {
        let unsigned = text.strip_prefix('!').unwrap_or(text);
        let path = unsigned.strip_suffix('/').unwrap_or(unsigned);
        let relative = path.strip_prefix("./").unwrap_or(path);
        Ok(Rule {
            pattern: Pattern::new(&unescaped(relative.trim_start_matches('/')))?,
            includes: unsigned.len() < text.len(),
            folders_only: path.len() < unsigned.len(),
            anchored: path.contains('/'),
        })
    }

    /// The rule on a line of an ignore file; `None` for a comment or a blank line.
    pub fn of_line(line: &str) -> Option<Result<Rule, PatternError>> {
        let line = line.trim_start_matches('\u{FEFF}');
        let trimmed = line.trim_end();
        // A backslash keeps the space after it.
        let text = match line.get(..trimmed.len() + 1) {
            Some(longer) if trimmed.ends_with('\\') => longer,
            _ => trimmed,
        };
        (!text.is_empty() && !text.starts_with('#')).then(|| Rule::new(text))
    }

    /// Whether it describes `path`, which starts at the rule's folder.
    pub fn matches(&self, path: &str, is_folder: bool) -> bool {
        let options = MatchOptions {
            require_literal_separator: true,
            ..MatchOptions::new()
        };
        let subject = match path.rsplit_once('/') {
            Some((_, name)) if !self.anchored => name,
            _ => path,
        };
        (is_folder || !self.folders_only) && self.pattern.matches_with(subject, options)
    }
}

/// Turns `\x` into the pattern that matches only `x`.
fn unescaped(pattern: &str) -> String {
    let (mut out, mut chars) = (String::new(), pattern.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => out.extend(chars.next().map(|c| Pattern::escape(&c.to_string()))),
            _ => out.push(c),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_follow_gitignore() {
        for (line, path, is_folder, expected) in [
            ("*.log", "a/b/c.log", false, true),
            ("*.log  ", ".log", false, true),
            ("/*.log", "a/c.log", false, false),
            ("./a", "a", false, true),
            ("./a", "b/a", false, false),
            ("a/*.txt", "a/b.txt", false, true),
            ("a/*.txt", "a/b/c.txt", false, false),
            ("a/**/c.txt", "a/b/b/c.txt", false, true),
            ("**/tmp", "tmp", true, true),
            ("a/**", "a/b", false, true),
            ("build/", "x/build", true, true),
            ("build/", "x/build", false, false),
            ("\\#a\\*", "#a*", false, true),
            ("\\#a\\*", "#ab", false, false),
            ("[a-c]?", "bž", false, true),
        ] {
            let rule = Rule::of_line(line).unwrap().unwrap();
            assert_eq!(rule.matches(path, is_folder), expected, "{line} on {path}");
        }
        assert!(Rule::of_line("# note").is_none() && Rule::of_line("  ").is_none());
        assert!(Rule::new("!a").unwrap().includes && Rule::new("[a").is_err());
    }
}
