//! Chooses the names of the views.

use std::collections::{BTreeMap, BTreeSet};

use percent_encoding::percent_decode_str;
use roost_model::Iri;

use crate::{Result, driver::Driver, quoted};
use roost_model::datalog::Predicate;

pub(super) const PUBLIC: &str = "rule_";
/// The most bytes that a name takes from its predicate. PostgreSQL truncates a whole name at 63
/// bytes.
const BYTES_PER_STEM: usize = 40;
/// The prefixes of the view that also has the kind of each value, and of the table behind a
/// materialised view.
const INTERNAL: [&str; 2] = ["typed_rule_", "stored_rule_"];

pub(super) fn local(iri: &Iri) -> String {
    percent_decode_str(iri.local_name()).decode_utf8_lossy().replace(char::is_control, " ")
}

/// For each predicate, the part of its names after the prefix.
pub(super) struct ViewNames(BTreeMap<Predicate, String>);

impl ViewNames {
    /// Names the predicates. A predicate keeps the name that it already has. If new names would be
    /// the same in SQL, all but the first get a number.
    pub fn new<'a>(
        driver: &dyn Driver,
        predicates: impl Iterator<Item = &'a Predicate>,
    ) -> Result<Self> {
        let sql = "SELECT predicate, arity, name FROM derived_object WHERE predicate IS NOT NULL";
        let earlier = BTreeMap::from_iter(driver.rows(sql, &[], |row| {
            (
                Predicate::new(&Iri::new(row.text(0)), row.integer(1) as usize),
                row.text(2)[PUBLIC.len()..].to_owned(),
            )
        })?);
        let own = BTreeSet::from_iter(driver.rows(
            "SELECT name FROM derived_object",
            &[],
            |row| row.text(0).to_lowercase(),
        )?);
        let mut taken = BTreeSet::from_iter(
            driver
                .object_names()?
                .iter()
                .map(|name| name.to_lowercase())
                .filter(|name| !own.contains(name)),
        );
        let spellings = |name: &str| {
            Vec::from_iter(
                INTERNAL
                    .iter()
                    .chain([&PUBLIC])
                    .map(|prefix| [prefix, name].concat().to_lowercase()),
            )
        };
        taken.extend(earlier.values().flat_map(|it| spellings(it)));
        let name = |predicate: &Predicate| {
            let mut stem = local(&predicate.iri);
            stem.truncate(stem.floor_char_boundary(BYTES_PER_STEM));
            stem += if predicate.is_base { "_base" } else { "" };
            let mut candidates =
                [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
            let free = || {
                candidates
                    .find(|candidate| spellings(candidate).iter().all(|own| !taken.contains(own)))
            };
            let name = earlier.get(predicate).cloned().or_else(free).unwrap_or_default();
            taken.extend(spellings(&name));
            (predicate.clone(), name)
        };
        Ok(Self(predicates.map(name).collect()))
    }

    pub fn public(&self, predicate: &Predicate) -> String {
        [PUBLIC, &self.0[predicate]].concat()
    }

    pub fn typed(&self, predicate: &Predicate) -> String {
        [INTERNAL[0], &self.0[predicate]].concat()
    }

    pub fn stored(&self, predicate: &Predicate) -> String {
        [INTERNAL[1], &self.0[predicate]].concat()
    }

    pub fn source(&self, predicate: &Predicate) -> String {
        quoted(&self.typed(predicate))
    }
}
