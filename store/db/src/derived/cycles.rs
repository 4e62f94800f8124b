//! Marks the cycles in the hierarchies. A cycle may have no root above it, and must be shown
//! anyway.
//!
//! Surplus marks do no harm, so nothing has to be done when an edge is removed.

use foldhash::{HashMap, HashSet};
use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};

use super::EdgeRow;
use crate::{
    IriId, Result,
    driver::{Driver, Value},
};

/// Marks the cycles that the `added` edges have closed.
///
/// Each cycle has an edge that was added last, and both ends of that edge are in one strongly
/// connected component. The ancestors of the new edges are read once, however many edges there are.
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

/// Returns the members of unmarked cycles, and their ancestors. These are the nodes that remain
/// when leaves are removed until there are none.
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
