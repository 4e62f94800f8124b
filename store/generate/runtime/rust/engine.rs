//! Keeps the inferences up to date as facts are stated and withdrawn.
//!
//! Each stratum first deletes every inference that has lost a premise, then restores those that
//! have another derivation, and then adds the new ones. Only the rules that match a changed fact
//! are run.

use super::{
    built_in,
    program::{Argument, Atom, Constraint, Program, Rule},
    store::{Id, Store},
};

type Bindings = Vec<Option<Id>>;

/// Updates the inferences after the rows in `changed` have been stated or withdrawn. Afterwards,
/// `changed` has every row that may have changed.
pub(crate) fn update(program: &Program, store: &mut Store, changed: &mut Vec<usize>) {
    changed.iter().for_each(|row| store.rows[*row].holds = store.rows[*row].is_stated);
    for stratum in 0..program.strata {
        propagate(program, store, changed, stratum, false);
        for row in changed.iter().copied() {
            if !store.rows[row].holds {
                let all = program.sources.get(&store.rows[row].relation).into_iter().flatten();
                let mut rules = all.map(|index| &program.rules[*index]).filter(|rule| rule.stratum == stratum);
                let follows = rules.any(|rule| !fire(store, rule, &rule.head, row, true).is_empty());
                store.rows[row].holds = follows;
            }
        }
        propagate(program, store, changed, stratum, true);
    }
    changed.iter().for_each(|row| store.rows[*row].held = store.rows[*row].holds);
}

/// Propagates gains or losses. Gains are found in the state after the change, and losses in the
/// state before it.
fn propagate(program: &Program, store: &mut Store, changed: &mut Vec<usize>, stratum: usize, is_gain: bool) {
    let mut next = 0;
    while let Some(&row) = changed.get(next) {
        next += 1;
        for &(rule, place) in program.uses.get(&store.rows[row].relation).into_iter().flatten() {
            let rule = &program.rules[rule];
            let atom = &rule.body[place];
            let trigger = &store.rows[row];
            let is_met = trigger.holds != atom.is_negated;
            let was_met = trigger.held != atom.is_negated;
            if rule.stratum != stratum || if is_gain { !is_met } else { is_met || !was_met } {
                continue;
            }
            for head in fire(store, rule, atom, row, is_gain) {
                let derived = &mut store.rows[head];
                if derived.holds != is_gain && !derived.is_stated {
                    derived.holds = is_gain;
                    changed.push(head);
                }
            }
        }
    }
}

/// Returns the rows that `rule` derives when `atom` matches `row`.
fn fire(store: &mut Store, rule: &Rule, atom: &Atom, row: usize, is_after: bool) -> Vec<usize> {
    let mut join = Join { head: &rule.head, is_after, found: Vec::new() };
    if let Some(bindings) = unify(atom, &store.rows[row].ids, &vec![None; rule.variables]) {
        join.extend(store, Vec::from_iter(&rule.body), &bindings);
    }
    join.found
}

/// Returns the rows that the rules without a positive premise derive. No change would trigger those
/// rules.
pub(crate) fn initial_rows(program: &Program, store: &mut Store, stratum: usize) -> Vec<usize> {
    let is_test = |it: &Atom| it.is_negated || !it.name.is_empty();
    let rules = program.rules.iter().filter(|rule| rule.stratum == stratum && rule.body.iter().all(is_test));
    let derive = |rule: &Rule| {
        let mut join = Join { head: &rule.head, is_after: true, found: Vec::new() };
        join.extend(store, Vec::from_iter(&rule.body), &vec![None; rule.variables]);
        join.found
    };
    rules.flat_map(derive).collect()
}

fn pattern(atom: &Atom, bindings: &Bindings) -> Bindings {
    let known = |argument: &Argument| match *argument {
        Argument::Variable(number) => bindings[number],
        Argument::Constant(id) => Some(id),
    };
    atom.arguments.iter().map(known).collect()
}

