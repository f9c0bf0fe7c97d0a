//! The tables and plots of the posting benchmark.

use super::corpus::{CLASSES, ChosenLists, Kind, Stream, class_name};
use super::measure::{Figures, Workload};
use crate::entropy::entropy;
use crate::report::{Cell, Plot, Report, Table};
use crate::text::thousands;

fn bits(bytes: u64, count: usize) -> f64 {
    8.0 * bytes as f64 / count as f64
}

fn by_codec(name: &str, title: &str) -> Table {
    Table::new(name, title).column("codec", "codec", 0)
}

pub fn fill(report: &mut Report, corpus: &ChosenLists, workload: &Workload, outcomes: &[Figures]) {
    report.tables.extend([
        sizes(corpus, outcomes),
        speeds(corpus, outcomes),
        queries(workload, outcomes),
    ]);
    for (index, stream) in corpus.streams().iter().enumerate() {
        report.tables.push(by_length(stream, index, outcomes));
        let title = format!("Size against decoding speed: {}", stream.kind.name());
        let mut plot = Plot::new(
            title,
            "bits an integer",
            "million integers decoded a second",
        );
        for outcome in outcomes {
            let (own, count) = (&outcome.streams[index], stream.values.len());
            let speed = own.decode.measured().rate(count as f64 / 1e6);
            plot.point(
                outcome.name.as_str(),
                bits(own.bytes(), count),
                speed.median,
            );
        }
        report.plots.push(plot);
    }
}

fn sizes(corpus: &ChosenLists, outcomes: &[Figures]) -> Table {
    let mut table = by_codec("size", "Size, bits an integer").note(
        "Each block is padded to a byte and includes any parameter or model; lengths and skip \
         tables, the same for every codec, are left out. The entropy is of order 0, over all lists \
         together: a code that adapts to each block can go below it.",
    );
    for stream in corpus.streams() {
        table = table.column(
            format!("{}_bits", stream.kind.name()),
            stream.kind.name(),
            2,
        );
    }
    table = table.column("bytes", "bytes in all", 0);
    let entropies = corpus
        .streams()
        .iter()
        .map(|stream| entropy(stream.gaps(None)).into());
    table.row(["entropy".into()].into_iter().chain(entropies));
    for outcome in outcomes {
        let mut row = vec![outcome.name.as_str().into()];
        for (own, stream) in outcome.streams.iter().zip(corpus.streams()) {
            row.push(bits(own.bytes(), stream.values.len()).into());
        }
        row.push(
            outcome
                .streams
                .iter()
                .map(|own| own.bytes())
                .sum::<u64>()
                .into(),
        );
        table.row(row);
    }
    table
}

/// What the new order gains over the input's, whose documents and frequencies took `input_bytes`.
pub fn reordering(corpus: &ChosenLists, input_bytes: &[[u64; 2]], outcomes: &[Figures]) -> Table {
    let documents = f64::from(corpus.documents);
    let permutation = (documents * documents.log2().ceil() / 8.0).ceil() as u64;
    let mut table = by_codec("order", "This order against the input's")
        .column("input_bits", "documents before, bits", 2)
        .column("ordered_bits", "after", 2)
        .column("saved_bytes", "bytes saved", 0)
        .column("saved_percent", "per cent", 1)
        .note(format!(
            "The savings are those of documents and frequencies together. A table that leads \
             from the new numbers back to the old would take {} bytes.",
            thousands(permutation)
        ));
    let postings = corpus.streams()[0].values.len();
    for (outcome, &[documents, frequencies]) in outcomes.iter().zip(input_bytes) {
        let before = (documents + frequencies) as f64;
        let after = (outcome.streams[0].bytes() + outcome.streams[1].bytes()) as f64;
        table.row([
            outcome.name.as_str().into(),
            bits(documents, postings).into(),
            bits(outcome.streams[0].bytes(), postings).into(),
            (before - after).into(),
            (100.0 * (before - after) / before).into(),
        ]);
    }
    table
}

fn speeds(corpus: &ChosenLists, outcomes: &[Figures]) -> Table {
    let mut table = by_codec("speed", "Speed, million integers a second")
        .note("Documents are coded from their numbers and decoded to them, not to gaps.");
    for stream in corpus.streams() {
        let short = match stream.kind {
            Kind::Documents => "docs",
            Kind::Frequencies => "freqs",
            Kind::Positions => "pos",
        };
        for action in ["encode", "decode"] {
            table = table.column(
                format!("{}_{action}", stream.kind.name()),
                format!("{action} {short}"),
                0,
            );
        }
    }
    for outcome in outcomes {
        let mut row = vec![outcome.name.as_str().into()];
        for (own, stream) in outcome.streams.iter().zip(corpus.streams()) {
            let millions = stream.values.len() as f64 / 1e6;
            row.extend(
                [&own.encode, &own.decode].map(|time| time.measured().rate(millions).into()),
            );
        }
        table.row(row);
    }
    table
}

fn queries(workload: &Workload, outcomes: &[Figures]) -> Table {
    let mut table = by_codec("queries", "Queries")
        .column("seek_ns", "seek, ns", 0)
        .column("and_us", "AND, µs", 1)
        .note(format!(
            "Means of {} seeks to a random document and of {} intersections of two lists. Lists \
             are drawn in proportion to their length. Every codec finds a block by the same skip \
             table and decodes it whole.",
            thousands(workload.seeks.len() as u64),
            thousands(workload.pairs.len() as u64),
        ));
    for outcome in outcomes {
        let (seek, and) = (
            outcome.seek.measured().times(1e9),
            outcome.and.measured().times(1e6),
        );
        table.row([outcome.name.as_str().into(), seek.into(), and.into()]);
    }
    table
}

fn by_length(stream: &Stream, index: usize, outcomes: &[Figures]) -> Table {
    let mut counts = [0; CLASSES];
    for block in &stream.blocks {
        counts[usize::from(block.class)] += block.len as usize;
    }
    let classes: Vec<(u8, usize)> = (0..).zip(counts).filter(|class| class.1 > 0).collect();
    let name = stream.kind.name();
    let mut table = by_codec(
        &format!("{name}_by_length"),
        &format!("Bits an integer by list length: {name}"),
    );
    for &(class, _) in &classes {
        table = table.column(
            format!("length_{}", class_name(class).replace('-', "_")),
            class_name(class),
            2,
        );
    }
    let mut row = |label: &str, cell: &dyn Fn(u8, usize) -> Cell| {
        let cells = classes.iter().map(|&(class, count)| cell(class, count));
        table.row([label.into()].into_iter().chain(cells));
    };
    row("integers", &|_, count| count.into());
    row("entropy", &|class, _| {
        entropy(stream.gaps(Some(class))).into()
    });
    for outcome in outcomes {
        let bytes = &outcome.streams[index].bytes_by_class;
        row(outcome.name.as_str(), &|class, count| {
            bits(bytes[usize::from(class)], count).into()
        });
    }
    table
}
