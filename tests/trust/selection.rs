//! Which files of a folder are archived, and what is kept of them besides their bytes.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

use turnaj::{Error, Options, Summary, Writer};

use crate::support::*;

const BINARY: &str = "\u{7F}ELF\0\0\0\u{1}\0\0\0\0\u{2}";

fn sync(scratch: &Scratch, options: &Options) -> Result<Summary, Error> {
    let update = |writer: &mut Writer| writer.update(&[scratch.at("sources")], true, None);
    change(&scratch.at("index"), options, update)
}

#[test]
fn patterns_and_ignore_files_leave_files_out() {
    let (scratch, mut options) = (Scratch::new(), options());
    let kept = files([
        (".turnajignore", "# logs\n*.log\n/top.txt\nbuild/\n"),
        ("a/.turnajignore", "!wanted.log\r\nb/*.md\r\n"),
        ("a/top.txt", "w0"),
        ("a/wanted.log", "w0"),
        ("b/c.md", "w0"),
    ]);
    let left_out = [
        "x.log",
        "top.txt",
        "a/build/b/c.txt",
        "a/b/c.md",
        "b/wanted.log",
        "b/x.tmp",
    ];
    let mut all = kept.clone();
    all.extend(left_out.map(|name| (name.into(), "w0".into())));
    scratch.lay_out("sources", &all);
    assert_eq!(sync(&scratch, &options).unwrap().excluded, 5);

    options.exclude = vec!["*.tmp".into(), "*.absent".into()];
    let summary = sync(&scratch, &options).unwrap();
    assert_eq!((summary.excluded, summary.removed), (6, 1));
    assert!(
        summary
            .warnings
            .keys()
            .eq(["--exclude *.absent matched nothing"])
    );
    let index = sound(&scratch.at("index"));
    assert_eq!((restored(&index), index.documents()), (kept.clone(), 3));

    let mut writer = Writer::open(scratch.at("index"), &options).unwrap();
    let listed = writer.files_in(scratch.at("sources")).unwrap();
    let expected = kept.keys().map(|name| scratch.at("sources").join(name));
    assert_eq!(listed, Vec::from_iter(expected));
    drop(writer);

    scratch.lay_out("sources", &files([(".turnajignore", "a\n[b")]));
    let message = sync(&scratch, &skipping()).unwrap_err().to_string();
    assert!(message.contains(".turnajignore:2"), "{message}");
}

#[test]
fn binary_files_are_kept_as_they_lie_and_stay_up_to_date() {
    let (scratch, mut keeping) = (Scratch::new(), options());
    keeping.keep_binary = true;
    let mut sources = files([("a.txt", "w0"), ("tool", &BINARY.repeat(20_000))]);
    sources.insert(
        "tool.tar.gz".into(),
        crate::updates::gzip(BINARY.as_bytes()),
    );
    scratch.lay_out("sources", &sources);
    let summary = sync(&scratch, &keeping).unwrap();
    assert_eq!(
        (summary.documents, summary.kept, summary.skipped),
        (1, 2, 0)
    );
    assert_eq!(sync(&scratch, &options()).unwrap().unchanged, 3);

    sources.extend(files([("tool", BINARY)]));
    scratch.lay_out("sources", &sources);
    assert_eq!(sync(&scratch, &options()).unwrap().replaced, 1);
    change(&scratch.at("index"), &options(), Writer::compact).unwrap();
    assert_eq!(sync(&scratch, &options()).unwrap().unchanged, 3);
    assert!(restored(&sound(&scratch.at("index"))) == sources);
}

#[cfg(unix)]
fn mode(path: &Path) -> u32 {
    std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o7777
}

#[cfg(unix)]
fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode)).unwrap();
}

#[test]
#[cfg(unix)]
fn times_and_permissions_come_back_even_if_only_they_have_changed() {
    let scratch = Scratch::new();
    let folder = scratch.lay_out("sources", &files([("a", "w0"), ("b", "w1"), ("c", "w2")]));
    let epoch = SystemTime::UNIX_EPOCH;
    let mut cases = [
        (
            "a",
            0o644,
            epoch + Duration::new(1_700_000_000, 123_456_789),
        ),
        ("b", 0o4755, epoch - Duration::new(86_400, 5)),
        ("c", 0o400, epoch + Duration::from_secs(4_000_000_000)),
    ];
    for round in 0..3 {
        for (name, mode, time) in cases {
            let path = folder.join(name);
            fs::File::open(&path).unwrap().set_modified(time).unwrap();
            set_mode(&path, mode);
        }
        match round {
            2 => change(&scratch.at("index"), &options(), Writer::compact).map(drop),
            _ => sync(&scratch, &options()).map(|done| assert_eq!(done.unchanged, 3 * round)),
        }
        .unwrap();
        let out = scratch.at(&format!("out{round}"));
        sound(&scratch.at("index")).restore(&out, false).unwrap();
        for (name, expected, _) in cases {
            let modified =
                |folder: &Path| folder.join(name).metadata().unwrap().modified().unwrap();
            assert_eq!(modified(&out), modified(&folder));
            assert_eq!(mode(&out.join(name)), expected & 0o777);
        }
        cases[0] = ("a", 0o664, epoch);
    }
}

