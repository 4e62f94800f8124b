//! Reads the clauses of a frame, and whole statements on one line.

use super::{Clause, LISTS, Parser, clause::Form, expression::Result, frame_keyword};
use crate::{
    Construct, Constructor as C,
    EntityKind::{self, AnnotationProperty, Class, DataProperty, NamedIndividual, ObjectProperty},
    Kinds, Statement, Term,
    grammar::Sort,
    syntax::{TokenKind, functional},
};

/// What a comma means in a clause such as `DisjointWith: A, B`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Commas {
    /// As in a document: another axiom starts.
    SeparateAxioms,
    /// As in a row of the editor: the same axiom has another member.
    SeparateMembers,
}

impl Parser<'_, '_> {
    /// Reads one axiom of a clause in the frame of `subject`, with the annotations written before
    /// it.
    pub fn clause(&mut self, clause: &Clause, subject: &Term, commas: Commas) -> Result<Statement> {
        let annotations = self.annotations()?;
        let subject = subject.clone();
        let axiom = match clause.form {
            Form::Annotation => {
                let property = self.term(Sort::Named(AnnotationProperty))?;
                C::AnnotationAssertion.of([property, subject, self.term(Sort::Value)?])
            }
            Form::Reversed(constructor) => {
                constructor.of([self.term(constructor.slots()[0].sort)?, subject])
            }
            Form::Pair(C::DisjointUnion) => {
                C::DisjointUnion.of([subject, Term::Many(self.terms(Sort::ClassExpression)?)])
            }
            Form::Pair(constructor) => {
                constructor.of([subject, self.term(constructor.slots()[1].sort)?])
            }
            Form::Peers(constructor) => {
                let sort = constructor.slots()[0].sort;
                let mut members = match commas {
                    Commas::SeparateAxioms => vec![self.term(sort)?],
                    Commas::SeparateMembers => self.terms(sort)?,
                };
                members.insert(0, subject);
                constructor.of([Term::Many(members)])
            }
            Form::Key => self.key(subject)?,
            Form::Chain => {
                let links =
                    self.separated(&["o"], |parser| parser.term(Sort::ObjectPropertyExpression))?;
                let chain = C::ObjectPropertyChain.of([Term::Many(links)]);
                C::SubObjectPropertyOf.of([chain.into(), subject])
            }
            Form::Characteristic
                if clause.kind == ObjectProperty && self.eat_extension("AntiSymmetric") =>
            {
                C::AsymmetricObjectProperty.of([subject])
            }
            Form::Characteristic => {
                let mut characteristics = clause.characteristics().iter();
                let found = characteristics.find(|(word, _)| self.tokens.eat_in_any_case(word));
                let missing = || self.tokens.unexpected("a characteristic, such as `Functional`");
                found.ok_or_else(missing)?.1.of([subject])
            }
            Form::Fact => self.fact(subject)?,
        };
        Ok(axiom.annotated(annotations))
    }

    /// Reads the annotations that come next, if there are any.
    pub fn annotations(&mut self) -> Result<Vec<Construct>> {
        let mut annotations = Vec::new();
        while self.eat_extension("Annotations:") {
            annotations.extend(self.separated(&[","], Self::annotation)?);
        }
        Ok(annotations)
    }

    pub fn annotation(&mut self) -> Result<Construct> {
        self.tokens.descend()?;
        let annotations = self.annotations()?;
        let args = [self.term(Sort::Named(AnnotationProperty))?, self.term(Sort::Value)?];
        self.tokens.ascend();
        Ok(C::Annotation.of(args).annotated(annotations))
    }

    fn terms(&mut self, sort: Sort) -> Result<Vec<Term>> {
        self.separated(&[","], |parser| parser.term(sort))
    }

    fn key(&mut self, class: Term) -> Result<Statement> {
        let mut objects = Vec::new();
        let mut data = Vec::new();
        loop {
            let property = self.property(Kinds::LOGICAL_PROPERTIES)?;
            if property.is_data == Some(true) { &mut data } else { &mut objects }
                .push(property.term);
            // The specification puts spaces between the properties, and the OWL API commas.
            let more = self.tokens.eat(",");
            if !more && self.at_heading_or_end() {
                return Ok(C::HasKey.of([class, Term::Many(objects), Term::Many(data)]));
            }
        }
    }

    fn fact(&mut self, subject: Term) -> Result<Statement> {
        let negative = self.eat("not");
        let property = self.property(Kinds::LOGICAL_PROPERTIES)?;
        let is_data = property.is_data.unwrap_or_else(|| self.is_literal_ahead(0));
        let constructor = match (negative, is_data) {
            (false, false) => C::ObjectPropertyAssertion,
            (false, true) => C::DataPropertyAssertion,
            (true, false) => C::NegativeObjectPropertyAssertion,
            (true, true) => C::NegativeDataPropertyAssertion,
        };
        Ok(constructor.of([property.term, subject, self.term(constructor.slots()[2].sort)?]))
    }

