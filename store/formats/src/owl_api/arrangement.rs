//! Keeps the top level of a file in the OWL API's order, with its banners and headings.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::Iri;

use super::{Section, SortKey};
use crate::patch::{Outline, Piece, Splices, Unpatchable};

/// What a piece is to its section or its entity. They come in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// The comment that opens a section.
    Banner,
    /// The comment that names an entity.
    Heading,
    /// What comes first under a heading: the entity's block in RDF, and else its annotations.
    Main,
    Axiom,
}

/// Where a piece belongs.
#[derive(Debug, Clone)]
pub(crate) struct Position {
    pub label: Label,
    pub key: SortKey,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub section: Section,
    pub entity: Option<Iri>,
    pub role: Role,
}

impl Position {
    pub fn new(section: Section, entity: Option<&Iri>, role: Role, key: SortKey) -> Self {
        Self { label: Label { section, entity: entity.cloned(), role }, key }
    }

    pub fn of_section(section: Section, key: SortKey) -> Self {
        Self::new(section, None, Role::Axiom, key)
    }
}

/// A banner or a heading that a file has.
pub(crate) type Marker = (Range<usize>, Label);

/// What differs between the syntaxes.
pub(crate) trait Scheme {
    /// Returns the sections in their order.
    fn sections(&self) -> &'static [Section];

    /// Returns what orders the entities of a section.
    fn entity_key(&self, entity: &Iri) -> SortKey {
        SortKey::of_iri(entity)
    }

    /// Returns the text of a banner or a heading, or `None` where the syntax has no such thing.
    fn marker(&self, label: &Label) -> Option<String>;

    /// Returns the white space between two pieces, or `None` to leave it as it is.
    fn gap(&self, before: &Label, after: &Label) -> Option<String>;
}

pub(crate) struct Arrangement<'t> {
    outline: Outline<'t, Label>,
    /// For each piece of the outline.
    positions: Vec<Position>,
    /// The piece that each block is.
    blocks: Vec<usize>,
    /// The pieces that are left only for the sake of their comments.
    vacated: HashSet<usize>,
    arrivals: Vec<(SortKey, Piece<Label>)>,
    /// The sections and entities that have gained or lost a piece.
    touched: HashSet<Label>,
    /// Headings that stay although nothing is under them.
    required: HashSet<Label>,
}

impl<'t> Arrangement<'t> {
    /// The first and the last of the `blocks` stand for the ends of the file.
    pub fn new(
        splices: &Splices<'t>,
        blocks: Vec<(Range<usize>, Position)>,
        markers: Vec<Marker>,
    ) -> Self {
        let mut markers = markers.into_iter().peekable();
        let mut pieces = Vec::new();
        let mut indexes = Vec::new();
        let mut previous_end = 0;
        for (span, position) in blocks {
            while let Some((own, label)) = markers.next_if(|(own, _)| own.start < span.start) {
                if own.start >= previous_end && !pieces.is_empty() {
                    pieces.push((own, Position { label, key: SortKey::default() }));
                }
            }
            previous_end = span.end;
            indexes.push(pieces.len());
            pieces.push((span, position));
        }
        let labelled = pieces.iter().map(|(span, position)| (span.clone(), position.label.clone()));
        Self {
            outline: Outline::new(splices, labelled),
            positions: pieces.into_iter().map(|(_, position)| position).collect(),
            blocks: indexes,
            vacated: HashSet::default(),
            arrivals: Vec::new(),
            touched: HashSet::default(),
            required: HashSet::default(),
        }
    }

    pub fn position(&self, block: usize) -> &Position {
        &self.positions[self.blocks[block]]
    }

    /// Returns the white space between each two pieces, with their labels.
    pub fn gaps(&self) -> impl Iterator<Item = (&Label, &'t str, &Label)> {
        let pairs = (1..).zip(self.positions.windows(2));
        pairs.map(|(index, pair)| (&pair[0].label, self.outline.gap_before(index), &pair[1].label))
    }

    /// Returns where a block ends, with the comment on its last line.
    pub fn end(&self, block: usize) -> usize {
        self.outline.end(self.blocks[block])
    }

    pub fn remove(&mut self, splices: &mut Splices, block: usize, keeps_comments: bool) {
        let index = self.blocks[block];
        self.outline.remove(splices, index, keeps_comments);
        self.vacated.insert(index);
        self.touch(&self.positions[index].label.clone());
    }

    /// Moves a block, with its comments and the splices made in it, to where it now belongs.
    pub fn relocate(
        &mut self,
        splices: &mut Splices,
        block: usize,
        to: Position,
    ) -> Result<(), Unpatchable> {
        self.relocate_piece(splices, self.blocks[block], to)
    }

    fn relocate_piece(
        &mut self,
        splices: &mut Splices,
        index: usize,
        to: Position,
    ) -> Result<(), Unpatchable> {
        let mut piece = self.outline.cut(splices, index)?;
        self.touch(&piece.label);
        self.touch(&to.label);
        if piece.label != to.label {
            piece = Piece::new(piece.text, to.label, piece.gap);
        }
        self.arrivals.push((to.key, piece));
        Ok(())
    }

    pub fn add(&mut self, at: Position, text: String) {
        self.touch(&at.label);
        self.arrivals.push((at.key, Piece::new(text, at.label, "\n")));
    }

    /// Makes sure that an entity has a heading if and only if it `is_required` or has statements.
    pub fn require_heading(&mut self, heading: Label, is_required: bool) {
        self.touch(&heading);
        if is_required {
            self.required.extend(markers_above(&heading));
        }
    }

