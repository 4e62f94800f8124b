//! Creating entities: one, a copy of one, or a whole subtree.

use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Kinds, Literal, Statement, Term, vocab,
    vocab::{LABELS, SYNONYMS, dcterms, obo_in_owl, owl, rdfs, skos, xsd},
};
use roost_snapshot::{
    Edit, Entity, Error, Result, Snapshot,
    entity::{is_foreign_language, obo_id},
};

use crate::{
    annotation::tagged,
    batch::Batch,
    mint::{Minter, Minting},
    refactor::with_iri_replaced,
};

/// How many entities are looked at to find the ontology's habits.
const NEIGHBOURS: usize = 20;

/// What identifies an entity, or tells its story, and so is not copied with it.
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

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct NewEntity {
    pub kind: EntityKind,
    pub label: String,
    /// The label's language, or empty for none. Without one, that of its neighbours is taken.
    pub language: Option<String>,
    /// An IRI, a prefixed name or an OBO id. If it is empty, one is minted.
    pub iri: String,
    /// The superclass, the superproperty, the class of an individual, or a broader concept.
    pub parent: Option<Iri>,
    /// An entity whose axioms and annotations it gets too, but for names and ids.
    pub original: Option<Iri>,
    /// The class expression that a class is to be equivalent to.
    pub definition: Option<Term>,
    pub minting: Minting,
}

impl NewEntity {
    pub fn new(kind: EntityKind, parent: Option<Iri>) -> Self {
        let (label, iri, minting) = Default::default();
        Self { kind, label, language: None, iri, parent, original: None, definition: None, minting }
    }
}

/// Makes entities as their neighbours are made.
pub(crate) struct Creator<'a> {
    snapshot: &'a Snapshot<'a>,
    model: &'a NewEntity,
    pub language: String,
    neighbours: Vec<Iri>,
    /// Made when it is first needed, as an IRI that is typed needs no range of ids.
    minter: Option<Minter<'a>>,
    is_plain: bool,
    is_concept: bool,
}

impl<'a> Creator<'a> {
    pub fn new(snapshot: &'a Snapshot, model: &'a NewEntity) -> Result<Self> {
        let near = model
            .original
            .iter()
            .chain(&model.parent)
            .map(|it| snapshot.entity(it))
            .collect::<Result<Vec<_>>>()?;
        let is_concept = model.kind == EntityKind::NamedIndividual
            && model.parent.is_some()
            && near.last().is_some_and(|it| {
                !it.kinds.contains(EntityKind::Class) || it.iri == *skos::CONCEPT
            });
        let latest = snapshot.database.latest_entities(model.kind, snapshot.active, NEIGHBOURS)?;
        let mut neighbours = [near, snapshot.entities(&latest)?].concat();
        let is_readable = |it: &&Entity| {
            it.label.is_some()
                && !is_foreign_language(snapshot.naming, it.label_language.as_deref())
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
        let language = model.language.clone().or_else(usual).unwrap_or_default();
        neighbours.retain(|it| !it.is_imported && !vocab::is_reserved(&it.iri));
        let mut neighbours: Vec<_> = neighbours.into_iter().map(|it| it.iri).collect();
        // An OBO ontology declares terms of others too, whose ids are not its own to give.
        let name = snapshot.ontology(snapshot.active).and_then(|it| {
            Some(it.iri.as_ref()?.local_name().split(['.', '-']).next()?.to_uppercase())
        });
        if let Some(prefix) = name.map(|it| format!("{}{it}_", vocab::obo::NAMESPACE)) {
            neighbours.splice(
                0..0,
                snapshot
                    .database
                    .iris(&snapshot.database.iris_from(&prefix, 1)?)?
                    .into_iter()
                    .map(|it| it.1),
            );
        }
        Ok(Self {
            snapshot,
            model,
            language,
            neighbours,
            minter: None,
            is_plain: snapshot.is_plain()?,
            is_concept,
        })
    }

    pub fn minter(&mut self) -> Result<&mut Minter<'a>> {
        let minter = self.minter.take().map_or_else(
            || Minter::new(self.snapshot, &self.model.minting, &self.neighbours),
            Ok,
        )?;
        Ok(self.minter.insert(minter))
    }

