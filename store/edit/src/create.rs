//! Creates entities: a single one, a copy of one, or a whole subtree.

use foldhash::HashMap;
use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    prelude::*,
    vocab::{self, LABELS, SYNONYMS, dcterms, obo_in_owl, owl, rdfs, skos, xsd},
};
use roost_snapshot::{
    Edit, Entity, Error, Result, Snapshot,
    entity::{is_foreign_language, obo_id},
};

use crate::{
    batch::Batch,
    input::tagged,
    iri_mapping::with_iri_replaced,
    mint::{IriMinter, Minting},
    parent_link::add_parent_link,
};

/// How many recent entities are examined to find the ontology's conventions.
const NEIGHBOURS: usize = 20;

/// The annotation properties that identify an entity or record its history, and so are not copied.
const NOT_COPIED: [&str; 9] = [
    obo_in_owl::ID,
    obo_in_owl::HAS_DB_XREF,
    obo_in_owl::HAS_ALTERNATIVE_ID,
    obo_in_owl::SHORTHAND,
    obo_in_owl::CREATED_BY,
    obo_in_owl::CREATION_DATE,
    dcterms::CREATOR,
    dcterms::CREATED,
    owl::DEPRECATED,
];

/// The description of an entity to create.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct NewEntity {
    pub kind: EntityKind,
    pub label: String,
    /// The language of the label, or an empty string for none.
    /// `None` follows the neighbouring entities.
    pub language: Option<String>,
    /// An IRI, a prefixed name or an OBO id. If it is empty, one is minted.
    pub iri: String,
    /// The superclass, the superproperty, the class of an individual, or a broader concept.
    pub parent: Option<Iri>,
    /// An entity whose axioms and annotations are copied, except for its names and ids.
    pub original: Option<Iri>,
    /// The class expression that a class is to be equivalent to.
    pub definition: Option<Term>,
    pub minting: Minting,
}

impl NewEntity {
    pub fn new(kind: EntityKind, parent: Option<Iri>) -> Self {
        Self {
            kind,
            label: String::new(),
            language: None,
            iri: String::new(),
            parent,
            original: None,
            definition: None,
            minting: Minting::default(),
        }
    }
}

/// Creates entities that follow the conventions of their neighbours.
pub(crate) struct EntityCreator<'a> {
    snapshot: &'a Snapshot<'a>,
    template: &'a NewEntity,
    pub language: String,
    neighbours: Vec<Iri>,
    /// Created on first use, because an IRI that the user has typed needs no range of ids.
    minter: Option<IriMinter<'a>>,
    is_plain: bool,
    is_concept: bool,
}

impl<'a> EntityCreator<'a> {
    pub fn new(snapshot: &'a Snapshot, template: &'a NewEntity) -> Result<Self> {
        let near = template
            .original
            .iter()
            .chain(&template.parent)
            .map(|iri| snapshot.entity(iri))
            .collect::<Result<Vec<_>>>()?;
        let is_concept = template.kind == EntityKind::NamedIndividual
            && template.parent.is_some()
            && near.last().is_some_and(|entity| {
                !entity.kinds.contains(EntityKind::Class) || entity.iri == *skos::CONCEPT
            });
        let latest =
            snapshot.database.latest_entities(template.kind, snapshot.active, NEIGHBOURS)?;
        let mut neighbours = [near, snapshot.entities(&latest)?].concat();
        let is_readable = |entity: &&Entity| {
            entity.label.is_some()
                && !is_foreign_language(snapshot.naming, entity.label_language.as_deref())
        };
        let usual = || match neighbours.iter().find(is_readable) {
            Some(labelled) => labelled.label_language.clone(),
            None => snapshot
                .naming
                .languages
                .first()
                .filter(|_| !snapshot.is_obo() && !snapshot.is_model())
                .cloned(),
        };
        let language = template.language.clone().or_else(usual).unwrap_or_default();
        neighbours.retain(|entity| !entity.is_imported && !vocab::is_reserved(&entity.iri));
        let mut neighbours: Vec<_> = neighbours.into_iter().map(|entity| entity.iri).collect();
        // An OBO ontology also declares terms of other ontologies, whose ids it must not mint.
        let name = snapshot.ontology(snapshot.active).and_then(|ontology| {
            Some(ontology.iri.as_ref()?.local_name().split(['.', '-']).next()?.to_uppercase())
        });
        if let Some(name) = name {
            let prefix = format!("{}{name}_", vocab::obo::NAMESPACE);
            let own_terms = snapshot.database.iris(&snapshot.database.iris_from(&prefix, 1)?)?;
            neighbours.splice(0..0, own_terms.into_iter().map(|(_, iri)| iri));
        }
        Ok(Self {
            snapshot,
            template,
            language,
            neighbours,
            minter: None,
            is_plain: snapshot.is_plain()?,
            is_concept,
        })
    }

