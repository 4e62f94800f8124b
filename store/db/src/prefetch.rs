//! Fetches in advance what a view will read, because on a server each query would cost a round
//! trip.

use roost_model::{Constructor, Iri, vocab};

use crate::{
    Database, IriId, OntologyId, Result,
    driver::Value,
    id::{Id, TAG_MASK, Tag},
    inferences,
    orm::{self, Loader},
    r2rml,
    read::{references_to, subject_references},
    schema::{self, ANNOTATIONS, Reference},
};

/// At most this many rows of one kind are prefetched. A view shows no more at first.
const MOST: usize = 500;

/// What a view is about to show of an IRI.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    /// The statements about the IRI, its members, its ancestors, and its inferences.
    Frame,
    Usage,
}

/// The query for the rows of the inferences and of the hierarchy that a frame shows.
const RELATIVES: &str = "(WITH RECURSIVE above (id) AS (
      SELECT id FROM own UNION SELECT parent FROM above JOIN hierarchy ON child = id) SELECT id FROM above)
    UNION ALL SELECT super_class FROM own JOIN inferred_sub_class_of ON sub_class = id
    UNION ALL SELECT representative FROM own JOIN inferred_equivalent_class ON class = id
    UNION ALL SELECT class FROM inferred_equivalent_class WHERE representative = (
      SELECT coalesce((SELECT min(representative) FROM inferred_equivalent_class WHERE class = id), id) FROM own)
    UNION ALL (SELECT individual FROM inferred_class_assertion WHERE class = (SELECT id FROM own) AND is_direct = 1 ORDER BY 1 LIMIT 500)
    UNION ALL SELECT class FROM own JOIN inferred_class_assertion ON individual = id
    UNION ALL (SELECT unnest(ARRAY[property, value]) FROM own JOIN inferred_object_property_assertion ON subject = id LIMIT 1000)
    UNION ALL (SELECT property FROM own JOIN inferred_data_property_assertion ON subject = id LIMIT 500)";

fn first(select: String) -> String {
    format!("({select} ORDER BY 1 LIMIT {MOST})")
}

fn seeds(interest: Interest, in_use: &[Tag]) -> String {
    if interest == Interest::Frame {
        let members = schema::table(Constructor::ClassAssertion).reference(0);
        let own = subject_references(in_use, "= (SELECT id FROM own)")
            .chain([members.owners("= (SELECT id FROM own)")]);
        return Vec::from_iter(own.map(first).chain([RELATIVES.to_owned()])).join(" UNION ALL ");
    }
    let owners = references_to(in_use, in_use).map(|reference| {
        let tags = in_use
            .iter()
            .filter(|tag| reference.holds.admits(**tag))
            .map(|tag| tag.number().to_string());
        first(format!(
            "{} AND up.held & {TAG_MASK} IN ({})",
            reference.owners("= up.held"),
            Vec::from_iter(tags).join(", ")
        ))
    });
    format!(
        "(WITH RECURSIVE up (held) AS (SELECT id FROM own UNION SELECT holder FROM up, LATERAL ({}) above (holder))
         SELECT held FROM up LIMIT {})",
        Vec::from_iter(owners).join(" UNION ALL "),
        4 * MOST
    )
}

/// Returns the query for the ids of the seeds and of all their parts. IRIs come with their texts.
fn surroundings(interest: Interest, in_use: &[Tag]) -> String {
    let tables =
        schema::tables().filter(|table| in_use.contains(&Tag::Construct(table.constructor)));
    let slots = tables.flat_map(|table| {
        table.references().map(|reference| (reference, format!("= {}", table.constructor as i64)))
    });
    let others = [(Reference::DATATYPE, "= 1".to_owned())];
    let parts = slots.chain(others).map(|(Reference { table, owner, column, .. }, tag)| {
        format!("SELECT {column} FROM {table} WHERE {owner} = whole AND whole & {TAG_MASK} {tag}")
    });
    format!(
        "WITH RECURSIVE own AS (SELECT id FROM iri WHERE text = ?1), near (whole) AS (({})
           UNION SELECT part FROM near, LATERAL ({} UNION ALL SELECT member FROM {ANNOTATIONS} WHERE owner = whole) parts (part))
         SELECT whole, (SELECT text FROM iri WHERE id = whole) FROM near WHERE whole > 0",
        seeds(interest, in_use),
        Vec::from_iter(parts).join(" UNION ALL ")
    )
}

/// On a server, fetches the results of the queries of `dry_run` in one round trip, and keeps them
/// for the transaction. The dry run gets empty results, so it must not keep them.
pub fn queries_of(database: &Database, dry_run: impl Fn()) -> Result<()> {
    database.driver().prefetch(&dry_run)
}

/// Prefetches what nearly every view needs.
pub fn basics(database: &Database) -> Result<()> {
    use vocab::{DEFINITIONS, LABELS, SYNONYMS, owl, skos};
    queries_of(database, || {
        let others = [
            owl::DEPRECATED,
            owl::THING,
            owl::TOP_OBJECT_PROPERTY,
            owl::TOP_DATA_PROPERTY,
            skos::CONCEPT,
            skos::CONCEPT_SCHEME,
        ];
        _ = database.iri_ids(LABELS.into_iter().chain(SYNONYMS).chain(DEFINITIONS).chain(others));
        _ = (
            database.ontologies(),
            database.prefixes(),
            inferences::reasoning(database),
            r2rml::mappings(database),
        );
        _ = (database.tags_in_use(), database.cycle_marks(), database.ontology_ids());
    })
}

/// Prefetches what a view shows of an IRI, in two round trips. `dry_run` gets the id of the IRI,
/// and the ids of all IRIs that appear with it.
pub fn around(
    database: &Database,
    iri: &Iri,
    interest: Interest,
    scope: &[OntologyId],
    dry_run: impl Fn(IriId, &[IriId]),
) -> Result<()> {
    let driver = database.driver();
    if !driver.dialect().is_server() {
        return Ok(());
    }
    let in_use = database.tags_in_use()?;
    let near =
        driver.rows(&surroundings(interest, &in_use), &[Value::from(iri.as_str())], |row| {
            (row.key::<Id>(0), row.optional_text(1))
        })?;
    let named =
        || near.iter().filter_map(|(id, text)| Some((IriId(id.serial()), text.as_deref()?)));
    let (iris, texts): (Vec<_>, Vec<_>) = named().unzip();
    let tables = orm::by_table(near.iter().map(|it| it.0))?;
    queries_of(database, || {
        _ = database.iri_ids(texts.iter().copied().chain([iri.as_str()]));
        Loader::dry_run(driver, &tables);
        let Some((own, _)) = named().find(|entry| entry.1 == iri.as_str()) else { return };
        let statements =
            near.iter().map(|row| row.0).filter(|id| id.tag().is_some_and(Tag::is_statement));
        _ = (database.about(own, scope), database.within(scope, statements.collect()));
        if interest == Interest::Usage {
            let expressions = tables
                .iter()
                .filter(|table| matches!(table.0, Tag::Construct(_)) && !table.0.is_statement());
            expressions.for_each(|(tag, ids)| _ = database.holders(*tag, ids, &in_use));
            _ = database.holders(Tag::Iri, &[own.into()], &in_use);
        }
        dry_run(own, &iris);
    })
}
