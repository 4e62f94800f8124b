//! The closure table of the relations that the user has chosen, and how it follows each edit.

use std::collections::BTreeSet;

use roost_model::{Constructor, Progress};
use roost_operators::{Direction::Forward, Graph, Id, Parameter, Tables, Way};

use crate::{
    Change, Database, Error, Result,
    driver::{Driver, Row, Value},
    mapping::Rows,
    schema::Index,
};

const COLUMNS: [&str; 4] = ["way", "term1", "term2", "distance"];

struct Own<'d>(&'d dyn Driver);

impl roost_operators::Row for Row<'_> {
    fn integer(&self, column: usize) -> i64 {
        Row::integer(*self, column)
    }

    fn text(&self, column: usize) -> Option<&str> {
        if let Value::Text(text) = &self.0[column] { Some(text) } else { None }
    }
}

impl Tables for Own<'_> {
    fn each(
        &self,
        sql: &str,
        parameters: &[Parameter],
        take: &mut dyn FnMut(&dyn roost_operators::Row),
    ) -> roost_operators::Result<()> {
        let values = parameters.iter().map(|it| match *it {
            Parameter::Integer(number) => Value::from(number),
            Parameter::Text(text) => text.into(),
        });
        let read = self.0.query(&sql.replace('$', ""), &Vec::from_iter(values), &mut |row| {
            take(&row);
            Ok(())
        });
        read.map_err(|error| roost_operators::Error::Engine(error.into()))
    }
}

impl From<roost_operators::Error> for Error {
    fn from(error: roost_operators::Error) -> Self {
        match error {
            roost_operators::Error::Argument(cause) => Self::Refused(cause),
            roost_operators::Error::Engine(cause) => {
                cause.downcast().map_or_else(Self::Engine, |own| *own)
            }
        }
    }
}

/// Of all ontologies, as they are now.
pub(crate) fn graph(driver: &dyn Driver) -> Result<Graph<'_>> {
    Ok(Graph::new(Own(driver), None)?)
}

fn relations(driver: &dyn Driver) -> Result<Vec<String>> {
    let sql = "SELECT subject FROM standing_order WHERE kind = 'closure' ORDER BY 1";
    driver.rows(sql, &[], |row| row.text(0).to_string())
}

/// Each with its number, if it has rows.
fn wanted_ways(driver: &dyn Driver, graph: &Graph) -> Result<Vec<(Way, Option<i64>)>> {
    let mut ways = BTreeSet::new();
    for relation in relations(driver)? {
        match graph.transitive_ways(&relation) {
            // An undo may bring its property back.
            Err(roost_operators::Error::Argument(_)) => {}
            other => ways.extend(other?),
        }
    }
    let number = |way: &Way| {
        driver.integer("SELECT id FROM closure_way WHERE links = ?1", &[way.key().as_str().into()])
    };
    ways.into_iter().map(|way| number(&way).map(|it| (way, (it != 0).then_some(it)))).collect()
}

