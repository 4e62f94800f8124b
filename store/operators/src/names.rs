//! Looks up the id of a term by its text, and the other way round.

use std::{cell::OnceCell, collections::BTreeSet, rc::Rc};

use foldhash::HashMap;

use crate::{
    Error, Id, Link,
    Parameter::{Integer, Text},
    Result,
    cache::{Cache, get_or_try_init},
    composed, key_of, named_alike, normal_forms,
    reader::{ScopedReader, id_list},
};

const OBO: &str = "http://purl.obolibrary.org/obo/";
const SHORTHAND: &str = "http://www.geneontology.org/formats/oboInOwl#shorthand";
const LABELS: [&str; 2] =
    ["http://www.w3.org/2000/01/rdf-schema#label", "http://www.w3.org/2004/02/skos/core#prefLabel"];

pub(crate) const PROPERTIES: &str =
    "SELECT iri FROM $entity WHERE kind IN (1, 2, 3) UNION SELECT predicate FROM $other_triple";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Term,
    Property,
}

pub(crate) struct Names<'t> {
    reader: Rc<ScopedReader<'t>>,
    labels_sql: OnceCell<String>,
    properties: OnceCell<BTreeSet<Id>>,
    /// The ids for each local name, for each [`Wanted`]. No index has local names, so all are read
    /// when the first is needed.
    local_names: [OnceCell<HashMap<Box<str>, Vec<Id>>>; 2],
    terms: Cache<Box<str>, Option<Id>>,
    iris: Cache<Id, Rc<str>>,
    display_name: Cache<Id, Rc<str>>,
}

fn local_name(iri: &str) -> &str {
    let trimmed = iri.trim_end_matches(['#', '/']);
    let cut = trimmed.rfind(['#', '/']).or_else(|| trimmed.rfind(':'));
    cut.map_or(trimmed, |cut| &trimmed[cut + 1..])
}

impl<'t> Names<'t> {
    pub fn new(reader: Rc<ScopedReader<'t>>) -> Self {
        Self {
            reader,
            labels_sql: Default::default(),
            properties: Default::default(),
            local_names: Default::default(),
            terms: Default::default(),
            iris: Default::default(),
            display_name: Default::default(),
        }
    }

    pub fn id(&self, iri: &str) -> Result<Option<Id>> {
        Ok(self.reader.tables.ids("SELECT id FROM $iri WHERE text = ?1", &[Text(iri)])?.pop())
    }

    pub fn iri(&self, id: Id) -> Result<Rc<str>> {
        self.iris.get(&id, || {
            let sql = "SELECT text FROM $iri WHERE id = ?1";
            let found =
                self.reader.tables.rows(sql, &[Integer(id)], |row| row.text(0).map(Rc::from))?;
            Ok(found.into_iter().flatten().next().unwrap_or_default())
        })
    }

    /// Returns the label, as in the view `resources`, or else the local name.
    pub fn display_name(&self, id: Id) -> Result<Rc<str>> {
        self.display_name.get(&id, || {
            match (Link::built_in_name(id), self.labels(id)?.into_iter().min()) {
                (Some(name), _) => Ok(name.into()),
                (_, Some((_, label))) => Ok(label),
                _ => Ok(local_name(&self.iri(id)?).into()),
            }
        })
    }

