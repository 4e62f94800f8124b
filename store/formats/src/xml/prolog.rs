//! Reads the prolog of an XML file, which comes before the root element and declares the entities.

use std::collections::BTreeMap;

use quick_xml::escape::{EscapeError, resolve_xml_entity, unescape_with};

use super::escape::describe;
use crate::{error::Fault, input::position_after};

/// The longest accepted entity. Real entities abbreviate namespaces, so a longer one is a bomb.
const MAX_ENTITY_BYTES: usize = 4096;
/// The longest accepted chain of entities that each use an entity declared later.
const MAX_ROUNDS: usize = 16;

/// Returns whether an `owl:Ontology` root is a node of RDF/XML, rather than the root of OWL/XML.
pub(crate) fn root_is_rdf_node(head: &str) -> bool {
    let root = Prolog::read(head).map_or("", |prolog| &head[prolog.length..]);
    root.split('>').next().is_some_and(|tag| tag.contains(":about"))
}

/// The prolog of an XML file, and the name of its root element.
#[derive(Debug, Default)]
pub(crate) struct Prolog {
    pub(super) length: usize,
    pub root: String,
    /// The value of each entity, fully expanded.
    entities: BTreeMap<String, String>,
}

/// An entity declaration, before expansion.
struct Declaration<'a> {
    offset: usize,
    name: &'a str,
    value: &'a str,
}

impl Prolog {
    pub fn read(head: &str) -> Result<Self, Fault> {
        let mut at = 0;
        let mut declarations = Vec::new();
        while let Some(start) = head[at..].find('<').map(|found| at + found) {
            let rest = &head[start..];
            let past =
                |end: &str| rest.find(end).map_or(head.len(), |found| start + found + end.len());
            at = if rest.starts_with("<!--") {
                past("-->")
            } else if rest.starts_with("<?") {
                past("?>")
            } else if let Some(body) = rest.strip_prefix("<!ENTITY") {
                let malformed =
                    || fault_in(head, start, "this entity needs a value in quotes".into());
                let (words, quoted) = body.split_at(body.find(['"', '\'']).ok_or_else(malformed)?);
                let (value, after) = quoted[1..].split_once(&quoted[..1]).ok_or_else(malformed)?;
                // External and parameter entities have more words. They are never fetched.
                if let [name] = words.split_whitespace().collect::<Vec<_>>()[..] {
                    declarations.push(Declaration { offset: start, name, value });
                }
                head.len() - after.len()
            } else if rest.starts_with("<!") {
                start + 2
            } else {
                let mut name = rest[1..].split(|c: char| c.is_whitespace() || c == '>' || c == '/');
                let root = name.next().unwrap_or_default().to_owned();
                let mut prolog = Self { length: start, root, entities: BTreeMap::new() };
                prolog
                    .expand(declarations)
                    .map_err(|(offset, cause)| fault_in(head, offset, cause))?;
                return Ok(prolog);
            };
        }
        Err(fault_in(head, head.len(), "the XML has no root element".to_owned()))
    }

    /// Expands the declared entities. An entity may use one that is declared later, so this takes
    /// several rounds.
    fn expand(&mut self, mut waiting: Vec<Declaration>) -> Result<(), (usize, String)> {
        for round in 1.. {
            let count = waiting.len();
            let mut last_error = None;
            for entity in std::mem::take(&mut waiting) {
                let Declaration { offset, name, value } = entity;
                let too_long =
                    || format!("the entity `{name}` is longer than {MAX_ENTITY_BYTES} bytes");
                let mut inserted = 0;
                let expanded = unescape_with(value, |name| {
                    let text = self.entity(name)?;
                    inserted += text.len();
                    (inserted <= MAX_ENTITY_BYTES).then_some(text)
                });
                match expanded {
                    _ if inserted > MAX_ENTITY_BYTES => return Err((offset, too_long())),
                    Ok(text) if text.len() > MAX_ENTITY_BYTES => return Err((offset, too_long())),
                    Ok(text) => {
                        _ = self.entities.entry(name.to_owned()).or_insert(text.into_owned())
                    }
                    Err(error @ EscapeError::UnrecognizedEntity(..)) => {
                        last_error = Some((offset, describe(&error)));
                        waiting.push(entity);
                    }
                    Err(error) => return Err((offset, describe(&error))),
                }
            }
            match last_error {
                None => break,
                Some(error) if waiting.len() == count => return Err(error),
                Some((offset, _)) if round == MAX_ROUNDS => {
                    return Err((
                        offset,
                        format!("entities are nested more than {MAX_ROUNDS} deep"),
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    pub fn into_entities(self) -> Vec<(String, String)> {
        self.entities.into_iter().collect()
    }

    pub(super) fn entity_names(&self) -> impl Iterator<Item = &str> {
        self.entities.keys().map(String::as_str)
    }

    pub fn entity(&self, name: &str) -> Option<&str> {
        resolve_xml_entity(name).or_else(|| self.entities.get(name).map(String::as_str))
    }
}

fn fault_in(head: &str, offset: usize, cause: String) -> Fault {
    position_after(&head.as_bytes()[..offset]).map_or_else(Fault::Io, |at| Fault::Syntax(at, cause))
}
