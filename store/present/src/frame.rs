//! The frame of an entity, which lists the statements about it, and the places where it is used.

use roost_db::{Interest, Stated, StatementId, inferences, prefetch};
use roost_edit::{annotation::AnnotationSite, statements};
use roost_infer::{mapped_rows, reasoning};
use roost_model::{Constructor as C, EntityKind, Hierarchy, Iri, syntax::manchester::Clause};
use roost_snapshot::{
    Entity, Result, Snapshot,
    text::{Field, RowBuilder},
};

use crate::{
    section::{SORTED_ROWS, Section, SectionKind, section},
    tree,
};

/// Everything that is stated or inferred about one entity, in sections.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    pub entity: Entity,
    /// The kind of the entity that the frame shows. A resource that is not an entity has none.
    pub kind: Option<EntityKind>,
    /// The path from a root of the entity's hierarchy down to its parent.
    pub ancestors: Vec<Entity>,
    /// The sections, including empty ones that a user can add to.
    pub sections: Vec<Section>,
}

/// Returns the frame of `iri`, with at most `limit` rows in each section. `kind` chooses among the
/// kinds of a punned entity.
pub fn frame(
    snapshot: &Snapshot,
    iri: &Iri,
    kind: Option<EntityKind>,
    limit: usize,
) -> Result<Frame> {
    prefetch_frame(snapshot, iri, kind.unwrap_or(EntityKind::Class), limit)?;
    let entity = snapshot.entity(iri)?;
    let kind = kind.filter(|kind| entity.kinds.contains(*kind)).or(entity.kind());
    let text = |title, field| Section::new(title, SectionKind::Text(field));
    let mut sections = vec![Section::new(
        "Annotations",
        SectionKind::Annotations(AnnotationSite::Subject(iri.clone())),
    )];
    let clauses: Vec<_> = kind
        .into_iter()
        .flat_map(Clause::of_kind)
        .filter(|clause| !clause.is_annotations())
        .collect();
    sections.extend(
        clauses.iter().map(|clause| text(clause.title, Field::Clause(clause, iri.clone()))),
    );
    sections.extend([text("Other triples", Field::Triple), text("Declarations", Field::Statement)]);
    let section_of = |stated: &Stated| match stated.statement.constructor {
        C::AnnotationAssertion => Some(0),
        C::OtherTriple => Some(clauses.len() + 1),
        C::Declaration | C::RdfsDeclaration => Some(clauses.len() + 2),
        _ => clauses
            .iter()
            .position(|clause| clause.states(&stated.statement))
            .map(|index| index + 1),
    };

    let about = entity
        .id
        .map(|id| snapshot.database.about(id, &snapshot.scope))
        .transpose()?
        .unwrap_or_default();
    let sorted = limit.max(SORTED_ROWS);
    for ids in about.chunk_by(|a, b| a.constructor() == b.constructor()) {
        let statements = snapshot.database.statements(&ids[..ids.len().min(sorted)])?;
        let row_builder = RowBuilder::new(snapshot, &statements)?;
        if let Some(last) = statements.last().and_then(section_of) {
            sections[last].hidden += ids.len().saturating_sub(sorted);
        }
        for stated in statements {
            if let Some(index) = section_of(&stated) {
                sections[index].push(stated, &row_builder);
            }
        }
    }
    let mapped =
        mapped_rows::mapped_about(snapshot, iri)?.take(sorted).collect::<Result<Vec<_>>>()?;
    let row_builder = RowBuilder::new(
        snapshot,
        &Vec::from_iter(mapped.iter().map(|(stated, _)| stated.clone())),
    )?;
    for row in mapped {
        if let Some(index) = section_of(&row.0) {
            sections[index].push_mapped(row, &row_builder);
        }
    }
    let inferred = reasoning::inferred_about(snapshot, &entity, kind, limit)?.into_iter();
    let inferred: Vec<_> =
        inferred.map(|statement| Stated { ontology: snapshot.active, statement }).collect();
    let row_builder = RowBuilder::new(snapshot, &inferred)?;
    let mut members = Vec::new();
    for stated in inferred {
        match section_of(&stated) {
            Some(index) => sections[index].push_inferred(stated, &row_builder),
            None => members.push(stated),
        }
    }
    for section in &mut sections {
        section.sort(snapshot);
        section.truncate(limit);
    }

    let triples = sections.remove(clauses.len() + 1);
    let mut extra = Vec::from_iter((!triples.rows.is_empty()).then_some(triples));
    if kind == Some(EntityKind::Class) {
        let ids =
            entity.id.map(|id| snapshot.database.memberships(id, &snapshot.scope)).transpose()?;
        let kind = SectionKind::Text(Field::Instance(iri.clone()));
        let mut instances = section(snapshot, "Instances", kind, &ids.unwrap_or_default(), limit)?;
        for member in members {
            // An asserted member that is beyond the limit must not be shown as an inferred one.
            if instances.hidden == 0
                || statements::stored_matches(snapshot, &member.statement)?.is_empty()
            {
                instances.push_inferred(member, &row_builder);
            }
        }
        add_mapped_members(snapshot, &mut instances, iri, limit)?;
        extra.insert(0, instances);
    }
    sections.splice(clauses.len() + 1..clauses.len() + 1, extra);

    let path = kind
        .and_then(Hierarchy::of)
        .map(|hierarchy| tree::path_to(snapshot, hierarchy, iri))
        .transpose()?
        .unwrap_or_default();
    let ancestors = snapshot.entities(&path[..path.len().saturating_sub(1)])?;
    Ok(Frame { entity, kind, ancestors, sections })
}

