package ontology;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import ontology.Program.Argument;
import ontology.Program.Atom;
import ontology.Program.Rule;
import ontology.Relation.Row;

/**
 * Keeps the inferences up to date as facts are stated and withdrawn.
 *
 * <p>Each stratum first deletes every inference that has lost a premise, then restores those that
 * have another derivation, and then adds the new ones. Only the rules that match a changed fact are
 * run.
 */
final class Engine {
    private final Atom head;
    private final boolean isAfter;
    private final List<Row> found = new ArrayList<>();

    private Engine(Atom head, boolean isAfter) {
        this.head = head;
        this.isAfter = isAfter;
    }

    /**
     * Propagates the rows that have been stated or withdrawn, and adds to the list every row that
     * may have changed.
     */
    static void update(Program program, List<Row> changed) {
        changed.forEach(row -> row.holds = row.isStated);
        for (int stratum = 0; stratum < program.strata; stratum++) {
            propagate(changed, stratum, false);
            for (Row row : changed) {
                for (Rule rule : row.relation.sources) {
                    row.holds = row.holds || rule.stratum() == stratum && !fire(rule, rule.head(), row, true).isEmpty();
                }
            }
            propagate(changed, stratum, true);
        }
        changed.forEach(row -> row.held = row.holds);
    }

    /** Returns the rows that the rules without a positive premise derive. No change would trigger those rules. */
    static List<Row> initialRows(Program program, int stratum) {
        List<Row> rows = new ArrayList<>();
        for (Rule rule : program.rules) {
            if (rule.stratum() == stratum && rule.body().stream().allMatch(atom -> atom.isNegated() || atom.relation() == null)) {
                Engine join = new Engine(rule.head(), true);
                join.extend(rule.body(), new Value[rule.variables()]);
                rows.addAll(join.found);
            }
        }
        return rows;
    }

    /**
     * Propagates gains or losses. Gains are found in the state after the change, and losses in the
     * state before it.
     */
    private static void propagate(List<Row> changed, int stratum, boolean isGain) {
        for (int next = 0; next < changed.size(); next++) {
            Row row = changed.get(next);
            for (Rule rule : row.relation.uses) {
                for (Atom atom : rule.body()) {
                    boolean isMet = row.holds != atom.isNegated();
                    boolean matters = isGain ? isMet : !isMet && row.held != atom.isNegated();
                    if (rule.stratum() != stratum || atom.relation() != row.relation || !matters) {
                        continue;
                    }
                    for (Row derived : fire(rule, atom, row, isGain)) {
                        if (derived.holds != isGain && !derived.isStated) {
                            derived.holds = isGain;
                            changed.add(derived);
                        }
                    }
                }
            }
        }
    }

    /** Returns the rows that {@code rule} derives when {@code atom} matches {@code row}. */
    private static List<Row> fire(Rule rule, Atom atom, Row row, boolean isAfter) {
        Engine join = new Engine(rule.head(), isAfter);
        Value[] bindings = unify(atom, row.values, new Value[rule.variables()]);
        if (bindings != null) {
            join.extend(rule.body(), bindings);
        }
        return join.found;
    }

    private static List<Value> pattern(Atom atom, Value[] bindings) {
        List<Value> known = new ArrayList<>(atom.arguments().size());
        atom.arguments().forEach(argument -> known.add(argument.constant() == null ? bindings[argument.variable()] : argument.constant()));
        return known;
    }

    private static Value[] unify(Atom atom, List<Value> values, Value[] before) {
        Value[] bindings = before.clone();
        for (int at = 0; at < values.size(); at++) {
            Argument argument = atom.arguments().get(at);
            Value known = argument.constant() == null ? bindings[argument.variable()] : argument.constant();
            if (known == null) {
                bindings[argument.variable()] = values.get(at);
            } else if (!known.equals(values.get(at))) {
                return null;
            }
        }
        return bindings;
    }

    private static int cost(Atom atom, List<Value> known) {
        int unknown = Collections.frequency(known, null);
        boolean canCompute = unknown == 1 && !atom.isNegated() && known.size() > 1;
        if (atom.relation() != null && !atom.isNegated()) {
            return atom.relation().candidates(known).size();
        } else if (unknown == 0 || canCompute && atom.name().equals("equal")) {
            return 0;
        }
        return Integer.MAX_VALUE - (canCompute && known.get(0) == null ? 1 : 0);
    }

    /** Continues the join with the atom of {@code open} that has the fewest candidates. */
    private void extend(List<Atom> open, Value[] bindings) {
        if (open.isEmpty()) {
            found.add(head.relation().row(pattern(head, bindings)));
            return;
        }
        Atom atom = Collections.min(open, Comparator.comparingInt(candidate -> cost(candidate, pattern(candidate, bindings))));
        List<Atom> rest = open.stream().filter(other -> other != atom).toList();
        solutions(atom, bindings).forEach(solution -> extend(rest, solution));
    }

    private List<Value[]> solutions(Atom atom, Value[] bindings) {
        List<Value> known = pattern(atom, bindings);
        List<Value[]> all = new ArrayList<>();
        if (atom.relation() != null) {
            for (Row row : atom.relation().candidates(known)) {
                all.add((isAfter ? row.holds : row.held) ? unify(atom, row.values, bindings) : null);
            }
        } else if (!known.contains(null)) {
            all.add(BuiltIn.holds(atom.name(), known) ? bindings : null);
        } else {
            Value result = BuiltIn.compute(atom.name(), known.stream().filter(Objects::nonNull).toList());
            known.replaceAll(value -> value == null ? result : value);
            all.add(result == null ? null : unify(atom, known, bindings));
        }
        all.removeIf(Objects::isNull);
        return atom.isNegated() ? Collections.nCopies(all.isEmpty() ? 1 : 0, bindings) : all;
    }
}
