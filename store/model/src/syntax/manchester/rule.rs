//! Reads SWRL rules as the OWL API writes them: `Owl(?x), eats(?x, ?y) -> Prey(?y)`.
//! Datalog adds predicates of any arity, and `naf` before an atom.

use super::{Parser, VARIABLES, expression::Result, keywords::is_built_in};
use crate::{
    Constructor as C,
    EntityKind::{Class, DataProperty, Datatype, ObjectProperty},
    Iri, Kinds, Statement, Term,
    construct::ConstructExt,
    grammar::Sort,
    rule::RuleExt,
    syntax::TokenKind,
    vocab::swrlb,
};

fn compares_individuals(built_in: &Option<Term>) -> bool {
    let name = built_in.as_ref().and_then(Term::as_iri).map(Iri::local_name);
    matches!(name, Some("equal" | "notEqual"))
}

impl Parser<'_, '_> {
    pub fn rule(&mut self) -> Result<Statement> {
        let mut values = Vec::new();
        let body = self.atoms(&mut values)?;
        self.tokens.expect("->")?;
        Ok(Statement::rule(body, self.atoms(&mut values)?))
    }

    /// Reads the body or the head of a rule. `values` collects the arguments that are known to be
    /// data values.
    fn atoms(&mut self, values: &mut Vec<Term>) -> Result<Vec<Term>> {
        self.tokens.offer_entities(Kinds::LOGICAL_PROPERTIES | Class);
        let is_comparison = self.at_any(&["SameAs:", "DifferentFrom:"]);
        if self.tokens.current().is("->") || (self.at_heading_or_end() && !is_comparison) {
            return Ok(Vec::new());
        }
        self.separated(&[",", "^"], |parser| parser.condition(values))
    }

    fn condition(&mut self, values: &mut Vec<Term>) -> Result<Term> {
        match !self.tokens.peek(1).is("(") && self.tokens.eat("naf") {
            true => Ok(C::AbsentAtom.of([self.atom(values)?]).into()),
            false => self.atom(values),
        }
    }

    fn atom(&mut self, values: &mut Vec<Term>) -> Result<Term> {
        let start = self.tokens.error("");
        let (candidates, predicate) = self.predicate()?;
        self.tokens.expect("(")?;
        let arguments = match self.tokens.eat(")") {
            true => Vec::new(),
            false => self.closed_by(")", |parser| parser.separated(&[","], Self::argument))?,
        };
        // An undeclared property with a data value is a data property.
        let is_data = candidates.contains(&C::DataPropertyAtom)
            && arguments.last().is_some_and(|last| values.contains(last));
        let candidates =
            candidates.iter().filter(|candidate| !is_data || **candidate != C::ObjectPropertyAtom);
        let fitting = candidates.map(|constructor| {
            let arguments = match constructor {
                C::BuiltInAtom | C::PredicateAtom => vec![Term::Many(arguments.clone())],
                _ => arguments.clone(),
            };
            constructor.of([predicate.as_slice(), &arguments].concat())
        });
        let is_valid = |atom: &Term| {
            Statement::rule(Vec::new(), vec![atom.clone()]).validate_statement().is_ok()
        };
        let atom = fitting.map(Term::from).find(is_valid).ok_or_else(|| {
            let message = "the arguments of this atom do not fit its predicate".to_owned();
            crate::syntax::SyntaxError { message, ..start }
        })?;
        match atom.as_construct().map(|built| built.constructor) {
            Some(C::DataPropertyAtom | C::DataRangeAtom) => {
                values.extend(arguments.last().cloned())
            }
            Some(C::BuiltInAtom) if !compares_individuals(&predicate) => values.extend(arguments),
            _ => {}
        }
        Ok(atom)
    }

    /// Reads the predicate of an atom. Returns the possible types of the atom, the most likely
    /// first, and the predicate.
    fn predicate(&mut self) -> Result<(&'static [C], Option<Term>)> {
        if self.eat("SameAs") || self.tokens.eat("sameAs") || self.eat_extension("SameAs:") {
            return Ok((&[C::SameIndividualAtom], None));
        }
        if self.eat("DifferentFrom")
            || self.tokens.eat("differentFrom")
            || self.eat_extension("DifferentFrom:")
        {
            return Ok((&[C::DifferentIndividualsAtom], None));
        }
        if self.is_ahead(0, "inverse") {
            return Ok((&[C::ObjectPropertyAtom], Some(self.term(Sort::SubProperty)?)));
        }
        let is_expression = self.at_any(&["(", "{", "not"]);
        if is_expression || self.tokens.peek(1).is("[") || self.is_infix_ahead(1) {
            return Ok(if self.is_data_ahead(0) {
                (&[C::DataRangeAtom], Some(self.term(Sort::DataRange)?))
            } else {
                (&[C::ClassAtom], Some(self.term(Sort::ClassExpression)?))
            });
        }
        let is_whole_iri = self.tokens.current().kind == TokenKind::Iri;
        let word = self.tokens.current().text.as_str();
        let is_bare_built_in = self.names.is_document()
            && self.tokens.current().kind == TokenKind::Word
            && is_built_in(word)
            && !self.names.is_declared(word);
        let (iri, kinds) = match word.strip_prefix("swrlb:").or(is_bare_built_in.then_some(word)) {
            Some(name) => {
                let iri = Iri::new([swrlb::NAMESPACE, name].concat());
                self.tokens.advance();
                (iri, Kinds::NONE)
            }
            None => self.name(Kinds::LOGICAL_PROPERTIES | Class | Datatype)?,
        };
        let candidates: &[C] = match kinds.first() {
            _ if iri.starts_with(swrlb::NAMESPACE) => &[C::BuiltInAtom],
            _ if kinds.contains(ObjectProperty) && kinds.contains(Class) => {
                &[C::ClassAtom, C::ObjectPropertyAtom]
            }
            Some(Class) => &[C::ClassAtom],
            Some(ObjectProperty) => &[C::ObjectPropertyAtom],
            Some(DataProperty) => &[C::DataPropertyAtom],
            Some(Datatype) => &[C::DataRangeAtom],
            _ if is_whole_iri && self.names.is_built_in(&iri) => {
                &[C::BuiltInAtom, C::ClassAtom, C::ObjectPropertyAtom, C::DataPropertyAtom]
            }
            _ => self.names.atoms_of(&iri),
        };
        Ok((candidates, Some(iri.into())))
    }

    fn argument(&mut self) -> Result<Term> {
        if self.is_literal_ahead(0) {
            return self.term(Sort::Literal);
        }
        let token = self.tokens.current();
        if token.kind != TokenKind::Word || !token.text.starts_with('?') {
            return self.term(Sort::Individual);
        }
        let iri = match &self.tokens.advance().text[1..] {
            "" => match self.tokens.take(TokenKind::Word) {
                Some(name) => Term::iri(&[VARIABLES, &name].concat()),
                None => self.term(Sort::Iri)?,
            },
            name => Term::iri(&[VARIABLES, name].concat()),
        };
        Ok(C::Variable.of([iri]).into())
    }
}
