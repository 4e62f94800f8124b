//! Writes the statements that define the views, layer by layer.

use std::collections::BTreeSet;

use roost_model::datalog::{Clause, Predicate};

use super::{
    layers::{Definitions, Layer},
    names::ViewNames,
    program::Program,
    select::{self, Select, column_names},
};
use crate::{Dialect, Mapping, quoted, union::united};

/// A row of the table `derived_object`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DerivedObject {
    pub name: String,
    pub kind: String,
    pub definition: String,
    /// The predicate, if this is a public view.
    pub predicate: Option<Predicate>,
}

/// How the tables of a materialised layer get their rows.
pub(super) struct Materialisation {
    pub tables: Vec<String>,
    /// The statements that add the rows of round 1.
    pub first: Vec<String>,
    /// The statements that derive the rows of the next round from those of round `?1`.
    pub further: Vec<String>,
    /// A clause of the layer that may compute new values without end.
    pub computing: Option<Clause>,
}

pub(super) struct Script<'a> {
    pub dialect: Dialect,
    pub program: &'a Program,
    pub definitions: &'a Definitions,
    pub mappings: &'a [Mapping],
    pub names: &'a ViewNames,
    pub objects: Vec<DerivedObject>,
    pub materialisations: Vec<Materialisation>,
}

