//! The clauses that a frame can have. Documents, the info view and the editor share this table.

use super::CHARACTERISTICS;
use crate::{
    Constructor as C,
    EntityKind::{
        self, AnnotationProperty, Class, DataProperty, Datatype, NamedIndividual, ObjectProperty,
    },
    Statement, Term,
};

/// One heading in the frame of an entity, such as `SubClassOf:`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub kind: EntityKind,
    pub keyword: &'static str,
    /// The heading as it is shown to the user.
    pub title: &'static str,
    pub(super) form: Form,
}

/// How the frame's subject and the clause's text make an axiom.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Annotation,
    /// The subject fills the first slot, and the text the second.
    Pair(C),
    /// The text fills the first slot, and the subject the second.
    Reversed(C),
    /// The subject and the text are members of one set.
    Peers(C),
    Key,
    Chain,
    Characteristic,
    Fact,
}

const fn clause(
    kind: EntityKind,
    keyword: &'static str,
    title: &'static str,
    form: Form,
) -> Clause {
    Clause { kind, keyword, title, form }
}

const fn annotations(kind: EntityKind) -> Clause {
    clause(kind, "Annotations:", "Annotations", Form::Annotation)
}

pub fn frame_keyword(kind: EntityKind) -> &'static str {
    match kind {
        Class => "Class:",
        ObjectProperty => "ObjectProperty:",
        DataProperty => "DataProperty:",
        AnnotationProperty => "AnnotationProperty:",
        Datatype => "Datatype:",
        NamedIndividual => "Individual:",
    }
}

impl Clause {
    #[rustfmt::skip]
    pub const ALL: &[Self] = {
        use Form::{Chain, Characteristic, Fact, Key, Pair, Peers, Reversed};
        &[
            annotations(Class),
            clause(Class, "EquivalentTo:", "Equivalent to", Peers(C::EquivalentClasses)),
            clause(Class, "SubClassOf:", "Subclass of", Pair(C::SubClassOf)),
            clause(Class, "DisjointWith:", "Disjoint with", Peers(C::DisjointClasses)),
            clause(Class, "DisjointUnionOf:", "Disjoint union of", Pair(C::DisjointUnion)),
            clause(Class, "HasKey:", "Keys", Key),
            annotations(ObjectProperty),
            clause(ObjectProperty, "Characteristics:", "Characteristics", Characteristic),
            clause(ObjectProperty, "Domain:", "Domain", Pair(C::ObjectPropertyDomain)),
            clause(ObjectProperty, "Range:", "Range", Pair(C::ObjectPropertyRange)),
            clause(ObjectProperty, "SubPropertyOf:", "Subproperty of", Pair(C::SubObjectPropertyOf)),
            clause(ObjectProperty, "InverseOf:", "Inverse of", Pair(C::InverseObjectProperties)),
            clause(ObjectProperty, "EquivalentTo:", "Equivalent to", Peers(C::EquivalentObjectProperties)),
            clause(ObjectProperty, "DisjointWith:", "Disjoint with", Peers(C::DisjointObjectProperties)),
            clause(ObjectProperty, "SubPropertyChain:", "Implied by chain", Chain),
            annotations(DataProperty),
            clause(DataProperty, "Characteristics:", "Characteristics", Characteristic),
            clause(DataProperty, "Domain:", "Domain", Pair(C::DataPropertyDomain)),
            clause(DataProperty, "Range:", "Range", Pair(C::DataPropertyRange)),
            clause(DataProperty, "SubPropertyOf:", "Subproperty of", Pair(C::SubDataPropertyOf)),
            clause(DataProperty, "EquivalentTo:", "Equivalent to", Peers(C::EquivalentDataProperties)),
            clause(DataProperty, "DisjointWith:", "Disjoint with", Peers(C::DisjointDataProperties)),
            annotations(AnnotationProperty),
            clause(AnnotationProperty, "Domain:", "Domain", Pair(C::AnnotationPropertyDomain)),
            clause(AnnotationProperty, "Range:", "Range", Pair(C::AnnotationPropertyRange)),
            clause(AnnotationProperty, "SubPropertyOf:", "Subproperty of", Pair(C::SubAnnotationPropertyOf)),
            annotations(Datatype),
            clause(Datatype, "EquivalentTo:", "Equivalent to", Pair(C::DatatypeDefinition)),
            annotations(NamedIndividual),
            clause(NamedIndividual, "Types:", "Types", Reversed(C::ClassAssertion)),
            clause(NamedIndividual, "Facts:", "Facts", Fact),
            clause(NamedIndividual, "SameAs:", "Same as", Peers(C::SameIndividual)),
            clause(NamedIndividual, "DifferentFrom:", "Different from", Peers(C::DifferentIndividuals)),
        ]
    };

