package ontology;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** The ontology's rules, constraints and facts, read from {@link ProgramText}. */
final class Program {
    /** A constant, or the number of a variable if {@code constant} is null. */
    record Argument(Value constant, int variable) {}

    /** An atom of a relation, or of the built-in {@code name} if {@code relation} is null. */
    record Atom(Relation relation, String name, boolean isNegated, List<Argument> arguments) {}

    /** A rule. Its stratum is higher than that of every rule that derives a predicate that it negates. */
    record Rule(int stratum, int variables, Atom head, List<Atom> body) {}

    private record Name(String iri, int arity) {}

    final List<Rule> rules = new ArrayList<>();
    final List<Relation.Row> facts = new ArrayList<>();
    int strata = 1;
    private final Map<Name, Relation> relations = new LinkedHashMap<>();

    Program(String text) {
        text.lines().filter(line -> !line.startsWith("#")).map(Line::new).forEach(this::take);
    }

    Relation relation(String iri, int arity) {
        return relations.computeIfAbsent(new Name(iri, arity), name -> new Relation(iri, arity));
    }

    Stream<Relation.Row> rows() {
        return relations.values().stream().flatMap(relation -> relation.rows.stream());
    }

    private void take(Line line) {
        switch (line.word()) {
            case "fact" -> {
                Atom atom = atom(line);
                facts.add(atom.relation().row(atom.arguments().stream().map(Argument::constant).toList()));
            }
            case "rule" -> {
                Rule rule = new Rule(line.number(), line.number(), atom(line), new ArrayList<>());
                while (!line.isOver()) {
                    rule.body().add(atom(line));
                }
                rule.body().stream().map(Atom::relation).filter(Objects::nonNull).distinct().forEach(relation -> relation.uses.add(rule));
                rule.head().relation().sources.add(rule);
                strata = Math.max(strata, rule.stratum() + 1);
                rules.add(rule);
            }
            case "disjoint" -> {
                Constraint.Disjoint constraint = new Constraint.Disjoint(line.value().text(), new ArrayList<>());
                for (int arity = line.number(); !line.isOver(); ) {
                    constraint.all().add(relation(line, arity));
                }
                constraint.all().forEach(relation -> relation.watchers.add(constraint));
            }
            default -> {
                Constraint.Count constraint = new Constraint.Count(line.value().text(), line.number(), line.number(),
                    line.number(), relation(line, 1), relation(line, 2), relation(line, 1));
                Stream.of(constraint.owner(), constraint.property(), constraint.filler()).filter(Objects::nonNull).forEach(relation -> relation.watchers.add(constraint));
            }
        }
    }

    private Relation relation(Line line, int arity) {
        return line.skip("*") ? null : relation(line.value().text(), arity);
    }

    private Atom atom(Line line) {
        boolean isNegated = line.skip("not ");
        boolean isBuiltIn = !line.sees("<");
        String name = isBuiltIn ? line.word() : line.value().text();
        List<Argument> arguments = new ArrayList<>();
        line.skip("(");
        while (!line.skip(")")) {
            arguments.add(line.skip("?") ? new Argument(null, line.number()) : new Argument(line.value(), 0));
        }
        return new Atom(isBuiltIn ? null : relation(name, arguments.size()), name, isNegated, arguments);
    }
}