    fn touch(&mut self, label: &Label) {
        self.touched.extend(markers_above(label));
    }

    /// Writes the heading of each such entity anew. `is_true` tells a heading that can stay.
    pub fn refresh_headings(
        &self,
        splices: &mut Splices,
        scheme: &dyn Scheme,
        is_true: impl Fn(&Iri, &str) -> bool,
    ) {
        for (index, Position { label, .. }) in self.positions.iter().enumerate() {
            let span = self.outline.span(index);
            if let (Role::Heading, Some(entity)) = (label.role, &label.entity)
                && !is_true(entity, &splices.text()[span.clone()])
                && let Some(heading) = scheme.marker(label)
            {
                splices.overwrite(span, heading);
            }
        }
    }

    /// Moves all that is left of each renamed entity to its sorted place.
    pub fn relocate_entities(
        &mut self,
        splices: &mut Splices,
        scheme: &dyn Scheme,
        renamed: &HashSet<&Iri>,
    ) -> Result<(), Unpatchable> {
        if !renamed.is_empty() {
            // A heading that has nothing left under it must not move along.
            self.settle_markers(splices, scheme);
        }
        for index in 1..self.positions.len() - 1 {
            let position = &self.positions[index];
            if position.label.entity.as_ref().is_some_and(|entity| renamed.contains(entity))
                && position.label.section != Section::Header
                && self.is_in_place(index)
            {
                self.relocate_piece(splices, index, position.clone())?;
            }
        }
        Ok(())
    }

    fn is_in_place(&self, index: usize) -> bool {
        !self.outline.is_gone(index) && !self.vacated.contains(&index)
    }

    /// Writes all changes. The gap between two neighbours is written anew if `respaces` says so.
    pub fn finish(
        mut self,
        splices: &mut Splices,
        scheme: &dyn Scheme,
        respaces: impl Fn(&Label, &Label) -> bool,
    ) {
        self.settle_markers(splices, scheme);
        let ranks: HashMap<_, _> = scheme.sections().iter().zip(0..).collect();
        let rank = |label: &Label| {
            let entity = label.entity.as_ref().map(|entity| scheme.entity_key(entity));
            // What a section says of no entity comes after the entities, but its banner before.
            let is_general = entity.is_none() && label.role != Role::Banner;
            (ranks.get(&label.section).copied(), is_general, entity, label.role)
        };
        let mut arrivals: Vec<_> = std::mem::take(&mut self.arrivals)
            .into_iter()
            .map(|(key, piece)| ((rank(&piece.label), key), piece))
            .collect();
        arrivals.sort_by(|(a, _), (b, _)| a.cmp(b));
        // Each arrival follows the greatest piece below it, which also suits a file with a few
        // pieces out of order. One pass finds the greatest between each two arrivals.
        let mut greatest = vec![None; arrivals.len()];
        for index in (0..self.positions.len() - 1).filter(|index| self.is_in_place(*index)) {
            let Position { label, key } = &self.positions[index];
            let own = (rank(label), key);
            let next = arrivals.partition_point(|((rank, key), _)| (rank, key) < (&own.0, own.1));
            if let Some(best) = greatest.get_mut(next) {
                *best = best.take().max(Some((own, index)));
            }
        }
        let mut predecessor = 0;
        for ((_, piece), best) in arrivals.into_iter().zip(greatest) {
            predecessor = best.map_or(predecessor, |(_, index)| index);
            self.outline.insert_after(predecessor, piece);
        }
        for (index, pair) in (1..).zip(self.positions.windows(2)) {
            let (before, after) = (&pair[0].label, &pair[1].label);
            if respaces(before, after) {
                scheme
                    .gap(before, after)
                    .into_iter()
                    .for_each(|gap| self.outline.respace(splices, index, gap));
            }
        }
        self.outline.finish(splices, |before, after| scheme.gap(before, after));
    }

    /// Removes the banners and headings that have nothing left under them, and adds those missing.
    fn settle_markers(&mut self, splices: &mut Splices, scheme: &dyn Scheme) {
        let is_marker = |label: &Label| label.role <= Role::Heading;
        let staying = (0..self.positions.len()).filter(|index| self.is_in_place(*index));
        let staying = staying.map(|index| &self.positions[index].label);
        let mut needed = self.required.clone();
        let mut present = HashSet::default();
        for label in staying.chain(self.arrivals.iter().map(|(_, piece)| &piece.label)) {
            match is_marker(label) {
                true => _ = present.insert(label.clone()),
                false => needed.extend(markers_above(label).filter(|it| self.touched.contains(it))),
            }
        }
        let is_spare = |label: &Label| {
            is_marker(label) && self.touched.contains(label) && !needed.contains(label)
        };
        for index in 0..self.positions.len() {
            if is_spare(&self.positions[index].label) && self.is_in_place(index) {
                self.outline.remove_heading(splices, index);
                self.vacated.insert(index);
            }
        }
        for label in needed.into_iter().filter(|label| !present.contains(label)) {
            let marker = scheme.marker(&label).map(|text| Piece::new(text, label, "\n"));
            self.arrivals.extend(marker.map(|piece| (SortKey::default(), piece)));
        }
    }
}

/// Returns the banner and the heading that a piece stands under.
fn markers_above(label: &Label) -> impl Iterator<Item = Label> {
    let banner = Label { section: label.section, entity: None, role: Role::Banner };
    let heading = label.entity.is_some().then(|| Label { role: Role::Heading, ..label.clone() });
    [banner].into_iter().chain(heading)
}
