//! A basic graph pattern as one SQL statement.
//!
//! A triple pattern may have several sources, and engines do not join unions through indexes. So
//! the statement is a union of plain joins while those are few. Beyond that, the sources of a
//! pattern are a subquery that runs for each row so far.

mod join;

use std::fmt::Write;

use super::{
    Pattern, Rdf, TermKinds,
    plan::{Planner, Sought, Step},
    source::Source,
    terms::ONTOLOGY_BIT,
};
use crate::{
    Engine, Result,
    driver::Value,
    union::{MOST_UNITED, united},
};

const MOST_JOINS: usize = 8;
/// SQLite joins 64 tables at most.
const MOST_TABLES: usize = 48;

const OWN_ID: i64 = (1 << ONTOLOGY_BIT) - 1;

pub(super) struct Compiled {
    pub sql: String,
    /// It starts with an id and a text for each variable that is given.
    pub parameters: Vec<Value>,
}

/// A term in SQL. The text is `''` unless it is a literal.
#[derive(Clone)]
struct Binding {
    id: String,
    text: String,
}

impl Binding {
    fn of(id: impl Into<String>) -> Self {
        Self { id: id.into(), text: "''".to_owned() }
    }
}

/// One plain join.
#[derive(Clone, Default)]
struct Select {
    from: Vec<String>,
    tests: Vec<String>,
    bindings: Vec<Option<Binding>>,
    /// Whether it reads a union of joins. SQLite copies that for each mention.
    is_gathered: bool,
}

impl Select {
    fn sql(&self, columns: &str) -> String {
        let mut sql = format!("SELECT {columns}");
        for (keyword, parts, between) in
            [("FROM", &self.from, " CROSS JOIN "), ("WHERE", &self.tests, " AND ")]
        {
            if !parts.is_empty() {
                write!(sql, "\n  {keyword} {}", parts.join(between)).ok();
            }
        }
        sql
    }

    /// A join without tables that knows the same variables.
    fn within(&self) -> Self {
        Self { bindings: self.bindings.clone(), ..Self::default() }
    }
}

struct Compiler<'a> {
    planner: Planner<'a>,
    pattern: &'a Pattern,
    is_given: Vec<bool>,
    parameters: Vec<Value>,
    common: Vec<String>,
    aliases: usize,
}

/// `given` has the kind of each variable that will have a value. `None` if nothing can match.
pub(super) fn compile(
    rdf: &Rdf,
    pattern: &Pattern,
    given: &[Option<TermKinds>],
) -> Result<Option<Compiled>> {
    let mut planner = Planner::new(rdf, pattern, given);
    let Some(mut steps) = planner.steps(pattern)? else { return Ok(None) };
    let (is_given, mut parameters) = (planner.is_bound.clone(), Vec::new());
    let bindings = given.iter().map(|kind| {
        kind.map(|_| {
            parameters.extend([Value::Null, Value::Null]);
            Binding {
                id: format!("?{}", parameters.len() - 1),
                text: format!("?{}", parameters.len()),
            }
        })
    });
    let mut selects = vec![Select { bindings: bindings.collect(), ..Select::default() }];
    let mut compiler =
        Compiler { planner, pattern, is_given, parameters, common: Vec::new(), aliases: 0 };
    while !steps.is_empty() {
        let step = steps.remove(compiler.planner.next(&steps)?);
        selects = compiler.step(selects, &step)?;
    }
    Ok(Some(compiler.finish(&selects)))
}

