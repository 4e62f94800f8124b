//! From the elements of a rule base to its clauses. What is beyond Datalog is named and left out.

use std::{collections::BTreeSet, ops::Range};

use roost_model::{
    Construct, Constructor as C, Iri, Literal, Progress, QUERIES, Statement, Term,
    vocab::{rdfs, xsd},
};

use super::{NAMES, VARIABLES, iri_for, typing};
use crate::{
    Signature,
    base::Base,
    error::Fault,
    input::Input,
    sink::Sink,
    xml::{Element, read_elements},
};

/// An `Or` becomes a rule for each of its sides.
const MOST_ALTERNATIVES: usize = 256;

/// Before it is known whether its predicate is a class, a property or neither.
#[derive(Debug, Clone)]
pub(super) struct Atom {
    pub predicate: Iri,
    pub arguments: Vec<Term>,
    pub is_negated: bool,
}

pub(super) struct Clause {
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
    pub label: Option<String>,
    pub span: Range<usize>,
}

/// An element that spells a relation or an individual.
pub(super) struct Name {
    pub iri: Iri,
    pub span: Range<usize>,
    pub is_relation: bool,
    /// The class that its attribute `type` gives to an individual.
    pub class: Option<String>,
}

/// The element that Datalog has no meaning for.
type Reading<'e, T> = Result<T, &'e Element>;

pub(crate) struct RuleBase {
    base: Base,
    header: Vec<Statement>,
    pub(super) clauses: Vec<Clause>,
    pub(super) labels: BTreeSet<(Iri, String)>,
    /// In the order of the text.
    pub(super) names: Vec<Name>,
    /// The classes that attributes `type` name.
    pub(super) types: BTreeSet<Iri>,
    /// Each with the byte that it is about.
    remarks: Vec<(usize, String)>,
    /// The last `Assert`.
    pub(super) assertions: Option<Range<usize>>,
    /// Of the clause at hand: what the types of its terms say, the variables of an `Exists`, and
    /// how many have no name.
    typed: Vec<Atom>,
    hidden: Vec<Iri>,
    unnamed: usize,
}

/// One name for what the versions spell differently.
fn role(element: &Element) -> String {
    match &*element.name.trim_start_matches('_').to_ascii_lowercase() {
        "imp" | "fact" => "implies",
        "head" => "then",
        "body" => "if",
        "opr" | "opc" => "op",
        "cterm" => "expr",
        "rlab" | "rbaselab" => "label",
        other => other,
    }
    .to_owned()
}

/// Without the elements that only name the role of what they wrap.
fn parts(element: &Element) -> Vec<&Element> {
    let is_wrapper = |it: &Element| {
        ["formula", "act", "op", "arg", "torso", "weak", "declare"].contains(&&*role(it))
    };
    let mut children = Vec::from_iter(&element.children);
    if children.iter().all(|it| role(it) != "arg" || it.attribute("index").is_some())
        && children.iter().any(|it| role(it) == "arg")
    {
        children.sort_by_key(|it| {
            it.attribute("index").and_then(|own| own.trim().parse::<usize>().ok())
        });
    }
    children.into_iter().flat_map(|it| if is_wrapper(it) { parts(it) } else { vec![it] }).collect()
}

fn only(element: &Element) -> Reading<'_, &Element> {
    if let [only] = parts(element)[..] { Ok(only) } else { Err(element) }
}

fn text(element: &Element) -> String {
    Vec::from_iter(element.text.split_ascii_whitespace()).join(" ")
}

/// What a label or a `meta` calls its parent.
fn label_in(element: &Element) -> Option<String> {
    let inner = only(element).ok()?;
    match (&*role(element), &parts(inner)[..]) {
        ("label" | "oid", []) => Some(text(inner)),
        ("meta", [property, value]) if property.attribute("iri") == Some(rdfs::LABEL) => {
            Some(value.text.clone())
        }
        _ => None,
    }
}

/// The `type` of OO jDREW, or an XSD type with any prefix.
fn datatype(name: &str) -> Option<Iri> {
    let local = match name {
        "String" => "string",
        "Integer" => "integer",
        "Real" | "Numeric" => "decimal",
        _ => [xsd::NAMESPACE, "xs:", "xsd:"].iter().find_map(|it| name.strip_prefix(it))?,
    };
    Some(Iri::new([xsd::NAMESPACE, local].concat()))
}

