//! Conclusions to rows and back.

use roost_model::{Inference, Literal, Qualifier};

use crate::{
    Database, IriId, Result,
    driver::{Row, Value},
    mapping::Rows,
    schema::Index,
};

type Stored = Inference<IriId>;

/// In the order of the variants. The first column is the subject, and the first three are about classes.
const TABLES: [(&str, &[&str]); 7] = [
    ("inferred_sub_class_of", &["sub_class", "super_class"]),
    ("inferred_equivalent_class", &["class", "representative"]),
    ("inferred_unsatisfiable_class", &["class"]),
    ("inferred_same_individual", &["individual", "representative"]),
    ("inferred_class_assertion", &["individual", "class", "is_direct"]),
    ("inferred_object_property_assertion", &["subject", "property", "value"]),
    ("inferred_data_property_assertion", &["subject", "property", "lexical", "qualifier"]),
];

/// So many new rows are written sooner without the indexes.
const MANY: usize = 20_000;

fn row_of(conclusion: &Stored) -> (usize, Vec<Value>) {
    match *conclusion {
        Inference::SubClassOf(class, parent) => {
            (0, vec![class.into(), parent.map_or(Value::Integer(0), Value::from)])
        }
        Inference::EquivalentTo(class, other) => (1, vec![class.into(), other.into()]),
        Inference::Unsatisfiable(class) => (2, vec![class.into()]),
        Inference::SameAs(individual, other) => (3, vec![individual.into(), other.into()]),
        Inference::Type { individual, class, is_direct } => {
            (4, vec![individual.into(), class.into(), i64::from(is_direct).into()])
        }
        Inference::Link(subject, property, value) => {
            (5, vec![subject.into(), property.into(), value.into()])
        }
        Inference::Value(subject, property, ref value) => {
            let qualifier = match &value.qualifier {
                Qualifier::None => String::new(),
                Qualifier::Language(tag) => format!("@{tag}"),
                Qualifier::Datatype(iri) => iri.to_string(),
            };
            (
                6,
                vec![
                    subject.into(),
                    property.into(),
                    Value::Text(value.lexical.clone()),
                    qualifier.as_str().into(),
                ],
            )
        }
    }
}

fn conclusion_of(table: usize, row: Row) -> Stored {
    let subject = row.key(0);
    match table {
        0 => Inference::SubClassOf(subject, (row.integer(1) != 0).then(|| row.key(1))),
        1 => Inference::EquivalentTo(subject, row.key(1)),
        2 => Inference::Unsatisfiable(subject),
        3 => Inference::SameAs(subject, row.key(1)),
        4 => Inference::Type {
            individual: subject,
            class: row.key(1),
            is_direct: row.integer(2) == 1,
        },
        5 => Inference::Link(subject, row.key(1), row.key(2)),
        _ => {
            let value = match (row.text(2), &*row.text(3)) {
                (text, "") => Literal::plain(text),
                (text, qualifier) if let Some(tag) = qualifier.strip_prefix('@') => {
                    Literal::tagged(text, tag)
                }
                (text, datatype) => Literal::typed(text, datatype),
            };
            Inference::Value(subject, row.key(1), value.into())
        }
    }
}

impl Database {
    /// Those about some classes and some individuals, or all. Sorted.
    pub fn conclusions(&self, subjects: Option<[&[IriId]; 2]>) -> Result<Vec<Stored>> {
        let driver = self.driver();
        let in_table = |(number, (table, columns)): (usize, (&str, &[&str]))| {
            let (sql, read) =
                (format!("SELECT {} FROM {table}", columns.join(", ")), |row: Row| {
                    conclusion_of(number, row)
                });
            match subjects.map(|it| it[usize::from(number > 2)]) {
                Some(own) => driver.rows_by_key(
                    &format!("{sql} WHERE {} IN ids(?1)", columns[0]),
                    &[Value::ids(own)],
                    read,
                ),
                None => driver.rows(&sql, &[], read),
            }
        };
        let each = || TABLES.into_iter().enumerate().map(in_table).collect::<Result<Vec<_>>>();
        let tables = if subjects.is_some() { driver.at_once(each) } else { each() };
        let mut all = Vec::from_iter(tables?.into_iter().flatten());
        all.sort_unstable();
        Ok(all)
    }

    /// Puts `new` in the place of [`Self::conclusions`]. Returns those added, and those removed.
    pub fn replace_conclusions(
        &self,
        subjects: Option<[&[IriId]; 2]>,
        mut new: Vec<Stored>,
    ) -> Result<[Vec<Stored>; 2]> {
        new.sort_unstable();
        new.dedup();
        self.exclusively(|| {
            let (driver, old) = (self.driver(), self.conclusions(subjects)?);
            let removed: Vec<_> =
                old.iter().filter(|it| new.binary_search(it).is_err()).cloned().collect();
            new.retain(|it| old.binary_search(it).is_err());
            let are_many = subjects.is_none() && new.len() > MANY.max(old.len() / 2);
            let indexes =
                Index::put_aside(Index::of_conclusions().into_iter().filter(|_| are_many), driver)?;
            let deletions = TABLES.map(|(table, columns)| {
                let tests: Vec<_> = (1..)
                    .zip(columns)
                    .map(|(place, column)| format!("{column} = ?{place}"))
                    .collect();
                format!("DELETE FROM {table} WHERE {}", tests.join(" AND "))
            });
            removed
                .iter()
                .map(row_of)
                .try_for_each(|(table, row)| driver.execute(&deletions[table], &row))?;
            let mut rows = Rows::default();
            for (table, row) in new.iter().map(row_of) {
                rows.push(TABLES[table].0, TABLES[table].1, row);
                if rows.is_full() {
                    rows.flush(driver)?;
                }
            }
            rows.flush(driver)?;
            Index::create(&indexes, driver)?;
            if are_many {
                driver.note_new_rows()?;
            }
            Ok([new, removed])
        })
    }
}
