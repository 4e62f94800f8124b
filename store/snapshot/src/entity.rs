//! Entities, and the settings that choose the names they are shown by.

use roost_db::IriId;
use roost_model::{EntityKind, Iri, Kinds, Prefixes, vocab, vocab::obo};

/// Which name an entity is shown by.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum NameStyle {
    /// The label, or else the short name.
    #[default]
    Label,
    /// An OBO id, a prefixed name, or the local name.
    ShortName,
    /// The whole IRI.
    Iri,
}

/// How entities are named.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Naming {
    /// Which name is shown.
    pub style: NameStyle,
    /// Best first. After these come labels without a language, then English ones. Any other
    /// is shown only where the local name is a number.
    pub languages: Vec<String>,
}

pub fn is_foreign_language(naming: &Naming, tag: Option<&str>) -> bool {
    language_rank(naming, tag) == usize::MAX
}

pub fn language_rank(naming: &Naming, tag: Option<&str>) -> usize {
    let primary = |tag: &str| tag.split('-').next().unwrap_or(tag).to_ascii_lowercase();
    let wanted = naming.languages.iter().map(|it| Some(it.as_str())).chain([None, Some("en")]);
    let ranks = wanted.enumerate().filter_map(|(rank, wanted)| match (wanted, tag) {
        (None, None) => Some(2 * rank),
        (Some(wanted), Some(tag)) if wanted.eq_ignore_ascii_case(tag) => Some(2 * rank),
        (Some(wanted), Some(tag)) if primary(wanted) == primary(tag) => Some(2 * rank + 1),
        _ => None,
    });
    ranks.min().unwrap_or(usize::MAX)
}

impl Naming {
    /// The default shows labels, and has no languages.
    pub fn new(style: NameStyle, languages: Vec<String>) -> Self {
        Self { style, languages }
    }
}

/// An IRI, and what is needed to show it in a row or a card.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entity {
    /// `None` if no statement mentions it.
    pub id: Option<IriId>,
    /// Its full name.
    pub iri: Iri,
    /// As the [`Naming`] asks.
    pub name: String,
    /// An OBO id, a prefixed name, or the local name.
    pub short_name: String,
    /// In the best of the [`Naming`]'s languages.
    pub label: Option<String>,
    /// Likewise.
    pub definition: Option<String>,
    /// What it is declared or used as. A punned IRI has several.
    pub kinds: Kinds,
    /// Whether it is equivalent to an expression.
    pub is_defined: bool,
    /// Whether it has `owl:deprecated true`.
    pub is_deprecated: bool,
    /// Whether it can have no member, as far as the conclusions are up to date.
    pub is_unsatisfiable: bool,
    /// Only an imported ontology declares it.
    pub is_imported: bool,
    /// The language tag of the label.
    pub label_language: Option<String>,
}

/// `GO:0008150` for `http://purl.obolibrary.org/obo/GO_0008150`.
pub fn obo_id(iri: &str) -> Option<String> {
    let (space, number) = iri.strip_prefix(obo::NAMESPACE)?.split_once('_')?;
    let is_id = space.starts_with(|c: char| c.is_ascii_alphabetic())
        && space.bytes().all(|it| it.is_ascii_alphanumeric())
        && !number.is_empty()
        && number.bytes().all(|it| it.is_ascii_digit());
    is_id.then(|| format!("{space}:{number}"))
}

impl Entity {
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

    /// The name, and the short name if that is another.
    pub fn title(&self) -> String {
        if self.name == self.short_name {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, self.short_name)
        }
    }

    /// The kind that it is shown as, where nothing asks for another.
    pub fn kind(&self) -> Option<EntityKind> {
        self.kinds.first()
    }
}
