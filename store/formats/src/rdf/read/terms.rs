//! Triples that come from no file.

use std::io;

use foldhash::HashMap;
use roost_model::{BlankNode, Progress, Statement, Term};

use super::{
    Scan,
    graph::{Node, Triple},
};
use crate::Signature;

/// The statements that some triples make. Blank nodes that are left keep their labels.
///
/// `known` counts for the IRIs that the triples do not declare.
pub fn statements_of(triples: &[[Term; 3]], known: &Signature) -> io::Result<Vec<Statement>> {
    let (mut scan, mut numbers, mut labels) =
        (Scan::default(), HashMap::default(), Vec::<BlankNode>::new());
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
        let subject = node(subject).filter(|it| !matches!(it, Node::Literal(_)));
        let (Some(subject), Some(predicate), Some(object)) =
            (subject, predicate.as_iri().cloned(), node(object))
        else {
            return Err(io::Error::other(
                "a triple has an IRI or a blank node, an IRI, and any of these or a literal",
            ));
        };
        scan.take_in(Triple { subject, predicate, object })?;
    }
    let label = |own: &BlankNode| match Node::from_blank(own) {
        Some(Node::Blank(number)) => labels[number as usize].clone(),
        _ => own.clone(),
    };
    let (mut signature, mut all) = (scan.signature.clone(), Vec::new());
    signature.fall_back_on(known);
    let take = &mut |statement: Statement| {
        all.push(if statement.has_blank_node() { statement.relabelled(label) } else { statement });
        Ok(())
    };
    scan.map(signature, &Progress::default(), take)
        .map_err(|fault| io::Error::other(fault.in_file("triples".as_ref())))?;
    Ok(all)
}
