//! Finding statements, and loading them.

use std::sync::{Arc, LazyLock};

use foldhash::HashSet;
use roost_model::{BlankNode, Constructor as C, Statement, grammar::Category, prelude::*};

use crate::{
    Database, Error, IriId, OntologyId, Result, StatementId,
    driver::Value,
    id::{Id, Key, TAG_MASK, Tag},
    mapping::{self, BATCH, Finder, Loader},
    schema::{self, Reference, Table},
};

/// A statement, and the ontology that makes it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Stated {
    /// The ontology.
    pub ontology: OntologyId,
    /// With its annotations.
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

fn subject_of(table: &'static Table) -> Option<Reference> {
    table.constructor.subject_slot().map(|slot| table.reference(slot))
}

/// The subject of a row, given the column of its subject slot. A chain is about what it implies.
fn subject_in(table: &Table, column: &str) -> String {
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

/// For each table in use, a query for its statements whose subject passes `test`.
pub(super) fn subject_references<'a>(
    in_use: &'a [Tag],
    test: &'a str,
) -> impl Iterator<Item = String> + 'a {
    let tables = schema::tables().filter(|it| in_use.contains(&Tag::Construct(it.constructor)));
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

/// The columns of the tables in use that may hold one of `tags`, but for datatypes.
pub(super) fn references_to(tags: &[Tag], in_use: &[Tag]) -> impl Iterator<Item = Reference> {
    let tables = schema::tables().filter(|it| in_use.contains(&Tag::Construct(it.constructor)));
    let all = tables.flat_map(Table::references).chain([Reference::ANNOTATION]);
    all.filter(|it| tags.iter().any(|tag| it.holds.admits(*tag)))
}