#[test]
#[cfg(unix)]
fn an_index_is_no_more_readable_than_its_most_private_source() {
    // The permissions that any file or the folder of an index gives to its group and to others.
    let granted = |index: &Path| {
        let files = fs::read_dir(index)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        files.fold(mode(index), |all, file| all | mode(&file)) & 0o077
    };
    for (private, its_mode, allowed) in [
        ("b/c.txt", 0o640, 0o070),
        ("b/c.txt", 0o600, 0),
        ("b", 0o700, 0),
    ] {
        let scratch = Scratch::new();
        let sources = files([("a.txt", "w0"), ("b/c.txt", "w1"), ("key", BINARY)]);
        let (folder, index) = (scratch.lay_out("sources", &sources), scratch.at("index"));
        // What is skipped does not count.
        set_mode(&folder.join("key"), 0o600);
        sync(&scratch, &options()).unwrap();
        let open = granted(&index);
        assert_eq!(open, mode(&folder) & 0o077);

        set_mode(&folder.join(private), its_mode);
        sync(&scratch, &options()).unwrap();
        assert_eq!(granted(&index), open & allowed);
        add(&index, &files([("later.txt", "w0")]));
        change(&index, &options(), Writer::compact).unwrap();
        assert_eq!(granted(&index), open & allowed);
        change(&scratch.at("copy"), &options(), |writer| {
            writer.absorb(&index)
        })
        .unwrap();
        assert_eq!(granted(&scratch.at("copy")), open & allowed);
    }
}

#[test]
fn a_file_is_found_by_its_name_and_a_folder_by_path() {
    let (scratch, mut options) = (Scratch::new(), options());
    options.lang = Some(turnaj::Lang::Cs);
    let [lease, row_id, note] = ["2023/nájemní_smlouva.txt", "r", "Zápisy/2023/note.md"];
    let sources = files([
        (lease, "w0"),
        ("2024/report-2023.jsonl", &row(row_id, "w0")),
        (note, "w1"),
    ]);
    let path = scratch.at("index");
    change(&path, &options, |writer| add_all(writer, &sources)).unwrap();
    for _ in 0..2 {
        let index = sound(&path);
        for (query, expected) in [
            ("smlouvy", &[lease][..]),
            ("\"najemni smlouva\"", &[lease]),
            ("report txt 2024", &[]),
            ("path:2023", &[lease, note]),
            ("+w0 +path:2023", &[lease]),
            ("w0 -path:2023", &[row_id]),
            ("path:\"./2023\"", &[lease]),
            ("path:zapisy/2023/", &[note]),
            ("path:report-2023", &[row_id]),
            ("path:*.md", &[note]),
            ("path:202", &[]),
        ] {
            assert_eq!(matches(&index, query), expected, "{query}");
        }
        assert_eq!(index.fields().unwrap(), ["text"]);
        change(&path, &options, Writer::compact).unwrap();
    }
    let own_field = files([("more.jsonl", "{\"id\": \"own\", \"path\": \"2023\"}\n")]);
    change(&path, &options, |writer| add_all(writer, &own_field)).unwrap();
    assert_eq!(matches(&sound(&path), "path:2023"), ["own"]);
}

#[test]
fn a_table_is_read_again_when_a_flag_says_how_and_an_idle_flag_earns_a_warning() {
    let scratch = Scratch::new();
    scratch.lay_out("sources", &files([("a.csv", "name,town\nEva,Brno\n")]));
    scratch.lay_out("texts", &files([("b.txt", "w0")]));
    let index = |folder: &str, header: &str| {
        let output = scratch.run(&["index", "index", folder, "--header", header]);
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(index("sources", "yes").contains("holds 1 document"));
    assert!(index("sources", "no").contains("holds 2 documents"));
    assert!(index("sources", "no").contains("1 file unchanged"));
    assert!(index("texts", "no").contains("--header"));
}
