//! Converts inferences to rows and back.

use roost_model::{Inference, Literal, Qualifier};

use crate::{
    Database, IriId, Result,
    driver::{Row, Value, ddl},
    orm::RowBuffer,
    schema::indexes,
};

type StoredInference = Inference<IriId>;

/// The table and the columns for each kind of inference, in the order of the variants. The first
/// column is the subject. The first three tables are about classes.
const TABLES: [(&str, &[&str]); 7] = [
    ("inferred_sub_class_of", &["sub_class", "super_class"]),
    ("inferred_equivalent_class", &["class", "representative"]),
    ("inferred_unsatisfiable_class", &["class"]),
    ("inferred_same_individual", &["individual", "representative"]),
    ("inferred_class_assertion", &["individual", "class", "is_direct"]),
    ("inferred_object_property_assertion", &["subject", "property", "value"]),
    ("inferred_data_property_assertion", &["subject", "property", "lexical", "qualifier"]),
];

/// More new rows than this are quicker to write without the indexes.
const MANY: usize = 20_000;

fn row_of(inference: &StoredInference) -> (usize, Vec<Value>) {
    match *inference {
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

fn inference_of(table: usize, row: Row) -> StoredInference {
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

/// Returns the inferences about the given classes and the given individuals, or all inferences.
/// They are sorted.
pub fn load(database: &Database, subjects: Option<[&[IriId]; 2]>) -> Result<Vec<StoredInference>> {
    let driver = database.driver();
    let in_table = |(number, (table, columns)): (usize, (&str, &[&str]))| {
        let sql = format!("SELECT {} FROM {table}", columns.join(", "));
        let read = |row: Row| inference_of(number, row);
        match subjects.map(|lists| lists[usize::from(number > 2)]) {
            Some(own) => driver.rows_by_key(
                &format!("{sql} WHERE {} IN ids(?1)", columns[0]),
                &[Value::ids(own)],
                read,
            ),
            None => driver.rows(&sql, &[], read),
        }
    };
    let each = || TABLES.into_iter().enumerate().map(in_table).collect::<Result<Vec<_>>>();
    let tables = if subjects.is_some() { driver.batched(each) } else { each() };
    let mut all = Vec::from_iter(tables?.into_iter().flatten());
    all.sort_unstable();
    Ok(all)
}

/// Replaces the inferences that [`load`] returns by `new`. Returns the added and the removed ones.
pub fn replace(
    database: &Database,
    subjects: Option<[&[IriId]; 2]>,
    mut new: Vec<StoredInference>,
) -> Result<[Vec<StoredInference>; 2]> {
    new.sort_unstable();
    new.dedup();
    database.exclusively(|| {
        let driver = database.driver();
        let old = load(database, subjects)?;
        let removed: Vec<_> =
            old.iter().filter(|inference| new.binary_search(inference).is_err()).cloned().collect();
        new.retain(|it| old.binary_search(it).is_err());
        let are_many = subjects.is_none() && new.len() > MANY.max(old.len() / 2);
        let indexes =
            ddl::drop_indexes(driver, indexes::of_inferences().into_iter().filter(|_| are_many))?;
        let deletions = TABLES.map(|(table, columns)| {
            let tests: Vec<_> =
                (1..).zip(columns).map(|(place, column)| format!("{column} = ?{place}")).collect();
            format!("DELETE FROM {table} WHERE {}", tests.join(" AND "))
        });
        removed
            .iter()
            .map(row_of)
            .try_for_each(|(table, row)| driver.execute(&deletions[table], &row))?;
        let mut rows = RowBuffer::default();
        for (table, row) in new.iter().map(row_of) {
            rows.push(TABLES[table].0, TABLES[table].1, row);
            if rows.is_full() {
                rows.flush(driver)?;
            }
        }
        rows.flush(driver)?;
        ddl::create_indexes(driver, &indexes)?;
        if are_many {
            driver.update_statistics()?;
        }
        Ok([new, removed])
    })
}
