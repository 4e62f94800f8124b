//! The values of parameters and of the cells of results.

use std::sync::Arc;

use crate::id::Key;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
    Hash([u8; 16]),
    /// Bytes whose length is not that of a hash.
    Bytes(Arc<[u8]>),
    Ids(Vec<i64>),
    Texts(Vec<Arc<str>>),
}

/// One row of a result. A cell of an unexpected type reads as empty.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a>(pub &'a [Value]);

impl Row<'_> {
    pub fn integer(self, column: usize) -> i64 {
        if let Value::Integer(integer) = self.0[column] { integer } else { 0 }
    }

    pub fn key<K: Key>(self, column: usize) -> K {
        K::from_key(self.integer(column))
    }

    pub fn optional_text(self, column: usize) -> Option<Arc<str>> {
        if let Value::Text(text) = &self.0[column] { Some(text.clone()) } else { None }
    }

    pub fn text(self, column: usize) -> Arc<str> {
        self.optional_text(column).unwrap_or_default()
    }

    pub fn hash(self, column: usize) -> u128 {
        if let Value::Hash(bytes) = self.0[column] { u128::from_be_bytes(bytes) } else { 0 }
    }
}

impl Value {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        bytes.try_into().map_or_else(|_| Self::Bytes(bytes.into()), Self::Hash)
    }

    pub fn ids<K: Key>(ids: &[K]) -> Self {
        Self::Ids(ids.iter().map(|id| id.key()).collect())
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<u128> for Value {
    fn from(hash: u128) -> Self {
        Self::Hash(hash.to_be_bytes())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Null, Into::into)
    }
}

impl<K: Key> From<K> for Value {
    fn from(id: K) -> Self {
        Self::Integer(id.key())
    }
}
