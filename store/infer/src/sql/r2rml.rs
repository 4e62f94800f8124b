//! Parses the core of R2RML: tables and queries, classes, columns, templates, constants and joins.

use oxrdf::{Term as Node, Triple};
use roost_db::{Database, Mapping, OntologyId, TermForm, TermMap, UserTable, quoted, user_sql};
use roost_model::{
    Iri,
    prelude::*,
    syntax::SyntaxError,
    vocab::{rdf, xsd},
};
use roost_snapshot::{Error, ErrorKind, Result};

use super::column_types::datatype_of;

pub(super) const RR: &str = "http://www.w3.org/ns/r2rml#";

/// Returns the error for a faulty triples map. `cause` continues a sentence that names the map.
fn invalid(cause: impl Into<String>) -> Error {
    Error::Refused(cause.into())
}

/// A node of the R2RML document, with all triples of that document.
#[derive(Clone, Copy)]
struct Resource<'g>(&'g [Triple], &'g Node);

impl<'g> Resource<'g> {
    /// Returns the values of an R2RML property, which is given by its local name.
    fn all(self, property: &str) -> Vec<Self> {
        let matches = |triple: &&Triple| {
            triple.predicate.as_str().strip_prefix(RR) == Some(property)
                && Node::from(triple.subject.clone()) == *self.1
        };
        self.0.iter().filter(matches).map(|triple| Self(self.0, &triple.object)).collect()
    }

    fn optional(self, property: &str) -> Result<Option<Self>> {
        match self.all(property)[..] {
            [_, _, ..] => Err(invalid(format!("has more than one rr:{property} in one place"))),
            ref all => Ok(all.first().copied()),
        }
    }

    fn one(self, property: &str) -> Result<Self> {
        self.optional(property)?.ok_or_else(|| invalid(format!("lacks an rr:{property}")))
    }

    fn text(self) -> &'g str {
        match self.1 {
            Node::NamedNode(node) => node.as_str(),
            Node::Literal(literal) => literal.value(),
            _ => "",
        }
    }

    /// Returns the term maps for a role such as `object`. The flag is true for a constant shortcut
    /// like `rr:object`, and false for a full map like `rr:objectMap`.
    fn maps(self, role: &str) -> Vec<(Self, bool)> {
        let short = self.all(role).into_iter().map(|constant| (constant, true));
        short.chain(self.all(&format!("{role}Map")).into_iter().map(|map| (map, false))).collect()
    }
}

fn constant(node: &Node) -> Result<TermMap> {
    let form = match node {
        Node::NamedNode(_) => TermForm::Iri,
        Node::Literal(literal) => {
            literal.language().map_or(TermForm::Typed(literal.datatype().as_str().into()), |tag| {
                TermForm::Tagged(tag.to_owned())
            })
        }
        _ => return Err(invalid("has a blank node as a constant")),
    };
    template(&TermMap::escaped(Resource(&[], node).text()), form)
}

fn template(text: &str, form: TermForm) -> Result<TermMap> {
    TermMap::new(text, form)
        .ok_or_else(|| invalid(format!("has a template whose braces do not match: {text}")))
}

struct Reader<'a> {
    ontology: OntologyId,
    /// The IRI against which relative IRIs are resolved.
    base: &'a str,
    database: &'a Database,
    tables: Vec<UserTable>,
}

