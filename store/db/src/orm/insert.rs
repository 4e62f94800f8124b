//! Converts statements to rows.

use std::sync::Arc;

use foldhash::HashMap;
use roost_model::{Construct, Iri, Literal, Statement, Term};
use xxhash_rust::xxh3::xxh3_128;

use super::{RowBuffer, value};
use crate::{
    Error, IriId, OntologyId, Result, StatementId,
    driver::{Driver, Value},
    id::{Id, Tag},
    schema::{self, ANNOTATIONS, CHILD_COLUMNS},
};

/// 96 bits of a hash, which stand for a text in a quarter of the memory. Among a billion texts,
/// the odds that any two share them are below one in 10^11.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ShortHash([u32; 3]);

impl From<u128> for ShortHash {
    fn from(hash: u128) -> Self {
        Self([hash as u32, (hash >> 32) as u32, (hash >> 64) as u32])
    }
}

/// What an [`Inserter`] must know of the rows that are stored already.
pub(crate) trait StoredRows {
    fn find(&self, tag: Tag, key: impl Fn() -> Value) -> Result<Option<Id>>;
    fn last_serial(&self, tag: Tag) -> Result<u32>;
}

impl StoredRows for &dyn Driver {
    fn find(&self, tag: Tag, key: impl Fn() -> Value) -> Result<Option<Id>> {
        let sql =
            format!("SELECT id FROM {} WHERE {} = ?1", schema::table_name(tag), key_column(tag));
        Ok(self.keys(&sql, &[key()])?.pop())
    }

    fn last_serial(&self, tag: Tag) -> Result<u32> {
        let sql = format!("SELECT max(id) FROM {}", schema::table_name(tag));
        Ok(Id(self.integer(&sql, &[])?).serial())
    }
}

/// The stored rows of an inserter that has read them all in advance, and needs no connection.
pub(crate) struct Preloaded;

impl StoredRows for Preloaded {
    fn find(&self, _: Tag, _: impl Fn() -> Value) -> Result<Option<Id>> {
        Ok(None)
    }

    fn last_serial(&self, _: Tag) -> Result<u32> {
        Ok(0)
    }
}

pub(crate) struct Inserter<S> {
    stored: S,
    pub rows: RowBuffer,
    /// The serials of IRIs, blank nodes and expressions, which are stored once each.
    interned: HashMap<ShortHash, u32>,
    last_serials: HashMap<Tag, u32>,
    pub new_iris: Vec<IriId>,
}

fn text_hash(tag: Tag, text: &str) -> ShortHash {
    (xxh3_128(text.as_bytes()) ^ tag.number() as u128).into()
}

/// Returns the column by which the interned rows of a table are found.
fn key_column(tag: Tag) -> &'static str {
    match tag {
        Tag::Iri => "text",
        Tag::Blank => "label",
        _ => "hash",
    }
}

impl Inserter<Preloaded> {
    /// Reads all interned rows at once, for loads that would otherwise run a query for each IRI.
    pub fn preloaded(driver: &dyn Driver) -> Result<Self> {
        let mut inserter = Self::new(Preloaded);
        inserter.last_serials = driver
            .batched(|| Tag::all().map(|tag| Ok((tag, driver.last_serial(tag)?))).collect())?;
        for tag in Tag::all() {
            if tag == Tag::Literal || tag.is_statement() || inserter.last_serials[&tag] == 0 {
                continue;
            }
            let sql = format!("SELECT id, {} FROM {}", key_column(tag), schema::table_name(tag));
            driver.query(&sql, &[], &mut |row| {
                let hash =
                    row.optional_text(1).map_or(row.hash(1).into(), |text| text_hash(tag, &text));
                inserter.interned.insert(hash, row.key::<Id>(0).serial());
                Ok(())
            })?;
        }
        Ok(inserter)
    }
}

impl<S: StoredRows> Inserter<S> {
    pub fn new(stored: S) -> Self {
        Self {
            stored,
            rows: Default::default(),
            interned: Default::default(),
            last_serials: Default::default(),
            new_iris: Default::default(),
        }
    }

    pub fn statement(
        &mut self,
        ontology: OntologyId,
        statement: &Statement,
    ) -> Result<StatementId> {
        let id = self.next_id(Tag::Construct(statement.constructor))?;
        self.construct_rows(id, ontology.into(), statement)?;
        Ok(StatementId(id))
    }

    pub fn iri(&mut self, iri: &Iri) -> Result<IriId> {
        let text = || Value::Text(iri.clone().into());
        let (id, is_new) = self.intern(Tag::Iri, text_hash(Tag::Iri, iri), text)?;
        if is_new {
            self.rows.push("iri", &["id", "text"], [id.into(), text()]);
            self.new_iris.push(IriId(id.serial()));
        }
        Ok(IriId(id.serial()))
    }