fn insert(
    driver: &dyn Driver,
    graph: &Graph,
    (way, number): (&Way, i64),
    terms: &BTreeSet<Id>,
    progress: &Progress,
) -> Result<()> {
    let mut rows = Rows::default();
    for &term in terms {
        for (other, distance) in graph.reach(way, term, Forward)? {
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

/// Drops the ways that no relation needs any more, and builds those that are new.
fn settle(
    driver: &dyn Driver,
    graph: &Graph,
    ways: &[(Way, Option<i64>)],
    progress: &Progress,
) -> Result<()> {
    let kept = [Value::Ids(ways.iter().filter_map(|it| it.1).collect())];
    let gone = driver
        .rows("SELECT id FROM closure_way WHERE id NOT IN ids(?1)", &kept, |row| row.integer(0))?;
    driver.execute("DELETE FROM closure WHERE way IN ids(?1)", &[Value::Ids(gone.clone())])?;
    driver.execute("DELETE FROM closure_way WHERE id IN ids(?1)", &[Value::Ids(gone)])?;
    for (way, _) in ways.iter().filter(|it| it.1.is_none()) {
        let (number, starts) =
            (driver.integer("SELECT max(id) FROM closure_way", &[])? + 1, graph.starts(way)?);
        progress.begin("Building the closure", starts.len() as u64);
        // The first rows are written sooner without the index.
        let index = Index::put_aside((number == 1).then(Index::of_closure), driver)?;
        driver.insert(
            "closure_way",
            &["id", "links"],
            &[number.into(), way.key().as_str().into()],
        )?;
        insert(driver, graph, (way, number), &starts, progress)?;
        Index::create(&index, driver)?;
    }
    Ok(())
}

fn settle_all(driver: &dyn Driver, progress: &Progress) -> Result<()> {
    let graph = graph(driver)?.without_index();
    settle(driver, &graph, &wanted_ways(driver, &graph)?, progress)
}

/// After an import or a rename.
pub(crate) fn rebuild(driver: &dyn Driver, progress: &Progress) -> Result<()> {
    driver.script("DELETE FROM closure; DELETE FROM closure_way")?;
    settle_all(driver, progress)
}

type Surroundings = BTreeSet<(Id, Option<Id>)>;

/// What led away from the terms of an edit before it was made.
pub(crate) struct Before {
    iris: BTreeSet<roost_model::Iri>,
    surroundings: foldhash::HashMap<(i64, Id), Surroundings>,
}

impl Before {
    /// `None` if no relation is indexed.
    pub fn of(driver: &dyn Driver, changes: &[Change]) -> Result<Option<Self>> {
        if relations(driver)?.is_empty() {
            return Ok(None);
        }
        let (mut iris, mut surroundings) = (BTreeSet::new(), foldhash::HashMap::default());
        for change in changes.iter().filter(|it| it.statement.constructor != Constructor::Prefix) {
            change.statement.each_iri(&mut |iri, _| _ = iris.insert(iri.clone()));
        }
        let graph = graph(driver)?.without_index();
        let ids = ids(&graph, &iris)?;
        for (way, number) in
            wanted_ways(driver, &graph)?.into_iter().filter_map(|it| Some((it.0, it.1?)))
        {
            for &id in &ids {
                surroundings.insert((number, id), graph.surroundings(&way, id)?);
            }
        }
        Ok(Some(Self { iris, surroundings }))
    }

    /// Works out anew the rows of the terms whose surroundings have changed, and of all that led to those.
    pub fn catch_up(self, driver: &dyn Driver) -> Result<()> {
        let (graph, progress) = (graph(driver)?.without_index(), Progress::default());
        let (ways, mut ids) = (wanted_ways(driver, &graph)?, ids(&graph, &self.iris)?);
        ids.extend(self.surroundings.keys().map(|it| it.1));
        for (way, number) in ways.iter().filter_map(|it| Some((&it.0, it.1?))) {
            let mut affected = BTreeSet::new();
            for &id in &ids {
                if graph.surroundings(way, id)?
                    != *self.surroundings.get(&(number, id)).unwrap_or(&Surroundings::new())
                {
                    affected.extend(graph.alike(id)?);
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
            insert(driver, &graph, (way, number), &affected, &progress)?;
        }
        settle(driver, &graph, &ways, &progress)
    }
}

fn ids(graph: &Graph, iris: &BTreeSet<roost_model::Iri>) -> Result<BTreeSet<Id>> {
    Ok(iris
        .iter()
        .filter_map(|it| graph.id(it).transpose())
        .collect::<roost_operators::Result<_>>()?)
}

/// Whether the table holds just what a search finds.
pub(crate) fn is_right(driver: &dyn Driver) -> Result<bool> {
    let (graph, mut count) = (graph(driver)?.without_index(), 0);
    for (way, number) in wanted_ways(driver, &graph)? {
        for term in graph.starts(&way)? {
            let sql =
                "SELECT term2, distance FROM closure WHERE way = ?1 AND term1 = ?2 ORDER BY 1";
            let stored = driver.rows(sql, &[number.into(), term.into()], |row| {
                (row.integer(0), row.integer(1) as u32)
            })?;
            if stored != graph.reach(&way, term, Forward)? {
                return Ok(false);
            }
            count += stored.len() as i64;
        }
    }
    Ok(driver.integer("SELECT count(*) FROM closure", &[])? == count)
}

impl Database {
    /// Each with whole IRIs, and with how many rows serve it.
    pub fn indexed_relations(&self) -> Result<Vec<(String, u64)>> {
        let (driver, graph) = (self.driver(), graph(self.driver())?);
        let sql = "SELECT count(*) FROM closure WHERE way = (SELECT id FROM closure_way WHERE links = ?1)";
        let rows = |relation: &str| -> Result<i64> {
            let ways = graph.transitive_ways(relation).unwrap_or_default();
            ways.iter().map(|way| driver.integer(sql, &[way.key().as_str().into()])).sum()
        };
        relations(driver)?.into_iter().map(|it| rows(&it).map(|count| (it, count as u64))).collect()
    }

    pub fn index_relation(&self, relation: &str, progress: &Progress) -> Result<()> {
        self.exclusively(|| {
            let (driver, graph) = (self.driver(), graph(self.driver())?);
            if graph.transitive_ways(relation)?.is_empty() {
                return Err(Error::Refused(format!(
                    "`{relation}` is not transitive, so it has no closure to keep"
                )));
            }
            let sql = "INSERT INTO standing_order VALUES ('closure', ?1) ON CONFLICT DO NOTHING";
            driver.execute(sql, &[graph.spelled_out(relation)?.as_str().into()])?;
            settle_all(driver, progress)
        })
    }

    pub fn drop_relation_index(&self, relation: &str) -> Result<()> {
        self.exclusively(|| {
            let driver = self.driver();
            let spelled = graph(driver)?.spelled_out(relation).unwrap_or(relation.to_owned());
            if !relations(driver)?.contains(&spelled) {
                return Err(Error::Refused(format!("`{relation}` is not indexed")));
            }
            driver.execute(
                "DELETE FROM standing_order WHERE kind = 'closure' AND subject = ?1",
                &[spelled.as_str().into()],
            )?;
            settle_all(driver, &Progress::default())
        })
    }
}
