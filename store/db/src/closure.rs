//! Keeps the table `closure` current. It holds the transitive closure of each relation that the
//! user has indexed.

use std::collections::BTreeSet;

use roost_model::{Constructor, Progress};
use roost_operators::{
    Direction::Forward, Graph, Id, Parameter, RelationPath, TableReader, relation,
};

use crate::{
    Change, Database, Error, Result,
    driver::{Driver, Row, Value, ddl},
    orm::RowBuffer,
    schema::indexes,
};

const COLUMNS: [&str; 4] = ["way", "term1", "term2", "distance"];

struct DriverReader<'d>(&'d dyn Driver);

impl roost_operators::Row for Row<'_> {
    fn integer(&self, column: usize) -> i64 {
        Row::integer(*self, column)
    }

    fn text(&self, column: usize) -> Option<&str> {
        if let Value::Text(text) = &self.0[column] { Some(text) } else { None }
    }
}

impl TableReader for DriverReader<'_> {
    fn each(
        &self,
        sql: &str,
        parameters: &[Parameter],
        take: &mut dyn FnMut(&dyn roost_operators::Row),
    ) -> roost_operators::Result<()> {
        let values = parameters.iter().map(|parameter| match *parameter {
            Parameter::Integer(number) => Value::from(number),
            Parameter::Text(text) => text.into(),
        });
        let read = self.0.query(&sql.replace('$', ""), &Vec::from_iter(values), &mut |row| {
            take(&row);
            Ok(())
        });
        read.map_err(|error| roost_operators::Error::Database(error.into()))
    }
}

/// Returns the graph of the terms of all ontologies in their current state.
pub(crate) fn graph(driver: &dyn Driver) -> Result<Graph<'_>> {
    Ok(Graph::new(DriverReader(driver), None)?)
}

fn relations(driver: &dyn Driver) -> Result<Vec<String>> {
    let sql = "SELECT subject FROM standing_order WHERE kind = 'closure' ORDER BY 1";
    driver.rows(sql, &[], |row| row.text(0).to_string())
}

/// Returns the transitive paths of an indexed relation, or none while one of its properties does
/// not exist. The relation stays indexed, because an undo may bring the property back.
fn paths_if_known(graph: &Graph, relation: &str) -> Result<Vec<RelationPath>> {
    match relation::transitive_paths(graph, relation) {
        Err(roost_operators::Error::Argument(_)) => Ok(Vec::new()),
        other => Ok(other?),
    }
}

/// Returns the paths that the indexed relations need, each with its id in `closure_way` if it has
/// one.
fn wanted_paths(driver: &dyn Driver, graph: &Graph) -> Result<Vec<(RelationPath, Option<i64>)>> {
    let mut paths = BTreeSet::new();
    for relation in relations(driver)? {
        paths.extend(paths_if_known(graph, &relation)?);
    }
    let number = |path: &RelationPath| {
        driver.integer("SELECT id FROM closure_way WHERE links = ?1", &[path.key().as_str().into()])
    };
    paths.into_iter().map(|path| number(&path).map(|id| (path, (id != 0).then_some(id)))).collect()
}

fn insert(
    driver: &dyn Driver,
    graph: &Graph,
    (path, number): (&RelationPath, i64),
    terms: &BTreeSet<Id>,
    progress: &Progress,
) -> Result<()> {
    let mut rows = RowBuffer::default();
    for &term in terms {
        for (other, distance) in graph.reach(path, term, Forward)? {
            rows.push(
                "closure",
                &COLUMNS,
                [number, term, other, distance.into()].map(Value::Integer),
            );
        }
        if rows.is_full() {
            rows.flush(driver)?;
        }
        progress.advance(1)?;
    }
    rows.flush(driver)
}