    /// Reads a rule, or a list such as `DisjointClasses: A, B, C`, if one comes next.
    pub fn frameless(&mut self) -> Result<Option<Statement>> {
        if self.eat("Rule:") {
            let annotations = self.annotations()?;
            return Ok(Some(self.rule()?.annotated(annotations)));
        }
        let Some(&(_, usual, data)) = LISTS.iter().find(|(word, ..)| self.eat(word)) else {
            return Ok(None);
        };
        let annotations = self.annotations()?;
        let mut is_data = || self.kinds_ahead(0, Kinds::LOGICAL_PROPERTIES) == DataProperty.into();
        let constructor = data.filter(|_| is_data()).unwrap_or(usual);
        let mut members = self.terms(constructor.slots()[0].sort)?;
        let is_equivalence = matches!(
            usual,
            C::EquivalentClasses | C::EquivalentObjectProperties | C::SameIndividual
        );
        if members.len() == 1 && is_equivalence && self.names.is_document() {
            members.push(members[0].clone());
        }
        if members.len() < 2 {
            return Err(self.tokens.unexpected("a comma and a second member"));
        }
        Ok(Some(constructor.of([Term::Many(members)]).annotated(annotations)))
    }

    /// Reads the keyword of a frame, if one comes next.
    pub fn frame_kind(&mut self) -> Option<EntityKind> {
        EntityKind::ALL.into_iter().find(|kind| self.eat_extension(frame_keyword(*kind)))
    }

    /// Reads the heading of a clause in a frame of this kind, if one comes next.
    pub fn clause_heading(&mut self, kind: EntityKind) -> Option<&'static Clause> {
        let mut clauses = Clause::ALL.iter().chain(Clause::EXTENSIONS);
        clauses.find(|clause| clause.kind == kind && self.eat(clause.keyword))
    }

    /// Reads the subject of a frame. As an extension of the specification, the subject may be an
    /// expression.
    pub fn frame_subject(&mut self, kind: EntityKind) -> Result<Term> {
        self.term(match kind {
            Class => Sort::ClassExpression,
            ObjectProperty => Sort::ObjectPropertyExpression,
            NamedIndividual => Sort::Individual,
            _ => Sort::Named(kind),
        })
    }

    /// Reads a one-line statement: `Owl SubClassOf Bird`, `hoot eats squeak`, or functional syntax.
    pub fn statement(&mut self) -> Result<Statement> {
        let mut functional = functional::Parser::new(self.tokens, self.names);
        if functional.constructor().is_some() {
            return functional.statement();
        }
        if let Some(statement) = self.frameless()? {
            return Ok(statement);
        }
        if let Some(kind) = self.frame_kind() {
            return Ok(Statement::declaration(kind, self.name(Kinds::NONE)?.0));
        }
        let kind = self.subject_kind();
        let subject = match kind {
            Some(kind) => self.frame_subject(kind)?,
            None => self.term(Sort::Resource)?,
        };
        let kinds = kind.map_or_else(|| EntityKind::ALL.to_vec(), |kind| vec![kind]);
        for clause in kinds.into_iter().flat_map(Clause::of_kind) {
            let has_colon = self.tokens.current().is(clause.keyword);
            if (has_colon && self.tokens.eat(clause.keyword)) || self.tokens.eat(clause.word()) {
                return self.clause(clause, &subject, Commas::SeparateMembers);
            }
        }
        self.assertion(subject)
    }

    /// Returns the kind of frame that a one-line statement belongs to. The keyword decides if the
    /// subject is punned or undeclared. Returns `None` if the statement has no keyword.
    fn subject_kind(&mut self) -> Option<EntityKind> {
        let mut length = 0;
        let possible = loop {
            let token = self.tokens.peek(length);
            let clauses = Clause::ALL
                .iter()
                .filter(|clause| token.is(clause.word()) || token.is(clause.keyword));
            let possible = clauses.fold(Kinds::NONE, |kinds, clause| kinds | clause.kind);
            if !possible.is_empty() || matches!(token.kind, TokenKind::End | TokenKind::Invalid) {
                break possible;
            }
            length += 1;
        };
        if possible.is_empty() {
            let is_restriction =
                super::is_keyword(&self.tokens.peek(1).text) || self.is_infix_ahead(1);
            return (is_restriction || self.tokens.name().is_none() && !self.at_blank())
                .then_some(Class);
        }
        if possible == Kinds::ALL && length == 1 {
            return None;
        }
        if self.tokens.current().is("inverse") && length <= 4 && possible.contains(ObjectProperty) {
            return Some(ObjectProperty);
        }
        let known = if length == 1 { self.kinds_ahead(0, possible) } else { Kinds::NONE };
        known.first().or(possible.first())
    }

    fn at_blank(&self) -> bool {
        self.tokens.current().text.starts_with("_:")
    }

    /// Reads `property value`, after the subject of a fact or an annotation.
    fn assertion(&mut self, subject: Term) -> Result<Statement> {
        let kinds = self.kinds_ahead(0, Kinds::PROPERTIES);
        let is_iri = self.tokens.current().kind == TokenKind::Iri;
        if subject.as_construct().is_some() || (kinds.is_empty() && !is_iri) {
            return Err(self.tokens.unexpected("a keyword such as `SubClassOf`, or a property"));
        }
        if kinds.intersects(Kinds::LOGICAL_PROPERTIES) {
            return self.fact(subject);
        }
        let property = self.term(Sort::Named(AnnotationProperty))?;
        Ok(C::AnnotationAssertion.of([property, subject, self.term(Sort::Value)?]))
    }
}
