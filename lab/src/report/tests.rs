use super::*;

const HOSTILE: &str = "=<script>\u{1b}[2J";

fn sample() -> Report {
    let mut report = Report::new("Sample");
    report.fact("corpus", HOSTILE);
    let mut speeds = Table::new("speeds", "Speeds")
        .column("codec", "codec", 0)
        .column("speed", "M/s", 1);
    speeds.row(["žluť".into(), Measured::of(vec![9.0, 10.0, 11.0]).into()]);
    speeds.row([HOSTILE.into(), f64::NAN.into()]);
    let mut sizes = Table::new("sizes", "Sizes")
        .column("codec", "codec", 0)
        .column("bytes", "bytes", 0);
    sizes.row(["žluť".into(), 1_002_003u64.into()]);
    report.tables = vec![speeds, sizes];
    let mut plot = Plot::new(HOSTILE, "bits", "speed");
    for (label, size, speed) in [
        ("fast", 9.0, 900.0),
        ("beaten", 9.0, 5.0),
        (HOSTILE, 2.0, 5.0),
    ] {
        plot.point(label, size, speed);
    }
    report.plots.push(plot);
    report
}

fn written(write: fn(&Report, &mut dyn Write) -> io::Result<()>) -> String {
    let mut out = Vec::new();
    write(&sample(), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn text_is_aligned_and_harmless() {
    let text = written(text::write);
    assert!(
        text.contains("codec      bytes\n-----  ---------\nžluť   1,002,003\n"),
        "{text}"
    );
    assert!(
        text.contains("10.0 ±5%") && !text.contains('\u{1b}'),
        "{text}"
    );
}

#[test]
fn json_has_numbers_spreads_and_nulls() {
    let json: serde_json::Value = serde_json::from_str(&data::json(&sample()).unwrap()).unwrap();
    assert_eq!(json["facts"]["corpus"], HOSTILE);
    let expected = serde_json::json!([
        {"codec": "žluť", "speed": 10.0, "speed_spread": 0.05},
        {"codec": HOSTILE, "speed": null},
    ]);
    assert_eq!(json["tables"][0]["rows"], expected);
}

#[test]
fn csv_is_one_rectangle_without_formulas() {
    let bytes = data::csv(&sample()).unwrap();
    assert!(bytes.starts_with(b"table,codec,speed,speed_spread,bytes,machine,build,corpus\n"));
    let rows: Vec<_> = csv::Reader::from_reader(&*bytes)
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!((&rows[2][0], &rows[2][4]), ("sizes", "1002003"));
    assert!(rows[1][1].starts_with("'=") && rows[0][7].starts_with("'="));
}

#[test]
fn the_page_escapes_text_and_marks_the_front() {
    let page = written(html::write);
    assert!(!page.contains("<script") && page.contains("&lt;script&gt;") && !page.contains("NaN"));
    assert_eq!(page.matches("<circle").count(), 3);
    assert_eq!(
        sample().plots[0].front().collect::<Vec<_>>(),
        [HOSTILE, "fast"]
    );
}

#[test]
fn a_lone_point_at_zero_is_drawn() {
    let (mut plot, mut out) = (Plot::new("", "", ""), Vec::new());
    plot.point("only", 0.0, 0.0);
    plot.write(&mut out).unwrap();
    let svg = String::from_utf8(out).unwrap();
    assert!(svg.contains("<circle") && !svg.contains("NaN"), "{svg}");
}

#[test]
fn one_outlier_moves_neither_median_nor_spread() {
    let calm = Measured::of(vec![1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(Measured::of(vec![500.0, 2.0, 4.0, 3.0, 1.0]), calm);
    assert_eq!(calm.rate(6.0).median, 2.0);
    let mut calls = 0;
    assert!(time(3, || calls += 1).median > 0.0 && calls >= 3);
}
