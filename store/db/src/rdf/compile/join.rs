//! Adds one triple source to a join.

use super::{Binding, Compiler, OWN_ID, Select};
use crate::{
    Result,
    derived::nodes::FIRST_NODE,
    driver::Value,
    id::TAG_MASK,
    orm,
    rdf::{
        Bound, TermKinds,
        plan::{Entry, PatternTerm, indexed},
        terms::{LITERAL, ONTOLOGY_BIT, text_in},
        triple_source::{Column, Place, TripleSource},
    },
};

/// An `xsd:float` is compared after rounding, which the stored number has not undergone.
const ROUNDING: f64 = 1e-6;

/// Keeps the planner from using an index on a column, where another one is better.
fn unindexed(source: &TripleSource, column: Column) -> String {
    let has_compound_keys = source.join.tables[column.0].starts_with("inferred_")
        || source.join.tables[column.0] == "entity";
    format!("{}{column}", if has_compound_keys || source.join.is_transitive { "" } else { "+" })
}

/// Replaces the table numbers in a template by aliases.
fn filled(template: &str, aliases: &[String]) -> String {
    aliases.iter().enumerate().fold(template.to_owned(), |sql, (at, alias)| {
        sql.replace(&format!("${at}."), &format!("{alias}."))
    })
}

impl Compiler<'_> {
    /// Joins `source` to `select`. Returns two joins if the term that is looked up may be either a
    /// stored term or an expression.
    pub(super) fn join(
        &mut self,
        select: Select,
        source: &TripleSource,
        places: &[PatternTerm],
    ) -> Result<Vec<Select>> {
        let entry = self.planner.entry(source, places)?.1;
        let at = match entry {
            Entry::Scan(table) => {
                return Ok(vec![self.join_from(select, source, places, table, None)?]);
            }
            Entry::Place(_) if source.join.is_transitive => {
                return Ok(vec![self.join_from(select, source, places, 0, None)?]);
            }
            Entry::Place(at) => at,
        };
        let kinds = self.planner.kinds_of(&places[at]);
        let mut cases = Vec::new();
        let sought = self.value(&select, &places[at]).map(|binding| binding.id).unwrap_or_default();
        if let Place::Stored { column, holds, .. } = source.places[at]
            && kinds.has(holds)
        {
            let id = if kinds.has(holds & TermKinds::BLANK) {
                format!("= ({sought} & {OWN_ID})")
            } else {
                format!("= {sought}")
            };
            cases.push((
                column.0,
                indexed(column, holds).passes(&format!("${}.", column.0), &id),
                holds,
            ));
        }
        if let Place::Stored { nested: Some(node), .. } | Place::Node(node) = &source.places[at]
            && kinds.has(TermKinds::NODE)
        {
            cases.push((node.seek.0, node.seek.1.replace("$x", &sought), TermKinds::NODE));
        }
        let join = |(table, seek, kinds)| {
            self.join_from(select.clone(), source, places, table, Some((at, seek, kinds)))
        };
        cases.into_iter().map(join).collect()
    }

    /// Joins `source`, starting at its table `first`. `seek` is the position that an index looks
    /// up, the test that does so, and the kinds of term that it finds.
    fn join_from(
        &mut self,
        mut select: Select,
        source: &TripleSource,
        places: &[PatternTerm],
        first: usize,
        seek: Option<(usize, String, TermKinds)>,
    ) -> Result<Select> {
        let join = &source.join;
        let aliases: Vec<_> = join.tables.iter().map(|_| self.alias("t")).collect();
        let mut tests = Vec::from_iter(seek.iter().map(|it| it.1.clone()));
        tests.extend(
            join.links.iter().map(|[a, b]| format!("{a} = {b}")).chain(join.tests.iter().cloned()),
        );
        if let (Some(column), Some(scope)) = (join.ontology, &self.pattern.scope) {
            let numbers = Vec::from_iter(
                scope
                    .iter()
                    .map(|id| id.0.to_string())
                    .chain(scope.is_empty().then(|| "0".to_owned())),
            );
            tests.push(format!("+{column} IN ({})", numbers.join(", ")));
        }
        let closure = join
            .is_transitive
            .then(|| self.closure(&select, source, places, &std::mem::take(&mut tests)));
        for at in join.starting_at(first) {
            select.from.push(format!(
                "{} {}",
                closure.as_deref().unwrap_or(join.tables[at]),
                aliases[at]
            ));
        }
        select.tests.extend(tests.iter().map(|it| filled(it, &aliases)));
        for (at, (place, sought)) in source.places.iter().zip(places).enumerate() {
            let found = seek.as_ref().filter(|seek| seek.0 == at).map(|seek| seek.2);
            let kinds = self.planner.kinds_of(sought) & found.unwrap_or(TermKinds::ANY);
            let is_settled = match place {
                Place::Iri(_) => matches!(sought, PatternTerm::Term(_)),
                Place::Stored { .. } => {
                    found.is_some()
                        && kinds == TermKinds::IRI
                        && self.planner.kinds_of(sought) - TermKinds::NODE == kinds
                }
                _ => false,
            };
            if is_settled {
                continue;
            }
            let (Binding { id, text }, tests) = self.term(source, place, sought, kinds)?;
            select.tests.extend(tests.iter().map(|it| filled(it, &aliases)));
            self.unify(
                &mut select,
                sought,
                Binding { id: filled(&id, &aliases), text: filled(&text, &aliases) },
            );
        }
        Ok(select)
    }

    /// Returns a subquery with the columns of the table of edges, and a row for each path from the
    /// end that is known.
    fn closure(
        &mut self,
        select: &Select,
        source: &TripleSource,
        places: &[PatternTerm],
        tests: &[String],
    ) -> String {
        let start = [0, 2].into_iter().find_map(|at| Some((at, self.value(select, &places[at])?)));
        let at = start.as_ref().map_or(0, |it| it.0);
        let [near, far] = [at, 2 - at].map(|end| match source.places[end] {
            Place::Stored { column, .. } => column.1,
            _ => "",
        });
        let seed = start.map(|start| format!(" AND e.{near} = {}", start.1.id)).unwrap_or_default();
        let table = source.join.tables[0];
        let tests = filled(&tests.join(" AND "), &["e".to_owned()]);
        format!(
            "(WITH RECURSIVE way ({near}, {far}) AS (\n    SELECT e.{near}, e.{far} FROM {table} e WHERE {tests}{seed}\n    \
             UNION SELECT w.{near}, e.{far} FROM way w CROSS JOIN {table} e WHERE e.{near} = w.{far} AND {tests}\n  ) SELECT * FROM way)"
        )
    }

    fn value(&mut self, select: &Select, sought: &PatternTerm) -> Option<Binding> {
        match sought {
            PatternTerm::Term(term) if term.kind == TermKinds::LITERAL => Some(Binding {
                id: LITERAL.to_string(),
                text: self.parameter(term.text.as_str().into()),
            }),
            PatternTerm::Term(term) => Some(Binding::of(self.parameter(term.id.into()))),
            PatternTerm::Variable(number) => select.bindings[*number].clone(),
        }
    }

    pub(super) fn unify(&mut self, select: &mut Select, sought: &PatternTerm, own: Binding) {
        match (self.value(select, sought), sought) {
            (Some(known), _) => {
                select
                    .tests
                    .extend((own.id != known.id).then(|| format!("{} = {}", own.id, known.id)));
                if self.planner.kinds_of(sought).has(TermKinds::LITERAL) {
                    select.tests.push(format!("{} = {}", own.text, known.text));
                }
            }
            (None, PatternTerm::Variable(number)) => select.bindings[*number] = Some(own),
            (None, PatternTerm::Term(_)) => {}
        }
    }

    /// Returns the term in a place, and the tests that it is one of `kinds`.
    fn term(
        &mut self,
        source: &TripleSource,
        place: &Place,
        sought: &PatternTerm,
        kinds: TermKinds,
    ) -> Result<(Binding, Vec<String>)> {
        let rdf = self.planner.rdf;
        let ontology = source.join.ontology.unwrap_or(Column(0, "ontology"));
        let binding = match place {
            Place::Iri(iri) => Binding::of(self.parameter(rdf.dictionary.iri(iri)?.into())),
            Place::Node(node) => Binding::of(format!("+{}", node.id)),
            Place::Literal(text) => Binding { id: LITERAL.to_string(), text: text.clone() },
            Place::Header => {
                let iri = format!("(SELECT iri FROM ontology_id WHERE ontology = {ontology})");
                let test = [(TermKinds::IRI, "IS NULL"), (TermKinds::NODE, "IS NOT NULL")]
                    .into_iter()
                    .find(|test| !kinds.has(test.0));
                let id = format!("coalesce({iri}, {FIRST_NODE} + {ontology})");
                return Ok((
                    Binding::of(id),
                    Vec::from_iter(test.map(|it| format!("{iri} {}", it.1))),
                ));
            }
            Place::Stored { column, nested, .. } => {
                let held = place.kinds() & rdf.kinds;
                let tag = format!("{column} & {TAG_MASK}");
                let ids = [
                    unindexed(source, *column),
                    LITERAL.to_string(),
                    format!("({column} + ({ontology} << {ONTOLOGY_BIT}))"),
                ];
                let (cases, others): (Vec<_>, Vec<_>) = TermKinds::STORED
                    .into_iter()
                    .zip(ids)
                    .filter(|case| held.has(case.0.0))
                    .partition(|case| kinds.has(case.0.0));
                let nested = nested.as_ref().filter(|_| (held & kinds).has(TermKinds::NODE));
                let tags = |all: &[((_, u8), _)]| {
                    Vec::from_iter(all.iter().map(|it| it.0.1.to_string())).join(", ")
                };
                let mut tests = Vec::from_iter(match nested {
                    _ if held - kinds == TermKinds::NONE => None,
                    Some(_) => Some(format!("{tag} NOT IN ({})", tags(&others))),
                    None if cases.is_empty() => Some("1 = 0".to_owned()),
                    None => Some(format!("{tag} IN ({})", tags(&cases))),
                });
                let mut arms: Vec<_> = cases
                    .into_iter()
                    .map(|((_, tag), id)| (tag, id))
                    .chain(nested.map(|node| (0, format!("+{}", node.id))))
                    .collect();
                let last = arms.pop().map_or("NULL".to_owned(), |it| it.1);
                let whens = String::from_iter(
                    arms.iter().map(|(tag, id)| format!("WHEN {tag} THEN {id} ")),
                );
                let mut binding = Binding::of(if arms.is_empty() {
                    last
                } else {
                    format!("CASE {tag} {whens}ELSE {last} END")
                });
                if (held & kinds).has(TermKinds::LITERAL) {
                    binding.text = if arms.is_empty() {
                        text_in(column)
                    } else {
                        format!("coalesce({}, '')", text_in(column))
                    };
                    tests.extend(self.bounds(*column, sought));
                }
                return Ok((binding, tests));
            }
        };
        Ok((binding, Vec::new()))
    }

    /// Returns the test that the filters imply for the literal in `column`.
    fn bounds(&mut self, column: Column, sought: &PatternTerm) -> Option<String> {
        let PatternTerm::Variable(number) = sought else { return None };
        let mut tests = Vec::new();
        for bound in &self.pattern.variables[*number].bounds {
            let (literal, operator, side) = match bound {
                Bound::AtLeast(literal) => (literal, ">=", -1.0),
                Bound::AtMost(literal) => (literal, "<=", 1.0),
                Bound::Language(tag) => {
                    tests.push(format!(
                        "lower(coalesce(language, '')) = {}",
                        self.parameter(tag.to_ascii_lowercase().as_str().into())
                    ));
                    continue;
                }
            };
            if let Some(number) = literal.number().filter(|number| number.abs() < 1e30) {
                let limit =
                    number + side * (number.abs() * ROUNDING + f64::from(f32::MIN_POSITIVE));
                tests.push(format!("number {operator} {}", self.parameter(Value::Real(limit))));
            } else if let Some(moment) =
                orm::moment(literal).filter(|moment| !moment.starts_with('-'))
            {
                // Some valid dates, such as those after the year 9999, have no moment.
                let limit = self.parameter(moment.as_str().into());
                tests.push(format!(
                    "coalesce(moment {operator} {limit}, datatype IS NOT NULL AND number IS NULL)"
                ));
            }
        }
        (!tests.is_empty()).then(|| {
            format!(
                "EXISTS (SELECT 1 FROM literal WHERE id = {column} AND {})",
                tests.join(" AND ")
            )
        })
    }
}