    /// States that there is such an entity. It takes its OBO namespace from `near`.
    pub fn introduce(&self, batch: &mut Batch, iri: &Iri, near: Option<&Iri>) -> Result<()> {
        let (kind, snapshot) = (self.model.kind, self.snapshot);
        let declaration = Statement::declaration(kind, iri.clone());
        match kind {
            EntityKind::NamedIndividual if self.is_plain && self.model.parent.is_some() => {}
            EntityKind::NamedIndividual | EntityKind::Datatype => batch.add(declaration),
            _ => batch.add(if self.is_plain {
                declaration.recast(C::RdfsDeclaration)
            } else {
                declaration
            }),
        }
        let near = near.map(|it| snapshot.database.iri_id(it)).transpose()?.flatten();
        let habits = snapshot.database.annotations(
            near.as_slice(),
            &[obo_in_owl::HAS_OBO_NAMESPACE, obo_in_owl::ID],
            &snapshot.scope[..1],
        )?;
        if let Some(namespace) = habits.iter().find(|it| it.property == 0) {
            batch.annotate(
                iri,
                obo_in_owl::HAS_OBO_NAMESPACE,
                Literal::plain(namespace.text.clone()),
            );
        }
        let is_of_obo = snapshot.is_obo() || habits.iter().any(|it| it.property == 1);
        if let Some(id) = obo_id(iri).filter(|_| is_of_obo) {
            batch.annotate(iri, obo_in_owl::ID, Literal::plain(id));
        }
        let (Minting { adds_creator, adds_date, .. }, author) =
            (&self.model.minting, snapshot.database.author.as_str());
        if *adds_creator && !author.is_empty() {
            batch.annotate(
                iri,
                if is_of_obo { obo_in_owl::CREATED_BY } else { dcterms::CREATOR },
                Literal::plain(author),
            );
        }
        let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
        match (adds_date, is_of_obo) {
            (true, true) => batch.annotate(iri, obo_in_owl::CREATION_DATE, Literal::plain(now)),
            (true, false) => {
                batch.annotate(iri, dcterms::CREATED, Literal::typed(now, xsd::DATE_TIME))
            }
            (false, _) => {}
        }
        Ok(())
    }

    fn create(&self, batch: &mut Batch, iri: &Iri, label: &str) -> Result<()> {
        self.introduce(batch, iri, self.model.original.as_ref().or(self.model.parent.as_ref()))?;
        let property = if self.is_concept { skos::PREF_LABEL } else { rdfs::LABEL };
        // A model's file has the name once, and would need a note for a label that repeats it.
        let is_repetition = self.snapshot.is_model() && label == iri.local_name();
        if !label.is_empty() && !is_repetition {
            batch.add(Statement::annotation_of(iri, property, tagged(label, &self.language)?));
        }
        Ok(())
    }
}

/// The IRI that `new` gets, which must be unused.
pub fn iri_for(snapshot: &Snapshot, new: &NewEntity) -> Result<Iri> {
    if new.iri.trim().is_empty() {
        return Creator::new(snapshot, new)?.minter()?.next(&new.label, new.kind);
    }
    let iri = snapshot.typed_iri(&new.iri)?;
    if snapshot.kinds_of(&iri)?.is_some_and(|kinds| kinds.contains(new.kind)) {
        return Err(Error::Refused(format!("<{iri}> is {} already", new.kind.with_article())));
    }
    Ok(iri)
}

/// The language that the label of `new` gets. It is empty for none.
pub fn language_for(snapshot: &Snapshot, new: &NewEntity) -> Result<String> {
    Ok(Creator::new(snapshot, new)?.language)
}

/// Also returns the IRI that the entity gets.
pub fn create(snapshot: &Snapshot, new: &NewEntity) -> Result<(Iri, Edit)> {
    let (iri, label, mut batch) = (iri_for(snapshot, new)?, new.label.trim(), Batch::new(snapshot));
    Creator::new(snapshot, new)?.create(&mut batch, &iri, label)?;
    if let Some(parent) = &new.parent {
        place(snapshot, &mut batch, new.kind, &iri, parent)?;
    }
    if let Some(definition) = &new.definition {
        batch.add(
            C::EquivalentClasses.of([Term::Many(vec![iri.clone().into(), definition.clone()])]),
        );
    }
    if let Some(original) = &new.original {
        let about = snapshot.own_about(original)?.into_iter().filter(is_copied);
        about.for_each(|it| batch.add(with_iri_replaced(&it, original, &iri)));
    }
    let summary = format!(
        "Create {} {}",
        new.kind.noun(),
        if label.is_empty() { iri.local_name() } else { label }
    );
    Ok((iri, batch.finish(summary)?))
}