/// Deletes the rows of the paths that no relation needs any more, and builds those of new paths.
fn synchronise(
    driver: &dyn Driver,
    graph: &Graph,
    paths: &[(RelationPath, Option<i64>)],
    progress: &Progress,
) -> Result<()> {
    let kept = [Value::Ids(paths.iter().filter_map(|it| it.1).collect())];
    let gone = driver
        .rows("SELECT id FROM closure_way WHERE id NOT IN ids(?1)", &kept, |row| row.integer(0))?;
    driver.execute("DELETE FROM closure WHERE way IN ids(?1)", &[Value::Ids(gone.clone())])?;
    driver.execute("DELETE FROM closure_way WHERE id IN ids(?1)", &[Value::Ids(gone)])?;
    for (path, _) in paths.iter().filter(|wanted| wanted.1.is_none()) {
        let number = driver.integer("SELECT max(id) FROM closure_way", &[])? + 1;
        let starts = graph.starts(path)?;
        progress.begin("Building the closure", starts.len() as u64);
        // The first rows are quicker to write without the index.
        let index = ddl::drop_indexes(driver, (number == 1).then(indexes::of_closure))?;
        driver.insert(
            "closure_way",
            &["id", "links"],
            &[number.into(), path.key().as_str().into()],
        )?;
        insert(driver, graph, (path, number), &starts, progress)?;
        ddl::create_indexes(driver, &index)?;
    }
    Ok(())
}

fn synchronise_all(driver: &dyn Driver, progress: &Progress) -> Result<()> {
    let graph = graph(driver)?.without_index();
    synchronise(driver, &graph, &wanted_paths(driver, &graph)?, progress)
}

/// Builds the whole table again, as an import or a rename requires.
pub(crate) fn rebuild(driver: &dyn Driver, progress: &Progress) -> Result<()> {
    driver.script("DELETE FROM closure; DELETE FROM closure_way")?;
    synchronise_all(driver, progress)
}

type Neighbours = BTreeSet<(Id, Option<Id>)>;

/// The neighbours that the terms of an edit had before the edit was made.
pub(crate) struct ClosureUpdate {
    iris: BTreeSet<roost_model::Iri>,
    neighbours: foldhash::HashMap<(i64, Id), Neighbours>,
}

impl ClosureUpdate {
    /// Reads the neighbours before `changes` are made. Returns `None` if no relation is indexed.
    pub fn of(driver: &dyn Driver, changes: &[Change]) -> Result<Option<Self>> {
        if relations(driver)?.is_empty() {
            return Ok(None);
        }
        let mut iris = BTreeSet::new();
        let mut neighbours = foldhash::HashMap::default();
        for change in
            changes.iter().filter(|change| change.statement.constructor != Constructor::Prefix)
        {
            change.statement.each_iri(&mut |iri, _| _ = iris.insert(iri.clone()));
        }
        let graph = graph(driver)?.without_index();
        let ids = ids(&graph, &iris)?;
        for (path, number) in wanted_paths(driver, &graph)?
            .into_iter()
            .filter_map(|(path, number)| Some((path, number?)))
        {
            for &id in &ids {
                neighbours.insert((number, id), graph.neighbours(&path, id)?);
            }
        }
        Ok(Some(Self { iris, neighbours }))
    }

    /// Recomputes the rows of the terms whose neighbours have changed, and of all terms that led to
    /// them.
    pub fn catch_up(self, driver: &dyn Driver) -> Result<()> {
        let graph = graph(driver)?.without_index();
        let progress = Progress::default();
        let paths = wanted_paths(driver, &graph)?;
        let mut ids = ids(&graph, &self.iris)?;
        ids.extend(self.neighbours.keys().map(|it| it.1));
        for (path, number) in paths.iter().filter_map(|wanted| Some((&wanted.0, wanted.1?))) {
            let mut affected = BTreeSet::new();
            for &id in &ids {
                if graph.neighbours(path, id)?
                    != *self.neighbours.get(&(number, id)).unwrap_or(&Neighbours::new())
                {
                    affected.extend(graph.node_members(id)?);
                }
            }
            let parameters =
                |terms: &BTreeSet<Id>| [number.into(), Value::Ids(terms.iter().copied().collect())];
            let sql = "SELECT term1 FROM closure WHERE way = ?1 AND term2 IN ids(?2)";
            affected.extend(driver.rows(sql, &parameters(&affected), |row| row.integer(0))?);
            driver.execute(
                "DELETE FROM closure WHERE way = ?1 AND term1 IN ids(?2)",
                &parameters(&affected),
            )?;
            insert(driver, &graph, (path, number), &affected, &progress)?;
        }
        synchronise(driver, &graph, &paths, &progress)
    }
}

