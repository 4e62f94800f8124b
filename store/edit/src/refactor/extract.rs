//! Modules: the axioms that hold all that an ontology entails about some terms.

use std::{path::Path, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{Database, StatementId};
use roost_model::{
    Constructor as C, EntityKind, Iri, Progress, Statement, Term,
    locality::{Extreme, Locality},
    vocab,
};
use roost_snapshot::{BATCH, Connection, Error, Result, Snapshot};

use super::mention::alternatives;

/// Which kind of syntactic locality makes the module.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extraction {
    /// The terms with all that is above them.
    #[default]
    Bottom,
    /// The terms with all that is below them.
    Top,
    /// Only what lies between the terms: both, in turns.
    Star,
}

pub(super) type Signature = HashSet<Iri>;

/// Returns the names that are new.
fn widen(signature: &mut Signature, axiom: &Statement) -> Vec<Iri> {
    let mut new = Vec::new();
    axiom.bare().each_iri(&mut |iri, kind| {
        new.extend((kind.is_some() && signature.insert(iri.clone())).then(|| iri.clone()))
    });
    new
}

/// Grows a module from `candidates`, the axioms that may belong to it in any case. `mentioning` gives
/// the axioms that have any of some names.
///
/// An axiom may list thousands of names. So it is shared, tested once for each round of new names,
/// and never again once it is in the module.
fn module(
    terms: &[Iri],
    others: Extreme,
    mut candidates: Vec<Rc<Statement>>,
    mut mentioning: impl FnMut(&[Iri]) -> Result<Vec<Rc<Statement>>>,
) -> Result<Vec<Rc<Statement>>> {
    let mut signature = Signature::from_iter(terms.iter().cloned());
    let mut taken = HashSet::default();
    let mut module = Vec::new();
    while !candidates.is_empty() {
        let mut tested = HashSet::default();
        let mut new_names = Vec::new();
        for axiom in candidates {
            let address = Rc::as_ptr(&axiom);
            if !taken.contains(&address)
                && tested.insert(address)
                && !(Locality { signature: &signature, others }).is_local(&axiom)
            {
                taken.insert(address);
                new_names.extend(widen(&mut signature, &axiom));
                module.push(axiom);
            }
        }
        candidates = mentioning(&new_names)?;
    }
    Ok(module)
}

fn narrowed(
    axioms: Vec<Rc<Statement>>,
    terms: &[Iri],
    others: Extreme,
) -> Result<Vec<Rc<Statement>>> {
    let mut by_name = HashMap::<_, Vec<_>>::default();
    for axiom in &axioms {
        for iri in widen(&mut Signature::default(), axiom) {
            by_name.entry(iri).or_default().push(Rc::clone(axiom));
        }
    }
    module(terms, others, axioms, |names| {
        Ok(names.iter().filter_map(|name| by_name.remove(name)).flatten().collect())
    })
}

/// A module of the imports closure, with the declarations and annotations of its entities. It
/// is the one ontology, named `iri`, of a database that goes when it is dropped.
pub fn extract(
    snapshot: &Snapshot,
    terms: &[Iri],
    method: Extraction,
    iri: Option<&Iri>,
    progress: &Progress,
) -> Result<Connection> {
    let others = if method == Extraction::Top { Extreme::Top } else { Extreme::Bottom };
    progress.begin("Extracting", 1);
    let mut axioms = module_in_database(snapshot, terms, others, progress)?;
    let mut size = usize::MAX;
    while method == Extraction::Star && std::mem::replace(&mut size, axioms.len()) != axioms.len() {
        axioms = narrowed(narrowed(axioms, terms, Extreme::Top)?, terms, Extreme::Bottom)?;
    }
    let axioms = Vec::from_iter(axioms.into_iter().map(Rc::unwrap_or_clone));
    let descriptions = descriptions(snapshot, terms, &axioms, progress)?;
    let header =
        snapshot.prefixes()?.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
    let all: Vec<_> = header
        .chain([C::OntologyId.of([iri.into(), Term::Absent])])
        .chain(axioms)
        .chain(descriptions)
        .collect();
    let mut database = Database::temporary()?;
    database.load("Extract a module", 0, progress, |bulk| {
        bulk.ontology(None);
        all.iter().try_for_each(|statement| bulk.add(statement).map(drop))
    })?;
    Ok(Connection { database })
}

