//! Adds, changes and removes annotations.

use roost_db::Stated;
use roost_model::{
    BlankNode, Construct, Constructor as C, EntityKind, Iri, Kinds, Literal, Term, prelude::*,
};
use roost_snapshot::{Edit, Error, Result, Snapshot, text::describe};

use super::{
    form::{AnnotationForm, Purpose, ValueForm, annotation_form, form_for},
    references::set_references,
    site::{AnnotationSite, follow, missing_annotation},
};
use crate::{input::tagged, statements};

/// Changes the label of an entity, or gives it one. The IRI stays the same.
pub fn relabel(snapshot: &Snapshot, entity: &Iri, label: &str) -> Result<Edit> {
    let (site, mut form) = form_for(snapshot, entity, Purpose::Label)?;
    label.trim().clone_into(&mut form.value);
    if snapshot.is_model() {
        form.qualifier.clear();
    }
    annotate(snapshot, &site, &form)
}

/// Returns the edit that adds the annotation in `form` at `site`,
/// or replaces the one that is there.
pub fn annotate(snapshot: &Snapshot, site: &AnnotationSite, form: &AnnotationForm) -> Result<Edit> {
    if form.property.trim().is_empty() {
        return Err(Error::Refused("the annotation needs a property".to_owned()));
    }
    let property =
        Term::from(snapshot.find(&form.property, EntityKind::AnnotationProperty.into())?.iri);
    let value = value(snapshot, form)?;
    // An ill-typed value that came from a file may stay, but a user cannot type a new one.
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
            *first = property;
            *last = value;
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
    let text = value.as_str();
    let qualifier = qualifier.trim();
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

/// Removes the annotation that `path` leads to, or the whole statement if the path is empty.
pub fn remove_at(snapshot: &Snapshot, stated: &Stated, path: &[usize]) -> Result<Edit> {
    let Some((last, above)) = path.split_last() else {
        return statements::remove(snapshot, stated);
    };
    let mut statement = stated.statement.clone();
    let siblings = &mut follow(&mut statement, above)?.annotations;
    (*last < siblings.len()).then(|| siblings.remove(*last)).ok_or_else(missing_annotation)?;
    let summary = format!("Remove an annotation of {}", describe(snapshot, &statement)?);
    Ok(Edit::new(summary, statements::put(snapshot, Some(stated), statement)?.changes))
}
