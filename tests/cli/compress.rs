//! `turnaj compress`, `decompress` and `bench archive`, through the binary.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A folder with the file `text`.
struct Folder(TempDir);

fn text() -> Vec<u8> {
    (0..2000)
        .flat_map(|line| format!("<p n=\"{line}\">Žluťoučký kůň {}.</p>\n", line % 7).into_bytes())
        .collect()
}

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("text", &text());
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_turnaj"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command
    }

    fn succeeds(&self, line: &str) -> Vec<u8> {
        stdout_of(self.command(line).output().unwrap())
    }

    /// Checks the exit code, the message, and that no file appears.
    fn fails(&self, line: &str, code: i32, message: &str) {
        let files = || fs::read_dir(self.0.path()).unwrap().count();
        let (before, output) = (files(), self.command(line).output().unwrap());
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && stderr.contains(message),
            "{line}: {stderr}"
        );
        assert_eq!(files(), before, "{line}");
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Vec<u8> {
        let mut child = self
            .command(line)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input).unwrap());
            stdout_of(child.wait_with_output().unwrap())
        })
    }
}

fn stdout_of(output: Output) -> Vec<u8> {
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// The rows of a report's table number `index`.
fn rows(json: &[u8], index: usize) -> Vec<Value> {
    let report: Value = serde_json::from_slice(json).unwrap();
    report["tables"][index]["rows"].as_array().unwrap().clone()
}

#[test]
fn files_and_pipes_come_back() {
    let folder = Folder::new();
    folder.succeeds("compress text -o packed");
    assert!(folder.read("packed").len() < text().len() / 20);
    folder.succeeds("decompress packed -o restored");
    assert!(folder.read("restored") == text());

    for input in [text(), Vec::new()] {
        let line =
            "compress - -o - --pipeline syllables,bwt,mtf,rle2,arith --block-size 10K --threads 3";
        assert!(folder.pipe("decompress - -o -", &folder.pipe(line, &input)) == input);
    }
}

#[test]
fn outputs_are_named_after_their_inputs_and_keep_their_time() {
    let folder = Folder::new();
    let path = |name: &str| folder.0.path().join(name);
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    folder.write("b.txt", b"second");
    let file = fs::File::options().write(true).open(path("b.txt"));
    file.unwrap().set_modified(time).unwrap();
    folder.succeeds("compress -k text b.txt --pipeline fast");
    assert_eq!(folder.read("b.txt"), b"second");
    assert_eq!(folder.succeeds("decompress -t text.tnj b.txt.tnj"), b"");
    assert!(
        folder.succeeds("compress -dc text.tnj b.txt.tnj") == [&text()[..], b"second"].concat()
    );

    folder.fails("decompress b.txt.tnj", 1, "--force");
    fs::remove_file(path("b.txt")).unwrap();
    folder.succeeds("compress -d b.txt.tnj");
    assert_eq!(folder.read("b.txt"), b"second");
    for name in ["b.txt", "b.txt.tnj"] {
        assert_eq!(path(name).metadata().unwrap().modified().unwrap(), time);
    }
    folder.fails("decompress text", 1, "does not end in .tnj");
    folder.fails("compress text.tnj", 1, "ends in .tnj already");
    folder.fails("compress text b.txt -o both", 2, "one file");
    folder.fails("compress -t text", 1, "not a file that turnaj compressed");
}

#[test]
fn an_input_is_replaced_only_when_named_and_forced() {
    let folder = Folder::new();
    folder.fails("compress text -o ./text", 1, "also an input");
    assert!(folder.read("text") == text());
    folder.succeeds("compress text -o ./text --force --pipeline fast");
    assert!(folder.succeeds("decompress -c text") == text());
}

#[test]
fn one_bad_file_stops_no_other() {
    let folder = Folder::new();
    let output = folder
        .command("compress absent text --pipeline fast")
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        stderr.contains("cannot read absent") && stderr.contains("1 of 2"),
        "{stderr}"
    );
    assert!(folder.succeeds("decompress -c text.tnj") == text());
}

/// `tar -I COMMAND` runs the command as it is to compress, and with `-d` to extract.
#[test]
fn without_files_it_is_a_filter_both_ways() {
    let folder = Folder::new();
    let packed = folder.pipe("compress --pipeline fast", &text());
    assert!(folder.pipe("compress --pipeline fast -d", &packed) == text());
    assert!(folder.pipe("decompress", &packed) == text());
    assert_eq!(folder.pipe("compress -t", &packed), b"");
}

#[test]
fn noise_is_stored_as_it_is() {
    let mut rng = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..50_000).map(|_| rng.u8(..)).collect();
    let packed = Folder::new().pipe("compress - -o -", &noise);
    assert_eq!(packed.len(), noise.len() + 39);
    assert!(packed.windows(noise.len()).any(|window| window == noise));
}

