//! Mints IRIs for new entities.

use std::path::PathBuf;

use foldhash::HashSet;
use roost_model::{EntityKind, Iri, prelude::*, vocab};
use roost_snapshot::{Error, Result, Snapshot, ontology::namespace_of};

use crate::id_ranges::{self, DEFAULT_DIGITS, IdRange};

/// What the local name of a new IRI is made from.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum IriScheme {
    /// A number if there is a file of id ranges or the neighbours have numbers,
    /// and a name otherwise.
    #[default]
    Automatic,
    Name,
    Uuid,
    Number,
}

/// The settings for an ontology's new entities.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Minting {
    pub scheme: IriScheme,
    /// The start of each IRI. If it is empty, it is derived from the ontology.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub prefix: String,
    /// The length of a number, including its leading zeros.
    pub digits: Option<u8>,
    /// The file of id ranges. By default, a `*-idranges.owl` beside the ontology's file is used.
    pub id_ranges: Option<PathBuf>,
    pub adds_creator: bool,
    pub adds_date: bool,
}

/// How IRIs are minted. The strings are namespaces.
enum Strategy {
    Names(String),
    Uuids(String),
    /// The next number comes from the first of these ranges.
    Numbers(Vec<IdRange>),
}

/// Mints unused IRIs, and never the same one twice.
pub(crate) struct IriMinter<'a> {
    snapshot: &'a Snapshot<'a>,
    strategy: Strategy,
    given: HashSet<String>,
}

impl<'a> IriMinter<'a> {
    /// `neighbours` are entities of the ontology, the nearest first.
    pub fn new(snapshot: &'a Snapshot, minting: &Minting, neighbours: &[Iri]) -> Result<Self> {
        let prefix = minting.prefix.trim();
        let prefix = snapshot
            .prefixes()?
            .expand(prefix)
            .map_or(prefix.to_owned(), |expanded| expanded.to_string());
        let namespace = if prefix.is_empty() {
            namespace(snapshot, neighbours.first())?
        } else {
            prefix.clone()
        };
        let file = snapshot.ontology(snapshot.active).and_then(|ontology| ontology.file());
        let ranges_file = match (&minting.id_ranges, file) {
            (None, Some(file)) => id_ranges::beside(file)?,
            (configured, _) => configured.clone(),
        };
        let digits = minting.digits.map(usize::from);
        let usual =
            neighbours.first().and_then(|iri| IdRange::around(iri)).filter(|_| prefix.is_empty());
        let strategy = match (minting.scheme, ranges_file, usual) {
            (IriScheme::Uuid, ..) => Strategy::Uuids(namespace),
            (IriScheme::Name, ..) | (IriScheme::Automatic, None, None) => {
                Strategy::Names(namespace)
            }
            (_, Some(file), _) => {
                Strategy::Numbers(id_ranges::of_owner(&file, &snapshot.database.author)?)
            }
            (_, _, Some(usual)) => Strategy::Numbers(vec![IdRange::whole(
                &usual.prefix,
                digits.unwrap_or(usual.digits),
            )]),
            _ => Strategy::Numbers(vec![IdRange::whole(
                &namespace,
                digits.unwrap_or(DEFAULT_DIGITS),
            )]),
        };
        Ok(Self { snapshot, strategy, given: HashSet::default() })
    }

    pub fn next(&mut self, label: &str, kind: EntityKind) -> Result<Iri> {
        for attempt in 1u64.. {
            let iri = match &mut self.strategy {
                Strategy::Uuids(namespace) => format!("{namespace}{}", uuid::Uuid::new_v4()),
                Strategy::Names(namespace) => match camel_case(label, kind == EntityKind::Class) {
                    name if name.is_empty() => break,
                    name if attempt == 1 => format!("{namespace}{name}"),
                    name => format!("{namespace}{name}{attempt}"),
                },
                Strategy::Numbers(ranges) => next_number(self.snapshot, ranges)?,
            };
            if self.snapshot.database.iri_id(&iri)?.is_none() && self.given.insert(iri.clone()) {
                return Ok(Iri::parse(&iri)?);
            }
        }
        Err(Error::Refused(format!("the {} needs a name", kind.noun())))
    }
}

/// Returns the IRI after the greatest one in use. Gaps are not filled, because a deleted term may
/// still be cited.
fn next_number(snapshot: &Snapshot, ranges: &mut Vec<IdRange>) -> Result<String> {
    while let Some(range) = ranges.first_mut() {
        let greatest =
            snapshot.database.last_iri_between(&range.iri(range.first), &range.iri(range.last))?;
        let used = greatest.and_then(|iri| iri[range.prefix.len()..].parse::<u64>().ok());
        let next = used.map_or(range.first, |number| number.saturating_add(1));
        if next <= range.last {
            range.first = next.saturating_add(1);
            return Ok(range.iri(next));
        }
        ranges.remove(0);
    }
    Err(Error::Refused("the range of ids is used up".to_owned()))
}

/// Returns the namespace for new names: the default prefix, or else the namespace of the ontology
/// or of a neighbour.
fn namespace(snapshot: &Snapshot, neighbour: Option<&Iri>) -> Result<String> {
    let declared = snapshot.prefixes()?.get("").filter(|namespace| !vocab::is_reserved(namespace));
    let own = snapshot.ontology(snapshot.active).and_then(|ontology| ontology.iri.as_deref());
    let beside = || neighbour.and_then(|iri| iri.strip_suffix(iri.local_name()));
    Ok(declared
        .or(own)
        .or_else(beside)
        .map_or("http://example.org/ontology#".to_owned(), namespace_of))
}

/// Turns `barn owl` into `BarnOwl` or `barnOwl`.
fn camel_case(label: &str, capital: bool) -> String {
    let label = roost_db::composed(label);
    let words = label
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'')
        .filter(|word| !word.is_empty());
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
