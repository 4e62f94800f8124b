//! Text fields: how a statement is written for editing, and how the edited text is parsed.

use std::cell::OnceCell;

use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Prefixes, Statement, Term,
    grammar::Sort,
    prelude::*,
    syntax::{
        Name, Names, SyntaxError, TokenKind, Tokens, functional,
        manchester::{Clause, Commas, Parser, Renderer, quote_label},
        push_iri,
    },
};

use crate::{
    entity::Entity,
    error::{Error, Result, is_name_error},
    snapshot::Snapshot,
};

/// The kind of statement that a text field holds, which decides its syntax.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Field {
    /// One axiom of a clause in an entity's frame, such as `eats some Mouse` under `SubClassOf:`.
    Clause(&'static Clause, Iri),
    /// An individual of this class.
    Instance(Iri),
    /// A whole axiom, in Manchester or functional syntax.
    Statement,
    /// A SWRL or Datalog rule.
    Rule,
    /// A subject, a predicate and an object.
    Triple,
    /// The IRI of an imported ontology.
    Import,
    /// A prefix declaration, written as `name: <namespace>`.
    Prefix,
}

impl Field {
    /// Returns a field for any class expression, which is parsed as a superclass of `owl:Nothing`.
    pub fn expression() -> Self {
        let clause =
            Clause::of_kind(EntityKind::Class).find(|clause| clause.keyword == "SubClassOf:");
        clause.map_or(Self::Statement, |clause| {
            Self::Clause(clause, roost_model::vocab::owl::NOTHING.into())
        })
    }

    /// Returns the placeholder text that tells the user what to type.
    pub fn hint(&self) -> &'static str {
        match self {
            Self::Clause(clause, _) => match (clause.kind, clause.keyword) {
                (_, "HasKey:") => "Properties, with commas between",
                (_, "DisjointUnionOf:") => "Classes, with commas between",
                (_, "SubPropertyChain:") => "A chain, such as: hasParent o hasBrother",
                (_, "Facts:") => "A property and its value, such as: age 7",
                (_, "SameAs:" | "DifferentFrom:") => "An individual",
                (EntityKind::DataProperty, "Range:") | (EntityKind::Datatype, _) => {
                    "A datatype, such as: xsd:integer[>= 0]"
                }
                (EntityKind::AnnotationProperty, "Domain:" | "Range:") => "A name or an <IRI>",
                (EntityKind::Class, _) | (_, "Types:" | "Domain:" | "Range:") => {
                    "A class, or an expression such as: eats some Mouse"
                }
                _ => "A property",
            },
            Self::Instance(_) => "An individual",
            Self::Statement => "An axiom, such as: eats some Mouse SubClassOf Hunter",
            Self::Rule => "A rule, such as: Owl(?x), eats(?x, ?y) -> Prey(?y)",
            Self::Triple => "Subject, predicate and object",
            Self::Import => "The IRI of an ontology",
            Self::Prefix => "A prefix, such as: ex: <http://example.org/>",
        }
    }

    /// Writes the part of `statement` that this field shows.
    pub fn render<'r, 'a>(
        &self,
        renderer: &'r mut Renderer<'a>,
        statement: &Statement,
    ) -> &'r mut Renderer<'a> {
        match (self, statement.args.as_slice()) {
            (Self::Clause(clause, subject), _) => {
                renderer.clause(clause, statement, &subject.into())
            }
            (Self::Instance(_), [_, individual]) => renderer.term(individual, Sort::Individual),
            (Self::Rule, _) => renderer.frameless(statement),
            (Self::Import, [Term::Iri(iri)]) => {
                renderer.term(&Term::Text(iri.as_str().into()), Sort::Text)
            }
            (Self::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                renderer.term(&Term::Text(format!("{name}: <{namespace}>").into()), Sort::Text)
            }
            _ => renderer.statement(statement),
        }
    }

    /// Parses the text of this field. Every field also accepts a whole statement in functional
    /// syntax.
    pub fn parse(
        &self,
        tokens: &mut Tokens,
        names: &dyn Names,
    ) -> std::result::Result<Statement, SyntaxError> {
        let start = tokens.error("");
        let is_functional = functional::Parser::new(tokens, names).constructor().is_some();
        let mut parser = Parser::new(tokens, names);
        let statement = match self {
            _ if is_functional => parser.statement()?,
            Self::Clause(clause, subject) => {
                parser.clause(clause, &subject.into(), Commas::SeparateMembers)?
            }
            Self::Instance(class) => {
                C::ClassAssertion.of([class.into(), parser.term(Sort::Individual)?])
            }
            Self::Statement => parser.statement()?,
            Self::Rule => parser.rule()?,
            Self::Triple => C::OtherTriple.of([
                parser.term(Sort::Resource)?,
                parser.term(Sort::Iri)?,
                parser.term(Sort::Value)?,
            ]),
            Self::Import => C::Import.of([whole_iri(tokens)?.into()]),
            Self::Prefix => {
                let name = tokens
                    .current()
                    .text
                    .strip_suffix(':')
                    .filter(|name| Prefixes::is_valid_name(name));
                let name = name
                    .ok_or_else(|| tokens.unexpected("a name that ends in a colon"))?
                    .to_owned();
                tokens.advance();
                Statement::prefix(&name, &whole_iri(tokens)?)
            }
        };
        tokens.expect_end()?;
        statement
            .validate_statement()
            .map_err(|error| SyntaxError { message: error.to_string(), ..start })?;
        Ok(statement)
    }
}

