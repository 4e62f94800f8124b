//! The data that every part of a class model has, and the annotations that store what OWL cannot
//! express.

use std::collections::BTreeMap;

use crate::{
    Construct, Constructor as C, Iri, Literal, Statement, Term,
    vocab::{self, rdfs, xsd},
};

/// The namespace of the annotation properties that all model languages share.
pub const NAMESPACE: &str = "urn:roost:model#";
/// The start of each language's own namespace of annotation properties, such as
/// `urn:roost:model:ecore#`.
pub const DETAILS: &str = "urn:roost:model:";

const POSITION: &str = "urn:roost:model#position";
pub const PARENT: &str = "urn:roost:model#in";
const MENTION: &str = "urn:roost:model#ref";

/// A flag or a setting of an item, which is stored as an annotation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Abstract,
    Interface,
    Containment,
    Ordered,
    Derived,
    ReadOnly,
    Default,
    /// The file gives the item no name.
    Anonymous,
    /// Another file defines the item.
    External,
    /// The item is a package, not an entity.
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
        Self::NAMES.iter().find(|&&(_, known)| known == name).map(|&(mark, _)| mark)
    }

    pub fn property(self) -> String {
        [NAMESPACE, Self::NAMES[self as usize].1].concat()
    }
}

/// An XML attribute or child element that exists in only one model language.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Detail {
    /// The position of a child element among its siblings, or `None` for an attribute.
    pub position: Option<u32>,
    pub property: Iri,
    /// The content. `{ref0}` stands for the first IRI in `mentions`, so that the text stays correct
    /// when that entity is renamed.
    pub text: String,
    pub mentions: BTreeMap<usize, Iri>,
}

/// A package, class, datatype, feature or enumeration literal, without the data specific to its
/// kind.
#[derive(Debug, Clone)]
pub struct Item {
    pub iri: Iri,
    pub name: String,
    pub label: Option<Literal>,
    pub comment: Option<Literal>,
    /// The package, class or enumeration that contains the item.
    pub parent: Option<Iri>,
    /// The item's position in its parent, or `None` if the item has never been in a model file.
    pub position: Option<u32>,
    pub marks: BTreeMap<Mark, String>,
    pub details: Vec<Detail>,
}

impl Item {
    pub fn new(iri: Iri, name: &str) -> Self {
        Self {
            iri,
            name: name.to_owned(),
            label: None,
            comment: None,
            parent: None,
            position: None,
            marks: BTreeMap::new(),
            details: Vec::new(),
        }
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

    /// Returns a sort key that keeps the order of the file, and puts new items last.
    pub(super) fn order(&self) -> (u32, Iri) {
        (self.position.unwrap_or(u32::MAX), self.iri.clone())
    }

    /// Builds an item from its annotations, which are assertions about `iri` or annotations of the
    /// ontology.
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
        // An undo after a save restores an element next to the version of it that the save has
        // left.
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
                && a.mentions
                    .values()
                    .all(|mention| b.mentions.values().any(|other| other == mention))
                && a.mentions != b.mentions
        });
        item.label = best_text(annotations, &vocab::LABELS);
        item.comment = best_text(annotations, &[rdfs::COMMENT])
            .or_else(|| best_text(annotations, &vocab::DEFINITIONS));
        let is_readable = |label: &&Literal| !is_foreign(label) && !label.lexical.trim().is_empty();
        if let Some(label) = item.label.as_ref().filter(is_readable) {
            item.name = label.lexical.to_string();
        }
        item
    }

    pub(super) fn annotations(&self) -> Vec<Construct> {
        let mut all = Vec::new();
        all.extend(self.label.clone().map(|label| annotation(rdfs::LABEL, label)));
        all.extend(self.comment.clone().map(|comment| annotation(rdfs::COMMENT, comment)));
        all.extend(self.parent.as_ref().map(|parent| annotation(PARENT, parent)));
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
            let content = annotation(&detail.property, Literal::plain(detail.text.as_str()));
            all.push(content.annotated(about.chain(detail.position.map(position)).collect()));
        }
        all
    }
}

impl Detail {
    fn of(property: &Iri, text: &Literal, annotations: &[Construct]) -> Self {
        let position = annotations.iter().find(|nested| nested.args[0].is_iri(POSITION));
        let mention = |nested: &Construct| {
            let number = nested.args[0].as_iri()?.strip_prefix(MENTION)?.parse().ok()?;
            Some((number, nested.args[1].as_iri()?.clone()))
        };
        Self {
            position: position.and_then(|nested| number(&nested.args[1])),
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

/// Returns whether the text is in a language other than English. Names in code are taken from
/// English or untagged labels.
fn is_foreign(text: &Literal) -> bool {
    text.language().is_some_and(|tag| tag.split('-').next() != Some("en"))
}

fn best_text(annotations: &[&Statement], properties: &[&str]) -> Option<Literal> {
    let ranked = annotations.iter().filter_map(|statement| {
        let rank = properties.iter().position(|property| statement.args[0].is_iri(property))?;
        let text = statement.args.last()?.as_literal()?;
        Some((is_foreign(text), rank, text.language().is_some(), text))
    });
    ranked.min().map(|(_, _, _, text)| text.clone())
}
