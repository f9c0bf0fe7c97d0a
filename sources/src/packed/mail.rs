//! A message (RFC 5322 and MIME): its text, and then that of its attachments.

use std::borrow::Cow;
use std::io::Cursor;

use mail_parser::decoders::{base64::base64_decode, quoted_printable::quoted_printable_decode};
use mail_parser::{
    Address, DateTime, Encoding, Message, MessageParser, MessagePart, MimeHeaders, PartType,
};

use super::{Limits, PackedReader, Unreadable};
use crate::error::shown;
use crate::markup::page;
use crate::{Document, RawPiece, ReadError, ReadOptions, Splitter, encoding, extract, formats};

pub(super) const READER: PackedReader = PackedReader {
    name: "eml",
    recognises,
    parse,
    expands: false,
};

/// How deep messages may be attached to messages.
const MAX_NESTING: usize = 8;

/// The files of a Maildir have no extension to go by, so headers that only mail has will do.
fn recognises(head: &[u8], extension: &str) -> bool {
    if extension == "eml" {
        return !encoding::is_binary(head, true)
            && encoding::marked(head).is_none_or(|charset| !charset.is_utf16());
    }
    let has = |name: &str| {
        let mut lines = head
            .split(|&byte| byte == b'\n')
            .take_while(|line| !line.trim_ascii().is_empty());
        lines.any(|line| {
            line.get(..name.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
        })
    };
    !formats::is_known_extension(extension)
        && begins_with_header(head)
        && has("from:")
        && ["message-id:", "received:", "mime-version:", "return-path:"]
            .into_iter()
            .any(has)
}

pub fn begins_with_header(bytes: &[u8]) -> bool {
    let name = bytes
        .iter()
        .take_while(|&&byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        .count();
    name > 0 && bytes.get(name) == Some(&b':')
}

pub fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let raw = raw.strip_prefix(crate::window::BOM).unwrap_or(raw);
    let raw = match raw.contains(&b'\n') {
        true => Cow::Borrowed(raw),
        // Mail from the classic Mac OS ends its lines with carriage returns.
        false => raw
            .iter()
            .map(|&byte| if byte == b'\r' { b'\n' } else { byte })
            .collect(),
    };
    let message = MessageParser::default()
        .parse(&raw[..])
        .ok_or_else(|| Unreadable::damaged("it has no headers"))?;
    let mut document = Document {
        id: message.message_id().map(|id| id.to_owned().into()),
        ..Document::default()
    };
    document.add("title", subject(&message));
    for (field, addresses) in [
        ("author", message.from()),
        ("to", message.to()),
        ("cc", message.cc()),
    ] {
        for address in addresses.into_iter().flat_map(Address::iter) {
            let (name, mailbox) = (
                address.name().unwrap_or_default(),
                address.address().unwrap_or_default(),
            );
            let is_named = !name.is_empty() && !mailbox.is_empty();
            document.add(
                field,
                if is_named {
                    format!("{name} <{mailbox}>")
                } else {
                    [name, mailbox].concat()
                },
            );
        }
    }
    if let Some(date) = message.date().filter(|date| date.is_valid()) {
        document.add("date", iso_day(date));
    }
    write(&message, limits, &mut document)?;
    if document.body.contains(char::REPLACEMENT_CHARACTER) {
        document.warn(
            "some bytes of the message are not valid in its encoding, and are not searchable"
                .into(),
        );
    }
    Ok(document)
}

pub fn iso_day(date: &DateTime) -> String {
    format!("{:04}-{:02}-{:02}", date.year, date.month, date.day)
}

/// Old programs put the bytes of their code page straight into the subject.
fn subject(message: &Message) -> String {
    let subject = message.subject().unwrap_or_default();
    let header = message
        .headers()
        .iter()
        .find(|header| header.name().eq_ignore_ascii_case("subject"));
    let bytes = header.and_then(|header| {
        message
            .raw_message
            .get(header.offset_start as usize..header.offset_end as usize)
    });
    match bytes {
        Some(bytes) if str::from_utf8(bytes).is_err() => {
            encoding::decode_alone(bytes.to_vec(), charset(message.root_part()))
        }
        _ => subject.into(),
    }
}

fn charset<'m>(part: &'m MessagePart) -> Option<&'m str> {
    part.content_type()?.attribute("charset")
}

fn append(document: &mut Document, text: &str, limits: Limits) -> Result<(), Unreadable> {
    let (body, text) = (document.body.to_mut(), text.trim());
    if !body.is_empty() && !text.is_empty() {
        body.push('\n');
    }
    body.push_str(&crate::document::with_line_feeds(text));
    if body.len() > limits.bytes {
        return Err(Unreadable::TooLarge);
    }
    Ok(())
}

