//! The statements that define the views, layer by layer.

use std::collections::BTreeSet;

use roost_model::datalog::{Clause, Predicate};

use super::{
    layers::{Definitions, Layer},
    names::Names,
    program::Program,
    select::{self, Select, column_names},
};
use crate::{Engine, Mapping, quoted, union::united};

/// A row of the table `derived_object`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Object {
    pub name: String,
    pub kind: String,
    pub definition: String,
    /// If it is meant to be read.
    pub predicate: Option<Predicate>,
}

/// How the tables of a materialised layer get their rows.
pub(super) struct Filling {
    pub tables: Vec<String>,
    /// These add the rows of round 1.
    pub first: Vec<String>,
    /// From the rows of round `?1`, these add those of the next.
    pub further: Vec<String>,
    /// A clause of it that may compute without end.
    pub computing: Option<Clause>,
}

pub(super) struct Script<'a> {
    pub engine: Engine,
    pub program: &'a Program,
    pub definitions: &'a Definitions,
    pub mappings: &'a [Mapping],
    pub names: &'a Names,
    pub objects: Vec<Object>,
    pub fillings: Vec<Filling>,
}

impl Script<'_> {
    fn define(&mut self, kind: &str, name: String, rest: &str, predicate: Option<&Predicate>) {
        let definition = format!("CREATE {kind} {} {rest}", quoted(&name));
        self.objects.push(Object {
            name,
            kind: kind.to_owned(),
            definition,
            predicate: predicate.cloned(),
        });
    }

    /// What holds of a predicate without recursion.
    fn seeds(&self, predicate: &Predicate, layer: &Layer) -> Vec<Select> {
        let has_base = !predicate.is_base
            && self.definitions.contains_key(&Predicate { is_base: true, ..predicate.clone() });
        let stated = if has_base {
            Vec::new()
        } else {
            select::of_stated(predicate, self.program, self.mappings, self.engine)
        };
        let clauses = self.definitions[predicate]
            .iter()
            .filter(|it| it.premises().all(|own| !layer.predicates.contains(&own.predicate)));
        let source = |predicate: &Predicate| self.names.source(predicate);
        let derived = clauses.filter_map(|it| {
            select::of_clause(
                it,
                0,
                self.engine,
                |_, own| (source(&own.predicate), None),
                |own| source(&own.predicate),
            )
        });
        stated.into_iter().chain(derived).collect()
    }

    /// Each recursive clause, once for each of its premises that is in the layer.
    fn recursions<'l>(&'l self, layer: &'l Layer) -> impl Iterator<Item = (&'l Clause, usize)> {
        layer.predicates.iter().flat_map(|it| &self.definitions[it]).flat_map(|clause| {
            let own = clause
                .premises()
                .enumerate()
                .filter(|it| layer.predicates.contains(&it.1.predicate));
            own.map(move |it| (clause, it.0))
        })
    }

    pub fn add(&mut self, layer: &Layer) {
        let bodies = match layer.materialised {
            Some(_) => self.materialised(layer),
            None if layer.is_recursive => self.recursive(layer),
            None => {
                let only = &layer.predicates[0];
                let seeds = self.seeds(only, layer);
                let selects = seeds.iter().map(|it| it.sql("1", only.arity, self.engine));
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
                // There a name without quotes means one in small letters.
                if self.engine == Engine::Postgres && name != name.to_ascii_lowercase() {
                    self.define(
                        "VIEW",
                        name.to_ascii_lowercase(),
                        &format!("AS SELECT * FROM {}", quoted(&name)),
                        None,
                    );
                }
            }
        }
    }

    /// One query finds the rows of all of its predicates, each with a tag. `UNION` ends any cycle.
    fn recursive(&self, layer: &Layer) -> Vec<String> {
        let width = layer.predicates.iter().map(|it| it.arity).max().unwrap_or(0);
        let tag = |predicate: &Predicate| layer.predicates.iter().position(|it| it == predicate);
        let mut selects = Vec::new();
        for (at, predicate) in layer.predicates.iter().enumerate() {
            selects.extend(
                self.seeds(predicate, layer)
                    .iter()
                    .map(|it| it.sql(&at.to_string(), width, self.engine)),
            );
        }
        let mut selects = vec![united(&selects, "UNION")];
        // Otherwise the engine may work a view out again for each row.
        let others = BTreeSet::from_iter(
            self.recursions(layer).flat_map(|it| it.0.premises()).map(|it| &it.predicate),
        );
        let others = Vec::from_iter(others.into_iter().filter(|it| tag(it).is_none()));
        let latest = if self.engine == Engine::Sqlite { "found" } else { "latest" };
        let source = |predicate: &Predicate| match tag(predicate) {
            Some(own) => (latest.to_owned(), Some(format!("$.tag = {own}"))),
            None => (format!("given{}", others.partition_point(|it| *it < predicate)), None),
        };
        for (clause, first) in self.recursions(layer) {
            let select = select::of_clause(
                clause,
                first,
                self.engine,
                |_, it| source(&it.predicate),
                |it| self.names.source(&it.predicate),
            );
            selects.extend(
                select
                    .zip(tag(&clause.head.predicate))
                    .map(|(it, own)| it.sql(&own.to_string(), width, self.engine)),
            );
        }
        // PostgreSQL lets the query name itself only once.
        if self.engine == Engine::Postgres {
            let steps = selects.split_off(1).join("\n  UNION ");
            selects.push(format!("(WITH {latest} AS (SELECT * FROM found)\n  {steps})"));
        }
        let given = others.iter().enumerate().map(|(at, it)| {
            format!("given{at} AS MATERIALIZED (SELECT * FROM {}),\n  ", self.names.source(it))
        });
        let with = format!(
            "WITH RECURSIVE {}found (tag{}) AS (\n  {})",
            String::from_iter(given),
            column_names(width),
            selects.join("\n  UNION ")
        );
        let body = |(at, it): (usize, &Predicate)| {
            format!("{with}\n  SELECT 1{} FROM found WHERE tag = {at}", column_names(it.arity))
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
                select.sql(&format!("{round}, 1"), predicate.arity, self.engine)
            )
        };
        let first = layer
            .predicates
            .iter()
            .flat_map(|own| self.seeds(own, layer).into_iter().map(|it| insert(own, it, "1")));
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
                select::of_clause(clause, newest, self.engine, source, |it| {
                    names.source(&it.predicate)
                })?,
                "?1 + 1",
            ))
        });
        let filling = Filling {
            tables: layer.predicates.iter().map(table).collect(),
            first: first.collect(),
            further: further.collect(),
            computing: self
                .recursions(layer)
                .map(|it| it.0)
                .find(|it| select::computes(it))
                .cloned(),
        };
        self.fillings.push(filling);
        let body = |predicate: &Predicate| {
            let columns = column_names(predicate.arity);
            self.define(
                "TABLE",
                names.stored(predicate),
                &stored_columns(predicate.arity, self.engine),
                None,
            );
            format!("SELECT holds{columns} FROM {}", table(predicate))
        };
        layer.predicates.iter().map(body).collect()
    }
}

/// What follows the name of the table behind a materialised view.
fn stored_columns(arity: usize, engine: Engine) -> String {
    let columns = column_names(arity);
    if engine == Engine::Postgres {
        // A key could not hold a long text. A publication needs `id` to tell which row is deleted.
        let names = Vec::from_iter(columns.split(", ").skip(1));
        let typed = String::from_iter(names.iter().map(|it| format!(", {it} text COLLATE \"C\"")));
        let hashes = String::from_iter(names.iter().map(|it| format!(" || md5({it})")));
        return format!(
            "(round bigint, holds integer{typed},\n  hash text GENERATED ALWAYS AS (md5(''{hashes})) STORED UNIQUE, UNIQUE (round, hash),\n  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY)"
        );
    }
    // Each key is an index too: to the newest rows, and from each argument.
    let rotated = |start| {
        String::from_iter(
            (0..arity)
                .map(|it| (start + it) % arity + 1)
                .map(|at| format!("value{at}, kind{at}, ")),
        )
    };
    let keys = String::from_iter(
        (0..arity.max(1)).map(|start| format!(",\n  UNIQUE ({}holds)", rotated(start))),
    );
    format!("(round, holds{columns},\n  UNIQUE (round{columns}){keys})")
}
