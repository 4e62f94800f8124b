//! Statements and expressions, which all have one form: a constructor, its arguments, and
//! annotations.

mod term;

pub use self::term::{BlankNode, Term};
use crate::{
    Constructor, EntityKind, Iri, Literal,
    grammar::{Arity, ConstructorExt, Slot, Sort},
    literal::LiteralExt,
    vocab::owl,
};

/// How deeply expressions and annotations may nest. The limit protects the stack, because all code
/// that walks them recurses.
pub const MAX_DEPTH: usize = 128;

/// An axiom, an expression or an annotation. A construct is displayed in functional syntax with
/// full IRIs, and `str::parse` reads a statement in that syntax.
///
/// `==` compares constructs as they are written, so the order of the members of a set matters.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Construct {
    /// The type of the axiom or expression.
    pub constructor: Constructor,
    /// One term for each of the constructor's slots, in the order of functional syntax.
    pub args: Vec<Term>,
    /// The annotations on this construct, each built by [`Constructor::Annotation`].
    pub annotations: Vec<Construct>,
}

/// A construct that an ontology holds directly: an axiom, a part of its header, or a triple.
pub type Statement = Construct;

/// The error for a construct that does not follow the grammar.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{} {problem}", constructor.name())]
pub struct Malformed {
    constructor: Constructor,
    problem: String,
}

impl Constructor {
    /// Applies the constructor to one term for each of its slots.
    pub fn of(self, args: impl Into<Vec<Term>>) -> Construct {
        Construct { constructor: self, args: args.into(), annotations: Vec::new() }
    }
}

impl Construct {
    /// Returns the axiom that declares an entity.
    pub fn declaration(kind: EntityKind, entity: Iri) -> Self {
        Constructor::Declaration.of([Term::Kind(kind), entity.into()])
    }

    /// Returns the axiom that annotates an IRI.
    pub fn annotation_of(subject: &Iri, property: &str, value: impl Into<Term>) -> Self {
        Constructor::AnnotationAssertion.of([Term::iri(property), subject.into(), value.into()])
    }

    /// Returns `SubClassOf(owl:Thing owl:Nothing)`, which an ontology entails only if it is
    /// inconsistent.
    pub fn contradiction() -> Self {
        Constructor::SubClassOf.of([Term::iri(owl::THING), Term::iri(owl::NOTHING)])
    }

    /// Returns `SubClassOf(class owl:Nothing)`, which states that `class` is unsatisfiable.
    pub fn unsatisfiable(class: &Iri) -> Self {
        Constructor::SubClassOf.of([class.into(), Term::iri(owl::NOTHING)])
    }

    /// Returns the statement that declares a prefix. `name` has no colon.
    pub fn prefix(name: &str, namespace: &str) -> Self {
        Constructor::Prefix.of([Term::Text(name.into()), Term::Text(namespace.into())])
    }

    /// Returns the construct with its annotations replaced by `annotations`.
    #[must_use]
    pub fn annotated(self, annotations: Vec<Self>) -> Self {
        Self { annotations, ..self }
    }

    /// Returns a copy without the annotations on the construct itself.
    #[must_use]
    pub fn bare(&self) -> Self {
        self.constructor.of(self.args.clone())
    }

    /// Returns the kind and the IRI of the declared entity, or `None` if this is not a declaration.
    pub fn declared(&self) -> Option<(EntityKind, &Iri)> {
        match self.args.as_slice() {
            [Term::Kind(kind), Term::Iri(iri)] => Some((*kind, iri)),
            _ => None,
        }
    }

    /// Returns the terms that the statement is about, such as the subclass of a `SubClassOf` axiom
    /// or each class of an `EquivalentClasses` axiom.
    pub fn subjects(&self) -> &[Term] {
        match (self.constructor, self.args.as_slice()) {
            (Constructor::InverseObjectProperties, both) => both,
            (Constructor::SubObjectPropertyOf, [sub, implied])
                if sub.built_by(Constructor::ObjectPropertyChain).is_some() =>
            {
                implied.members()
            }
            (constructor, args) => {
                let slot = constructor.subject_slot().and_then(|slot| args.get(slot));
                slot.map_or(&[], Term::members)
            }
        }
    }

