package ontology;

/** The reason why a commit was rolled back. The message names a resource and the axiom that it violates. */
public final class Violation extends Exception {
    private static final long serialVersionUID = 1;

    Violation(Value resource, String axiom) {
        super(resource + " violates " + axiom);
    }
}
