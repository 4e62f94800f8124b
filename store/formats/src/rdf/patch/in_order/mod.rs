//! Carries out a plan in a file that the OWL API has laid out: a section for each kind of entity,
//! and under each entity's heading its block, followed by the reifications of its axioms.

mod markers;
mod numbering;
mod survey;

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Iri, Kinds, Statement, Term, grammar::Category, vocab::swrl};

use self::{markers::Markers, survey::Survey};
pub(in crate::rdf) use self::{markers::Syntax, numbering::renumbering};
use super::{
    Blocks, Editor, NewEntry, Spot,
    by_habit::named_subject,
    edit_tree,
    plan::{Addition, Plan},
    reshape::{Reshaper, is_reification, triple_key},
};
use crate::{
    owl_api::{self, Arrangement, Marker, Place, Position, Role, Section, SortKey},
    patch::{Job, Splices, Unpatchable},
    rdf::write::{Description, Property, Value},
};

pub(super) struct Layout<'j> {
    job: &'j Job<'j>,
    syntax: Syntax,
    markers: Vec<Marker>,
    reshaper: Reshaper,
}

/// The new triples of one entity's block, each with the key of its statement.
type NewProperties = Vec<(SortKey, Property)>;

impl<'j> Layout<'j> {
    /// Returns `None` unless the file has the OWL API's banners or its closing comment.
    pub fn of(splices: &Splices, job: &'j Job<'j>, syntax: Syntax) -> Option<Self> {
        let markers = markers::find(splices, syntax);
        (!markers.is_empty() || owl_api::version(job.text).is_some()).then(|| Self {
            job,
            syntax,
            markers,
            reshaper: Reshaper::of(job.text),
        })
    }

