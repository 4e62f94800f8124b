//! Writes JSON-LD, with its keys in the order that lets a reader stream it.

use std::fmt::Write;

use foldhash::HashMap;
use roost_model::{Iri, Literal, Prefixes, vocab::rdf};

use super::{Description, Property, Value};

pub(super) const END: &str = "\n  ]\n}\n";

/// Writes the context, and removes from `prefixes` the ones that JSON-LD cannot declare.
pub(super) fn start(out: &mut String, prefixes: &mut Prefixes) {
    let all = prefixes.clone();
    prefixes.retain(|name, namespace| {
        !name.is_empty() && namespace.contains(':') && !looks_prefixed(namespace, &all)
    });
    out.push_str("{\n  \"@context\": {\n    \"@version\": 1.1");
    for (name, namespace) in prefixes.iter() {
        out.extend([",\n    ", &quoted(name), ": "]);
        // JSON-LD uses a term as a prefix by itself only if its IRI ends in a delimiter.
        match namespace.ends_with(['/', '#', ':']) {
            true => out.push_str(&quoted(namespace)),
            false => out.extend(["{ \"@id\": ", &quoted(namespace), ", \"@prefix\": true }"]),
        }
    }
    out.push_str("\n  },\n  \"@graph\": [");
}

pub(super) fn describe(
    out: &mut String,
    description: &Description,
    prefixes: &Prefixes,
    is_first: bool,
) {
    out.push_str(if is_first { "\n    " } else { ",\n    " });
    let Description { subject, properties } = description;
    let mut writer = Json { prefixes, is_ambiguous: false };
    let mut members = writer.members(subject.as_ref(), properties, 2);
    if writer.is_ambiguous {
        let mut writer = Json { prefixes: &Prefixes::default(), is_ambiguous: false };
        members = writer.members(subject.as_ref(), properties, 2);
        members.insert(0, "\"@context\": null".to_owned());
    }
    out.push_str(&block('{', &members, '}', 2));
}

struct Json<'a> {
    prefixes: &'a Prefixes,
    /// Whether a full IRI has been written that would read as a prefixed name.
    is_ambiguous: bool,
}

impl Json<'_> {
    fn members(
        &mut self,
        id: Option<&Value>,
        properties: &[Property],
        depth: usize,
    ) -> Vec<String> {
        let mut members = Vec::from_iter(id.and_then(|id| self.id(id)));
        let mut types = Vec::new();
        let mut groups = Vec::<(&Iri, Vec<&Value>)>::new();
        let mut places = HashMap::default();
        for (predicate, value) in properties {
            match value {
                Value::Iri(class) if predicate == rdf::TYPE => types.push(self.name(class)),
                _ => {
                    let place = *places.entry(predicate).or_insert_with(|| {
                        groups.push((predicate, Vec::new()));
                        groups.len() - 1
                    });
                    groups[place].1.push(value);
                }
            }
        }
        match types.as_slice() {
            [] => {}
            [only] => members.push(format!("\"@type\": {only}")),
            all => members.push(format!("\"@type\": [{}]", all.join(", "))),
        }
        for (predicate, values) in groups {
            let value = match values[..] {
                [only] => self.value(only, depth + 1),
                _ => self.array(values, depth + 1),
            };
            members.push(format!("{}: {value}", self.name(predicate)));
        }
        members
    }

    fn id(&mut self, node: &Value) -> Option<String> {
        let id = match node {
            Value::Iri(iri) => self.name(iri),
            Value::Blank(node) => quoted(&node.to_string()),
            _ => return None,
        };
        Some(format!("\"@id\": {id}"))
    }

    fn value(&mut self, value: &Value, depth: usize) -> String {
        match value {
            Value::Literal(literal) => self.literal(literal),
            Value::Nested(properties) => {
                block('{', &self.members(None, properties, depth), '}', depth)
            }
            Value::List(members) => format!("{{ \"@list\": {} }}", self.array(members, depth)),
            Value::Iri(_) | Value::Blank(_) => {
                format!("{{ {} }}", self.id(value).unwrap_or_default())
            }
        }
    }

    fn array<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>, depth: usize) -> String {
        let values: Vec<_> = values.into_iter().map(|it| self.value(it, depth + 1)).collect();
        block('[', &values, ']', depth)
    }

    fn literal(&mut self, literal: &Literal) -> String {
        let text = quoted(&literal.lexical);
        match (literal.language(), literal.datatype()) {
            (Some(tag), _) => format!("{{ \"@language\": {}, \"@value\": {text} }}", quoted(tag)),
            (_, Some(datatype)) => {
                format!("{{ \"@type\": {}, \"@value\": {text} }}", self.name(datatype))
            }
            (None, None) => text,
        }
    }

    fn name(&mut self, iri: &Iri) -> String {
        let short = self.prefixes.abbreviate(iri);
        self.is_ambiguous |= short.is_none() && looks_prefixed(iri, self.prefixes);
        quoted(short.as_deref().unwrap_or(iri))
    }
}

/// Whether the scheme of `iri` is also the name of a prefix, as `urn` or `doi` may be.
fn looks_prefixed(iri: &str, prefixes: &Prefixes) -> bool {
    iri.split_once(':')
        .is_some_and(|(scheme, rest)| !rest.starts_with("//") && prefixes.get(scheme).is_some())
}

fn block(open: char, items: &[String], close: char, depth: usize) -> String {
    if items.is_empty() {
        return format!("{open}{close}");
    }
    let indent = "  ".repeat(depth);
    format!("{open}\n  {indent}{}\n{indent}{close}", items.join(&format!(",\n  {indent}")))
}

fn quoted(text: &str) -> String {
    let mut json = String::with_capacity(text.len() + 2);
    json.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => json.extend(['\\', c]),
            '\n' => json.push_str("\\n"),
            '\t' => json.push_str("\\t"),
            '\0'..='\x1f' => _ = write!(json, "\\u{:04x}", c as u32),
            _ => json.push(c),
        }
    }
    json + "\""
}
