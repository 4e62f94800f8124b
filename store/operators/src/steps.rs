//! The steps between terms that the tables of the axioms hold.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::BTreeSet,
};

use foldhash::HashMap;

use crate::{Id, Link, Parameter, Result, graph::Reader, listed};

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

/// Rows that are steps. The table `s` has their ontology.
struct Source {
    tables: String,
    ends: [&'static str; 2],
    /// A column, or the id of a built-in.
    property: std::result::Result<&'static str, Id>,
    test: String,
}

fn sources() -> Vec<Source> {
    let source = |tables: &str, ends, property, test: &str| Source {
        tables: tables.to_owned(),
        ends,
        property,
        test: test.to_owned(),
    };
    let (stated, assertion) = (Ok("s.property"), ["s.subject", "s.value"]);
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

/// The steps along some links in one direction. They are looked up a term at a time, until that
/// has cost about as much as reading them all.
pub(crate) struct Steps {
    direction: Direction,
    /// Of one term, and of all.
    sql: [String; 2],
    lookups_left: Cell<i64>,
    looked_up: RefCell<HashMap<Id, Vec<Step>>>,
    /// Sorted by the term that they start at.
    all: OnceCell<Vec<Step>>,
}

impl Steps {
    pub fn new(reader: &Reader, links: &BTreeSet<Link>, direction: Direction) -> Result<Self> {
        let select = |source: &Source, is_reversed: bool, is_of_one: bool| {
            let Source { tables, ends: [a, b], property, test } = source;
            let [from, to] = if is_reversed { [b, a] } else { [a, b] };
            let mut wanted =
                links.iter().filter(|it| it.is_reversed == is_reversed).map(|it| it.property);
            let (property, among) = match *property {
                Err(own) => (wanted.find(|it| *it == own)?.to_string(), String::new()),
                Ok(column) => {
                    let ids =
                        Some(listed(wanted.filter(|it| *it > 0))).filter(|it| !it.is_empty())?;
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
            let both_ways = sources.iter().flat_map(|it| [(it, false), (it, true)]);
            Vec::from_iter(
                both_ways.filter_map(|(it, is_reversed)| select(it, is_reversed, is_of_one)),
            )
            .join(" UNION ALL ")
        });
        let lookups =
            reader.tables.ids("SELECT max(id) / 128 / 20 FROM $iri", &[])?.pop().unwrap_or(0);
        let (looked_up, all) = Default::default();
        Ok(Self { direction, sql, lookups_left: Cell::new(lookups + 8), looked_up, all })
    }

    fn read(reader: &Reader, sql: &str, parameters: &[Parameter]) -> Result<Vec<Step>> {
        if sql.is_empty() {
            return Ok(Vec::new());
        }
        reader.tables.rows(sql, parameters, |row| {
            let link = Link { property: row.integer(2), is_reversed: row.integer(3) == 1 };
            Step { from: row.integer(0), to: row.integer(1), link }
        })
    }

    pub fn all(&self, reader: &Reader) -> Result<&[Step]> {
        let all = crate::graph::once(&self.all, || {
            let mut all = Self::read(reader, &self.sql[1], &[])?;
            all.sort_unstable_by_key(|it| it.end(self.direction.opposite()));
            self.looked_up.take();
            Ok(all)
        });
        all.map(Vec::as_slice)
    }

    /// Whether it is known that there is no step at all.
    pub fn are_none(&self) -> bool {
        self.all.get().is_some_and(Vec::is_empty)
    }

    pub fn at(&self, reader: &Reader, term: Id) -> Result<Vec<Step>> {
        if let Some(known) = self.looked_up.borrow().get(&term) {
            return Ok(known.clone());
        }
        if self.all.get().is_none() && self.lookups_left.replace(self.lookups_left.get() - 1) > 0 {
            let found = Self::read(reader, &self.sql[0], &[Parameter::Integer(term)])?;
            self.looked_up.borrow_mut().insert(term, found.clone());
            return Ok(found);
        }
        let (all, start) = (self.all(reader)?, |it: &Step| it.end(self.direction.opposite()));
        let rest = &all[all.partition_point(|it| start(it) < term)..];
        Ok(rest.iter().take_while(|it| start(it) == term).copied().collect())
    }
}

/// `SELECT`s the ends, the property and the ontology of each likeness, or of each other step.
pub(crate) fn definition(of_likenesses: bool) -> String {
    let is_likeness = |it: &Source| it.property.is_err_and(|own| own <= Link::SAME_AS);
    let own = sources().into_iter().filter(|it| is_likeness(it) == of_likenesses);
    let selects = own.map(|Source { tables, ends: [a, b], property, test }| {
        let property = property.map_or_else(|id| format!("CAST({id} AS BIGINT)"), |it| format!("+{it}"));
        format!("SELECT {a}, {b}, {property}, s.ontology FROM {tables} WHERE {a} & 127 = 0 AND {b} & 127 = 0{test}")
    });
    Vec::from_iter(selects).join("\nUNION ALL ")
}
