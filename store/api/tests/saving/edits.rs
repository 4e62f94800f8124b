//! The edits and refactorings that the random runs choose from.

use roost_db::Change;
use roost_edit::{refactor, refactor::Subtree, statements};
use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Literal, Statement, Term, prelude::*,
};
use roost_snapshot::Edit;

use crate::checkout::Checkout;

const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
const COMMENT: &str = "http://www.w3.org/2000/01/rdf-schema#comment";
const OBO: &str = "http://purl.obolibrary.org/obo/";
const OBO_ID: &str = "http://www.geneontology.org/formats/oboInOwl#id";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rename,
    MoveNamespace,
    Reword,
    Annotate,
    Restrict,
    Create,
    MoveUnder,
    Define,
    Undefine,
    MakeDisjoint,
    Merge,
    Obsolete,
    Delete,
    Remove,
}

impl Kind {
    pub const ALL: [Self; 14] = [
        Self::Rename,
        Self::MoveNamespace,
        Self::Reword,
        Self::Annotate,
        Self::Restrict,
        Self::Create,
        Self::MoveUnder,
        Self::Define,
        Self::Undefine,
        Self::MakeDisjoint,
        Self::Merge,
        Self::Obsolete,
        Self::Delete,
        Self::Remove,
    ];

    /// Whether it deletes statements outright, whose comments may then go.
    pub fn deletes(self) -> bool {
        matches!(self, Self::Delete | Self::Remove)
    }

    /// Makes such an edit at random, and returns its summary if there is one to make.
    pub fn make(self, checkout: &mut Checkout) -> Option<String> {
        let (kind, term) = checkout.any_term()?;
        let number = checkout.random.u32(..10_000_000);
        let text = Literal::plain(format!("it's <new> & \"{number}\""));
        match self {
            Self::Rename => {
                checkout.edit(|view| Ok(refactor::rename(view, &term, &sibling(&term, number))?.1))
            }
            Self::MoveNamespace => {
                let is_obo = term.starts_with(OBO) && !term.contains('#');
                let old = &term[..=term.rfind(if is_obo { &['_'][..] } else { &['#', '/'] })?];
                let new = match is_obo {
                    true => format!("{OBO}M{number}_"),
                    false => format!("http://example.org/moved{number}{}", &old[old.len() - 1..]),
                };
                checkout.edit(|view| refactor::rename_namespace(view, old, &new))
            }
            Self::Reword => {
                let row = (0..10)
                    .find_map(|_| checkout.any_row(&term).filter(|it| is_text(&it.statement)))?;
                let reworded = row.statement.map_terms(&|own| match own {
                    Term::Literal(old) if Some(&old) == row.statement.args[2].as_literal() => {
                        Literal { lexical: text.lexical.clone(), ..old }.into()
                    }
                    other => other,
                });
                checkout.edit(|view| statements::put(view, Some(&row), reworded))
            }
            Self::Annotate => {
                let row =
                    checkout.any_row(&term).filter(|it| it.statement.constructor.is_axiom())?;
                let mut annotated = row.statement.clone();
                annotated.annotations.push(C::Annotation.of([Term::iri(COMMENT), text.into()]));
                checkout.edit(|view| statements::put(view, Some(&row), annotated))
            }
            Self::Restrict => {
                let filler = [
                    checkout.any(EntityKind::ObjectProperty)?.into(),
                    checkout.any(EntityKind::Class)?.into(),
                ];
                let axiom = C::SubClassOf.of([
                    checkout.any(EntityKind::Class)?.into(),
                    C::ObjectSomeValuesFrom.of(filler).into(),
                ]);
                checkout.edit(|view| statements::put(view, None, axiom))
            }
            Self::Create => {
                let parent = checkout.any(EntityKind::Class)?;
                let new = Iri::new(sibling(&parent, number));
                let statements = [
                    Statement::declaration(EntityKind::Class, new.clone()),
                    Statement::annotation_of(&new, LABEL, text),
                    C::SubClassOf.of([new.clone().into(), parent.into()]),
                ];
                let changes = statements.map(|statement| Change::add(checkout.ontology, statement));
                checkout.edit(|_| Ok(Edit::new(format!("Create {new}"), changes.to_vec())))
            }
            Self::MoveUnder => {
                let (class, parent) =
                    (checkout.any(EntityKind::Class)?, checkout.any(EntityKind::Class)?);
                checkout.edit(|view| {
                    refactor::move_under(view, Hierarchy::Classes, &[class], None, &parent)
                })
            }
            Self::Define => checkout
                .any(EntityKind::Class)
                .and_then(|it| checkout.edit(|view| refactor::make_defined(view, &it))),
            Self::Undefine => (0..10).find_map(|_| {
                checkout
                    .any(EntityKind::Class)
                    .and_then(|it| checkout.edit(|view| refactor::make_primitive(view, &it)))
            }),
            Self::MakeDisjoint => {
                let count = checkout.random.usize(2..4);
                let mut classes =
                    Vec::from_iter((0..count).filter_map(|_| checkout.any(EntityKind::Class)));
                classes.sort();
                classes.dedup();
                checkout.edit(|view| refactor::make_disjoint(view, &classes))
            }
            Self::Merge => checkout
                .any(kind)
                .and_then(|into| checkout.edit(|view| refactor::merge(view, &term, &into))),
            Self::Obsolete => {
                let replacement = checkout.any(kind).filter(|_| number.is_multiple_of(2));
                checkout.edit(|view| refactor::obsolete(view, &term, replacement.as_ref()))
            }
            Self::Delete => checkout.edit(|view| refactor::delete(view, &[term], Subtree::Stays)),
            Self::Remove => checkout
                .any_row(&term)
                .and_then(|row| checkout.edit(|view| statements::remove(view, &row))),
        }
    }
}

/// Returns an unused IRI of the same form, which sorts somewhere else.
fn sibling(iri: &Iri, number: u32) -> String {
    match iri.rsplit_once('_').filter(|(_, digits)| digits.bytes().all(|it| it.is_ascii_digit())) {
        Some((start, _)) => format!("{start}_{number:07}"),
        None => {
            let start = iri.rfind(['#', '/', ':']).map_or(0, |at| at + 1);
            format!("{}{}ew{number}", &iri[..start], char::from(b'A' + (number % 26) as u8))
        }
    }
}

fn is_text(statement: &Statement) -> bool {
    let said = statement.as_annotation().filter(|(property, ..)| *property != OBO_ID);
    let value = said.and_then(|(_, _, value)| value.as_literal());
    value.is_some_and(|literal| literal.significant_datatype().is_none())
}
