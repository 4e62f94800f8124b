//! Entities, and the settings that choose the names they are shown by.

use roost_db::IriId;
use roost_model::{
    EntityKind, Iri, Kinds, Prefixes,
    vocab::{self, obo},
};

/// The kind of name that entities are shown by.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum NameStyle {
    /// The label, or the short name if the entity has no label.
    #[default]
    Label,
    /// An OBO id, a prefixed name, or the local name.
    ShortName,
    /// The full IRI.
    Iri,
}

/// The settings that choose the name of each entity.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Naming {
    /// The kind of name to show.
    pub style: NameStyle,
    /// The preferred language tags, best first.
    ///
    /// Labels without a language come next, and then English ones. A label in any other language is
    /// used as the name only if the entity's local name contains a digit.
    pub languages: Vec<String>,
}

/// Returns whether `tag` is a language other than the preferred ones and English.
pub fn is_foreign_language(naming: &Naming, tag: Option<&str>) -> bool {
    language_rank(naming, tag) == usize::MAX
}

/// Returns the rank of a language tag, where lower is better and `usize::MAX` is a foreign
/// language. An exact match ranks just above a match of the primary language alone.
pub fn language_rank(naming: &Naming, tag: Option<&str>) -> usize {
    let primary = |tag: &str| tag.split('-').next().unwrap_or(tag).to_ascii_lowercase();
    let wanted =
        naming.languages.iter().map(|language| Some(language.as_str())).chain([None, Some("en")]);
    let ranks = wanted.enumerate().filter_map(|(rank, wanted)| match (wanted, tag) {
        (None, None) => Some(2 * rank),
        (Some(wanted), Some(tag)) if wanted.eq_ignore_ascii_case(tag) => Some(2 * rank),
        (Some(wanted), Some(tag)) if primary(wanted) == primary(tag) => Some(2 * rank + 1),
        _ => None,
    });
    ranks.min().unwrap_or(usize::MAX)
}

impl Naming {
    /// Creates the settings. [`Naming::default`] shows labels, and has no preferred languages.
    pub fn new(style: NameStyle, languages: Vec<String>) -> Self {
        Self { style, languages }
    }
}

/// An IRI, with its names and the other facts that are needed to show it in a list.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entity {
    /// The id of the IRI in the database, or `None` if no statement mentions it.
    pub id: Option<IriId>,
    /// The full IRI.
    pub iri: Iri,
    /// The name to show, as chosen by the [`Naming`].
    pub name: String,
    /// An OBO id, a prefixed name, or the local name.
    pub short_name: String,
    /// The label, in the best available language of the [`Naming`].
    pub label: Option<String>,
    /// The definition, in the best available language of the [`Naming`].
    pub definition: Option<String>,
    /// The kinds that the IRI is declared or used as. A punned IRI has several.
    pub kinds: Kinds,
    /// Whether the entity is equivalent to an expression, as a defined class is.
    pub is_defined: bool,
    /// Whether the entity is annotated with `owl:deprecated true`.
    pub is_deprecated: bool,
    /// Whether the entity is an unsatisfiable class. Always false unless the stored inferences are
    /// up to date.
    pub is_unsatisfiable: bool,
    /// Whether the entity is declared only in imported ontologies.
    pub is_imported: bool,
    /// The language tag of the label.
    pub label_language: Option<String>,
}

/// Returns the OBO id of an IRI, such as `GO:0008150` for
/// `http://purl.obolibrary.org/obo/GO_0008150`.
pub fn obo_id(iri: &str) -> Option<String> {
    let (id_space, number) = iri.strip_prefix(obo::NAMESPACE)?.split_once('_')?;
    let is_id = id_space.starts_with(|c: char| c.is_ascii_alphabetic())
        && id_space.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && !number.is_empty()
        && number.bytes().all(|byte| byte.is_ascii_digit());
    is_id.then(|| format!("{id_space}:{number}"))
}

impl Entity {
    /// Creates an entity from its IRI alone, without reading the database.
    pub(crate) fn bare(iri: Iri, prefixes: &Prefixes, style: NameStyle) -> Self {
        let prefixed = obo_id(&iri).or_else(|| prefixes.abbreviate(&iri));
        let short_name =
            prefixed.as_deref().unwrap_or(iri.local_name()).trim_start_matches(':').to_owned();
        Self {
            id: None,
            name: if style == NameStyle::Iri { iri.to_string() } else { short_name.clone() },
            short_name,
            label: None,
            definition: None,
            kinds: vocab::built_in_kinds(&iri),
            is_defined: false,
            is_deprecated: false,
            is_unsatisfiable: false,
            is_imported: false,
            label_language: None,
            iri,
        }
    }

    /// Returns the name, followed by the short name in parentheses if the two differ.
    pub fn title(&self) -> String {
        if self.name == self.short_name {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, self.short_name)
        }
    }

    /// Returns the kind that the entity is shown as by default. A punned IRI has others too.
    pub fn kind(&self) -> Option<EntityKind> {
        self.kinds.first()
    }
}
