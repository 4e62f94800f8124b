//! Manchester syntax as the OWL API lays it out: a frame for each entity in use, sorted by kind.

use foldhash::HashSet;
use roost_model::{
    Constructor as C,
    EntityKind::{self, *},
    Iri, Statement, Term,
};

use super::{frames::Subject, spelling::Speller};
use crate::owl_api::{Order, Place, Position, Role, Scheme, Section, SortKey};

const SECTIONS: [Section; 10] = [
    Section::Header,
    Section::Entities(AnnotationProperty),
    Section::Entities(Datatype),
    Section::Entities(ObjectProperty),
    Section::Entities(DataProperty),
    Section::Entities(Class),
    Section::Entities(NamedIndividual),
    Section::Rules,
    Section::General,
    Section::End,
];

/// Returns the place of a clause in the frame of an entity.
pub(super) fn clause_rank(kind: Option<EntityKind>, keyword: &str) -> usize {
    let keywords = match kind {
        Some(Class) => {
            "Annotations: EquivalentTo: SubClassOf: DisjointUnionOf: DisjointWith: HasKey:"
        }
        Some(DataProperty) => {
            "Annotations: Characteristics: Domain: Range: SubPropertyOf: EquivalentTo: DisjointWith:"
        }
        Some(NamedIndividual) => "Annotations: Types: Facts: SameAs: DifferentFrom:",
        _ => {
            "Annotations: SubPropertyOf: EquivalentTo: DisjointWith: SubPropertyChain: Characteristics: Domain: Range: InverseOf:"
        }
    };
    keywords.split(' ').take_while(|own| *own != keyword).count()
}

pub(super) fn frame_position((kind, subject): &Subject) -> Position {
    let section = Section::Entities(*kind);
    match (subject, subject.built_by(C::ObjectInverseOf)) {
        (Term::Iri(iri), _) => Position::new(section, Some(iri), Role::Main, SortKey::default()),
        (_, Some([Term::Iri(iri)])) => {
            Position::new(section, Some(iri), Role::Axiom, SortKey::default())
        }
        (Term::Blank(_), _) => Position::of_section(section, SortKey::default()),
        _ => Position::of_section(Section::General, SortKey::default()),
    }
}

/// Returns the position of a statement without a frame. Lists and rules come after the frames, and
/// are ordered by type.
pub(super) fn frameless_position(order: Order, statement: &Statement) -> Position {
    const TYPES: [C; 8] = [
        C::DisjointClasses,
        C::EquivalentClasses,
        C::DisjointObjectProperties,
        C::EquivalentObjectProperties,
        C::DisjointDataProperties,
        C::EquivalentDataProperties,
        C::DifferentIndividuals,
        C::SameIndividual,
    ];
    let rank = TYPES.iter().take_while(|own| **own != statement.constructor).count();
    Position::of_section(Section::Rules, order.key(statement).ranked(rank as u8))
}

/// The space after a frame depends on whether it has clauses.
pub(super) struct Spacing<'s> {
    pub speller: &'s Speller,
    pub without_clauses: HashSet<Place>,
}

impl Scheme for Spacing<'_> {
    fn sections(&self) -> &'static [Section] {
        &SECTIONS
    }

    /// Frames are sorted by their names as written, whereas everything else is sorted by IRI.
    fn entity_key(&self, entity: &Iri) -> SortKey {
        SortKey::of_text(&self.speller.name(entity, Some(Class)))
    }

    fn marker(&self, _: &Place) -> Option<String> {
        None
    }

    fn gap(&self, before: &Place, after: &Place) -> Option<String> {
        let gap = match before.section {
            Section::Header if after.section == Section::Header => return None,
            Section::Header | Section::Rules => "\n\n",
            Section::General => "\n    \n    ",
            _ if self.without_clauses.contains(before) => "\n\n    \n",
            _ => "\n    \n    \n",
        };
        Some(gap.to_owned())
    }
}
