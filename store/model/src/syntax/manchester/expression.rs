//! Reads class expressions, data ranges, and the names and literals in them.

use super::{FACETS, Parser, RESTRICTIONS, bare_bound, bare_literal, is_keyword};
use crate::{
    Constructor as C,
    EntityKind::{self, Class, DataProperty, Datatype, ObjectProperty},
    Iri, Kinds, Literal, Term,
    grammar::{Arity, Sort},
    syntax::{Name, SyntaxError, Token, TokenKind},
};

pub(super) type Result<T> = std::result::Result<T, SyntaxError>;

/// A property, and whether it is a data property. That is unknown for an undeclared one.
pub(super) struct Property {
    pub term: Term,
    pub is_data: Option<bool>,
}

pub(super) fn starts_literal(token: &Token) -> bool {
    token.kind == TokenKind::String
        || (token.kind == TokenKind::Word && bare_literal(&token.text).is_some())
}

impl Parser<'_, '_> {
    pub fn term(&mut self, sort: Sort) -> Result<Term> {
        if sort.admits_blank()
            && let Some(node) = self.tokens.blank()
        {
            return Ok(Term::Blank(node));
        }
        match sort {
            Sort::ClassExpression => self.class_expression(),
            Sort::DataRange => self.data_range(),
            Sort::ObjectPropertyExpression | Sort::SubProperty => {
                Ok(self.property(ObjectProperty.into())?.term)
            }
            Sort::Count => self.tokens.count().map(Term::Count),
            Sort::Literal => Ok(self.literal()?.into()),
            Sort::Value if starts_literal(self.tokens.current()) => Ok(self.literal()?.into()),
            _ => Ok(self.name(sort.entity_kind().map_or(Kinds::NONE, Kinds::from))?.0.into()),
        }
    }

