//! IRIs for new entities.

use std::path::PathBuf;

use foldhash::HashSet;
use roost_model::{EntityKind, Iri, vocab};
use roost_snapshot::{Error, Result, Snapshot, ontology::namespace_of};

use super::id_ranges;

#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum IriScheme {
    /// Numbers if there is a file of id ranges or the neighbours have numbers, and else names.
    #[default]
    Automatic,
    Name,
    Uuid,
    Number,
}

/// How an ontology's new entities are made.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Minting {
    pub scheme: IriScheme,
    /// What each IRI starts with. If it is empty, the ontology tells.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub prefix: String,
    /// How long a number is, with its zeros.
    pub digits: Option<u8>,
    /// Without it, a `*-idranges.owl` beside the ontology's file is used.
    pub id_ranges: Option<PathBuf>,
    pub adds_creator: bool,
    pub adds_date: bool,
}

/// The IRIs `prefix` + a number of so many digits, from `first` to `last`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct IdRange {
    pub prefix: String,
    pub digits: usize,
    pub first: u64,
    pub last: u64,
}

/// What OBO ontologies have.
pub(crate) const USUAL_DIGITS: usize = 7;

/// A name that ends in fewer digits is taken for a word, such as `Vitamin12`.
const FEWEST_DIGITS: usize = 4;

impl IdRange {
    fn whole(prefix: &str, digits: usize) -> Self {
        let last = 10u64.checked_pow(digits as u32).map_or(u64::MAX, |it| it - 1);
        Self { prefix: prefix.to_owned(), digits, first: 1, last }
    }

    fn around(iri: &str) -> Option<Self> {
        let prefix = iri.trim_end_matches(|c: char| c.is_ascii_digit());
        Some(Self::whole(prefix, iri.len() - prefix.len())).filter(|it| it.digits >= FEWEST_DIGITS)
    }

    fn iri(&self, number: u64) -> String {
        format!("{}{number:0digits$}", self.prefix, digits = self.digits)
    }
}

enum Source {
    Names(String),
    Uuids(String),
    /// Of which the first is the next.
    Numbers(Vec<IdRange>),
}

/// Gives no IRI twice.
pub(crate) struct Minter<'a> {
    snapshot: &'a Snapshot<'a>,
    source: Source,
    given: HashSet<String>,
}

impl<'a> Minter<'a> {
    /// `neighbours` are entities of the ontology, the nearest first.
    pub fn new(snapshot: &'a Snapshot, minting: &Minting, neighbours: &[Iri]) -> Result<Self> {
        let prefix = minting.prefix.trim();
        let prefix =
            snapshot.prefixes()?.expand(prefix).map_or(prefix.to_owned(), |it| it.to_string());
        let namespace = if prefix.is_empty() {
            namespace(snapshot, neighbours.first())?
        } else {
            prefix.clone()
        };
        let file = snapshot.ontology(snapshot.active).and_then(|it| it.file());
        let ranges_file = minting.id_ranges.clone().or_else(|| id_ranges::beside(file?));
        let digits = minting.digits.map(usize::from);
        let usual =
            neighbours.first().and_then(|it| IdRange::around(it)).filter(|_| prefix.is_empty());
        let source = match (minting.scheme, ranges_file, usual) {
            (IriScheme::Uuid, ..) => Source::Uuids(namespace),
            (IriScheme::Name, ..) | (IriScheme::Automatic, None, None) => Source::Names(namespace),
            (_, Some(file), _) => {
                Source::Numbers(id_ranges::of_owner(&file, &snapshot.database.author)?)
            }
            (_, _, Some(usual)) => {
                Source::Numbers(vec![IdRange::whole(&usual.prefix, digits.unwrap_or(usual.digits))])
            }
            _ => Source::Numbers(vec![IdRange::whole(&namespace, digits.unwrap_or(USUAL_DIGITS))]),
        };
        Ok(Self { snapshot, source, given: HashSet::default() })
    }

    pub fn next(&mut self, label: &str, kind: EntityKind) -> Result<Iri> {
        for attempt in 1u64.. {
            let iri = match &mut self.source {
                Source::Uuids(namespace) => format!("{namespace}{}", uuid::Uuid::new_v4()),
                Source::Names(namespace) => match camel_case(label, kind == EntityKind::Class) {
                    name if name.is_empty() => break,
                    name if attempt == 1 => format!("{namespace}{name}"),
                    name => format!("{namespace}{name}{attempt}"),
                },
                Source::Numbers(ranges) => next_number(self.snapshot, ranges)?,
            };
            if self.snapshot.database.iri_id(&iri)?.is_none() && self.given.insert(iri.clone()) {
                return Ok(Iri::parse(&iri)?);
            }
        }
        Err(Error::Refused(format!("the {} needs a name", kind.noun())))
    }
}

/// One past the greatest in use. Gaps stay, as a term that was there may still be cited.
fn next_number(snapshot: &Snapshot, ranges: &mut Vec<IdRange>) -> Result<String> {
    while let Some(range) = ranges.first_mut() {
        let greatest =
            snapshot.database.last_iri_between(&range.iri(range.first), &range.iri(range.last))?;
        let used = greatest.and_then(|it| it[range.prefix.len()..].parse::<u64>().ok());
        let next = used.map_or(range.first, |it| it.saturating_add(1));
        if next <= range.last {
            range.first = next.saturating_add(1);
            return Ok(range.iri(next));
        }
        ranges.remove(0);
    }
    Err(Error::Refused("the range of ids is used up".to_owned()))
}

fn namespace(snapshot: &Snapshot, neighbour: Option<&Iri>) -> Result<String> {
    let declared = snapshot.prefixes()?.get("").filter(|it| !vocab::is_reserved(it));
    let own = snapshot.ontology(snapshot.active).and_then(|it| it.iri.as_deref());
    let beside = || neighbour.and_then(|it| it.strip_suffix(it.local_name()));
    Ok(declared
        .or(own)
        .or_else(beside)
        .map_or("http://example.org/ontology#".to_owned(), namespace_of))
}

/// `barn owl` as `BarnOwl` or `barnOwl`.
fn camel_case(label: &str, capital: bool) -> String {
    let label = roost_db::composed(label);
    let words = label
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'')
        .filter(|it| !it.is_empty());
    let mut name = String::new();
    for word in words {
        let mut letters = word.chars().filter(|c| *c != '\'');
        match letters.next() {
            Some(first) if capital || !name.is_empty() => name.extend(first.to_uppercase()),
            first => name.extend(first),
        }
        name.extend(letters);
    }
    name
}
