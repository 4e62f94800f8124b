//! Writes rules, constraints and facts as the text that both runtimes read. Terms are written as in
//! N-Triples, in ASCII. Each line has one of these forms:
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
    Constructor as C, EntityKind, Iri, Statement, Term,
    datalog::{Atom, Clause, Condition, Predicate, Translator},
    prelude::*,
    vocab::{self, owl},
};

use crate::{
    constraints,
    n_triples::{iri, term},
    names::is_among,
};

const BUILT_INS: &str = "equal notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual add \
    subtract multiply divide mod contains startsWith endsWith stringConcat stringLength upperCase lowerCase";
const DATATYPES: &str = "Literal decimal integer string boolean double float anyURI dateTime date";

/// The error for a rule that is unsafe or cannot be stratified.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct BadRule {
    pub rule: Box<Statement>,
    pub cause: String,
}

pub(crate) struct Program {
    pub text: String,
    /// The predicates that rules use.
    pub predicates: BTreeSet<Iri>,
    pub left_out: Vec<Statement>,
}

impl Program {
    pub fn of(statements: &[Statement]) -> Result<Self, BadRule> {
        let mut translator = Translator::default();
        let mut clauses = Vec::new();
        let mut left_out = Vec::new();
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
            let mut implications =
                Vec::from_iter(parts.iter().flat_map(|part| translator.implications(part)));
            let unsupported =
                implications.extract_if(.., |(body, _)| !body.iter().all(can_run)).count();
            let is_equality = translator.equality.take().is_some();
            let is_lost = match statement.constructor {
                rule if rule.is_rule() => unsupported > 0 || is_equality,
                other => matches!(other, C::SameIndividual | C::HasKey),
            };
            left_out.extend(is_lost.then(|| statement.clone()));
            implications.extend(facts(statement).into_iter().map(|fact| (Vec::new(), fact)));
            clauses.extend(implications.into_iter().map(|(body, head)| Clause {
                head,
                body,
                origin: Rc::clone(&origin),
            }));
            lines.extend(constraints::of(statement));
        }
        clauses.extend(membership_of_thing(statements, &clauses));
        let strata = strata(&clauses)?;
        lines.extend(
            clauses.iter().map(|clause| {
                line(clause, strata.get(&clause.head.predicate).copied().unwrap_or(0))
            }),
        );
        lines.insert(constraints::NOTHING.to_owned());
        let of_rules = clauses.iter().filter(|clause| clause.origin.constructor.is_rule());
        let predicates = of_rules
            .flat_map(|clause| clause.needs().chain([&clause.head.predicate]))
            .map(|predicate| predicate.iri.clone());
        Ok(Self {
            text: lines.into_iter().map(|line| line + "\n").collect(),
            predicates: predicates
                .filter(|predicate| !predicate.starts_with(roost_model::PROJECTIONS))
                .collect(),
            left_out,
        })
    }
}

fn can_run(condition: &Condition) -> bool {
    match condition {
        Condition::BuiltIn { name, arguments, .. } => {
            is_among(name, if arguments.len() == 1 { DATATYPES } else { BUILT_INS })
        }
        other => *other != Condition::Unsupported,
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

/// Returns the clauses that make every individual a member of `owl:Thing`. They cost a row for
/// every individual, so they are added only if a rule needs them.
fn membership_of_thing(statements: &[Statement], clauses: &[Clause]) -> Vec<Clause> {
    let thing = Iri::new(owl::THING);
    let Some(asking) =
        clauses.iter().find(|clause| clause.needs().any(|needed| needed.iri == thing))
    else {
        return Vec::new();
    };
    let [x, y] = ["x", "y"].map(|name| Term::from(C::Variable.of([Term::iri(name)])));
    let mut entities = BTreeSet::new();
    statements.iter().for_each(|statement| {
        statement.each_iri(&mut |iri, kind| entities.extend(kind.map(|kind| (kind, iri))))
    });
    // A predicate that is derived with negation holds only for what is already known to be an
    // individual.
    let derived = BTreeSet::from_iter(
        clauses
            .iter()
            .filter(|clause| clause.absences().next().is_some())
            .map(|clause| &clause.head.predicate.iri),
    );
    let mut all = Vec::new();
    for (kind, iri) in
        entities.into_iter().filter(|&(_, iri)| !vocab::is_reserved(iri) && !derived.contains(iri))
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

/// Returns the stratum of each predicate that depends on a negation. All other predicates are in
/// stratum 0.
fn strata(clauses: &[Clause]) -> Result<HashMap<&Predicate, usize>, BadRule> {
    let mut users = HashMap::<_, Vec<_>>::new();
    clauses.iter().for_each(|clause| {
        clause.needs().for_each(|needed| users.entry(needed).or_default().push(clause))
    });
    let mut strata = HashMap::new();
    let mut pending = Vec::new();
    for clause in clauses {
        let Some(_) = clause.absences().next() else { continue };
        let mut seen = BTreeSet::from([&clause.head.predicate]);
        let mut open = vec![&clause.head.predicate];
        while let Some(next) = open.pop() {
            open.extend(
                users
                    .get(next)
                    .into_iter()
                    .flatten()
                    .map(|user| &user.head.predicate)
                    .filter(|predicate| seen.insert(predicate)),
            );
        }
        if let Some(absent) = clause.absences().find(|atom| seen.contains(&atom.predicate)) {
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
            .chain(clause.absences().map(|atom| of(atom) + 1))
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
            Some(variable) => {
                variables.extend((!variables.contains(variable)).then(|| variable.clone()));
                format!(
                    "?{} ",
                    variables.iter().position(|known| known == variable).unwrap_or_default()
                )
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
            Condition::Holds(atom) => call(false, &name(atom), &atom.arguments),
            Condition::Absent(atom) => call(true, &name(atom), &atom.arguments),
            Condition::Different(both) => call(false, &name(&different(both)), both),
            Condition::IsIndividual(individual) => {
                call(false, "individual", std::slice::from_ref(individual))
            }
            Condition::BuiltIn { name, arguments, is_negated } => {
                call(*is_negated, name, arguments)
            }
            Condition::Unsupported => String::new(),
        };
    }
    if clause.body.is_empty() {
        format!("fact{text}")
    } else {
        format!("rule {stratum} {}{text}", variables.len())
    }
}
