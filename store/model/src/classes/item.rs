//! What every part of a model has, and the annotations that hold what OWL has no word for.

use std::collections::BTreeMap;

use crate::{
    Construct, Constructor as C, Iri, Literal, Statement, Term,
    vocab::{self, rdfs, xsd},
};

/// Of the annotation properties that all model languages share.
pub const NAMESPACE: &str = "urn:roost:model#";
/// Each language has its own in a namespace that goes on from here: `urn:roost:model:ecore#`.
pub const DETAILS: &str = "urn:roost:model:";

const POSITION: &str = "urn:roost:model#position";
pub const PARENT: &str = "urn:roost:model#in";
const MENTION: &str = "urn:roost:model#ref";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Abstract,
    Interface,
    Containment,
    Ordered,
    Derived,
    ReadOnly,
    Default,
    /// The file gives it no name.
    Anonymous,
    /// Another file defines it.
    External,
    /// It is no entity, but a package.
    Package,
    /// The language that the model was read from.
    Language,
}

impl Mark {
    const NAMES: [(Self, &str); 11] = [
        (Self::Abstract, "abstract"),
        (Self::Interface, "interface"),
        (Self::Containment, "containment"),
        (Self::Ordered, "ordered"),
        (Self::Derived, "derived"),
        (Self::ReadOnly, "readOnly"),
        (Self::Default, "default"),
        (Self::Anonymous, "anonymous"),
        (Self::External, "external"),
        (Self::Package, "package"),
        (Self::Language, "language"),
    ];

    pub fn of(property: &str) -> Option<Self> {
        let name = property.strip_prefix(NAMESPACE)?;
        Self::NAMES.iter().find(|it| it.1 == name).map(|it| it.0)
    }

    pub fn property(self) -> String {
        [NAMESPACE, Self::NAMES[self as usize].1].concat()
    }
}

/// An attribute or a child element that only one language has a word for.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Detail {
    /// Only a child element has one.
    pub position: Option<u32>,
    pub property: Iri,
    /// `{ref0}` stands for the first of the mentions, so that it follows a renaming.
    pub text: String,
    pub mentions: BTreeMap<usize, Iri>,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub iri: Iri,
    pub name: String,
    pub label: Option<Literal>,
    pub comment: Option<Literal>,
    /// The package, class or enumeration that it is in.
    pub parent: Option<Iri>,
    /// Its place there. What no model file has held has none.
    pub position: Option<u32>,
    pub marks: BTreeMap<Mark, String>,
    pub details: Vec<Detail>,
}

impl Item {
    pub fn new(iri: Iri, name: &str) -> Self {
        let (label, comment, parent, position, marks, details) = Default::default();
        Self { iri, name: name.to_owned(), label, comment, parent, position, marks, details }
    }

    pub fn is(&self, mark: Mark) -> bool {
        self.mark(mark) == Some("true")
    }

    pub fn mark(&self, mark: Mark) -> Option<&str> {
        self.marks.get(&mark).map(String::as_str)
    }

    pub fn set(&mut self, mark: Mark, value: bool) {
        self.marks.insert(mark, value.to_string());
    }

    /// Sorts as the file does, and puts what is new after that.
    pub(super) fn order(&self) -> (u32, Iri) {
        (self.position.unwrap_or(u32::MAX), self.iri.clone())
    }

