//! Fills the form in which a user edits an annotation.

use foldhash::HashSet;
use roost_db::Stated;
use roost_model::{
    EntityKind, Iri, Kinds, Literal, Qualifier, Term,
    vocab::{DEFINITIONS, LABELS, SYNONYMS, obo, obo_in_owl, rdfs, skos},
};
use roost_snapshot::{Result, Snapshot, entity::language_rank};

use super::{
    references::references,
    site::{AnnotationSite, follow, missing_annotation},
};
use crate::input::{none_if_bad_input, typeable_name};

/// An annotation as a user fills it in.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AnnotationForm {
    pub property: String,
    pub value: String,
    pub form: ValueForm,
    /// The language of a text, or the datatype of a typed value.
    pub qualifier: String,
    /// The sources of the text, separated by commas: `PMID:1, ISBN:2`.
    pub references: String,
}

/// The kind of an annotation's value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ValueForm {
    #[default]
    Text,
    Typed,
    /// An entity, any IRI, or a blank node.
    Link,
}

/// What an annotation is for. Labels, definitions and synonyms each have a form of their own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Purpose {
    Label,
    Definition,
    Synonym,
    #[default]
    Other,
}

/// The properties for synonyms in OBO, by their scope.
const SCOPES: [(&str, &str); 4] = [
    ("Exact", obo_in_owl::HAS_EXACT_SYNONYM),
    ("Broad", obo_in_owl::HAS_BROAD_SYNONYM),
    ("Narrow", obo_in_owl::HAS_NARROW_SYNONYM),
    ("Related", obo_in_owl::HAS_RELATED_SYNONYM),
];

/// The choices that a form offers besides its text fields.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AnnotationChoices {
    pub purpose: Purpose,
    /// For a synonym: each scope, the name of its property, and whether it is the chosen scope.
    pub scopes: Vec<(&'static str, String, bool)>,
    /// The user's languages, followed by the other languages of the database.
    pub languages: Vec<String>,
}

/// Returns the form for the annotation at `site`, or for a new annotation there.
pub fn annotation_form(snapshot: &Snapshot, site: &AnnotationSite) -> Result<AnnotationForm> {
    let AnnotationSite::At(stated, path) = site else {
        return Ok(AnnotationForm {
            property: "rdfs:comment".to_owned(),
            ..AnnotationForm::default()
        });
    };
    let mut statement = stated.statement.clone();
    let annotation = follow(&mut statement, path)?;
    let [Term::Iri(property), .., value] = annotation.args.as_slice() else {
        return Err(missing_annotation());
    };
    let (form, value, qualifier) = match value {
        Term::Literal(Literal { lexical, qualifier }) => match qualifier {
            Qualifier::None => (ValueForm::Text, lexical.to_string(), String::new()),
            Qualifier::Language(tag) => (ValueForm::Text, lexical.to_string(), tag.to_string()),
            Qualifier::Datatype(iri) => (
                ValueForm::Typed,
                lexical.to_string(),
                typeable_name(snapshot, iri, EntityKind::Datatype.into())?,
            ),
        },
        Term::Iri(iri) => {
            (ValueForm::Link, typeable_name(snapshot, iri, Kinds::NONE)?, String::new())
        }
        Term::Blank(node) => (ValueForm::Link, node.to_string(), String::new()),
        _ => return Err(missing_annotation()),
    };
    let property = typeable_name(snapshot, property, EntityKind::AnnotationProperty.into())?;
    Ok(AnnotationForm { property, value, form, qualifier, references: references(annotation) })
}

/// Returns the form for an entity's label or definition, or for a new synonym or other annotation.
/// The form has the property that the ontology uses, and the language of the entity's label.
pub fn form_for(
    snapshot: &Snapshot,
    subject: &Iri,
    purpose: Purpose,
) -> Result<(AnnotationSite, AnnotationForm)> {
    let family: &[&str] = match purpose {
        Purpose::Label => &LABELS,
        Purpose::Definition => &DEFINITIONS[..2],
        Purpose::Synonym => &[obo_in_owl::HAS_EXACT_SYNONYM, skos::ALT_LABEL],
        Purpose::Other => &[rdfs::COMMENT],
    };
    let mut own = snapshot.about_in_active(subject)?;
    own.retain(|statement| {
        matches!(purpose, Purpose::Label | Purpose::Definition)
            && statement
                .as_annotation()
                .is_some_and(|(property, ..)| family.contains(&property.as_str()))
    });
    if let Some(statement) = own.into_iter().min_by_key(|statement| {
        language_rank(snapshot.naming, statement.args[2].as_literal().and_then(Literal::language))
    }) {
        let site = AnnotationSite::At(Stated { ontology: snapshot.active, statement }, Vec::new());
        return annotation_form(snapshot, &site).map(|form| (site, form));
    }
    let follows_obo = snapshot.is_obo() || subject.starts_with(obo::NAMESPACE);
    let mut property = family[if follows_obo { 0 } else { family.len() - 1 }];
    for candidate in family {
        if snapshot.kinds_of(candidate)?.is_some() {
            property = candidate;
            break;
        }
    }
    let form = AnnotationForm {
        property: typeable_name(
            snapshot,
            &Iri::new(property),
            EntityKind::AnnotationProperty.into(),
        )?,
        qualifier: snapshot.entity(subject)?.label_language.unwrap_or_default(),
        ..AnnotationForm::default()
    };
    Ok((AnnotationSite::Subject(subject.clone()), form))
}

/// Returns the choices for a form whose property field holds `property`.
pub fn annotation_choices(snapshot: &Snapshot, property: &str) -> Result<AnnotationChoices> {
    let kinds = EntityKind::AnnotationProperty.into();
    let found = none_if_bad_input(snapshot.find(property, kinds))?;
    let iri = found.map_or_else(|| Iri::new(""), |entity| entity.iri);
    let purpose = match iri.as_str() {
        own if LABELS.contains(&own) => Purpose::Label,
        own if SYNONYMS.contains(&own) => Purpose::Synonym,
        obo::DEFINITION | skos::DEFINITION => Purpose::Definition,
        _ => Purpose::Other,
    };
    let is_scoped = SCOPES.iter().any(|(_, property)| iri == **property);
    let scopes = SCOPES.iter().filter(|_| is_scoped);
    let scopes = scopes.map(|(scope, property)| {
        Ok((*scope, typeable_name(snapshot, &Iri::new(*property), kinds)?, iri == **property))
    });
    let mut languages = snapshot.naming.languages.clone();
    let mut seen = HashSet::default();
    languages.extend(
        snapshot.database.languages()?.iter().map(|tag| tag.to_string()).chain(["en".to_owned()]),
    );
    languages.retain(|tag| seen.insert(tag.to_ascii_lowercase()));
    Ok(AnnotationChoices { purpose, scopes: scopes.collect::<Result<_>>()?, languages })
}
