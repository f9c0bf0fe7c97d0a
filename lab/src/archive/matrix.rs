//! The matrix of the thesis on the XBW compressor: parser and alphabet × move-to-front × runs × dictionary.

use turnaj_codecs::pipeline::Pipeline;

use crate::error::{Error, Result};
use crate::report::Table;

const OFF: &str = "off";

/// A part of the 336 pipelines `ALPHABET,bwt,MTF,RLE,LZ,arith`. An empty list means all variants.
///
/// ```
/// use turnaj_lab::archive::{Experiment, Matrix};
///
/// let mut experiment = Experiment::default();
/// experiment.matrix.lz = vec!["off".to_owned()];
/// assert!(Matrix::LZ.contains(&"off"));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Matrix {
    /// Some of [`Self::ALPHABETS`].
    pub alphabet: Vec<String>,
    /// Some of [`Self::MTF`].
    pub mtf: Vec<String>,
    /// Some of [`Self::RLE`].
    pub rle: Vec<String>,
    /// Some of [`Self::LZ`].
    pub lz: Vec<String>,
}

impl Matrix {
    /// The alphabets.
    pub const ALPHABETS: [&str; 7] = [
        "bytes",
        "chars",
        "syllables",
        "words",
        "xml-chars",
        "xml-syllables",
        "xml-words",
    ];
    /// The move-to-front variants.
    pub const MTF: [&str; 4] = ["mtf", "mtf1", "mtf2", OFF];
    /// The run-length variants.
    pub const RLE: [&str; 4] = ["rle1", "rle2", "rle3", OFF];
    /// The dictionary stages.
    pub const LZ: [&str; 3] = ["lzc", "lzss", OFF];

    /// Each axis's name and chosen variants.
    fn axes(&self) -> [(&'static str, Vec<&'static str>); 4] {
        let chosen = |all: &[&'static str], only: &[String]| {
            let wanted =
                |variant: &&str| only.is_empty() || only.iter().any(|name| name == variant);
            all.iter().copied().filter(wanted).collect()
        };
        [
            ("alphabet", chosen(&Self::ALPHABETS, &self.alphabet)),
            ("mtf", chosen(&Self::MTF, &self.mtf)),
            ("rle", chosen(&Self::RLE, &self.rle)),
            ("lz", chosen(&Self::LZ, &self.lz)),
        ]
    }

    /// Every choice of one variant from each axis.
    fn cells(&self) -> Vec<Vec<&'static str>> {
        self.axes()
            .iter()
            .fold(vec![Vec::new()], |cells, (_, variants)| {
                let longer = |cell: &Vec<_>| {
                    Vec::from_iter(
                        variants
                            .iter()
                            .map(|&variant| [&cell[..], &[variant]].concat()),
                    )
                };
                cells.iter().flat_map(longer).collect()
            })
    }

    pub(super) fn pipelines(&self) -> Result<Vec<Pipeline>> {
        let asked = [&self.alphabet, &self.mtf, &self.rle, &self.lz];
        for ((axis, variants), names) in self.axes().into_iter().zip(asked) {
            if let Some(name) = names.iter().find(|name| !variants.contains(&name.as_str())) {
                return Err(Error::Setting(format!("the matrix has no {axis} `{name}`")));
            }
        }
        let parse = |cell: &Vec<&str>| spec(cell).parse().expect("every cell is a pipeline");
        Ok(self.cells().iter().map(parse).collect())
    }

    /// That thesis's table 42, from pipelines and their bits per byte, the smallest first.
    pub(super) fn best_by_variant(&self, results: &[(&str, f64)]) -> Table {
        let mut table = Table::new("variants", "The best pipeline with each variant")
            .column("axis", "axis", 0)
            .column("variant", "variant", 0)
            .column("bits_per_byte", "bits/byte", 3)
            .column("pipeline", "pipeline", 0);
        let cells = self.cells();
        for (index, (axis, variants)) in self.axes().into_iter().enumerate() {
            for variant in variants {
                let specs: Vec<_> = cells
                    .iter()
                    .filter(|cell| cell[index] == variant)
                    .map(|cell| spec(cell))
                    .collect();
                if let Some(&(name, bits)) = results
                    .iter()
                    .find(|(name, _)| specs.iter().any(|spec| spec == name))
                {
                    table.row([axis.into(), variant.into(), bits.into(), name.into()]);
                }
            }
        }
        table
    }
}

fn spec(cell: &[&str]) -> String {
    let mut stages = [&[cell[0], "bwt"], &cell[1..], &["arith"]].concat();
    stages.retain(|&stage| stage != OFF);
    stages.join(",")
}