impl RuleBase {
    pub fn of(input: &Input, progress: &Progress) -> Result<Self, Fault> {
        let mut root = None::<Element>;
        read_elements(input, progress, |element| {
            match &mut root {
                Some(root) => root.children.push(element),
                None => root = Some(element),
            }
            Ok(())
        })?;
        let root = root.ok_or(Fault::NotAnOntology("this XML file has no element"))?;
        let base =
            Base::of_file(&input.home).moved_to(root.attribute("xml:base").unwrap_or_default());
        let iri = root.attribute("node").map(|it| base.resolve(it));
        let (clauses, labels, remarks, assertions, typed, hidden, unnamed) = Default::default();
        let header =
            vec![Statement::prefix("", NAMES), C::OntologyId.of([iri.into(), Term::Absent])];
        let mut all = Self {
            base,
            header,
            clauses,
            labels,
            names: Vec::new(),
            types: BTreeSet::new(),
            remarks,
            assertions,
            typed,
            hidden,
            unnamed,
        };
        all.item(&root);
        // An element is read twice where it is on both sides of an equivalence.
        all.names.sort_by_key(|name| name.span.start);
        all.names.dedup_by_key(|name| name.span.start);
        all.remarks.extend(typing::read_numbers(&mut all.clauses));
        Ok(all)
    }

    pub fn warnings(&self, input: &Input) -> Result<Vec<String>, Fault> {
        let text = std::io::read_to_string(input.text(&Progress::default())?)?;
        let (mut line, mut counted, mut remarks) = (1, 0, self.remarks.clone());
        remarks.sort();
        let placed = |(at, remark): (usize, String)| {
            line += text
                .get(std::mem::replace(&mut counted, at)..at)
                .unwrap_or_default()
                .matches('\n')
                .count();
            format!("line {line}: {remark}")
        };
        Ok(remarks.into_iter().map(placed).collect())
    }

    fn item(&mut self, element: &Element) {
        match &*role(element) {
            own @ ("ruleml" | "rulebase" | "assert" | "and") => {
                if own == "assert" {
                    self.assertions = Some(element.span.clone());
                }
                parts(element).into_iter().for_each(|it| self.item(it));
            }
            _ if let Some(label) = label_in(element) => {
                self.header.push(
                    C::OntologyAnnotation
                        .of([Term::iri(rdfs::LABEL), Literal::plain(label).into()]),
                );
            }
            _ => {
                (self.typed, self.hidden, self.unnamed) = Default::default();
                let before = (self.clauses.len(), self.remarks.len());
                if let Err(beyond) = self.clause(element, &element.span) {
                    self.clauses.truncate(before.0);
                    self.remarks.truncate(before.1);
                    let what = if beyond.span == element.span {
                        "it".to_owned()
                    } else {
                        format!("the `<{}>` around it", element.name)
                    };
                    let is_known =
                        ["atom", "implies", "if", "then", "rel", "ind"].contains(&&*role(beyond));
                    let flaw = if is_known {
                        "has too few parts or too many"
                    } else {
                        "is beyond Datalog"
                    };
                    let remark = format!("this `<{}>` {flaw}, so {what} is left out", beyond.name);
                    self.remarks.push((beyond.span.start, remark));
                }
            }
        }
    }