fn write(message: &Message, limits: Limits, document: &mut Document) -> Result<(), Unreadable> {
    let version = |ids: &[u32]| {
        let parts = ids.iter().filter_map(|&id| message.part(id));
        Vec::from_iter(parts.filter_map(|part| text(message, part))).join("\n")
    };
    let plain = version(&message.text_body);
    let rich = if message.html_body == message.text_body {
        String::new()
    } else {
        version(&message.html_body)
    };
    // The plain alternative may only say that the real one is in HTML.
    append(
        document,
        if rich.len() > 2 * plain.len() {
            &rich
        } else {
            &plain
        },
        limits,
    )?;

    let is_sealed = |part: &MessagePart| {
        let is_signature = part
            .content_type()
            .and_then(|kind| kind.attribute("smime-type"))
            == Some("signed-data");
        part.is_content_type("multipart", "encrypted")
            || ["pkcs7-mime", "x-pkcs7-mime"]
                .iter()
                .any(|kind| part.is_content_type("application", kind))
                && !is_signature
    };
    if message.parts.iter().any(is_sealed)
        || plain
            .trim_start()
            .starts_with("-----BEGIN PGP MESSAGE-----")
    {
        document.body = "".into();
        document.warn(
            "the message is encrypted, so only its headers are searched; save a decrypted copy"
                .into(),
        );
        return Ok(());
    }
    let inner = Limits {
        nesting: limits.nesting + 1,
        ..limits
    };
    for part in message.attachments() {
        let name = part.attachment_name().unwrap_or_default();
        document.add("attachment", name.to_owned());
        let is_signature = part
            .content_type()
            .and_then(|kind| kind.subtype())
            .is_some_and(|kind| kind.ends_with("-signature"));
        let attached = match &part.body {
            _ if is_signature => continue,
            _ if inner.nesting > MAX_NESTING => {
                document.warn(format!(
                    "attachments nested deeper than {MAX_NESTING} are not searched"
                ));
                continue;
            }
            PartType::Message(forwarded) => {
                let mut attached = Document::with_body(subject(forwarded));
                write(forwarded, inner, &mut attached)?;
                attached
            }
            _ => attachment(name, bytes(message, part), inner),
        };
        append(document, &attached.body, limits)?;
        for warning in attached.warnings {
            document.warn(format!("in the attachment `{}`: {warning}", shown(name)));
        }
    }
    Ok(())
}

/// A part's content, with only its transfer encoding undone.
fn bytes(message: &Message, part: &MessagePart) -> Vec<u8> {
    let raw = message
        .raw_message
        .get(part.offset_body as usize..part.offset_end as usize);
    let is_damaged = |text: &str| text.contains(char::REPLACEMENT_CHARACTER);
    let undone = match (&part.body, raw) {
        // The parser took the text for UTF-8, as the message named no encoding or a wrong one.
        (PartType::Text(text) | PartType::Html(text), Some(raw)) if is_damaged(text) => {
            match part.encoding {
                Encoding::Base64 => base64_decode(raw),
                Encoding::QuotedPrintable => quoted_printable_decode(raw),
                Encoding::None => Some(raw.to_vec()),
            }
        }
        _ => None,
    };
    undone.unwrap_or_else(|| part.contents().to_vec())
}

fn text(message: &Message, part: &MessagePart) -> Option<String> {
    let decoded = || encoding::decode_alone(bytes(message, part), None);
    let flows = || {
        part.content_type()?
            .attribute("delsp")
            .filter(|value| value.eq_ignore_ascii_case("yes"))
    };
    match part.body {
        PartType::Html(_) => Some(page::text(&decoded())),
        // A space before the line break was added to mark it as soft (RFC 3676).
        PartType::Text(_) if flows().is_some() => {
            Some(decoded().replace(" \r\n", "").replace(" \n", ""))
        }
        PartType::Text(_) => Some(decoded()),
        _ => None,
    }
}

/// The text of an attached file of any format.
fn attachment(name: &str, bytes: Vec<u8>, limits: Limits) -> Document<'static> {
    if let Some(reader) = super::find(&bytes, name) {
        return super::read(reader, &bytes, limits);
    }
    plain_attachment(name, bytes, limits).unwrap_or_else(|error| {
        let mut document = Document::default();
        document.warn(error.to_string());
        document
    })
}

fn plain_attachment(
    name: &str,
    bytes: Vec<u8>,
    limits: Limits,
) -> Result<Document<'static>, ReadError> {
    let options = ReadOptions {
        header: Some(false),
        ..ReadOptions::default()
    };
    let mut texts = Vec::new();
    let mut splitter = Splitter::open(name, Box::new(Cursor::new(bytes)), &options, limits.bytes)?;
    let mut raw = Vec::new();
    while let Some(splitter) = &mut splitter
        && let Some(piece) = splitter.next(&mut raw)?
    {
        if let RawPiece::Whole { context } | RawPiece::Record { context, .. } = piece {
            texts.push(extract(&raw, &context)?.body.into_owned());
        }
        raw.clear();
    }
    Ok(Document::with_body(texts.join("\n")))
}
