mod operators;
mod rule_bases;
mod tables;
mod views;

use roost_db::Change;
use roost_edit::apply::apply;
use roost_fixture::Fixture;
use roost_infer::{
    query,
    query::{Language, Query, Record},
    sql,
};
use roost_model::{Action, Iri, Progress, Term};
use roost_snapshot::{Connection, Edit, text, text::Field};

/// Returns the error, or a sorted line for each row without the namespace.
fn rows_of(store: &Connection, query: &Query) -> Vec<String> {
    let cell = |term: &Option<Term>| match term {
        Some(Term::Literal(literal)) => literal.lexical.to_string(),
        other => other.as_ref().and_then(Term::as_iri).map_or("-".to_owned(), Iri::to_string),
    };
    let line = |record: Record| {
        Vec::from_iter(record.values().iter().map(cell)).join(" ").replace("http://a/", "")
    };
    let found =
        query::run_query(store, query).and_then(|cursor| cursor.map(|it| it.map(line)).collect());
    let mut lines = found.unwrap_or_else(|error| vec![error.to_string()]);
    lines.sort();
    lines
}

/// Asks and changes a fixture as a user of SQL would.
trait Sql {
    fn sql(&self, text: &str) -> Vec<String>;
    fn script(&mut self, text: &str) -> Result<(), String>;
    fn change(&mut self, action: Action, axiom: &str);
    fn expect(&self, language: Language, cases: &[(&str, &str)]);
}

impl Sql for Fixture {
    fn sql(&self, text: &str) -> Vec<String> {
        rows_of(&self.connection, &Query::new(Language::Sql, text))
    }

    fn script(&mut self, text: &str) -> Result<(), String> {
        sql::run_sql(&mut self.connection, text, &Progress::default())
            .map(drop)
            .map_err(|it| it.to_string())
    }

    /// Adds or removes an axiom, which is in Manchester or functional syntax.
    fn change(&mut self, action: Action, axiom: &str) {
        let statement = self.read(|snapshot| text::parse(snapshot, &Field::Statement, axiom));
        let change = Change { action, ontology: self.ontology, statement };
        apply(&mut self.connection, Edit::new("", vec![change])).unwrap();
    }

    #[track_caller]
    fn expect(&self, language: Language, cases: &[(&str, &str)]) {
        let wrong = String::from_iter(cases.iter().filter_map(|(text, expected)| {
            let found = rows_of(&self.connection, &Query::new(language, *text)).join(", ");
            (found != *expected).then(|| format!("{text}\n  gives {found}\n  not   {expected}\n"))
        }));
        assert!(wrong.is_empty(), "{wrong}");
    }
}

/// Returns the seeds of a random test.
fn seeds(usual: u32) -> std::ops::Range<u64> {
    0..std::env::var("ROOST_SEEDS")
        .ok()
        .and_then(|it| it.parse().ok())
        .unwrap_or(roost_db::testing::cases(usual).into())
}
