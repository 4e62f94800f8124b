//! Reads the steps between terms from the tables of the axioms.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::BTreeSet,
};

use foldhash::HashMap;

use crate::{
    Id, Link, Parameter, Result,
    cache::get_or_try_init,
    reader::{ScopedReader, id_list},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From `term1` to `term2`.
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    pub link: Link,
    pub from: Id,
    pub to: Id,
}

impl Step {
    pub fn end(self, direction: Direction) -> Id {
        if direction == Direction::Forward { self.to } else { self.from }
    }
}

/// A join whose rows are steps. Its table `s` has their ontology.
struct StepSource {
    tables: String,
    ends: [&'static str; 2],
    /// The column that holds the property, or else the id of a built-in property.
    property: std::result::Result<&'static str, Id>,
    test: String,
}

fn sources() -> Vec<StepSource> {
    let source = |tables: &str, ends, property, test: &str| StepSource {
        tables: tables.to_owned(),
        ends,
        property,
        test: test.to_owned(),
    };
    let stated = Ok("s.property");
    let assertion = ["s.subject", "s.value"];
    let inverse = "$object_property_assertion s JOIN $object_inverse_of i ON i.id = s.property";
    // The tests that leave out literals are those of the partial indexes.
    let mut all = vec![
        source(
            "$hierarchy s",
            ["s.child", "s.parent"],
            Err(Link::SUB_CLASS_OF),
            " AND +s.kind = 0",
        ),
        source(
            "$hierarchy s",
            ["s.child", "s.parent"],
            Err(Link::SUB_PROPERTY_OF),
            " AND +s.kind IN (1, 2, 3)",
        ),
        source("$class_assertion s", ["s.individual", "s.class"], Err(Link::TYPE), ""),
        source("$object_property_assertion s", assertion, stated, ""),
        source(inverse, ["s.value", "s.subject"], Ok("i.property"), ""),
        source("$annotation_assertion s", assertion, stated, " AND s.value & 127 <> 1"),
        source(
            "$other_triple s",
            ["s.subject", "s.object"],
            Ok("s.predicate"),
            " AND s.object & 127 <> 1",
        ),
    ];
    let members = |axiom, members| {
        format!(
            "${axiom} s JOIN ${axiom}_{members} a ON a.owner = s.id JOIN ${axiom}_{members} b ON b.owner = s.id"
        )
    };
    let definitions = members("equivalent_classes", "classes");
    for (tables, class, above) in [
        ("$sub_class_of s", "s.sub_class", "s.super_class"),
        (&definitions, "a.member", "b.member"),
    ] {
        let conjuncts = format!("JOIN $object_intersection_of_classes c ON c.owner = {above}");
        for (join, restriction) in [("", above), (&conjuncts, "c.member")] {
            let tables =
                format!("{tables} {join} JOIN $object_some_values_from e ON e.id = {restriction}");
            all.push(source(&tables, [class, "e.filler"], Ok("e.property"), ""));
        }
    }
    for (axiom, slot, property) in [
        ("same_individual", "individuals", Link::SAME_AS),
        ("equivalent_classes", "classes", Link::EQUIVALENT_CLASS),
        ("equivalent_object_properties", "properties", Link::EQUIVALENT_PROPERTY),
        ("equivalent_data_properties", "properties", Link::EQUIVALENT_PROPERTY),
    ] {
        let from_first = format!(
            " AND b.position > a.position
              AND a.position = (SELECT min(position) FROM ${axiom}_{slot} WHERE owner = s.id AND member & 127 = 0)"
        );
        all.push(source(
            &members(axiom, slot),
            ["a.member", "b.member"],
            Err(property),
            &from_first,
        ));
    }
    all
}

/// The steps along some links in one direction. They are looked up for one term at a time, until
/// that has cost about as much as reading them all.
pub(crate) struct Steps {
    direction: Direction,
    /// The query for the steps of one term, and the query for all steps.
    sql: [String; 2],
    lookups_left: Cell<i64>,
    looked_up: RefCell<HashMap<Id, Vec<Step>>>,
    /// All steps, sorted by the term that they start at.
    all: OnceCell<Vec<Step>>,
}

impl Steps {
    pub fn new(
        reader: &ScopedReader,
        links: &BTreeSet<Link>,
        direction: Direction,
    ) -> Result<Self> {
        let select = |source: &StepSource, is_reversed: bool, is_of_one: bool| {
            let StepSource { tables, ends: [a, b], property, test } = source;
            let [from, to] = if is_reversed { [b, a] } else { [a, b] };
            let mut wanted = links
                .iter()
                .filter(|link| link.is_reversed == is_reversed)
                .map(|link| link.property);
            let (property, among) = match *property {
                Err(own) => (wanted.find(|it| *it == own)?.to_string(), String::new()),
                Ok(column) => {
                    let ids = Some(id_list(wanted.filter(|id| *id > 0)))
                        .filter(|list| !list.is_empty())?;
                    (
                        column.to_owned(),
                        format!(" AND {}{column} IN ({ids})", if is_of_one { "+" } else { "" }),
                    )
                }
            };
            let start = if direction == Direction::Forward { from } else { to };
            let start = if is_of_one { format!(" AND {start} = ?1") } else { String::new() };
            Some(format!(
                "SELECT {from}, {to}, {property}, {} FROM {tables} WHERE {a} & 127 = 0 AND {b} & 127 = 0{test}{among}{start}{}",
                u8::from(is_reversed),
                reader.within("s.ontology")
            ))
        };
        let sources = sources();
        let sql = [true, false].map(|is_of_one| {
            let both_directions =
                sources.iter().flat_map(|source| [(source, false), (source, true)]);
            Vec::from_iter(
                both_directions
                    .filter_map(|(source, is_reversed)| select(source, is_reversed, is_of_one)),
            )
            .join(" UNION ALL ")
        });
        let lookups =
            reader.tables.ids("SELECT max(id) / 128 / 20 FROM $iri", &[])?.pop().unwrap_or(0);
        Ok(Self {
            direction,
            sql,
            lookups_left: Cell::new(lookups + 8),
            looked_up: Default::default(),
            all: Default::default(),
        })
    }