fn ids(graph: &Graph, iris: &BTreeSet<roost_model::Iri>) -> Result<BTreeSet<Id>> {
    Ok(iris
        .iter()
        .filter_map(|iri| graph.id(iri).transpose())
        .collect::<roost_operators::Result<_>>()?)
}

/// Returns whether the table holds exactly the pairs that a search of the graph finds.
pub(crate) fn is_consistent(driver: &dyn Driver) -> Result<bool> {
    let graph = graph(driver)?.without_index();
    let mut count = 0;
    for (path, number) in wanted_paths(driver, &graph)? {
        for term in graph.starts(&path)? {
            let sql =
                "SELECT term2, distance FROM closure WHERE way = ?1 AND term1 = ?2 ORDER BY 1";
            let stored = driver.rows(sql, &[number.into(), term.into()], |row| {
                (row.integer(0), row.integer(1) as u32)
            })?;
            if stored != graph.reach(&path, term, Forward)? {
                return Ok(false);
            }
            count += stored.len() as i64;
        }
    }
    Ok(driver.integer("SELECT count(*) FROM closure", &[])? == count)
}

/// Returns each indexed relation, written with full IRIs, and the number of rows stored for it.
pub fn indexed_relations(database: &Database) -> Result<Vec<(String, u64)>> {
    let driver = database.driver();
    let graph = graph(database.driver())?;
    let sql =
        "SELECT count(*) FROM closure WHERE way = (SELECT id FROM closure_way WHERE links = ?1)";
    let rows = |relation: &str| -> Result<i64> {
        let paths = paths_if_known(&graph, relation)?;
        paths.iter().map(|path| driver.integer(sql, &[path.key().as_str().into()])).sum()
    };
    relations(driver)?
        .into_iter()
        .map(|relation| rows(&relation).map(|count| (relation, count as u64)))
        .collect()
}

/// Stores the closure of a relation. From then on, each edit keeps it current.
pub fn index_relation(database: &Database, relation: &str, progress: &Progress) -> Result<()> {
    database.exclusively(|| {
        let driver = database.driver();
        let graph = graph(database.driver())?;
        if relation::transitive_paths(&graph, relation)?.is_empty() {
            return Err(Error::Refused(format!(
                "`{relation}` is not transitive, so it has no closure to index"
            )));
        }
        let sql = "INSERT INTO standing_order VALUES ('closure', ?1) ON CONFLICT DO NOTHING";
        driver.execute(sql, &[relation::with_full_iris(&graph, relation)?.as_str().into()])?;
        synchronise_all(driver, progress)
    })
}

pub fn drop_relation_index(database: &Database, relation: &str) -> Result<()> {
    database.exclusively(|| {
        let driver = database.driver();
        let spelled = match relation::with_full_iris(&graph(driver)?, relation) {
            // A relation whose property has been deleted can still be named by its stored text.
            Err(roost_operators::Error::Argument(_)) => relation.to_owned(),
            other => other?,
        };
        if !relations(driver)?.contains(&spelled) {
            return Err(Error::NotFound(format!("`{relation}` is not indexed")));
        }
        driver.execute(
            "DELETE FROM standing_order WHERE kind = 'closure' AND subject = ?1",
            &[spelled.as_str().into()],
        )?;
        synchronise_all(driver, &Progress::default())
    })
}
