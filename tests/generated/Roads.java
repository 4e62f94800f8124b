import java.util.Arrays;
import roads.Database;
import roads.Predicates;
import roads.Value;
import roads.Violation;

/** Puts and removes facts of roads.ruleml at random, as roads.rs does. */
final class Roads {
    private static int seed = 9;

    private Roads() {}

    private static int next(int bound) {
        seed = seed * 1_103_515_245 + 12_345;
        return (seed >>> 16) % bound;
    }

    private static Value place() {
        return Value.iri("urn:ruleml:name#" + (char) ('a' + next(5)));
    }

    public static void main(String[] arguments) throws Violation {
        Database db = new Database();
        for (int step = 0; step < 200; step++) {
            Value[] places = {place(), place()};
            int sort = next(6);
            String predicate = sort == 0 ? Predicates.CLOSED : sort == 1 ? Predicates.REACHED : Predicates.ROAD;
            places = Arrays.copyOf(places, sort < 2 ? 1 : 2);
            switch (next(10)) {
                case 0 -> db.rollback();
                case 1, 2 -> db.commit();
                case 3, 4, 5 -> db.put(predicate, places);
                default -> db.remove(predicate, places);
            }
            System.out.print(db.toNTriples(false) + "=\n" + db.toNTriples(true) + "#\n");
        }
    }
}
