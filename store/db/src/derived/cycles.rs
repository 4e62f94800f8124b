//! Marks cycles in the hierarchies. A cycle may hang below no root, and must be shown anyway.
//!
//! The marks may be more than needed, so removing an edge costs nothing here.

use foldhash::{HashMap, HashSet};
use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};

use super::EdgeRow;
use crate::{
    IriId, Result,
    driver::{Driver, Value},
};

/// Each cycle has an edge that was added last, and both ends of that edge are in one strongly
/// connected component. All that lies above the new edges is read once, however many they are.
pub(crate) fn mark_after_edit(driver: &dyn Driver, added: &[EdgeRow]) -> Result<()> {
    if added.is_empty() {
        return Ok(());
    }
    let sql = "WITH RECURSIVE above (iri) AS (
                 SELECT id FROM iri WHERE id IN ids(?1)
                 UNION SELECT parent FROM above CROSS JOIN hierarchy WHERE child = above.iri
               )
               SELECT child, parent FROM above CROSS JOIN hierarchy WHERE child = above.iri";
    let parents = Vec::from_iter(added.iter().map(|edge| edge.parent));
    let edges = driver.rows(sql, &[Value::ids(&parents)], |row| (row.key(0), row.key(1)))?;
    let components = kosaraju_scc(&DiGraphMap::<IriId, ()>::from_edges(edges));
    let mut component_of = HashMap::default();
    for (number, members) in components.iter().enumerate() {
        component_of.extend(members.iter().map(|member| (*member, number)));
    }
    for edge in added {
        if component_of
            .get(&edge.child)
            .is_some_and(|own| component_of.get(&edge.parent) == Some(own))
        {
            let sql = "INSERT INTO hierarchy_cycle VALUES (?1) ON CONFLICT DO NOTHING";
            driver.execute(sql, &[edge.child.into()])?;
        }
    }
    Ok(())
}

pub(crate) fn mark_all(driver: &dyn Driver) -> Result<()> {
    let marks: Vec<Value> = unmarked(driver)?.into_iter().map(Value::from).collect();
    driver.insert("hierarchy_cycle", &["iri"], &marks)
}

/// The members of cycles that have no mark, and their ancestors: what remains when leaves are
/// plucked until there are none.
pub(crate) fn unmarked(driver: &dyn Driver) -> Result<Vec<IriId>> {
    let marked: HashSet<IriId> =
        driver.keys("SELECT iri FROM hierarchy_cycle", &[])?.into_iter().collect();
    let mut edges = driver.rows("SELECT child, parent FROM hierarchy", &[], |row| {
        (row.key::<IriId>(0), row.key::<IriId>(1))
    })?;
    edges.retain(|(child, parent)| !marked.contains(child) && !marked.contains(parent));
    edges.sort_unstable();
    let size = edges.iter().map(|(child, parent)| child.max(parent).0 + 1).max().unwrap_or(0);
    let mut children = vec![0_u32; size as usize];
    edges.iter().for_each(|(_, parent)| children[parent.0 as usize] += 1);
    let mut leaves: Vec<_> =
        (0..size).filter(|node| children[*node as usize] == 0).map(IriId).collect();
    while let Some(leaf) = leaves.pop() {
        let first = edges.partition_point(|(child, _)| *child < leaf);
        for (_, parent) in edges[first..].iter().take_while(|(child, _)| *child == leaf) {
            children[parent.0 as usize] -= 1;
            if children[parent.0 as usize] == 0 {
                leaves.push(*parent);
            }
        }
    }
    Ok((0..size).filter(|node| children[*node as usize] > 0).map(IriId).collect())
}
