//! Finds and loads statements.

use std::sync::{Arc, LazyLock};

use foldhash::HashSet;
use roost_model::{BlankNode, Constructor as C, Statement, grammar::Category, prelude::*};

use crate::{
    Database, Error, IriId, OntologyId, Result, StatementId,
    driver::Value,
    id::{Id, Key, TAG_MASK, Tag},
    orm::{self, BATCH, Finder, Loader},
    schema::{self, ConstructTable, Reference},
};

/// A statement, and the ontology that makes it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Stated {
    /// The ontology that has the statement.
    pub ontology: OntologyId,
    /// The statement, with its annotations.
    pub statement: Statement,
}

/// Statements that belong to no entity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Listing {
    /// Every statement of one constructor.
    Of(C),
    Rules,
    /// Axioms about expressions alone.
    General,
    /// Axioms about anonymous individuals.
    Anonymous,
}

fn subject_of(table: &'static ConstructTable) -> Option<Reference> {
    table.constructor.subject_slot().map(|slot| table.reference(slot))
}

/// Returns the SQL for the subject of a row, given the column of its subject slot. The subject of a
/// property chain axiom is its superproperty.
fn subject_in(table: &ConstructTable, column: &str) -> String {
    let chain = C::ObjectPropertyChain as i64;
    match table.constructor {
        C::SubObjectPropertyOf => {
            format!("CASE {column} & {TAG_MASK} WHEN {chain} THEN super_property ELSE {column} END")
        }
        _ => column.to_owned(),
    }
}

fn union(selects: impl IntoIterator<Item = String>) -> String {
    selects.into_iter().collect::<Vec<_>>().join(" UNION ALL ")
}

/// Returns, for each table in use, a query for its statements whose subject passes `test`.
pub(crate) fn subject_references<'a>(
    in_use: &'a [Tag],
    test: &'a str,
) -> impl Iterator<Item = String> + 'a {
    let tables =
        schema::tables().filter(|table| in_use.contains(&Tag::Construct(table.constructor)));
    tables.flat_map(move |table| {
        let second = || table.reference(1).owners(test);
        let further = match table.constructor {
            C::InverseObjectProperties => Some(second()),
            C::SubObjectPropertyOf => Some(format!(
                "{} AND sub_property & {TAG_MASK} = {}",
                second(),
                C::ObjectPropertyChain as i64
            )),
            _ => None,
        };
        subject_of(table).map(|it| it.owners(test)).into_iter().chain(further)
    })
}

/// Returns the columns of the tables in use that may refer to one of `tags`, apart from the
/// datatypes of literals.
pub(crate) fn references_to(tags: &[Tag], in_use: &[Tag]) -> impl Iterator<Item = Reference> {
    let tables =
        schema::tables().filter(|table| in_use.contains(&Tag::Construct(table.constructor)));
    let all = tables.flat_map(ConstructTable::references).chain([Reference::ANNOTATION]);
    all.filter(|it| tags.iter().any(|tag| it.holds.admits(*tag)))
}

