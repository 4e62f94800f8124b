//! Finds the row of a statement. Statements have no hash column, which would double their size.

use roost_model::{Statement, Term};

use super::{Inserter, Loader};
use crate::{
    OntologyId, Result, StatementId,
    driver::{Driver, Value},
    id::Id,
    schema,
};

/// The stored statement that is structurally equivalent to `statement`, as it is spelled there.
pub(crate) fn find(
    driver: &dyn Driver,
    inserter: &mut Inserter<&dyn Driver>,
    ontology: OntologyId,
    statement: &Statement,
) -> Result<Option<(StatementId, Statement)>> {
    let table = schema::table(statement.constructor);
    let mut parameters: Vec<Value> = vec![ontology.into()];
    let mut sql = format!("SELECT id FROM {} WHERE ontology = ?1", table.name);
    let is_interned =
        |term: &&Term| matches!(term, Term::Iri(_) | Term::Blank(_) | Term::Construct(_));
    // The subject goes first, as its index is the one that narrows the search.
    let subject = statement.constructor.subject_slot();
    let others = (0..statement.args.len()).filter(|slot| Some(*slot) != subject);
    let is_symmetric = statement.constructor == roost_model::Constructor::InverseObjectProperties;
    for slot in subject.into_iter().chain(others).filter(|_| !is_symmetric) {
        let Some(term) = statement.args[slot].members().iter().find(is_interned) else { continue };
        let Some(id) = inserter.existing(term)? else { return Ok(None) };
        parameters.push(id.into());
        let (reference, number) = (table.reference(slot), parameters.len());
        sql += &match (&table.children[slot], number) {
            (Some(_), _) => format!(" AND id IN ({})", reference.owners(&format!("= ?{number}"))),
            (None, 2) => format!(" AND {} = ?2", reference.column),
            (None, _) => format!(" AND +{} = ?{number}", reference.column),
        };
    }
    let candidates: Vec<Id> = driver.keys(&sql, &parameters)?;
    let (loader, wanted) =
        (Loader::load(driver, candidates.iter().copied())?, statement.fingerprint());
    for id in candidates {
        let stored = loader.construct(id)?;
        if stored.fingerprint() == wanted {
            return Ok(Some((StatementId(id), stored)));
        }
    }
    Ok(None)
}
