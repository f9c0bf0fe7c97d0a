//! The matrix of the XBW thesis: parser and alphabet × move-to-front × runs × dictionary.

use anyhow::Result;
use turnaj_codecs::pipeline::Pipeline;

use crate::cli::report::Table;

const OFF: &str = "off";
const ALPHABETS: [&str; 7] = [
    "bytes",
    "chars",
    "syllables",
    "words",
    "xml-chars",
    "xml-syllables",
    "xml-words",
];
const MTF: [&str; 4] = ["mtf", "mtf1", "mtf2", OFF];
const RLE: [&str; 4] = ["rle1", "rle2", "rle3", OFF];
const LZ: [&str; 3] = ["lzc", "lzss", OFF];

#[derive(clap::Args)]
#[command(next_help_heading = "Part of the matrix (lists separated by commas)")]
pub struct Matrix {
    /// Only these alphabets
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = ALPHABETS)]
    alphabet: Vec<String>,
    /// Only these move-to-front variants
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = MTF)]
    mtf: Vec<String>,
    /// Only these run-length variants
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = RLE)]
    rle: Vec<String>,
    /// Only these dictionary stages
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = LZ)]
    lz: Vec<String>,
}

impl Matrix {
    /// Each axis's name and chosen variants.
    fn axes(&self) -> [(&'static str, Vec<&'static str>); 4] {
        let chosen = |all: &[&'static str], only: &[String]| {
            let wanted =
                |variant: &&str| only.is_empty() || only.iter().any(|name| name == variant);
            all.iter().copied().filter(wanted).collect()
        };
        [
            ("alphabet", chosen(&ALPHABETS, &self.alphabet)),
            ("mtf", chosen(&MTF, &self.mtf)),
            ("rle", chosen(&RLE, &self.rle)),
            ("lz", chosen(&LZ, &self.lz)),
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

    pub fn pipelines(&self) -> Result<Vec<Pipeline>> {
        self.cells()
            .iter()
            .map(|cell| Ok(spec(cell).parse()?))
            .collect()
    }

    /// The thesis's table 42, from pipelines and their bits per byte, the smallest first.
    pub fn best_by_variant(&self, results: &[(&str, f64)]) -> Table {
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