    pub fn minter(&mut self) -> Result<&mut IriMinter<'a>> {
        let minter = self.minter.take().map_or_else(
            || IriMinter::new(self.snapshot, &self.template.minting, &self.neighbours),
            Ok,
        )?;
        Ok(self.minter.insert(minter))
    }

    /// Declares the entity and adds its id, creator and date, as far as the ontology's conventions
    /// call for them. The entity gets the OBO namespace of `near`.
    pub fn declare(&self, batch: &mut Batch, iri: &Iri, near: Option<&Iri>) -> Result<()> {
        let kind = self.template.kind;
        let snapshot = self.snapshot;
        let declaration = Statement::declaration(kind, iri.clone());
        match kind {
            EntityKind::NamedIndividual if self.is_plain && self.template.parent.is_some() => {}
            EntityKind::NamedIndividual | EntityKind::Datatype => batch.add(declaration),
            _ => batch.add(if self.is_plain {
                declaration.recast(C::RdfsDeclaration)
            } else {
                declaration
            }),
        }
        let near = near.map(|iri| snapshot.database.iri_id(iri)).transpose()?.flatten();
        let conventions = snapshot.database.annotations(
            near.as_slice(),
            &[obo_in_owl::HAS_OBO_NAMESPACE, obo_in_owl::ID],
            &snapshot.scope[..1],
        )?;
        if let Some(namespace) = conventions.iter().find(|annotation| annotation.property == 0) {
            batch.annotate(
                iri,
                obo_in_owl::HAS_OBO_NAMESPACE,
                Literal::plain(namespace.text.clone()),
            );
        }
        let follows_obo =
            snapshot.is_obo() || conventions.iter().any(|annotation| annotation.property == 1);
        if let Some(id) = obo_id(iri).filter(|_| follows_obo) {
            batch.annotate(iri, obo_in_owl::ID, Literal::plain(id));
        }
        let Minting { adds_creator, adds_date, .. } = &self.template.minting;
        let author = snapshot.database.author.as_str();
        if *adds_creator && !author.is_empty() {
            batch.annotate(
                iri,
                if follows_obo { obo_in_owl::CREATED_BY } else { dcterms::CREATOR },
                Literal::plain(author),
            );
        }
        let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
        match (adds_date, follows_obo) {
            (true, true) => batch.annotate(iri, obo_in_owl::CREATION_DATE, Literal::plain(now)),
            (true, false) => {
                batch.annotate(iri, dcterms::CREATED, Literal::typed(now, xsd::DATE_TIME))
            }
            (false, _) => {}
        }
        Ok(())
    }

    fn create(&self, batch: &mut Batch, iri: &Iri, label: &str) -> Result<()> {
        self.declare(
            batch,
            iri,
            self.template.original.as_ref().or(self.template.parent.as_ref()),
        )?;
        let property = if self.is_concept { skos::PREF_LABEL } else { rdfs::LABEL };
        // A class model stores the name once,
        // and would need an extra note for a label that repeats it.
        let is_repetition = self.snapshot.is_model() && label == iri.local_name();
        if !label.is_empty() && !is_repetition {
            batch.add(Statement::annotation_of(iri, property, tagged(label, &self.language)?));
        }
        Ok(())
    }
}

