//! Rows as text: what a row looks like when it is edited, and what the edited text means.

use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Prefixes, Statement, Term,
    grammar::Sort,
    syntax::{
        Name, Names, SyntaxError, TokenKind, Tokens, functional,
        manchester::{Clause, Commas, Parser, Renderer, quote_label},
        push_iri,
    },
};

use crate::{entity::Entity, error::Result, snapshot::Snapshot};

/// What a piece of text states.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Field {
    /// One axiom of a clause in the frame of an entity: `eats some Mouse`.
    Clause(&'static Clause, Iri),
    /// An individual of this class.
    Instance(Iri),
    /// A whole axiom, in Manchester or functional syntax.
    Statement,
    Rule,
    /// Subject, predicate and object.
    Triple,
    Import,
    /// `name: <namespace>`
    Prefix,
}

impl Field {
    /// A class expression, as the superclass of something.
    pub fn expression() -> Self {
        let clause = Clause::of_kind(EntityKind::Class).find(|it| it.keyword == "SubClassOf:");
        clause
            .map_or(Self::Statement, |it| Self::Clause(it, roost_model::vocab::owl::NOTHING.into()))
    }

    /// What to type, by example.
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
                    .filter(|it| Prefixes::is_valid_name(it));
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
            .map_err(|it| SyntaxError { message: it.to_string(), ..start })?;
        Ok(statement)
    }
}

/// An IRI, with or without angle brackets.
fn whole_iri(tokens: &mut Tokens) -> std::result::Result<Iri, SyntaxError> {
    if !matches!(tokens.current().kind, TokenKind::Iri | TokenKind::Word) {
        return Err(tokens.unexpected("an IRI"));
    }
    let iri =
        Iri::parse(&tokens.current().text).map_err(|error| tokens.error(error.to_string()))?;
    tokens.advance();
    Ok(iri)
}

pub fn parse(snapshot: &Snapshot, field: &Field, text: &str) -> Result<Statement> {
    Ok(field.parse(&mut Tokens::new(text), snapshot)?)
}

/// Text that `field` reads back as `statement`, without its annotations.
pub fn editable_text(snapshot: &Snapshot, field: &Field, statement: &Statement) -> Result<String> {
    let bare = statement.bare();
    let mut iris = Vec::new();
    bare.each_iri(&mut |iri, _| iris.push(iri));
    let (entities, prefixes) = (snapshot.entities_by_iri(iris)?, snapshot.prefixes()?);
    let name = |iri: &Iri, kind: Option<EntityKind>| {
        typed_name(snapshot, &entities[iri], kind.map_or(Kinds::NONE, Kinds::from), prefixes)
    };
    let text = field.render(&mut Renderer::new(&name), &bare).text();
    if parse(snapshot, field, &text).is_ok_and(|back| back.fingerprint() == bare.fingerprint()) {
        return Ok(text);
    }
    // Manchester syntax cannot say everything: a union of one class, say, or an RDFS class.
    let mut text = String::new();
    functional::push_construct(&mut text, &bare, prefixes);
    Ok(text)
}

/// The most readable spelling that is read back as `entity`.
pub fn typed_name(
    snapshot: &Snapshot,
    entity: &Entity,
    wanted: Kinds,
    prefixes: &Prefixes,
) -> String {
    let means_it = |name| snapshot.resolve(name, wanted).is_ok_and(|(iri, _)| iri == entity.iri);
    for name in [&entity.name, &entity.short_name] {
        let is_prefixed = *name == entity.short_name
            && name.contains(':')
            && !name.contains(['(', ')', ',', '=']);
        if is_prefixed && means_it(Name::Word(name)) {
            return name.clone();
        }
        if means_it(Name::Quoted(name)) {
            return quote_label(name);
        }
    }
    let mut whole = String::new();
    push_iri(&mut whole, &entity.iri, prefixes);
    whole
}
