//! Writes `SELECT`s for one clause, or for the stated facts of one predicate.

use std::collections::{BTreeMap, BTreeSet};

use roost_model::{
    Term,
    vocab::{owl, rdf},
};

use roost_model::datalog::{Atom, Clause, Condition, Predicate};

use super::{built_in, program::Program};
use crate::{Dialect, Mapping, typed_value::TypedValue};

/// A `SELECT` with a value and a kind for each argument.
#[derive(Clone, Default)]
pub(super) struct Select {
    pub columns: Vec<TypedValue>,
    from: Vec<String>,
    tests: Vec<String>,
}

/// Where the rows of a premise are: a table or a view, and a test in which `$` is its alias.
pub(super) type PremiseRows = (String, Option<String>);

impl Select {
    fn new(columns: Vec<TypedValue>, from: &str, test: String) -> Self {
        Self { columns, from: vec![from.to_owned()], tests: vec![test] }
    }

    /// Returns the SQL. The columns `first` come before the arguments, which are padded with NULLs
    /// up to `arity`.
    pub fn sql(&self, first: &str, arity: usize, dialect: Dialect) -> String {
        let cell = |sql: &str| dialect.union_column(sql);
        let pair = |at: usize| {
            self.columns
                .get(at)
                .map_or(["NULL"; 2], |column| [&column.value, &column.kind])
                .map(cell)
                .join(", ")
        };
        let columns =
            Vec::from_iter([first.to_owned()].into_iter().chain((0..arity).map(pair))).join(", ");
        let from = if self.from.is_empty() {
            String::new()
        } else {
            format!("\n  FROM {}", self.from.join(" CROSS JOIN "))
        };
        let tests =
            if self.tests.is_empty() { "1 = 1".to_owned() } else { self.tests.join("\n    AND ") };
        format!("SELECT {columns}{from}\n  WHERE {tests}")
    }
}

pub(super) fn column_names(arity: usize) -> String {
    String::from_iter((1..=arity).map(|at| format!(", value{at}, kind{at}")))
}

pub(super) fn computes(clause: &Clause) -> bool {
    let is_new = |term: &Term| {
        term.as_variable().is_some() && clause.premises().all(|atom| !atom.arguments.contains(term))
    };
    clause.body.iter().any(|condition| matches!(condition, Condition::BuiltIn { name, arguments, .. } if name != "equal" && is_new(&arguments[0])))
}

struct Bindings {
    values: BTreeMap<Term, TypedValue>,
    dialect: Dialect,
}

impl Bindings {
    fn value(&self, term: &Term) -> Option<TypedValue> {
        self.values.get(term).cloned().or_else(|| TypedValue::constant(term, self.dialect))
    }

    fn values(&self, terms: &[Term]) -> Option<Vec<TypedValue>> {
        terms.iter().map(|it| self.value(it)).collect()
    }

    /// Returns the test for a condition, or `None` if its arguments have no values yet or SQL
    /// cannot express it.
    fn condition(
        &mut self,
        condition: &Condition,
        source: &impl Fn(&Atom) -> String,
    ) -> Option<String> {
        Some(match condition {
            Condition::Holds(_) | Condition::Unsupported => return None,
            Condition::IsIndividual(term) => format!("{} = 'iri'", self.value(term)?.kind),
            Condition::Absent(atom) => {
                let arguments = self.values(&atom.arguments)?.into_iter();
                let arguments = Vec::from_iter(arguments.map(|typed| [typed.value, typed.kind]));
                self.dialect.has_no_row(&source(atom), &arguments)
            }
            Condition::Different([a, b]) => format!(
                "EXISTS (SELECT 1 FROM different_individuals_individuals d JOIN different_individuals_individuals e USING (owner)
      WHERE d.position <> e.position AND d.member = (SELECT id FROM iri WHERE text = {}) AND e.member = (SELECT id FROM iri WHERE text = {}))",
                self.value(a)?.value,
                self.value(b)?.value
            ),
            Condition::BuiltIn { name, arguments, is_negated } => {
                let test = self.built_in(name, arguments, *is_negated)?;
                if *is_negated { format!("({test}) IS NOT TRUE") } else { test }
            }
        })
    }

    fn built_in(&mut self, name: &str, arguments: &[Term], is_negated: bool) -> Option<String> {
        if let Some(test) =
            self.values(arguments).and_then(|all| built_in::test(name, &all, self.dialect))
        {
            return Some(test);
        }
        let (result, test) =
            built_in::function(name, &self.values(&arguments[1..])?, self.dialect)?;
        match self.value(&arguments[0]) {
            Some(known) => Some(format!("{test} AND {}", built_in::equal(&known, &result))),
            None if is_negated => None,
            None => self.values.insert(arguments[0].clone(), result).is_none().then_some(test),
        }
    }
}