impl Database {
    /// Of the tables that may have rows. A server has to plan and to lock each table that a query names.
    pub(super) fn tags_in_use(&self) -> Result<Vec<Tag>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            let expressions = schema::tables().filter(|it| !it.constructor.is_statement());
            let own = expressions.map(|it| {
                format!("SELECT {} WHERE EXISTS (SELECT 1 FROM {})", it.constructor as i64, it.name)
            });
            union(["SELECT DISTINCT tag FROM total".to_owned()].into_iter().chain(own))
                + " ORDER BY 1"
        });
        let constructs = self.driver().keys::<Id>(&SQL, &[])?.into_iter().filter_map(Id::tag);
        Ok([Tag::Iri, Tag::Blank].into_iter().chain(constructs).collect())
    }

    pub(super) fn ontology_ids(&self) -> Result<Vec<OntologyId>> {
        self.driver().keys("SELECT id FROM ontology", &[])
    }

    /// The name and the namespace of each, in the order in which they came.
    pub fn prefixes(&self) -> Result<Vec<(OntologyId, [Arc<str>; 2])>> {
        let sql = "SELECT ontology, name, namespace FROM prefix ORDER BY id";
        self.driver().rows(sql, &[], |row| (row.key(0), [row.text(1), row.text(2)]))
    }

    /// The statements that a query selects, by constructor and age.
    fn in_order(&self, sql: &str, parameters: &[Value]) -> Result<Vec<StatementId>> {
        let mut ids: Vec<StatementId> = self.driver().keys(sql, parameters)?;
        ids.sort_unstable_by_key(|it| (it.0.0 & TAG_MASK, it.0));
        Ok(ids)
    }

    /// Leaves out those that have been removed meanwhile.
    pub fn statements(&self, ids: &[StatementId]) -> Result<Vec<Stated>> {
        let loader = self.snapshot(|| Loader::load(self.driver(), ids.iter().map(|id| id.0)))?;
        let stated = |(id, ontology): (Id, i64)| {
            let statement = loader.construct(id)?;
            statement
                .validate_statement()
                .map_err(|it| Error::Damaged(format!("in row {}, {it}", id.0)))?;
            Ok(Stated { ontology: OntologyId::from_key(ontology), statement })
        };
        ids.iter().filter_map(|id| Some((id.0, loader.ontology(id.0)?))).map(stated).collect()
    }

    pub fn contains(&self, ontology: OntologyId, statement: &Statement) -> Result<bool> {
        Ok(Finder::new(self.driver()).find(ontology, statement)?.is_some())
    }

    /// Every statement of an ontology.
    pub fn all_statements(&self, ontology: OntologyId) -> Result<Vec<StatementId>> {
        let tables = schema::tables().filter(|table| table.constructor.is_statement());
        let sql = union(tables.map(|it| format!("SELECT id FROM {} WHERE ontology = ?1", it.name)));
        self.in_order(&sql, &[ontology.into()])
    }

    /// The axioms and other triples in `scope`, by [subject](Statement::named_subject): properties, then datatypes, classes,
    /// individuals and the rest, each by IRI.
    pub fn body(&self, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let tables = schema::tables()
            .filter(|it| matches!(it.constructor.category(), Category::Axiom | Category::Triple));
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

    /// The statements whose [subjects](Statement::subjects) include `iri`.
    pub fn about(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.about_each(&[iri], scope)
    }

    pub fn about_each(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let sql = union(subject_references(&self.tags_in_use()?, "IN ids(?1)"));
        if sql.is_empty() {
            return Ok(Vec::new());
        }
        self.within(scope, self.driver().keys(&sql, &[Value::ids(iris)])?)
    }

    /// The statements that mention `iri` at any depth, other than as the datatype of a literal.
    pub fn mentioning(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(vec![iri.into()], scope)
    }

    /// The statements that mention any of `iris`, once each.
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

    /// The statements that refer to any of the rows of `level`, directly or not.
    fn holding(&self, mut level: Vec<Id>, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let (in_use, mut found, mut seen) = (self.tags_in_use()?, Vec::new(), HashSet::default());
        while !level.is_empty() {
            let tables = mapping::by_table(std::mem::take(&mut level))?;
            let each = || {
                tables
                    .iter()
                    .map(|(tag, ids)| self.holders(*tag, ids, &in_use))
                    .collect::<Result<Vec<_>>>()
            };
            for owner in self.driver().at_once(each)?.into_iter().flatten() {
                if owner.tag().is_some_and(Tag::is_statement) {
                    found.push(owner);
                } else if seen.insert(owner) {
                    level.push(owner);
                }
            }
        }
        self.within(scope, found)
    }

    /// The rows that refer directly to some of one table.
    pub(super) fn holders(&self, tag: Tag, ids: &[Id], in_use: &[Tag]) -> Result<Vec<Id>> {
        let select =
            |it: Reference| it.select(&format!("{}, {}", it.column, it.owner), "IN ids(?1)");
        match union(references_to(&[tag], in_use).map(select)).as_str() {
            "" => Ok(Vec::new()),
            sql => self.driver().rows_by_key(sql, &[Value::ids(ids)], |row| row.key(1)),
        }
    }

    /// The annotations by one of `properties` whose value is one of `texts`.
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

    /// One annotation by `property`, if there is any.
    pub fn sample(&self, property: &str, scope: &[OntologyId]) -> Result<Option<Stated>> {
        let sql = "SELECT id FROM annotation_assertion WHERE property = ?1 AND +ontology IN ids(?2) LIMIT 1";
        let ids = self.driver().keys(sql, &[self.iri_id(property)?.into(), Value::ids(scope)])?;
        Ok(self.statements(&ids)?.pop())
    }

    /// The assertions that make individuals members of `class`.
    pub fn memberships(&self, class: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let sql =
            "SELECT id FROM class_assertion WHERE class = ?1 AND ontology IN ids(?2) ORDER BY id";
        self.driver().keys(sql, &[class.into(), Value::ids(scope)])
    }

    pub fn listing(&self, listing: Listing, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let all =
            |table: &Table| format!("SELECT id FROM {} WHERE ontology IN ids(?1)", table.name);
        let (named, blank) = (Tag::Iri.number(), Tag::Blank.number());
        let filtered = |table: &'static Table| {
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
            _ => {
                union(schema::tables().filter(|it| it.constructor.is_axiom()).filter_map(filtered))
            }
        };
        self.in_order(&sql, &[Value::ids(scope)])
    }

    /// Those of `ids` that are in `scope`, once each, by constructor and age.
    pub(super) fn within(&self, scope: &[OntologyId], ids: Vec<Id>) -> Result<Vec<StatementId>> {
        let (driver, tables) = (self.driver(), mapping::by_table(ids)?);
        if self.ontology_ids()?.iter().all(|it| scope.contains(it)) {
            return Ok(tables.into_values().flatten().map(StatementId).collect());
        }
        driver.at_once(|| {
            let mut kept = Vec::new();
            for (tag, ids) in
                tables.iter().flat_map(|(tag, ids)| ids.chunks(BATCH).map(|it| (*tag, it)))
            {
                let table = schema::table_name(tag);
                let sql = format!(
                    "SELECT id FROM {table} WHERE id IN ids(?1) AND ontology IN ids(?2) ORDER BY id"
                );
                kept.extend(
                    driver.passing::<StatementId>(&sql, &[Value::ids(ids), Value::ids(scope)])?,
                );
            }
            Ok(kept)
        })
    }
}

impl StatementId {
    pub fn constructor(self) -> Option<C> {
        if let Tag::Construct(constructor) = self.0.tag()? { Some(constructor) } else { None }
    }
}
