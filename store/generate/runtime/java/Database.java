package ontology;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import ontology.Relation.Row;

/**
 * Facts, and all that follows from them. Each change is visible at once, and can be rolled back
 * until it is committed.
 */
public final class Database {
    private static final Value TYPE = Value.iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type");

    private final Program program = new Program(ProgramText.text());
    private final Map<String, BiFunction<Database, Value, ?>> factories = new HashMap<>();
    private final Map<String, List<Consumer<List<Value>>>> handlers = new HashMap<>();
    /** The rows that were stated or withdrawn since the last commit. */
    private final List<Row> log = new ArrayList<>();
    /** The rows that may have changed since the last commit. */
    private final List<Row> changed = new ArrayList<>();
    private int loads;

    /** Creates a database with the facts of the ontology. These facts are not checked against the constraints. */
    public Database() {
        state(program.facts, true);
        for (int stratum = 0; stratum < program.strata; stratum++) {
            List<Row> rows = Engine.initialRows(program, stratum);
            rows.removeIf(row -> row.isStated);
            state(rows, true);
            rows.forEach(row -> row.isStated = false);
        }
        finishCommit();
    }

    /** States that {@code iri} is a member of a class: {@code create(Person.KIND, iri)}. */
    public <T extends Resource> T create(Kind<T> kind, String iri) {
        put(kind.iri(), Value.iri(iri));
        return object(kind, Value.iri(iri));
    }

    /** Returns the resource {@code iri}, if it is a member of the class. */
    public <T extends Resource> Optional<T> get(Kind<T> kind, String iri) {
        return Optional.of(Value.iri(iri)).filter(id -> holds(kind.iri(), id)).map(id -> object(kind, id));
    }

    /** Returns the members of a class and of its subclasses. */
    public <T extends Resource> List<T> all(Kind<T> kind) {
        return facts(kind.iri(), 1).stream().map(arguments -> object(kind, arguments.get(0))).toList();
    }

    /** Makes {@code factory} create the objects of a class from now on. */
    public <T extends Resource> void setFactory(Kind<T> kind, BiFunction<Database, Value, T> factory) {
        factories.put(kind.iri(), factory);
    }

    /**
     * Calls {@code handler} after a commit for each new fact of {@code predicate}, with the fact's
     * arguments. The changes that a handler makes are committed next.
     */
    public void on(String predicate, Consumer<List<Value>> handler) {
        handlers.computeIfAbsent(predicate, key -> new ArrayList<>()).add(handler);
    }

    /** States a fact. A class takes one argument, and a property two. */
    public void put(String predicate, Value... arguments) {
        state(List.of(row(predicate, arguments)), true);
    }

    /** Withdraws a stated fact, and the inferences that depend only on it. */
    public void remove(String predicate, Value... arguments) {
        state(List.of(row(predicate, arguments)), false);
    }

    /** Makes {@code value} the only stated value that {@code subject} has for {@code property}. */
    public void set(String property, Value subject, Value value) {
        values(property, subject, it -> it).forEach(old -> remove(property, subject, old));
        put(property, subject, value);
    }

    /** Returns whether a fact is stated or inferred. */
    public boolean holds(String predicate, Value... arguments) {
        return program.relation(predicate, arguments.length).holds(List.of(arguments));
    }

    /** Returns the arguments of each fact of {@code predicate} with this arity. */
    public List<List<Value>> facts(String predicate, int arity) {
        return program.relation(predicate, arity).rows.stream().filter(row -> row.holds).map(row -> row.values).toList();
    }

    /** Checks the constraints on all changed facts, and rolls back if one is violated. */
    public void commit() throws Violation {
        while (!changed.isEmpty()) {
            check();
            for (Row row : finishCommit()) {
                List.copyOf(handlers.getOrDefault(row.relation.iri, List.of())).forEach(handler -> handler.accept(row.values));
            }
        }
    }

    /** Undoes every change since the last commit. */
    public void rollback() {
        log.forEach(row -> row.isStated ^= true);
        Engine.update(program, log);
        log.clear();
        changed.clear();
    }

