//! Functional syntax as the OWL API lays it out: the declarations, then a section for each kind of
//! entity with a heading for each, and last the axioms that are about no single entity.

use std::{iter::Peekable, ops::Range, vec};

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C,
    EntityKind::{self, *},
    Iri, Kinds, Statement, Term,
    grammar::{Category, Sort},
    syntax::{Name, Names},
    vocab::rdfs,
};

use crate::{
    base::DocumentNames,
    owl_api::{self, Arrangement, Marker, Order, Place, Position, Role, Scheme, Section, SortKey},
    patch::{Job, NameStyle, Splices, StatementList, StatementSyntax, Unpatchable},
};

const RULE: &str = "############################";

/// Each kind in the order of the sections, with the words of its banner and of its headings.
const KINDS: [(EntityKind, &str, &str); 6] = [
    (AnnotationProperty, "Annotation Properties", "Annotation Property"),
    (ObjectProperty, "Object Properties", "Object Property"),
    (DataProperty, "Data Properties", "Data Property"),
    (Datatype, "Datatypes", "Datatype"),
    (Class, "Classes", "Class"),
    (NamedIndividual, "Named Individuals", "Individual"),
];

const SECTIONS: [Section; 10] = [
    Section::Header,
    Section::Declarations,
    Section::Entities(AnnotationProperty),
    Section::Entities(ObjectProperty),
    Section::Entities(DataProperty),
    Section::Entities(Datatype),
    Section::Entities(Class),
    Section::Entities(NamedIndividual),
    Section::General,
    Section::End,
];

/// Whether the text has the OWL API's banners, or starts as the OWL API starts a file.
pub(super) fn has_sections(text: &str) -> bool {
    let has_banner =
        |(_, title, _): &(_, &str, _)| text.contains(&format!("\n#   {title}\n{RULE}"));
    let has_its_start = text.contains("\nPrefix(xml:=<") && text.contains(">)\n\n\nOntology(");
    KINDS.iter().any(has_banner) || (has_its_start && has_declarations_together(text))
}

/// Whether all declarations are adjacent. Version 3 of the OWL API has no sections, and writes each
/// declaration with its entity.
fn has_declarations_together(text: &str) -> bool {
    let lines = text.lines().map(|line| line.starts_with("Declaration("));
    !lines.skip_while(|it| !it).skip_while(|it| *it).any(|it| it)
}

pub(super) struct Layout<'j> {
    job: &'j Job<'j>,
    order: Order,
    markers: Vec<Marker>,
    /// The markers that the statements so far have not passed.
    coming: Peekable<vec::IntoIter<Marker>>,
    heading: Option<Place>,
    blocks: Vec<(Range<usize>, Position)>,
    /// How many statements use each kind of entity.
    uses: HashMap<EntityKind, isize>,
    /// The number of sets in the last section that each entity is a member of. Such a set gives
    /// each member a heading.
    memberships: HashMap<(EntityKind, Iri), isize>,
}

impl<'j> Layout<'j> {
    pub fn of(splices: &Splices, job: &'j Job<'j>, names: &DocumentNames) -> Option<Self> {
        let markers = job.is_from_owl_api.then(|| markers(splices, names))?;
        Some(Self {
            job,
            order: Order::of(job.text),
            coming: markers.clone().into_iter().peekable(),
            markers,
            heading: None,
            blocks: Vec::new(),
            uses: HashMap::default(),
            memberships: HashMap::default(),
        })
    }

    pub fn note(&mut self, statement: &Statement, span: Range<usize>) {
        while let Some((_, place)) = self.coming.next_if(|(own, _)| own.start < span.start) {
            self.heading = Some(place);
        }
        let position = self.position(statement, |subject| match &self.heading {
            Some(Place { section: Section::Entities(kind), entity: Some(own), .. })
                if own == subject =>
            {
                Some(*kind)
            }
            _ => None,
        });
        self.blocks.push((span, position));
        self.count(statement, 1);
    }

