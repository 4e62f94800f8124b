//! Compiles a relation: which steps count, and which of them may follow each other.

use std::{collections::BTreeSet, rc::Rc};

use crate::{
    Error, Graph, Id, Link, RelationPath, Result,
    link::BUILT_IN,
    names::Wanted,
    syntax::{Expression, parse},
};

const MAX_PARTS: usize = 64;

/// A compiled relation. Two terms are related if, in each part, some [`RelationPath`] leads from
/// one to the other.
pub(crate) struct Relation {
    pub name: Rc<str>,
    pub parts: Vec<Vec<RelationPath>>,
}

type Resolved = Expression<Id>;

/// Returns the conjunctive normal form: `A OR (B AND C)` becomes `(A OR B) AND (A OR C)`.
fn conjuncts(expression: &Resolved) -> Result<Vec<Vec<&Resolved>>> {
    let parts = match expression {
        Expression::And(all) => all.iter().map(conjuncts).collect::<Result<Vec<_>>>()?.concat(),
        Expression::Or(all) => all.iter().try_fold(vec![Vec::new()], |parts, next| {
            let others = conjuncts(next)?;
            let pairs = parts.iter().flat_map(|a| others.iter().map(move |b| [&a[..], b].concat()));
            Ok::<_, Error>(pairs.take(MAX_PARTS + 1).collect())
        })?,
        _ => vec![vec![expression]],
    };
    match parts.len() {
        ..=MAX_PARTS => Ok(parts),
        _ => Err(Error::Argument(format!(
            "a relation may multiply out to {MAX_PARTS} parts at most"
        ))),
    }
}

fn named(graph: &Graph, name: &str) -> Result<Resolved> {
    let bare = name.trim().trim_matches(['<', '>']);
    for (id, own, prefix, namespace) in BUILT_IN {
        let local = bare.strip_prefix(prefix).or(bare.strip_prefix(namespace)).unwrap_or(bare);
        if local.eq_ignore_ascii_case(own) {
            return Ok(Expression::Name(id));
        }
    }
    let own = graph.names.find(name, Wanted::Property)?.map(Expression::Name);
    match (own, bare.eq_ignore_ascii_case("IS_A").then_some(Expression::Name(Link::SUB_CLASS_OF))) {
        (Some(own), Some(built_in)) => Ok(Expression::Or(vec![built_in, own])),
        (own, built_in) => own
            .or(built_in)
            .ok_or_else(|| Error::Argument(format!("there is no relation `{name}`"))),
    }
}

fn resolved(graph: &Graph, text: &str) -> Result<Resolved> {
    let parsed = |ignores_case| parse(text, ignores_case)?.try_map(&|name| named(graph, name));
    let mut outcome = named(graph, text);
    for ignores_case in [false, true] {
        if matches!(outcome, Err(Error::Argument(_))) {
            outcome = parsed(ignores_case);
        }
    }
    outcome
}

pub(crate) fn compile_text(graph: &Graph, text: &str) -> Result<Relation> {
    compile(graph, &resolved(graph, text)?)
}

/// Returns a relation for each property.
pub(crate) fn all_relations(graph: &Graph) -> Result<Vec<Relation>> {
    every_property(graph)?.map(|id| compile(graph, &Expression::Name(id))).collect()
}

fn every_property(graph: &Graph) -> Result<impl Iterator<Item = Id>> {
    Ok(BUILT_IN.iter().map(|built_in| built_in.0).chain(graph.names.properties()?.iter().copied()))
}

fn compile(graph: &Graph, expression: &Resolved) -> Result<Relation> {
    let parts = conjuncts(expression)?.into_iter().map(|part| match part[..] {
        [Expression::Name(property)] => paths_of_property(graph, *property),
        _ => {
            let each =
                part.iter().map(|operand| links(graph, operand)).collect::<Result<Vec<_>>>()?;
            Ok(vec![RelationPath {
                links: each.into_iter().flatten().collect(),
                is_transitive: true,
            }])
        }
    });
    let name =
        expression.try_map(&|id| graph.names.display_name(*id).map(Expression::Name))?.text();
    Ok(Relation { name: name.into(), parts: parts.collect::<Result<_>>()? })
}

/// Returns the relation paths of one property. A property that is not transitive may still have
/// a transitive subproperty.
fn paths_of_property(graph: &Graph, property: Id) -> Result<Vec<RelationPath>> {
    let properties = graph.properties()?;
    let links = properties.implying(Link::of(property));
    let transitive = links.iter().filter(|link| properties.is_transitive(**link));
    let mut all = BTreeSet::from_iter(
        transitive
            .map(|link| RelationPath { links: properties.implying(*link), is_transitive: true }),
    );
    all.insert(RelationPath { links, is_transitive: false });
    Ok(all
        .iter()
        .filter(|relation_path| {
            !all.iter().any(|it| it != *relation_path && it.covers(relation_path))
        })
        .cloned()
        .collect())
}

fn links(graph: &Graph, expression: &Resolved) -> Result<BTreeSet<Link>> {
    let each = |all: &[Resolved]| {
        all.iter().map(|operand| links(graph, operand)).collect::<Result<Vec<_>>>()
    };
    Ok(match expression {
        Expression::Name(property) => graph.properties()?.implying(Link::of(*property)),
        Expression::Or(all) => each(all)?.into_iter().flatten().collect(),
        Expression::And(all) => each(all)?.into_iter().reduce(|a, b| &a & &b).unwrap_or_default(),
        Expression::Not(inner) => {
            let all = Expression::Or(every_property(graph)?.map(Expression::Name).collect());
            &links(graph, &all)? - &links(graph, inner)?
        }
    })
}

/// Returns the other links that a property implies.
pub fn implied_by(graph: &Graph, property: Id) -> Result<Vec<Link>> {
    let properties = graph.properties()?;
    let own = Link::of(property);
    let all =
        graph.names.properties()?.iter().flat_map(|id| [Link::of(*id), Link::of(*id).reversed()]);
    Ok(all.filter(|link| *link != own && properties.implying(*link).contains(&own)).collect())
}

/// Returns a relation with full IRIs for its names, so that it keeps its meaning when labels
/// change.
pub fn with_full_iris(graph: &Graph, relation: &str) -> Result<String> {
    let spelled = |id: &Id| match Link::built_in_name(*id) {
        Some(name) => Ok(Expression::Name(name.to_owned())),
        None => Ok(Expression::Name(format!("<{}>", graph.names.iri(*id)?))),
    };
    Ok(resolved(graph, relation)?.try_map(&spelled)?.text())
}

/// Returns the relation paths of a relation that a closure table can serve.
pub fn transitive_paths(graph: &Graph, relation: &str) -> Result<Vec<RelationPath>> {
    Ok(compile_text(graph, relation)?
        .parts
        .into_iter()
        .flatten()
        .filter(|path| path.is_transitive)
        .collect())
}