impl Compiler<'_> {
    fn parameter(&mut self, value: Value) -> String {
        let at = self.parameters.iter().position(|it| *it == value).unwrap_or_else(|| {
            self.parameters.push(value);
            self.parameters.len() - 1
        });
        format!("?{}", at + 1)
    }

    fn alias(&mut self, stem: &str) -> String {
        self.aliases += 1;
        format!("{stem}{}", self.aliases)
    }

    fn may_be_literal(&self, variable: usize) -> bool {
        self.planner.kinds[variable].has(TermKinds::LITERAL)
    }

    fn step(&mut self, mut selects: Vec<Select>, step: &Step) -> Result<Vec<Select>> {
        if selects.len() > MOST_JOINS || selects.iter().any(|it| it.from.len() > MOST_TABLES) {
            selects = vec![self.gather(&selects, "")];
        }
        let joined = match self.join_plainly(&selects, step)? {
            Some(joined) => joined,
            None if !self.planner.is_reached(step) => self.join_apart(selects, step)?,
            None if self.planner.is_check(step) => {
                for select in &mut selects {
                    let test = self.exists(select, &step.sources, &step.places)?;
                    select.tests.push(test);
                }
                selects
            }
            None => vec![self.join_laterally(&selects, step)?],
        };
        for place in &step.places {
            if let Sought::Variable(number) = place {
                self.planner.is_bound[*number] = true;
            }
        }
        if step.except.is_empty() {
            return Ok(joined);
        }
        let mut select = self.gather(&joined, "");
        let is_asserted = self.exists(&select, &step.except, &step.places)?;
        select.tests.push(format!("NOT {is_asserted}"));
        Ok(vec![select])
    }

    fn exists(&mut self, outer: &Select, sources: &[&Source], places: &[Sought]) -> Result<String> {
        let found = self.join_each(&[outer.within()], sources, places)?;
        let tests = Vec::from_iter(
            found.iter().map(|it| format!("EXISTS ({})", it.sql("1").replace("\n ", ""))),
        );
        // SQLite limits how deep an expression is.
        let groups = tests.chunks(MOST_UNITED).map(|it| format!("({})", it.join("\n    OR ")));
        let groups = Vec::from_iter(groups);
        Ok(match groups.as_slice() {
            [] => "(1 = 0)".to_owned(),
            [only] => only.clone(),
            _ => format!("({})", groups.join(" OR ")),
        })
    }

    fn join_each(
        &mut self,
        selects: &[Select],
        sources: &[&Source],
        places: &[Sought],
    ) -> Result<Vec<Select>> {
        let mut joined = Vec::new();
        for (select, source) in
            selects.iter().flat_map(|it| sources.iter().map(move |own| (it, own)))
        {
            joined.extend(self.join(select.clone(), source, places)?);
        }
        Ok(joined)
    }

    /// Each join so far with each source. `None` if that would not do.
    fn join_plainly(&mut self, selects: &[Select], step: &Step) -> Result<Option<Vec<Select>>> {
        if selects[0].from.is_empty() {
            return self.join_each(selects, &step.sources, &step.places).map(Some);
        }
        let most = if selects[0].is_gathered || self.planner.is_check(step) {
            selects.len()
        } else {
            MOST_JOINS
        };
        let lacks_index = self.planner.is_tied(step) && !self.planner.is_reached(step);
        if lacks_index
            || selects.len() * step.sources.len() > most
            || step.sources.iter().any(|it| it.join.is_transitive)
        {
            return Ok(None);
        }
        Ok(Some(self.join_each(selects, &step.sources, &step.places)?)
            .filter(|it| it.len() <= most))
    }

    /// SQLite has no `LATERAL`, but can go through a JSON array that a subquery makes.
    fn join_laterally(&mut self, selects: &[Select], step: &Step) -> Result<Select> {
        let mut select = if let [only] = selects { only.clone() } else { self.gather(selects, "") };
        let (matches, name) =
            (self.join_each(&[select.within()], &step.sources, &step.places)?, self.alias("each"));
        let (mut new, mut columns) = (self.found(&matches[0]), Vec::new());
        new.retain(|it| select.bindings[*it].is_none());
        if self.planner.rdf.database.engine() == Engine::Postgres {
            self.read(&mut select, &new, |column| format!("{name}.{column}"));
            select.from.push(format!("LATERAL (\n  {}\n) {name}", self.united(&matches, &new)));
            return Ok(select);
        }
        self.read(&mut select, &new, |column| {
            columns.push(column);
            format!("({name}.value ->> {})", columns.len() - 1)
        });
        let rows = format!(
            "SELECT json_group_array(json_array({})) FROM (\n  {}\n) found",
            columns.join(", "),
            self.united(&matches, &new)
        );
        select.from.push(format!("json_each(({rows})) {name}"));
        Ok(select)
    }

    /// Where no index serves: the pattern is matched once, and the engine indexes its matches.
    fn join_apart(&mut self, mut selects: Vec<Select>, step: &Step) -> Result<Vec<Select>> {
        let alone = Select { bindings: vec![None; self.is_given.len()], ..Select::default() };
        let none = vec![false; self.is_given.len()];
        let before = (
            std::mem::replace(&mut self.planner.is_bound, none.clone()),
            std::mem::replace(&mut self.is_given, none),
        );
        let matches = self.join_each(&[alone], &step.sources, &step.places)?;
        let matches = self.gather(&matches, "MATERIALIZED ");
        (self.planner.is_bound, self.is_given) = before;
        for select in &mut selects {
            select.from.extend(matches.from.clone());
            for (number, own) in matches.bindings.iter().enumerate() {
                own.iter().for_each(|it| self.unify(select, &Sought::Variable(number), it.clone()));
            }
        }
        Ok(selects)
    }

    /// The variables that the joins have bound.
    fn found(&self, select: &Select) -> Vec<usize> {
        (0..self.is_given.len())
            .filter(|it| !self.is_given[*it] && select.bindings[*it].is_some())
            .collect()
    }

    fn united(&self, selects: &[Select], variables: &[usize]) -> String {
        let sql = |select: &Select| {
            let mut columns = Vec::new();
            for (number, Binding { id, text }) in
                variables.iter().filter_map(|it| Some((*it, select.bindings[*it].as_ref()?)))
            {
                columns.push(format!("{id} AS v{number}"));
                columns
                    .extend(self.may_be_literal(number).then(|| format!("{text} AS text{number}")));
            }
            select.sql(&if columns.is_empty() { "1".to_owned() } else { columns.join(", ") })
        };
        united(&Vec::from_iter(selects.iter().map(sql)), "UNION ALL")
    }

    /// Binds variables to their columns in what is [united](Self::united).
    fn read(
        &self,
        select: &mut Select,
        variables: &[usize],
        mut column: impl FnMut(String) -> String,
    ) {
        for &number in variables {
            let mut binding = Binding::of(column(format!("v{number}")));
            if self.may_be_literal(number) {
                binding.text = column(format!("text{number}"));
            }
            select.bindings[number] = Some(binding);
        }
    }

    /// Makes a common table expression of some joins, and returns a join that reads it.
    fn gather(&mut self, selects: &[Select], manner: &str) -> Select {
        let (name, found) = (self.alias("step"), self.found(&selects[0]));
        self.common.push(format!(
            "{name} AS {manner}(SELECT DISTINCT * FROM (\n  {}\n) found)",
            self.united(selects, &found)
        ));
        let mut select = Select { is_gathered: true, ..selects[0].within() };
        self.read(&mut select, &found, |column| format!("{name}.{column}"));
        select.from.push(name);
        select
    }

    /// DISTINCT makes a set of the triples, which several axioms and ontologies may state.
    fn finish(self, selects: &[Select]) -> Compiled {
        let wanted =
            self.found(&selects[0]).into_iter().filter(|it| self.pattern.variables[*it].is_wanted);
        let columns = wanted.map(|number| {
            let texts = [
                (TermKinds::IRI, format!("(SELECT text FROM iri WHERE id = v{number})")),
                (
                    TermKinds::BLANK,
                    format!("(SELECT label FROM blank_node WHERE id = v{number} & {OWN_ID})"),
                ),
                (TermKinds::LITERAL, format!("text{number}")),
            ];
            let own: Vec<_> = texts
                .into_iter()
                .filter(|it| self.planner.kinds[number].has(it.0))
                .map(|it| it.1)
                .collect();
            match own.as_slice() {
                [] => format!("v{number}, NULL"),
                [only] => format!("v{number}, {only}"),
                all => format!("v{number}, coalesce({})", all.join(", ")),
            }
        });
        let columns = Some(Vec::from_iter(columns).join(", "))
            .filter(|it| !it.is_empty())
            .unwrap_or("1".to_owned());
        let with = match self.common.as_slice() {
            [] => String::new(),
            all => format!("WITH {}\n", all.join(",\n")),
        };
        let sql = format!(
            "{with}SELECT {columns}\nFROM (SELECT DISTINCT * FROM (\n  {}\n) found) matches",
            self.united(selects, &self.found(&selects[0]))
        );
        Compiled { sql, parameters: self.parameters }
    }
}