/// Returns the IRI that `new` would get. Fails if an entity of the same kind has it.
pub fn iri_for(snapshot: &Snapshot, new: &NewEntity) -> Result<Iri> {
    if new.iri.trim().is_empty() {
        return EntityCreator::new(snapshot, new)?.minter()?.next(&new.label, new.kind);
    }
    let iri = snapshot.expand_iri(&new.iri)?;
    if snapshot.kinds_of(&iri)?.is_some_and(|kinds| kinds.contains(new.kind)) {
        return Err(Error::Refused(format!("<{iri}> is already {}", new.kind.with_article())));
    }
    Ok(iri)
}

/// Returns the language that the label of `new` would get, or an empty string for none.
pub fn language_for(snapshot: &Snapshot, new: &NewEntity) -> Result<String> {
    Ok(EntityCreator::new(snapshot, new)?.language)
}

/// Returns the IRI of the new entity, and the edit that creates it.
pub fn create(snapshot: &Snapshot, new: &NewEntity) -> Result<(Iri, Edit)> {
    let iri = iri_for(snapshot, new)?;
    let label = new.label.trim();
    let mut batch = Batch::new(snapshot);
    EntityCreator::new(snapshot, new)?.create(&mut batch, &iri, label)?;
    if let Some(parent) = &new.parent {
        add_parent_link(snapshot, &mut batch, new.kind, &iri, parent)?;
    }
    if let Some(definition) = &new.definition {
        batch.add(
            C::EquivalentClasses.of([Term::Many(vec![iri.clone().into(), definition.clone()])]),
        );
    }
    if let Some(original) = &new.original {
        let about = snapshot.about_in_active(original)?.into_iter().filter(is_copied);
        about.for_each(|statement| batch.add(with_iri_replaced(&statement, original, &iri)));
    }
    let summary = format!(
        "Create {} {}",
        new.kind.noun(),
        if label.is_empty() { iri.local_name() } else { label }
    );
    Ok((iri, batch.finish(summary)?))
}

/// Creates an entity like `template` for each line of `text`. Its parent is the closest earlier
/// line that is indented less. A line that names an existing entity refers to that entity.
pub fn create_subtree(snapshot: &Snapshot, template: &NewEntity, text: &str) -> Result<Edit> {
    let mut creator = EntityCreator::new(snapshot, template)?;
    let mut batch = Batch::new(snapshot);
    let mut above = Vec::<(usize, Iri)>::new();
    let mut made = HashMap::default();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let margin = &line[..line.len() - line.trim_start().len()];
        let depth = margin.chars().map(|c| if c == '\t' { 8 } else { 1 }).sum();
        let label = line.trim();
        let label = ["- ", "* ", "• "]
            .iter()
            .find_map(|bullet| label.strip_prefix(bullet))
            .unwrap_or(label)
            .trim();
        let iri = match (made.get(label), snapshot.find_by_label(label, template.kind.into())?) {
            (Some(iri), _) => Iri::clone(iri),
            (_, Some(iri)) => iri,
            _ => {
                let iri = creator.minter()?.next(label, template.kind)?;
                creator.create(&mut batch, &iri, label)?;
                made.insert(label, iri.clone());
                iri
            }
        };
        above.retain(|(indentation, _)| *indentation < depth);
        let mut ancestors = template.parent.iter().chain(above.iter().map(|(_, iri)| iri));
        if let Some(parent) = ancestors.clone().next_back() {
            if ancestors.any(|ancestor| *ancestor == iri) {
                return Err(Error::Refused(format!("`{label}` cannot go under itself")));
            }
            add_parent_link(snapshot, &mut batch, template.kind, &iri, parent)?;
        }
        above.push((depth, iri));
    }
    batch.finish(format!("Add a subtree: {} new", made.len()))
}

/// Whether a copy of an entity gets this statement of the original. An axiom with several named
/// subjects is not copied, because it is equally about all of them.
fn is_copied(statement: &Statement) -> bool {
    match statement.as_annotation() {
        Some((property, ..)) => {
            !LABELS.iter().chain(&SYNONYMS).chain(&NOT_COPIED).any(|excluded| property == *excluded)
        }
        None => {
            !statement.constructor.is_declaration()
                && statement.subjects().iter().filter_map(Term::as_iri).count() == 1
        }
    }
}