/// Creates an entity like `model` for each line, under the line before that is indented less.
/// A line that names an entity stands for that.
pub fn create_subtree(snapshot: &Snapshot, model: &NewEntity, text: &str) -> Result<Edit> {
    let (mut creator, mut batch) = (Creator::new(snapshot, model)?, Batch::new(snapshot));
    let (mut above, mut made) = (Vec::<(usize, Iri)>::new(), foldhash::HashMap::default());
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let margin = &line[..line.len() - line.trim_start().len()];
        let depth = margin.chars().map(|c| if c == '\t' { 8 } else { 1 }).sum();
        let label = line.trim();
        let label =
            ["- ", "* ", "• "].iter().find_map(|it| label.strip_prefix(it)).unwrap_or(label).trim();
        let iri = match (made.get(label), snapshot.known_as(label, model.kind.into())?) {
            (Some(iri), _) => Iri::clone(iri),
            (_, Some(iri)) => iri,
            _ => {
                let iri = creator.minter()?.next(label, model.kind)?;
                creator.create(&mut batch, &iri, label)?;
                made.insert(label, iri.clone());
                iri
            }
        };
        above.retain(|(own, _)| *own < depth);
        let mut ancestors = model.parent.iter().chain(above.iter().map(|(_, iri)| iri));
        if let Some(parent) = ancestors.clone().next_back() {
            if ancestors.any(|it| *it == iri) {
                return Err(Error::Refused(format!("`{label}` cannot stand under itself")));
            }
            place(snapshot, &mut batch, model.kind, &iri, parent)?;
        }
        above.push((depth, iri));
    }
    batch.finish(format!("Add a subtree: {} new", made.len()))
}

/// Puts `iri` under `parent`.
pub(crate) fn place(
    snapshot: &Snapshot,
    batch: &mut Batch,
    kind: EntityKind,
    iri: &Iri,
    parent: &Iri,
) -> Result<()> {
    let (child, above) = (Term::from(iri), Term::from(parent));
    let is = |iri: &str, kind| {
        Ok::<_, Error>(snapshot.kinds_of(iri)?.unwrap_or(Kinds::NONE).contains(kind))
    };
    match kind {
        _ if Hierarchy::of(kind).and_then(Hierarchy::top) == Some(parent) => {}
        EntityKind::Class => batch.add(C::SubClassOf.of([child, above])),
        EntityKind::ObjectProperty => batch.add(C::SubObjectPropertyOf.of([child, above])),
        EntityKind::DataProperty => batch.add(C::SubDataPropertyOf.of([child, above])),
        EntityKind::AnnotationProperty => batch.add(C::SubAnnotationPropertyOf.of([child, above])),
        EntityKind::Datatype => {}
        EntityKind::NamedIndividual if is(parent, EntityKind::Class)? => {
            batch.add(C::ClassAssertion.of([above, child]))
        }
        EntityKind::NamedIndividual => {
            let scheme = C::ClassAssertion.of([Term::iri(skos::CONCEPT_SCHEME), above.clone()]);
            let link = if snapshot.database.contains(snapshot.active, &scheme)? {
                skos::TOP_CONCEPT_OF
            } else {
                skos::BROADER
            };
            let assertion = if is(link, EntityKind::ObjectProperty)? {
                C::ObjectPropertyAssertion
            } else {
                C::AnnotationAssertion
            };
            batch.add(C::ClassAssertion.of([Term::iri(skos::CONCEPT), child.clone()]));
            batch.add(assertion.of([Term::iri(link), child, above]));
        }
    }
    Ok(())
}

/// Axioms that tie several entities together are no more about one of them than about the others.
fn is_copied(statement: &Statement) -> bool {
    match statement.as_annotation() {
        Some((property, ..)) => {
            !LABELS.iter().chain(&SYNONYMS).chain(&NOT_COPIED).any(|it| property == *it)
        }
        None => {
            !statement.constructor.is_declaration()
                && statement.subjects().iter().filter_map(Term::as_iri).count() == 1
        }
    }
}
