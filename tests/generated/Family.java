import static family.Predicates.*;

import family.Database;
import family.Value;
import family.Violation;
import java.util.Arrays;

/** Times the engine of family-rules.ofn, as family.rs does. */
final class Family {
    private static int inferences;

    private Family() {}

    private static Value person(int family, int number) {
        return Value.iri("urn:person:" + family + ":" + number);
    }

    private static double median(int families) throws Violation {
        double[] times = new double[5];
        for (int run = 0; run < times.length; run++) {
            Database db = new Database();
            long start = System.nanoTime();
            for (int family = 0; family < families; family++) {
                for (int it = 0; it < 4; it++) {
                    db.put(IS_PARENT_OF, person(family, it), person(family, it + 1));
                }
                db.put(IS_BROTHER_OF, person(family, 5), person(family, 1));
                db.commit();
            }
            times[run] = (System.nanoTime() - start) / 1e9;
            inferences = db.facts(IS_ANCESTOR_OF, 2).size() + db.facts(IS_UNCLE_OF, 2).size();
        }
        Arrays.sort(times);
        return times[2];
    }

    public static void main(String[] arguments) throws Violation {
        // The first round only warms the compiler up.
        median(4_000);
        double few = median(4_000);
        System.out.printf("Java: %d inferences in %.2f s, ", inferences, few);
        double many = median(40_000);
        System.out.printf("%d in %.2f s (%.1f)%n", inferences, many, many / few);
    }
}