fn unify(atom: &Atom, ids: &[Id], bindings: &Bindings) -> Option<Bindings> {
    let mut bindings = bindings.clone();
    let fits = atom.arguments.iter().zip(ids).all(|(argument, id)| match *argument {
        Argument::Variable(number) => bindings[number].get_or_insert(*id) == id,
        Argument::Constant(constant) => constant == *id,
    });
    fits.then_some(bindings)
}

struct Join<'a> {
    head: &'a Atom,
    is_after: bool,
    found: Vec<usize>,
}

impl Join<'_> {
    /// Continues the join with the atom of `open` that has the fewest candidates.
    fn extend(&mut self, store: &mut Store, mut open: Vec<&Atom>, bindings: &Bindings) {
        if open.is_empty() {
            let ids = Vec::from_iter(pattern(self.head, bindings).into_iter().flatten());
            return self.found.push(store.row(self.head.relation, &ids));
        }
        let cost = |atom: &Atom| {
            let known = pattern(atom, bindings);
            let unknown = known.iter().filter(|it| it.is_none()).count();
            let can_compute = unknown == 1 && !atom.is_negated && known.len() > 1;
            match atom.name {
                "" if !atom.is_negated => store.candidates(atom.relation, &known).len(),
                _ if unknown == 0 => 0,
                "equal" if can_compute => 0,
                _ if can_compute && known[0].is_none() => usize::MAX - 1,
                _ => usize::MAX,
            }
        };
        let cheapest = (0..open.len()).min_by_key(|at| cost(open[*at])).unwrap_or(0);
        let atom = open.remove(cheapest);
        for bindings in self.solutions(store, atom, bindings) {
            self.extend(store, open.clone(), &bindings);
        }
    }

    fn solutions(&self, store: &mut Store, atom: &Atom, bindings: &Bindings) -> Vec<Bindings> {
        let known = pattern(atom, bindings);
        let passes = |is_met| Vec::from_iter((is_met != atom.is_negated).then(|| bindings.clone()));
        if atom.name.is_empty() {
            let rows = store.candidates(atom.relation, &known).iter().map(|row| &store.rows[*row]);
            let rows = rows.filter(|row| if self.is_after { row.holds } else { row.held });
            let mut all = rows.filter_map(|row| unify(atom, &row.ids, bindings));
            return if atom.is_negated { passes(all.next().is_some()) } else { all.collect() };
        }
        let values = Vec::from_iter(known.iter().flatten().map(|id| &store.values[*id]));
        if values.len() == known.len() {
            return passes(built_in::holds(atom.name, &values));
        }
        let result = built_in::compute(atom.name, &values).map(|value| store.intern(&value));
        let ids = result.map(|result| Vec::from_iter(known.iter().map(|id| id.unwrap_or(result))));
        Vec::from_iter(ids.and_then(|ids| unify(atom, &ids, bindings)))
    }
}

/// Returns a resource that violates `constraint`, among those that a change to `row` affects.
pub(crate) fn violator(store: &Store, constraint: &Constraint, row: usize) -> Option<Id> {
    let relation = store.rows[row].relation;
    let ids = &store.rows[row].ids;
    match constraint {
        Constraint::Disjoint(all) => {
            (all.iter().filter(|other| store.holds(**other, ids)).count() > 1).then(|| ids[0])
        }
        Constraint::Count { class, property, column, filler, bounds } => {
            let is_in = |class: &Option<usize>, id| class.is_none_or(|members| store.holds(members, &[id]));
            let mut suspects = vec![ids[if relation == *property { *column } else { 0 }]];
            if Some(relation) == *filler {
                suspects.extend(store.linked(*property, 1 - column, ids[0]));
            }
            let count = |id| store.linked(*property, *column, id).filter(|value| is_in(filler, *value)).count();
            suspects.into_iter().find(|id| is_in(class, *id) && !bounds.contains(&count(*id)))
        }
    }
}
