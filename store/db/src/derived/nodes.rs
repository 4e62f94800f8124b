//! The table `rdf_node`. An expression is stored once, but RDF gives it a blank node at each use.
//!
//! The id of a node is the id of its statement followed by a counter, which rises in steps of 2.
//! The odd number after a node's id stands for the list cell that holds the node.

use foldhash::HashMap;
use roost_model::{
    Constructor as C, Statement, Term,
    grammar::Sort,
    rdf_form::{PAIRS, SHAPES, term_for},
};

use crate::{
    Error, Result, StatementId,
    driver::{Driver, Value},
    id::{Id, Tag},
    orm::{BATCH, Record, missing},
};

/// The least id of a node. All other ids are lower.
pub(crate) const FIRST_NODE: i64 = 1 << 62;
pub(crate) const COUNT_BITS: u32 = 22;

pub(crate) fn root(statement: StatementId) -> i64 {
    FIRST_NODE + (statement.0.0 << COUNT_BITS)
}

#[derive(Clone, Copy)]
pub(crate) struct NodeRow {
    id: i64,
    ontology: i64,
    term: Id,
    owner: Option<i64>,
    parts: Option<i64>,
    rest: Option<i64>,
}

impl NodeRow {
    pub fn values(self) -> [Value; 6] {
        let Self { id, ontology, term, owner, parts, rest } = self;
        [id.into(), ontology.into(), term.into(), owner.into(), parts.into(), rest.into()]
    }
}

/// Returns whether RDF writes a set of this size as one triple for each two neighbouring members.
fn is_in_pairs(constructor: C, size: usize) -> bool {
    term_for(&PAIRS, constructor).is_some() && (size == 2 || !has_shape(constructor))
}

pub(crate) fn has_shape(constructor: C) -> bool {
    SHAPES.iter().any(|shape| shape.constructor == constructor)
}

/// Returns whether RDF may need more than one triple for a statement. A Datalog rule has no
/// triples.
pub fn are_in(statement: &Statement) -> bool {
    use C::{NegativeDataPropertyAssertion, NegativeObjectPropertyAssertion};
    if statement.constructor == C::DatalogRule {
        return false;
    }
    !statement.annotations.is_empty()
        || statement.args.iter().any(|term| matches!(term, Term::Construct(_) | Term::Many(_)))
        || matches!(
            statement.constructor,
            NegativeObjectPropertyAssertion | NegativeDataPropertyAssertion
        )
}

pub(crate) fn insert(driver: &dyn Driver, mut statements: Vec<StatementId>) -> Result<()> {
    statements.sort_unstable();
    // On a server, each batch costs several round trips.
    statements.chunks(if driver.dialect().is_server() { 8 * BATCH } else { BATCH }).try_for_each(
        |ids| {
            let cells: Vec<_> =
                derive(driver, ids)?.into_iter().flat_map(NodeRow::values).collect();
            driver.insert("rdf_node", &["id", "ontology", "term", "owner", "parts", "rest"], &cells)
        },
    )
}

pub(crate) fn delete(driver: &dyn Driver, statement: StatementId) -> Result<()> {
    let range = [root(statement), root(statement) + (1 << COUNT_BITS)].map(Value::from);
    driver.execute("DELETE FROM rdf_node WHERE id >= ?1 AND id < ?2", &range)
}

/// Returns the nodes of some statements, sorted by id. They are derived from the stored rows,
/// because an expression may be stored with its operands in another order than the statement gave.
pub(crate) fn derive(driver: &dyn Driver, statements: &[StatementId]) -> Result<Vec<NodeRow>> {
    let records = Record::fetch_deep(
        driver,
        statements.iter().map(|statement| statement.0),
        &mut Vec::new(),
    )?;
    let mut numbering = Numbering { records: &records, rows: Vec::new(), ontology: 0, next: 0 };
    for statement in statements {
        numbering.statement(*statement)?;
        if numbering.next - root(*statement) > 1 << COUNT_BITS {
            return Err(Error::Refused("an axiom has over two million parts".to_owned()));
        }
    }
    numbering.rows.sort_unstable_by_key(|row| row.id);
    Ok(numbering.rows)
}

struct Numbering<'a> {
    records: &'a HashMap<Id, Record>,
    rows: Vec<NodeRow>,
    ontology: i64,
    next: i64,
}

