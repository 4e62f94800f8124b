package ontology;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What an axiom demands of the facts at a commit. */
interface Constraint {
    String axiom();

    /** Something that breaks it, among those that a change to {@code row} bears on. */
    Optional<Value> offender(Relation.Row row);

    /** Nothing is in two of these. */
    record Disjoint(String axiom, List<Relation> all) implements Constraint {
        @Override
        public Optional<Value> offender(Relation.Row row) {
            boolean isInTwo = all.stream().filter(it -> it.holds(row.values)).count() > 1;
            return isInTwo ? Optional.of(row.values.get(0)) : Optional.empty();
        }
    }

    /** How many values the members of a class have. A class that is null has everything. */
    record Count(String axiom, int column, int least, int most, Relation owner, Relation property, Relation filler)
        implements Constraint {
        @Override
        public Optional<Value> offender(Relation.Row row) {
            List<Value> suspects = new ArrayList<>(List.of(row.values.get(row.relation == property ? column : 0)));
            if (row.relation == filler) {
                suspects.addAll(property.linked(1 - column, row.values.get(0)));
            }
            return suspects.stream().filter(it -> isIn(owner, it) && !allows(it)).findFirst();
        }

        private boolean allows(Value member) {
            long count = property.linked(column, member).stream().filter(it -> isIn(filler, it)).count();
            return least <= count && count <= most;
        }

        private static boolean isIn(Relation members, Value value) {
            return members == null || members.holds(List.of(value));
        }
    }
}