impl Database {
    /// Returns the tags of the tables that may have rows. Queries leave the other tables out,
    /// because a server has to plan and lock each table that a query names.
    pub(crate) fn tags_in_use(&self) -> Result<Vec<Tag>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            let expressions = schema::tables().filter(|table| !table.constructor.is_statement());
            let own = expressions.map(|table| {
                format!(
                    "SELECT {} WHERE EXISTS (SELECT 1 FROM {})",
                    table.constructor as i64, table.name
                )
            });
            union(["SELECT DISTINCT tag FROM total".to_owned()].into_iter().chain(own))
                + " ORDER BY 1"
        });
        let constructs = self.driver().keys::<Id>(&SQL, &[])?.into_iter().filter_map(Id::tag);
        Ok([Tag::Iri, Tag::Blank].into_iter().chain(constructs).collect())
    }

    pub(crate) fn ontology_ids(&self) -> Result<Vec<OntologyId>> {
        self.driver().keys("SELECT id FROM ontology", &[])
    }

    /// Returns the ontology, the name and the namespace of each prefix, in the order in which they
    /// were added.
    pub fn prefixes(&self) -> Result<Vec<(OntologyId, [Arc<str>; 2])>> {
        let sql = "SELECT ontology, name, namespace FROM prefix ORDER BY id";
        self.driver().rows(sql, &[], |row| (row.key(0), [row.text(1), row.text(2)]))
    }

    /// Returns the statements that a query selects, sorted by constructor and age.
    fn in_order(&self, sql: &str, parameters: &[Value]) -> Result<Vec<StatementId>> {
        let mut ids: Vec<StatementId> = self.driver().keys(sql, parameters)?;
        ids.sort_unstable_by_key(|it| (it.0.0 & TAG_MASK, it.0));
        Ok(ids)
    }

    /// Loads statements. Any that have been removed meanwhile are left out.
    pub fn statements(&self, ids: &[StatementId]) -> Result<Vec<Stated>> {
        let loader = self.snapshot(|| Loader::load(self.driver(), ids.iter().map(|id| id.0)))?;
        let stated = |(id, ontology): (Id, i64)| {
            let statement = loader.construct(id)?;
            statement
                .validate_statement()
                .map_err(|fault| Error::Damaged(format!("in row {}, {fault}", id.0)))?;
            Ok(Stated { ontology: OntologyId::from_key(ontology), statement })
        };
        ids.iter().filter_map(|id| Some((id.0, loader.ontology(id.0)?))).map(stated).collect()
    }

    pub fn contains(&self, ontology: OntologyId, statement: &Statement) -> Result<bool> {
        Ok(Finder::new(self.driver()).find(ontology, statement)?.is_some())
    }

    /// Returns every statement of an ontology.
    pub fn all_statements(&self, ontology: OntologyId) -> Result<Vec<StatementId>> {
        let tables = schema::tables().filter(|table| table.constructor.is_statement());
        let sql =
            union(tables.map(|table| format!("SELECT id FROM {} WHERE ontology = ?1", table.name)));
        self.in_order(&sql, &[ontology.into()])
    }

    /// Returns the axioms and other triples in `scope`, sorted by
    /// [subject](Statement::named_subject): properties, then datatypes, classes, individuals and
    /// the rest, each by IRI.
    pub fn body(&self, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let tables = schema::tables().filter(|table| {
            matches!(table.constructor.category(), Category::Axiom | Category::Triple)
        });
        let selects = tables.map(|table| {
            let subject = match subject_of(table) {
                _ if table.constructor == C::InverseObjectProperties => {
                    "(SELECT id FROM iri WHERE id IN (property, inverse) ORDER BY text LIMIT 1)".to_owned()
                }
                Some(Reference { owner: "id", column, .. }) => subject_in(table, column),
                Some(child) => format!(
                    "(SELECT member FROM {} JOIN iri ON iri.id = member WHERE owner = t.id ORDER BY text LIMIT 1)",
                    child.table
                ),
                None => "CAST(NULL AS BIGINT)".to_owned(),
            };
            format!("SELECT id, {subject} AS subject FROM {} t WHERE ontology IN ids(?1)", table.name)
        });
        let sql = format!(
            "SELECT s.id FROM ({}) s LEFT JOIN iri i ON i.id = s.subject
             ORDER BY coalesce((
               SELECT min(CASE kind WHEN 0 THEN 5 WHEN 5 THEN 6 ELSE kind END) FROM entity
               WHERE iri = s.subject AND +ontology IN ids(?1)
             ), 7), i.text IS NULL, i.text, s.id & {TAG_MASK}, s.id",
            union(selects)
        );
        self.driver().keys(&sql, &[Value::ids(scope)])
    }

    /// Returns the statements whose [subjects](Statement::subjects) include `iri`.
    pub fn about(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.about_each(&[iri], scope)
    }

    /// Returns the statements whose subjects include any of `iris`.
    pub fn about_each(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let sql = union(subject_references(&self.tags_in_use()?, "IN ids(?1)"));
        if sql.is_empty() {
            return Ok(Vec::new());
        }
        self.within(scope, self.driver().keys(&sql, &[Value::ids(iris)])?)
    }

    /// Returns the statements that mention `iri` at any depth, other than as the datatype of a
    /// literal.
    pub fn mentioning(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(vec![iri.into()], scope)
    }

    /// Returns the statements that mention any of `iris`, once each.
    pub fn mentioning_any(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(iris.iter().map(|iri| Id::from(*iri)).collect(), scope)
    }

    pub fn mentioning_blank_nodes(
        &self,
        nodes: &[BlankNode],
        scope: &[OntologyId],
    ) -> Result<Vec<StatementId>> {
        let labels = Value::Texts(nodes.iter().map(|node| node.label().into()).collect());
        let sql = "SELECT id FROM blank_node WHERE label IN ids(?1)";
        self.holding(self.driver().keys(sql, &[labels])?, scope)
    }

    pub fn with_blank_nodes(&self, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(self.driver().keys("SELECT id FROM blank_node", &[])?, scope)
    }

    /// Returns the statements that refer to any of the rows in `level`, directly or indirectly.
    fn holding(&self, mut level: Vec<Id>, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let in_use = self.tags_in_use()?;
        let mut found = Vec::new();
        let mut seen = HashSet::default();
        while !level.is_empty() {
            let tables = orm::by_table(std::mem::take(&mut level))?;
            let each = || {
                tables
                    .iter()
                    .map(|(tag, ids)| self.holders(*tag, ids, &in_use))
                    .collect::<Result<Vec<_>>>()
            };
            for owner in self.driver().batched(each)?.into_iter().flatten() {
                if owner.tag().is_some_and(Tag::is_statement) {
                    found.push(owner);
                } else if seen.insert(owner) {
                    level.push(owner);
                }
            }
        }
        self.within(scope, found)
    }

    /// Returns the rows that refer directly to any of `ids`, which are all in the table of `tag`.
    pub(crate) fn holders(&self, tag: Tag, ids: &[Id], in_use: &[Tag]) -> Result<Vec<Id>> {
        let select = |reference: Reference| {
            reference.select(&format!("{}, {}", reference.column, reference.owner), "IN ids(?1)")
        };
        match union(references_to(&[tag], in_use).map(select)).as_str() {
            "" => Ok(Vec::new()),
            sql => self.driver().rows_by_key(sql, &[Value::ids(ids)], |row| row.key(1)),
        }
    }

    /// Returns the annotations by one of `properties` whose value is one of `texts`.
    pub fn saying(
        &self,
        properties: &[&str],
        texts: &[impl AsRef<str>],
        scope: &[OntologyId],
    ) -> Result<Vec<StatementId>> {
        let ids = Vec::from_iter(self.iri_ids(properties.iter().copied())?.into_values());
        let sql = "SELECT a.id FROM annotation_assertion a CROSS JOIN literal l
                   WHERE property IN ids(?1) AND +ontology IN ids(?2) AND l.id = +a.value AND lexical IN ids(?3)";
        let texts = Value::Texts(texts.iter().map(|text| text.as_ref().into()).collect());
        self.driver().keys(sql, &[Value::ids(&ids), Value::ids(scope), texts])
    }

    /// Returns one annotation by `property`, if there is any.
    pub fn sample(&self, property: &str, scope: &[OntologyId]) -> Result<Option<Stated>> {
        let sql = "SELECT id FROM annotation_assertion WHERE property = ?1 AND +ontology IN ids(?2) LIMIT 1";
        let ids = self.driver().keys(sql, &[self.iri_id(property)?.into(), Value::ids(scope)])?;
        Ok(self.statements(&ids)?.pop())
    }

    /// Returns the assertions that make individuals members of `class`.
    pub fn memberships(&self, class: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let sql =
            "SELECT id FROM class_assertion WHERE class = ?1 AND ontology IN ids(?2) ORDER BY id";
        self.driver().keys(sql, &[class.into(), Value::ids(scope)])
    }

    pub fn listing(&self, listing: Listing, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let all = |table: &ConstructTable| {
            format!("SELECT id FROM {} WHERE ontology IN ids(?1)", table.name)
        };
        let named = Tag::Iri.number();
        let blank = Tag::Blank.number();
        let filtered = |table: &'static ConstructTable| {
            let Reference { table: home, owner, column, holds } = subject_of(table)?;
            let (possible, test) = match listing {
                Listing::Anonymous => (holds.admits(Tag::Blank), format!("= {blank}")),
                _ => (
                    C::ALL.iter().any(|it| holds.admits(Tag::Construct(*it))),
                    format!("<> {named}"),
                ),
            };
            let test = format!("{} & {TAG_MASK} {test}", subject_in(table, column));
            possible.then(|| match owner {
                "id" => format!("{} AND {test}", all(table)),
                _ => format!(
                    "{} AND NOT EXISTS (SELECT 1 FROM {home} WHERE owner = id AND NOT {test})",
                    all(table)
                ),
            })
        };
        let sql = match listing {
            Listing::Of(constructor) if !constructor.is_statement() => return Ok(Vec::new()),
            Listing::Of(constructor) => all(schema::table(constructor)),
            Listing::Rules => {
                union(schema::tables().filter(|it| it.constructor.is_rule()).map(all))
            }
            _ => union(
                schema::tables().filter(|table| table.constructor.is_axiom()).filter_map(filtered),
            ),
        };
        self.in_order(&sql, &[Value::ids(scope)])
    }

    /// Returns the statements among `ids` that are in `scope`, once each and sorted by constructor
    /// and age.
    pub(crate) fn within(&self, scope: &[OntologyId], ids: Vec<Id>) -> Result<Vec<StatementId>> {
        let driver = self.driver();
        let tables = orm::by_table(ids)?;
        if self.ontology_ids()?.iter().all(|ontology| scope.contains(ontology)) {
            return Ok(tables.into_values().flatten().map(StatementId).collect());
        }
        driver.batched(|| {
            let mut kept = Vec::new();
            for (tag, ids) in
                tables.iter().flat_map(|(tag, ids)| ids.chunks(BATCH).map(|batch| (*tag, batch)))
            {
                let table = schema::table_name(tag);
                let sql = format!(
                    "SELECT id FROM {table} WHERE id IN ids(?1) AND ontology IN ids(?2) ORDER BY id"
                );
                kept.extend(
                    driver
                        .filter_keys::<StatementId>(&sql, &[Value::ids(ids), Value::ids(scope)])?,
                );
            }
            Ok(kept)
        })
    }
}