    /// Returns whether `iri` is among the IRIs that [`Self::each_iri`] visits.
    pub fn mentions(&self, iri: &str) -> bool {
        let mut found = false;
        self.each_iri(&mut |used, _| found |= used == iri);
        found
    }

    /// Returns the property, the subject and the value, if this is an annotation assertion about an
    /// IRI.
    pub fn as_annotation(&self) -> Option<(&Iri, &Iri, &Term)> {
        match (self.constructor, self.args.as_slice()) {
            (
                Constructor::AnnotationAssertion,
                [Term::Iri(property), Term::Iri(subject), value],
            ) => Some((property, subject, value)),
            _ => None,
        }
    }

    /// Visits each IRI, including those in annotations and the datatypes of literals other than
    /// `xsd:string`. `visit` also gets the kind of entity that the IRI names in that position, if
    /// any.
    pub fn each_iri<'a>(&'a self, visit: &mut impl FnMut(&'a Iri, Option<EntityKind>)) {
        let declared = self.declared().map(|(kind, _)| kind);
        for (slot, term) in self.slots() {
            for member in term.members() {
                match member {
                    Term::Iri(iri) => visit(iri, declared.or(slot.sort.entity_kind())),
                    Term::Construct(inner) => inner.each_iri(visit),
                    Term::Literal(literal)
                        if let Some(datatype) = literal.significant_datatype() =>
                    {
                        visit(datatype, Some(EntityKind::Datatype));
                    }
                    _ => {}
                }
            }
        }
        self.annotations.iter().for_each(|annotation| annotation.each_iri(visit));
    }

    /// Visits each literal, including those in annotations.
    pub fn each_literal<'a>(&'a self, visit: &mut impl FnMut(&'a Literal)) {
        for term in self.args.iter().flat_map(Term::members) {
            match term {
                Term::Literal(literal) => visit(literal),
                Term::Construct(inner) => inner.each_literal(visit),
                _ => {}
            }
        }
        self.annotations.iter().for_each(|annotation| annotation.each_literal(visit));
    }

    /// Returns a copy in which each term is replaced with what `replace` returns for it, innermost
    /// terms first.
    #[must_use]
    pub fn map_terms(&self, replace: &impl Fn(Term) -> Term) -> Self {
        fn map(term: &Term, replace: &impl Fn(Term) -> Term) -> Term {
            replace(match term {
                Term::Construct(inner) => inner.map_terms(replace).into(),
                Term::Many(members) => {
                    Term::Many(members.iter().map(|m| map(m, replace)).collect())
                }
                other => other.clone(),
            })
        }
        Self {
            constructor: self.constructor,
            args: self.args.iter().map(|term| map(term, replace)).collect(),
            annotations: self.annotations.iter().map(|inner| inner.map_terms(replace)).collect(),
        }
    }

    fn validate(&self, depth: usize) -> Result<(), Malformed> {
        if depth > MAX_DEPTH {
            return Err(self.malformed(format!("is nested more than {MAX_DEPTH} deep")));
        }
        let slots = self.constructor.slots();
        if self.args.len() != slots.len() {
            return Err(self.malformed(format!("takes {} arguments", slots.len())));
        }
        for (slot, term) in self.slots() {
            let counted = match (slot.arity, term) {
                (arity, Term::Many(all)) => arity.many().is_some_and(|least| all.len() >= least),
                (arity, Term::Absent) => arity == Arity::Optional,
                (arity, _) => arity.many().is_none(),
            };
            if !counted {
                return Err(self.malformed(format!("has the wrong number of {}", slot.name)));
            }
            for member in term.members() {
                if !fits(slot.sort, member) {
                    let expected = slot.sort.describe();
                    return Err(self.malformed(format!("needs {expected} as its {}", slot.name)));
                }
                member.as_construct().map_or(Ok(()), |inner| inner.validate(depth + 1))?;
            }
        }
        self.annotations.iter().try_for_each(|annotation| {
            let is_annotation = annotation.constructor == Constructor::Annotation;
            if is_annotation && self.constructor.takes_annotations() {
                annotation.validate(depth + 1)
            } else {
                Err(self.malformed("cannot have this annotation"))
            }
        })
    }

    fn malformed(&self, problem: impl Into<String>) -> Malformed {
        Malformed { constructor: self.constructor, problem: problem.into() }
    }
}

