//! Markdown tables in which each figure stands beside its ratio to the first of its row.

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

pub fn print_header(title: &str, names: &[&str]) {
    let others = String::from_iter(names[1..].iter().map(|name| format!(" {name:>17} |")));
    println!("\n| {title:<28} | {:>9} |{others}", names[0]);
    println!("| --- |{}", " ---: |".repeat(names.len()));
}

pub fn print_row(label: &str, values: &[f64]) {
    let others = String::from_iter(values[1..].iter().map(|value| {
        let ratio = format!("({:.2})", value / values[0]);
        format!(" {value:>9.2} {ratio:>7} |")
    }));
    println!("| {label:<28} | {:>9.2} |{others}", values[0]);
}