    /// Returns the id of an IRI, a blank node or an expression, if it is stored.
    pub fn existing(&mut self, term: &Term) -> Result<Option<Id>> {
        match term {
            Term::Iri(iri) => {
                self.look_up(Tag::Iri, text_hash(Tag::Iri, iri), || iri.as_str().into())
            }
            Term::Blank(node) => {
                self.look_up(Tag::Blank, text_hash(Tag::Blank, node.label()), || {
                    node.label().into()
                })
            }
            Term::Construct(construct) => {
                let hash = construct.fingerprint().0;
                self.look_up(Tag::Construct(construct.constructor), hash.into(), || {
                    Value::Hash(hash.to_be_bytes())
                })
            }
            _ => Ok(None),
        }
    }

    fn look_up(
        &mut self,
        tag: Tag,
        hash: ShortHash,
        key: impl Fn() -> Value,
    ) -> Result<Option<Id>> {
        if let Some(serial) = self.interned.get(&hash) {
            return Ok(Some(Id::new(tag, *serial)));
        }
        let stored = self.stored.find(tag, key)?;
        self.interned.extend(stored.map(|id| (hash, id.serial())));
        Ok(stored)
    }

    /// Returns the id of a term, and whether the id is new and so still needs its row.
    fn intern(&mut self, tag: Tag, hash: ShortHash, key: impl Fn() -> Value) -> Result<(Id, bool)> {
        if let Some(id) = self.look_up(tag, hash, key)? {
            return Ok((id, false));
        }
        let id = self.next_id(tag)?;
        self.interned.insert(hash, id.serial());
        Ok((id, true))
    }

    fn next_id(&mut self, tag: Tag) -> Result<Id> {
        let last = match self.last_serials.get(&tag) {
            Some(last) => *last,
            None => self.stored.last_serial(tag)?,
        };
        let exhausted =
            || Error::Driver(format!("{} has run out of ids", schema::table_name(tag)).into());
        let serial = last.checked_add(1).ok_or_else(exhausted)?;
        self.last_serials.insert(tag, serial);
        Ok(Id::new(tag, serial))
    }

    fn term(&mut self, term: &Term) -> Result<Value> {
        Ok(match term {
            Term::Iri(iri) => self.iri(iri)?.into(),
            Term::Blank(node) => {
                let label = || node.label().into();
                let (id, is_new) =
                    self.intern(Tag::Blank, text_hash(Tag::Blank, node.label()), label)?;
                if is_new {
                    self.rows.push("blank_node", &["id", "label"], [id.into(), label()]);
                }
                id.into()
            }
            Term::Literal(literal) => self.literal(literal)?.into(),
            Term::Construct(construct) => self.expression(construct)?.into(),
            Term::Count(count) => i64::from(*count).into(),
            Term::Kind(kind) => (*kind as i64).into(),
            Term::Text(text) => Value::Text(Arc::clone(text)),
            Term::Many(_) | Term::Absent => Value::Null,
        })
    }

    fn literal(&mut self, literal: &Literal) -> Result<Id> {
        let id = self.next_id(Tag::Literal)?;
        let row = [
            id.into(),
            Value::Text(Arc::clone(&literal.lexical)),
            literal.language().into(),
            literal.datatype().map(|datatype| self.iri(datatype)).transpose()?.into(),
            value::number(literal).map_or(Value::Null, Value::Real),
            value::moment(literal).as_deref().into(),
        ];
        self.rows.push(
            "literal",
            &["id", "lexical", "language", "datatype", "number", "moment"],
            row,
        );
        Ok(id)
    }

    fn expression(&mut self, construct: &Construct) -> Result<Id> {
        let hash = construct.fingerprint().0;
        let key = || Value::Hash(hash.to_be_bytes());
        let (id, is_new) = self.intern(Tag::Construct(construct.constructor), hash.into(), key)?;
        if is_new {
            self.construct_rows(id, key(), construct)?;
        }
        Ok(id)
    }

    /// Adds the rows of a construct. `second` is its second column: a statement's ontology, or an
    /// expression's hash.
    fn construct_rows(&mut self, id: Id, second: Value, construct: &Construct) -> Result<()> {
        let table = schema::table(construct.constructor);
        let mut row = Vec::with_capacity(table.columns.len());
        row.extend([id.into(), second]);
        for (term, child) in construct.args.iter().zip(&table.children) {
            let Some(child) = child else {
                row.push(self.term(term)?);
                continue;
            };
            for (position, member) in (0..).zip(term.members()) {
                let member = self.term(member)?;
                self.rows.push(
                    child,
                    &CHILD_COLUMNS,
                    [id.into(), Value::Integer(position), member],
                );
            }
        }
        for (position, annotation) in (0..).zip(&construct.annotations) {
            let member = self.expression(annotation)?.into();
            self.rows.push(
                ANNOTATIONS,
                &CHILD_COLUMNS,
                [id.into(), Value::Integer(position), member],
            );
        }
        self.rows.push(&table.name, &table.columns, row);
        Ok(())
    }
}