    fn count(&mut self, statement: &Statement, change: isize) {
        let mut kinds = Kinds::NONE;
        statement.each_iri(&mut |_, kind| kinds |= kind.map_or(Kinds::NONE, Kinds::from));
        statement.each_literal(&mut |_| kinds |= Datatype);
        kinds.iter().for_each(|kind| *self.uses.entry(kind).or_default() += change);
        for (kind, member) in members_of_general_set(statement) {
            *self.memberships.entry((kind, member.clone())).or_default() += change;
        }
    }

    /// Whether the file still has the layout. It may have been rearranged by hand.
    pub fn is_sorted(&self) -> bool {
        let rank = |section| SECTIONS.iter().position(|own| *own == section);
        let has_entities = self.blocks.iter().any(|(_, position)| position.place.entity.is_some());
        (!has_entities || !self.markers.is_empty())
            && owl_api::is_mostly_sorted(self.blocks.iter().map(|(_, it)| rank(it.place.section)))
    }

    /// Returns where a statement belongs. `kind_of` tells in which section the annotations of an
    /// IRI are.
    fn position(
        &self,
        statement: &Statement,
        kind_of: impl Fn(&Iri) -> Option<EntityKind>,
    ) -> Position {
        let key = self.order.key(statement);
        let is_general = statement.constructor == C::HasKey
            || statement.args[0].built_by(C::ObjectPropertyChain).is_some()
            || members_of_general_set(statement).next().is_some();
        let owner = match statement.as_annotation() {
            _ if statement.constructor.category() == Category::Header => {
                return Position::of_section(Section::Header, key);
            }
            _ if statement.constructor.is_declaration() => {
                return Position::of_section(Section::Declarations, key);
            }
            Some((_, subject, _)) => kind_of(subject).map(|kind| (kind, subject, Role::Main)),
            None if is_general => None,
            None => owl_api::owner(statement)
                .map(|(kind, _)| {
                    let named = statement.subjects().iter().filter_map(Term::as_iri);
                    named.min_by_key(|iri| SortKey::of_iri(iri)).map(|iri| (kind, iri, Role::Axiom))
                })
                .unwrap_or_default(),
        };
        match owner {
            Some((kind, iri, role)) => Position::new(Section::Entities(kind), Some(iri), role, key),
            None => Position::of_section(Section::General, key),
        }
    }

    pub fn apply(
        mut self,
        splices: &mut Splices,
        list: &StatementList<'j>,
        syntax: &impl StatementSyntax,
        style: &NameStyle,
        end: usize,
    ) -> Result<(), Unpatchable> {
        let delta = self.job.delta;
        let before = self.scheme(style);
        delta.removed.iter().for_each(|statement| self.count(statement, -1));
        delta.added.iter().for_each(|statement| self.count(statement, 1));
        let scheme = self.scheme(style);
        let mut blocks = std::mem::take(&mut self.blocks);
        blocks.push((end..end, Position::of_section(Section::End, SortKey::default())));
        let markers = std::mem::take(&mut self.markers);
        let headed = markers.iter().filter_map(|(_, place)| match place.section {
            Section::Entities(kind) => Some((place.entity.clone()?, kind)),
            _ => None,
        });
        let headed: HashMap<_, _> = headed.rev().collect();
        let mut arrangement = Arrangement::new(splices, blocks, markers);
        let kind_of = |iri: &Iri| match delta.subjects.get(iri) {
            Some(subject) => KINDS.iter().map(|it| it.0).find(|kind| subject.kinds.contains(*kind)),
            None => headed.get(iri).copied(),
        };
        let place = |statement: &Statement| self.position(statement, kind_of);
        list.apply_in_order(splices, syntax, &mut arrangement, self.order, place)?;

        let changed = delta.removed.iter().chain(&delta.added);
        // A set may have left the heading of any member, by an edit or by another member's new name.
        for statement in changed.clone().chain(self.job.renamed) {
            let kind = statement.constructor.slots()[0].sort.entity_kind();
            let members = statement.subjects().iter().filter_map(Term::as_iri);
            for (kind, member) in members.filter_map(|member| Some((kind?, member))) {
                arrangement.require_heading(heading(kind, member), false);
            }
        }
        for ((kind, member), _) in self.memberships.iter().filter(|(_, count)| **count > 0) {
            arrangement.require_heading(heading(*kind, member), true);
        }
        let renamed: HashSet<_> = delta.renames().values().collect();
        let labels = changed
            .filter_map(Statement::as_annotation)
            .filter(|annotation| annotation.0 == rdfs::LABEL);
        let relabelled: HashSet<_> = labels.map(|(_, subject, _)| subject).collect();
        arrangement.refresh_headings(splices, &scheme, |entity, heading| {
            let has = |label: &String| heading.ends_with(&format!(" ({label})"));
            !relabelled.contains(entity) || scheme.labels(entity).iter().any(has)
        });
        arrangement.relocate_entities(splices, &scheme, &renamed)?;
        arrangement.finish(splices, &scheme, |a, b| {
            a.section != b.section && before.gap(a, b) != scheme.gap(a, b)
        });
        Ok(())
    }