/// Returns the `SELECT` for a clause, or `None` if SQL cannot express it. The join begins with the
/// premise `first`, and always goes on with the premise that has the most bound arguments.
pub(super) fn of_clause(
    clause: &Clause,
    first: usize,
    dialect: Dialect,
    source: impl Fn(usize, &Atom) -> PremiseRows,
    absent: impl Fn(&Atom) -> String,
) -> Option<Select> {
    let mut select = Select::default();
    let mut bindings = Bindings { values: BTreeMap::new(), dialect };
    let mut premises = Vec::from_iter(clause.premises().enumerate());
    while let Some(next) = (0..premises.len()).rev().max_by_key(|index| {
        let (at, atom) = premises[*index];
        (at == first, atom.arguments.iter().filter(|own| bindings.values.contains_key(own)).count())
    }) {
        let (at, atom) = premises.remove(next);
        let (table, test) = source(at, atom);
        let alias = format!("a{}", at + 1);
        // `DISTINCT` keeps the planner from merging the view into the join.
        let is_apart =
            test.is_none() && dialect.is_too_many_views_to_join(clause.premises().count());
        select.from.push(match is_apart {
            true => format!("(SELECT DISTINCT * FROM {table}) {alias}"),
            false => format!("{table} {alias}"),
        });
        select.tests.extend(test.map(|it| it.replace('$', &alias)));
        for (place, term) in atom.arguments.iter().enumerate() {
            let own = TypedValue::columns(&alias, place);
            match bindings.value(term) {
                Some(known) => select.tests.push(format!(
                    "{} = {} AND {} = {}",
                    own.value, known.value, own.kind, known.kind
                )),
                None => _ = bindings.values.insert(term.as_variable().map(|_| term.clone())?, own),
            }
        }
    }
    let mut pending = Vec::from_iter(
        clause.body.iter().filter(|condition| !matches!(condition, Condition::Holds(_))),
    );
    while !pending.is_empty() {
        let (at, test) = pending
            .iter()
            .enumerate()
            .find_map(|(at, condition)| Some((at, bindings.condition(condition, &absent)?)))?;
        pending.remove(at);
        select.tests.push(test);
    }
    Some(Select { columns: bindings.values(&clause.head.arguments)?, ..select })
}

/// Returns the `SELECT`s for the stated facts of a predicate and its descendants: in axioms, in
/// Datalog, and in the user's tables.
pub(super) fn of_stated(
    predicate: &Predicate,
    program: &Program,
    mappings: &[Mapping],
    dialect: Dialect,
) -> Vec<Select> {
    let plain = Predicate::new(&predicate.iri, predicate.arity);
    let below = program.descendants(&plain);
    let own = format!("SELECT id FROM iri WHERE text = {}", dialect.text(&predicate.iri));
    let ids = match below.len() {
        1 => own,
        _ => format!(
            "WITH RECURSIVE below (id) AS ({own}\n    UNION SELECT child FROM below JOIN hierarchy ON parent = id WHERE kind IN ({})) SELECT id FROM below",
            if predicate.arity == 1 { "0" } else { "1, 2" }
        ),
    };
    let [s, o] =
        ["s.text", "o.text"].map(|column| TypedValue::new(dialect.column_value(column), "iri"));
    let links =
        "object_property_assertion f JOIN iri s ON s.id = f.subject JOIN iri o ON o.id = f.value";
    let mut all = match predicate.arity {
        1 if predicate.iri == *owl::THING => vec![Select::new(
            vec![s],
            "entity e JOIN iri s ON s.id = e.iri",
            "e.kind = 5".to_owned(),
        )],
        1 => vec![Select::new(
            vec![s],
            "class_assertion f JOIN iri s ON s.id = f.individual",
            format!("f.class IN ({ids})"),
        )],
        2 => vec![
            Select::new(vec![s.clone(), o.clone()], links, format!("f.property IN ({ids})")),
            Select::new(
                vec![o, s.clone()],
                links,
                format!(
                    "f.property IN (SELECT id FROM object_inverse_of WHERE property IN ({ids}))"
                ),
            ),
            Select::new(
                vec![s, TypedValue { value: "l.value".to_owned(), kind: "l.kind".to_owned() }],
                "data_property_assertion f JOIN iri s ON s.id = f.subject JOIN typed_literal l ON l.id = f.value",
                format!("f.property IN ({ids})"),
            ),
        ],
        _ => Vec::new(),
    };
    if all.is_empty() || below.iter().any(|descendant| program.with_facts.contains(descendant)) {
        let column = |name, at| {
            format!("(SELECT {name} FROM typed_argument WHERE owner = f.id AND position = {at})")
        };
        all.push(Select::new(
            (0..predicate.arity).map(|at| TypedValue { value: column("value", at), kind: column("kind", at) }).collect(),
            "predicate_atom f CROSS JOIN datalog_rule_head h",
            format!(
                "f.predicate IN ({ids}) AND h.member = f.id\n    AND NOT EXISTS (SELECT 1 FROM datalog_rule_body WHERE owner = h.owner)\n    \
                 AND (SELECT count(*) FROM predicate_atom_arguments WHERE owner = f.id) = {}",
                predicate.arity
            ),
        ));
    }
    let iris = BTreeSet::from_iter(below.iter().map(|it| it.iri.as_str()));
    for mapping in mappings {
        let [subject, object] = mapping.typed(dialect);
        let class = mapping.object.constant();
        let (columns, test) = match (predicate.arity, mapping.predicate == *rdf::TYPE, &class) {
            (1, true, Some(Term::Iri(own)))
                if iris.contains(own.as_str()) || predicate.iri == *owl::THING =>
            {
                (vec![subject], None)
            }
            (1, true, None) => (
                vec![subject],
                Some(format!("{} IN (SELECT text FROM iri WHERE id IN ({ids}))", object.value)),
            ),
            (2, false, _) if iris.contains(mapping.predicate.as_str()) => {
                (vec![subject, object], None)
            }
            _ => continue,
        };
        all.push(Select {
            columns,
            from: vec![mapping.tables.clone()],
            tests: mapping.tests(dialect).chain(test).collect(),
        });
    }
    all
}
