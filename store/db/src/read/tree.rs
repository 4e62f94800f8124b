//! The asserted hierarchies.

use foldhash::{HashMap, HashSet};
use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};
use roost_model::{Hierarchy, vocab::skos};

use crate::{
    Database, IriId, OntologyId, Result,
    driver::Value,
    id::{TAG_MASK, Tag},
};

fn parameters(hierarchy: Hierarchy, scope: &[OntologyId], iris: &[IriId]) -> [Value; 3] {
    [(hierarchy.kind() as i64).into(), Value::ids(scope), Value::ids(iris)]
}

impl Database {
    /// Returns the children of `parent`, sorted by id.
    pub fn children(
        &self,
        hierarchy: Hierarchy,
        parent: IriId,
        scope: &[OntologyId],
    ) -> Result<Vec<IriId>> {
        let sql = "SELECT child FROM hierarchy WHERE kind = ?1 AND ontology IN ids(?2) AND parent IN ids(?3)";
        self.driver().keys(sql, &parameters(hierarchy, scope, &[parent])).map(distinct)
    }

    /// Returns the edges above `children`, each as its hierarchy, child and parent.
    pub fn parents(
        &self,
        children: &[IriId],
        scope: &[OntologyId],
    ) -> Result<Vec<(Hierarchy, IriId, IriId)>> {
        let sql = "SELECT kind, child, parent FROM hierarchy WHERE child IN ids(?1) AND +ontology IN ids(?2)";
        let edges = self.driver().rows(sql, &[Value::ids(children), Value::ids(scope)], |row| {
            let hierarchy = Hierarchy::ALL
                .into_iter()
                .find(|hierarchy| hierarchy.kind() as i64 == row.integer(0))?;
            Some((hierarchy, row.key(1), row.key(2)))
        })?;
        Ok(edges.into_iter().flatten().collect())
    }

    pub fn child_counts(
        &self,
        hierarchy: Hierarchy,
        parents: &[IriId],
        scope: &[OntologyId],
    ) -> Result<HashMap<IriId, u64>> {
        // Within one ontology the index has the children in order, so `DISTINCT` needs no temporary
        // table.
        let (test, scope) = match scope {
            [only] => ("= ?2", (*only).into()),
            _ => ("IN ids(?2)", Value::ids(scope)),
        };
        let sql = format!(
            "SELECT id, (SELECT count(DISTINCT child) FROM hierarchy WHERE parent = iri.id AND kind = ?1 AND ontology {test})
             FROM iri WHERE id IN ids(?3)"
        );
        let parameters = [(hierarchy.kind() as i64).into(), scope, Value::ids(parents)];
        let counts =
            self.driver().rows(&sql, &parameters, |row| (row.key(0), row.integer(1) as u64))?;
        Ok(counts.into_iter().collect())
    }

    /// Returns the (class, filler) of each axiom `class SubClassOf relation some filler` with one
    /// of `fillers`.
    pub fn related(
        &self,
        relation: IriId,
        fillers: &[IriId],
        scope: &[OntologyId],
    ) -> Result<Vec<(IriId, IriId)>> {
        let sql = format!(
            "SELECT DISTINCT sub_class, filler FROM object_some_values_from e CROSS JOIN sub_class_of s
             WHERE filler IN ids(?1) AND +property = ?2 AND super_class = e.id AND ontology IN ids(?3)
             AND sub_class & {TAG_MASK} = {}",
            Tag::Iri.number()
        );
        let parameters = [Value::ids(fillers), relation.into(), Value::ids(scope)];
        self.driver().rows(&sql, &parameters, |row| (row.key(0), row.key(1)))
    }

    /// Returns the properties of existential restrictions, the most used first.
    pub fn relations(&self) -> Result<Vec<IriId>> {
        let sql = "SELECT property FROM object_some_values_from JOIN iri ON iri.id = property
                   GROUP BY property ORDER BY count(*) DESC, property";
        self.driver().keys(sql, &[])
    }

    /// Returns the members of each cycle.
    pub fn cycles(&self, hierarchy: Hierarchy, scope: &[OntologyId]) -> Result<Vec<Vec<IriId>>> {
        Ok(cycles_in(&self.above_cycles(hierarchy, scope)?))
    }

