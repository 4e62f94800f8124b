//! Looking things up among the conclusions.

use foldhash::HashMap;

use crate::{Database, IriId, OntologyId, Result, StatementId, driver::Value, id::TAG_MASK};

impl Database {
    /// `None` stands for `owl:Thing`.
    pub fn inferred_children(&self, parent: Option<IriId>) -> Result<Vec<IriId>> {
        let sql = "SELECT sub_class FROM inferred_sub_class_of WHERE super_class = ?1";
        self.driver().keys(sql, &[parent.map_or(Value::Integer(0), Value::from)])
    }

    pub fn inferred_child_counts(&self, parents: &[IriId]) -> Result<HashMap<IriId, u64>> {
        let sql = "SELECT super_class, count(*) FROM inferred_sub_class_of WHERE super_class IN ids(?1) GROUP BY super_class";
        let counts = self
            .driver()
            .rows(sql, &[Value::ids(parents)], |row| (row.key(0), row.integer(1) as u64))?;
        Ok(counts.into_iter().collect())
    }

    /// Each (child, parent) pair on the way up from `class`.
    pub fn inferred_edges_above(&self, class: IriId) -> Result<Vec<(IriId, IriId)>> {
        let sql = "WITH RECURSIVE edge (child, parent) AS (
                     SELECT sub_class, super_class FROM inferred_sub_class_of WHERE sub_class = ?1
                     UNION SELECT sub_class, super_class FROM edge CROSS JOIN inferred_sub_class_of WHERE sub_class = parent
                   ) SELECT child, parent FROM edge WHERE parent <> 0";
        self.driver().rows(sql, &[class.into()], |row| (row.key(0), row.key(1)))
    }

    /// All, or those `among` some classes. By id.
    pub fn unsatisfiable(&self, among: Option<&[IriId]>) -> Result<Vec<IriId>> {
        let sql =
            |test| format!("SELECT class FROM inferred_unsatisfiable_class {test} ORDER BY class");
        match among {
            Some(ids) => self.driver().passing(&sql("WHERE class IN ids(?1)"), &[Value::ids(ids)]),
            None => self.driver().keys(&sql(""), &[]),
        }
    }

    pub fn unsatisfiable_count(&self) -> Result<usize> {
        Ok(self.driver().integer("SELECT count(*) FROM inferred_unsatisfiable_class", &[])?
            as usize)
    }

    /// The other classes that have one of these representatives, and the other individuals.
    pub fn represented_by(&self, representatives: &[IriId]) -> Result<[Vec<IriId>; 2]> {
        let others = |member, table| {
            let sql = format!(
                "SELECT representative, {member} FROM {table} WHERE representative IN ids(?1)"
            );
            self.driver().rows_by_key(&sql, &[Value::ids(representatives)], |row| row.key(1))
        };
        Ok([
            others("class", "inferred_equivalent_class")?,
            others("individual", "inferred_same_individual")?,
        ])
    }

    pub fn inferred_direct_members(&self, class: IriId, limit: usize) -> Result<Vec<IriId>> {
        let sql = "SELECT individual FROM inferred_class_assertion WHERE class = ?1 AND is_direct = 1 ORDER BY 1 LIMIT ?2";
        self.driver().keys(sql, &[class.into(), (limit.min(i32::MAX as usize) as i64).into()])
    }

    /// The axioms that put a satisfiable class below one that it has a lower superclass in.
    pub fn indirect_parents(&self, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let sql = format!(
            "WITH same (class, first) AS (SELECT class, representative FROM inferred_equivalent_class)
             SELECT s.id FROM sub_class_of s
             WHERE ontology IN ids(?1) AND super_class & {TAG_MASK} = 0
             AND EXISTS (SELECT 1 FROM inferred_sub_class_of i WHERE i.sub_class = s.sub_class AND i.super_class <> 0)
             AND NOT EXISTS (SELECT 1 FROM inferred_sub_class_of i WHERE i.sub_class = s.sub_class AND i.super_class = s.super_class)
             AND coalesce((SELECT first FROM same WHERE class = s.sub_class), s.sub_class)
              <> coalesce((SELECT first FROM same WHERE class = s.super_class), s.super_class)"
        );
        self.driver().keys(&sql, &[Value::ids(scope)])
    }
}
