//! Translates between the ids of a file and IRIs, using the file's header and typedefs.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Iri, Literal, Prefixes, Statement, Term,
    prelude::*,
    vocab::{obo, obo_in_owl, xsd},
};

use super::{
    clause::Clause,
    stanza::{Kind, Stanza},
    tags,
};
use crate::base::Base;

#[derive(Debug, Clone)]
pub struct Context {
    /// The value of the header's `ontology` line: a short name or an IRI.
    pub ontology: Option<String>,
    pub default_namespace: Option<String>,
    /// The prefixes that new ids may be written with.
    pub short_forms: Prefixes,
    pub idspaces: Prefixes,
    /// Relations that are annotation properties.
    pub metadata: HashSet<Iri>,
    pub class_level: HashSet<Iri>,
    /// The scope that the header gives to each type of synonym, for synonyms that have none.
    pub synonym_scopes: HashMap<String, String>,
    pub base: Option<Base>,
    /// Whether to avoid valid forms that older versions of the OWL API misread or refuse.
    pub is_cautious: bool,
    by_shorthand: HashMap<String, Iri>,
    shorthands: BTreeMap<Iri, String>,
    /// The ids that the ontology already has for some IRIs.
    spellings: HashMap<Iri, String>,
}

/// Returns the prefixes that every OBO file implies, so that its export to other syntaxes is
/// readable.
pub fn implied_prefixes() -> Prefixes {
    let mut prefixes = Prefixes::standard();
    prefixes.insert("obo", obo::NAMESPACE);
    prefixes.insert("oboInOwl", obo_in_owl::NAMESPACE);
    prefixes
}

fn is_iri(id: &str) -> bool {
    id.contains("://") || ["urn:", "mailto:", "file:"].iter().any(|it| id.starts_with(it))
}

/// Returns the rank of an xref. A typedef gets its IRI from its first xref of the lowest rank.
pub fn xref_rank(xref: &str) -> usize {
    ["RO:", "BFO:"].iter().position(|prefix| xref.starts_with(prefix)).unwrap_or(2)
}

impl Context {
    pub fn new(base: Option<Base>) -> Self {
        Self {
            ontology: None,
            default_namespace: None,
            short_forms: Prefixes::standard(),
            idspaces: Prefixes::standard(),
            metadata: HashSet::default(),
            class_level: HashSet::default(),
            synonym_scopes: HashMap::default(),
            base,
            is_cautious: false,
            by_shorthand: HashMap::default(),
            shorthands: BTreeMap::new(),
            spellings: HashMap::default(),
        }
    }

    pub fn learn(&mut self, stanza: &Stanza) {
        match stanza.kind {
            Kind::Header => {
                self.ontology = stanza.value("ontology").map(str::to_owned);
                self.default_namespace = stanza.value("default-namespace").map(str::to_owned);
                for idspace in stanza.all("idspace") {
                    self.idspaces.insert(idspace.value(), idspace.get(1).unwrap_or_default());
                }
                self.short_forms = self.idspaces.clone();
                for definition in stanza.all("synonymtypedef") {
                    let scope = definition.get(2).map(str::to_owned);
                    self.synonym_scopes.extend(
                        scope.map(|scope_name| (definition.value().to_owned(), scope_name)),
                    );
                }
            }
            Kind::Typedef => {
                let xrefs = stanza.all("xref").map(Clause::value).filter(|xref| xref.contains(':'));
                let best = xrefs.min_by_key(|xref| xref_rank(xref));
                if let Some(xref) = best {
                    self.add_shorthand(stanza.id(), self.iri(xref));
                }
                if stanza.value("is_metadata_tag") == Some("true") {
                    self.metadata.insert(self.iri(stanza.id()));
                }
                if stanza.value("is_class_level") == Some("true") {
                    self.class_level.insert(self.iri(stanza.id()));
                }
            }
            Kind::Term | Kind::Instance => {}
        }
    }

    /// Learns what a reader will learn from the typedefs that are written for `statements`.
    pub fn learn_from_statements(&mut self, statements: &[Statement], kinds: &HashMap<Iri, Kind>) {
        let yes = Term::from(Literal::typed("true", xsd::BOOLEAN));
        let mut shorthands = Vec::new();
        let mut with_own_xref = HashSet::default();
        let bare = statements.iter().filter(|statement| statement.annotations.is_empty());
        for (property, iri, value) in bare.filter_map(Statement::as_annotation) {
            let text = value.as_literal().filter(|literal| {
                literal.language().is_none() && literal.significant_datatype().is_none()
            });
            match (property.as_str(), text.map(|literal| &*literal.lexical)) {
                _ if kinds.get(iri) != Some(&Kind::Typedef) => {}
                (tags::IS_METADATA, _) if *value == yes => _ = self.metadata.insert(iri.clone()),
                (tags::IS_CLASS_LEVEL, _) if *value == yes => {
                    self.class_level.insert(iri.clone());
                }
                (tags::SHORTHAND, Some(id)) if !id.is_empty() => shorthands.push((iri, id)),
                (tags::XREF, Some(id)) if id.contains(':') && self.iri(id) == *iri => {
                    with_own_xref.insert(iri);
                }
                _ => {}
            }
        }
        shorthands.sort();
        for (iri, id) in shorthands.into_iter().filter(|(iri, _)| with_own_xref.contains(iri)) {
            if !self.shorthands.contains_key(iri) {
                self.add_shorthand(id, iri.clone());
            }
        }
    }