    fn read(reader: &ScopedReader, sql: &str, parameters: &[Parameter]) -> Result<Vec<Step>> {
        if sql.is_empty() {
            return Ok(Vec::new());
        }
        reader.tables.rows(sql, parameters, |row| {
            let link = Link { property: row.integer(2), is_reversed: row.integer(3) == 1 };
            Step { from: row.integer(0), to: row.integer(1), link }
        })
    }

    pub fn all(&self, reader: &ScopedReader) -> Result<&[Step]> {
        let all = get_or_try_init(&self.all, || {
            let mut all = Self::read(reader, &self.sql[1], &[])?;
            all.sort_unstable_by_key(|it| it.end(self.direction.opposite()));
            self.looked_up.take();
            Ok(all)
        });
        all.map(Vec::as_slice)
    }

    /// Returns whether all steps have been read, and there are none.
    pub fn are_none(&self) -> bool {
        self.all.get().is_some_and(Vec::is_empty)
    }

    pub fn at(&self, reader: &ScopedReader, term: Id) -> Result<Vec<Step>> {
        if let Some(known) = self.looked_up.borrow().get(&term) {
            return Ok(known.clone());
        }
        if self.all.get().is_none() && self.lookups_left.replace(self.lookups_left.get() - 1) > 0 {
            let found = Self::read(reader, &self.sql[0], &[Parameter::Integer(term)])?;
            self.looked_up.borrow_mut().insert(term, found.clone());
            return Ok(found);
        }
        let all = self.all(reader)?;
        let start = |it: &Step| it.end(self.direction.opposite());
        let rest = &all[all.partition_point(|it| start(it) < term)..];
        Ok(rest.iter().take_while(|it| start(it) == term).copied().collect())
    }
}

/// Returns the query for the ends, the property and the ontology of each equivalence, or else of
/// each other step.
pub(crate) fn definition(of_equivalences: bool) -> String {
    let is_equivalence =
        |source: &StepSource| source.property.is_err_and(|own| own <= Link::SAME_AS);
    let own = sources().into_iter().filter(|source| is_equivalence(source) == of_equivalences);
    let selects = own.map(|StepSource { tables, ends: [a, b], property, test }| {
        let property = property.map_or_else(|id| format!("CAST({id} AS BIGINT)"), |column| format!("+{column}"));
        format!("SELECT {a}, {b}, {property}, s.ontology FROM {tables} WHERE {a} & 127 = 0 AND {b} & 127 = 0{test}")
    });
    Vec::from_iter(selects).join("\nUNION ALL ")
}
