//! Selects the classes that a diagram shows, and loads the statements that describe them.

use foldhash::HashSet;
use roost_db::{IriId, StatementId, inferences};
use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Statement, classes::ClassModel, vocab,
};
use roost_snapshot::{Result, Snapshot};

use super::model::DiagramOptions;

/// The number of classes in a diagram that starts at the top of the hierarchy.
const OVERVIEW: usize = 40;

/// How many neighbours of each kind one expansion adds.
const STEP: usize = 8;

/// How many of the statements that refer to a class are examined.
const INCOMING: usize = 200;

pub(super) struct Selection<'a> {
    snapshot: &'a Snapshot<'a>,
    is_inferred: bool,
    pub shown: Vec<IriId>,
}

impl<'a> Selection<'a> {
    pub fn new(snapshot: &'a Snapshot, options: &DiagramOptions) -> Result<Self> {
        let mut selection = Self {
            snapshot,
            is_inferred: options.inferred && snapshot.has_inferences()?,
            shown: Vec::new(),
        };
        selection.add(selection.ids(&options.classes)?, usize::MAX)?;
        match selection.shown[..] {
            [] => selection.overview()?,
            [only] => {
                let above =
                    snapshot.database.edges_above(Hierarchy::Classes, &[only], &snapshot.scope)?;
                selection.expand(only)?;
                selection.add(above.into_iter().map(|(_, parent)| parent).collect(), STEP)?;
            }
            _ => {}
        }
        for class in &options.expanded {
            for id in selection.ids([class])? {
                selection.add(vec![id], 1)?;
                selection.expand(id)?;
            }
        }
        Ok(selection)
    }

    /// Returns the ids of the `iris` that are classes, in the order given.
    fn ids<'i>(&self, iris: impl IntoIterator<Item = &'i Iri>) -> Result<Vec<IriId>> {
        let database = self.snapshot.database;
        let iris = Vec::from_iter(iris);
        let known = database.iri_ids(iris.iter().map(|iri| iri.as_str()))?;
        let mut ids =
            Vec::from_iter(iris.iter().filter_map(|iri| known.get(iri.as_str()).copied()));
        let kinds = database.kinds(&ids, &self.snapshot.scope)?;
        ids.retain(|id| kinds.get(id).is_some_and(|kinds| kinds.contains(EntityKind::Class)));
        Ok(ids)
    }

    /// Shows up to `limit` of the classes `ids` that are neither shown already nor built in.
    fn add(&mut self, ids: Vec<IriId>, limit: usize) -> Result<()> {
        let mut seen = HashSet::from_iter(self.shown.iter().copied());
        let new = Vec::from_iter(
            ids.into_iter().filter(|id| seen.insert(*id)).take(limit.saturating_add(1)),
        );
        let iris = self.snapshot.database.iris(&new)?;
        let is_own =
            |id: &IriId| iris.iter().any(|(known, iri)| known == id && !vocab::is_reserved(iri));
        self.shown.extend(new.into_iter().filter(is_own).take(limit));
        Ok(())
    }

    /// Shows the top of the hierarchy, breadth first.
    fn overview(&mut self) -> Result<()> {
        let Snapshot { database, scope, .. } = self.snapshot;
        self.add(database.roots(Hierarchy::Classes, None, scope)?, OVERVIEW)?;
        let mut next = 0;
        while let Some(&class) = self.shown.get(next).filter(|_| self.shown.len() < OVERVIEW) {
            let room = OVERVIEW - self.shown.len();
            self.add(database.children(Hierarchy::Classes, class, scope)?, room.min(2 * STEP))?;
            next += 1;
        }
        Ok(())
    }

    /// Shows more of the parents and children of `class`, and of the classes linked to or from it.
    fn expand(&mut self, class: IriId) -> Result<()> {
        let Snapshot { database, scope, .. } = self.snapshot;
        let mut parents = Vec::from_iter(
            database
                .parents(&[class], scope)?
                .into_iter()
                .filter(|(hierarchy, ..)| *hierarchy == Hierarchy::Classes)
                .map(|(.., parent)| parent),
        );
        let mut children = database.children(Hierarchy::Classes, class, scope)?;
        if self.is_inferred {
            parents.extend(self.inferred_parents(class)?);
            children.extend(inferences::children(database, Some(class))?);
        }
        let iri = database.iris(&[class])?.pop().map(|(_, iri)| iri);
        let pointing = database
            .mentioning(class, scope)?
            .into_iter()
            .filter(|id| has_constructor(*id, &[C::SubClassOf, C::EquivalentClasses]));
        let model = ClassModel::of(&self.statements(&[class], pointing.take(INCOMING).collect())?);
        let links = || {
            model.features.iter().chain(&model.refinements).filter(|feature| feature.is_reference)
        };
        let targets = self.ids(
            links()
                .filter(|feature| feature.owner() == iri.as_ref())
                .filter_map(|feature| feature.target.as_ref()),
        )?;
        let sources = self.ids(
            links().filter(|feature| feature.target == iri).filter_map(|feature| feature.owner()),
        )?;
        [(parents, STEP), (children, STEP), (targets, STEP), (sources, STEP / 2)]
            .into_iter()
            .try_for_each(|(ids, limit)| self.add(ids, limit))
    }

    pub fn inferred_parents(&self, class: IriId) -> Result<Vec<IriId>> {
        let edges = if self.is_inferred {
            inferences::edges_above(self.snapshot.database, class)?
        } else {
            Vec::new()
        };
        Ok(edges
            .into_iter()
            .filter(|(child, _)| *child == class)
            .map(|(_, parent)| parent)
            .collect())
    }

    /// Returns the statements `ids`, the statements about `classes`, and the statements about the
    /// properties and datatypes that any of those use.
    pub fn statements(
        &self,
        classes: &[IriId],
        mut ids: Vec<StatementId>,
    ) -> Result<Vec<Statement>> {
        let Snapshot { database, scope, .. } = self.snapshot;
        ids.extend(database.about_each(classes, scope)?);
        for class in classes {
            let typing = [C::ObjectPropertyDomain, C::DataPropertyDomain, C::ObjectPropertyRange];
            ids.extend(
                database
                    .mentioning(*class, scope)?
                    .into_iter()
                    .filter(|id| has_constructor(*id, &typing))
                    .take(INCOMING),
            );
        }
        let mut all = Vec::new();
        let mut seen = HashSet::default();
        let mut asked = HashSet::default();
        // A property leads to its inverse or its datatype,
        // and a datatype to the values of an enumeration.
        for _ in 0..4 {
            ids.retain(|id| seen.insert(*id));
            let mut wanted = Vec::new();
            for stated in database.statements(&ids)? {
                stated.statement.each_iri(&mut |iri, kind| {
                    let is_wanted = matches!(
                        kind,
                        Some(
                            EntityKind::ObjectProperty
                                | EntityKind::DataProperty
                                | EntityKind::Datatype
                        )
                    );
                    wanted.extend((is_wanted && asked.insert(iri.clone())).then(|| iri.clone()));
                });
                all.push(stated.statement);
            }
            let wanted = database.iri_ids(wanted.iter().map(Iri::as_str))?;
            ids = database.about_each(&Vec::from_iter(wanted.into_values()), scope)?;
        }
        Ok(all)
    }
}

fn has_constructor(statement: StatementId, constructors: &[C]) -> bool {
    statement.constructor().is_some_and(|constructor| constructors.contains(&constructor))
}