    /// Clauses that some documents have, but that are not in the specification. Roost reads them
    /// and never writes them.
    #[rustfmt::skip]
    pub(super) const EXTENSIONS: &[Self] = {
        use Form::{Pair, Reversed};
        &[
            clause(Class, "SuperClassOf:", "Superclass of", Reversed(C::SubClassOf)),
            clause(Class, "Individuals:", "Individuals", Pair(C::ClassAssertion)),
            clause(ObjectProperty, "SuperPropertyOf:", "Superproperty of", Reversed(C::SubObjectPropertyOf)),
            clause(ObjectProperty, "Inverses:", "Inverses", Pair(C::InverseObjectProperties)),
            clause(DataProperty, "SuperPropertyOf:", "Superproperty of", Reversed(C::SubDataPropertyOf)),
            clause(AnnotationProperty, "SuperPropertyOf:", "Superproperty of", Reversed(C::SubAnnotationPropertyOf)),
        ]
    };

    pub fn of_kind(kind: EntityKind) -> impl Iterator<Item = &'static Self> {
        Self::ALL.iter().filter(move |clause| clause.kind == kind)
    }

    /// Returns the clause that states `statement`. For any annotation assertion, this is the
    /// `Annotations:` clause of classes.
    pub fn of(statement: &Statement) -> Option<&'static Self> {
        Self::ALL.iter().find(|clause| clause.states(statement))
    }

    /// Returns the keyword between the subject and the text in a one-line statement.
    pub fn word(&self) -> &'static str {
        match self.form {
            Form::Reversed(C::ClassAssertion) => "Type",
            _ => self.keyword.trim_end_matches(':'),
        }
    }

    pub fn is_annotations(&self) -> bool {
        self.form == Form::Annotation
    }

    /// Returns the keywords that a `Characteristics:` clause allows, each with its axiom type. The
    /// list is empty for other clauses.
    pub fn characteristics(&self) -> &'static [(&'static str, C)] {
        match (self.form, self.kind) {
            (Form::Characteristic, DataProperty) => &[("Functional", C::FunctionalDataProperty)],
            (Form::Characteristic, _) => &CHARACTERISTICS,
            _ => &[],
        }
    }

    pub fn states(&self, statement: &Statement) -> bool {
        let constructor = statement.constructor;
        let first = statement.args.first();
        let is_chain = first.is_some_and(|term| term.built_by(C::ObjectPropertyChain).is_some());
        match self.form {
            Form::Annotation => constructor == C::AnnotationAssertion,
            Form::Pair(stated) | Form::Reversed(stated) | Form::Peers(stated) => {
                constructor == stated && !is_chain
            }
            Form::Key => constructor == C::HasKey,
            Form::Chain => is_chain,
            Form::Characteristic => self
                .characteristics()
                .iter()
                .any(|&(_, characteristic)| characteristic == constructor),
            Form::Fact => matches!(
                constructor,
                C::ObjectPropertyAssertion
                    | C::DataPropertyAssertion
                    | C::NegativeObjectPropertyAssertion
                    | C::NegativeDataPropertyAssertion
            ),
        }
    }

    /// Returns the term whose frame states `statement` in a document. A set of three or more
    /// members has no such term, because a comma in a clause starts another axiom.
    pub fn owner<'a>(&self, statement: &'a Statement) -> Option<&'a Term> {
        match (self.form, statement.subjects()) {
            (Form::Peers(_), [first, second]) => {
                Some(if first.as_construct().is_some() { second } else { first })
                    .filter(|owner| owner.as_construct().is_none())
            }
            (Form::Peers(_), _) => None,
            (_, [Term::Construct(_), named @ Term::Iri(_)]) => Some(named),
            (_, subjects) => subjects.first(),
        }
    }
}
