//! Terms as rows of a sheet, both ways. A column is named alike in both: see [`View::check_column`].

mod column;
mod export;
mod import;
mod row;

pub use self::{
    column::check_column,
    export::{TableOptions, export_table, write_table},
    import::{SheetImport, SheetPlan, SheetProblem, guess_columns, import_sheet},
};
