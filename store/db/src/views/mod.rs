//! Rules as plain SQL views, one for each predicate, which follow each edit.

mod built_in;
mod install;
mod layers;
mod names;
mod program;
mod script;
mod select;

use roost_model::{Constructor as C, Iri, Statement, prelude::*};

use roost_model::datalog::{Clause, Predicate};

use self::{
    install::install,
    layers::Definitions,
    names::Names,
    program::Program,
    script::{Filling, Object, Script},
};
use crate::{
    Change, Database, Engine, Error, Result,
    driver::{Driver, Value},
    id::TAG_MASK,
    quoted,
};

/// With more predicates than these beside those of the rules, class expressions feed no view.
const MOST_HELPERS: usize = 300;
/// A recursion that computes is stopped at so many rows, or bytes.
const MOST_COMPUTED: [i64; 2] = [200_000, 32 << 20];

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleView {
    pub name: String,
    pub predicate: Iri,
    pub arity: usize,
    /// Why its rows are stored, if they are.
    pub materialised: Option<&'static str>,
}

/// The views of the rules.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RuleViews {
    pub views: Vec<RuleView>,
    /// Predicates that have no view, each with a rule that it rests on and plain SQL cannot say.
    pub left_out: Vec<(Iri, Statement)>,
    /// An axiom by which the reasoner may take two individuals for one, which the views never do.
    pub equality: Option<Statement>,
    /// Whether there were too many axioms with class expressions for the views to use them.
    pub ignores_expressions: bool,
    /// The statements that make them.
    pub script: String,
}

struct Compiled {
    report: RuleViews,
    objects: Vec<Object>,
    fillings: Vec<Filling>,
}

/// The views read these from the tables, so they need no compiling.
fn is_plain_fact(statement: &Statement) -> bool {
    matches!(
        statement.constructor,
        C::ObjectPropertyAssertion | C::DataPropertyAssertion | C::DifferentIndividuals
    ) || statement.constructor == C::ClassAssertion && statement.args[0].as_iri().is_some()
}

/// Takes out what rests on a clause that SQL cannot say.
fn without_inexpressible(all: &mut Definitions) -> Vec<(Predicate, Statement)> {
    let is_beyond = |it: &&Clause| {
        select::of_clause(it, 0, Engine::Sqlite, |_, _| Default::default(), |_| String::new())
            .is_none()
    };
    all.values_mut()
        .for_each(|own| own.retain(|it| it.origin.constructor.is_rule() || !is_beyond(&it)));
    let mut gone = Vec::from_iter(all.iter().filter_map(|(own, clauses)| {
        Some((own.clone(), (*clauses.iter().find(is_beyond)?.origin).clone()))
    }));
    let mut next = 0;
    while let Some((predicate, rule)) = gone.get(next).cloned() {
        all.remove(&predicate);
        let resting = all.extract_if(.., |_, clauses| {
            clauses.iter().flat_map(Clause::needs).any(|it| *it == predicate)
        });
        let new =
            Vec::from_iter(resting.map(|it| it.0).filter(|own| gone.iter().all(|it| it.0 != *own)));
        gone.extend(new.into_iter().map(|it| (it, rule.clone())));
        next += 1;
    }
    gone
}

fn script_of(objects: &[Object], fillings: &[Filling]) -> String {
    let drops = objects
        .iter()
        .rev()
        .map(|it| format!("DROP {} IF EXISTS {};\n", it.kind, quoted(&it.name)));
    let mut script =
        String::from_iter(drops.chain(objects.iter().map(|it| format!("\n{};\n", it.definition))));
    for Filling { first, further, .. } in fillings {
        script.extend(first.iter().map(|it| format!("\n{it};\n")));
        if !further.is_empty() {
            script.push_str(
                "\n-- Run the following with 1, 2, 3 and so on for ?1, until they add no row.\n",
            );
            script.extend(further.iter().map(|it| format!("{it};\n")));
        }
    }
    script
}

fn fill(
    driver: &dyn Driver,
    Filling { tables, first, further, computing }: &Filling,
) -> Result<()> {
    tables.iter().try_for_each(|it| driver.script(&format!("DELETE FROM {it}")))?;
    first.iter().try_for_each(|it| driver.script(it))?;
    let mut spent = [0; 2];
    for round in (1..).map(|it| [Value::Integer(it)]) {
        let before = spent[0];
        for table in tables {
            driver.query(
                &format!("SELECT * FROM {table} WHERE round = ?1"),
                &round,
                &mut |row| {
                    let bytes = (0..row.0.len())
                        .filter_map(|it| row.optional_text(it))
                        .map(|it| it.len() as i64);
                    spent = [spent[0] + 1, spent[1] + bytes.sum::<i64>()];
                    Ok(())
                },
            )?;
        }
        if spent[0] == before {
            break;
        }
        if round[0] == Value::Integer(1) {
            spent = [0; 2];
        }
        if let Some(clause) = computing
            .as_ref()
            .filter(|_| spent[0] > MOST_COMPUTED[0] || spent[1] > MOST_COMPUTED[1])
        {
            return Err(Error::Rule {
                rule: (*clause.origin).clone().into(),
                cause: "computes new values without end".to_owned(),
            });
        }
        further.iter().try_for_each(|it| driver.execute(it, &round))?;
    }
    Ok(())
}

