//! Editing annotations: of entities, of the ontology, of axioms, and of other annotations.

use roost_db::Stated;
use roost_model::{
    BlankNode, Construct, Constructor as C, EntityKind, Iri, Kinds, Literal, Qualifier, Term,
    vocab::{DEFINITIONS, LABELS, SYNONYMS, obo, obo_in_owl, rdfs, skos},
};
use roost_snapshot::{
    Edit, Error, Result, Snapshot,
    entity::language_rank,
    text::{describe, reference},
};

use crate::statements;

/// Where an annotation is, or where a new one goes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AnnotationSite {
    /// A new one on this IRI.
    Subject(Iri),
    /// A new one on the ontology.
    Ontology,
    /// The one that the path leads to, by the position among the annotations at each level. An
    /// empty path means the statement itself.
    At(Stated, Vec<usize>),
    /// A new one on what the path leads to.
    On(Stated, Vec<usize>),
}

/// An annotation as a user fills it in.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AnnotationForm {
    pub property: String,
    pub value: String,
    pub form: ValueForm,
    /// The language of a text, or the datatype of a typed value.
    pub qualifier: String,
    /// Where the text is from, with commas between: `PMID:1, ISBN:2`.
    pub references: String,
}

/// What an annotation is for, where that calls for a form of its own.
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

/// What a form can offer beside its fields.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AnnotationChoices {
    pub purpose: Purpose,
    /// For a synonym: each scope, the name of its property, and whether that is the one chosen.
    pub scopes: Vec<(&'static str, String, bool)>,
    /// The user's languages, then those that the database has.
    pub languages: Vec<String>,
}

fn references(construct: &Construct) -> String {
    Vec::from_iter(construct.annotations.iter().filter_map(reference)).join(", ")
}

/// One that stays keeps its own annotations.
fn set_references(construct: &mut Construct, typed: &str) {
    if typed == references(construct) {
        return;
    }
    let mut wanted: Vec<_> =
        typed.split([',', '\n']).map(str::trim).filter(|it| !it.is_empty()).collect();
    construct.annotations.retain(|it| {
        reference(it)
            .is_none_or(|own| wanted.contains(&own) || typed.contains(own) && own.contains(','))
    });
    wanted.retain(|text| {
        construct
            .annotations
            .iter()
            .filter_map(reference)
            .all(|own| own.split(',').all(|it| it.trim() != *text))
    });
    let new = |text: &str| {
        C::Annotation.of([Term::iri(obo_in_owl::HAS_DB_XREF), Literal::plain(text).into()])
    };
    construct.annotations.extend(wanted.into_iter().map(new));
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ValueForm {
    #[default]
    Text,
    Typed,
    /// An entity, any IRI, or a blank node.
    Link,
}

fn gone() -> Error {
    Error::Refused("this annotation is no longer there".to_owned())
}

/// Text in a language that a user has typed, or left empty.
pub(crate) fn tagged(text: &str, language: &str) -> Result<Literal> {
    match language.trim().trim_start_matches('@') {
        "" => Ok(Literal::plain(text)),
        tag if Literal::is_language_tag(tag) => Ok(Literal::tagged(text, tag)),
        other => Err(Error::Refused(format!("`{other}` is no language tag; try en or de-CH"))),
    }
}

fn follow<'a>(construct: &'a mut Construct, path: &[usize]) -> Result<&'a mut Construct> {
    path.iter()
        .try_fold(construct, |it, position| it.annotations.get_mut(*position).ok_or_else(gone))
}

/// The form for the annotation at `site`, or for a new one there.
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
        return Err(gone());
    };
    let (form, value, qualifier) = match value {
        Term::Literal(Literal { lexical, qualifier }) => match qualifier {
            Qualifier::None => (ValueForm::Text, lexical.to_string(), String::new()),
            Qualifier::Language(tag) => (ValueForm::Text, lexical.to_string(), tag.to_string()),
            Qualifier::Datatype(iri) => (
                ValueForm::Typed,
                lexical.to_string(),
                plain_name(snapshot, iri, EntityKind::Datatype.into())?,
            ),
        },
        Term::Iri(iri) => (ValueForm::Link, plain_name(snapshot, iri, Kinds::NONE)?, String::new()),
        Term::Blank(node) => (ValueForm::Link, node.to_string(), String::new()),
        _ => return Err(gone()),
    };
    let property = plain_name(snapshot, property, EntityKind::AnnotationProperty.into())?;
    Ok(AnnotationForm { property, value, form, qualifier, references: references(annotation) })
}

/// The form for an entity's label or definition, or for a new synonym or other annotation. It
/// has the property that the ontology uses, and the language of the entity's label.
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
    let mut own = snapshot.own_about(subject)?;
    own.retain(|it| {
        matches!(purpose, Purpose::Label | Purpose::Definition)
            && it.as_annotation().is_some_and(|it| family.contains(&it.0.as_str()))
    });
    if let Some(statement) = own.into_iter().min_by_key(|it| {
        language_rank(snapshot.naming, it.args[2].as_literal().and_then(Literal::language))
    }) {
        let site = AnnotationSite::At(Stated { ontology: snapshot.active, statement }, Vec::new());
        return annotation_form(snapshot, &site).map(|form| (site, form));
    }
    let is_of_obo = snapshot.is_obo() || subject.starts_with(obo::NAMESPACE);
    let used = family.iter().find(|it| snapshot.kinds_of(it).is_ok_and(|kinds| kinds.is_some()));
    let property = used.unwrap_or(&family[if is_of_obo { 0 } else { family.len() - 1 }]);
    let form = AnnotationForm {
        property: plain_name(
            snapshot,
            &Iri::new(*property),
            EntityKind::AnnotationProperty.into(),
        )?,
        qualifier: snapshot.entity(subject)?.label_language.unwrap_or_default(),
        ..AnnotationForm::default()
    };
    Ok((AnnotationSite::Subject(subject.clone()), form))
}

