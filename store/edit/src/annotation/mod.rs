//! Edits the annotations of entities, of the ontology, of axioms and of other annotations.

mod edits;
mod form;
mod references;
mod site;

pub use self::{
    edits::{annotate, relabel, remove_at},
    form::{
        AnnotationChoices, AnnotationForm, Purpose, ValueForm, annotation_choices, annotation_form,
        form_for,
    },
    site::AnnotationSite,
};
