//! Reads the header and the frames of a Manchester document.

use std::{cell::OnceCell, ops::Range};

use foldhash::HashSet;
use roost_model::{
    Cancelled, Constructor as C, EntityKind, Iri, Kinds, Progress, Statement, Term,
    grammar::Sort,
    prelude::*,
    syntax::{
        Name, Names, Position, TokenKind, Tokens,
        manchester::{Commas, Parser},
    },
    vocab::xsd,
};

use crate::{
    Signature,
    base::DocumentNames,
    error::Fault,
    input::{Input, with_tokens},
    sink::Sink,
};

/// Where a statement is in a document.
pub(super) struct Place {
    pub span: Range<usize>,
    /// The span of the keyword of the enclosing clause.
    pub heading: Option<Range<usize>>,
    /// The span of the enclosing frame's first line, and the kind and the subject of that frame.
    pub frame: Option<(Range<usize>, EntityKind, Term)>,
}

type PlacedSink<'a> = dyn FnMut(Statement, Place) -> Result<(), Cancelled> + 'a;

/// Facts that need a pass over the whole document. Few documents need them, so the pass is lazy.
#[derive(Default)]
struct Prescan {
    declared: HashSet<Iri>,
    has_imports: bool,
    has_ontology_heading: bool,
}

pub(super) struct FrameNames<'a> {
    document: DocumentNames,
    signature: &'a Signature,
    input: &'a Input,
    prescan: OnceCell<Prescan>,
}

impl<'a> FrameNames<'a> {
    fn new(input: &'a Input, signature: &'a Signature) -> Self {
        Self::with(DocumentNames::of_file(&input.home), input, signature)
    }

    pub fn with(document: DocumentNames, input: &'a Input, signature: &'a Signature) -> Self {
        Self { document, signature, input, prescan: OnceCell::new() }
    }

    fn prescan(&self) -> &Prescan {
        self.prescan.get_or_init(|| {
            let mut declared = HashSet::default();
            let mut has_imports = false;
            let scanned = scan_declarations(self.input, &Progress::default(), &mut |statement| {
                declared.extend(statement.declared().map(|(_, iri)| iri.clone()));
                has_imports |= statement.constructor == C::Import;
                Ok(())
            });
            // An error is ignored here, because the main pass will reach it too and report it.
            Prescan { declared, has_imports, has_ontology_heading: scanned.unwrap_or(false) }
        })
    }

    fn in_default_namespace(&self, local: &str) -> Result<Iri, String> {
        let missing = || format!("`{local}` has no prefix, and the prefix `:` is not declared");
        Ok(Iri::new([self.document.prefixes.get("").ok_or_else(missing)?, local].concat()))
    }
}

impl Names for FrameNames<'_> {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String> {
        let iri = match name {
            Name::Word(short @ ("integer" | "decimal" | "float" | "string"))
                if wanted.contains(EntityKind::Datatype) =>
            {
                Iri::new([xsd::NAMESPACE, short].concat())
            }
            Name::Word(local) if !local.contains(':') => self.in_default_namespace(local)?,
            // The OWL API makes the quotes a part of the IRI.
            Name::Quoted(local) => self.in_default_namespace(&format!("'{local}'"))?,
            _ => self.document.resolve(name, wanted)?.0,
        };
        let kinds = self.signature.kinds(&iri);
        Ok((iri, kinds))
    }

    fn is_declared(&self, word: &str) -> bool {
        self.resolve(Name::Word(word), Kinds::NONE)
            .is_ok_and(|(iri, kinds)| !kinds.is_empty() || self.prescan().declared.contains(&iri))
    }

    /// Returns whether a rule's predicate is a built-in. The classes of imports are not known here,
    /// so in a document with imports the IRI has to decide.
    fn is_built_in(&self, predicate: &Iri) -> bool {
        let prescan = self.prescan();
        !prescan.declared.contains(predicate)
            && (!prescan.has_imports || predicate.contains("built-in"))
    }

    fn is_document(&self) -> bool {
        true
    }
}

