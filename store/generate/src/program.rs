//! Rules, constraints and facts as the text that both runtimes read. Its terms are those of
//! N-Triples, in ASCII. A line is one of:
//!
//! ```text
//! fact ATOM
//! rule STRATUM VARIABLES HEAD ATOM...
//! disjoint AXIOM ARITY PREDICATE...
//! count AXIOM COLUMN LEAST MOST CLASS PROPERTY FILLER
//! ```

use std::{
    collections::{BTreeSet, HashMap},
    rc::Rc,
};

use roost_model::{
    Constructor as C, EntityKind, Iri, Qualifier, Statement, Term,
    datalog::{Atom, Clause, Condition, Predicate, Translator},
    vocab::{self, owl},
};

use crate::{BadRule, constraints, names::is_among};

const BUILT_INS: &str = "equal notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual add \
    subtract multiply divide mod contains startsWith endsWith stringConcat stringLength upperCase lowerCase";
const DATATYPES: &str = "Literal decimal integer string boolean double float anyURI dateTime date";

pub(crate) struct Program {
    pub text: String,
    /// Those that rules speak of.
    pub predicates: BTreeSet<Iri>,
    pub left_out: Vec<Statement>,
}

impl Program {
    pub fn of(statements: &[Statement]) -> Result<Self, BadRule> {
        let (mut translator, mut clauses, mut left_out) =
            (Translator::default(), Vec::new(), Vec::new());
        let mut lines = BTreeSet::new();
        for statement in statements {
            let origin = Rc::new(statement.bare());
            if let Some(variable) =
                origin.unsafe_variable().filter(|_| origin.constructor.is_rule())
            {
                let cause =
                    format!("is unsafe, as nothing gives ?{} a value", variable.local_name());
                return Err(BadRule { rule: statement.clone().into(), cause });
            }
            let parts = statement.bare().without_wildcards();
            let mut own = Vec::from_iter(parts.iter().flat_map(|it| translator.implications(it)));
            let beyond = own.extract_if(.., |it| !it.0.iter().all(can_run)).count();
            let is_equality = translator.equality.take().is_some();
            let is_lost = match statement.constructor {
                rule if rule.is_rule() => beyond > 0 || is_equality,
                other => matches!(other, C::SameIndividual | C::HasKey),
            };
            left_out.extend(is_lost.then(|| statement.clone()));
            own.extend(facts(statement).into_iter().map(|it| (Vec::new(), it)));
            clauses.extend(own.into_iter().map(|(body, head)| Clause {
                head,
                body,
                origin: Rc::clone(&origin),
            }));
            lines.extend(constraints::of(statement));
        }
        clauses.extend(membership_of_thing(statements, &clauses));
        let strata = strata(&clauses)?;
        lines.extend(
            clauses.iter().map(|it| line(it, strata.get(&it.head.predicate).copied().unwrap_or(0))),
        );
        lines.insert(constraints::NOTHING.to_owned());
        let of_rules = clauses.iter().filter(|it| it.origin.constructor.is_rule());
        let predicates =
            of_rules.flat_map(|it| it.needs().chain([&it.head.predicate])).map(|it| it.iri.clone());
        Ok(Self {
            text: lines.into_iter().map(|it| it + "\n").collect(),
            predicates: predicates.filter(|it| !it.starts_with(roost_model::PROJECTIONS)).collect(),
            left_out,
        })
    }
}

fn can_run(condition: &Condition) -> bool {
    match condition {
        Condition::BuiltIn { name, arguments, .. } => {
            is_among(name, if arguments.len() == 1 { DATATYPES } else { BUILT_INS })
        }
        other => *other != Condition::Beyond,
    }
}

fn facts(statement: &Statement) -> Vec<Atom> {
    match (statement.constructor, &statement.args[..]) {
        (C::ObjectPropertyAssertion | C::DataPropertyAssertion, [property, from, to]) => {
            Vec::from_iter(Atom::link(property, from, to))
        }
        (C::ClassAssertion, [Term::Iri(class), member]) => {
            vec![Atom::new(class, vec![member.clone()])]
        }
        (C::DifferentIndividuals, [Term::Many(all)]) => {
            let pairs = all.iter().flat_map(|a| {
                all.iter().filter(move |b| a != *b).map(move |b| [a.clone(), b.clone()])
            });
            pairs.map(|it| different(&it)).collect()
        }
        _ => Vec::new(),
    }
}

fn different(both: &[Term; 2]) -> Atom {
    Atom::new(&owl::DIFFERENT_FROM.into(), both.to_vec())
}