    fn above_cycles(
        &self,
        hierarchy: Hierarchy,
        scope: &[OntologyId],
    ) -> Result<DiGraphMap<IriId, ()>> {
        Ok(DiGraphMap::from_edges(self.edges_above(hierarchy, &self.cycle_marks()?, scope)?))
    }

    pub(crate) fn cycle_marks(&self) -> Result<Vec<IriId>> {
        self.driver().keys("SELECT iri FROM hierarchy_cycle", &[])
    }

    /// Returns each (child, parent) edge between `iris` and the top.
    pub fn edges_above(
        &self,
        hierarchy: Hierarchy,
        iris: &[IriId],
        scope: &[OntologyId],
    ) -> Result<Vec<(IriId, IriId)>> {
        if iris.is_empty() {
            return Ok(Vec::new());
        }
        let sql = "WITH RECURSIVE edge (child, parent) AS (
                     SELECT child, parent FROM hierarchy WHERE child IN ids(?3) AND kind = ?1 AND ontology IN ids(?2)
                     UNION SELECT h.child, h.parent FROM edge CROSS JOIN hierarchy h
                     WHERE h.child = edge.parent AND +h.kind = ?1 AND +h.ontology IN ids(?2)
                   ) SELECT child, parent FROM edge ORDER BY 1, 2";
        self.driver().rows(sql, &parameters(hierarchy, scope, iris), |row| (row.key(0), row.key(1)))
    }

    /// Returns the terms that have no parent, and the members of cycles with nothing above them,
    /// sorted by id. With `among`, other roots may be left out.
    pub fn roots(
        &self,
        hierarchy: Hierarchy,
        among: Option<&[IriId]>,
        scope: &[OntologyId],
    ) -> Result<Vec<IriId>> {
        let start = among
            .map_or("kind = ?2 AND ontology", |_| "iri IN ids(?1) AND +kind = ?2 AND +ontology");
        let mut sql = format!(
            "SELECT iri FROM entity e WHERE {start} IN ids(?3) AND parents = 0
             AND NOT EXISTS (SELECT 1 FROM hierarchy WHERE child = e.iri AND +kind = ?2 AND +ontology IN ids(?3))"
        );
        let mut classes = Vec::new();
        if hierarchy == Hierarchy::Concepts {
            classes.extend(self.iri_ids([skos::CONCEPT, skos::CONCEPT_SCHEME])?.into_values());
            classes.sort_unstable();
            sql += " AND (EXISTS (SELECT 1 FROM hierarchy WHERE parent = e.iri AND kind = ?2 AND ontology IN ids(?3))
                OR EXISTS (SELECT 1 FROM class_assertion WHERE individual = e.iri AND +class IN ids(?4) AND ontology IN ids(?3)))";
        }
        let parameters = [
            Value::ids(among.unwrap_or_default()),
            (hierarchy.kind() as i64).into(),
            Value::ids(scope),
            Value::ids(&classes),
        ];
        let mut roots = match among {
            Some(_) => self.driver().filter_keys(&sql, &parameters)?,
            None => self.driver().keys(&sql, &parameters)?,
        };
        roots.extend(self.topmost_cycles(hierarchy, scope)?);
        let top = hierarchy.top().map(|top| self.iri_id(top)).transpose()?.flatten();
        roots.retain(|root| Some(*root) != top);
        Ok(distinct(roots))
    }

    fn topmost_cycles(&self, hierarchy: Hierarchy, scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let graph = self.above_cycles(hierarchy, scope)?;
        let is_topmost = |cycle: &Vec<IriId>| {
            let members: HashSet<_> = cycle.iter().copied().collect();
            cycle
                .iter()
                .flat_map(|member| graph.neighbors(*member))
                .all(|parent| members.contains(&parent))
        };
        Ok(cycles_in(&graph).into_iter().filter(is_topmost).flatten().collect())
    }
}

fn cycles_in(graph: &DiGraphMap<IriId, ()>) -> Vec<Vec<IriId>> {
    kosaraju_scc(graph).into_iter().filter(|it| it.len() > 1).collect()
}

fn distinct(mut ids: Vec<IriId>) -> Vec<IriId> {
    ids.sort_unstable();
    ids.dedup();
    ids
}
