//! Reads the core of R2RML: tables and queries, classes, columns, templates, constants and joins.

use oxrdf::{Term as Node, Triple};
use roost_db::{Database, Engine, Mapping, OntologyId, TermForm, TermMap, UserTable, quoted};
use roost_model::{
    Iri,
    syntax::SyntaxError,
    vocab::{rdf, xsd},
};
use roost_snapshot::{Error, Result};

use super::derive::datatype_of;

pub(super) const RR: &str = "http://www.w3.org/ns/r2rml#";

/// The error is what is wrong with a triples map.
type Reading<T> = std::result::Result<T, String>;

/// A node of the document.
#[derive(Clone, Copy)]
struct At<'g>(&'g [Triple], &'g Node);

impl<'g> At<'g> {
    fn all(self, property: &str) -> Vec<Self> {
        let is_own = |it: &&Triple| {
            it.predicate.as_str().strip_prefix(RR) == Some(property)
                && Node::from(it.subject.clone()) == *self.1
        };
        self.0.iter().filter(is_own).map(|it| Self(self.0, &it.object)).collect()
    }

    fn optional(self, property: &str) -> Reading<Option<Self>> {
        match self.all(property)[..] {
            [_, _, ..] => Err(format!("has more than one rr:{property} in one place")),
            ref all => Ok(all.first().copied()),
        }
    }

    fn one(self, property: &str) -> Reading<Self> {
        self.optional(property)?.ok_or_else(|| format!("lacks an rr:{property}"))
    }

    fn text(self) -> &'g str {
        match self.1 {
            Node::NamedNode(node) => node.as_str(),
            Node::Literal(literal) => literal.value(),
            _ => "",
        }
    }

    /// Those that are given in short, and those that are given as maps.
    fn maps(self, role: &str) -> Vec<(Self, bool)> {
        let short = self.all(role).into_iter().map(|it| (it, true));
        short.chain(self.all(&format!("{role}Map")).into_iter().map(|it| (it, false))).collect()
    }
}

fn constant(node: &Node) -> Reading<TermMap> {
    let form = match node {
        Node::NamedNode(_) => TermForm::Iri,
        Node::Literal(own) => {
            own.language().map_or(TermForm::Typed(own.datatype().as_str().into()), |it| {
                TermForm::Tagged(it.to_owned())
            })
        }
        _ => return Err("has a blank node as a constant".to_owned()),
    };
    template(&TermMap::escaped(At(&[], node).text()), form)
}

fn template(text: &str, form: TermForm) -> Reading<TermMap> {
    TermMap::new(text, form)
        .ok_or_else(|| format!("has a template whose braces do not match: {text}"))
}

struct Reader<'a> {
    ontology: OntologyId,
    /// What relative IRIs start from.
    base: &'a str,
    database: &'a Database,
    tables: Vec<UserTable>,
}

