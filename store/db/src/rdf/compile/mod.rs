//! Compiles a basic graph pattern to one SQL statement.
//!
//! A triple pattern may have several sources, and SQL planners do not join unions through indexes.
//! So the statement is a union of plain joins as long as those are few. Beyond that, the sources of
//! a triple pattern become a subquery that runs for each row of the join so far.

mod join;

use std::fmt::Write;

use super::{
    Pattern, Rdf, TermKinds,
    plan::{PatternTerm, Planner, Step},
    terms::ONTOLOGY_BIT,
    triple_source::TripleSource,
};
use crate::{
    Result,
    driver::Value,
    union::{MAX_UNION_SIZE, united},
};

const MAX_JOINS: usize = 8;
/// SQLite joins 64 tables at most.
const MAX_TABLES: usize = 48;

const OWN_ID: i64 = (1 << ONTOLOGY_BIT) - 1;

pub(super) struct Compiled {
    pub sql: String,
    /// The parameters start with an id and a text for each variable whose value is given.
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
    /// Whether it reads a common table expression of joins, which SQLite copies for each mention.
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

    /// Returns a join without tables that has the same bindings, for a correlated subquery.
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

/// Compiles a pattern. `given` has the kind of each variable that will have a value. Returns `None`
/// if nothing can match.
pub(super) fn compile(
    rdf: &Rdf,
    pattern: &Pattern,
    given: &[Option<TermKinds>],
) -> Result<Option<Compiled>> {
    let mut planner = Planner::new(rdf, pattern, given);
    let Some(mut steps) = planner.steps(pattern)? else { return Ok(None) };
    let is_given = planner.is_bound.clone();
    let mut parameters = Vec::new();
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
        let at = self.parameters.iter().position(|known| *known == value).unwrap_or_else(|| {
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
        if selects.len() > MAX_JOINS || selects.iter().any(|select| select.from.len() > MAX_TABLES)
        {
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
            if let PatternTerm::Variable(number) = place {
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

    fn exists(
        &mut self,
        outer: &Select,
        sources: &[&TripleSource],
        places: &[PatternTerm],
    ) -> Result<String> {
        let found = self.join_each(&[outer.within()], sources, places)?;
        let tests = Vec::from_iter(
            found.iter().map(|select| format!("EXISTS ({})", select.sql("1").replace("\n ", ""))),
        );
        // SQLite limits how deep an expression is.
        let groups =
            tests.chunks(MAX_UNION_SIZE).map(|group| format!("({})", group.join("\n    OR ")));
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
        sources: &[&TripleSource],
        places: &[PatternTerm],
    ) -> Result<Vec<Select>> {
        let mut joined = Vec::new();
        for (select, source) in
            selects.iter().flat_map(|it| sources.iter().map(move |own| (it, own)))
        {
            joined.extend(self.join(select.clone(), source, places)?);
        }
        Ok(joined)
    }

    /// Joins each of `selects` with each source of the step. Returns `None` if that would give too
    /// many joins, or could not use an index.
    fn join_plainly(&mut self, selects: &[Select], step: &Step) -> Result<Option<Vec<Select>>> {
        if selects[0].from.is_empty() {
            return self.join_each(selects, &step.sources, &step.places).map(Some);
        }
        let most = if selects[0].is_gathered || self.planner.is_check(step) {
            selects.len()
        } else {
            MAX_JOINS
        };
        let lacks_index = self.planner.is_tied(step) && !self.planner.is_reached(step);
        if lacks_index
            || selects.len() * step.sources.len() > most
            || step.sources.iter().any(|it| it.join.is_transitive)
        {
            return Ok(None);
        }
        Ok(Some(self.join_each(selects, &step.sources, &step.places)?)
            .filter(|joined| joined.len() <= most))
    }

    /// Joins the step as a subquery that runs for each row. SQLite has no `LATERAL`, but can
    /// iterate over a JSON array that a subquery builds.
    fn join_laterally(&mut self, selects: &[Select], step: &Step) -> Result<Select> {
        let mut select = if let [only] = selects { only.clone() } else { self.gather(selects, "") };
        let matches = self.join_each(&[select.within()], &step.sources, &step.places)?;
        let name = self.alias("each");
        let mut new = self.found(&matches[0]);
        let mut columns = Vec::new();
        new.retain(|it| select.bindings[*it].is_none());
        if self.planner.rdf.database.dialect().has_lateral_joins() {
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

    /// Joins a step that no index serves. Its pattern is matched once, and the planner indexes the
    /// matches.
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
                own.iter().for_each(|binding| {
                    self.unify(select, &PatternTerm::Variable(number), binding.clone())
                });
            }
        }
        Ok(selects)
    }

    /// Returns the variables that the joins have bound.
    fn found(&self, select: &Select) -> Vec<usize> {
        (0..self.is_given.len())
            .filter(|number| !self.is_given[*number] && select.bindings[*number].is_some())
            .collect()
    }

    fn united(&self, selects: &[Select], variables: &[usize]) -> String {
        let sql = |select: &Select| {
            let mut columns = Vec::new();
            for (number, Binding { id, text }) in variables
                .iter()
                .filter_map(|number| Some((*number, select.bindings[*number].as_ref()?)))
            {
                columns.push(format!("{id} AS v{number}"));
                columns
                    .extend(self.may_be_literal(number).then(|| format!("{text} AS text{number}")));
            }
            select.sql(&if columns.is_empty() { "1".to_owned() } else { columns.join(", ") })
        };
        united(&Vec::from_iter(selects.iter().map(sql)), "UNION ALL")
    }

    /// Binds variables to their columns in the result of [`Self::united`].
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
        let name = self.alias("step");
        let found = self.found(&selects[0]);
        self.common.push(format!(
            "{name} AS {manner}(SELECT DISTINCT * FROM (\n  {}\n) found)",
            self.united(selects, &found)
        ));
        let mut select = Select { is_gathered: true, ..selects[0].within() };
        self.read(&mut select, &found, |column| format!("{name}.{column}"));
        select.from.push(name);
        select
    }

    /// Writes the statement. `DISTINCT` is needed because several axioms and ontologies may state
    /// the same triple.
    fn finish(self, selects: &[Select]) -> Compiled {
        let wanted = self
            .found(&selects[0])
            .into_iter()
            .filter(|number| self.pattern.variables[*number].is_wanted);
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
                .filter(|text| self.planner.kinds[number].has(text.0))
                .map(|(_, sql)| sql)
                .collect();
            match own.as_slice() {
                [] => format!("v{number}, NULL"),
                [only] => format!("v{number}, {only}"),
                all => format!("v{number}, coalesce({})", all.join(", ")),
            }
        });
        let columns = Some(Vec::from_iter(columns).join(", "))
            .filter(|columns| !columns.is_empty())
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
