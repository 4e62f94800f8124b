//! Keeps the top level of a file in the OWL API's order, with its banners and headings.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::Iri;

use super::{Section, SortKey};
use crate::patch::{Outline, Piece, Splices, Unpatchable};

/// The role of a piece within its section or under its entity. Pieces are written in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// The comment that opens a section.
    Banner,
    /// The comment that names an entity.
    Heading,
    /// The first text under a heading: the entity's block in RDF, and its annotations in other
    /// syntaxes.
    Main,
    Axiom,
}

/// Where a piece belongs.
#[derive(Debug, Clone)]
pub(crate) struct Position {
    pub place: Place,
    pub key: SortKey,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub section: Section,
    pub entity: Option<Iri>,
    pub role: Role,
}

impl Place {
    /// Whether both places are under one entity in one section.
    fn has_entity_of(&self, other: &Self) -> bool {
        self.entity.is_some() && (self.section, &self.entity) == (other.section, &other.entity)
    }
}

impl Position {
    pub fn new(section: Section, entity: Option<&Iri>, role: Role, key: SortKey) -> Self {
        Self { place: Place { section, entity: entity.cloned(), role }, key }
    }

    pub fn of_section(section: Section, key: SortKey) -> Self {
        Self::new(section, None, Role::Axiom, key)
    }
}

/// A banner or a heading that a file has.
pub(crate) type Marker = (Range<usize>, Place);

/// The parts of the layout that differ between the syntaxes.
pub(crate) trait Scheme {
    /// Returns the sections in their order.
    fn sections(&self) -> &'static [Section];

    /// Returns what orders the entities of a section.
    fn entity_key(&self, entity: &Iri) -> SortKey {
        SortKey::of_iri(entity)
    }

    /// Returns the text of a banner or a heading, or `None` where the syntax has no such thing.
    fn marker(&self, place: &Place) -> Option<String>;

    /// Returns the white space between two pieces, or `None` to leave it as it is.
    fn gap(&self, before: &Place, after: &Place) -> Option<String>;
}

pub(crate) struct Arrangement<'t> {
    outline: Outline<'t, Place>,
    /// The position of each piece of the outline.
    positions: Vec<Position>,
    /// For each block, its index among the pieces.
    blocks: Vec<usize>,
    /// The pieces that are left only for the sake of their comments.
    vacated: HashSet<usize>,
    arrivals: Vec<(SortKey, Piece<Place>)>,
    /// The sections and entities that have gained or lost a piece.
    touched: HashSet<Place>,
    /// Headings that stay although nothing is under them.
    required: HashSet<Place>,
}

