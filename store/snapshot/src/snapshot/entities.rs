//! Loads entities, and chooses the names that they are shown by.

use std::{ops::Range, rc::Rc};

use foldhash::HashMap;
use roost_db::{Annotated, IriId, MappedRows, MappedTriple, inferences, prefetch, r2rml};
use roost_model::{
    EntityKind, Iri, Kinds, Term,
    vocab::{DEFINITIONS, LABELS, owl},
};

use super::Snapshot;
use crate::{
    entity::{Entity, NameStyle, is_foreign_language, language_rank},
    error::Result,
};

/// What the database holds about some IRIs. Each list is sorted by id.
pub struct EntityData {
    iris: Vec<(IriId, Iri)>,
    annotations: Vec<Annotated>,
    kinds: HashMap<IriId, Kinds>,
    defined: Vec<IriId>,
    /// This list and the next are left empty if the ontology has no imports.
    declared_here: Vec<IriId>,
    declared_in_imports: Vec<IriId>,
    unsatisfiable: Vec<IriId>,
}

impl<'a> Snapshot<'a> {
    /// Reads what [`Self::entities`] needs. None of these queries depends on the result of another,
    /// so they can be prefetched from a server in one round trip.
    pub fn entity_data(&self, ids: &[IriId], has_inferences: bool) -> Result<EntityData> {
        let database = self.database;
        let scope = self.scope.as_slice();
        let sorted_if = |is_needed: bool, find: &dyn Fn() -> roost_db::Result<Vec<IriId>>| {
            let found = if is_needed { find() } else { Ok(Vec::new()) };
            found.map(|mut all| {
                all.sort_unstable();
                all
            })
        };
        let properties = [&LABELS[..], &DEFINITIONS, &[owl::DEPRECATED]].concat();
        Ok(EntityData {
            iris: database.iris(ids)?,
            annotations: database.annotations(ids, &properties, scope)?,
            kinds: database.kinds(ids, scope)?,
            defined: sorted_if(true, &|| database.defined(ids, scope))?,
            declared_here: sorted_if(scope.len() > 1, &|| database.declared(ids, &scope[..1]))?,
            declared_in_imports: sorted_if(scope.len() > 1, &|| {
                database.declared(ids, &scope[1..])
            })?,
            unsatisfiable: sorted_if(has_inferences, &|| {
                inferences::unsatisfiable(database, Some(ids))
            })?,
        })
    }

    /// Returns the entities with these ids, in the same order. Ids that no longer exist are
    /// skipped.
    pub fn entities(&self, ids: &[IriId]) -> Result<Vec<Entity>> {
        let has_inferences = self.has_inferences()?;
        prefetch::queries_of(self.database, || _ = self.entity_data(ids, has_inferences))?;
        let EntityData {
            iris,
            annotations,
            kinds,
            defined,
            declared_here,
            declared_in_imports,
            unsatisfiable,
        } = self.entity_data(ids, has_inferences)?;
        let mut entities = HashMap::default();
        for (id, iri) in iris {
            let mut entity = Entity::bare(iri, self.prefixes()?, self.naming.style);
            entity.id = Some(id);
            entity.kinds |= kinds.get(&id).copied().unwrap_or_default();
            entity.is_unsatisfiable = unsatisfiable.binary_search(&id).is_ok();
            entity.is_defined = defined.binary_search(&id).is_ok();
            entity.is_imported = declared_in_imports.binary_search(&id).is_ok()
                && declared_here.binary_search(&id).is_err();
            let start = annotations.partition_point(|annotation| annotation.subject < id);
            let end = annotations.partition_point(|annotation| annotation.subject <= id);
            self.apply_annotations(&mut entity, &annotations[start..end]);
            entities.insert(id, entity);
        }
        Ok(ids.iter().filter_map(|id| entities.get(id).cloned()).collect())
    }

    /// Sets the entity's label, name, definition and deprecation. Each annotation identifies its
    /// property by a position in the list of labels, definitions and `owl:deprecated`.
    fn apply_annotations(&self, entity: &mut Entity, annotations: &[Annotated]) {
        let best = |properties: Range<usize>| {
            let given = annotations.iter().filter(|annotation| {
                properties.contains(&annotation.property) && !annotation.text.trim().is_empty()
            });
            given.min_by_key(|annotation| {
                (language_rank(self.naming, annotation.language.as_deref()), annotation.property)
            })
        };
        let deprecation = LABELS.len() + DEFINITIONS.len();
        entity.definition =
            best(LABELS.len()..deprecation).map(|annotation| annotation.text.trim().to_owned());
        entity.is_deprecated = annotations.iter().any(|annotation| {
            annotation.property == deprecation && matches!(&*annotation.text, "true" | "1")
        });
        if let Some(label) = best(0..LABELS.len()) {
            let text = label.text.split_whitespace().collect::<Vec<_>>().join(" ");
            // A local name made of words reads better than a label in a foreign language.
            let is_foreign = is_foreign_language(self.naming, label.language.as_deref());
            let prefers_local_name =
                is_foreign && !entity.iri.local_name().contains(|c: char| c.is_ascii_digit());
            if self.naming.style == NameStyle::Label && !prefers_local_name {
                entity.name.clone_from(&text);
            }
            entity.label = Some(text);
            entity.label_language = label.language.as_deref().map(str::to_owned);
        }
    }

    /// Returns an entity for each IRI, including IRIs that no statement mentions.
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
        self.label_mapped_rows(entities.values_mut())?;
        Ok(entities)
    }

    /// Returns the entity with this IRI, whether or not any statement mentions it.
    pub fn entity(&self, iri: &Iri) -> Result<Entity> {
        let stored = self.entities(self.database.iri_id(iri)?.as_slice())?.pop();
        let mut entity = match stored {
            Some(entity) => entity,
            None => Entity::bare(iri.clone(), self.prefixes()?, self.naming.style),
        };
        self.label_mapped_rows([&mut entity].into_iter())?;
        Ok(entity)
    }

    /// Returns the rows of the user's tables that are mapped to individuals, if a mapping exists.
    pub fn mapped_rows(&self) -> Result<Option<Rc<MappedRows<'a>>>> {
        Ok(r2rml::mapped_rows(self.database, Some(&self.scope), self.has_inferences()?)?)
    }

    /// Marks each entity that stands for a mapped row as an individual, and gives it the row's
    /// label.
    fn label_mapped_rows<'e>(&self, entities: impl Iterator<Item = &'e mut Entity>) -> Result<()> {
        let unknown = Vec::from_iter(entities.filter(|entity| {
            entity.label.is_none()
                && entity.kind().is_none_or(|kind| kind == EntityKind::NamedIndividual)
        }));
        if unknown.is_empty() {
            return Ok(());
        }
        let Some(rows) = self.mapped_rows()? else { return Ok(()) };
        for entity in unknown {
            let first = |predicate: Option<&str>| {
                rows.triples([Some((&entity.iri).into()), predicate.map(Term::iri), None], false)
                    .next()
            };
            let Some(MappedTriple { source, .. }) = first(None).transpose()? else { continue };
            let label = LABELS.iter().find_map(|property| first(Some(property))).transpose()?;
            let label =
                label.and_then(|triple| Some(triple.terms[2].as_literal()?.lexical.to_string()));
            entity.kinds = EntityKind::NamedIndividual.into();
            entity.label = label;
            if self.naming.style == NameStyle::Label {
                entity.name =
                    entity.label.clone().unwrap_or(format!("{source} {}", entity.iri.local_name()));
            }
        }
        Ok(())
    }
}