/// Fetches what a frame needs from a server in one batch. The calls in the closure only record
/// their queries, so their results are ignored. The real calls follow, and report any error.
fn prefetch_frame(snapshot: &Snapshot, iri: &Iri, kind: EntityKind, limit: usize) -> Result<()> {
    let database = snapshot.database;
    let scope = &snapshot.scope;
    let has_inferences = snapshot.has_inferences()?;
    Ok(prefetch::around(database, iri, Interest::Frame, scope, |own, near| {
        _ = (snapshot.entity_data(near, has_inferences), database.memberships(own, scope));
        if let Some(hierarchy) = Hierarchy::of(kind) {
            _ = (
                database.edges_above(hierarchy, &[own], scope),
                database.roots(hierarchy, Some(near), scope),
            );
        }
        if has_inferences {
            _ = (
                inferences::load(database, Some([&[own], &[own]])),
                inferences::represented_by(database, near),
            );
            _ = inferences::direct_members(database, own, limit);
        }
    })?)
}

/// Adds the instances of `class` that are rows of mapped tables.
fn add_mapped_members(
    snapshot: &Snapshot,
    instances: &mut Section,
    class: &Iri,
    limit: usize,
) -> Result<()> {
    let mut members = mapped_rows::mapped_members(snapshot, class)?;
    let shown = members
        .by_ref()
        .take(limit.saturating_sub(instances.rows.len()))
        .collect::<Result<Vec<_>>>()?;
    let row_builder =
        RowBuilder::new(snapshot, &Vec::from_iter(shown.iter().map(|(stated, _)| stated.clone())))?;
    shown.into_iter().for_each(|member| instances.push_mapped(member, &row_builder));
    for member in members {
        member?;
        instances.hidden += 1;
    }
    Ok(())
}

/// Returns the statements that mention `iri` without being about it.
pub fn usage(snapshot: &Snapshot, iri: &Iri, limit: usize) -> Result<Section> {
    let has_inferences = snapshot.has_inferences()?;
    prefetch::around(snapshot.database, iri, Interest::Usage, &snapshot.scope, |_, near| {
        _ = snapshot.entity_data(near, has_inferences)
    })?;
    let mut ids: Vec<StatementId> = Vec::new();
    if let Some(id) = snapshot.database.iri_id(iri)? {
        let mut own = snapshot.database.about(id, &snapshot.scope)?;
        own.sort_unstable();
        ids = snapshot.database.mentioning(id, &snapshot.scope)?;
        ids.retain(|id| own.binary_search(id).is_err());
    }
    section(snapshot, "Uses", SectionKind::Text(Field::Statement), &ids, limit)
}