    /// Returns where the general axioms and the rules start, if any of `changed` is among those.
    pub fn general_axioms<'s>(
        &self,
        mut changed: impl Iterator<Item = &'s Statement>,
    ) -> Option<usize> {
        let is_general = |section| matches!(section, Section::General | Section::Rules);
        changed.find(|statement| {
            is_general(self.position(&self.reshaper.sorted(statement)).place.section)
        })?;
        self.markers.iter().find(|(_, place)| is_general(place.section)).map(|(span, _)| span.start)
    }

    /// Whether the file still has the layout. It may have been rearranged by hand.
    pub fn fits(&self, blocks: &Blocks) -> bool {
        let places = self.markers.iter().map(|(_, place)| place);
        let headings = places.filter_map(|place| Some((place.section, place.entity.as_ref()?)));
        // A renamed entity has yet to move to its place.
        let renamed: HashSet<_> = self.job.delta.renames().values().collect();
        let settled = headings.clone().filter(|(_, iri)| !renamed.contains(iri));
        let settled = Vec::from_iter(settled.map(|(section, iri)| (section, SortKey::of_iri(iri))));
        let descents =
            settled.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 > pair[1].1);
        let declared =
            blocks.outline.iter().filter(|(_, iri, kind)| iri.is_some() && kind.is_some());
        descents.count() * 8 <= settled.len() && 2 * headings.count() >= declared.count()
    }

    /// Returns where the anonymous blocks of a statement belong. Its sets must be sorted.
    fn position(&self, statement: &Statement) -> Position {
        let key = self.reshaper.order.key(statement);
        let is_large = statement.subjects().len() > 2;
        let (section, entity) = match statement.constructor {
            own if own.category() == Category::Header => (Section::Header, None),
            C::DLSafeRule => (Section::Rules, None),
            C::DisjointClasses | C::DisjointObjectProperties | C::DisjointDataProperties
                if is_large =>
            {
                (Section::General, None)
            }
            C::DifferentIndividuals if is_large || !self.reshaper.has_different_from => {
                (Section::General, None)
            }
            _ if let Some((kind, iri)) =
                owl_api::owner(statement).or_else(|| inverted_subject(statement)) =>
            {
                (Section::Entities(kind), Some(iri))
            }
            _ if let [Term::Iri(subject)] = statement.subjects() => {
                (self.section_of(subject), Some(subject))
            }
            _ => (Section::General, None),
        };
        Position::new(section, entity, Role::Axiom, key)
    }

    /// Returns the section that has the annotations of an IRI.
    fn section_of(&self, iri: &Iri) -> Section {
        let kinds = self.job.delta.subjects.get(iri).map_or(Kinds::NONE, |subject| subject.kinds);
        match kinds.first() {
            Some(kind) if kinds == kind.into() => Section::Entities(kind),
            _ => Section::Annotations,
        }
    }

    /// Returns where each block of the file stands, going by the banners and headings above it.
    fn positions(&self, blocks: &Blocks, survey: &Survey) -> Vec<(Range<usize>, Position)> {
        let mut markers = self.markers.iter().peekable();
        let mut section = Section::Header;
        let mut entity = None;
        let mut positions = Vec::new();
        for (index, (span, subject, _)) in blocks.outline.iter().enumerate() {
            while let Some((_, place)) = markers.next_if(|(own, _)| own.start < span.start) {
                (section, entity) = (place.section, place.entity.as_ref());
            }
            if matches!(section, Section::Entities(_) | Section::Annotations) {
                // Anonymous individuals follow the last entity, but are not under its heading.
                let previous = entity.filter(|_| !blocks.anonymous_individuals.contains(&index));
                entity = subject.as_ref().or(previous);
            }
            let key =
                survey.nodes.get(&index).map(|(statement, _)| self.reshaper.order.key(statement));
            let role = if subject.is_some() || index == 0 { Role::Main } else { Role::Axiom };
            let position = match index + 1 == blocks.outline.len() {
                true => Position::of_section(Section::End, SortKey::default()),
                false => Position::new(section, entity, role, key.unwrap_or_default()),
            };
            let position =
                if survey.targets.contains(&index) { of_target(position) } else { position };
            positions.push((span.clone(), position));
        }
        positions
    }

    pub fn apply(
        mut self,
        splices: &mut Splices,
        blocks: &Blocks,
        editor: &impl Editor,
    ) -> Result<(), Unpatchable> {
        let job = self.job;
        let survey = Survey::of(blocks, job, &self.reshaper);
        let mut plan =
            Plan::new(blocks, job.delta, &survey.misplaced, Some(&self.reshaper), editor)?;
        let positions = self.positions(blocks, &survey);
        // A comment that is an IRI is a heading only above the block of that IRI.
        let subjects: HashSet<_> =
            blocks.outline.iter().filter_map(|(_, iri, _)| iri.as_ref()).collect();
        self.markers
            .retain(|(_, place)| place.entity.as_ref().is_none_or(|iri| subjects.contains(iri)));
        let mut arrangement = Arrangement::new(splices, positions, self.markers.clone());
        let scheme = Markers::learn(job.text, self.syntax, &self.markers, arrangement.gaps());

        let declared = job.delta.added.iter().filter_map(|statement| Some(statement.declared()?.1));
        let present: HashSet<_> = subjects.iter().copied().chain(declared).collect();
        let homes = Homes::new(blocks, &plan, &arrangement);
        let mut new_blocks = HashMap::<(Place, Iri), NewProperties>::default();
        let mut new_entries = HashMap::<Home, NewProperties>::default();
        for Addition { description, statement, entity } in plan.take_additions() {
            let at = match (&statement, &entity) {
                (Some(statement), _) => self.position(statement),
                (None, Some(entity)) => Position::new(
                    self.section_of(entity),
                    Some(entity),
                    Role::Axiom,
                    SortKey::default(),
                ),
                (None, None) => Position::of_section(Section::Header, SortKey::default()),
            };
            // The annotations of an axiom do not decide where its triple is.
            let key = statement
                .as_ref()
                .map(|it| self.reshaper.order.key(&it.bare()))
                .unwrap_or_default();
            let keyed = |properties: Vec<Property>| {
                properties.into_iter().map(|property| match self.reshaper.sorts_by_triple {
                    true => (triple_key(&property), property),
                    false => (key.clone(), property),
                })
            };
            let section = at.place.section;
            let has_one_kind =
                entity.is_some_and(|it| self.section_of(&it) != Section::Annotations);
            if let Some(home) = homes.find(&description, section, has_one_kind) {
                new_entries.entry(home).or_default().extend(keyed(description.properties));
            } else if let Some(subject) =
                named_subject(&description).filter(|_| !is_named_rule(&description))
            {
                let entity = at.place.entity.is_some().then(|| subject.clone());
                let place = Place { section: at.place.section, entity, role: Role::Main };
                new_blocks
                    .entry((place, subject.clone()))
                    .or_default()
                    .extend(keyed(description.properties));
            } else {
                let text = editor.describe(&description, section != Section::General)?;
                let is_target = description.subject.is_some() && !is_reification(&description);
                let repeated =
                    statement.iter().filter(|axiom| self.reshaper.repeats_reification(axiom));
                for entity in repeated.flat_map(Statement::subjects).filter_map(Term::as_iri) {
                    if at.place.entity.as_ref() != Some(entity) && present.contains(entity) {
                        let again =
                            Position::new(section, Some(entity), Role::Axiom, at.key.clone());
                        arrangement.add(again, text.clone());
                    }
                }
                arrangement.add(if is_target { of_target(at) } else { at }, text);
            }
        }
        plan.make_token_edits(splices);
        for (index, tree) in &blocks.relevant {
            let take = |block| {
                let keys = survey.entry_keys.get(index).filter(|_| block + 1 == tree.blocks.len());
                let root = tree.root();
                let staying = keys.into_iter().flatten().zip(&root.entries).enumerate();
                let staying =
                    staying.filter(|(_, (_, entry))| !plan.fate(&root.triple(entry)).goes());
                let staying = staying.filter_map(|(index, (key, _))| Some((key.as_ref()?, index)));
                let new = new_entries.remove(&(*index, block)).unwrap_or_default();
                with_spots(new, keys.map(|_| staying.collect()))
            };
            let edited = edit_tree(splices, tree, &plan, editor, take)?;
            for text in edited.hoisted {
                let place =
                    Place { role: Role::Axiom, ..arrangement.position(*index).place.clone() };
                arrangement.add(Position { place, key: SortKey::default() }, text);
            }
            match (edited.emptied, survey.nodes.get(index)) {
                (Some(keeps_comments), _) => arrangement.remove(splices, *index, keeps_comments),
                (None, Some((statement, true))) => {
                    let to = self.position(statement);
                    let to = if survey.targets.contains(index) { of_target(to) } else { to };
                    arrangement.relocate(splices, *index, to)?
                }
                (None, _) => {}
            }
        }
        let mut new_blocks = Vec::from_iter(new_blocks);
        new_blocks.sort_by(|((_, a), _), ((_, b), _)| a.cmp(b));
        for ((place, subject), mut properties) in new_blocks {
            properties.sort_by(|(a, _), (b, _)| a.cmp(b));
            let properties = properties.into_iter().map(|(_, property)| property).collect();
            let description = Description { subject: Some(Value::Iri(subject)), properties };
            let text = editor.describe(&description, place.section == Section::Header)?;
            arrangement.add(Position { place, key: SortKey::default() }, text);
        }
        arrangement.relocate_entities(splices, &scheme, &job.delta.renames().values().collect())?;
        arrangement.finish(splices, &scheme, |_, _| false);
        Ok(())
    }
}

