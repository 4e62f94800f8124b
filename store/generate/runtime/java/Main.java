package ontology;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Loads the given N-Triples files, and prints their facts with all inferences. */
public final class Main {
    private Main() {}

    /** Runs the program, and exits with status 1 after an error. */
    public static void main(String[] paths) {
        Database database = new Database();
        try {
            for (String path : paths) {
                try {
                    database.load(Files.readString(Path.of(path)));
                } catch (IllegalArgumentException | IOException cause) {
                    throw new IOException(path + ": " + (cause instanceof IOException ? cause : cause.getMessage()), cause);
                }
            }
            database.commit();
            System.out.write(database.toNTriples(true).getBytes(StandardCharsets.UTF_8));
            System.out.flush();
        } catch (IOException | Violation failure) {
            System.err.println(failure.getMessage());
            System.exit(1);
        }
    }
}