impl Script<'_> {
    fn define(&mut self, kind: &str, name: String, rest: &str, predicate: Option<&Predicate>) {
        let definition = format!("CREATE {kind} {} {rest}", quoted(&name));
        self.objects.push(DerivedObject {
            name,
            kind: kind.to_owned(),
            definition,
            predicate: predicate.cloned(),
        });
    }

    /// Returns the `SELECT`s for what holds of a predicate without recursion.
    fn seeds(&self, predicate: &Predicate, layer: &Layer) -> Vec<Select> {
        let has_base = !predicate.is_base
            && self.definitions.contains_key(&Predicate { is_base: true, ..predicate.clone() });
        let stated = if has_base {
            Vec::new()
        } else {
            select::of_stated(predicate, self.program, self.mappings, self.dialect)
        };
        let clauses = self.definitions[predicate].iter().filter(|clause| {
            clause.premises().all(|own| !layer.predicates.contains(&own.predicate))
        });
        let source = |predicate: &Predicate| self.names.source(predicate);
        let derived = clauses.filter_map(|clause| {
            select::of_clause(
                clause,
                0,
                self.dialect,
                |_, own| (source(&own.predicate), None),
                |own| source(&own.predicate),
            )
        });
        stated.into_iter().chain(derived).collect()
    }

    /// Returns each recursive clause once for each of its premises that is in the layer, with the
    /// position of that premise.
    fn recursions<'l>(&'l self, layer: &'l Layer) -> impl Iterator<Item = (&'l Clause, usize)> {
        layer.predicates.iter().flat_map(|predicate| &self.definitions[predicate]).flat_map(
            |clause| {
                let own = clause
                    .premises()
                    .enumerate()
                    .filter(|premise| layer.predicates.contains(&premise.1.predicate));
                own.map(move |it| (clause, it.0))
            },
        )
    }

    pub fn add(&mut self, layer: &Layer) {
        let bodies = match layer.materialised {
            Some(_) => self.materialised(layer),
            None if layer.is_recursive => self.recursive(layer),
            None => {
                let only = &layer.predicates[0];
                let seeds = self.seeds(only, layer);
                let selects = seeds.iter().map(|select| select.sql("1", only.arity, self.dialect));
                vec![united(&Vec::from_iter(selects), "UNION")]
            }
        };
        for (predicate, body) in layer.predicates.iter().zip(bodies) {
            let rest = format!("(holds{}) AS\n  {body}", column_names(predicate.arity));
            self.define("VIEW", self.names.typed(predicate), &rest, None);
            if self.program.public.contains(predicate) {
                let columns =
                    Vec::from_iter((1..=predicate.arity).map(|at| format!("value{at} AS arg{at}")))
                        .join(", ");
                let columns = if columns.is_empty() { "holds" } else { &columns };
                let rest = format!(
                    "AS\n  SELECT DISTINCT {columns} FROM {}",
                    self.names.source(predicate)
                );
                let name = self.names.public(predicate);
                self.define("VIEW", name.clone(), &rest, Some(predicate));
                // On PostgreSQL, a name without quotes means the name in lower case.
                let unquoted = self.dialect.name_in(&name);
                if unquoted != name {
                    self.define(
                        "VIEW",
                        unquoted,
                        &format!("AS SELECT * FROM {}", quoted(&name)),
                        None,
                    );
                }
            }
        }
    }

    /// Returns the query of each predicate of a recursive layer. One recursive query finds the rows
    /// of all the predicates, and tags each row with its predicate. `UNION` ends any cycle.
    fn recursive(&self, layer: &Layer) -> Vec<String> {
        let width = layer.predicates.iter().map(|predicate| predicate.arity).max().unwrap_or(0);
        let tag =
            |predicate: &Predicate| layer.predicates.iter().position(|member| member == predicate);
        let mut selects = Vec::new();
        for (at, predicate) in layer.predicates.iter().enumerate() {
            selects.extend(
                self.seeds(predicate, layer)
                    .iter()
                    .map(|select| select.sql(&at.to_string(), width, self.dialect)),
            );
        }
        let mut selects = vec![united(&selects, "UNION")];
        // Views of earlier layers are materialised in the query, or they might be computed again
        // for each row.
        let others = BTreeSet::from_iter(
            self.recursions(layer)
                .flat_map(|(clause, _)| clause.premises())
                .map(|atom| &atom.predicate),
        );
        let others =
            Vec::from_iter(others.into_iter().filter(|predicate| tag(predicate).is_none()));
        let refers_directly = self.dialect.allows_several_recursive_references();
        let latest = if refers_directly { "found" } else { "latest" };
        let source = |predicate: &Predicate| match tag(predicate) {
            Some(own) => (latest.to_owned(), Some(format!("$.tag = {own}"))),
            None => (format!("given{}", others.partition_point(|other| *other < predicate)), None),
        };
        for (clause, first) in self.recursions(layer) {
            let select = select::of_clause(
                clause,
                first,
                self.dialect,
                |_, it| source(&it.predicate),
                |it| self.names.source(&it.predicate),
            );
            selects.extend(
                select
                    .zip(tag(&clause.head.predicate))
                    .map(|(select, own)| select.sql(&own.to_string(), width, self.dialect)),
            );
        }
        // PostgreSQL lets a recursive query refer to itself only once.
        if !refers_directly {
            let steps = selects.split_off(1).join("\n  UNION ");
            selects.push(format!("(WITH {latest} AS (SELECT * FROM found)\n  {steps})"));
        }
        let given = others.iter().enumerate().map(|(at, predicate)| {
            format!(
                "given{at} AS MATERIALIZED (SELECT * FROM {}),\n  ",
                self.names.source(predicate)
            )
        });
        let with = format!(
            "WITH RECURSIVE {}found (tag{}) AS (\n  {})",
            String::from_iter(given),
            column_names(width),
            selects.join("\n  UNION ")
        );
        let body = |(at, predicate): (usize, &Predicate)| {
            format!(
                "{with}\n  SELECT 1{} FROM found WHERE tag = {at}",
                column_names(predicate.arity)
            )
        };
        layer.predicates.iter().enumerate().map(body).collect()
    }

    fn materialised(&mut self, layer: &Layer) -> Vec<String> {
        let names = self.names;
        let table = |predicate: &Predicate| quoted(&names.stored(predicate));
        let insert = |predicate: &Predicate, select: Select, round: &str| {
            format!(
                "INSERT INTO {} {}\n  ON CONFLICT DO NOTHING",
                table(predicate),
                select.sql(&format!("{round}, 1"), predicate.arity, self.dialect)
            )
        };
        let first = layer.predicates.iter().flat_map(|own| {
            self.seeds(own, layer).into_iter().map(|select| insert(own, select, "1"))
        });
        let further = self.recursions(layer).filter_map(|(clause, newest)| {
            let source = |at, atom: &roost_model::datalog::Atom| match layer
                .predicates
                .contains(&atom.predicate)
            {
                true => (table(&atom.predicate), (at == newest).then(|| "$.round = ?1".to_owned())),
                false => (names.source(&atom.predicate), None),
            };
            Some(insert(
                &clause.head.predicate,
                select::of_clause(clause, newest, self.dialect, source, |atom| {
                    names.source(&atom.predicate)
                })?,
                "?1 + 1",
            ))
        });
        let materialisation = Materialisation {
            tables: layer.predicates.iter().map(table).collect(),
            first: first.collect(),
            further: further.collect(),
            computing: self
                .recursions(layer)
                .map(|(clause, _)| clause)
                .find(|clause| select::computes(clause))
                .cloned(),
        };
        self.materialisations.push(materialisation);
        let body = |predicate: &Predicate| {
            let columns = column_names(predicate.arity);
            self.define(
                "TABLE",
                names.stored(predicate),
                &self.dialect.materialised_columns(predicate.arity),
                None,
            );
            format!("SELECT holds{columns} FROM {}", table(predicate))
        };
        layer.predicates.iter().map(body).collect()
    }
}
