//! What JSON Lines and tables share: named values become an id, a body and fields.

use std::borrow::Cow;

use crate::document::field_name;
use crate::{Context, Document};

/// The advice for a row over the size limit.
pub const TOO_LARGE: &str = "split the row into shorter ones";

/// A row being read.
pub struct Row<'a> {
    pub document: Document<'a>,
    context: &'a Context,
    id_name: Cow<'a, str>,
    id: Option<Cow<'a, str>>,
    body: Option<Cow<'a, str>>,
}

impl<'a> Row<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            document: Document::default(),
            context,
            id_name: match &context.id {
                Some(id) => field_name(id.replace('/', ".")),
                None => "id".into(),
            },
            id: None,
            body: None,
        }
    }

    #[inline]
    pub fn push(&mut self, name: Cow<'a, str>, value: Cow<'a, str>) {
        let name = match &*name {
            "id" | "text" => name,
            _ => field_name(name),
        };
        if name == self.id_name && self.id.is_none() {
            if name != "id" {
                self.push_content(name, value.clone());
            }
            self.id = Some(value);
        } else {
            self.push_content(name, value);
        }
    }

    #[inline]
    fn push_content(&mut self, name: Cow<'a, str>, value: Cow<'a, str>) {
        match &mut self.body {
            _ if name != "text" => self.document.add(name, value),
            Some(body) => body.to_mut().extend(["\n", &value]),
            None => self.body = Some(value),
        }
    }

    pub fn finish(mut self) -> Document<'a> {
        self.document.identify(self.id.take(), self.context);
        self.finish_unnamed()
    }

    /// A row without `text` has all its values for a body, so that a bare word finds it.
    pub fn finish_unnamed(self) -> Document<'a> {
        let mut document = self.document;
        document.body = self.body.unwrap_or_else(|| {
            let values: Vec<_> = document.fields.iter().map(|field| &*field.1).collect();
            values.join("\n").into()
        });
        document.choose_by_name(self.context);
        document
    }
}