/// Parses an IRI, with or without angle brackets.
fn whole_iri(tokens: &mut Tokens) -> std::result::Result<Iri, SyntaxError> {
    if !matches!(tokens.current().kind, TokenKind::Iri | TokenKind::Word) {
        return Err(tokens.unexpected("an IRI"));
    }
    let iri =
        Iri::parse(&tokens.current().text).map_err(|error| tokens.error(error.to_string()))?;
    tokens.advance();
    Ok(iri)
}

/// Parses the text of `field`, with the names that the snapshot has.
pub fn parse(snapshot: &Snapshot, field: &Field, text: &str) -> Result<Statement> {
    Ok(snapshot.with_names(|names| field.parse(&mut Tokens::new(text), names))??)
}

/// Returns text that `field` parses back to `statement`, without the statement's annotations.
pub fn editable_text(snapshot: &Snapshot, field: &Field, statement: &Statement) -> Result<String> {
    let bare = statement.bare();
    let mut iris = Vec::new();
    bare.each_iri(&mut |iri, _| iris.push(iri));
    let entities = snapshot.entities_by_iri(iris)?;
    let prefixes = snapshot.prefixes()?;
    // The renderer cannot return an error, so the first one is kept until it has finished.
    let first_failure = OnceCell::new();
    let name = |iri: &Iri, kind: Option<EntityKind>| {
        let wanted = kind.map_or(Kinds::NONE, Kinds::from);
        editable_name(snapshot, &entities[iri], wanted).unwrap_or_else(|error| {
            first_failure.get_or_init(|| error);
            String::new()
        })
    };
    let text = field.render(&mut Renderer::new(&name), &bare).text();
    first_failure.into_inner().map_or(Ok(()), Err)?;
    match parse(snapshot, field, &text) {
        Ok(parsed) if parsed.fingerprint() == bare.fingerprint() => return Ok(text),
        Ok(_) | Err(Error::Syntax(_)) => {}
        Err(error) => return Err(error),
    }
    // Manchester syntax cannot express everything, for example a union of one class or an RDFS class.
    let mut text = String::new();
    functional::push_construct(&mut text, &bare, prefixes);
    Ok(text)
}

/// Returns the most readable name that the parser resolves to `entity`.
pub fn editable_name(snapshot: &Snapshot, entity: &Entity, wanted: Kinds) -> Result<String> {
    let resolves_to_entity = |name| match snapshot.lookup(name, wanted) {
        Err(error) if is_name_error(&error) => Ok(false),
        found => found.map(|(iri, _)| iri == entity.iri),
    };
    for name in [&entity.name, &entity.short_name] {
        let is_prefixed = *name == entity.short_name
            && name.contains(':')
            && !name.contains(['(', ')', ',', '=']);
        if is_prefixed && resolves_to_entity(Name::Word(name))? {
            return Ok(name.clone());
        }
        if resolves_to_entity(Name::Quoted(name))? {
            return Ok(quote_label(name));
        }
    }
    let mut text = String::new();
    push_iri(&mut text, &entity.iri, snapshot.prefixes()?);
    Ok(text)
}