impl Reader<'_> {
    fn name_in(&self, identifier: &str) -> String {
        self.database.dialect().name_in(identifier)
    }

    /// Reads a term map. `rows` is the SQL of the logical table for an object map, and `None` for a
    /// subject map.
    fn term_map(
        &self,
        (map, is_shortcut): (Resource, bool),
        rows: Option<&str>,
    ) -> Result<TermMap> {
        if let Some(node) = if is_shortcut { Some(map) } else { map.optional("constant")? } {
            return constant(node.1);
        }
        let column = map.optional("column")?.map(Resource::text);
        let language = map.optional("language")?.map(Resource::text);
        let datatype = map.optional("datatype")?.map(Resource::text);
        let text = match (column, map.optional("template")?) {
            (Some(name), None) => format!("{{{}}}", TermMap::escaped(name)),
            (None, Some(template)) => template.text().to_owned(),
            _ => {
                return Err(invalid(
                    "has a map with none or several of rr:constant, rr:column and rr:template",
                ));
            }
        };
        let term_type = map.optional("termType")?;
        let is_object = rows.is_some();
        let is_literal = match term_type.map(|node| node.text().trim_start_matches(RR)) {
            None => is_object && column.or(language).or(datatype).is_some(),
            Some("IRI") => false,
            Some("Literal") if is_object => true,
            Some(other) => {
                return Err(invalid(format!(
                    "has the term type rr:{other}, which Roost does not support there; rows need IRIs"
                )));
            }
        };
        let has_scheme = text.split_once(':').is_some_and(|(scheme, _)| {
            scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        });
        match (is_literal, language, datatype) {
            (false, None, None) if column.is_some() => template(&text, TermForm::WholeIri),
            (false, None, None) => template(
                &(TermMap::escaped(if has_scheme { "" } else { self.base }) + &text),
                TermForm::Iri,
            ),
            (true, Some(tag), None) if roost_model::Literal::is_language_tag(tag) => {
                template(&text, TermForm::Tagged(tag.to_owned()))
            }
            (true, None, None) if let Some(name) = column => {
                template(&text, self.natural_form(rows.unwrap_or_default(), name))
            }
            (true, None, datatype) => {
                template(&text, TermForm::Typed(datatype.unwrap_or(xsd::STRING).into()))
            }
            _ => Err(invalid("has a language or a datatype that does not fit its term")),
        }
    }

    /// Returns the datatype for a column that has no `rr:datatype`. A value in SQLite does not show
    /// whether it is a boolean, a date or a decimal, so the declared type of the column decides.
    fn natural_form(&self, rows: &str, column: &str) -> TermForm {
        let table = self.tables.iter().find(|table| quoted(&table.name).eq_ignore_ascii_case(rows));
        let declared = table.and_then(|table| {
            table
                .columns
                .iter()
                .find(|other| other.name.eq_ignore_ascii_case(&self.name_in(column)))
        });
        let datatype = declared
            .and_then(datatype_of)
            .filter(|datatype| ["boolean", "date", "dateTime", "decimal"].contains(datatype));
        datatype.map_or(TermForm::Natural, |datatype| {
            TermForm::Typed(Iri::new([xsd::NAMESPACE, datatype].concat()))
        })
    }

    fn subject(&self, map: Resource) -> Result<TermMap> {
        match map.maps("subject")[..] {
            [only] => self.term_map(only, None),
            _ => Err(invalid("needs exactly one rr:subjectMap")),
        }
    }

    /// Returns the SQL that follows `FROM` for a triples map, and the table's name unless it is a
    /// query.
    fn rows(&self, map: Resource) -> Result<(String, Option<String>)> {
        let table = map.one("logicalTable")?;
        match (table.optional("tableName")?, table.optional("sqlQuery")?) {
            (Some(name), None) => {
                let full_name = name.text();
                let dot = full_name
                    .rfind(".\"")
                    .or(full_name.rfind('.').filter(|_| !full_name.ends_with('"')));
                let name = self.name_in(&full_name[dot.map_or(0, |dot| dot + 1)..]);
                // On SQLite the schema is dropped, because it was written for another engine.
                let dot = dot.filter(|_| self.database.dialect().has_schemas());
                let schema = dot.map(|dot| quoted(&self.name_in(&full_name[..dot])) + ".");
                Ok((schema.unwrap_or_default() + &quoted(&name), Some(name)))
            }
            (None, Some(query)) => {
                let sql = query.text().trim().trim_end_matches(';');
                user_sql::explain(self.database, sql).map_err(|error| {
                    match Error::from(error) {
                        error if error.kind() == ErrorKind::BadInput => {
                            invalid(format!("has a bad rr:sqlQuery: {error}"))
                        }
                        failure => failure,
                    }
                })?;
                Ok((format!("({sql}\n)"), None))
            }
            _ => Err(invalid("needs either an rr:tableName or an rr:sqlQuery")),
        }
    }

    /// Reads an object map. Also returns the tables that follow `FROM`, and the alias of the table
    /// that the object's columns belong to.
    fn object(
        &self,
        rows: &str,
        (map, is_shortcut): (Resource, bool),
    ) -> Result<(TermMap, String, &'static str)> {
        let Some(parent) = map.optional("parentTriplesMap")?.filter(|_| !is_shortcut) else {
            return Ok((self.term_map((map, is_shortcut), Some(rows))?, format!("{rows} t"), "t"));
        };
        let column = |condition: Resource, side| {
            Ok::<_, Error>(quoted(&self.name_in(condition.one(side)?.text())))
        };
        let conditions = map.all("joinCondition").into_iter().map(|condition| {
            Ok(format!("t.{} = p.{}", column(condition, "child")?, column(condition, "parent")?))
        });
        let conditions = conditions.collect::<Result<Vec<_>>>()?;
        let (parent_rows, _) = self.rows(parent)?;
        match conditions.is_empty() {
            true if parent_rows == rows => Ok((self.subject(parent)?, format!("{rows} t"), "t")),
            true => Err(invalid("refers to a map of another table without an rr:joinCondition")),
            false => Ok((
                self.subject(parent)?,
                format!("{rows} t JOIN {parent_rows} p ON {}", conditions.join(" AND ")),
                "p",
            )),
        }
    }

    /// Returns one mapping for each class of a triples map, and one for each pair of a predicate
    /// and an object.
    fn triples_map(&self, map: Resource, fallback_name: &str) -> Result<Vec<Mapping>> {
        let subject = self.subject(map)?;
        let (rows, name) = self.rows(map)?;
        let mut all = Vec::new();
        let mut add = |predicate: &str, (object, tables, alias): (TermMap, String, &str)| {
            let name = name.clone().unwrap_or(fallback_name.to_owned());
            all.push(Mapping {
                ontology: self.ontology,
                name,
                tables,
                subject: subject.clone(),
                predicate: Iri::new(predicate),
                object,
                object_alias: alias.to_owned(),
            });
        };
        for class in
            map.all("subjectMap").into_iter().flat_map(|subject_map| subject_map.all("class"))
        {
            add(rdf::TYPE, self.object(&rows, (class, true))?);
        }
        for pair in map.all("predicateObjectMap") {
            let predicates = pair.maps("predicate");
            let objects = pair.maps("object");
            if predicates.is_empty() || objects.is_empty() {
                return Err(invalid(
                    "has an rr:predicateObjectMap without a predicate or an object",
                ));
            }
            for (predicate, is_shortcut) in predicates {
                let fixed =
                    if is_shortcut { Some(predicate) } else { predicate.optional("constant")? };
                let fixed = fixed.filter(|node| node.1.is_named_node()).ok_or_else(|| {
                    invalid(
                        "has a predicate that is not a constant IRI, which Roost does not support",
                    )
                })?;
                for object in &objects {
                    add(fixed.text(), self.object(&rows, *object)?);
                }
            }
        }
        Ok(all)
    }
}

