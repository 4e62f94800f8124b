//! The columns of a sheet, which have the same names in an import and an export.

use roost_db::Stated;
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Literal, Statement, Term,
    prelude::*,
    vocab::{DEFINITIONS, LABELS, obo_in_owl, rdfs, skos},
};
use roost_snapshot::{Error, Result, Snapshot, entity::language_rank};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Column {
    Iri,
    Id,
    Parent,
    /// Any of these annotation properties, in this language. A new value gets the first property.
    /// Without a language, the column shows the entity's values in the most preferred language.
    Annotation(Vec<Iri>, Option<String>),
    /// `SubClassOf property some value` for a class, and an assertion for an individual.
    Relation(Iri),
    Data(Iri),
}

impl Column {
    pub(super) fn is_id(&self) -> bool {
        matches!(self, Self::Iri | Self::Id)
    }

    pub(super) fn is_label(&self) -> bool {
        matches!(self, Self::Annotation(properties, _) if LABELS.contains(&properties[0].as_str()))
    }
}

/// Checks the name of a column: `iri`, `id`, `label`, `parent`, `definition`, `synonym`, or a
/// property. The name of an annotation column may be followed by `@` and a language.
pub fn check_column(snapshot: &Snapshot, name: &str) -> Result<()> {
    column(snapshot, name).map(drop)
}

