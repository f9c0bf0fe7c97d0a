//! What a writer is asked for, and what an index remembers of it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};
use turnaj_codecs::codes::Codec;
use turnaj_codecs::pipeline::Pipeline;

use crate::analysis::{Analyzer, Division, Lang, Unit};
use crate::store::disk::{Injector, Observer};
use crate::{Error, Result};
use turnaj_sources::{Format, ReadOptions};

/// A trade between size and speed. Every profile gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Packed lists and many bitmaps.
    Fast,
    /// Short lists coded for size, long ones for speed.
    #[default]
    Balanced,
    /// Every list coded for size, and no positions for rare words.
    Small,
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Profile::Fast => "fast",
            Profile::Balanced => "balanced",
            Profile::Small => "small",
        })
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Profile> {
        let all = [Profile::Fast, Profile::Balanced, Profile::Small];
        all.into_iter()
            .find(|profile| profile.to_string() == name)
            .ok_or_else(|| Error::Setting {
                setting: "--profile",
                problem: format!("there is no profile \"{name}\"; choose fast, balanced or small"),
            })
    }
}

/// How to write to an index. What is left at `None` is the index's own setting, or the default.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The analyzer; by default it is detected from the first documents.
    pub lang: Option<Lang>,
    /// What is indexed: words by default.
    pub unit: Option<Unit>,
    /// How syllables divide a cluster of consonants.
    pub division: Option<Division>,
    /// The content of a hyphenation dictionary that splits syllables.
    pub hyphenation: Option<Vec<u8>>,
    /// A tokenizer of your own, from [`Analyzer::from_tokenizer`], in place of `lang` and `unit`.
    /// The index then opens only with one.
    pub tokenizer: Option<Analyzer>,
    /// The trade between size and speed.
    pub profile: Option<Profile>,
    /// One code for every list, in place of the profile's choice.
    pub codec: Option<Codec>,
    /// A pipeline for the archive, in place of the shared word model.
    pub pipeline: Option<Pipeline>,
    /// The XML element that makes a document.
    pub record: Option<String>,
    /// The attribute, child, key or column that holds a record's id.
    pub id: Option<String>,
    /// Further fields, each a name and a path.
    pub fields: Vec<(String, String)>,
    /// The format of the sources that this writer reads; by default it is detected.
    pub format: Option<Format>,
    /// The encoding of the sources that this writer reads; by default it is detected.
    pub encoding: Option<String>,
    /// Whether tables begin with the names of their columns; by default it is guessed.
    pub header: Option<bool>,
    /// Whether quotation marks can enclose the cells of tables; by default it is guessed.
    pub quotes: Option<bool>,
    /// The names of the columns of vertical files, such as `word`, `lemma` and `tag`; by default
    /// they are the declared ones, or else guessed.
    pub columns: Vec<String>,
    /// The number of worker threads; by default one a core.
    pub threads: Option<usize>,
    /// The memory to stay within, in bytes; by default a gibibyte.
    pub memory: Option<u64>,
    /// Whether to go on past bad documents, which are then archived but not searchable.
    pub skip_errors: bool,
    /// The parity of new archive files, in percent of their size: 1 by default, 0 for none.
    /// The index remembers it.
    pub parity: Option<f32>,
    /// Patterns, as in `.gitignore`, of the files and folders that an update leaves out.
    pub exclude: Vec<String>,
    /// Whether to archive the files that are no text, which are otherwise skipped.
    pub keep_binary: bool,
    /// Set it, from any thread, to make the writer fail soon with [`Error::Interrupted`].
    pub stop: Option<Arc<AtomicBool>>,
    #[doc(hidden)]
    pub fault: Option<Injector>,
    #[doc(hidden)]
    pub observer: Option<Observer>,
}

/// The settings that an index was made with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The analyzer; `None` until there is text to detect it from, or with a custom tokenizer.
    pub lang: Option<Lang>,
    /// What is indexed.
    pub unit: Unit,
    /// How syllables divide a cluster of consonants.
    #[serde(with = "by_name")]
    pub division: Option<Division>,
    /// Whether the index was made with [`Options::tokenizer`].
    pub custom_tokenizer: bool,
    /// The trade between size and speed.
    pub profile: Profile,
    /// The one code of every list, if any.
    #[serde(with = "by_name")]
    pub codec: Option<Codec>,
    /// The archive's pipeline, if any.
    #[serde(with = "by_name")]
    pub pipeline: Option<Pipeline>,
    /// The XML element that makes a document.
    pub record: Option<String>,
    /// What holds a record's id.
    pub id: Option<String>,
    /// Further fields, each a name and a path.
    pub fields: Vec<(String, String)>,
    /// The parity of new archive files, in percent of their size.
    #[serde(default = "default_parity")]
    pub parity: f32,
    /// Lies after the manifest's JSON.
    #[serde(skip)]
    pub(crate) hyphenation: Vec<u8>,
}

/// Enough for the isolated bad sectors and short bursts that disks suffer.
fn default_parity() -> f32 {
    1.0
}

impl Settings {
    pub(crate) fn new(options: &Options) -> Settings {
        Settings {
            lang: options.lang.filter(|_| options.tokenizer.is_none()),
            unit: options.unit.unwrap_or(Unit::Word),
            division: options.division,
            custom_tokenizer: options.tokenizer.is_some(),
            profile: options.profile.unwrap_or_default(),
            codec: options.codec,
            pipeline: options.pipeline.clone(),
            record: options.record.clone(),
            id: options.id.clone(),
            fields: options.fields.clone(),
            parity: default_parity(),
            hyphenation: options.hyphenation.clone().unwrap_or_default(),
        }
    }

