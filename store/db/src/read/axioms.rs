//! Reads many axioms quickly, for a reasoner.

use roost_model::{
    Constructor, EntityKind, Iri, Statement, Term,
    grammar::{Slot, Sort},
    prelude::*,
};

use crate::{
    Database, IriId, OntologyId, Result, StatementId,
    driver::Value,
    id::{Id, Key, Tag},
    orm::{BATCH, Loader},
    schema,
};

impl Database {
    pub fn each_iri(&self, mut take: impl FnMut(IriId, Iri)) -> Result<()> {
        self.driver().query("SELECT id, text FROM iri", &[], &mut |row| {
            take(row.key(0), Iri::new(row.text(1)));
            Ok(())
        })
    }

    /// Calls `take` with each statement of the `wanted` constructors, without its annotations.
    pub fn each_bare_statement(
        &self,
        scope: &[OntologyId],
        wanted: impl Fn(Constructor) -> bool,
        mut take: impl FnMut(StatementId, OntologyId, Statement) -> Result<()>,
    ) -> Result<()> {
        let driver = self.driver();
        let mut iris = Vec::new();
        self.each_iri(|id, iri| {
            iris.resize(iris.len().max(id.0 as usize + 1), None);
            iris[id.0 as usize] = Some(iri);
        })?;
        let iri =
            |id: Id| iris.get(id.serial() as usize).filter(|_| id.tag() == Some(Tag::Iri))?.clone();
        for table in schema::tables()
            .filter(|table| table.constructor.is_statement() && wanted(table.constructor))
        {
            let slots = table.constructor.slots();
            let width = table.columns.len();
            let sql = format!(
                "SELECT {} FROM {} WHERE ontology IN ids(?1)",
                table.columns.join(", "),
                table.name
            );
            let mut cells = Vec::new();
            driver.query(&sql, &[Value::ids(scope)], &mut |row| {
                cells.extend((0..width).map(|column| row.integer(column)));
                Ok(())
            })?;
            // The loader reads a statement with lists whole. Of other statements it reads the parts
            // that are not IRIs.
            let is_flat = width == slots.len() + 2;
            for batch in cells.chunks(BATCH * width) {
                let rows = || batch.chunks(width);
                let parts = rows()
                    .flat_map(|row| slots.iter().zip(&row[2..]))
                    .filter(|part| part.0.sort != Sort::Kind);
                let loader = match is_flat {
                    true => Loader::load(
                        driver,
                        parts.map(|(_, cell)| Id(*cell)).filter(|id| id.tag() != Some(Tag::Iri)),
                    ),
                    false => Loader::load(driver, rows().map(|row| Id(row[0]))),
                }?;
                for row in rows() {
                    let term =
                        |(slot, cell): (&Slot, &i64)| match EntityKind::ALL.get(*cell as usize) {
                            Some(kind) if slot.sort == Sort::Kind => Ok(Term::Kind(*kind)),
                            _ => iri(Id(*cell)).map_or_else(
                                || loader.term(&Value::Integer(*cell), slot.sort, 0),
                                |it| Ok(it.into()),
                            ),
                        };
                    let statement = match is_flat {
                        true => table.constructor.of(slots
                            .iter()
                            .zip(&row[2..])
                            .map(term)
                            .collect::<Result<Vec<_>>>()?),
                        false => loader.construct(Id(row[0]))?.annotated(Vec::new()),
                    };
                    statement.validate_statement()?;
                    take(StatementId::from_key(row[0]), OntologyId::from_key(row[1]), statement)?;
                }
            }
        }
        Ok(())
    }
}
