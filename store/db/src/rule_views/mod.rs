//! Compiles rules to plain SQL views, one for each predicate, and keeps them current after each
//! edit.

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
    names::ViewNames,
    program::Program,
    script::{DerivedObject, Materialisation, Script},
};
use crate::{
    Change, Database, Dialect, Error, Result,
    driver::{Driver, Value},
    id::TAG_MASK,
    quoted, r2rml,
};

/// If the views would need more predicates than this beside those of the rules, axioms with class
/// expressions are left out.
const MAX_HELPERS: usize = 300;
/// A recursion that computes new values is stopped at this many rows, or this many bytes.
const MAX_COMPUTED: [i64; 2] = [200_000, 32 << 20];

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleView {
    pub name: String,
    pub predicate: Iri,
    pub arity: usize,
    /// Why the rows are stored in a table, if they are.
    pub materialised: Option<&'static str>,
}

/// The views of the rules.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RuleViews {
    pub views: Vec<RuleView>,
    /// The predicates that have no view, each with a rule that it depends on and that plain SQL
    /// cannot express.
    pub left_out: Vec<(Iri, Statement)>,
    /// An axiom from which the reasoner may infer that two individuals are the same. The views
    /// never do so.
    pub equality: Option<Statement>,
    /// Whether there were too many axioms with class expressions for the views to use them.
    pub ignores_expressions: bool,
    /// The SQL that creates the views.
    pub script: String,
}

struct Compiled {
    report: RuleViews,
    objects: Vec<DerivedObject>,
    materialisations: Vec<Materialisation>,
}

/// Returns whether the views read this statement from its table, so that it needs no compiling.
fn is_plain_fact(statement: &Statement) -> bool {
    matches!(
        statement.constructor,
        C::ObjectPropertyAssertion | C::DataPropertyAssertion | C::DifferentIndividuals
    ) || statement.constructor == C::ClassAssertion && statement.args[0].as_iri().is_some()
}

/// Removes the predicates that depend on a rule that SQL cannot express. Returns each with that
/// rule.
fn without_inexpressible(all: &mut Definitions, dialect: Dialect) -> Vec<(Predicate, Statement)> {
    let is_inexpressible = |clause: &&Clause| {
        select::of_clause(clause, 0, dialect, |_, _| Default::default(), |_| String::new())
            .is_none()
    };
    all.values_mut().for_each(|own| {
        own.retain(|clause| clause.origin.constructor.is_rule() || !is_inexpressible(&clause))
    });
    let mut gone = Vec::from_iter(all.iter().filter_map(|(own, clauses)| {
        Some((own.clone(), (*clauses.iter().find(is_inexpressible)?.origin).clone()))
    }));
    let mut next = 0;
    while let Some((predicate, rule)) = gone.get(next).cloned() {
        all.remove(&predicate);
        let resting = all.extract_if(.., |_, clauses| {
            clauses.iter().flat_map(Clause::needs).any(|it| *it == predicate)
        });
        let new = Vec::from_iter(
            resting
                .map(|(dependent, _)| dependent)
                .filter(|own| gone.iter().all(|known| known.0 != *own)),
        );
        gone.extend(new.into_iter().map(|it| (it, rule.clone())));
        next += 1;
    }
    gone
}