fn module_in_database(
    snapshot: &Snapshot,
    terms: &[Iri],
    others: Extreme,
    progress: &Progress,
) -> Result<Vec<Rc<Statement>>> {
    let Snapshot { database, scope, .. } = snapshot;
    let is_logical = |id: &StatementId| id.constructor().is_some_and(C::is_logical);
    let signature = Signature::from_iter(terms.iter().cloned());
    let mut loaded = HashMap::default();
    let mut candidates = Vec::new();
    for ontology in scope {
        let ids =
            Vec::from_iter(database.all_statements(*ontology)?.into_iter().filter(is_logical));
        for ids in ids.chunks(BATCH) {
            for (id, stated) in ids.iter().zip(database.statements(ids)?) {
                if !(Locality { signature: &signature, others }).is_local(&stated.statement) {
                    let axiom = Rc::new(stated.statement);
                    loaded.insert(*id, Rc::clone(&axiom));
                    candidates.push(axiom);
                }
            }
            progress.advance(0)?;
        }
    }
    module(terms, others, candidates, |names| {
        let iris = Vec::from_iter(database.iri_ids(names.iter().map(Iri::as_str))?.into_values());
        let mut ids = database.mentioning_any(&iris, scope)?;
        ids.retain(is_logical);
        let new = Vec::from_iter(ids.iter().copied().filter(|id| !loaded.contains_key(id)));
        for new in new.chunks(BATCH) {
            let axioms =
                database.statements(new)?.into_iter().map(|stated| Rc::new(stated.statement));
            loaded.extend(new.iter().copied().zip(axioms));
            progress.advance(0)?;
        }
        Ok(ids.iter().filter_map(|id| loaded.get(id).cloned()).collect())
    })
}

/// Refuses the file of an ontology as the place for a part of it, such as a module or a table.
pub fn check_destination(snapshot: &Snapshot, path: &Path) -> Result<()> {
    let target = path.canonicalize().ok();
    match snapshot.ontologies.iter().find(|it| target.is_some() && it.file() == target.as_deref()) {
        Some(owner) => Err(Error::Refused(format!(
            "{}: this is the file of {}; write to another",
            path.display(),
            owner.name()
        ))),
        None => Ok(()),
    }
}

/// The entities that a file names, one on each line. A `#` at the start of a line or after a
/// space begins a comment.
pub fn terms_in_file(snapshot: &Snapshot, path: &Path) -> Result<Vec<Iri>> {
    let text = roost_formats::read_text(path)?;
    let names = text.lines().map(|line| line.split(" #").next().unwrap_or_default().trim());
    let term = |(number, name)| {
        snapshot
            .find_existing(name)
            .map(|it| it.iri)
            .map_err(|it| Error::Name(format!("{}:{number}: {it}", path.display())))
    };
    (1..)
        .zip(names)
        .filter(|(_, name)| !name.is_empty() && !name.starts_with('#'))
        .map(term)
        .collect()
}

/// Of the entities in `axioms`, and then of the properties that those descriptions use.
fn descriptions(
    snapshot: &Snapshot,
    terms: &[Iri],
    axioms: &[Statement],
    progress: &Progress,
) -> Result<Vec<Statement>> {
    let (mut seen, mut found) = (Signature::default(), Vec::new());
    let mut pending = terms.to_vec();
    let entities_of = |statement: &Statement, into: &mut Vec<Iri>| {
        statement.each_iri(&mut |iri, kind| into.extend(kind.map(|_| iri.clone())))
    };
    axioms.iter().for_each(|axiom| entities_of(axiom, &mut pending));
    while let Some(iri) = pending.pop() {
        let Some(id) = (!vocab::is_reserved(&iri) && seen.insert(iri.clone()))
            .then(|| snapshot.database.iri_id(&iri))
            .transpose()?
            .flatten()
        else {
            continue;
        };
        let describes = |it: C| it.is_axiom() && !it.is_logical();
        let mut ids = snapshot.database.about(id, &snapshot.scope)?;
        ids.retain(|id| id.constructor().is_some_and(describes));
        let about =
            Vec::from_iter(snapshot.database.statements(&ids)?.into_iter().map(|it| it.statement));
        progress.advance(0)?;
        pending.extend(alternatives(&about));
        for statement in about {
            entities_of(&statement, &mut pending);
            // In OBO, subsets and types of synonyms are properties that stand as values.
            let notes = statement.annotations.iter().chain([&statement]);
            for value in
                notes.filter_map(|it| it.args.last()?.as_iri()).filter(|it| !seen.contains(*it))
            {
                if snapshot.kinds_of(value)? == Some(EntityKind::AnnotationProperty.into()) {
                    pending.push(value.clone());
                }
            }
            found.push(statement);
        }
    }
    Ok(found)
}