    fn scheme<'s>(&self, style: &'s NameStyle) -> Headings<'s>
    where
        'j: 's,
    {
        let used = self.uses.iter().filter(|(_, count)| **count > 0);
        let kinds = used.fold(Kinds::NONE, |kinds, (kind, _)| kinds | *kind);
        let has_empty_header = self.job.text.contains("\nOntology(\nDeclaration(")
            || self.job.text.contains("\nOntology(\n\n");
        Headings { job: self.job, style, order: self.order, kinds, has_empty_header }
    }
}

fn heading(kind: EntityKind, entity: &Iri) -> Place {
    Place { section: Section::Entities(kind), entity: Some(entity.clone()), role: Role::Heading }
}

/// Returns the named members of a set that is written in the last section.
fn members_of_general_set(statement: &Statement) -> impl Iterator<Item = (EntityKind, &Iri)> {
    let (kind, members) = match (statement.constructor, statement.subjects()) {
        (C::DifferentIndividuals, members) => (NamedIndividual, members),
        (C::DisjointClasses, members @ [_, _, _, ..]) => (Class, members),
        _ => (Class, &[][..]),
    };
    members.iter().filter_map(move |member| Some((kind, member.as_iri()?)))
}

/// Returns the name in a comment such as `# Class: name (label)`, and the IRI that it stands for.
fn named_in_heading<'c>(
    comment: &'c str,
    word: &str,
    names: &DocumentNames,
) -> Option<(&'c str, Iri)> {
    let (name, _) =
        comment.strip_prefix("# ")?.strip_prefix(word)?.strip_prefix(": ")?.split_once(" (")?;
    let full = name.strip_prefix('<').and_then(|it| it.strip_suffix('>'));
    let (iri, _) = names.resolve(full.map_or(Name::Word(name), Name::Full), Kinds::NONE).ok()?;
    Some((name, iri))
}

/// Makes each heading name its entity as `respell` does, which is given the old name and its IRI.
pub(super) fn respell_headings(
    splices: &mut Splices,
    names: &DocumentNames,
    respell: impl Fn(&str, &Iri) -> Option<String>,
) {
    let text = splices.text();
    for span in splices.comments_in(0..text.len()).to_vec() {
        let comment = &text[span.clone()];
        if let Some((old, iri)) = KINDS.iter().find_map(|it| named_in_heading(comment, it.2, names))
            && let Some(new) = respell(old, &iri)
        {
            // An entity without a label has its name in the brackets too.
            let heading = comment.replacen(&format!(": {old} ("), &format!(": {new} ("), 1);
            splices.overwrite(span, heading.replace(&format!(" ({old})"), &format!(" ({new})")));
        }
    }
}