fn script_of(objects: &[DerivedObject], materialisations: &[Materialisation]) -> String {
    let drops = objects
        .iter()
        .rev()
        .map(|object| format!("DROP {} IF EXISTS {};\n", object.kind, quoted(&object.name)));
    let mut script = String::from_iter(
        drops.chain(objects.iter().map(|object| format!("\n{};\n", object.definition))),
    );
    for Materialisation { first, further, .. } in materialisations {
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
    Materialisation { tables, first, further, computing }: &Materialisation,
) -> Result<()> {
    tables.iter().try_for_each(|table| driver.script(&format!("DELETE FROM {table}")))?;
    first.iter().try_for_each(|it| driver.script(it))?;
    let mut spent = [0; 2];
    for round in (1..).map(|number| [Value::Integer(number)]) {
        let before = spent[0];
        for table in tables {
            driver.query(
                &format!("SELECT * FROM {table} WHERE round = ?1"),
                &round,
                &mut |row| {
                    let bytes = (0..row.0.len())
                        .filter_map(|column| row.optional_text(column))
                        .map(|text| text.len() as i64);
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
        if let Some(clause) =
            computing.as_ref().filter(|_| spent[0] > MAX_COMPUTED[0] || spent[1] > MAX_COMPUTED[1])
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

fn program(database: &Database) -> Result<Program> {
    let scope = Vec::from_iter(database.ontologies()?.iter().map(|ontology| ontology.id));
    let mut all = Vec::new();
    let is_read = |constructor: C| {
        constructor.is_logical()
            && !matches!(
                constructor,
                C::ClassAssertion | C::ObjectPropertyAssertion | C::DataPropertyAssertion
            )
    };
    database.each_bare_statement(&scope, is_read, |_, _, statement| {
        all.push(statement);
        Ok(())
    })?;
    let with_expressions = database
        .driver()
        .keys(&format!("SELECT id FROM class_assertion WHERE class & {TAG_MASK} <> 0"), &[])?;
    all.extend(database.statements(&with_expressions)?.into_iter().map(|stated| stated.statement));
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
        statement.without_wildcards().into_iter().for_each(|part| program.add(part));
    }
    Ok(program)
}

fn compile(database: &Database) -> Result<Compiled> {
    r2rml::check(database)?;
    let program = program(database)?;
    let mappings = r2rml::mappings(database)?;
    let mut definitions = layers::definitions(&program, false);
    let ignores_expressions = definitions.len() > program.public.len() + MAX_HELPERS;
    if ignores_expressions {
        definitions = layers::definitions(&program, true);
    }
    layers::check_strata(&definitions)?;
    let left_out = without_inexpressible(&mut definitions, database.dialect())
        .into_iter()
        .filter(|entry| program.public.contains(&entry.0));
    let left_out = left_out.map(|(predicate, rule)| (predicate.iri, rule)).collect();
    let layers = layers::layers(&mut definitions);
    let (public, others): (Vec<_>, Vec<_>) =
        definitions.keys().partition(|predicate| program.public.contains(predicate));
    let names = ViewNames::new(database.driver(), public.into_iter().chain(others))?;
    let mut script = Script {
        dialect: database.dialect(),
        program: &program,
        definitions: &definitions,
        mappings: &mappings,
        names: &names,
        objects: Default::default(),
        materialisations: Default::default(),
    };
    let mut views = Vec::new();
    for layer in &layers {
        script.add(layer);
        views.extend(
            layer.predicates.iter().filter(|predicate| program.public.contains(predicate)).map(
                |predicate| RuleView {
                    name: names.public(predicate),
                    predicate: predicate.iri.clone(),
                    arity: predicate.arity,
                    materialised: layer.materialised,
                },
            ),
        );
    }
    views.sort_by_key(|it| it.name.to_lowercase());
    let Script { objects, materialisations, .. } = script;
    let report = RuleViews {
        views,
        left_out,
        equality: program.translator.equality,
        ignores_expressions,
        script: script_of(&objects, &materialisations),
    };
    Ok(Compiled { report, objects, materialisations })
}

/// Returns what [`create`] would create, without changing anything.
pub fn plan(database: &Database) -> Result<RuleViews> {
    database.snapshot(|| Ok(compile(database)?.report))
}

/// Creates the views. From then on, each edit keeps them current.
pub fn create(database: &Database) -> Result<RuleViews> {
    database.exclusively(|| {
        let driver = database.driver();
        let Compiled { report, objects, materialisations } = compile(database)?;
        install(driver, &objects)?;
        materialisations.iter().try_for_each(|it| fill(driver, it))?;
        driver.execute(
            "INSERT INTO standing_order VALUES ('views', '') ON CONFLICT DO NOTHING",
            &[],
        )?;
        Ok(report)
    })
}

/// Drops the views. Later edits do not create them again.
pub fn remove(database: &Database) -> Result<()> {
    database.exclusively(|| {
        database.driver().execute("DELETE FROM standing_order WHERE kind = 'views'", &[])?;
        install(database.driver(), &[])
    })
}

/// Returns an error that says why a mapping does not work, or why the rules have lost their views.
pub fn check(database: &Database) -> Result<()> {
    let sql = "SELECT 1 FROM standing_order WHERE kind = 'views' AND NOT EXISTS (SELECT 1 FROM derived_object)";
    r2rml::check(database)?;
    if database.driver().integer(sql, &[])? == 1 { plan(database).map(drop) } else { Ok(()) }
}

/// Brings the views up to date after `changes`, where `None` stands for any change. While the rules
/// cannot be compiled there are no views, because stale views would silently give wrong rows.
pub(crate) fn refresh(database: &Database, changes: Option<&[Change]>) -> Result<()> {
    let driver = database.driver();
    let any = |test: fn(&Statement) -> bool| {
        changes.is_none_or(|all| all.iter().any(|it| test(&it.statement)))
    };
    let has = |sql| driver.integer(sql, &[]).map(|it| it == 1);
    if !any(|statement| {
        statement.constructor.is_logical() || statement.constructor.is_declaration()
    }) || !has("SELECT 1 FROM standing_order WHERE kind = 'views'")?
        || !any(|it| it.constructor.is_logical() && !is_plain_fact(it))
            && has("SELECT count(*) > 0 AND min(type) = 'VIEW' FROM derived_object")?
    {
        return Ok(());
    }
    match driver.attempt(|| create(database)) {
        // The edit stands, and `check` tells the user why the views are gone.
        Err(
            error @ (Error::Rule { .. }
            | Error::Sql { .. }
            | Error::Refused(_)
            | Error::NotPermitted(_)),
        ) => {
            tracing::warn!(%error, "dropping the rule views, which cannot be compiled");
            install(driver, &[])
        }
        other => other.map(drop),
    }
}
