//! The part of writing a document that each format implements.

use std::io::Write;

use roost_model::{
    Constructor, Iri, Prefixes, Statement, Term,
    vocab::{owl, rdf},
};

use crate::{Omissions, WriteError};

/// Writes the body of a document in one format.
pub(crate) trait SyntaxWriter {
    /// Writes statements about one subject.
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Result<(), WriteError>;

    fn end(&mut self, out: &mut String) -> Result<(), WriteError>;

    /// Streams any text that follows [`Self::end`] and is too large to hold in memory.
    fn append(&mut self, _out: &mut dyn Write) -> Result<(), WriteError> {
        Ok(())
    }

    /// Reports omissions, for a format that finds them only once the whole document is written.
    fn note_omissions(&self, _: &mut Omissions) {}
}

/// The prefixes, ontology ID, imports and ontology annotations, which come before the axioms.
pub(crate) struct Preamble {
    pub prefixes: Prefixes,
    pub id: Option<Statement>,
    rest: Vec<Statement>,
}

impl Preamble {
    pub fn new(header: &[Statement]) -> Self {
        let mut prefixes = Prefixes::default();
        header.iter().for_each(|statement| prefixes.learn(statement));
        let standard = Prefixes::standard();
        prefixes.retain(|name, namespace| {
            Prefixes::is_valid_name(name)
                && standard.get(name).is_none_or(|known| known == namespace)
        });
        prefixes.fall_back_on(&standard);
        let of = |constructor| {
            header.iter().filter(move |statement| statement.constructor == constructor).cloned()
        };
        let rest = of(Constructor::Import).chain(of(Constructor::OntologyAnnotation)).collect();
        Self { prefixes, id: of(Constructor::OntologyId).next(), rest }
    }

    /// If other statements refer to an anonymous ontology as a blank node, removes the header and
    /// returns it as statements about that node.
    pub fn move_to_node(&mut self, with_blanks: &[Statement]) -> Vec<Statement> {
        let node = with_blanks.iter().find_map(|statement| {
            match (statement.constructor, statement.args.as_slice()) {
                (Constructor::OtherTriple, [node @ Term::Blank(_), property, class])
                    if property.is_iri(rdf::TYPE) && class.is_iri(owl::ONTOLOGY) =>
                {
                    Some(node)
                }
                _ => None,
            }
        });
        let is_anonymous = self.id.is_some() && self.iris().next().is_none();
        let Some(node) = node.filter(|_| is_anonymous) else { return Vec::new() };
        self.id = None;
        let about_node = |statement: Statement| match statement.args.as_slice() {
            [property, value] => Constructor::AnnotationAssertion
                .of([property.clone(), node.clone(), value.clone()])
                .annotated(statement.annotations),
            import => {
                Constructor::OtherTriple
                    .of([&[node.clone(), Term::iri(owl::IMPORTS)], import].concat())
            }
        };
        self.rest.drain(..).map(about_node).collect()
    }

    /// Returns the ontology IRI and then the version IRI, if the ontology has them.
    pub fn iris(&self) -> impl Iterator<Item = &Iri> {
        self.id.iter().flat_map(|id| &id.args).map_while(Term::as_iri)
    }

    pub fn imports_and_annotations(&self) -> &[Statement] {
        &self.rest
    }
}
