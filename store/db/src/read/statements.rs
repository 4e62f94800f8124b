//! Finding statements, and loading them.

use foldhash::HashSet;
use roost_model::{Constructor as C, Statement, grammar::Category};

use crate::{
    Database, Error, IriId, OntologyId, Result, StatementId,
    driver::Value,
    id::{Id, Key, TAG_MASK, Tag},
    mapping::{self, BATCH, Inserter, Loader},
    schema::{self, Reference, Table},
};

/// A statement, and the ontology that makes it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Stated {
    pub ontology: OntologyId,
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

impl Database {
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
        let driver = self.driver();
        Ok(mapping::find(driver, &mut Inserter::new(driver), ontology, statement)?.is_some())
    }

    /// Every statement of an ontology, in no useful order.
    pub fn all_statements(&self, ontology: OntologyId) -> Result<Vec<StatementId>> {
        let tables = schema::tables().filter(|table| table.constructor.is_statement());
        let sql = union(tables.map(|it| format!("SELECT id FROM {} WHERE ontology = ?1", it.name)));
        self.driver().keys(&sql, &[ontology.into()])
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
                None => "NULL".to_owned(),
            };
            format!("SELECT id, {subject} AS subject FROM {} t WHERE ontology IN ids(?1)", table.name)
        });
        let sql = format!(
            "SELECT s.id FROM ({}) s LEFT JOIN iri i ON i.id = s.subject
             ORDER BY coalesce((
               SELECT min(CASE kind WHEN 0 THEN 5 WHEN 5 THEN 6 ELSE kind END) FROM entity
               WHERE iri = s.subject AND +ontology IN ids(?1)
             ), 7), i.text IS NULL, i.text",
            union(selects)
        );
        self.driver().keys(&sql, &[Value::ids(scope)])
    }

    /// The statements whose [subjects](Statement::subjects) include `iri`.
    pub fn about(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.about_each(&[iri], scope)
    }

    pub fn about_each(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let subjects = schema::tables().filter_map(subject_of).map(|it| it.owners("IN ids(?1)"));
        let inverses = schema::table(C::InverseObjectProperties).reference(1).owners("IN ids(?1)");
        let implied = schema::table(C::SubObjectPropertyOf).reference(1).owners("IN ids(?1)");
        let chains =
            format!("{implied} AND sub_property & {TAG_MASK} = {}", C::ObjectPropertyChain as i64);
        self.within(
            scope,
            self.driver().keys(&union(subjects.chain([inverses, chains])), &[Value::ids(iris)])?,
        )
    }

    /// The statements that mention `iri` at any depth, other than as the datatype of a literal.
    pub fn mentioning(&self, iri: IriId, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(vec![iri.into()], scope)
    }

    pub fn with_blank_nodes(&self, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        self.holding(self.driver().keys("SELECT id FROM blank_node", &[])?, scope)
    }

    /// The statements that refer to any of the rows of `level`, directly or not.
    fn holding(&self, mut level: Vec<Id>, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::default());
        while !level.is_empty() {
            let tables = mapping::by_table(std::mem::take(&mut level))?;
            let references = Reference::all().filter(|it| it.table != Reference::DATATYPE.table);
            let holding = references.filter(|it| tables.keys().any(|tag| it.holds.admits(*tag)));
            let sql = union(holding.map(|it| it.owners("IN ids(?1)")));
            let ids: Vec<_> = tables.into_values().flatten().collect();
            for owner in self.driver().keys::<Id>(&sql, &[Value::ids(&ids)])? {
                if owner.tag().is_some_and(Tag::is_statement) {
                    found.push(owner);
                } else if seen.insert(owner) {
                    level.push(owner);
                }
            }
        }
        self.within(scope, found)
    }

    /// The annotations by one of `properties` whose value is `text`.
    pub fn saying(
        &self,
        properties: &[&str],
        text: &str,
        scope: &[OntologyId],
    ) -> Result<Vec<StatementId>> {
        let ids = properties
            .iter()
            .filter_map(|it| self.iri_id(it).transpose())
            .collect::<Result<Vec<_>>>()?;
        let sql = "SELECT a.id FROM annotation_assertion a CROSS JOIN literal l
                   WHERE property IN ids(?1) AND +ontology IN ids(?2) AND l.id = +a.value AND lexical = ?3";
        self.driver().keys(sql, &[Value::ids(&ids), Value::ids(scope), text.into()])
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
        self.driver().keys(&sql, &[Value::ids(scope)])
    }

    /// Those of `ids` that are in `scope`, once each, by constructor and age.
    fn within(&self, scope: &[OntologyId], ids: Vec<Id>) -> Result<Vec<StatementId>> {
        let outside = self.driver().integer(
            "SELECT count(*) FROM ontology WHERE NOT id IN ids(?1)",
            &[Value::ids(scope)],
        )?;
        let mut kept = Vec::new();
        for (tag, ids) in mapping::by_table(ids)? {
            if outside == 0 {
                kept.extend(ids.into_iter().map(StatementId));
                continue;
            }
            let sql = format!(
                "SELECT id FROM {} WHERE id IN ids(?1) AND ontology IN ids(?2) ORDER BY id",
                schema::table_name(tag)
            );
            for ids in ids.chunks(BATCH) {
                kept.extend(
                    self.driver()
                        .keys::<StatementId>(&sql, &[Value::ids(ids), Value::ids(scope)])?,
                );
            }
        }
        Ok(kept)
    }
}

impl StatementId {
    pub fn constructor(self) -> Option<C> {
        if let Tag::Construct(constructor) = self.0.tag()? { Some(constructor) } else { None }
    }
}
