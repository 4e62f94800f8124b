//! The conditions on OWL 2 DL ontologies: sections 3, 5 and 11 of the Structural Specification.

use super::{CheckResult, ProfileChecker, each_term, require};
use crate::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    construct::ConstructExt,
    entity::{EntityKindExt, KindsExt},
    lexical::LexicalValidation,
    vocab::{self, owl},
};

pub(super) fn statement(checker: &ProfileChecker, statement: &Statement) -> CheckResult {
    match statement.constructor {
        // OWL 1 gives the type `owl:Ontology` to the ontologies that a header refers to.
        C::OtherTriple if statement.args[2].is_iri(owl::ONTOLOGY) => return Ok(()),
        C::OtherTriple => return Err("this triple is not part of any axiom".to_owned()),
        C::DLSafeRule | C::DatalogRule => return Err("rules are not part of OWL 2".to_owned()),
        C::OntologyId => {
            let is_reserved =
                statement.args.iter().filter_map(Term::as_iri).any(|iri| vocab::is_reserved(iri));
            return require(!is_reserved, || "the ontology has a reserved IRI".to_owned());
        }
        _ => {}
    }
    // OWL 1 allowed `rdfs:Class` and `rdf:Property` in addition to a declaration.
    if let (C::RdfsDeclaration, Some((_, iri))) = (statement.constructor, statement.declared()) {
        return require(!checker.declared(iri).is_empty(), || {
            "an RDFS declaration does not count as an OWL declaration".to_owned()
        });
    }
    let mut result = Ok(());
    statement.each_iri(&mut |iri, kind| {
        if let (Some(kind), Ok(())) = (kind, &result) {
            result = entity(checker, iri, kind);
        }
    });
    result?;
    require(!statement.has_annotated_expression(), || "an expression is annotated".to_owned())?;
    each_term(statement, &|term| expression(checker, term))?;
    if statement.constructor.is_logical() { axiom(checker, statement) } else { Ok(()) }
}

fn entity(checker: &ProfileChecker, iri: &Iri, kind: EntityKind) -> CheckResult {
    let declared = checker.declared(iri);
    let name = iri.local_name();
    let is_built_in = vocab::built_in_kinds(iri).contains(kind);
    require(is_built_in || !vocab::is_reserved(iri), || {
        format!("{name} is reserved, and cannot be {}", kind.with_article())
    })?;
    require(kind == EntityKind::NamedIndividual || declared.contains(kind), || {
        format!("{name} is not declared as {}", kind.with_article())
    })?;
    require(!declared.is_illegal_pun(), || {
        format!("{name} is declared as two incompatible kinds of entity")
    })
}

fn expression(checker: &ProfileChecker, term: &Term) -> CheckResult {
    if let Some(literal) = term.as_literal() {
        let is_defined =
            literal.datatype().is_some_and(|datatype| checker.definitions.contains_key(datatype));
        return require(!literal.is_ill_typed() && !is_defined, || {
            format!("\"{}\" is not valid for its datatype", literal.lexical)
        });
    }
    let Some(built) = term.as_construct() else { return Ok(()) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectHasSelf, [property])
        | (
            C::ObjectMinCardinality | C::ObjectMaxCardinality | C::ObjectExactCardinality,
            [_, property, _],
        ) => checker.properties.is_simple(property),
        (C::ObjectPropertyChain, [links]) => require(links.members().len() > 1, || {
            "a property chain needs at least two properties".to_owned()
        }),
        (C::DatatypeRestriction, [Term::Iri(datatype), _]) => {
            require(vocab::is_owl_datatype(datatype), || {
                format!("{} does not allow facets", datatype.local_name())
            })
        }
        _ => Ok(()),
    }
}

fn axiom(checker: &ProfileChecker, axiom: &Statement) -> CheckResult {
    let mut result = Ok(());
    axiom.bare().each_iri(&mut |iri, kind| {
        let is_unknown = !vocab::is_owl_datatype(iri) && !checker.definitions.contains_key(iri);
        if kind == Some(EntityKind::Datatype) && is_unknown {
            result = Err(format!(
                "the datatype {} is neither an OWL 2 datatype nor defined",
                iri.local_name()
            ));
        } else if iri == owl::TOP_DATA_PROPERTY
            && (axiom.constructor != C::SubDataPropertyOf || axiom.args[0].is_iri(iri))
        {
            result = Err("topDataProperty can only be a superproperty".to_owned());
        }
    });
    result?;
    let is_named = |term: &Term| {
        require(!matches!(term, Term::Blank(_)), || {
            "an anonymous individual is not allowed here".to_owned()
        })
    };
    each_term(axiom, &|term| match term.as_construct() {
        Some(inner) if matches!(inner.constructor, C::ObjectOneOf | C::ObjectHasValue) => {
            each_term(inner, &is_named)
        }
        _ => Ok(()),
    })?;
    match (axiom.constructor, axiom.args.as_slice()) {
        (
            C::SameIndividual
            | C::DifferentIndividuals
            | C::NegativeObjectPropertyAssertion
            | C::NegativeDataPropertyAssertion,
            _,
        ) => each_term(axiom, &is_named),
        (
            C::FunctionalObjectProperty
            | C::InverseFunctionalObjectProperty
            | C::IrreflexiveObjectProperty
            | C::AsymmetricObjectProperty
            | C::DisjointObjectProperties,
            [properties],
        ) => properties
            .members()
            .iter()
            .try_for_each(|property| checker.properties.is_simple(property)),
        (C::SubObjectPropertyOf, _) => checker.properties.is_regular(axiom),
        (C::ObjectPropertyAssertion, [_, from @ Term::Blank(_), to]) => {
            require(from != to, || "anonymous individuals cannot form a cycle".to_owned())
        }
        (C::DatatypeDefinition, [Term::Iri(datatype), _]) => {
            let is_once = checker.definitions.get(datatype).is_some_and(|all| all.len() == 1);
            let is_sound =
                is_once && !vocab::is_reserved(datatype) && !checker.is_defined_by_itself(datatype);
            require(is_sound, || {
                format!(
                    "{} is built in, defined twice, or defined by itself",
                    datatype.local_name()
                )
            })
        }
        _ => Ok(()),
    }
}
