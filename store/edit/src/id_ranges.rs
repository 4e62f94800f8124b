//! The file in which an OBO project gives each editor a range of ids.

use std::path::{Path, PathBuf};

use roost_formats::{Document, Signature};
use roost_model::{
    Constructor as C, Progress, Statement, Term,
    vocab::{obo, xsd},
};
use roost_snapshot::{Error, Result};

use crate::mint::{IdRange, USUAL_DIGITS};

/// Of several, the one whose name starts as that of `file` does.
pub(crate) fn beside(file: &Path) -> Option<PathBuf> {
    let own = file.file_name()?.to_str()?;
    let names = std::fs::read_dir(file.parent()?)
        .ok()?
        .flatten()
        .filter_map(|it| it.file_name().into_string().ok());
    let ranked = names
        .filter_map(|name| Some((!own.starts_with(name.strip_suffix("-idranges.owl")?), name)));
    ranked.min().map(|(_, name)| file.with_file_name(name))
}

pub(crate) fn of_owner(file: &Path, owner: &str) -> Result<Vec<IdRange>> {
    let (mut statements, progress) = (Vec::new(), Progress::default());
    Document::open(file, &progress)?.read(&Signature::default(), &progress, |statement| {
        statements.push(statement);
        Ok(())
    })?;
    let refused = |cause| Error::Refused(format!("{}: {cause}", file.display()));
    let said = |property| statements.iter().filter(move |it| it.args[0].is_iri(property));
    let text = |it: &Statement| match it.args.last()? {
        Term::Iri(iri) => Some(iri.to_string()),
        other => Some(other.as_literal()?.lexical.trim().to_owned()),
    };
    let prefix = said(obo::ID_PREFIX)
        .find_map(text)
        .ok_or_else(|| refused("this file has no `idprefix`".to_owned()))?;
    let digits = said(obo::ID_DIGITS)
        .find_map(|it| text(it)?.parse::<u8>().ok())
        .map_or(USUAL_DIGITS, usize::from);
    let owners: Vec<_> =
        said(obo::ID_RANGE_OWNER).filter_map(|it| Some((it.named_subject()?, text(it)?))).collect();
    let own = owners.iter().filter(|(_, name)| roost_db::fold(name) == roost_db::fold(owner));
    let definitions =
        own.flat_map(|(range, _)| said(range)).filter(|it| it.constructor == C::DatatypeDefinition);
    let range = |(first, last)| IdRange { prefix: prefix.clone(), digits, first, last };
    let mut ranges: Vec<_> = definitions.filter_map(|it| bounds(&it.args[1])).map(range).collect();
    ranges.sort_by_key(|range| range.first);
    if ranges.is_empty() {
        let names: Vec<_> = owners.into_iter().map(|(_, name)| name).collect();
        return Err(refused(format!(
            "no range is allocated to `{owner}`; set your name as the author to one of: {}",
            names.join(", ")
        )));
    }
    Ok(ranges)
}

fn bounds(range: &Term) -> Option<(u64, u64)> {
    let facets = range.built_by(C::DatatypeRestriction)?[1].members();
    let bound = |name| {
        let facet =
            facets.iter().filter_map(Term::as_construct).find(|it| it.args[0].is_iri(name))?;
        facet.args[1].as_literal()?.lexical.parse::<u64>().ok()
    };
    let first = bound(xsd::MIN_INCLUSIVE).or_else(|| bound(xsd::MIN_EXCLUSIVE)?.checked_add(1))?;
    Some((first, bound(xsd::MAX_INCLUSIVE).or_else(|| bound(xsd::MAX_EXCLUSIVE)?.checked_sub(1))?))
}
