//! Messages and mailboxes.

use crate::office::assert_warns;
use crate::packed_samples::{self, MAIL};
use crate::support::{read, read_with};

const SEPARATOR: &str = "From eva Thu Jan  2 23:59:00 2020\n";

fn with_attachment(name: &str, bytes: &[u8]) -> String {
    let encoded: String = bytes.iter().map(|byte| format!("={byte:02X}")).collect();
    format!(
        "From: a@example.org\nContent-Type: multipart/mixed; boundary=a\n\n--a\n\ndopis\n--a\n\
         Content-Type: application/octet-stream; name={name}\nContent-Transfer-Encoding: quoted-printable\n\n{encoded}\n--a--\n"
    )
}

#[test]
fn a_message_gives_its_text_once_and_then_its_attachments() {
    for (name, ending) in [
        ("a.eml", "\r\n"),
        ("a.eml", "\r"),
        ("cur/1577.host:2,S", "\n"),
    ] {
        let file = read(name, MAIL.replace('\n', ending), "");
        assert_eq!(file.bodies(), ["Šťastná\nDál\nteče\nmost"]);
        assert_eq!(
            file.fields(0),
            "title=Řeka|author=Eva Malá <eva@example.org>|to=jan@example.org|date=2020-01-02|attachment=a b.rtf"
        );
    }
}

#[test]
fn an_attachment_reads_as_the_file_would() {
    let mut files = packed_samples::all();
    files.push(("a.html", b"<p>a&amp;b".into()));
    for (name, bytes) in files {
        let expected = format!("dopis\n{}", read(name, &bytes, "").bodies()[0]);
        assert_eq!(
            read("a.eml", with_attachment(name, &bytes), "").bodies(),
            [expected],
            "{name}"
        );
    }
    let file = read("a.eml", with_attachment("b.pdf", b"%PDF-1.4"), "");
    assert_eq!(file.bodies(), ["dopis"]);
    assert_warns(&file, "in the attachment `b.pdf`: the PDF file is damaged");
}

#[test]
fn an_unnamed_code_page_is_detected() {
    let text = encoding_rs::WINDOWS_1250
        .encode("Subject: Šťastná řeka\n\nPříliš žluťoučký kůň")
        .0;
    let file = read("a.eml", text, "");
    assert_eq!(
        (file.bodies(), file.fields(0)),
        (vec!["Příliš žluťoučký kůň"], "title=Šťastná řeka".into())
    );
}

#[test]
fn encryption_and_endless_forwarding_warn() {
    let sealed =
        "Subject: a\nContent-Type: application/pkcs7-mime; smime-type=enveloped-data\n\nQUJD";
    assert_warns(&read("a.eml", sealed, ""), "is encrypted");
    for depth in [20, 8000] {
        let forwarded = "Content-Type: message/rfc822\n\n".repeat(depth) + "Subject: a\n\nb";
        assert_warns(&read("a.eml", forwarded, ""), "nested deeper than 8");
    }
}

#[test]
fn a_mailbox_is_cut_only_at_separators() {
    let message =
        |number: usize, text: &str| format!("{SEPARATOR}Message-ID: <{number}@x>\n\n{text}\n\n");
    let text = format!("{}\nFrom here at 10:30\non", "a".repeat(997));
    let mailbox: String = (0..200).map(|number| message(number, &text)).collect();
    for saved in [
        format!("\u{FEFF}{mailbox}"),
        mailbox.replace('\n', "\r\n"),
        mailbox.replace('\n', "\r"),
    ] {
        assert_eq!(read("Inbox", saved, "").bodies(), [&*text; 200]);
    }
    let file = read("Inbox", mailbox, "");
    assert_eq!(
        (file.bodies(), file.ids()[199]),
        (vec![&*text; 200], "199@x")
    );

    let mailbox = message(0, "a") + &message(1, &"b".repeat(300_000)) + &message(2, "c");
    let file = read_with("a.mbox", mailbox.as_bytes(), "", 1000, 999).unwrap();
    assert_eq!(file.bodies(), ["a", "c"]);
    assert_warns(&file, "a message is larger than the limit");
}

#[test]
fn an_attached_message_without_headers_hides_no_later_one() {
    let head = "Subject: a\nContent-Type: multipart/mixed; boundary=a\n\n";
    let part = "--a\nContent-Type: message/rfc822\n\n";
    let message = format!("{head}{part}{part}Subject: b\n\nmost\n--a--\n");
    assert!(read("a.eml", message, "").bodies()[0].contains("most"));
}
