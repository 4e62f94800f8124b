//! Maps triples that are in memory, not in a file.

use std::io;

use foldhash::HashMap;
use roost_model::{BlankNode, Progress, Statement, Term, prelude::*};

use super::{
    Scan,
    graph::{Node, Triple},
};
use crate::Signature;

/// Maps triples to statements. Blank nodes that remain in the statements keep their labels.
///
/// `known` gives the kinds of the IRIs that the triples do not declare.
pub fn statements_of(triples: &[[Term; 3]], known: &Signature) -> io::Result<Vec<Statement>> {
    let mut scan = Scan::default();
    let mut numbers = HashMap::default();
    let mut labels = Vec::<BlankNode>::new();
    let mut node = |term: &Term| match term {
        Term::Iri(iri) => Some(Node::Iri(iri.clone())),
        Term::Literal(literal) => Some(Node::Literal(literal.clone())),
        Term::Blank(node) => Some(Node::Blank(*numbers.entry(node.clone()).or_insert_with(|| {
            labels.push(node.clone());
            labels.len() as u32 - 1
        }))),
        _ => None,
    };
    for [subject, predicate, object] in triples {
        let subject = node(subject).filter(|node| !matches!(node, Node::Literal(_)));
        let (Some(subject), Some(predicate), Some(object)) =
            (subject, predicate.as_iri().cloned(), node(object))
        else {
            return Err(io::Error::other(
                "a triple's subject must be an IRI or a blank node, its predicate an IRI, \
                 and its object an IRI, a blank node or a literal",
            ));
        };
        scan.add_triple(Triple { subject, predicate, object })?;
    }
    let label = |own: &BlankNode| match Node::from_blank(own) {
        Some(Node::Blank(number)) => labels[number as usize].clone(),
        _ => own.clone(),
    };
    let mut signature = scan.signature.clone();
    let mut all = Vec::new();
    signature.fall_back_on(known);
    let take = &mut |statement: Statement| {
        all.push(if statement.has_blank_node() { statement.relabelled(label) } else { statement });
        Ok(())
    };
    scan.map(signature, &Progress::default(), take)
        .map_err(|fault| io::Error::other(fault.in_file("triples".as_ref())))?;
    Ok(all)
}
