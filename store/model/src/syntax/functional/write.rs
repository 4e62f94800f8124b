//! Writes functional syntax by walking the grammar.

use super::group;
use crate::{
    Construct, Constructor, Prefixes, Qualifier, Term,
    construct::ConstructExt,
    syntax::{push_iri, push_quoted},
};

pub fn push_construct(out: &mut String, construct: &Construct, prefixes: &Prefixes) {
    let name = match construct.constructor {
        Constructor::OntologyAnnotation => "Annotation",
        other => other.name(),
    };
    open(out, name);
    for annotation in &construct.annotations {
        push_construct(out, annotation, prefixes);
    }
    if let Some((kind, entity)) = construct.declared() {
        open(out, kind.name());
        push_iri(out, entity, prefixes);
        out.push(')');
    } else {
        for (slot, term) in construct.slots() {
            let group = group(construct.constructor, slot);
            if let Some(word) = group {
                open(out, word);
            }
            push_term(out, term, prefixes);
            out.extend(group.map(|_| ')'));
        }
    }
    out.push(')');
}

fn push_term(out: &mut String, term: &Term, prefixes: &Prefixes) {
    match term {
        Term::Construct(facet) if facet.constructor == Constructor::FacetRestriction => {
            facet.args.iter().for_each(|term| push_term(out, term, prefixes));
        }
        Term::Construct(inner) => push_construct(out, inner, prefixes),
        Term::Many(members) => members.iter().for_each(|term| push_term(out, term, prefixes)),
        Term::Absent => {}
        Term::Iri(iri) => push_iri(separated(out), iri, prefixes),
        Term::Blank(node) => separated(out).push_str(&node.to_string()),
        Term::Count(count) => separated(out).push_str(&count.to_string()),
        Term::Kind(kind) => separated(out).push_str(kind.name()),
        Term::Text(text) => push_quoted(separated(out), text, '"'),
        Term::Literal(literal) => {
            push_quoted(separated(out), &literal.lexical, '"');
            match &literal.qualifier {
                Qualifier::None => {}
                Qualifier::Language(language) => out.extend(["@", language]),
                Qualifier::Datatype(datatype) => {
                    out.push_str("^^");
                    push_iri(out, datatype, prefixes);
                }
            }
        }
    }
}

fn open(out: &mut String, word: &str) {
    separated(out).extend([word, "("]);
}

/// Appends a space, if one is needed before the next argument.
fn separated(out: &mut String) -> &mut String {
    if !out.is_empty() && !out.ends_with(['(', '\n']) {
        out.push(' ');
    }
    out
}
