//! Finds the row of a statement. Statements have no hash column, which would double their size.

use foldhash::HashMap;
use roost_model::{Fingerprint, Statement, Term, prelude::*};

use super::{Inserter, Loader};
use crate::{
    OntologyId, Result, StatementId,
    driver::{Driver, Value},
    id::Id,
    schema,
};

type Found = (StatementId, Statement);

/// If a query has more candidates than this, they are cached, so that thousands of annotations of
/// one entity are loaded only once.
const FEW: usize = 4;

/// Finds statements. Its cache is valid only until something is written.
pub(crate) struct Finder<'a> {
    driver: &'a dyn Driver,
    pub inserter: Inserter<&'a dyn Driver>,
    candidates: HashMap<(String, OntologyId, Vec<Id>), HashMap<Fingerprint, Found>>,
}

impl<'a> Finder<'a> {
    pub fn new(driver: &'a dyn Driver) -> Self {
        Self { driver, inserter: Inserter::new(driver), candidates: HashMap::default() }
    }

    /// Returns the stored statement that is structurally equivalent to `statement`, in its stored
    /// form.
    pub fn find(&mut self, ontology: OntologyId, statement: &Statement) -> Result<Option<Found>> {
        let table = schema::table(statement.constructor);
        let mut ids = Vec::new();
        let mut sql = format!("SELECT id FROM {} WHERE ontology = ?1", table.name);
        let is_interned =
            |term: &&Term| matches!(term, Term::Iri(_) | Term::Blank(_) | Term::Construct(_));
        // The subject goes first, as its index is the one that narrows the search.
        let subject = statement.constructor.subject_slot();
        let others = (0..statement.args.len()).filter(|slot| Some(*slot) != subject);
        let is_symmetric =
            statement.constructor == roost_model::Constructor::InverseObjectProperties;
        for slot in subject.into_iter().chain(others).filter(|_| !is_symmetric) {
            let Some(term) = statement.args[slot].members().iter().find(is_interned) else {
                continue;
            };
            let Some(id) = self.inserter.existing(term)? else { return Ok(None) };
            ids.push(id);
            let reference = table.reference(slot);
            let number = ids.len() + 1;
            sql += &match (&table.children[slot], number) {
                (Some(_), _) => {
                    format!(" AND id IN ({})", reference.owners(&format!("= ?{number}")))
                }
                (None, 2) => format!(" AND {} = ?2", reference.column),
                (None, _) => format!(" AND +{} = ?{number}", reference.column),
            };
        }
        let key = (sql, ontology, ids);
        let wanted = statement.fingerprint();
        if let Some(candidates) = self.candidates.get(&key) {
            return Ok(candidates.get(&wanted).cloned());
        }
        let ids = key.2.iter().map(|id| Value::from(*id));
        let candidates =
            self.load(&key.0, &Vec::from_iter([ontology.into()].into_iter().chain(ids)))?;
        let found = candidates.get(&wanted).cloned();
        self.candidates.extend((candidates.len() > FEW).then_some((key, candidates)));
        Ok(found)
    }

    fn load(&self, sql: &str, parameters: &[Value]) -> Result<HashMap<Fingerprint, Found>> {
        let ids: Vec<Id> = self.driver.keys(sql, parameters)?;
        let loader = Loader::load(self.driver, ids.iter().copied())?;
        let found = |id| {
            loader
                .construct(id)
                .map(|statement| (statement.fingerprint(), (StatementId(id), statement)))
        };
        ids.into_iter().map(found).collect()
    }
}
