//! The OWL API's shorthands, each of which stands for a larger expression or for several axioms.

use super::{Parser, expression::Result};
use crate::{Constructor as C, EntityKind::Class, Statement, Term, grammar::Sort};

/// The maximum number of names in an expansion. A shorthand repeats its operands, so each level of
/// nesting doubles the result.
const MAX_EXPANSION: usize = 10_000;

impl Parser<'_, '_> {
    /// Reads the classes after `property onlysome`, which means that the property has some value in
    /// each class, and no value outside them.
    pub(super) fn only_some(&mut self, property: &Term) -> Result<Term> {
        let class = |parser: &mut Self| parser.term(Sort::ClassExpression);
        let classes = match self.tokens.eat("[") {
            true => self.closed_by("]", |parser| parser.separated(&[","], class))?,
            false => vec![class(self)?],
        };
        let some = |class: &Term| C::ObjectSomeValuesFrom.of([property.clone(), class.clone()]);
        let mut operands: Vec<Term> = classes.iter().map(|class| some(class).into()).collect();
        let any = match <[Term; 1]>::try_from(classes) {
            Ok([only]) => only,
            Err(classes) => C::ObjectUnionOf.of([Term::Many(classes)]).into(),
        };
        operands.push(C::ObjectAllValuesFrom.of([property.clone(), any]).into());
        self.expansion(operands)
    }

    /// Returns `(first or second) and not (first and second)`.
    pub(super) fn exclusive_or(&self, first: Term, second: Term) -> Result<Term> {
        let pair = [Term::Many(vec![first, second])];
        let not_both = C::ObjectComplementOf.of([C::ObjectIntersectionOf.of(pair.clone()).into()]);
        self.expansion(vec![C::ObjectUnionOf.of(pair).into(), not_both.into()])
    }

    fn expansion(&self, operands: Vec<Term>) -> Result<Term> {
        let intersection = C::ObjectIntersectionOf.of([Term::Many(operands)]);
        let mut size = 0;
        intersection.each_iri(&mut |_, _| size += 1);
        intersection.each_literal(&mut |_| size += 1);
        if size > MAX_EXPANSION {
            let message = format!("`xor` and `onlysome` expand to more than {MAX_EXPANSION} names");
            return Err(self.tokens.error(message));
        }
        Ok(intersection.into())
    }

    /// Reads `ValuePartition: hasSize Size [Small, Large [Huge, Vast]]`, if that comes next.
    pub fn value_partition(&mut self) -> Result<Option<Vec<Statement>>> {
        if !self.eat_extension("ValuePartition:") {
            return Ok(None);
        }
        let property = self.term(Sort::ObjectPropertyExpression)?;
        let range = self.term(Sort::Named(Class))?;
        let mut axioms = vec![
            C::FunctionalObjectProperty.of([property.clone()]),
            C::ObjectPropertyRange.of([property, range.clone()]),
        ];
        self.partition(&range, &mut axioms)?;
        Ok(Some(axioms))
    }

    fn partition(&mut self, whole: &Term, axioms: &mut Vec<Statement>) -> Result<()> {
        self.tokens.descend()?;
        self.tokens.expect("[")?;
        let parts = self.separated(&[","], |parser| {
            let part = parser.term(Sort::Named(Class))?;
            axioms.push(C::SubClassOf.of([part.clone(), whole.clone()]));
            if parser.tokens.current().is("[") {
                parser.partition(&part, axioms)?;
            }
            Ok(part)
        })?;
        self.tokens.expect("]")?;
        if parts.len() > 1 {
            axioms.push(C::DisjointClasses.of([Term::Many(parts)]));
        }
        self.tokens.ascend();
        Ok(())
    }
}