fn ids(cells: &[Value]) -> Vec<Id> {
    cells
        .iter()
        .filter_map(|cell| if let Value::Integer(id) = cell { Some(Id(*id)) } else { None })
        .collect()
}

impl<'a> Numbering<'a> {
    fn record(&self, id: Id) -> Result<&'a Record> {
        self.records.get(&id).ok_or_else(|| missing(id))
    }

    fn reserve(&mut self, count: usize) -> i64 {
        let first = self.next;
        self.next += 2 * count as i64;
        first
    }

    fn row(&self, id: i64, term: Id, owner: Option<i64>) -> NodeRow {
        NodeRow { id, ontology: self.ontology, term, owner, parts: None, rest: None }
    }

    fn statement(&mut self, id: StatementId) -> Result<()> {
        let record = self.record(id.0)?;
        let root = root(id);
        (self.ontology, self.next) = (record.second, root + 2);
        let own = record.constructor;
        let mut reifications = vec![root];
        match record.slots.as_slice() {
            [members]
                if own.slots()[0].arity.many().is_some() && is_in_pairs(own, members.len()) =>
            {
                let places = (self.reserve(members.len())..).step_by(2);
                reifications =
                    places.clone().take(members.len() - 1).map(|place| place + 1).collect();
                for (place, member) in places.zip(ids(members)) {
                    self.term(self.row(place, member, Some(root)))?;
                }
            }
            _ if has_shape(own) => return self.term(self.row(root, id.0, None)),
            // RDF writes the assertion of an inverse property with subject and object swapped.
            _ if own == C::ObjectPropertyAssertion => {}
            _ => _ = self.slots(root, record)?,
        }
        for node in reifications.into_iter().filter(|_| !record.annotations.is_empty()) {
            self.rows.push(self.row(node, id.0, None));
            self.annotations(node, record)?;
        }
        Ok(())
    }

    /// Numbers the nodes in the slots of a record. Returns the node in the first slot.
    fn slots(&mut self, owner: i64, record: &Record) -> Result<i64> {
        let own = record.constructor;
        let parts = self.reserve(record.slots.len());
        let mut filled: Vec<_> = record.slots.iter().map(|cells| ids(cells)).collect();
        if let (C::HasKey, [_, objects, data]) = (own, filled.as_mut_slice()) {
            objects.append(data);
        }
        for ((place, slot), terms) in (parts..).step_by(2).zip(own.slots()).zip(filled) {
            match terms[..] {
                _ if matches!(slot.sort, Sort::Count | Sort::Kind) => {}
                _ if slot.arity.many().is_some() => self.list(owner, place, &terms)?,
                [chain] if chain.tag() == Some(Tag::Construct(C::ObjectPropertyChain)) => {
                    self.list(owner, place, &ids(&self.record(chain)?.slots[0]))?;
                }
                [term] => self.term(self.row(place, term, Some(owner)))?,
                _ => {}
            }
        }
        Ok(parts)
    }

    fn list(&mut self, owner: i64, mut place: i64, members: &[Id]) -> Result<()> {
        for (position, member) in (1..).zip(members) {
            let next = (position < members.len()).then(|| self.reserve(1));
            let rest = Some(next.map_or(0, |it| it + 1));
            self.term(NodeRow { rest, ..self.row(place, *member, Some(owner)) })?;
            place = next.unwrap_or_default();
        }
        Ok(())
    }

    fn term(&mut self, mut row: NodeRow) -> Result<()> {
        match row.term.tag() {
            // RDF names a variable by its IRI. The variable gets its own row for the triple that
            // gives its type.
            Some(Tag::Construct(C::Variable)) => {
                let own = self.reserve(1);
                self.rows.push(self.row(own, row.term, row.owner));
                row.term = ids(&self.record(row.term)?.slots[0]).pop().unwrap_or(row.term);
            }
            Some(Tag::Construct(_)) => {
                let record = self.record(row.term)?;
                row.parts = Some(self.slots(row.id, record)?);
                self.annotations(row.id, record)?;
            }
            _ => {}
        }
        self.rows.extend(row.parts.or(row.rest).map(|_| row));
        Ok(())
    }

    fn annotations(&mut self, owner: i64, record: &Record) -> Result<()> {
        for &id in &record.annotations {
            let annotation = self.record(id)?;
            if !annotation.annotations.is_empty() {
                let node = self.reserve(1);
                self.rows.push(self.row(node, id, Some(owner)));
                self.annotations(node, annotation)?;
            }
        }
        Ok(())
    }
}
