//! The report of what a format could not express when a file was written.

use roost_model::Statement;

/// How many examples an [`Omission`] keeps.
const EXAMPLES: usize = 10;

/// A category of statements that a format cannot express, and that were left out of a file.
#[derive(Debug, Clone)]
pub struct Omission {
    /// The category, in the plural, such as "triples that map to no axiom".
    pub what: &'static str,
    /// The number of statements in the category.
    pub count: u64,
    /// The first few of those statements.
    pub examples: Vec<Statement>,
}

#[derive(Default)]
pub struct Omissions(Vec<Omission>);

impl Omissions {
    pub fn note(&mut self, what: &'static str, statement: &Statement) {
        if self.0.iter().all(|omission| omission.what != what) {
            self.0.push(Omission { what, count: 0, examples: Vec::new() });
        }
        for omission in self.0.iter_mut().filter(|omission| omission.what == what) {
            omission.count += 1;
            if omission.examples.len() < EXAMPLES {
                omission.examples.push(statement.clone());
            }
        }
    }
}

impl From<Omissions> for Vec<Omission> {
    fn from(omissions: Omissions) -> Self {
        omissions.0
    }
}
