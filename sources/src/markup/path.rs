//! The paths of `--field` and `--id`: local names joined by `/` or `//`, and a final `@attribute`.

use std::borrow::Cow;

use super::tree::Element;
use super::{local, render};
use crate::{Context, Document};

/// The elements at `path`, whose first step may match `origin` or anything below it.
pub fn select<'t>(origin: Element<'t>, path: &str) -> Vec<Element<'t>> {
    let mut found = vec![origin];
    let (mut deep, mut first) = (true, true);
    for step in path.split('/') {
        if step.is_empty() || step == "." {
            deep |= step.is_empty();
            continue;
        }
        let name = local(step);
        let mut next: Vec<_> = if deep {
            let below = |element: Element<'t>| element.descendants().skip(usize::from(!first));
            outermost(found).into_iter().flat_map(below).collect()
        } else {
            found.into_iter().flat_map(Element::elements).collect()
        };
        next.retain(|element| name == "*" || element.is(name));
        next.sort_by_key(|element| element.position());
        (found, deep, first) = (next, false, false);
    }
    found
}

fn outermost(mut elements: Vec<Element>) -> Vec<Element> {
    elements.dedup_by(|inner, outer| outer.contains(*inner));
    elements
}

/// The values at `path`. A bare name that is no element may be an attribute of `origin`.
pub fn values(origin: Element, path: &str) -> Vec<Cow<'static, str>> {
    let attribute = |element: Element, name| Some(element.attribute(name)?.into_owned().into());
    if let Some((path, name)) = path.rsplit_once('@') {
        let owners = match path {
            "" if origin.name().is_empty() => origin.descendants().collect(),
            _ => select(origin, path),
        };
        return owners
            .into_iter()
            .filter_map(|owner| attribute(owner, name))
            .collect();
    }
    let found = outermost(select(origin, path));
    if found.is_empty() {
        return attribute(origin, path).into_iter().collect();
    }
    found
        .into_iter()
        .map(|element| render::value(element).into())
        .collect()
}

/// Applies `--field` to the document made of `element`.
pub fn choose_fields(document: &mut Document, element: Element, context: &Context) {
    document.choose_with(context, |_, _, path| values(element, path));
}

/// Applies `--id` and `--field` to a record, whose id is otherwise `default`.
pub fn finish_record(
    document: &mut Document,
    record: Element,
    default: Option<String>,
    context: &Context,
) {
    let chosen = context.id.as_deref().and_then(|name| {
        let attribute = record.attribute(name).map(|id| id.into_owned().into());
        let child = || record.child(name).map(|child| render::value(child).into());
        attribute
            .or_else(child)
            .or_else(|| values(record, name).into_iter().next())
    });
    document.identify(chosen, context);
    if document.id.is_none() {
        document.id = default.filter(|id| !id.is_empty()).map(Cow::Owned);
    }
    choose_fields(document, record, context);
}