/// Returns the column that `name` stands for.
pub(super) fn column(snapshot: &Snapshot, name: &str) -> Result<Column> {
    let (name, language) = match name.trim().rsplit_once('@') {
        Some((name, tag)) if Literal::is_language_tag(tag) => (name.trim(), Some(tag.to_owned())),
        _ => (name.trim(), None),
    };
    // Finds the first of several equivalent properties that the ontology uses.
    let used = |properties: &[&str]| -> Result<Option<usize>> {
        for (index, property) in properties.iter().enumerate() {
            if snapshot.database.iri_id(property)?.is_some() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    };
    let family = |all: &[&str], preferred: Option<usize>| {
        let mut all: Vec<_> = all.iter().map(|property| Iri::new(*property)).collect();
        all.swap(0, preferred.unwrap_or(0));
        Ok(Column::Annotation(all, language.clone()))
    };
    match name.to_lowercase().replace(['_', '-'], " ").as_str() {
        "iri" | "uri" => Ok(Column::Iri),
        "id" | "identifier" | "term id" | "curie" => Ok(Column::Id),
        "label" | "name" | "term" => family(&LABELS, used(&LABELS)?),
        "parent" | "parents" | "superclass" | "subclass of" | "is a" => Ok(Column::Parent),
        // If the ontology has no definitions, its comments are used instead.
        "definition" | "def" => match used(&DEFINITIONS[..2])? {
            None if snapshot.is_plain()? => family(&[rdfs::COMMENT], None),
            None if !snapshot.is_obo() => family(&DEFINITIONS, None),
            preferred => family(&DEFINITIONS[..2], preferred),
        },
        "synonym" | "synonyms" => {
            let exact = [obo_in_owl::HAS_EXACT_SYNONYM, skos::ALT_LABEL];
            family(&exact, used(&exact)?)
        }
        _ => {
            let property = snapshot.find(name, Kinds::PROPERTIES)?;
            match ((property.kinds & Kinds::PROPERTIES).first(), language) {
                (Some(EntityKind::ObjectProperty), None) => Ok(Column::Relation(property.iri)),
                (Some(EntityKind::DataProperty), None) => Ok(Column::Data(property.iri)),
                (Some(EntityKind::AnnotationProperty) | None, language) => {
                    Ok(Column::Annotation(vec![property.iri], language))
                }
                _ => Err(Error::Name(format!("the column `{name}` cannot have a language"))),
            }
        }
    }
}

/// Returns the statements about `subject` that can fill a cell. An axiom that lists entities
/// cannot, and may be too long to load for each row.
pub(super) fn cell_statements(snapshot: &Snapshot, subject: &Iri) -> Result<Vec<Stated>> {
    let Some(id) = snapshot.database.iri_id(subject)? else { return Ok(Vec::new()) };
    let mut ids = snapshot.database.about(id, &snapshot.scope)?;
    ids.retain(|id| {
        id.constructor().is_some_and(|constructor| constructor.slots()[0].arity.many().is_none())
    });
    Ok(snapshot.database.statements(&ids)?)
}

/// Returns the statements among `about` that fill the cell of `subject` in `column`,
/// each with its value.
pub(super) fn cell<'s>(
    snapshot: &Snapshot,
    column: &Column,
    (subject, kind): (&Iri, EntityKind),
    about: &'s [Statement],
) -> Vec<(&'s Statement, &'s Term)> {
    let value =
        |statement: &'s Statement| match (column, statement.constructor, statement.args.as_slice())
        {
            (
                Column::Parent,
                C::SubClassOf
                | C::SubObjectPropertyOf
                | C::SubDataPropertyOf
                | C::SubAnnotationPropertyOf,
                [child, parent @ Term::Iri(_)],
            )
            | (Column::Parent, C::ClassAssertion, [parent @ Term::Iri(_), child]) => {
                child.is_iri(subject).then_some(parent)
            }
            (
                Column::Parent,
                C::AnnotationAssertion | C::ObjectPropertyAssertion,
                [link, _, parent @ Term::Iri(_)],
            ) => {
                (link.is_iri(skos::BROADER) || link.is_iri(skos::TOP_CONCEPT_OF)).then_some(parent)
            }
            (Column::Relation(wanted), C::SubClassOf, [_, class]) => {
                match class.built_by(C::ObjectSomeValuesFrom)? {
                    [property, filler @ Term::Iri(_)] if property.is_iri(wanted) => Some(filler),
                    _ => None,
                }
            }
            (
                Column::Relation(wanted),
                C::ObjectPropertyAssertion,
                [property, _, value @ Term::Iri(_)],
            )
            | (Column::Data(wanted), C::DataPropertyAssertion, [property, _, value]) => {
                property.is_iri(wanted).then_some(value)
            }
            (
                Column::Annotation(wanted, _),
                C::AnnotationAssertion,
                [Term::Iri(property), _, value @ (Term::Iri(_) | Term::Literal(_))],
            ) => wanted.contains(property).then_some(value),
            _ => None,
        };
    // A punned term has parents of several kinds.
    let is_of_kind = |statement: &&Statement| {
        let slot =
            statement.constructor.subject_slot().map(|slot| statement.constructor.slots()[slot]);
        slot.and_then(|slot| slot.sort.entity_kind())
            .is_none_or(|subject_kind| subject_kind == kind)
    };
    let mut found: Vec<_> = about
        .iter()
        .filter(is_of_kind)
        .filter_map(|statement| Some((statement, value(statement)?)))
        .collect();
    // A concept that has a broader concept need not list skos:Concept as a parent too.
    if *column == Column::Parent && found.iter().any(|(statement, _)| statement.args.len() == 3) {
        found.retain(|(_, parent)| !parent.is_iri(skos::CONCEPT));
    }
    if let Column::Annotation(properties, wanted) = column {
        let language = |value: &Term| {
            value.as_literal().and_then(Literal::language).map(str::to_ascii_lowercase)
        };
        found.retain(|(_, value)| {
            wanted.is_none()
                || language(value) == wanted.as_ref().map(|tag| tag.to_ascii_lowercase())
        });
        let rank = |(statement, value): &(&Statement, &Term)| {
            (
                language_rank(snapshot.naming, language(value).as_deref()),
                language(value),
                properties.iter().position(|property| statement.args[0].is_iri(property)),
            )
        };
        let best = found.iter().map(rank).min();
        found.retain(|entry| Some(rank(entry)) == best);
    }
    found
}