#[test]
fn an_existing_file_needs_force() {
    let folder = Folder::new();
    folder.write("packed", b"precious");
    folder.fails("compress text -o packed", 1, "--force");
    folder.fails(
        "decompress text -o packed --force",
        1,
        "not a file that turnaj compressed",
    );
    assert_eq!(folder.read("packed"), b"precious");
    folder.succeeds("compress text -o packed --force");
    assert!(folder.succeeds("decompress packed -o -") == text());
}

#[test]
fn damage_leaves_no_output() {
    let folder = Folder::new();
    let mut packed = folder.succeeds("compress text -o - --block-size 8K");
    folder.write("cut", &packed[..packed.len() - 8]);
    folder.fails(
        "decompress cut -o out",
        1,
        "cannot decompress cut: it is cut short at byte",
    );
    let middle = packed.len() - 30;
    packed[middle] ^= 4;
    folder.write("altered", &packed);
    folder.fails(
        "decompress altered -o out",
        1,
        "cannot decompress altered: it is damaged",
    );
}

#[test]
fn a_block_above_the_limit_names_the_remedy() {
    let folder = Folder::new();
    folder.succeeds("compress text -o packed");
    folder.fails(
        "decompress packed -o out --max-block-size 1K",
        1,
        "--max-block-size 1M",
    );
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::new();
    folder.write("empty", b"");
    folder.fails(
        "compress text -o out --pipeline mtf,bwt,arith",
        2,
        "`bwt` must come before `mtf`",
    );
    folder.fails("compress text -o out --pipeline quick", 2, "huffman-multi");
    folder.fails("compress text -o out --block-size 1G", 2, "512 MiB");
    folder.fails("compress text -o out --block-size 0", 2, "above zero");
    folder.fails("compress absent -o out", 1, "cannot read absent");
    folder.fails("bench archive absent", 1, "cannot read absent");
    folder.fails("bench archive empty", 1, "nothing to compress");
    folder.fails(
        "bench archive text --presets --lz off",
        2,
        "cannot be used with",
    );
}

#[cfg(unix)]
#[test]
fn a_private_file_stays_private() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    fs::set_permissions(
        folder.0.path().join("text"),
        fs::Permissions::from_mode(0o600),
    )
    .unwrap();
    folder.succeeds("compress text -o packed");
    assert_eq!(
        folder
            .0
            .path()
            .join("packed")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
}

#[test]
fn the_benchmark_reports_real_sizes_without_other_programs_installed() {
    let folder = Folder::new();
    let output = folder
        .command("bench archive . --pipeline words,bwt,cm --json")
        .env("PATH", "")
        .output();
    let rows = rows(&stdout_of(output.unwrap()), 0);
    assert_eq!(rows.len(), 1);
    assert_eq!(
        rows[0]["bytes"],
        folder
            .succeeds("compress text -o - --pipeline words,bwt,cm")
            .len()
    );
    assert!(rows[0]["alphabet"].as_f64().unwrap() > 2000.0);
    assert_eq!(rows[0]["round_trip"], "verified");
}

#[test]
fn the_matrix_has_every_cell_and_the_best_of_each_variant() {
    let json = Folder::new().succeeds("bench archive text --limit 1K --no-programs --json");
    let (cells, variants) = (rows(&json, 0), rows(&json, 1));
    assert_eq!(
        (cells.len(), variants.len()),
        (7 * 4 * 4 * 3, 7 + 4 + 4 + 3)
    );
    let lzss = variants
        .iter()
        .find(|row| row["variant"] == "lzss")
        .unwrap();
    let with_lzss = cells
        .iter()
        .filter(|row| row["pipeline"].as_str().unwrap().contains("lzss"));
    let least = with_lzss
        .map(|row| row["bits_per_byte"].as_f64().unwrap())
        .fold(f64::MAX, f64::min);
    assert_eq!(lzss["bits_per_byte"], least);
}

#[test]
#[ignore = "needs the corpora"]
fn sizes_on_the_corpora() {
    let corpora =
        std::env::var_os("TURNAJ_CORPORA").expect("set TURNAJ_CORPORA to the corpora's folder");
    // The bounds for best are the better of bzip3 and libbsc, and those for fast are bzip2's.
    // That for max is 5% under 7-Zip's PPMd.
    for (corpus, pipeline, bound) in [
        ("calgary", "bytes,bwt,mtf2,rle2,arith", 2.25),
        ("calgary", "max", 1.83),
        ("calgary", "best", 1.976),
        ("eltec", "best --concat", 1.882),
        ("lo-help", "best --concat", 0.405),
        ("calgary", "fast", 2.132),
        ("eltec", "fast --concat", 2.382),
        ("lo-help", "fast --concat", 0.596),
    ] {
        let line = format!("bench archive --no-programs --json --threads 2 --pipeline {pipeline}");
        let output = Folder::new()
            .command(&line)
            .arg(Path::new(&corpora).join(corpus))
            .output();
        let bits = rows(&stdout_of(output.unwrap()), 0)[0]["bits_per_byte"]
            .as_f64()
            .unwrap();
        assert!(
            bits < bound,
            "{pipeline} takes {bits} bits a byte on {corpus}"
        );
    }
}