/// Finds the banners and the headings.
fn markers(splices: &Splices, names: &DocumentNames) -> Vec<Marker> {
    let text = splices.text();
    let mut comments = splices.comments_in(0..text.len()).iter().peekable();
    let mut markers = Vec::new();
    while let Some(first) = comments.next() {
        for (kind, title, word) in KINDS {
            let section = Section::Entities(kind);
            if text[first.clone()] == *RULE && text[first.start..].starts_with(&banner(title)) {
                let span = first.start..first.start + banner(title).len();
                markers.push((span, Place { section, entity: None, role: Role::Banner }));
            }
            let Some((_, iri)) = named_in_heading(&text[first.clone()], word, names) else {
                continue;
            };
            // A label of several lines goes on in the next comments.
            let mut end = first.end;
            while let Some(next) =
                comments.next_if(|next| next.start == end + 1 && !text[..end].ends_with(')'))
            {
                end = next.end;
            }
            let entity = Some(iri);
            markers.push((first.start..end, Place { section, entity, role: Role::Heading }));
        }
    }
    markers
}

fn banner(title: &str) -> String {
    format!("{RULE}\n#   {title}\n{RULE}")
}

struct Headings<'a> {
    job: &'a Job<'a>,
    style: &'a NameStyle,
    order: Order,
    /// The kinds of entity in use. Each leaves an empty line, even if it has no section.
    kinds: Kinds,
    /// A header without an IRI takes no line of its own, so no empty line follows it.
    has_empty_header: bool,
}

impl Headings<'_> {
    /// Unlike an axiom, a heading abbreviates an IRI that is just a namespace.
    fn name(&self, entity: &Iri) -> String {
        let whole = self.style.prefixes.iter().find(|(_, namespace)| entity == *namespace);
        whole.map_or_else(|| self.style.spell(entity), |(prefix, _)| format!("{prefix}:"))
    }

    /// Returns what the heading of an entity may have in its brackets, the likeliest first.
    fn labels(&self, entity: &Iri) -> Vec<String> {
        let labels = self.job.delta.subjects.get(entity).map(|subject| subject.labels.clone());
        let mut labels = labels.unwrap_or_default();
        labels
            .sort_by_cached_key(|label| self.order.term_key(&label.clone().into(), Sort::Literal));
        let lines =
            labels.iter().map(|label| label.lexical.replace('\r', "").replace('\n', "\n# "));
        if labels.is_empty() { vec![self.name(entity)] } else { lines.collect() }
    }
}

impl Scheme for Headings<'_> {
    fn sections(&self) -> &'static [Section] {
        &SECTIONS
    }

    fn marker(&self, place: &Place) -> Option<String> {
        let (_, title, word) = KINDS.iter().find(|it| Section::Entities(it.0) == place.section)?;
        Some(match &place.entity {
            Some(iri) => format!("# {word}: {} ({})", self.name(iri), self.labels(iri)[0]),
            None => banner(title),
        })
    }

    fn gap(&self, before: &Place, after: &Place) -> Option<String> {
        let is_same_entity = (before.section, &before.entity) == (after.section, &after.entity);
        let own = match (before.section, before.role) {
            (_, Role::Heading) if !is_same_entity => 3,
            (_, Role::Banner | Role::Heading) => 2,
            (Section::Header, _) if self.has_empty_header => 1,
            (Section::Header | Section::Entities(_), _) if !is_same_entity => 2,
            _ => 1,
        };
        let rank = |section| SECTIONS.iter().position(|own| *own == section);
        let passed = rank(before.section)..rank(after.section);
        let is_passed = |kind: &EntityKind| passed.contains(&rank(Section::Entities(*kind)));
        Some("\n".repeat(own + self.kinds.iter().filter(is_passed).count()))
    }
}
