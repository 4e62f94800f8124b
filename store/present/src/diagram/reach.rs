//! Which classes a diagram shows, and the statements that bear on them.

use foldhash::HashSet;
use roost_db::{IriId, StatementId};
use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Statement, classes::ClassModel, vocab,
};
use roost_snapshot::{Result, Snapshot};

use super::model::DiagramOptions;

/// Of a diagram that starts at the top.
const OVERVIEW: usize = 40;

/// How many neighbours of each sort one expansion brings in.
const STEP: usize = 8;

/// How many statements that point at a class are looked at.
const INCOMING: usize = 200;

pub(super) struct Reach<'a> {
    snapshot: &'a Snapshot<'a>,
    is_inferred: bool,
    pub shown: Vec<IriId>,
}

impl<'a> Reach<'a> {
    pub fn new(snapshot: &'a Snapshot, options: &DiagramOptions) -> Result<Self> {
        let mut own = Self {
            snapshot,
            is_inferred: options.inferred && snapshot.has_conclusions()?,
            shown: Vec::new(),
        };
        own.add(own.ids(&options.classes)?, usize::MAX)?;
        match own.shown[..] {
            [] => own.overview()?,
            [only] => {
                let above =
                    snapshot.database.edges_above(Hierarchy::Classes, &[only], &snapshot.scope)?;
                own.expand(only)?;
                own.add(above.into_iter().map(|it| it.1).collect(), STEP)?;
            }
            _ => {}
        }
        for class in &options.expanded {
            for id in own.ids([class])? {
                own.add(vec![id], 1)?;
                own.expand(id)?;
            }
        }
        Ok(own)
    }

    /// Those that are classes, in the order given.
    fn ids<'i>(&self, iris: impl IntoIterator<Item = &'i Iri>) -> Result<Vec<IriId>> {
        let (database, iris) = (self.snapshot.database, Vec::from_iter(iris));
        let known = database.iri_ids(iris.iter().map(|it| it.as_str()))?;
        let mut ids = Vec::from_iter(iris.iter().filter_map(|it| known.get(it.as_str()).copied()));
        let kinds = database.kinds(&ids, &self.snapshot.scope)?;
        ids.retain(|id| kinds.get(id).is_some_and(|it| it.contains(EntityKind::Class)));
        Ok(ids)
    }

    fn add(&mut self, ids: Vec<IriId>, most: usize) -> Result<()> {
        let mut seen = HashSet::from_iter(self.shown.iter().copied());
        let new = Vec::from_iter(
            ids.into_iter().filter(|it| seen.insert(*it)).take(most.saturating_add(1)),
        );
        let iris = self.snapshot.database.iris(&new)?;
        let is_own = |id: &IriId| iris.iter().any(|it| it.0 == *id && !vocab::is_reserved(&it.1));
        self.shown.extend(new.into_iter().filter(is_own).take(most));
        Ok(())
    }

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

    fn expand(&mut self, class: IriId) -> Result<()> {
        let Snapshot { database, scope, .. } = self.snapshot;
        let mut parents = Vec::from_iter(
            database
                .parents(&[class], scope)?
                .into_iter()
                .filter(|it| it.0 == Hierarchy::Classes)
                .map(|it| it.2),
        );
        let mut children = database.children(Hierarchy::Classes, class, scope)?;
        if self.is_inferred {
            parents.extend(self.inferred_parents(class)?);
            children.extend(database.inferred_children(Some(class))?);
        }
        let iri = self.snapshot.database.iris(&[class])?.pop().map(|it| it.1);
        let pointing = database
            .mentioning(class, scope)?
            .into_iter()
            .filter(|it| is_of(*it, &[C::SubClassOf, C::EquivalentClasses]));
        let model = ClassModel::of(&self.statements(&[class], pointing.take(INCOMING).collect())?);
        let links = || model.features.iter().chain(&model.refinements).filter(|it| it.is_reference);
        let targets = self.ids(
            links().filter(|it| it.owner() == iri.as_ref()).filter_map(|it| it.target.as_ref()),
        )?;
        let sources =
            self.ids(links().filter(|it| it.target == iri).filter_map(|it| it.owner()))?;
        [(parents, STEP), (children, STEP), (targets, STEP), (sources, STEP / 2)]
            .into_iter()
            .try_for_each(|it| self.add(it.0, it.1))
    }

    pub fn inferred_parents(&self, class: IriId) -> Result<Vec<IriId>> {
        let edges = if self.is_inferred {
            self.snapshot.database.inferred_edges_above(class)?
        } else {
            Vec::new()
        };
        Ok(edges.into_iter().filter(|it| it.0 == class).map(|it| it.1).collect())
    }

    /// `ids`, those about `classes`, and those about the properties and datatypes in them.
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
                    .filter(|it| is_of(*it, &typing))
                    .take(INCOMING),
            );
        }
        let (mut all, mut seen, mut asked) = (Vec::new(), HashSet::default(), HashSet::default());
        // A property leads on to its inverse or its datatype, and that to the values of an enumeration.
        for _ in 0..4 {
            ids.retain(|it| seen.insert(*it));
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

fn is_of(statement: StatementId, constructors: &[C]) -> bool {
    statement.constructor().is_some_and(|it| constructors.contains(&it))
}
