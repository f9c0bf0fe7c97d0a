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
    /// Every value so far, a line each, if the row is a whole file.
    all_values: Option<String>,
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
            all_values: None,
        }
    }

    /// A row that is a whole file. It has no id of its own, and all its values are its body.
    pub fn whole_file(context: &'a Context) -> Self {
        Self {
            all_values: Some(String::new()),
            ..Self::new(context)
        }
    }

    #[inline]
    pub fn push(&mut self, name: Cow<'a, str>, value: Cow<'a, str>) {
        if let Some(all) = self
            .all_values
            .as_mut()
            .filter(|_| !value.trim().is_empty())
        {
            all.extend([if all.is_empty() { "" } else { "\n" }, value.trim()]);
        }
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

    /// A row without `text` has all its values for a body, so that a bare word finds it.
    pub fn finish(self) -> Document<'a> {
        let mut document = self.document;
        if self.all_values.is_none() {
            document.identify(self.id, self.context);
        }
        let keeps_text = self
            .context
            .fields
            .iter()
            .any(|(name, path)| name == "text" && path == "text");
        let all_values = self.all_values.filter(|_| !keeps_text).map(Cow::Owned);
        document.body = all_values.or(self.body).unwrap_or_else(|| {
            let values: Vec<_> = document.fields.iter().map(|field| &*field.1).collect();
            values.join("\n").into()
        });
        document.choose_by_name(self.context);
        document
    }
}
