//! Runs the statements that create the schema, and that drop and rebuild indexes.

use roost_model::EntityKind;

use super::interface::Driver;
use crate::{
    Result,
    id::Tag,
    schema::{self, Index, indexes},
};

/// Creates everything but the indexes of the statements, which are quicker to build after a load.
pub(crate) fn create_schema(driver: &dyn Driver) -> Result<()> {
    driver.script(&schema::create_sql(driver.dialect()))?;
    create_indexes(driver, &indexes::of_inferences())?;
    create_indexes(driver, &[indexes::of_closure()])?;
    let kinds = EntityKind::ALL.map(|kind| [(kind as i64).into(), kind.name().into()]);
    driver.insert("entity_kind", &["id", "name"], kinds.as_flattened())?;
    let tags =
        Vec::from_iter(Tag::all().map(|tag| [tag.number().into(), schema::table_name(tag).into()]));
    driver.insert("tag", &["id", "table_name"], tags.as_flattened())
}

pub(crate) fn create_statement_indexes(driver: &dyn Driver) -> Result<()> {
    create_indexes(driver, &indexes::of_statements(driver.dialect()))
}

pub(crate) fn create_indexes(driver: &dyn Driver, indexes: &[Index]) -> Result<()> {
    driver.script(&String::from_iter(indexes.iter().map(Index::create_sql)))
}

/// Drops the indexes if the driver allows it. Returns the dropped ones, which the caller must create
/// again.
pub(crate) fn drop_indexes(
    driver: &dyn Driver,
    indexes: impl IntoIterator<Item = Index>,
) -> Result<Vec<Index>> {
    if !driver.may_rebuild_indexes() {
        return Ok(Vec::new());
    }
    let indexes = Vec::from_iter(indexes);
    driver.script(&String::from_iter(indexes.iter().map(Index::drop_sql)))?;
    Ok(indexes)
}