    /// Returns the labels of a term, each with whether its language is other than English.
    fn labels(&self, id: Id) -> Result<Vec<(bool, Rc<str>)>> {
        let sql = get_or_try_init(&self.labels_sql, || {
            let ids = LABELS.iter().map(|it| Ok(self.id(it)?.unwrap_or(0)));
            Ok(format!(
                "SELECT l.language, l.lexical FROM $annotation_assertion a CROSS JOIN $literal l
                 WHERE a.subject = ?1 AND +a.property IN ({}) AND l.id = +a.value",
                id_list(ids.collect::<Result<Vec<_>>>()?)
            ))
        })?;
        self.reader.tables.rows(sql, &[Integer(id)], |row| {
            let is_english =
                |tag: &str| tag.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("en"));
            (!row.text(0).is_none_or(is_english), row.text(1).unwrap_or_default().into())
        })
    }

    pub fn properties(&self) -> Result<&BTreeSet<Id>> {
        get_or_try_init(&self.properties, || {
            Ok(self.reader.tables.ids(PROPERTIES, &[])?.into_iter().collect())
        })
    }

    pub fn term(&self, text: &str) -> Result<Option<Id>> {
        self.terms.get(text, || self.find(text, Wanted::Term))
    }

    /// Finds a term by IRI, prefixed name, OBO id, label, local name, or a name in any case, in
    /// this order.
    pub fn find(&self, text: &str, wanted: Wanted) -> Result<Option<Id>> {
        let text = text.trim();
        if let Some(iri) = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            return self.disambiguate(text, self.first_stored(normal_forms(iri))?, wanted);
        }
        let tiers = [
            Self::by_iri,
            Self::by_label,
            Self::by_local_name,
            Self::by_folded_name,
            Self::by_shorthand,
        ];
        for tier in tiers {
            if let Some(id) = self.disambiguate(text, tier(self, text, wanted)?, wanted)? {
                return Ok(Some(id));
            }
        }
        match text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            Some(quoted) if !quoted.starts_with('\'') => self.find(quoted, wanted),
            _ => Ok(None),
        }
    }

    /// Picks the one id that `text` means. Terms of the ontology are preferred, and then terms that
    /// are not properties. It is an error if several remain.
    fn disambiguate(&self, text: &str, mut ids: Vec<Id>, wanted: Wanted) -> Result<Option<Id>> {
        if wanted == Wanted::Property {
            let properties = self.properties()?;
            ids.retain(|it| properties.contains(it));
        }
        for kinds in ["", " AND kind NOT IN (1, 2, 3)"] {
            if ids.len() > 1 {
                let among = id_list(ids.iter().copied());
                let scope = self.reader.within("ontology");
                let sql = format!(
                    "SELECT DISTINCT iri FROM $entity WHERE iri IN ({among}){scope}{kinds}"
                );
                ids = Some(self.reader.tables.ids(&sql, &[])?)
                    .filter(|preferred| !preferred.is_empty())
                    .unwrap_or(ids);
            }
        }
        if ids.len() < 2 {
            return Ok(ids.pop());
        }
        let iris = ids.iter().take(20).map(|id| self.iri(*id)).collect::<Result<Vec<_>>>()?;
        Err(Error::Argument(format!("`{text}` could mean any of:\n  {}", iris.join("\n  "))))
    }

    fn first_stored(&self, iris: Vec<String>) -> Result<Vec<Id>> {
        Ok(Vec::from_iter(iris.iter().find_map(|iri| self.id(iri).transpose()).transpose()?))
    }

    fn by_iri(&self, text: &str, _: Wanted) -> Result<Vec<Id>> {
        let mut iris = Vec::new();
        for form in normal_forms(text) {
            iris.extend(self.expansions(&form)?);
        }
        self.first_stored(iris)
    }

    /// Returns the IRIs that `text` is as an IRI, as a prefixed name and as an OBO id.
    fn expansions(&self, text: &str) -> Result<Vec<String>> {
        let Some((prefix, local)) = text.split_once(':') else { return Ok(Vec::new()) };
        let sql = format!(
            "SELECT namespace FROM $prefix WHERE name = ?1{} ORDER BY ontology",
            self.reader.within("ontology")
        );
        let expanded = self
            .reader
            .tables
            .rows(&sql, &[Text(prefix)], |row| [row.text(0).unwrap_or_default(), local].concat())?;
        Ok([text.to_owned()]
            .into_iter()
            .chain(expanded)
            .chain([format!("{OBO}{prefix}_{local}")])
            .collect())
    }

    fn by_folded_name(&self, text: &str, _: Wanted) -> Result<Vec<Id>> {
        let sql = "SELECT iri FROM $name WHERE key = ?1 AND role < 2";
        self.reader.tables.ids(sql, &[Text(&key_of(text))])
    }

    fn by_label(&self, text: &str, wanted: Wanted) -> Result<Vec<Id>> {
        let mut labels = Vec::new();
        for id in self.by_folded_name(text, wanted)? {
            labels.extend(
                self.labels(id)?.into_iter().map(|(_, label)| (id, label.trim().to_owned())),
            );
        }
        let mut ids = named_alike(labels, text);
        ids.dedup();
        Ok(ids)
    }

    fn by_local_name(&self, text: &str, wanted: Wanted) -> Result<Vec<Id>> {
        let by_default_prefix = self.by_iri(&format!(":{text}"), wanted)?;
        if wanted == Wanted::Term && (!by_default_prefix.is_empty() || text.contains(' ')) {
            return Ok(by_default_prefix);
        }
        let all = get_or_try_init(&self.local_names[wanted as usize], || {
            let among = ["".to_owned(), format!("WHERE id IN ({PROPERTIES})")];
            let sql = format!("SELECT id, text FROM $iri {}", among[wanted as usize]);
            let mut all = HashMap::<_, Vec<_>>::default();
            self.reader.tables.each(&sql, &[], &mut |row| {
                all.entry(composed(local_name(row.text(1).unwrap_or_default())).into())
                    .or_default()
                    .push(row.integer(0));
            })?;
            Ok(all)
        })?;
        let mut named = Vec::new();
        for id in all.get(&*composed(text)).into_iter().flatten() {
            named.push((*id, local_name(&self.iri(*id)?).to_owned()));
        }
        let found = named_alike(named, text);
        Ok(if by_default_prefix.iter().any(|id| found.contains(id)) {
            by_default_prefix
        } else {
            found
        })
    }

    /// Finds terms by their OBO shorthand, such as `part_of` for `BFO:0000050`.
    fn by_shorthand(&self, text: &str, _: Wanted) -> Result<Vec<Id>> {
        let sql = "SELECT DISTINCT a.subject FROM $iri p CROSS JOIN $annotation_assertion a CROSS JOIN $literal l
                   WHERE p.text = ?1 AND a.property = p.id AND l.id = +a.value AND l.lexical = ?2";
        let mut ids = BTreeSet::new();
        for form in normal_forms(text) {
            ids.extend(self.reader.tables.ids(sql, &[Text(SHORTHAND), Text(&form)])?);
        }
        Ok(ids.into_iter().collect())
    }
}
