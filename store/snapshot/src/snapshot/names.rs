//! Entities, and the names that they are shown by.

use std::rc::Rc;

use foldhash::HashMap;
use roost_db::{Annotated, IriId, MappedRows, MappedTriple};
use roost_model::{
    EntityKind, Iri, Kinds, Term,
    vocab::{DEFINITIONS, LABELS, owl},
};

use super::Snapshot;
use crate::{
    entity::{Entity, NameStyle, is_foreign_language, language_rank},
    error::Result,
};

/// What the database says of some IRIs. Lists are sorted by id.
pub struct Facts {
    iris: Vec<(IriId, Iri)>,
    annotations: Vec<Annotated>,
    kinds: HashMap<IriId, Kinds>,
    defined: Vec<IriId>,
    /// Those that the ontology declares, and those that its imports do. Without imports, none.
    own: Vec<IriId>,
    foreign: Vec<IriId>,
    unsatisfiable: Vec<IriId>,
}

impl Snapshot<'_> {
    /// No question here depends on the answer to another, so a server gets them all at once.
    pub fn facts(&self, ids: &[IriId], has_conclusions: bool) -> Result<Facts> {
        let (database, scope) = (self.database, self.scope.as_slice());
        let sorted_if = |matters: bool, find: &dyn Fn() -> roost_db::Result<Vec<IriId>>| {
            let found = if matters { find() } else { Ok(Vec::new()) };
            found.map(|mut all| {
                all.sort_unstable();
                all
            })
        };
        let properties = [&LABELS[..], &DEFINITIONS, &[owl::DEPRECATED]].concat();
        Ok(Facts {
            iris: database.iris(ids)?,
            annotations: database.annotations(ids, &properties, scope)?,
            kinds: database.kinds(ids, scope)?,
            defined: sorted_if(true, &|| database.defined(ids, scope))?,
            own: sorted_if(scope.len() > 1, &|| database.declared(ids, &scope[..1]))?,
            foreign: sorted_if(scope.len() > 1, &|| database.declared(ids, &scope[1..]))?,
            unsatisfiable: sorted_if(has_conclusions, &|| database.unsatisfiable(Some(ids)))?,
        })
    }

    /// The entities with these ids, in the order asked for, without those that are gone.
    pub fn entities(&self, ids: &[IriId]) -> Result<Vec<Entity>> {
        let has_conclusions = self.has_conclusions()?;
        self.database.foresee(|| _ = self.facts(ids, has_conclusions))?;
        let Facts { iris, annotations, kinds, defined, own, foreign, unsatisfiable } =
            self.facts(ids, has_conclusions)?;
        let mut entities = HashMap::default();
        for (id, iri) in iris {
            let mut entity = Entity::bare(iri, self.prefixes()?, self.naming.style);
            entity.id = Some(id);
            entity.kinds |= kinds.get(&id).copied().unwrap_or_default();
            entity.is_unsatisfiable = unsatisfiable.binary_search(&id).is_ok();
            entity.is_defined = defined.binary_search(&id).is_ok();
            entity.is_imported =
                foreign.binary_search(&id).is_ok() && own.binary_search(&id).is_err();
            let start = annotations.partition_point(|it| it.subject < id);
            self.name(
                &mut entity,
                &annotations[start..annotations.partition_point(|it| it.subject <= id)],
            );
            entities.insert(id, entity);
        }
        Ok(ids.iter().filter_map(|id| entities.get(id).cloned()).collect())
    }

    fn name(&self, entity: &mut Entity, annotations: &[Annotated]) {
        let best = |properties: std::ops::Range<usize>| {
            let given = annotations
                .iter()
                .filter(|it| properties.contains(&it.property) && !it.text.trim().is_empty());
            given.min_by_key(|it| (language_rank(self.naming, it.language.as_deref()), it.property))
        };
        let deprecation = LABELS.len() + DEFINITIONS.len();
        entity.definition = best(LABELS.len()..deprecation).map(|it| it.text.trim().to_owned());
        entity.is_deprecated = annotations
            .iter()
            .any(|it| it.property == deprecation && matches!(&*it.text, "true" | "1"));
        if let Some(label) = best(0..LABELS.len()) {
            let text = label.text.split_whitespace().collect::<Vec<_>>().join(" ");
            // A local name in words serves better than a label in a language that was not asked for.
            let is_foreign = is_foreign_language(self.naming, label.language.as_deref());
            let is_passed_over =
                is_foreign && !entity.iri.local_name().contains(|c: char| c.is_ascii_digit());
            if self.naming.style == NameStyle::Label && !is_passed_over {
                entity.name.clone_from(&text);
            }
            (entity.label, entity.label_language) =
                (Some(text), label.language.as_deref().map(str::to_owned));
        }
    }

    /// Also for IRIs that nothing mentions.
    pub fn entities_by_iri<'i>(
        &self,
        iris: impl IntoIterator<Item = &'i Iri>,
    ) -> Result<HashMap<Iri, Entity>> {
        let mut entities = HashMap::default();
        for iri in iris {
            if !entities.contains_key(iri) {
                entities.insert(
                    iri.clone(),
                    Entity::bare(iri.clone(), self.prefixes()?, self.naming.style),
                );
            }
        }
        let ids =
            Vec::from_iter(self.database.iri_ids(entities.keys().map(Iri::as_str))?.into_values());
        entities
            .extend(self.entities(&ids)?.into_iter().map(|entity| (entity.iri.clone(), entity)));
        self.name_rows(entities.values_mut())?;
        Ok(entities)
    }

    /// The entity with this IRI, whether or not any statement mentions it.
    pub fn entity(&self, iri: &Iri) -> Result<Entity> {
        let stored = self.entities(self.database.iri_id(iri)?.as_slice())?.pop();
        let bare = || self.prefixes().map(|it| Entity::bare(iri.clone(), it, self.naming.style));
        let mut entity = stored.map_or_else(bare, Ok)?;
        self.name_rows([&mut entity].into_iter()).map(|()| entity)
    }
}

impl<'a> Snapshot<'a> {
    pub fn mapped_rows(&self) -> Result<Option<Rc<MappedRows<'a>>>> {
        Ok(self.database.mapped_rows(Some(&self.scope), self.has_conclusions()?)?)
    }

    /// Makes individuals of those that are rows, with the labels of their rows.
    pub fn name_rows<'e>(&self, entities: impl Iterator<Item = &'e mut Entity>) -> Result<()> {
        let unknown = Vec::from_iter(entities.filter(|it| {
            it.label.is_none() && it.kind().is_none_or(|own| own == EntityKind::NamedIndividual)
        }));
        let Some(rows) = (!unknown.is_empty()).then(|| self.mapped_rows()).transpose()?.flatten()
        else {
            return Ok(());
        };
        for entity in unknown {
            let first = |predicate: Option<&str>| {
                rows.triples([Some((&entity.iri).into()), predicate.map(Term::iri), None], false)
                    .next()
            };
            let Some(MappedTriple { source, .. }) = first(None).transpose()? else { continue };
            let label = LABELS.iter().find_map(|it| first(Some(it))).transpose()?;
            let label = label.and_then(|it| Some(it.terms[2].as_literal()?.lexical.to_string()));
            (entity.kinds, entity.label) = (EntityKind::NamedIndividual.into(), label);
            if self.naming.style == NameStyle::Label {
                entity.name =
                    entity.label.clone().unwrap_or(format!("{source} {}", entity.iri.local_name()));
            }
        }
        Ok(())
    }
}
