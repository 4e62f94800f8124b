//! Encodes and decodes values: as parameters, in rows, and in the text format of `COPY`.

use std::{error::Error, io::Write};

use bytes::BytesMut;
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::{
    dialect::{escape_nul, unescape_nul},
    driver::Value,
};

type Failure = Box<dyn Error + Send + Sync>;

pub(super) fn type_of(value: &Value) -> Type {
    match value {
        Value::Null => Type::UNKNOWN,
        Value::Integer(_) => Type::INT8,
        Value::Real(_) => Type::FLOAT8,
        Value::Text(_) => Type::TEXT,
        Value::Hash(_) | Value::Bytes(_) => Type::BYTEA,
        Value::Ids(_) => Type::INT8_ARRAY,
        Value::Texts(_) => Type::TEXT_ARRAY,
    }
}

impl ToSql for Value {
    fn to_sql(&self, own: &Type, out: &mut BytesMut) -> Result<IsNull, Failure> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(integer) => integer.to_sql(own, out),
            Self::Real(real) => real.to_sql(own, out),
            Self::Text(text) => escape_nul(text).to_sql(own, out),
            Self::Hash(bytes) => bytes.as_slice().to_sql(own, out),
            Self::Bytes(bytes) => (&**bytes).to_sql(own, out),
            Self::Ids(ids) => ids.to_sql(own, out),
            Self::Texts(all) => {
                Vec::from_iter(all.iter().map(|it| escape_nul(it))).to_sql(own, out)
            }
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl FromSql<'_> for Value {
    /// Decodes a cell. The query must have cast any type that is not listed here to text.
    fn from_sql(own: &Type, raw: &[u8]) -> Result<Self, Failure> {
        Ok(match *own {
            Type::INT8 => Self::Integer(i64::from_sql(own, raw)?),
            Type::INT4 => Self::Integer(i32::from_sql(own, raw)?.into()),
            Type::INT2 => Self::Integer(i16::from_sql(own, raw)?.into()),
            Type::BOOL => Self::Integer(bool::from_sql(own, raw)?.into()),
            Type::FLOAT8 => Self::Real(f64::from_sql(own, raw)?),
            Type::BYTEA => Self::of_bytes(raw),
            _ => Self::Text(unescape_nul(String::from_utf8_lossy(raw)).into()),
        })
    }

    fn from_sql_null(_: &Type) -> Result<Self, Failure> {
        Ok(Self::Null)
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

/// Adds a row in the text format of `COPY`.
pub(super) fn push_line(out: &mut Vec<u8>, row: &[Value]) {
    let push_bytes = |out: &mut Vec<u8>, bytes: &[u8]| {
        out.extend(b"\\\\x");
        let digits = bytes.iter().flat_map(|it| [it >> 4, it & 15]);
        out.extend(digits.map(|it| b"0123456789abcdef"[usize::from(it)]));
    };
    for cell in row {
        match cell {
            Value::Null | Value::Ids(_) | Value::Texts(_) => out.extend(b"\\N"),
            Value::Integer(integer) => _ = write!(out, "{integer}"),
            Value::Real(real) => _ = write!(out, "{real:?}"),
            Value::Hash(bytes) => push_bytes(out, bytes),
            Value::Bytes(bytes) => push_bytes(out, bytes),
            Value::Text(text) => {
                for &byte in escape_nul(text).as_bytes() {
                    match byte {
                        b'\\' => out.extend(b"\\\\"),
                        b'\t' => out.extend(b"\\t"),
                        b'\n' => out.extend(b"\\n"),
                        b'\r' => out.extend(b"\\r"),
                        _ => out.push(byte),
                    }
                }
            }
        }
        out.push(b'\t');
    }
    out.pop();
    out.push(b'\n');
}