/// For a form with this property.
pub fn annotation_choices(snapshot: &Snapshot, property: &str) -> Result<AnnotationChoices> {
    let kinds = EntityKind::AnnotationProperty.into();
    let iri = snapshot.find(property, kinds).map_or_else(|_| Iri::new(""), |it| it.iri);
    let purpose = match iri.as_str() {
        own if LABELS.contains(&own) => Purpose::Label,
        own if SYNONYMS.contains(&own) => Purpose::Synonym,
        obo::DEFINITION | skos::DEFINITION => Purpose::Definition,
        _ => Purpose::Other,
    };
    let scopes = SCOPES.iter().filter(|_| SCOPES.iter().any(|it| iri == *it.1));
    let scopes = scopes.map(|(scope, own)| {
        Ok((*scope, plain_name(snapshot, &Iri::new(*own), kinds)?, iri == **own))
    });
    let (mut languages, mut seen) =
        (snapshot.naming.languages.clone(), foldhash::HashSet::default());
    languages.extend(
        snapshot.database.languages()?.iter().map(|it| it.to_string()).chain(["en".to_owned()]),
    );
    languages.retain(|it| seen.insert(it.to_ascii_lowercase()));
    Ok(AnnotationChoices { purpose, scopes: scopes.collect::<Result<_>>()?, languages })
}

/// The most readable spelling that [`Self::find`] reads back as `iri`.
pub(crate) fn plain_name(snapshot: &Snapshot, iri: &Iri, wanted: Kinds) -> Result<String> {
    let entity = snapshot.entity(iri)?;
    let means_it = |name: &String| snapshot.find(name, wanted).is_ok_and(|it| it.iri == *iri);
    let names = [entity.name, entity.short_name, iri.to_string()];
    Ok(names.into_iter().find(means_it).unwrap_or_else(|| format!("<{iri}>")))
}

pub fn annotate(snapshot: &Snapshot, site: &AnnotationSite, form: &AnnotationForm) -> Result<Edit> {
    if form.property.trim().is_empty() {
        return Err(Error::Refused("the annotation needs a property".to_owned()));
    }
    let property =
        Term::from(snapshot.find(&form.property, EntityKind::AnnotationProperty.into())?.iri);
    let value = value(snapshot, form)?;
    // A wrong value that a file has brought may stay, but none is typed in by mistake.
    if let Some(cause) = value.as_literal().and_then(Literal::type_error)
        && annotation_form(snapshot, site)?.value != form.value
    {
        return Err(Error::Refused(cause));
    }
    let with_references = |mut new: Construct| {
        set_references(&mut new, &form.references);
        new
    };
    let (stated, path) = match site {
        AnnotationSite::Subject(iri) => {
            return statements::put(
                snapshot,
                None,
                with_references(C::AnnotationAssertion.of([property, iri.into(), value])),
            );
        }
        AnnotationSite::Ontology => {
            return statements::put(
                snapshot,
                None,
                with_references(C::OntologyAnnotation.of([property, value])),
            );
        }
        AnnotationSite::At(stated, path) | AnnotationSite::On(stated, path) => (stated, path),
    };
    let mut statement = stated.statement.clone();
    let target = follow(&mut statement, path)?;
    match (site, target.args.as_mut_slice()) {
        (AnnotationSite::At(..), [first, .., last]) => {
            (*first, *last) = (property, value);
            set_references(target, &form.references);
        }
        _ => target.annotations.push(with_references(C::Annotation.of([property, value]))),
    }
    if matches!(site, AnnotationSite::At(_, path) if path.is_empty()) {
        return statements::put(snapshot, Some(stated), statement);
    }
    let summary = format!("Annotate {}", describe(snapshot, &statement)?);
    Ok(Edit::new(summary, statements::put(snapshot, Some(stated), statement)?.changes))
}

fn value(
    snapshot: &Snapshot,
    AnnotationForm { value, form, qualifier, .. }: &AnnotationForm,
) -> Result<Term> {
    let (text, qualifier) = (value.as_str(), qualifier.trim());
    Ok(match form {
        ValueForm::Text => tagged(text, qualifier)?.into(),
        ValueForm::Typed if qualifier.is_empty() => {
            return Err(Error::Refused("the value needs a datatype".to_owned()));
        }
        ValueForm::Typed => {
            Literal::typed(text, snapshot.find(qualifier, EntityKind::Datatype.into())?.iri).into()
        }
        ValueForm::Link => match text.trim().strip_prefix("_:") {
            Some(label) => Term::Blank(BlankNode::new(label)),
            None => snapshot.find(text, Kinds::NONE)?.iri.into(),
        },
    })
}

/// Removes what `path` leads to: an annotation on the statement, or with no path all of it.
pub fn remove_at(snapshot: &Snapshot, stated: &Stated, path: &[usize]) -> Result<Edit> {
    let Some((last, above)) = path.split_last() else {
        return statements::remove(snapshot, stated);
    };
    let mut statement = stated.statement.clone();
    let siblings = &mut follow(&mut statement, above)?.annotations;
    (*last < siblings.len()).then(|| siblings.remove(*last)).ok_or_else(gone)?;
    let summary = format!("Remove an annotation of {}", describe(snapshot, &statement)?);
    Ok(Edit::new(summary, statements::put(snapshot, Some(stated), statement)?.changes))
}
