import flock.*;
import java.util.ArrayList;
import java.util.List;

/** Uses the package that is generated from flock.ofn, as flock.rs does. */
final class Flock {
    private record Tame(Database database, Value id) implements Bird {
        @Override
        public java.util.Optional<Long> getAge() {
            return java.util.Optional.of(99L);
        }
    }

    private Flock() {}

    private static void refuse(Database db) {
        try {
            db.commit();
        } catch (Violation violation) {
            System.out.println(violation.getMessage());
        }
    }

    public static void main(String[] arguments) throws Violation {
        Database db = new Database();
        List<String> elders = new ArrayList<>();
        db.on(Predicates.ELDER, it -> elders.add(it.get(0).toString()));

        Owl owl = db.create(Owl.KIND, "urn:owl");
        Mouse mouse = db.create(Mouse.KIND, "urn:mouse");
        Bird hedwig = db.get(Bird.KIND, "http://example.org/flock#hedwig").orElseThrow();
        owl.putEats(mouse);
        owl.putMate(hedwig);
        owl.putAge(3);
        owl.setAge(8);
        System.out.println(hedwig.getMate().orElseThrow().id() + " " + owl.getAge().orElseThrow());
        System.out.println("before " + String.join(" ", elders));
        db.commit();
        System.out.println("after " + String.join(" ", elders));

        String before = db.toNTriples(true);
        owl.putAge(9);
        refuse(db);
        db.create(Bird.KIND, "urn:mouse");
        refuse(db);
        db.create(Nest.KIND, "urn:nest");
        refuse(db);
        try {
            db.load("<urn:a> <urn:p> <urn:b> .\r\n<urn:a> <urn:p> \"b .");
        } catch (IllegalArgumentException error) {
            System.out.println(error.getMessage());
        }
        System.out.println(before.equals(db.toNTriples(true)) + " " + db.all(Hunter.KIND).size());

        Database copy = new Database();
        copy.load(db.toNTriples(false));
        copy.setFactory(Bird.KIND, Tame::new);
        Bird mate = copy.get(Owl.KIND, "urn:owl").flatMap(Owl::getMate).orElseThrow();
        System.out.println(before.equals(copy.toNTriples(true)) + " " + mate.getAge().orElseThrow());
    }
}
