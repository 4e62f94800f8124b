//! Writes a stream of statements as a document in any format.

use std::io::Write;

use roost_model::{Constructor, EntityKind, Iri, Statement};

use crate::{
    Format, Omission, Omissions, WriteError, Written,
    codec::Opening,
    syntax_writer::{Preamble, SyntaxWriter},
    written_as,
};

/// Keeps the memory of a writer bounded when one subject has very many statements.
const MAX_GROUP: usize = 2000;

/// Writes one ontology. The output is easiest to read when the statements about each subject arrive
/// together.
pub struct Writer<'a, W> {
    out: W,
    format: Format,
    syntax: Box<dyn SyntaxWriter + 'a>,
    text: String,
    group: Vec<Statement>,
    omissions: Omissions,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Starts a document. `header` holds the ontology's ID, prefixes, imports and annotations.
    /// `with_blanks` must hold all statements that have blank nodes, so that RDF can nest those
    /// nodes. `kind_of` tells Manchester syntax which frame an annotated IRI belongs in.
    pub fn new(
        out: W,
        format: Format,
        header: &[Statement],
        with_blanks: &[Statement],
        kind_of: &'a dyn Fn(&Iri) -> Option<EntityKind>,
    ) -> Result<Self, WriteError> {
        let mut text = String::new();
        let mut preamble = Preamble::new(header);
        let about_node =
            if format.is_rdf() { preamble.move_to_node(with_blanks) } else { Vec::new() };
        let with_blanks = match about_node.is_empty() {
            true => with_blanks,
            false => &[with_blanks, &about_node].concat(),
        };
        let opening = Opening { preamble: &preamble, with_blanks, kind_of };
        let mut syntax = format.codec().start(&mut text, opening)?;
        if !about_node.is_empty() {
            syntax.group(&mut text, &about_node)?;
        }
        let mut omissions = Omissions::default();
        for statement in preamble.imports_and_annotations().iter().filter(|_| format.is_for_rules())
        {
            written_as(format, statement).loss.inspect(|what| omissions.note(what, statement));
        }
        Ok(Self { out, format, syntax, text, group: Vec::new(), omissions })
    }

    /// Writes an axiom or an `OtherTriple`.
    pub fn write(&mut self, statement: Statement) -> Result<(), WriteError> {
        let is_same_subject =
            |last: &Statement| last.subjects().first() == statement.subjects().first();
        if self.group.len() >= MAX_GROUP || !self.group.last().is_some_and(is_same_subject) {
            self.flush()?;
        }

        if self.format.is_rdf() && statement.constructor != Constructor::DatalogRule {
            self.group.push(statement);
            return Ok(());
        }
        let Written { mut statements, loss } = written_as(self.format, &statement);
        loss.inspect(|what| self.omissions.note(what, &statement));
        statements.retain(|written| {
            !written.constructor.is_declaration() || !self.group.contains(written)
        });
        self.group.extend(statements);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), WriteError> {
        if !self.group.is_empty() {
            self.syntax.group(&mut self.text, &self.group)?;
            self.group.clear();
        }
        self.out.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    /// Ends the document, and returns what had to be left out.
    pub fn finish(mut self) -> Result<Vec<Omission>, WriteError> {
        self.flush()?;
        self.syntax.end(&mut self.text)?;
        self.syntax.note_omissions(&mut self.omissions);
        self.flush()?;
        self.syntax.append(&mut self.out)?;
        self.out.flush()?;
        Ok(self.omissions.into())
    }
}