impl<'t> Arrangement<'t> {
    /// Arranges the blocks and markers of a file. The first and the last block stand for the ends
    /// of the file.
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
            while let Some((own, place)) = markers.next_if(|(own, _)| own.start < span.start) {
                if own.start >= previous_end && !pieces.is_empty() {
                    pieces.push((own, Position { place, key: SortKey::default() }));
                }
            }
            previous_end = span.end;
            indexes.push(pieces.len());
            pieces.push((span, position));
        }
        let placed = pieces.iter().map(|(span, position)| (span.clone(), position.place.clone()));
        Self {
            outline: Outline::new(splices, placed),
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

    /// Returns the white space between each two pieces, with their places.
    pub fn gaps(&self) -> impl Iterator<Item = (&Place, &'t str, &Place)> {
        let pairs = (1..).zip(self.positions.windows(2));
        pairs.map(|(index, pair)| (&pair[0].place, self.outline.gap_before(index), &pair[1].place))
    }

    /// Returns where a block ends, with the comment on its last line.
    pub fn end(&self, block: usize) -> usize {
        self.outline.end(self.blocks[block])
    }

    pub fn remove(&mut self, splices: &mut Splices, block: usize, keeps_comments: bool) {
        let index = self.blocks[block];
        self.outline.remove(splices, index, keeps_comments);
        self.vacated.insert(index);
        self.touch(&self.positions[index].place.clone());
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
        self.touch(&to.place);
        if piece.label != to.place {
            piece = Piece::new(piece.text, to.place, piece.gap);
        }
        self.arrivals.push((to.key, piece));
        Ok(())
    }

    pub fn add(&mut self, at: Position, text: String) {
        self.touch(&at.place);
        self.arrivals.push((at.key, Piece::new(text, at.place, "\n")));
    }

    /// Makes sure that an entity has a heading if and only if it `is_required` or has statements.
    pub fn require_heading(&mut self, heading: Place, is_required: bool) {
        self.touch(&heading);
        if is_required {
            self.required.extend(markers_above(&heading));
        }
    }

    fn touch(&mut self, place: &Place) {
        self.touched.extend(markers_above(place));
    }

    /// Rewrites each entity's heading unless `is_true` accepts its present text.
    pub fn refresh_headings(
        &self,
        splices: &mut Splices,
        scheme: &dyn Scheme,
        is_true: impl Fn(&Iri, &str) -> bool,
    ) {
        for (index, Position { place, .. }) in self.positions.iter().enumerate() {
            let span = self.outline.span(index);
            if let (Role::Heading, Some(entity)) = (place.role, &place.entity)
                && !is_true(entity, &splices.text()[span.clone()])
                && let Some(heading) = scheme.marker(place)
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
            if position.place.entity.as_ref().is_some_and(|entity| renamed.contains(entity))
                && position.place.section != Section::Header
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
        respaces: impl Fn(&Place, &Place) -> bool,
    ) {
        self.settle_markers(splices, scheme);
        let ranks: HashMap<_, _> = scheme.sections().iter().zip(0..).collect();
        let rank = |place: &Place| {
            let entity = place.entity.as_ref().map(|entity| scheme.entity_key(entity));
            // Within a section, the banner comes first, then the entities, and then the statements
            // about no entity.
            let is_general = entity.is_none() && place.role != Role::Banner;
            (ranks.get(&place.section).copied(), is_general, entity, place.role)
        };
        let mut arrivals: Vec<_> = std::mem::take(&mut self.arrivals)
            .into_iter()
            .map(|(key, piece)| ((rank(&piece.label), key), piece))
            .collect();
        arrivals.sort_by(|(a, _), (b, _)| a.cmp(b));
        let staying = (0..self.positions.len() - 1).filter(|index| self.is_in_place(*index));
        let staying = staying.take(if arrivals.is_empty() { 0 } else { usize::MAX }).map(|index| {
            let Position { place, key } = &self.positions[index];
            ((rank(place), key), index)
        });
        let (in_order, mut strays) = split_off_strays(staying.collect());
        strays.sort();
        let entity_ends = self.entity_ends();
        // Each arrival follows the greatest piece below it. A piece that someone has put out of order
        // attracts only the arrivals of its own entity.
        for ((rank, key), piece) in arrivals {
            let [sorted, stray] = [&in_order, &strays].map(|pieces| {
                pieces[..pieces.partition_point(|(own, _)| (&own.0, own.1) <= (&rank, &key))].last()
            });
            let is_own = |index: usize| self.positions[index].place.has_entity_of(&piece.label);
            let greatest = sorted.max(stray.filter(|(_, index)| is_own(*index)));
            let index = greatest.map_or(0, |(_, index)| *index);
            self.outline
                .insert_after(if is_own(index) { index } else { entity_ends[index] }, piece);
        }
        for (index, pair) in (1..).zip(self.positions.windows(2)) {
            let (before, after) = (&pair[0].place, &pair[1].place);
            if respaces(before, after) {
                scheme
                    .gap(before, after)
                    .into_iter()
                    .for_each(|gap| self.outline.respace(splices, index, gap));
            }
        }
        self.outline.finish(splices, |before, after| scheme.gap(before, after));
    }

    /// Returns, for each piece, the last of the adjacent pieces of its entity. That need not be the
    /// greatest, since a piece that no edit concerns may have no key.
    fn entity_ends(&self) -> Vec<usize> {
        let mut ends = Vec::new();
        for run in self.positions.chunk_by(|a, b| a.place.has_entity_of(&b.place)) {
            let end = ends.len() + run.len();
            ends.resize(end, end - 1);
        }
        ends
    }

    /// Removes the banners and headings that have nothing left under them, and adds those missing.
    fn settle_markers(&mut self, splices: &mut Splices, scheme: &dyn Scheme) {
        let is_marker = |place: &Place| place.role <= Role::Heading;
        let staying = (0..self.positions.len()).filter(|index| self.is_in_place(*index));
        let staying = staying.map(|index| &self.positions[index].place);
        let mut needed = self.required.clone();
        let mut present = HashSet::default();
        for place in staying.chain(self.arrivals.iter().map(|(_, piece)| &piece.label)) {
            match is_marker(place) {
                true => _ = present.insert(place.clone()),
                false => needed
                    .extend(markers_above(place).filter(|marker| self.touched.contains(marker))),
            }
        }
        let is_spare = |place: &Place| {
            is_marker(place) && self.touched.contains(place) && !needed.contains(place)
        };
        for index in 0..self.positions.len() {
            if is_spare(&self.positions[index].place) && self.is_in_place(index) {
                self.outline.remove_heading(splices, index);
                self.vacated.insert(index);
            }
        }
        for place in needed.into_iter().filter(|place| !present.contains(place)) {
            let marker = scheme.marker(&place).map(|text| Piece::new(text, place, "\n"));
            self.arrivals.extend(marker.map(|piece| (SortKey::default(), piece)));
        }
    }
}

/// Returns a longest ascending subsequence of the items, and the other items.
fn split_off_strays<T: Ord>(items: Vec<T>) -> (Vec<T>, Vec<T>) {
    if items.is_sorted() {
        return (items, Vec::new());
    }
    // The index of the least item that ends an ascending subsequence of each length.
    let mut ends: Vec<usize> = Vec::new();
    let mut predecessors = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let length = ends.partition_point(|end| items[*end] <= *item);
        predecessors.push(ends[..length].last().copied());
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let longest: HashSet<_> =
        std::iter::successors(ends.last().copied(), |index| predecessors[*index]).collect();
    let mut indexes = 0..;
    items.into_iter().partition(|_| indexes.next().is_some_and(|index| longest.contains(&index)))
}

/// Returns the banner and the heading that a piece stands under.
fn markers_above(place: &Place) -> impl Iterator<Item = Place> {
    let banner = Place { section: place.section, entity: None, role: Role::Banner };
    let heading = place.entity.is_some().then(|| Place { role: Role::Heading, ..place.clone() });
    [banner].into_iter().chain(heading)
}