/// Reads only the header and the declarations, which can be parsed without a signature.
pub(crate) fn scan(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    if !scan_declarations(input, progress, sink)? {
        sink(C::OntologyId.of([Term::Absent, Term::Absent]))?;
    }
    Ok(())
}

/// Scans the document, and returns whether it has the heading `Ontology:`.
fn scan_declarations(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<bool, Fault> {
    let signature = Signature::default();
    let mut names = FrameNames::new(input, &signature);
    names.prescan = Prescan::default().into();
    let mut header = Header::new();
    with_tokens(input, progress, |tokens| {
        tokens.begin_manchester_document();
        while !tokens.at_end() {
            if header.part(tokens, &mut names, &mut |statement, _| sink(statement))? {
                continue;
            }
            header.takes_annotations = false;
            let mut parser = Parser::new(tokens, &names);
            let Some(kind) = parser.frame_kind() else {
                tokens.advance();
                continue;
            };
            if let Ok(Term::Iri(iri)) = parser.annotations().and_then(|_| parser.term(Sort::Iri))
                && parser.at_heading_or_end()
            {
                sink(Statement::declaration(kind, iri))?;
            }
        }
        Ok(())
    })?;
    Ok(header.id.is_some())
}

pub(crate) fn read(
    input: &Input,
    signature: &Signature,
    progress: &Progress,
    sink: &mut Sink,
) -> Result<(), Fault> {
    read_placed(input, signature, progress, &mut |statement, _| sink(statement))
}

/// Reads each statement with its place. The axioms of a `ValuePartition:` all have the same place.
pub(super) fn read_placed(
    input: &Input,
    signature: &Signature,
    progress: &Progress,
    sink: &mut PlacedSink,
) -> Result<(), Fault> {
    let mut names = FrameNames::new(input, signature);
    let mut header = Header::new();
    with_tokens(input, progress, |tokens| {
        tokens.begin_manchester_document();
        loop {
            let start = tokens.current().span.start;
            let position = tokens.current().position;
            let is_heading = |heading| tokens.current().text.eq_ignore_ascii_case(heading);
            if header.id.is_none()
                && !["Prefix:", "Ontology:"].into_iter().any(is_heading)
                && !names.prescan().has_ontology_heading
            {
                let anonymous = C::OntologyId.of([Term::Absent, Term::Absent]);
                sink(header.id.insert(anonymous).clone(), place(tokens, start))?;
            }
            if tokens.at_end() {
                return Ok(());
            } else if header.part(tokens, &mut names, sink)? {
                continue;
            }
            header.takes_annotations = false;
            let mut parser = Parser::new(tokens, &names);
            if let Some(statement) = parser.frameless()? {
                sink(validated(statement, position)?, place(tokens, start))?;
            } else if let Some(axioms) = parser.value_partition()? {
                axioms.into_iter().try_for_each(|axiom| sink(axiom, place(tokens, start)))?;
            } else {
                frame(tokens, &names, sink)?;
            }
        }
    })
}

fn place(tokens: &Tokens, start: usize) -> Place {
    Place { span: tokens.span_from(start), heading: None, frame: None }
}

/// Checks what the parser does not: that a clause which needs a named subject has one, and that no
/// expression is nested too deeply.
fn validated(statement: Statement, start: Position) -> Result<Statement, Fault> {
    statement.validate_statement().map_err(|error| Fault::Syntax(start, error.to_string()))?;
    Ok(statement)
}

/// Reads the parts of the header, which the OWL API allows in any order and between frames.
struct Header {
    id: Option<Statement>,
    /// Whether `Annotations:` outside a frame would be about the ontology.
    takes_annotations: bool,
}

impl Header {
    fn new() -> Self {
        Self { id: None, takes_annotations: true }
    }

    /// Reads one part of the header. Returns false if the next token does not start one.
    fn part(
        &mut self,
        tokens: &mut Tokens,
        names: &mut FrameNames,
        sink: &mut PlacedSink,
    ) -> Result<bool, Fault> {
        let keyword = tokens.current().span.clone();
        let position = tokens.current().position;
        let mut parser = Parser::new(tokens, names);
        if parser.eat("Prefix:") {
            let prefix = prefix(tokens)?;
            names.document.prefixes.learn(&prefix);
            sink(prefix, place(tokens, keyword.start))?;
        } else if parser.eat("Ontology:") {
            let mut iris = [Term::Absent, Term::Absent];
            for iri in &mut iris {
                if !parser.at_heading_or_end() {
                    *iri = parser.term(Sort::Iri)?;
                }
            }
            let id = C::OntologyId.of(iris);
            match &self.id {
                None => sink(self.id.insert(id).clone(), place(tokens, keyword.start))?,
                Some(first) if *first == id => {}
                Some(_) => {
                    let message = "a second ontology starts here, but a file can hold only one";
                    return Err(Fault::Syntax(position, message.to_owned()));
                }
            }
            self.takes_annotations = true;
        } else if parser.eat("Import:") {
            let import = C::Import.of([parser.term(Sort::Iri)?]);
            sink(import, place(tokens, keyword.start))?;
        } else if self.takes_annotations && parser.eat("Annotations:") {
            items(tokens, keyword, sink, |tokens| {
                Ok(Parser::new(tokens, names).annotation()?.recast(C::OntologyAnnotation))
            })?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

/// Reads `name: <namespace>`, with or without `=` between the two.
fn prefix(tokens: &mut Tokens) -> Result<Statement, Fault> {
    let name = tokens.current().text.strip_suffix(':').map(str::to_owned);
    let name = name.ok_or_else(|| tokens.unexpected("a prefix name that ends in a colon"))?;
    tokens.advance();
    tokens.eat("=");
    let namespace = tokens.take(TokenKind::Iri).ok_or_else(|| tokens.unexpected("an <IRI>"))?;
    Ok(Statement::prefix(&name, &namespace))
}

fn frame(tokens: &mut Tokens, names: &FrameNames, sink: &mut PlacedSink) -> Result<(), Fault> {
    let start = tokens.current().span.start;
    let mut parser = Parser::new(tokens, names);
    let Some(kind) = parser.frame_kind() else {
        return Err(tokens.unexpected("a comma, a clause, or a frame such as `Class:`").into());
    };
    let annotations = parser.annotations()?;
    let subject = parser.frame_subject(kind)?;
    let frame = (tokens.span_from(start), kind, subject.clone());
    let sink =
        &mut |statement, place| sink(statement, Place { frame: Some(frame.clone()), ..place });
    if let Term::Iri(iri) = &subject {
        sink(
            Statement::declaration(kind, iri.clone()).annotated(annotations),
            place(tokens, start),
        )?;
    }
    loop {
        let keyword = tokens.current().span.clone();
        let Some(clause) = Parser::new(tokens, names).clause_heading(kind) else {
            return Ok(());
        };
        items(tokens, keyword, sink, |tokens| {
            let start = tokens.current().position;
            let mut parser = Parser::new(tokens, names);
            validated(parser.clause(clause, &subject, Commas::SeparateAxioms)?, start)
        })?;
    }
}

/// Reads the comma-separated statements of one clause.
fn items(
    tokens: &mut Tokens,
    heading: Range<usize>,
    sink: &mut PlacedSink,
    item: impl Fn(&mut Tokens) -> Result<Statement, Fault>,
) -> Result<(), Fault> {
    loop {
        let start = tokens.current().span.start;
        let statement = item(tokens)?;
        sink(statement, Place { heading: Some(heading.clone()), ..place(tokens, start) })?;
        if !tokens.eat(",") {
            return Ok(());
        }
    }
}