    /**
     * States the triples of an N-Triples document. After an error, none of them is stated.
     *
     * @throws IllegalArgumentException with the line number and the cause of a syntax error
     */
    public void load(String document) {
        List<Row> rows = new ArrayList<>();
        List<String> lines = document.substring(document.startsWith("\uFEFF") ? 1 : 0).lines().toList();
        loads++;
        for (int at = 0; at < lines.size(); at++) {
            Line line = new Line(lines.get(at));
            try {
                if (!line.isOver()) {
                    rows.add(triple(line));
                }
            } catch (IllegalArgumentException cause) {
                throw new IllegalArgumentException("line " + (at + 1) + ": " + cause.getMessage(), cause);
            }
        }
        state(rows, true);
    }

    /** Returns the facts as sorted N-Triples, without the facts that have more than two arguments. */
    public String toNTriples(boolean withInferences) {
        return program.rows()
            .filter(row -> (row.isStated || withInferences && row.holds) && !row.relation.iri.startsWith("urn:roost:"))
            .filter(row -> (row.values.size() == 1 || row.values.size() == 2) && row.values.get(0).isResource())
            .map(Database::line)
            .sorted()
            .collect(Collectors.joining());
    }

    // Only setFactory fills the map, with a factory of the kind's own type.
    @SuppressWarnings("unchecked")
    <T extends Resource> T object(Kind<T> kind, Value id) {
        return (T) factories.getOrDefault(kind.iri(), kind.plain()).apply(this, id);
    }

    <T> List<T> values(String property, Value subject, Function<Value, T> read) {
        return program.relation(property, 2).linked(0, subject).stream().map(read).filter(Objects::nonNull).toList();
    }

    private static String line(Row row) {
        Value predicate = Value.iri(row.relation.iri);
        String rest = row.values.size() == 1 ? TYPE + " " + predicate : predicate + " " + row.values.get(1);
        return row.values.get(0) + " " + rest + " .\n";
    }

    private Row row(String predicate, Value... arguments) {
        return program.relation(predicate, arguments.length).row(List.of(arguments));
    }

    /** Reads a term. A blank node gets a new label, because a label is valid only within its document. */
    private Value term(Line line) {
        Value value = line.value();
        return value.sort() == Value.Sort.BLANK ? new Value(value.sort(), "d" + loads + "-" + value.text(), "") : value;
    }

    private Row triple(Line line) {
        Value subject = term(line);
        Value predicate = term(line);
        Value value = term(line);
        if (!line.skip(".") || !line.isOver()) {
            throw new IllegalArgumentException("a `.` must end the triple");
        } else if (!subject.isResource()) {
            throw new IllegalArgumentException("a literal cannot be a subject");
        } else if (predicate.sort() != Value.Sort.IRI) {
            throw new IllegalArgumentException("the predicate must be an IRI");
        }
        boolean isType = predicate.equals(TYPE) && value.sort() == Value.Sort.IRI;
        return isType ? row(value.text(), subject) : row(predicate.text(), subject, value);
    }

    private void state(List<Row> wanted, boolean isStated) {
        List<Row> rows = new ArrayList<>();
        for (Row row : wanted) {
            if (row.isStated != isStated) {
                row.isStated = isStated;
                rows.add(row);
            }
        }
        log.addAll(rows);
        Engine.update(program, rows);
        changed.addAll(rows);
    }

    private void check() throws Violation {
        for (Row row : changed) {
            for (Constraint constraint : row.relation.watchers) {
                Optional<Value> violator = constraint.violator(row);
                if (violator.isPresent()) {
                    rollback();
                    throw new Violation(violator.get(), constraint.axiom());
                }
            }
        }
    }

    /** Makes the changes permanent. Returns the rows that have become true. */
    private List<Row> finishCommit() {
        List<Row> gained = new ArrayList<>();
        for (Row row : changed) {
            if (row.holds && !row.wasCommitted) {
                gained.add(row);
            }
            row.wasCommitted = row.holds;
        }
        log.clear();
        changed.clear();
        return gained;
    }
}