/// Returns where the labelled target of a reification belongs, given the position of that. Under an
/// entity, all such blocks come before the first reification. Elsewhere each follows its own.
fn of_target(Position { place, key }: Position) -> Position {
    Position { key: if place.entity.is_some() { key.ranked(0) } else { key }, place }
}

/// Returns the property whose inverse an axiom is about.
fn inverted_subject(statement: &Statement) -> Option<(roost_model::EntityKind, &Iri)> {
    let inverted = statement.subjects().first()?.built_by(C::ObjectInverseOf)?;
    Some((roost_model::EntityKind::ObjectProperty, inverted[0].as_iri()?))
}

fn is_named_rule(description: &Description) -> bool {
    description.properties.iter().any(|(predicate, _)| predicate == swrl::BODY)
}

/// Sorts new triples in among the `staying` ones, unless those are not in the expected order.
fn with_spots(mut new: NewProperties, staying: Option<Vec<(&SortKey, usize)>>) -> Vec<NewEntry> {
    new.sort_by(|(a, _), (b, _)| a.cmp(b));
    let staying =
        staying.filter(|staying| owl_api::is_mostly_sorted(staying.iter().map(|it| it.0)));
    let sorted = staying.map(|mut staying| {
        staying.sort();
        staying
    });
    let spot = |key: &SortKey| match &sorted {
        Some(sorted) => {
            Spot::After(sorted[..sorted.partition_point(|it| it.0 <= key)].last().map(|it| it.1))
        }
        None => Spot::ByHabit,
    };
    new.into_iter().map(|(key, property)| NewEntry { spot: spot(&key), property }).collect()
}

/// The index of a tree in the outline, and that of a block in the tree.
type Home = (usize, usize);

/// The blocks that new triples can join.
struct Homes {
    by_subject: HashMap<Value, Vec<(Section, Home)>>,
}

impl Homes {
    fn new(blocks: &Blocks, plan: &Plan, arrangement: &Arrangement) -> Self {
        let mut by_subject = HashMap::<_, Vec<_>>::default();
        for (index, tree) in &blocks.relevant {
            for (inner, block) in tree.blocks.iter().enumerate() {
                let is_mere_reference =
                    inner + 1 < tree.blocks.len() && block.subject.as_iri().is_some();
                if let Some(subject) = plan.value_of(&block.subject).filter(|_| !is_mere_reference)
                {
                    let section = arrangement.position(*index).place.section;
                    by_subject.entry(subject).or_default().push((section, (*index, inner)));
                }
            }
        }
        Self { by_subject }
    }

    /// Returns the block that a description should join. An IRI that names several entities has a
    /// block in the section of each. An IRI with only one kind may have been put into any section
    /// by hand.
    fn find(
        &self,
        description: &Description,
        section: Section,
        has_one_kind: bool,
    ) -> Option<Home> {
        let subject = description.subject.as_ref()?;
        let homes = self.by_subject.get(subject)?;
        let proper = homes.iter().find(|(own, _)| *own == section || subject.as_iri().is_none());
        let other = homes.iter().find(|(own, _)| has_one_kind && *own != Section::Annotations);
        proper.or(other).map(|(_, home)| *home)
    }
}
