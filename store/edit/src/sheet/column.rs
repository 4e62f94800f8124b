//! The columns of a sheet, which have the same names in an import and an export.

use roost_db::Stated;
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Literal, Statement, Term,
    vocab::{DEFINITIONS, LABELS, obo_in_owl, rdfs, skos},
};
use roost_snapshot::{Error, Result, Snapshot, entity::language_rank};

/// Stands between the values of one cell. A backslash makes text of it.
const SEPARATOR: char = '|';

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Column {
    Iri,
    Id,
    Parent,
    /// A new value gets the first of the properties. Without a language, the entity's best is meant.
    Annotation(Vec<Iri>, Option<String>),
    /// `SubClassOf property some value` for a class, and an assertion for an individual.
    Relation(Iri),
    Data(Iri),
}

/// Checks the name of a column: `iri`, `id`, `label`, `parent`, `definition`, `synonym`, or a
/// property. `@` and a language may follow that of an annotation.
pub fn check_column(snapshot: &Snapshot, name: &str) -> Result<()> {
    column(snapshot, name).map(drop)
}

pub(super) fn column(snapshot: &Snapshot, name: &str) -> Result<Column> {
    let (name, language) = match name.trim().rsplit_once('@') {
        Some((name, tag)) if Literal::is_language_tag(tag) => (name.trim(), Some(tag.to_owned())),
        _ => (name.trim(), None),
    };
    // The property that the ontology uses leads.
    let used = |all: &[&str]| {
        all.iter().position(|it| snapshot.database.iri_id(it).is_ok_and(|id| id.is_some()))
    };
    let family = |all: &[&str], leader: Option<usize>| {
        let mut all: Vec<_> = all.iter().map(|it| Iri::new(*it)).collect();
        all.swap(0, leader.unwrap_or(0));
        Ok(Column::Annotation(all, language.clone()))
    };
    match name.to_lowercase().replace(['_', '-'], " ").as_str() {
        "iri" | "uri" => Ok(Column::Iri),
        "id" | "identifier" | "term id" | "curie" => Ok(Column::Id),
        "label" | "name" | "term" => family(&LABELS, used(&LABELS)),
        "parent" | "parents" | "superclass" | "subclass of" | "is a" => Ok(Column::Parent),
        // Where there are no definitions, comments stand in for them.
        "definition" | "def" => match used(&DEFINITIONS[..2]) {
            None if snapshot.is_plain()? => family(&[rdfs::COMMENT], None),
            None if !snapshot.is_obo() => family(&DEFINITIONS, None),
            leader => family(&DEFINITIONS[..2], leader),
        },
        "synonym" | "synonyms" => {
            let exact = [obo_in_owl::HAS_EXACT_SYNONYM, skos::ALT_LABEL];
            family(&exact, used(&exact))
        }
        _ => {
            let property = snapshot.find(name, Kinds::PROPERTIES)?;
            match ((property.kinds & Kinds::PROPERTIES).first(), language) {
                (Some(EntityKind::ObjectProperty), None) => Ok(Column::Relation(property.iri)),
                (Some(EntityKind::DataProperty), None) => Ok(Column::Data(property.iri)),
                (Some(EntityKind::AnnotationProperty) | None, language) => {
                    Ok(Column::Annotation(vec![property.iri], language))
                }
                _ => Err(Error::Name(format!("`{name}` takes no language"))),
            }
        }
    }
}

/// Returns the statements about `subject` that can fill a cell. An axiom that lists entities
/// cannot, and may be too long to load for each row.
pub(super) fn cell_statements(snapshot: &Snapshot, subject: &Iri) -> Result<Vec<Stated>> {
    let Some(id) = snapshot.database.iri_id(subject)? else { return Ok(Vec::new()) };
    let mut ids = snapshot.database.about(id, &snapshot.scope)?;
    ids.retain(|id| id.constructor().is_some_and(|it| it.slots()[0].arity.many().is_none()));
    Ok(snapshot.database.statements(&ids)?)
}

/// Those among the statements about `subject` that fill its cell, each with its value.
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
                [own, parent @ Term::Iri(_)],
            )
            | (Column::Parent, C::ClassAssertion, [parent @ Term::Iri(_), own]) => {
                own.is_iri(subject).then_some(parent)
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
    let is_of_kind = |it: &&Statement| {
        let slot = it.constructor.subject_slot().map(|slot| it.constructor.slots()[slot]);
        slot.and_then(|it| it.sort.entity_kind()).is_none_or(|own| own == kind)
    };
    let mut found: Vec<_> =
        about.iter().filter(is_of_kind).filter_map(|it| Some((it, value(it)?))).collect();
    // That a concept with a broader one is a concept goes without saying.
    if *column == Column::Parent && found.iter().any(|(it, _)| it.args.len() == 3) {
        found.retain(|(_, parent)| !parent.is_iri(skos::CONCEPT));
    }
    if let Column::Annotation(properties, wanted) = column {
        let language = |value: &Term| {
            value.as_literal().and_then(Literal::language).map(str::to_ascii_lowercase)
        };
        found.retain(|(_, value)| {
            wanted.is_none() || language(value) == wanted.as_ref().map(|it| it.to_ascii_lowercase())
        });
        let rank = |(statement, value): &(&Statement, &Term)| {
            (
                language_rank(snapshot.naming, language(value).as_deref()),
                language(value),
                properties.iter().position(|it| statement.args[0].is_iri(it)),
            )
        };
        let best = found.iter().map(rank).min();
        found.retain(|it| Some(rank(it)) == best);
    }
    found
}

/// A literal's text, or an IRI in angle brackets.
pub(super) fn spelled(value: &Term) -> String {
    match value {
        Term::Literal(literal) => literal.lexical.trim().to_owned(),
        other => other.as_iri().map(|iri| format!("<{iri}>")).unwrap_or_default(),
    }
}

pub(super) fn joined(values: &[String]) -> String {
    let escaped = values.iter().map(|it| {
        let text = it.replace(SEPARATOR, "\\|");
        // A space keeps a last backslash from the separator, and is trimmed in reading.
        if text.ends_with('\\') { text + " " } else { text }
    });
    escaped.collect::<Vec<_>>().join("|")
}

pub(super) fn split(cell: &str) -> Vec<String> {
    let mut values = vec![String::new()];
    for piece in cell.split_inclusive(SEPARATOR) {
        let (last, text) = (values.len() - 1, piece.strip_suffix(SEPARATOR));
        match text.map(|it| it.strip_suffix('\\').ok_or(it)) {
            Some(Ok(text)) => values[last].extend([text, "|"]),
            Some(Err(text)) => {
                values[last].push_str(text);
                values.push(String::new());
            }
            None => values[last].push_str(piece),
        }
    }
    values.iter().map(|it| it.trim().to_owned()).filter(|it| !it.is_empty()).collect()
}
