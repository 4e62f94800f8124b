//! Reading ahead, for a server on which each question in turn would cost a round trip.

use roost_model::{Constructor, Iri, vocab};

use super::statements::{references_to, subject_references};
use crate::{
    Database, IriId, OntologyId, Result,
    driver::{Engine, Value},
    id::{Id, TAG_MASK, Tag},
    mapping::{self, Loader},
    schema::{self, ANNOTATIONS, Reference},
};

/// So many rows of one kind are read ahead. A view shows no more at first.
const MOST: usize = 500;

/// What a view is about to show of an IRI.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    /// The statements about it, its members, its ancestors, and what has been concluded of it.
    Frame,
    Usage,
}

/// Rows of the conclusions, and of the hierarchy, that a frame shows.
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
    let owners = references_to(in_use, in_use).map(|it| {
        let tags =
            in_use.iter().filter(|tag| it.holds.admits(**tag)).map(|tag| tag.number().to_string());
        first(format!(
            "{} AND up.held & {TAG_MASK} IN ({})",
            it.owners("= up.held"),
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

/// The seeds, and all that they are made of. IRIs come with their texts.
fn surroundings(interest: Interest, in_use: &[Tag]) -> String {
    let tables = schema::tables().filter(|it| in_use.contains(&Tag::Construct(it.constructor)));
    let slots = tables.flat_map(|table| {
        table.references().map(|it| (it, format!("= {}", table.constructor as i64)))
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

impl Database {
    /// Tells a server, in one round trip, what the transaction is going to ask. `rehearse` asks the
    /// same, gets empty answers, and must keep none of them.
    pub fn foresee(&self, rehearse: impl Fn()) -> Result<()> {
        self.driver().foresee(&rehearse)
    }

    /// What nearly every view needs.
    pub fn foresee_basics(&self) -> Result<()> {
        use vocab::{DEFINITIONS, LABELS, SYNONYMS, owl, skos};
        self.foresee(|| {
            let others = [
                owl::DEPRECATED,
                owl::THING,
                owl::TOP_OBJECT_PROPERTY,
                owl::TOP_DATA_PROPERTY,
                skos::CONCEPT,
                skos::CONCEPT_SCHEME,
            ];
            _ = self.iri_ids(LABELS.into_iter().chain(SYNONYMS).chain(DEFINITIONS).chain(others));
            _ = (self.ontologies(), self.prefixes(), self.reasoning(), self.mappings());
            _ = (self.tags_in_use(), self.cycle_marks(), self.ontology_ids());
        })
    }

    /// In two round trips. `rehearse` gets the id of the IRI, and those of all that are around it.
    pub fn foresee_around(
        &self,
        iri: &Iri,
        interest: Interest,
        scope: &[OntologyId],
        rehearse: impl Fn(IriId, &[IriId]),
    ) -> Result<()> {
        let driver = self.driver();
        if driver.engine() == Engine::Sqlite {
            return Ok(());
        }
        let in_use = self.tags_in_use()?;
        let near =
            driver.rows(&surroundings(interest, &in_use), &[Value::from(iri.as_str())], |row| {
                (row.key::<Id>(0), row.optional_text(1))
            })?;
        let named =
            || near.iter().filter_map(|(id, text)| Some((IriId(id.serial()), text.as_deref()?)));
        let (iris, texts): (Vec<_>, Vec<_>) = named().unzip();
        let tables = mapping::by_table(near.iter().map(|it| it.0))?;
        self.foresee(|| {
            _ = self.iri_ids(texts.iter().copied().chain([iri.as_str()]));
            Loader::rehearse(driver, &tables);
            let Some((own, _)) = named().find(|it| it.1 == iri.as_str()) else { return };
            let statements =
                near.iter().map(|it| it.0).filter(|it| it.tag().is_some_and(Tag::is_statement));
            _ = (self.about(own, scope), self.within(scope, statements.collect()));
            if interest == Interest::Usage {
                let expressions = tables
                    .iter()
                    .filter(|it| matches!(it.0, Tag::Construct(_)) && !it.0.is_statement());
                expressions.for_each(|(tag, ids)| _ = self.holders(*tag, ids, &in_use));
                _ = self.holders(Tag::Iri, &[own.into()], &in_use);
            }
            rehearse(own, &iris);
        })
    }
}