impl Database {
    fn program(&self) -> Result<Program> {
        let (scope, mut all) =
            (Vec::from_iter(self.ontologies()?.iter().map(|it| it.id)), Vec::new());
        let is_read = |it: C| {
            it.is_logical()
                && !matches!(
                    it,
                    C::ClassAssertion | C::ObjectPropertyAssertion | C::DataPropertyAssertion
                )
        };
        self.each_bare_statement(&scope, is_read, |_, _, statement| {
            all.push(statement);
            Ok(())
        })?;
        let with_expressions = self
            .driver()
            .keys(&format!("SELECT id FROM class_assertion WHERE class & {TAG_MASK} <> 0"), &[])?;
        all.extend(self.statements(&with_expressions)?.into_iter().map(|it| it.statement));
        let mut program = Program::default();
        for statement in all {
            if let Some(variable) =
                statement.unsafe_variable().filter(|_| statement.constructor.is_rule())
            {
                let cause = format!(
                    "is unsafe, as nothing in its body gives ?{} a value",
                    names::local(variable)
                );
                return Err(Error::Rule { rule: statement.into(), cause });
            }
            statement.without_wildcards().into_iter().for_each(|it| program.add(it));
        }
        Ok(program)
    }

    fn compile_rules(&self) -> Result<Compiled> {
        self.check_mappings()?;
        let (program, mappings) = (self.program()?, self.mappings()?);
        let mut definitions = layers::definitions(&program, false);
        let ignores_expressions = definitions.len() > program.public.len() + MOST_HELPERS;
        if ignores_expressions {
            definitions = layers::definitions(&program, true);
        }
        layers::check_strata(&definitions)?;
        let left_out = without_inexpressible(&mut definitions)
            .into_iter()
            .filter(|it| program.public.contains(&it.0));
        let left_out = left_out.map(|(predicate, rule)| (predicate.iri, rule)).collect();
        let layers = layers::layers(&mut definitions);
        let (public, others): (Vec<_>, Vec<_>) =
            definitions.keys().partition(|it| program.public.contains(it));
        let names = Names::new(self.driver(), public.into_iter().chain(others))?;
        let (objects, fillings) = Default::default();
        let mut script = Script {
            engine: self.engine(),
            program: &program,
            definitions: &definitions,
            mappings: &mappings,
            names: &names,
            objects,
            fillings,
        };
        let mut views = Vec::new();
        for layer in &layers {
            script.add(layer);
            views.extend(layer.predicates.iter().filter(|it| program.public.contains(it)).map(
                |it| RuleView {
                    name: names.public(it),
                    predicate: it.iri.clone(),
                    arity: it.arity,
                    materialised: layer.materialised,
                },
            ));
        }
        views.sort_by_key(|it| it.name.to_lowercase());
        let Script { objects, fillings, .. } = script;
        let report = RuleViews {
            views,
            left_out,
            equality: program.translator.equality,
            ignores_expressions,
            script: script_of(&objects, &fillings),
        };
        Ok(Compiled { report, objects, fillings })
    }

    /// What [`Self::create_rule_views`] would make.
    pub fn plan_rule_views(&self) -> Result<RuleViews> {
        self.snapshot(|| Ok(self.compile_rules()?.report))
    }

    /// From then on they follow each edit.
    pub fn create_rule_views(&self) -> Result<RuleViews> {
        self.exclusively(|| {
            let (driver, Compiled { report, objects, fillings }) =
                (self.driver(), self.compile_rules()?);
            install(driver, &objects)?;
            fillings.iter().try_for_each(|it| fill(driver, it))?;
            driver.execute(
                "INSERT INTO standing_order VALUES ('views', '') ON CONFLICT DO NOTHING",
                &[],
            )?;
            Ok(report)
        })
    }

    pub fn drop_rule_views(&self) -> Result<()> {
        self.exclusively(|| {
            self.driver().execute("DELETE FROM standing_order WHERE kind = 'views'", &[])?;
            install(self.driver(), &[])
        })
    }

    /// Why the rules have no views though they should, or the mapping does not work.
    pub fn check_views_and_mappings(&self) -> Result<()> {
        let sql = "SELECT 1 FROM standing_order WHERE kind = 'views' AND NOT EXISTS (SELECT 1 FROM derived_object)";
        self.check_mappings()?;
        if self.driver().integer(sql, &[])? == 1 {
            self.plan_rule_views().map(drop)
        } else {
            Ok(())
        }
    }

    /// `None` stands for any change. While the rules cannot be compiled there are no views, as
    /// stale ones would give wrong rows without a word.
    pub(crate) fn refresh_rule_views(&self, changes: Option<&[Change]>) -> Result<()> {
        let driver = self.driver();
        let any = |test: fn(&Statement) -> bool| {
            changes.is_none_or(|all| all.iter().any(|it| test(&it.statement)))
        };
        let has = |sql| driver.integer(sql, &[]).map(|it| it == 1);
        if !any(|it| it.constructor.is_logical() || it.constructor.is_declaration())
            || !has("SELECT 1 FROM standing_order WHERE kind = 'views'")?
            || !any(|it| it.constructor.is_logical() && !is_plain_fact(it))
                && has("SELECT count(*) > 0 AND min(type) = 'VIEW' FROM derived_object")?
        {
            return Ok(());
        }
        match driver.attempt(|| self.create_rule_views()) {
            Err(Error::Rule { .. } | Error::Sql { .. } | Error::Refused(_)) => install(driver, &[]),
            other => other.map(drop),
        }
    }
}