/// Operations on constructs that only Roost's own crates use.
pub trait ConstructExt: Sized {
    /// Sorts sets and annotations, so that structurally equivalent constructs become equal. An
    /// order that would change the RDF graph is kept: that of the atoms of a rule, and that of the
    /// two operands of an annotated axiom.
    #[must_use]
    fn sorted(self) -> Self;

    /// Returns the same arguments and annotations under another constructor, which must have the
    /// same slots.
    #[must_use]
    fn recast(self, constructor: Constructor) -> Self;

    /// Returns each slot of the constructor with the term that fills it.
    fn slots(&self) -> impl Iterator<Item = (&'static Slot, &Term)>;

    /// Returns the entity that the statement is listed under: the first of its named subjects by
    /// IRI.
    fn named_subject(&self) -> Option<&Iri>;

    /// Returns whether a nested expression has annotations, which only RDF can write.
    fn has_annotated_expression(&self) -> bool;

    /// Checks that a construct built by hand is a statement and follows the grammar.
    fn validate_statement(&self) -> Result<(), Malformed>;
}

impl ConstructExt for Construct {
    fn sorted(mut self) -> Self {
        fn sort(term: &mut Term) {
            match term {
                Term::Construct(inner) => *term = Construct::clone(inner).sorted().into(),
                Term::Many(members) => members.iter_mut().for_each(sort),
                _ => {}
            }
        }
        let is_reified = self.constructor.is_axiom() && !self.annotations.is_empty();
        for (slot, term) in self.constructor.slots().iter().zip(&mut self.args) {
            sort(term);
            if let (Arity::Set(least), Term::Many(members)) = (slot.arity, term)
                && !self.constructor.is_rule()
                && !(is_reified && least == 2 && members.len() == 2)
            {
                members.sort();
            }
        }
        if self.constructor == Constructor::InverseObjectProperties && !is_reified {
            self.args.sort();
        }
        self.annotations = self.annotations.into_iter().map(Self::sorted).collect();
        self.annotations.sort();
        self
    }

    fn recast(self, constructor: Constructor) -> Self {
        Self { constructor, ..self }
    }

    fn slots(&self) -> impl Iterator<Item = (&'static Slot, &Term)> {
        self.constructor.slots().iter().zip(&self.args)
    }

    fn named_subject(&self) -> Option<&Iri> {
        self.subjects().iter().filter_map(Term::as_iri).min()
    }

    fn has_annotated_expression(&self) -> bool {
        let mut inner = self.args.iter().flat_map(Term::members).filter_map(Term::as_construct);
        inner.any(|nested| !nested.annotations.is_empty() || nested.has_annotated_expression())
    }

    fn validate_statement(&self) -> Result<(), Malformed> {
        if self.constructor.is_statement() {
            self.validate(0)
        } else {
            Err(self.malformed("is not a statement"))
        }
    }
}

fn fits(sort: Sort, term: &Term) -> bool {
    match term {
        Term::Iri(_) => sort.admits_iri(),
        Term::Blank(_) => sort.admits_blank(),
        Term::Literal(literal) => {
            sort.admits_literal() && literal.language().is_none_or(Literal::is_language_tag)
        }
        Term::Construct(inner) => sort.admits(inner.constructor),
        Term::Count(_) => sort == Sort::Count,
        Term::Kind(_) => sort == Sort::Kind,
        Term::Text(_) => sort == Sort::Text,
        Term::Many(_) | Term::Absent => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(statement: Statement, expected: &str) {
        let error = statement.validate_statement().err().map(|error| error.to_string());
        assert_eq!(error.as_deref(), Some(expected));
    }

    #[test]
    fn malformed_statements_are_named() {
        let class = || Term::iri("urn:a");
        check(Constructor::SubClassOf.of([class()]), "SubClassOf takes 2 arguments");
        check(
            Constructor::SubClassOf.of([class(), Literal::plain("b").into()]),
            "SubClassOf needs a class expression as its super_class",
        );
        check(
            Constructor::DisjointClasses.of([Term::Many(vec![class()])]),
            "DisjointClasses has the wrong number of classes",
        );
        check(
            Constructor::ObjectComplementOf.of([class()]),
            "ObjectComplementOf is not a statement",
        );
    }
}
