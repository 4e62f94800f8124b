//! Verifies the keys of a database, and its derived tables against its statements.

use foldhash::HashSet;
use roost_model::{Action, Progress};

use crate::{
    Database, Error, IriId, Result, closure,
    derived::{EdgeRow, Tally, cycles, names::NameRows, nodes},
    driver::{Driver, Value},
    id::{Id, Tag},
    orm::{self, BATCH, Inserter, Loader, ShortHash},
    schema::{self, Reference},
};

/// Returns a description of each problem, which names the table that the problem is in.
pub fn problems(database: &Database, progress: &Progress) -> Result<Vec<String>> {
    let mut checker = Checker { driver: database.driver(), progress, problems: Vec::new() };
    let finished = database.snapshot(|| {
        checker.names_and_driver(database.format())?;
        checker.references()?;
        checker.hashes()?;
        checker.statements(database)
    });
    match finished {
        Err(Error::Damaged(problem)) => checker.problems.push(problem),
        other => other?,
    }
    Ok(checker.problems)
}

struct Checker<'a> {
    driver: &'a dyn Driver,
    progress: &'a Progress,
    problems: Vec<String>,
}

impl Checker<'_> {
    fn report(&mut self, table: &str, count: usize, problem: &str) {
        if count > 0 {
            self.problems.push(format!("{table}: {count} {problem}"));
        }
    }

    fn count(&self, select: &str) -> Result<usize> {
        Ok(self.driver.integer(&format!("SELECT count(*) FROM ({select}) found"), &[])? as usize)
    }

    fn names_and_driver(&mut self, format: i64) -> Result<()> {
        let driver = self.driver;
        let progress = self.progress;
        let iris: Vec<IriId> = driver.keys("SELECT id FROM iri ORDER BY id", &[])?;
        progress.begin("Checking names", iris.len() as u64);
        let mut names_agree = true;
        self.problems = driver.check(format, &mut |take| {
            iris.chunks(BATCH).try_for_each(|iris| {
                let expected = NameRows::derive(driver, iris)?;
                let sql = "SELECT iri, key, role FROM name WHERE iri IN ids(?1) ORDER BY iri, key";
                names_agree &=
                    driver.rows(sql, &[Value::ids(iris)], |row| row.0.to_vec())? == expected.rows;
                progress.advance(iris.len() as u64)?;
                take(&expected.words)
            })
        })?;
        self.problems
            .extend((!names_agree).then(|| "name: the rows do not match the labels".to_owned()));
        Ok(())
    }

    fn references(&mut self) -> Result<()> {
        self.progress.begin("Checking keys", Reference::all().count() as u64);
        let mut owners_of_literals = Vec::new();
        for Reference { table, column, holds, .. } in Reference::all() {
            let targets = Tag::all().filter(|tag| holds.admits(*tag)).map(schema::table_name);
            let tests: String = targets
                .map(|target| {
                    format!(" AND NOT EXISTS (SELECT 1 FROM {target} WHERE id = t.{column})")
                })
                .collect();
            let dangling =
                self.count(&format!("SELECT 1 FROM {table} t WHERE {column} IS NOT NULL{tests}"))?;
            self.report(table, dangling, &format!("rows have a {column} that does not exist"));
            if holds.admits(Tag::Literal) {
                owners_of_literals.push(format!(" EXCEPT SELECT {column} FROM {table}"));
            }
            self.progress.advance(1)?;
        }
        for tag in Tag::all().filter(|tag| !tag.is_statement()) {
            let garbage = match tag {
                Tag::Literal => format!("SELECT id FROM literal{}", owners_of_literals.concat()),
                _ => orm::unreferenced(tag),
            };
            self.report(schema::table_name(tag), self.count(&garbage)?, "rows are used by nothing");
        }
        Ok(())
    }

    fn hashes(&mut self) -> Result<()> {
        for table in schema::tables().filter(|table| !table.constructor.is_statement()) {
            let sql = format!("SELECT id, hash FROM {}", table.name);
            let mut wrong = 0;
            for rows in
                self.driver.rows(&sql, &[], |row| (row.key::<Id>(0), row.hash(1)))?.chunks(BATCH)
            {
                let loader = Loader::load(self.driver, rows.iter().map(|(id, _)| *id))?;
                for (id, hash) in rows {
                    wrong += usize::from(loader.construct(*id)?.fingerprint().0 != *hash);
                }
            }
            self.report(&table.name, wrong, "rows have a hash that does not match their content");
        }
        Ok(())
    }

    fn statements(&mut self, database: &Database) -> Result<()> {
        let mut inserter = Inserter::preloaded(self.driver)?;
        let mut tally = Tally::default();
        let mut edges = Vec::new();
        let mut with_nodes = Vec::new();
        for ontology in database.ontologies()? {
            let ids = database.all_statements(ontology.id)?;
            let mut seen = HashSet::<ShortHash>::default();
            self.progress.begin("Checking axioms", ids.len() as u64);
            for ids in ids.chunks(BATCH) {
                for (id, stated) in ids.iter().zip(database.statements(ids)?) {
                    with_nodes.extend(nodes::are_in(&stated.statement).then_some(*id));
                    seen.insert(stated.statement.fingerprint().0.into());
                    edges.extend(tally.count(
                        &mut inserter,
                        Action::Add,
                        (*id, ontology.id),
                        &stated.statement,
                    )?);
                }
                self.progress.advance(ids.len() as u64)?;
            }
            self.report(
                &format!("ontology {}", ontology.id.0),
                ids.len() - seen.len(),
                "statements are repeated",
            );
        }
        self.compare("total", "ontology, tag", tally.total_rows())?;
        self.compare("entity_total", "ontology, kind", tally.entity_total_rows())?;
        self.compare("entity", "iri, kind, ontology", tally.entity_rows())?;
        with_nodes.sort_unstable();
        let batches = with_nodes.chunks(BATCH).map(|ids| nodes::derive(self.driver, ids));
        let nodes = batches.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        self.compare("rdf_node", "id", nodes.map(nodes::NodeRow::values))?;
        if !closure::is_consistent(self.driver)? {
            self.problems.push("closure: the rows do not match the axioms".to_owned());
        }
        self.hierarchy(edges)
    }

    /// Compares a table with the `expected` rows, which must be sorted by the columns `key`.
    fn compare<const N: usize>(
        &mut self,
        table: &str,
        key: &str,
        mut expected: impl Iterator<Item = [Value; N]>,
    ) -> Result<()> {
        let mut agree = true;
        self.driver.query(&format!("SELECT * FROM {table} ORDER BY {key}"), &[], &mut |row| {
            agree &= expected.next().is_some_and(|expected| expected == row.0);
            Ok(())
        })?;
        if !agree || expected.next().is_some() {
            self.problems.push(format!("{table}: the rows do not match the axioms"));
        }
        Ok(())
    }

    fn hierarchy(&mut self, mut edges: Vec<EdgeRow>) -> Result<()> {
        edges.sort_unstable();
        self.compare(
            "hierarchy",
            &EdgeRow::COLUMNS.join(", "),
            edges.into_iter().map(EdgeRow::values),
        )?;
        self.report("hierarchy_cycle", cycles::unmarked(self.driver)?.len(), "rows are missing");
        Ok(())
    }
}
