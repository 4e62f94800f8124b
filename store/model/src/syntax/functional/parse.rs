//! Reads functional syntax by walking the grammar.

use super::group;
use crate::{
    Construct, Constructor, EntityKind, Kinds, Statement, Term,
    construct::ConstructExt,
    grammar::{Arity, ConstructorExt, Slot, Sort},
    syntax::{Names, SyntaxError, TokenKind, Tokens},
};

type Result<T> = std::result::Result<T, SyntaxError>;

pub struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    names: &'p dyn Names,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(tokens: &'p mut Tokens<'a>, names: &'p dyn Names) -> Self {
        Self { tokens, names }
    }

    /// Returns the constructor, if the next tokens are its name and an opening bracket.
    pub fn constructor(&mut self) -> Option<Constructor> {
        let token = self.tokens.current();
        let named = Constructor::named(&token.text).filter(|_| token.kind == TokenKind::Word);
        named.filter(|_| self.tokens.peek(1).is("("))
    }

    /// Reads a statement. An `Annotation` at this level is an annotation of the ontology.
    pub fn statement(&mut self) -> Result<Statement> {
        match self.constructor() {
            Some(Constructor::Annotation) => {
                let annotation = self.outermost(Constructor::Annotation)?;
                Ok(annotation.recast(Constructor::OntologyAnnotation))
            }
            Some(constructor) if constructor.is_statement() => self.outermost(constructor),
            _ => Err(self.tokens.unexpected("an axiom")),
        }
    }

    fn construct(&mut self, constructor: Constructor) -> Result<Construct> {
        self.tokens.descend()?;
        let construct = self.outermost(constructor)?;
        self.tokens.ascend();
        Ok(construct)
    }

    /// Reads a construct that does not count as a level of nesting.
    fn outermost(&mut self, constructor: Constructor) -> Result<Construct> {
        self.tokens.advance();
        self.tokens.expect("(")?;
        let mut annotations = Vec::new();
        while constructor.takes_annotations() && self.constructor() == Some(Constructor::Annotation)
        {
            annotations.push(self.construct(Constructor::Annotation)?);
        }
        let args = if constructor.is_declaration() {
            self.declared()?
        } else {
            let slots = constructor.slots().iter();
            slots.map(|slot| self.slot(constructor, slot)).collect::<Result<_>>()?
        };
        self.tokens.expect(")")?;
        Ok(Construct { constructor, args, annotations })
    }

    fn declared(&mut self) -> Result<Vec<Term>> {
        let kind = EntityKind::named(&self.tokens.current().text)
            .ok_or_else(|| self.tokens.unexpected(&Sort::Kind.describe()))?;
        self.tokens.advance();
        self.tokens.expect("(")?;
        let entity = self.term(Sort::Iri)?;
        self.tokens.expect(")")?;
        Ok(vec![Term::Kind(kind), entity])
    }

    fn slot(&mut self, constructor: Constructor, slot: &Slot) -> Result<Term> {
        let least = match slot.arity {
            Arity::Optional if self.tokens.current().is(")") => return Ok(Term::Absent),
            Arity::One | Arity::Optional => return self.term(slot.sort),
            Arity::Set(least) | Arity::List(least) => least,
        };
        let group = group(constructor, slot);
        if let Some(word) = group {
            if !word.is_empty() {
                self.tokens.expect(word)?;
            }
            self.tokens.expect("(")?;
        }
        let mut members = Vec::new();
        while members.len() < least || !self.tokens.current().is(")") {
            members.push(self.term(slot.sort)?);
        }
        if group.is_some() {
            self.tokens.expect(")")?;
        }
        Ok(Term::Many(members))
    }

    fn term(&mut self, sort: Sort) -> Result<Term> {
        let unexpected = |tokens: &Tokens| tokens.unexpected(&sort.describe());
        match sort {
            Sort::Count => return self.tokens.count().map(Term::Count),
            Sort::Text => {
                let text = self.tokens.take(TokenKind::String);
                return Ok(Term::Text(text.ok_or_else(|| unexpected(self.tokens))?.into()));
            }
            Sort::Facet => {
                let args = [self.term(Sort::Iri)?, self.term(Sort::Literal)?];
                return Ok(Constructor::FacetRestriction.of(args).into());
            }
            _ => {}
        }
        match self.constructor() {
            Some(inner) if sort.admits(inner) => return Ok(self.construct(inner)?.into()),
            Some(_) => return Err(unexpected(self.tokens)),
            None => {}
        }
        if sort.admits_literal()
            && let Some(literal) = self.tokens.quoted_literal(self.names)?
        {
            return Ok(literal.into());
        }
        if sort.admits_blank()
            && let Some(node) = self.tokens.blank()
        {
            return Ok(Term::Blank(node));
        }
        if !sort.admits_iri() {
            return Err(unexpected(self.tokens));
        }
        let wanted = sort.entity_kind().map_or(Kinds::NONE, Kinds::from);
        Ok(self.tokens.resolve(self.names, wanted, || sort.describe())?.0.into())
    }
}
