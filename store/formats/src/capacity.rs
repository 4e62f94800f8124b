//! Decides which statements a format can express, and what it writes in place of the others.

use std::sync::Arc;

use roost_model::{
    Constructor as C, EntityKind, Literal, Statement, Term,
    prelude::*,
    vocab::{owl, rdf, xsd},
};

use crate::{Format, manchester, rdf::in_rdf, ruleml};

/// The statements that a format writes for one stored statement.
pub struct Written {
    pub statements: Vec<Statement>,
    /// The category of information that is left out, if any is.
    pub loss: Option<&'static str>,
}

/// Returns the statements that `format` writes for `statement`, and what is lost by that.
pub fn written_as(format: Format, statement: &Statement) -> Written {
    if format.is_for_rules() {
        let (written, loss) = ruleml::can_hold(format, statement);
        return Written { statements: Vec::from_iter(written), loss };
    }
    match statement.constructor {
        _ if format.is_model() => Written { statements: vec![statement.clone()], loss: None },
        C::DatalogRule => {
            Written { statements: Vec::new(), loss: Some("facts and rules that SWRL cannot say") }
        }
        _ if format.is_rdf() => Written { statements: in_rdf(statement), loss: None },
        _ => in_owl_syntax(format, statement.clone()),
    }
}

/// Returns the category under which to report `statement` when a saved file does not contain
/// it.
pub fn omission_category(format: Format, statement: &Statement) -> &'static str {
    match format.is_model() {
        true => crate::models::loss_category(statement),
        false => written_as(format, statement)
            .loss
            .unwrap_or("statements that change when the file is read back"),
    }
}

fn in_owl_syntax(format: Format, mut statement: Statement) -> Written {
    let is_manchester = format == Format::Manchester;
    let mut loss = None;
    let left_out = |what| Written { statements: Vec::new(), loss: Some(what) };
    if let Some(axiom) = of_owl_1(&statement) {
        statement = axiom;
    } else if statement.constructor == C::OtherTriple {
        return left_out("triples that map to no axiom");
    } else if is_manchester && manchester::has_no_frame(&statement) {
        return left_out("axioms about an expression, such as general class axioms");
    }
    let takes_none =
        statement.constructor == C::DLSafeRule || statement.constructor.is_declaration();
    if is_manchester && takes_none && !statement.annotations.is_empty() {
        loss = Some("annotations on rules and declarations");
        statement.annotations.clear();
    }
    if statement.has_annotated_expression() {
        loss = Some("annotations inside expressions");
        statement = statement.map_terms(&|term| match term {
            Term::Construct(inner) => Arc::unwrap_or_clone(inner).annotated(Vec::new()).into(),
            other => other,
        });
    }
    if !is_manchester
        && statement.args.iter().flat_map(Term::members).any(|term| term.as_construct().is_some())
    {
        statement = statement.map_terms(&with_two_operands);
    }
    if statement.constructor == C::RdfsDeclaration {
        statement = statement.recast(C::Declaration);
    }
    Written { statements: vec![statement], loss }
}

/// Returns the OWL 2 axiom for an `rdf:type` triple whose type exists only in OWL 1. The database
/// stores the triple itself, so that an export to RDF keeps it.
fn of_owl_1(triple: &Statement) -> Option<Statement> {
    let (C::OtherTriple, [Term::Iri(subject), Term::Iri(predicate), Term::Iri(class)]) =
        (triple.constructor, triple.args.as_slice())
    else {
        return None;
    };
    match (predicate.as_str(), class.as_str()) {
        (rdf::TYPE, owl::DEPRECATED_CLASS | owl::DEPRECATED_PROPERTY) => {
            Some(Statement::annotation_of(
                subject,
                owl::DEPRECATED,
                Literal::typed("true", xsd::BOOLEAN),
            ))
        }
        (rdf::TYPE, owl::ONTOLOGY_PROPERTY) => {
            Some(Statement::declaration(EntityKind::AnnotationProperty, subject.clone()))
        }
        _ => None,
    }
}

/// Repeats the operand of a union or intersection that has only one. RDF allows a single operand,
/// but the OWL syntaxes need two.
fn with_two_operands(term: Term) -> Term {
    use C::{DataIntersectionOf, DataUnionOf, ObjectIntersectionOf, ObjectUnionOf};
    match term.as_construct().map(|inner| (inner.constructor, inner.args[0].members())) {
        Some((
            own @ (ObjectIntersectionOf | ObjectUnionOf | DataIntersectionOf | DataUnionOf),
            [only],
        )) => own.of([Term::Many(vec![only.clone(), only.clone()])]).into(),
        _ => term,
    }
}
