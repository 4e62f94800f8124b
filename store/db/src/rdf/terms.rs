//! RDF terms as SQL sees them: an id, and for a literal a text.

use std::cell::RefCell;

use foldhash::HashMap;
use roost_model::{
    BlankNode, Iri, Literal, Qualifier, Term,
    prelude::*,
    rdf_form::RULE_IRI,
    vocab::{self, swrl, xsd},
};

use super::triple_source::TermKinds;
use crate::{
    OntologyId, Result, StatementId,
    derived::nodes::{self, COUNT_BITS, FIRST_NODE},
    driver::{Driver, Row},
    id::{Id, TAG_BITS, Tag},
    orm::missing,
};

/// The id of every literal. A literal has a row for each use, so literals are compared by their
/// text.
pub(super) const LITERAL: i64 = 1;

/// A blank node is local to one ontology, whose number is stored from this bit upwards.
pub(super) const ONTOLOGY_BIT: u32 = 40;

/// Returns the SQL for the text of the literal in `column`, as [`text_of`] makes it.
pub(super) fn text_in(column: impl std::fmt::Display) -> String {
    format!(
        "(SELECT coalesce('@' || lower(language), (SELECT nullif(text, '{}') FROM iri WHERE id = datatype), '') \
         || '>' || lexical FROM literal WHERE id = {column})",
        xsd::STRING
    )
}

fn text_of(literal: &Literal) -> String {
    let language = literal.language().map(|tag| format!("@{}", tag.to_ascii_lowercase()));
    let qualifier = language.as_deref().or(literal.significant_datatype().map(Iri::as_str));
    format!("{}>{}", qualifier.unwrap_or_default(), literal.lexical)
}

fn literal_of(text: &str) -> Option<Literal> {
    let (qualifier, lexical) = text.split_once('>')?;
    let qualifier = match qualifier.strip_prefix('@') {
        Some(tag) => Qualifier::Language(tag.into()),
        None if qualifier.is_empty() => Qualifier::None,
        None => Qualifier::Datatype(qualifier.into()),
    };
    Some(Literal { lexical: lexical.into(), qualifier })
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Encoded {
    pub kind: TermKinds,
    pub id: i64,
    /// The text of a literal. It is empty for other terms.
    pub text: String,
}

/// What a blank node of the RDF form stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Blank {
    /// A stored blank node, with its ontology and its label there.
    Stored(OntologyId, BlankNode),
    PartOf(StatementId),
    /// An ontology without an IRI.
    Header,
}

fn node_labelled(node: &BlankNode) -> Option<i64> {
    let (statement, count) = node.label().strip_prefix('s')?.split_once('-')?;
    let (statement, count) = (statement.parse::<u64>().ok()?, count.parse::<u32>().ok()?);
    (statement >> ONTOLOGY_BIT == 0 && count >> COUNT_BITS == 0)
        .then(|| FIRST_NODE + ((statement as i64) << COUNT_BITS) + i64::from(count))
}

pub(super) fn statement_of(node: i64) -> StatementId {
    StatementId(Id((node - FIRST_NODE) >> COUNT_BITS))
}

pub(super) fn label_of(node: i64) -> Term {
    Term::Blank(BlankNode::new(&format!(
        "s{}-{}",
        statement_of(node).0.0,
        node & ((1 << COUNT_BITS) - 1)
    )))
}

impl Blank {
    /// Returns what a node stands for, or `None` for a node that a query has made.
    pub fn of(node: &BlankNode) -> Option<Self> {
        if let Some(statement) = node_labelled(node).map(statement_of) {
            return Some(if statement.0.0 == 0 { Self::Header } else { Self::PartOf(statement) });
        }
        let (ontology, label) = node.label().strip_prefix('o')?.split_once('-')?;
        Some(Self::Stored(OntologyId(ontology.parse().ok()?), BlankNode::new(label)))
    }
}

/// Converts terms to ids and back. It also gives ids to the IRIs that only the RDF form has: its
/// vocabulary, and the names of rules.
pub(super) struct Dictionary<'d> {
    driver: &'d dyn Driver,
    ids: RefCell<HashMap<Iri, i64>>,
    iris: RefCell<HashMap<i64, Iri>>,
}

