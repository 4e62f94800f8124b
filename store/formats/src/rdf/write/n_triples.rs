//! Writes N-Triples, and the terms that Turtle spells the same way.

use roost_model::{Iri, Literal, vocab::rdf};

use super::{Description, Property, Value};

pub(in crate::rdf) fn describe(
    out: &mut String,
    description: &Description,
    nodes_labelled: &mut u64,
) {
    let mut writer = Lines { out, nodes_labelled };
    let subject = match &description.subject {
        Some(subject) => writer.term(subject),
        None => writer.new_node(),
    };
    writer.properties(&subject, &description.properties);
}

struct Lines<'a> {
    out: &'a mut String,
    nodes_labelled: &'a mut u64,
}

impl Lines<'_> {
    fn properties(&mut self, subject: &str, properties: &[Property]) {
        for (predicate, value) in properties {
            let object = self.term(value);
            self.line(subject, predicate, &object);
        }
    }

    fn line(&mut self, subject: &str, predicate: &str, object: &str) {
        self.out.extend([subject, " ", &spell_iri(predicate), " ", object, " .\n"]);
    }

    /// Writes the triples of a nested value, and returns its spelling.
    fn term(&mut self, value: &Value) -> String {
        match value {
            Value::Iri(iri) => spell_iri(iri),
            Value::Blank(node) => node.to_string(),
            Value::Literal(literal) => spell_literal(literal, |datatype| spell_iri(datatype)),
            Value::Nested(properties) => {
                let node = self.new_node();
                self.properties(&node, properties);
                node
            }
            Value::List(members) => {
                members.iter().rev().fold(spell_iri(rdf::NIL), |rest, member| {
                    let cell = self.new_node();
                    let first = self.term(member);
                    self.line(&cell, rdf::FIRST, &first);
                    self.line(&cell, rdf::REST, &rest);
                    cell
                })
            }
        }
    }

    fn new_node(&mut self) -> String {
        *self.nodes_labelled += 1;
        format!("_:nested-{}", self.nodes_labelled)
    }
}

pub(in crate::rdf) fn spell_iri(iri: &str) -> String {
    let mut text = String::from("<");
    for c in iri.chars() {
        match c {
            '\0'..=' ' | '<' | '>' | '"' | '{' | '}' | '|' | '^' | '`' | '\\' => {
                text.push_str(&format!("\\u{:04X}", c as u32));
            }
            _ => text.push(c),
        }
    }
    text + ">"
}

pub(in crate::rdf) fn spell_literal(
    literal: &Literal,
    spell_datatype: impl Fn(&Iri) -> String,
) -> String {
    let quoted = oxrdf::LiteralRef::new_simple_literal(&literal.lexical);
    match (literal.language(), literal.datatype()) {
        (Some(language), _) => format!("{quoted}@{language}"),
        (_, Some(datatype)) => format!("{quoted}^^{}", spell_datatype(datatype)),
        (None, None) => quoted.to_string(),
    }
}