/// Parses an R2RML document in Turtle, and checks its SQL queries against `database`.
pub(super) fn read(
    turtle: &str,
    ontology: OntologyId,
    base: &str,
    database: &Database,
) -> Result<Vec<Mapping>> {
    // If the ontology's IRI cannot serve as a base, the parser reports each relative IRI instead.
    let parser = oxttl::TurtleParser::new().with_base_iri(base).unwrap_or_default();
    let triples =
        parser.for_slice(turtle).collect::<std::result::Result<Vec<_>, _>>().map_err(|error| {
            let place = error.location();
            SyntaxError::at(
                turtle,
                place.start.offset as usize..place.end.offset as usize,
                error.message(),
            )
        })?;
    let with_predicates = |names: &'static [&str]| {
        triples.iter().filter(|triple| {
            triple.predicate.as_str().strip_prefix(RR).is_some_and(|name| names.contains(&name))
        })
    };
    if with_predicates(&["graph", "graphMap"])
        .any(|triple| Resource(&[], &triple.object).text() != [RR, "defaultGraph"].concat())
    {
        return Err(Error::Refused(
            "Roost does not support rr:graph and rr:graphMap; rows belong to their ontology"
                .to_owned(),
        ));
    }
    let reader = Reader { ontology, base, database, tables: user_sql::tables(database)? };
    let mut maps = Vec::new();
    for triple in with_predicates(&["logicalTable", "subjectMap", "predicateObjectMap"]) {
        let node = Node::from(triple.subject.clone());
        maps.extend((!maps.contains(&node)).then_some(node));
    }
    let each = maps.iter().enumerate().map(|(index, node)| {
        let name = if node.is_named_node() {
            Iri::new(Resource(&[], node).text()).local_name().to_owned()
        } else {
            format!("number {}", index + 1)
        };
        reader.triples_map(Resource(&triples, node), &name).map_err(|error| match error {
            Error::Refused(cause) => Error::Refused(format!("the triples map {name} {cause}")),
            failure => failure,
        })
    });
    let all = each.collect::<Result<Vec<_>>>()?.concat();
    if all.is_empty() {
        Err(Error::Refused(
            "the mapping is empty: it has no R2RML triples map with a class or a predicate"
                .to_owned(),
        ))
    } else {
        Ok(all)
    }
}