    fn clause<'e>(&mut self, element: &'e Element, span: &Range<usize>) -> Reading<'e, ()> {
        let (mut inner, label) = (parts(element), element.children.iter().find_map(label_in));
        inner.retain(|it| label_in(it).is_none());
        let side =
            |name: &str| inner.iter().find(|it| role(it) == name).map(|it| only(it)).transpose();
        match (&*role(element), &inner[..]) {
            ("atom", _) => self.rule(None, element, None, span),
            ("forall", [.., formula]) => self.clause(formula, span),
            ("implies", [_] | [_, _]) if let Some(head) = side("then")? => {
                let body = side("if")?.or(inner.iter().copied().find(|it| role(it) != "then"));
                self.rule(body, head, label, span)
            }
            ("implies", [body, head]) => self.rule(
                side("if")?.or(Some(body)),
                if role(head) == "if" { body } else { head },
                label,
                span,
            ),
            ("implies", [fact])
                if element.name.eq_ignore_ascii_case("fact") && role(fact) == "atom" =>
            {
                self.rule(None, fact, label, span)
            }
            ("equivalent", [a, b]) => self
                .rule(Some(a), b, label.clone(), span)
                .and_then(|()| self.rule(Some(b), a, label, span)),
            ("query", [_, ..]) => inner.iter().try_for_each(|it| {
                let name = element.attribute("node").map(|it| Iri::new(it).local_name().to_owned());
                self.query(it, name.or(label.clone()), span)
            }),
            ("implies", _) => Err(inner
                .iter()
                .find(|it| !["if", "then"].contains(&&*role(it)))
                .unwrap_or(&element)),
            _ => Err(element),
        }
    }

    fn rule<'e>(
        &mut self,
        body: Option<&'e Element>,
        head: &'e Element,
        label: Option<String>,
        span: &Range<usize>,
    ) -> Reading<'e, ()> {
        let bodies = body.map_or(Ok(vec![Vec::new()]), |it| self.alternatives(it))?;
        let atoms = if role(head) == "and" { parts(head) } else { vec![head] };
        let head = atoms.into_iter().map(|it| self.atom(it)).collect::<Reading<Vec<_>>>()?;
        self.push(bodies, head, label, span);
        Ok(())
    }

    fn push(
        &mut self,
        bodies: Vec<Vec<Atom>>,
        head: Vec<Atom>,
        label: Option<String>,
        span: &Range<usize>,
    ) {
        let (guards, facts): (Vec<_>, Vec<_>) = std::mem::take(&mut self.typed)
            .into_iter()
            .partition(|it| it.arguments[0].as_variable().is_some());
        for mut body in bodies {
            body.extend(guards.iter().cloned());
            self.clauses.push(Clause {
                body,
                head: head.clone(),
                label: label.clone(),
                span: span.clone(),
            });
        }
        let fact =
            |atom| Clause { body: Vec::new(), head: vec![atom], label: None, span: span.clone() };
        self.clauses.extend(facts.into_iter().map(fact));
    }

    /// A rule that derives the values of its variables.
    fn query<'e>(
        &mut self,
        body: &'e Element,
        name: Option<String>,
        span: &Range<usize>,
    ) -> Reading<'e, ()> {
        let (bodies, mut arguments) = (self.alternatives(body)?, Vec::new());
        let has = |atoms: &Vec<Atom>, term| atoms.iter().any(|it| it.arguments.contains(term));
        for term in bodies.iter().flatten().flat_map(|it| &it.arguments) {
            let is_shown = term
                .as_variable()
                .is_some_and(|it| !it.local_name().starts_with('_') && !self.hidden.contains(it));
            if is_shown && !arguments.contains(term) && bodies.iter().all(|it| has(it, term)) {
                arguments.push(term.clone());
            }
        }
        let atoms = bodies.iter().flatten().map(|it| {
            C::PredicateAtom.of([Term::from(&it.predicate), Term::Many(it.arguments.clone())])
        });
        let hash = xxhash_rust::xxh3::xxh3_64(
            String::from_iter(atoms.map(|it| it.to_string())).as_bytes(),
        );
        let predicate = iri_for(QUERIES, &name.unwrap_or(format!("query_{:06x}", hash >> 40)));
        self.push(bodies, vec![Atom { predicate, arguments, is_negated: false }], None, span);
        Ok(())
    }

    /// The conjunctions of which one has to hold.
    fn alternatives<'e>(&mut self, formula: &'e Element) -> Reading<'e, Vec<Vec<Atom>>> {
        let inner = parts(formula);
        let all = match (&*role(formula), &inner[..]) {
            ("if", [only]) => self.alternatives(only)?,
            ("exists", [variables @ .., formula]) => {
                self.hidden.extend(variables.iter().map(|it| iri_for(VARIABLES, &text(it))));
                self.alternatives(formula)?
            }
            ("naf", [atom]) => vec![vec![Atom { is_negated: true, ..self.atom(atom)? }]],
            ("or", _) => {
                inner.iter().map(|it| self.alternatives(it)).collect::<Reading<Vec<_>>>()?.concat()
            }
            ("and", _) => inner.iter().try_fold(vec![Vec::new()], |all, next| {
                let others = self.alternatives(next)?;
                let pairs =
                    all.iter().flat_map(|a| others.iter().map(move |b| [&a[..], b].concat()));
                Ok::<_, &Element>(pairs.take(MOST_ALTERNATIVES + 1).collect())
            })?,
            _ => vec![vec![self.atom(formula)?]],
        };
        if all.len() > MOST_ALTERNATIVES { Err(formula) } else { Ok(all) }
    }

    fn atom<'e>(&mut self, atom: &'e Element) -> Reading<'e, Atom> {
        let (relations, arguments): (Vec<_>, Vec<_>) =
            parts(atom).into_iter().partition(|it| role(it) == "rel");
        let ("atom", [relation]) = (&*role(atom), &relations[..]) else { return Err(atom) };
        let arguments = arguments.into_iter().map(|it| self.term(it)).collect::<Reading<_>>()?;
        Ok(Atom { predicate: self.name(relation, text(relation))?, arguments, is_negated: false })
    }

    fn name<'e>(&mut self, element: &'e Element, text: String) -> Reading<'e, Iri> {
        let given = ["iri", "uri", "href"].iter().find_map(|it| element.attribute(it));
        if given.is_none() && text.is_empty() {
            return Err(element);
        }
        let iri = given.map_or_else(|| iri_for(NAMES, &text), |it| self.base.resolve(it.trim()));
        if !text.is_empty() && iri.local_name() != text {
            self.labels.insert((iri.clone(), text));
        }
        self.names.push(Name {
            iri: iri.clone(),
            span: element.span.clone(),
            is_relation: role(element) == "rel",
            class: element.attribute("type").map(str::to_owned),
        });
        Ok(iri)
    }

    fn term<'e>(&mut self, element: &'e Element) -> Reading<'e, Term> {
        let (own_type, is_flat) =
            (element.attribute("type").map(str::trim), element.children.is_empty());
        let term = match &*role(element) {
            "data" if is_flat => return Ok(literal(element).into()),
            "ind" if is_flat && let Some(datatype) = own_type.and_then(datatype) => {
                return Ok(Literal::typed(text(element), datatype).into());
            }
            "ind" if is_flat => self.name(element, text(element))?.into(),
            "var" if is_flat => {
                self.unnamed += 1;
                let name = Some(text(element))
                    .filter(|it| !it.is_empty())
                    .unwrap_or(format!("_{}", self.unnamed));
                C::Variable.of([iri_for(VARIABLES, &name).into()]).into()
            }
            "expr" => {
                let name = ground_term(element)?;
                let remark = format!(
                    "this `<{}>` is beyond Datalog, and is read as the constant `{name}`",
                    element.name
                );
                self.remarks.push((element.span.start, remark));
                self.name(element, name)?.into()
            }
            _ => return Err(element),
        };
        self.types.extend(own_type.map(|name| iri_for(NAMES, name)));
        self.typed.extend(own_type.map(|it| Atom {
            predicate: datatype(it).unwrap_or_else(|| iri_for(NAMES, it)),
            arguments: vec![Term::clone(&term)],
            is_negated: false,
        }));
        Ok(term)
    }

    /// Each clause with its place, which several may share.
    pub(super) fn statements(
        &self,
        signature: &Signature,
    ) -> impl Iterator<Item = (Statement, &Clause)> {
        let label = |text: &String| -> Construct {
            C::Annotation.of([Term::iri(rdfs::LABEL), Literal::plain(text.as_str()).into()])
        };
        let typed = typing::statements(&self.clauses, signature).into_iter().zip(&self.clauses);
        typed.map(move |(statement, clause)| {
            (statement.annotated(clause.label.iter().map(label).collect()), clause)
        })
    }

    pub fn header(&self) -> &[Statement] {
        &self.header
    }
}