    /// One or more of something, between separators.
    pub(super) fn separated<T>(
        &mut self,
        separators: &[&'static str],
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|separator| self.tokens.eat(separator)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn name(&mut self, wanted: Kinds) -> Result<(Iri, Kinds)> {
        if self.current_name().is_none() && !self.tokens.at_end() {
            return Err(self.tokens.unexpected(&wanted.describe()));
        }
        self.tokens.resolve(self.names, wanted, || wanted.describe())
    }

    fn current_name(&self) -> Option<Name<'_>> {
        self.tokens.name().filter(|name| !matches!(name, Name::Word(word) if is_keyword(word)))
    }

    /// Which of the `wanted` kinds the name `distance` tokens ahead is known to have.
    pub(super) fn kinds_ahead(&mut self, distance: usize, wanted: Kinds) -> Kinds {
        let token = self.tokens.peek(distance);
        let name = match token.kind {
            TokenKind::Iri => Name::Full(&token.text),
            TokenKind::Word if !is_keyword(&token.text) => Name::Word(&token.text),
            TokenKind::Quoted => Name::Quoted(&token.text),
            _ => return Kinds::NONE,
        };
        self.names.resolve(name, wanted).map_or(Kinds::NONE, |(_, kinds)| kinds & wanted)
    }

    pub(super) fn literal(&mut self) -> Result<Literal> {
        if let Some(literal) = self.tokens.quoted_literal(self.names)? {
            return Ok(literal);
        }
        let token = self.tokens.current();
        let literal = bare_literal(&token.text).filter(|_| token.kind == TokenKind::Word);
        let literal = literal.ok_or_else(|| self.tokens.unexpected("a number or \"text\""))?;
        self.tokens.advance();
        Ok(literal)
    }

    pub(super) fn property(&mut self, wanted: Kinds) -> Result<Property> {
        if self.tokens.eat("inverse") {
            let bracketed = self.tokens.eat("(");
            let (iri, _) = self.name(ObjectProperty.into())?;
            if bracketed {
                self.tokens.expect(")")?;
            }
            let term = C::ObjectInverseOf.of([iri.into()]).into();
            return Ok(Property { term, is_data: Some(false) });
        }
        let (iri, kinds) = self.name(wanted)?;
        let is_data = match (kinds.contains(ObjectProperty), kinds.contains(DataProperty)) {
            (is_object, is_data) if is_object != is_data => Some(is_data),
            _ => None,
        };
        Ok(Property { term: iri.into(), is_data })
    }

    fn class_expression(&mut self) -> Result<Term> {
        self.junction(&["or"], C::ObjectUnionOf, |parser| {
            parser.junction(&["and", "that"], C::ObjectIntersectionOf, Self::class_primary)
        })
    }

    fn data_range(&mut self) -> Result<Term> {
        self.junction(&["or"], C::DataUnionOf, |parser| {
            parser.junction(&["and"], C::DataIntersectionOf, Self::data_primary)
        })
    }

    fn junction(
        &mut self,
        keywords: &[&'static str],
        constructor: C,
        operand: impl FnMut(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        Ok(match <[Term; 1]>::try_from(self.separated(keywords, operand)?) {
            Ok([only]) => only,
            Err(operands) => constructor.of([Term::Many(operands)]).into(),
        })
    }

    fn class_primary(&mut self) -> Result<Term> {
        self.tokens.descend()?;
        self.tokens.offer("inverse");
        self.tokens.offer_entities(Kinds::LOGICAL_PROPERTIES);
        let term = if self.tokens.eat("not") {
            C::ObjectComplementOf.of([self.class_primary()?]).into()
        } else if self.tokens.eat("(") {
            self.closed_by(")", Self::class_expression)?
        } else if self.tokens.eat("{") {
            self.enumeration(C::ObjectOneOf, Sort::Individual)?
        } else if self.at_restriction() {
            self.restriction()?
        } else {
            match self.name(Class.into()) {
                Ok((iri, _)) => iri.into(),
                Err(_) if self.at_entity(Kinds::LOGICAL_PROPERTIES) => self.restriction()?,
                Err(error) => return Err(error),
            }
        };
        self.tokens.ascend();
        Ok(term)
    }

    fn data_primary(&mut self) -> Result<Term> {
        self.tokens.descend()?;
        let term = if self.tokens.eat("not") {
            C::DataComplementOf.of([self.data_primary()?]).into()
        } else if self.tokens.eat("(") {
            self.closed_by(")", Self::data_range)?
        } else if self.tokens.eat("{") {
            self.enumeration(C::DataOneOf, Sort::Literal)?
        } else {
            let datatype = Term::from(self.name(Datatype.into())?.0);
            if self.tokens.eat("[") {
                let facets = self
                    .closed_by("]", |parser| parser.separated(&[","], |it| it.facet(&datatype)))?;
                C::DatatypeRestriction.of([datatype, Term::Many(facets)]).into()
            } else {
                datatype
            }
        };
        self.tokens.ascend();
        Ok(term)
    }

    pub(super) fn closed_by<T>(
        &mut self,
        bracket: &'static str,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let inner = inner(self)?;
        self.tokens.expect(bracket)?;
        Ok(inner)
    }

    fn enumeration(&mut self, constructor: C, sort: Sort) -> Result<Term> {
        let members = self.closed_by("}", |parser| parser.separated(&[","], |it| it.term(sort)))?;
        Ok(constructor.of([Term::Many(members)]).into())
    }

    fn facet(&mut self, datatype: &Term) -> Result<Term> {
        let facet = match FACETS.iter().find(|(keyword, _)| self.tokens.eat(keyword)) {
            Some((_, iri)) => Term::iri(iri),
            None if self.current_name().is_some() => self.name(Kinds::NONE)?.0.into(),
            None => return Err(self.tokens.unexpected("a facet, such as >= or length")),
        };
        let token = self.tokens.current();
        let bare =
            bare_bound(&token.text, datatype, &facet).filter(|_| token.kind == TokenKind::Word);
        let value = self.literal()?;
        Ok(C::FacetRestriction.of([facet, bare.unwrap_or(value).into()]).into())
    }

    fn at_entity(&mut self, wanted: Kinds) -> bool {
        !self.kinds_ahead(0, wanted).is_empty()
    }

    fn at_restriction(&mut self) -> bool {
        let is_keyword = |token: &Token| RESTRICTIONS.iter().any(|(word, ..)| token.is(word));
        self.tokens.current().is("inverse")
            || (self.current_name().is_some() && is_keyword(self.tokens.peek(1)))
    }

    fn restriction(&mut self) -> Result<Term> {
        let property = self.property(Kinds::LOGICAL_PROPERTIES)?;
        let mut possible = RESTRICTIONS
            .iter()
            .filter(|(.., data)| data.is_some() || property.is_data != Some(true));
        let Some(&(_, object, data)) = possible.find(|(word, ..)| self.tokens.eat(word)) else {
            return Err(self
                .tokens
                .unexpected("`some`, `only`, `value`, `min`, `max` or `exactly`"));
        };
        let mut args = Vec::new();
        if object.slots()[0].sort == Sort::Count {
            args.push(self.term(Sort::Count)?);
        }
        args.push(property.term);
        let is_data = property.is_data.unwrap_or_else(|| self.data_comes_next());
        let constructor = data.filter(|_| is_data).unwrap_or(object);
        if let Some(filler) = constructor.slots().get(args.len()) {
            args.push(match filler.sort {
                sort if filler.arity == Arity::Optional && !self.at_filler(sort) => Term::Absent,
                Sort::ClassExpression => self.class_primary()?,
                Sort::DataRange => self.data_primary()?,
                sort => self.term(sort)?,
            });
        }
        Ok(constructor.of(args).into())
    }

    fn at_filler(&mut self, sort: Sort) -> bool {
        self.tokens.offer_entities(sort.entity_kind().map_or(Kinds::NONE, EntityKind::into));
        let opens = ["not", "(", "{", "inverse"].iter().any(|it| self.tokens.current().is(it));
        opens || self.current_name().is_some()
    }

    /// Guesses from the filler whether an undeclared property is a data property.
    pub(super) fn data_comes_next(&mut self) -> bool {
        let mut distance = 0;
        while ["not", "(", "{"].iter().any(|it| self.tokens.peek(distance).is(it)) {
            distance += 1;
        }
        starts_literal(self.tokens.peek(distance))
            || self.kinds_ahead(distance, Kinds::from(Datatype) | Class) == Datatype.into()
    }
}