/// Costs a row for every individual, so it is there only if a rule asks.
fn membership_of_thing(statements: &[Statement], clauses: &[Clause]) -> Vec<Clause> {
    let thing = Iri::new(owl::THING);
    let Some(asking) = clauses.iter().find(|it| it.needs().any(|it| it.iri == thing)) else {
        return Vec::new();
    };
    let [x, y] = ["x", "y"].map(|it| Term::from(C::Variable.of([Term::iri(it)])));
    let mut entities = BTreeSet::new();
    statements
        .iter()
        .for_each(|it| it.each_iri(&mut |iri, kind| entities.extend(kind.map(|kind| (kind, iri)))));
    // What follows only from a rule is about what is an individual already.
    let concluded = BTreeSet::from_iter(
        clauses.iter().filter(|it| it.absences().next().is_some()).map(|it| &it.head.predicate.iri),
    );
    let mut all = Vec::new();
    for (kind, iri) in
        entities.into_iter().filter(|it| !vocab::is_reserved(it.1) && !concluded.contains(it.1))
    {
        let premise = |arguments: &[&Term]| {
            vec![Condition::Holds(Atom::new(iri, arguments.iter().copied().cloned().collect()))]
        };
        match kind {
            EntityKind::NamedIndividual => all.push((Vec::new(), iri.into())),
            EntityKind::Class => all.push((premise(&[&x]), x.clone())),
            EntityKind::DataProperty => all.push((premise(&[&x, &y]), x.clone())),
            EntityKind::ObjectProperty => {
                all.extend([&x, &y].map(|it| (premise(&[&x, &y]), it.clone())))
            }
            _ => {}
        }
    }
    let origin =
        Rc::new(Statement::declaration(EntityKind::Class, asking.head.predicate.iri.clone()));
    all.into_iter()
        .map(|(body, member)| Clause {
            head: Atom::new(&thing, vec![member]),
            body,
            origin: Rc::clone(&origin),
        })
        .collect()
}

/// How many negations lie below each predicate, where any do.
fn strata(clauses: &[Clause]) -> Result<HashMap<&Predicate, usize>, BadRule> {
    let mut users = HashMap::<_, Vec<_>>::new();
    clauses
        .iter()
        .for_each(|clause| clause.needs().for_each(|it| users.entry(it).or_default().push(clause)));
    let (mut strata, mut pending) = (HashMap::new(), Vec::new());
    for clause in clauses {
        let Some(_) = clause.absences().next() else { continue };
        let (mut seen, mut open) =
            (BTreeSet::from([&clause.head.predicate]), vec![&clause.head.predicate]);
        while let Some(next) = open.pop() {
            open.extend(
                users
                    .get(next)
                    .into_iter()
                    .flatten()
                    .map(|it| &it.head.predicate)
                    .filter(|it| seen.insert(it)),
            );
        }
        if let Some(absent) = clause.absences().find(|it| seen.contains(&it.predicate)) {
            let cause = format!(
                "cannot be stratified, as `{}` depends on its own absence",
                absent.predicate.iri.local_name()
            );
            return Err(BadRule { rule: (*clause.origin).clone().into(), cause });
        }
        pending.push(clause);
    }
    while let Some(clause) = pending.pop() {
        let of = |atom: &Atom| strata.get(&atom.predicate).copied().unwrap_or(0);
        let least = clause
            .premises()
            .map(of)
            .chain(clause.absences().map(|it| of(it) + 1))
            .max()
            .unwrap_or(0);
        if least > of(&clause.head) {
            strata.insert(&clause.head.predicate, least);
            pending.extend(users.get(&clause.head.predicate).into_iter().flatten());
        }
    }
    Ok(strata)
}

fn line(clause: &Clause, stratum: usize) -> String {
    let mut variables = Vec::new();
    let mut call = |is_negated: bool, name: &str, arguments: &[Term]| {
        let mut spelled = |argument: &Term| match argument.as_variable() {
            Some(own) => {
                variables.extend((!variables.contains(own)).then(|| own.clone()));
                format!("?{} ", variables.iter().position(|it| it == own).unwrap_or_default())
            }
            None => term(argument) + " ",
        };
        format!(
            " {}{name} ( {})",
            if is_negated { "not " } else { "" },
            String::from_iter(arguments.iter().map(&mut spelled))
        )
    };
    let name = |atom: &Atom| iri(&atom.predicate.iri);
    let mut text = call(false, &name(&clause.head), &clause.head.arguments);
    for condition in &clause.body {
        text += &match condition {
            Condition::Holds(own) => call(false, &name(own), &own.arguments),
            Condition::Absent(own) => call(true, &name(own), &own.arguments),
            Condition::Different(both) => call(false, &name(&different(both)), both),
            Condition::IsIndividual(own) => call(false, "individual", std::slice::from_ref(own)),
            Condition::BuiltIn { name, arguments, is_negated } => {
                call(*is_negated, name, arguments)
            }
            Condition::Beyond => String::new(),
        };
    }
    if clause.body.is_empty() {
        format!("fact{text}")
    } else {
        format!("rule {stratum} {}{text}", variables.len())
    }
}

fn escaped(text: &str) -> String {
    let spelled = |own: char| match u32::from(own) {
        0x20..0x7f if !"\"\\<>".contains(own) => own.to_string(),
        code @ ..0x1_0000 => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    };
    text.chars().map(spelled).collect()
}

pub(crate) fn iri(iri: &str) -> String {
    format!("<{}>", escaped(iri))
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

fn term(term: &Term) -> String {
    match term {
        Term::Literal(own) => match &own.qualifier {
            Qualifier::None => quoted(&own.lexical),
            Qualifier::Language(language) => format!("{}@{language}", quoted(&own.lexical)),
            Qualifier::Datatype(datatype) => format!("{}^^{}", quoted(&own.lexical), iri(datatype)),
        },
        Term::Blank(node) => node.to_string(),
        other => iri(other.as_iri().map_or("", |it| it)),
    }
}
