//! The XSD datatypes that correspond to the types of SQL columns.

use roost_db::UserColumn;

/// Fragments of SQL type names, each with its datatype. The first fragment that matches is used.
const DATATYPES: [(&str, &str); 16] = [
    ("INTERVAL", "string"),
    ("POINT", "string"),
    ("BYTEA", "hexBinary"),
    ("BOOL", "boolean"),
    ("INT", "integer"),
    ("CHAR", "string"),
    ("TEXT", "string"),
    ("CLOB", "string"),
    ("BLOB", "hexBinary"),
    ("DATETIME", "dateTime"),
    ("TIMESTAMP", "dateTime"),
    ("DATE", "date"),
    ("REAL", "double"),
    ("FLOAT", "double"),
    ("DOUBLE", "double"),
    ("DECIMAL", "decimal"),
];

/// Returns the local name of the XSD datatype for a column's declared type.
pub(super) fn datatype_of(column: &UserColumn) -> Option<&'static str> {
    let declared = column.declared_type.to_uppercase().replace("NUMERIC", "DECIMAL");
    let found = DATATYPES.iter().find(|(fragment, _)| declared.contains(fragment));
    found.map(|(_, datatype)| *datatype)
}
