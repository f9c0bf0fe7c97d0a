//! The experiments of the bachelor thesis on tournament coding, beside its figures.

use super::Bench;
use super::published::{COLUMNS, Row, SIZES, TIMES};
use super::sample::{Distribution, Mapping, Recipe};
use crate::Trial;
use crate::error::{Error, Result};
use crate::report::{Cell, Report, Table};

/// Sizes are means over as many sequences as make this many values.
const VALUES_A_ROW: usize = 1_000_000;

/// Repeats tables 3.3 to 3.8 of the Czech bachelor thesis on tournament coding, beside its figures.
///
/// `distributions` and `counts` pick rows, unless they are empty. The codes are those of the
/// tables, whichever `trial` has.
pub fn repeat_thesis(
    distributions: &[Distribution],
    counts: &[usize],
    trial: &Trial,
) -> Result<Report> {
    let wants = |distribution: Distribution, count: usize| {
        (distributions.is_empty() || distributions.contains(&distribution))
            && (counts.is_empty() || counts.contains(&count))
    };
    let tables = SIZES.map(|(number, distribution, rows)| {
        let rows: Vec<&Row> = rows
            .iter()
            .filter(|row| wants(distribution, row.0))
            .collect();
        (number, distribution, rows)
    });
    let steps = tables.iter().map(|table| table.2.len()).sum();
    if steps == 0 {
        let problem = "the tournament thesis has no such rows; its counts are 1e3, 1e5 and 1e7";
        return Err(Error::Setting(problem.to_owned()));
    }

    let mut report = Report::new("The tournament coding thesis, repeated");
    report.fact(
        "corpus",
        "random integers; signed ones shifted by their minimum",
    );
    report.fact("method", trial.method());
    let (mut bench, mut done) = (Bench::default(), 0);
    let recipe = |distribution, count, range: Option<u32>| Recipe {
        distribution,
        count,
        parameter: range.unwrap_or(0).into(),
        mapping: Mapping::Shift,
        seed: trial.seed,
    };
    for (number, distribution, rows) in tables.into_iter().filter(|table| !table.2.is_empty()) {
        let mut table = size_table(number, distribution);
        for row in rows {
            trial.begin(distribution.name(), done, steps);
            table.row(size_row(
                &mut bench,
                recipe(distribution, row.0, row.1),
                row,
            )?);
            done += 1;
        }
        report.tables.push(table);
    }

    trial.begin("timing", steps, steps);
    let mut tables = [("3.7", "encode"), ("3.8", "decode")].map(time_table);
    let mut timed = false;
    for (count, range, published) in TIMES
        .into_iter()
        .filter(|row| wants(Distribution::Uniform, row.0))
    {
        recipe(Distribution::Uniform, count, Some(range)).draw(&mut bench.values);
        let mut rows = [(); 2].map(|()| vec![count.into(), u64::from(range).into()]);
        for (column, (codec, _)) in COLUMNS.into_iter().enumerate() {
            bench.bits(&codec)?;
            for ((row, ours), theirs) in rows
                .iter_mut()
                .zip(bench.times(&codec, trial.runs()))
                .zip(published)
            {
                row.extend([ours.times(1e3).into(), theirs[column].into()]);
            }
        }
        tables
            .iter_mut()
            .zip(rows)
            .for_each(|(table, row)| table.row(row));
        timed = true;
    }
    report.tables.extend(tables.into_iter().filter(|_| timed));
    Ok(report)
}

/// Adds a column for our figure and one for the thesis's.
fn beside(table: Table, name: &str, unit: &str, decimals: usize) -> Table {
    table
        .column(format!("{name}_{unit}"), name, decimals)
        .column(format!("{name}_{unit}_thesis"), "thesis", decimals)
}

fn size_table(number: &str, distribution: Distribution) -> Table {
    let title = format!("Table {number}: {}, bits a value", distribution.name());
    let table = Table::new(distribution.name(), title).column("values", "values", 0);
    let table = match distribution {
        Distribution::Uniform => table.column("range", "range", 0).note(
            "Each figure of ours is followed by the thesis's. Tournament is the codec \
             tournament-final; Huffman and arithmetic include their models. No count is stored.",
        ),
        _ => table
            .column("scale", "scale", 1)
            .note("The thesis gives no scale: it is solved for, so that the entropies agree."),
    };
    let names = ["entropy"]
        .into_iter()
        .chain(COLUMNS.map(|column| column.1));
    names.fold(table, |table, name| beside(table, name, "bits", 3))
}

fn time_table((number, action): (&str, &str)) -> Table {
    let table = Table::new(
        action,
        format!("Table {number}: uniform, milliseconds to {action}"),
    )
    .column("values", "values", 0)
    .column("range", "range", 0)
    .note("The thesis's times are from another machine and program: compare ratios only.");
    COLUMNS
        .iter()
        .fold(table, |table, column| beside(table, column.1, "ms", 1))
}

fn size_row(
    bench: &mut Bench,
    mut recipe: Recipe,
    &(count, range, entropy, sizes): &Row,
) -> Result<Vec<Cell>> {
    let repeats = VALUES_A_ROW.div_ceil(count) as u64;
    let variants = |recipe: Recipe| {
        (0..repeats).map(move |i| Recipe {
            seed: recipe.seed.wrapping_mul(repeats).wrapping_add(i),
            ..recipe
        })
    };
    if range.is_none() {
        recipe.solve(entropy, |&recipe| {
            variants(recipe)
                .map(|variant| bench.entropy_of(&variant))
                .sum::<f64>()
                / repeats as f64
        })?;
    }
    let mut sums = [0.0; 5];
    for variant in variants(recipe) {
        sums[0] += bench.entropy_of(&variant);
        for (sum, (codec, _)) in sums[1..].iter_mut().zip(COLUMNS) {
            *sum += bench.bits(&codec)?;
        }
    }
    let mut row = vec![
        count.into(),
        range.map_or(recipe.parameter.into(), |range| u64::from(range).into()),
    ];
    for (sum, published) in sums.into_iter().zip([entropy].into_iter().chain(sizes)) {
        row.extend([(sum / repeats as f64).into(), published.into()]);
    }
    Ok(row)
}
