//! Finds and respells the names and literals within an element of OWL/XML.

use std::ops::Range;

use roost_model::{EntityKind, Iri, Literal, Term};

use super::{
    read::Reader,
    write::{OwlXml, Spelled},
};
use crate::{
    patch::{Splices, TokenEdit, UNWRITABLE, Unpatchable},
    xml::{Element, attribute_spans, start_tag},
};

/// An element that names something, in an attribute or as its text.
pub(super) struct NameToken<'e> {
    element: &'e Element,
    attribute: Option<&'static str>,
    /// The name as it is written, with entities expanded.
    written: &'e str,
}

impl<'e> NameToken<'e> {
    pub fn all_in(element: &'e Element) -> Vec<Self> {
        let mut found = Vec::new();
        each_element(element, &mut |element| {
            let attributes = ["IRI", "abbreviatedIRI", "datatypeIRI"].into_iter();
            let mut own =
                attributes.filter_map(|name| Some((Some(name), element.attribute(name)?)));
            let is_name = matches!(element.name.as_str(), "IRI" | "AbbreviatedIRI");
            let token = own.next().or(is_name.then(|| (None, element.text.trim())));
            found.extend(token.map(|(attribute, written)| Self { element, attribute, written }));
        });
        found
    }

    fn is_abbreviated(&self) -> bool {
        self.attribute == Some("abbreviatedIRI") || self.element.name == "AbbreviatedIRI"
    }

    pub fn iri(&self, reader: &Reader) -> Option<Iri> {
        match self.is_abbreviated() {
            true => reader.expand(self.element, self.written).ok(),
            false => Some(reader.base.resolve(self.written)),
        }
    }

    /// Returns the reference that it has, if that depends on the base.
    pub fn relative(&self, reader: &Reader) -> Option<&'e str> {
        (!self.is_abbreviated() && reader.base.resolve(self.written) != *self.written)
            .then_some(self.written)
    }

    pub fn respell(
        &self,
        splices: &mut Splices,
        writer: &OwlXml,
        old: &Iri,
        new: &Iri,
    ) -> Result<(), Unpatchable> {
        let text = splices.text();
        let span = self.element.span.clone();
        let spelled = match self.attribute {
            Some("datatypeIRI") => Spelled::Reference(new.to_string()),
            _ if self.is_abbreviated() => writer.spelled(new),
            _ => writer.respelled(self.written, old, new),
        };
        let Some(attribute) = self.attribute else {
            let prefix =
                text[span.start + 1..span.end].split_once(&self.element.name).map_or("", |it| it.0);
            let element = writer.name_element(prefix, &spelled).map_err(|_| UNWRITABLE)?;
            splices.replace(span, element);
            return Ok(());
        };
        let attributes = attribute_spans(text, start_tag(text, span.start));
        let own =
            attributes.into_iter().find(|(name, _)| name.rsplit(':').next() == Some(attribute));
        let name = if attribute == "datatypeIRI" { attribute } else { spelled.attribute() };
        let new = writer.attribute(name, spelled.text()).map_err(|_| UNWRITABLE)?;
        own.into_iter().for_each(|(_, span)| splices.replace(span, new.as_str()));
        Ok(())
    }
}

fn each_element<'e>(element: &'e Element, visit: &mut impl FnMut(&'e Element)) {
    visit(element);
    element.children.iter().for_each(|child| each_element(child, visit));
}

/// Makes the edit within `element`, and returns whether its tokens were found.
pub(super) fn edit(
    splices: &mut Splices,
    element: &Element,
    edit: &TokenEdit,
    reader: &Reader,
    writer: &OwlXml,
) -> Result<bool, Unpatchable> {
    match (&edit.old, &edit.new) {
        (Term::Iri(old), new) => {
            let mut tokens = NameToken::all_in(element);
            tokens.retain(|token| {
                token.attribute != Some("datatypeIRI") && token.iri(reader).as_ref() == Some(old)
            });
            match (new.as_ref().and_then(Term::as_iri), tokens.as_slice()) {
                (Some(new), _) => {
                    tokens.iter().try_for_each(|it| it.respell(splices, writer, old, new))?
                }
                (None, [member]) if EntityKind::named(&member.element.name).is_some() => {
                    splices.remove(member.element.span.clone());
                }
                (None, _) => return Ok(false),
            }
            Ok(!tokens.is_empty())
        }
        (Term::Literal(old), Some(Term::Literal(new))) => {
            let mut found = Vec::new();
            each_element(element, &mut |inner| {
                let is_edited = |literal: Literal| edit.applies_to(&literal.into());
                if inner.name == "Literal" && reader.literal(inner).is_ok_and(is_edited) {
                    found.push(inner.span.clone());
                }
            });
            for span in &found {
                let content = content(splices.text(), span.clone())
                    .filter(|_| old.qualifier == new.qualifier);
                let text = if content.is_some() {
                    writer.escaped(&new.lexical)
                } else {
                    writer.literal(new)
                };
                splices.replace(content.unwrap_or(span.clone()), text.map_err(|_| UNWRITABLE)?);
            }
            Ok(!found.is_empty())
        }
        _ => Ok(false),
    }
}

/// Returns what is between the tags of an element, unless it is one empty tag.
fn content(text: &str, element: Range<usize>) -> Option<Range<usize>> {
    let start = start_tag(text, element.start).end;
    Some(start..start + text[start..element.end].rfind("</")?)
}
