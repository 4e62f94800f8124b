//! Writes Turtle.

use roost_model::{Iri, Prefixes, vocab::rdf};

use super::{
    Description, Property, Value,
    n_triples::{spell_iri, spell_literal},
};

pub(super) fn start(out: &mut String, prefixes: &Prefixes) {
    for (name, namespace) in prefixes.iter() {
        out.extend(["@prefix ", name, ": ", &spell_iri(namespace), " .\n"]);
    }
}

pub(super) fn describe(out: &mut String, description: &Description, prefixes: &Prefixes) {
    let mut writer = Turtle { out, prefixes };
    writer.out.push('\n');
    match &description.subject {
        Some(subject) => writer.value(subject, 0),
        None => writer.out.push_str("[]"),
    }
    writer.out.push(' ');
    writer.properties(&description.properties, 1);
    writer.out.push_str(" .\n");
}

struct Turtle<'a> {
    out: &'a mut String,
    prefixes: &'a Prefixes,
}

impl Turtle<'_> {
    fn properties(&mut self, properties: &[Property], depth: usize) {
        for (index, (predicate, value)) in properties.iter().enumerate() {
            if index > 0 {
                self.out.push_str(" ;");
                self.new_line(depth);
            }
            let predicate =
                if predicate == rdf::TYPE { "a".to_owned() } else { self.name(predicate) };
            self.out.extend([&predicate, " "]);
            self.value(value, depth);
        }
    }

    fn value(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Iri(iri) => self.out.push_str(&self.name(iri)),
            Value::Blank(node) => self.out.push_str(&node.to_string()),
            Value::Literal(literal) => {
                self.out.push_str(&spell_literal(literal, |it| self.name(it)))
            }
            Value::Nested(properties) => {
                self.out.push('[');
                self.new_line(depth + 1);
                self.properties(properties, depth + 1);
                self.new_line(depth);
                self.out.push(']');
            }
            Value::List(members) => {
                self.out.push('(');
                for member in members {
                    self.new_line(depth + 1);
                    self.value(member, depth + 1);
                }
                self.new_line(depth);
                self.out.push(')');
            }
        }
    }

    fn name(&self, iri: &Iri) -> String {
        self.prefixes.abbreviate(iri).unwrap_or_else(|| spell_iri(iri))
    }

    fn new_line(&mut self, depth: usize) {
        self.out.extend(["\n", &"    ".repeat(depth)]);
    }
}
