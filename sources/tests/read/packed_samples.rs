//! A small file in each packed format, built from its parts.

use std::io::Write;

use flate2::write::DeflateEncoder;
use rawzip::{CompressionMethod, ZipArchiveWriter};

/// A zip file of these names and contents. As in ODF and EPUB, a `mimetype` is not compressed.
pub fn zip(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for &(name, content) in parts {
        let is_stored = name == "mimetype";
        let method = if is_stored {
            CompressionMethod::STORE
        } else {
            CompressionMethod::DEFLATE
        };
        let (mut entry, config) = archive
            .new_file(name)
            .compression_method(method)
            .start()
            .unwrap();
        let encoder: Box<dyn Write> = match is_stored {
            true => Box::new(&mut entry),
            false => Box::new(DeflateEncoder::new(&mut entry, Default::default())),
        };
        let mut writer = config.wrap(encoder);
        writer.write_all(content.as_bytes()).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

const CORE: (&str, &str) = (
    "docProps/core.xml",
    "<cp:coreProperties><dc:title>Řeka</dc:title><dc:creator>Eva</dc:creator>\
     <dcterms:created>2020-01-02T03:04:05Z</dcterms:created></cp:coreProperties>",
);

/// The parts of a Word document with this body.
pub fn docx_parts(body: &str) -> Vec<(&'static str, String)> {
    let related = "<Relationships><Relationship Id='1' Type='x/footnotes' Target='/word/notes.xml'/></Relationships>";
    vec![
        (
            "word/document.xml",
            format!("<w:document><w:body>{body}</w:body></w:document>"),
        ),
        ("word/_rels/document.xml.rels", related.into()),
        (
            "word/notes.xml",
            "<w:footnotes><w:p><w:r><w:t>Pozn.</w:t></w:r></w:p></w:footnotes>".into(),
        ),
        (CORE.0, CORE.1.into()),
    ]
}

pub fn docx(body: &str) -> Vec<u8> {
    let parts = docx_parts(body);
    zip(&Vec::from_iter(
        parts
            .iter()
            .map(|(name, content)| (*name, content.as_str())),
    ))
}

pub const DOCX_BODY: &str = "<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr>
    <w:r><w:t>Šťast</w:t></w:r> <w:del><w:r><w:delText>ný</w:delText></w:r></w:del>
    <w:ins><w:r><w:t>ná</w:t><w:tab/><w:t>řeka</w:t></w:r></w:ins>
    <w:r><w:rPr><w:vertAlign w:val='superscript'/></w:rPr><w:t>1</w:t></w:r>
    <w:r><w:instrText>PAGE</w:instrText><mc:AlternateContent>
    <mc:Choice><w:txbxContent><w:p><w:r><w:t>rámec</w:t></w:r></w:p></w:txbxContent></mc:Choice>
    <mc:Fallback><w:t>rámec</w:t></mc:Fallback></mc:AlternateContent><w:t> teče</w:t></w:r></w:p>";

pub const ODT: &[(&str, &str)] = &[
    ("mimetype", "application/vnd.oasis.opendocument.text"),
    (
        "content.xml",
        "<d><automatic-styles><style name='T1'><text-properties text-position='super 58%'/></style></automatic-styles>\
         <body><text><tracked-changes><deletion><p>stará</p></deletion></tracked-changes>\
         <h>Šťast<span>ná</span></h><p>řeka<note><note-citation>1</note-citation><note-body><p>Pozn.</p></note-body></note>\
         <s/>teče<span style-name='T1'>2</span><annotation><creator>Jan</creator><p>ano</p></annotation></p></text></body></d>",
    ),
    (
        "meta.xml",
        "<m><title>Řeka</title><creator>Jan</creator><initial-creator>Eva</initial-creator>\
         <creation-date>2020-01-02T03:04:05</creation-date></m>",
    ),
];

pub const EPUB: &[(&str, &str)] = &[
    ("mimetype", "application/epub+zip"),
    (
        "META-INF/container.xml",
        "<container><rootfiles><rootfile full-path='o/b.opf'/></rootfiles></container>",
    ),
    (
        "o/b.opf",
        "<package><metadata><dc:title>Řeka</dc:title><dc:creator>Eva</dc:creator><dc:date>2020-01-02</dc:date></metadata>\
         <manifest><item id='b' href='../b.html'/><item id='a' href='%C5%BE%201.html'/><item id='n' href='n' properties='nav'/></manifest>\
         <spine><itemref idref='n'/><itemref idref='a'/><itemref idref='b'/></spine></package>",
    ),
    ("b.html", "<title>ne</title><p>teče</p>"),
    ("o/ž 1.html", "<p>Šťastná&nbsp;řeka</p>"),
];

pub const XLSX: &[(&str, &str)] = &[
    (
        "xl/workbook.xml",
        "<workbook><sheets><sheet name='Toky' r:id='r1'/></sheets></workbook>",
    ),
    (
        "xl/_rels/workbook.xml.rels",
        "<R><Relationship Id='r1' Type='x/worksheet' Target='s/1.xml'/><Relationship Id='r2' Type='x/styles' Target='y.xml'/>\
         <Relationship Id='r3' Type='x/sharedStrings' Target='t.xml'/></R>",
    ),
    (
        "xl/t.xml",
        "<sst><si/><si><r><t>Šťast</t></r><r><t>ná_x000D_řeka</t></r><rPh><t>ne</t></rPh></si></sst>",
    ),
    (
        "xl/y.xml",
        "<s><numFmts><numFmt numFmtId='164' formatCode='d/m/yyyy'/><numFmt numFmtId='165' formatCode='[Red]0 \"dní\"'/></numFmts>\
         <cellXfs><xf numFmtId='165'/><xf numFmtId='164'/></cellXfs></s>",
    ),
    (
        "xl/s/1.xml",
        "<w><row><c t='s'><v>1</v></c><c s='1'><v>43832.5</v></c></row><row/><row><c s='0'><f>A1</f><v>0.30000000000000004</v></c>\
         <c/><c t='inlineStr'><is><t>teče</t></is></c></row></w>",
    ),
    CORE,
];

pub const RTF: &str = r"{\rtf1\ansi\ansicpg1252\deff0{\fonttbl{\f0\fcharset238 Arial;}{\f1\fcharset204 Arial;}}
{\*\generator ne;}{\info{\upr{\title ?eka}{\*\ud{\title \u344?eka}}}{\author Eva}{\operator ne}{\creatim\yr2020\mo1\dy2}}
{\header Hlava\par}\'8a\'9dast\-n\'e1 {\uc2\u345\'3f\'3f}e
ka{\super 1}{\footnote\plain Pozn.} {\deleted ne}{\field{\*\fldinst ne}{\fldrslt te\u269 ?e}}\par
{\pict\bin3 }{a}{\f1\'e8} \u-10179?\u-8704?\tab\{a\}}";

pub const MAIL: &str = "From: =?iso-8859-2?q?Eva_Mal=E1?= <eva@example.org>\nTo: jan@example.org\n\
Subject: =?utf-8?b?xZhla2E=?=\nDate: Thu, 2 Jan 2020 23:59:00 -0500\nMessage-ID: <1@example.org>\n\
Content-Type: multipart/mixed; boundary=a\n\n--a\nContent-Type: multipart/alternative; boundary=b\n\n\
--b\nContent-Type: text/plain; charset=windows-1250\nContent-Transfer-Encoding: quoted-printable\n\n=8A=9Dast=\nn=E1\n\
--b\nContent-Type: text/html\n\n<p>&Scaron;&tcaron;astn&aacute;\n--b--\n\
--a\nContent-Type: message/rfc822\n\nSubject: Dál\n\nteče\n\
--a\nContent-Type: application/rtf\nContent-Disposition: attachment; filename=\"a b.rtf\"\n\n{\\rtf1 most}\n--a--\n";

/// A font whose codes are ASCII, and from 128 on `č`, `ř`, `ž`, a caron and the ligature `fi`.
pub const FONT: &str = "<</Type/Font/Subtype/Type1/BaseFont/Courier\
    /Encoding<</Differences[128/ccaron/uni0159/zcaron.sc/caron/fi]>>>>";

/// A PDF file with a page for each content stream. `/F` is `font`, `/I` a picture, and `/X` a form
/// that draws a word and itself. `objects` are numbered from 6.
pub fn pdf(pages: &[&str], font: &str, objects: &[String], trailer: &str) -> Vec<u8> {
    let first_page = 6 + objects.len();
    let kids: String = (0..pages.len())
        .map(|page| format!("{} 0 R ", first_page + 2 * page))
        .collect();
    let mut all = vec![
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        format!(
            "<</Type/Pages/Kids[{kids}]/Count {}/MediaBox[0 0 600 800]\
             /Resources<</Font<</F {font}>>/XObject<</I 4 0 R/X 5 0 R>>>>>>",
            pages.len()
        ),
        "<</Title<FEFF015800650 06B0061>/Author(Eva \\236)/CreationDate(D:20200102030405Z)>>"
            .into(),
        stream(
            "/Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray",
            "x",
        ),
        stream(
            "/Subtype/Form/Matrix[1 0 0 1 0 -99]",
            "BT/F 10 Tf(form)Tj ET/X Do",
        ),
    ];
    all.extend_from_slice(objects);
    for content in pages {
        all.push(format!(
            "<</Type/Page/Parent 2 0 R/Contents {} 0 R>>",
            all.len() + 2
        ));
        all.push(stream("", content));
    }
    let mut file = String::from("%PDF-1.4\n");
    let mut table = format!("xref\n0 {}\n0000000000 65535 f \n", all.len() + 1);
    for (index, object) in all.iter().enumerate() {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{} 0 obj\n{object}\nendobj\n", index + 1);
    }
    let (size, start) = (all.len() + 1, file.len());
    format!("{file}{table}trailer\n<</Size {size}/Root 1 0 R/Info 3 0 R{trailer}>>\nstartxref\n{start}\n%%EOF\n").into()
}

pub fn stream(keys: &str, content: &str) -> String {
    format!(
        "<<{keys}/Length {}>>\nstream\n{content}\nendstream",
        content.len()
    )
}

/// A file in each format, with its name.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let page = r"BT/F 10 Tf[(\201e)-20(ka)-300(te\200e)]TJ ET/X Do";
    vec![
        ("a.pdf", pdf(&[page], FONT, &[], "")),
        ("a.docx", docx(DOCX_BODY)),
        ("a.odt", zip(ODT)),
        ("a.epub", zip(EPUB)),
        ("a.xlsx", zip(XLSX)),
        ("a.rtf", RTF.into()),
        ("a.eml", MAIL.into()),
        (
            "a.mbox",
            format!("From eva Thu Jan  2 23:59:00 2020\n{MAIL}\n").into(),
        ),
    ]
}
