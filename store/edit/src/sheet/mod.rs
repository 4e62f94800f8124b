//! Imports and exports terms as the rows of a sheet. Both use the column names of [`check_column`].

mod cell;
mod column;
mod export;
mod import;
mod row;

pub use self::{
    column::check_column,
    export::{TableOptions, export_table, write_table},
    import::{SheetImport, SheetPlan, SheetProblem, guess_columns, import_sheet},
};
