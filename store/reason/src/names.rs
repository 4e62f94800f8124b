//! Interns IRIs and blank nodes as small numbers.

use foldhash::HashMap;
use roost_model::{BlankNode, Iri, Term, vocab::owl};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

impl Name {
    pub const THING: Self = Self(0);
    pub const NOTHING: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The prefix of an interned blank node. No IRI starts with it.
const BLANK: &str = "_:";

pub struct Names {
    iris: Vec<Iri>,
    numbers: HashMap<Iri, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let iris = vec![Iri::new(owl::THING), Iri::new(owl::NOTHING)];
        Self { numbers: iris.iter().cloned().zip([Name::THING, Name::NOTHING]).collect(), iris }
    }
}

impl Names {
    pub fn of(&mut self, iri: &Iri) -> Name {
        self.get(iri).unwrap_or_else(|| {
            let name = Name(self.iris.len() as u32);
            self.iris.push(iri.clone());
            self.numbers.insert(iri.clone(), name);
            name
        })
    }

    /// Returns the name of an IRI or a blank node.
    pub fn of_term(&mut self, term: &Term) -> Name {
        match term {
            Term::Iri(iri) => self.of(iri),
            Term::Blank(node) => self.of(&Iri::new(node.to_string())),
            other => self.of(&Iri::new(format!("{BLANK}{other:?}"))),
        }
    }

    pub fn get(&self, iri: &str) -> Option<Name> {
        self.numbers.get(iri).copied()
    }

    pub fn iri(&self, name: Name) -> &Iri {
        &self.iris[name.index()]
    }

    pub fn is_blank(&self, name: Name) -> bool {
        self.iri(name).starts_with(BLANK)
    }

    pub fn term(&self, name: Name) -> Term {
        let iri = self.iri(name);
        iri.strip_prefix(BLANK)
            .map_or_else(|| iri.into(), |label| Term::Blank(BlankNode::new(label)))
    }

    pub fn count(&self) -> usize {
        self.iris.len()
    }
}
