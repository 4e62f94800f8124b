//! The IRIs and literals of a statement, with hashes that tell where in it they stand.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use roost_model::{Construct, Constructor, Term, grammar::Arity, prelude::*};

pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// Returns each term that is no expression, with a hash of the slots on the way to it. The members
/// of a set share one path, so their order does not count.
pub(super) fn leaves(statement: &Construct) -> Vec<(u64, &Term)> {
    let mut found = Vec::new();
    collect(statement, 0, &mut found);
    found
}

fn collect<'s>(construct: &'s Construct, above: u64, found: &mut Vec<(u64, &'s Term)>) {
    let is_symmetric = construct.constructor == Constructor::InverseObjectProperties;
    for (index, (slot, term)) in construct.slots().enumerate() {
        for (position, member) in term.members().iter().enumerate() {
            let position = matches!(slot.arity, Arity::List(_)).then_some(position);
            let path =
                hash((above, construct.constructor, (!is_symmetric).then_some(index), position));
            match member {
                Term::Construct(inner) => collect(inner, path, found),
                leaf => found.push((path, leaf)),
            }
        }
    }
    for annotation in &construct.annotations {
        collect(annotation, hash((above, construct.constructor)), found);
    }
}

/// Hashes a leaf in its place. Literals that OWL takes for the same have the same hash.
pub(super) fn leaf_hash(path: u64, leaf: &Term) -> u64 {
    match leaf {
        Term::Literal(literal) => {
            let language = literal.language().map(str::to_ascii_lowercase);
            hash((path, &literal.lexical, language, literal.significant_datatype()))
        }
        other => hash((path, other)),
    }
}
