//! The description of an index, and the statements that create and drop it.

pub(crate) struct Index {
    name: String,
    table: &'static str,
    /// The names of the columns, with commas between them.
    columns: &'static str,
    is_unique: bool,
    /// The access method, if the index is not a B-tree.
    method: Option<&'static str>,
    /// The condition of a partial index.
    condition: Option<String>,
}

impl Index {
    /// Describes an index that is named after its table and its first column.
    pub(super) fn on(table: &'static str, columns: &'static str) -> Self {
        let first = columns.split_once(',').map_or(columns, |(first, _)| first);
        let name = format!("{table}_by_{first}");
        Self { name, table, columns, is_unique: false, method: None, condition: None }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    pub(super) fn unique(self) -> Self {
        Self { is_unique: true, ..self }
    }

    /// Sets the access method, and names the index after it.
    pub(super) fn using(self, method: &'static str) -> Self {
        Self { name: format!("{}_by_{method}", self.table), method: Some(method), ..self }
    }

    pub(super) fn partial(self, condition: String) -> Self {
        Self { condition: Some(condition), ..self }
    }

    pub fn create_sql(&self) -> String {
        let Self { name, table, columns, .. } = self;
        let unique = if self.is_unique { "UNIQUE " } else { "" };
        let method = self.method.map(|method| format!(" USING {method}")).unwrap_or_default();
        let filter =
            self.condition.as_ref().map(|rows| format!(" WHERE {rows}")).unwrap_or_default();
        format!(
            "CREATE {unique}INDEX IF NOT EXISTS {name} ON {table}{method} ({columns}){filter};\n"
        )
    }

    pub fn drop_sql(&self) -> String {
        format!("DROP INDEX IF EXISTS {};\n", self.name)
    }
}
