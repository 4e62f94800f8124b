//! The table `name`, by which IRIs are sorted, and the full-text index, by which they are found.

use fixedbitset::FixedBitSet;
use roost_model::{
    Constructor, Iri, Literal, Statement, Term,
    vocab::{DEFINITIONS, LABELS, SYNONYMS},
};

use roost_operators::key_of;

use super::words::{push_words, spaced};
use crate::{
    IriId, Result,
    driver::{Driver, TextField, Value, Words},
    read::{self, Annotated},
};

fn properties() -> impl Iterator<Item = &'static str> {
    LABELS.into_iter().chain(SYNONYMS).chain(DEFINITIONS)
}

/// A label, a synonym or a definition.
pub(crate) struct GivenName<'a> {
    pub subject: &'a Iri,
    property: usize,
    literal: &'a Literal,
}

pub(crate) fn given_by(statement: &Statement) -> Option<GivenName<'_>> {
    let (Constructor::AnnotationAssertion, [property, Term::Iri(subject), Term::Literal(literal)]) =
        (statement.constructor, statement.args.as_slice())
    else {
        return None;
    };
    Some(GivenName {
        subject,
        property: properties().position(|iri| property.is_iri(iri))?,
        literal,
    })
}

/// The rows that `name` and the full-text index should hold for some IRIs.
#[derive(Default)]
pub(crate) struct NameRows {
    /// The rows of `name`. The rows of one IRI are in the order of the primary key.
    pub rows: Vec<[Value; 3]>,
    pub words: Vec<Words>,
}

impl NameRows {
    pub fn derive(driver: &dyn Driver, iris: &[IriId]) -> Result<Self> {
        let annotations = read::annotations(driver, iris, &properties().collect::<Vec<_>>(), None)?;
        let mut names = Self::default();
        let mut rest = annotations.as_slice();
        for (id, iri) in read::iris(driver, iris)? {
            let own = rest
                .split_off(..rest.partition_point(|annotation| annotation.subject <= id))
                .unwrap_or_default();
            names.add(id, &iri, own);
        }
        Ok(names)
    }

    fn add(&mut self, id: IriId, iri: &Iri, annotations: &[Annotated]) {
        let mut words = Words { iri: id, fields: Default::default() };
        let mut keys = Vec::new();
        for Annotated { property, text, language, .. } in annotations {
            let field = match *property {
                index if index < LABELS.len() => TextField::Label,
                index if index < LABELS.len() + SYNONYMS.len() => TextField::Synonym,
                _ => TextField::Definition,
            };
            push_words(&mut words.fields[field as usize], text);
            if field != TextField::Definition {
                let is_foreign = language.as_ref().is_some_and(|tag| !tag.starts_with("en"));
                keys.push((field == TextField::Synonym, is_foreign, *property, key_of(text)));
            }
        }
        keys.sort_unstable();
        let has_label = keys.first().is_some_and(|(is_synonym, ..)| !is_synonym);
        let field = if has_label { TextField::LocalName } else { TextField::Label };
        push_words(&mut words.fields[field as usize], &spaced(iri.local_name()));
        if !has_label {
            keys.insert(0, (false, false, 0, key_of(iri.local_name())));
        }
        let role = |rank, is_synonym| if is_synonym { 2 } else { i64::from(rank > 0) };
        let mut keys: Vec<_> = (0..)
            .zip(keys)
            .map(|(rank, (is_synonym, .., key))| (key, role(rank, is_synonym)))
            .collect();
        keys.sort_unstable();
        keys.dedup_by(|later, earlier| later.0 == earlier.0);
        self.rows.extend(
            keys.iter().map(|(key, role)| [id.into(), key.as_str().into(), (*role).into()]),
        );
        self.words.push(words);
    }

    pub fn store(mut self, driver: &dyn Driver) -> Result<()> {
        // The full-text index starts a new segment whenever the ids step back.
        self.words.sort_unstable_by_key(|words| words.iri);
        driver.insert("name", &["iri", "key", "role"], self.rows.as_flattened())?;
        driver.index_words(&self.words)
    }
}

/// Derives the names of `iris` again. An IRI that no longer exists loses its names.
pub(crate) fn refresh(driver: &dyn Driver, iris: &[IriId]) -> Result<()> {
    let parameters = [Value::ids(iris)];
    driver.forget_words(
        &driver.keys("SELECT DISTINCT iri FROM name WHERE iri IN ids(?1)", &parameters)?,
    )?;
    driver.execute("DELETE FROM name WHERE iri IN ids(?1)", &parameters)?;
    NameRows::derive(driver, iris)?.store(driver)
}

/// Derives names during a load, without reading them back. This works for a new IRI whose labels
/// are next to each other, as in nearly every file. Other IRIs are left to [`refresh`].
pub(crate) struct StreamingNames {
    last_old: IriId,
    current: Option<(Iri, Vec<Annotated>)>,
    named: FixedBitSet,
    revisited: Vec<IriId>,
    ready: NameRows,
}

impl StreamingNames {
    pub fn after(last_old: IriId) -> Self {
        Self {
            last_old,
            current: Default::default(),
            named: Default::default(),
            revisited: Default::default(),
            ready: Default::default(),
        }
    }

    pub fn note(
        &mut self,
        subject: IriId,
        GivenName { subject: iri, property, literal }: GivenName,
    ) {
        if self.current.as_ref().is_some_and(|(current, _)| current != iri) {
            self.settle();
        }
        if subject <= self.last_old || self.named.contains(subject.0 as usize) {
            return self.revisited.push(subject);
        }
        let language = literal.language().map(Into::into);
        let text = literal.lexical.clone();
        let (_, annotations) = self.current.get_or_insert_with(|| (iri.clone(), Vec::new()));
        annotations.push(Annotated { subject, property, language, text });
    }

    fn settle(&mut self) {
        if let Some((iri, annotations)) = self.current.take() {
            let subject = annotations[0].subject;
            self.named.grow_and_insert(subject.0 as usize);
            self.ready.add(subject, &iri, &annotations);
        }
    }

    pub fn take(&mut self) -> NameRows {
        self.settle();
        std::mem::take(&mut self.ready)
    }

    pub fn left_over(self, mut new_iris: Vec<IriId>) -> Vec<IriId> {
        new_iris.retain(|iri| !self.named.contains(iri.0 as usize));
        new_iris.extend(self.revisited);
        new_iris.sort_unstable();
        new_iris.dedup();
        new_iris
    }
}
