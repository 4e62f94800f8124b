package ontology;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A constraint that an axiom puts on the facts, which is checked at each commit. */
interface Constraint {
    String axiom();

    /** Returns a resource that violates the constraint, among those that a change to {@code row} affects. */
    Optional<Value> violator(Relation.Row row);

    /** No tuple is in two of these relations. */
    record Disjoint(String axiom, List<Relation> all) implements Constraint {
        @Override
        public Optional<Value> violator(Relation.Row row) {
            boolean isInTwo = all.stream().filter(relation -> relation.holds(row.values)).count() > 1;
            return isInTwo ? Optional.of(row.values.get(0)) : Optional.empty();
        }
    }

    /** Limits the number of values that each member of a class has. A class that is null contains everything. */
    record Count(String axiom, int column, int least, int most, Relation owner, Relation property, Relation filler)
        implements Constraint {
        @Override
        public Optional<Value> violator(Relation.Row row) {
            List<Value> suspects = new ArrayList<>(List.of(row.values.get(row.relation == property ? column : 0)));
            if (row.relation == filler) {
                suspects.addAll(property.linked(1 - column, row.values.get(0)));
            }
            return suspects.stream().filter(member -> isIn(owner, member) && !allows(member)).findFirst();
        }

        private boolean allows(Value member) {
            long count = property.linked(column, member).stream().filter(value -> isIn(filler, value)).count();
            return least <= count && count <= most;
        }

        private static boolean isIn(Relation members, Value value) {
            return members == null || members.holds(List.of(value));
        }
    }
}
