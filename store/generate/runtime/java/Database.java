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

/** Facts, and all that follows from them. Each change shows at once, and lasts once it is committed. */
public final class Database {
    private static final Value TYPE = Value.iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type");

    private final Program program = new Program(ProgramText.text());
    private final Map<String, BiFunction<Database, Value, ?>> factories = new HashMap<>();
    private final Map<String, List<Consumer<List<Value>>>> handlers = new HashMap<>();
    /** The rows that were stated or withdrawn since the last commit. */
    private final List<Row> log = new ArrayList<>();
    /** The rows that may have changed since then. */
    private final List<Row> changed = new ArrayList<>();
    private int loads;

    /** Starts with the facts of the ontology. They are not checked against the constraints. */
    public Database() {
        state(program.facts, true);
        for (int stratum = 0; stratum < program.strata; stratum++) {
            List<Row> rows = Engine.unprompted(program, stratum);
            rows.removeIf(row -> row.isStated);
            state(rows, true);
            rows.forEach(row -> row.isStated = false);
        }
        settle();
    }

    /** States that {@code iri} is a member of a class: {@code create(Person.KIND, iri)}. */
    public <T extends Resource> T create(Kind<T> kind, String iri) {
        put(kind.iri(), Value.iri(iri));
        return object(kind, Value.iri(iri));
    }

    /** The resource {@code iri}, if it is a member of the class. */
    public <T extends Resource> Optional<T> get(Kind<T> kind, String iri) {
        return Optional.of(Value.iri(iri)).filter(id -> holds(kind.iri(), id)).map(id -> object(kind, id));
    }

    /** The members of a class, and of those below it. */
    public <T extends Resource> List<T> all(Kind<T> kind) {
        return facts(kind.iri(), 1).stream().map(it -> object(kind, it.get(0))).toList();
    }

    /** Has {@code factory} make the objects of a class from now on. */
    public <T extends Resource> void setFactory(Kind<T> kind, BiFunction<Database, Value, T> factory) {
        factories.put(kind.iri(), factory);
    }

    /**
     * Calls {@code handler} after a commit for each new fact of {@code predicate}, with its
     * arguments. What a handler changes is committed next.
     */
    public void on(String predicate, Consumer<List<Value>> handler) {
        handlers.computeIfAbsent(predicate, it -> new ArrayList<>()).add(handler);
    }

    /** States a fact. A class takes one argument, and a property two. */
    public void put(String predicate, Value... arguments) {
        state(List.of(row(predicate, arguments)), true);
    }

    /** Withdraws a stated fact, and what followed only from it. */
    public void remove(String predicate, Value... arguments) {
        state(List.of(row(predicate, arguments)), false);
    }

    /** Makes {@code value} the only stated value that {@code subject} has for {@code property}. */
    public void set(String property, Value subject, Value value) {
        values(property, subject, it -> it).forEach(old -> remove(property, subject, old));
        put(property, subject, value);
    }

    /** Whether a fact is stated, or follows. */
    public boolean holds(String predicate, Value... arguments) {
        return program.relation(predicate, arguments.length).holds(List.of(arguments));
    }

    /** The arguments of each fact of {@code predicate} that has so many. */
    public List<List<Value>> facts(String predicate, int arity) {
        return program.relation(predicate, arity).rows.stream().filter(it -> it.holds).map(it -> it.values).toList();
    }

    /** Checks the constraints on all that has changed, and rolls back if one is broken. */
    public void commit() throws Violation {
        while (!changed.isEmpty()) {
            check();
            for (Row row : settle()) {
                List.copyOf(handlers.getOrDefault(row.relation.iri, List.of())).forEach(it -> it.accept(row.values));
            }
        }
    }

    /** Takes back every change since the last commit. */
    public void rollback() {
        log.forEach(row -> row.isStated ^= true);
        Engine.update(program, log);
        log.clear();
        changed.clear();
    }

    /**
     * States the triples of a document in N-Triples, or after an error none of them.
     *
     * @throws IllegalArgumentException with the number of a line, and what is wrong in it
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

    /** The facts as sorted N-Triples. Those with more than two arguments have no such form. */
    public String toNTriples(boolean withConclusions) {
        return program.rows()
            .filter(row -> (row.isStated || withConclusions && row.holds) && !row.relation.iri.startsWith("urn:roost:"))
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

    /** The label of a blank node counts within its document alone. */
    private Value term(Line line) {
        Value own = line.value();
        return own.sort() == Value.Sort.BLANK ? new Value(own.sort(), "d" + loads + "-" + own.text(), "") : own;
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
                Optional<Value> offender = constraint.offender(row);
                if (offender.isPresent()) {
                    rollback();
                    throw new Violation(offender.get(), constraint.axiom());
                }
            }
        }
    }

    /** Makes the changes last. Returns the rows that have come to hold. */
    private List<Row> settle() {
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