impl Reader<'_> {
    fn name_in(&self, identifier: &str) -> String {
        self.database.engine().name_in(identifier)
    }

    /// `rows` is given for an object.
    fn term_map(&self, (map, is_short): (At, bool), rows: Option<&str>) -> Reading<TermMap> {
        if let Some(node) = if is_short { Some(map) } else { map.optional("constant")? } {
            return constant(node.1);
        }
        let [column, own, language, datatype, kind] =
            ["column", "template", "language", "datatype", "termType"].map(|it| map.optional(it));
        let (column, language, datatype) =
            (column?.map(At::text), language?.map(At::text), datatype?.map(At::text));
        let text = match (column, own?) {
            (Some(name), None) => format!("{{{}}}", TermMap::escaped(name)),
            (None, Some(own)) => own.text().to_owned(),
            _ => {
                return Err(
                    "has a map with none or several of rr:constant, rr:column and rr:template"
                        .to_owned(),
                );
            }
        };
        let is_object = rows.is_some();
        let is_literal = match kind?.map(|it| it.text().trim_start_matches(RR)) {
            None => is_object && column.or(language).or(datatype).is_some(),
            Some("IRI") => false,
            Some("Literal") if is_object => true,
            Some(other) => {
                return Err(format!(
                    "has the term type rr:{other} where Roost cannot take it; rows need IRIs"
                ));
            }
        };
        let has_scheme = text
            .split_once(':')
            .is_some_and(|it| it.0.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c)));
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
            (true, None, own) => {
                template(&text, TermForm::Typed(own.unwrap_or(xsd::STRING).into()))
            }
            _ => Err("has a language or a datatype that does not fit its term".to_owned()),
        }
    }

    /// SQLite's values do not tell these types, so the declaration of the column has to.
    fn natural_form(&self, rows: &str, column: &str) -> TermForm {
        let table = self.tables.iter().find(|it| quoted(&it.name).eq_ignore_ascii_case(rows));
        let own = table.and_then(|table| {
            table.columns.iter().find(|it| it.name.eq_ignore_ascii_case(&self.name_in(column)))
        });
        let datatype = own
            .and_then(datatype_of)
            .filter(|it| ["boolean", "date", "dateTime", "decimal"].contains(it));
        datatype.map_or(TermForm::Natural, |it| {
            TermForm::Typed(Iri::new([xsd::NAMESPACE, it].concat()))
        })
    }

    fn subject(&self, map: At) -> Reading<TermMap> {
        match map.maps("subject")[..] {
            [only] => self.term_map(only, None),
            _ => Err("needs exactly one rr:subjectMap".to_owned()),
        }
    }

    /// What stands for its rows after `FROM`, and the name of their table if they have one.
    fn rows(&self, map: At) -> Reading<(String, Option<String>)> {
        let table = map.one("logicalTable")?;
        match (table.optional("tableName")?, table.optional("sqlQuery")?) {
            (Some(name), None) => {
                let (whole, cut) = (
                    name.text(),
                    name.text()
                        .rfind(".\"")
                        .or(name.text().rfind('.').filter(|_| !name.text().ends_with('"'))),
                );
                let name = self.name_in(&whole[cut.map_or(0, |it| it + 1)..]);
                // To SQLite, a schema before the name is that of another engine.
                let schema = cut.filter(|_| self.database.engine() == Engine::Postgres);
                let schema = schema.map(|it| quoted(&self.name_in(&whole[..it])) + ".");
                Ok((schema.unwrap_or_default() + &quoted(&name), Some(name)))
            }
            (None, Some(query)) => {
                let sql = query.text().trim().trim_end_matches(';');
                self.database
                    .explain_sql(sql)
                    .map_err(|it| format!("has a bad rr:sqlQuery: {it}"))?;
                Ok((format!("({sql}\n)"), None))
            }
            _ => Err("needs either an rr:tableName or an rr:sqlQuery".to_owned()),
        }
    }

    /// With the tables that it takes, and the alias of its own.
    fn object(
        &self,
        rows: &str,
        (map, is_short): (At, bool),
    ) -> Reading<(TermMap, String, &'static str)> {
        let Some(parent) = map.optional("parentTriplesMap")?.filter(|_| !is_short) else {
            return Ok((self.term_map((map, is_short), Some(rows))?, format!("{rows} t"), "t"));
        };
        let column = |condition: At, side| {
            Ok::<_, String>(quoted(&self.name_in(condition.one(side)?.text())))
        };
        let tests = map
            .all("joinCondition")
            .into_iter()
            .map(|it| Ok(format!("t.{} = p.{}", column(it, "child")?, column(it, "parent")?)));
        let (tests, others) = (tests.collect::<Reading<Vec<_>>>()?, self.rows(parent)?.0);
        match tests.is_empty() {
            true if others == rows => Ok((self.subject(parent)?, format!("{rows} t"), "t")),
            true => Err("refers to a map of another table without an rr:joinCondition".to_owned()),
            false => Ok((
                self.subject(parent)?,
                format!("{rows} t JOIN {others} p ON {}", tests.join(" AND ")),
                "p",
            )),
        }
    }

    fn triples_map(&self, map: At, fallback_name: &str) -> Reading<Vec<Mapping>> {
        let (subject, (rows, name), mut all) = (self.subject(map)?, self.rows(map)?, Vec::new());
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
        for class in map.all("subjectMap").into_iter().flat_map(|it| it.all("class")) {
            add(rdf::TYPE, self.object(&rows, (class, true))?);
        }
        for pair in map.all("predicateObjectMap") {
            let (predicates, objects) = (pair.maps("predicate"), pair.maps("object"));
            if predicates.is_empty() || objects.is_empty() {
                return Err(
                    "has an rr:predicateObjectMap without a predicate or an object".to_owned()
                );
            }
            for (predicate, is_short) in predicates {
                let fixed =
                    if is_short { Some(predicate) } else { predicate.optional("constant")? };
                let fixed = fixed.filter(|it| it.1.is_named_node()).ok_or(
                    "has a predicate that is no constant IRI, which Roost does not support",
                )?;
                objects.iter().try_for_each(|it| {
                    self.object(&rows, *it).map(|object| add(fixed.text(), object))
                })?;
            }
        }
        Ok(all)
    }
}

pub(super) fn read(
    turtle: &str,
    ontology: OntologyId,
    base: &str,
    database: &Database,
) -> Result<Vec<Mapping>> {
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
    let with = |names: &'static [&str]| {
        triples.iter().filter(|it| {
            it.predicate.as_str().strip_prefix(RR).is_some_and(|own| names.contains(&own))
        })
    };
    if with(&["graph", "graphMap"])
        .any(|it| At(&[], &it.object).text() != [RR, "defaultGraph"].concat())
    {
        return Err(Error::Refused(
            "Roost does not support rr:graph and rr:graphMap; rows belong to their ontology"
                .to_owned(),
        ));
    }
    let (reader, mut maps) =
        (Reader { ontology, base, database, tables: database.user_tables()? }, Vec::new());
    for triple in with(&["logicalTable", "subjectMap", "predicateObjectMap"]) {
        let node = Node::from(triple.subject.clone());
        maps.extend((!maps.contains(&node)).then_some(node));
    }
    let each = maps.iter().enumerate().map(|(at, node)| {
        let name = if node.is_named_node() {
            Iri::new(At(&[], node).text()).local_name().to_owned()
        } else {
            format!("number {}", at + 1)
        };
        reader
            .triples_map(At(&triples, node), &name)
            .map_err(|cause| Error::Refused(format!("the triples map {name} {cause}")))
    });
    let all = each.collect::<Result<Vec<_>>>()?.concat();
    if all.is_empty() {
        Err(Error::Refused(
            "this maps nothing: it has no triples map of R2RML with a class or a predicate"
                .to_owned(),
        ))
    } else {
        Ok(all)
    }
}
