package ontology;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The facts of one predicate, with an index on every column. */
final class Relation {
    /** A fact. One that no longer holds keeps its place, in case it holds again. */
    static final class Row {
        final Relation relation;
        final List<Value> values;
        boolean isStated;
        boolean holds;
        /** Before the change that is being worked out. */
        boolean held;
        /** At the last commit. */
        boolean wasCommitted;

        Row(Relation relation, List<Value> values) {
            this.relation = relation;
            this.values = values;
        }
    }

    final String iri;
    final List<Row> rows = new ArrayList<>();
    /** The rules that have it in their bodies, and those that conclude it. */
    final List<Program.Rule> uses = new ArrayList<>();
    final List<Program.Rule> sources = new ArrayList<>();
    /** What a change to it can break. */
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

    /** A row that is new does not hold yet. */
    Row row(List<Value> values) {
        return exact.computeIfAbsent(List.copyOf(values), own -> {
            Row row = new Row(this, own);
            rows.add(row);
            for (int at = 0; at < own.size(); at++) {
                columns.get(at).computeIfAbsent(own.get(at), value -> new ArrayList<>(2)).add(row);
            }
            return row;
        });
    }

    /** The fewest rows among which are all that fit {@code pattern}, where null fits anything. */
    List<Row> candidates(List<Value> pattern) {
        if (!pattern.contains(null)) {
            Row row = exact.get(pattern);
            return row == null ? List.of() : List.of(row);
        }
        List<Row> fewest = rows;
        for (int at = 0; at < pattern.size(); at++) {
            List<Row> own = pattern.get(at) == null ? rows : columns.get(at).getOrDefault(pattern.get(at), List.of());
            fewest = own.size() < fewest.size() ? own : fewest;
        }
        return fewest;
    }

    /** What {@code value} is linked to, or with a {@code column} of 1 what is linked to it. */
    List<Value> linked(int column, Value value) {
        List<Row> own = columns.get(column).getOrDefault(value, List.of());
        return own.stream().filter(row -> row.holds).map(row -> row.values.get(1 - column)).toList();
    }
}
