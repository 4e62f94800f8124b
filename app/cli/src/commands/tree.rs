use std::{
    collections::HashSet,
    io::{self, Write},
};

use roost_db::IriId;
use roost_model::Hierarchy;
use roost_present::{tree, tree::TreeNode};
use roost_snapshot::{Entity, Snapshot};
use serde_json::json;

use crate::{
    outcome::{Answer, Failure, Outcome},
    progress,
    reasoning::ensure_conclusions,
    source::{Languages, Source},
};

/// Print the hierarchy of classes and SKOS concepts, or of properties
///
/// An entity with several parents appears under each.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost tree pizza.roost PizzaTopping --depth 2")]
pub struct Tree {
    #[command(flatten)]
    source: Source,

    /// Where to start [default: the top]
    entity: Option<String>,

    /// How many levels to print below the start
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Print the object, data and annotation properties
    #[arg(long)]
    properties: bool,

    /// Print the inferred classes, the unsatisfiable ones first; it reasons if need be
    #[arg(long, conflicts_with = "properties")]
    inferred: bool,

    #[command(flatten)]
    languages: Languages,

    /// Print one JSON object a line, with `iri`, `name` and `depth`
    #[arg(long)]
    json: bool,
}

impl Tree {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let ((connection, ontology), naming) = (self.source.open()?, self.languages.naming());
        if !self.inferred {
            return connection.read(ontology, &naming, |snapshot| Ok(self.print(snapshot, out)))?;
        }
        let answer = ensure_conclusions(&connection, ontology)?;
        if answer != Answer::No {
            connection.read(ontology, &naming, |snapshot| {
                Ok(self.print(&snapshot.as_last_inferred(), out))
            })??;
        }
        Ok(answer)
    }

    fn print(&self, snapshot: &Snapshot, out: &mut dyn Write) -> Outcome {
        let is_wanted = |it: &Hierarchy| {
            self.properties != matches!(it, Hierarchy::Classes | Hierarchy::Concepts)
        };
        let Some(name) = &self.entity else {
            for hierarchy in Hierarchy::ALL.into_iter().filter(is_wanted) {
                let roots = tree::roots(snapshot, hierarchy)?;
                if !roots.is_empty() {
                    let top =
                        hierarchy.top().map(|top| snapshot.entity(&top.into())).transpose()?;
                    self.branch(snapshot, hierarchy, top.as_ref(), &roots, out)?;
                }
            }
            return Ok(Answer::Yes);
        };
        let entity = snapshot.find_existing(name)?;
        let own: Vec<_> = entity.kinds.iter().filter_map(Hierarchy::of).collect();
        let hierarchy = *own.iter().find(|it| is_wanted(it)).or(own.first()).ok_or_else(|| {
            Failure::Message(format!(
                "`{name}` is no class, property or concept, so it is in no hierarchy"
            ))
        })?;
        let children = match entity.id {
            _ if hierarchy.top() == Some(&entity.iri) => tree::roots(snapshot, hierarchy)?,
            Some(id) => tree::children(snapshot, hierarchy, id)?,
            None => Vec::new(),
        };
        self.branch(snapshot, hierarchy, Some(&entity), &children, out)
    }

    /// Walks with a stack of its own, as hierarchies can be deeper than the call stack.
    fn branch(
        &self,
        snapshot: &Snapshot,
        hierarchy: Hierarchy,
        head: Option<&Entity>,
        children: &[IriId],
        out: &mut dyn Write,
    ) -> Outcome {
        if let Some(head) = head {
            self.line(out, head, 0, false)?;
        }
        let (offset, limit) = (usize::from(head.is_some()), self.depth.unwrap_or(usize::MAX));
        let mut path = HashSet::from([head.and_then(|head| head.id)]);
        let mut levels = vec![(
            None,
            tree::nodes(snapshot, hierarchy, None, if limit > 0 { children } else { &[] })?
                .into_iter(),
        )];
        while let Some((parent, siblings)) = levels.last_mut() {
            if progress::is_cancelled() {
                return Err(roost_snapshot::Error::Cancelled.into());
            }
            let Some(TreeNode { entity, children, .. }) = siblings.next() else {
                path.remove(parent);
                levels.pop();
                continue;
            };
            let is_cycle = path.contains(&entity.id);
            self.line(out, &entity, levels.len() - 1 + offset, is_cycle)?;
            if let Some(id) =
                entity.id.filter(|_| children > 0 && !is_cycle && levels.len() < limit)
            {
                path.insert(Some(id));
                levels.push((
                    Some(id),
                    tree::nodes(
                        snapshot,
                        hierarchy,
                        None,
                        &tree::children(snapshot, hierarchy, id)?,
                    )?
                    .into_iter(),
                ));
            }
        }
        Ok(Answer::Yes)
    }

    fn line(
        &self,
        out: &mut dyn Write,
        entity: &Entity,
        depth: usize,
        is_cycle: bool,
    ) -> io::Result<()> {
        if self.json {
            return writeln!(
                out,
                "{}",
                json!({ "iri": entity.iri, "name": entity.name, "depth": depth })
            );
        }
        writeln!(
            out,
            "{}{}{}",
            "  ".repeat(depth),
            entity.name,
            match () {
                () if is_cycle => " (cycle)",
                () if self.inferred && entity.is_unsatisfiable => " (unsatisfiable)",
                () => "",
            }
        )
    }
}
