//! The conditions on OWL 2 DL ontologies: sections 3, 5 and 11 of the Structural Specification.

use super::{Profiler, Verdict, each_term, require};
use crate::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    vocab::{self, owl},
};

pub(super) fn statement(known: &Profiler, statement: &Statement) -> Verdict {
    match statement.constructor {
        // OWL 1 types the ontologies that a header refers to.
        C::OtherTriple if statement.args[2].is_iri(owl::ONTOLOGY) => return Ok(()),
        C::OtherTriple => return Err("this triple is no part of any axiom".to_owned()),
        C::DLSafeRule | C::DatalogRule => return Err("rules are no part of OWL 2".to_owned()),
        C::OntologyId => {
            let is_reserved =
                statement.args.iter().filter_map(Term::as_iri).any(|it| vocab::is_reserved(it));
            return require(!is_reserved, || "the ontology has a reserved IRI".to_owned());
        }
        _ => {}
    }
    // OWL 1 let `rdfs:Class` and `rdf:Property` stand beside a declaration.
    if let (C::RdfsDeclaration, Some((_, iri))) = (statement.constructor, statement.declared()) {
        return require(!known.declared(iri).is_empty(), || {
            "an RDFS declaration is none in OWL".to_owned()
        });
    }
    let mut verdict = Ok(());
    statement.each_iri(&mut |iri, kind| {
        if let (Some(kind), Ok(())) = (kind, &verdict) {
            verdict = entity(known, iri, kind);
        }
    });
    verdict?;
    require(!statement.has_annotated_expression(), || "an expression is annotated".to_owned())?;
    each_term(statement, &|term| expression(known, term))?;
    if statement.constructor.is_logical() { axiom(known, statement) } else { Ok(()) }
}

fn entity(known: &Profiler, iri: &Iri, kind: EntityKind) -> Verdict {
    let (declared, name) = (known.declared(iri), iri.local_name());
    let is_built_in = vocab::built_in_kinds(iri).contains(kind);
    require(is_built_in || !vocab::is_reserved(iri), || {
        format!("{name} is reserved, and cannot be {}", kind.with_article())
    })?;
    require(kind == EntityKind::NamedIndividual || declared.contains(kind), || {
        format!("{name} is not declared as {}", kind.with_article())
    })?;
    require(!declared.is_illegal_pun(), || {
        format!("{name} is of two kinds that exclude each other")
    })
}

fn expression(known: &Profiler, term: &Term) -> Verdict {
    if let Some(literal) = term.as_literal() {
        let is_defined = literal.datatype().is_some_and(|it| known.definitions.contains_key(it));
        return require(!literal.is_ill_typed() && !is_defined, || {
            format!("\"{}\" is no value of its datatype", literal.lexical)
        });
    }
    let Some(built) = term.as_construct() else { return Ok(()) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectHasSelf, [property])
        | (
            C::ObjectMinCardinality | C::ObjectMaxCardinality | C::ObjectExactCardinality,
            [_, property, _],
        ) => known.properties.is_simple(property),
        (C::ObjectPropertyChain, [links]) => {
            require(links.members().len() > 1, || "a chain needs two links".to_owned())
        }
        (C::DatatypeRestriction, [Term::Iri(datatype), _]) => {
            require(vocab::is_owl_datatype(datatype), || {
                format!("{} has no facets", datatype.local_name())
            })
        }
        _ => Ok(()),
    }
}

fn axiom(known: &Profiler, axiom: &Statement) -> Verdict {
    let mut verdict = Ok(());
    axiom.bare().each_iri(&mut |iri, kind| {
        let is_unknown = !vocab::is_owl_datatype(iri) && !known.definitions.contains_key(iri);
        if kind == Some(EntityKind::Datatype) && is_unknown {
            verdict = Err(format!(
                "the datatype {} is neither one of OWL 2 nor defined",
                iri.local_name()
            ));
        } else if iri == owl::TOP_DATA_PROPERTY
            && (axiom.constructor != C::SubDataPropertyOf || axiom.args[0].is_iri(iri))
        {
            verdict = Err("topDataProperty can only be a superproperty".to_owned());
        }
    });
    verdict?;
    let is_named = |term: &Term| {
        require(!matches!(term, Term::Blank(_)), || {
            "an anonymous individual cannot stand here".to_owned()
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
        ) => properties.members().iter().try_for_each(|it| known.properties.is_simple(it)),
        (C::SubObjectPropertyOf, _) => known.properties.is_regular(axiom),
        (C::ObjectPropertyAssertion, [_, from @ Term::Blank(_), to]) => {
            require(from != to, || "anonymous individuals cannot form a cycle".to_owned())
        }
        (C::DatatypeDefinition, [Term::Iri(datatype), _]) => {
            let is_once = known.definitions.get(datatype).is_some_and(|all| all.len() == 1);
            let is_sound =
                is_once && !vocab::is_reserved(datatype) && !known.is_defined_by_itself(datatype);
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
