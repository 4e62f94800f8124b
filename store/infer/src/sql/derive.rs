//! A starting ontology and its mapping, from the user's own tables.

use std::{collections::BTreeSet, fmt::Write};

use roost_db::{Change, OntologyId, Revision, TermMap, UserColumn, UserTable, quoted};
use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, Statement,
    vocab::{rdfs, xsd},
};
use roost_snapshot::{Connection, Error, Naming, Result};

use super::{base_of_rows, map_by, r2rml::RR};

/// A part of a column's declared type, and the datatype that this means. The first that fits counts.
const DATATYPES: [(&str, &str); 16] = [
    ("INTERVAL", "string"),
    ("POINT", "string"),
    ("BYTEA", "hexBinary"),
    ("BOOL", "boolean"),
    ("INT", "integer"),
    ("CHAR", "string"),
    ("TEXT", "string"),
    ("CLOB", "string"),
    ("BLOB", "hexBinary"),
    ("DATETIME", "dateTime"),
    ("TIMESTAMP", "dateTime"),
    ("DATE", "date"),
    ("REAL", "double"),
    ("FLOAT", "double"),
    ("DOUBLE", "double"),
    ("DECIMAL", "decimal"),
];

/// The first column with one of these names labels the rows too.
pub(super) const LABELS: [&str; 3] = ["label", "name", "title"];

/// The local name of the XSD datatype that a column's declared type means.
pub(super) fn datatype_of(column: &UserColumn) -> Option<&'static str> {
    let declared = column.declared_type.to_uppercase().replace("NUMERIC", "DECIMAL");
    DATATYPES.iter().find(|it| declared.contains(it.0)).map(|it| it.1)
}

fn string(text: &str) -> String {
    oxrdf::Literal::new_simple_literal(text).to_string()
}

/// In quotes only if SQL needs them.
fn identifier(name: &str) -> String {
    if name.chars().all(|c| c.is_alphanumeric() && !c.is_uppercase() || c == '_') {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn segment(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}

struct Deriver {
    namespace: String,
    taken: BTreeSet<String>,
    axioms: Vec<Statement>,
    turtle: String,
}

impl Deriver {
    fn entity(&mut self, kind: EntityKind, name: &str) -> Iri {
        let stem = segment(name);
        let mut candidates =
            [stem.clone()].into_iter().chain((2..).map(|it| format!("{stem}_{it}")));
        let local = candidates.find(|it| self.taken.insert(it.clone())).unwrap_or_default();
        let iri = Iri::new([&self.namespace, local.as_str()].concat());
        self.axioms.push(Statement::declaration(kind, iri.clone()));
        self.axioms.extend(
            (stem != name)
                .then(|| Statement::annotation_of(&iri, rdfs::LABEL, Literal::plain(name))),
        );
        iri
    }

    fn maps(&mut self, property: &str, object: &str) {
        write!(self.turtle, " ;\n  rr:predicateObjectMap [ rr:predicate <{property}> ;\n    rr:objectMap [ {object} ] ]").ok();
    }

    fn table(&mut self, table: &UserTable, class: &Iri, base: &str, classes: &[(&UserTable, Iri)]) {
        let keys = Vec::from_iter(
            table.key.iter().map(|it| format!("{{{}}}", TermMap::escaped(&identifier(it)))),
        );
        let template =
            format!("{}{}/{}", TermMap::escaped(base), class.local_name(), keys.join("/"));
        let (name, rows) = (class.local_name(), string(&identifier(&table.name)));
        write!(self.turtle, "\n<#{name}> rr:logicalTable [ rr:tableName {rows} ] ;\n  rr:subjectMap [ rr:template {} ; rr:class <{class}> ]", string(&template)).ok();

        let mut linking = Vec::new();
        for key in &table.foreign_keys {
            let Some((_, target)) =
                classes.iter().find(|it| it.0.name.eq_ignore_ascii_case(&key.table))
            else {
                continue;
            };
            let own = Vec::from_iter(key.columns.iter().map(|it| it[0].as_str()));
            let property = self
                .entity(EntityKind::ObjectProperty, &format!("{}_{}", table.name, own.join("_")));
            self.axioms.push(C::ObjectPropertyDomain.of([(&property).into(), class.into()]));
            self.axioms.push(C::ObjectPropertyRange.of([(&property).into(), target.into()]));
            let conditions = key.columns.iter().map(|both| {
                let [child, parent] = both.each_ref().map(|it| string(&identifier(it)));
                format!(" ;\n      rr:joinCondition [ rr:child {child} ; rr:parent {parent} ]")
            });
            self.maps(
                &property,
                &format!(
                    "rr:parentTriplesMap <#{}>{}",
                    target.local_name(),
                    String::from_iter(conditions)
                ),
            );
            linking.extend(own);
        }
        for column in table.columns.iter().filter(|it| !linking.contains(&it.name.as_str())) {
            let property =
                self.entity(EntityKind::DataProperty, &format!("{}_{}", table.name, column.name));
            let mut object = format!("rr:column {}", string(&identifier(&column.name)));
            self.axioms.push(C::DataPropertyDomain.of([(&property).into(), class.into()]));
            if let Some(datatype) = datatype_of(column) {
                self.axioms.push(C::DataPropertyRange.of([
                    (&property).into(),
                    Iri::new([xsd::NAMESPACE, datatype].concat()).into(),
                ]));
                write!(object, " ; rr:datatype xsd:{datatype}").ok();
            }
            self.maps(&property, &object);
        }
        if let Some(column) = LABELS
            .iter()
            .find_map(|own| table.columns.iter().find(|it| it.name.eq_ignore_ascii_case(own)))
        {
            self.maps(rdfs::LABEL, &format!("rr:column {}", string(&identifier(&column.name))));
        }
        self.turtle.push_str(" .\n");
    }
}

/// Adds a class for each of the user's tables, a data property for each column and an object
/// property for each foreign key, as one edit. Then it [maps](Self::map_tables) the tables to them.
pub fn derive_from_tables(
    connection: &mut Connection,
    ontology: OntologyId,
) -> Result<Option<Revision>> {
    connection.database.exclusively(|| {
        let (tables, base) =
            (connection.database.user_tables()?, base_of_rows(connection, ontology)?);
        if tables.is_empty() {
            return Err(Error::Refused(
                "the database has no tables of yours; make them with SQL first".to_owned(),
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
            tables.iter().map(|it| (it, deriver.entity(EntityKind::Class, &it.name))),
        );
        classes.iter().for_each(|(table, class)| deriver.table(table, class, &base, &classes));
        map_by(connection, ontology, &deriver.turtle)?;
        let changes = deriver.axioms.into_iter().map(|it| Change::add(ontology, it)).collect();
        Ok(connection.database.apply("Derive classes and properties from the tables", changes)?)
    })
}
