//! The settings of an analyzer, and the names that users and manifests know them by.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use turnaj_codecs::syllables;

/// A name that is no [`Lang`], [`Unit`] or [`Division`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {setting} `{found}`; choose one of: {}", known.join(", "))]
pub struct UnknownName {
    setting: &'static str,
    found: String,
    known: &'static [&'static str],
}

macro_rules! setting {
    ($(#[$doc:meta])* $kind:ident, $what:literal:
     $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)+) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $kind {
            $($(#[$variant_doc])* #[serde(rename = $name)] $variant,)+
        }

        impl $kind {
            pub(super) const NAMES: &[&str] = &[$($name),+];
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name,)+
                })
            }
        }

        impl FromStr for $kind {
            type Err = UnknownName;

            fn from_str(name: &str) -> Result<Self, UnknownName> {
                match name.to_ascii_lowercase().as_str() {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(UnknownName {
                        setting: $what,
                        found: name.to_owned(),
                        known: Self::NAMES,
                    }),
                }
            }
        }
    };
}

setting! {
    /// The rules for finding and comparing words.
    Lang, "language":
    /// Runs of letters and digits, lower-cased, and nothing more.
    Plain = "plain",
    /// UAX #29 words, case folded and in NFC.
    #[default]
    Unicode = "unicode",
    /// Czech: Unicode words, grouped by stem and by accentless spelling.
    Cs = "cs",
    /// Slovak: Unicode words, grouped by stem and by accentless spelling.
    Sk = "sk",
    /// English: Unicode words, grouped by stem and by accentless spelling.
    En = "en",
    /// Arabic, with Snowball's stemmer.
    Ar = "ar",
    /// Catalan, with Snowball's stemmer.
    Ca = "ca",
    /// Danish, with Snowball's stemmer.
    Da = "da",
    /// German, with Snowball's stemmer.
    De = "de",
    /// Greek, with Snowball's stemmer.
    El = "el",
    /// Esperanto, with Snowball's stemmer.
    Eo = "eo",
    /// Spanish, with Snowball's stemmer.
    Es = "es",
    /// Estonian, with Snowball's stemmer.
    Et = "et",
    /// Basque, with Snowball's stemmer.
    Eu = "eu",
    /// Persian, with Snowball's stemmer.
    Fa = "fa",
    /// Finnish, with Snowball's stemmer.
    Fi = "fi",
    /// French, with Snowball's stemmer.
    Fr = "fr",
    /// Irish, with Snowball's stemmer.
    Ga = "ga",
    /// Hindi, with Snowball's stemmer.
    Hi = "hi",
    /// Hungarian, with Snowball's stemmer.
    Hu = "hu",
    /// Armenian, with Snowball's stemmer.
    Hy = "hy",
    /// Indonesian, with Snowball's stemmer.
    Id = "id",
    /// Italian, with Snowball's stemmer.
    It = "it",
    /// Lithuanian, with Snowball's stemmer.
    Lt = "lt",
    /// Nepali, with Snowball's stemmer.
    Ne = "ne",
    /// Dutch, with Snowball's stemmer.
    Nl = "nl",
    /// Norwegian, with Snowball's stemmer.
    No = "no",
    /// Polish, with Snowball's stemmer.
    Pl = "pl",
    /// Portuguese, with Snowball's stemmer.
    Pt = "pt",
    /// Romanian, with Snowball's stemmer.
    Ro = "ro",
    /// Russian, with Snowball's stemmer.
    Ru = "ru",
    /// Serbian, with Snowball's stemmer.
    Sr = "sr",
    /// Sesotho, with Snowball's stemmer.
    St = "st",
    /// Swedish, with Snowball's stemmer.
    Sv = "sv",
    /// Tamil, with Snowball's stemmer.
    Ta = "ta",
    /// Turkish, with Snowball's stemmer.
    Tr = "tr",
    /// Ukrainian, with Snowball's stemmer.
    Uk = "uk",
    /// Yiddish, with Snowball's stemmer.
    Yi = "yi",
}

setting! {
    /// What one token is.
    Unit, "unit":
    /// A word.
    #[default]
    Word = "word",
    /// A syllable of a word.
    Syllable = "syllable",
    /// A grapheme cluster of a word.
    Char = "char",
}

setting! {
    /// How syllables share a cluster of consonants: [`syllables::Division`] as a setting.
    Division, "syllable division":
    /// `Ostr-av-a`
    Left = "left",
    /// `O-stra-va`
    Right = "right",
    /// `Ost-ra-va`
    #[default]
    MiddleLeft = "middle-left",
    /// `Os-tra-va`
    MiddleRight = "middle-right",
}

impl From<Division> for syllables::Division {
    fn from(division: Division) -> Self {
        match division {
            Division::Left => Self::Left,
            Division::Right => Self::Right,
            Division::MiddleLeft => Self::MiddleLeft,
            Division::MiddleRight => Self::MiddleRight,
        }
    }
}
