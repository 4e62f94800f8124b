package ontology;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The facts of one predicate, with an index on every column. */
final class Relation {
    /** A fact. A row that no longer holds is kept, in case it holds again. */
    static final class Row {
        final Relation relation;
        final List<Value> values;
        boolean isStated;
        boolean holds;
        /** Whether the row held before the change that is being propagated. */
        boolean held;
        /** Whether the row held at the last commit. */
        boolean wasCommitted;

        Row(Relation relation, List<Value> values) {
            this.relation = relation;
            this.values = values;
        }
    }

    final String iri;
    final List<Row> rows = new ArrayList<>();
    /** The rules that have the relation in their bodies, and the rules that derive it. */
    final List<Program.Rule> uses = new ArrayList<>();
    final List<Program.Rule> sources = new ArrayList<>();
    /** The constraints that a change to the relation can violate. */
    final List<Constraint> watchers = new ArrayList<>();
    private final Map<List<Value>, Row> exact = new HashMap<>();
    private final List<Map<Value, List<Row>>> columns = new ArrayList<>();

    Relation(String iri, int arity) {
        this.iri = iri;
        while (columns.size() < arity) {
            columns.add(new HashMap<>());
        }
    }

    boolean holds(List<Value> values) {
        Row row = exact.get(values);
        return row != null && row.holds;
    }

    /** Returns the row with these values. A row that has to be created does not hold yet. */
    Row row(List<Value> values) {
        return exact.computeIfAbsent(List.copyOf(values), key -> {
            Row row = new Row(this, key);
            rows.add(row);
            for (int at = 0; at < key.size(); at++) {
                columns.get(at).computeIfAbsent(key.get(at), value -> new ArrayList<>(2)).add(row);
            }
            return row;
        });
    }

    /**
     * Returns the shortest indexed list that contains all rows that match {@code pattern}, where
     * null matches anything.
     */
    List<Row> candidates(List<Value> pattern) {
        if (!pattern.contains(null)) {
            Row row = exact.get(pattern);
            return row == null ? List.of() : List.of(row);
        }
        List<Row> fewest = rows;
        for (int at = 0; at < pattern.size(); at++) {
            List<Row> indexed = pattern.get(at) == null ? rows : columns.get(at).getOrDefault(pattern.get(at), List.of());
            fewest = indexed.size() < fewest.size() ? indexed : fewest;
        }
        return fewest;
    }

    /** Returns the objects of the subject {@code value}, or the subjects of that object if {@code column} is 1. */
    List<Value> linked(int column, Value value) {
        List<Row> indexed = columns.get(column).getOrDefault(value, List.of());
        return indexed.stream().filter(row -> row.holds).map(row -> row.values.get(1 - column)).toList();
    }
}
