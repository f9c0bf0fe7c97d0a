//! Readings, notes, page furniture and footnote marks.

use crate::support::read;

/// The body and fields of a TEI paragraph.
fn paragraph(xml: &str) -> (String, String) {
    let file = read("a.xml", format!("<text><p>{xml}</p></text>"), "");
    (
        file.bodies()[0].into(),
        file.fields(0).replace("variant=", ""),
    )
}

#[test]
fn one_reading_runs_on_and_the_others_are_whole_words_in_a_field() {
    for (xml, body, variants) in [
        (
            "a <choice>\n <sic>lípe</sic>\n <corr>lípa</corr>\n</choice>, b",
            "a lípa, b",
            "lípe",
        ),
        (
            "<choice><reg>j</reg><orig>g</orig></choice>e<choice><orig>g</orig><reg>j</reg></choice>í den",
            "její den",
            "gegí",
        ),
        (
            "<choice><abbr>D<am>.</am></abbr><expan><abbr>D<am>.</am></abbr><ex>oktor</ex></expan></choice> X",
            "Doktor X",
            "D.",
        ),
        (
            "<choice><unclear>kos</unclear><unclear>koš</unclear><unclear>nos</unclear></choice> b",
            "kos b",
            "koš|nos",
        ),
        (
            "a <choice><orig>w</orig><reg><choice><sic>u</sic><corr>v</corr></choice></reg></choice> b",
            "a v b",
            "w|u",
        ),
        (
            "a <app><rdg>x y</rdg><rdgGrp><lem>z</lem><rdg/></rdgGrp><wit>B</wit></app> b",
            "a z b\nB",
            "x y",
        ),
        (
            "ho<app><rdg>r</rdg><rdg>l</rdg><rdg>ř</rdg></app>a",
            "hora",
            "hola|hořa",
        ),
        (
            "ko<del>z</del><add>s</add>a a <del>velmi </del>malá",
            "kosa a malá",
            "koza|velmi malá",
        ),
        (
            "ko<subst>\n<add>s</add>\n<del>z</del>\n</subst>a",
            "kosa",
            "koza",
        ),
        (
            "a <add>b <del>c</del></add> <restore><del>d</del></restore>",
            "a b d",
            "c",
        ),
        (
            "<w>a</w><choice><sic><w>x</w></sic><corr><w>y</w></corr></choice><w>b</w>",
            "a y b",
            "x",
        ),
        ("a <sic>chybba</sic> b", "a chybba b", ""),
    ] {
        assert_eq!(paragraph(xml), (body.into(), variants.into()), "{xml}");
    }
}

#[test]
fn no_reading_of_a_large_apparatus_is_lost() {
    let readings: String = (0..20).map(|n| format!("<rdg>r{n}</rdg>")).collect();
    let (body, variants) = paragraph(&format!("a <app><lem>b</lem>{readings}</app> c"));
    assert_eq!((&*body, variants.split('|').count()), ("a b c", 20));
}

#[test]
fn data_that_only_shares_these_names_keeps_all_its_text() {
    let xml = "<q><choice>Praha</choice><choice><label>Brno</label></choice><app><name>x</name></app>\
        <del>1</del><add>2</add><note>pozn.</note><end>z</end></q>";
    assert_eq!(
        read("a.xml", xml, "").bodies(),
        ["Praha\nBrno\nx\n1\n2\npozn.\nz"]
    );
}

#[test]
fn notes_follow_their_paragraph_or_stanza() {
    assert_eq!(
        paragraph("starý<note>a<note>b</note> c</note>mlýn<note>d</note>, e").0,
        "starý mlýn, e\na c\nb\nd"
    );
    let poem = "<div><lg><l>a<note>x</note></l><l>b</l></lg><p>c</p></div>";
    assert_eq!(read("a.xml", poem, "").bodies(), ["a\nb\nx\nc"]);
}

#[test]
fn furniture_and_hyphens_neither_split_nor_fuse() {
    for (xml, body) in [
        ("konec<fw>8</fw>začátek", "konec začátek"),
        (
            "hos<fw type='catch'>po</fw><pb break='no'/><fw>Hlava</fw>pody",
            "hospody",
        ),
        ("hos<pc>-</pc><lb break='no'/>pody", "hospody"),
        ("<w>hos<pc force='weak'>=</pc>\n<lb/>pody</w>", "hospody"),
        ("česko<pc>-</pc>slovenský", "česko-slovenský"),
        // The analyzers know a divided word by the line feed.
        ("hos-<pb/><fw>8</fw> <lb/>pody", "hos-\npody"),
        ("hos¬\n  pody a -\n b", "hos¬\npody a - b"),
    ] {
        assert_eq!(paragraph(xml).0, body, "{xml}");
    }
    assert_eq!(
        paragraph("a <fw>Hlava</fw> b <fw>Hlava</fw>").1,
        "furniture=Hlava"
    );
}

#[test]
fn footnote_marks_go_and_exponents_stay() {
    for (marked, text) in [
        (
            "hrad<sup>12)</sup> a zámek.<sup>[3, 4]</sup>Pak",
            "hrad a zámek.Pak",
        ),
        ("hrad<sup>*</sup>, tvrz<sup>a</sup> b", "hrad, tvrz b"),
        (
            "hrad<a href='#1'><sup>1</sup></a> a tvrz<a href='#2'>[2]</a> b",
            "hrad a tvrz b",
        ),
        ("roku 1620<sup>3</sup> on<sup>1</sup>", "roku 1620 3 on 1"),
        (
            "les<sup>1a</sup> tvrz<sup>iv</sup> hrad<a href='#b'>b</a> XIX<sup>e</sup>",
            "les tvrz hrad XIXe",
        ),
        ("<sup>1</sup>Poznámka", "1 Poznámka"),
        (
            "5 km<sup>2</sup>, H<sub>2</sub>O, 1<sup>st</sup>, M<sup>me</sup>",
            "5 km2, H2O, 1st, Mme",
        ),
        (
            "viz §<a href='#5'>5</a> a s. <a href='#7'>7</a>",
            "viz §5 a s. 7",
        ),
    ] {
        let text = text.replace(".Pak", ". Pak");
        for name in ["a.xml", "a.html"] {
            assert_eq!(
                read(name, format!("<p>{marked}</p>"), "").bodies(),
                [&text],
                "{name}"
            );
        }
    }
    assert_eq!(
        paragraph("hrad<hi rendition='#sup'>1</hi> a<ptr target='#n'/> b").0,
        "hrad a b"
    );
    let markdown = "hrad[^1] a tvrz<sup>2</sup> ~~sto~~dvě\n\n[^1]: Pozn.";
    assert_eq!(
        read("a.md", markdown, "").bodies(),
        ["hrad a tvrz sto dvě\nPozn."]
    );
}
