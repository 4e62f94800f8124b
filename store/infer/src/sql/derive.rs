//! Derives a first ontology and its R2RML mapping from the user's own tables.

use std::collections::BTreeSet;

use roost_db::{Change, OntologyId, Revision, TermMap, UserTable, quoted, user_sql};
use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, Statement,
    vocab::{rdfs, xsd},
};
use roost_snapshot::{Connection, Error, Naming, Result};

use super::{
    column_types::datatype_of,
    mapping::{row_base_iri, set_mapping},
    r2rml::RR,
};

/// A column with one of these names also gives the rows their labels. Earlier names are preferred.
const LABEL_COLUMNS: [&str; 3] = ["label", "name", "title"];

fn turtle_string(text: &str) -> String {
    oxrdf::Literal::new_simple_literal(text).to_string()
}

/// Returns an SQL identifier, in quotes only if it needs them.
fn identifier(name: &str) -> String {
    if name.chars().all(|c| c.is_alphanumeric() && !c.is_uppercase() || c == '_') {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn local_name_for(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}

/// Collects the axioms and the R2RML text.
struct Deriver {
    namespace: String,
    /// The local names that are in use.
    taken: BTreeSet<String>,
    axioms: Vec<Statement>,
    turtle: String,
}

impl Deriver {
    /// Declares an entity with an unused local name. If `name` is not a valid local name, it
    /// becomes the label.
    fn entity(&mut self, kind: EntityKind, name: &str) -> Iri {
        let stem = local_name_for(name);
        let mut candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let local =
            candidates.find(|candidate| self.taken.insert(candidate.clone())).unwrap_or_default();
        let iri = Iri::new([&self.namespace, local.as_str()].concat());
        self.axioms.push(Statement::declaration(kind, iri.clone()));
        self.axioms.extend(
            (stem != name)
                .then(|| Statement::annotation_of(&iri, rdfs::LABEL, Literal::plain(name))),
        );
        iri
    }

    fn add_predicate_object_map(&mut self, property: &str, object: &str) {
        self.turtle += &format!(
            " ;\n  rr:predicateObjectMap [ rr:predicate <{property}> ;\n    rr:objectMap [ {object} ] ]"
        );
    }

    /// Adds the properties and the triples map of one table. `classes` has the class of every
    /// table.
    fn add_table(
        &mut self,
        table: &UserTable,
        class: &Iri,
        base: &str,
        classes: &[(&UserTable, Iri)],
    ) {
        let keys = Vec::from_iter(
            table.key.iter().map(|column| format!("{{{}}}", TermMap::escaped(&identifier(column)))),
        );
        let template =
            format!("{}{}/{}", TermMap::escaped(base), class.local_name(), keys.join("/"));
        let name = class.local_name();
        let table_name = turtle_string(&identifier(&table.name));
        let template = turtle_string(&template);
        self.turtle += &format!(
            "\n<#{name}> rr:logicalTable [ rr:tableName {table_name} ] ;\n  rr:subjectMap [ rr:template {template} ; rr:class <{class}> ]"
        );

        let mut foreign_key_columns = Vec::new();
        for key in &table.foreign_keys {
            let Some((_, target)) =
                classes.iter().find(|(other, _)| other.name.eq_ignore_ascii_case(&key.table))
            else {
                continue;
            };
            let columns = Vec::from_iter(key.columns.iter().map(|[child, _]| child.as_str()));
            let property = self.entity(
                EntityKind::ObjectProperty,
                &format!("{}_{}", table.name, columns.join("_")),
            );
            self.axioms.push(C::ObjectPropertyDomain.of([(&property).into(), class.into()]));
            self.axioms.push(C::ObjectPropertyRange.of([(&property).into(), target.into()]));
            let conditions = key.columns.iter().map(|pair| {
                let [child, parent] = pair.each_ref().map(|name| turtle_string(&identifier(name)));
                format!(" ;\n      rr:joinCondition [ rr:child {child} ; rr:parent {parent} ]")
            });
            self.add_predicate_object_map(
                &property,
                &format!(
                    "rr:parentTriplesMap <#{}>{}",
                    target.local_name(),
                    String::from_iter(conditions)
                ),
            );
            foreign_key_columns.extend(columns);
        }
        for column in table
            .columns
            .iter()
            .filter(|column| !foreign_key_columns.contains(&column.name.as_str()))
        {
            let property =
                self.entity(EntityKind::DataProperty, &format!("{}_{}", table.name, column.name));
            let mut object = format!("rr:column {}", turtle_string(&identifier(&column.name)));
            self.axioms.push(C::DataPropertyDomain.of([(&property).into(), class.into()]));
            if let Some(datatype) = datatype_of(column) {
                self.axioms.push(C::DataPropertyRange.of([
                    (&property).into(),
                    Iri::new([xsd::NAMESPACE, datatype].concat()).into(),
                ]));
                object += &format!(" ; rr:datatype xsd:{datatype}");
            }
            self.add_predicate_object_map(&property, &object);
        }
        if let Some(column) = LABEL_COLUMNS.iter().find_map(|name| {
            table.columns.iter().find(|column| column.name.eq_ignore_ascii_case(name))
        }) {
            self.add_predicate_object_map(
                rdfs::LABEL,
                &format!("rr:column {}", turtle_string(&identifier(&column.name))),
            );
        }
        self.turtle.push_str(" .\n");
    }
}

/// Adds a class for each of the user's tables, a data property for each column and an object
/// property for each foreign key, as one edit. The tables are then [mapped](super::map_tables) to
/// those entities.
pub fn derive_from_tables(
    connection: &mut Connection,
    ontology: OntologyId,
) -> Result<Option<Revision>> {
    connection.database.exclusively(|| {
        let tables = user_sql::tables(&connection.database)?;
        let base = row_base_iri(connection, ontology)?;
        if tables.is_empty() {
            return Err(Error::Refused(
                "the database has no tables of your own; create them with SQL first".to_owned(),
            ));
        }
        let namespace = connection.read(ontology, &Naming::default(), |snapshot| {
            Ok(snapshot.prefixes()?.get("").map(str::to_owned))
        })?;
        let mut deriver = Deriver {
            namespace: namespace.unwrap_or(format!("{}#", base.trim_end_matches('/'))),
            taken: BTreeSet::new(),
            axioms: Vec::new(),
            turtle: format!("@prefix rr: <{RR}> .\n@prefix xsd: <{}> .\n", xsd::NAMESPACE),
        };
        let classes = Vec::from_iter(
            tables.iter().map(|table| (table, deriver.entity(EntityKind::Class, &table.name))),
        );
        classes.iter().for_each(|(table, class)| deriver.add_table(table, class, &base, &classes));
        set_mapping(connection, ontology, &deriver.turtle)?;
        let changes =
            deriver.axioms.into_iter().map(|axiom| Change::add(ontology, axiom)).collect();
        Ok(connection.database.apply("Derive classes and properties from the tables", changes)?)
    })
}
