//! Reads class expressions, data ranges, and the names and literals in them.

use super::{
    FACETS, Parser, RESTRICTIONS, bare_bound, bare_literal, keywords::CONNECTIVES, unusual_literal,
};
use crate::{
    Constructor as C,
    EntityKind::{self, Class, DataProperty, Datatype, ObjectProperty},
    Iri, Kinds, Literal, Term,
    entity::KindsExt,
    grammar::{Arity, Sort},
    syntax::{Name, SyntaxError, TokenKind},
    vocab::{owl, rdfs},
};

pub(super) type Result<T> = std::result::Result<T, SyntaxError>;

/// A property, and whether it is a data property, which is unknown if the property is not declared.
pub(super) struct Property {
    pub term: Term,
    pub is_data: Option<bool>,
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
            Sort::Value if self.is_literal_ahead(0) => Ok(self.literal()?.into()),
            _ => Ok(self.name(sort.entity_kind().map_or(Kinds::NONE, Kinds::from))?.0.into()),
        }
    }

    /// Reads one or more items with separators between them.
    pub(super) fn separated<T>(
        &mut self,
        separators: &[&'static str],
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|separator| self.tokens.eat_in_any_case(separator)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn name(&mut self, wanted: Kinds) -> Result<(Iri, Kinds)> {
        if !self.at_name() && !self.tokens.at_end() {
            return Err(self.tokens.unexpected(&wanted.describe()));
        }
        self.tokens.resolve(self.names, wanted, || wanted.describe())
    }

    fn at_name(&mut self) -> bool {
        match self.tokens.name() {
            Some(Name::Word(word)) => self.may_be_name(word) && !self.at_heading_or_end(),
            other => other.is_some(),
        }
    }

    /// Returns those of the `wanted` kinds that the name `distance` tokens ahead is known to have.
    pub(super) fn kinds_ahead(&mut self, distance: usize, wanted: Kinds) -> Kinds {
        let token = self.tokens.peek(distance).clone();
        let name = match token.kind {
            TokenKind::Iri => Name::Full(&token.text),
            TokenKind::Word if self.may_be_name(&token.text) => Name::Word(&token.text),
            TokenKind::Quoted => Name::Quoted(&token.text),
            _ => return Kinds::NONE,
        };
        self.names.resolve(name, wanted).map_or(Kinds::NONE, |(_, kinds)| kinds & wanted)
    }

    pub(super) fn is_literal_ahead(&mut self, distance: usize) -> bool {
        self.tokens.peek(distance).kind == TokenKind::String || self.bare_ahead(distance).is_some()
    }

    fn bare_ahead(&mut self, distance: usize) -> Option<Literal> {
        let token =
            Some(self.tokens.peek(distance)).filter(|token| token.kind == TokenKind::Word)?;
        bare_literal(&token.text).or_else(|| {
            unusual_literal(&token.text).filter(|_| !self.names.is_declared(&token.text))
        })
    }

    pub(super) fn literal(&mut self) -> Result<Literal> {
        if let Some(literal) = self.tokens.quoted_literal(self.names)? {
            return Ok(literal);
        }
        let literal = self.bare_ahead(0);
        let literal = literal.ok_or_else(|| self.tokens.unexpected("a number or \"text\""))?;
        self.tokens.advance();
        Ok(literal)
    }

    pub(super) fn property(&mut self, wanted: Kinds) -> Result<Property> {
        if self.eat("inverse") || self.eat_extension("inv") {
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
        let union = |parser: &mut Self| {
            parser.junction(&["or"], C::ObjectUnionOf, |parser| {
                parser.junction(&["and", "that"], C::ObjectIntersectionOf, Self::class_primary)
            })
        };
        let mut class = union(self)?;
        while self.tokens.current().is_in_any_case("xor") {
            self.tokens.advance();
            let other = union(self)?;
            class = self.exclusive_or(class, other)?;
        }
        Ok(class)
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

    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Result<Term>) -> Result<Term> {
        self.tokens.descend()?;
        let term = inner(self)?;
        self.tokens.ascend();
        Ok(term)
    }

    /// Reads the operand of `not` or of a quantifier. Brackets around the operand do not count as a
    /// level of nesting, so that every expression within the limit can be read back as it is
    /// written.
    fn operand(&mut self, sort: Sort) -> Result<Term> {
        match sort {
            _ if self.tokens.eat("(") => self.closed_by(")", |parser| parser.term(sort)),
            Sort::DataRange => self.data_primary(),
            _ => self.class_primary(),
        }
    }

    fn class_primary(&mut self) -> Result<Term> {
        self.tokens.offer("inverse");
        self.tokens.offer_entities(Kinds::LOGICAL_PROPERTIES);
        if self.eat("not") {
            let operand = self.nested(|parser| parser.operand(Sort::ClassExpression))?;
            Ok(C::ObjectComplementOf.of([operand]).into())
        } else if self.tokens.current().is("(") {
            self.nested(|parser| parser.operand(Sort::ClassExpression))
        } else if self.tokens.eat("{") {
            self.enumeration(C::ObjectOneOf, Sort::Individual)
        } else if self.at_restriction() {
            self.nested(Self::restriction)
        } else {
            match self.name(Class.into()) {
                Ok((iri, _)) => Ok(iri.into()),
                Err(_) if self.at_entity(Kinds::LOGICAL_PROPERTIES) => {
                    self.nested(Self::restriction)
                }
                Err(error) => Err(error),
            }
        }
    }

    fn data_primary(&mut self) -> Result<Term> {
        if self.eat("not") {
            let operand = self.nested(|parser| parser.operand(Sort::DataRange))?;
            return Ok(C::DataComplementOf.of([operand]).into());
        } else if self.tokens.current().is("(") {
            return self.nested(|parser| parser.operand(Sort::DataRange));
        } else if self.tokens.eat("{") {
            return self.enumeration(C::DataOneOf, Sort::Literal);
        }
        let datatype = Term::from(self.name(Datatype.into())?.0);
        if !self.tokens.eat("[") {
            return Ok(datatype);
        }
        let facets = self
            .closed_by("]", |parser| parser.separated(&[","], |parser| parser.facet(&datatype)))?;
        Ok(C::DatatypeRestriction.of([datatype, Term::Many(facets)]).into())
    }

    /// Reads the filler of a data restriction. In `age some int or decimal`, the OWL API includes
    /// the second datatype in the filler, because a datatype cannot be a class.
    fn data_filler(&mut self) -> Result<Term> {
        let mut range = self.operand(Sort::DataRange)?;
        for (keyword, constructor) in [("and", C::DataIntersectionOf), ("or", C::DataUnionOf)] {
            let mut ranges = vec![range];
            while self.tokens.current().is_in_any_case(keyword) && self.is_data_ahead(1) {
                self.tokens.advance();
                ranges.push(self.data_primary()?);
            }
            range = match <[Term; 1]>::try_from(ranges) {
                Ok([only]) => only,
                Err(ranges) => constructor.of([Term::Many(ranges)]).into(),
            };
        }
        Ok(range)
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
        let members =
            self.closed_by("}", |parser| parser.separated(&[","], |parser| parser.term(sort)))?;
        Ok(constructor.of([Term::Many(members)]).into())
    }

    fn facet(&mut self, datatype: &Term) -> Result<Term> {
        let facet = match FACETS.iter().find(|(keyword, _)| self.tokens.eat(keyword)) {
            Some((_, iri)) => Term::iri(iri),
            None if self.at_name() => self.name(Kinds::NONE)?.0.into(),
            None => return Err(self.tokens.unexpected("a facet, such as >= or length")),
        };
        let token = self.tokens.current();
        let bare =
            bare_bound(&token.text, datatype, &facet).filter(|_| token.kind == TokenKind::Word);
        let starts_with_digit = token
            .text
            .trim_start_matches(['+', '-', '.'])
            .starts_with(|c: char| c.is_ascii_digit());
        let value = match datatype {
            // A bound such as `2020-01-01T00:00:00Z` or `1e3`.
            Term::Iri(datatype)
                if token.kind == TokenKind::Word && starts_with_digit && bare.is_none() =>
            {
                Literal::typed(self.tokens.advance().text, datatype.clone())
            }
            _ => self.literal()?,
        };
        Ok(C::FacetRestriction.of([facet, bare.unwrap_or(value).into()]).into())
    }

    fn at_entity(&mut self, wanted: Kinds) -> bool {
        !self.kinds_ahead(0, wanted).is_empty()
    }

    fn at_restriction(&mut self) -> bool {
        self.at_any(&["inverse", "inv"]) || (self.at_name() && self.is_quantifier_ahead(1))
    }

    pub(super) fn is_quantifier_ahead(&mut self, distance: usize) -> bool {
        let token = self.tokens.peek(distance);
        token.is_in_any_case("onlysome")
            || RESTRICTIONS.iter().any(|(word, ..)| token.is_in_any_case(word))
    }

    /// Returns whether the token `distance` places ahead is a quantifier or a connective, rather
    /// than a declared name.
    pub(super) fn is_infix_ahead(&mut self, distance: usize) -> bool {
        let quantifiers = RESTRICTIONS.iter().map(|(keyword, ..)| *keyword);
        quantifiers.chain(CONNECTIVES).chain(["onlysome"]).any(|word| self.is_ahead(distance, word))
    }

    fn restriction(&mut self) -> Result<Term> {
        let property = self.property(Kinds::LOGICAL_PROPERTIES)?;
        let may_be_object = property.is_data != Some(true);
        if may_be_object && self.tokens.current().is_in_any_case("onlysome") {
            self.tokens.advance();
            return self.only_some(&property.term);
        }
        let mut possible = RESTRICTIONS.iter().filter(|(.., data)| data.is_some() || may_be_object);
        let found = possible.find(|(word, ..)| self.tokens.eat_in_any_case(word));
        let Some(&(keyword, object, data)) = found else {
            return Err(self
                .tokens
                .unexpected("`some`, `only`, `value`, `min`, `max` or `exactly`"));
        };
        if keyword == "some" && may_be_object && self.eat_extension("Self") {
            return Ok(C::ObjectHasSelf.of([property.term]).into());
        }
        let mut args = Vec::new();
        if object.slots()[0].sort == Sort::Count {
            args.push(self.term(Sort::Count)?);
        }
        args.push(property.term);
        let is_data = property.is_data.unwrap_or_else(|| self.is_data_ahead(0));
        let constructor = data.filter(|_| is_data).unwrap_or(object);
        if let Some(filler) = constructor.slots().get(args.len()) {
            args.push(match filler.sort {
                sort if filler.arity == Arity::Optional && !self.at_filler(sort) => Term::Absent,
                Sort::ClassExpression if self.is_filler_left_out() => Term::iri(owl::THING),
                Sort::DataRange if self.is_filler_left_out() => Term::iri(rdfs::LITERAL),
                Sort::ClassExpression => self.operand(Sort::ClassExpression)?,
                Sort::DataRange => self.data_filler()?,
                sort => self.term(sort)?,
            });
        }
        Ok(constructor.of(args).into())
    }

    fn at_filler(&mut self, sort: Sort) -> bool {
        self.tokens.offer_entities(sort.entity_kind().map_or(Kinds::NONE, EntityKind::into));
        self.at_any(&["not", "(", "{", "inverse"]) || (self.at_name() && !self.at_any(&CONNECTIVES))
    }

    /// Returns whether a document omits the filler of a restriction here. A document that ends
    /// after a quantifier has been truncated, so that remains an error.
    fn is_filler_left_out(&mut self) -> bool {
        self.names.is_document()
            && !self.tokens.at_end()
            && (self.at_any(&[",", ")"]) || self.at_any(&CONNECTIVES) || self.at_heading_or_end())
    }

    /// Returns whether a data range or a literal, rather than a class expression, starts `distance`
    /// tokens ahead.
    pub(super) fn is_data_ahead(&mut self, mut distance: usize) -> bool {
        while ["not", "(", "{"].iter().any(|opening| self.is_ahead(distance, opening)) {
            distance += 1;
        }
        self.is_literal_ahead(distance)
            || (self.kinds_ahead(distance, Kinds::from(Datatype) | Class) == Datatype.into()
                && !self.is_quantifier_ahead(distance + 1))
    }
}
