//! Reads, writes and patches the Datalog sublanguage of RuleML 0.8 and 1.0.

mod clause;
mod codec;
mod patch;
mod read;
mod typing;
mod write;

use percent_encoding::percent_decode_str;
use roost_model::{Iri, Statement, Term, vocab::rdfs};

pub(crate) use self::{codec::Files, write::can_hold};

/// The namespace for names that have no IRI in the rule base.
const NAMES: &str = "urn:ruleml:name#";
const VARIABLES: &str = "urn:swrl:var#";
const SCHEMA_PREFIXES: &str = r#"xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

fn iri_for(namespace: &str, name: &str) -> Iri {
    Iri::new(namespace.to_owned() + &crate::base::percent_escaped(name))
}

fn name_in(namespace: &str, iri: &str) -> Option<String> {
    let name = percent_decode_str(iri.strip_prefix(namespace)?).decode_utf8().ok()?;
    (iri_for(namespace, &name) == *iri && !name.is_empty() && name.trim() == name)
        .then(|| name.into_owned())
}

/// Returns the subject and the text of an `rdfs:label` assertion with a plain literal.
fn as_label(statement: &Statement) -> Option<(&Iri, &str)> {
    match statement.as_annotation()? {
        (property, iri, Term::Literal(text))
            if property == rdfs::LABEL && text.qualifier == roost_model::Qualifier::None =>
        {
            Some((iri, &text.lexical))
        }
        _ => None,
    }
}

/// Returns whether the reader adds `statement` by itself: a name that must be escaped in its IRI
/// gets the unescaped name as its label.
pub(crate) fn is_implied(statement: &Statement) -> bool {
    as_label(statement).is_some_and(|(iri, text)| name_in(NAMES, iri).as_deref() == Some(text))
}
