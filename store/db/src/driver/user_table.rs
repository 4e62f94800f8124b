//! The description of one of the user's own tables.

#[derive(Debug, Clone)]
pub struct UserTable {
    pub name: String,
    pub columns: Vec<UserColumn>,
    /// The columns that identify a row.
    pub key: Vec<String>,
    pub foreign_keys: Vec<ForeignKey>,
}

#[derive(Debug, Clone)]
pub struct UserColumn {
    pub name: String,
    pub declared_type: String,
}

#[derive(Debug, Clone)]
pub struct ForeignKey {
    pub table: String,
    /// Each referring column, with the column of `table` that it refers to.
    pub columns: Vec<[String; 2]>,
}