    /// Whether each line means under this context what it means under `other`.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.ontology == other.ontology
            && self.default_namespace == other.default_namespace
            && self.idspaces == other.idspaces
            && self.metadata == other.metadata
            && self.class_level == other.class_level
            && self.by_shorthand == other.by_shorthand
    }

    /// Records `id` as the usual spelling of `iri`, unless the IRI already has one.
    pub fn learn_spelling(&mut self, id: &str, iri: &Iri) {
        if self.iri(id) == *iri && !self.spellings.contains_key(iri) {
            self.spellings.insert(iri.clone(), id.to_owned());
        }
    }

    pub fn forget_shorthand(&mut self, id: &str) {
        if let Some(iri) = self.by_shorthand.remove(id) {
            self.shorthands.remove(&iri);
        }
    }

    /// Only an id without a prefix can be short for something else.
    fn add_shorthand(&mut self, id: &str, iri: Iri) {
        if !id.contains(':') && !self.is_shorthand(id) {
            self.shorthands.entry(iri.clone()).or_insert_with(|| id.to_owned());
            self.by_shorthand.insert(id.to_owned(), iri);
        }
    }

    pub fn is_shorthand(&self, id: &str) -> bool {
        self.by_shorthand.contains_key(id)
    }

    pub fn iri(&self, id: &str) -> Iri {
        let Some((prefix, local)) = id.split_once(':') else {
            let own = || Iri::new(self.own_namespace() + id);
            return self.by_shorthand.get(id).cloned().unwrap_or_else(own);
        };
        if is_iri(id) {
            return Iri::new(id);
        }
        let joint = if local.contains('_') { "#_" } else { "_" };
        let in_obo = || Iri::new([obo::NAMESPACE, prefix, joint, local].concat());
        self.idspaces.expand(id).unwrap_or_else(in_obo)
    }

    /// Returns the most usual of the ids that mean `iri`.
    pub fn id(&self, iri: &Iri) -> Option<String> {
        // The OWL API escapes other characters in an id, and takes other schemes for id spaces.
        let is_safe = |c: char| match self.is_cautious {
            true => c.is_ascii_alphanumeric() || "._-*".contains(c),
            false => !"/#".contains(c),
        };
        let is_plain = |part: &&str| !part.is_empty() && part.chars().all(is_safe);
        let has_known_scheme =
            ["http:", "https:", "ftp:", "urn:"].iter().any(|it| iri.starts_with(it));
        let in_obo = || {
            let rest = iri.strip_prefix(obo::NAMESPACE)?;
            let (prefix, local) = rest.split_once("#_").or_else(|| rest.rsplit_once('_'))?;
            // As in the OWL API, `valid_for_go` is one name and `FBbt_root_1` is a numbered id.
            (!prefix.contains('_') || local.bytes().all(|byte| byte.is_ascii_digit()))
                .then_some(())?;
            [prefix, local].iter().all(is_plain).then(|| format!("{prefix}:{local}"))
        };
        let has_own_ids = !self.is_cautious || !self.ontology.as_deref().is_some_and(is_iri);
        let forms: [&dyn Fn() -> Option<String>; 6] = [
            &|| self.shorthands.get(iri).cloned(),
            &|| self.spellings.get(iri).cloned(),
            &in_obo,
            &|| {
                iri.strip_prefix(&self.own_namespace())
                    .filter(|it| is_plain(it) && has_own_ids)
                    .map(str::to_owned)
            },
            &|| {
                self.short_forms
                    .abbreviate(iri)
                    .filter(|it| !self.is_cautious || it.starts_with("xsd:"))
            },
            &|| (has_known_scheme || !self.is_cautious).then(|| iri.as_str().to_owned()),
        ];
        forms.iter().filter_map(|form| form()).find(|id| self.iri(id) == *iri)
    }

    fn own_namespace(&self) -> String {
        match self.ontology.as_deref().unwrap_or("TEMP") {
            iri if iri.contains(':') => format!("{}#", iri.trim_end_matches('#')),
            name => format!("{}{name}#", obo::NAMESPACE),
        }
    }

    /// Returns the IRI that the value of an `ontology` or `import` line stands for.
    pub fn ontology_iri(name: &str) -> Iri {
        if name.contains(':') {
            return Iri::new(name);
        }
        Iri::new(format!("{}{name}.owl", obo::NAMESPACE))
    }

    pub fn ontology_name(iri: &str) -> &str {
        let name = iri.strip_prefix(obo::NAMESPACE).and_then(|it| it.strip_suffix(".owl"));
        name.filter(|it| !it.is_empty() && !it.contains(':')).unwrap_or(iri)
    }

    pub fn import(&self, name: &str) -> Iri {
        match &self.base {
            Some(base) if name.contains('.') => base.resolve(name),
            _ => Self::ontology_iri(name),
        }
    }

    /// Returns the texts that come before and after the `data-version` in a version IRI.
    fn around_version(&self) -> (String, String) {
        match self.ontology.as_deref().unwrap_or("TEMP") {
            iri if iri.contains(':') => (format!("{iri}/"), String::new()),
            name => (format!("{}{name}/", obo::NAMESPACE), format!("/{name}.owl")),
        }
    }

    pub fn version_iri(&self, version: &str) -> Iri {
        if is_iri(version) {
            return Iri::new(version);
        }
        let (before, after) = self.around_version();
        Iri::new([before, version.replace(' ', "%20"), after].concat())
    }

    pub fn version_name<'a>(&self, iri: &'a str) -> &'a str {
        let (before, after) = self.around_version();
        iri.strip_prefix(&before).and_then(|it| it.strip_suffix(&after)).unwrap_or(iri)
    }
}
