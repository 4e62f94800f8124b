//! A buffer of rows to insert.

use foldhash::HashMap;

use crate::{
    Result,
    driver::{Driver, Value},
};

/// Rows that wait to be inserted, so that each table gets them in one call.
#[derive(Default)]
pub(crate) struct RowBuffer {
    tables: HashMap<&'static str, (&'static [&'static str], Vec<Value>)>,
    count: usize,
}

impl RowBuffer {
    pub fn push(
        &mut self,
        table: &'static str,
        columns: &'static [&'static str],
        row: impl IntoIterator<Item = Value>,
    ) {
        self.tables.entry(table).or_insert_with(|| (columns, Vec::new())).1.extend(row);
        self.count += 1;
    }

    pub fn is_full(&self) -> bool {
        self.count >= 32 * 1024
    }

    pub fn flush(&mut self, driver: &dyn Driver) -> Result<()> {
        for (table, (columns, values)) in &mut self.tables {
            driver.insert(table, columns, values)?;
            values.clear();
        }
        self.count = 0;
        Ok(())
    }
}