    /// `annotations` are assertions about `iri`, or annotations of the ontology.
    pub(super) fn described_by(iri: &Iri, annotations: &[&Statement]) -> Self {
        let mut item = Self::new(iri.clone(), iri.local_name());
        for statement in annotations {
            let (Some(property), Some(value)) = (statement.args[0].as_iri(), statement.args.last())
            else {
                continue;
            };
            match (property.as_str(), value) {
                (PARENT, Term::Iri(parent)) => item.parent = Some(parent.clone()),
                (POSITION, _) => item.position = number(value),
                (_, Term::Literal(text)) if let Some(mark) = Mark::of(property) => {
                    item.marks.insert(mark, text.lexical.to_string());
                }
                (_, Term::Literal(text)) if property.starts_with(DETAILS) => {
                    item.details.push(Detail::of(property, text, &statement.annotations));
                }
                _ => {}
            }
        }
        // An undo after a save brings back an element beside what the save has left of it.
        item.details.sort_by(|a, b| {
            (a.position, &a.property, b.mentions.len()).cmp(&(
                b.position,
                &b.property,
                a.mentions.len(),
            ))
        });
        item.details.dedup_by(|a, b| {
            a.position.is_some()
                && (a.position, &a.property) == (b.position, &b.property)
                && a.mentions.values().all(|it| b.mentions.values().any(|own| own == it))
                && a.mentions != b.mentions
        });
        item.label = best_text(annotations, &vocab::LABELS);
        item.comment = best_text(annotations, &[rdfs::COMMENT])
            .or_else(|| best_text(annotations, &vocab::DEFINITIONS));
        let is_readable = |it: &&Literal| !is_foreign(it) && !it.lexical.trim().is_empty();
        if let Some(label) = item.label.as_ref().filter(is_readable) {
            item.name = label.lexical.to_string();
        }
        item
    }

    pub(super) fn annotations(&self) -> Vec<Construct> {
        let mut all = Vec::new();
        all.extend(self.label.clone().map(|it| annotation(rdfs::LABEL, it)));
        all.extend(self.comment.clone().map(|it| annotation(rdfs::COMMENT, it)));
        all.extend(self.parent.as_ref().map(|it| annotation(PARENT, it)));
        all.extend(self.position.map(position));
        for (mark, text) in &self.marks {
            let value = match mark {
                Mark::Default | Mark::Language => Literal::plain(text.as_str()),
                _ => Literal::typed(text.as_str(), xsd::BOOLEAN),
            };
            all.push(annotation(&mark.property(), value));
        }
        for detail in &self.details {
            let mentions = detail.mentions.iter();
            let about =
                mentions.map(|(number, iri)| annotation(&format!("{MENTION}{number}"), iri));
            let own = annotation(&detail.property, Literal::plain(detail.text.as_str()));
            all.push(own.annotated(about.chain(detail.position.map(position)).collect()));
        }
        all
    }
}

impl Detail {
    fn of(property: &Iri, text: &Literal, annotations: &[Construct]) -> Self {
        let position = annotations.iter().find(|it| it.args[0].is_iri(POSITION));
        let mention = |it: &Construct| {
            let number = it.args[0].as_iri()?.strip_prefix(MENTION)?.parse().ok()?;
            Some((number, it.args[1].as_iri()?.clone()))
        };
        Self {
            position: position.and_then(|it| number(&it.args[1])),
            property: property.clone(),
            text: text.lexical.to_string(),
            mentions: annotations.iter().filter_map(mention).collect(),
        }
    }
}

fn annotation(property: &str, value: impl Into<Term>) -> Construct {
    C::Annotation.of([Term::iri(property), value.into()])
}

fn position(number: u32) -> Construct {
    annotation(POSITION, Literal::typed(number.to_string(), xsd::INTEGER))
}

fn number(value: &Term) -> Option<u32> {
    value.as_literal()?.lexical.parse().ok()
}

/// Names in code are English, or have no language.
fn is_foreign(text: &Literal) -> bool {
    text.language().is_some_and(|it| it.split('-').next() != Some("en"))
}

fn best_text(annotations: &[&Statement], properties: &[&str]) -> Option<Literal> {
    let ranked = annotations.iter().filter_map(|it| {
        let rank = properties.iter().position(|own| it.args[0].is_iri(own))?;
        let text = it.args.last()?.as_literal()?;
        Some((is_foreign(text), rank, text.language().is_some(), text))
    });
    ranked.min().map(|it| it.3.clone())
}
