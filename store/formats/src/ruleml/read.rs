//! Reads the elements of a rule base as clauses. Anything beyond Datalog is left out with a
//! warning.

use std::{collections::BTreeSet, ops::Range};

use roost_model::{
    Construct, Constructor as C, Iri, Literal, Progress, QUERIES, Statement, Term,
    prelude::*,
    vocab::{rdfs, xsd},
};

use super::{
    NAMES, VARIABLES,
    clause::{Atom, Clause},
    iri_for, typing,
};
use crate::{
    Signature,
    base::Base,
    error::Fault,
    input::Input,
    sink::Sink,
    xml::{Element, read_elements},
};

/// The most rules that one clause may expand to. An `Or` becomes one rule for each operand.
const MAX_ALTERNATIVES: usize = 256;

/// An element that names a relation or an individual.
pub(super) struct Name {
    pub iri: Iri,
    pub span: Range<usize>,
    pub is_relation: bool,
    /// The class in the individual's `type` attribute.
    pub class: Option<String>,
}

/// A result whose error is the element that has no meaning in Datalog.
type Parsed<'e, T> = Result<T, &'e Element>;

pub(crate) struct RuleBase {
    base: Base,
    header: Vec<Statement>,
    pub(super) clauses: Vec<Clause>,
    pub(super) labels: BTreeSet<(Iri, String)>,
    /// The names, in the order of the text.
    pub(super) names: Vec<Name>,
    /// The classes that `type` attributes name.
    pub(super) types: BTreeSet<Iri>,
    /// The warnings, each with the byte offset that it refers to.
    warnings: Vec<(usize, String)>,
    /// The span of the last `Assert` element.
    pub(super) assertions: Option<Range<usize>>,
    /// The atoms that the `type` attributes of the current clause imply. For the same clause,
    /// `hidden` holds the variables of an `Exists`, and `unnamed` counts the variables to number
    /// those without a name.
    typed: Vec<Atom>,
    hidden: Vec<Iri>,
    unnamed: usize,
}

/// Returns one name for an element that the versions of RuleML spell differently.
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

/// Returns the children of an element, looking through the wrappers that only name a child's role.
fn parts(element: &Element) -> Vec<&Element> {
    let is_wrapper = |child: &Element| {
        ["formula", "act", "op", "arg", "torso", "weak", "declare"].contains(&&*role(child))
    };
    let mut children = Vec::from_iter(&element.children);
    if children.iter().all(|child| role(child) != "arg" || child.attribute("index").is_some())
        && children.iter().any(|it| role(it) == "arg")
    {
        children.sort_by_key(|child| {
            child.attribute("index").and_then(|own| own.trim().parse::<usize>().ok())
        });
    }
    children
        .into_iter()
        .flat_map(|child| if is_wrapper(child) { parts(child) } else { vec![child] })
        .collect()
}

fn only(element: &Element) -> Parsed<'_, &Element> {
    if let [only] = parts(element)[..] { Ok(only) } else { Err(element) }
}

fn text(element: &Element) -> String {
    Vec::from_iter(element.text.split_ascii_whitespace()).join(" ")
}

/// Returns the label that a label element or a `meta` element gives to its parent.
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

