//! PDF, office files and mail, from a folder to hits and back.
#![cfg(feature = "documents")]

use crate::support::{Scratch, assert_has};

/// A PDF file without a table of its objects, which readers then look for.
fn pdf(pages: [&str; 2]) -> String {
    let mut file = String::from(
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n\
         2 0 obj<</Type/Pages/Kids[3 0 R 5 0 R]/Count 2/Resources<</Font<</F<</Subtype/Type1>>>>>>>>endobj\n",
    );
    for (number, text) in [3, 5].into_iter().zip(pages) {
        let (content, stream) = (format!("BT/F 9 Tf({text})Tj ET"), number + 1);
        file += &format!("{number} 0 obj<</Type/Page/Parent 2 0 R/Contents {stream} 0 R>>endobj\n");
        file += &format!(
            "{stream} 0 obj<</Length {}>>stream\n{content}\nendstream endobj\n",
            content.len()
        );
    }
    file + "trailer<</Root 1 0 R>>\n%%EOF\n"
}

#[test]
fn a_hit_names_its_page_and_every_damaged_file_is_named_and_restored() {
    let scratch = Scratch::new();
    let message =
        |text| format!("From eva Thu Jan  2 23:59:00 2020\nMessage-ID: <1@x>\n\n{text}\n\n");
    scratch.write("docs/zprava.pdf", pdf(["hrad", "most"]));
    scratch.write("docs/posta.mbox", message("hrad") + &message("tvrz"));
    scratch.write("docs/prvni.pdf", "%PDF-1.7 and nothing more");
    scratch.write("docs/druhy.pdf", "%PDF-1.7 and no more");
    scratch.write("docs/treti.docx", b"PK\x03\x04\0\0");
    let built = scratch.ok("index idx docs --lang cs");
    assert_has(
        &built.err,
        &["is damaged", "prvni.pdf", "druhy.pdf", "treti.docx"],
    );

    assert_eq!(scratch.json("search idx most")["hits"][0]["page"], 2);
    assert_eq!(scratch.ids("hrad").len(), 2);
    assert_eq!(scratch.ids("tvrz"), ["posta.mbox#1@x"]);
    scratch.assert_restores("docs");
}