impl<'d> Dictionary<'d> {
    pub fn new(driver: &'d dyn Driver) -> Result<Self> {
        let sql = "SELECT r.id, l.lexical FROM dl_safe_rule r CROSS JOIN annotated m CROSS JOIN annotation a CROSS JOIN literal l
                   WHERE m.owner = r.id AND a.id = m.member AND l.id = a.value
                   AND +a.property = (SELECT id FROM iri WHERE text = ?1)";
        let rules = driver.rows(sql, &[RULE_IRI.into()], |row| {
            (nodes::root(row.key(0)), Iri::new(row.text(1)))
        })?;
        let ids = RefCell::new(rules.iter().map(|(id, iri)| (iri.clone(), *id)).collect());
        Ok(Self { driver, ids, iris: RefCell::new(rules.into_iter().collect()) })
    }

    pub fn iri(&self, iri: &str) -> Result<Option<i64>> {
        if let Some(id) = self.ids.borrow().get(iri) {
            return Ok(Some(*id));
        }
        let stored = self.driver.integer("SELECT id FROM iri WHERE text = ?1", &[iri.into()])?;
        if !vocab::is_reserved(iri) && !iri.starts_with(swrl::NAMESPACE) {
            return Ok(Some(stored).filter(|id| *id != 0));
        }
        let id = if stored == 0 { -1 - self.ids.borrow().len() as i64 } else { stored };
        self.ids.borrow_mut().insert(iri.into(), id);
        self.iris.borrow_mut().insert(id, iri.into());
        Ok(Some(id))
    }

    pub fn spelled(&self, id: i64) -> Result<Option<Iri>> {
        let stored = self
            .driver
            .rows("SELECT text FROM iri WHERE id = ?1", &[id.into()], |row| Iri::new(row.text(0)));
        Ok(stored?.pop().or_else(|| self.iris.borrow().get(&id).cloned()))
    }

    /// Returns the id and the text of a term, or `None` if no triple can have the term.
    pub fn encode(&self, term: &Term) -> Result<Option<Encoded>> {
        let id = match term {
            Term::Literal(literal) => {
                return Ok(Some(Encoded {
                    kind: TermKinds::LITERAL,
                    id: LITERAL,
                    text: text_of(literal),
                }));
            }
            Term::Iri(iri) => self.iri(iri)?,
            Term::Blank(node) if let Some(Blank::Stored(ontology, own)) = Blank::of(node) => {
                let sql = "SELECT id FROM blank_node WHERE label = ?1";
                let id = self.driver.keys::<Id>(sql, &[own.label().into()])?.pop();
                id.map(|id| id.0 + (i64::from(ontology.0 & 0xF_FFFF) << ONTOLOGY_BIT))
            }
            Term::Blank(node) => node_labelled(node),
            _ => None,
        };
        Ok(id.map(|id| Encoded { kind: kind_of(id), id, text: String::new() }))
    }

    /// Reads a term from the id in `column`, and the text or label in the next column.
    pub fn decode(&self, row: Row, column: usize) -> Result<Term> {
        let id = row.integer(column);
        let text = row.optional_text(column + 1);
        let term = match (kind_of(id), text) {
            (TermKinds::IRI, Some(text)) if id > 0 => Some(Iri::new(text).into()),
            (TermKinds::LITERAL, text) => text.and_then(|text| literal_of(&text)).map(Term::from),
            (TermKinds::BLANK, label) => label.map(|label| {
                Term::Blank(BlankNode::new(&format!("o{}-{label}", id >> ONTOLOGY_BIT)))
            }),
            _ => self
                .iris
                .borrow()
                .get(&id)
                .map(Term::from)
                .or_else(|| (id >= FIRST_NODE).then(|| label_of(id))),
        };
        term.ok_or_else(|| missing(Id(id)))
    }
}

fn kind_of(id: i64) -> TermKinds {
    match id {
        FIRST_NODE.. => TermKinds::NODE,
        LITERAL => TermKinds::LITERAL,
        0.. if id % (1 << TAG_BITS) == Tag::Blank.number() => TermKinds::BLANK,
        _ => TermKinds::IRI,
    }
}