fn literal(data: &Element) -> Literal {
    let named = |it: &str| {
        datatype(it).unwrap_or_else(|| {
            Iri::new([if it.contains(':') { "" } else { xsd::NAMESPACE }, it].concat())
        })
    };
    match (
        data.attribute("xml:lang").filter(|it| Literal::is_language_tag(it)),
        data.attribute("xsi:type").map(named),
    ) {
        (Some(tag), _) => Literal::tagged(data.text.as_str(), tag),
        (_, Some(datatype)) if datatype == *xsd::STRING => {
            Literal::typed(data.text.as_str(), datatype)
        }
        (_, Some(datatype)) => Literal::typed(data.text.trim(), datatype),
        _ => Literal::plain(data.text.as_str()),
    }
}

/// `last(month(2))`. Without variables, a compound term is as good as a name.
fn ground_term(element: &Element) -> Reading<'_, String> {
    match (&*role(element), &parts(element)[..]) {
        ("ind" | "data" | "ctor" | "fun", []) => Ok(text(element)),
        ("expr", [function, arguments @ ..]) => {
            let arguments = arguments.iter().map(|it| ground_term(it).map_err(|_| element));
            Ok(format!(
                "{}({})",
                ground_term(function)?,
                arguments.collect::<Reading<Vec<_>>>()?.join(", ")
            ))
        }
        _ => Err(element),
    }
}

pub(crate) fn read(
    input: &Input,
    signature: &Signature,
    progress: &Progress,
    sink: &mut Sink,
) -> Result<(), Fault> {
    let rules = RuleBase::of(input, progress)?;
    let (mut all, mut used) = (rules.header.clone(), BTreeSet::new());
    all.extend(rules.statements(signature).map(|it| it.0));
    all.iter().for_each(|it| it.each_iri(&mut |iri, _| _ = used.insert(iri.clone())));
    let labels = rules.labels.iter().filter(|it| used.contains(&it.0));
    all.extend(labels.map(|(iri, text)| {
        Statement::annotation_of(iri, rdfs::LABEL, Literal::plain(text.as_str()))
    }));
    Ok(all.into_iter().try_for_each(sink)?)
}