    /// Refuses `options` that contradict these settings of the index at `path`.
    pub(crate) fn admit(&mut self, options: &Options, path: &Path) -> Result<()> {
        fn shown<T: ToString>(value: Option<T>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let fields = |fields: &[(String, String)]| {
            let mut pairs =
                Vec::from_iter(fields.iter().map(|(name, path)| format!("{name}={path}")));
            pairs.sort();
            (!pairs.is_empty()).then(|| pairs.join(" "))
        };
        let patterns = |bytes: &[u8]| {
            (!bytes.is_empty()).then(|| format!("of checksum {:08x}", crc32fast::hash(bytes)))
        };
        if !self.custom_tokenizer {
            self.lang = self.lang.or(options.lang);
        }
        self.parity = options.parity.unwrap_or(self.parity);
        if !(0.0..=100.0).contains(&self.parity) {
            return Err(Error::Setting {
                setting: "--parity",
                problem: "give a percentage from 0 to 100".to_owned(),
            });
        }
        let pairs = [
            (
                "--lang",
                shown(self.lang),
                shown(options.lang.filter(|_| !self.custom_tokenizer)),
            ),
            ("--unit", shown(Some(self.unit)), shown(options.unit)),
            (
                "--division",
                shown(Some(self.division.unwrap_or_default())),
                shown(options.division),
            ),
            (
                "--hyphenation",
                patterns(&self.hyphenation),
                options.hyphenation.as_deref().and_then(patterns),
            ),
            (
                "--profile",
                shown(Some(self.profile)),
                shown(options.profile),
            ),
            ("--codec", shown(self.codec), shown(options.codec)),
            (
                "--pipeline",
                shown(self.pipeline.as_ref()),
                shown(options.pipeline.as_ref()),
            ),
            ("--record", self.record.clone(), options.record.clone()),
            ("--id", self.id.clone(), options.id.clone()),
            ("--field", fields(&self.fields), fields(&options.fields)),
        ];
        for (setting, stored, wanted) in pairs {
            if let Some(wanted) = wanted.filter(|wanted| Some(wanted) != stored.as_ref()) {
                let stored = stored.unwrap_or_else(|| "unset".to_owned());
                return Err(Error::Conflict {
                    path: path.to_owned(),
                    setting,
                    stored,
                    wanted,
                });
            }
        }
        Ok(())
    }

    /// Whether segments built under `other` hold the terms that these settings would give.
    pub(crate) fn analyses_like(&self, other: &Settings) -> bool {
        let key = |s: &Settings| {
            (
                s.lang,
                s.unit,
                s.division.unwrap_or_default(),
                s.custom_tokenizer,
            )
        };
        key(self) == key(other) && self.hyphenation == other.hyphenation && !self.custom_tokenizer
    }

    /// The analyzer of these settings; `tokenizer` must be given exactly if they name a custom one.
    pub(crate) fn analyzer(&self, tokenizer: Option<&Analyzer>) -> Result<Analyzer> {
        let refuse = |setting, problem: &str| Error::Setting {
            setting,
            problem: problem.to_owned(),
        };
        match (self.custom_tokenizer, tokenizer) {
            (true, Some(tokenizer)) => return Ok(tokenizer.clone()),
            (true, None) => {
                return Err(refuse(
                    "tokenizer",
                    "a program built this index with its own; open it there, with the same one",
                ));
            }
            (false, Some(_)) => {
                return Err(refuse(
                    "tokenizer",
                    "this index uses a built-in analyzer; open it without one",
                ));
            }
            (false, None) => {}
        }
        let analyzer = Analyzer::new(self.lang.unwrap_or(Lang::Unicode), self.unit)
            .with_division(self.division.unwrap_or_default());
        if self.hyphenation.is_empty() {
            return Ok(analyzer);
        }
        analyzer
            .with_hyphenation(&self.hyphenation)
            .map_err(|error| refuse("--hyphenation", &error.to_string()))
    }

    /// The analyzer of these settings, or if they name a custom one, any that will do for reading
    /// the archive.
    pub(crate) fn analyzer_or_stand_in(&self) -> Result<Analyzer> {
        if self.custom_tokenizer {
            return Ok(Analyzer::new(Lang::Plain, Unit::Word));
        }
        self.analyzer(None)
    }

    /// How to read sources: by the remembered settings, in this writer's format and encoding.
    pub(crate) fn read_options(&self, options: &Options) -> ReadOptions {
        let read = ReadOptions {
            format: options.format,
            encoding: options.encoding.clone(),
            record: self.record.clone(),
            id: self.id.clone(),
            fields: self.fields.clone(),
            header: options.header,
            quotes: options.quotes,
            columns: options.columns.clone(),
            ..ReadOptions::default()
        };
        // A setting that is only remembered need not fit the files of every update.
        for (flag, is_given) in [
            ("--record", options.record.is_some()),
            ("--id", options.id.is_some()),
            ("--field", !options.fields.is_empty()),
        ] {
            if !is_given {
                read.used.note(flag);
            }
        }
        read
    }
}

/// Stores an optional value as the name that it parses from.
pub(crate) mod by_name {
    use std::fmt::Display;
    use std::str::FromStr;

    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<T: Display, S: Serializer>(
        value: &Option<T>,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        value.as_ref().map(T::to_string).serialize(out)
    }

    pub fn deserialize<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Option<T>, D::Error> {
        let name = Option::<String>::deserialize(input)?;
        name.map(|name| name.parse().map_err(de::Error::custom))
            .transpose()
    }
}