/// Returns the datatype for a `type` of OO jDREW, or for an XSD type with any prefix.
fn datatype(name: &str) -> Option<Iri> {
    let local = match name {
        "String" => "string",
        "Integer" => "integer",
        "Real" | "Numeric" => "decimal",
        _ => [xsd::NAMESPACE, "xs:", "xsd:"].iter().find_map(|prefix| name.strip_prefix(prefix))?,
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
        let header =
            vec![Statement::prefix("", NAMES), C::OntologyId.of([iri.into(), Term::Absent])];
        let mut all = Self {
            base,
            header,
            clauses: Vec::new(),
            labels: BTreeSet::new(),
            names: Vec::new(),
            types: BTreeSet::new(),
            warnings: Vec::new(),
            assertions: None,
            typed: Vec::new(),
            hidden: Vec::new(),
            unnamed: 0,
        };
        all.item(&root);
        // An element is read twice where it is on both sides of an equivalence.
        all.names.sort_by_key(|name| name.span.start);
        all.names.dedup_by_key(|name| name.span.start);
        all.warnings.extend(typing::read_numbers(&mut all.clauses));
        Ok(all)
    }

    pub fn warnings(&self, input: &Input) -> Result<Vec<String>, Fault> {
        let text = std::io::read_to_string(input.text(&Progress::default())?)?;
        let mut line = 1;
        let mut counted = 0;
        let mut warnings = self.warnings.clone();
        warnings.sort();
        let placed = |(at, warning): (usize, String)| {
            line += text
                .get(std::mem::replace(&mut counted, at)..at)
                .unwrap_or_default()
                .matches('\n')
                .count();
            format!("line {line}: {warning}")
        };
        Ok(warnings.into_iter().map(placed).collect())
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
                let before = (self.clauses.len(), self.warnings.len());
                if let Err(unsupported) = self.clause(element, &element.span) {
                    self.clauses.truncate(before.0);
                    self.warnings.truncate(before.1);
                    let what = if unsupported.span == element.span {
                        "it".to_owned()
                    } else {
                        format!("the `<{}>` around it", element.name)
                    };
                    let is_known = ["atom", "implies", "if", "then", "rel", "ind"]
                        .contains(&&*role(unsupported));
                    let problem = if is_known {
                        "has too few or too many parts"
                    } else {
                        "is beyond Datalog"
                    };
                    let warning =
                        format!("this `<{}>` {problem}, so {what} is left out", unsupported.name);
                    self.warnings.push((unsupported.span.start, warning));
                }
            }
        }
    }

    fn clause<'e>(&mut self, element: &'e Element, span: &Range<usize>) -> Parsed<'e, ()> {
        let mut inner = parts(element);
        let label = element.children.iter().find_map(label_in);
        inner.retain(|it| label_in(it).is_none());
        let side = |name: &str| {
            inner.iter().find(|child| role(child) == name).map(|child| only(child)).transpose()
        };
        match (&*role(element), &inner[..]) {
            ("atom", _) => self.rule(None, element, None, span),
            ("forall", [.., formula]) => self.clause(formula, span),
            ("implies", [_] | [_, _]) if let Some(head) = side("then")? => {
                let body =
                    side("if")?.or(inner.iter().copied().find(|child| role(child) != "then"));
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
            ("query", [_, ..]) => inner.iter().try_for_each(|formula| {
                let name =
                    element.attribute("node").map(|iri| Iri::new(iri).local_name().to_owned());
                self.query(formula, name.or(label.clone()), span)
            }),
            ("implies", _) => Err(inner
                .iter()
                .find(|child| !["if", "then"].contains(&&*role(child)))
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
    ) -> Parsed<'e, ()> {
        let bodies = body.map_or(Ok(vec![Vec::new()]), |body| self.alternatives(body))?;
        let atoms = if role(head) == "and" { parts(head) } else { vec![head] };
        let head = atoms.into_iter().map(|atom| self.atom(atom)).collect::<Parsed<Vec<_>>>()?;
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
            .partition(|atom| atom.arguments[0].as_variable().is_some());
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

    /// Reads a query as a rule whose head has the query's variables.
    fn query<'e>(
        &mut self,
        body: &'e Element,
        name: Option<String>,
        span: &Range<usize>,
    ) -> Parsed<'e, ()> {
        let bodies = self.alternatives(body)?;
        let mut arguments = Vec::new();
        let has = |atoms: &Vec<Atom>, term| atoms.iter().any(|atom| atom.arguments.contains(term));
        for term in bodies.iter().flatten().flat_map(|atom| &atom.arguments) {
            let is_shown = term.as_variable().is_some_and(|variable| {
                !variable.local_name().starts_with('_') && !self.hidden.contains(variable)
            });
            if is_shown && !arguments.contains(term) && bodies.iter().all(|atoms| has(atoms, term))
            {
                arguments.push(term.clone());
            }
        }
        let atoms = bodies.iter().flatten().map(|atom| {
            C::PredicateAtom.of([Term::from(&atom.predicate), Term::Many(atom.arguments.clone())])
        });
        let hash = xxhash_rust::xxh3::xxh3_64(
            String::from_iter(atoms.map(|it| it.to_string())).as_bytes(),
        );
        let predicate = iri_for(QUERIES, &name.unwrap_or(format!("query_{:06x}", hash >> 40)));
        self.push(bodies, vec![Atom { predicate, arguments, is_negated: false }], None, span);
        Ok(())
    }

    /// Returns a formula in disjunctive normal form, as a list of conjunctions.
    fn alternatives<'e>(&mut self, formula: &'e Element) -> Parsed<'e, Vec<Vec<Atom>>> {
        let inner = parts(formula);
        let all = match (&*role(formula), &inner[..]) {
            ("if", [only]) => self.alternatives(only)?,
            ("exists", [variables @ .., formula]) => {
                self.hidden
                    .extend(variables.iter().map(|variable| iri_for(VARIABLES, &text(variable))));
                self.alternatives(formula)?
            }
            ("naf", [atom]) => vec![vec![Atom { is_negated: true, ..self.atom(atom)? }]],
            ("or", _) => inner
                .iter()
                .map(|branch| self.alternatives(branch))
                .collect::<Parsed<Vec<_>>>()?
                .concat(),
            ("and", _) => inner.iter().try_fold(vec![Vec::new()], |all, next| {
                let others = self.alternatives(next)?;
                let pairs =
                    all.iter().flat_map(|a| others.iter().map(move |b| [&a[..], b].concat()));
                Ok::<_, &Element>(pairs.take(MAX_ALTERNATIVES + 1).collect())
            })?,
            _ => vec![vec![self.atom(formula)?]],
        };
        if all.len() > MAX_ALTERNATIVES { Err(formula) } else { Ok(all) }
    }

    fn atom<'e>(&mut self, atom: &'e Element) -> Parsed<'e, Atom> {
        let (relations, arguments): (Vec<_>, Vec<_>) =
            parts(atom).into_iter().partition(|it| role(it) == "rel");
        let ("atom", [relation]) = (&*role(atom), &relations[..]) else { return Err(atom) };
        let arguments =
            arguments.into_iter().map(|argument| self.term(argument)).collect::<Parsed<_>>()?;
        Ok(Atom { predicate: self.name(relation, text(relation))?, arguments, is_negated: false })
    }

    fn name<'e>(&mut self, element: &'e Element, text: String) -> Parsed<'e, Iri> {
        let given = ["iri", "uri", "href"].iter().find_map(|key| element.attribute(key));
        if given.is_none() && text.is_empty() {
            return Err(element);
        }
        let iri = given.map_or_else(|| iri_for(NAMES, &text), |iri| self.base.resolve(iri.trim()));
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

    fn term<'e>(&mut self, element: &'e Element) -> Parsed<'e, Term> {
        let own_type = element.attribute("type").map(str::trim);
        let is_flat = element.children.is_empty();
        let term = match &*role(element) {
            "data" if is_flat => return Ok(literal(element).into()),
            "ind" if is_flat && let Some(datatype) = own_type.and_then(datatype) => {
                return Ok(Literal::typed(text(element), datatype).into());
            }
            "ind" if is_flat => self.name(element, text(element))?.into(),
            "var" if is_flat => {
                self.unnamed += 1;
                let name = Some(text(element))
                    .filter(|name| !name.is_empty())
                    .unwrap_or(format!("_{}", self.unnamed));
                C::Variable.of([iri_for(VARIABLES, &name).into()]).into()
            }
            "expr" => {
                let name = ground_term(element)?;
                let warning = format!(
                    "this `<{}>` is beyond Datalog, and is read as the constant `{name}`",
                    element.name
                );
                self.warnings.push((element.span.start, warning));
                self.name(element, name)?.into()
            }
            _ => return Err(element),
        };
        self.types.extend(own_type.map(|name| iri_for(NAMES, name)));
        self.typed.extend(own_type.map(|class| Atom {
            predicate: datatype(class).unwrap_or_else(|| iri_for(NAMES, class)),
            arguments: vec![Term::clone(&term)],
            is_negated: false,
        }));
        Ok(term)
    }

    /// Returns the statement for each clause, together with the clause. Several clauses may share a
    /// span.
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
    let named = |name: &str| {
        datatype(name).unwrap_or_else(|| {
            Iri::new([if name.contains(':') { "" } else { xsd::NAMESPACE }, name].concat())
        })
    };
    match (
        data.attribute("xml:lang").filter(|tag| Literal::is_language_tag(tag)),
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

/// Returns a compound term without variables as text, such as `last(month(2))`, to be used as a
/// name.
fn ground_term(element: &Element) -> Parsed<'_, String> {
    match (&*role(element), &parts(element)[..]) {
        ("ind" | "data" | "ctor" | "fun", []) => Ok(text(element)),
        ("expr", [function, arguments @ ..]) => {
            let arguments =
                arguments.iter().map(|argument| ground_term(argument).map_err(|_| element));
            Ok(format!(
                "{}({})",
                ground_term(function)?,
                arguments.collect::<Parsed<Vec<_>>>()?.join(", ")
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
    let mut all = rules.header.clone();
    let mut used = BTreeSet::new();
    all.extend(rules.statements(signature).map(|pair| pair.0));
    all.iter().for_each(|statement| statement.each_iri(&mut |iri, _| _ = used.insert(iri.clone())));
    let labels = rules.labels.iter().filter(|label| used.contains(&label.0));
    all.extend(labels.map(|(iri, text)| {
        Statement::annotation_of(iri, rdfs::LABEL, Literal::plain(text.as_str()))
    }));
    Ok(all.into_iter().try_for_each(sink)?)
}
